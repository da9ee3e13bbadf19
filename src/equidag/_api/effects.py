"""The possible total effects of one node on another."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from operator import mul
from typing import Any, Literal, NamedTuple

from equidag._adjustment.cases import METHODS, Question
from equidag._api.adjustment import set_in_words
from equidag._api.data import DataArguments, dataset_of
from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError
from equidag._base.released import exported
from equidag._base.report import (
    IN_PYTHON,
    Columns,
    Printed,
    Report,
    Style,
    by_column,
    figure,
    frame,
    percent,
    records,
    sentences,
    weight_headings,
)
from equidag._drawing.effect_plot import PlottedEffect, plot_effects
from equidag._io.shared.options import check_choice
from equidag._questions import MAX_PARENT_SETS
from equidag._statistics.distributions import central, check_level, interval
from equidag._statistics.effects import Estimand, about_event, total_effects
from equidag._statistics.estimators import ERRORS, Standardisation, UsersFunction
from equidag._statistics.regression import NO_EFFECT, degrees_of_freedom


class PrintedRow(NamedTuple):
    """One line of a printed table, with an effect and a spread for each treatment."""

    sets: Any
    effects: Sequence[float]
    spreads: Sequence[float] | None
    weight: Any


class WeightedRows(Printed):
    """What the results of `effects` and `joint_effects` have in common."""

    weights: tuple[Any, ...]
    standard_errors: tuple[Any, ...] | None
    runs: tuple[int | None, ...] | None
    #: For each run of a pool: its weight, and its rows.
    _rows_of_runs: tuple[tuple[float, tuple[int, ...]], ...]
    _notes: tuple[str, ...]

    @property
    def shares(self) -> tuple[float, ...]:
        """The weights as parts of their sum."""
        size = sum(self.weights)
        return tuple(weight / size for weight in self.weights)

    def __len__(self) -> int:
        return len(self.weights)

    def _mean_of(self, values: Iterable[float]) -> float:
        return math.fsum(value * share for value, share in zip(values, self.shares, strict=True))

    def _overall(self, ends: Sequence[tuple[float, float]], level: float) -> tuple[float, float]:
        """From an interval for each row: quantiles of the runs' least and greatest ends."""
        lows = [-math.inf if math.isnan(low) else low for low, _ in ends]
        highs = [math.inf if math.isnan(high) else high for _, high in ends]
        weights, runs = zip(*self._rows_of_runs or [(1.0, range(len(self)))], strict=True)
        least = [min(lows[row] for row in rows) for rows in runs]
        greatest = [max(highs[row] for row in rows) for rows in runs]
        return central(least, greatest, weights, level)

    def _merged(self, rows: list[PrintedRow]) -> list[PrintedRow]:
        """A bootstrap's many rows are merged by their sets, and the likeliest comes first."""
        if not self.runs:
            return rows
        groups = defaultdict(list)
        for row, share in zip(rows, self.shares, strict=True):
            groups[row.sets].append(row._replace(weight=share))
        merged = []
        for sets, group in groups.items():
            shares, means, spreads = [row.weight for row in group], [], []
            for effects in zip(*(row.effects for row in group), strict=True):
                means.append(mean := _average(effects, shares))
                spread = math.sqrt(_average([(one - mean) ** 2 for one in effects], shares))
                spreads.append(spread if len(group) > 1 or sets is None else math.nan)
            share = min(math.fsum(shares), 1.0) if len(groups) > 1 else 1.0  # despite rounding
            merged.append(PrintedRow(sets, means, spreads, share))
        return sorted(merged, key=lambda row: -row.weight)

    @property
    def _total(self) -> Any:
        """The weight of all `_merged` rows."""
        return 1.0 if self.runs else sum(self.weights)

    def _remarks_on(self, method: str) -> list[str]:
        remarks = [f"Method: {method}.", *self._notes]
        if self.runs:
            remarks.append(
                "Each run is estimated on its own resample; a line has the mean for one set."
            )
        elif self.standard_errors:
            remarks.append("Standard errors ignore error in the graph.")
        return remarks

    def _frame(self, columns: Columns) -> Any:
        table = frame(columns)
        return table.astype({"run": "Int64"}) if self.runs else table


