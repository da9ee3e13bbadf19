"""Linear effects of several treatments that are set at once, over a class."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, Literal

from equidag._adjustment.cases import Question
from equidag._api.data import DataArguments, dataset_of
from equidag._api.effects import PrintedRow, WeightedRows, no_sample_size, span
from equidag._base.arguments import as_list
from equidag._base.errors import InputError
from equidag._base.released import exported
from equidag._base.report import (
    Columns,
    Report,
    Style,
    figure,
    joined,
    records,
    sentences,
    table,
    weight_headings,
)
from equidag._io.shared.builder import refuse_repeats
from equidag._io.shared.options import check_choice
from equidag._questions import MAX_PARENT_SETS
from equidag._shares.joint_parent_sets import ParentSets
from equidag._statistics.distributions import check_level, interval
from equidag._statistics.effects import effects_together
from equidag._statistics.estimators import ERRORS
from equidag._statistics.regression import degrees_of_freedom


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
        The change in the outcome for one more unit of a treatment, or for the later of its two
        values, with the others held fixed.
        Exactly 0 where no directed path leads from it to the outcome without passing another.
        NaN where it would take an unobserved parent.
    weights : tuple of ints
        The exact number of members in each row. For a `Weighted` or a `Pool`, probabilities.
    standard_errors : tuple of tuples of floats, or None
        By the delta method; they ignore error in the graph. None if the sample
        size is unknown.
    samples : int or None
        The sample size.
    dropped : int
        The number of rows of the data that were left out for missing values.
    runs : tuple or None
        For a bootstrap: the run of each row, on whose resample it was estimated. `to_pandas` then
        has the column run.
    event : value or None
        The value of the outcome whose probability is meant. None means its mean.
    """

    treatments: tuple[Hashable, ...]
    outcome: Hashable
    parent_sets: tuple[ParentSets, ...]
    effects: tuple[tuple[float, ...], ...]
    weights: tuple[Any, ...]
    standard_errors: tuple[tuple[float, ...], ...] | None = None
    samples: int | None = None
    # Pickles of earlier releases lack some of these, and so show the defaults.
    dropped: int = 0
    _notes: tuple[str, ...] = field(default=(), compare=False)
    runs: tuple[int | None, ...] | None = field(default=None, compare=False)
    _rows_of_runs: tuple[tuple[float, tuple[int, ...]], ...] = field(default=(), compare=False)
    _degrees: tuple[tuple[int | None, ...], ...] = field(default=(), compare=False)
    _estimator: str = field(default="linear regression", compare=False)
    event: Any = field(default=None, compare=False)

    @property
    def bounds(self) -> tuple[tuple[float, float], ...]:
        """For each treatment, its smallest and its largest effect."""
        return tuple(map(span, zip(*self.effects, strict=True)))

    @property
    def mean(self) -> tuple[float, ...]:
        """For each treatment, its average effect, with the rows' weights."""
        return tuple(map(self._mean_of, zip(*self.effects, strict=True)))

    def __iter__(self) -> Iterator[tuple[ParentSets, tuple[float, ...], Any]]:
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
        degrees = self._degrees or [
            tuple(degrees_of_freedom(self.samples, len(parents)) for parents in sets)
            for sets in self.parent_sets
        ]
        return tuple(
            tuple(
                interval(effect, error, left or 1, level)
                for effect, error, left in zip(*row, strict=True)
            )
            for row in zip(self.effects, self.standard_errors, degrees, strict=True)
        )

    def overall_interval(self, level: float = 0.95) -> tuple[tuple[float, float], ...]:
        """For each treatment, one interval over all rows, as in `Effects.overall_interval`.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level of each interval on its own.

        Returns
        -------
        tuple of (low, high)

        Raises
        ------
        InputError
            If standard errors are needed and unknown, or the level is not between 0 and 1.
        """
        check_level(level)
        # In a bootstrap, the resamples have the sampling error in them already.
        points = (tuple((effect, effect) for effect in row) for row in self.effects)
        ends = points if self.runs else self.intervals(level)
        return tuple(self._overall(each, level) for each in zip(*ends, strict=True))

    def _columns_(self) -> Columns:
        """A line for each treatment in each row."""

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
        if self.runs:
            columns["run"] = repeated(self.runs)
        if self.standard_errors is not None:
            columns["standard_error"] = [error for row in self.standard_errors for error in row]
        return columns

    def _printed(self) -> tuple[list[PrintedRow], Any]:
        """(the lines of a table, the sum of their weights)"""
        errors = self.standard_errors or [None] * len(self)
        lines = self._merged(
            [*map(PrintedRow, self.parent_sets, self.effects, errors, self.weights)]
        )
        return lines, self._total

    def _report_(self, style: Style) -> Report:
        """Each effect has its spread in brackets, to keep the table narrow."""
        (lines, total), names = self._printed(), [*map(style.name, self.treatments)]

        def cells(line: PrintedRow) -> list[str]:
            values = [*map(style.estimate, line.effects)]
            for at, spread in enumerate(line.spreads or ()):
                values[at] += f" ({figure(spread, 2)})" if spread > 0 else ""
            return [*values, *style.weight(line.weight, total), *map(style.set, line.sets)]

        title = f"Joint effects of {joined(names)} on {self.outcome}"
        if lines[0].spreads:
            title += (
                f", with {'the s.d. over runs' if self.runs else 'standard errors'} in brackets"
            )
        header = [*names, *weight_headings(total), *(f"parents of {name}" for name in names)]
        align = ("<" * len(names)).rjust(len(header), ">")
        return Report(title, header, align, map(cells, lines), len(lines), self._remarks_(style))

    def _text_(self, style: Style) -> str:
        """A command's table has a column for each number, so that it can be cut apart."""
        (lines, total), names = self._printed(), [*map(style.name, self.treatments)]
        kinds = ["effect", *["s.d." if self.runs else "error"] * bool(lines[0].spreads)]

        def cells(line: PrintedRow) -> list[str]:
            numbers = map(style.estimate, line.effects), map(figure, line.spreads or ())
            values = chain(*zip(*numbers[: len(kinds)], strict=True))
            return [*values, *style.weight(line.weight, total), *map(style.set, line.sets)]

        header = [f"{kind} of {name}" for name in names for kind in kinds]
        header += [*weight_headings(total), *(f"parents of {name}" for name in names)]
        text = table(header, map(cells, lines), ("<" * len(names)).rjust(len(header), ">"))
        question = f"These are the joint effects of {joined(names)} on {style.name(self.outcome)}."
        return f"{text}\n{sentences([question, *self._remarks_(style)])}"

    def _remarks_(self, style: Style) -> list[str]:
        return self._remarks_on(f"joint (the treatments' parents), by {self._estimator}")

    def _record_(self, style: Style) -> dict[str, Any]:
        sets = [[*map(style.ordered, row)] for row in self.parent_sets]
        errors = self.standard_errors or [None] * len(self)
        rows = zip(self.effects, self.weights, self.shares, sets, errors, strict=True)
        keys = "effects", "weight", "share", "parent_sets", "standard_errors"
        return {
            **{key: getattr(self, key) for key in ("treatments", "outcome", "bounds", "mean")},
            "effects": records(keys, rows),
            "method": "joint",
            "samples": self.samples,
            "dropped": self.dropped,
        } | ({} if self.event is None else {"event": self.event})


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
    errors: Literal["robust", "classical"] = "robust",
    event: Any = None,
    targets: Any = None,
    where: Any = None,
) -> JointEffects:
    """Estimate the effects of setting several nodes at once, in each member of a class.

    The treatments are taken to add up, with no hidden common cause. A treatment's joint effect
    leaves out what it does by way of the other treatments, since those are held fixed.

    Parameters
    ----------
    x : graph, EquivalenceClass, Weighted or Pool
        The DAGs. Each run of a `bootstrap` is estimated on its own resample of the data.
    data : DataFrame, array or path
        As for `effects`.
    treatments : iterable of hashables
        One or more different nodes.
    outcome : hashable
        Another node.
    categorical, missing, unobserved, covariance, columns, samples : optional
        As for `effects`. A treatment of two values is standardised, and an outcome of two values
        gives a change in probability. A treatment may not have more categories.
    missing_values, decimal, encoding : optional
        As for `effects`.
    limit : int, default 250,000
        The most rows for one class, which are counted before any is worked out. Under weights,
        treatments in one undirected component take a weighing for each choice of parents, and it
        bounds that work too.
    errors : {"robust", "classical"}, default "robust"
        As for `effects`.
    event, targets, where : optional
        As for `effects`.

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

    Notes
    -----
    Each treatment's total effects on the outcome and on the other treatments are estimated by
    adjusting for its parents. Every directed path to the outcome has a last treatment on it, which
    gives a triangular system of equations for the joint effects. With `targets`, the rows are used
    that are valid for each treatment's regression.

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
    check_choice("errors", errors, ERRORS)
    asked = as_list(treatments, "treatments", "nodes")
    if not asked:
        raise InputError("treatments is empty: name at least one node")
    dataset = dataset_of(x, data, DataArguments.among(locals()), [*asked, outcome])
    nodes, target = [*map(dataset.node, asked)], dataset.node(outcome)
    questions = [
        Question.of(dataset.graph, node, target, dataset.unobserved, limit) for node in nodes
    ]
    refuse_repeats(nodes, "the treatment {} is named twice")
    vertices = [question.treatment for question in questions]
    rows, method, event = effects_together(
        dataset, vertices, questions[0].outcome, questions[0].limit, errors, event
    )
    values, spreads, degrees, _ = zip(
        *(zip(*row, strict=True) for row in rows.estimates), strict=True
    )
    return JointEffects(
        tuple(map(dataset.label, nodes)),
        dataset.label(target),
        rows.sets,
        values,
        rows.weights,
        spreads if rows.samples else None,
        rows.samples,
        rows.dropped,
        rows.notes,
        rows.runs,
        rows.rows_of_runs,
        degrees,
        method,
        event,
    )
