"""Where everything in a picture goes: the layers, the spacing within them, and the curves.

Nodes are the integers 0..n-1. `lay_out` has fast-sugiyama put them in layers, and gives an edge a
*bend* in each layer that it passes. `arrange` makes columns of boxes from the layers, and routes
the edges through the gaps between them.

Layers run from left to right because the library knows one size of node: labels differ in width but
not in height, and a column can be as wide as its longest label.

A *tag* is the figures written on an edge. A gap that holds one has a *lane* down its middle. There
all edges run level and keep clear of the tags, so that each tag plainly belongs to one edge.
"""

from __future__ import annotations

import json
import math
import subprocess
import sys
import unicodedata
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from equidag._base.errors import LimitError

Edge = tuple[int, int]
Point = tuple[float, float]
#: The edges that leave a node to the right (0), and that reach it from the left (-1).
_Sides = dict[tuple[int, int], list[Edge]]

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
#: The program of a process that lays out the parts. Its arguments are this one's `sys.path`.
_CHILD = (
    "import json, sys; sys.path[:] = sys.argv[1:]; from fast_sugiyama import from_edges;"
    # On Windows the parent cannot answer Ctrl-C while it waits, so the child must end at it.
    + "import signal; signal.signal(signal.SIGINT, signal.SIG_DFL);" * (sys.platform == "win32")
    + f"print(json.dumps([from_edges(part, **{_OPTIONS})[0] for part in json.load(sys.stdin)]))"
)

FONT_SIZE, TAG_FONT_SIZE = 13, 10
TAG_HEIGHT = 14
#: Every edge runs level for this long on both sides of a column, with or without a head.
ARROW_LENGTH = 9
_BOX_HEIGHT = 34
_LONGEST_LABEL = 48
_PADDING = 10
_PORT_SPACING = 9
#: The room above and below a box, an edge in a column, a tag, and an edge in a lane.
_BESIDE_BOX, _BESIDE_BEND, _BESIDE_TAG, _BESIDE_LINE = 6, 6, TAG_HEIGHT / 2 + 3, 4.5
_LANE_MARGIN = 8
_COLUMN_GAP = 62
_LEAD_IN = 18
_PART_GAP = 24
_PAGE_WIDTH = 640
#: The least distance between the middles of two curves that do not cross.
_CLEARANCE = 4.5
_ALONG_A_CURVE = np.linspace(0.1, 0.9, 9)


# Layers, and the order within them


class Spot(NamedTuple):
    layer: int
    y: float


class Layering(NamedTuple):
    """A connected part: where its nodes are, and each edge's height in every layer it passes."""

    spots: dict[int, Spot]
    #: Keyed by the edge's (left, right) ends.
    bends: dict[Edge, list[float]]


def lay_out(n: int, directed: Sequence[Edge], undirected: Sequence[Edge]) -> list[Layering]:
    """The layers of each connected part of a graph, largest first."""
    # Turned along one order, the edges have no cycle, so each can run from left to right.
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
        _layering(nodes, next(layouts)) if links else Layering({nodes[0]: Spot(0, 0.0)}, {})
        for nodes, links in parts
    ]
    return sorted(placed, key=lambda layering: -len(layering.spots))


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
    # These are digits in base n, so that one score ranks the nodes by all three in turn.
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
    """An upper bound on the bends: those of one quick layering. The library finds the fewest."""
    before: list[list[int]] = [[] for _ in rank]
    after: list[list[int]] = [[] for _ in rank]
    for a, b in edges:
        after[a].append(b)
        before[b].append(a)
    order = sorted(range(len(rank)), key=rank.__getitem__)
    layer = [0] * len(rank)
    for node in order:
        layer[node] = max((layer[other] + 1 for other in before[node]), default=0)
    # Every node is now as far left as it can be. One with no fewer edges to the right than to the
    # left adds no bend by moving as far right as it can.
    for node in reversed(order):
        if after[node] and len(after[node]) >= len(before[node]):
            layer[node] = min(layer[other] for other in after[node]) - 1
    return sum(layer[b] - layer[a] - 1 for a, b in edges)


