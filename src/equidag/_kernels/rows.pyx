"""Lists of integers stored back to back: the sparse form of graphs and trees."""

cimport cython
from libc.string cimport memcpy
from libcpp.vector cimport vector

from .words cimport poll

import numpy as np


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
        cdef int count = self.start.size() - 1, index, item
        cdef Rows result = empty_rows(count)
        for item in self.items:
            result.start[item] += 1
        allot(result)
        for index in range(count - 1, -1, -1):
            poll(index)
            for item in self.row(index)[:self.length(index)]:
                result.start[item] -= 1
                result.items[result.start[item]] = index
        return result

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


cdef int allot(Rows rows) except -1:
    """Turn row lengths into row ends. Filling each row backwards then leaves its start."""
    cdef size_t index
    for index in range(1, rows.start.size()):
        rows.start[index] += rows.start[index - 1]
    rows.items.resize(rows.start.back())
    return 0


cdef Rows empty_rows(int count):
    cdef Rows rows = Rows.__new__(Rows)
    rows.start.resize(count + 1)
    return rows


cdef Rows group_pairs(int count, const int* ends, Py_ssize_t pairs, int key):
    """Group pairs by their first (key 0) or second (key 1) end, keeping their order."""
    cdef Rows rows = empty_rows(count)
    cdef Py_ssize_t pair
    cdef int index
    for pair in range(pairs):
        poll(pair)
        rows.start[ends[2 * pair + key]] += 1
    allot(rows)
    for pair in range(pairs - 1, -1, -1):
        poll(pair)
        index = ends[2 * pair + key]
        rows.start[index] -= 1
        rows.items[rows.start[index]] = ends[2 * pair + 1 - key]
    return rows


cdef object int_array(const vector[int]& items):
    array = np.empty(items.size(), np.int32)
    cdef int[::1] view = array
    if not items.empty():
        memcpy(&view[0], items.const_data(), items.size() * sizeof(int))
    return array
