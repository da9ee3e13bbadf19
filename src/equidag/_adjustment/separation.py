"""d-separation in one DAG, on which all members of its class agree.

A set separates two vertices just if it cuts them apart in the moral graph of the ancestors of all
three (Lauritzen and others 1990). Most questions here are searches of such a graph. Sets of
vertices are integers, with a bit for each.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from equidag._base.lazy import lazy
from equidag._base.limits import check_memory
from equidag._base.progress import tracked
from equidag._orientation.closure import essential_graph, extension_order
from equidag._structure.bit_sets import bit_set, chosen, indices
from equidag._structure.structure import Structure, ranks


class Separation:
    """Which sets of observed vertices separate which pairs."""

    def __init__(self, dag: Structure, order: Sequence[int], unobserved: Iterable[int] = ()):
        """`order` is a topological one."""
        links, vertices = dag.adjacency, range(len(order))
        check_memory(len(order), len(order) // 2, "nodes' sets of ancestors", "use a smaller graph")
        self._order = order
        self._observed = ((1 << len(order)) - 1) & ~bit_set(unobserved)
        self._parents = [bit_set(links.parents[vertex]) for vertex in vertices]
        self._children = [bit_set(links.children[vertex]) for vertex in vertices]

    @lazy
    def _ancestors(self) -> list[int]:
        return _closure(self._parents, self._order)

    @lazy
    def _descendants(self) -> list[int]:
        return _closure(self._children, self._order[::-1])

    def separates(self, one: int, other: int, given: int) -> bool:
        """Whether the set, which holds neither vertex, blocks all paths between them."""
        return not self.connected(one, given) >> other & 1

    def connected(self, start: int, given: int) -> int:
        """All vertices that the set does not separate from this one, in one search.

        A walk may turn back at a given vertex, which is how it passes the colliders above that.
        """
        rising = fresh_rising = 1 << start
        falling = fresh_falling = 0
        while fresh_rising or fresh_falling:
            upwards = fresh_rising & ~given | fresh_falling & given
            downwards = (fresh_rising | fresh_falling) & ~given
            fresh_rising = _union(self._parents, upwards) & ~rising
            fresh_falling = _union(self._children, downwards) & ~falling
            rising, falling = rising | fresh_rising, falling | fresh_falling
        return rising | falling

    def least_sets(self) -> Iterator[tuple[int, int, int]]:
        """As `independences`, with sets from which no vertex can go.

        If an observed set separates a pair, their observed ancestors do (Tian, Paz and Pearl 1998),
        and of those only the ones are needed that both sides reach.
        """
        for vertex, given, others in self.independences():
            groups = {0: others}
            # A vertex of the set is needed for just those that are connected without it.
            for one in indices(given):
                reached = self.connected(vertex, given & ~(1 << one))
                halves = (
                    half
                    for least, group in groups.items()
                    for half in ((least | 1 << one, group & reached), (least, group & ~reached))
                )
                groups = {least: group for least, group in halves if group}
            yield from ((vertex, least, group) for least, group in groups.items())

    def minimal_sets(self, one: int, other: int, allowed: int, given: int = 0) -> Iterator[int]:
        """Each way to add allowed vertices to a set so that it separates, with none to spare.

        Such a set is known by its *side*: what it leaves connected to the first vertex. Any other
        than the nearest has a vertex of the nearest on its side, and the first such vertex names
        one branch. So none comes twice, and the delay is polynomial (Takata 2010).
        """
        within = _union(self._ancestors, given | 1 << one | 1 << other)
        stack = [(0, 0)]
        while stack:
            # The vertices that must be on the side, and those that must stay in the set.
            passed, kept = stack.pop()
            nearest = self._boundary(one, within, allowed & ~passed | given | 1 << other)
            if nearest >> other & 1:
                continue
            least = self._boundary(other, within, nearest | given) | given
            side = self._reached(one, within, least) & ~least
            if not side & kept:
                yield least
                for vertex in indices(least & ~given & ~kept):
                    stack.append((side | 1 << vertex, kept))
                    kept |= 1 << vertex

    def needed(self, one: int, other: int, allowed: int, given: int = 0) -> int | None:
        """What all of those `minimal_sets` hold; None if there is no such set."""
        within = _union(self._ancestors, given | 1 << one | 1 << other)
        nearest = self._boundary(one, within, allowed | given | 1 << other)
        if nearest >> other & 1:
            return None
        return nearest & self._boundary(other, within, allowed | given) | given

    def independences(self) -> Iterator[tuple[int, int, int]]:
        """(a vertex, a set, the earlier vertices that the set separates from it)

        They hold each observed pair once that some observed set separates. The set is the one
        nearest to the vertex, which many pairs share: its parents, if those are all observed.
        """
        earlier = 0
        for vertex in tracked(self._order, "nodes"):
            if self._observed >> vertex & 1:
                separated: dict[int, int] = defaultdict(int)
                for others in self._alike(vertex, earlier):
                    within = self._ancestors[vertex] | self._ancestors[others.bit_length() - 1]
                    given = self._boundary(vertex, within, self._observed)
                    separated[given] |= others & ~given
                yield from ((vertex, *claim) for claim in separated.items() if claim[1])
            earlier |= 1 << vertex

    def _alike(self, vertex: int, earlier: int) -> list[int]:
        """The earlier observed vertices, in groups that have the same set nearest to this one."""
        # That set depends only on which of its possible vertices are ancestors of the pair.
        widest = self._boundary(vertex, earlier | 1 << vertex, self._observed)
        groups = [earlier & self._observed]
        for one in indices(widest & ~self._ancestors[vertex]):
            below = self._descendants[one]
            groups = [part for group in groups for part in (group & below, group & ~below) if part]
        return [*filter(None, groups)]

    def _boundary(self, start: int, within: int, blocking: int) -> int:
        """The blocking vertices at which a search stops, in the moral graph of an ancestral set."""
        return self._reached(start, within, blocking) & blocking & ~(1 << start)

    def _reached(self, start: int, within: int, blocking: int) -> int:
        """Those, and all that the search passes."""
        seen, queue = 1 << start, [start]
        for vertex in queue:
            children = self._children[vertex] & within
            neighbours = self._parents[vertex] | children
            for child in indices(children):
                neighbours |= self._parents[child]
            queue += indices(neighbours & ~seen & ~blocking)
            seen |= neighbours
        return seen


def _union(sets: list[int], members: int) -> int:
    union = 0
    for one in chosen(sets, members):
        union |= one
    return union


def _closure(links: list[int], order: Sequence[int]) -> list[int]:
    """Each vertex with all that its links lead to. They lead to earlier vertices of the order."""
    reached = [1 << vertex for vertex in range(len(links))]
    for vertex in order:
        for other in indices(links[vertex]):
            reached[vertex] |= reached[other]
    return reached


def of_class(graph: Structure, unobserved: Iterable[int]) -> Separation:
    """That of one DAG and one order, which follow from the CPDAG and the sorted labels alone."""
    by_label = np.array(label_order(graph.nodes), np.int32)
    moved = ranks(by_label)
    arcs, edges = essential_graph(graph).index_edges()
    order = by_label[
        extension_order(Structure.from_indices(by_label.tolist(), moved[arcs], moved[edges]))
    ]
    skeleton = Structure.from_indices(graph.labels, arcs, edges)
    return Separation(skeleton.oriented(order), order.tolist(), unobserved)


def label_order(nodes: Sequence[Hashable]) -> list[int]:
    return sorted(range(len(nodes)), key=lambda at: (str(nodes[at]), repr(nodes[at])))


def likeliest_sets(
    classes: Sequence[Separation], shares: Sequence[Fraction], nodes: Sequence[Hashable]
) -> dict[tuple[int, int], tuple[int, Fraction]]:
    """For each pair, the classes' least set that separates it in the most weight, and that share.

    Of two such sets, the smaller wins, and then the first by its labels.
    """
    offers: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    for number, separation in enumerate(tracked(classes, "classes")):
        for vertex, given, others in separation.least_sets():
            for other in indices(others):
                offers[min(vertex, other), max(vertex, other)].append((number, given))
    if len(classes) == 1:
        return {pair: (given, shares[0]) for pair, [(_, given)] in offers.items()}
    scale = math.lcm(*(share.denominator for share in shares))
    weights, place = [int(share * scale) for share in shares], ranks(np.array(label_order(nodes)))
    found, start = {}, None
    for one, other in tracked(sorted(offers), "pairs"):
        if one != start:  # the pairs of one vertex share their searches
            start, connected = (
                one,
                cache(lambda at, given, one=one: classes[at].connected(one, given)),
            )
        offered = offers[one, other]
        sets = {given for _, given in offered}
        # A class that offers no set has none.
        whole, most = sum(weights[at] for at, _ in offered), 0
        for given in sorted(
            sets, key=lambda bits: (bits.bit_count(), sorted(place[indices(bits)]))
        ):
            weight = sum(weights[at] for at, _ in offered if not connected(at, given) >> other & 1)
            if weight > most:
                found[one, other], most = (given, Fraction(weight, scale)), weight
            if most == whole:
                break
    return found
