"""One member as its sequence of picks, and the step to the next member.

Members are ordered by their first pick, then their second, and so on. Within one flower, cliques
come in preorder, and the orders of a clique in descending lexicographic order of places. The first
of those is never forbidden, since no separator above a clique holds its last place.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.string cimport memcpy
from libcpp.algorithm cimport reverse, sort
from libcpp.vector cimport vector

from equidag._cliques.tree cimport CliqueTree
from equidag._structure.rows cimport Rows
from .picks cimport Picks


cdef extern from "<algorithm>" namespace "std" nogil:
    bint prev_permutation(int* first, int* last)


cdef struct Pick:
    int entry
    int offset  # where its places lie in the order
    int count
    int queue_end  # before this pick added to it
    int components_begun


@cython.final
cdef class Odometer:
    """Build a member with `next_flower` and `choose`; `fill` completes it and steps onward."""

    cdef Picks picks
    cdef CliqueTree tree
    cdef Rows nodes
    cdef object knowledge
    cdef vector[char] touched, picked
    cdef vector[int] queue, places, order
    cdef vector[Pick] made
    cdef int depth, queue_end, components_begun, offset

    def __init__(self, Picks picks not None, knowledge):
        self.picks, self.tree, self.nodes = picks, picks.tree, picks.flowers.nodes
        self.knowledge = knowledge
        if knowledge is not None:
            self.touched = knowledge.touched
        self.touched.resize(self.tree.node_count)
        self.picked.resize(self.tree.clique_count)
        self.made.resize(self.tree.clique_count)
        self.queue.resize(self.tree.clique_count + 1)
        self.places.resize(self.tree.size)
        self.order = picks.layout

    cpdef int next_flower(self) noexcept:
        """The flower to pick in next; -1 when the member is complete."""
        if self.depth == self.queue_end:
            if self.components_begun == <int>self.picks.roots.size():
                return -1
            self.queue[self.depth] = self.picks.roots[self.components_begun]
            self.offset = self.picks.offsets[self.components_begun]
            self.queue_end += 1
            self.components_begun += 1
        return self.queue[self.depth]

    def choose(self, int index, list places):
        """Pick the next flower's entry number `index`, with its fresh places in this order."""
        self.take(self.nodes.start[self.next_flower()] + index, self.put(places))

    def fill(self, int[:, ::1] orders):
        """Write this member and those after it, until the rows or the members end; count them."""
        cdef Py_ssize_t row
        if orders.shape[1] != self.tree.size:
            raise ValueError
        for row in range(orders.shape[0]):
            if not self.complete():
                return row
            if self.tree.size:
                memcpy(&orders[row, 0], self.order.data(), self.tree.size * sizeof(int))
            self.advance()
        return orders.shape[0]

    def skip(self, Py_ssize_t count):
        while count > 0 and self.complete():
            self.advance()
            count -= 1

    cdef inline bint complete(self) except -1:
        """Make the first choice in each flower that is left. False after the last member."""
        PyErr_CheckSignals()
        if self.depth < 0:
            return False
        while self.next_flower() >= 0:
            if not self.take_first(self.nodes.start[self.queue[self.depth]]):
                raise AssertionError("a flower has no order")
        return True

    cdef int advance(self) except -1:
        """Step the last pick that can be stepped, and drop those after it."""
        cdef Pick* pick
        cdef int flower, clique
        while True:
            self.depth -= 1
            if self.depth < 0:
                return 0
            pick = &self.made[self.depth]
            flower, clique = self.queue[self.depth], self.nodes.items[pick.entry]
            self.picked[clique] = False
            self.offset, self.queue_end = pick.offset, pick.queue_end
            self.components_begun = pick.components_begun
            if pick.count > 1 and self.step_order(flower, clique, pick.count):
                self.take(pick.entry, pick.count)
                return 0
            if self.take_first(pick.entry + 1):
                return 0

    cdef bint step_order(self, int flower, int clique, int count) except -1:
        cdef int* places = self.places.data() + self.offset
        cdef int prefix
        if self.touched[clique]:
            current = [places[prefix] for prefix in range(count)]
            return self.put(self.knowledge.order_after(flower, clique, current)) > 0
        while prev_permutation(places, places + count):
            prefix = self.picks.forbidden(flower, clique, places, count)
            if prefix == 0:
                return True
            sort(places + prefix, places + count)  # the last order with this prefix
        return False

    cdef inline bint take_first(self, int start) except -1:
        """Pick the first clique from this entry on that has an order, and its first order."""
        cdef int flower = self.queue[self.depth], entry, clique, count
        cdef int* places = self.places.data() + self.offset
        for entry in range(start, self.nodes.start[flower + 1]):
            clique = self.nodes.items[entry]
            if not self.tree.is_clique(clique):
                continue
            if self.touched[clique]:
                count = self.put(self.knowledge.order_after(flower, clique, None))
            else:
                count = self.picks.fresh(flower, clique, places)
                reverse(places, places + count)
            if count:
                self.take(entry, count)
                return True
        return False

    cdef int put(self, list places) except -1:
        cdef int at
        for at in range(len(places)):
            self.places[self.offset + at] = places[at]
        return len(places)

    cdef inline void take(self, int entry, int count) noexcept:
        cdef int at
        self.made[self.depth] = Pick(
            entry, self.offset, count, self.queue_end, self.components_begun
        )
        for at in range(self.offset, self.offset + count):
            self.order[at] = self.tree.order[self.places[at]]
        self.offset += count
        self.depth += 1
        self.queue_end = self.picks.spread(
            self.nodes.items[entry], self.picked.data(), self.queue.data(), self.queue_end
        )
