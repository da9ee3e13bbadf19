"""The ways to direct the edges at one vertex, and how many members each has.

A *star* names some parents and some children of the vertex, and leaves its other edges open. A
`Neighbourhood` finds the stars that some member has. There are two ways to count their members,
between which `StarCosts` chooses.

*Recounting* takes each star through the terms that hold the vertex. That is polynomial, except that
a term with known arcs needs a count of its orders, about as hard as the one for the class size.
*Listing* goes through the vertex's parent sets once, however many stars there are.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from equidag._members.prepared import Prepared
from equidag._orientation.closure import with_arcs
from equidag._orientation.regions import Regions
from equidag._shares.entry_counts import exact_weights, float_weights
from equidag._shares.metered import MeteredClass, has_known_arcs
from equidag._shares.parent_sets import count_parent_sets
from equidag._shares.star_weights import star_weights
from equidag._shares.terms import Holders
from equidag._structure import edits
from equidag._structure.bit_sets import bit_set, chosen, indices
from equidag._structure.structure import Structure

#: What a star in one term, and a parent set, take beside the counting of orders.
_STEPS_A_TERM, _STEPS_A_SET = 60, 20
#: The counts of a class that its edge shares take at most, as floats and exactly.
_COUNTS_AN_EDGE_PASS = {False: 5, True: 40}


# The stars that some member has


class Star(NamedTuple):
    parents: Sequence[int]
    children: Sequence[int]


class Branch(NamedTuple):
    """A star in bit sets, as a search through a `Neighbourhood` leaves it."""

    parents: int
    children: int
    #: The neighbours at which the search could also have gone the other way.
    choices: int
    #: The parents that were chosen, and that are no known parent of another parent.
    spare: int

    @property
    def least_in_all(self) -> int:
        """A lower bound on the number of branches of the search that gave this one.

        Make any of the spare parents children. The other parents are still a clique that no known
        arc enters from outside, so some member has that star. Children are only added, so the
        search still reaches every spare parent. Each subset of them is thus a branch of its own.
        """
        return 1 << self.spare.bit_count()


class Neighbourhood:
    """Some neighbours of a vertex in a maximally oriented graph. Bit i stands for `around[i]`.

    Its undirected neighbours can be its parents if they form a clique that no arc enters from
    another of them (Fang and He 2020).
    """

    def __init__(self, graph: Structure, vertex: int, around: list[int]) -> None:
        self.around, links = around, graph.adjacency
        self._links = edits.induced(links, np.array(around, np.int32))
        self._index = {neighbour: index for index, neighbour in enumerate(around)}
        self._known_parents = self.bits(links.parents[vertex])
        self._open = self.bits(links.neighbours()[vertex])
        # Bounded, or a hub would take memory quadratic in its degree.
        self._parents_of = lru_cache(4096)(self._find_parents)
        self._adjacent_to = lru_cache(4096)(self._find_adjacent)

    def bits(self, vertices: Iterable[int]) -> int:
        return bit_set([self._index[vertex] for vertex in vertices if vertex in self._index])

    def vertices(self, bits: int) -> list[int]:
        return chosen(self.around, bits)

    def star(self, branch: Branch) -> Star:
        """A branch in vertices, less the children that could not join its parents anyway."""
        children = branch.children
        for index in indices(branch.parents):
            children &= self._adjacent_to(index)
        return Star(self.vertices(branch.parents), self.vertices(children))

    def adjacent_to_any(self, among: int, others: int) -> int:
        """Those of some neighbours that are adjacent to one of the others."""
        return sum(1 << index for index in indices(among) if self._adjacent_to(index) & others)

    def branches(self, start: int) -> Iterator[Branch]:
        """Each possible way to decide the neighbours in `start`, and all that are adjacent to one
        that was made a child. Every member agrees with exactly one, and each has a member.

        A neighbour that is `reached` must be decided. It is `allowed` as a parent while it is
        adjacent to all parents so far. Making it one makes its known parents `needed` too; if they
        are allowed, the search goes on that way and leaves the other on the stack.
        """
        everyone = (1 << len(self.around)) - 1
        stack = [(start, self._open, Branch(self._known_parents, 0, 0, 0))]
        while stack:
            reached, allowed, (parents, children, choices, spare) = stack.pop()
            while undecided := reached & ~(parents | children):
                # What cannot be a parent is a child, and brings its own neighbours into reach.
                if forced := undecided & ~allowed:
                    children |= forced
                    if reached != everyone:
                        reached |= self._around_any_of(forced)
                    continue
                bit = undecided & -undecided
                index = bit.bit_length() - 1
                needed = (bit | self._parents_of(index)) & self._open & ~parents
                if needed & ~allowed:
                    allowed &= ~bit
                    continue
                choices |= bit
                stack.append((reached, allowed & ~bit, Branch(parents, children, choices, spare)))
                parents |= needed
                spare = spare & ~self._parents_of(index) | bit
                # Two parents that are not adjacent would be a new v-structure.
                for other in indices(needed):
                    allowed &= self._adjacent_to(other)
            yield Branch(parents & reached, children, choices, spare)

    def parents_reached(self, start: int, parents: int) -> int:
        """The parents of the branch that agrees with a whole parent set."""
        reached = fresh = start
        while fresh := self._around_any_of(fresh & ~parents) & ~reached:
            reached |= fresh
        return parents & reached

    def _around_any_of(self, bits: int) -> int:
        adjacent = 0
        for index in indices(bits):
            adjacent |= self._adjacent_to(index)
        return adjacent

    def _find_parents(self, index: int) -> int:
        return bit_set(self._links.parents[index])

    def _find_adjacent(self, index: int) -> int:
        links = self._links
        return self._parents_of(index) | bit_set(links.neighbours()[index] + links.children[index])


def splits_at(graph: Structure, regions: Regions, vertex: int) -> Iterator[list[int]]:
    """Each parent set of the vertex within its region. The region is split by it until the next.

    `graph` is maximally oriented, and the regions are those of its relaxed form.
    """
    near = Neighbourhood(graph, vertex, regions.neighbours(vertex))
    for branch in near.branches((1 << len(near.around)) - 1):
        regions.split(vertex, parents := near.vertices(branch.parents))
        yield parents
        regions.undo()


def with_star(graph: Structure, vertex: int, star: Star) -> Structure:
    """The graph with those edges of the star directed that are not yet."""
    arcs = [(parent, vertex) for parent in star.parents]
    arcs += [(vertex, child) for child in star.children]
    return with_arcs(graph, np.array(arcs, np.int32).reshape(-1, 2))


# Recounting


def star_counts(metered: MeteredClass, vertex: int, stars: Iterable[Star]) -> list[int]:
    """The members of the vertex's component with each star."""
    flowers, weights = metered.prepared.flowers, metered.prepared.kept(exact_weights)
    return [int(n or 0) for n in star_weights(flowers, weights, vertex, stars, metered.known)]


