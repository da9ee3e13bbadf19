cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from equidag._structure.rows cimport Rows


@cython.final
cdef class Marks:
    cdef readonly int size
    cdef readonly int64_t weight
    cdef Rows links, listed
    cdef vector[int] twin
    cdef vector[uint8_t] headed, barred, lists_strangers

    cdef inline int first(self, int vertex) noexcept:
        return self.links.start[vertex]

    cdef inline int far(self, int end) noexcept:
        return self.links.items[end]

    cdef inline int near(self, int end) noexcept:
        return self.links.items[self.twin[end]]

    cdef inline bint reverses(self, int end) noexcept:
        """Whether an arrowhead at this end reverses an arc."""
        return self.headed[self.twin[end]] > self.headed[end]

    cdef inline bint strangers(self, int end, int other) noexcept:
        return end != other and not self.links.has(self.far(end), self.far(other))

    cdef int end_of(self, int tail, int head) except -1
    cdef int list_ends(self, int64_t most) except -1
    cdef vector[uint8_t] inward_along(self, const int[::1] order) except *


cdef inline uint64_t next_random(uint64_t* state) noexcept:
    """SplitMix64 (Steele, Lea and Flood 2014)."""
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t mixed = (state[0] ^ (state[0] >> 30)) * 0xBF58476D1CE4E5B9ULL
    mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EBULL
    return mixed ^ (mixed >> 31)
