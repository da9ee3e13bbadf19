"""Counting the linear extensions of a partial order: the one exponential step."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from equidag._structure.records cimport Records
from equidag._structure.words cimport bit, lowest_bit, poll

from math import comb

# A *recipe* is a sum of products. Its factors are the count of a prime, written as the prime's
# number, and the ways to choose k of n, written as -n, k.
cdef enum:
    END_OF_PRODUCT = -1

# A prime whose recipe begins at `start`; the primes before `checked` are counted.
cdef struct Unfinished:
    int prime
    size_t start, checked


@cython.final
cdef class Poset:
    """A set splits into parts in parallel, whose orders interleave freely, or in series. What
    splits no further is *prime*: its count is a sum over the element that comes first, and is kept.

    Sets are bit sets: Python ints outside, words inside.
    """

    def __init__(self, list below):
        """`below[i]` is the set of all elements that must precede i."""
        cdef vector[uint64_t] row
        cdef vector[int] earlier
        cdef int element, other
        self.size, self.words = len(below), len(below) // 64 + 1
        for before in below:
            row = self.pack(before)
            self.below.insert(self.below.end(), row.begin(), row.end())
        self.related = self.below
        for element in range(self.size):
            PyErr_CheckSignals()
            self.elements(&self.below[<size_t>element * self.words], earlier)
            for other in earlier:
                self.related[<size_t>other * self.words + (element >> 6)] |= bit(element)
        self.primes, self.counts = Records(self.words), []

    def reversed(self):
        cdef Poset other = Poset([])
        cdef size_t at
        other.size, other.words, other.related = self.size, self.words, self.related
        other.primes = Records(self.words)
        for at in range(self.below.size()):
            other.below.push_back(self.related[at] ^ self.below[at])
        return other

    def count(self, subset, allowance):
        """The number of orders of the subset that agree with the partial order."""
        cdef Scratch scratch
        return self.counted(self.pack(subset).data(), &scratch, allowance)

    def order_at(self, subset, number, allowance):
        """The elements in the order with this number, which is that of `pick_orders.Orders`."""
        cdef Scratch scratch
        cdef vector[uint64_t] rest = self.pack(subset)
        cdef vector[int] left, order
        cdef int at
        self.elements(rest.data(), left)
        while not left.empty():
            for at in range(<int>left.size() - 1, -1, -1):
                if self.is_first(left[at], rest.data()):
                    rest[left[at] >> 6] ^= bit(left[at])
                    block = self.counted(rest.data(), &scratch, allowance)
                    if number < block:
                        break
                    number -= block
                    rest[left[at] >> 6] ^= bit(left[at])
            else:
                raise IndexError
            order.push_back(left[at])
            left.erase(left.begin() + at)
        return order

    cdef object counted(self, const uint64_t* subset, Scratch* scratch, allowance):
        cdef vector[Unfinished] stack  # since the recursion is as deep as the set is large
        cdef Unfinished* top
        cdef int64_t spent = 0, left = -1
        cdef int item
        scratch.recipes.clear()
        self.factorise(subset, scratch)
        stack.push_back(Unfinished(-1, 0, 0))
        while True:
            top = &stack.back()
            if top.checked < scratch.recipes.size():
                item = scratch.recipes[top.checked]
                top.checked += 2 if item < END_OF_PRODUCT else 1
                if item >= 0 and self.counts[item] is None:
                    stack.push_back(
                        Unfinished(item, scratch.recipes.size(), scratch.recipes.size())
                    )
                    if left < 0:
                        left = allowance.left
                    spent += self.without_each_first(item, scratch)
                    if spent > left:
                        allowance.spend(spent)
                continue
            total = self.evaluate(scratch.recipes, top.start)
            if top.prime < 0:
                break
            self.counts[top.prime] = total
            scratch.recipes.resize(top.start)
            stack.pop_back()
        if spent:
            allowance.spend(spent)
        return total

    def beginnings(self, subset, int64_t most):
        """How many parts of the subset can come before all the rest; at most `most`."""
        cdef vector[uint64_t] undecided = self.pack(subset)
        cdef int64_t found = 0
        cdef size_t start, row
        cdef int word, element
        while found < most and not undecided.empty():
            start, element = undecided.size() - self.words, -1
            for word in range(self.words):
                if undecided[start + word]:
                    element = 64 * word + lowest_bit(undecided[start + word])
            if element < 0:
                poll(found)
                found += 1
                undecided.resize(start)
                continue
            # Either the element is in the part, with all before it, or out, with all after it.
            row = <size_t>element * self.words
            undecided[start + (element >> 6)] ^= bit(element)
            undecided.resize(start + 2 * self.words)
            for word in range(self.words):
                undecided[start + self.words + word] = (
                    undecided[start + word] & ~self.below[row + word]
                )
                undecided[start + word] &= ~(self.related[row + word] ^ self.below[row + word])
        return found

    cdef vector[uint64_t] pack(self, subset) except *:
        cdef vector[uint64_t] bits
        if subset >> self.size:
            raise IndexError
        cdef bytes packed = subset.to_bytes(8 * self.words, "little")
        bits.resize(self.words)
        memcpy(bits.data(), <char*>packed, 8 * self.words)
        return bits

    cdef int elements(self, const uint64_t* bits, vector[int]& found) except -1:
        cdef int word
        cdef uint64_t rest
        found.clear()
        for word in range(self.words):
            rest = bits[word]
            while rest:
                found.push_back(64 * word + lowest_bit(rest))
                rest &= rest - 1
        return 0

    cdef object evaluate(self, const vector[int]& recipes, size_t start):
        cdef size_t at = start
        cdef uint64_t factor = 1
        cdef int item, chosen
        total = product = None
        while at < recipes.size():
            item = recipes[at]
            at += 1
            if item >= 0:
                value = self.counts[item]
            elif item == END_OF_PRODUCT:
                if product is None or factor > 1:
                    product = <object>factor if product is None else product * factor
                total = product if total is None else total + product
                product, factor = None, 1
                continue
            else:
                chosen = recipes[at]
                at += 1
                if chosen == 1 and factor < bit(32):
                    factor *= -item
                    continue
                value = comb(-item, chosen)
            product = value if product is None else product * value
        return total

    cdef int64_t without_each_first(self, int prime, Scratch* scratch) except -1:
        """Append the recipe of a prime, and return the steps that this took."""
        cdef int element, products = 0
        scratch.rest.assign(self.primes.row(prime), self.primes.row(prime + 1))
        self.elements(scratch.rest.data(), scratch.members)
        for element in scratch.members:
            if self.is_first(element, scratch.rest.data()):
                scratch.rest[element >> 6] ^= bit(element)
                self.factorise(scratch.rest.data(), scratch)
                scratch.rest[element >> 6] ^= bit(element)
                products += 1
        return products * self.steps(scratch.members.size())

    cdef int factorise(self, const uint64_t* subset, Scratch* scratch) except -1:
        """Append the product that counts a set."""
        cdef vector[uint64_t]* pending = &scratch.pending
        cdef int left, length, prime, parts, part
        cdef size_t start
        pending.assign(subset, subset + self.words)
        while not pending.empty():
            PyErr_CheckSignals()
            start = pending.size() - self.words
            left = self.length(pending.data() + start)
            prime = self.primes.slot_of(pending.data() + start)[0] if left > 3 else -1
            if left > 1 and prime < 0:
                parts = self.components(pending.data() + start, False, pending[0], scratch)
                for part in range(2, parts + 1):
                    length = self.length(pending.data() + start + part * self.words)
                    scratch.recipes.push_back(-left)
                    scratch.recipes.push_back(min(length, left - length))
                    left -= length
                if not (parts or self.components(&pending.at(start), True, pending[0], scratch)):
                    self.counts.append(None)
                    prime = self.primes.add(pending.data() + start)
            if prime >= 0:
                scratch.recipes.push_back(prime)
            pending.erase(pending.begin() + start, pending.begin() + start + self.words)
        scratch.recipes.push_back(END_OF_PRODUCT)
        return 0

    cdef int components(
        self, const uint64_t* subset, bint in_series, vector[uint64_t]& parts, Scratch* scratch
    ) except -1:
        """Append the parts of a set and return their number; nothing and 0 if it is in one piece.

        They are the components under "is related to" or, in series, under "is not".
        """
        cdef int words = self.words, start, word, at, count = 0
        cdef uint64_t flip = ~<uint64_t>0 if in_series else 0, reached, anyone
        cdef const uint64_t* row
        scratch.space.resize(3 * words)
        cdef uint64_t* unseen = scratch.space.data()
        cdef uint64_t* part = unseen + words
        cdef uint64_t* waiting = part + words
        memcpy(unseen, subset, 8 * words)
        for start in range(words):
            while unseen[start]:
                for word in range(words):
                    part[word] = waiting[word] = 0
                part[start] = waiting[start] = bit(lowest_bit(unseen[start]))
                unseen[start] ^= part[start]
                at, anyone = start, 1
                while anyone and at < words:
                    if not waiting[at]:
                        at += 1
                        continue
                    row = &self.related[<size_t>(64 * at + lowest_bit(waiting[at])) * words]
                    waiting[at] &= waiting[at] - 1
                    at, anyone = start, 0
                    for word in range(start, words):
                        reached = (row[word] ^ flip) & unseen[word]
                        unseen[word] ^= reached
                        waiting[word] |= reached
                        part[word] |= reached
                        anyone |= unseen[word]
                if not (anyone or count):
                    return 0
                parts.insert(parts.end(), part, part + words)
                count += 1
        return count
