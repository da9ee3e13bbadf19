"""The columns that one question uses, checked once: each is continuous or categorical."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable, Sequence, Set
from contextlib import suppress
from copy import copy
from datetime import UTC, date, datetime, time, timedelta
from itertools import compress, repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice, Message
from equidag._base.errors import PLAIN, InputError, Warner, warn
from equidag._base.wording import brief, listing, quoted
from equidag._statistics.columns import Codes, DataTable, Floats, number_of, spread_rows
from equidag._statistics.covariance import ROUNDING, Covariance
from equidag._statistics.subgroup import Subgroup
from equidag._statistics.targets import Targets
from equidag._structure.labels import is_missing

#: So many categories are believed however few the rows are.
FEW_LEVELS = 20


class Variable(NamedTuple):
    #: NaN for a missing value. For categories, positions in `levels`.
    values: Floats
    #: The categories in sorted order; None if it is continuous.
    levels: tuple[Any, ...] | None = None
    #: That of its values, if they were no plain numbers.
    unit: str = ""


def column_of(cells: NDArray[Any], node: Hashable, is_declared: bool) -> Variable:
    """Text is categorical: what spells a number or a missing value has been read as one."""
    if cells.dtype.kind in "biuf" and not is_declared:
        return Variable(cells.astype(np.float64))
    if cells.dtype.kind in "biuf":  # so that only the distinct values go through Python
        cells, places = np.unique(cells, return_inverse=True)
        found = _of_objects(cells, node, True, len(places))
        return found._replace(values=found.values[places])
    if cells.dtype.kind not in "mM":
        return _of_objects(cells, node, is_declared, len(cells))
    # In nanoseconds, Python would get integers. NaT becomes None.
    found = _of_objects(cells.astype(f"{cells.dtype.kind}8[us]"), node, is_declared, len(cells))
    if found.levels and cells.dtype.kind == "M":  # which are named as NumPy writes them
        return found._replace(
            levels=tuple(np.array(found.levels, cells.dtype).astype(str).tolist())
        )
    return found


def _of_objects(cells: NDArray[Any], node: Hashable, is_declared: bool, row_count: int) -> Variable:
    """Numbers if all cells are, and otherwise categories."""
    listed = cells.tolist()
    try:
        distinct = [
            cell for cell in dict.fromkeys(listed) if not (cell is None or is_missing(cell))
        ]
    except (TypeError, ValueError):
        raise InputError(f"the column {brief(node)} holds lists or other collections") from None
    code_of = {cell: code for code, cell in enumerate(distinct)}
    codes = [*map(code_of.get, listed, repeat(-1))]
    most = max(FEW_LEVELS, row_count // 2)
    for kind, fewest in (timedelta, FEW_LEVELS), (date, most):
        if (
            len(distinct) > fewest
            and not is_declared
            and all(isinstance(c, kind) for c in distinct)
        ):
            return Variable(np.array([*map(seconds_of, distinct), math.nan])[codes], unit="seconds")
    numbers = [*map(number_of, distinct)]
    words = [cell for cell, number in zip(distinct, numbers, strict=True) if math.isnan(number)]
    if not (words or is_declared):
        return Variable(np.array([*numbers, math.nan])[codes])
    if not is_declared and (len(words) < len(distinct) or not _names_category(words[0])):
        raise InputError(
            Message(
                f"the data have non-numeric values in the columns {brief(node)} (such as "
                f"{brief(words[0])} in sample {codes.index(code_of[words[0]]) + 1:,}). Correct "
                "them, or leave them empty if they are missing; name a column of categories in ",
                Advice("categorical"),
            )
        )
    if len(distinct) > most:
        raise InputError(
            f"the column {brief(node)} is taken as categories, but has {len(distinct):,} values in "
            f"{row_count:,} rows, such as {quoted(distinct[:3])}. If it is continuous, give it "
            "as plain numbers and do not call it categorical"
        )
    order = _sorted_places(distinct, numbers)
    levels = tuple(_tidied(distinct[code]) for code in order)
    return Variable(np.append(np.argsort(order), math.nan)[codes], levels)


def seconds_of(cell: Any) -> float:
    """A time span in seconds, and a date in those since 1970. Anything else is read as a number."""
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    return cell.total_seconds() if isinstance(cell, timedelta) else number_of(cell)


def _names_category(cell: Any) -> bool:
    """Text, a time, or one of pandas' intervals and periods."""
    is_plain = isinstance(cell, str | bytes | date | time | timedelta)
    return is_plain or type(cell).__name__ in ("Interval", "Period")