def _sugiyama(parts: list[list[Edge]], quick: bool) -> Iterator[Any]:
    """The library's layout of each part: in this process if that is `quick`, else in a child."""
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


def _layering(nodes: list[int], layout: Any) -> Layering:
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
    return Layering({nodes[i]: spots[i] for i in sorted(spots) if i < n}, bends)


# From layers to boxes and lines on a page


class Box(NamedTuple):
    """A node, by the middle of its left side."""

    x: float
    y: float
    width: float
    height: float
    text: str


class Page(NamedTuple):
    width: float
    height: float
    boxes: dict[int, Box]
    #: For each edge, from its first end to its second: where its curves start and end.
    #: Straight lines join them.
    routes: dict[Edge, list[Point]]
    #: The middle of the room that is kept for a tag.
    tags: dict[Edge, Point]


def arrange(layout: list[Layering], texts: Sequence[str], edges: Mapping[Edge, int]) -> Page:
    """Place the connected parts of a graph in rows, like words on a page.

    `edges` has the width of each one's tag, or 0.
    """
    parts = [_page_of(layering, texts, edges) for layering in layout]
    row_width = max([_PAGE_WIDTH, *(part.width for part in parts)])
    boxes, routes, tags = {}, {}, {}
    x = y = width = height = 0.0
    for part in parts:
        if x + part.width > row_width:
            x, y = 0.0, height + _PART_GAP
        for node, box in part.boxes.items():
            boxes[node] = box._replace(x=box.x + x, y=box.y + y)
        for edge, route in part.routes.items():
            routes[edge] = [(px + x, py + y) for px, py in route]
        tags.update({edge: (px + x, py + y) for edge, (px, py) in part.tags.items()})
        width, height = max(width, x + part.width), max(height, y + part.height)
        x += part.width + _PART_GAP
    return Page(width, height, boxes, routes, tags)


def _page_of(layering: Layering, texts: Sequence[str], edges: Mapping[Edge, int]) -> Page:
    """One connected part on a page of its own, with its corner at the origin."""
    # An edge keeps the caller's direction as its name, and is routed from left to right.
    ends = {(a, b) if (a, b) in edges else (b, a): (a, b) for a, b in sorted(layering.bends)}
    heights = {
        edge: [layering.spots[a].y, *layering.bends[a, b], layering.spots[b].y]
        for edge, (a, b) in ends.items()
    }
    sides: _Sides = defaultdict(list)
    for edge, (left, right) in ends.items():
        sides[left, 0].append(edge)
        sides[right, -1].append(edge)
    # A box grows until each edge on its busier side has a place of its own.
    tall: dict[int, float] = {
        node: max(_BOX_HEIGHT, _PORT_SPACING * max(len(sides[node, 0]), len(sides[node, -1])) + 4)
        for node in layering.spots
    }
    middles = _spread_columns(layering, tall, heights, ends)
    _spread_ends(heights, sides)

    layers = 1 + max(spot.layer for spot in layering.spots.values())
    widths = [float(_BOX_HEIGHT)] * layers
    for node, spot in layering.spots.items():
        widths[spot.layer] = max(widths[spot.layer], text_width(texts[node]) + 2 * _PADDING)
    crossings: list[dict[Edge, tuple[float, float]]] = [{} for _ in range(layers - 1)]
    for edge, ys in heights.items():
        for layer, climb in enumerate(pairwise(ys), layering.spots[ends[edge][0]].layer):
            crossings[layer][edge] = climb

    # How wide a gap must be depends on the heights, so the columns are placed last.
    lefts = [0.0]
    routes: dict[Edge, list[Point]] = {edge: [] for edge in heights}
    tags: dict[Edge, Point] = {}
    for width, crossing in zip(widths, crossings, strict=False):
        start = lefts[-1] + width + ARROW_LENGTH
        # A tag goes into the first gap that its edge crosses.
        gap = _gap(crossing, {e: edges[e] for e in crossing if edges[e] and e not in tags})
        for edge, route in gap.routes.items():
            routes[edge] += [(start + x, y) for x, y in route]
        tags.update({edge: (start + x, y) for edge, (x, y) in gap.tags.items()})
        lefts.append(start + gap.width + ARROW_LENGTH)

    boxes = {
        node: Box(lefts[spot.layer], middles[node], widths[spot.layer], tall[node], texts[node])
        for node, spot in layering.spots.items()
    }
    for edge, route in routes.items():
        (x, y), (last_x, last_y) = route[0], route[-1]
        # Both ends get a level piece, for an arrowhead to replace.
        route[:0] = (x - ARROW_LENGTH, y), (x, y)
        route += (last_x, last_y), (last_x + ARROW_LENGTH, last_y)
        if edge[0] != ends[edge][0]:
            route.reverse()
    bottoms = [box.y + box.height / 2 for box in boxes.values()]
    bottoms += [y + _BESIDE_TAG for route in routes.values() for _, y in route]
    return Page(lefts[-1] + widths[-1], max(bottoms), boxes, routes, tags)


