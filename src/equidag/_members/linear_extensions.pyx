"""Counting the linear extensions of a partial order: the one exponential step."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from equidag._structure.words cimport bit, count_bits, lowest_bit

import gmpy2

cdef object comb = gmpy2.comb, one = gmpy2.mpz(1)


@cython.final
cdef class Budget:
    """Steps left. Overspending raises OverflowError."""
    cdef public int64_t steps

    def __init__(self, int64_t steps):
        self.steps = steps


@cython.final
cdef class Poset:
    """A set splits into parts in parallel, whose orders interleave freely, or in series. What
    splits no further is *prime*: its count is a sum over the element that comes first, and is kept.

    Sets are bit sets: Python ints outside, bytes inside.
    """

    cdef int size, words
    cdef vector[uint64_t] below, related
    cdef dict primes
    cdef Budget budget

    def __init__(self, list below, Budget budget not None):
        """`below[i]` is the set of all elements that must precede i."""
        cdef int element, other
        self.size, self.words = len(below), len(below) // 64 + 1
        self.below.resize(<size_t>self.size * self.words)
        for element in range(self.size):
            packed = self.pack(below[element])
            memcpy(&self.below[element * self.words], <char*>packed, 8 * self.words)
        self.related = self.below
        for element in range(self.size):
            PyErr_CheckSignals()
            for other in self.elements(&self.below[element * self.words]):
                self.related[other * self.words + (element >> 6)] |= bit(element)
        self.primes, self.budget = {}, budget

    def count(self, subset):
        """The number of orders of the subset that agree with the partial order."""
        whole = self.factorise(self.pack(subset))
        cdef list pending = [(prime, None) for prime in whole[1]]
        while pending:  # a stack, since the recursion is as deep as the set is large
            PyErr_CheckSignals()
            prime, terms = pending.pop()
            if terms is not None:
                self.primes[prime] = sum([self.evaluate(term) for term in terms])
            elif prime not in self.primes:
                terms = self.without_each_first(prime)
                pending.append((prime, terms))
                for _, primes in terms:
                    pending.extend([(part, None) for part in primes if part not in self.primes])
        return self.evaluate(whole)

    def parts(self, subset, bint in_series):
        parts = self.components(self.pack(subset), ~<uint64_t>0 if in_series else 0)
        return [int.from_bytes(part, "little") for part in parts]

    cdef bytes pack(self, subset):
        return subset.to_bytes(8 * self.words, "little")

    cdef bytes as_bytes(self, const uint64_t* bits):
        return (<const char*>bits)[:8 * self.words]

    cdef vector[int] elements(self, const uint64_t* bits) except *:
        cdef vector[int] found
        cdef int word
        cdef uint64_t rest
        for word in range(self.words):
            rest = bits[word]
            while rest:
                found.push_back(64 * word + lowest_bit(rest))
                rest &= rest - 1
        return found

    cdef int length(self, bytes subset) noexcept:
        cdef int word, total = 0
        for word in range(self.words):
            total += count_bits((<uint64_t*><char*>subset)[word])
        return total

    cdef object evaluate(self, tuple term):
        value, primes = term
        for prime in <list>primes:
            value = value * self.primes[prime]
        return value

    cdef list without_each_first(self, bytes prime):
        cdef vector[uint64_t] bits
        cdef int element, word
        cdef uint64_t before
        cdef list terms = []
        bits.assign(<uint64_t*><char*>prime, <uint64_t*><char*>prime + self.words)
        cdef vector[int] members = self.elements(bits.data())
        for element in members:
            before = 0
            for word in range(self.words):
                before |= self.below[element * self.words + word] & bits[word]
            if before:
                continue
            PyErr_CheckSignals()
            # Larger sets cost more, so that a budget is a time whatever the size.
            self.budget.steps -= 1 + members.size() * (self.words + 3) // 256
            if self.budget.steps < 0:
                raise OverflowError
            bits[element >> 6] ^= bit(element)
            terms.append(self.factorise(self.as_bytes(bits.data())))
            bits[element >> 6] ^= bit(element)
        return terms

    cdef tuple factorise(self, bytes subset):
        """(factor, primes): the count is the factor times the counts of the primes."""
        cdef list pending = [subset], primes = [], parts
        cdef int left, length
        factor = one
        while pending:
            subset = pending.pop()
            left = self.length(subset)
            if left <= 1:
                continue
            if subset in self.primes:
                primes.append(subset)
                continue
            parts = self.components(subset, 0)
            if len(parts) > 1:
                for part in parts[1:]:
                    length = self.length(part)
                    factor = factor * (left if length == 1 else comb(left, length))
                    left -= length
            else:
                parts = self.components(subset, ~<uint64_t>0)
            (pending if len(parts) > 1 else primes).extend(parts)
        return factor, primes

    cdef list components(self, bytes subset, uint64_t flip):
        """The components under "is related to"; with all bits flipped, under "is not"."""
        cdef vector[uint64_t] space
        cdef vector[int] stack
        space.resize(2 * self.words)
        stack.reserve(self.size)
        cdef uint64_t* unseen = space.data()
        cdef uint64_t* part = unseen + self.words
        cdef uint64_t reached
        cdef int start, word, element
        cdef list parts = []
        PyErr_CheckSignals()
        memcpy(unseen, <char*>subset, 8 * self.words)
        for start in range(self.words):
            while unseen[start]:
                for word in range(self.words):
                    part[word] = 0
                element = 64 * start + lowest_bit(unseen[start])
                unseen[start] ^= bit(element)
                stack.push_back(element)
                while not stack.empty():
                    element = stack.back()
                    stack.pop_back()
                    part[element >> 6] |= bit(element)
                    for word in range(start, self.words):
                        reached = (self.related[element * self.words + word] ^ flip) & unseen[word]
                        unseen[word] ^= reached
                        while reached:
                            stack.push_back(64 * word + lowest_bit(reached))
                            reached &= reached - 1
                parts.append(self.as_bytes(part))
        return parts
