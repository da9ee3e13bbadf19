"""The fewest targets that identify the DAG, whichever it is, or that confirm one member.

Two members that agree at the targets are joined by reversals of covered arcs on which they differ
(Chickering 1995). So targets identify a member just if they touch each of its covered arcs that the
class leaves undirected. Every undirected edge is covered in some member, so to identify them all,
the targets must touch every such edge. Both hold under known arcs too.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from equidag._experiments.components import grouped
from equidag._experiments.member_trees import MemberTrees
from equidag._members.prepared import Prepared
from equidag._mixtures.mixture import Mixture
from equidag._orientation import peeling
from equidag._orientation.closure import extension_order, shared_arcs
from equidag._structure import adjacency
from equidag._structure.structure import NO_PAIRS, along, among

if TYPE_CHECKING:
    from numpy.typing import NDArray

_MOST_SEARCHED_VERTICES, _MOST_SEARCH_STEPS, _DEEPEST = 2000, 2_000_000, 200


class Targets(NamedTuple):
    chosen: NDArray[np.bool_]
    is_best: bool


class OpenEdges:
    """The edges that some class leaves undirected, and the *blocks* that they connect."""

    def __init__(self, mixture: Mixture) -> None:
        edges = np.concatenate([part.prepared.graph.adjacency.edges() for part in mixture.parts])
        self.graph = adjacency.from_edges(len(mixture.graph.labels), NO_PAIRS, edges)
        self.edges = self.graph.edges()
        self.block_of = peeling.strong_components(self.graph)


def least_cover(mixture: Mixture, open_edges: OpenEdges, allowed: NDArray[np.bool_]) -> Targets:
    """The fewest allowed vertices that touch every open edge with an allowed end."""
    edges, neighbours = open_edges.edges, open_edges.graph.neighbours()
    chosen = np.zeros_like(allowed)
    half_allowed = edges[allowed[edges].sum(axis=1) == 1]
    chosen[half_allowed] = allowed[half_allowed]
    is_free = allowed & ~chosen

    # From the end of a member on, a vertex's remaining neighbours are a clique: it can be spared.
    prepared = mixture.parts[0].prepared
    order = extension_order(prepared.graph)[::-1]
    taken = chosen.tolist()
    for vertex in order[is_free[order]].tolist():
        if not taken[vertex]:
            for other in neighbours[vertex]:
                taken[other] = True
    chosen[:] = taken

    # With known arcs or several classes, the open edges need not be chordal.
    edges = edges[is_free[edges].all(axis=1)]
    if len(mixture.parts) == 1:
        edges = edges[prepared.beside_known_arcs[edges[:, 0]]]
    blocks, is_best = open_edges.block_of[edges[:, 0]], True
    for pairs in grouped(edges, blocks, np.unique(blocks)):
        vertices, ends = np.unique(pairs, return_inverse=True)
        try:
            spared = _IndependentSets(len(vertices), ends.reshape(-1, 2)).largest()
        except _TooHardError:
            is_best = False
        else:
            chosen[vertices] = [not spared >> at & 1 for at in range(len(vertices))]
    return Targets(chosen, is_best)


class _TooHardError(Exception):
    pass


class _IndependentSets:
    """A search for the most vertices with no edge between them. Sets are bit sets."""

    def __init__(self, size: int, edges: NDArray[np.intp]) -> None:
        if size > _MOST_SEARCHED_VERTICES:
            raise _TooHardError
        near = np.eye(size, dtype=bool)
        near[edges, edges[:, ::-1]] = True
        rows = np.packbits(near, axis=1, bitorder="little")
        self._near = [int.from_bytes(row.tobytes(), "little") for row in rows]
        self._steps = _MOST_SEARCH_STEPS

    def largest(self) -> int:
        return self._largest_in((1 << len(self._near)) - 1, 0)

    def _largest_in(self, left: int, depth: int) -> int:
        if depth > _DEEPEST:
            raise _TooHardError
        found, unseen = 0, left
        while unseen := unseen & left:  # a vertex whose neighbours are a clique is in a largest set
            vertex = unseen.bit_length() - 1
            unseen ^= 1 << vertex
            around = self._near[vertex] & left
            if all(self._near[other] & around == around for other in self._each(around)):
                found, left = found | 1 << vertex, left & ~around
                unseen |= self._around(around)
        while left:
            piece = fresh = left & -left
            while fresh := self._around(fresh) & left & ~piece:
                piece |= fresh
            left &= ~piece
            hub = max(self._each(piece), key=lambda at: (self._near[at] & piece).bit_count())
            found |= max(
                self._largest_in(piece & ~(1 << hub), depth + 1),
                self._largest_in(piece & ~self._near[hub], depth + 1) | 1 << hub,
                key=int.bit_count,
            )
        return found

    def _around(self, vertices: int) -> int:
        near = 0
        for vertex in self._each(vertices):
            near |= self._near[vertex]
        return near

    def _each(self, vertices: int) -> Iterator[int]:
        while vertices:
            self._steps -= 1
            if self._steps < 0:
                raise _TooHardError
            vertex = vertices.bit_length() - 1
            vertices ^= 1 << vertex
            yield vertex


def least_to_confirm(
    prepared: Prepared, order: NDArray[np.int32], allowed: NDArray[np.bool_]
) -> tuple[Targets, NDArray[np.int32]]:
    """The fewest that direct all that the allowed ones can in one member, and what stays open."""
    graph, known = prepared.graph, prepared.graph.adjacency.arcs()
    last, top = MemberTrees(prepared.relaxed, order[None].copy()).paths()
    arcs = np.stack([order[last], order], axis=1)
    # Under known arcs, only a covered arc's path is sure: its two ends.
    is_sure = ~prepared.beside_known_arcs[order] | ((top == last) & ~among(arcs, known))
    chosen = np.zeros_like(allowed)
    chosen[order] = _meeting_paths(last, np.where(is_sure, top, -1), allowed[order])
    edges, is_best = along(order, graph.adjacency.edges()), True
    while True:
        shown = np.concatenate([known, edges[chosen[edges].any(axis=1)]])
        left = shared_arcs(graph, order, shown).adjacency.edges()
        useful = np.bincount(left[allowed[left]])
        if not len(useful):
            return Targets(chosen, is_best), left
        chosen[useful.argmax()], is_best = True, False


def _meeting_paths(
    last: NDArray[np.int32], top: NDArray[np.int32], allowed: NDArray[np.bool_]
) -> list[bool]:
    """The fewest allowed vertices that meet each path from a vertex up to its top, if it has one.

    Going up, a path is met at the last allowed vertex on it, where that serves the most others.
    """
    parents, may = last.tolist(), allowed.tolist()
    above: list[int] = []  # the nearest allowed vertex above each
    for parent in parents:
        above.append(parent if parent < 0 or may[parent] else above[parent])
    due, chosen = [-1] * len(parents), [False] * len(parents)
    for vertex, own in reversed([*enumerate(top.tolist())]):
        if may[vertex] or above[vertex] >= own:
            due[vertex] = max(due[vertex], own)
        if due[vertex] > above[vertex]:
            chosen[vertex] = True
        elif parents[vertex] >= 0:
            due[parents[vertex]] = max(due[parents[vertex]], due[vertex])
    return chosen