def _sorted_places(cells: list[Any], numbers: list[float]) -> list[int]:
    """Numbers first, and then text. Times and intervals have an order of their own."""
    if cells and _names_category(cells[0]) and not isinstance(cells[0], str | bytes):
        with suppress(TypeError, ValueError):  # such as dates with and without a zone
            return sorted(range(len(cells)), key=cells.__getitem__)
    keys = [
        (1, 0, str(cell)) if math.isnan(number) else (0, number, "")
        for cell, number in zip(cells, numbers, strict=True)
    ]
    return sorted(range(len(cells)), key=keys.__getitem__)


def level_of(value: Any, levels: tuple[Any, ...], node: Hashable) -> int:
    """The position of a value that the user names. A file or a command may spell it another way."""

    def spelled(level: Any) -> Any:
        number = {"true": 1.0, "false": 0.0}.get(str(level).lower(), number_of(level))
        return str(level) if math.isnan(number) else number

    if isinstance(value, Hashable) and _names_category(value) and value in levels:
        return levels.index(value)
    for key in str, spelled:
        if key(value) in (keys := [*map(key, levels)]):
            return keys.index(key(value))
    with suppress(ValueError):  # a date may be written with more or fewer of its zeros
        return [*map(datetime.fromisoformat, map(str, levels))].index(
            datetime.fromisoformat(str(value))
        )
    raise InputError(f"{brief(node)} never has the value {brief(value)}, only {quoted(levels)}")


def _tidied(level: Any) -> Any:
    """Whole codes are floats only because their column has missing values, or comes from a file."""
    return int(level) if isinstance(level, float) and level.is_integer() else level


MISSING = ("error", "drop")
#: A column with three to this many whole values may well hold codes.
_MOST_CODES = 10
#: How R stores a missing integer. reticulate hands it to Python as this number.
_NA_OF_R = -(2**31)


