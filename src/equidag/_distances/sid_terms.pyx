"""One vertex's term of the structural intervention distance (Peters and Bühlmann 2015).

With the parents Z, a DAG claims that x has no effect on Z, and that adjusting for Z gives its
effect on every other y. In the true DAG the first is wrong for a descendant of x. The second is
wrong if a directed walk from x to y passes Z, or if Z leaves another walk open; walks do not return
to x (Henckel, Würtzen and Weichwald 2024). One search settles all y.
"""

cimport cython
from libc.stdint cimport uint8_t
from libcpp.vector cimport vector

from equidag._structure.adjacency cimport Adjacency
from equidag._structure.rows cimport Rows

# How a walk from x reaches a vertex.
cdef enum:
    DIRECTED = 1
    DIRECTED_PAST_Z = 2
    OPEN_FROM_PARENT = 4
    OPEN_FROM_CHILD = 8


cdef struct Visit:
    int vertex, how


@cython.final
cdef class SidTerms:
    """It holds the state of one search, so threads must not share it."""
    cdef Adjacency truth
    cdef vector[uint8_t] reached, adjusted
    cdef vector[Visit] visits
    cdef int source

    def __init__(self, Adjacency truth not None):
        self.truth = truth
        self.reached.resize(truth.size)
        self.adjusted.resize(truth.size)

    def __call__(self, int vertex, frozenset parents not None):
        """For how many other vertices the claim is wrong, as a float."""
        cdef vector[int] given = parents
        cdef int other, wrong, count = 0
        cdef Visit visit
        given.push_back(vertex)
        for other in given:
            if not 0 <= other < self.truth.size:
                raise IndexError(other)
        for other in given:
            self.adjusted[other] = True
        self.search(vertex)
        for visit in self.visits:
            wrong = DIRECTED | DIRECTED_PAST_Z if self.adjusted[visit.vertex] else ~DIRECTED
            count += self.reached[visit.vertex] & wrong != 0
            self.reached[visit.vertex] = 0
        for other in given:
            self.adjusted[other] = False
        return <double>count

    cdef int search(self, int source) except -1:
        cdef Rows children = self.truth.children, parents = self.truth.parents
        cdef size_t done = 0
        cdef int vertex, how
        self.source = source
        self.visits.clear()
        self.go(children, source, DIRECTED)
        self.go(parents, source, OPEN_FROM_CHILD)
        while done < self.visits.size():
            vertex, how = self.visits[done].vertex, self.visits[done].how
            done += 1
            if how == DIRECTED_PAST_Z:
                self.go(children, vertex, how)
            elif self.adjusted[vertex]:
                if how == DIRECTED:
                    self.go(children, vertex, DIRECTED_PAST_Z)
                if how != OPEN_FROM_CHILD:
                    self.go(parents, vertex, OPEN_FROM_CHILD)
            else:
                self.go(children, vertex, DIRECTED if how == DIRECTED else OPEN_FROM_PARENT)
                if how == OPEN_FROM_CHILD:
                    self.go(parents, vertex, how)
        return 0

    cdef inline int go(self, Rows links, int vertex, int how) except -1:
        cdef int other
        for other in links.row(vertex)[:links.length(vertex)]:
            if other != self.source and not self.reached[other] & how:
                self.reached[other] |= how
                self.visits.push_back(Visit(other, how))
        return 0