def star_shares(prepared: Prepared, vertex: int, stars: Iterable[Star]) -> list[float | None]:
    """`star_counts` as floating-point shares, in a component without known arcs. None for a star
    that no member has.
    """
    return star_weights(prepared.flowers, prepared.kept(float_weights), vertex, stars, None)


# Recounting or listing


class StarCosts:
    """What recounting and listing would take at one vertex.

    All costs are steps, and are known before either way is tried.
    """

    def __init__(self, metered: MeteredClass, vertex: int) -> None:
        prepared, self._metered, self._vertex = metered.prepared, metered, vertex
        self.edges = len(prepared.graph.adjacency.neighbours()[vertex])
        self._terms = self._counting = self._all_counting = self._left = 0
        # Counting the class has measured what the orders of each node take.
        if has_known_arcs(prepared, vertex) and (known := metered.known):
            nodes = prepared.kept(Holders).of(int(prepared.place_of[vertex]))
            touched, counted = [node for node in nodes if known.touched[node]], prepared.count_steps
            self._terms = len(touched)
            self._counting = sum(counted.get(node, 0) for node in touched)
            self._left, self._all_counting = known.meter.left, sum(counted.values())

    def fits(self, stars: int) -> bool:
        """Whether recounting is likely to stay within the meter."""
        return stars * self._counting <= self._left // 2

    def edge_pass_fits(self, exact: bool) -> bool:
        """Whether the shares of all edges are likely to stay within the meter."""
        return self._all_counting * _COUNTS_AN_EDGE_PASS[bool(exact)] <= self._left

    def as_sets(self, stars: int) -> int:
        """The parent sets that take as long as going through the terms for each star."""
        return stars * self._terms * _STEPS_A_TERM // _STEPS_A_SET

    def listing_pays(self, stars: int, most_sets: int) -> bool:
        """Whether there are at most so many sets, and recounting is dearer or does not fit."""
        # Without known arcs in its terms, recounting is polynomial.
        if not self._terms:
            return False
        if self.fits(stars):
            recounting = self.as_sets(stars) + stars * self._counting // _STEPS_A_SET
            most_sets = min(most_sets, recounting)
        return count_parent_sets(self._metered, self._vertex, most_sets)[0] <= most_sets
