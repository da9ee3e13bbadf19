"""Narrowing a class by required arcs, forbidden arcs and tiers."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from equidag._base.advice import Advice, Message
from equidag._base.arguments import as_list
from equidag._base.errors import InputError, NoExtensionError, Pair, Problem
from equidag._base.wording import listing
from equidag._orientation.clashes import order_with, short_cycle, smallest_clash
from equidag._orientation.closure import among, shared_arcs, with_arcs
from equidag._orientation.sinks import find_order
from equidag._structure.labels import number_pairs
from equidag._structure.structure import NO_PAIRS, Structure

if TYPE_CHECKING:
    from numpy.typing import NDArray

_REQUIRED, _FORBIDDEN, _TIERS = range(3)
_STATEMENTS = "required {0} -> {1}", "forbidden {1} -> {0}", "the tiers put {0} before {1}"
_MOST_STATEMENTS = 8
_CAUSE = "Either a statement is wrong, or the search that gave the graph made a mistake."


class _Demands(NamedTuple):
    """Each statement as the arc that it asks for, and the kind of statement."""

    arcs: NDArray[np.int32]
    kinds: NDArray[np.intp]

    def only(self, rows: NDArray[Any] | list[int]) -> _Demands:
        return _Demands(self.arcs[rows], self.kinds[rows])


def narrowed(
    graph: Structure,
    required: Iterable[Pair],
    forbidden: Iterable[Pair],
    tiers: Iterable[Iterable[Hashable]],
) -> Structure:
    """A closed graph with the arcs that the knowledge adds: each statement is one arc at most."""
    arcs, edges = graph.index_edges()
    demands = _demands(graph, required, forbidden, tiers)
    news = demands.only(_joined(demands.arcs, edges))
    for at in np.flatnonzero(among(demands.arcs[:, ::-1], arcs))[:1]:
        clash, reason = demands.only([at]), "every member has the opposite arc"
        raise _conflict(graph, clash, reason, _repair_advice(graph, demands))
    _refuse_strangers(graph, demands)
    if order_with(graph, news.arcs) is None:
        clash = news.only(smallest_clash(graph, news.arcs))
        reason = "together they force a directed cycle or a new v-structure"
        raise _conflict(graph, clash, reason, _repair_advice(graph, demands))
    return with_arcs(graph, news.arcs)


def known_arcs(
    graph: Structure,
    required: Iterable[Pair],
    forbidden: Iterable[Pair],
    tiers: Iterable[Iterable[Hashable]],
) -> NDArray[np.int32]:
    """The arcs that the knowledge demands of any DAG on the skeleton, whatever its marks."""
    demands = _demands(graph, required, forbidden, tiers)
    _refuse_strangers(graph, demands)
    demands = demands.only(_adjacent(graph, demands.arcs))
    if cycle := short_cycle(None, demands.arcs):
        raise _conflict(graph, demands.only(cycle), "together they form a directed cycle")
    return demands.arcs


def agreeing_order(graph: Structure, known: NDArray[np.int32]) -> NDArray[np.int32] | None:
    """The order of an extension that has the `known_arcs`, if there is one."""
    order = find_order(graph)
    if order is None or not len(known):
        return order
    closure = shared_arcs(graph, order, graph.adjacency.arcs())
    arcs = closure.adjacency.arcs()
    if among(known[:, ::-1], arcs).any():
        return None
    return order_with(closure, known[~among(known, arcs)])


def _demands(
    graph: Structure,
    required: Iterable[Pair],
    forbidden: Iterable[Pair],
    tiers: Iterable[Iterable[Hashable]],
) -> _Demands:
    parts = [
        _positions(graph, required, "required"),
        _positions(graph, forbidden, "forbidden")[:, ::-1],
        _across_tiers(graph, tiers),
    ]
    kinds = np.repeat([_REQUIRED, _FORBIDDEN, _TIERS], [len(part) for part in parts])
    return _Demands(np.concatenate(parts), kinds)


def _joined(pairs: NDArray[np.int32], ascending: NDArray[np.int32]) -> NDArray[np.bool_]:
    return among(pairs, ascending) | among(pairs[:, ::-1], ascending)


def _adjacent(graph: Structure, pairs: NDArray[np.int32]) -> NDArray[np.bool_]:
    if not len(pairs):
        return np.zeros(0, bool)
    arcs, edges = graph.index_edges()
    return _joined(pairs, arcs) | _joined(pairs, edges)


def _refuse_strangers(graph: Structure, demands: _Demands) -> None:
    required = demands.only(demands.kinds == _REQUIRED)
    for at in np.flatnonzero(~_adjacent(graph, required.arcs))[:1]:
        advice = "\nTo direct an edge only where the graph has it, forbid the opposite arc."
        raise _conflict(graph, required.only([at]), "the two nodes are not adjacent", advice)


def _repair_advice(graph: Structure, demands: _Demands) -> str:
    """Empty unless some DAG on the skeleton agrees with the knowledge."""
    adjacent = _adjacent(graph, demands.arcs)
    unmet = (demands.kinds[~adjacent] == _REQUIRED).any()
    if unmet or short_cycle(None, demands.arcs[adjacent]):
        return ""
    return Message("\nFor the nearest class that agrees, use ", Advice("repair"), ".")


def _positions(graph: Structure, pairs: Iterable[Pair], name: str) -> NDArray[np.int32]:
    named: dict[Hashable, int] = {}
    numbered = number_pairs(pairs, named, name)
    ends = np.array([graph.position(label) for label in named], np.int32)[numbered]
    for position, _ in ends[ends[:, 0] == ends[:, 1]][:1]:
        raise InputError(f"{name} has a self-loop on {graph.labels[position]!r}")
    return ends


def _across_tiers(graph: Structure, tiers: Iterable[Iterable[Hashable]]) -> NDArray[np.int32]:
    """The edges between two tiers, pointing from the earlier one."""
    tier_of = np.full(len(graph.labels), -1)
    for number, tier in enumerate(as_list(tiers, "tiers", "lists of nodes")):
        for label in as_list(tier, f"tiers[{number}]", "nodes"):
            position = graph.position(label)
            if tier_of[position] not in (-1, number):
                raise InputError(f"the node {label!r} is in two tiers")
            tier_of[position] = number
    if tier_of.max(initial=-1) < 0:
        return NO_PAIRS
    skeleton = np.concatenate(graph.index_edges())
    skeleton = skeleton[(tier_of >= 0)[skeleton[:, 0]]]
    both_ways = np.concatenate([skeleton, skeleton[:, ::-1]])
    first, second = tier_of[both_ways].T
    return both_ways[np.flatnonzero((first >= 0) & (first < second))]


def _conflict(graph: Structure, clash: _Demands, reason: str, advice: str = "") -> NoExtensionError:
    pairs = tuple((graph.labels[tail], graph.labels[head]) for tail, head in clash.arcs)
    said = [_STATEMENTS[kind].format(*pair) for kind, pair in zip(clash.kinds, pairs, strict=True)]
    if len(pairs) == 2 and pairs[0] == pairs[1][::-1]:
        reason = "they direct one edge both ways"
    nodes = tuple(dict.fromkeys(label for pair in pairs for label in pair))
    description = f"No member agrees with: {listing(said, '; ', _MOST_STATEMENTS)} ({reason})."
    problem = Problem("conflicting_knowledge", nodes, pairs, description, _CAUSE)
    return NoExtensionError(Message(f"the knowledge leaves no DAG. {problem}", advice), [problem])
