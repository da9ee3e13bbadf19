"""Which experiments spoil which estimate or test. Their regimes are *barred* from it.

An experiment replaces the mechanisms of the nodes that it sets, and leaves all others. So its rows
may be pooled with the observations wherever only other mechanisms matter. What is said here holds
in every member that the estimate stands for, so an undirected edge is followed both ways.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Set

import numpy as np

from equidag._mixtures.parts import Part
from equidag._orientation.closure import closed_with
from equidag._statistics.dataset import Dataset
from equidag._structure.adjacency import Adjacency
from equidag._structure.structure import Structure
from equidag._structure.walks import possible_causes, reached

#: Positions in `Targets.sets`.
Barred = frozenset[int]
NONE_BARRED: Barred = frozenset()


class Regimes:
    """The regimes of data that have targets. All nodes are vertices."""

    def __init__(self, data: Dataset) -> None:
        assert data.targets is not None
        vertex_of = {label: vertex for vertex, label in enumerate(data.labels)}
        self._is_subgroup = data.where is not None
        self._setting = defaultdict[int, list[int]](list)
        for regime, labels in enumerate(data.targets.sets):
            for label in labels:
                self._setting[vertex_of[label]].append(regime)

    def setting(self, vertices: Set[int]) -> Barred:
        """Those in which one of the vertices is set."""
        return frozenset(at for one in self._setting.keys() & vertices for at in self._setting[one])

    def for_total(
        self, case: CaseGraph, outcome: int, held: Collection[int], is_slope: bool
    ) -> Barred:
        """For the regression on a treatment and its set. `held` are all the treatments.

        Given the regressors, the outcome must follow one law in all rows. So none of its *sources*
        may be set: itself, and the causes that reach it past the regressors. If a source may also
        cause an adjusted node, that is a collider, through which its own causes bear on the law.
        And an effect that is no slope is a mean over the adjusted nodes, whose causes then count.
        """
        # Of several treatments, the others' effects are taken off, which run through the set too.
        stops = {*held, *case.adjusted} if len(held) == 1 else {*held}
        sources = possible_causes(case.links, [outcome], stops)
        if not is_slope or not sources.isdisjoint(case.confounders):
            sources |= case.confounders
        return self._for_estimate(sources, held)

    def for_direct(
        self, part: Part, tail: int, head: int, parents: Collection[int], is_slope: bool
    ) -> Barred:
        """For the regression of a node on its parents, which is its own mechanism."""
        sources = {head}
        if not is_slope:  # a mean over the other parents
            links = _directed_at(_graph_of(part), head, parents).adjacency
            sources |= possible_causes(links, {*parents} - {tail}, {head})
        return self._for_estimate(sources, [tail])

    def _for_estimate(self, sources: Set[int], held: Collection[int]) -> Barred:
        """A mask does not tell what it goes by. Any other node that is set may change who is in."""
        if self._is_subgroup:
            sources |= self._setting.keys() - {*held}
        return self.setting(sources)


class CaseGraph:
    """The arcs shared by the members in which a set is valid for a treatment."""

    def __init__(
        self, part: Part, treatment: int, adjusted: Collection[int], outcome: int | None = None
    ) -> None:
        """Without an outcome, the set is the treatment's parents."""
        prepared, children = part.support().prepared, None
        if outcome is not None:
            # A neighbour that may reach the outcome past the set is a child, or the set is invalid.
            children = possible_causes(prepared.relaxed, [outcome], {treatment, *adjusted})
        self.adjusted = adjusted
        self.links = _directed_at(prepared.graph, treatment, adjusted, children).adjacency
        # No descendant of the treatment causes the set, though undirected edges may suggest it.
        below = reached([treatment], self.links.children.__getitem__)
        #: The set and its possible causes.
        self.confounders = possible_causes(self.links, adjusted, below)


def _graph_of(part: Part) -> Structure:
    return part.support().prepared.graph


def _directed_at(
    graph: Structure, vertex: int, parents: Collection[int], children: Set[int] | None = None
) -> Structure:
    """With all that follows if these neighbours are parents and those, or all others, children."""
    arcs = [
        (other, vertex) if other in parents else (vertex, other)
        for other in graph.adjacency.neighbours()[vertex]
        if other in parents or children is None or other in children
    ]
    directed = closed_with(graph, np.array(arcs, np.int32)) if arcs else graph
    assert directed is not None
    return directed


def sources_of_test(
    graph: Adjacency, dag: Adjacency, vertex: int, given: Set[int], hidden: Set[int]
) -> Set[int]:
    """The vertices that must not be set where a member's node is tested, given a set.

    Given its parents, a node is independent of the earlier ones and of the regime, unless it is set
    itself. Unobserved parents bring in their own mechanisms, and those of their other children. And
    along undirected edges, the true DAG may divide the mechanisms otherwise than this member.
    """

    def sharing(one: int) -> list[int]:
        children = dag.children[one] if one in hidden else []
        linked = [child for child in children if child in given or child in hidden]
        return [*linked, *(parent for parent in dag.parents[one] if parent in hidden)]

    own = reached([vertex], sharing)
    return reached(own, graph.neighbours().__getitem__)
