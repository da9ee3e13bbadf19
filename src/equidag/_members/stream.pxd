# Random words for the kernels: xoshiro256++ (Blackman and Vigna).

from libc.stdint cimport uint32_t, uint64_t


cdef struct Stream:
    uint64_t a, b, c, d


cdef inline uint64_t rotated(uint64_t word, int by) noexcept nogil:
    return (word << by) | (word >> (64 - by))


cdef inline uint64_t next_word(Stream* s) noexcept nogil:
    cdef uint64_t word = rotated(s.a + s.d, 23) + s.a, shifted = s.b << 17
    s.c ^= s.a
    s.d ^= s.b
    s.b ^= s.c
    s.a ^= s.d
    s.c ^= shifted
    s.d = rotated(s.d, 45)
    return word


cdef inline uint32_t below(Stream* stream, uint32_t bound) noexcept nogil:
    """Uniform on 0..bound-1, by multiplying and rejecting the uneven remainder (Lemire)."""
    cdef uint64_t scaled = (next_word(stream) >> 32) * bound
    while <uint32_t>scaled < bound and <uint32_t>scaled < (<uint32_t>0 - bound) % bound:
        scaled = (next_word(stream) >> 32) * bound
    return scaled >> 32


cdef inline double uniform(Stream* stream) noexcept nogil:
    return <long long>(next_word(stream) >> 11) * 2.0 ** -53
