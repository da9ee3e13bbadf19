"""Which experiment to run next, and several that are chosen together."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from equidag._base.arguments import generator, whole_number
from equidag._base.errors import PLAIN, InputError, Pair
from equidag._base.released import exported
from equidag._base.report import IN_PYTHON, Columns, Report, Style, Tabular, by_column
from equidag._base.wording import brief, counted, listing
from equidag._equivalence import as_questions
from equidag._experiments.intervention import Interventions
from equidag._experiments.plans import (
    OpenEdges,
    ScoredComponents,
    best_batch,
    components_of,
    least_cover,
    least_to_confirm,
    mean_edges_left,
)
from equidag._experiments.ranking import Ranking
from equidag._inputs import checked_member
from equidag._orientation.closure import extension_order
from equidag._questions import mixture_of
from equidag._structure.pairs import label_pairs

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
        outcome. The other breaks ties, and then the order of the nodes. Floats that agree to ten
        digits are a tie.
    top : int, optional
        Give only the first so many, which is quicker.
    nodes : iterable of nodes, optional
        Those that can be set. By default, all.
    limit : int, default 2,000,000
        The steps for exact entropies: a hundredth of so many for each node, and so many more for
        all together. `top` and `nodes` do not change which entropies are exact.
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


@exported
@dataclass(frozen=True, repr=False)
class Plan(Tabular):
    """Experiments to run together, each on one node: the result of `plan_interventions`.

    `to_pandas` has a row for each target, with the plan's edges_left, edges_left_error and optimal.

    Attributes
    ----------
    targets : tuple
        The nodes to set, in the order of the graph.
    edges_left : float
        The mean number of edges that stay undirected. With `confirm`, their number in that DAG.
    edges_left_error : float
        The standard error of that mean; 0 if it is exact.
    open_edges : tuple of pairs
        The edges that stay undirected in some DAG. With none, the plan is sure to identify the DAG.
    optimal : bool
        Whether it is proved that no plan of this size leaves fewer edges or, if no size was given,
        that no fewer experiments do as much.
    """

    targets: tuple[Hashable, ...]
    edges_left: float
    edges_left_error: float
    open_edges: tuple[Pair, ...]
    optimal: bool
    _size: int | None
    _confirms: bool

    def _columns_(self) -> Columns:
        whole = self.edges_left, self.edges_left_error, self.optimal
        header = "target", "edges_left", "edges_left_error", "optimal"
        return by_column(header, ((target, *whole) for target in self.targets))

    def __repr__(self) -> str:
        return self._text_(IN_PYTHON).removesuffix("\n")

    def _report_(self, style: Style) -> Report:
        title = "No experiment"
        if self.targets:
            targets = listing(map(style.name, self.targets), most=style.most_listed)
            title = f"{counted(len(self.targets), 'experiment')}, on: {targets}"
        rows = ((str(number), style.name(one)) for number, one in enumerate(self.targets, 1))
        header = "experiment", "target"
        return Report(f"{title}.", header, "><", rows, len(self.targets), self._remarks_(style))

    def _text_(self, style: Style) -> str:
        """The title names the targets, so only a notebook has them as a table too."""
        return self._report_(style)._replace(row_count=0).text() + "\n"

    def _record_(self, style: Style) -> dict[str, Any]:
        keys = "targets", "edges_left", "edges_left_error", "open_edges", "optimal"
        return {key: getattr(self, key) for key in keys}

    def _remarks_(self, style: Style) -> list[str]:
        """What the plan leaves undirected, and whether it is proved to be the best."""
        size, confirms, name = self._size, self._confirms, style.name
        edges = listing((f"{name(a)} -- {name(b)}" for a, b in self.open_edges), "; ")
        mean = f"{self.edges_left:,.2f} on average"
        if self.edges_left_error:
            mean = f"about {mean} (an estimate, with standard error {self.edges_left_error:.2g})"
        if not self.open_edges:
            remarks = [f"No edge stays undirected in {'this' if confirms else 'any'} DAG."]
        elif confirms:
            remarks = [
                f"The nodes that can be set cannot confirm this DAG. Still undirected: {edges}."
            ]
        else:
            remarks = [f"Edges left undirected: {mean}.", f"Undirected in some DAG: {edges}."]
            if size is None or len(self.targets) < size:
                remarks.insert(0, "The nodes that can be set cannot identify every DAG.")
        if self.targets:
            claim = (
                "no fewer experiments do as much"
                if size is None
                else "no plan of its size is better"
            )
            remarks.append(f"It is {'' if self.optimal else 'not '}proved that {claim}.")
        return remarks


def plan_interventions(
    x: Any,
    size: int | None = None,
    *,
    nodes: Iterable[Hashable] | None = None,
    confirm: Any = None,
    seed: Seed = 0,
) -> Plan:
    """Choose experiments to run together, each of which sets one node.

    Parameters
    ----------
    x : graph, Weighted or Pool
        A `Graph`, an `EquivalenceClass`, or anything that `as_graph` takes. Members of the weight 0
        need not be told apart. For a pool, a plan without a size identifies every member of every
        run, however little weight it has.
    size : int, optional
        Choose so many, to leave the fewest edges undirected on average; fewer if they do all that
        can be done. By default, choose the fewest that identify the DAG, whichever it is.
    nodes : iterable of nodes, optional
        Those that can be set. If they cannot identify the DAG, the plan does all that they can.
    confirm : graph, optional
        A member. Choose the fewest that identify it, if it is true: its verification number.
    seed : int, numpy.random.Generator or SeedSequence, default 0
        For the members that are drawn from components too large to list.

    Returns
    -------
    Plan

    Raises
    ------
    NoExtensionError
        If the graph stands for no DAG. See `diagnose` and `repair`.
    InputError
        If `confirm` is no member, has the weight 0, or comes with `size` or a `Pool`.

    Notes
    -----
    In a component too large to list, each target of a plan with a size is the best next one on 30
    to 2,000 random members. Without known arcs inside the component, that directs at least 63% as
    many of their edges as the best plan does. `edges_left` is estimated on other random members.

    Scores of ``-inf`` can leave members that form no class. Those of a component are then listed,
    up to about 500,000 arcs in all. Past that, the plan is that of the least class that holds them:
    it does all that it says, but fewer targets may do, and `open_edges` and `edges_left` may be
    too large.

    Examples
    --------
    >>> path = Graph(undirected=[("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")])
    >>> plan_interventions(path).targets, plan_interventions(path, 1).targets
    (('b', 'd'), ('c',))

    References
    ----------
    Ghassami, Salehkaleybar, Kiyavash and Bareinboim (2018). Budgeted experiment design for causal
    structure learning. ICML 35.

    Choo, Shiragur and Bhattacharyya (2022). Verification and search algorithms for causal DAGs.
    NeurIPS 35.
    """
    size, rng = None if size is None else whole_number(size, "size"), generator(seed)
    mixture = mixture_of(as_questions(x))
    graph = mixture.graph
    allowed = np.full(len(graph.labels), nodes is None)
    allowed[graph.vertices(() if nodes is None else nodes, "nodes")] = True
    # Only a class with weights has such components, and it is one part.
    support = mixture.parts[0].support()
    scored = ScoredComponents(support)
    if confirm is not None:
        if size is not None or mixture.runs:
            other = "a pool" if size is None else "a size"
            raise InputError(f"a plan that confirms one DAG of one class does not go with {other}")
        with PLAIN.concerning("the DAG to confirm"):
            member = checked_member(mixture.parts[0].prepared, confirm)
            if not support.holds(member):
                raise InputError("it has the weight 0, since a belief or a score rules it out")
        order = extension_order(member)
        targets, left = least_to_confirm(support.prepared, order, allowed)
        targets = scored.fewest(targets, allowed, order)
        left = scored.still_open(left, targets.chosen, order)
        mean, error = float(len(left)), 0.0
    else:
        open_edges, placed = OpenEdges(mixture), None
        targets = scored.fewest(least_cover(mixture, open_edges, allowed), allowed)
        # A size matters only if it is less than identifying every DAG takes.
        if size is not None and size < targets.chosen.sum():
            placed = components_of(mixture, rng)
            targets = best_batch(placed, open_edges, allowed, targets.chosen, size, rng)
        elif size is not None:
            targets = targets._replace(is_best=True)
        left = open_edges.edges[~targets.chosen[open_edges.edges].any(axis=1)]
        left = scored.still_open(left, targets.chosen)
        mean = error = 0.0
        if len(left):
            placed = placed or components_of(mixture, rng)
            mean, error = mean_edges_left(placed, targets.chosen, rng)
    labels = tuple(graph.labels[vertex] for vertex in np.flatnonzero(targets.chosen).tolist())
    edges = tuple(label_pairs(graph.nodes, left))
    return Plan(labels, mean, error, edges, targets.is_best, size, confirm is not None)
