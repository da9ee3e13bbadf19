"""The effects on one outcome, over all DAGs: IDA (Maathuis, Kalisch and Bühlmann 2009).

An effect follows from the data and any valid adjustment set. So the members with the same set share
one estimate, and one *row* of the result, unless they are estimated on other rows of the data.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any, Generic, NamedTuple, TypeVar

from equidag._adjustment.cases import METHODS, AdjustedBy, Question
from equidag._adjustment.joint import ActingTreatments, Treatment
from equidag._base.errors import InputError
from equidag._base.progress import tracked
from equidag._base.wording import brief, quoted
from equidag._mixtures.parts import Part, as_shares
from equidag._shares.joint_parent_sets import ParentSets
from equidag._statistics.curvature import MOST_SETS, Curvature
from equidag._statistics.dataset import Dataset, Observations
from equidag._statistics.estimators import (
    Estimator,
    LinearEstimator,
    Slope,
    UsersEstimator,
    UsersFunction,
    choose_estimator,
    choose_event,
    joint_estimates,
    method_of,
)
from equidag._statistics.regimes import Barred, CaseGraph, Regimes
from equidag._statistics.regression import NO_EFFECT, NO_NUMBER, EffectEstimate
from equidag._statistics.runs import RowChoice, RunData, RunNeeds, RunRows
from equidag._statistics.samples import Samples

_Case = TypeVar("_Case", bound=Hashable)
_Found = TypeVar("_Found")
_Labels = list[Hashable]


class Estimand(NamedTuple):
    """What is to be estimated and how, as the user says it."""

    treatment: Hashable
    outcome: Hashable
    contrast: Sequence[Any] | None
    event: Any
    errors: str
    function: UsersFunction | None


class EstimatedRows(NamedTuple):
    """In the order of the result."""

    #: What each row adjusts for, in the labels of the data.
    sets: tuple[Any, ...]
    estimates: tuple[Any, ...]
    weights: tuple[Any, ...]
    #: For a bootstrap: the run of each row.
    runs: tuple[int, ...] | None
    #: For each run of a pool: its weight, and its rows.
    rows_of_runs: tuple[tuple[float, tuple[int, ...]], ...]
    #: The rows of the data that were used, and left out.
    samples: int | None
    dropped: int
    notes: tuple[str, ...]


class _CaseRows(Generic[_Case]):
    """The cases of all parts, each once for every choice of rows that it is estimated on.

    The rows that are valid depend on the estimator, and that on the columns. So `weigh` comes next.
    """

    def __init__(
        self,
        data: Dataset,
        cases: Sequence[Mapping[_Case, Any]],
        ends: _Labels,
        adjusted: Callable[[_Case], Iterable[Hashable] | None],
        read: Callable[[_Labels, frozenset[Hashable]], Observations],
    ) -> None:
        """`adjusted` gives the nodes that a case adjusts for, or None if it needs no data. `read`
        gives the columns that any run needs, from those and the ones that all need.
        """
        self._mixture, self._cases, self._adjusted = data.mixture, cases, adjusted
        nodes = (frozenset[Hashable]().union(*filter(None, map(adjusted, own))) for own in cases)
        needs = RunNeeds(data, [data.labelled(own).union(ends) for own in nodes])
        used = data.by_label(needs.by_any)
        self.runs = RunRows(needs, read(used, needs.by_all))
        self._regimes = None if data.targets is None else Regimes(data)
        self._barred: dict[tuple[int, _Case], Barred] = {}
        self.weights: dict[tuple[_Case, RowChoice], Any] = {}

    def weigh(self, barred: Callable[[Regimes, Part, _Case], Barred]) -> None:
        """`barred` gives the regimes that a case which needs data cannot use."""
        if self._regimes:
            self._barred = {
                (at, case): barred(self._regimes, part, case)
                for at, part in enumerate(self._mixture.parts)
                for case in tracked(self._cases[at], "sets")
                if self._adjusted(case) is not None
            }
        self.weights = self._weights()

    def _row(self, part: int, case: _Case, choice: RowChoice) -> tuple[_Case, RowChoice]:
        if self._adjusted(case) is None:
            return case, RowChoice(choice.run)
        return case, choice._replace(barred=self._barred[part, case]) if self._barred else choice

    def _weights(self) -> dict[tuple[_Case, RowChoice], Any]:
        if len(self.runs.parts) == 1:  # so that a class keeps its numbers of members
            (choice,) = self.runs.parts
            return self._mixture.weights(
                {self._row(at, case, choice): weight for case, weight in own.items()}
                for at, own in enumerate(self._cases)
            )
        weights: dict[tuple[_Case, RowChoice], float] = defaultdict(float)
        shares = [*map(as_shares, self._cases)]
        for choice, parts in self.runs.parts.items():
            for part, weight in parts.items():
                for case, share in shares[part].items():
                    weights[self._row(part, case, choice)] += float(weight) * share
        return weights

    def estimated(
        self, ask: Callable[[_Case, RunData], _Found], otherwise: Callable[[_Case, bool], _Found]
    ) -> dict[tuple[_Case, RowChoice], _Found]:
        """What `ask` gives for each row. `otherwise` is told whether that was tried in vain."""
        found: dict[tuple[_Case, RowChoice], _Found] = {}
        needed = defaultdict(list)
        for case, choice in self.weights:
            if self._adjusted(case) is None:
                found[case, choice] = otherwise(case, False)
            else:
                needed[choice].append(case)
        for choice, cases in tracked(needed.items(), "runs"):
            for case in tracked(cases, "estimates"):
                estimate = self.runs.estimate(choice, partial(ask, case))
                found[case, choice] = otherwise(case, True) if estimate is None else estimate
        return found

    def likeliest(self) -> list[tuple[_Case, RowChoice]]:
        """The few cases with most weight that need data, on the data as they are."""
        weights = Counter[tuple[_Case, RowChoice]]()
        for (case, choice), weight in self.weights.items():
            if self._adjusted(case) is not None:
                weights[case, choice._replace(run=None)] += weight
        return [row for row, _ in weights.most_common(MOST_SETS)]

    def in_order(
        self,
        found: Mapping[tuple[_Case, RowChoice], Any],
        rank: Callable[[_Case, Any], Any],
        sets: Callable[[_Case], Any],
        notes: Iterable[str],
    ) -> EstimatedRows:
        """Sorted by `rank`, with `sets` for what the result shows of a case."""
        rows = sorted(self.weights, key=lambda row: rank(row[0], found[row]))
        place, mixture = {row: at for at, row in enumerate(rows)}, self._mixture

        def rows_of(run: int, parts: Iterable[int]) -> tuple[int, ...]:
            choice = self.runs.choice_of[run]
            return tuple(
                {place[self._row(at, case, choice)] for at in parts for case in self._cases[at]}
            )

        return EstimatedRows(
            tuple(sets(case) for case, _ in rows),
            tuple(map(found.__getitem__, rows)),
            tuple(map(self.weights.__getitem__, rows)),
            tuple(choice.run or 0 for _, choice in rows) if mixture.resamples else None,
            tuple(
                (float(weight), rows_of(run, parts))
                for run, (weight, parts) in enumerate(mixture.runs)
                if weight
            ),
            self.runs.samples,
            self.runs.dropped,
            tuple(notes),
        )


def total_effects(
    data: Dataset, question: Question, method: str, asked: Estimand
) -> tuple[EstimatedRows, Estimator, Any]:
    """(a row for each adjustment set, the estimator, the event whose probability is meant)"""
    treatment, outcome = asked.treatment, asked.outcome

    def adjusted(by: AdjustedBy) -> frozenset[Hashable] | None:
        return by.nodes if by.acts and data.unobserved.isdisjoint(by.nodes or ()) else None

    cases = [METHODS[method](part, question) for part in tracked(data.mixture.parts, "classes")]
    rows = _CaseRows(
        data, cases, [treatment, outcome], adjusted, partial(_columns_for, data, asked)
    )
    columns, in_order, event = rows.runs.columns, cache(data.in_order), None
    estimator: Estimator
    if asked.function is None:
        estimator = choose_estimator(columns, treatment, asked.errors, asked.contrast)
        event = choose_event(columns, outcome, asked.event)
    else:
        estimator = UsersEstimator(treatment, asked.function)

    is_slope = isinstance(estimator, Slope) and outcome not in columns.levels

    def barred(regimes: Regimes, part: Part, by: AdjustedBy) -> Barred:
        source, target = question.treatment, question.outcome
        # Beside an unobserved neighbour, the local method may have taken another set.
        are_parents = method == "local" and not _has_hidden_neighbour(data, part, source)
        vertices = {*map(data.graph.position, by.nodes or ())}
        case = CaseGraph(part, source, vertices, None if are_parents else target)
        return regimes.for_total(case, target, [source], is_slope)

    rows.weigh(barred)

    def otherwise(by: AdjustedBy, was_tried: bool) -> EffectEstimate:
        return NO_NUMBER._replace(left_out=float(was_tried)) if by.acts else NO_EFFECT

    found = rows.estimated(
        lambda by, run: estimator.total(run, outcome, in_order(by.nodes)), otherwise
    )
    _refuse_if_no_number(rows.runs, found.values())
    notes = columns.coding(())
    if isinstance(estimator, LinearEstimator):
        likeliest = [(estimator, in_order(by.nodes), choice) for by, choice in rows.likeliest()]
        notes += _remarks(rows.runs, outcome, likeliest, "Pass a flexible model as estimator=.")
        regressors = [node for node in columns.nodes if node != outcome]
        columns.warn_of_codes(regressors if likeliest else ())
    notes += rows.runs.finish()

    def rank(by: AdjustedBy, estimate: EffectEstimate) -> tuple[Any, ...]:
        vertices = sorted(map(data.graph.position, by.nodes or ()))
        return _nan_last(estimate), len(vertices), vertices

    def labelled(by: AdjustedBy) -> frozenset[Hashable] | None:
        return None if by.nodes is None else data.labelled(by.nodes)

    return rows.in_order(found, rank, labelled, notes), estimator, event


def _has_hidden_neighbour(data: Dataset, part: Part, vertex: int) -> bool:
    links = part.prepared.graph.adjacency
    around = *links.parents[vertex], *links.neighbours()[vertex]
    return any(data.graph.nodes[other] in data.unobserved for other in around)


def _columns_for(
    data: Dataset, asked: Estimand, used: _Labels, shared: frozenset[Hashable]
) -> Observations:
    """A user's function gets numbers as they are, even if they have only two values."""
    if asked.function is not None:
        if not callable(asked.function):
            raise InputError(f"estimator must be a function, not {brief(asked.function)}")
        if asked.contrast is not None or asked.event is not None:
            raise InputError("an estimator decides what it compares: omit contrast and event")
        return data.samples(used, "an estimator", shared)
    if asked.event is not None:
        data.require_samples("an event")
    return linear_columns(data, used, shared)


