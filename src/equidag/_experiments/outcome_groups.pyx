"""All outcomes of a target, in groups that leave equally many members.

This is `_shares/parent_sets.py` for a component with no known arc. A group is a size and a bit
for each entry and each node that the two sums of `Outcomes` run over. The subsets of a clique are
built up one kind of member at a time, and merged where they fall into one group.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from equidag._structure.ascending cimport rank_in
from equidag._structure.records cimport Records
from equidag._structure.words cimport bit, count_bits, lowest_bit, poll
from .outcomes cimport Outcomes

from math import comb

# The first word of a group is twice its size, plus this if no higher clique holds it.
cdef enum:
    IS_NEW = 1


@cython.final
cdef class OutcomeGroups:
    """`items` has the `entry_count` entries and then the nodes that the bits stand for."""
    cdef Outcomes outcomes
    cdef Records kinds, groups, spare
    cdef vector[int] items, kind_sizes
    cdef int entry_count, words
    cdef int64_t steps_left
    #: The number of sets in each group; None while only the steps are counted.
    cdef list sets

    def __init__(self, Outcomes outcomes not None):
        self.outcomes = outcomes
        self.kinds, self.groups, self.spare = Records(), Records(), Records()

    def steps(self, int target, int64_t enough):
        """What `sizes` will take, from the bits alone. The count ends once it is above `enough`."""
        self.steps_left = enough
        self.go_through(target, None)
        return enough - self.steps_left

    def sizes(self, int target):
        """For each number of members of the component, how many outcomes leave so many."""
        cdef dict sizes = {}
        self.steps_left = 1LL << 62
        self.go_through(target, sizes)
        return sizes

    cdef inline bint spend(self, int64_t steps) noexcept:
        self.steps_left -= steps
        return self.steps_left >= 0

    cdef int go_through(self, int target, dict sizes) except -1:
        cdef int clique, kind
        self.outcomes.focus(target)
        for clique in self.outcomes.holders:
            if not self.outcomes.tree.is_clique(clique):
                continue
            PyErr_CheckSignals()
            self.list_items(clique)
            if not self.spend((<int64_t>self.items.size() - 1) * self.width(clique) // 8):
                return 0
            self.sort_into_kinds(clique)
            self.start(clique)
            self.sets = None if sizes is None else [1]
            for kind in range(self.kinds.count):
                if not self.spend(<int64_t>self.groups.count * (self.kind_sizes[kind] + 1)):
                    return 0
                self.extend(kind)
            self.finish(sizes)
        return 0

    cdef inline int width(self, int node) noexcept:
        return self.outcomes.tree.width[node]

    cdef inline const int* members(self, int node) noexcept:
        return self.outcomes.tree.members(node)

    cdef int list_items(self, int clique) except -1:
        """A set that is new in the clique has one of its last places, which the clique brought."""
        cdef Outcomes outcomes = self.outcomes
        cdef int entry, node, above = outcomes.tree.parent[clique]
        cdef int first = self.members(clique)[self.width(above) if above >= 0 else 0], found
        cdef int at = outcomes.index_of[clique], end = outcomes.after[at]
        self.items.clear()
        for entry in outcomes.entries_at.row(clique)[:outcomes.entries_at.length(clique)]:
            if not outcomes.holds(outcomes.stem_of[entry]):
                self.items.push_back(entry)
        self.entry_count = self.items.size()
        while at < end:
            node = outcomes.holders[at]
            found = rank_in(self.members(node), self.width(node), first)
            if found < self.width(node) and outcomes.tree.home[self.members(node)[found]] == clique:
                self.items.push_back(node)
                at += 1
            else:
                at = outcomes.after[at]
        self.words = 1 + (self.items.size() + 63) // 64
        return 0

    cdef int sort_into_kinds(self, int clique) except -1:
        """A kind has the bits of the stems and the nodes that hold its members."""
        cdef vector[uint64_t] rows
        cdef const int* members = self.members(clique)
        cdef int item, node, place, at, kind, width = self.width(clique)
        rows.resize(<size_t>width * self.words)
        for item in range(<int>self.items.size()):
            node = self.items[item]
            if item < self.entry_count:
                node = self.outcomes.stem_of[node]
            if node < 0:
                continue
            at = 0
            for place in self.members(node)[:self.width(node)]:
                while at < width and members[at] < place:
                    at += 1
                if at < width and members[at] == place:
                    rows[<size_t>at * self.words + 1 + (item >> 6)] |= bit(item)
        self.kinds.reset(self.words)
        self.kind_sizes.clear()
        for at in range(width):
            if members[at] != self.outcomes.target:
                rows[<size_t>at * self.words] = self.outcomes.tree.home[members[at]] == clique
                kind = self.kinds.add(&rows[<size_t>at * self.words])
                self.kind_sizes.resize(self.kinds.count)
                self.kind_sizes[kind] += 1
        return 0

    cdef int start(self, int clique) except -1:
        cdef vector[uint64_t] group
        cdef int item
        group.resize(self.words)
        group[0] = self.outcomes.tree.home[self.outcomes.target] == clique
        for item in range(<int>self.items.size()):
            group[1 + (item >> 6)] |= bit(item)
        self.groups.reset(self.words)
        return self.groups.add(group.data())

    cdef int extend(self, int kind) except -1:
        """Each group with none, one, ... or all of the members of a kind added."""
        cdef vector[uint64_t] if_any, unless_all, grown
        cdef const uint64_t* bits = self.kinds.row(kind)
        cdef const uint64_t* group
        cdef int index, taken, word, added, alike = self.kind_sizes[kind]
        cdef uint64_t of_entries
        cdef list sets = self.sets, ways = None
        grown.resize(self.words)
        for word in range(self.words):
            index = self.entry_count - 64 * (word - 1)
            of_entries = 0 if index <= 0 else ~<uint64_t>0 if index >= 64 else bit(index) - 1
            if_any.push_back(bits[word] | of_entries)
            unless_all.push_back(~(bits[word] & of_entries))
        if sets is not None:
            self.sets, ways = [], [comb(alike, taken) for taken in range(alike + 1)]
        self.groups, self.spare = self.spare, self.groups
        self.groups.reset(self.words)
        for index in range(self.spare.count):
            poll(index)
            group = self.spare.row(index)
            for taken in range(alike + 1):
                grown[0] = (group[0] + 2 * taken) | (bits[0] if taken else 0)
                for word in range(1, self.words):
                    grown[word] = group[word] & if_any[word] if taken else group[word]
                    if taken < alike:
                        grown[word] &= unless_all[word]
                added = self.groups.add(grown.data())
                if sets is not None:
                    number = sets[index] * ways[taken] if 0 < taken < alike else sets[index]
                    if added == len(self.sets):
                        self.sets.append(number)
                    else:
                        self.sets[added] += number
        return 0

    cdef int finish(self, dict sizes) except -1:
        cdef const uint64_t* group
        cdef int index, word, item
        cdef uint64_t bits
        for index in range(self.groups.count):
            poll(index)
            group = self.groups.row(index)
            if not group[0] & IS_NEW:
                continue
            if sizes is None:
                self.steps_left += 1
                for word in range(1, self.words):
                    self.steps_left -= count_bits(group[word])
                continue
            self.outcomes.entries.clear()
            self.outcomes.nodes.clear()
            for word in range(1, self.words):
                bits = group[word]
                while bits:
                    item = 64 * (word - 1) + lowest_bit(bits)
                    bits &= bits - 1
                    if item < self.entry_count:
                        self.outcomes.entries.push_back(self.items[item])
                    else:
                        self.outcomes.nodes.push_back(self.items[item])
            members = self.outcomes.members(group[0] >> 1)
            sizes[members] = sizes.get(members, 0) + self.sets[index]
        return 0
