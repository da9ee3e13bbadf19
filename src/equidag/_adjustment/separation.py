"""d-separation in one DAG, on which all members of its class agree.

A set separates two vertices just if it cuts them apart in the moral graph of the ancestors of all
three (Lauritzen and others 1990). Every question here is one search of such a graph. Sets of
vertices are integers, with a bit for each.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from equidag._structure.bit_sets import bit_set, indices
from equidag._structure.structure import Structure


class Separation:
    """Which sets of observed vertices separate which pairs."""

    def __init__(self, dag: Structure, order: Sequence[int], unobserved: Iterable[int] = ()):
        """`order` is a topological one."""
        links, vertices = dag.adjacency, range(len(order))
        self._order = order
        self._observed = ((1 << len(order)) - 1) & ~bit_set(unobserved)
        self._parents = [bit_set(links.parents[vertex]) for vertex in vertices]
        self._children = [bit_set(links.children[vertex]) for vertex in vertices]
        self._ancestors = _closure(self._parents, order)
        self._descendants = _closure(self._children, order[::-1])

    def separates(self, one: int, other: int, given: int) -> bool:
        """Whether the set, which holds neither vertex, blocks all paths between them."""
        within = self._ancestors[one] | self._ancestors[other]
        for vertex in indices(given):
            within |= self._ancestors[vertex]
        return not self._boundary(one, within, given | 1 << other) >> other & 1

    def least_set(self, one: int, other: int) -> int | None:
        """An observed set that separates two observed vertices, and from which none can go.

        None if there is no such set. If there is, their observed ancestors are one (Tian, Paz and
        Pearl 1998), and of those only the ones are needed that both sides reach.
        """
        within = self._ancestors[one] | self._ancestors[other]
        nearest = self._boundary(one, within, self._observed)
        return None if nearest >> other & 1 else self._boundary(other, within, nearest)

    def independences(self) -> Iterator[tuple[int, int, int]]:
        """(a vertex, a set, the earlier vertices that the set separates from it)

        They hold each observed pair once that some observed set separates. The set is the one
        nearest to the vertex, which many pairs share: its parents, if those are all observed.
        """
        earlier = 0
        for vertex in self._order:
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
        seen, queue = 1 << start, [start]
        for vertex in queue:
            children = self._children[vertex] & within
            neighbours = self._parents[vertex] | children
            for child in indices(children):
                neighbours |= self._parents[child]
            queue += indices(neighbours & ~seen & ~blocking)
            seen |= neighbours
        return seen & blocking & ~(1 << start)


def _closure(links: list[int], order: Sequence[int]) -> list[int]:
    """Each vertex with all that its links lead to. They lead to earlier vertices of the order."""
    reached = [1 << vertex for vertex in range(len(links))]
    for vertex in order:
        for other in indices(links[vertex]):
            reached[vertex] |= reached[other]
    return reached
