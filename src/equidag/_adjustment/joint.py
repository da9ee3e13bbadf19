"""Several treatments at once: which of them act on an outcome, given their parent sets."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cache
from typing import NamedTuple

from equidag._members.prepared import Prepared
from equidag._shares.descendants import Reach
from equidag._shares.joint_parent_sets import ParentSets


class Treatment(NamedTuple):
    """One of several treatments that all act on the outcome."""

    node: Hashable
    parents: tuple[Hashable, ...]
    #: Those of the other treatments that are its descendants.
    causes: frozenset[Hashable]

    def relabelled(self, label: Callable[[Hashable], Hashable]) -> Treatment:
        causes = frozenset(map(label, self.causes))
        return Treatment(label(self.node), tuple(map(label, self.parents)), causes)


class ActingTreatments:
    """Finds the treatments with a directed path to the outcome that passes no other treatment."""

    def __init__(self, prepared: Prepared, vertices: list[int], outcome: int) -> None:
        self._graph, self._links = prepared.graph, prepared.relaxed
        self._vertices, self._outcome = vertices, outcome
        self._reach = {vertex: Reach(prepared, vertex) for vertex in vertices}
        self._treatment = cache(self._find_treatment)

    def given(self, sets: ParentSets) -> list[Treatment]:
        return [found for found in map(self._treatment, self._vertices, sets) if found]

    def _find_treatment(self, vertex: int, parents: frozenset[Hashable]) -> Treatment | None:
        graph, reach = self._graph, self._reach[vertex]
        if not reach.includes(self._outcome, parents) or not self._acts(vertex, parents):
            return None
        others = (other for other in self._vertices if other != vertex)
        causes = frozenset(graph.nodes[other] for other in others if reach.includes(other, parents))
        return Treatment(graph.nodes[vertex], tuple(sorted(parents, key=graph.position)), causes)

    def _acts(self, vertex: int, parents: frozenset[Hashable]) -> bool:
        """A shortest path that avoids the parents is directed in every member that has them."""
        queue, seen = [vertex], {*self._vertices, *map(self._graph.position, parents)}
        for tail in queue:
            fresh = {*self._links.children[tail], *self._links.neighbours()[tail]} - seen
            if self._outcome in fresh:
                return True
            seen |= fresh
            queue += fresh
        return False
