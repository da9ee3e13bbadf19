"""How hot and how long the search runs.

An energy is that of one changed v-structure or reversed arc. At 16, such a move is e times less
likely than one that changes nothing; so a low energy is a high temperature.
"""

from __future__ import annotations

from typing import NamedTuple

from equidag._repair.part import Part

_COOL, _FROZEN = 60, 1 << 16
_STAGES = 12
#: Up to this size the work is small, so that a bootstrap can repair every run.
_SMALL_GRAPH, _SMALL_WORK = 50, 600_000
_MOST_WORK, _WORK_PER_CHANGE, _SWEEPS_PER_VERTEX = 28_000_000, 100_000, 150


class Stage(NamedTuple):
    sweeps: int
    per_change: int
    per_reversal: int


class Run(NamedTuple):
    stages: list[Stage]
    #: Only groups of so many vertices are heated; with 0, all are.
    spot: int = 0
    #: Whether to start anew. Annealing seldom undoes how a start has settled a long cycle.
    fresh: bool = False

    @property
    def sweeps(self) -> int:
        return sum(stage.sweeps for stage in self.stages)


def _cooling(first: int, guide: int = 0, sweeps: int = 2) -> list[Stage]:
    """Settle the v-structures, then the arcs. Meanwhile the arcs are a guide that fades."""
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
FIRST_RUNS = [Run(_cooling(*start)) for start in [(40, 4), (24, 12), (24, 0), (12, 12), (32, 2)]]
#: These repeat. Hot spots get out of narrow traps, and the slow run out of wide ones.
LATER_RUNS = [
    *[Run(_cooling(2), 5), Run(_cooling(6), 12), Run(_cooling(24, 2))] * 3,
    Run(_cooling(10, 10)),
    Run(_cooling(16, sweeps=8)),
    Run(_cooling(24, 2, sweeps=3), fresh=True),
    Run(_cooling(60, 6), fresh=True),
]
#: These have no regard for arcs, so as to meet other classes of the same cost.
TIE_RUNS = [
    Run([Stage(2, first, 0), Stage(3, 84, 0), Stage(3, _FROZEN, 0)], spot)
    for first, spot in [(10, 0), (40, 0), (2, 5), (6, 12)] * 10
]


def work_for(part: Part, cost: int) -> int:
    """Visits to an end of an edge. Work is not counted in seconds, so that a seed repeats."""
    for_size = int(_SMALL_WORK * (part.size / _SMALL_GRAPH) ** 5)
    work = max(_SMALL_WORK, min(for_size, _WORK_PER_CHANGE * cost, _MOST_WORK))
    return min(work, _SWEEPS_PER_VERTEX * part.size * part.marks.weight)
