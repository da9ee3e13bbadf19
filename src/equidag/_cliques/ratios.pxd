cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .exact cimport Accumulator
from .flowers cimport Flowers
from .small cimport Small
from .tree cimport CliqueTree


@cython.final
cdef class PartialSums:
    cdef list sums
    cdef int depth

    cdef inline Accumulator at(self, int from_top):
        return <Accumulator>self.sums[self.depth - 1 - from_top]

    cdef inline int owner(self) noexcept:
        return (<Accumulator>self.sums[self.depth - 1]).owner

    cdef inline Accumulator open(self, int node)
    cdef int hand_up(self, int parent) except -1


@cython.final
cdef class BigRatio:
    cdef object value
    cdef int64_t words


@cython.final
cdef class Ratios:
    cdef readonly Flowers flowers
    cdef CliqueTree tree
    cdef object knowledge
    cdef vector[char] touched
    cdef vector[Small] small
    cdef vector[char] is_big
    cdef dict big

    cdef inline bint is_touched(self, int node) noexcept nogil:
        return not self.touched.empty() and self.touched[node]

    cpdef object factor(self, int node)
    cdef int store(self, int flower, Accumulator ratio) except -1
    cdef int store_big(self, int flower, object value, int64_t words) except -1
    cdef inline bint is_plain_leaf(self, PartialSums sums, int node) noexcept
    cdef inline bint add_twig(self, PartialSums sums, int flower, int clique) except -1
    cdef int add_orders(self, Accumulator total, int flower, int node) except -1
    cdef int multiply_factor(self, Accumulator total, int node) except -1
    cdef Accumulator evaluate(
        self, int flower, int first, int count, bint cliques_only, PartialSums sums
    )
