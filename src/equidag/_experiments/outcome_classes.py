"""The classes that experiments leave: after one outcome, or one for each possible outcome.

An experiment on a node shows the direction of every edge at it. `after` reads those off the nodes
that responded, and `split` goes through all the ways that they could point.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np

from equidag._base.errors import InputError, NoExtensionError, Pair, Problem, warn
from equidag._base.wording import brief, listing
from equidag._members.prepared import Prepared
from equidag._orientation.clashes import smallest_clash, smallest_failing
from equidag._orientation.closure import closed_with
from equidag._orientation.knowledge import Path
from equidag._orientation.regions import Regions
from equidag._shares.descendants import ALWAYS, NEVER, Reach
from equidag._shares.paths import with_paths
from equidag._shares.stars import splits_at
from equidag._structure import edits
from equidag._structure.structure import Closed, Structure

_CAUSE = (
    "Either the graph is wrong, or the experiment changed more than its target, or a response was "
    "too weak to see, as where two paths cancel."
)
_TRUTH = bool | np.bool_


# One outcome


def after(prepared: Prepared, label: Hashable, responded: Any) -> Structure:
    """The closed graph of the members that agree with the responses to an experiment on a node.

    `NoExtensionError` says why if the target's neighbours leave no member. The other nodes narrow
    what is left, or bring a warning.
    """
    graph, links = prepared.graph, prepared.graph.adjacency
    target, seen = graph.position(label), _responses(graph, responded)
    seen.pop(target, None)
    name = graph.labels[target]

    def labelled(vertices: list[int], response: bool) -> list[Hashable]:
        return [graph.labels[vertex] for vertex in vertices if seen.get(vertex) == response]

    problems = [
        _problem([(node, name)], f"{node} responded to {name}, but every DAG has")
        for node in labelled(links.parents[target], True)
    ] + [
        _problem([(name, node)], f"{node} did not respond to {name}, but every DAG has")
        for node in labelled(links.children[target], False)
    ]
    # The nodes that respond are the descendants, and a neighbour is one just if it is a child.
    measured = (other for other in links.neighbours()[target] if other in seen)
    shown = [(target, other) if seen[other] else (other, target) for other in measured]
    arcs = np.array(shown, np.int32).reshape(-1, 2)
    left = closed_with(graph, arcs)
    if not problems and left is None:
        clash = [(graph.labels[a], graph.labels[b]) for a, b in arcs[smallest_clash(graph, arcs)]]
        problems = [_problem(clash, "A directed cycle or a new v-structure follows from")]
    if problems or left is None:
        found = listing((problem.description for problem in problems), " ", 8)
        raise NoExtensionError(
            f"no DAG agrees with the experiment on {name}. {found}\n{_CAUSE}", problems
        )
    return _by_other_nodes(left, Reach(prepared, target), target, seen)


def _responses(graph: Structure, responded: Any) -> dict[int, bool]:
    """For each vertex that was measured, whether it responded.

    `responded` maps nodes to True or False, or lists those that responded when all were measured.
    """
    # Asked of the type, since a lazy frame would work out its columns.
    if hasattr(type(responded), "columns"):
        raise InputError(
            f"responded is a {type(responded).__name__}; give a list of the nodes that responded, "
            "or a dict or a pandas Series with True or False for each that was measured"
        )
    is_series = hasattr(responded, "index") and hasattr(responded, "items")
    if isinstance(responded, Mapping) or (
        is_series and any(isinstance(value, _TRUTH) for value in responded)
    ):
        for node, value in responded.items():
            if not isinstance(value, _TRUTH):
                raise InputError(f"responded[{node!r}] must be True or False, not {brief(value)}")
        return {graph.position(node): bool(value) for node, value in responded.items()}
    # Zeros and ones could be flags or the names of nodes.
    if is_series and responded.dtype.kind in "iuf":
        raise InputError("responded is a Series of numbers; give True or False, or a list of nodes")
    return dict.fromkeys(range(len(graph.labels)), False) | dict.fromkeys(
        graph.vertices(responded, "responded"), True
    )


def _problem(arcs: list[Pair], lead: str) -> Problem:
    nodes = tuple(dict.fromkeys(node for arc in arcs for node in arc))
    description = f"{lead} {listing((f'{a} -> {b}' for a, b in arcs), ' and ', 8)}."
    return Problem("conflicting_knowledge", nodes, tuple(arcs), description, _CAUSE)


def _by_other_nodes(left: Structure, reach: Reach, target: int, seen: dict[int, bool]) -> Structure:
    """Narrow what the neighbours have `left`. If no member explains all nodes, none is used."""
    parents, children = set(left.adjacency.parents[target]), set(left.adjacency.children[target])
    # By critical set, whether its vertices descend from the target; None if its edges leave that
    # open. They do unless the whole set are parents, so one child in it settles the matter.
    descends: dict[int, bool | None] = {
        index: False if parents.issuperset(critical) else bool(children & {*critical}) or None
        for index, critical in enumerate(reach.sets)
    } | {NEVER: False, ALWAYS: True}
    odd: dict[bool, list[Hashable]] = {True: [], False: []}
    telling: dict[tuple[int, bool], tuple[Path, bool]] = {}
    for vertex, response in seen.items():
        if descends[index := reach.index_of[vertex]] is None:
            path = Path(target, vertex, reach.sets[index])
            telling.setdefault((index, response), (path, response))
        elif descends[index] != response:
            odd[response].append(left.labels[vertex])
    name, responses = left.labels[target], list(telling.values())
    found = [
        f"{listing(odd[response])} {words}"
        for response, words in [
            (True, f"responded, with no directed path from {name} in any DAG that is left"),
            (False, f"did not respond, with a directed path from {name} in every DAG left"),
        ]
        if odd[response]
    ]
    if not found and (explained := _explaining(left, responses)):
        _warn_of_no_class(*explained)
        return explained[0]
    if not found:
        clash = smallest_failing(responses, lambda some: _explaining(left, some) is None)
        said = (
            f"{left.labels[path.effect]} {'responded' if response else 'did not respond'}"
            for path, response in clash
        )
        found = [f"no DAG that is left explains that {listing(said, ' and ', 8)}"]
    warn(
        f"the experiment on {name} goes against the class: {'; '.join(found)}. "
        f"Only the edges at {name} were used. {_CAUSE}"
    )
    return left


def _explaining(
    graph: Structure, responses: list[tuple[Path, bool]]
) -> tuple[Structure, list[Path]] | None:
    """As `with_paths`, among the members without a path to the nodes that did not respond."""
    arcs = [arc for path, response in responses if not response for arc in path.blocking_arcs()]
    left = closed_with(graph, np.array(arcs, np.int32)) if arcs else graph
    return None if left is None else with_paths(left, [path for path, did in responses if did])


def _warn_of_no_class(graph: Structure, paths: list[Path]) -> None:
    if paths:
        pairs = [(graph.labels[path.cause], graph.labels[path.effect]) for path in paths]
        warn(
            f"the DAGs in which {listing(effect for _, effect in pairs)} would respond to "
            f"{pairs[0][0]} are no class, so the result has others too. To rule those out, "
            f"go on with weighted(causes=[{listing(pairs)}])"
        )


# All outcomes


def split(prepared: Prepared, vertices: list[int]) -> Iterator[Structure]:
    """A maximally oriented graph for each way that members direct all edges at the vertices."""
    graph, regions = prepared.graph, Regions(prepared.relaxed)
    # A stack and no recursion, because there may be thousands of vertices.
    stack: list[tuple[Iterator[object], int]] = [(iter([()]), 0)]
    while stack:
        splits, done = stack[-1]
        # Advancing a level undoes its last split of the regions, and makes the next.
        if next(splits, None) is None:
            stack.pop()
            continue
        # Earlier splits may have directed all edges at a vertex, which then has no choice left.
        at = next((at for at in range(done, len(vertices)) if regions.neighbours(vertices[at])), -1)
        if at < 0:
            yield Closed(graph.labels, edits.with_arcs(graph.adjacency, regions.arcs()), True)
        else:
            stack.append((splits_at(graph, regions, vertices[at]), at + 1))
