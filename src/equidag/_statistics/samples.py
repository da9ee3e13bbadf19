"""The columns that one question uses, checked once: each is continuous or categorical."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence, Set
from copy import copy
from itertools import compress, repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice, Message
from equidag._base.errors import PLAIN, InputError, Warner, warn
from equidag._base.wording import brief, listing, quoted
from equidag._statistics.columns import Codes, DataTable, Floats, number_of
from equidag._statistics.covariance import Covariance

#: So many categories are believed however few the rows are.
_FEW_LEVELS = 20


class Variable(NamedTuple):
    #: NaN for a missing value. For categories, positions in `levels`.
    values: Floats
    #: The categories in sorted order; None if it is continuous.
    levels: tuple[Any, ...] | None = None


def column_of(cells: NDArray[Any], node: Hashable, is_declared: bool) -> Variable:
    """Text is categorical: what spells a number or a missing value has been read as one."""
    if cells.dtype.kind in "biuf" and not is_declared:
        return Variable(cells.astype(np.float64))
    if cells.dtype.kind in "biuf":  # so that only the distinct values go through Python
        cells, places = np.unique(cells, return_inverse=True)
        values, levels = _of_objects(cells, node, True, len(places))
        return Variable(values[places], levels)
    return _of_objects(cells, node, is_declared, len(cells))


def _of_objects(cells: NDArray[Any], node: Hashable, is_declared: bool, row_count: int) -> Variable:
    """Numbers if all cells are, and otherwise categories: numbers first, and then text in order."""
    if cells.dtype.kind in "mM":
        cells = np.ma.masked_array(
            cells.astype(str), np.isnat(cells)
        )  # whose missing values become None
    listed = cells.tolist()
    try:
        distinct = [cell for cell in dict.fromkeys(listed) if not _is_missing(cell)]
    except (TypeError, ValueError):
        raise InputError(f"the column {brief(node)} holds lists or other collections") from None
    code_of = {cell: code for code, cell in enumerate(distinct)}
    codes = [*map(code_of.get, listed, repeat(-1))]
    numbers = [*map(number_of, distinct)]
    words = [cell for cell, number in zip(distinct, numbers, strict=True) if math.isnan(number)]
    if not (words or is_declared):
        return Variable(np.array([*numbers, math.nan])[codes])
    if not is_declared and (len(words) < len(distinct) or not isinstance(words[0], str | bytes)):
        raise InputError(
            Message(
                f"the data have non-numeric values in the columns {brief(node)} (such as "
                f"{brief(words[0])} in sample {codes.index(code_of[words[0]]) + 1:,}). Correct "
                "them, or leave them empty if they are missing; name a column of categories in ",
                Advice("categorical"),
            )
        )
    if len(distinct) > max(_FEW_LEVELS, row_count // 2):
        raise InputError(
            f"the column {brief(node)} is taken as categories, but has {len(distinct):,} values in "
            f"{row_count:,} rows, such as {quoted(distinct[:3])}. If it is continuous, give them "
            "as plain numbers and do not call them categorical"
        )
    keys = [
        (1, 0, str(cell)) if math.isnan(number) else (0, number, "")
        for cell, number in zip(distinct, numbers, strict=True)
    ]
    order = sorted(range(len(distinct)), key=keys.__getitem__)
    levels = tuple(_tidied(distinct[code]) for code in order)
    return Variable(np.append(np.argsort(order), math.nan)[codes], levels)


def level_of(value: Any, levels: tuple[Any, ...], node: Hashable) -> int:
    """The position of a value that the user names. A file or a command may spell it another way."""

    def spelled(level: Any) -> Any:
        number = {"true": 1.0, "false": 0.0}.get(str(level).lower(), number_of(level))
        return str(level) if math.isnan(number) else number

    for key in str, spelled:
        if key(value) in (keys := [*map(key, levels)]):
            return keys.index(key(value))
    raise InputError(f"{brief(node)} never has the value {brief(value)}, only {quoted(levels)}")


def _is_missing(cell: Any) -> bool:
    return cell is None or type(cell).__name__ in ("NAType", "NaTType") or bool(cell != cell)


def _tidied(level: Any) -> Any:
    """Whole codes are floats only because their column has missing values, or comes from a file."""
    return int(level) if isinstance(level, float) and level.is_integer() else level


MISSING = ("error", "drop")
#: A column with three to this many whole values may well hold codes.
_MOST_CODES = 10


class Samples:
    """`values` has a line for each node and an entry for each row that is `kept`.

    For a node in `levels`, the values are positions in its categories.
    """

    def __init__(
        self,
        table: DataTable,
        places: Sequence[int],
        nodes: Sequence[Hashable],
        declared: Set[Hashable],
        missing: str,
        may_have_codes: bool,
    ) -> None:
        """Reads the columns at the `places`. Those of the nodes `declared` are categorical.

        It `may_have_codes` among its numbers, unless the user has said which columns do.
        """
        self._table, self._places, self.nodes = table, places, nodes
        self.warner, self._may_have_codes = PLAIN, may_have_codes
        self.index = {node: at for at, node in enumerate(nodes)}
        self.levels: dict[Hashable, tuple[Any, ...]] = {}
        values = np.empty((len(nodes), table.row_count))
        for at, (node, place) in enumerate(zip(nodes, places, strict=True)):
            is_declared = node in declared or table.declared.get(place, False)
            cells = (table.categories if is_declared else table.column)(place)
            values[at], levels = column_of(cells, node, is_declared)
            if levels is not None:
                self.levels[node] = levels
        self.kept = _rows_to_keep(values, nodes, missing)
        self.dropped = table.row_count - int(self.kept.sum())
        self.values: Floats = values[:, self.kept] if self.dropped else values
        self.samples = self.values.shape[1]
        if self.samples < 2:
            incomplete = compress(nodes, np.isnan(values).sum(axis=1))
            where = f" without a missing value in {quoted(incomplete)}"
            raise InputError(
                f"an estimate needs at least 2 samples, and the data have {self.samples}"
                + where * bool(self.dropped)
            )
        # A category may have gone with the rows.
        for node in self.levels if self.dropped else ():
            self.categorise(node)

    def categorise(self, node: Hashable) -> tuple[Any, ...]:
        """From now on, take the values that a node has in these rows as its categories."""
        at, old = self.index[node], self.levels.get(node)
        present, self.values[at] = np.unique(self.values[at], return_inverse=True)
        found = [int(value) if value.is_integer() else value for value in present.tolist()]
        self.levels[node] = tuple(found if old is None else (old[int(code)] for code in found))
        return self.levels[node]

    def has_two_values(self, node: Hashable) -> bool:
        line = self.values[self.index[node]]
        low, high = line.min(), line.max()
        return bool(low < high and ((line == low) | (line == high)).all())

    def continuous(self) -> tuple[Floats, list[Hashable]]:
        """(the lines that hold no categories, their nodes)"""
        nodes = [node for node in self.nodes if node not in self.levels]
        return self.lines(nodes), nodes

    def indicate(self, node: Hashable, code: int) -> None:
        """From now on, a categorical node is 1 for this category and 0 for the others."""
        self.values[self.index[node]] = self.values[self.index[node]] == code
        del self.levels[node]

    def among(self, rows: Codes | None, warner: Warner) -> Samples:
        """In a resample of the table's rows; for None, in all."""
        other = copy(self)
        other.warner = warner
        if rows is not None:
            other.values = self.values[:, (self.kept.cumsum() - 1)[rows[self.kept[rows]]]]
        if other.values.shape[1] < 2:
            raise InputError("fewer than 2 rows have no missing value")
        return other

    @property
    def covariance(self) -> Covariance:
        """For a linear model, in which a column of two categories is 0 and 1."""
        if many := [node for node, levels in self.levels.items() if len(levels) > 2]:
            raise InputError(
                f"the columns {quoted(many)} have more than two categories, which a linear model "
                "cannot take; ask `effects` for one treatment and one outcome"
            )
        return Covariance.of_samples(self.values, self.nodes, self.warner)

    def lines(self, nodes: Sequence[Hashable]) -> Floats:
        return self.values[[self.index[node] for node in nodes]]

    def notes(self, coded: bool = False) -> list[str]:
        """Sentences on the rows that were left out and, if `coded`, on what 0 and 1 stand for."""
        codes = [f"{node} is 1 for {levels[-1]}" for node, levels in self.levels.items() if coded]
        rows = f"{self.dropped:,} of {len(self.kept):,} rows"
        return [
            *[f"As a number, {listing(codes, most=8)}."] * bool(codes),
            *[f"Dropped for missing values: {rows}."] * bool(self.dropped),
        ]

    def cells(self, node: Hashable, rows: Codes | slice = slice(None)) -> Any:
        """One node's values, with its categories spelled out."""
        line = self.values[self.index[node], rows]
        if node not in self.levels:
            return line
        return [self.levels[node][code] for code in line.astype(int).tolist()]

    def warn_of_codes(self, regressors: Iterable[Hashable]) -> None:
        """Warn of continuous columns whose values or type suggest categories; not of 0 and 1."""
        if not self._may_have_codes:
            return
        suspects = set()
        # Most columns show in their first rows that they are no codes.
        whole = (self.values[:, :50] % 1 == 0).all(axis=1)
        for node in regressors:
            is_said = self._places[self.index[node]] in self._table.declared
            if whole[self.index[node]] and node not in self.levels and not is_said:
                distinct = np.unique(self.values[self.index[node]])
                if (
                    3 <= len(distinct) <= min(_MOST_CODES, self.samples - 1)
                    and not (distinct % 1).any()
                ):
                    suspects.add(node)
        for node, place, line in zip(self.nodes, self._places, self.values, strict=True):
            is_typed = node not in self.levels and self._table.has_category_type(place)
            if is_typed and not np.isin(line, (0, 1)).all():
                suspects.add(node)
        if suspects:
            warn(
                f"the columns {quoted(filter(suspects.__contains__, self.nodes))} are categorical "
                "or have few whole values, and are taken as continuous. If those are codes, the "
                "result means nothing: name the columns in ",
                Advice("categorical"),
                ". If they are continuous, say so with ",
                Advice("categorical", ((),)),
            )


def _rows_to_keep(values: Floats, nodes: Sequence[Hashable], missing: str) -> NDArray[np.bool_]:
    """Those without a missing value. Infinite values are refused, and missing ones by default."""

    def where(bad: Any) -> str:
        columns, rows = quoted(compress(nodes, bad.any(axis=1))), bad.any(axis=0)
        return f"in the columns {columns} ({rows.sum():,} of {len(rows):,} rows)"

    is_missing = np.isnan(values)
    if missing == "error" and is_missing.any():
        raise InputError(
            Message(
                f"the data have missing values {where(is_missing)}: fill them, or leave those "
                "rows out with ",
                Advice("missing", ("drop",)),
            )
        )
    kept = np.asarray(~is_missing.any(axis=0))
    if (infinite := np.isinf(values) & kept).any():
        raise InputError(f"the data have infinite values {where(infinite)}: correct or remove them")
    return kept
