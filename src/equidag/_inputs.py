"""The edge of the package: from whatever a user holds to what the inner layers work on."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from equidag._base.advice import OF_AS_GRAPH
from equidag._base.arguments import whole_number
from equidag._base.errors import PLAIN, InputError, SingleDagWarning, Warner
from equidag._graph import Graph, unwrap, wrap
from equidag._members.partial_order import DEFAULT_BUDGET
from equidag._members.prepared import Prepared
from equidag._orientation.closure import as_extension
from equidag._questions import Questions
from equidag._structure.arc_checks import has_covered_arc, may_be_transposed
from equidag._structure.matrices import from_matrix
from equidag._structure.structure import MAX_PAIRS, Structure

if TYPE_CHECKING:
    from equidag._mixtures.mixture import StoredTargets

#: These cannot name a node that has no edge.
PAIR_LISTS = (list, tuple, set, frozenset)
#: Of the options for reading, `as_graph` lacks these.
_OWN_OPTIONS = {"by": "", "decimal": ""}


class PreparedInput:
    """What this module knows of `EquivalenceClass`: an input that needs no preparing."""

    _prepared: Prepared
    #: Those of the rows that it was learned from, so that an estimate on these rows asks for them.
    _targets: StoredTargets | None = None


def targets_of(x: Any) -> StoredTargets | None:
    return x._targets if isinstance(x, PreparedInput) else None  # noqa: SLF001 (declared above)


class GraphResult:
    """What this module knows of `Repair`: a result that stands for its graph."""

    graph: Graph


def as_graph(
    x: Any,
    convention: str | None = None,
    bidirected: str = "error",
    *,
    ends: str | Sequence[Hashable] | None = None,
    where: str | Sequence[str] | None = None,
    threshold: float | None = None,
) -> Graph:
    """Convert pairs, a matrix, a table, or another library's graph to a `Graph`.

    Every function does this with its graph. Call it yourself to name a convention.

    Parameters
    ----------
    x : object
        A list of pairs, in which a pair given both ways is an undirected edge; an adjacency
        matrix; a table of arcs; or a graph or result of another library. An `EquivalenceClass`
        gives its graph.
    convention : str, optional
        How a matrix encodes edges: "row-to-column", "column-to-row", "causal-learn",
        "endpoint-marks", "gadjid" or "gcastle". By default its values decide, and 0/1 is row to
        column.
    bidirected : {"error", "undirected", "drop", "conflict"}, default "error"
        What becomes of a ``<->`` edge. "conflict" makes it two arcs, for `repair` to settle.
    ends, where, threshold : optional
        For a table or a matrix, as in `read`.

    Returns
    -------
    Graph

    Raises
    ------
    InputError
        If the object is no graph, or does not say clearly which it is.

    Examples
    --------
    >>> as_graph([("a", "b"), ("b", "a")])
    Graph(undirected=[('a', 'b')])
    """
    if ends is not None or where is not None or threshold is not None:
        from equidag._io.objects.dispatch import from_object  # kept out of start-up

        if isinstance(x := _without_extras(x), (*PAIR_LISTS, Graph, Questions, GraphResult)):
            raise InputError("ends, where and threshold apply to a table or a numpy.array")
        layout = {"ends": ends, "where": where, "threshold": threshold}
        with PLAIN.advising(_OWN_OPTIONS) as warner:
            return wrap(from_object(x, convention, bidirected, warner=warner, **layout))
    return (
        x if isinstance(x, Graph) else wrap(structure_of(x, convention, bidirected, _OWN_OPTIONS))
    )


def structure_of(
    x: Any,
    convention: str | None = None,
    bidirected: str = "error",
    names: Mapping[str, str] = OF_AS_GRAPH,
    may_be_any_dag: bool = False,
    warner: Warner = PLAIN,
) -> Structure:
    """The graph in any input. `names` are those that the caller has for the options of reading."""
    if isinstance(x, Graph):
        return unwrap(x)
    if type(x) is tuple:
        x = _without_extras(x)
    if isinstance(x, (list, tuple, set, frozenset, Iterator)):
        if convention is not None:
            raise InputError(
                "a convention applies to a matrix (numpy.array), not to a list of pairs"
            )
        return Structure.from_arcs(x)
    if isinstance(x, PreparedInput):
        return prepared_of(x).closure
    if isinstance(x, GraphResult):
        return unwrap(x.graph)
    if isinstance(x, Questions):
        raise InputError(
            f"this needs one graph or class, and a {type(x).__name__} weighs its DAGs; pass "
            + ("its consensus()" if hasattr(x, "consensus") else "its graph")
        )
    if type(x) is np.ndarray and convention is None and bidirected in ("error", "conflict"):
        # A plain 0/1 matrix needs no reader, unless it may deserve a hint about its direction.
        links = from_matrix(x) if 0 < x.size <= MAX_PAIRS else None
        if links is not None and not may_be_transposed(links):
            return Structure(range(len(x)), links)
    from equidag._io.objects.dispatch import from_object  # kept out of start-up

    with warner.advising(names) as own:
        return from_object(x, convention, bidirected, may_be_any_dag=may_be_any_dag, warner=own)


def lists_pairs(x: Any) -> bool:
    """Whether the input is a list of pairs, which cannot name a node that has no edge."""
    return isinstance(x, PAIR_LISTS) and _without_extras(x) is x


def _without_extras(x: Any) -> Any:
    """The graph of the (graph, extras) that some searches return. Anything else stays as it is.

    In causal-learn, the exact search adds its statistics, GIN its order, and FCI its edges.
    """
    if not (type(x) is tuple and len(x) == 2 and isinstance(x[1], dict | list)):
        return x
    if not hasattr(x[0], "is_pag"):
        return x[0] if isinstance(x[0], np.ndarray) and x[0].ndim == 2 else x
    # Even one that happens to have no circle.
    if x[0].is_pag():
        raise InputError(
            "this is a PAG, as FCI returns: it stands for graphs with hidden variables, not for a "
            "class of DAGs on these nodes. Use a search that gives a CPDAG, such as pc or ges"
        )
    return x[0]


def knowledge_about(
    graph: Structure,
    required: Any,
    forbidden: Any,
    tiers: Any,
    warner: Warner = PLAIN,
    not_causes: Any = (),
) -> dict[str, Any]:
    """The arguments, with lists in place of other libraries' tables and objects.

    `not_causes` is among them only if it has a pair.
    """
    if type(required) in PAIR_LISTS and type(forbidden) in PAIR_LISTS and type(tiers) in PAIR_LISTS:
        knowledge = {"required": required, "forbidden": forbidden, "tiers": tiers}
    else:
        from equidag._io.knowledge.sources import understood  # kept out of start-up

        knowledge = understood(graph, required, forbidden, tiers, warner)
    if pairs := listed_paths(not_causes, "not_causes", warner):
        knowledge["not_causes"] = pairs
    return knowledge


def listed_paths(pairs: Any, name: str, warner: Warner = PLAIN) -> list[Any]:
    """The argument `causes` or `not_causes` as a list."""
    if type(pairs) in PAIR_LISTS:
        return list(pairs)
    from equidag._io.knowledge.paths import paths_in  # kept out of start-up

    return paths_in(pairs, name, warner)


def member_of(prepared: Prepared, dag: Any) -> Structure | None:
    """The DAG with its nodes in the order of the class; None if it is no member."""
    graph = structure_of(dag)
    if lists_pairs(dag):
        graph = Structure.from_edges(graph.directed, graph.undirected, prepared.graph.nodes)
    return as_extension(prepared.graph, graph)


def checked_member(prepared: Prepared, dag: Any) -> Structure:
    member = member_of(prepared, dag)
    if member is None:
        raise InputError(
            "the graph is not a member of the class, whose DAGs all have the same nodes, "
            "skeleton and v-structures, and the arcs of the class"
        )
    return member


def prepared_of(x: Any, budget: int = DEFAULT_BUDGET, warner: Warner = PLAIN) -> Prepared:
    """That of a class, or a new one for any other input or budget."""
    if type(x) is Prepared:
        return x
    if budget is not DEFAULT_BUDGET:
        budget = whole_number(budget, "budget")
    elif isinstance(x, PreparedInput):
        return x._prepared  # noqa: SLF001 (declared above, and read only here)
    graph = structure_of(x)
    prepared = Prepared(graph, budget)
    if not (graph.adjacency.edge_count or graph.derived) and has_covered_arc(graph.adjacency):
        warner.warn(
            "this graph is fully directed, so it stands for itself alone, though other DAGs are "
            "equivalent to it. For its class use cpdag, as in count(cpdag(dag))",
            category=SingleDagWarning,
        )
    return prepared
