"""Linear effects of several treatments that are set at once, over a class."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from equidag._adjustment.joint import ActingTreatments, ParentSets, Treatment, joint_parent_sets
from equidag._api.adjustment import question_of
from equidag._api.data import Description, Study, about_data, dropped_from
from equidag._api.effects import (
    ERRORS_REMARK,
    WeightedRows,
    nan_last,
    no_sample_size,
    span,
)
from equidag._base.arguments import as_list, whole_number
from equidag._base.errors import InputError
from equidag._base.released import exported
from equidag._base.report import Columns, Report, braced, figure, joined, percent
from equidag._base.wording import in_words
from equidag._equivalence import as_class
from equidag._io.shared.builder import refuse_repeats
from equidag._questions import MAX_PARENT_SETS
from equidag._statistics.distributions import interval
from equidag._statistics.regression import NO_EFFECT, NO_NUMBER, Regressions, degrees_of_freedom


@exported
@dataclass(frozen=True, repr=False)
class JointEffects(WeightedRows):
    """The possible joint effects of several nodes on another: the result of `joint_effects`.

    There is a row for each possible choice of the treatments' parent sets, in ascending order of
    the effects. Iterating gives (parent sets, effects, weight) for each. A notebook shows them as
    a table. `to_pandas` has a line for each treatment in each row, with the columns row, treatment,
    parents, effect, weight and share, and standard_error if the sample size is known.

    Attributes
    ----------
    treatments : tuple
        As given. Each row's parent sets, effects and errors are in this order.
    outcome : hashable
        As given.
    parent_sets : tuple of tuples of frozensets
        The parents of each treatment.
    effects : tuple of tuples of floats
        The change in the outcome for one more unit of a treatment, with the others held fixed.
        Exactly 0 where no directed path leads from it to the outcome without passing another.
        NaN where it would take an unobserved parent.
    weights : tuple of ints
        The exact number of members in each row.
    standard_errors : tuple of tuples of floats, or None
        By the delta method for normal data; they ignore error in the graph. None if the sample
        size is unknown.
    samples : int or None
        The sample size.
    dropped : int
        The number of rows of the data that were left out for their gaps.
    """

    treatments: tuple[Hashable, ...]
    outcome: Hashable
    parent_sets: tuple[ParentSets, ...]
    effects: tuple[tuple[float, ...], ...]
    weights: tuple[int, ...]
    standard_errors: tuple[tuple[float, ...], ...] | None = None
    samples: int | None = None
    dropped: int = 0  # pickles of release 0.2.0 lack these two
    _notes: tuple[str, ...] = field(default=(), compare=False)

    @property
    def bounds(self) -> tuple[tuple[float, float], ...]:
        """For each treatment, its smallest and its largest effect."""
        return tuple(map(span, zip(*self.effects, strict=True)))

    @property
    def mean(self) -> tuple[float, ...]:
        """For each treatment, its average effect, with every member weighted equally."""
        return tuple(map(self._mean_of, zip(*self.effects, strict=True)))

    def __iter__(self) -> Iterator[tuple[ParentSets, tuple[float, ...], int]]:
        return zip(self.parent_sets, self.effects, self.weights, strict=True)

    def intervals(self, level: float = 0.95) -> tuple[tuple[tuple[float, float], ...], ...]:
        """An approximate confidence interval for each effect of each row.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level of each interval on its own.

        Returns
        -------
        tuple of tuples of (low, high)

        Raises
        ------
        InputError
            If the sample size is unknown, or the level is not between 0 and 1.
        """
        if self.standard_errors is None or self.samples is None:
            raise no_sample_size()
        return tuple(
            tuple(
                interval(effect, error, degrees_of_freedom(self.samples, len(parents)), level)
                for parents, effect, error in zip(*row, strict=True)
            )
            for row in zip(self.parent_sets, self.effects, self.standard_errors, strict=True)
        )

    def _columns(self) -> Columns:
        def repeated(values: Iterable[Any]) -> list[Any]:
            return [value for value in values for _ in self.treatments]

        columns = {
            "row": repeated(range(len(self))),
            "treatment": [*self.treatments] * len(self),
            "parents": [parents for row in self.parent_sets for parents in row],
            "effect": [effect for row in self.effects for effect in row],
            "weight": repeated(self.weights),
            "share": repeated(self.shares),
        }
        if self.standard_errors is not None:
            columns["standard_error"] = [error for row in self.standard_errors for error in row]
        return columns

    def _report(self) -> Report:
        errors, names = self.standard_errors, [*map(str, self.treatments)]

        def cells(at: int, share: float) -> list[str]:
            values = [figure(effect, 4) for effect in self.effects[at]]
            for place, error in enumerate(errors[at] if errors else ()):
                values[place] += f" ({figure(error, 2)})" if error > 0 else ""
            sets = map(braced, self.parent_sets[at])
            return [*values, in_words(self.weights[at]), percent(share), *sets]

        return Report(
            f"Joint effects of {joined(names)} on {self.outcome}"
            + (", with standard errors in brackets" if errors else ""),
            [*names, "DAGs", "share", *(f"parents of {name}" for name in names)],
            ">" * (len(names) + 2) + "<" * len(names),
            map(cells, range(len(self)), self.shares),
            len(self),
            joint_remarks(self),
        )


def joint_remarks(result: JointEffects) -> list[str]:
    method = "Method: joint (the treatments' parents), by linear regression."
    return [method, *result._notes, *[ERRORS_REMARK] * bool(result.standard_errors)]  # noqa: SLF001


def joint_effects(
    x: object,
    data: object,
    treatments: Iterable[Hashable],
    outcome: Hashable,
    *,
    categorical: Iterable[Hashable] | None = None,
    missing: Literal["error", "drop"] = "error",
    missing_values: Iterable[Any] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    unobserved: Iterable[Hashable] = (),
    covariance: bool | None = None,
    columns: Sequence[Hashable] | None = None,
    samples: int | None = None,
    limit: int = MAX_PARENT_SETS,
) -> JointEffects:
    """Estimate the effects of setting several nodes at once, in each member of a class.

    The model is linear, with no hidden common cause. A treatment's joint effect leaves out what
    it does by way of the other treatments, since those are held fixed.

    Parameters
    ----------
    x : Graph, EquivalenceClass or anything that `as_graph` takes
        The class.
    data : DataFrame, array or path
        As for `effects`.
    treatments : iterable of hashables
        One or more different nodes.
    outcome : hashable
        Another node.
    categorical, missing, unobserved, covariance, columns, samples : optional
        As for `effects`. A column of two categories counts as 0 and 1, and more are refused.
    missing_values, decimal, encoding : optional
        As for `effects`.
    limit : int, default 250,000
        The most rows.

    Returns
    -------
    JointEffects

    Raises
    ------
    InputError
        If a node is unknown or named twice, or for data that `effects` refuses.
    NoExtensionError
        If no DAG agrees with the graph.
    LimitError
        If there would be more rows than `limit`.

    Examples
    --------
    In a -> b -> y with both coefficients 1, a does nothing once b is held fixed.

    >>> chain = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "y")]))
    >>> matrix = [[1, 1, 1], [1, 2, 2], [1, 2, 3]]
    >>> known = chain.given(required=[("a", "b")])
    >>> result = joint_effects(known, matrix, ["a", "b"], "y", covariance=True, columns="aby")
    >>> [round(effect, 6) for effect in result.effects[0]]
    [0.0, 1.0]

    References
    ----------
    Nandy, Maathuis and Richardson (2017). Estimating the effect of joint interventions from
    observational data in sparse high-dimensional settings. The Annals of Statistics 45(2).
    """
    asked = as_list(treatments, "treatments", "nodes")
    if not asked:
        raise InputError("treatments is empty: name at least one node")
    said = Description(
        covariance,
        columns,
        samples,
        categorical,
        missing,
        unobserved,
        missing_values,
        decimal,
        encoding,
    )
    study = Study(as_class(x), data, said, [*asked, outcome])
    prepared, position, hidden = (
        study.mixture.parts[0].prepared,
        study.graph.position,
        study.unobserved,
    )
    nodes, outcome = [*map(study.node, asked)], study.node(outcome)
    vertices = [question_of(study.graph, node, outcome, hidden, limit).treatment for node in nodes]
    refuse_repeats(nodes, "the treatment {} is named twice")
    weights = joint_parent_sets(prepared, vertices, whole_number(limit, "limit"))

    finder, label = ActingTreatments(prepared, vertices, position(outcome)), study.label
    acting = {sets: tuple(finder.given(sets)) for sets in weights}
    parents = {row: {parent for one in row for parent in one.parents} for row in acting.values()}
    regressors = set(nodes).union(*(each for each in parents.values() if hidden.isdisjoint(each)))
    table = study.columns(study.in_order({*regressors, outcome}))
    regressions = Regressions(study.covariance(table))

    def estimated(row: tuple[Treatment, ...]) -> tuple[Any, ...]:
        """(effects, errors) of all treatments."""
        found = dict.fromkeys(nodes, NO_EFFECT) | {one.node: NO_NUMBER for one in row}
        if row and hidden.isdisjoint(parents[row]):
            estimates = regressions.joint(label(outcome), [one.relabelled(label) for one in row])
            found.update(zip((one.node for one in row), estimates, strict=True))
        return tuple(zip(*found.values(), strict=True))[:2]

    def rank(sets: ParentSets) -> tuple[Any, ...]:
        return [*map(nan_last, results[acting[sets]][0])], [
            sorted(map(position, one)) for one in sets
        ]

    results = {row: estimated(row) for row in parents}
    regressions.warn()
    study.warn_of_codes(table, map(label, regressors))
    rows = sorted(weights, key=rank)
    values, errors = zip(*(results[acting[sets]] for sets in rows), strict=True)
    is_renamed = study.labels is not study.graph.nodes
    return JointEffects(
        tuple(map(label, nodes)),
        label(outcome),
        tuple(
            tuple(frozenset(map(label, one)) for one in sets) if is_renamed else sets
            for sets in rows
        ),
        values,
        tuple(weights[sets] for sets in rows),
        errors if regressions.samples else None,
        regressions.samples,
        dropped_from(table),
        tuple(about_data(table, coded=True)),
    )
