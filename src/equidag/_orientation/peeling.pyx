"""Finding an extension by removing sinks (Dor and Tarsi 1992), and where that gets stuck."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from equidag._structure.adjacency cimport Adjacency
from equidag._structure.rows cimport Rows, int_array
from equidag._structure.words cimport bit, lowest_bit, poll, prefetch, resize_scattered

cdef enum:
    NOBODY = -1


def peel(Adjacency graph, Adjacency skeleton, const int[::1] group):
    """The vertices in the order they can be removed: all, if there is an extension.

    A vertex can go when no arc leaves it and each undirected neighbour is adjacent to all its
    other neighbours. Arcs from one `group` to another do not hold their tail back.
    """
    return Peeler(graph, skeleton).run(group)


@cython.final
cdef class Peeler:
    """A vertex that cannot go waits on the two non-adjacent neighbours that show it. When one of
    them goes, the test resumes where it stopped.
    """

    cdef Adjacency graph, skeleton
    cdef Rows neighbours, linked
    cdef vector[char] gone
    cdef vector[int] outer, inner, obstacle
    cdef vector[uint64_t] around

    def __init__(self, Adjacency graph, Adjacency skeleton):
        self.graph, self.skeleton, self.neighbours = graph, skeleton, graph.neighbours()
        if not skeleton.use_bits():
            self.linked = skeleton.neighbours()
        self.gone.resize(graph.size)
        self.outer.resize(graph.size)
        self.inner.resize(graph.size)
        self.obstacle.assign(graph.size, NOBODY)

    cdef object run(self, const int[::1] group):
        cdef Rows children = self.graph.children, parents = self.graph.parents
        cdef vector[int] removed, queue, arcs_out
        cdef int vertex, other
        cdef size_t head = 0
        cdef bint grouped = group is not None, undirected = self.graph.edge_count > 0
        resize_scattered(arcs_out, self.graph.size)
        for vertex in range(self.graph.size - 1, -1, -1):
            poll(vertex)
            for other in children.row(vertex)[:children.length(vertex)]:
                arcs_out[vertex] += not grouped or group[other] == group[vertex]
            if arcs_out[vertex] == 0:
                queue.push_back(vertex)
        while head < queue.size():
            PyErr_CheckSignals()
            vertex = queue[head]
            head += 1
            if head + 8 < queue.size():
                prefetch(&parents.start[queue[head + 8]])
                prefetch(parents.row(queue[head + 4]))
            if undirected:
                self.obstacle[vertex] = self.find_obstacle(vertex)
                if self.obstacle[vertex] != NOBODY:
                    continue
                self.gone[vertex] = True
            removed.push_back(vertex)
            for other in parents.row(vertex)[:parents.length(vertex)]:
                if not grouped or group[other] == group[vertex]:
                    arcs_out[other] -= 1
                    if arcs_out[other] == 0:
                        queue.push_back(other)
            if undirected:
                self.wake_waiting(vertex, queue)
        return int_array(removed)

    cdef int wake_waiting(self, int vertex, vector[int]& queue) except -1:
        cdef int other
        for other in self.neighbours.row(vertex)[:self.neighbours.length(vertex)]:
            if self.obstacle[other] != NOBODY and (
                vertex == self.obstacle[other]
                or vertex == self.neighbours.row(other)[self.outer[other]]
            ):
                self.obstacle[other] = NOBODY
                queue.push_back(other)
        return 0

    cdef int find_obstacle(self, int vertex) except -2:
        """A neighbour that the undirected neighbour at `outer` is not adjacent to."""
        cdef int neighbour, stranger
        if self.linked is None:
            self.mark_around(vertex)
        while self.outer[vertex] < self.neighbours.length(vertex):
            poll(self.outer[vertex])
            neighbour = self.neighbours.row(vertex)[self.outer[vertex]]
            if not self.gone[neighbour]:
                if self.linked is None:
                    stranger = self.stranger_in_bits(neighbour)
                else:
                    stranger = self.stranger_in_lists(vertex, neighbour)
                if stranger != NOBODY:
                    return stranger
            self.outer[vertex] += 1
            self.inner[vertex] = 0
        return NOBODY

    cdef int stranger_in_lists(self, int vertex, int neighbour) noexcept:
        cdef int parent_count = self.graph.parents.length(vertex), at, other
        cdef int later = self.neighbours.length(vertex) - self.outer[vertex] - 1
        for at in range(self.inner[vertex], parent_count + later):
            if at < parent_count:
                other = self.graph.parents.row(vertex)[at]
            else:
                other = self.neighbours.row(vertex)[self.outer[vertex] + 1 + at - parent_count]
                if self.gone[other]:
                    continue
            if not self.linked.has(neighbour, other):
                self.inner[vertex] = at
                return other
        return NOBODY

    cdef int mark_around(self, int vertex) except -1:
        cdef int other
        self.around.assign(self.skeleton.words, 0)
        for other in self.graph.parents.row(vertex)[:self.graph.parents.length(vertex)]:
            self.around[other >> 6] |= bit(other)
        for other in self.neighbours.row(vertex)[self.outer[vertex]:self.neighbours.length(vertex)]:
            if not self.gone[other]:
                self.around[other >> 6] |= bit(other)
        return 0

    cdef int stranger_in_bits(self, int neighbour) noexcept:
        cdef int word
        cdef uint64_t strangers
        self.around[neighbour >> 6] ^= bit(neighbour)
        for word in range(self.skeleton.words):
            strangers = self.around[word] & ~self.skeleton.bit_row(neighbour)[word]
            if strangers:
                return 64 * word + lowest_bit(strangers)
        return NOBODY


def strong_components(Adjacency graph):
    """A number for each vertex, equal for those that reach each other (Kosaraju).

    Undirected edges can be walked both ways.
    """
    cdef Rows neighbours = graph.neighbours()
    cdef vector[int] finished, component, stack, tried
    cdef int start, vertex, other, at
    tried.assign(graph.size, NOBODY)
    for start in range(graph.size):
        if tried[start] == NOBODY:
            tried[start] = 0
            stack.push_back(start)
        while not stack.empty():
            PyErr_CheckSignals()
            vertex = stack.back()
            other = successor(neighbours, graph.children, vertex, tried[vertex])
            tried[vertex] += 1
            if other == NOBODY:
                finished.push_back(vertex)
                stack.pop_back()
            elif tried[other] == NOBODY:
                tried[other] = 0
                stack.push_back(other)

    component.assign(graph.size, NOBODY)
    while not finished.empty():
        start = finished.back()
        finished.pop_back()
        if component[start] == NOBODY:
            component[start] = start
            stack.push_back(start)
        while not stack.empty():
            PyErr_CheckSignals()
            vertex = stack.back()
            stack.pop_back()
            for at in range(neighbours.length(vertex) + graph.parents.length(vertex)):
                other = successor(neighbours, graph.parents, vertex, at)
                if component[other] == NOBODY:
                    component[other] = start
                    stack.push_back(other)
    return int_array(component)


cdef inline int successor(Rows neighbours, Rows arcs, int vertex, int at) noexcept:
    if at < neighbours.length(vertex):
        return neighbours.row(vertex)[at]
    at -= neighbours.length(vertex)
    return arcs.row(vertex)[at] if at < arcs.length(vertex) else NOBODY
