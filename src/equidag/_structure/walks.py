"""What some vertices lead to, by a breadth-first search."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence, Set

from equidag._structure.adjacency import Adjacency


def reached(
    starts: Iterable[int], onward: Callable[[int], Sequence[int]], stops: Set[int] = frozenset()
) -> Set[int]:
    """They and all that is reached without entering the `stops`, the nearest first."""
    queue = list(starts)
    seen = dict.fromkeys(queue)
    for vertex in queue:
        for other in onward(vertex):
            if other not in seen and other not in stops:
                seen[other] = None
                queue.append(other)
    return seen.keys()


def possible_causes(links: Adjacency, vertices: Iterable[int], stops: Set[int]) -> Set[int]:
    """The vertices, and all that may have a directed path to one that avoids the `stops`."""
    parents, neighbours = links.parents, links.neighbours()
    return reached(vertices, lambda vertex: [*parents[vertex], *neighbours[vertex]], stops)
