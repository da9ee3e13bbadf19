"""Experiments on a component in which a score leaves members that form no class.

A score of -inf can tie edges together, as when a node may have one parent at most. An experiment
then shows more than Meek's rules do, so the members that are left are listed and compared.
"""

from __future__ import annotations

from itertools import combinations
from math import comb
from typing import TYPE_CHECKING

import numpy as np

from equidag._members.listing import Listing
from equidag._members.prepared import Prepared
from equidag._mixtures.parts import Support

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Mask = NDArray[np.bool_]

#: The most pairs of a member and an edge in a list, and in all the lists that one search reads.
MOST_LISTED_ARCS, _MOST_SEARCHED_ARCS = 2**19, 2**27
#: What reading a list costs apart from its length.
_ARCS_A_CALL = 10_000


class MemberList:
    """The members of one component that have some weight, in its own numbers of vertices."""

    def __init__(self, edges: NDArray[np.int32], forward: Mask) -> None:
        """`forward` says for each member and edge whether it points from its first end."""
        self.edges, self._forward = edges, forward
        self._rows = {member.tobytes(): row for row, member in enumerate(forward)}
        #: What `left` takes.
        self.steps = forward.size + _ARCS_A_CALL

    def rows_of(self, orders: NDArray[np.integer]) -> list[int]:
        return [self._rows[member.tobytes()] for member in _directions(self.edges, orders)]

    def left(self, is_target: Mask) -> Mask:
        """For each member and edge, whether the members that agree at the targets differ there."""
        shown = np.packbits(self._forward & is_target[self.edges].any(axis=1), axis=1)
        outcomes = np.ascontiguousarray(shown).view(f"V{shown.shape[1]}").ravel()
        _, outcome, counts = np.unique(outcomes, return_inverse=True, return_counts=True)
        grouped, starts = self._forward[outcome.argsort()], counts.cumsum() - counts
        differ = np.logical_or.reduceat(grouped, starts) & ~np.logical_and.reduceat(grouped, starts)
        return np.asarray(differ[outcome])

    def fewest(self, enough: Mask, allowed: Mask, rows: list[int] | slice) -> tuple[Mask, bool]:
        """(the fewest allowed targets that show as much of these members as `enough`, if proved)"""
        goal, chosen = self.left(enough)[rows].sum(), enough.copy()
        for vertex in np.flatnonzero(enough):
            chosen[vertex] = False
            chosen[vertex] = self.left(chosen)[rows].sum() > goal
        # More targets never show less. So if no set of one fewer will do, no smaller one will.
        candidates, work = np.flatnonzero(allowed).tolist(), 0
        while size := int(chosen.sum()):
            work += comb(len(candidates), size - 1) * self.steps
            if work > _MOST_SEARCHED_ARCS:
                return chosen, False
            for some in combinations(candidates, size - 1):
                fewer = np.zeros_like(chosen)
                fewer[list(some)] = True
                if self.left(fewer)[rows].sum() == goal:
                    chosen = fewer
                    break
            else:
                break
        return chosen, True


def member_list(support: Support, own: Prepared, vertices: NDArray[np.intp]) -> MemberList | None:
    """That of a component of the support's class, on these vertices. None if it is too long."""
    edges, graph = own.graph.adjacency.edges(), support.prepared.graph
    most = MOST_LISTED_ARCS // len(edges)
    orders = Listing(own, slice(0, most + 1)).orders()
    if len(orders) > most:
        return None
    forward = _directions(edges, orders)
    for at, vertex in enumerate(vertices.tolist()):
        if vertex in support.restricted:
            near = np.flatnonzero((edges == at).any(axis=1))
            others = vertices[edges[near].sum(axis=1) - at]
            is_parent = forward[:, near] == (edges[near, 1] == at)
            ways, way = np.unique(is_parent, axis=0, return_inverse=True)
            sets, fixed = support.parent_sets(vertex), graph.adjacency.parents[vertex]
            kept = [frozenset(graph.nodes[v] for v in (*fixed, *others[w])) in sets for w in ways]
            forward = forward[np.array(kept)[way.ravel()]]
    return MemberList(edges, forward)


def _directions(edges: NDArray[np.int32], orders: NDArray[np.integer]) -> Mask:
    turns = orders.argsort(axis=1)
    return turns[:, edges[:, 0]] < turns[:, edges[:, 1]]
