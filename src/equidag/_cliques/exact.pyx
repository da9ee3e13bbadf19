"""Exact arithmetic whose cost follows the length of the result: in words, then with GMP."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

from .small cimport Small, add, fits, multiply, reduced

from itertools import accumulate
from operator import mul

import gmpy2

cdef object mpq = gmpy2.mpq, mpz = gmpy2.mpz
cdef list factorials = list(accumulate(range(1, KEPT_FACTORIALS), mul, initial=mpz(1)))
cdef dict large_factorials = {}

cdef enum:
    # Up to this weight a number is short, and a step is applied to it at once.
    SHORT = 96
    # A denominator stays in the words while it leaves them room for more steps.
    KEPT_DENOMINATOR = 1 << 30
    KEPT_FACTORIALS = 1024


@cython.final
@cython.no_gc
cdef class Accumulator:
    """A rational that is added to and multiplied, step by step.

    Applying k short steps to one long number would cost k times its length. So steps wait, as maps
    x -> factor * x + term, and are composed with others of their weight (about their length in
    words) first. None stands for a factor of one or a term of zero.

    The value is scale * steps(base) + offset * unit!, where `scale` and `offset` take all that fits
    a word. Neighbouring cliques have nearly the same huge factorial, which `unit` takes out.
    """

    def __cinit__(self):
        self.steps = []

    cdef void reset(self, int owner) noexcept:
        self.owner = owner
        self.scale, self.offset = Small(1, 1), Small(0, 1)
        self.base, self.unit = None, 0
        self.weight = self.base_weight = 0

    cdef int add_small(self, Small term, int unit) except -1:
        """Add term * unit!."""
        cdef Small total = self.offset, aligned = term
        if term.numerator == 0 or (unit == self.unit and add(&self.offset, term)):
            return 0
        if total.numerator:
            if (
                lower_unit(&total, self.unit, unit)
                and lower_unit(&aligned, unit, self.unit)
                and add(&total, aligned)
            ):
                self.offset, self.unit = total, min(unit, self.unit)
                return 0
            self.spill(True)
        self.offset, self.unit = term, unit
        return 0

    cdef int multiply_small(self, Small factor) except -1:
        cdef Small scale = self.scale
        if factor.numerator == factor.denominator:
            return 0
        if (self.base is None or multiply(&scale, factor)) and multiply(&self.offset, factor):
            self.scale = scale
            return 0
        self.spill(True)
        if not multiply(&self.scale, factor):
            self.spill(False)
            self.scale = factor
        return 0

    cdef int add_big(self, object term, int64_t weight) except -1:
        cdef Small scale = reduced(self.scale.numerator, self.scale.denominator)
        self.scale = Small(1, scale.denominator)
        if scale.denominator != 1:
            term = term * scale.denominator
        return self.push(None if scale.numerator == 1 else <object>scale.numerator, term, weight)

    cdef int multiply_big(self, object factor, int64_t weight) except -1:
        self.spill(True)
        return self.push(factor, None, weight)

    cdef int absorb(self, Accumulator other) except -1:
        """Add another accumulator, which is used up."""
        self.add_small(other.offset, other.unit)
        if other.base is not None:
            other.offset = Small(0, 1)
            self.add_big(other.value(), other.weight)
        return 0

    cdef bint as_small(self, Small* result) noexcept:
        result[0] = self.offset
        if self.base is not None or not lower_unit(result, self.unit, 0):
            return False
        result[0] = reduced(result.numerator, result.denominator)
        return True

    cdef object value(self):
        self.spill(False)
        if self.steps:
            while len(self.steps) > 1:
                compose_last(self.steps)
            factor, term, _ = self.steps.pop()
            self.base = apply(factor, term, self.base)
        return 0 if self.base is None else self.base

    cdef int spill(self, bint keep_denominator) except -1:
        """Move what the words hold into a step. If their common denominator stays behind in
        `scale`, the step is one of integers, which costs a third of one of fractions.
        """
        cdef Small scale = reduced(self.scale.numerator, self.scale.denominator)
        cdef Small offset = reduced(self.offset.numerator, self.offset.denominator)
        cdef Small spread = reduced(scale.denominator, offset.denominator)
        self.scale, self.offset = Small(1, 1), Small(0, 1)
        if (
            keep_denominator
            and <double>scale.denominator * spread.denominator < <double>KEPT_DENOMINATOR
            and fits(scale.numerator, spread.denominator)
            and fits(offset.numerator, spread.numerator)
        ):
            self.scale.denominator = scale.denominator * spread.denominator
            scale = Small(scale.numerator * spread.denominator, 1)
            offset = Small(offset.numerator * spread.numerator, 1)
        factor = None if scale.numerator == scale.denominator else as_object(scale)
        term = None
        if offset.numerator:
            term = factorial(self.unit)
            if offset.numerator != offset.denominator:
                term = term * as_object(offset)
        if factor is not None or term is not None:
            self.push(factor, term, 1)
        if keep_denominator and type(self.base) is mpq and self.weight < SHORT and not self.steps:
            self.clear_denominator()
        return 0

    cdef int clear_denominator(self) except -1:
        """Fractions mostly cancel again. Then go back to integers, if `scale` has room."""
        denominator = self.base.denominator
        if denominator < KEPT_DENOMINATOR // self.scale.denominator:
            self.scale.denominator *= <int64_t>denominator
            self.base = self.base.numerator
        return 0

    cdef int push(self, object factor, object term, int64_t weight) except -1:
        cdef list steps = self.steps
        self.weight += weight
        if self.base is not None and (steps or self.base_weight > max(<int64_t>SHORT, 2 * weight)):
            # Python's own ints would be slow once composing has made them long.
            steps.append((mpz(factor) if type(factor) is int else factor, term, weight))
            while len(steps) > 1 and weight_at(steps, 2) < 2 * weight_at(steps, 1):
                compose_last(steps)
            return 0
        self.base = apply(factor, term, self.base)
        self.base_weight += weight
        return 0


cdef inline bint lower_unit(Small* value, int unit, int lower) noexcept:
    """Turn a multiple of unit! into one of lower!, if that is lower and it fits."""
    cdef int64_t falling = 1
    cdef int factor
    for factor in range(unit, lower, -1):
        if not fits(falling, factor):
            return False
        falling *= factor
    return falling == 1 or multiply(value, Small(falling, 1))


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


cdef object as_object(Small value):
    if value.denominator == 1:
        return value.numerator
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


cpdef object factorial(int number):
    if 0 <= number < KEPT_FACTORIALS:
        return factorials[number]
    value = large_factorials.get(number)
    if value is None:
        if len(large_factorials) > KEPT_FACTORIALS:
            large_factorials.clear()
        # Neighbouring factorials are wanted together, and a step is cheaper than a fresh start.
        value = factorial(number - 1) * number if number % 16 else gmpy2.fac(number)
        large_factorials[number] = value
    return value
