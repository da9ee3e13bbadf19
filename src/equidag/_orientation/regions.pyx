"""What is left of chordal components as all edges at one vertex after another are directed.

A *region* is a component of the edges that are still undirected. Give a vertex its parents. What it
cannot reach without passing them stays one region, and is not even looked at. The rest falls apart
as in maximum cardinality search: next comes a vertex with the most visited neighbours, and its
region is what it reaches through vertices with equally many.

Known arcs do not disturb this: they only choose among the members of each region.
"""

cimport cython
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from equidag._structure.adjacency cimport Adjacency
from equidag._structure.rows cimport Rows, int_array
from equidag._structure.words cimport poll

cdef enum:
    PARENT = -1

# A split, with the region that it cut and the lengths of the trails before it.
cdef struct Cut:
    int region
    size_t moved, arcs


@cython.final
cdef class Regions:
    """It holds the state of one search, so threads must not share it."""

    cdef Rows links
    #: Neighbours with the same number are in one region.
    cdef vector[int] region
    cdef vector[int] seen, moved, directed
    cdef vector[Cut] cuts

    def __init__(self, Adjacency graph not None):
        self.links = graph.neighbours()
        self.region.resize(graph.size)
        self.seen.resize(graph.size)

    def neighbours(self, int vertex):
        """Those in its region."""
        cdef int other, own = self.region.at(vertex)
        return [
            other
            for other in self.links.row(vertex)[:self.links.length(vertex)]
            if self.region[other] == own
        ]

    def members(self, int vertex):
        """The vertex's region, ascending."""
        cdef vector[int] found
        cdef int other, own = self.region.at(vertex)
        self.gather(vertex, PARENT, found)
        for other in found:
            self.region[other] = own
        sort(found.begin(), found.end())
        return int_array(found)

    def arcs(self, bint latest_only=False):
        """Those that the splits have directed."""
        cdef vector[int] ends
        cdef size_t start = self.cuts.at(self.cuts.size() - 1).arcs if latest_only else 0
        ends.assign(self.directed.begin() + start, self.directed.end())
        return int_array(ends).reshape(-1, 2)

    def split(self, int vertex, vector[int] parents):
        """Make a clique of its neighbours the vertex's parents, and all others its children."""
        cdef int old = self.region.at(vertex), other, most = 0
        cdef size_t done = self.moved.size()
        cdef vector[vector[int]] waiting  # by `seen`; outdated items are skipped when they come up
        self.cuts.push_back(Cut(old, done, self.directed.size()))
        for other in parents:
            self.region.at(other)
            self.region[other] = PARENT
        self.gather(vertex, PARENT - 1, self.moved)
        for other in self.moved.data()[done:self.moved.size()]:
            self.take_parents(other)
        for other in parents:
            self.region[other] = old

        # A region is numbered by where it begins in `moved`, which no other in use shares.
        self.moved.resize(done)
        self.moved.push_back(vertex)
        self.region[vertex] = self.moved.size()
        while True:
            while done < self.moved.size():
                poll(done)
                most = max(most, self.visit(self.moved[done], waiting))
                done += 1
            while most > 0 and waiting[most].empty():
                most -= 1
            if most == 0:
                return
            other = waiting[most].back()
            waiting[most].pop_back()
            if self.region[other] == PARENT - 1 and self.seen[other] == most:
                self.gather(other, done + 1, self.moved)

    def undo(self):
        """Take back the latest split."""
        cdef Cut cut = self.cuts.at(self.cuts.size() - 1)
        cdef int vertex
        for vertex in self.moved.data()[cut.moved:self.moved.size()]:
            self.region[vertex] = cut.region
        self.moved.resize(cut.moved)
        self.directed.resize(cut.arcs)
        self.cuts.pop_back()

    cdef int gather(self, int start, int number, vector[int]& found) except -1:
        """List and renumber what `start` reaches through vertices of its region and its `seen`."""
        cdef size_t at = found.size()
        cdef int own = self.region[start], other
        self.region[start] = number
        found.push_back(start)
        while at < found.size():
            poll(at)
            for other in self.links.row(found[at])[:self.links.length(found[at])]:
                if self.region[other] == own and self.seen[other] == self.seen[start]:
                    self.region[other] = number
                    found.push_back(other)
            at += 1
        return 0

    cdef int take_parents(self, int vertex) except -1:
        cdef int other
        for other in self.links.row(vertex)[:self.links.length(vertex)]:
            if self.region[other] == PARENT:
                self.direct(other, vertex)
        return 0

    cdef int visit(self, int vertex, vector[vector[int]]& waiting) except -1:
        """Direct its edges to those that are in no region yet. Returns their greatest `seen`."""
        cdef int other, most = 0
        self.seen[vertex] = 0
        for other in self.links.row(vertex)[:self.links.length(vertex)]:
            if self.region[other] == PARENT - 1:
                self.direct(vertex, other)
                most = max(most, self.seen[other])
                if <int>waiting.size() <= most:
                    waiting.resize(2 * most)
                waiting[self.seen[other]].push_back(other)
        return most

    cdef inline int direct(self, int tail, int head) except -1:
        self.directed.push_back(tail)
        self.directed.push_back(head)
        self.seen[head] += 1
        return 0
