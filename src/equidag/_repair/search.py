"""Annealing near the faults of a DAG: how hot, how long and where, and what ties turn up.

`search` makes many short *runs* of the annealer, each by one `Cooling`, within a `Region` around
the changed v-structures and reversed arcs. It stops soon after the cost meets a lower bound, or
when its work is used up. A few more runs then look for other classes of the same cost.
"""

from __future__ import annotations

from itertools import chain, cycle
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from equidag._repair.annealing import Annealer
from equidag._repair.first_order import first_order
from equidag._repair.lower_bound import lower_bound
from equidag._repair.part import Subgraph, against
from equidag._structure.structure import along

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: An *energy* is that of one changed v-structure or reversed arc. At 16, such a move is e times
#: less likely than one that changes nothing; so a low energy is a high temperature.
_COOL, _FROZEN = 60, 1 << 16
_STAGES = 12
#: Up to this size the work is small, so that a bootstrap can repair every run.
_SMALL_GRAPH, _SMALL_WORK = 50, 600_000
_MOST_WORK, _WORK_PER_CHANGE, _SWEEPS_PER_VERTEX = 28_000_000, 100_000, 150
#: So many vertices are searched in any case, and so many more for each one at fault.
_LEAST_REGION, _REGION_PER_FAULT = 300, 20
#: The runs that follow once the cost is proved, for the sake of fewer reversed arcs.
_RUNS_AFTER_PROOF = 11
#: So many of the tied DAGs guide a search for a lower bound, after the best one.
_MORE_GUIDES = 3
#: The most other classes of the same cost that are kept.
MAX_ALTERNATIVES = 20


# How hot and how long


class Stage(NamedTuple):
    """So many sweeps through the vertices, at an energy for each of the two costs."""

    sweeps: int
    per_change: int
    per_reversal: int


class Cooling(NamedTuple):
    """The schedule of one run."""

    stages: list[Stage]
    #: Only groups of so many vertices are heated; with 0, all are.
    spot: int = 0
    #: Whether to start anew. Annealing seldom undoes how a start has settled a long cycle.
    fresh: bool = False

    @property
    def sweeps(self) -> int:
        return sum(stage.sweeps for stage in self.stages)


def _stages(first: int, guide: int = 0, sweeps: int = 2) -> list[Stage]:
    """Stages that settle the v-structures, from the energy `first` on, and then the arcs.

    Meanwhile the arcs are a guide that fades: a reversal begins at the energy `guide`.
    """
    stages = [
        Stage(
            sweeps,
            first + (_COOL - first) * number**2 // (_STAGES - 1) ** 2,
            guide * (_STAGES - number) // _STAGES,
        )
        for number in range(_STAGES)
    ]
    return [*stages, Stage(sweeps, 96, 16), Stage(2, _FROZEN, 96), Stage(2, _FROZEN, 256)]


#: These suffice for most graphs. Only then is a bound worth looking for.
FIRST_RUNS = [Cooling(_stages(*start)) for start in [(40, 4), (24, 12), (24, 0), (12, 12), (32, 2)]]
#: These repeat. Hot spots get out of narrow traps, and the slow run out of wide ones.
LATER_RUNS = [
    *[Cooling(_stages(2), 5), Cooling(_stages(6), 12), Cooling(_stages(24, 2))] * 3,
    Cooling(_stages(10, 10)),
    Cooling(_stages(16, sweeps=8)),
    Cooling(_stages(24, 2, sweeps=3), fresh=True),
    Cooling(_stages(60, 6), fresh=True),
]
#: These have no regard for arcs, so as to meet other classes of the same cost.
TIE_RUNS = [
    Cooling([Stage(2, first, 0), Stage(3, 84, 0), Stage(3, _FROZEN, 0)], spot)
    for first, spot in [(10, 0), (40, 0), (2, 5), (6, 12)] * 10
]


def work_for(subgraph: Subgraph, cost: int) -> int:
    """The work that a search may take at this cost, in visits to an end of an edge.

    Work is not counted in seconds, so that a seed repeats.
    """
    for_size = int(_SMALL_WORK * (subgraph.size / _SMALL_GRAPH) ** 5)
    work = max(_SMALL_WORK, min(for_size, _WORK_PER_CHANGE * cost, _MOST_WORK))
    # A sweep takes `weight` visits. This keeps a tiny graph from using all of `_SMALL_WORK`.
    return min(work, _SWEEPS_PER_VERTEX * subgraph.size * subgraph.marks.weight)


# Where


