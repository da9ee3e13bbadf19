"""Narrowing a class by required arcs, forbidden arcs and tiers."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from equidag._base.advice import Advice, Message
from equidag._base.arguments import as_list
from equidag._base.errors import InputError, NoExtensionError, Pair, Problem
from equidag._base.wording import listing
from equidag._orientation.clashes import short_cycle, smallest_clash
from equidag._orientation.closure import closed_with, order_with, shared_arcs
from equidag._orientation.sinks import find_order
from equidag._structure import edits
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
    kinds: bytes

    def only(self, rows: NDArray[Any] | list[int]) -> _Demands:
        return _Demands(self.arcs[rows], np.frombuffer(self.kinds, np.uint8)[rows].tobytes())

    @property
    def required(self) -> _Demands:
        # `_demands` puts the required arcs first.
        return self.only([*range(self.kinds.count(_REQUIRED))])


def narrowed(
    graph: Structure,
    required: Iterable[Pair],
    forbidden: Iterable[Pair],
    tiers: Iterable[Iterable[Hashable]],
) -> Structure:
    """A closed graph with the arcs that the knowledge adds, and closed again."""
    demands = _demands(graph, required, forbidden, tiers)
    marks = edits.marks(graph.adjacency, demands.arcs)
    # The plainest conflicts are looked for first, since one statement explains them.
    if edits.BACKWARD in marks:
        clash = demands.only([marks.index(edits.BACKWARD)])
        head, tail = (graph.labels[end] for end in clash.arcs[0])
        reason = f"every DAG has {tail} -> {head}"
        raise _conflict(graph, clash, reason, _repair_advice(graph, demands))
    # Only a required arc needs an edge. Without one, a forbidden arc is absent anyway.
    if edits.APART in marks:
        _refuse_strangers(graph, demands)
    if (left := closed_with(graph, demands.arcs)) is None:
        # The class has the other arcs already, so they are no part of a clash.
        news = demands.only(np.frombuffer(marks, np.uint8) == edits.EDGE)
        clash = news.only(smallest_clash(graph, news.arcs))
        reason = "together they force a directed cycle or a new v-structure"
        raise _conflict(graph, clash, reason, _repair_advice(graph, demands))
    return left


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
    closure = shared_arcs(graph, order, graph.adjacency)
    # `order_with` directs undirected edges only, and would pass over an arc against the closure.
    if edits.BACKWARD in edits.marks(closure.adjacency, known):
        return None
    return order_with(closure, known)


def _demands(
    graph: Structure,
    required: Iterable[Pair],
    forbidden: Iterable[Pair],
    tiers: Iterable[Iterable[Hashable]],
) -> _Demands:
    """All statements as arcs between vertices: the required, the forbidden, then the tiers.

    The skeleton is fixed, so to forbid an arc is to demand its reverse, if the edge is there.
    """
    arcs = _positions(graph, required, "required")
    kinds = bytes([_REQUIRED]) * len(arcs)
    for kind, more in (
        (_FORBIDDEN, _positions(graph, forbidden, "forbidden")),
        (_TIERS, _across_tiers(graph, tiers)),
    ):
        if len(more):
            arcs = np.concatenate([arcs, more[:, ::-1] if kind == _FORBIDDEN else more])
            kinds += bytes([kind]) * len(more)
    return _Demands(arcs, kinds)


def _adjacent(graph: Structure, pairs: NDArray[np.int32]) -> NDArray[np.bool_]:
    marks = np.frombuffer(edits.marks(graph.adjacency, pairs), np.uint8)
    return np.not_equal(marks, edits.APART)


def _refuse_strangers(graph: Structure, demands: _Demands) -> None:
    """Raise if a required arc joins two nodes that are not adjacent."""
    required = demands.required
    for at in np.flatnonzero(~_adjacent(graph, required.arcs))[:1]:
        advice = "\nTo direct an edge only where the graph has it, forbid the opposite arc."
        raise _conflict(graph, required.only([at]), "the two nodes are not adjacent", advice)


def _repair_advice(graph: Structure, demands: _Demands) -> str:
    """Empty unless some DAG on the skeleton agrees with the knowledge."""
    adjacent = _adjacent(graph, demands.arcs)
    unmet = _REQUIRED in demands.only(~adjacent).kinds
    if unmet or short_cycle(None, demands.arcs[adjacent]):
        return ""
    return Message("\nFor the nearest class that agrees, use ", Advice("repair"), ".")


def _positions(graph: Structure, pairs: Iterable[Pair], name: str) -> NDArray[np.int32]:
    if type(pairs) is tuple and not pairs:
        return NO_PAIRS
    named: dict[Hashable, int] = {}
    numbered = number_pairs(pairs, named, name)
    # Each distinct label is looked up once, however many pairs name it.
    ends = np.array([*map(graph.position, named)], np.int32).take(numbered)
    if (at := edits.first_loop(ends)) is not None:
        raise InputError(f"{name} has a self-loop on {graph.labels[ends[at, 0]]!r}")
    return ends


def _across_tiers(graph: Structure, tiers: Iterable[Iterable[Hashable]]) -> NDArray[np.int32]:
    """The edges between two tiers, pointing from the earlier one."""
    if type(tiers) is tuple and not tiers:
        return NO_PAIRS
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
    # A node in no tier has -1, and its edges stay as they are.
    skeleton = skeleton[(tier_of >= 0)[skeleton[:, 0]]]
    both_ways = np.concatenate([skeleton, skeleton[:, ::-1]])
    first, second = tier_of[both_ways].T
    return both_ways[np.flatnonzero((first >= 0) & (first < second))]


def _conflict(graph: Structure, clash: _Demands, reason: str, advice: str = "") -> NoExtensionError:
    """The error that lists the statements of a clash, and why they cannot all hold."""
    pairs = tuple((graph.labels[tail], graph.labels[head]) for tail, head in clash.arcs)
    said = [_STATEMENTS[kind].format(*pair) for kind, pair in zip(clash.kinds, pairs, strict=True)]
    if len(pairs) == 2 and pairs[0] == pairs[1][::-1]:
        reason = "they direct one edge both ways"
    nodes = tuple(dict.fromkeys(label for pair in pairs for label in pair))
    description = (
        f"No DAG of the class agrees with: {listing(said, '; ', _MOST_STATEMENTS)} ({reason})."
    )
    problem = Problem("conflicting_knowledge", nodes, pairs, description, _CAUSE)
    return NoExtensionError(Message(f"the knowledge leaves no DAG. {problem}", advice), [problem])
