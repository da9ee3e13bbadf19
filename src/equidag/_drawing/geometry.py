"""From layers to boxes and lines on a page.

Layers run from left to right because the layout library knows one size of node: labels differ in
width but not in height, and a column can be as wide as its longest label.
"""

from __future__ import annotations

import math
import unicodedata
from bisect import bisect
from collections import defaultdict
from collections.abc import Set
from itertools import pairwise
from typing import NamedTuple

from equidag._drawing.layers import Component, Edge, lay_out
from equidag._drawing.tags import LANE_MARGIN, TAG_HEIGHT, lane_heights
from equidag._structure.structure import Structure

Point = tuple[float, float]

FONT_SIZE = 13
BOX_HEIGHT = 34
_LONGEST_LABEL = 48
_PADDING = 10
_PORT_SPACING = 10
_COLUMN_GAP = 80
_LEAD_IN = 26
_PART_GAP = 24
_PAGE_WIDTH = 640


class Box(NamedTuple):
    """A node, by the middle of its left side."""

    x: float
    y: float
    width: float
    text: str


class Page(NamedTuple):
    width: float
    height: float
    boxes: dict[int, Box]
    #: For each edge, from its first end to its second: where it leaves and enters each column
    #: and lane.
    routes: dict[Edge, list[Point]]
    #: The middle of the room that is kept for a tag.
    tags: dict[Edge, Point]


def arrange(
    graph: Structure, tagged: Set[Edge], tag_width: float, leaning: list[Edge] | None = None
) -> Page:
    """Place the connected parts of a graph in rows, like words on a page.

    Each edge in `tagged` has room for a tag. `leaning` has all edges, each in the
    direction in which it should run from left to right; by default the arcs decide.
    """
    directed, undirected = ([(a, b) for a, b in e.tolist()] for e in graph.index_edges())
    texts = [_shortened(str(label)) for label in graph.nodes]
    edges = {*directed, *undirected}
    layout = lay_out(len(texts), *((directed, undirected) if leaning is None else (leaning, [])))
    parts = [_part(part, texts, edges, tagged, tag_width + LANE_MARGIN) for part in layout]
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


def text_width(text: str) -> float:
    """A generous guess, since the viewer chooses the font."""
    return FONT_SIZE * sum(map(_character_width, text))


def _character_width(character: str) -> float:
    if character in "MWmw@%" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.74 if character.isupper() else 0.35 if character in " .,:;'ijlft" else 0.63


def printable(text: str) -> str:
    """The text with control characters, which XML cannot hold, spelled as escapes."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _shortened(label: str) -> str:
    text = printable(label)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def _part(
    part: Component, texts: list[str], edges: Set[Edge], tagged: Set[Edge], lane_width: float
) -> Page:
    # Opposite arcs share one line of the layout, and part at the boxes.
    heights = {
        edge: [y + BOX_HEIGHT / 2 for y in (part.spots[a].y, *bends, part.spots[b].y)]
        for (a, b), bends in sorted(part.bends.items())
        for edge in ((a, b), (b, a))
        if edge in edges
    }
    ends = {edge: sorted(edge, key=part.spots.__getitem__) for edge in heights}
    _spread_ends(heights, ends)

    layers = 1 + max(spot.layer for spot in part.spots.values())
    widths = [float(BOX_HEIGHT)] * layers
    for node, (layer, _) in part.spots.items():
        widths[layer] = max(widths[layer], text_width(texts[node]) + 2 * _PADDING)
    crossings: list[dict[Edge, tuple[float, float]]] = [{} for _ in range(layers - 1)]
    for edge, ys in heights.items():
        for layer, climb in enumerate(pairwise(ys), part.spots[ends[edge][0]].layer):
            crossings[layer][edge] = climb

    lefts = [0.0]
    routes: dict[Edge, list[Point]] = {edge: [] for edge in heights}
    tags: dict[Edge, Point] = {}
    for width, crossing in zip(widths, crossings, strict=False):
        left = lefts[-1] + width
        gap = _gap(
            crossing, {edge for edge in crossing if edge in tagged and edge not in tags}, lane_width
        )
        for edge, route in gap.routes.items():
            routes[edge] += [(left + x, y) for x, y in route]
        tags.update({edge: (left + x, y) for edge, (x, y) in gap.tags.items()})
        lefts.append(left + gap.width)

    boxes = {
        node: Box(lefts[layer], y + BOX_HEIGHT / 2, widths[layer], texts[node])
        for node, (layer, y) in part.spots.items()
    }
    for edge, route in routes.items():
        if edge[0] != ends[edge][0]:
            route.reverse()
    lowest = max([box.y for box in boxes.values()] + [y for r in routes.values() for _, y in r])
    return Page(lefts[-1] + widths[-1], lowest + BOX_HEIGHT / 2, boxes, routes, tags)


class _Gap(NamedTuple):
    width: float
    routes: dict[Edge, list[Point]]
    tags: dict[Edge, Point]


def _gap(crossing: dict[Edge, tuple[float, float]], tagged: Set[Edge], lane_width: float) -> _Gap:
    """The space between two columns, for edges that enter and leave it at these heights."""
    # Steep edges need a wider gap to be told apart.
    climb = max((abs(end - start) for start, end in crossing.values()), default=0)
    width = max(_COLUMN_GAP, 9 * math.sqrt(climb))
    if not tagged:
        return _Gap(width, {edge: [(0, a), (width, b)] for edge, (a, b) in crossing.items()}, {})
    # An edge passes the lane at the height of its less crowded end, and so bends only once.
    starts, ends = (sorted(side) for side in zip(*crossing.values(), strict=True))
    wished = {
        edge: a if abs(b - a) > TAG_HEIGHT and _crowd(starts, a) < _crowd(ends, b) else b
        for edge, (a, b) in crossing.items()
    }
    lane = lane_heights(wished, tagged)
    before, after = (
        max(_LEAD_IN, 8 * math.sqrt(max(abs(ys[side] - lane[e]) for e, ys in crossing.items())))
        for side in (0, 1)
    )
    width = before + lane_width + after
    routes = {
        edge: [(0, start), (before, lane[edge]), (before + lane_width, lane[edge]), (width, end)]
        for edge, (start, end) in crossing.items()
    }
    return _Gap(width, routes, {edge: (before + lane_width / 2, lane[edge]) for edge in tagged})


def _crowd(ascending: list[float], y: float) -> int:
    return bisect(ascending, y + 2 * TAG_HEIGHT) - bisect(ascending, y - 2 * TAG_HEIGHT)


def _spread_ends(heights: dict[Edge, list[float]], ends: dict[Edge, list[int]]) -> None:
    """Fan out the edges on one side of a box, so that each arrowhead has its own line."""
    sides = defaultdict(list)
    for edge, ys in heights.items():
        left, right = ends[edge]
        sides[left, 0].append((ys[1], edge))
        sides[right, -1].append((ys[-2], edge))
    for (_, end), arrivals in sides.items():
        step = min(_PORT_SPACING, (BOX_HEIGHT - 8) / max(1, len(arrivals) - 1))
        for i, (_, edge) in enumerate(sorted(arrivals)):
            heights[edge][end] += step * (i - (len(arrivals) - 1) / 2)
