"""The rows of the columns that one question uses, checked once."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence, Set
from itertools import compress, repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError, warn
from equidag._base.wording import brief, quoted
from equidag._statistics.columns import DataTable

# What the cells of one column are: amounts, categories or gaps.

Floats = NDArray[np.float64]

#: So many categories are believed however few the rows are.
_FEW_LEVELS = 20


class Variable(NamedTuple):
    #: NaN for a gap. For categories, positions in `levels`.
    values: Floats
    #: The categories in sorted order; None for amounts.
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
    if cells.dtype.kind in "mM":
        cells = np.ma.masked_array(cells.astype(str), np.isnat(cells))  # whose gaps become None
    listed = cells.tolist()
    try:
        distinct = [cell for cell in dict.fromkeys(listed) if not _is_gap(cell)]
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
            f"{row_count:,} rows, such as {quoted(distinct[:3])}. If they are amounts, give them "
            "as plain numbers and do not call them categorical"
        )
    keys = [
        (1, 0, str(cell)) if math.isnan(number) else (0, number, "")
        for cell, number in zip(distinct, numbers, strict=True)
    ]
    order = sorted(range(len(distinct)), key=keys.__getitem__)
    levels = tuple(_tidied(distinct[code]) for code in order)
    return Variable(np.append(np.argsort(order), math.nan)[codes], levels)


def floats_of(cells: NDArray[Any]) -> Floats:
    """NaN for each cell that is no real number."""
    if cells.dtype.kind in "biuf":
        return cells.astype(np.float64)
    return np.array([*map(number_of, cells.tolist())], np.float64)


def number_of(cell: Any) -> float:
    try:
        return math.nan if isinstance(cell, str) and "_" in cell else float(cell)
    except (TypeError, ValueError):
        return math.nan
    except OverflowError:
        return math.inf


def level_of(value: Any, levels: tuple[Any, ...], node: Hashable) -> int:
    """The position of a value that the user names. A file or a command may spell it another way."""

    def spelled(level: Any) -> Any:
        number = {"true": 1.0, "false": 0.0}.get(str(level).lower(), number_of(level))
        return str(level) if math.isnan(number) else number

    for key in str, spelled:
        if key(value) in (keys := [*map(key, levels)]):
            return keys.index(key(value))
    raise InputError(f"{brief(node)} never has the value {brief(value)}, only {quoted(levels)}")


def _is_gap(cell: Any) -> bool:
    return cell is None or type(cell).__name__ in ("NAType", "NaTType") or bool(cell != cell)


def _tidied(level: Any) -> Any:
    """Whole codes are floats only because their column has a gap, or comes from a file."""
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
    ) -> None:
        self._table, self._places, self.nodes = table, places, nodes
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
            gaps = f" without a gap in {quoted(compress(nodes, np.isnan(values).sum(axis=1)))}"
            raise InputError(
                f"an estimate needs at least 2 samples, and the data have {self.samples}"
                + gaps * bool(self.dropped)
            )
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

    def amounts(self) -> tuple[Floats, list[Hashable]]:
        """(the lines that hold no categories, their nodes)"""
        nodes = [node for node in self.nodes if node not in self.levels]
        return self.values[[self.index[node] for node in nodes]], nodes

    def among(self, rows: NDArray[np.intp] | None) -> Floats:
        """The values in a resample of the table's rows; for None, all."""
        if rows is None:
            return self.values
        return self.values[:, (self.kept.cumsum() - 1)[rows[self.kept[rows]]]]

    def cells(self, node: Hashable, values: Floats) -> Any:
        """One node's line of `among`, with its categories spelled out."""
        line = values[self.index[node]]
        if node not in self.levels:
            return line
        return [self.levels[node][code] for code in line.astype(int).tolist()]

    def warn_of_codes(self, regressors: Iterable[Hashable]) -> None:
        """For amounts whose values or type suggest categories. 0 and 1 are fine either way."""
        doubtful = set()
        whole = (self.values[:, :50] % 1 == 0).all(axis=1)
        for node in regressors:
            is_said = self._places[self.index[node]] in self._table.declared
            if whole[self.index[node]] and node not in self.levels and not is_said:
                distinct = np.unique(self.values[self.index[node]])
                if (
                    3 <= len(distinct) <= min(_MOST_CODES, self.samples - 1)
                    and not (distinct % 1).any()
                ):
                    doubtful.add(node)
        for node, place, line in zip(self.nodes, self._places, self.values, strict=True):
            is_typed = node not in self.levels and self._table.has_category_type(place)
            if is_typed and not np.isin(line, (0, 1)).all():
                doubtful.add(node)
        if doubtful:
            warn(
                f"the columns {quoted(filter(doubtful.__contains__, self.nodes))} are categorical "
                "or have few whole values, and are taken as amounts. If those are codes, the "
                "result means nothing: name the columns in ",
                Advice("categorical"),
                ". If they are amounts, say so with ",
                Advice("categorical", ((),)),
            )


def _rows_to_keep(values: Floats, nodes: Sequence[Hashable], missing: str) -> NDArray[np.bool_]:
    def where(bad: Any) -> str:
        columns, rows = quoted(compress(nodes, bad.any(axis=1))), bad.any(axis=0)
        return f"in the columns {columns} ({rows.sum():,} of {len(rows):,} rows)"

    gaps = np.isnan(values)
    if missing == "error" and gaps.any():
        raise InputError(
            Message(
                f"the data have missing values {where(gaps)}: fill them, or leave those rows out "
                "with ",
                Advice("missing", ("drop",)),
            )
        )
    kept = np.asarray(~gaps.any(axis=0))
    if (infinite := np.isinf(values) & kept).any():
        raise InputError(f"the data have infinite values {where(infinite)}: correct or remove them")
    return kept
