"""Members in the order of their numbers, and as adjacency matrices.

A `Listing` is a slice of a class. It gives its members lazily, as topological orders, and counts
the class only if it must: under known arcs, listing is possible where counting is out of reach.
`matrices_along` turns orders, listed or drawn, into matrices.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import InputError, LimitError
from equidag._base.lazy import lazy
from equidag._base.limits import check_memory
from equidag._base.wording import in_words
from equidag._members.odometer import Odometer
from equidag._members.prepared import Prepared
from equidag._structure.dags import MatrixWriter

#: The bytes that a member which has not built its arcs takes, beside its order.
DAG_OVERHEAD = 400
_CELLS_PER_BATCH = 2**14
_LAZY_FORM = "iterate over the class or a slice of it, which takes constant memory"


# Slices of a class


def check_room(count: int, node_count: int) -> None:
    """Refuse to draw more DAGs at once than fit in memory."""
    advice = "draw them in batches from one Generator"
    check_memory(count, 4 * node_count + DAG_OVERHEAD, "DAGs", advice)


class Listing:
    """The members whose numbers a slice selects."""

    def __init__(self, prepared: Prepared, selection: slice) -> None:
        range(0)[selection]  # refuses a zero step, and bounds that are no integers
        self.prepared, self.selection = prepared, selection
        self._width = prepared.tree.size

    @lazy
    def _numbers(self) -> range:
        return range(self.prepared.size)[self.selection]

    @property
    def size(self) -> int:
        numbers = self._numbers
        # `len` fails on a range that is longer than a machine word can count.
        return (numbers[-1] - numbers[0]) // numbers.step + 1 if numbers else 0

    def is_empty(self) -> bool:
        """Whether the slice selects no member."""
        # A class always has a first member, so a slice from there needs no count.
        return self.selection.stop == 0 if self._from_first() else not self._numbers

    def part(self, key: slice) -> slice:
        """A slice of this slice, as a slice of the class."""
        # A range that runs backward may have negative bounds, which a slice counts from the end.
        numbers = self._numbers[key] or range(0)
        return slice(numbers.start, numbers.stop if numbers.stop >= 0 else None, numbers.step)

    def order_at(self, index: int) -> NDArray[np.int32]:
        if not -self.size <= index < self.size:
            raise IndexError(f"index {in_words(index)} is outside {in_words(self.size)} DAGs")
        order: NDArray[np.int32] = next(self._run(self._numbers[index], 1))[0]
        return order

    def length_to_hold(self) -> int | None:
        """The size, refused if so many members would not fit; None if it is not worth a count."""
        if self._is_short_head():
            return None
        try:
            size = self.size
        except LimitError:  # the members can be listed all the same
            return None
        check_memory(size, 4 * self._width + DAG_OVERHEAD, "DAGs", _LAZY_FORM)
        return size

    def batches(self) -> Iterator[NDArray[np.int32]]:
        """The orders of the members, some rows at a time."""
        if self._from_first():
            yield from self._run(0, self.selection.stop)
        elif self._numbers.step == 1 and self._numbers:
            yield from self._run(self._numbers.start, self.size)
        else:
            # The odometer only steps to the next member, so each of these is found by its number.
            for number in self._numbers:
                yield from self._run(number, 1)

    def orders(self) -> NDArray[np.int32]:
        """The orders of a slice with no step, as one array."""
        short = self._is_short_head()
        start, count = (0, self.selection.stop) if short else (self._numbers.start, self.size)
        check_memory(count, 4 * max(self._width, 1), "orders", _LAZY_FORM)
        orders = np.empty((count, self._width), np.int32)
        # A short head was not checked against the size, and the class may end before it does.
        return orders[: self._odometer_at(start).fill(orders)] if count else orders

    def _from_first(self) -> bool:
        """Whether the slice can be listed without the class size, which may be out of reach."""
        start, stop, step = self.selection.start, self.selection.stop, self.selection.step
        return start in (None, 0) and step in (None, 1) and (stop is None or stop >= 0)

    def _is_short_head(self) -> bool:
        """Whether the slice fits any memory, as can be seen without counting the class."""
        stop = self.selection.stop
        return self._from_first() and stop is not None and stop * (self._width + 100) < 2**24

    def _odometer_at(self, number: int) -> Odometer:
        from equidag._members.numbering import odometer_at  # kept out of start-up

        return odometer_at(self.prepared, number)

    def _run(self, start: int, count: int | None) -> Iterator[NDArray[np.int32]]:
        """Batches of `count` consecutive members from a number on; with None, to the end."""
        odometer, rows = self._odometer_at(start), 1
        while count is None or count > 0:
            batch = np.empty((rows if count is None else min(rows, count), self._width), np.int32)
            written = odometer.fill(batch)
            yield batch[:written]
            if written < len(batch):
                return
            count = None if count is None else count - written
            # Batches grow, so that the first member comes at once.
            rows = min(2 * rows, _CELLS_PER_BATCH // (self._width + 1) + 1)


# Members as adjacency matrices


def matrices_along(prepared: Prepared, orders: Any) -> NDArray[np.int8]:
    """The row-to-column matrix of each order's member; `InputError` if one gives no member."""
    size = prepared.tree.size
    rows = _checked(orders, size)
    check_memory(len(rows), size * size, "matrices", "convert the orders in batches")
    cells = np.zeros((len(rows), size * size), np.int8)
    bad = prepared.kept(_writer).fill(cells, rows) if len(rows) else None
    if bad is not None:
        raise InputError(
            f"orders[{bad}] is no order of a DAG of the class: it must hold each position in "
            "`nodes` once, keep the arcs of the class, and add no v-structure"
        )
    return cells.reshape(len(rows), size, size)


def _writer(prepared: Prepared) -> MatrixWriter:
    # The writer finds a new v-structure by comparing an order's pairs of parents with a member's.
    first = next(Listing(prepared, slice(1)).batches())[0]
    return MatrixWriter(prepared.graph.adjacency, first)


def _checked(orders: Any, size: int) -> NDArray[np.int32]:
    """A user's orders as the array that the kernel takes, which then checks each order."""
    expected = f"orders must be integers of shape (k, {size}), as from sample_orders"
    try:
        rows = np.asarray(orders)
    except ValueError:
        raise InputError(f"{expected}, but the rows differ in length") from None
    if rows.shape == (0,):
        return np.empty((0, size), np.int32)
    if rows.shape[1:] != (size,) or (rows.size and rows.dtype.kind not in "iu"):
        raise InputError(f"{expected}, not {rows.dtype} of shape {rows.shape}")
    if rows.dtype != np.int32:  # no large number may wrap round to a valid one
        rows = np.where((rows >= 0) & (rows < size), rows.astype(np.int64), -1)
    return np.require(rows, np.int32, ["C", "A"])