class Region:
    """The vertices near the faults of a DAG, which may move, and those that their moves touch.

    A graph of ordinary size is one region. In a huge one, this keeps the work local.
    """

    def __init__(self, core: Subgraph, order: NDArray[np.int32]) -> None:
        """Cut the region out of the core, around the faults of the DAG along `order`.

        `part` is its subgraph. `movable` and `start`, the DAG's order, are in that one's numbers.
        """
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
        # Moved vertices have the place -1, so the running maximum is that of the last fixed one.
        return np.insert(fixed, np.maximum.accumulate(place[vertices])[moved] + 1, vertices[moved])

    def bound(self, order: NDArray[np.int32], work: int) -> int:
        """A lower bound on the cost of the core, guided by an order of the region."""
        if self.part is self._core:
            return lower_bound(self.part.marks, order, work)
        # A witness among the movable vertices is one in the whole graph.
        inner, whole = self.part.cut(self.movable), self._core.marks
        near = lower_bound(inner.marks, inner.order_from(order), work)
        # A witness may be longer than the region is wide.
        return near or lower_bound(whole, self.lifted(order), work + 20 * whole.weight)

    def in_core(self, pairs: NDArray[np.int32]) -> NDArray[np.int32]:
        return self._vertices[pairs]


# The search


class Found(NamedTuple):
    """The best DAG so far, as an order of the core, and a cost that no DAG is below."""

    order: NDArray[np.int32]
    lower_bound: int
    #: For each other class of the same cost, the arcs to reverse to get one of its DAGs.
    ties: list[NDArray[np.int32]]


def search(core: Subgraph, start: Found, seed: int) -> Found:
    """Anneal from `start` to a DAG that is no worse, with a lower bound and the ties."""
    first_cost = core.changes(start.order).cost
    if first_cost == 0 == len(core.reversed_arcs(start.order)):
        return Found(start.order, 0, [])
    region = Region(core, start.order)
    subgraph = region.part
    annealer = Annealer(subgraph.marks, region.start, region.movable.view(np.uint8), seed)
    bound, bounded_cost = start.lower_bound, None
    runs = sweeps = runs_since_proof = 0
    for cooling in chain(FIRST_RUNS, cycle(LATER_RUNS)):
        # The annealer takes a new start only if all vertices are movable.
        fresh = (
            first_order(subgraph.marks, seed + runs) if cooling.fresh and subgraph is core else None
        )
        annealer.run(cooling.stages, cooling.spot, fresh)
        runs, sweeps, cost = runs + 1, sweeps + cooling.sweeps, first_cost - annealer.fewer_changes
        work = work_for(subgraph, cost)
        # The best DAG guides the bound, so another try waits until the cost has fallen.
        if runs >= len(FIRST_RUNS) and bound < cost != bounded_cost:
            bound = max(bound, region.bound(annealer.order(), work // 10))
            bounded_cost = cost
        runs_since_proof += bound == cost
        if runs_since_proof > _RUNS_AFTER_PROOF or sweeps * subgraph.marks.weight > work:
            break
    # The search for ties gets about half as much work again, and at least one run.
    affordable = work // (TIE_RUNS[0].sweeps * subgraph.marks.weight)
    for cooling in TIE_RUNS[: 1 + affordable // 2]:
        annealer.run(cooling.stages, cooling.spot)

    best, cost = annealer.order(), first_cost - annealer.fewer_changes
    others = _other_classes(subgraph, annealer)
    for guide in [best, *others[:_MORE_GUIDES]]:  # each DAG leads to other witnesses
        if bound < cost:
            bound = max(bound, region.bound(guide, work // 2))
    arcs = along(best, subgraph.edges)
    ties = [region.in_core(against(other, arcs)) for other in others]
    return Found(region.lifted(best), bound, ties)


def _other_classes(subgraph: Subgraph, annealer: Annealer) -> list[NDArray[np.int32]]:
    """One DAG of each other class; those that reverse the fewest arcs come first."""

    def class_of(order: NDArray[np.int32]) -> tuple[bytes, ...]:
        # On one skeleton the v-structures decide the class, and so do the changes to them.
        return tuple(rows[np.lexsort(rows.T)].tobytes() for rows in subgraph.changes(order))

    best = annealer.order()
    classes = {class_of(best): best}
    for order in annealer.ties():
        classes.setdefault(class_of(order), order)
        if len(classes) > MAX_ALTERNATIVES:
            break
    return sorted([*classes.values()][1:], key=lambda order: len(subgraph.reversed_arcs(order)))
