"""The adjustment criterion in one DAG (Shpitser, VanderWeele and Robins 2010)."""

from __future__ import annotations

from collections.abc import Set

from equidag._structure.structure import Structure
from equidag._structure.walks import reached


def causal_paths(dag: Structure, treatment: int, outcome: int) -> tuple[Set[int], Set[int]]:
    """(the vertices after the treatment on directed paths to the outcome, those and all below)"""
    parents, children = dag.adjacency.parents, dag.adjacency.children
    below = reached(children[treatment], children.__getitem__)
    on_paths = below & reached([outcome], parents.__getitem__)
    return on_paths, reached(on_paths, children.__getitem__)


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
    ancestors = reached([outcome, treatment], dag.adjacency.parents.__getitem__)
    barred = {treatment, outcome, *unobserved, *causal_paths(dag, treatment, outcome)[1]}
    candidates = [one for one in ancestors if one not in barred]
    adjusted = set(candidates)
    if not is_valid(dag, treatment, outcome, adjusted):
        return None
    for vertex in reversed(candidates):  # the farthest first, since near ones reduce noise
        if is_valid(dag, treatment, outcome, adjusted - {vertex}):
            adjusted.remove(vertex)
    return adjusted
