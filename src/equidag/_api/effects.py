"""Total effects over a class: IDA (Maathuis, Kalisch and Bühlmann 2009), exactly weighted.

A total effect follows from the data and any valid adjustment set. So the members with the same set
share one estimate.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, NamedTuple

from equidag._adjustment.cases import METHODS, AdjustedBy
from equidag._api.adjustment import question_of, set_in_words
from equidag._api.data import Description, Study
from equidag._api.estimators import Estimation, Estimator, Wishes
from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError, warning_once
from equidag._base.progress import tracked
from equidag._base.released import exported
from equidag._base.report import Columns, Printed, Report, by_column, figure, frame, percent
from equidag._base.wording import in_words
from equidag._drawing.effect_plot import PlottedEffect, plot_effects
from equidag._io.shared.options import check_choice
from equidag._mixtures.mixture import Mixture, as_shares
from equidag._questions import MAX_PARENT_SETS
from equidag._statistics.distributions import central, check_level, interval
from equidag._statistics.regression import NO_EFFECT, NO_NUMBER, degrees_of_freedom

# What the results of `effects` and `joint_effects` have in common.

ERRORS_REMARK = "Standard errors ignore error in the graph."


class WeightedRows(Printed):
    """Rows that each stand for some members of a class."""

    weights: tuple[Any, ...]

    @property
    def shares(self) -> tuple[float, ...]:
        """The weights as parts of their sum."""
        size = sum(self.weights)
        return tuple(weight / size for weight in self.weights)

    def __len__(self) -> int:
        return len(self.weights)

    def _mean_of(self, values: Iterable[float]) -> float:
        return math.fsum(value * share for value, share in zip(values, self.shares, strict=True))

    def _is_counted(self) -> bool:
        return not isinstance(self.weights[0], float)

    def _members_heading(self) -> list[str]:
        return ["DAGs"] if self._is_counted() else []

    def _members_cell(self, weight: Any) -> list[str]:
        return [in_words(weight)] if self._is_counted() else []


def span(values: Sequence[float]) -> tuple[float, float]:
    """The least and the greatest, which are unknown if one value is."""
    return (math.nan, math.nan) if any(map(math.isnan, values)) else (min(values), max(values))


def nan_last(value: float) -> float:
    """A key to sort by."""
    return math.inf if math.isnan(value) else value


def no_sample_size(purpose: str = "standard errors need") -> InputError:
    advice = Advice("samples")
    return InputError(
        Message(f"{purpose} the sample size: pass ", advice, " along with a covariance matrix")
    )


# The result of `effects`.

# A frozenset, or None with the optimal method. Programs that ask for the other need not check.
AdjustmentSet = frozenset[Hashable] | Any
METHOD_WORDS = {"local": "local (the treatment's parents)", "optimal": "optimal sets"}


@exported
@dataclass(frozen=True, repr=False)
class Effects(WeightedRows):
    """The possible total effects of one node on another: the result of `effects`.

    The rows go from the smallest effect to the largest. Iterating gives (adjustment set, effect,
    weight) for each. A notebook shows them as a table.

    Attributes
    ----------
    treatment, outcome : hashable
        As given.
    adjustment_sets : tuple of frozensets
        The treatment's parent sets or, with the optimal method, the optimal sets. There, None
        stands for the members in which the outcome is no descendant.
    effects : tuple of floats
        Exactly 0 where the outcome is no descendant of the treatment. NaN, and last, where no
        observed set is valid or no stratum has both treatments.
    weights : tuple of ints
        The exact number of members in each row. For a `Weighted` or a `Pool`, probabilities.
    standard_errors : tuple of floats, or None
        They ignore error in the graph. 0 where the graph alone makes the effect 0. None if the
        sample size is unknown, or an estimator of your own gives none.
    samples : int or None
        The number of rows that were used.
    method : str
        "local" or "optimal".
    contrast : (control, treated) or None
        The two values of the treatment that are compared. None means one more unit of it.
    event : value or None
        The value of the outcome whose probability is meant. None means its mean.
    dropped : int
        The number of rows that were left out for their gaps.
    left_out : tuple of floats, or None
        With a `contrast`: for each row, the share of the data in strata without both treatments.
    unobserved : frozenset
        As given.
    runs : tuple or None
        For a bootstrap: the run on whose resample each row was estimated, or None for a row that
        needs no data.
    """

    treatment: Hashable
    outcome: Hashable
    adjustment_sets: tuple[AdjustmentSet, ...]
    effects: tuple[float, ...]
    weights: tuple[Any, ...]
    # Pickles of earlier releases lack some of these, and so show the defaults.
    _: KW_ONLY
    standard_errors: tuple[float, ...] | None = field(default=None, compare=False)
    samples: int | None = field(default=None, compare=False)
    method: str = field(default="local", compare=False)
    contrast: tuple[Any, Any] | None = None
    event: Any = None
    dropped: int = field(default=0, compare=False)
    left_out: tuple[float, ...] | None = field(default=None, compare=False)
    unobserved: frozenset[Hashable] = frozenset()
    runs: tuple[int | None, ...] | None = field(default=None, compare=False)
    _degrees: tuple[int, ...] | None = field(default=None, compare=False)
    #: For each run of a pool: its weight, and its rows.
    _rows_of_runs: tuple[tuple[float, tuple[int, ...]], ...] = field(default=(), compare=False)
    _estimator: str = field(default="linear regression", compare=False)
    _notes: tuple[str, ...] = field(default=(), compare=False)

    @property
    def bounds(self) -> tuple[float, float]:
        """The smallest and the largest effect; NaN if a row has no number."""
        return span(self.effects)

    @property
    def mean(self) -> float:
        """The average effect, with the rows' weights; NaN if a row has no number."""
        return self._mean_of(self.effects)

    def __iter__(self) -> Iterator[tuple[AdjustmentSet, float, Any]]:
        return zip(self.adjustment_sets, self.effects, self.weights, strict=True)

    def intervals(self, level: float = 0.95) -> tuple[tuple[float, float], ...]:
        """A confidence interval for each row, by Student's t. It holds if the true DAG is there.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level.

        Returns
        -------
        tuple of (low, high)

        Raises
        ------
        InputError
            If the sample size is unknown, or the level is not between 0 and 1.

        Examples
        --------
        >>> result = effects([(0, 1), (1, 0)], [[1, 2], [2, 5]], 0, 1, covariance=True, samples=102)
        >>> [(round(low, 2), round(high, 2)) for low, high in result.intervals()]
        [(0.0, 0.0), (1.8, 2.2)]
        """
        if self.samples is None:
            raise no_sample_size()
        if self.standard_errors is None:
            raise InputError("intervals need standard errors, and the estimator gave none")
        degrees = self._degrees or [
            degrees_of_freedom(self.samples, len(nodes or ())) for nodes in self.adjustment_sets
        ]
        rows = zip(self.effects, self.standard_errors, degrees, strict=True)
        return tuple(interval(*row, level) for row in rows)

    def overall_interval(self, level: float = 0.95) -> tuple[float, float]:
        """One interval over all rows.

        For one class it spans the rows' `intervals`. For a bootstrap it goes from the lower
        quantile of the runs' least effects to the upper quantile of their greatest. For another
        pool it takes those quantiles of the runs' spans. If the graph was learned, it holds the
        true effect less often than `level` says.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level.

        Returns
        -------
        (low, high)
            A row without a number allows any effect, so the ends may be infinite.

        Raises
        ------
        InputError
            If standard errors are needed and unknown, or the level is not between 0 and 1.

        Examples
        --------
        >>> result = effects([(0, 1), (1, 0)], [[1, 2], [2, 5]], 0, 1, covariance=True, samples=102)
        >>> [round(end, 2) for end in result.overall_interval()]
        [0.0, 2.2]
        """
        check_level(level)
        # In a bootstrap, the resamples have the sampling error in them already.
        ends = [(effect, effect) for effect in self.effects] if self.runs else self.intervals(level)
        lows = [-math.inf if math.isnan(low) else low for low, _ in ends]
        highs = [math.inf if math.isnan(high) else high for _, high in ends]
        weights, runs = zip(*self._rows_of_runs or [(1.0, range(len(self)))], strict=True)
        least = [min(lows[row] for row in rows) for rows in runs]
        greatest = [max(highs[row] for row in rows) for rows in runs]
        return central(least, greatest, weights, level)

    def to_pandas(self, *, errors: bool = False) -> Any:
        """The rows as a DataFrame.

        Parameters
        ----------
        errors : bool, default False
            Add the columns standard_error, low and high; the last two are the 95% interval.

        Returns
        -------
        pandas.DataFrame
            With the columns adjustment_set, effect, weight and share; for a bootstrap, run too.

        Raises
        ------
        InputError
            If pandas is missing, or `errors` is asked for and the sample size is unknown.
        """
        table = frame(self._columns(errors))
        return table.astype({"run": "Int64"}) if self.runs else table

    def _columns(self, errors: bool | None = None) -> Columns:
        """By default with the errors, if there are any."""
        columns: dict[str, Any] = {
            "adjustment_set": self.adjustment_sets,
            "effect": self.effects,
            "weight": self.weights,
            "share": self.shares,
        }
        if self.runs:
            columns["run"] = self.runs
        if errors or (errors is None and self.standard_errors):
            columns["standard_error"] = self.standard_errors
            columns |= by_column(("low", "high"), self.intervals())
        return columns

    def plot(self, ax: Any = None, *, level: float = 0.95) -> Any:
        """Plot each effect with its share of the members and, if known, its interval.

        More than 20 rows are drawn as one curve: the share of members up to each effect.
        Rows without a number are left out.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default, a new figure.
        level : float, default 0.95
            The confidence level of the intervals.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        InputError
            If Matplotlib, the extra `plot`, is missing.
        """
        label = f"effect of {self.treatment} on {self.outcome}"
        intervals = tuple(zip(self.effects, self.effects, strict=True))
        if self.standard_errors is not None:
            intervals, label = self.intervals(level), f"{label}, with {100 * level:g}% intervals"
        rows = map(PlottedEffect, self._set_names(), self.effects, intervals, self.shares)
        if not (drawn := [row for row in rows if not math.isnan(row.effect)]):
            raise InputError("no row has a number, so there is nothing to plot")
        return plot_effects(drawn, label, ax)

    def _set_names(self) -> list[str]:
        return [
            set_in_words(nodes, self.unobserved if math.isnan(effect) else frozenset())
            for nodes, effect, _ in self
        ]

    def _report(self) -> Report:
        low, high = self.bounds
        span = f"{low:.4g}" if low == high else f"{low:.4g} to {high:.4g}, mean {self.mean:.4g}"
        if math.isnan(low):
            span = f"no estimate for {percent(unknown_share(self))} of the DAGs"
        elif self.runs:
            span = "mean {:.4g}, 95% interval {:.4g} to {:.4g}".format(
                self.mean, *self.overall_interval()
            )
        lines = lines_of(self)
        has_spread = lines[0].spread is not None
        rows = (
            (
                figure(line.effect, 4),
                *([] if line.spread is None else [figure(line.spread)]),
                *self._members_cell(line.weight),
                percent(line.share),
                set_in_words(
                    line.nodes, self.unobserved if math.isnan(line.effect) else frozenset()
                ),
            )
            for line in lines
        )
        header = ["effect", *[spread_heading(self)] * has_spread, *self._members_heading(), "share"]
        return Report(
            f"Effect of {self.treatment} on {self.outcome}: {span}",
            [*header, "adjusted for"],
            ">" * len(header) + "<",
            rows,
            len(lines),
            remarks_of(self),
        )


