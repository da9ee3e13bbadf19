"""Directing edges: one extension, the CPDAG, and the closure under Meek's rules."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from equidag._errors import InputError
from equidag._graph import Graph, along, ranks
from equidag._inputs import as_graph
from equidag._kernels import adjacency, compelled, peeling
from equidag._labels import as_list

if TYPE_CHECKING:
    from numpy.typing import NDArray

NO_PAIRS = np.empty((0, 2), np.int32)


def extension(x: Any) -> Graph:
    """One DAG that the graph stands for; always the same for the same graph and node order.

    >>> extension(Graph(directed=[("a", "b")], undirected=[("b", "c")])).directed
    (('a', 'b'), ('b', 'c'))
    """
    graph = as_graph(x)
    return graph._oriented(extension_order(graph))


def cpdag(x: Any, interventions: Iterable[Iterable[Hashable]] = ()) -> Graph:
    """The CPDAG of a DAG, or of the extensions of any partially directed graph.

    `interventions` lists the targets of each experiment, made beside observation. The result is
    then the interventional essential graph (Hauser and Bühlmann 2012).

    >>> cpdag([("a", "b"), ("b", "c")])
    Graph(undirected=[('a', 'b'), ('b', 'c')])
    >>> cpdag([("a", "b"), ("b", "c")], interventions=[{"c"}])
    Graph(directed=[('b', 'c')], undirected=[('a', 'b')])
    """
    graph = as_graph(x)
    experiments = as_list(interventions, "interventions", "sets of target nodes")
    if not experiments:
        return shared_arcs(graph, extension_order(graph), NO_PAIRS)

    # An experiment shows the direction of each edge between a target and another node.
    history: list[tuple[int, ...]] = [()] * len(graph._labels)
    for number, targets in enumerate(experiments):
        labels = as_list(targets, f"interventions[{number}]", "target nodes")
        for position in {graph._position(label) for label in labels}:
            history[position] += (number,)
    kinds: dict[tuple[int, ...], int] = {}
    kind = np.array([kinds.setdefault(seen, len(kinds)) for seen in history], np.int32)
    order = extension_order(graph)
    arcs, edges = shared_arcs(graph, order, graph._adjacency.arcs())._index_edges()
    for one, other in edges[kind[edges[:, 0]] != kind[edges[:, 1]]][:1]:
        raise InputError(
            f"the interventions show the direction of {graph._labels[one]} -- "
            f"{graph._labels[other]}, but the graph does not say what it is: direct that edge"
        )
    return shared_arcs(graph, order, arcs[kind[arcs[:, 0]] != kind[arcs[:, 1]]])


def meek_closure(x: Any) -> Graph:
    """Direct every edge on which all extensions agree: the fixed point of Meek's rules 1 to 4.

    >>> meek_closure(Graph(directed=[("a", "b")], undirected=[("b", "c")]))
    Graph(directed=[('a', 'b'), ('b', 'c')])
    """
    graph = as_graph(x)
    return shared_arcs(graph, extension_order(graph), graph._adjacency.arcs())


def equivalent(dag1: Any, dag2: Any) -> bool:
    """Whether two graphs have the same nodes, skeleton and v-structures.

    >>> equivalent([("a", "b"), ("b", "c")], [("c", "b"), ("b", "a")])
    True
    """
    return cpdag(dag1) == cpdag(dag2)


def peel(graph: Graph, groups: NDArray[np.int32] | None = None) -> NDArray[np.int32]:
    """The vertices that can be removed as sinks, in turn. Arcs between groups hold none back."""
    structure = skeleton = graph._adjacency
    if structure.arc_count and structure.edge_count:
        edges = np.concatenate(graph._index_edges())
        skeleton = adjacency.from_edges(structure.size, NO_PAIRS, edges)
    return peeling.peel(structure, skeleton, groups)


def find_order(graph: Graph) -> NDArray[np.int32] | None:
    """A topological order of one extension, if there is any."""
    removed = peel(graph)
    return removed[::-1].copy() if len(removed) == len(graph._labels) else None


def extension_order(graph: Graph) -> NDArray[np.int32]:
    order = find_order(graph)
    if order is None:
        from equidag._witnesses import no_extension

        raise no_extension(graph)
    return order


def shared_arcs(graph: Graph, order: NDArray[np.int32], known: NDArray[np.int32]) -> Graph:
    """Take the DAG that directs the graph along `order`, and all equivalent DAGs with the `known`
    arcs. The result has the arcs they share, and the other edges undirected.
    """
    places = ranks(order)
    arcs = places[along(order, np.concatenate(graph._index_edges()))]
    shared, free = compelled.split_arcs(
        adjacency.from_edges(len(order), arcs, NO_PAIRS),
        adjacency.from_edges(len(order), places[known], NO_PAIRS),
    )
    structure = adjacency.from_edges(len(order), order[shared], order[free])
    return Graph._wrap(graph._labels, structure, derived=True)


def among(pairs: NDArray[np.int32], ascending: NDArray[np.int32]) -> NDArray[np.bool_]:
    """For each pair, whether it is in a sorted list, such as a graph's arcs or its edges."""
    codes, known = (part[:, 0].astype(np.int64) << 32 | part[:, 1] for part in (pairs, ascending))
    found: NDArray[np.bool_] = np.append(known, -1)[np.searchsorted(known, codes)] == codes
    return found


def with_arcs(graph: Graph, arcs: NDArray[np.int32]) -> Graph:
    """The graph with some of its undirected edges directed."""
    old, edges = graph._index_edges()
    directed = adjacency.from_edges(
        len(graph._labels), NO_PAIRS, np.ascontiguousarray(arcs)
    ).edges()
    kept = edges[~among(edges, directed)]
    return Graph._from_indices(graph._labels, np.concatenate([old, arcs]), kept, derived=True)
