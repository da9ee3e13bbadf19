"""How far the members of a class are from a true DAG."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from equidag._base.arguments import whole_number
from equidag._base.errors import InputError
from equidag._base.exported import exported
from equidag._base.report import Report
from equidag._base.tabular import Columns, Tabular, by_column
from equidag._base.wording import quoted
from equidag._distances.ranges import Spread, distances
from equidag._equivalence import as_questions
from equidag._graph import wrap
from equidag._inputs import PAIR_LISTS, structure_of
from equidag._orientation.sinks import find_order
from equidag._orientation.witnesses import no_extension
from equidag._questions import mixture_of
from equidag._structure.structure import Structure
from equidag._weights.step_tables import DEFAULT_LIMIT


@exported
@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
    """The distances from a true DAG to the members of a class, as `compare` gives them.

    Each is a named tuple of `min`, `mean` and `max` over the members. `to_pandas` has a row for
    each, with these three columns after one named distance.

    Attributes
    ----------
    shd : (int, float, int)
        The structural Hamming distance: the pairs of nodes whose edge is missing, extra or
        reversed. A reversed arc counts 1.
    sid : (int, float, int)
        The structural intervention distance: the ordered pairs (x, y) for which the member,
        adjusting for its parents of x, gets the effect of x on y wrong.
    """

    shd: Spread
    sid: Spread

    def __repr__(self) -> str:
        report = self._report()
        lines = report.header, *report.rows
        return "\n".join("{:3}{:>8} {:>11} {:>8}".format(*line) for line in lines)

    def _columns(self) -> Columns:
        return by_column(("distance", *Spread._fields), [("SHD", *self.shd), ("SID", *self.sid)])

    def _report(self) -> Report:
        rows = [
            (name, str(spread.min), f"{float(spread.mean):.3f}", str(spread.max))
            for name, spread in [("SHD", self.shd), ("SID", self.sid)]
        ]
        return Report("Distances from the true DAG", ("", *Spread._fields), "<>>>", rows, 2)


def compare(x: Any, truth: Any, *, exact: bool = False, limit: int = DEFAULT_LIMIT) -> Comparison:
    """The least, mean and greatest SHD and SID from a true DAG to the members of a class.

    All members are taken into account, and none is listed or sampled.

    Parameters
    ----------
    x : graph, EquivalenceClass, Weighted or Pool
        What a method found. A DAG stands for itself alone.
    truth : graph
        A DAG on the same nodes, in any order. Its edges may differ from those of `x`.
    exact : bool, default False
        Give the means as fractions and not as floats. This counts the members, so it is slower.
    limit : int, default 30,000,000
        The most steps of work, as in `EquivalenceClass.weighted`. For the SID, each parent set
        counts one step for every 1000 nodes and arcs of the truth.

    Returns
    -------
    Comparison
        `shd` and `sid`, each with `min`, `mean` and `max`. In a class every member weighs the
        same; otherwise the mean has the weights, and the range is of the DAGs that have any.

    Raises
    ------
    InputError
        If `truth` is no DAG, or the two graphs have different nodes.
    NoExtensionError
        If `x` stands for no DAG.
    LimitError
        If the work would pass `limit`.

    References
    ----------
    Peters and Bühlmann, "Structural Intervention Distance for Evaluating Causal Graphs", Neural
    Computation 27(3), 2015.

    Examples
    --------
    >>> found = Graph(undirected=[("a", "b"), ("b", "c")])
    >>> result = compare(found, [("a", "b"), ("b", "c")])
    >>> result.shd.max, result.sid.max, round(result.sid.mean, 9)
    (2, 6, 3.0)
    """
    limit, dag = whole_number(limit, "limit"), _as_dag(truth)
    if isinstance(x, PAIR_LISTS):
        x = wrap(with_nodes_of(structure_of(x), dag))
    mixture = mixture_of(as_questions(x))
    aligned = numbered_like(mixture.graph, dag, isinstance(truth, PAIR_LISTS))
    return Comparison(*distances(mixture, aligned, limit, exact))


def numbered_like(graph: Structure, truth: Structure, may_lack_nodes: bool) -> Structure:
    aligned = (with_nodes_of(truth, graph) if may_lack_nodes else truth).numbered_like(graph)
    if aligned is None:
        raise InputError(_other_nodes(graph, truth))
    return aligned


def _as_dag(truth: Any) -> Structure:
    dag = structure_of(truth)
    if dag.adjacency.edge_count:
        one, other = dag.undirected[0]
        raise InputError(
            f"the truth must be a DAG, but its edge {one!r} -- {other!r} is undirected; "
            "the graph to be judged comes first, and the truth second. compare_edges takes "
            "any two graphs"
        )
    if find_order(dag) is None:
        raise InputError(f"the truth must be a DAG. {no_extension(dag).problems[0].description}")
    return dag


def with_nodes_of(graph: Structure, other: Structure) -> Structure:
    """The graph with the other's nodes, if it has only some of them."""
    if not graph.positions.keys() < other.positions.keys():
        return graph
    return Structure.from_edges(graph.directed, graph.undirected, other.nodes)


def _other_nodes(graph: Structure, truth: Structure) -> str:
    sides = [
        f"only the {name} has {quoted(extra)}"
        for name, one, other in [("graph", graph, truth), ("truth", truth, graph)]
        if (extra := [node for node in one.nodes if node not in other.positions])
    ]
    advice = ". A list of arcs may have lost the nodes without an edge" if len(sides) == 1 else ""
    return f"the graph and the truth must have the same nodes, but {' and '.join(sides)}{advice}"