def linear_columns(data: Dataset, used: _Labels, shared: frozenset[Hashable]) -> Observations:
    columns = data.columns(used, shared)
    columns.categorise_flags()
    if columns.subgroup:
        columns.categorise_constants()
    return columns


def _refuse_if_no_number(runs: RunRows, estimates: Iterable[EffectEstimate]) -> None:
    if runs.caveats.unestimable and all(math.isnan(one.effect) for one in estimates):
        raise InputError(next(iter(runs.caveats.unestimable)))


def _remarks(
    runs: RunRows,
    outcome: Hashable,
    regressions: Sequence[tuple[LinearEstimator, Sequence[Hashable], RowChoice]],
    advice: str,
) -> list[str]:
    """On the assumptions of some regressions: straight links, and equal variances."""
    if not regressions:  # even so, the columns are checked
        runs.data(RowChoice()).checked()
        return []
    if not isinstance(runs.columns, Samples):
        return ["A covariance matrix allows only errors that assume equal variances."] * bool(
            runs.samples
        )
    sets, curvature = defaultdict(list), Curvature(outcome, len(regressions))
    for estimator, adjusted, choice in regressions:
        sets[estimator, choice].append(adjusted)
    for (estimator, choice), each in sets.items():
        with suppress(InputError):  # experiments may have left it no rows
            curvature.look_at(runs.data(choice), estimator, each)
    return [
        *curvature.notes(advice),
        *["The errors assume equal variances."] * regressions[0][0].is_classical,
    ]