class Line(NamedTuple):
    """One line of a printed table."""

    nodes: AdjustmentSet
    effect: float
    spread: float | None
    weight: Any
    share: float


def lines_of(result: Effects) -> list[Line]:
    """The rows. Those of a bootstrap are many, so they are merged by set, the likeliest first."""
    errors = result.standard_errors or [None] * len(result)
    fields = result.adjustment_sets, result.effects, errors, result.weights, result.shares
    lines = list(map(Line, *fields))
    if not result.runs:
        return lines
    groups = defaultdict(list)
    for line, run in zip(lines, result.runs, strict=True):
        groups[None if run is None and line.effect == 0 else line.nodes].append(line)
    merged = []
    for nodes, group in groups.items():
        share = math.fsum(line.share for line in group)
        mean = math.fsum(line.effect * line.share for line in group) / share
        squares = math.fsum((line.effect - mean) ** 2 * line.share for line in group)
        spread = math.sqrt(squares / share) if len(group) > 1 or nodes is None else math.nan
        merged.append(Line(nodes, mean, spread, share, min(share, 1)))
    return sorted(merged, key=lambda line: -line.share)


def spread_heading(result: Effects) -> str:
    return "s.d. over runs" if result.runs else "std. error"


def unknown_share(result: Effects) -> float:
    unknown = sum(weight for _, effect, weight in result if math.isnan(effect))
    return float(unknown / sum(result.weights))