class Samples:
    """`values` has a line for each node and an entry for each row that is `kept`.

    For a node in `levels`, the values are positions in its categories. A missing value is NaN.
    """

    def __init__(
        self,
        table: DataTable,
        places: Sequence[int],
        nodes: Sequence[Hashable],
        declared: Set[Hashable],
        complete: Collection[Hashable] | None,
        may_have_codes: bool,
        targets: Targets | None = None,
        subgroup: Subgroup | None = None,
    ) -> None:
        """Reads the columns at the `places`. Those of the nodes `declared` are categorical.

        It keeps the rows of the subgroup that have a value for all nodes in `complete`; None
        refuses any missing value. It `may_have_codes` among its numbers, unless the user has said
        which columns do.
        """
        self._table, self._place_of = table, dict(zip(nodes, places, strict=True))
        self.may_have_codes, self._units = may_have_codes, dict[Hashable, str]()
        self.nodes, self.index, self.warner = nodes, _positions(nodes), PLAIN
        self.levels: dict[Hashable, tuple[Any, ...]] = {}
        values = np.empty((len(nodes), table.row_count))
        from_r = []
        for at, (node, place) in enumerate(self._place_of.items()):
            is_declared = node in declared or table.declared.get(place, False)
            cells = (table.categories if is_declared else table.column)(place)
            values[at], levels, unit = column_of(cells, node, is_declared)
            if table.is_int32(place) and _NA_OF_R in (values[at] if levels is None else levels):
                from_r.append(node)
            if unit:
                self._units[node] = unit
            if levels is not None:
                self.levels[node] = levels
        if from_r:
            _warn_of_na(from_r)
        if subgroup is None:
            self.kept = kept = _rows_to_keep(values, nodes, complete)
        else:
            values, self.kept = values[:, subgroup.rows], subgroup.rows.copy()
            self.kept[subgroup.rows] = kept = _rows_to_keep(values, nodes, complete)
        self.subgroup, count = subgroup, int(kept.sum())
        self.dropped = len(kept) - count + (subgroup.unknown if subgroup else 0)
        self.values: Floats = values[:, kept] if count < len(kept) else values
        #: With the regime of each row that is kept.
        self.targets = targets and targets._replace(regimes=targets.regimes[self.kept])
        _check_enough(self.samples, values, nodes)
        #: The nodes that still lack a value in some row.
        self.incomplete = frozenset[Hashable]()
        if complete is not None and len(complete) < len(nodes):
            self.incomplete = frozenset(compress(nodes, np.isnan(self.values).sum(axis=1)))
        for node in self.levels:
            if count < table.row_count:  # a category may have gone with the rows
                self.categorise(node)
            else:
                self._follow_declared_order(node)

    @property
    def samples(self) -> int:
        return int(self.values.shape[1])

    def categorise(self, node: Hashable) -> tuple[Any, ...]:
        """From now on, take the values that a node has in these rows as its categories."""
        line, old = self.values[self.index[node]], self.levels.get(node)
        is_known = ~np.isnan(line)
        present = np.unique(line[is_known])
        line[is_known] = present.searchsorted(line[is_known])
        found = [*map(_tidied, present.tolist())]
        self.levels[node] = tuple(found if old is None else (old[int(code)] for code in found))
        self._follow_declared_order(node)
        return self.levels[node]

    def categorise_flags(self) -> None:
        """A column of two values is the same two categories, however they are coded."""
        if self.samples < 3:  # where every column has two values
            return
        # Most continuous columns show three values in their first rows.
        first = np.sort(self.values[:, :8], axis=1)
        for node in compress(self.nodes, (first[:, 1:] > first[:, :-1]).sum(axis=1) < 2):
            line = self.values[self.index[node]]
            low, high = float(np.fmin.reduce(line)), float(np.fmax.reduce(line))
            # What differs by rounding alone is no flag, and the checks on continuous columns say
            # so.
            is_apart = high - low >= min(1, ROUNDING * abs(high)) and low < high
            if is_apart and node not in self.levels and not ((low < line) & (line < high)).any():
                self.categorise(node)

    def categorise_constants(self) -> None:
        """A column that a choice of rows has made constant is one stratum, and so does no harm."""
        is_constant = np.fmin.reduce(self.values, 1) == np.fmax.reduce(self.values, 1)
        for node in compress(self.nodes, is_constant):
            if node not in self.levels:
                self.categorise(node)

    def _follow_declared_order(self, node: Hashable) -> None:
        if (declared := self._table.order(self._place_of[node])) is None:
            return
        levels, order = self.levels[node], dict[int, None]()
        for value in declared:
            with suppress(InputError):  # a category that no row has
                order[level_of(value, levels, node)] = None
        if len(order) == len(levels):
            line = self.values[self.index[node]]
            is_known = ~np.isnan(line)
            line[is_known] = np.argsort([*order])[line[is_known].astype(np.intp)]
            self.levels[node] = tuple(levels[at] for at in order)

    def indicate(self, node: Hashable, code: int) -> None:
        """From now on, a categorical node has two values: 1 for this category, 0 for the others."""
        line = self.values[self.index[node]]
        line[:] = np.where(np.isnan(line), math.nan, line == code)
        self.levels[node] = None, self.levels[node][code]

    def continuous(self) -> tuple[Floats, list[Hashable]]:
        """(the lines that hold no categories, their nodes)"""
        nodes = [node for node in self.nodes if node not in self.levels]
        return self.lines(nodes) if self.levels else self.values, nodes

    def lines(self, nodes: Iterable[Hashable]) -> Floats:
        return self.values[[self.index[node] for node in nodes]]

    def has_values(self, nodes: Iterable[Hashable]) -> NDArray[np.bool_]:
        """For each row, whether all these nodes have a value."""
        return np.asarray(~np.isnan(self.lines(nodes)).any(axis=0))

    def among(self, rows: Codes | None, complete: Set[Hashable], warner: Warner) -> Samples:
        """In a resample of the table's rows, or for None in all, without any missing value.

        Of the `incomplete` nodes, it keeps only those that are to be `complete`.
        """
        places = None if rows is None else (self.kept.cumsum() - 1)[rows[self.kept[rows]]]
        if incomplete := self.incomplete:
            nodes = [node for node in self.nodes if node in complete or node not in incomplete]
            places = np.arange(self.samples) if places is None else places
            other = self._part(places[self.has_values(complete)[places]], nodes)
            if other.samples < 2:
                _check_enough(other.samples, self.lines(nodes)[:, places], nodes)
        elif (other := copy(self) if places is None else self._part(places)).samples < 2:
            raise InputError("fewer than 2 rows have no missing value")
        other.warner = warner
        return other

    def outside(self, regimes: Collection[int]) -> NDArray[np.bool_]:
        """For each row, whether it is in none of these regimes."""
        if self.targets is None:
            return np.ones(self.samples, bool)
        is_valid = np.ones(len(self.targets.sets), bool)
        is_valid[[*regimes]] = False
        return is_valid[self.targets.regimes]

    def without(self, regimes: Collection[int], nodes: Sequence[Hashable]) -> Samples:
        """Some complete columns, in the rows of the other regimes."""
        if (other := self._part(np.flatnonzero(self.outside(regimes)), nodes)).samples < 2:
            raise InputError("an estimate needs at least 2")
        other.categorise_constants()
        return other

    def thinned(self, count: int) -> Samples:
        """So many of its rows."""
        return self._part(spread_rows(count, self.samples))

    def _part(self, rows: Codes, nodes: Sequence[Hashable] | None = None) -> Samples:
        """Some of its rows, and if they are named, only some nodes that are complete in those."""
        other = copy(self)
        other.values = (self.values if nodes is None else self.lines(nodes)).take(rows, axis=1)
        other.targets = self.targets and self.targets._replace(regimes=self.targets.regimes[rows])
        if nodes is not None:
            other.nodes, other.index, other.incomplete = nodes, _positions(nodes), frozenset()
            other.levels = {node: self.levels[node] for node in nodes if node in self.levels}
        return other

    @property
    def covariance(self) -> Covariance:
        """That of the continuous columns."""
        return Covariance.of_samples(*self.continuous(), self.warner)

    def coding(self, coded: Collection[Hashable]) -> list[str]:
        """A sentence on units and, for the `coded` nodes, on which of two categories is 1."""
        codes = [
            f"{node} is 1 for {levels[1]} and 0 for {levels[0]}"
            for node, levels in self.levels.items()
            if node in coded and len(levels) == 2 and levels != (0, 1)
        ]
        codes += [f"{node} is in {unit}" for node, unit in self._units.items()]
        return [f"As a number, {listing(codes, most=8)}."] * bool(codes)

    def notes(self) -> list[str]:
        """A sentence on the rows that were left out."""
        rows = f"{self.dropped:,} of {self.dropped + self.samples:,} rows"
        return [f"Dropped for missing values: {rows}."] * bool(self.dropped)

    def cells(self, node: Hashable, rows: Codes | slice = slice(None)) -> Any:
        """One node's values, with its categories spelled out."""
        line = self.values[self.index[node], rows]
        if node not in self.levels:
            return line
        return [self.levels[node][code] for code in line.astype(int).tolist()]

    def distinct(self, node: Hashable) -> Floats:
        line = self.values[self.index[node]]
        return np.unique(line[~np.isnan(line)])

    def looks_like_codes(self, node: Hashable) -> bool:
        distinct = self.distinct(node)
        return 3 <= len(distinct) <= min(_MOST_CODES, self.samples - 1) and not (distinct % 1).any()

    def warn_of_codes(self, regressors: Iterable[Hashable]) -> None:
        """Warn of continuous columns whose values or type suggest categories; not of 0 and 1."""
        if not self.may_have_codes:
            return
        suspects = set()
        # Most columns show in their first rows that they are no codes.
        whole = (self.values[:, :50] % 1 > 0).sum(axis=1) == 0
        for node in regressors:
            is_said = self._place_of[node] in self._table.declared or node in self._units
            if whole[self.index[node]] and node not in self.levels and not is_said:
                suspects.update([node] * self.looks_like_codes(node))
        for node, line in zip(self.nodes, self.values, strict=True):
            is_typed = node not in self.levels and self._table.has_category_type(
                self._place_of[node]
            )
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


