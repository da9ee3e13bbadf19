"""How far a result is from a true graph: over the members of its class, and edge by edge."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from equidag._base.advice import Advice
from equidag._base.arguments import whole_number
from equidag._base.errors import InputError, Pair, warn
from equidag._base.lazy import lazy
from equidag._base.released import exported
from equidag._base.report import (
    IN_PYTHON,
    Columns,
    Printed,
    Report,
    Style,
    Tabular,
    by_column,
    frame,
    table,
)
from equidag._base.wording import fraction, listing, quoted
from equidag._distances.marks import Differences, Scores
from equidag._distances.ranges import Spread, distances
from equidag._drawing.highlight import Highlight, Note
from equidag._equivalence import as_questions
from equidag._graph import Graph, wrap
from equidag._inputs import PAIR_LISTS, structure_of
from equidag._orientation.witnesses import no_extension
from equidag._questions import mixture_of
from equidag._structure.arc_checks import has_covered_arc, has_cycle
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
        report = self._report_(IN_PYTHON)
        lines = report.header, *report.rows
        return "\n".join("{:3}{:>8} {:>11} {:>8}".format(*line) for line in lines)

    def _columns_(self) -> Columns:
        return by_column(("distance", *Spread._fields), [("SHD", *self.shd), ("SID", *self.sid)])

    def _report_(self, style: Style) -> Report:
        rows = [
            (name, str(spread.min), f"{float(spread.mean):.3f}", str(spread.max))
            for name, spread in [("SHD", self.shd), ("SID", self.sid)]
        ]
        return Report("Distances from the true DAG", ("", *Spread._fields), "<>>>", rows, 2)

    def _record_(self, style: Style) -> dict[str, Any]:
        """An exact mean is text, since JSON has no fractions."""
        return {
            key: spread._asdict()
            | ({} if isinstance(spread.mean, float) else {"mean": fraction(spread.mean)})
            for key, spread in (("shd", self.shd), ("sid", self.sid))
        }

    def _text_(self, style: Style) -> str:
        rows = ["SHD", *in_figures(self.shd)], ["SID", *in_figures(self.sid)]
        return table(("distance", *Spread._fields), rows, "<>>>")


def in_figures(spread: Spread) -> tuple[str, str, str]:
    """For a command, which spells out an exact mean."""
    least, mean, most = spread
    return str(least), f"{mean:.3f}" if isinstance(mean, float) else fraction(mean), str(most)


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
    if isinstance(x, PAIR_LISTS):  # which cannot name a node without an edge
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
    if has_cycle(dag.adjacency):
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
    if graph.positions.keys().isdisjoint(truth.positions) and len(sides) == 2:
        advice = ". Give the search the truth's names, as with node_names= in causal-learn"
    return f"the graph and the truth must have the same nodes, but {' and '.join(sides)}{advice}"


# Scoring one graph against another, as papers on causal discovery do.

_KINDS = "missing", "extra", "changed"


@exported
@dataclass(frozen=True, repr=False)
class EdgeComparison(Printed):
    """How one graph differs from another: the result of `compare_edges`.

    Attributes
    ----------
    adjacencies : Scores
        `precision`, `recall` and `f1` of the pairs that have an edge.
    arrowheads : Scores
        The same for arrowheads. An arc has one, ``<->`` two, and an undirected edge none.
    missing, extra : tuple of pairs
        The edges that only the truth has, and only the result. An arc has its tail first.
    changed : tuple of pairs
        The edges that both have, with other marks; in the direction of the result.
    """

    adjacencies: Scores
    arrowheads: Scores
    missing: tuple[Pair, ...]
    extra: tuple[Pair, ...]
    changed: tuple[Pair, ...]
    #: For each of those edges: its marks in the result and in the truth, or "" where it is absent.
    _marks: dict[Pair, tuple[str, str]] = field(hash=False)
    #: The graph that was judged, for a picture. Some stored pickles lack it.
    _found: Graph | None = field(default=None, compare=False)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            """`compare_edges` leaves the fields to be worked out when they are asked for."""
            if name not in self.__dataclass_fields__:
                raise AttributeError(f"'EdgeComparison' object has no attribute {name!r}")
            return getattr(self._differences, name.removeprefix("_"))

    def __dir__(self) -> set[str]:
        return {*super().__dir__(), *self.__dataclass_fields__}

    def __getstate__(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(self)}

    @lazy
    def shd(self) -> int:
        """The structural Hamming distance: the pairs of nodes whose marks differ."""
        return len(self.missing) + len(self.extra) + len(self.changed)

    def to_pandas(self, *, edges: bool = False) -> Any:
        """The scores as a DataFrame of one row, so that those of many runs can be concatenated.

        Parameters
        ----------
        edges : bool, default False
            Give a row for each edge that differs instead.

        Returns
        -------
        pandas.DataFrame
            The columns are shd, missing, extra, changed, and adjacency_precision to arrowhead_f1.
            With `edges` they are difference, a, b, found and truth; the last two are marks such
            as ``->``, or empty where the graph has no such edge.

        Raises
        ------
        InputError
            If pandas is missing.
        """
        if not edges:
            return super().to_pandas()
        rows = (
            (kind, *edge, *self._marks[edge]) for kind in _KINDS for edge in getattr(self, kind)
        )
        return frame(by_column(("difference", "a", "b", "found", "truth"), rows))

    def _columns_(self) -> Columns:
        cells = {"shd": self.shd} | {kind: len(getattr(self, kind)) for kind in _KINDS}
        for name, figures in ("adjacency", self.adjacencies), ("arrowhead", self.arrowheads):
            cells |= {f"{name}_{key}": value for key, value in figures._asdict().items()}
        return by_column([*cells], [cells.values()])

    def _report_(self, style: Style) -> Report:
        """The scores as a table, and below it the edges that differ."""
        name = style.name

        def spelled(edge: Pair) -> str:
            found, true = self._marks[edge]
            text = f"{name(edge[0])} {found or true} {name(edge[1])}"
            return f"{text} (truly {true})" if found and true else text

        kinds = {kind: getattr(self, kind) for kind in _KINDS}
        counts = ", ".join(f"{len(edges):,} {kind}" for kind, edges in kinds.items())
        rows = [(kind, *map(ratio, getattr(self, kind))) for kind in ("adjacencies", "arrowheads")]
        lists = [
            f"{kind.capitalize()}: {listing(map(spelled, edges), '; ')}."
            for kind, edges in kinds.items()
            if edges
        ]
        title = f"SHD between the graphs as they stand: {self.shd:,} ({counts})"
        return Report(title, ("", "precision", "recall", "F1"), "<>>>", rows, 2, lists)

    def _record_(self, style: Style) -> dict[str, Any]:
        figures = {key: getattr(self, key)._asdict() for key in ("adjacencies", "arrowheads")}
        return {"shd": self.shd, **figures, **{kind: getattr(self, kind) for kind in _KINDS}}

    def _scene_(self) -> tuple[Graph, Highlight]:
        """The graph that was judged, with the missing edges put in, and what a picture marks."""
        found, marks = self._found or Graph(), self._marks
        arcs, edges, notes = [*found.directed], [*found.undirected], {}
        for kind in _KINDS:
            for a, b in getattr(self, kind):
                ours, true = marks[a, b]
                (edges if (ours or true) == "--" else arcs).append((a, b))
                arcs += [(b, a)] * ((ours or true) == "<->")
                notes[frozenset((a, b))] = (
                    Note(kind, f" (truly {a} {true} {b})", (a, true, b))
                    if ours and true
                    else Note(kind, f" ({kind})")
                )
        key = {
            "missing": "missing: only in the truth",
            "extra": "extra: not in the truth",
            "changed": "changed: other marks in the truth",
        }
        return Graph(arcs, edges, found.nodes), Highlight(
            {}, notes, [self._report_(IN_PYTHON).title], {}, key
        )


def ratio(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:.3f}"


def compare_edges(found: Any, truth: Any) -> EdgeComparison:
    """The SHD between two graphs, and precision and recall of their adjacencies and arrowheads.

    The graphs are compared as they stand: neither is closed, repaired or turned into its CPDAG,
    and neither needs to have a DAG. To score a class against a true DAG, pass ``cpdag(dag)``.

    Parameters
    ----------
    found, truth : graph
        Anything that `as_graph` takes, on the same nodes. ``<->`` has an arrowhead at each end.

    Returns
    -------
    EdgeComparison

    Raises
    ------
    InputError
        If the graphs have different nodes.

    Warns
    -----
    EquidagWarning
        If one graph has undirected edges, and the other is a DAG that is not its own CPDAG.

    Examples
    --------
    >>> result = compare_edges([("a", "b"), ("c", "b")], cpdag([("a", "b"), ("b", "c")]))
    >>> result.shd, result.adjacencies.f1, result.arrowheads.precision
    (2, 1.0, 0.0)

    References
    ----------
    Tsamardinos, Brown and Aliferis (2006). The max-min hill-climbing Bayesian network structure
    learning algorithm. Machine Learning 65.
    """
    graph, true = structure_of(found, None, "conflict"), structure_of(truth, None, "conflict")
    if isinstance(found, PAIR_LISTS):
        graph = with_nodes_of(graph, true)
    true = numbered_like(graph, true, isinstance(truth, PAIR_LISTS))
    _warn_of_a_dag(true, "truth", graph, "truth_cpdag")
    _warn_of_a_dag(graph, "result", true, "cpdag")
    result, differences = object.__new__(EdgeComparison), Differences(graph, true)
    vars(result).update(shd=differences.shd, _found=wrap(graph), _differences=differences)
    return result


def _warn_of_a_dag(graph: Structure, role: str, other: Structure, option: str) -> None:
    """If the graph is a DAG with arcs that its CPDAG lacks, and the other is a class."""
    links = graph.adjacency
    is_class = other.adjacency.edge_count or (
        other.derived and not has_covered_arc(other.adjacency)
    )
    if is_class and not links.edge_count and has_covered_arc(links) and not has_cycle(links):
        warn(
            f"the {role} is a DAG and the other graph a class, so arcs that no search can direct "
            "count as errors; to compare with its CPDAG, use ",
            Advice(option),
        )
