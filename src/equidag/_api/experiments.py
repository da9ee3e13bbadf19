"""Which single-node experiment to run next."""

from __future__ import annotations

from typing import Any, Literal

from equidag._base.arguments import whole_number
from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._experiments.ranking import Intervention, ranked_experiments
from equidag._inputs import prepared_of

DEFAULT_LIMIT = 2_000_000


def rank_interventions(
    x: Any, criterion: Literal["worst", "entropy"] = "worst", *, limit: int = DEFAULT_LIMIT
) -> list[Intervention]:
    """Rank every node as the target of the next experiment, best first.

    An experiment on a node shows the direction of all its edges.

    Parameters
    ----------
    x : graph
        A `Graph`, an `EquivalenceClass`, or anything that `as_graph` takes.
    criterion : {"worst", "entropy"}, default "worst"
        Prefer the fewest DAGs left after the least helpful outcome, or the most informative
        outcome. The other breaks ties.
    limit : int, default 2,000,000
        Each node may take a hundredth of so many steps, and all together so many more.

    Returns
    -------
    list of Intervention

    Raises
    ------
    NoExtensionError
        If the graph stands for no DAG. See `diagnose` and `repair`.
    LimitError
        Past `limit`, as on many overlapping cliques of dozens of nodes.

    Examples
    --------
    >>> rank_interventions(Graph(undirected=[("a", "b"), ("b", "c")]))[0]
    Intervention(node='b', worst=1, entropy=1.585, outcomes=3)
    """
    if criterion not in ("worst", "entropy"):
        raise InputError(f"criterion must be 'worst' or 'entropy', not {brief(criterion)}")
    limit = whole_number(limit, "limit")
    return ranked_experiments(prepared_of(x), criterion, limit)
