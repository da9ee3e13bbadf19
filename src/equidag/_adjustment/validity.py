"""The adjustment criterion in one DAG (Shpitser, VanderWeele and Robins 2010)."""

from __future__ import annotations

from collections.abc import Iterable, Set

from equidag._structure.rows import Rows
from equidag._structure.structure import Structure


def causal_paths(dag: Structure, treatment: int, outcome: int) -> tuple[set[int], list[int]]:
    """(the vertices after the treatment on directed paths to the outcome, those and all below)"""
    parents, children = dag.adjacency.parents, dag.adjacency.children
    on_paths = {*_reached(children, children[treatment])} & {*_reached(parents, [outcome])}
    return on_paths, _reached(children, on_paths)


def is_valid(dag: Structure, treatment: int, outcome: int, adjusted: Set[int]) -> bool:
    """Whether the set holds no descendant of a mediator or of the caused outcome, and blocks all
    paths from the treatment to the outcome that are not directed.
    """
    parents, children = dag.adjacency.parents, dag.adjacency.children
    on_paths, forbidden = causal_paths(dag, treatment, outcome)
    if not adjusted.isdisjoint(forbidden):
        return False

    # Follow the open walks, without the first arcs of the directed paths. A walk may turn back at
    # an adjusted node, which is how it passes a collider that has an adjusted descendant.
    walks = [(parent, False) for parent in parents[treatment]]
    walks += [(child, True) for child in children[treatment] if child not in on_paths]
    seen = {(treatment, False), (treatment, True), *walks}
    for vertex, by_arrowhead in walks:
        if vertex == outcome:
            return False
        steps = [] if vertex in adjusted else [(child, True) for child in children[vertex]]
        if by_arrowhead == (vertex in adjusted):
            steps += [(parent, False) for parent in parents[vertex]]
        walks += [step for step in steps if step not in seen]
        seen.update(steps)
    return True


def observed_set(
    dag: Structure, treatment: int, outcome: int, unobserved: Set[int]
) -> set[int] | None:
    """A valid set of observed vertices from which none can be spared; None if no set is valid.

    If any is, the one that this begins with is (van der Zander, Liśkiewicz and Textor 2014).
    """
    parents = dag.adjacency.parents
    barred = {treatment, outcome, *unobserved, *causal_paths(dag, treatment, outcome)[1]}
    candidates = [one for one in _reached(parents, [outcome, treatment]) if one not in barred]
    adjusted = set(candidates)
    if not is_valid(dag, treatment, outcome, adjusted):
        return None
    for vertex in reversed(candidates):  # the farthest first, since near ones reduce noise
        if is_valid(dag, treatment, outcome, adjusted - {vertex}):
            adjusted.remove(vertex)
    return adjusted


def _reached(links: Rows, start: Iterable[int]) -> list[int]:
    """The nearest first."""
    queue = list(start)
    seen = set(queue)
    for vertex in queue:
        fresh = [other for other in links[vertex] if other not in seen]
        seen.update(fresh)
        queue += fresh
    return queue
