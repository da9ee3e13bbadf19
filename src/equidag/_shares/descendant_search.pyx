"""For one source, what keeps each other vertex from being its descendant.

In a member of a chain graph's class, the descendants of the source are what it reaches without
passing one of its parents: a shortest such path has no chord and leaves the source by an arc, so
it is directed. A vertex's *critical set* holds the neighbours of the source that begin a chordless
path to it. The vertex is no descendant exactly if all of them are parents.
"""

from libcpp.algorithm cimport sort
from libcpp.map cimport map as ordered_map
from libcpp.vector cimport vector

from equidag._structure.adjacency cimport Adjacency
from equidag._structure.rows cimport Rows, int_array
from equidag._structure.words cimport poll

cdef enum:
    NEVER = -1
    ALWAYS = 0


def critical_sets(Adjacency graph not None, int source, int largest_clique):
    """(the index of each vertex's set, the sets as lists). The index is -1 for a vertex that is
    never a descendant, and 0 for the source and what is evidently always one.
    """
    if not 0 <= source < graph.size:
        raise IndexError(source)
    cdef DescendantSearch search = DescendantSearch(graph, source)
    search.through_component()
    search.along_arcs(largest_clique)
    return int_array(search.index_of), search.sets


cdef class DescendantSearch:
    cdef Adjacency graph
    cdef int source
    cdef vector[int] index_of, reached
    cdef vector[vector[int]] sets
    cdef ordered_map[vector[int], int] known
    # The set that is being gathered; `taken` has the current round for each of its members.
    cdef vector[int] gathered, taken
    cdef int round

    def __init__(self, Adjacency graph, int source):
        self.graph, self.source, self.round = graph, source, 1
        self.index_of.assign(graph.size, NEVER)
        self.taken.resize(graph.size)
        self.sets.resize(1)
        self.index_of[source] = ALWAYS
        self.reached.push_back(source)

    cdef int gather(self, int neighbour) except -1:
        if self.taken[neighbour] != self.round:
            self.taken[neighbour] = self.round
            self.gathered.push_back(neighbour)
        return 0

    cdef int close_set(self, bint always) except -1:
        """The index of what was gathered. The next set starts empty."""
        cdef int index = ALWAYS
        if not always:
            sort(self.gathered.begin(), self.gathered.end())
            if not self.known.count(self.gathered):
                self.known[self.gathered] = self.sets.size()
                self.sets.push_back(self.gathered)
            index = self.known[self.gathered]
        self.gathered.clear()
        self.round += 1
        return index

    cdef int through_component(self) except -1:
        """Without the source and its neighbours, its component falls into parts. The critical
        set of each is its boundary.
        """
        cdef Rows links = self.graph.neighbours()
        cdef int neighbour, start
        for neighbour in links.row(self.source)[:links.length(self.source)]:
            self.gather(neighbour)
            self.index_of[neighbour] = self.close_set(False)
            self.reached.push_back(neighbour)
        for neighbour in links.row(self.source)[:links.length(self.source)]:
            poll(neighbour)
            for start in links.row(neighbour)[:links.length(neighbour)]:
                if self.index_of[start] == NEVER:
                    self.through_part(links, start)
        return 0

    cdef int through_part(self, Rows links, int start) except -1:
        cdef size_t first = self.reached.size(), at = first
        cdef int vertex, other, index
        self.index_of[start] = ALWAYS  # until the boundary is known
        self.reached.push_back(start)
        while at < self.reached.size():
            poll(at)
            vertex = self.reached[at]
            at += 1
            for other in links.row(vertex)[:links.length(vertex)]:
                if self.index_of[other] == NEVER:
                    self.index_of[other] = ALWAYS
                    self.reached.push_back(other)
                elif self.index_of[other] != ALWAYS:
                    self.gather(other)
        index = self.close_set(False)
        for at in range(first, self.reached.size()):
            self.index_of[self.reached[at]] = index
        return 0

    cdef int along_arcs(self, int largest_clique) except -1:
        """Beyond the component, a vertex's set is the union of its parents' sets. The vertices of
        a component share their parents, so arcs alone reach them all.
        """
        cdef Rows children = self.graph.children
        cdef vector[int] waiting, queue = self.reached
        cdef size_t at = 0
        cdef int vertex, child
        waiting.resize(self.graph.size)
        while at < queue.size():
            poll(at)
            vertex = queue[at]
            at += 1
            for child in children.row(vertex)[:children.length(vertex)]:
                waiting[child] += 1
                if waiting[child] == 1:
                    queue.push_back(child)
        at = 0
        while at < self.reached.size():
            poll(at)
            vertex = self.reached[at]
            at += 1
            for child in children.row(vertex)[:children.length(vertex)]:
                waiting[child] -= 1
                if waiting[child] == 0:
                    self.index_of[child] = self.union_of_parents(child, largest_clique)
                    self.reached.push_back(child)
        return 0

    cdef int union_of_parents(self, int vertex, int largest_clique) except -1:
        cdef Rows parents = self.graph.parents
        cdef int parent, index, neighbour, last = NEVER
        for parent in parents.row(vertex)[:parents.length(vertex)]:
            index = self.index_of[parent]
            if index == NEVER or index == last:
                continue
            last = index
            for neighbour in self.sets[index]:
                self.gather(neighbour)
            # Parents form a clique with the source, so too many cannot all be parents.
            if index == ALWAYS or <int>self.gathered.size() >= largest_clique:
                return self.close_set(True)
        return self.close_set(False)
