"""The effects on one outcome, over all DAGs: IDA (Maathuis, Kalisch and Bühlmann 2009).

An effect follows from the data and any valid adjustment set. So the members with the same set share
one estimate, and one *row* of the result. In a bootstrap, each run has rows of its own.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from equidag._adjustment.cases import METHODS, AdjustedBy, Question
from equidag._adjustment.joint import ActingTreatments, Treatment
from equidag._base.errors import PLAIN
from equidag._base.progress import tracked
from equidag._mixtures.parts import Part
from equidag._shares.joint_parent_sets import ParentSets
from equidag._statistics.dataset import Dataset
from equidag._statistics.estimators import (
    Estimand,
    Estimator,
    Slope,
    UsersFunction,
    choose_estimator,
)
from equidag._statistics.regression import NO_EFFECT, NO_NUMBER, EffectEstimate

_Case = TypeVar("_Case", bound=Hashable)
_Found = TypeVar("_Found")
_Kind = TypeVar("_Kind", bound=Estimator)


class EstimatedRows(NamedTuple):
    """In the order of the result."""

    #: What each row adjusts for, in the labels of the data.
    sets: tuple[Any, ...]
    estimates: tuple[Any, ...]
    weights: tuple[Any, ...]
    #: For a bootstrap: the run on whose resample each row was estimated, if it needs data.
    runs: tuple[int | None, ...] | None
    #: For each run of a pool: its weight, and its rows.
    rows_of_runs: tuple[tuple[float, tuple[int, ...]], ...]
    estimator: Estimator


class _CaseRows(Generic[_Case]):
    """The cases of all parts, each once for every set of rows that it is estimated on."""

    def __init__(
        self,
        data: Dataset,
        cases: Sequence[Mapping[_Case, Any]],
        needs_data: Callable[[_Case], bool],
    ) -> None:
        self._data, self._cases, self._needs_data = data, cases, needs_data
        self.weights = data.mixture.weights_by_rows(cases, self._row)
        #: For each run, the cases to estimate.
        self.needed: dict[int | None, list[_Case]] = defaultdict(list)
        for case, run in self.weights:
            if needs_data(case):
                self.needed[run].append(case)

    def _row(self, case: _Case, run: int | None) -> tuple[_Case, int | None]:
        return case, run if self._data.mixture.resamples and self._needs_data(case) else None

    def estimated(
        self, estimator: _Kind, ask: Callable[[_Kind, _Case], _Found]
    ) -> dict[tuple[_Case, int | None], _Found]:
        """What `ask` gives for each row that needs data."""
        found: dict[tuple[_Case, int | None], _Found] = {}
        warner = PLAIN.once()
        # Even if no estimate is needed, the columns are checked.
        for run, cases in tracked((self.needed or {None: []}).items(), "runs"):
            with self._data.rows_of(run, estimator.columns, warner) as columns:
                own = estimator.on(columns)
                found |= {(case, run): ask(own, case) for case in tracked(cases, "estimates")}
            own.warn(warner)
        return found

    def in_order(
        self,
        found: Mapping[tuple[_Case, int | None], Any],
        rank: Callable[[tuple[_Case, int | None]], Any],
        sets: Callable[[_Case], Any],
        estimator: Estimator,
    ) -> EstimatedRows:
        """Sorted by `rank`, with `sets` for what the result shows of a case."""
        mixture, rows = self._data.mixture, sorted(self.weights, key=rank)
        place = {row: at for at, row in enumerate(rows)}

        def rows_of(run: int, parts: Iterable[int]) -> tuple[int, ...]:
            return tuple({place[self._row(case, run)] for at in parts for case in self._cases[at]})

        return EstimatedRows(
            tuple(sets(case) for case, _ in rows),
            tuple(map(found.__getitem__, rows)),
            tuple(map(self.weights.__getitem__, rows)),
            tuple(run for _, run in rows) if mixture.resamples else None,
            tuple(
                (float(weight), rows_of(run, parts))
                for run, (weight, parts) in enumerate(mixture.runs)
                if weight
            ),
            estimator,
        )


def total_effects(
    data: Dataset, question: Question, method: str, asked: Estimand, function: UsersFunction | None
) -> tuple[EstimatedRows, Any]:
    """(a row for each adjustment set, the outcome's value whose probability is meant)"""
    cases = [METHODS[method](part, question) for part in tracked(data.mixture.parts, "classes")]
    rows = _CaseRows(data, cases, lambda by: by.acts and data.unobserved.isdisjoint(by.nodes or ()))
    sets = {by: data.in_order(by.nodes or ()) for each in rows.needed.values() for by in each}
    ends = [data.graph.nodes[question.treatment], data.graph.nodes[question.outcome]]
    used = data.in_order(set(ends).union(*(by.nodes or () for by in sets)))
    estimator, event = choose_estimator(data, used, asked, function)
    found = {row: NO_NUMBER if row[0].acts else NO_EFFECT for row in rows.weights}
    found |= rows.estimated(
        estimator, lambda own, by: own.total(asked.outcome, asked.treatment, sets[by])
    )
    if sets:
        estimator.finish({asked.treatment}.union(*sets.values()))

    def rank(row: tuple[AdjustedBy, int | None]) -> tuple[Any, ...]:
        vertices = sorted(map(data.graph.position, row[0].nodes or ()))
        return _nan_last(found[row]), len(vertices), vertices

    def labelled(by: AdjustedBy) -> frozenset[Hashable] | None:
        return None if by.nodes is None else data.labelled(by.nodes)

    return rows.in_order(found, rank, labelled, estimator), event


class _JointCase(NamedTuple):
    parent_sets: ParentSets
    #: In a pool, the same parent sets may leave other treatments acting in another class.
    acting: tuple[Treatment, ...]

    @property
    def parents(self) -> set[Hashable]:
        """Those that are adjusted for."""
        return {parent for one in self.acting for parent in one.parents}


def effects_together(data: Dataset, vertices: list[int], outcome: int, limit: int) -> EstimatedRows:
    """A row for each choice of the treatments' parent sets, with an estimate for each treatment."""
    graph, label = data.graph, data.label
    nodes = [graph.nodes[vertex] for vertex in vertices]

    def cases_in(part: Part) -> dict[_JointCase, Any]:
        weights = part.joint_parent_sets(vertices, limit)
        finder = ActingTreatments(part.prepared, vertices, outcome)
        return {_JointCase(sets, tuple(finder.given(sets))): w for sets, w in weights.items()}

    cases = [*map(cases_in, tracked(data.mixture.parts, "classes"))]
    rows = _CaseRows(
        data, cases, lambda one: bool(one.acting) and data.unobserved.isdisjoint(one.parents)
    )
    regressors = set(nodes).union(*(one.parents for each in rows.needed.values() for one in each))
    estimator = Slope(data.columns(data.in_order({*regressors, graph.nodes[outcome]})))
    # Rows that differ only in the parents of treatments without an effect share an estimate.
    known: dict[tuple[Slope, tuple[Treatment, ...]], tuple[EffectEstimate, ...]] = {}

    def spread(case: _JointCase, estimates: Iterable[EffectEstimate]) -> tuple[EffectEstimate, ...]:
        acting = dict(zip((one.node for one in case.acting), estimates, strict=False))
        return tuple(acting.get(node, NO_EFFECT) for node in nodes)

    def ask(own: Slope, case: _JointCase) -> tuple[EffectEstimate, ...]:
        if (key := (own, case.acting)) not in known:
            acting = [one.relabelled(label) for one in case.acting]
            known[key] = spread(case, own.joint(data.labels[outcome], acting))
        return known[key]

    found = rows.estimated(estimator, ask)
    found |= {
        row: spread(row[0], [NO_NUMBER] * len(nodes)) for row in rows.weights if row not in found
    }
    estimator.finish(set(map(label, regressors)))

    def rank(row: tuple[_JointCase, int | None]) -> tuple[Any, ...]:
        parents = [sorted(map(graph.position, one)) for one in row[0].parent_sets]
        return [*map(_nan_last, found[row])], parents

    return rows.in_order(
        found, rank, lambda case: tuple(map(data.labelled, case.parent_sets)), estimator
    )


def _nan_last(estimate: EffectEstimate) -> float:
    return math.inf if math.isnan(estimate.effect) else estimate.effect
