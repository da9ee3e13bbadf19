"""Knowledge of directed paths, as knowledge of one node's parents.

A node is no cause of another just if the other's whole critical set are its parents. So "does not
cause" is a set of known arcs, and leaves a class. "Causes" asks for a child in that set, and leaves
a class only if it comes down to one arc.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from equidag._base.progress import tracked
from equidag._members.prepared import Prepared
from equidag._orientation.clashes import smallest_failing
from equidag._orientation.closure import closed_with, order_with
from equidag._orientation.knowledge import Path, narrowed, no_such_paths, vertex_pairs
from equidag._shares.descendants import ALWAYS, NEVER, Reach
from equidag._structure import edits
from equidag._structure.structure import Structure

if TYPE_CHECKING:
    from numpy.typing import NDArray


def agreeing(prepared: Prepared, **knowledge: Any) -> Structure:
    """The closed graph of the members that agree with the arguments of `given`."""
    return narrowed(prepared.graph, **knowledge, paths_of=partial(paths_of, prepared))


def paths_of(prepared: Prepared, pairs: NDArray[np.int32]) -> list[Path]:
    """The pairs (cause, effect) with their critical sets, but for some that repeat another's."""
    marks = np.frombuffer(edits.marks(prepared.relaxed, pairs), np.uint8)
    is_far = marks == edits.APART
    # Adjacent nodes need no search.
    found = [
        Path(cause, effect, None if mark == edits.FORWARD else [effect] * (mark == edits.EDGE))
        for (cause, effect), mark in zip(
            pairs[~is_far].tolist(), marks[~is_far].tolist(), strict=True
        )
    ]
    effects = defaultdict(list)
    for cause, effect in pairs[is_far].tolist():
        effects[cause].append(effect)
    for cause in tracked(effects, "nodes"):
        reach, firsts = Reach(prepared, cause), dict[int, int]()
        # Of the effects with one critical set, the first stands for all.
        for index, effect in zip(
            reach.indices[effects[cause]].tolist(), effects[cause], strict=True
        ):
            firsts.setdefault(index, effect)
        for index, effect in firsts.items():
            critical = None if index == ALWAYS else [] if index == NEVER else reach.sets[index]
            found.append(Path(cause, effect, critical))
    return found


def wanted_paths(prepared: Prepared, causes: Any) -> list[Path]:
    """Those of the argument `causes` that some member may lack."""
    paths = paths_of(prepared, vertex_pairs(prepared.graph, causes, "causes"))
    return [path for path in paths if path.critical is not None]


def with_paths(graph: Structure, paths: Sequence[Path]) -> tuple[Structure, list[Path]] | None:
    """(a closed graph with the arcs that the paths force, the paths that some member still lacks)

    None if those arcs leave no member.
    """
    while True:
        links, forced, unsettled = graph.adjacency, [], []
        for path in paths:
            around = set(links.neighbours()[path.cause])
            choices = set(path.critical or ()).difference(links.parents[path.cause])
            if path.critical is None or not choices <= around:  # one is a child already
                continue
            if not choices:
                return None
            # As a parent, a neighbour makes its own parents parents too, and none would be left.
            first = next(iter(choices))
            near = around.intersection([first, *links.children[first]])
            forced += [(path.cause, one) for one in near if choices <= {one, *links.parents[one]}]
            unsettled.append(path)
        if not forced:
            return graph, [path for path in unsettled if _may_lack(graph, path)]
        if (left := closed_with(graph, np.array(forced, np.int32))) is None:
            return None
        graph, paths = left, unsettled


def _may_lack(graph: Structure, path: Path) -> bool:
    return order_with(graph, np.array(path.blocking_arcs(), np.int32)) is not None


def narrowed_by_causes(prepared: Prepared, causes: Any) -> tuple[Structure, list[Path]]:
    """`with_paths` for the argument `causes`. `NoExtensionError` names those that clash."""
    graph, paths = prepared.closure, wanted_paths(prepared, causes)
    if (found := with_paths(graph, paths)) is None:
        clash = smallest_failing(paths, lambda some: with_paths(graph, some) is None)
        raise no_such_paths(graph, clash)
    return found
