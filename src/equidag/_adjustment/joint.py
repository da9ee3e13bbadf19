"""Several treatments at once: their joint parent sets, and which of them then act on an outcome."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cache
from itertools import islice, product
from math import factorial, prod
from typing import NamedTuple

from equidag._base.errors import past_limit
from equidag._base.wording import in_words, quoted
from equidag._members.prepared import Prepared
from equidag._shares.descendants import Reach
from equidag._shares.parent_sets import parent_sets
from equidag._shares.stars import Star, has_known_arcs, with_star

ParentSets = tuple[frozenset[Hashable], ...]


class Treatment(NamedTuple):
    """One of several treatments that all act on the outcome."""

    node: Hashable
    parents: tuple[Hashable, ...]
    #: Those of the other treatments that are its descendants.
    causes: frozenset[Hashable]

    def relabelled(self, label: Callable[[Hashable], Hashable]) -> Treatment:
        causes = frozenset(map(label, self.causes))
        return Treatment(label(self.node), tuple(map(label, self.parents)), causes)


def joint_parent_sets(prepared: Prepared, vertices: list[int], limit: int) -> dict[ParentSets, int]:
    """Each possible choice of a parent set for every vertex, with its number of members."""
    groups = defaultdict(list)
    for vertex in vertices:
        groups[prepared.component_of[vertex]].append(vertex)
    labels = quoted(prepared.graph.labels[vertex] for vertex in vertices)
    too_many = f"the nodes {labels} have more than {in_words(limit)} joint parent sets"
    # Components are directed independently.
    if prod(_at_least(prepared, group) for group in groups.values()) > limit:
        raise past_limit(too_many)
    choices, room = [], limit
    for group in groups.values():
        choices.append(
            list(islice(_in_one_component(prepared, group, limit), min(room, 2**62) + 1))
        )
        if len(choices[-1]) > room:
            raise past_limit(too_many)
        room //= len(choices[-1])

    grouped = [vertex for group in groups.values() for vertex in group]
    places, result = [*map(grouped.index, vertices)], {}
    repeats = prepared.size ** (len(groups) - 1)
    for choice in product(*choices):
        sets = [parents for part, _ in choice for parents in part]
        result[tuple(sets[at] for at in places)] = prod(count for _, count in choice) // repeats
    return result


def _at_least(prepared: Prepared, vertices: list[int]) -> int:
    """A quick lower bound for vertices of one component. Without known arcs a member can begin
    with any order of a clique: of the vertices in it, with each other node in any gap.
    """
    if has_known_arcs(prepared, vertices[0]):
        return 1
    tree, places = prepared.tree, prepared.place_of[vertices]
    first, end = prepared.clique_bounds[prepared.component_at[places[0]] :][:2]
    wanted, cliques = set(places.tolist()), map(tree.places, range(first, end))
    shapes = {(len(wanted.intersection(clique)), len(clique)) for clique in cliques}
    return int(max(factorial(held) * (held + 1) ** (width - held) for held, width in shapes))


def _in_one_component(
    prepared: Prepared, vertices: list[int], limit: int
) -> Iterator[tuple[ParentSets, int]]:
    # A stack and no recursion, because there may be thousands of vertices.
    stack: list[Iterator[tuple[ParentSets, Prepared]]] = [iter([((), prepared)])]
    while stack:
        if (step := next(stack[-1], None)) is None:
            stack.pop()
            continue
        earlier, part = step
        vertex = vertices[len(earlier)]
        sets = parent_sets(part, vertex, limit)
        if len(earlier) + 1 == len(vertices):
            yield from (((*earlier, parents), count) for parents, count in sets.items())
        else:
            stack.append(_narrowed(part, vertex, earlier, list(sets)))


def _narrowed(
    prepared: Prepared, vertex: int, earlier: ParentSets, sets: Sequence[frozenset[Hashable]]
) -> Iterator[tuple[ParentSets, Prepared]]:
    graph = prepared.graph
    for parents in sets:
        chosen = {graph.positions[parent] for parent in parents}
        others = [other for other in graph.adjacency.neighbours()[vertex] if other not in chosen]
        part = with_star(graph, vertex, Star(list(chosen), others))
        yield (*earlier, parents), Prepared(part, prepared.budget)


class ActingTreatments:
    """Finds the treatments with a directed path to the outcome that passes no other treatment."""

    def __init__(self, prepared: Prepared, vertices: list[int], outcome: int) -> None:
        self._graph, self._links = prepared.graph, prepared.relaxed
        self._vertices, self._outcome = vertices, outcome
        self._reach = {vertex: Reach(prepared, vertex) for vertex in vertices}
        self._treatment = cache(self._find_treatment)

    def given(self, sets: ParentSets) -> list[Treatment]:
        return [found for found in map(self._treatment, self._vertices, sets) if found]

    def _find_treatment(self, vertex: int, parents: frozenset[Hashable]) -> Treatment | None:
        graph, reach = self._graph, self._reach[vertex]
        if not reach.includes(self._outcome, parents) or not self._acts(vertex, parents):
            return None
        others = (other for other in self._vertices if other != vertex)
        causes = frozenset(graph.nodes[other] for other in others if reach.includes(other, parents))
        return Treatment(graph.nodes[vertex], tuple(sorted(parents, key=graph.position)), causes)

    def _acts(self, vertex: int, parents: frozenset[Hashable]) -> bool:
        """A shortest path that avoids the parents is directed in every member that has them."""
        queue, seen = [vertex], {*self._vertices, *map(self._graph.position, parents)}
        for tail in queue:
            fresh = {*self._links.children[tail], *self._links.neighbours()[tail]} - seen
            if self._outcome in fresh:
                return True
            seen |= fresh
            queue += fresh
        return False
