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
    BARRED = -2
    NEVER = -1
    ALWAYS = 0


def critical_sets(Adjacency graph not None, int source, int largest_clique, barred=()):
    """(the index of each vertex's set, the sets as lists). The index is -1 for a vertex that is
    never a descendant, and 0 for the source and what is evidently always one. No path may
    enter the `barred` vertices.
    """
    if not 0 <= source < graph.size:
        raise IndexError(source)
    cdef DescendantSearch search = DescendantSearch(graph, source)
    cdef int vertex
    for vertex in barred:
        search.index_of.at(vertex)
        search.index_of[vertex] = BARRED
    search.through_component()
    search.along_arcs(largest_clique)
    for vertex in barred:
        search.index_of[vertex] = NEVER
    return int_array(search.index_of), search.sets


def descendants_under(
    Adjacency graph not None, int largest_clique, const int[:, ::1] sets,
    const unsigned char[::1] is_asked,
):
    """(a row, one of its descendants that is asked about), as two arrays, for many parent sets.

    Each row is a source and its parents, filled up with -1. Those of one source should be together.
    """
    cdef DescendantSearch search = None
    cdef vector[int] rows, descendants, parent_in
    cdef vector[char] is_open
    cdef int row, at, vertex
    if is_asked.shape[0] != graph.size:
        raise ValueError
    parent_in.assign(graph.size, -1)
    for row in range(sets.shape[0]):
        poll(row)
        if search is None or search.source != sets[row, 0]:
            search = DescendantSearch(graph, sets[row, 0])
            search.through_component()
            search.along_arcs(largest_clique)
        for at in range(1, sets.shape[1]):
            if sets[row, at] >= 0:
                parent_in[sets[row, at]] = row
        is_open.assign(search.sets.size(), False)
        is_open[ALWAYS] = True
        for at in range(1, <int>search.sets.size()):
            for vertex in search.sets[at]:
                is_open[at] |= parent_in[vertex] != row
        for vertex in search.reached:
            if vertex != search.source and is_asked[vertex] and is_open[search.index_of[vertex]]:
                rows.push_back(row)
                descendants.push_back(vertex)
    return int_array(rows), int_array(descendants)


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
        cdef vector[int] around
        cdef int neighbour, start
        for neighbour in links.row(self.source)[:links.length(self.source)]:
            if self.index_of[neighbour] != BARRED:
                around.push_back(neighbour)
                self.gather(neighbour)
                self.index_of[neighbour] = self.close_set(False)
                self.reached.push_back(neighbour)
        for neighbour in around:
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
                elif self.index_of[other] > ALWAYS:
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
                if waiting[child] == 1 and self.index_of[child] != BARRED:
                    queue.push_back(child)
        at = 0
        while at < self.reached.size():
            poll(at)
            vertex = self.reached[at]
            at += 1
            for child in children.row(vertex)[:children.length(vertex)]:
                waiting[child] -= 1
                if waiting[child] == 0 and self.index_of[child] != BARRED:
                    self.index_of[child] = self.union_of_parents(child, largest_clique)
                    self.reached.push_back(child)
        return 0

    cdef int union_of_parents(self, int vertex, int largest_clique) except -1:
        cdef Rows parents = self.graph.parents
        cdef int parent, index, neighbour, last = NEVER
        for parent in parents.row(vertex)[:parents.length(vertex)]:
            index = self.index_of[parent]
            if index <= NEVER or index == last:
                continue
            last = index
            for neighbour in self.sets[index]:
                self.gather(neighbour)
            # Parents form a clique with the source, so too many cannot all be parents.
            if index == ALWAYS or <int>self.gathered.size() >= largest_clique:
                return self.close_set(True)
        return self.close_set(False)
