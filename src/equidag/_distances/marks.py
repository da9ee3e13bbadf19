"""Two graphs, edge by edge, whether or not they stand for DAGs."""

from __future__ import annotations

import math
from typing import NamedTuple

from equidag._base.errors import Pair
from equidag._base.lazy import lazy
from equidag._base.released import exported
from equidag._distances.mark_counts import SPELLINGS, mark_counts
from equidag._structure.structure import Structure

_TURNED = {"->": "<-", "<-": "->"}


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


def _scores(hits: int, found: int, true: int) -> Scores:
    ratios = (hits, found), (hits, true), (2 * hits, found + true)
    return Scores(*(part / whole if whole else math.nan for part, whole in ratios))


class Differences:
    """Between two graphs that are numbered alike. Most loops want only `shd`, so the rest waits."""

    def __init__(self, found: Structure, truth: Structure) -> None:
        self._graph, self._truth = found, truth
        self.shd, self._edges, self._arrowheads = mark_counts(found.adjacency, truth.adjacency)

    @lazy
    def adjacencies(self) -> Scores:
        return _scores(*self._edges)

    @lazy
    def arrowheads(self) -> Scores:
        return _scores(*self._arrowheads)

    @lazy
    def marks(self) -> dict[Pair, tuple[str, str]]:
        """The edges that differ, in order, with their marks in the result and in the truth.

        An arc has its tail first: that of the result, unless it has no such edge.
        """
        differing: list[tuple[int, int, int, int]] = []
        mark_counts(self._graph.adjacency, self._truth.adjacency, differing)
        labels, marks = self._graph.nodes, {}
        for a, b, found, true in sorted(differing):
            edge, own, other = (labels[a], labels[b]), SPELLINGS[found], SPELLINGS[true]
            if (own or other) == "<-":
                edge, own, other = edge[::-1], _TURNED.get(own, own), _TURNED.get(other, other)
            marks[edge] = own, other
        return marks

    @lazy
    def missing(self) -> tuple[Pair, ...]:
        return tuple(edge for edge, (found, _) in self.marks.items() if not found)

    @lazy
    def extra(self) -> tuple[Pair, ...]:
        return tuple(edge for edge, (_, true) in self.marks.items() if not true)

    @lazy
    def changed(self) -> tuple[Pair, ...]:
        return tuple(edge for edge, marks in self.marks.items() if all(marks))
