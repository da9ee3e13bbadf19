"""The families that a search has met, each rated once, and the greedy walk among them.

A family has *links* to those with one parent more or less: first one for each parent, and then one
for each *helper*, a node that it would pay to add or to drop, the best first. The helpers are
chosen among all nodes, so the list serves under every order, and a refit only follows links.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport uint8_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from .scorers cimport Scorer


cdef inline uint64_t _mixed(uint64_t key, int vertex) noexcept:
    key = (key + vertex + 1) * 0x9E3779B97F4A7C15ULL
    return key ^ (key >> 29)


@cython.final
cdef class FamilyTable:
    def __init__(self, Scorer scorer, rules, double tolerance, size_t memory):
        """`rules[node, other]` says if the other is FORBIDDEN, ALLOWED or REQUIRED as a parent.

        Scores within `tolerance` are equal. Past `memory` bytes, it `is_full`.
        """
        self.scorer, self.rules, self.tolerance = scorer, rules, tolerance
        self.room = self.memory = memory
        self.gains.resize(scorer.size)
        self.rehash(1024)

    cdef int least(self, int node) except -1:
        """The family with just the required parents."""
        cdef int other
        self.parents.clear()
        for other in range(self.scorer.size):
            if self.rules[node, other] == REQUIRED:
                self.parents.push_back(other)
        return self.found(node)

    cdef int toggled(self, int family, int other) except -1:
        """With one parent more, or without it if it is one."""
        cdef Link* link = self.parents_of(family)
        cdef Link* end = self.helpers_of(family)
        self.parents.clear()
        while link < end and link.other < other:
            self.parents.push_back(link.other)
            link += 1
        if link < end and link.other == other:
            link += 1
        else:
            self.parents.push_back(other)
        while link < end:
            self.parents.push_back(link.other)
            link += 1
        return self.found(self.items[family].node)

    cdef int without(self, int family, int parent) except -1:
        """The same family, if that node is no parent."""
        cdef size_t at = self.items[family].first, end = at + self.items[family].parent_count
        cdef int smaller
        while at < end and self.links[at].other != parent:
            at += 1
        if at == end:
            return family
        if self.links[at].leads_to < 0:
            smaller = self.toggled(family, parent)
            self.links[at].leads_to = smaller
        return self.links[at].leads_to

    cdef int refitted(self, int family, const int* place, int bound) except -1:
        """Follow the best helper until none is left, among the nodes placed before `bound`."""
        cdef size_t at = self.items[family].first + self.items[family].parent_count
        cdef size_t end = self.items[family].first + self.items[family].link_count
        cdef int better
        while at < end:
            if place[self.links[at].other] >= bound:
                at += 1
                continue
            better = self.links[at].leads_to
            if better < 0:
                better = self.toggled(family, self.links[at].other)
                self.links[at].leads_to = better
            # Among dependent columns a promised gain may be none, and the walk must end.
            if self.score(better) <= self.score(family):
                at += 1
                continue
            family = better
            at = self.items[family].first + self.items[family].parent_count
            end = self.items[family].first + self.items[family].link_count
        return family

    cdef vector[Choice] best_within(self, int node) except *:
        """For each set of nodes, as bits: the best score of parents within it, and their bits."""
        cdef int size = self.scorer.size, nodes, other, count
        cdef vector[Choice] best = vector[Choice](1 << size, Choice(-INFINITY, 0))
        cdef bint is_allowed
        for nodes in range(1 << size):
            PyErr_CheckSignals()
            self.choose(nodes)
            is_allowed, count = True, self.parents.size()
            for other in range(size):
                is_allowed &= self.rules[node, other] != (
                    FORBIDDEN if nodes >> other & 1 else REQUIRED
                )
            if is_allowed and self.scorer.admits(node, self.parents.data(), count):
                best[nodes] = Choice(
                    self.scorer.rate(node, self.parents.data(), count, NULL), nodes
                )
            # Of equal families, the smaller is taken.
            for other in self.parents:
                if best[nodes ^ (1 << other)].first > best[nodes].first - self.tolerance:
                    best[nodes] = best[nodes ^ (1 << other)]
        return best

    cdef int choose(self, int nodes) except -1:
        """Make these bits the `parents`."""
        cdef int other
        self.parents.clear()
        for other in range(self.scorer.size):
            if nodes >> other & 1:
                self.parents.push_back(other)
        return 0

    cdef int found(self, int node) except -1:
        """The node's family with the ascending `parents`."""
        cdef uint64_t key = _mixed(0, node)
        cdef int count = self.parents.size(), at, family
        cdef Link* links
        for at in range(count):
            key = _mixed(key, self.parents[at])
        cdef size_t mask = self.slots.size() - 1, slot = key & mask
        while self.slots[slot] >= 0:
            family = self.slots[slot]
            if self.items[family].key == key and self.items[family].node == node:
                links, at = self.parents_of(family), 0
                if self.items[family].parent_count == count:
                    while at < count and links[at].other == self.parents[at]:
                        at += 1
                    if at == count:
                        return family
            slot = (slot + 1) & mask
        family = self.added(node, key)
        self.slots[slot] = family
        if 2 * self.items.size() > self.slots.size():
            self.rehash(2 * self.slots.size())
        return family

    cdef int added(self, int node, uint64_t key) except -1:
        cdef int other, count = self.parents.size()
        cdef const uint8_t* rules = &self.rules[node, 0]
        cdef double* gains = self.gains.data()
        cdef pair[double, int] helper
        PyErr_CheckSignals()
        cdef double score = self.scorer.rate(node, self.parents.data(), count, gains)
        self.ranked.clear()
        for other in range(self.scorer.size):
            if gains[other] > self.tolerance and rules[other] == ALLOWED:
                self.ranked.push_back(pair[double, int](-gains[other], other))
        sort(self.ranked.begin(), self.ranked.end())
        cdef int length = count + self.ranked.size()
        self.items.push_back(
            Family(score, key, self.links.size(), node, count, length, self.scorer.is_determined)
        )
        for other in self.parents:
            self.links.push_back(Link(other, -1))
        for helper in self.ranked:
            self.links.push_back(Link(helper.second, -1))
        return self.items.size() - 1

    cdef int rehash(self, size_t slots) except -1:
        cdef int family
        cdef size_t slot
        self.slots.assign(slots, -1)
        for family in range(<int>self.items.size()):
            slot = self.items[family].key & (slots - 1)
            while self.slots[slot] >= 0:
                slot = (slot + 1) & (slots - 1)
            self.slots[slot] = family
        return 0

    cdef int keep_only(self, vector[int]& held) except -1:
        """Forget all other families, and renumber these. That changes no later result."""
        cdef vector[int] number = vector[int](self.items.size(), -1)
        cdef int family, count = 0
        cdef size_t at, used = 0, first
        for family in held:
            number[family] = 0
        for family in range(<int>self.items.size()):
            if number[family] < 0:
                continue
            first = self.items[family].first
            self.items[count] = self.items[family]
            self.items[count].first = used
            for at in range(first, first + self.items[count].link_count):
                self.links[used] = Link(self.links[at].other, -1)
                used += 1
            number[family] = count
            count += 1
        for at in range(held.size()):
            held[at] = number[held[at]]
        self.items.resize(count)
        self.links.resize(used)
        self.rehash(self.slots.size())
        self.room = self.size_in_bytes() + self.memory
        return 0
