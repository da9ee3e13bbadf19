"""A class split by the directions of all edges at some vertices."""

from __future__ import annotations

from collections.abc import Iterator

from equidag._members.prepared import Prepared
from equidag._orientation.regions import Regions
from equidag._shares.stars import splits_at
from equidag._structure import edits
from equidag._structure.structure import Closed, Structure


def split(prepared: Prepared, vertices: list[int]) -> Iterator[Structure]:
    """The parts of a class, each maximally oriented."""
    graph, regions = prepared.graph, Regions(prepared.relaxed)
    # A stack and no recursion, because there may be thousands of vertices.
    stack: list[tuple[Iterator[object], int]] = [(iter([()]), 0)]
    while stack:
        splits, done = stack[-1]
        if next(splits, None) is None:
            stack.pop()
            continue
        at = next((at for at in range(done, len(vertices)) if regions.neighbours(vertices[at])), -1)
        if at < 0:
            yield Closed(graph.labels, edits.with_arcs(graph.adjacency, regions.arcs()), True)
        else:
            stack.append((splits_at(graph, regions, vertices[at]), at + 1))
