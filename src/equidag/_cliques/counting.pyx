"""A count from the graph to the integer, for callers that keep nothing else.

Real CPDAGs are mostly arcs, and most of their components are trees, or cliques that meet in single
vertices. There the sum has a closed form. Any of the n vertices can come first; that fixes the
first vertex of each clique K, and the rest of K is free: n * prod (|K| - 1)!. Only the other
components get a clique tree.
"""

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from equidag._structure.adjacency cimport Adjacency, from_ends
from equidag._structure.arc_checks cimport has_covered, topological_order
from equidag._structure.rows cimport Rows
from equidag._structure.words cimport poll
from .exact cimport product
from .flowers cimport Flowers
from .ratios cimport Ratios
from .search cimport chain_tree
from .small cimport fits

from gmpy2 import mpz

cdef enum:
    UNSEEN = -1

cdef struct Visit:
    int number  # in the order of the search
    int parent  # the vertex that it was reached from
    int clique  # the first vertex that the parent reached of their common clique
    int joined  # for such a first vertex, how many have been reached in its clique


def count_chain_graph(Adjacency graph not None, bint derived, Py_ssize_t most_entries):
    """The number of extensions. None for a graph that `chain_tree` would not take, and for a DAG
    that is not `derived` and has equivalent ones. TooManyEntries past `most_entries`.
    """
    cdef vector[int] order
    if graph.edge_count >= (2 * <int64_t>graph.size if graph.arc_count else graph.size) > 0:
        return by_clique_picking(graph, most_entries)
    # Where the vertices of each component share their parents, any cycle shows in the arcs alone.
    if not topological_order(graph, order):
        return None
    if graph.edge_count == 0:
        return 1 if derived or not has_covered(graph.parents, graph.size) else None
    return by_components(graph, most_entries)


cdef object by_clique_picking(Adjacency graph, Py_ssize_t most_entries):
    tree = chain_tree(graph, any_tree=True)
    if tree is None:
        return None
    return Ratios(Flowers(tree, most_entries), None).size(0, tree.clique_count)


cdef object by_components(Adjacency graph, Py_ssize_t most_entries):
    cdef Rows neighbours = graph.neighbours()
    cdef vector[Visit] visits
    cdef vector[int] component, ends  # the ends are those of the components with no closed form
    cdef list factors = []
    cdef int64_t word = 1
    cdef int start, vertex, other, hard_size = 0
    visits.assign(graph.size, Visit(UNSEEN, UNSEEN, UNSEEN, 0))
    component.reserve(min(<int64_t>graph.size, 2 * graph.edge_count))
    for start in range(graph.size):
        poll(start)
        if neighbours.length(start) == 0 or visits[start].number != UNSEEN:
            continue
        gather(neighbours, start, hard_size, visits.data(), component)
        for vertex in component:
            if not graph.parents.same(start, vertex):
                return None
        if cliques_meet_singly(neighbours, component, visits.data()):
            word = times(word, component.size(), factors)
            for vertex in component:
                for other in range(2, visits[vertex].joined + 1):
                    word = times(word, other, factors)
            continue
        hard_size += component.size()
        ends.reserve(4 * graph.edge_count)
        for vertex in component:
            poll(vertex)
            for other in neighbours.row(vertex)[:neighbours.length(vertex)]:
                ends.push_back(visits[vertex].number)
                ends.push_back(visits[other].number)

    count = word
    if hard_size:
        hard = by_clique_picking(from_ends(hard_size, ends.data(), ends.size() // 2), most_entries)
        if hard is None:
            return None
        count *= hard
    return int(product(factors) * count) if factors else count


cdef inline int64_t times(int64_t word, int64_t factor, list spilled) except -1:
    """The product or, if that would not fit, the factor, with the word set aside."""
    if fits(word, factor):
        return word * factor
    spilled.append(mpz(word))
    return factor


cdef int gather(
    Rows neighbours, int start, int first, Visit* visits, vector[int]& component
) except -1:
    """List the component of `start` breadth first, and number its vertices from `first`."""
    cdef size_t at = 0
    cdef int vertex, other
    component.assign(1, start)
    visits[start].number = first
    while at < component.size():
        poll(at)
        vertex = component[at]
        at += 1
        for other in neighbours.row(vertex)[:neighbours.length(vertex)]:
            if visits[other].number == UNSEEN:
                visits[other].number, visits[other].parent = first + component.size(), vertex
                component.push_back(other)
    return 0


cdef bint cliques_meet_singly(Rows neighbours, vector[int]& component, Visit* visits) noexcept:
    """Whether the earlier neighbours of each vertex are its parent and one whole clique so far."""
    cdef int vertex, other, clique, earlier
    for vertex in component:
        clique, earlier = vertex, 0
        for other in neighbours.row(vertex)[:neighbours.length(vertex)]:
            if visits[other].number < visits[vertex].number and other != visits[vertex].parent:
                if visits[other].parent != visits[vertex].parent:
                    return False
                if earlier and visits[other].clique != clique:
                    return False
                clique, earlier = visits[other].clique, earlier + 1
        if earlier != visits[clique].joined:
            return False
        visits[vertex].clique = clique
        visits[clique].joined += 1
    return True
