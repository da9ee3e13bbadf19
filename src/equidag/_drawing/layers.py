"""Layers and the order within them, from fast-sugiyama. Nodes are the integers 0..n-1."""

from __future__ import annotations

import json
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from equidag._base.errors import LimitError

Edge = tuple[int, int]

#: Distance between the centres of two nodes of a layer.
SPACING = 56
#: The most times that edges may pass through a layer. The layout's time grows with its square.
MAX_BENDS = 20_000
#: Edges plus bends up to which the layout takes a small part of a second.
_QUICK = 600

_OPTIONS = {
    "vertex_spacing": SPACING,
    "dummy_vertices": True,
    "crossing_minimization": "median",
    "check_layout": False,
}
_CHILD = (
    "import json, sys; sys.path[:] = sys.argv[1:]; from fast_sugiyama import from_edges;"
    f"print(json.dumps([from_edges(part, **{_OPTIONS})[0] for part in json.load(sys.stdin)]))"
)


class Spot(NamedTuple):
    layer: int
    y: float


class Component(NamedTuple):
    """A connected part: where its nodes are, and each edge's height in every layer it passes."""

    spots: dict[int, Spot]
    #: Keyed by the edge's (left, right) ends.
    bends: dict[Edge, list[float]]


def lay_out(n: int, directed: Sequence[Edge], undirected: Sequence[Edge]) -> list[Component]:
    """The connected parts of a graph, largest first."""
    rank = _left_to_right(n, directed, undirected)
    edges = sorted({(a, b) if rank[a] < rank[b] else (b, a) for a, b in [*directed, *undirected]})
    bends = _bends_at_most(rank, edges)
    if bends > MAX_BENDS:
        raise LimitError(
            f"this graph is too dense to draw: its edges would pass through layers about "
            f"{bends:,} times, and the limit is {MAX_BENDS:,}"
        )
    # Given several parts at once, the library can give a bend the number of a node.
    parts = _connected_parts(n, edges)
    layouts = _sugiyama([links for _, links in parts if links], len(edges) + bends <= _QUICK)
    placed = [
        _component(nodes, next(layouts)) if links else Component({nodes[0]: Spot(0, 0.0)}, {})
        for nodes, links in parts
    ]
    return sorted(placed, key=lambda part: -len(part.spots))


def _connected_parts(n: int, edges: list[Edge]) -> list[tuple[list[int], list[Edge]]]:
    """The nodes of each part, and its edges as positions among those nodes."""
    first = np.arange(n)
    for a, b in edges:
        first[first == max(first[a], first[b])] = min(first[a], first[b])
    parts: dict[int, tuple[list[int], list[Edge]]] = defaultdict(lambda: ([], []))
    place = []
    for node in range(n):
        nodes = parts[first[node]][0]
        place.append(len(nodes))
        nodes.append(node)
    for a, b in edges:
        parts[first[a]][1].append((place[a], place[b]))
    return list(parts.values())


def _left_to_right(n: int, directed: Sequence[Edge], undirected: Sequence[Edge]) -> list[int]:
    """Each node's place in an order that follows the arcs, except where they form a cycle.

    Among the nodes whose parents are placed, the one with the most placed neighbours goes next,
    then the one with the most neighbours. That keeps edges short and puts hubs first.
    """
    placed_neighbour, waiting_parent = n, n * n
    score = np.zeros(n)
    gains: list[list[tuple[int, int]]] = [[] for _ in range(n)]
    for a, b in directed:
        score[b] -= waiting_parent
        gains[a].append((b, waiting_parent + placed_neighbour))
    for a, b in undirected:
        score[[a, b]] += 1
        gains[a].append((b, placed_neighbour))
        gains[b].append((a, placed_neighbour))
    rank = [0] * n
    for place in range(n):
        node = int(score.argmax())
        rank[node], score[node] = place, -np.inf
        for other, gain in gains[node]:
            score[other] += gain
    return rank


def _bends_at_most(rank: list[int], edges: list[Edge]) -> int:
    """The bends of one quick layering. The library finds the layering with the fewest."""
    before: list[list[int]] = [[] for _ in rank]
    after: list[list[int]] = [[] for _ in rank]
    for a, b in edges:
        after[a].append(b)
        before[b].append(a)
    order = sorted(range(len(rank)), key=rank.__getitem__)
    layer = [0] * len(rank)
    for node in order:
        layer[node] = max((layer[other] + 1 for other in before[node]), default=0)
    for node in reversed(order):
        if after[node] and len(after[node]) >= len(before[node]):
            layer[node] = min(layer[other] for other in after[node]) - 1
    return sum(layer[b] - layer[a] - 1 for a, b in edges)


def _sugiyama(parts: list[list[Edge]], quick: bool) -> Iterator[Any]:
    if quick:
        from fast_sugiyama import from_edges

        return (from_edges(part, **_OPTIONS)[0] for part in parts)
    # The library holds the interpreter until it is done. A child process can be left at Ctrl-C.
    child = subprocess.run(
        [sys.executable, "-P", "-c", _CHILD, *sys.path],
        input=json.dumps(parts),
        capture_output=True,
        text=True,
    )
    if child.returncode:
        raise LimitError(f"the layout of this graph failed: {child.stderr.strip()[-300:]}")
    return iter(list(json.loads(child.stdout)))


def _component(nodes: list[int], layout: Any) -> Component:
    """Turn the library's downward layout on its side, and follow each edge through its bends."""
    positions, _, _, links = layout
    n = len(nodes)  # the bends are numbered from here on
    top = max(y for _, (_, y) in positions)
    left = min(x for _, (x, _) in positions)
    spots = {node: Spot(round((top - y) / SPACING), x - left) for node, (x, y) in positions}
    onward = {a: b for a, b in links if a >= n}
    bends = {}
    for a, b in links:
        if a < n:
            heights = []
            while b >= n:
                heights.append(spots[b].y)
                b = onward[b]
            bends[nodes[a], nodes[b]] = heights
    return Component({nodes[i]: spots[i] for i in sorted(spots) if i < n}, bends)