class _Gap(NamedTuple):
    width: float
    routes: dict[Edge, list[Point]]
    tags: dict[Edge, Point]


def _gap(crossing: dict[Edge, tuple[float, float]], tagged: Mapping[Edge, int]) -> _Gap:
    """The space between two columns, for edges that enter and leave it at these heights."""
    if not tagged:
        width = max(_COLUMN_GAP, width_to_climb([*crossing.values()]))
        return _Gap(width, {edge: [(0, a), (width, b)] for edge, (a, b) in crossing.items()}, {})
    # An edge passes the lane at the height of its less crowded end, and so bends only once.
    starts, ends = (sorted(side) for side in zip(*crossing.values(), strict=True))
    wished = {
        edge: a if abs(b - a) > TAG_HEIGHT and _crowd(starts, a) < _crowd(ends, b) else b
        for edge, (a, b) in crossing.items()
    }
    order = sorted(wished, key=lambda edge: (wished[edge], crossing[edge]))
    room = [_BESIDE_TAG if edge in tagged else _BESIDE_LINE for edge in order]
    lane = dict(zip(order, spread([wished[edge] for edge in order], room), strict=True))
    before, after = (
        max(_LEAD_IN, width_to_climb([(ys[side], lane[e]) for e, ys in crossing.items()]))
        for side in (0, 1)
    )
    lane_width = max(tagged.values()) + _LANE_MARGIN
    width = before + lane_width + after
    routes = {
        edge: [(0, start), (before, lane[edge]), (before + lane_width, lane[edge]), (width, end)]
        for edge, (start, end) in crossing.items()
    }
    return _Gap(width, routes, {edge: (before + lane_width / 2, lane[edge]) for edge in tagged})


def _crowd(ascending: list[float], y: float) -> int:
    """How many of the heights lie within two tags of y."""
    return bisect(ascending, y + 2 * TAG_HEIGHT) - bisect(ascending, y - 2 * TAG_HEIGHT)


def _spread_columns(
    layering: Layering,
    tall: dict[int, float],
    heights: dict[Edge, list[float]],
    ends: dict[Edge, Edge],
) -> dict[int, float]:
    """Move the edges that pass a column apart, and give the middle of each box.

    The library keeps only nodes apart. It may put two bends on one spot.
    """
    middles = {node: [spot.y] for node, spot in layering.spots.items()}
    # Each is a place in a list of heights, with its room.
    columns = defaultdict(list)
    for node, spot in layering.spots.items():
        columns[spot.layer].append((middles[node], 0, tall[node] / 2 + _BESIDE_BOX))
    for edge, ys in heights.items():
        for at in range(1, len(ys) - 1):
            columns[layering.spots[ends[edge][0]].layer + at].append((ys, at, _BESIDE_BEND))
    for layer in sorted(columns):
        # Of two bends on one spot, the upper is the one that comes from, or goes, further up.
        items = sorted(columns[layer], key=lambda it: (it[0][it[1]], it[0][it[1] - 1 :]))
        wished = [ys[at] + _BOX_HEIGHT / 2 + _BESIDE_BOX for ys, at, _ in items]
        settled = spread(wished, [room for *_, room in items])
        for (ys, at, _), height in zip(items, settled, strict=True):
            ys[at] = height
    for edge, (left, right) in ends.items():
        heights[edge][0], heights[edge][-1] = middles[left][0], middles[right][0]
    return {node: height for node, (height,) in middles.items()}


