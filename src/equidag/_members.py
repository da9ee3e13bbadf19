"""Ranges of members, listed lazily."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from equidag._arguments import check_memory, in_words
from equidag._errors import LimitError
from equidag._graph import Graph

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from equidag._equivalence import EquivalenceClass

# What a Graph that has not built its arcs takes, beside its order.
DAG_OVERHEAD = 400
_CELLS_PER_BATCH = 2**14
_LAZY_FORM = "iterate over the class or a slice of it, which takes constant memory"


class Members:
    """A lazy slice of an `EquivalenceClass`. Like the class, it has `size` and no `len`."""

    def __init__(self, mec: EquivalenceClass, selection: slice) -> None:
        range(0)[selection]  # refuses a zero step, and bounds that are no integers
        self._mec, self._selection = mec, selection

    @cached_property
    def _numbers(self) -> range:
        return range(self._mec.size)[self._selection]

    @property
    def size(self) -> int:
        """The number of members in the slice."""
        numbers = self._numbers
        return (numbers[-1] - numbers[0]) // numbers.step + 1 if numbers else 0

    @overload
    def __getitem__(self, key: int) -> Graph: ...
    @overload
    def __getitem__(self, key: slice) -> Members: ...
    def __getitem__(self, key: int | slice) -> Graph | Members:
        if isinstance(key, slice):
            numbers = self._numbers[key] or range(0)
            stop = numbers.stop if numbers.stop >= 0 else None
            return Members(self._mec, slice(numbers.start, stop, numbers.step))
        index = operator.index(key)
        if not -self.size <= index < self.size:
            raise IndexError(f"index {in_words(index)} is outside {in_words(self.size)} members")
        return self._mec._dag(next(self._run(self._numbers[index], 1))[0])

    def __iter__(self) -> Iterator[Graph]:
        for batch in self._batches():
            for order in batch:
                yield self._mec._dag(order.copy())

    def __length_hint__(self) -> Any:
        """Asked by `list` and its like before they start, which is the time to refuse."""
        if self._is_short_head():
            return NotImplemented
        try:
            size = self.size
        except LimitError:
            return NotImplemented
        check_memory(size, 4 * len(self._mec.nodes) + DAG_OVERHEAD, "members", _LAZY_FORM)
        return size

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.getitem, (self._mec, self._selection)

    def __repr__(self) -> str:
        return f"<Members: a lazy slice of {self._mec!r}>"

    def _from_first(self) -> bool:
        """Whether the slice can be listed without the class size, which may be out of reach."""
        start, stop, step = self._selection.start, self._selection.stop, self._selection.step
        return start in (None, 0) and step in (None, 1) and (stop is None or stop >= 0)

    def _is_short_head(self) -> bool:
        """Whether the slice fits any memory, as can be seen without counting the class."""
        stop = self._selection.stop
        return (
            self._from_first() and stop is not None and stop * (len(self._mec.nodes) + 100) < 2**24
        )

    def _batches(self) -> Iterator[NDArray[np.int32]]:
        if self._from_first():
            yield from self._run(0, self._selection.stop)
        elif self._numbers.step == 1 and self._numbers:
            yield from self._run(self._numbers.start, self.size)
        else:
            for number in self._numbers:
                yield from self._run(number, 1)

    def _run(self, start: int, count: int | None) -> Iterator[NDArray[np.int32]]:
        odometer = self._mec._numbering.odometer_at(start)
        width, rows = len(self._mec.nodes), 1
        while count is None or count > 0:
            batch = np.empty((rows if count is None else min(rows, count), width), np.int32)
            written = odometer.fill(batch)
            yield batch[:written]
            if written < len(batch):
                return
            count = None if count is None else count - written
            # Batches grow, so that the first member comes at once.
            rows = min(2 * rows, _CELLS_PER_BATCH // (width + 1) + 1)

    def _orders(self) -> NDArray[np.int32]:
        """The orders of a slice with no step, as one array."""
        short = self._is_short_head()
        start, count = (0, self._selection.stop) if short else (self._numbers.start, self.size)
        width = len(self._mec.nodes)
        check_memory(count, 4 * max(width, 1), "orders", _LAZY_FORM)
        orders = np.empty((count, width), np.int32)
        return orders[: self._mec._numbering.odometer_at(start).fill(orders)] if count else orders
