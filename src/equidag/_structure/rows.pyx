"""Lists of integers stored back to back: the sparse form of graphs and trees."""

cimport cython
from libc.string cimport memcpy
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from .words cimport poll, prefetch, resize_scattered

import numpy as np

cdef enum:
    LOOK_AHEAD = 16
    CACHED = 16384  # so few items are near at hand, and asking for them early only costs


@cython.final
cdef class Rows:
    def __getitem__(self, int index):
        if not 0 <= index < <int>self.start.size() - 1:
            raise IndexError(index)
        return [self.row(index)[at] for at in range(self.length(index))]

    def pairs(self, bint ascending_only=False):
        """Every (row, item) as an array; or only those with row < item."""
        cdef vector[int] ends
        cdef int index, item
        ends.reserve(self.items.size() * (1 if ascending_only else 2))
        for index in range(<int>self.start.size() - 1):
            poll(index)
            for item in self.row(index)[:self.length(index)]:
                if index < item or not ascending_only:
                    ends.push_back(index)
                    ends.push_back(item)
        return int_array(ends).reshape(-1, 2)

    cdef Rows transposed(self):
        """Rows and items swapped, for a square table. Each new row comes out ascending."""
        cdef int count = self.start.size() - 1, index, at
        cdef Rows result = allot(count, self.items.data(), self.items.size(), 1)
        for index in range(count - 1, -1, -1):
            poll(index)
            for at in range(self.start[index + 1] - 1, self.start[index] - 1, -1):
                prepend(result, self.items.data(), at, 1, index)
        return result

    cdef bint are_ascending(self) noexcept:
        """Whether every row ascends strictly: whether each descent is where a row begins."""
        cdef const int* items = self.items.data()
        cdef int index, at, descents = 0
        for at in range(1, <int>self.items.size()):
            descents += items[at] <= items[at - 1]
        for index in range(<int>self.start.size() - 1):
            at = self.start[index]
            if 0 < at < self.start[index + 1]:
                descents -= items[at] <= items[at - 1]
        return descents == 0

    cdef int sort_each(self) except -1:
        cdef int index
        for index in range(<int>self.start.size() - 1):
            poll(index)
            if self.length(index) > 1:
                sort(self.row(index), self.row(index + 1))
        return 0

    cdef int drop_repeats(self) except -1:
        """Keep one of each run of equal items."""
        cdef int index, item, previous, kept = 0, first
        for index in range(<int>self.start.size() - 1):
            poll(index)
            previous, first = -1, kept
            for item in self.row(index)[:self.length(index)]:
                self.items[kept] = item
                kept += item != previous
                previous = item
            self.start[index] = first
        self.start[self.start.size() - 1] = kept
        self.items.resize(kept)
        return 0


cdef Rows empty_rows(int count):
    cdef Rows rows = Rows.__new__(Rows)
    resize_scattered(rows.start, count + 1)
    return rows


cdef Rows allot(int count, const int* keys, Py_ssize_t length, int stride):
    """Room for one item in row k for each key k. For now `start` holds where the rows end."""
    cdef Rows rows = empty_rows(count)
    cdef Py_ssize_t at
    for at in range(length):
        poll(at)
        if at + LOOK_AHEAD < length > CACHED:
            prefetch(&rows.start[keys[(at + LOOK_AHEAD) * stride]])
        rows.start[keys[at * stride]] += 1
    for at in range(count):
        rows.start[at + 1] += rows.start[at]
    resize_scattered(rows.items, length)
    return rows


cdef inline void prepend(Rows rows, const int* keys, Py_ssize_t at, int stride, int item) noexcept:
    """Fill an allotted place. Going through all keys backwards leaves each row's start."""
    cdef int* start = rows.start.data()
    if at >= CACHED:
        prefetch(start + keys[(at - 2 * LOOK_AHEAD) * stride])
        prefetch(rows.items.data() + start[keys[(at - LOOK_AHEAD) * stride]] - 1)
    start[keys[at * stride]] -= 1
    rows.items[start[keys[at * stride]]] = item


cdef Rows group_pairs(int count, const int* ends, Py_ssize_t pairs, int key):
    """Group pairs by their first (key 0) or second (key 1) end, keeping their order."""
    if pairs == 0:
        return empty_rows(count)
    cdef Rows rows = allot(count, ends + key, pairs, 2)
    cdef Py_ssize_t pair
    for pair in range(pairs - 1, -1, -1):
        poll(pair)
        prepend(rows, ends + key, pair, 2, ends[2 * pair + 1 - key])
    return rows


cdef object int_array(const vector[int]& items):
    array = np.empty(items.size(), np.int32)
    cdef int[::1] view = array
    if not items.empty():
        memcpy(&view[0], items.const_data(), items.size() * sizeof(int))
    return array
