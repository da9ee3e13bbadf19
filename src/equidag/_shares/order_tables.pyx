"""How often one element comes before another, over the linear extensions of a partial order.

This follows their count. A set splits in two, in series or in parallel; one that does not split is
a mixture, over the element that comes first, of smaller sets. The *reach* of a set is the share of
the orders in which it comes up. Two elements are settled where one of them comes first, or where
they part in parallel. There the answer follows from a table of the place that each has in its own
part, and those tables are built from the smallest sets up.

Only sums, products and quotients occur, so the same pass serves floats and residues.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport exp, log
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from equidag._members.linear_extensions cimport Poset, Scratch
from equidag._structure.records cimport Records
from equidag._structure.rows cimport Rows, empty_rows
from equidag._structure.words cimport bit, poll

ctypedef fused number:
    double
    uint64_t

cdef enum:
    SINGLE, SERIES, PARALLEL, PRIME


@cython.final
cdef class Splits:
    """All the sets that come up, as *nodes*; the whole is node 0. Finding them is charged to the
    allowance, and shows what a pass will take: so many `operations`, and so many `cells` at once.
    """

    cdef Poset poset
    cdef Records sets
    cdef Rows parts
    cdef vector[char] kind
    cdef vector[int] size
    #: Each node after its parts.
    cdef vector[int] upward
    #: How many nodes need the table of each.
    cdef vector[int] users
    cdef readonly double operations, cells

    def __init__(self, Poset poset not None, subset, allowance):
        cdef Scratch scratch
        cdef int node = 0
        cdef int64_t spent = 0, left = allowance.left
        self.poset, self.sets, self.parts = poset, Records(poset.words), empty_rows(0)
        self.sets.add(poset.pack(subset).data())
        while node < self.sets.count and spent <= left:
            PyErr_CheckSignals()
            if self.split(node, &scratch) == PRIME:
                spent += self.parts.length(node) * poset.steps(self.size[node])
            node += 1
        allowance.spend(spent)
        self.sort_nodes()
        self.foresee()

    cdef int split(self, int node, Scratch* scratch) except -1:
        cdef Poset poset = self.poset
        cdef int element, kind
        scratch.rest.assign(self.sets.row(node), self.sets.row(node + 1))
        cdef uint64_t* whole = scratch.rest.data()
        self.size.push_back(poset.length(whole))
        scratch.pending.clear()
        if self.size[node] <= 1:
            kind = SINGLE
        elif poset.components(whole, False, scratch.pending, scratch):
            kind = PARALLEL
        else:
            kind = SERIES if poset.components(whole, True, scratch.pending, scratch) else PRIME
        if kind == PRIME:
            poset.elements(whole, scratch.members)
            for element in scratch.members:
                if poset.is_first(element, whole):
                    whole[element >> 6] ^= bit(element)
                    self.parts.items.push_back(self.sets.add(whole))
                    whole[element >> 6] ^= bit(element)
        elif kind != SINGLE:
            self.halve(self.size[node], kind == SERIES, scratch)
        self.kind.push_back(kind)
        self.parts.start.push_back(self.parts.items.size())
        return kind

    cdef int halve(self, int size, bint in_series, Scratch* scratch) except -1:
        """Make two of the pending parts: the earliest or else the largest, and the others."""
        cdef Poset poset = self.poset
        cdef vector[pair[int, int]] ranked
        cdef int words = poset.words, index, word, key, taken = 0
        cdef const uint64_t* part
        for index in range(<int>scratch.pending.size() // words):
            part = &scratch.pending[index * words]
            key = -poset.length(part)
            if in_series:
                poset.elements(part, scratch.members)
                for word in range(words):
                    scratch.space[word] = (
                        poset.below[<size_t>scratch.members[0] * words + word] & scratch.rest[word]
                    )
                key = poset.length(scratch.space.data())
            ranked.push_back(pair[int, int](key, index))
        sort(ranked.begin(), ranked.end())
        scratch.space.assign(words, 0)
        for index in range(<int>ranked.size() - 1):
            part = &scratch.pending[ranked[index].second * words]
            for word in range(words):
                scratch.space[word] |= part[word]
                scratch.rest[word] ^= part[word]
            taken += poset.length(part)
            if 2 * taken >= size:
                break
        self.parts.items.push_back(self.sets.add(scratch.space.data()))
        self.parts.items.push_back(self.sets.add(scratch.rest.data()))
        return 0

    cdef int sort_nodes(self) except -1:
        """The primes by size, and each other node just before it is needed, to save memory."""
        cdef vector[pair[int, int]] primes
        cdef vector[int] stack, tried
        cdef int node, part
        tried.resize(self.sets.count)
        for node in range(self.sets.count):
            if self.kind[node] == PRIME or node == 0:
                primes.push_back(pair[int, int](self.size[node], node))
        sort(primes.begin(), primes.end())
        for node in range(<int>primes.size()):
            poll(node)
            stack.push_back(primes[node].second)
            while not stack.empty():
                part = stack.back()
                tried[part] += 1
                if tried[part] <= self.parts.length(part):
                    stack.push_back(self.parts.row(part)[tried[part] - 1])
                    continue
                stack.pop_back()
                if tried[part] == self.parts.length(part) + 1:
                    self.upward.push_back(part)
        return 0

    cdef inline bint needs_tables(self, int node) noexcept:
        return self.users[node] or self.kind[node] == PARALLEL

    cdef int foresee(self) except -1:
        cdef int at, node, part
        cdef double held = 0, size, other
        self.users.resize(self.sets.count)
        for at in range(self.sets.count - 1, -1, -1):
            node = self.upward[at]
            for part in self.parts.row(node)[:self.parts.length(node)]:
                self.users[part] += self.needs_tables(node)
        cdef vector[int] waiting = self.users
        for node in self.upward:
            held += <double>self.size[node] ** 2 if self.users[node] else 0
            self.cells = max(self.cells, held)
            for part in self.parts.row(node)[:self.parts.length(node)]:
                size = self.size[part]
                other = self.size[node] - size if self.kind[node] == PARALLEL else 0
                self.operations += 20 * size
                if self.needs_tables(node):
                    self.operations += size * size * (1 + 2 * other)
                    waiting[part] -= 1
                    held -= 0 if waiting[part] else size * size
        return 0

    def add_before(self, number[:, ::1] before, uint64_t modulus):
        """Add to [i, j] the share in which element i comes before j, unless the two are related.

        Floats take the modulus 0. For residues it is a prime above the size, and that many products
        must fit a word. False if the prime divides a count, and so cannot be used.
        """
        cdef vector[number] reach, shares, inverses
        cdef vector[number] passed[2]
        cdef vector[vector[number]] tables
        cdef vector[int] waiting = self.users, row_of, members
        cdef vector[int] own[2]
        cdef int node, part, index, at, size, first
        cdef number weight
        cdef number* table
        if before.shape[0] != self.poset.size or before.shape[1] != self.poset.size:
            raise ValueError
        for at in range(self.size[0] + 1):
            inverses.push_back(inverse(<number>max(at, 1), modulus))
        if not first_shares(self, shares, inverses, modulus):
            return False
        reach.resize(self.sets.count)
        reach[0] = 1
        for index in range(self.sets.count - 1, -1, -1):
            node = self.upward[index]
            for at in range(self.parts.start[node], self.parts.start[node + 1]):
                part = self.parts.items[at]
                reach[part] = cut(reach[part] + reach[node] * shares[at], modulus)

        tables.resize(self.sets.count)
        row_of.resize(self.poset.size)
        for node in self.upward:
            PyErr_CheckSignals()
            size = self.size[node]
            table = NULL
            self.poset.elements(self.sets.row(node), members)
            for at in range(size):
                row_of[members[at]] = at
            if self.users[node]:
                tables[node].resize(<size_t>size * size)
                table = tables[node].data()
                table[0] = self.kind[node] == SINGLE
            if self.kind[node] == PARALLEL:
                interleave(self.size[self.parts.row(node)[0]], size, inverses, passed, modulus)
            for index in range(self.parts.length(node)):
                part = self.parts.row(node)[index]
                weight = shares[self.parts.start[node] + index]
                self.poset.elements(self.sets.row(part), own[index & 1])
                if self.kind[node] == PRIME:
                    first = missing(members, own[index & 1])
                    add_first(&before[first, 0], own[index & 1], reach[node] * weight, modulus)
                    if table:
                        table[<size_t>row_of[first] * size] = weight
                        add_shifted(table + 1, size, row_of, own[index & 1], tables[part], weight)
                elif table and self.kind[node] == SERIES:
                    at = size - self.size[part] if index else 0
                    add_shifted(table + at, size, row_of, own[index], tables[part], weight)
                elif table:
                    add_spread(table, size, row_of, own[index], tables[part], passed[index])
            if self.kind[node] == PARALLEL:
                add_across(
                    &before[0, 0], self.poset.size, reach[node], own,
                    tables[self.parts.row(node)[0]], tables[self.parts.row(node)[1]],
                    passed[0], modulus,
                )
            if number is not double:
                for at in range(<int>tables[node].size()):
                    table[at] %= modulus
            for part in self.parts.row(node)[:self.parts.length(node) * self.needs_tables(node)]:
                waiting[part] -= 1
                if not waiting[part]:
                    tables[part].clear()
                    tables[part].shrink_to_fit()
        return True


cdef inline number cut(number value, uint64_t modulus) noexcept:
    if number is double:
        return value
    else:
        return value % modulus


cdef number inverse(number value, uint64_t modulus) noexcept:
    cdef uint64_t exponent = modulus - 2, power = 1
    if number is double:
        return 1 / value
    else:
        while exponent:  # by Fermat's little theorem
            if exponent & 1:
                power = power * value % modulus
            value, exponent = value * value % modulus, exponent >> 1
        return power


cdef bint first_shares(
    Splits splits, vector[number]& shares, vector[number]& inverses, uint64_t modulus
) except -1:
    """For each part of a prime, its share of the prime's orders; 1 for other parts.

    A node's *volume* is its count over the factorial of its size. Floats hold the logarithm.
    """
    cdef vector[number] volume
    cdef Rows parts = splits.parts
    cdef int node, at, size, first
    cdef number total, scale, of_one = 0 if number is double else 1
    volume.assign(splits.sets.count, of_one)
    shares.assign(parts.items.size(), 1)
    for node in splits.upward:
        poll(node)
        size, total = splits.size[node], 0
        if splits.kind[node] == PRIME:
            scale = volume[parts.row(node)[0]]
            for at in range(parts.start[node], parts.start[node + 1]):
                if number is double:  # the counts of two parts differ by less than their size
                    shares[at] = exp(volume[parts.items[at]] - scale)
                else:
                    shares[at] = volume[parts.items[at]]
                total = cut(total + shares[at], modulus)
            if total == 0:
                return False
            if number is double:
                volume[node] = scale + log(total / size)
            else:
                volume[node] = total * inverses[size] % modulus
            total = inverse(total, modulus)
            for at in range(parts.start[node], parts.start[node + 1]):
                shares[at] = cut(shares[at] * total, modulus)
        elif splits.kind[node] != SINGLE:
            first = splits.size[parts.row(node)[0]]
            if number is double:
                volume[node] = volume[parts.row(node)[0]] + volume[parts.row(node)[1]]
            else:
                volume[node] = volume[parts.row(node)[0]] * volume[parts.row(node)[1]] % modulus
            for at in range(min(first, size - first) if splits.kind[node] == SERIES else 0):
                scale = cut((at + 1) * inverses[size - at], modulus)
                if number is double:
                    volume[node] += log(scale)
                else:
                    volume[node] = volume[node] * scale % modulus
    return True


cdef int interleave(
    int one, int size, vector[number]& inverses, vector[number]* passed, uint64_t modulus
) except -1:
    """For each of two sequences, the share in which j of the others precede its item i, at
    [j, i]. The first has `one` of all `size` items.
    """
    cdef int other = size - one, i, j
    cdef number each, by_one, by_other
    passed[0].resize(<size_t>one * (other + 1))
    passed[1].resize(<size_t>other * (one + 1))
    for j in range(other + 1):
        for i in range(one + (j < other)):
            by_one = passed[0][<size_t>j * one + i - 1] if i else <number>(j == 0)
            by_other = passed[1][<size_t>i * other + j - 1] if j else <number>0
            each = cut((by_one + by_other) * inverses[size - i - j], modulus)
            if i < one:
                passed[0][<size_t>j * one + i] = cut(each * (one - i), modulus)
            if j < other:
                passed[1][<size_t>i * other + j] = cut(each * (other - j), modulus)
    return 0


cdef inline int missing(const vector[int]& whole, const vector[int]& rest) noexcept:
    cdef size_t at = 0
    while at < rest.size() and whole[at] == rest[at]:
        at += 1
    return whole[at]


cdef inline void add_first(
    number* row, const vector[int]& others, number share, uint64_t modulus
) noexcept:
    cdef size_t at
    for at in range(others.size()):
        row[others[at]] = cut(row[others[at]] + share, modulus)


cdef inline void add_times(number* sums, const number* terms, int count, number factor) noexcept:
    cdef int at
    for at in range(count):
        sums[at] += terms[at] * factor


cdef inline void add_shifted(
    number* table, size_t size, const vector[int]& row_of, const vector[int]& members,
    vector[number]& places, number weight,
) noexcept:
    cdef size_t row, count = members.size()
    for row in range(count):
        add_times(table + row_of[members[row]] * size, &places[row * count], count, weight)


cdef int add_spread(
    number* table, size_t size, const vector[int]& row_of, const vector[int]& members,
    vector[number]& places, vector[number]& passed,
) except -1:
    """From the places within one of two parallel parts to those among all."""
    cdef size_t row, others, at, count = members.size()
    cdef number* sums
    cdef const number* own
    cdef const number* shares
    for row in range(count):
        poll(row)
        own = &places[row * count]
        for others in range(size - count + 1):
            sums, shares = table + row_of[members[row]] * size + others, &passed[others * count]
            for at in range(count):
                sums[at] += own[at] * shares[at]
    return 0


cdef int add_across(
    number* before, size_t width, number reach, const vector[int]* members,
    vector[number]& places, vector[number]& other_places, vector[number]& passed, uint64_t modulus,
) except -1:
    """The pairs across two parallel parts. `passed` is that of the first, and is used up."""
    cdef size_t one = members[0].size(), other = members[1].size(), row, column, at
    cdef vector[number] ahead
    cdef number share
    cdef number* cell
    for at in range(one, one * other):  # now: at most j of the others precede item i
        passed[at] = cut(passed[at] + passed[at - one], modulus)
    ahead.resize(other)
    for row in range(one):
        poll(row)
        for column in range(other):
            ahead[column] = cut(dot(&places[row * one], &passed[column * one], one), modulus)
        for column in range(other):
            share = cut(dot(ahead.data(), &other_places[column * other], other), modulus)
            cell = before + members[0][row] * width + members[1][column]
            cell[0] = cut(cell[0] + reach * share, modulus)
            cell = before + members[1][column] * width + members[0][row]
            cell[0] = cut(cell[0] + reach * (modulus + 1 - share), modulus)
    return 0


cdef inline number dot(const number* one, const number* other, size_t count) noexcept:
    cdef number even = 0, odd = 0
    cdef size_t at
    for at in range(count // 2):
        even += one[2 * at] * other[2 * at]
        odd += one[2 * at + 1] * other[2 * at + 1]
    return even + odd + (one[count - 1] * other[count - 1] if count & 1 else <number>0)
