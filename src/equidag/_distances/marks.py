"""Two graphs, edge by edge, whether or not they stand for DAGs."""

from __future__ import annotations

import math
from collections.abc import Set
from typing import NamedTuple

from equidag._base.released import exported
from equidag._structure.structure import Structure

Edge = tuple[int, int]


@exported
class Scores(NamedTuple):
    """How well some things were found. A ratio of 0 to 0 is NaN.

    Attributes
    ----------
    precision : float
        The share of those found that are true.
    recall : float
        The share of the true ones that were found.
    f1 : float
        Twice those that are both, over the found and the true together.
    """

    precision: float
    recall: float
    f1: float


def scores(found: Set[Edge], true: Set[Edge]) -> Scores:
    hits = len(found & true)
    ratios = (hits, len(found)), (hits, len(true)), (2 * hits, len(found) + len(true))
    return Scores(*(part / whole if whole else math.nan for part, whole in ratios))


class EdgeMarks:
    """`arrowheads` has (a, b) for each one at b, and `pairs` each edge, lesser end first."""

    def __init__(self, graph: Structure) -> None:
        arcs, edges = (ends.tolist() for ends in graph.index_edges())
        self.arrowheads: set[Edge] = set(map(tuple, arcs))
        self.pairs: set[Edge] = {(min(a, b), max(a, b)) for a, b in arcs + edges}

    def mark(self, a: int, b: int) -> str:
        return ("--", "->", "<-", "<->")[
            ((a, b) in self.arrowheads) + 2 * ((b, a) in self.arrowheads)
        ]

    def forward(self, pairs: Set[Edge]) -> list[Edge]:
        """In order, and each arc with its tail first."""
        return [(b, a) if self.mark(a, b) == "<-" else (a, b) for a, b in sorted(pairs)]
