"""The edges that experiments leave undirected in each of many members, with no Meek closure.

The components are chordal and have no known arc. In one member, number the vertices by their turn
in its order. Each vertex's `last` parent makes a tree, in which all its parents are above it. The
arc from that parent is directed by a target on the tree's path from the vertex up to its `top`, and
by no other. The vertex is then the *root* of what stays undirected below it, and a vertex with k
`parents` keeps k - k(root) undirected edges to them.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from equidag._structure.adjacency cimport Adjacency
from equidag._structure.rows cimport Rows, int_array

import numpy as np


@cython.final
cdef class MemberTrees:
    cdef const int[:, ::1] orders
    cdef vector[int] last, top, parents
    cdef int size

    def __init__(self, Adjacency graph not None, const int[:, ::1] orders not None):
        cdef Rows neighbours = graph.neighbours()
        cdef vector[int] turn_of, listed, start, child_of
        cdef Py_ssize_t member, base
        cdef int turn, other, last, dropped, top, count, at
        if orders.shape[1] != graph.size:
            raise ValueError
        self.orders, self.size = orders, graph.size
        turn_of.resize(self.size)
        start.resize(self.size + 1)
        listed.resize(neighbours.items.size() // 2 + 1)
        for member in range(orders.shape[0]):
            PyErr_CheckSignals()
            base, count = member * self.size, 0
            child_of.assign(self.size, -1)
            for turn in range(self.size):
                turn_of[orders[member, turn]] = turn
            for turn in range(self.size):
                at = orders[member, turn]
                for other in neighbours.row(at)[:neighbours.length(at)]:
                    listed[count] = turn_of[other]
                    count += turn_of[other] < turn
                start[turn + 1], last, dropped = count, -1, turn
                for at in range(start[turn], count):
                    child_of[listed[at]], last = turn, max(last, listed[at])
                if last >= 0 and count - start[turn] <= start[last + 1] - start[last]:
                    for at in range(start[last], start[last + 1]):
                        if child_of[listed[at]] != turn:
                            dropped = min(dropped, listed[at])
                # Meek's first rule directs the arc once that from `dropped` to `last` is directed.
                top = last
                while top > dropped:
                    top = self.top[base + top]
                self.last.push_back(last)
                self.top.push_back(top)
                self.parents.push_back(count - start[turn])

    def paths(self):
        """(last, top) by turn, member after member; -1 for a vertex with no parent."""
        return int_array(self.last), int_array(self.top)

    def edges_left(self, const unsigned char[::1] is_target not None):
        """(their number in each member, how many fewer each further target leaves in all)."""
        if is_target.shape[0] != self.size:
            raise ValueError
        left_array = np.zeros(self.orders.shape[0], np.int64)
        gain_array = np.zeros(self.size, np.int64)
        cdef int64_t[::1] left = left_array, gains = gain_array
        cdef vector[int] nearest, root, followers
        cdef vector[int64_t] below
        cdef const int* last
        cdef const int* top
        cdef const int* parents
        cdef const int* order
        cdef Py_ssize_t member
        cdef int turn, kept
        cdef int64_t total, gain
        nearest.resize(self.size)
        root.resize(self.size)
        for member in range(self.orders.shape[0] if self.size else 0):
            PyErr_CheckSignals()
            last, top = &self.last[member * self.size], &self.top[member * self.size]
            parents, order, total = &self.parents[member * self.size], &self.orders[member, 0], 0
            for turn in range(self.size):
                if is_target[order[turn]]:
                    nearest[turn] = turn
                elif last[turn] >= 0:
                    nearest[turn] = nearest[last[turn]]
                else:
                    nearest[turn] = -1
                root[turn] = turn if nearest[turn] >= top[turn] else root[last[turn]]
                total += parents[turn] - parents[root[turn]]
            left[member] = total
            # A new target between a vertex's top and its last parent makes it the root of its
            # `followers`: those whose chain of tops goes through it.
            followers.assign(self.size, 1)
            below.assign(self.size, 0)
            for turn in range(self.size - 1, -1, -1):
                kept = parents[turn] - parents[root[turn]]
                gains[order[turn]] += below[turn] + kept
                if last[turn] < 0:
                    continue
                gain = <int64_t>followers[turn] * kept
                below[last[turn]] += below[turn] + gain
                if kept:
                    followers[top[turn]] += followers[turn]
                    if last[top[turn]] >= 0:
                        below[last[top[turn]]] -= gain
        return left_array, gain_array
