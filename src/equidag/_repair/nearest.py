"""The steps of a repair: set aside what is sound, search the rest and, if asked, prove."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from equidag._orientation.knowledge import agreeing_order
from equidag._orientation.sinks import peel
from equidag._repair.first_order import first_order
from equidag._repair.part import Changes, Subgraph
from equidag._repair.proof import prove
from equidag._repair.search import Found, search
from equidag._structure.structure import NO_PAIRS, Structure, among

if TYPE_CHECKING:
    from numpy.typing import NDArray

_NO_TRIPLES = np.empty((0, 3), np.int32)


class Nearest(NamedTuple):
    """The best DAG that was found, in the vertices of the whole graph."""

    skeleton: Structure
    order: NDArray[np.int32]
    changes: Changes = Changes(_NO_TRIPLES, _NO_TRIPLES)
    reversed: NDArray[np.int32] = NO_PAIRS
    lower_bound: int = 0
    #: For each other class of the same cost, the arcs to reverse to get one of its DAGs.
    ties: tuple[NDArray[np.int32], ...] = ()


def nearest(
    graph: Structure, known: NDArray[np.int32], seed: int, deadline: float | None
) -> Nearest:
    """The DAG on the skeleton that has the `known` arcs and changes the fewest v-structures found.

    Among those, fewer reversed arcs are better. With a `deadline`, by `time.monotonic`, a solver
    has until then to prove the least cost.
    """
    order = agreeing_order(graph, known)
    if order is not None:
        return Nearest(graph, order)

    whole = Subgraph.whole(graph, known)
    # Sinks can come last at no cost, so only the *core* that is left without them is searched.
    sinks = peel(_pinned(graph, known))
    core = whole.cut(~whole.mask(sinks))
    found = search(core, Found(first_order(core.marks, seed), 0, []), seed)
    if found.lower_bound < (cost := core.changes(found.order).cost):
        # Saving a v-structure can take reversing a path that is too long for annealing.
        # A start that heeds only the arrowheads of v-structures is free to do that.
        order = first_order(core.pattern().marks, seed)
        if core.changes(order).cost < cost:
            found = search(core, found._replace(order=order), seed)
    if deadline is not None:
        proved = prove(core, found, deadline)
        # Ties belong to one DAG, so a new one needs its own.
        found = proved if proved.order is found.order else search(core, proved, seed)

    vertices = core.vertices
    return Nearest(
        Structure.from_indices(graph.labels, NO_PAIRS, whole.edges),
        # The sink that was removed first comes last.
        np.concatenate([vertices[found.order], sinks[::-1]]),
        Changes(*(vertices[rows] for rows in core.changes(found.order))),
        vertices[core.reversed_arcs(found.order)],
        found.lower_bound,
        tuple(vertices[arcs] for arcs in found.ties),
    )


def _pinned(graph: Structure, known: NDArray[np.int32]) -> Structure:
    """The graph with a conflict wherever the knowledge says more than it does.

    A vertex that can then be peeled off can come last in any DAG without changing a v-structure,
    reversing an arc or going against the knowledge. So some best DAG has it last.
    """
    arcs, edges = graph.index_edges()
    news = known[~among(known, arcs)]
    if not len(news):
        return graph
    # With an arc leaving each end, neither end of such an edge can be removed as a sink.
    conflicts = np.unique(np.concatenate([news, news[:, ::-1]]), axis=0)
    kept = edges[~among(edges, conflicts)]
    return Structure.from_indices(graph.labels, np.concatenate([arcs, conflicts]), kept)
