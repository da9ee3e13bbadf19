cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from .rows cimport Rows


@cython.final
cdef class Adjacency:
    cdef readonly int size
    cdef readonly int64_t edge_count, arc_count
    cdef readonly Rows children, parents
    cdef Rows lists
    cdef vector[uint64_t] bits
    cdef int words

    cdef inline uint64_t* bit_row(self, int vertex) noexcept nogil:
        return self.bits.data() + <size_t>vertex * self.words

    cpdef Rows neighbours(self)
    cdef bint use_bits(self) except -1
    cdef int set_arcs(self, const int* ends, Py_ssize_t pairs) except -1
    cdef int split_by_pairs(self, const int* ends, Py_ssize_t pairs) except -1
    cdef int split_by_blocks(self) except -1
    cdef int move_to_arcs(self, const vector[int]& lone) except -1
    cdef int split_lists(self, Rows heads, Rows tails) except -1


cdef Adjacency blank(int size, bint with_bits)
cdef Adjacency from_ends(int size, const int* ends, Py_ssize_t pairs)
