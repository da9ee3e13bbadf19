cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from equidag._structure.records cimport Records
from equidag._structure.words cimport count_bits


# What one count needs beside the `Poset`, which threads share.
cdef struct Scratch:
    vector[uint64_t] pending, space, rest
    vector[int] recipes, members


@cython.final
cdef class Poset:
    cdef int size, words
    cdef vector[uint64_t] below, related
    cdef Records primes
    cdef list counts

    cdef inline int length(self, const uint64_t* bits) noexcept:
        cdef int word, total = 0
        for word in range(self.words):
            total += count_bits(bits[word])
        return total

    cdef inline bint is_first(self, int element, const uint64_t* among) noexcept:
        cdef int word
        for word in range(self.words):
            if self.below[<size_t>element * self.words + word] & among[word]:
                return False
        return True

    cdef inline int64_t steps(self, int length) noexcept:
        """For splitting a set once. Larger ones cost more, so that steps are a time."""
        return 1 + <int64_t>length * (self.words + 3) // 256

    cdef object counted(self, const uint64_t* subset, Scratch* scratch, allowance)
    cdef vector[uint64_t] pack(self, subset) except *
    cdef int elements(self, const uint64_t* bits, vector[int]& found) except -1
    cdef int components(
        self, const uint64_t* subset, bint in_series, vector[uint64_t]& parts, Scratch* scratch
    ) except -1
    cdef int factorise(self, const uint64_t* subset, Scratch* scratch) except -1
    cdef int64_t without_each_first(self, int prime, Scratch* scratch) except -1
    cdef object evaluate(self, const vector[int]& recipes, size_t start)