class _JointCase(NamedTuple):
    parent_sets: ParentSets
    #: In a pool, the same parent sets may leave other treatments acting in another class.
    acting: tuple[Treatment, ...]


def effects_together(
    data: Dataset, vertices: list[int], outcome: int, limit: int, errors: str, event: Any
) -> tuple[EstimatedRows, str, Any]:
    """(a row for each choice of the treatments' parent sets, the estimators' names, the event)

    A row has an estimate for each treatment.
    """
    labels, target = [data.labels[vertex] for vertex in vertices], data.labels[outcome]

    def cases_in(part: Part) -> dict[_JointCase, Any]:
        weights = part.joint_parent_sets(vertices, limit)
        finder = ActingTreatments(part.prepared, vertices, outcome)
        return {_JointCase(sets, tuple(finder.given(sets))): w for sets, w in weights.items()}

    @cache
    def parents_of(acting: tuple[Treatment, ...]) -> set[Hashable] | None:
        parents = {parent for one in acting for parent in one.parents}
        return parents if acting and data.unobserved.isdisjoint(parents) else None

    cases = [*map(cases_in, tracked(data.mixture.parts, "classes"))]
    if event is not None:
        data.require_samples("an event")
    read = partial(linear_columns, data)
    rows = _CaseRows(data, cases, [*labels, target], lambda case: parents_of(case.acting), read)
    columns = rows.runs.columns
    if many := [node for node in labels if len(columns.levels.get(node, ())) > 2]:
        raise InputError(
            f"the columns {quoted(many)} have more than two categories, and so no one joint "
            "effect; ask `effects` for one treatment, with a contrast"
        )
    estimators = {label: choose_estimator(columns, label, errors) for label in labels}
    notes = columns.coding([*labels, target] if event is None else labels)
    if event is not None:
        event = choose_event(columns, target, event)
        notes.append(about_event(target, event))
    else:
        event = choose_event(columns, target, None)

    def barred(regimes: Regimes, part: Part, case: _JointCase) -> Barred:
        found = frozenset[int]()
        for one in case.acting:
            vertex, parents = data.graph.position(one.node), map(data.graph.position, one.parents)
            is_slope = isinstance(estimators[data.labels[vertex]], Slope) and event is None
            held = vertices if len(case.acting) > 1 else [vertex]
            found |= regimes.for_total(CaseGraph(part, vertex, {*parents}), outcome, held, is_slope)
        return found

    rows.weigh(barred)

    @cache
    def relabelled(acting: tuple[Treatment, ...]) -> list[Treatment]:
        if data.targets:
            # Experiments on several treatments link even those that do not cause each other. So
            # each one's equation takes off what all the others add.
            nodes = frozenset(one.node for one in acting)
            acting = tuple(one._replace(causes=nodes - {one.node}) for one in acting)
        return [one.relabelled(data.label) for one in acting]

    def spread(case: _JointCase, estimates: Iterable[EffectEstimate]) -> tuple[EffectEstimate, ...]:
        acting = dict(zip((one.node for one in relabelled(case.acting)), estimates, strict=False))
        return tuple(acting.get(label, NO_EFFECT) for label in labels)

    def ask(case: _JointCase, run: RunData) -> tuple[EffectEstimate, ...]:
        # Rows that differ only in the parents of treatments without an effect share an estimate.
        if case.acting not in run.estimates:
            acting = relabelled(case.acting)
            run.estimates[case.acting] = spread(
                case, joint_estimates(run, estimators, target, acting)
            )
        return run.estimates[case.acting]

    found = rows.estimated(ask, lambda case, _: spread(case, [NO_NUMBER] * len(labels)))
    _refuse_if_no_number(rows.runs, (one for row in found.values() for one in row))
    likeliest = {
        (estimators[one.node], one.parents, choice): None
        for case, choice in rows.likeliest()
        for one in relabelled(case.acting)
    }
    notes += _remarks(
        rows.runs, target, [*likeliest], "`effects` takes a flexible model as estimator=."
    )
    columns.warn_of_codes(node for node in columns.nodes if node != target)
    notes += rows.runs.finish()

    def rank(case: _JointCase, estimates: tuple[EffectEstimate, ...]) -> tuple[Any, ...]:
        parents = [sorted(map(data.graph.position, one)) for one in case.parent_sets]
        return [*map(_nan_last, estimates)], parents

    def labelled(case: _JointCase) -> ParentSets:
        return tuple(map(data.labelled, case.parent_sets))

    return rows.in_order(found, rank, labelled, notes), method_of(estimators.values()), event


def about_event(outcome: Hashable, event: Any) -> str:
    return f"It is a change in the probability that {outcome} = {event}."


def _nan_last(estimate: EffectEstimate) -> float:
    return math.inf if math.isnan(estimate.effect) else estimate.effect
