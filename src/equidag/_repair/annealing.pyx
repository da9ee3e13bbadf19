"""The search for the DAG nearest to some marks. `marks.pyx` defines the terms.

A run anneals an order of the vertices. Where its DAG differs from the best one so far, the edges
fall into *patches* that share no vertex, and whose costs therefore add. Each patch that is an
improvement is taken over, so a run need not be lucky everywhere at once.

All arithmetic is on integers, so that a seed gives the same result on every platform.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport INT64_MAX, int16_t, int64_t, uint8_t, uint32_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from equidag._structure.rows cimport int_array
from equidag._structure.words cimport poll
from .marks cimport Marks, next_random

cdef enum:
    ENERGIES = 256  # each is 15/16 as likely as the one before; higher ones never occur
    RESPACING = 32  # sweeps after which the keys are spread out again
    MOST_SORTS = 100  # tests for a cycle in one merge
    MOST_TIES = 400
    FEW = 16  # neighbours, which are sorted as they come
    UNHEATED = 64  # the energy of a change outside the spots

ctypedef pair[int64_t, int] Keyed
#: (changed v-structures, reversed arcs), compared in that order.
ctypedef pair[int64_t, int64_t] Cost


cdef struct Tally:
    int inward  # ends at a vertex
    int headed  # those among them


@cython.final
cdef class Dag:
    """Directions for the edges, with the counts that price a change."""

    cdef Marks marks
    cdef vector[int16_t] inward  # after a store to a byte, the compiler would reload every pointer
    cdef vector[Tally] tally

    def __init__(self, Marks marks, const int[::1] order):
        cdef vector[uint8_t] inward = marks.inward_along(order)
        cdef int end
        self.marks = marks
        self.inward.resize(inward.size())
        self.tally.resize(marks.size)
        for end in range(<int>inward.size()):
            self.put(marks.near(end), end, inward[end])

    cdef inline void put(self, int vertex, int end, bint inward) noexcept:
        cdef int step = inward - self.inward[end]
        self.inward[end] = inward
        self.tally[vertex].inward += step
        self.tally[vertex].headed += step * self.marks.headed[end]

    cdef inline int price(self, int vertex, int end) noexcept:
        """What an arrowhead at this end adds to the changed v-structures."""
        cdef int other, inward = 0, headed = 0
        for other in self.marks.listed.row(end)[:self.marks.listed.length(end)]:
            inward += self.inward[other]
            headed += self.inward[other] & self.marks.headed[other]
        if not self.marks.lists_strangers[end]:
            inward = self.tally[vertex].inward - self.inward[end] - inward
            headed = self.tally[vertex].headed - self.inward[end] - headed
        return inward - 2 * headed * self.marks.headed[end]

    cdef Cost flip(self, vector[int]& ends) noexcept:
        """Reverse the edges with these ends, and return what that adds to the cost."""
        cdef Marks marks = self.marks
        cdef Cost change = Cost(0, 0)
        cdef int old, new
        for new in ends:
            if self.inward[new]:
                new = marks.twin[new]
            old = marks.twin[new]
            change.first += self.price(marks.near(new), new) - self.price(marks.near(old), old)
            change.second += marks.reverses(new) - marks.reverses(old)
            self.put(marks.near(old), old, False)
            self.put(marks.near(new), new, True)
        return change


@cython.final
cdef class Annealer:
    """Only the `movable` vertices move; the others keep their order among themselves."""

    #: By how many changed v-structures the best DAG is better than the first.
    cdef readonly int64_t fewer_changes
    cdef Marks marks
    cdef Dag best, trial
    cdef uint64_t random
    cdef vector[int] best_order, movable, next_fixed
    cdef vector[vector[int]] tied
    cdef vector[int64_t] key, energy
    cdef vector[Keyed] around
    cdef uint32_t odds[ENERGIES]

    def __init__(self, Marks marks, const int[::1] order, const uint8_t[::1] movable, seed):
        cdef int at, fixed = -1
        self.marks, self.random = marks, seed
        self.best, self.trial = Dag(marks, order), Dag(marks, order)
        self.key.resize(marks.size)
        self.energy.resize(marks.size + 1)
        self.around.resize(marks.size)
        self.next_fixed.assign(marks.size, -1)
        for at in range(marks.size):
            self.best_order.push_back(order[at])
            if movable[order[at]]:
                self.movable.push_back(order[at])
            else:
                if fixed >= 0:
                    self.next_fixed[fixed] = order[at]
                fixed = order[at]
        if self.movable.empty():
            raise ValueError
        self.odds[0] = 1 << 20
        for at in range(1, ENERGIES):
            self.odds[at] = self.odds[at - 1] * 15 // 16

    def order(self):
        return int_array(self.best_order)

    def run(self, stages, size_t spot=0, const int[::1] start=None):
        """Anneal from the best DAG or, if all vertices are movable, from another `start`.

        A stage is (sweeps, energy of a change, energy of a reversal). With a `spot`, only
        scattered groups of so many vertices are heated.
        """
        cdef int sweeps, per_change, per_reversal, vertex, done = 0
        cdef vector[uint8_t] heated = self.spots(spot)
        cdef vector[int] order
        if start is None:
            self.trial.inward, self.trial.tally = self.best.inward, self.best.tally
            self.space(self.best_order.data())
        else:
            self.trial = Dag(self.marks, start)
            self.space(&start[0])
        for sweeps, per_change, per_reversal in stages:
            for _ in range(sweeps):
                PyErr_CheckSignals()
                for vertex in self.movable:
                    poll(vertex)
                    if heated[vertex] or per_change >= UNHEATED:
                        self.move(vertex, per_change, per_reversal)
                    elif done & 1:  # enough to make way for the spots
                        self.move(vertex, UNHEATED, 0)
                done += 1
                if done % RESPACING == 0:
                    order = self.trial_order()
                    self.space(order.data())
        self.merge()

    def ties(self):
        """The orders of DAGs with as few changes as the best, each one patch away from it."""
        cdef vector[int] order
        cdef size_t at
        cdef bint found
        for at in range(self.tied.size()):
            PyErr_CheckSignals()
            found = self.best.flip(self.tied[at]).first == 0 and self.sort_best(order)
            self.best.flip(self.tied[at])
            if found:
                yield int_array(order)

    cdef vector[uint8_t] spots(self, size_t size) except *:
        """Connected groups around random vertices, a quarter of all. For size 0, all."""
        cdef vector[uint8_t] heated
        cdef vector[int] group
        cdef size_t head
        cdef int vertex, other
        heated.assign(self.marks.size, size == 0)
        for _ in range(1 + self.movable.size() // (4 * size) if size else 0):
            group.assign(1, self.movable[next_random(&self.random) % self.movable.size()])
            heated[group[0]] = True
            head = 0
            while head < group.size():
                vertex = group[head]
                head += 1
                for other in self.marks.links.row(vertex)[:self.marks.links.length(vertex)]:
                    if not heated[other] and group.size() < size and next_random(&self.random) & 3:
                        heated[other] = True
                        group.push_back(other)
        return heated

    cdef void space(self, const int* order) noexcept:
        cdef int64_t at, gap = INT64_MAX // (self.marks.size + 1)
        for at in range(self.marks.size):
            self.key[order[at]] = (at + 1) * gap

    cdef vector[int] trial_order(self) except *:
        cdef vector[int] order
        cdef int at
        for at in range(self.marks.size):
            self.around[at] = Keyed(self.key[at], at)
        sort(self.around.begin(), self.around.end())
        for at in range(self.marks.size):
            order.push_back(self.around[at].second)
        return order

    cdef void move(self, int vertex, int64_t per_change, int64_t per_reversal) noexcept:
        """Draw a slot among the vertex's neighbours, the likelier the lower its energy.

        In slot k, the first k neighbours are its parents.
        """
        cdef int degree = self.marks.links.length(vertex), first = self.marks.first(vertex)
        cdef int at, end, twin, changes, earliest = 0, latest = degree
        cdef Keyed* around = self.around.data()
        for end in range(first, first + degree):
            self.trial.inward[end] = False
            insert(around, end - first, Keyed(self.key[self.marks.far(end)], end), degree <= FEW)
        self.trial.tally[vertex] = Tally(0, 0)
        if degree > FEW:
            sort(around, around + degree)
        self.energy[0] = 0
        for at in range(degree):
            end = around[at].second
            twin = self.marks.twin[end]
            changes = self.trial.price(vertex, end) - self.trial.price(self.marks.far(end), twin)
            self.trial.put(vertex, end, True)
            self.energy[at + 1] = self.energy[at] + per_change * changes + per_reversal * (
                self.marks.headed[twin] - self.marks.headed[end]
            )
            if self.marks.barred[twin]:
                earliest = at + 1
            if self.marks.barred[end]:
                latest = min(latest, at)

        cdef int slot = self.draw_slot(earliest, latest)
        cdef int64_t low = around[slot - 1].first if slot else 0
        cdef int64_t high = around[slot].first if slot < degree else INT64_MAX
        cdef int64_t step = (high - low) >> 10
        if step:  # or else there is no room until the keys are spread out again
            self.key[vertex] = low + step * (256 + <int64_t>(next_random(&self.random) >> 55))
        for at in range(degree):
            end = around[at].second
            self.trial.put(vertex, end, around[at].first < self.key[vertex])
            self.trial.put(self.marks.far(end), self.marks.twin[end], not self.trial.inward[end])

    cdef inline int draw_slot(self, int earliest, int latest) noexcept:
        cdef int64_t least = INT64_MAX, total = 0
        cdef int slot
        for slot in range(earliest, latest + 1):
            least = min(least, self.energy[slot])
        for slot in range(earliest, latest + 1):
            total += self.odds[min(self.energy[slot] - least, ENERGIES - 1)]
            self.energy[slot] = total
        cdef int64_t drawn = (next_random(&self.random) >> 46) * total >> 18
        slot = earliest
        while self.energy[slot] <= drawn:
            slot += 1
        return slot

    cdef vector[vector[int]] patches(self) except *:
        """The connected sets of edges on which the trial and the best DAG differ."""
        cdef vector[vector[int]] found
        cdef vector[int] patch, stack
        cdef vector[uint8_t] seen
        cdef int start, vertex, end
        seen.resize(self.marks.size)
        for start in self.movable:
            poll(start)
            stack.push_back(start)
            while not stack.empty():
                vertex = stack.back()
                stack.pop_back()
                if seen[vertex]:
                    continue
                seen[vertex] = True
                for end in range(self.marks.first(vertex), self.marks.first(vertex + 1)):
                    if self.best.inward[end] != self.trial.inward[end]:
                        stack.push_back(self.marks.far(end))
                        if end < self.marks.twin[end]:
                            patch.push_back(end)
            if not patch.empty():
                found.push_back(patch)
                patch.clear()
        return found

    cdef int merge(self) except -1:
        cdef vector[vector[int]] patches = self.patches(), better
        cdef vector[Cost] changes
        cdef Cost total = Cost(0, 0), change, nothing = Cost(0, 0)
        cdef size_t at
        for at in range(patches.size()):
            poll(at)
            changes.push_back(self.best.flip(patches[at]))
            total = Cost(total.first + changes[at].first, total.second + changes[at].second)
        # The better DAG of the two is the one to patch, since some patches may close a cycle.
        cdef bint swapped = total <= nothing
        if swapped:
            self.best_order = self.trial_order()
            self.fewer_changes -= total.first
        for at in range(patches.size()):
            change = changes[at] if swapped else self.best.flip(patches[at])
            if change > nothing:
                better.push_back(patches[at])
            if change.first == 0:
                self.note_tie(patches[at])
        return self.take_over(better)

    cdef int take_over(self, const vector[vector[int]]& patches) except -1:
        """Apply all the patches at once or, if they close a cycle, each half in the same way."""
        cdef vector[pair[size_t, size_t]] pending
        cdef vector[int] ends, order
        cdef size_t start, stop, at
        cdef Cost change
        pending.push_back(pair[size_t, size_t](0, patches.size()))
        for _ in range(MOST_SORTS):
            if pending.empty() or patches.empty():
                break
            PyErr_CheckSignals()
            start, stop = pending.back().first, pending.back().second
            pending.pop_back()
            ends.clear()
            for at in range(start, stop):
                ends.insert(ends.end(), patches[at].const_begin(), patches[at].const_end())
            change = self.best.flip(ends)
            if self.sort_best(order):
                self.best_order = order
                self.fewer_changes -= change.first
                continue
            self.best.flip(ends)
            if stop - start > 1:
                pending.push_back(pair[size_t, size_t](start, (start + stop) // 2))
                pending.push_back(pair[size_t, size_t]((start + stop) // 2, stop))
        return 0

    cdef int note_tie(self, vector[int]& patch) except -1:
        """Keep the latest ones, which are the likeliest to fit the DAG that is best in the end."""
        cdef size_t at
        for at in range(self.tied.size()):
            if self.tied[at] == patch:
                return 0
        if self.tied.size() == MOST_TIES:
            self.tied.erase(self.tied.begin(), self.tied.begin() + MOST_TIES // 2)
        self.tied.push_back(patch)
        return 0

    cdef bint sort_best(self, vector[int]& order) except -1:
        """Sort topologically; False if there is a cycle."""
        cdef vector[int] waiting
        cdef int vertex, end, other
        cdef size_t head = 0
        waiting.resize(self.marks.size)
        order.clear()
        for vertex in range(self.marks.size):
            waiting[vertex] += self.best.tally[vertex].inward
            if self.next_fixed[vertex] >= 0:
                waiting[self.next_fixed[vertex]] += 1
        for vertex in self.best_order:
            if waiting[vertex] == 0:
                order.push_back(vertex)
        while head < order.size():
            poll(head)
            vertex = order[head]
            head += 1
            for end in range(self.marks.first(vertex), self.marks.first(vertex + 1)):
                if not self.best.inward[end]:
                    release(self.marks.far(end), waiting, order)
            other = self.next_fixed[vertex]
            if other >= 0:
                release(other, waiting, order)
        return <int>order.size() == self.marks.size


cdef inline void insert(Keyed* items, int count, Keyed item, bint in_order) noexcept:
    while in_order and count and items[count - 1].first > item.first:
        items[count] = items[count - 1]
        count -= 1
    items[count] = item


cdef inline int release(int vertex, vector[int]& waiting, vector[int]& order) except -1:
    waiting[vertex] -= 1
    if waiting[vertex] == 0:
        order.push_back(vertex)
    return 0
