cimport cython
from libcpp.vector cimport vector

from .exact cimport Accumulator
from .flowers cimport Flowers
from .small cimport Small
from .tree cimport CliqueTree


@cython.final
cdef class Ratios:
    cdef readonly Flowers flowers
    cdef CliqueTree tree
    cdef object knowledge
    cdef vector[char] touched
    cdef vector[Small] small
    cdef dict big

    cdef inline bint is_touched(self, int node) noexcept nogil:
        return not self.touched.empty() and self.touched[node]

    cpdef object factor(self, int node)
    cdef int store(self, int flower, Accumulator ratio) except -1
    cdef int add_orders(self, Accumulator total, int flower, int node) except -1
    cdef int multiply_factor(self, Accumulator total, int node) except -1
    cdef Accumulator evaluate(self, int flower, int count, bint cliques_only, list stack)
