"""Directing edges: one extension, the CPDAG, and the closure under Meek's rules."""

from __future__ import annotations

from collections.abc import Hashable, Sequence, Set
from typing import TYPE_CHECKING

import numpy as np

from equidag._base.errors import InputError
from equidag._orientation import compelled
from equidag._orientation.sinks import find_order
from equidag._structure import adjacency, edits
from equidag._structure.adjacency import Adjacency
from equidag._structure.structure import NO_PAIRS, Closed, Structure, ranks

if TYPE_CHECKING:
    from numpy.typing import NDArray


def essential_graph(graph: Structure, experiments: Sequence[Set[int]] = ()) -> Structure:
    """The CPDAG of a graph's extensions; with the targets of experiments, what those leave open."""
    # A DAG needs no extension. If it has a cycle, the general way below says where.
    if not (experiments or graph.adjacency.edge_count):
        links = compelled.cpdag_of_dag(graph.adjacency)
        if links is not None:
            return Closed(graph.labels, links, derived=True)
    order = extension_order(graph)
    if not experiments:
        return shared_arcs(graph, order, NO_PAIRS)

    # An experiment shows the direction of each edge between a target and another node. So an
    # edge is shown just if its ends differ in their *kind*: the experiments that set them.
    history: list[tuple[int, ...]] = [()] * len(graph.labels)
    for number, targets in enumerate(experiments):
        for vertex in targets:
            history[vertex] += (number,)
    kinds: dict[tuple[int, ...], int] = {}
    kind = np.array([kinds.setdefault(seen, len(kinds)) for seen in history], np.int32)
    # The graph must say how each such edge points, though it may do so through Meek's rules.
    arcs, edges = shared_arcs(graph, order, graph.adjacency).index_edges()
    for one, other in edges[kind[edges[:, 0]] != kind[edges[:, 1]]][:1]:
        raise unshown_direction(graph.labels[one], graph.labels[other])
    return shared_arcs(graph, order, arcs[kind[arcs[:, 0]] != kind[arcs[:, 1]]])


def unshown_direction(one: Hashable, other: Hashable) -> InputError:
    return InputError(
        f"the interventions show the direction of {one} -- {other}, but the graph does not say "
        "what it is: direct that edge"
    )


def closed(graph: Structure) -> Structure:
    """The graph with every edge directed on which all its extensions agree."""
    if isinstance(graph, Closed):
        return graph
    return shared_arcs(graph, extension_order(graph), graph.adjacency)


def closed_with(graph: Structure, arcs: NDArray[np.int32]) -> Structure | None:
    """A closed graph with some edges directed, and closed again; None if no member is left."""
    directed = with_arcs(graph, arcs)
    order = _member_order(graph, directed)
    return None if order is None else shared_arcs(graph, order, directed.adjacency)


def order_with(graph: Structure, arcs: NDArray[np.int32]) -> NDArray[np.int32] | None:
    """The order of a member of a closed graph that has these of its edges so directed, if any."""
    return _member_order(graph, with_arcs(graph, arcs))


def _member_order(graph: Structure, directed: Structure) -> NDArray[np.int32] | None:
    """The order of a member of a closed graph that has the further arcs of `directed`, if any."""
    # A graph without arcs is the skeleton, which takes as long to build as a count.
    order = find_order(directed, None if graph.adjacency.arc_count else graph.adjacency)
    # An extension of `directed` keeps its v-structures, and the new arcs may have made one that the
    # class lacks.
    if order is None or compelled.adds_collider(graph.adjacency, directed.adjacency, order):
        return None
    return order


def is_extension_order(graph: Structure, order: NDArray[np.int32]) -> bool:
    """Whether directing a closed graph's skeleton along this order gives an extension."""
    places, links = ranks(order)[graph.adjacency.arcs()], graph.adjacency
    keeps_arcs = bool((places[:, 0] < places[:, 1]).all())
    return keeps_arcs and not compelled.adds_collider(links, graph.oriented(order).adjacency, order)


def as_extension(graph: Structure, dag: Structure) -> Structure | None:
    """The DAG with its nodes in the order of a closed graph, if it is an extension of that."""
    member = dag.numbered_like(graph)
    if member is None or (order := find_order(member)) is None:
        return None
    # The comparison makes sure that the DAG has the same skeleton and no undirected edge.
    return member if graph.oriented(order) == member and is_extension_order(graph, order) else None


def extension_order(graph: Structure) -> NDArray[np.int32]:
    """A topological order of one extension; `NoExtensionError` says why if there is none."""
    order = find_order(graph)
    if order is None:
        from equidag._orientation.witnesses import no_extension  # kept out of start-up

        raise no_extension(graph)
    return order


def shared_arcs(
    graph: Structure, order: NDArray[np.int32], known: NDArray[np.int32] | Adjacency
) -> Structure:
    """Take the DAG that directs the graph along `order`, and all equivalent DAGs with the `known`
    arcs. The result has the arcs they share, and the other edges undirected.
    """
    if not isinstance(known, Adjacency):
        known = adjacency.from_edges(len(order), np.ascontiguousarray(known), NO_PAIRS)
    return Closed(graph.labels, compelled.shared_arcs(graph.adjacency, order, known), derived=True)


def with_arcs(graph: Structure, arcs: NDArray[np.int32]) -> Structure:
    """The graph with some of its undirected edges directed. Other pairs are passed over."""
    return Structure(graph.labels, edits.with_arcs(graph.adjacency, arcs), derived=True)