def _spread_ends(heights: dict[Edge, list[float]], sides: _Sides) -> None:
    """Fan out the edges on one side of a box, so that each arrowhead has its own line."""
    # Edges leave in the order of where they go next, so that they do not cross at the box. All are
    # sorted before any moves, since the next height may be another box's end.
    orders = {
        (node, end): sorted(edges, key=lambda edge: heights[edge][-2 if end else 1])
        for (node, end), edges in sides.items()
    }
    for (_, end), edges in orders.items():
        for place, edge in enumerate(edges):
            heights[edge][end] += _PORT_SPACING * (place - (len(edges) - 1) / 2)


# Room between edges, so that each can be followed from end to end


def spread(wished: Sequence[float], room: Sequence[float]) -> list[float]:
    """The heights nearest to the ascending ones wished for that leave each item its room.

    An item needs its room above and below. With those offsets taken off, the heights only have to
    ascend. So the least squares are an isotonic regression, found by pooling adjacent violators.
    """
    offsets = [0.0, *accumulate(above + below for above, below in pairwise(room))]
    # Items that crowd each other form a bundle, which moves as one: (items, sum of wished tops).
    bundles: list[tuple[int, float]] = []
    for height, offset in zip(wished, offsets, strict=True):
        count, total = 1, height - offset
        while bundles and bundles[-1][1] / bundles[-1][0] > total / count:
            more, their_total = bundles.pop()
            count, total = count + more, total + their_total
        bundles.append((count, total))
    # Nothing may reach above the top of the page.
    tops = (max(total / count, room[0]) for count, total in bundles for _ in range(count))
    return [top + offset for top, offset in zip(tops, offsets, strict=True)]


def width_to_climb(climbs: Sequence[tuple[float, float]]) -> float:
    """The width that S-curves between these pairs of heights need.

    The steeper two curves run side by side, the less of the height between them shows as a gap.
    """
    starts, ends = np.array(climbs).T
    rises = ends - starts
    width = 8 * np.sqrt(np.abs(rises).max())
    for t in _ALONG_A_CURVE:
        # These are the cubic Bézier curves of `svg.py`, with both control points half way across.
        heights = starts + rises * t * t * (3 - 2 * t)
        slopes = np.abs(rises) * 6 * t * (1 - t) / (1.5 - 3 * t * (1 - t))  # at a width of 1
        order = heights.argsort()
        for skip in 1, 2, 3:  # a crossing curve may lie between the two
            upper, lower = order[:-skip], order[skip:]
            beside = (starts[upper] < starts[lower]) & (ends[upper] < ends[lower])
            upper, lower = upper[beside], lower[beside]
            # At a slope s, a height h between two curves shows as a gap of h / sqrt(1 + s^2).
            steepest = np.sqrt(((heights[lower] - heights[upper]) / _CLEARANCE) ** 2 - 1)
            width = (np.maximum(slopes[upper], slopes[lower]) / steepest).max(initial=width)
    return float(width)


# The text in boxes and tags


def text_width(text: str) -> float:
    """The width of a text: a generous guess, since the viewer chooses the font."""
    return FONT_SIZE * sum(map(_character_width, text))


def tag_width(text: str) -> int:
    return math.ceil(text_width(text) * TAG_FONT_SIZE / FONT_SIZE) + 6


def _character_width(character: str) -> float:
    if character in "MWmw@%←→↔—" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.74 if character.isupper() else 0.35 if character in " .,:;·'ijlft" else 0.63


def printable(text: str) -> str:
    """The text with control characters, which XML cannot hold, spelled as escapes."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def shortened(label: str) -> str:
    text = printable(label)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
