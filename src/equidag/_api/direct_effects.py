"""The coefficient of each arc, across the members of a class."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Literal

from equidag._api.all_effects import AllEffects, screen_table
from equidag._api.data import DataArguments
from equidag._base.released import exported
from equidag._base.report import Style
from equidag._base.wording import counted
from equidag._io.shared.options import check_choice
from equidag._statistics.estimators import ERRORS
from equidag._statistics.screening import MAX_SCREENED_SETS


@exported
class DirectEffects(AllEffects):
    """The possible coefficients of the arcs: the result of `direct_effects`.

    It is an `AllEffects` with a row for each arc of some DAG, from `treatment` to `outcome`.
    Iterating gives (treatment, outcome, share, low, mean, high, least, standard_error). `share` is
    that of the DAGs with the arc, and in the others the coefficient is 0. `standard_error` is the
    coefficient's mean one in the DAGs with the arc. It ignores error in the graph, and is NaN if
    the sample size is unknown.
    """

    def _title(self, asked: str) -> str:
        return f"Direct effects of {asked}: {counted(len(self), 'arc')} in some DAG"

    def _record_(self, style: Style) -> dict[str, Any]:
        return super()._record_(style) | {"method": "direct"}


def direct_effects(
    x: object,
    data: object,
    treatments: Iterable[Hashable] | None = None,
    outcomes: Iterable[Hashable] | None = None,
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
    limit: int = MAX_SCREENED_SETS,
    errors: Literal["robust", "classical"] = "robust",
    targets: Any = None,
    where: Any = None,
) -> DirectEffects:
    """Estimate the coefficient of every arc in each member of a class, and sum them up.

    It is the effect of the arc's tail on its head while the head's other parents are held fixed: a
    slope or, for a tail of two values, a standardised difference. The members are not listed.

    Parameters
    ----------
    x : graph, EquivalenceClass, Weighted or Pool
        The DAGs. Each run of a `bootstrap` is estimated on its own resample of the data.
    data : DataFrame, array or path
        As for `effects`.
    treatments, outcomes : iterable of hashables, optional
        Only the arcs from the first to the second. By default, all observed nodes.
    categorical, missing, covariance, columns, samples : optional
        As for `all_effects`.
    missing_values, decimal, encoding : optional
        As for `effects`.
    unobserved : iterable of hashables, optional
        Nodes that were not measured. An arc whose head may have one as a parent too gets NaN.
    limit : int, default 40,000
        The most parent sets of one outcome, and of all together beyond the first 256 of each.
    errors : {"robust", "classical"}, default "robust"
        As for `effects`.
    targets, where : optional
        As for `effects`.

    Returns
    -------
    DirectEffects

    Raises
    ------
    InputError
        If a node is unknown or named twice, or for data that `effects` refuses.
    NoExtensionError
        If no DAG agrees with the graph.
    LimitError
        If there are more parent sets than `limit`.

    Examples
    --------
    >>> table = direct_effects([(0, 1), (1, 0)], [[1, 2], [2, 8]], covariance=True)
    >>> table.matrix("mean").round(6).tolist(), table.matrix("share").tolist()
    ([[0.0, 1.0], [0.125, 0.0]], [[0.0, 0.5], [0.5, 0.0]])
    """
    check_choice("errors", errors, ERRORS)
    said = DataArguments.among(locals())
    return screen_table(DirectEffects, x, data, treatments, outcomes, said, limit, errors)
