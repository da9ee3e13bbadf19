"""Linear total effects over a class: IDA (Maathuis, Kalisch and Bühlmann 2009), exactly weighted.

In a linear model the total effect of a treatment is its coefficient in the regression of the
outcome on it and a valid adjustment set. So the members with the same set share one regression.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from equidag._api.adjustment import cases_of, ends_of, members_by_set, set_in_words
from equidag._api.estimates.data import Description, in_askers_names, table_for
from equidag._api.estimates.weighted_rows import ERRORS_REMARK, WeightedRows, no_sample_size
from equidag._base.arguments import whole_number
from equidag._base.exported import exported
from equidag._base.optional import require
from equidag._base.progress import tracked
from equidag._base.report import Report, figure, percent
from equidag._base.wording import in_words
from equidag._drawing.effect_plot import Row, plot_effects
from equidag._equivalence import MAX_PARENT_SETS
from equidag._inputs import prepared_of
from equidag._io.shared.common import check_choice
from equidag._shares.descendants import Reach
from equidag._shares.parent_sets import parent_sets
from equidag._statistics.covariance import Covariance
from equidag._statistics.intervals import interval
from equidag._statistics.regression import NO_EFFECT, Regressions, degrees_of_freedom

METHODS = ("local", "optimal")
# A frozenset, or None with the optimal method. Programs that ask for the other need not check.
AdjustmentSet = frozenset[Hashable] | Any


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
        Exactly 0 where the outcome is no descendant of the treatment.
    weights : tuple of ints
        The exact number of members in each row.
    standard_errors : tuple of floats, or None
        Those of least squares, which ignore error in the graph. 0 where the graph alone makes the
        effect 0. None if the sample size is unknown.
    samples : int or None
        The sample size.
    method : str
        "local" or "optimal".
    """

    treatment: Hashable
    outcome: Hashable
    adjustment_sets: tuple[AdjustmentSet, ...]
    effects: tuple[float, ...]
    weights: tuple[int, ...]
    # Pickles of release 0.1.0 lack these, and so show the defaults.
    _: KW_ONLY
    standard_errors: tuple[float, ...] | None = field(default=None, compare=False)
    samples: int | None = field(default=None, compare=False)
    method: str = field(default="local", compare=False)

    @property
    def bounds(self) -> tuple[float, float]:
        """The smallest and the largest effect."""
        return min(self.effects), max(self.effects)

    @property
    def mean(self) -> float:
        """The average effect, with every member of the class weighted equally."""
        return self._mean_of(self.effects)

    def __iter__(self) -> Iterator[tuple[AdjustmentSet, float, int]]:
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
        if self.standard_errors is None or self.samples is None:
            raise no_sample_size()
        return tuple(
            interval(effect, error, degrees_of_freedom(self.samples, len(nodes or ())), level)
            for (nodes, effect, _), error in zip(self, self.standard_errors, strict=True)
        )

    def to_pandas(self, *, errors: bool = False) -> Any:
        """The rows as a DataFrame.

        Parameters
        ----------
        errors : bool, default False
            Add the columns standard_error, low and high; the last two are the 95% interval.

        Returns
        -------
        pandas.DataFrame
            With the columns adjustment_set, effect, weight and share.

        Raises
        ------
        InputError
            If pandas is missing, or `errors` is asked for and the sample size is unknown.
        """
        pandas = require("pandas", "pandas")
        columns = {
            "adjustment_set": self.adjustment_sets,
            "effect": self.effects,
            "weight": pandas.Series(self.weights, dtype=self._weight_type()),
            "share": self.shares,
        }
        if errors:
            low, high = zip(*self.intervals(), strict=True)
            columns |= {"standard_error": self.standard_errors, "low": low, "high": high}
        return pandas.DataFrame(columns)

    def plot(self, ax: Any = None, *, level: float = 0.95) -> Any:
        """Plot each effect with its share of the members and, if known, its interval.

        More than 20 rows are drawn as one curve: the share of members up to each effect.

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
        names = map(set_in_words, self.adjustment_sets)
        return plot_effects([*map(Row, names, self.effects, intervals, self.shares)], label, ax)

    def _report(self) -> Report:
        low, high = self.bounds
        span = f"{low:.4g}" if low == high else f"{low:.4g} to {high:.4g}, mean {self.mean:.4g}"
        errors = self.standard_errors
        rows = (
            (
                figure(effect, 4),
                *([figure(errors[at])] if errors else []),
                in_words(weight),
                percent(share),
                set_in_words(nodes),
            )
            for at, ((nodes, effect, weight), share) in enumerate(
                zip(self, self.shares, strict=True)
            )
        )
        header = ["effect", *(["std. error"] if errors else []), "members", "share", "adjusted for"]
        return Report(
            f"Effect of {self.treatment} on {self.outcome}: {span}",
            header,
            ">" * (len(header) - 1) + "<",
            rows,
            len(self),
            ERRORS_REMARK if errors else "",
        )


def effects(
    x: object,
    data: object,
    treatment: Hashable,
    outcome: Hashable,
    *,
    method: Literal["local", "optimal"] = "local",
    covariance: bool | None = None,
    columns: Sequence[Hashable] | None = None,
    samples: int | None = None,
    limit: int = MAX_PARENT_SETS,
) -> Effects:
    """Estimate the total effect of one node on another in each member of a class.

    The model is linear, with no hidden common cause. The members are not listed.

    Parameters
    ----------
    x : Graph, EquivalenceClass or anything that `as_graph` takes
        The class.
    data : DataFrame, array or path
        A sample in each row, or a covariance matrix. A file may be CSV, TSV or xlsx with a header,
        or Tetrad's covariance file.
    treatment, outcome : hashable
        Two different nodes.
    method : {"local", "optimal"}, default "local"
        "optimal" is recommended: it has one row for each case of `adjustment`, and the smallest
        asymptotic variance. "local" has one for each parent set of the treatment, and adjusts
        for that.
    covariance : bool, optional
        Whether `data` is a covariance matrix. A symmetric table is refused until this is given.
    columns : sequence of hashables, optional
        The names of an array's columns.
    samples : int, optional
        The sample size behind a covariance matrix, for standard errors.
    limit : int, default 250,000
        The most rows.

    Returns
    -------
    Effects

    Raises
    ------
    InputError
        If a column that is needed is absent, constant or linearly dependent on others, or holds
        what is no finite number.
    NoExtensionError
        If no DAG agrees with the graph.
    LimitError
        If there would be more rows than `limit`.

    Warns
    -----
    EquidagWarning
        If columns are categorical, nearly constant or nearly dependent, if the samples are very
        few, or if columns are matched to nodes by position or despite their case.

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
    check_choice("method", method, METHODS)
    prepared = prepared_of(x)
    table = table_for(prepared, data, Description(covariance, columns, samples))
    prepared, (treatment, outcome) = in_askers_names(prepared, table, [treatment, outcome])
    source, target = ends_of(prepared, treatment, outcome)
    weights: dict[Any, int]
    if method == "optimal":
        weights = members_by_set(prepared, cases_of(prepared, treatment, outcome, limit))
        acting = [nodes for nodes in weights if nodes is not None]
    else:
        weights = parent_sets(prepared, source, whole_number(limit, "limit"))
        reach = Reach(prepared, source)
        acting = [parents for parents in weights if reach.includes(target, parents)]

    position = prepared.graph.position
    ordered = {nodes: sorted(nodes or (), key=position) for nodes in weights}
    used = sorted({treatment, outcome}.union(*acting), key=position)
    regressions = Regressions(Covariance(table, prepared.graph.nodes, used))
    found = dict.fromkeys(weights, NO_EFFECT)
    for nodes in tracked(acting, "regressions"):
        found[nodes] = regressions.total(outcome, treatment, ordered[nodes])
    regressions.warn()
    sets: list[AdjustmentSet] = sorted(
        weights, key=lambda s: (found[s].effect, len(ordered[s]), [*map(position, ordered[s])])
    )
    values, errors = zip(*(found[nodes] for nodes in sets), strict=True)
    return Effects(
        treatment,
        outcome,
        tuple(sets),
        values,
        tuple(weights[nodes] for nodes in sets),
        standard_errors=errors if regressions.samples else None,
        samples=regressions.samples,
        method=method,
    )
