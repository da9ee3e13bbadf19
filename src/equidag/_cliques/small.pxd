# Fractions that fit machine words. An operation that would not fit returns False and keeps the
# value. Parts stay below 2**62 in size, so that a sum of two cannot overflow.

from libc.math cimport fabs
from libc.stdint cimport int64_t, uint32_t, uint64_t

from equidag._structure.words cimport lowest_bit


cdef struct Small:
    int64_t numerator
    int64_t denominator


cdef inline bint fits(int64_t one, int64_t other) noexcept nogil:
    """Whether the product is small. The margin below 2**62 far exceeds any rounding."""
    return fabs(<double>one * <double>other) < 4e18


cdef inline Small reduced(int64_t numerator, int64_t denominator) noexcept nogil:
    """In lowest terms. Division is slow, above all in 64 bits, and mostly a shift will do."""
    if numerator == 0 or denominator == 1:
        return Small(numerator, 1)
    cdef uint64_t size = -numerator if numerator < 0 else numerator, lower = denominator
    cdef int twos = lowest_bit(size | lower)
    cdef uint64_t common = odd_gcd(size >> lowest_bit(size), lower >> lowest_bit(lower))
    size, lower = size >> twos, lower >> twos
    if common > 1 and (size | lower) >> 32:
        size, lower = size // common, lower // common
    elif common > 1:
        size, lower = <uint32_t>size // <uint32_t>common, <uint32_t>lower // <uint32_t>common
    return Small(-<int64_t>size if numerator < 0 else <int64_t>size, lower)


cdef inline uint64_t odd_gcd(uint64_t one, uint64_t other) noexcept nogil:
    one, other = max(one, other), min(one, other)
    if other > 1 and one >> 16 > other:
        one %= other
    while one and other > 1:
        one >>= lowest_bit(one)
        one, other = max(one, other) - min(one, other), min(one, other)
    return other


cdef inline bint multiply(Small* value, Small factor) noexcept nogil:
    cdef Small one = value[0], other = factor
    if not (fits(one.numerator, other.numerator) and fits(one.denominator, other.denominator)):
        value[0] = reduced(value.numerator, value.denominator)
        one = reduced(value.numerator, factor.denominator)
        other = reduced(factor.numerator, value.denominator)
        if not (fits(one.numerator, other.numerator) and fits(one.denominator, other.denominator)):
            return False
    value[0] = Small(one.numerator * other.numerator, one.denominator * other.denominator)
    return True


cdef inline bint add(Small* value, Small term) noexcept nogil:
    if value.denominator == term.denominator and fits(value.numerator + term.numerator, 1):
        value.numerator += term.numerator
        return True
    if add_unreduced(value, term):
        return True
    value[0] = reduced(value.numerator, value.denominator)
    return add_unreduced(value, reduced(term.numerator, term.denominator))


cdef inline bint add_unreduced(Small* value, Small term) noexcept nogil:
    cdef Small scale = Small(1, 1)
    if value.denominator != term.denominator:
        scale = reduced(value.denominator, term.denominator)
    if not (
        fits(value.numerator, scale.denominator)
        and fits(term.numerator, scale.numerator)
        and fits(value.denominator, scale.denominator)
    ):
        return False
    cdef int64_t total = value.numerator * scale.denominator + term.numerator * scale.numerator
    if not fits(total, 1):
        return False
    value[0] = Small(total, value.denominator * scale.denominator)
    return True
