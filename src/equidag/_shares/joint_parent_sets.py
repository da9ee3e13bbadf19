"""The joint parent sets of several vertices, and how many members have each.

Once one vertex has its parents, the others lie in regions that are directed independently, and the
same region comes up again and again. So the rows are first counted, by sums and products over the
distinct regions. Only if they are within the limit are they weighed and listed.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Generator, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import LimitError, past_limit
from equidag._base.wording import in_words, quoted
from equidag._members.prepared import Prepared
from equidag._orientation.regions import Regions
from equidag._shares.metered import MeteredClass
from equidag._shares.parent_sets import count_parent_sets, parent_sets
from equidag._shares.stars import splits_at
from equidag._structure import edits
from equidag._structure.structure import Closed

ParentSets = tuple[frozenset[Hashable], ...]


class _Choice(NamedTuple):
    """A parent set of a region's first treatment."""

    parents: list[int]
    #: The arcs into the other treatments that follow from it.
    arcs: list[list[int]]
    regions: list[_TreatedRegion]


@dataclass(eq=False)
class _TreatedRegion:
    members: NDArray[np.int32]
    treatments: list[int]
    rows: int = 0
    #: Empty if it has only one treatment.
    choices: list[_Choice] = field(default_factory=list)


class _WeighedChoice(NamedTuple):
    """A choice in labels, which so many of the region's members make."""

    members: int
    gains: list[tuple[int, frozenset[Hashable]]]
    regions: list[_TreatedRegion]


def joint_parent_sets(prepared: Prepared, vertices: list[int], limit: int) -> dict[ParentSets, int]:
    """Each possible choice of a parent set for every vertex, with its number of members."""
    search = _JointSearch(prepared, vertices, limit)
    return dict(search.rows(search.counted()))


class _JointSearch:
    def __init__(self, prepared: Prepared, vertices: list[int], limit: int) -> None:
        self._prepared, self._graph = prepared, prepared.graph
        self._vertices, self._limit = vertices, limit
        self._state, self._metered = Regions(prepared.relaxed), MeteredClass(prepared)
        self._by_members: dict[bytes, _TreatedRegion] = {}
        self._options: dict[_TreatedRegion, tuple[int, list[_WeighedChoice]]] = {}

    # Counting the rows

    def counted(self) -> list[_TreatedRegion]:
        """The components with a treatment."""
        # Each parent set takes a split, except those of a region's last treatment. So hubs go last.
        order = sorted(self._vertices, key=lambda vertex: len(self._state.neighbours(vertex)))
        components, rows = self._regions_of(order), 1
        for component in components:
            # A stack and no recursion, because there may be thousands of treatments.
            stack = [self._count(component, self._limit // rows)]
            while stack:
                if (inner := next(stack[-1], None)) is None:
                    stack.pop()
                else:
                    stack.append(self._count(*inner))
            rows *= component.rows
        if rows > self._limit:
            raise self._refusal()
        return components

    def _regions_of(self, treatments: list[int]) -> list[_TreatedRegion]:
        """Those that the treatments are in now, unless they are alone there."""
        regions, placed = [], set[int]()
        for treatment in treatments:
            if treatment not in placed and self._state.neighbours(treatment):
                members = self._state.members(treatment)
                if (key := members.tobytes()) not in self._by_members:
                    inside = set(members.tolist())
                    held = [other for other in treatments if other in inside]
                    self._by_members[key] = _TreatedRegion(np.frombuffer(key, np.int32), held)
                regions.append(self._by_members[key])
                placed.update(regions[-1].treatments)
        return regions

    def _count(self, region: _TreatedRegion, room: int) -> Generator[tuple[_TreatedRegion, int]]:
        """Yields each region that must be counted first, with the most rows that it may have."""
        first, *others = region.treatments
        least, _ = count_parent_sets(self._metered, first, room, self._state.neighbours(first))
        if least > room:
            raise self._refusal()
        if not others:
            region.rows = least
            return
        is_other = np.zeros(self._prepared.tree.size, bool)
        is_other[others] = True
        for parents in splits_at(self._graph, self._state, first):
            arcs, regions = self._state.arcs(latest_only=True), self._regions_of(others)
            region.choices.append(_Choice(parents, arcs[is_other[arcs[:, 1]]].tolist(), regions))
            rows, least = 1, least - 1
            for inner in regions:
                if not inner.rows:
                    yield inner, (room - region.rows - least) // rows
                rows *= inner.rows
            region.rows += rows
            if region.rows + least > room:
                raise self._refusal()

    def _refusal(self) -> LimitError:
        labels = quoted(self._graph.labels[vertex] for vertex in self._vertices)
        return past_limit(
            f"the nodes {labels} have more than {in_words(self._limit)} joint parent sets"
        )

    # Weighing and listing them

    def rows(self, components: list[_TreatedRegion]) -> Iterator[tuple[ParentSets, int]]:
        """Each way to make one choice in every region that comes up, with its number of members."""
        outer = {one: self._labelled(self._prepared.relaxed.parents[one]) for one in self._vertices}
        shared: dict[frozenset[Hashable], frozenset[Hashable]] = {}
        stack = [(self._prepared.size, outer, components)]
        while stack:
            weight, sets, waiting = stack.pop()
            if not waiting:
                yield tuple(shared.setdefault(one, one) for one in sets.values()), weight
                continue
            *rest, region = waiting
            # Regions are directed independently, so a choice keeps its share of the weight.
            if region not in self._options:
                self._options[region] = self._weighed(region, region in components)
            whole, options = self._options[region]
            for members, gains, regions in options:
                gained = sets | {vertex: sets[vertex] | parents for vertex, parents in gains}
                stack.append((weight // whole * members, gained, rest + regions))

    def _weighed(
        self, region: _TreatedRegion, is_component: bool
    ) -> tuple[int, list[_WeighedChoice]]:
        """(the number of the region's members, how many of them make each choice)"""
        first, metered = region.treatments[0], self._metered
        if is_component:
            others = self._prepared.size_outside(first)
            outer = self._labelled(self._prepared.relaxed.parents[first])
            found = parent_sets(metered, first, self._limit).items()
            weights = {parents - outer: members // others for parents, members in found}
        else:
            labels = tuple(map(self._graph.nodes.__getitem__, region.members.tolist()))
            part = Closed(labels, edits.induced(self._graph.adjacency, region.members), True)
            index = int(region.members.searchsorted(first))
            weights = parent_sets(metered.about(part), index, self._limit)
        options = [self._option(first, choice, weights) for choice in region.choices] or [
            _WeighedChoice(members, [(first, parents)], []) for parents, members in weights.items()
        ]
        return sum(weights.values()), options

    def _option(self, first: int, choice: _Choice, weights: dict[Any, int]) -> _WeighedChoice:
        tails = defaultdict(list, {first: choice.parents})
        for tail, head in choice.arcs:
            tails[head].append(tail)
        gains = [(head, self._labelled(parents)) for head, parents in tails.items()]
        return _WeighedChoice(weights[gains[0][1]], gains, choice.regions)

    def _labelled(self, vertices: list[int]) -> frozenset[Hashable]:
        return frozenset(map(self._graph.nodes.__getitem__, vertices))