def remarks_of(result: Effects) -> list[str]:
    remarks = [f"Method: {METHOD_WORDS[result.method]}, by {result._estimator}.", *result._notes]  # noqa: SLF001
    if result.runs:
        return [
            *remarks,
            "Each run is estimated on its own resample; a line has the mean for one set.",
        ]
    return [*remarks, *[ERRORS_REMARK] * bool(result.standard_errors)]


# Total effects over a class: IDA (Maathuis, Kalisch and Bühlmann 2009), exactly weighted.
#
# A total effect follows from the data and any valid adjustment set. So the members with the same
# set share one estimate.

#: A plan, and the run on whose resample it is estimated.
_Row = tuple[AdjustedBy, int | None]


def effects(
    x: object,
    data: object,
    treatment: Hashable,
    outcome: Hashable,
    *,
    method: Literal["local", "optimal"] = "local",
    categorical: Iterable[Hashable] | None = None,
    contrast: Sequence[Any] | None = None,
    event: Any = None,
    missing: Literal["error", "drop"] = "error",
    missing_values: Iterable[Any] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    estimator: Estimator | None = None,
    unobserved: Iterable[Hashable] = (),
    covariance: bool | None = None,
    columns: Sequence[Hashable] | None = None,
    samples: int | None = None,
    limit: int = MAX_PARENT_SETS,
) -> Effects:
    """Estimate the total effect of one node on another in each member of a class.

    Amounts are taken to act linearly, and categories by standardisation. There must be no hidden
    common cause that the graph does not show. The members are not listed.

    Parameters
    ----------
    x : graph, EquivalenceClass, Weighted or Pool
        The DAGs. Each run of a `bootstrap` is estimated on its own resample of the data.
    data : DataFrame, array or path
        A sample in each row, or a covariance matrix. A file may be CSV, TSV or xlsx, or Tetrad's
        data or covariance file.
    treatment, outcome : hashable
        Two different nodes.
    method : {"local", "optimal"}, default "local"
        "optimal" is recommended: it has one row for each case of `adjustment`, and the smallest
        asymptotic variance. "local" has one for each parent set of the treatment, and adjusts
        for that.
    categorical : iterable of hashables or "all", optional
        The columns whose numbers are categories. Text is categorical anyway. Even if it is empty,
        it silences the warning about numbers that look like codes.
    contrast : (control, treated), optional
        The two values of the treatment to compare. If it has only two, they are taken in sorted
        order.
    event : value, optional
        The value of the outcome whose probability is meant. Of two, it is the later in sorted
        order.
    missing : {"error", "drop"}, default "error"
        "drop" leaves out the rows with a gap in any column that is used.
    missing_values : iterable, optional
        The cells that stand for a missing value, such as ``[-99]``, beside empty ones. Given at
        all, even as ``[]``, it makes ``NA`` and the like ordinary values among categories.
    decimal : {".", ","}, optional
        The decimal mark, for text such as ``1.485`` if nothing else in the table shows it.
    encoding : str, optional
        For a file that is not UTF-8 and has no byte-order mark.
    estimator : callable, optional
        ``estimator(frame, treatment, outcome, adjustment_set)`` gives the effect, or that and its
        standard error. It is called once for each set, as a list, with a pandas DataFrame of
        those columns.
    unobserved : iterable of hashables, optional
        Nodes that were not measured. A row in which no observed set is valid gets NaN.
    covariance : bool, optional
        Whether `data` is a covariance matrix. A symmetric table is refused until this is given.
    columns : sequence of hashables, optional
        The names of an array's columns.
    samples : int, optional
        The sample size behind a covariance matrix, for standard errors.
    limit : int, default 250,000
        The most rows for one class.

    Returns
    -------
    Effects

    Raises
    ------
    InputError
        If a column that is needed is absent, constant or linearly dependent on others, or has a
        gap or a stray value; or if categories need a contrast or an event.
    NoExtensionError
        If no DAG agrees with the graph.
    LimitError
        If there would be more rows than `limit`.

    Warns
    -----
    EquidagWarning
        If numbers look like codes, strata lack a treatment, columns are nearly constant or nearly
        dependent, the samples are very few, or columns are matched by position or despite case.

    Examples
    --------
    >>> result = effects([(0, 1), (1, 0)], [[1, 2], [2, 5]], 0, 1, covariance=True)
    >>> result.bounds, result.weights
    ((0.0, 2.0), (1, 1))

    References
    ----------
    Maathuis, Kalisch and Bühlmann (2009). Estimating high-dimensional intervention effects from
    observational data. The Annals of Statistics 37(6A).

    Witte, Henckel, Maathuis and Didelez (2020). On efficient adjustment in causal graphs. Journal
    of Machine Learning Research 21.
    """
    check_choice("method", method, tuple(METHODS))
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
    study = Study(x, data, said, [treatment, outcome])
    mixture, position, hidden = study.mixture, study.graph.position, study.unobserved
    nodes = study.node(treatment), study.node(outcome)
    question = question_of(study.graph, *nodes, hidden, limit)
    plans = [METHODS[method](part, question) for part in tracked(mixture.parts, "classes")]

    def row_of(plan: AdjustedBy, run: int | None) -> _Row:
        return plan, run if mixture.resamples and _needs_data(plan, hidden) else None

    weights = _weights(mixture, plans, row_of)
    found = {row: NO_NUMBER if row[0].acts else NO_EFFECT for row in weights}
    needed: dict[int | None, list[AdjustedBy]] = defaultdict(list)
    for plan, run in weights:
        if _needs_data(plan, hidden):
            needed[run].append(plan)
    sets = {plan: study.in_order(plan.nodes or ()) for each in needed.values() for plan in each}
    used = study.in_order(set(nodes).union(*(plan.nodes or () for plan in sets)))
    ends = study.label(nodes[0]), study.label(nodes[1])
    estimation = Estimation(study, ends, used, Wishes(contrast, event, estimator))
    with warning_once(bool(mixture.resamples)):
        for run, each in tracked((needed or {None: []}).items(), "runs"):
            estimates = estimation.on(run, [sets[plan] for plan in each])
            found.update(zip(((plan, run) for plan in each), estimates, strict=True))
    estimation.warn(list(sets.values()))

    def rank(row: _Row) -> tuple[Any, ...]:
        vertices = sorted(map(position, row[0].nodes or ()))
        return nan_last(found[row].effect), len(vertices), vertices

    def labelled(nodes: frozenset[Hashable] | None) -> frozenset[Hashable] | None:
        is_same = nodes is None or study.labels is study.graph.nodes
        return nodes if is_same else frozenset(map(study.label, nodes or ()))

    rows = sorted(weights, key=rank)
    place = {row: at for at, row in enumerate(rows)}
    values, errors, degrees, left_out = zip(*map(found.__getitem__, rows), strict=True)
    return Effects(
        *ends,
        tuple(labelled(plan.nodes) for plan, _ in rows),
        values,
        tuple(map(weights.__getitem__, rows)),
        standard_errors=errors if estimation.has_errors else None,
        samples=estimation.samples,
        method=method,
        contrast=estimation.contrast,
        event=estimation.event,
        dropped=estimation.dropped,
        left_out=left_out if estimation.contrast else None,
        unobserved=frozenset(map(study.label, hidden)),
        runs=tuple(run for _, run in rows) if mixture.resamples else None,
        _degrees=tuple(number or 1 for number in degrees),
        _rows_of_runs=tuple(
            (float(weight), tuple({place[row_of(plan, run)] for at in parts for plan in plans[at]}))
            for run, (weight, parts) in enumerate(mixture.runs)
            if weight and mixture.is_pool
        ),
        _estimator=estimation.name,
        _notes=tuple(estimation.notes()),
    )


def _needs_data(plan: AdjustedBy, unobserved: frozenset[Hashable]) -> bool:
    return plan.acts and unobserved.isdisjoint(plan.nodes or ())


def _weights(
    mixture: Mixture,
    plans: Sequence[Mapping[AdjustedBy, Any]],
    row_of: Callable[[AdjustedBy, int | None], _Row],
) -> dict[_Row, Any]:
    if not mixture.resamples:
        return {(plan, None): weight for plan, weight in mixture.weights(plans).items()}
    weights: dict[_Row, float] = defaultdict(float)
    shares = [*map(as_shares, plans)]
    for run, parts in mixture.by_rows():
        for part, weight in parts.items():
            for plan, share in shares[part].items():
                weights[row_of(plan, run)] += weight * share
    return weights
