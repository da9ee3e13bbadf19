cimport cython
from libc.stdint cimport uint8_t, uint64_t
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from .scorers cimport Scorer

ctypedef pair[double, int] Choice


cdef struct Family:
    double score
    uint64_t key
    size_t first  # of its links
    int node
    int parent_count
    int link_count
    bint is_determined


cdef struct Link:
    int other
    int leads_to  # a family, or -1 until it is needed


@cython.final
cdef class FamilyTable:
    cdef Scorer scorer
    cdef const uint8_t[:, ::1] rules
    cdef vector[Family] items
    cdef vector[Link] links
    cdef vector[int] slots, parents
    cdef vector[double] gains
    cdef vector[pair[double, int]] ranked
    cdef size_t room, memory
    cdef double tolerance

    cdef inline double score(self, int family) noexcept:
        return self.items[family].score

    cdef inline Link* parents_of(self, int family) noexcept:
        return self.links.data() + self.items[family].first

    cdef inline Link* helpers_of(self, int family) noexcept:
        return self.parents_of(family) + self.items[family].parent_count

    cdef inline Link* end_of(self, int family) noexcept:
        return self.parents_of(family) + self.items[family].link_count

    cdef inline bint is_full(self) noexcept:
        return self.size_in_bytes() > self.room

    cdef inline size_t size_in_bytes(self) noexcept:
        return (
            self.items.size() * sizeof(Family)
            + self.links.size() * sizeof(Link)
            + self.slots.size() * sizeof(int)
        )

    cdef int least(self, int node) except -1
    cdef int toggled(self, int family, int other) except -1
    cdef int without(self, int family, int parent) except -1
    cdef int refitted(self, int family, const int* place, int bound) except -1
    cdef vector[Choice] best_within(self, int node) except *
    cdef int choose(self, int nodes) except -1
    cdef int keep_only(self, vector[int]& held) except -1
    cdef int found(self, int node) except -1
    cdef int added(self, int node, uint64_t key) except -1
    cdef int rehash(self, size_t slots) except -1


cdef enum:
    FORBIDDEN = 0
    ALLOWED = 1
    REQUIRED = 2
