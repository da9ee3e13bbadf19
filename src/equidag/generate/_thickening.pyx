"""Random edges that keep a graph chordal, for the tree thickening generator."""

cimport cython
from libc.stdint cimport uint64_t
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from equidag._structure.words cimport bit, lowest_bit, poll


@cython.final
cdef class GrowingGraph:
    """A connected chordal graph as rows of bits, with the pairs that might be its next edge.

    A pair that was refused stays so until it gains a common neighbour. Drawing only from the
    other pairs saves most trials, and each edge is still uniform among those allowed.
    """

    cdef int words
    cdef vector[vector[uint64_t]] adjacent, listed
    cdef vector[pair[int, int]] candidates
    cdef vector[uint64_t] unseen
    cdef vector[int] queue

    def __cinit__(self, int size):
        self.words = (size + 63) // 64
        self.unseen.resize(self.words)
        self.adjacent.resize(size, self.unseen)
        self.listed.resize(size, self.unseen)

    cdef int join(self, int u, int v) except -1:
        self.list_pairs(u, v)
        self.list_pairs(v, u)
        self.adjacent[u][v >> 6] |= bit(v)
        self.adjacent[v][u >> 6] |= bit(u)
        return 0

    cdef int list_pairs(self, int u, int middle) except -1:
        """List u with the neighbours of the vertex that it is about to join."""
        cdef int i, w
        cdef uint64_t fresh
        for i in range(self.words):
            fresh = self.adjacent[middle][i] & ~(self.adjacent[u][i] | self.listed[u][i])
            while fresh:
                w = 64 * i + lowest_bit(fresh)
                fresh &= fresh - 1
                self.toggle_listed(u, w)
                self.candidates.push_back(pair[int, int](u, w))
        return 0

    cdef void toggle_listed(self, int u, int v) noexcept:
        self.listed[u][v >> 6] ^= bit(v)
        self.listed[v][u >> 6] ^= bit(u)

    cdef pair[int, int] take_candidate(self, size_t position) noexcept:
        cdef pair[int, int] taken = self.candidates[position]
        self.candidates[position] = self.candidates.back()
        self.candidates.pop_back()
        self.toggle_listed(taken.first, taken.second)
        return taken

    cdef bint stays_chordal(self, int u, int v) except -1:
        """The edge closes no chordless cycle exactly when the common neighbours part u from v."""
        cdef int i, w, shared = 0
        cdef size_t head = 0
        cdef uint64_t common, found
        for i in range(self.words):
            common = self.adjacent[u][i] & self.adjacent[v][i]
            self.unseen[i] = ~common
            if common:
                shared = 64 * i + lowest_bit(common)
        # In a chordal graph, a shortest way round the common neighbours is adjacent to them all.
        # So the search can keep to the neighbours of any one of them.
        for i in range(self.words):
            self.unseen[i] &= self.adjacent[shared][i]
        self.unseen[u >> 6] ^= bit(u)
        self.queue.assign(1, u)
        while head < self.queue.size():
            for i in range(self.words):
                found = self.adjacent[self.queue[head]][i] & self.unseen[i]
                if found & self.adjacent[v][i]:
                    return False
                self.unseen[i] ^= found
                while found:
                    w = 64 * i + lowest_bit(found)
                    found &= found - 1
                    self.queue.push_back(w)
            head += 1
        return True


def thicken(list parents, Py_ssize_t count, choose):
    """`count` edges to add to the tree that joins vertex v + 1 to parents[v], which must fit.

    `choose(bound)` draws from 0..bound-1.
    """
    cdef GrowingGraph graph = GrowingGraph(len(parents) + 1)
    cdef pair[int, int] edge
    cdef Py_ssize_t v, trials = 0
    for v in range(len(parents)):
        graph.join(v + 1, parents[v])
    added = []
    while len(added) < count:
        poll(trials)
        trials += 1
        edge = graph.take_candidate(choose(graph.candidates.size()))
        if graph.stays_chordal(edge.first, edge.second):
            graph.join(edge.first, edge.second)
            added.append(edge)
    return added