def _positions(nodes: Sequence[Hashable]) -> dict[Hashable, int]:
    return {node: at for at, node in enumerate(nodes)}


def _warn_of_na(nodes: Sequence[Hashable]) -> None:
    warn(
        f"the columns {quoted(nodes)} hold {_NA_OF_R}, which is taken as a number, but is how R "
        "stores a missing integer. If the data come from R, the result is wrong: use equidag's R "
        "package, or pass ",
        Advice("missing_values", ((_NA_OF_R,),)),
    )


def _check_enough(count: int, values: Floats, nodes: Sequence[Hashable]) -> None:
    """`values` still has the rows that were dropped."""
    if count < 2:
        incomplete = quoted(compress(nodes, np.isnan(values).sum(axis=1)))
        raise InputError(
            f"an estimate needs at least 2 samples, and the data have {count}"
            + f" without a missing value in {incomplete}" * bool(incomplete)
        )


def _rows_to_keep(
    values: Floats, nodes: Sequence[Hashable], complete: Collection[Hashable] | None
) -> NDArray[np.bool_]:
    """Those with a value for all nodes that are to be `complete`. Infinite values are refused."""

    def where(bad: Any) -> str:
        columns, rows = quoted(compress(nodes, bad.any(axis=1))), bad.any(axis=0)
        return f"in the columns {columns} ({rows.sum():,} of {len(rows):,} rows)"

    is_missing = np.isnan(values)
    if complete is None and is_missing.any():
        raise InputError(
            Message(
                f"the data have missing values {where(is_missing)}: fill them, or leave those "
                "rows out with ",
                Advice("missing", ("drop",)),
            )
        )
    needed = set(complete or ())
    kept = np.asarray(~is_missing[[node in needed for node in nodes]].any(axis=0))
    if (infinite := np.isinf(values) & kept).any():
        raise InputError(f"the data have infinite values {where(infinite)}: correct or remove them")
    return kept
