"""The induced subgraph that one step of a repair works on, and what a DAG changes in it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from equidag._base.errors import LimitError
from equidag._base.lazy import lazy
from equidag._repair.marks import Marks
from equidag._structure import adjacency
from equidag._structure.structure import NO_PAIRS, Structure, among, ranks

if TYPE_CHECKING:
    from numpy.typing import NDArray

MAX_ENTRIES = 250_000_000
MAX_CHANGES = 5_000_000


class Changes(NamedTuple):
    """V-structures, as rows (a, collider, b) with a < b."""

    added: NDArray[np.int32]
    removed: NDArray[np.int32]

    @property
    def cost(self) -> int:
        return len(self.added) + len(self.removed)


@dataclass(frozen=True)
class Subgraph:
    """An induced subgraph, numbered from 0. A DAG on it is given by an order of its vertices."""

    #: The number of each vertex in the graph that this one was cut from; ascending.
    vertices: NDArray[np.int32]
    #: Every adjacent pair once, the smaller vertex first; sorted.
    edges: NDArray[np.int32]
    #: An arc for each arrowhead of the input, so that a conflict has two; sorted.
    arcs: NDArray[np.int32]
    #: The arcs that the knowledge demands.
    known: NDArray[np.int32]

    @staticmethod
    def whole(graph: Structure, known: NDArray[np.int32]) -> Subgraph:
        size = len(graph.labels)
        arcs, edges = graph.index_edges()
        skeleton = adjacency.from_edges(size, NO_PAIRS, np.concatenate([arcs, edges]))
        return Subgraph(np.arange(size, dtype=np.int32), skeleton.edges(), arcs, known)

    @property
    def size(self) -> int:
        return len(self.vertices)

    @lazy
    def marks(self) -> Marks:
        skeleton = adjacency.from_edges(self.size, NO_PAIRS, self.edges)
        try:
            return Marks(skeleton, self.arcs, self.known, MAX_ENTRIES)
        except OverflowError:
            raise LimitError(
                "this graph is too dense to repair: the table of its triangles would have more "
                f"than {MAX_ENTRIES:,} entries"
            ) from None

    @lazy
    def plain_arcs(self) -> NDArray[np.int32]:
        """The arcs that are in no conflict. Only these count as reversed."""
        return self.arcs[~among(self.arcs[:, ::-1], self.arcs)]

    def pattern(self) -> Subgraph:
        """A copy with only the arrowheads of its v-structures, which alone decide the cost."""
        arcs = self.marks.collider_arcs()
        return replace(self, arcs=arcs[np.lexsort(arcs.T[::-1])])

    def mask(self, vertices: NDArray[np.int32]) -> NDArray[np.bool_]:
        chosen = np.zeros(self.size, bool)
        chosen[vertices] = True
        return chosen

    def cut(self, kept: NDArray[np.bool_]) -> Subgraph:
        """The subgraph that the kept vertices induce."""
        # The new numbers rise with the old ones, so sorted pairs stay sorted.
        number = np.cumsum(kept, dtype=np.int32) - np.int32(1)
        inside = (
            number[pairs[kept[pairs[:, 0]] & kept[pairs[:, 1]]]]
            for pairs in (self.edges, self.arcs, self.known)
        )
        return Subgraph(np.flatnonzero(kept).astype(np.int32), *inside)

    def order_from(self, outer: NDArray[np.int32]) -> NDArray[np.int32]:
        """This subgraph's vertices as they come in an order of the graph it was cut from."""
        return np.argsort(ranks(outer)[self.vertices]).astype(np.int32)

    def changes(self, order: NDArray[np.int32]) -> Changes:
        """The v-structures that the DAG along an order adds to the input's, or removes."""
        try:
            return Changes(*self.marks.changes(order, MAX_CHANGES))
        except OverflowError:
            raise LimitError(
                f"this graph is too far from any DAG to repair: more than {MAX_CHANGES:,} "
                "v-structures are in question"
            ) from None

    def reversed_arcs(self, order: NDArray[np.int32]) -> NDArray[np.int32]:
        return against(order, self.plain_arcs)


def against(order: NDArray[np.int32], arcs: NDArray[np.int32]) -> NDArray[np.int32]:
    """The arcs that point backwards in an order."""
    places = ranks(order)[arcs]
    backwards: NDArray[np.int32] = arcs[places[:, 0] > places[:, 1]]
    return backwards
