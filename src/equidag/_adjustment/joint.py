"""Several treatments at once: which of them act on an outcome, given their parent sets."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cache, partial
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
        self._graph, self._vertices, self._outcome = prepared.graph, vertices, outcome
        self._reach = cache(partial(Reach, prepared))
        self._alone = {vertex: Reach(prepared, vertex, self._others(vertex)) for vertex in vertices}
        self._treatment = cache(self._find_treatment)

    def given(self, sets: ParentSets) -> list[Treatment]:
        return [found for found in map(self._treatment, self._vertices, sets) if found]

    def _find_treatment(self, vertex: int, parents: frozenset[Hashable]) -> Treatment | None:
        if not self._alone[vertex].includes(self._outcome, parents):
            return None
        graph, reach, others = self._graph, self._reach(vertex), self._others(vertex)
        causes = frozenset(graph.nodes[other] for other in others if reach.includes(other, parents))
        return Treatment(graph.nodes[vertex], tuple(sorted(parents, key=graph.position)), causes)

    def _others(self, vertex: int) -> list[int]:
        return [other for other in self._vertices if other != vertex]
