"""Which single-node experiment to run next."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, Literal

from equidag._base.arguments import generator, whole_number
from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._equivalence import as_questions
from equidag._experiments.intervention import Interventions
from equidag._experiments.ranking import Ranking
from equidag._questions import mixture_of

if TYPE_CHECKING:
    from equidag._base.arguments import Seed

DEFAULT_LIMIT, DEFAULT_DRAWS, _FEWEST_DRAWS = 2_000_000, 1000, 100


def rank_interventions(
    x: Any,
    criterion: Literal["worst", "entropy"] = "worst",
    *,
    top: int | None = None,
    nodes: Iterable[Hashable] | None = None,
    limit: int = DEFAULT_LIMIT,
    draws: int = DEFAULT_DRAWS,
    seed: Seed = 0,
) -> Interventions:
    """Rank the nodes as targets of the next experiment, best first.

    An experiment on a node shows the direction of all its edges. `worst` and `outcomes` are always
    exact, and take polynomial time unless known arcs lie inside the node's component. The entropy
    is estimated where many large cliques overlap, and then says so.

    Parameters
    ----------
    x : graph, Weighted or Pool
        A `Graph`, an `EquivalenceClass`, or anything that `as_graph` takes.
    criterion : {"worst", "entropy"}, default "worst"
        Prefer the fewest DAGs left after the least helpful outcome, or the most informative
        outcome. The other breaks ties.
    top : int, optional
        Give only the first so many, which is quicker.
    nodes : iterable of nodes, optional
        Those that can be set. By default, all.
    limit : int, default 2,000,000
        The steps for exact entropies: a hundredth of so many for each node, and so many more for
        all together.
    draws : int, default 1,000
        The outcomes drawn for each estimate; at least 100.
    seed : int, numpy.random.Generator or SeedSequence, default 0
        For those draws.

    Returns
    -------
    list of Intervention
        Its ``to_pandas()`` has the columns node, worst, entropy, outcomes and entropy_error.

    Raises
    ------
    NoExtensionError
        If the graph stands for no DAG. See `diagnose` and `repair`.
    LimitError
        Past `limit`, in a component with known arcs inside.

    Examples
    --------
    >>> rank_interventions(Graph(undirected=[("a", "b"), ("b", "c")]), top=1)
    [Intervention(node='b', worst=1, entropy=1.585, outcomes=3)]
    """
    if criterion not in ("worst", "entropy"):
        raise InputError(f"criterion must be 'worst' or 'entropy', not {brief(criterion)}")
    limit, draws = whole_number(limit, "limit"), whole_number(draws, "draws", _FEWEST_DRAWS)
    top = None if top is None else whole_number(top, "top")
    mixture = mixture_of(as_questions(x))
    graph = mixture.graph
    vertices = range(len(graph.labels)) if nodes is None else graph.vertices(nodes, "nodes")
    ranking = Ranking(mixture, criterion, limit, draws, generator(seed))
    return Interventions(ranking.best(vertices, top))
