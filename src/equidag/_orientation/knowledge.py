"""Narrowing a class by required arcs, forbidden arcs, tiers, and paths that are absent."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from equidag._base.advice import Advice, Message
from equidag._base.arguments import as_list
from equidag._base.errors import InputError, NoExtensionError, Pair, Problem
from equidag._base.wording import listing
from equidag._orientation.clashes import barred_path, short_cycle, smallest_clash, smallest_failing
from equidag._orientation.closure import closed_with, order_with, shared_arcs
from equidag._orientation.sinks import find_order
from equidag._structure import edits
from equidag._structure.labels import number_pairs
from equidag._structure.structure import NO_PAIRS, Structure

if TYPE_CHECKING:
    from numpy.typing import NDArray

_REQUIRED, _FORBIDDEN, _TIERS, _NOT_CAUSES, _CAUSES = range(5)
_STATEMENTS = (
    "required {0} -> {1}",
    "forbidden {1} -> {0}",
    "the tiers put {0} before {1}",
    "{1} does not cause {0}",
    "{0} causes {1}",
)
_MOST_STATEMENTS = 8
_FORCED = "together they force a directed cycle or a new v-structure"
_CAUSE = "Either a statement is wrong, or the search that gave the graph made a mistake."


class Path(NamedTuple):
    """A directed path that a statement is about."""

    cause: int
    effect: int
    #: A member lacks the path just if all these are parents of the cause. None if no member does.
    critical: list[int] | None

    def blocking_arcs(self) -> list[tuple[int, int]]:
        return [(parent, self.cause) for parent in self.critical or ()]


class _Demands(NamedTuple):
    """Each statement as the arc that it asks for, and the kind of statement."""

    arcs: NDArray[np.int32]
    kinds: bytes

    def only(self, rows: NDArray[Any] | list[int]) -> _Demands:
        return _Demands(self.arcs[rows], np.frombuffer(self.kinds, np.uint8)[rows].tobytes())

    def of_kind(self, kind: int) -> _Demands:
        return self.only(np.frombuffer(self.kinds, np.uint8) == kind)

    def plus(self, arcs: NDArray[np.int32], kind: int) -> _Demands:
        return _Demands(np.concatenate([self.arcs, arcs]), self.kinds + bytes([kind]) * len(arcs))

    def absent_paths(self) -> NDArray[np.int32]:
        """As pairs (cause, effect)."""
        return self.of_kind(_NOT_CAUSES).arcs[:, ::-1].copy()


def narrowed(
    graph: Structure,
    required: Iterable[Pair],
    forbidden: Iterable[Pair],
    tiers: Iterable[Iterable[Hashable]],
    not_causes: Iterable[Pair] = (),
    paths_of: Callable[[NDArray[np.int32]], list[Path]] | None = None,
) -> Structure:
    """A closed graph with the arcs that the knowledge adds, and closed again.

    With `not_causes`, call `agreeing` in `_shares/paths.py`, which knows `paths_of`.
    """
    demands = _demands(graph, required, forbidden, tiers, not_causes)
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
    paths = []
    if _NOT_CAUSES in demands.kinds:
        assert paths_of is not None
        # Between adjacent nodes, the arc of the demand says all.
        far = demands.only(np.frombuffer(marks, np.uint8) == edits.APART).absent_paths()
        paths = [path for path in paths_of(far) if path.critical != []]
    if (left := without_paths(graph, paths, demands.arcs)) is None:
        # The class has the other arcs already, so they are no part of a clash.
        news = demands.only(np.frombuffer(marks, np.uint8) == edits.EDGE)
        advice = _repair_advice(graph, demands)
        if paths and order_with(graph, news.arcs) is not None:
            raise _conflict_of_paths(graph, news, paths, advice)
        raise _conflict(graph, news.only(smallest_clash(graph, news.arcs)), _FORCED, advice)
    return left


def without_paths(
    graph: Structure, paths: Sequence[Path], arcs: NDArray[np.int32] = NO_PAIRS
) -> Structure | None:
    """As `closed_with`, for the members that also lack all the paths."""
    if any(path.critical is None for path in paths):
        return None
    if blocking := [arc for path in paths for arc in path.blocking_arcs()]:
        arcs = np.concatenate([arcs, np.array(blocking, np.int32)])
        if edits.BACKWARD in edits.marks(graph.adjacency, arcs):
            return None
    return closed_with(graph, arcs)


def _conflict_of_paths(
    graph: Structure, news: _Demands, paths: list[Path], advice: str
) -> NoExtensionError:
    """For arcs that leave some members, and paths that are not all absent in any of those."""

    def fails(statements: list[int | Path]) -> bool:
        arcs = news.arcs[[one for one in statements if isinstance(one, int)]]
        absent = [one for one in statements if isinstance(one, Path)]
        return without_paths(graph, absent, arcs) is None

    statements = smallest_failing([*range(len(news.arcs)), *paths], fails)
    absent = [one for one in statements if isinstance(one, Path)]
    backwards = np.array([(path.effect, path.cause) for path in absent], np.int32)
    clash = news.only([one for one in statements if isinstance(one, int)])
    if len(statements) == 1:
        cause, effect = graph.labels[absent[0].cause], graph.labels[absent[0].effect]
        reason = f"every DAG has a directed path from {cause} to {effect}"
    else:
        arcs = (arc for path in absent for arc in path.blocking_arcs())
        needed = listing((f"{graph.labels[a]} -> {graph.labels[b]}" for a, b in arcs), most=8)
        reason = f"only {needed} can prevent such a path, and {_FORCED}"
    return _conflict(graph, clash.plus(backwards, _NOT_CAUSES), reason, advice)


def no_such_paths(graph: Structure, paths: Sequence[Path], beside: str = "") -> NoExtensionError:
    """The error for paths that no member has together, or none with what else is named."""
    pairs = np.array([(path.cause, path.effect) for path in paths], np.int32)
    what = "such a directed path" if len(paths) == 1 else "all these directed paths"
    clash = _Demands(pairs, bytes([_CAUSES]) * len(pairs))
    return _conflict(graph, clash, f"none{beside} has {what}")


def unavoidable_paths(graph: Structure, pairs: NDArray[np.int32]) -> NoExtensionError:
    """The error for a skeleton on which every DAG with the known arcs has one of these paths."""
    clash = _Demands(pairs[:, ::-1], bytes([_NOT_CAUSES]) * len(pairs))
    reason = "however the edges are directed, the rest of the knowledge leaves one of these paths"
    return _conflict(graph, clash, reason)


def known_arcs(
    graph: Structure,
    required: Iterable[Pair],
    forbidden: Iterable[Pair],
    tiers: Iterable[Iterable[Hashable]],
    not_causes: Iterable[Pair] = (),
) -> NDArray[np.int32]:
    """The arcs that the knowledge demands of any DAG on the skeleton, whatever its marks."""
    demands = _demands(graph, required, forbidden, tiers, not_causes)
    _refuse_strangers(graph, demands)
    on_edges = demands.only(_adjacent(graph, demands.arcs))
    if cycle := short_cycle(None, on_edges.arcs):
        raise _conflict(graph, on_edges.only(cycle), "together they form a directed cycle")
    if _NOT_CAUSES in demands.kinds:
        pairs = demands.absent_paths()
        if barred := barred_path(on_edges.arcs, pairs):
            clash = on_edges.only(barred[1]).plus(pairs[[barred[0]], ::-1], _NOT_CAUSES)
            raise _conflict(graph, clash, "the others make such a directed path")
    return on_edges.arcs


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
    not_causes: Iterable[Pair],
) -> _Demands:
    """All statements as arcs between vertices, in the order of the arguments.

    The skeleton is fixed, so to forbid an arc is to demand its reverse, if the edge is there. To
    rule out a path forbids the arc between its ends.
    """
    arcs = vertex_pairs(graph, required, "required")
    demands = _Demands(arcs, bytes([_REQUIRED]) * len(arcs))
    for kind, more in (
        (_FORBIDDEN, vertex_pairs(graph, forbidden, "forbidden")),
        (_TIERS, _across_tiers(graph, tiers)),
        (_NOT_CAUSES, vertex_pairs(graph, not_causes, "not_causes")),
    ):
        if len(more):
            demands = demands.plus(more if kind == _TIERS else more[:, ::-1], kind)
    return demands


def _adjacent(graph: Structure, pairs: NDArray[np.int32]) -> NDArray[np.bool_]:
    marks = np.frombuffer(edits.marks(graph.adjacency, pairs), np.uint8)
    return np.not_equal(marks, edits.APART)


def _refuse_strangers(graph: Structure, demands: _Demands) -> None:
    """Raise if a required arc joins two nodes that are not adjacent."""
    required = demands.of_kind(_REQUIRED)
    for at in np.flatnonzero(~_adjacent(graph, required.arcs))[:1]:
        advice = "\nTo direct an edge only where the graph has it, forbid the opposite arc."
        raise _conflict(graph, required.only([at]), "the two nodes are not adjacent", advice)


def _repair_advice(graph: Structure, demands: _Demands) -> str:
    """Empty unless some DAG on the skeleton agrees with the knowledge."""
    adjacent = _adjacent(graph, demands.arcs)
    unmet = _REQUIRED in demands.only(~adjacent).kinds
    arcs = demands.arcs[adjacent]
    if unmet or short_cycle(None, arcs) or barred_path(arcs, demands.absent_paths()):
        return ""
    return Message("\nFor the nearest class that agrees, use ", Advice("repair"), ".")


def vertex_pairs(graph: Structure, pairs: Iterable[Pair], name: str) -> NDArray[np.int32]:
    """The pairs of nodes in the argument `name`."""
    if type(pairs) is tuple and not pairs:
        return NO_PAIRS
    named: dict[Hashable, int] = {}
    numbered = number_pairs(pairs, named, name)
    # Each distinct label is looked up once, however many pairs name it.
    ends = np.array([*map(graph.position, named)], np.int32).take(numbered)
    if (at := edits.first_loop(ends)) is not None:
        raise InputError(f"{name} has a self-loop on {graph.labels[ends[at, 0]]!r}")
    return ends


def tier_numbers(graph: Structure, tiers: Iterable[Iterable[Hashable]]) -> NDArray[np.intp]:
    """That of each vertex, or -1."""
    tier_of = np.full(len(graph.labels), -1)
    for number, tier in enumerate(as_list(tiers, "tiers", "lists of nodes")):
        for label in as_list(tier, f"tiers[{number}]", "nodes"):
            position = graph.position(label)
            if tier_of[position] not in (-1, number):
                raise InputError(f"the node {label!r} is in two tiers")
            tier_of[position] = number
    return tier_of


def _across_tiers(graph: Structure, tiers: Iterable[Iterable[Hashable]]) -> NDArray[np.int32]:
    """The edges between two tiers, pointing from the earlier one."""
    if type(tiers) is tuple and not tiers:
        return NO_PAIRS
    if (tier_of := tier_numbers(graph, tiers)).max(initial=-1) < 0:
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
    is_mutual = len(pairs) == 2 and pairs[0] == pairs[1][::-1]
    if is_mutual and _adjacent(graph, np.ascontiguousarray(clash.arcs)).all():
        reason = "they direct one edge both ways"
    nodes = tuple(dict.fromkeys(label for pair in pairs for label in pair))
    description = (
        f"No DAG of the class agrees with: {listing(said, '; ', _MOST_STATEMENTS)} ({reason})."
    )
    problem = Problem("conflicting_knowledge", nodes, pairs, description, _CAUSE)
    return NoExtensionError(Message(f"the knowledge leaves no DAG. {problem}", advice), [problem])
