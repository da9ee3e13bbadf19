"""Annealing near the faults of a DAG: where to search, when to stop, and what ties turn up."""

from __future__ import annotations

from itertools import chain, cycle
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from equidag._repair.annealing import Search
from equidag._repair.first_order import first_order
from equidag._repair.lower_bound import lower_bound
from equidag._repair.part import Part, against
from equidag._repair.schedule import FIRST_RUNS, LATER_RUNS, TIE_RUNS, work_for
from equidag._structure.structure import along

if TYPE_CHECKING:
    from numpy.typing import NDArray

MAX_ALTERNATIVES = 20
#: So many vertices are searched in any case, and so many more for each one at fault.
_LEAST_REGION, _REGION_PER_FAULT = 300, 20
#: The runs that follow once the cost is proved, for the sake of fewer reversed arcs.
_RUNS_AFTER_PROOF = 11
_MORE_GUIDES = 3


class Region:
    """The vertices near the faults of a DAG, which may move, and those that their moves touch.

    A graph of ordinary size is one region. In a huge one, this keeps the work local.
    """

    def __init__(self, core: Part, order: NDArray[np.int32]) -> None:
        faults = [*core.changes(order), core.reversed_arcs(order)]
        seeds = np.flatnonzero(core.mask(np.concatenate(faults, axis=None))).astype(np.int32)
        count = _LEAST_REGION + _REGION_PER_FAULT * len(seeds)
        self._core = core
        self._vertices: NDArray[np.int32]
        if 2 * count >= core.size:
            self._order, self.part = order, core
            self._vertices = np.arange(core.size, dtype=np.int32)
            self.movable = np.ones(core.size, bool)
            self.start = order
            return
        nearest, self._order = core.marks.surroundings(order, seeds, count)
        movable = core.mask(nearest)
        touched = core.mask(core.edges[movable[core.edges[:, 0]] | movable[core.edges[:, 1]]])
        # A move makes or breaks v-structures with the other parents of a neighbour.
        arcs = along(order, core.edges)
        self.part = core.cut(movable | touched | core.mask(arcs[touched[arcs[:, 1]], 0]))
        self._vertices, self.movable = self.part.vertices, movable[self.part.vertices]
        self.start = self.part.order_from(self._order)

    def lifted(self, order: NDArray[np.int32]) -> NDArray[np.int32]:
        """The order of the core: each moved vertex follows the fixed one that it follows here."""
        moved, vertices = self.movable[order], self._vertices[order]
        fixed = self._order[~self._core.mask(vertices[moved])[self._order]]
        place = np.full(self._core.size, -1)
        place[fixed] = np.arange(len(fixed))
        return np.insert(fixed, np.maximum.accumulate(place[vertices])[moved] + 1, vertices[moved])

    def bound(self, order: NDArray[np.int32], work: int) -> int:
        """A witness among the movable vertices is one in the whole graph."""
        if self.part is self._core:
            return lower_bound(self.part.marks, order, work)
        inner, whole = self.part.cut(self.movable), self._core.marks
        near = lower_bound(inner.marks, inner.order_from(order), work)
        # A witness may be longer than the region is wide.
        return near or lower_bound(whole, self.lifted(order), work + 20 * whole.weight)

    def in_core(self, pairs: NDArray[np.int32]) -> NDArray[np.int32]:
        return self._vertices[pairs]


class Found(NamedTuple):
    order: NDArray[np.int32]
    lower_bound: int
    #: For each other class of the same cost, the arcs to reverse to get one of its DAGs.
    ties: list[NDArray[np.int32]]


def search(core: Part, start: Found, seed: int) -> Found:
    """A DAG that is no worse than `start`. The search ends early if a bound is met."""
    first_cost = core.changes(start.order).cost
    if first_cost == 0 == len(core.reversed_arcs(start.order)):
        return Found(start.order, 0, [])
    region = Region(core, start.order)
    part = region.part
    annealer = Search(part.marks, region.start, region.movable.view(np.uint8), seed)
    bound, bounded_cost = start.lower_bound, None
    runs = sweeps = runs_since_proof = 0
    for run in chain(FIRST_RUNS, cycle(LATER_RUNS)):
        fresh = first_order(part.marks, seed + runs) if run.fresh and part is core else None
        annealer.run(run.stages, run.spot, fresh)
        runs, sweeps, cost = runs + 1, sweeps + run.sweeps, first_cost - annealer.fewer_changes
        work = work_for(part, cost)
        if runs >= len(FIRST_RUNS) and bound < cost != bounded_cost:
            bound = max(bound, region.bound(annealer.order(), work // 10))
            bounded_cost = cost
        runs_since_proof += bound == cost
        if runs_since_proof > _RUNS_AFTER_PROOF or sweeps * part.marks.weight > work:
            break
    affordable = work // (TIE_RUNS[0].sweeps * part.marks.weight)
    for run in TIE_RUNS[: 1 + affordable // 2]:
        annealer.run(run.stages, run.spot)

    best, cost = annealer.order(), first_cost - annealer.fewer_changes
    others = _other_classes(part, annealer)
    for guide in [best, *others[:_MORE_GUIDES]]:  # each DAG leads to other witnesses
        if bound < cost:
            bound = max(bound, region.bound(guide, work // 2))
    arcs = along(best, part.edges)
    ties = [region.in_core(against(other, arcs)) for other in others]
    return Found(region.lifted(best), bound, ties)


def _other_classes(part: Part, annealer: Search) -> list[NDArray[np.int32]]:
    """One DAG of each other class; those that reverse the fewest arcs come first."""

    def class_of(order: NDArray[np.int32]) -> tuple[bytes, ...]:
        return tuple(rows[np.lexsort(rows.T)].tobytes() for rows in part.changes(order))

    best = annealer.order()
    classes = {class_of(best): best}
    for order in annealer.ties():
        classes.setdefault(class_of(order), order)
        if len(classes) > MAX_ALTERNATIVES:
            break
    return sorted([*classes.values()][1:], key=lambda order: len(part.reversed_arcs(order)))
