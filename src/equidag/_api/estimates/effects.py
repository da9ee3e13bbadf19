"""Total effects over a class: IDA (Maathuis, Kalisch and Bühlmann 2009), exactly weighted.

A total effect follows from the data and any valid adjustment set. So the members with the same set
share one estimate.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal

from equidag._adjustment.methods import METHODS, Plan
from equidag._api.adjustment import question_of
from equidag._api.estimates.data import Description
from equidag._api.estimates.effect_rows import Effects
from equidag._api.estimates.estimators import Estimation, Estimator, Wishes
from equidag._api.estimates.study import Study
from equidag._api.estimates.weighted_rows import nan_last
from equidag._base.errors import warning_once
from equidag._base.progress import tracked
from equidag._io.shared.options import check_choice
from equidag._mixtures.mixture import Mixture, as_shares
from equidag._questions import MAX_PARENT_SETS
from equidag._statistics.regression import NO_EFFECT, NO_NUMBER

#: A plan, and the run on whose resample it is estimated.
_Row = tuple[Plan, int | None]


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

    def row_of(plan: Plan, run: int | None) -> _Row:
        return plan, run if mixture.resamples and _needs_data(plan, hidden) else None

    weights = _weights(mixture, plans, row_of)
    found = {row: NO_NUMBER if row[0].acts else NO_EFFECT for row in weights}
    needed: dict[int | None, list[Plan]] = defaultdict(list)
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


def _needs_data(plan: Plan, unobserved: frozenset[Hashable]) -> bool:
    return plan.acts and unobserved.isdisjoint(plan.nodes or ())


def _weights(
    mixture: Mixture,
    plans: Sequence[Mapping[Plan, Any]],
    row_of: Callable[[Plan, int | None], _Row],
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
