"""Pushing the class down through the flowers: what part of it each entry and each arc has.

The terms of the counting sum are treated as picks, the separators with negative weight. Each
function runs on floats, or on exact numbers in arrays of objects. No view is handed back to NumPy,
which would read its format in Python and turn a Ctrl-C there into a ValueError.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from equidag._cliques.flowers cimport Flowers
from equidag._cliques.tree cimport CliqueTree
from equidag._structure.ascending cimport rank_in, seek, subtract
from equidag._structure.rows cimport Rows, int_array
from equidag._structure.words cimport poll

import numpy as np

ctypedef fused number:
    double
    object


def weigh_entries(Flowers flowers, number[::1] shares, number[::1] whole):
    """Multiply each entry's share by how often its flower occurs, out of `whole[flower]`.

    Every flower that holds a tree edge is entered from above it. So a separator's flower occurs
    when some wider flower picks at or below the separator, and a clique's flower unless one picks
    at or below the clique.
    """
    cdef CliqueTree tree = flowers.tree
    cdef Rows nodes = flowers.nodes
    kind = float if number is double else object
    cdef number[::1] picked_below = np.zeros(tree.node_count, kind)
    cdef number[::1] subtree = np.zeros(tree.node_count, kind)
    cdef number occurs
    cdef int flower, entry, node
    for flower in flowers.by_stem:
        occurs = picked_below[flower]
        if tree.is_clique(flower):
            occurs = whole[flower] - occurs
        for entry in range(nodes.start[flower + 1] - 1, nodes.start[flower] - 1, -1):
            PyErr_CheckSignals()
            node = nodes.items[entry]
            shares[entry] = shares[entry] * occurs
            if entry > nodes.start[flower]:
                subtree[node] = subtree[node] + shares[entry]
                picked_below[node] = picked_below[node] + subtree[node]
                subtree[tree.parent[node]] = subtree[tree.parent[node]] + subtree[node]
            subtree[node] = 0


def edge_leads(Flowers flowers, number[::1] weights):
    """(edges, leads): for each edge (a, b), the weight with a -> b less that with b -> a.

    Two vertices of one pick come in either order equally often, so only the arcs from a stem
    into its flower count.
    """
    cdef CliqueTree tree = flowers.tree
    cdef Rows nodes = flowers.nodes
    cdef vector[int] ends, fresh, inside, last_flower
    cdef vector[int64_t] first_edge
    cdef int place, other, flower, entry, node, stem, at
    cdef int64_t edge
    for place in range(tree.size):
        poll(place)
        first_edge.push_back(ends.size() // 2)
        for other in tree.members(tree.home[place])[:tree.width[tree.home[place]]]:
            if other == place:
                break
            ends.push_back(tree.order[other])
            ends.push_back(tree.order[place])
    kind = float if number is double else object
    result = np.zeros(ends.size() // 2, kind)
    cdef number[::1] leads = result, picked = np.zeros(tree.size, kind)

    last_flower.assign(tree.size, -1)
    for flower in range(tree.node_count):
        stem = tree.stem(flower)
        if stem < 0:
            continue
        inside.clear()
        for entry in range(nodes.start[flower], nodes.start[flower + 1]):
            PyErr_CheckSignals()
            node = nodes.items[entry]
            fresh.resize(tree.width[node] - tree.width[stem])
            subtract(
                tree.members(node), tree.width[node], tree.members(stem), tree.width[stem],
                fresh.data(),
            )
            for place in fresh:
                if last_flower[place] != flower:
                    last_flower[place], picked[place] = flower, 0
                    inside.push_back(place)
                picked[place] = picked[place] + weights[entry]
        for place in inside:
            PyErr_CheckSignals()
            at = 0
            for other in tree.members(stem)[:tree.width[stem]]:
                if other < place:
                    node = tree.home[place]
                    at = seek(tree.members(node), tree.width[node], at, other) + 1
                    edge = first_edge[place] + at - 1
                    leads[edge] = leads[edge] + picked[place]
                else:
                    node = tree.home[other]
                    edge = first_edge[other] + rank_in(tree.members(node), tree.width[node], place)
                    leads[edge] = leads[edge] - picked[place]
    return int_array(ends).reshape(-1, 2), result
