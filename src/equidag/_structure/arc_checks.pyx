"""Quick checks of a graph's arcs: for a cycle, for one that can be reversed, for a transpose."""

from libcpp.vector cimport vector

from .adjacency cimport Adjacency
from .ascending cimport is_subset
from .rows cimport Rows
from .words cimport poll


cdef bint topological_order(Adjacency graph, vector[int]& order) except -1:
    """Order the vertices so that the arcs point forward. False if they form a cycle."""
    cdef vector[int] waiting
    cdef int vertex, child, at = 0, end = 0
    waiting.resize(graph.size)
    order.resize(graph.size + 1)
    for vertex in range(graph.size):
        waiting[vertex] = graph.parents.length(vertex)
        order[end] = vertex
        end += waiting[vertex] == 0
    while at < end:
        poll(at)
        for child in graph.children.row(order[at])[:graph.children.length(order[at])]:
            waiting[child] -= 1
            order[end] = child
            end += waiting[child] == 0
        at += 1
    order.pop_back()
    return end == graph.size


def has_cycle(Adjacency graph not None):
    """Whether its arcs alone form one."""
    cdef vector[int] order
    return not topological_order(graph, order)


def may_be_transposed(Adjacency graph not None):
    """False if the graph with its arcs reversed is surely no CPDAG, or not the only one of the
    two. It is a quick test that settles nearly all graphs.
    """
    cdef int vertex, other
    if graph.arc_count == 0:
        return False
    if graph.edge_count == 0:
        return has_covered(graph.parents, graph.size) and not has_covered(
            graph.children, graph.size
        )
    cdef Rows neighbours = graph.neighbours()
    for vertex in range(graph.size):
        poll(vertex)
        for other in neighbours.row(vertex)[:neighbours.length(vertex)]:
            if not graph.children.same(vertex, other):
                return False
    return True


def has_covered_arc(Adjacency dag not None):
    """Whether the ends of some arc have the same other parents. Then it can be reversed, and
    without one a DAG is alone in its class (Chickering 1995).
    """
    return has_covered(dag.parents, dag.size)


cdef bint has_covered(Rows parents, int size) except -1:
    cdef int head, tail
    for head in range(size):
        poll(head)
        for tail in parents.row(head)[:parents.length(head)]:
            if parents.length(tail) + 1 == parents.length(head) and is_subset(
                parents.row(tail), parents.length(tail), parents.row(head), parents.length(head)
            ):
                return True
    return False
