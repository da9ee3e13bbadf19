"""The nearest DAG that also lacks some directed paths: branch and bound over plain repairs.

A repair knows arcs only. If its DAG has a path that is ruled out, some arc of that path must turn
round, and each choice of the first such arc is a *branch*: a repair with more known arcs.
"""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from equidag._base.errors import LimitError
from equidag._orientation.clashes import barred_path, short_cycle, smallest_clash
from equidag._orientation.closure import extension_order, order_with, shared_arcs
from equidag._repair.nearest import Nearest, nearest
from equidag._repair.part import Subgraph, against
from equidag._repair.search import MAX_ALTERNATIVES
from equidag._structure.structure import NO_PAIRS, Structure, along, among

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: From a closed graph to that of its members without the paths; None if there is none.
Narrowing = Callable[[Structure], Structure | None]

#: The repairs that go to the cheapest branches, and those after which there must be a result.
_THOROUGH, MAX_REPAIRS = 40, 2000


class _Subproblem(NamedTuple):
    known: NDArray[np.int32]
    best: Nearest
    #: No DAG with these arcs changes fewer v-structures.
    lower_bound: int


def nearest_without(
    graph: Structure,
    known: NDArray[np.int32],
    pairs: NDArray[np.int32],
    narrowing: Narrowing,
    seed: int,
    deadline: float | None,
) -> Nearest | None:
    """As `nearest`, with no path from the first vertex of a pair to the second. None if all have.

    The cheapest branch goes first. Once the work for that is spent, the deepest does, until a DAG
    is found. The lower bound is the least of all branches, explored or not.
    """
    whole, repairs = Subgraph.whole(graph, known), 1
    root = nearest(graph, known, seed, deadline)
    waiting, bounds = [_Subproblem(known, root, root.lower_bound)], []
    found: dict[Structure, int] = {}
    while waiting:
        is_thorough = repairs < _THOROUGH or (deadline is not None and monotonic() < deadline)
        least = min(found.values(), default=None)
        if is_thorough:
            waiting.sort(key=_dearest_first)
        # Branches of the same cost are explored too, so that a pool can share among their classes.
        if least is not None and (not is_thorough or waiting[-1].best.changes.cost > least):
            break
        branch = waiting.pop()
        dags = _dags_of(branch.best)
        classes = [narrowing(shared_arcs(dag, extension_order(dag), known)) for dag in dags]
        found |= dict.fromkeys(filter(None, classes), branch.best.changes.cost)
        if all(classes):
            bounds.append(branch.lower_bound)
            continue
        splits = _splits(branch.known, dags[classes.index(None)], pairs)
        if (repairs := repairs + len(splits)) > MAX_REPAIRS and not (found or is_thorough):
            raise LimitError(
                f"no DAG on this skeleton that obeys not_causes was found in {MAX_REPAIRS:,} "
                "repairs; state some of the knowledge as arcs or tiers"
            )
        fresh = ((arcs, nearest(graph, arcs, seed, deadline)) for arcs in splits)
        waiting += sorted(
            (
                _Subproblem(arcs, one, max(one.lower_bound, branch.lower_bound))
                for arcs, one in fresh
            ),
            key=_dearest_first,
        )
    if not found:
        return None
    least = min(found.values())
    tied = [closure for closure, cost in found.items() if cost == least]
    return _among(tied, whole, min([least, *bounds, *(one.lower_bound for one in waiting)]))


def _dearest_first(branch: _Subproblem) -> tuple[int, int]:
    return -branch.best.changes.cost, len(branch.known)


def _dags_of(best: Nearest) -> list[Structure]:
    """One for the nearest class, and one for each tie."""
    return [turned(best.skeleton, best.order, arcs) for arcs in (NO_PAIRS, *best.ties)]


def turned(graph: Structure, order: NDArray[np.int32], arcs: NDArray[np.int32]) -> Structure:
    """The DAG along an order, with some of its arcs turned round."""
    links = along(order, np.concatenate(graph.index_edges()))
    flips = among(links, np.unique(arcs, axis=0))
    links[flips] = links[flips, ::-1]
    return Structure.from_indices(graph.labels, links, NO_PAIRS)


def _splits(
    known: NDArray[np.int32], dag: Structure, pairs: NDArray[np.int32]
) -> list[NDArray[np.int32]]:
    """The known arcs of each branch that breaks one of the DAG's paths, and may have a DAG."""
    arcs = dag.adjacency.arcs()
    free = arcs[~among(arcs, np.unique(known, axis=0))]
    barred = barred_path(free, pairs, known)
    assert barred is not None
    path = free[barred[1]]
    # Each keeps the arcs before the one that it turns, so no DAG is in two branches.
    splits = (np.vstack([known, path[:at], path[at, ::-1]]) for at in range(len(path)))
    return [one for one in splits if not (short_cycle(None, one) or barred_path(one, pairs))]


def _among(classes: list[Structure], whole: Subgraph, lower_bound: int) -> Nearest:
    """The result for some equally near classes. That which reverses the fewest arcs is first."""
    members = [(_keeping(closure, whole.plain_arcs), closure) for closure in classes]
    members.sort(key=lambda member: len(whole.reversed_arcs(member[0])))
    (order, closure), *others = members[: MAX_ALTERNATIVES + 1]
    ties = tuple(against(other, along(order, whole.edges)) for other, _ in others)
    return Nearest(
        closure, order, whole.changes(order), whole.reversed_arcs(order), lower_bound, ties
    )


def _keeping(closure: Structure, arcs: NDArray[np.int32]) -> NDArray[np.int32]:
    """The order of a member that keeps many of the input's arcs."""
    while (order := order_with(closure, arcs)) is None:
        arcs = np.delete(arcs, smallest_clash(closure, arcs)[-1], axis=0)
    return order
