"""A class split by the directions of all edges at some vertices."""

from __future__ import annotations

from collections.abc import Iterator

from equidag._orientation.closure import closed
from equidag._shares.stars import Neighbourhood, with_star
from equidag._structure.structure import Structure


def split(graph: Structure, vertices: list[int]) -> Iterator[Structure]:
    """The parts of a maximally oriented graph's class, each maximally oriented again."""
    whole = Structure(graph.labels, graph.adjacency, derived=True)
    # A stack and no recursion, because there may be thousands of vertices.
    stack: list[tuple[Iterator[Structure], int]] = [(iter([whole]), 0)]
    while stack:
        parts, done = stack[-1]
        part = next(parts, None)
        if part is None:
            stack.pop()
            continue
        undirected = part.adjacency.neighbours()
        at = next((at for at in range(done, len(vertices)) if undirected[vertices[at]]), None)
        if at is None:
            yield part
        else:
            stack.append((_split_at(part, vertices[at]), at + 1))


def _split_at(graph: Structure, vertex: int) -> Iterator[Structure]:
    around = graph.adjacency.neighbours()[vertex]
    neighbourhood = Neighbourhood(graph, vertex, around)
    for branch in neighbourhood.branches((1 << len(around)) - 1):
        yield closed(with_star(graph, vertex, neighbourhood.star(branch)))