def _average(values: Iterable[float], weights: Sequence[float]) -> float:
    return math.fsum(map(mul, values, weights)) / math.fsum(weights)


def span(values: Sequence[float]) -> tuple[float, float]:
    """The least and the greatest, which are unknown if one value is."""
    return (math.nan, math.nan) if any(map(math.isnan, values)) else (min(values), max(values))


def no_sample_size(purpose: str = "standard errors need") -> InputError:
    advice = Advice("samples")
    return InputError(
        Message(f"{purpose} the sample size: pass ", advice, " along with a covariance matrix")
    )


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
        observed set is valid or the data allow no estimate, as a warning then says.
    weights : tuple of ints
        The exact number of members in each row. For a `Weighted` or a `Pool`, probabilities.
    standard_errors : tuple of floats, or None
        They ignore error in the graph. 0 where the graph alone makes the effect 0. None if the
        sample size is unknown, or an estimator of your own gives none.
    samples : int or None
        The number of rows that were used; in a pool or with targets, by any estimate.
    method : str
        "local" or "optimal".
    contrast : (control, treated) or None
        The two values of the treatment that are compared. None means one more unit of it.
    event : value or None
        The value of the outcome whose probability is meant. None means its mean.
    dropped : int
        The number of rows that were left out for missing values.
    left_out : tuple of floats, or None
        If standardised: for each row, the share of the data in strata without both treatments.
    unobserved : frozenset
        As given.
    runs : tuple or None
        For a bootstrap: the run of each row, on whose resample it was estimated.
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
    _rows_of_runs: tuple[tuple[float, tuple[int, ...]], ...] = field(default=(), compare=False)
    _estimator: str = field(default="linear regression", compare=False)
    _notes: tuple[str, ...] = field(default=(), compare=False)
    #: The rows in which the graph alone makes the effect 0.
    _without_effect: frozenset[int] = field(default=frozenset(), compare=False)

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
        return self._overall(ends, level)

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
        return self._frame(self._columns_(errors))

    def _columns_(self, errors: bool | None = None) -> Columns:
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

        A band behind them is the `overall_interval`. More than 20 rows are drawn as one curve: the
        share of members up to each effect. Rows without a number are left out.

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
        overall = None
        if self.runs or self.standard_errors is not None:
            overall = f"overall {100 * level:g}% interval", *self.overall_interval(level)
        # In a bootstrap, the resamples have the sampling error in them already.
        if self.standard_errors is not None and not self.runs:
            intervals, label = self.intervals(level), f"{label}, with {100 * level:g}% intervals"
        names = (self._set_in_words(nodes, effect, IN_PYTHON) for nodes, effect, _ in self)
        rows = map(PlottedEffect, names, self.effects, intervals, self.shares)
        if not (drawn := [row for row in rows if not math.isnan(row.effect)]):
            raise InputError("no row has a number, so there is nothing to plot")
        return plot_effects(drawn, label, overall, ax)

    def _set_in_words(self, nodes: AdjustmentSet, effect: float, style: Style) -> str:
        # An unobserved parent does no harm where the graph alone makes the effect 0.
        return set_in_words(nodes, self.unobserved if math.isnan(effect) else frozenset(), style)

    def _report_(self, style: Style) -> Report:
        """A line for each row or, in a bootstrap, for each set."""
        errors, runs = self.standard_errors, self.runs or [0] * len(self)
        lines = self._merged(
            [
                # A bootstrap's rows without an effect become one line. Old pickles give them no
                # run.
                PrintedRow(
                    None
                    if self.runs and (at in self._without_effect or (run is None and not effect))
                    else nodes,
                    [effect],
                    errors and errors[at : at + 1],
                    weight,
                )
                for at, ((nodes, effect, weight), run) in enumerate(zip(self, runs, strict=True))
            ]
        )
        total = self._total
        rows = (
            (
                style.estimate(effect),
                *map(figure, spreads or ()),
                *style.weight(weight, total),
                self._set_in_words(nodes, effect, style),
            )
            for nodes, (effect,), spreads, weight in lines
        )
        spread = ["s.d. over runs"] if self.runs else ["std. error"] * bool(errors)
        header = ["effect", *spread, *weight_headings(total), "adjusted for"]
        title = f"Effect of {self.treatment} on {self.outcome}: {self._range()}"
        remarks = self._remarks_on(f"{METHOD_WORDS[self.method]}, by {self._estimator}")
        return Report(title, header, ">" * (len(header) - 1) + "<", rows, len(lines), remarks)

    def _range(self) -> str:
        low, high = self.bounds
        if math.isnan(low):
            unknown = sum(weight for _, effect, weight in self if math.isnan(effect))
            return f"no estimate for {percent(unknown / sum(self.weights))} of the DAGs"
        if self.runs:
            return "mean {:.4g}, 95% interval {:.4g} to {:.4g}".format(
                self.mean, *self.overall_interval()
            )
        return f"{low:.4g}" if low == high else f"{low:.4g} to {high:.4g}, mean {self.mean:.4g}"

    def _summary(self, style: Style) -> list[str]:
        low, high, mean = map(style.estimate, (*self.bounds, self.mean))
        lines = [f"bounds  {low} to {high}", f"mean    {mean}"]
        if self.standard_errors:
            lines.append(
                "95% interval over all rows: {:.4g} to {:.4g}".format(*self.overall_interval())
            )
        return lines

    def _text_(self, style: Style) -> str:
        report, ends = self._report_(style), map(style.name, (self.treatment, self.outcome))
        remarks = ["The effect is that of {} on {}.".format(*ends), *report.remarks]
        return "\n".join([report.table(), *self._summary(style), sentences(remarks)])

    def _remarks_(self, style: Style) -> list[str]:
        return [*self._summary(style), *self._report_(style).remarks]

    def _record_(self, style: Style) -> dict[str, Any]:
        """All rows, and what sums them up."""
        fields: dict[str, Any] = {
            "effect": self.effects,
            "weight": self.weights,
            "share": self.shares,
            "adjustment_set": [
                None if one is None else style.ordered(one) for one in self.adjustment_sets
            ],
            "standard_error": self.standard_errors or [None] * len(self),
        }
        if self.left_out:
            fields["left_out"] = self.left_out
        return {
            **{key: getattr(self, key) for key in ("treatment", "outcome", "bounds", "mean")},
            "effects": records([*fields], zip(*fields.values(), strict=True)),
            "method": self.method,
            "samples": self.samples,
            "interval": self.overall_interval() if self.standard_errors else None,
            **{key: getattr(self, key) for key in ("contrast", "event", "dropped")},
        }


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
    estimator: UsersFunction | None = None,
    unobserved: Iterable[Hashable] = (),
    covariance: bool | None = None,
    columns: Sequence[Hashable] | None = None,
    samples: int | None = None,
    limit: int = MAX_PARENT_SETS,
    errors: Literal["robust", "classical"] = "robust",
    targets: Any = None,
    where: Any = None,
) -> Effects:
    """Estimate the total effect of one node on another in each member of a class.

    A continuous treatment gets a slope, and one of categories is standardised; a column of two
    values is two categories. Continuous columns are taken to act linearly. There must be no hidden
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
        it silences the warning about numbers that look like codes. A column that it names keeps its
        spelling, so ``01`` and ``1`` are two categories.
    contrast : (control, treated), optional
        The two values of the treatment to compare. If it has only two, they are taken in their
        declared order (of an ordered Categorical, an Enum of polars or an ordered dictionary of
        pyarrow), or else sorted. For a continuous treatment, the slope times their distance; but
        if it has at most 20 values and these are two of them, the two groups are compared.
    event : value, optional
        The value of the outcome whose probability is meant. Of two, it is the later.
    missing : {"error", "drop"}, default "error"
        "drop" leaves out the rows with a missing value in any column that is used; in a pool,
        for each run in those that it uses.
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
        those columns that has no missing values. Numbers come as they are, also in a column of two
        values. Rows with no effect need no call, and intervals are by the normal distribution.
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
    errors : {"robust", "classical"}, default "robust"
        Robust standard errors allow unequal variances. Classical ones assume equal variances, and
        are all that a covariance matrix allows.
    targets : sequence or hashable, optional
        For data from experiments. For each row: None, or the node or nodes that were set. Or the
        name of a column that says so. Each estimate then uses only the rows that are valid for it.
    where : sequence of bools, optional
        A mask of the rows, for the effect in a subgroup. It must not go by anything that the
        treatment affects. A bootstrap applies it within each resample. A Series goes by its index,
        and an unknown entry is a missing value.

    Returns
    -------
    Effects

    Raises
    ------
    InputError
        If a column that is needed is absent, constant or linearly dependent on others, or has a
        missing or stray value; if categories need a contrast or an event; or if an effect is too
        large or too small for a float.
    NoExtensionError
        If no DAG agrees with the graph.
    LimitError
        If there would be more rows than `limit`.

    Warns
    -----
    EquidagWarning
        If numbers look like codes, strata lack a treatment, columns are nearly constant or nearly
        dependent, the samples are very few, or columns are matched by position or despite case.

    Notes
    -----
    In a standardised effect, the set's continuous columns get a slope for each of the two
    treatments, since one common slope is not the mean effect once the effect varies. The standard
    error has each cell's own variance, drawn by one row toward the pooled one, and the error of
    averaging over a sample.

    The printed result notes a curve if a natural cubic spline of one regressor explains 2% of what
    the regression leaves, with p below 0.002 after correcting for the number of regressions. The 12
    likeliest sets are looked at, on up to 5,000 rows, and none on fewer than 40.

    A continuous column is constant if it varies by less than 1e-14 of its size, and nearly so if
    only in its last digits, in single precision too. Columns are nearly dependent if their
    correlations have an eigenvalue below 0.001. Without a residual degree of freedom, the standard
    error is infinite.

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
    check_choice("errors", errors, ERRORS)
    dataset = dataset_of(x, data, DataArguments.among(locals()), [treatment, outcome])
    nodes = dataset.node(treatment), dataset.node(outcome)
    question = Question.of(dataset.graph, *nodes, dataset.unobserved, limit)
    asked = Estimand(
        dataset.label(nodes[0]), dataset.label(nodes[1]), contrast, event, errors, estimator
    )
    rows, used, event = total_effects(dataset, question, method, asked)
    values, spreads, degrees, left_out = zip(*rows.estimates, strict=True)
    notes = []
    if used.contrast:
        control, treated = used.contrast
        notes.append(f"It compares {asked.treatment} = {treated} (treated) with {control}.")
    if event is not None:
        notes.append(about_event(asked.outcome, event))
    return Effects(
        asked.treatment,
        asked.outcome,
        rows.sets,
        values,
        rows.weights,
        standard_errors=spreads if used.has_errors and rows.samples else None,
        samples=rows.samples,
        method=method,
        contrast=used.contrast,
        event=event,
        dropped=rows.dropped,
        left_out=left_out if isinstance(used, Standardisation) else None,
        unobserved=dataset.labelled(dataset.unobserved),
        runs=rows.runs,
        _degrees=tuple(number or 1 for number in degrees),
        _rows_of_runs=rows.rows_of_runs,
        _estimator=used.name,
        _notes=(*notes, *rows.notes),
        _without_effect=frozenset(at for at, one in enumerate(rows.estimates) if one is NO_EFFECT),
    )
