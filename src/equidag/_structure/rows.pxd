cimport cython
from libc.string cimport memcmp
from libcpp.vector cimport vector

from .ascending cimport rank_in


@cython.final
cdef class Rows:
    cdef vector[int] start
    cdef vector[int] items

    cdef inline int* row(self, int index) noexcept nogil:
        return self.items.data() + self.start[index]

    cdef inline int length(self, int index) noexcept nogil:
        return self.start[index + 1] - self.start[index]

    cdef inline bint has(self, int index, int item) noexcept nogil:
        cdef int at = rank_in(self.row(index), self.length(index), item)
        return at < self.length(index) and self.row(index)[at] == item

    cdef inline bint same(self, int one, int other) noexcept nogil:
        cdef int length = self.length(one)
        return length == self.length(other) and (
            length == 0 or memcmp(self.row(one), self.row(other), length * sizeof(int)) == 0
        )

    cdef Rows transposed(self)
    cdef bint are_ascending(self) noexcept
    cdef int sort_each(self) except -1
    cdef int drop_repeats(self) except -1


cdef Rows empty_rows(int count)
cdef Rows group_pairs(int count, const int* ends, Py_ssize_t pairs, int key)
cdef object int_array(const vector[int]& items)
