"""The search over orders of the nodes.

An order's DAG gives each node its best parents among the earlier ones. A *climb* takes each node
out and puts it back where the total score is best, until nothing improves. A *restart* swaps some
nodes of the best order, and climbs again.

Chance picks places in the order and never nodes, and the first order follows from the scores. So
the result does not depend on how the nodes are numbered.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, log
from libc.stdint cimport uint8_t, uint64_t
from libcpp.algorithm cimport rotate
from libcpp.vector cimport vector

from equidag._members.stream cimport Stream, below
from equidag._structure.rows cimport int_array
from .families cimport REQUIRED, Choice, FamilyTable, Link


@cython.final
cdef class OrderSearch:
    cdef FamilyTable table
    cdef Stream stream
    cdef int size
    cdef vector[int] order, place, best_order
    #: All families in use, which outlive a full table. The five pointers lead into it.
    cdef vector[int] held
    cdef int* current  # for each node
    cdef int* best  # in the best order
    cdef int* least  # with just the required parents
    cdef int* trial  # once the moving node has passed it
    cdef int* moving  # two for that node: where it is, and at its best place
    #: At [other, node], whether the node's current family has a link for the other.
    cdef vector[uint8_t] is_linked
    cdef double total, best_total

    def __init__(self, FamilyTable table, const uint64_t[::1] words):
        """Four random words seed it."""
        cdef int node, size = table.scorer.size
        self.table, self.size = table, size
        self.stream = Stream(words[0], words[1], words[2], words[3] | 1)
        self.place.assign(size, size)
        self.is_linked.resize(<size_t>size * size)
        self.held.resize(4 * size + 2)
        self.current = self.held.data()
        self.best, self.least = self.current + size, self.current + 2 * size
        self.trial, self.moving = self.current + 3 * size, self.current + 4 * size
        for node in range(size):
            self.current[node] = self.least[node] = table.least(node)
            self.mark_links(node, True)
            self.total += table.score(self.current[node])

    def begin(self, const int[::1] tiers):
        """Climb from an order that takes, tier by tier, the node that the earlier explain best."""
        cdef FamilyTable table = self.table
        cdef vector[double] strength = self.strengths()
        cdef int size = self.size, node, chosen, at
        cdef double gain, most = 0, lead
        for at in range(size):
            PyErr_CheckSignals()
            chosen = -1
            for node in range(size):
                if self.place[node] < size or not self.is_ready(node):
                    continue
                gain = table.score(self.current[node]) - table.score(self.least[node])
                if chosen >= 0:
                    lead = gain - most
                    if tiers[node] != tiers[chosen]:
                        lead = tiers[chosen] - tiers[node]
                    elif abs(lead) <= table.tolerance:
                        lead = strength[node] - strength[chosen]
                if chosen < 0 or lead > 0:
                    chosen, most = node, gain
            self.place[chosen] = at
            self.order.push_back(chosen)
            for node in range(size):
                if self.place[node] == size and self.is_linked[<size_t>chosen * size + node]:
                    self.assign(node, table.refitted(self.current[node], self.place.data(), size))
                    self.tidy()
        self.climb()
        self.keep()

    def restart(self):
        cdef int size = self.size, node, one, other, _
        self.order = self.best_order
        for _ in range(<int>(log(size) + 0.5)):
            one = below(&self.stream, size)
            other = below(&self.stream, size)
            self.order[one], self.order[other] = self.order[other], self.order[one]
        self.follow_required()
        for node in range(size):
            self.assign(
                node, self.table.refitted(self.least[node], self.place.data(), self.place[node])
            )
            self.tidy()
        self.climb()
        # An equal score is taken too, so that the restarts wander through the best class.
        if self.total > self.best_total - self.table.tolerance:
            self.keep()

    def try_all(self):
        """Find the best of all DAGs on a few nodes: that on each set ends in its best sink."""
        cdef FamilyTable table = self.table
        cdef int size = self.size, sets = 1 << size, node, nodes, rest
        cdef vector[vector[Choice]] within
        cdef vector[double] totals = vector[double](sets, -INFINITY)
        cdef vector[int] sinks = vector[int](sets)
        cdef double total
        for node in range(size):
            within.push_back(table.best_within(node))
        totals[0] = 0
        for nodes in range(1, sets):
            for node in range(size):
                rest = nodes & ~(1 << node)
                if rest != nodes:
                    total = totals[rest] + within[node][rest].first
                    if total > totals[nodes] + table.tolerance:
                        totals[nodes], sinks[nodes] = total, node
        nodes = sets - 1
        while nodes:
            node = sinks[nodes]
            nodes ^= 1 << node
            table.choose(within[node][nodes].second)
            self.best[node] = table.found(node)

    def arcs(self):
        """Those of the best DAG."""
        cdef vector[int] ends
        cdef int node
        cdef Link* link
        for node in range(self.size):
            link = self.table.parents_of(self.best[node])
            while link < self.table.helpers_of(self.best[node]):
                ends.push_back(link.other)
                ends.push_back(node)
                link += 1
        return int_array(ends).reshape(-1, 2)

    def determined(self):
        """The nodes that are, wholly or in part, a function of their parents in the best DAG."""
        return [
            node for node in range(self.size) if self.table.items[self.best[node]].is_determined
        ]

    cdef vector[double] strengths(self) except *:
        """For each node, how much it has to do with all others, one at a time."""
        cdef vector[double] sums = vector[double](self.size)
        cdef double* gains = self.table.gains.data()
        cdef int node, other
        for node in range(self.size):
            PyErr_CheckSignals()
            self.table.scorer.rate(node, NULL, 0, gains)
            for other in range(self.size):
                if other != node and gains[other] > -INFINITY:
                    sums[node] += gains[other]
        return sums

    cdef bint is_ready(self, int node) noexcept:
        """Whether its required parents have their places."""
        cdef Link* link = self.table.parents_of(self.least[node])
        while link < self.table.helpers_of(self.least[node]):
            if self.place[link.other] == self.size:
                return False
            link += 1
        return True

    cdef void follow_required(self) noexcept:
        """Give the nodes their places. One that comes before a required parent waits for it."""
        cdef int at, ready
        cdef vector[int].iterator order = self.order.begin()
        for at in range(self.size):
            self.place[at] = self.size
        for at in range(self.size):
            ready = at
            while not self.is_ready(self.order[ready]):
                ready += 1
            rotate(order + at, order + ready, order + ready + 1)
            self.place[self.order[at]] = at

    cdef int climb(self) except -1:
        cdef double before = -INFINITY
        cdef vector[int] nodes
        cdef int node
        while self.total > before + self.table.tolerance:
            before, nodes = self.total, self.order
            for node in nodes:
                PyErr_CheckSignals()
                self.move(node, self.best_place(node))
        return 0

    cdef int best_place(self, int node) except -1:
        """Walk the node to both ends, and leave in `trial` and `moving` what that changes.

        To pass another node changes only those two, and only if one has a link for the other. Of
        equal places it takes the last that it sees, which reverses what arcs can be for nothing.
        """
        cdef FamilyTable table = self.table
        cdef int size = self.size, home = self.place[node], found = home, at, other, stop, family
        cdef int way = 1 - 2 * below(&self.stream, 2), _
        cdef int* place = self.place.data()
        cdef const int* order = self.order.data()
        cdef const uint8_t* is_linked = self.is_linked.data() + <size_t>node * size
        cdef double change, most = 0
        cdef bint is_best
        self.moving[1] = self.current[node]
        for _ in range(2):
            way = -way
            self.moving[0], change, at = self.current[node], 0, home + way
            place[node] = -1 if way < 0 else size
            stop, is_best = self.next_link(at, way), most < table.tolerance
            while 0 <= at < size:
                other = order[at]
                if is_linked[other] or at == stop:
                    if table.rules[node, other] == REQUIRED or table.rules[other, node] == REQUIRED:
                        break
                    if is_linked[other]:
                        family = table.refitted(table.without(self.current[other], node), place, at)
                        change += table.score(family) - table.score(self.current[other])
                        self.trial[other] = family
                    if at == stop:
                        family = table.without(self.moving[0], other)
                        family = table.refitted(family, place, at + (way > 0))
                        change += table.score(family) - table.score(self.moving[0])
                        self.moving[0] = family
                        stop = self.next_link(at + way, way)
                    self.tidy()
                    is_best, most = change > most - table.tolerance, max(most, change)
                if is_best:
                    found, self.moving[1] = at, self.moving[0]
                at += way
        place[node] = home
        return found

    cdef inline int next_link(self, int at, int way) noexcept:
        """The first place from here on of a node for which the moving one has a link."""
        cdef Link* link = self.table.parents_of(self.moving[0])
        cdef Link* end = self.table.end_of(self.moving[0])
        cdef unsigned int nearest = self.size  # as unsigned, the places behind are far away
        while link < end:
            nearest = min(nearest, <unsigned int>((self.place[link.other] - at) * way))
            link += 1
        return at + way * <int>nearest

    cdef void move(self, int node, int target) noexcept:
        cdef int at = self.place[node], way = 1 if target > at else -1, other
        while at != target:
            other = self.order[at + way]
            if self.is_linked[<size_t>node * self.size + other]:
                self.assign(other, self.trial[other])
            self.order[at], self.place[other] = other, at
            at += way
        self.order[target], self.place[node] = node, target
        self.assign(node, self.moving[1])

    cdef void assign(self, int node, int family) noexcept:
        if family != self.current[node]:
            self.total += self.table.score(family) - self.table.score(self.current[node])
            self.mark_links(node, False)
            self.current[node] = family
            self.mark_links(node, True)

    cdef void mark_links(self, int node, bint flag) noexcept:
        cdef Link* link = self.table.parents_of(self.current[node])
        cdef Link* end = self.table.end_of(self.current[node])
        cdef uint8_t* column = self.is_linked.data() + node
        cdef size_t size = self.size
        while link < end:
            column[link.other * size] = flag
            link += 1

    cdef void keep(self) noexcept:
        cdef int node
        self.best_order, self.best_total = self.order, self.total
        for node in range(self.size):
            self.best[node] = self.current[node]

    cdef inline int tidy(self) except -1:
        return self.table.keep_only(self.held) if self.table.is_full() else 0
