"""Exact arithmetic whose cost follows the length of the result: in words, then with GMP."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

from .small cimport Small, add, multiply

from functools import lru_cache

import gmpy2

cdef object mpq = gmpy2.mpq

cdef enum:
    # Up to this weight a number is short, and a step is applied to it at once.
    SHORT = 96


@cython.final
cdef class Accumulator:
    """A rational that is added to and multiplied, step by step.

    Applying k short steps to one long number would cost k times its length. So steps wait, as maps
    x -> factor * x + term, and are composed with others of their weight (about their length in
    words) first. The value is scale * steps(base) + offset, where `scale` and `offset` take all
    that fits a word. None stands for a factor of one or a term of zero.
    """

    def __cinit__(self):
        self.steps = []

    cdef void reset(self, int owner) noexcept:
        self.owner = owner
        self.scale, self.offset = Small(1, 1), Small(0, 1)
        self.base = None
        self.weight = self.base_weight = 0

    cdef int add_small(self, Small term) except -1:
        if not add(&self.offset, term):
            self.spill()
            self.offset = term
        return 0

    cdef int multiply_small(self, Small factor) except -1:
        cdef Small scale = self.scale
        if factor.numerator == factor.denominator:
            return 0
        if (self.base is None or multiply(&scale, factor)) and multiply(&self.offset, factor):
            self.scale = scale
        else:
            self.spill()
            self.scale = factor
        return 0

    cdef int add_big(self, object term, int64_t weight) except -1:
        if self.scale.numerator != self.scale.denominator:
            self.push(as_object(self.scale), term, weight)
            self.scale = Small(1, 1)
            return 0
        return self.push(None, term, weight)

    cdef int multiply_big(self, object factor, int64_t weight) except -1:
        self.spill()
        return self.push(factor, None, weight)

    cdef int absorb(self, Accumulator other) except -1:
        if other.base is not None:
            offset, other.offset = other.offset, Small(0, 1)
            self.add_big(other.value(), other.weight)
            other.offset = offset
        return self.add_small(other.offset)

    cdef object value(self):
        self.spill()
        if self.steps:
            while len(self.steps) > 1:
                compose_last(self.steps)
            factor, term, _ = self.steps.pop()
            self.base = apply(factor, term, self.base)
        return 0 if self.base is None else self.base

    cdef int spill(self) except -1:
        """Move what the words hold into a step."""
        factor = as_object(self.scale) if self.scale.numerator != self.scale.denominator else None
        term = as_object(self.offset) if self.offset.numerator else None
        self.scale, self.offset = Small(1, 1), Small(0, 1)
        if factor is not None or term is not None:
            self.push(factor, term, 1)
        return 0

    cdef int push(self, object factor, object term, int64_t weight) except -1:
        cdef list steps = self.steps
        self.weight += weight
        if self.base is not None and (steps or self.base_weight > max(<int64_t>SHORT, 2 * weight)):
            steps.append((factor, term, weight))
            while len(steps) > 1 and weight_at(steps, 2) < 2 * weight_at(steps, 1):
                compose_last(steps)
            return 0
        self.base = apply(factor, term, self.base)
        self.base_weight += weight
        return 0


cdef inline int64_t weight_at(list steps, int from_end) except -1:
    return (<tuple>steps[len(steps) - from_end])[2]


cdef inline object apply(object factor, object term, object value):
    if value is None:
        return term
    if factor is not None:
        value = value * factor
    return value if term is None else value + term


cdef int compose_last(list steps) except -1:
    PyErr_CheckSignals()
    factor, term, weight = steps.pop()
    inner_factor, inner_term, inner_weight = steps.pop()
    steps.append((
        factor if inner_factor is None else apply(factor, None, inner_factor),
        apply(factor, term, inner_term),
        weight + inner_weight,
    ))
    return 0


cdef object mpz = gmpy2.mpz


cdef object as_object(Small value):
    if value.denominator == 1:
        return mpz(value.numerator)
    return mpq(value.numerator, value.denominator)


cpdef object product(list factors):
    """Multiply neighbours, round after round, so that long numbers only meet long ones."""
    cdef list paired
    cdef Py_ssize_t at
    while len(factors) > 1:
        paired = factors[:len(factors) % 2]
        for at in range(len(paired), len(factors), 2):
            PyErr_CheckSignals()
            paired.append(factors[at] * factors[at + 1])
        factors = paired
    return factors[0] if factors else mpz(1)


@lru_cache(maxsize=4096)
def factorial(int number):
    # Neighbouring factorials are wanted together, and one step is cheaper than a fresh start.
    return factorial(number - 1) * number if number % 16 else gmpy2.fac(number)
