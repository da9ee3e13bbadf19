"""A lower bound on the cost of a repair. `marks.pyx` defines the terms.

A *witness* is a set of triples that no DAG can all leave as the input has them, so witnesses that
share no triple cost one change each. They are found by deriving arcs from the triples that are
still *active* until an edge points both ways or a cycle closes. If a DAG is to meet the bound, each
witness must hold just one of the triples that it changes: so those are activated one at a time.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint8_t
from libcpp.vector cimport vector

from equidag._structure.rows cimport Rows, group_pairs
from equidag._structure.words cimport poll
from .marks cimport Marks

cdef enum:
    NONE = -1


cdef struct Reason:
    int triple
    int first  # the ends whose arrowheads it follows from
    int second


def lower_bound(Marks marks, const int[::1] order, int64_t work):
    """The number of witnesses found in about so many steps, guided by the DAG along `order`."""
    cdef int64_t pairs = 0, degree
    cdef int vertex
    for vertex in range(marks.size):
        degree = marks.links.length(vertex)
        pairs += degree * (degree - 1) // 2
    return Refuter(marks).count(marks.inward_along(order), work) if 2 * pairs < work else 0


@cython.final
cdef class Refuter:
    cdef Marks marks
    cdef int64_t steps
    #: Triple t has the ends 2t and 2t + 1 of `ends`. `sides` has those places for each end.
    cdef vector[int] ends, wanted
    cdef Rows sides
    cdef vector[uint8_t] active, inward, traced
    cdef vector[Reason] reason
    #: The arrowheads in the order derived, and how many have had their consequences drawn.
    cdef vector[int] trail
    cdef size_t followed
    cdef vector[int] clash, witness, scratch

    def __init__(self, Marks marks):
        cdef vector[int] pairs
        cdef int end, other, side
        self.marks = marks
        for end in range(<int>marks.twin.size()):
            poll(end)
            for other in range(marks.first(marks.near(end)), end):
                if marks.strangers(end, other):
                    if marks.headed[end] and marks.headed[other]:
                        self.wanted.push_back(self.ends.size() // 2)
                    self.ends.push_back(end)
                    self.ends.push_back(other)
        for side in range(<int>self.ends.size()):
            pairs.push_back(self.ends[side])
            pairs.push_back(side)
        self.sides = group_pairs(marks.twin.size(), pairs.data(), self.ends.size(), 0)
        self.inward.resize(marks.twin.size())
        self.traced.resize(marks.twin.size())
        self.reason.resize(marks.twin.size())

    cdef int count(self, const vector[uint8_t]& guide, int64_t work) except -1:
        cdef vector[int] changed
        cdef int triple, used, found = 0
        for triple in range(<int>self.ends.size() // 2):
            self.active.push_back(self.is_wanted(triple) == (
                guide[self.ends[2 * triple]] and guide[self.ends[2 * triple + 1]]
            ))
            if not self.active.back():
                changed.push_back(triple)
        for triple in changed:
            if self.steps > work:
                break
            self.active[triple] = True
            if self.refute(triple, work):
                found += 1
                for used in self.witness:
                    self.active[used] = False
        return found

    cdef inline bint is_wanted(self, int triple) noexcept:
        return self.marks.headed[self.ends[2 * triple]] and self.marks.headed[
            self.ends[2 * triple + 1]
        ]

    cdef bint refute(self, int newest, int64_t work) except -1:
        """Whether the active triples contradict each other; then `witness` has some that do."""
        cdef Marks marks = self.marks
        cdef int end, triple, vertex, one = self.ends[2 * newest], other = self.ends[2 * newest + 1]
        self.back_to(0)
        self.witness.clear()
        self.steps += self.inward.size() + self.wanted.size()
        for end in range(<int>self.inward.size()):
            if marks.barred[end]:
                self.derive(marks.twin[end], Reason(NONE, NONE, NONE))
        for triple in self.wanted:
            if self.active[triple]:
                self.derive(self.ends[2 * triple], Reason(triple, NONE, NONE))
                self.derive(self.ends[2 * triple + 1], Reason(triple, NONE, NONE))
        if self.fails():
            return True
        if self.fails_both_ways(one) or self.fails_both_ways(other):
            return True
        for vertex in (marks.near(one), marks.far(one), marks.far(other)):
            for end in range(marks.first(vertex), marks.first(vertex + 1)):
                if self.steps <= work and self.fails_both_ways(end):
                    return True
        return False

    cdef bint fails_both_ways(self, int end) except -1:
        cdef size_t derived = self.trail.size()
        cdef int assumed
        cdef bint failed
        if self.inward[end] or self.inward[self.marks.twin[end]]:
            return False
        for assumed in (end, self.marks.twin[end]):
            self.derive(assumed, Reason(NONE, NONE, NONE))
            failed = self.fails()
            self.back_to(derived)
            if not failed:
                self.witness.clear()
                return False
        return True

    cdef void back_to(self, size_t length) noexcept:
        while self.trail.size() > length:
            self.inward[self.trail.back()] = False
            self.trail.pop_back()
        self.followed = length
        self.clash.clear()

    cdef inline int derive(self, int end, Reason reason) except -1:
        if self.clash.empty() and not self.inward[end]:
            self.inward[end] = True
            self.reason[end] = reason
            self.trail.push_back(end)
            if self.inward[self.marks.twin[end]]:
                self.clash.push_back(end)
                self.clash.push_back(self.marks.twin[end])
        return 0

    cdef bint fails(self) except -1:
        """Draw all consequences. At a contradiction, add the triples behind it to `witness`."""
        PyErr_CheckSignals()
        while self.clash.empty() and self.followed < self.trail.size():
            poll(self.followed)
            self.followed += 1
            self.follow(self.trail[self.followed - 1])
        if self.clash.empty():
            self.find_cycle()
        if self.clash.empty():
            return False
        cdef size_t at = 0
        cdef int end
        while at < self.clash.size():
            end = self.clash[at]
            at += 1
            if end != NONE and not self.traced[end]:
                self.traced[end] = True
                if self.reason[end].triple != NONE:
                    self.witness.push_back(self.reason[end].triple)
                self.clash.push_back(self.reason[end].first)
                self.clash.push_back(self.reason[end].second)
        for end in self.clash:
            if end != NONE:
                self.traced[end] = False
        return True

    cdef int follow(self, int end) except -1:
        """Meek's first two rules for one arc."""
        cdef Marks marks = self.marks
        cdef int side, other, third, head = marks.near(end), tail = marks.far(end)
        self.steps += 2 * marks.links.length(head)
        if self.sides.length(end) < marks.links.length(head) - 1:
            self.steps += 4 * marks.links.length(head)
            for other in range(marks.first(head), marks.first(head + 1)):
                if other != end and not marks.strangers(end, other):
                    third = marks.end_of(tail, marks.far(other))
                    if self.inward[marks.twin[other]]:
                        self.derive(third, Reason(NONE, end, marks.twin[other]))
                    elif self.inward[marks.twin[third]]:
                        self.derive(other, Reason(NONE, end, marks.twin[third]))
        for side in self.sides.row(end)[:self.sides.length(end)]:
            if self.active[side // 2] and not self.is_wanted(side // 2):
                self.derive(marks.twin[self.ends[side ^ 1]], Reason(side // 2, end, NONE))
        return 0

    cdef int find_cycle(self) except -1:
        """Put the arcs of a directed cycle in `clash`, if there is one."""
        cdef Marks marks = self.marks
        cdef vector[int] children, sinks
        cdef int end, vertex, at
        cdef size_t head = 0
        self.steps += marks.size + self.inward.size()
        children.resize(marks.size)
        for end in self.trail:
            children[marks.far(end)] += 1
        for vertex in range(marks.size):
            if children[vertex] == 0:
                sinks.push_back(vertex)
        while head < sinks.size():
            poll(head)
            for end in range(marks.first(sinks[head]), marks.first(sinks[head] + 1)):
                if self.inward[end]:
                    children[marks.far(end)] -= 1
                    if children[marks.far(end)] == 0:
                        sinks.push_back(marks.far(end))
            head += 1
        if <int>sinks.size() == marks.size:
            return 0
        # Every vertex that is left has a child that is left. Walk on until one comes round again.
        vertex = 0
        while children[vertex] == 0:
            vertex += 1
        self.scratch.assign(marks.size, NONE)
        while self.scratch[vertex] == NONE:
            self.scratch[vertex] = self.clash.size()
            end = marks.first(vertex)
            while not (self.inward[marks.twin[end]] and children[marks.far(end)]):
                end += 1
            self.clash.push_back(marks.twin[end])
            vertex = marks.far(end)
        at = self.scratch[vertex]
        self.clash.erase(self.clash.begin(), self.clash.begin() + at)
        return 0
