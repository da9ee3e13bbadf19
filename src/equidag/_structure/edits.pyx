"""Graphs that differ from another in their marks, and parts of a graph."""

from libcpp.algorithm cimport merge
from libcpp.vector cimport vector

from .adjacency cimport Adjacency, blank, checked_ends
from .ascending cimport rank_in, seek
from .rows cimport Rows, empty_rows
from .words cimport poll

#: How a graph joins a pair.
APART, EDGE, FORWARD, BACKWARD = range(4)


def marks(Adjacency graph not None, const int[:, ::1] pairs):
    """One byte for each pair."""
    cdef const int* ends = checked_ends(graph.size, pairs)
    cdef Rows neighbours = graph.neighbours()
    cdef bytearray found = bytearray(pairs.shape[0])
    cdef Py_ssize_t at
    for at in range(pairs.shape[0]):
        poll(at)
        if neighbours.has(ends[2 * at], ends[2 * at + 1]):
            found[at] = EDGE
        elif graph.children.has(ends[2 * at], ends[2 * at + 1]):
            found[at] = FORWARD
        elif graph.parents.has(ends[2 * at], ends[2 * at + 1]):
            found[at] = BACKWARD
    return found


def first_loop(const int[:, ::1] pairs):
    """The index of the first pair with equal ends, or None."""
    cdef Py_ssize_t at
    for at in range(pairs.shape[0]):
        if pairs[at, 0] == pairs[at, 1]:
            return at
    return None


cdef Adjacency of_rows(Rows neighbours, Rows children, Rows parents):
    cdef Adjacency graph = blank(neighbours.start.size() - 1, False)
    graph.lists, graph.children, graph.parents = neighbours, children, parents
    graph.edge_count, graph.arc_count = neighbours.items.size() // 2, children.items.size()
    return graph


cdef Rows joined(Rows one, Rows other):
    """The union of two tables that share no item."""
    if one.items.empty() or other.items.empty():
        return other if one.items.empty() else one
    cdef Rows both = empty_rows(one.start.size() - 1)
    cdef int row
    both.items.resize(one.items.size() + other.items.size())
    for row in range(<int>one.start.size() - 1):
        poll(row)
        merge(one.row(row), one.row(row + 1), other.row(row), other.row(row + 1), both.row(row))
        both.start[row + 1] = one.start[row + 1] + other.start[row + 1]
    return both


cdef Rows those_of(Rows rows, const vector[char]& kinds, char wanted, bint are_equal):
    """The items that are of one kind, or of any other."""
    cdef Rows kept = empty_rows(rows.start.size() - 1)
    cdef int row, at, count = 0
    kept.items.resize(rows.items.size() + 1)
    for row in range(<int>rows.start.size() - 1):
        poll(row)
        for at in range(rows.start[row], rows.start[row + 1]):
            kept.items[count] = rows.items[at]
            count += (kinds[at] & wanted != 0) == are_equal
        kept.start[row + 1] = count
    kept.items.resize(count)
    if 2 * <size_t>count + 4096 < kept.items.capacity():
        kept.items.shrink_to_fit()
    return kept


cdef inline int slot(Rows rows, int row, int item) noexcept:
    return rows.start[row] + rank_in(rows.row(row), rows.length(row), item)


def with_arcs(Adjacency graph not None, const int[:, ::1] arcs):
    """Direct those of the pairs that are undirected edges. Opposite pairs make two arcs."""
    cdef const int* ends = checked_ends(graph.size, arcs)
    cdef Rows neighbours = graph.neighbours()
    cdef vector[char] kinds  # 1 for a child and 2 for a parent
    cdef Py_ssize_t at
    kinds.resize(neighbours.items.size())
    for at in range(arcs.shape[0]):
        poll(at)
        if neighbours.has(ends[2 * at], ends[2 * at + 1]):
            kinds[slot(neighbours, ends[2 * at], ends[2 * at + 1])] |= 1
            kinds[slot(neighbours, ends[2 * at + 1], ends[2 * at])] |= 2
    return of_rows(
        those_of(neighbours, kinds, 3, False),
        joined(graph.children, those_of(neighbours, kinds, 1, True)),
        joined(graph.parents, those_of(neighbours, kinds, 2, True)),
    )


def skeleton(Adjacency graph not None):
    """All edges undirected."""
    cdef Rows none = empty_rows(graph.size), arcs = joined(graph.children, graph.parents)
    if graph.arc_count > 1:  # two of them may be opposite
        arcs.drop_repeats()
    return of_rows(joined(graph.neighbours(), arcs), none, none)


def relaxed(Adjacency graph not None):
    """(the graph with its inner arcs undirected, those arcs). The ends of an *inner* arc are
    connected by undirected edges.
    """
    cdef Rows neighbours = graph.neighbours()
    cdef vector[int] component, stack
    cdef vector[char] inner_child, inner_parent
    cdef int start, vertex, other, at
    component.assign(graph.size, -1)
    for start in range(graph.size):
        if component[start] < 0:
            component[start] = start
            stack.push_back(start)
        while not stack.empty():
            vertex = stack.back()
            stack.pop_back()
            poll(vertex)
            for other in neighbours.row(vertex)[:neighbours.length(vertex)]:
                if component[other] < 0:
                    component[other] = start
                    stack.push_back(other)
    inner_child.resize(graph.arc_count)
    inner_parent.resize(graph.arc_count)
    for vertex in range(graph.size):
        for at in range(graph.children.start[vertex], graph.children.start[vertex + 1]):
            inner_child[at] = component[graph.children.items[at]] == component[vertex]
        for at in range(graph.parents.start[vertex], graph.parents.start[vertex + 1]):
            inner_parent[at] = component[graph.parents.items[at]] == component[vertex]
    cdef Rows inner = those_of(graph.children, inner_child, 1, True)
    cdef Rows both_ways = joined(inner, those_of(graph.parents, inner_parent, 1, True))
    return of_rows(
        joined(neighbours, both_ways),
        those_of(graph.children, inner_child, 1, False),
        those_of(graph.parents, inner_parent, 1, False),
    ), inner.pairs()


cdef int append_shared(
    vector[int]& indices, const int* row, int length, const int[::1] vertices
) except -1:
    """The indices of those vertices that a row holds, in time that follows the shorter list."""
    cdef int count = vertices.shape[0], at = 0, index = 0
    while at < length and index < count:
        if row[at] < vertices[index]:
            at = seek(row, length, at, vertices[index])
        elif row[at] > vertices[index]:
            index = seek(&vertices[0], count, index, row[at])
        else:
            indices.push_back(index)
            at, index = at + 1, index + 1
    return 0


cdef Rows within(Rows rows, const int[::1] vertices):
    cdef Rows part = empty_rows(vertices.shape[0])
    cdef int index, vertex
    for index in range(vertices.shape[0]):
        poll(index)
        vertex = vertices[index]
        if not 0 <= vertex < <int>rows.start.size() - 1:
            raise IndexError(vertex)
        append_shared(part.items, rows.row(vertex), rows.length(vertex), vertices)
        part.start[index + 1] = part.items.size()
    return part


def induced(Adjacency graph not None, const int[::1] vertices):
    """The graph among some ascending vertices, which are numbered anew from 0."""
    return of_rows(
        within(graph.neighbours(), vertices),
        within(graph.children, vertices),
        within(graph.parents, vertices),
    )
