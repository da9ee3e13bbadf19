"""The rows of the columns that one question uses, checked once."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence, Set
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError, warn
from equidag._base.wording import quoted
from equidag._statistics.cells import Floats, column_of
from equidag._statistics.columns import DataTable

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
