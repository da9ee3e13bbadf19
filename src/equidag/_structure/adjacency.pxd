cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from .rows cimport Rows
from .words cimport bit


# How many bits have been set, and how many of them found their mirror image there already.
cdef struct Tally:
    int64_t marked
    int64_t mirrored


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
    cdef int widen(self, int size) except -1
    cdef int split_by_pairs(self, const int* ends, Py_ssize_t pairs) except -1
    cdef bint is_symmetric(self, Tally tally) except -1
    cdef int split_by_blocks(self) except -1
    cdef int move_to_arcs(self, const vector[int]& lone, int64_t marked) except -1
    cdef int split_lists(self, Rows heads, Rows tails) except -1


cdef inline void mark(
    uint64_t* bits, size_t words, size_t tail, size_t head, Tally* tally
) noexcept:
    cdef uint64_t* word = bits + tail * words + (head >> 6)
    cdef uint64_t fresh = (~word[0] >> (head & 63)) & 1
    word[0] |= bit(head)
    tally.marked += fresh
    tally.mirrored += fresh & (bits[head * words + (tail >> 6)] >> (tail & 63))


cdef inline bint dense(int64_t size, int64_t pairs) noexcept:
    """Whether a bit matrix is about as small as the list of pairs."""
    return size * size <= 128 * pairs


cdef Adjacency blank(int size, bint with_bits)
cdef Adjacency from_ends(int size, const int* ends, Py_ssize_t pairs)
cdef const int* checked_ends(int size, const int[:, ::1] pairs) except? NULL
