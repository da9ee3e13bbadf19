"""The weight of the members that have a *star*: some given parents and children of one vertex.

The vertex's parents are the stem of its pick and what precedes it there. So a term counts if it
holds the vertex beyond its stem, all the given parents, and no given child in its stem. With a of
the parents and b of the children in the pick, a! b! / (a + b + 1)! of its orders fit the star.
Where known arcs allow fewer orders, those that fit are counted anew.
"""

from cpython.exc cimport PyErr_CheckSignals
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from equidag._cliques.flowers cimport Flowers
from equidag._cliques.tree cimport CliqueTree
from equidag._structure.ascending cimport is_subset, seek
from equidag._structure.rows cimport Rows, group_pairs
from equidag._structure.words cimport poll

from math import comb

ctypedef fused number:
    double
    object


def star_weights(Flowers flowers not None, number[::1] weights, int vertex, stars, known):
    """For each star, a pair (parents, children) of lists of the vertex's neighbours, the sum of
    the entries' weights that it keeps. None if no clique holds all its parents.

    Under `known` arcs the weights must be exact.
    """
    if weights.shape[0] != flowers.entry_count:
        raise ValueError
    cdef CliqueTree tree = flowers.tree
    cdef Terms terms = Terms(flowers, vertex)
    cdef vector[int] parents, children
    cdef int node, entry, flower, stem, before, after, rarest
    cdef bint possible
    cdef number total
    results = []
    for given_parents, given_children in stars:
        parents, children = terms.places(given_parents), terms.places(given_children)
        total, possible, rarest = 0, False, terms.rarest(parents)
        for node in terms.holders.row(rarest)[:terms.holders.length(rarest)]:
            PyErr_CheckSignals()
            if not is_subset(parents.data(), parents.size(), tree.members(node), tree.width[node]):
                continue
            possible, after = True, shared(tree, node, children)
            for entry in terms.entries.row(node)[:terms.entries.length(node)]:
                flower = terms.flower_at[entry]
                stem = tree.stem(flower)
                if after and shared(tree, stem, children):
                    continue
                if number is not double:
                    if known is not None and known.touched[node]:
                        if weights[entry]:
                            kept = known.star_orders(flower, node, terms.place, parents, children)
                            total += weights[entry] * kept // known.order_count(flower, node)
                        continue
                before = parents.size() - shared(tree, stem, parents)
                one_in = (before + after + 1) * comb(before + after, after) if after else before + 1
                if number is double:
                    total += weights[entry] / <double>one_in
                else:
                    total += weights[entry] // one_in
        results.append(total if possible else None)
    return results


cdef class Terms:
    """The nodes that hold one vertex, by their members; and their entries that pick it."""

    cdef int place
    cdef vector[int] place_of, flower_at
    cdef Rows holders, entries

    def __init__(self, Flowers flowers, int vertex):
        cdef CliqueTree tree = flowers.tree
        cdef vector[char] holds
        cdef vector[int] ends
        cdef int place, node, flower, entry, stem
        self.place_of.resize(tree.size)
        for place in range(tree.size):
            self.place_of[tree.order[place]] = place
        self.place = self.place_of.at(vertex)

        holds.resize(tree.node_count)
        for node in range(tree.node_count):
            poll(node)
            holds[node] = is_subset(&self.place, 1, tree.members(node), tree.width[node])
            if holds[node]:
                for place in tree.members(node)[:tree.width[node]]:
                    ends.push_back(place)
                    ends.push_back(node)
        self.holders = group_pairs(tree.size, ends.data(), ends.size() // 2, 0)

        ends.clear()
        self.flower_at.resize(flowers.nodes.items.size())
        for flower in range(tree.node_count):
            poll(flower)
            stem = tree.stem(flower)
            if stem >= 0 and holds[stem]:
                continue
            for entry in range(flowers.nodes.start[flower], flowers.nodes.start[flower + 1]):
                if holds[flowers.nodes.items[entry]]:
                    self.flower_at[entry] = flower
                    ends.push_back(flowers.nodes.items[entry])
                    ends.push_back(entry)
        self.entries = group_pairs(tree.node_count, ends.data(), ends.size() // 2, 0)

    cdef vector[int] places(self, vertices) except *:
        cdef vector[int] places
        for vertex in vertices:
            places.push_back(self.place_of.at(vertex))
        sort(places.begin(), places.end())
        return places

    cdef int rarest(self, vector[int]& places) noexcept:
        """The one that the fewest nodes hold; the vertex itself if there is none."""
        cdef int place, best = self.place
        for place in places:
            if self.holders.length(place) < self.holders.length(best):
                best = place
        return best


cdef inline int shared(CliqueTree tree, int node, const vector[int]& places) noexcept:
    """How many of some ascending places a node holds. The node -1 is the empty stem."""
    if node < 0:
        return 0
    if tree.width[node] < <int>places.size():
        return count_in(tree.members(node), tree.width[node], places.data(), places.size())
    return count_in(places.data(), places.size(), tree.members(node), tree.width[node])


cdef inline int count_in(const int* few, int count, const int* many, int length) noexcept:
    cdef int at = 0, found = 0, item
    for item in few[:count]:
        at = seek(many, length, at, item)
        found += at < length and many[at] == item
    return found
