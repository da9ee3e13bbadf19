"""The result of `effects`."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple

from equidag._api.adjustment import set_in_words
from equidag._api.estimates.weighted_rows import ERRORS_REMARK, WeightedRows, no_sample_size, span
from equidag._base.errors import InputError
from equidag._base.exported import exported
from equidag._base.report import Report, figure, percent
from equidag._base.tabular import Columns, by_column, frame
from equidag._drawing.effect_plot import Row, plot_effects
from equidag._statistics.intervals import central, check_level, interval
from equidag._statistics.regression import degrees_of_freedom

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
        rows = map(Row, self._set_names(), self.effects, intervals, self.shares)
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
