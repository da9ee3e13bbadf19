cimport cython
from libc.stdint cimport int64_t

from .small cimport Small


@cython.final
cdef class Accumulator:
    cdef int owner
    cdef int64_t weight
    cdef Small scale, offset
    cdef int unit
    cdef object base
    cdef int64_t base_weight
    cdef list steps

    cdef void reset(self, int owner) noexcept
    cdef int add_small(self, Small term, int unit) except -1
    cdef int multiply_small(self, Small factor) except -1
    cdef int add_big(self, object term, int64_t weight) except -1
    cdef int multiply_big(self, object factor, int64_t weight) except -1
    cdef int absorb(self, Accumulator other) except -1
    cdef bint as_small(self, Small* result) noexcept
    cdef object value(self)
    cdef int spill(self, bint keep_denominator) except -1
    cdef int clear_denominator(self) except -1
    cdef int push(self, object factor, object term, int64_t weight) except -1


cpdef object product(list factors)
cpdef object factorial(int number)
