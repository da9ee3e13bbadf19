"""Write a page as SVG. It has no ids and no style sheet, so pictures can share an HTML page."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Mapping
from html import escape
from typing import NamedTuple

from equidag._base.errors import Pair
from equidag._drawing.geometry import (
    BOX_HEIGHT,
    FONT_SIZE,
    Box,
    Page,
    Point,
    printable,
    text_width,
)
from equidag._drawing.highlight import Highlight
from equidag._drawing.tags import TAG_HEIGHT, TAG_WIDTH, WIDE_TAG_WIDTH
from equidag._structure.structure import Structure

_INK, _PAPER, _BLUE, _RED = "#24292f", "#f6f8fa", "#1f6fd0", "#cf222e"
#: For each kind of highlight: its lines, and the inside of its nodes.
_STROKES = {"witness": _RED, "changed": "#d96c00"}
_FILLS = {"witness": "#ffebe9", "changed": "#fff1dc"}
#: The colours of an edge that points either way equally often, and of one that is nearly certain.
_EVEN, _CERTAIN = (0xA6, 0xCB, 0xF5), (0x08, 0x30, 0x7B)
_MARGIN = 16
_LINE_HEIGHT = 18
_ARROW_LENGTH = 9
_SHARES_CAPTION = "Share of the DAGs with the likelier direction"
_WEIGHTS_CAPTION = "Probability of the likelier direction"
_POOL_CAPTION = (
    "First figure: share of the runs with the edge, dashed if half or less. "
    "Second: share of the likelier direction among them."
)


class Shares(NamedTuple):
    """How often each undirected edge points each way: among the members, or under weights."""

    by_arc: Mapping[Pair, float]
    are_weighted: bool = False
    #: Then arcs have shares too, and the two directions of an edge add up to its support.
    are_pooled: bool = False

    @property
    def tag_width(self) -> int:
        return WIDE_TAG_WIDTH if self.are_pooled else TAG_WIDTH

    @property
    def legend(self) -> str:
        if self.are_pooled:
            return _POOL_CAPTION
        return _WEIGHTS_CAPTION if self.are_weighted else _SHARES_CAPTION


def render(graph: Structure, page: Page, highlight: Highlight, shares: Shares) -> str:
    body = [*_edges(graph, page, highlight, shares)]
    for i, label in enumerate(graph.nodes):
        body.append(_node(page.boxes[i], str(label), highlight.kind * (label in highlight.nodes)))

    captions = [*highlight.captions, *[shares.legend] * bool(shares.by_arc)]
    colour = _RED if highlight.kind == "witness" and highlight.captions else _INK
    columns = max(48, int(page.width / text_width("n")))
    lines = [line for caption in captions for line in textwrap.wrap(caption, columns, max_lines=12)]
    for row, line in enumerate(lines):
        body.append(
            f'<text class="caption" y="{page.height + _LINE_HEIGHT * (row + 1.5):.1f}" '
            f'fill="{colour}">{_text(line)}</text>'
        )

    width = math.ceil(max([page.width, *map(text_width, lines)])) + 2 * _MARGIN
    height = math.ceil(page.height + (len(lines) + 0.5) * _LINE_HEIGHT * bool(lines)) + 2 * _MARGIN
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" '
            f'font-size="{FONT_SIZE}">',
            f'<rect width="{width}" height="{height}" fill="#fff"/>',
            f'<g transform="translate({_MARGIN} {_MARGIN})">',
            *body,
            "</g>\n</svg>\n",
        ]
    )


def _text(text: str) -> str:
    return escape(printable(text), quote=False)


def _node(box: Box, label: str, kind: str) -> str:
    fill, stroke = (_FILLS[kind], _STROKES[kind]) if kind else (_PAPER, _INK)
    return (
        f'<g class="{f"node {kind}".strip()}"><title>{_text(label)}</title>'
        f'<rect x="{box.x:.1f}" y="{box.y - BOX_HEIGHT / 2:.1f}" width="{box.width:.1f}" '
        f'height="{BOX_HEIGHT}" rx="5" fill="{fill}" stroke="{stroke}"/>'
        f'<text x="{box.x + box.width / 2:.1f}" y="{box.y + 0.35 * FONT_SIZE:.1f}" '
        f'text-anchor="middle" fill="{_INK}">{_text(box.text)}</text></g>'
    )


def _edges(graph: Structure, page: Page, highlight: Highlight, shares: Shares) -> Iterator[str]:
    labels = graph.nodes
    tags = {}
    for is_arc, edges in zip((True, False), graph.index_edges(), strict=True):
        for i, j in edges.tolist():
            a, b, route = labels[i], labels[j], page.routes[i, j]
            kind, colour, width = ("arc", _INK, 1.2) if is_arc else ("undirected", _BLUE, 2.2)
            title = f"{a} {'->' if is_arc else '--'} {b}"
            forth, back = shares.by_arc.get((a, b), 0), shares.by_arc.get((b, a), 0)
            support, figures, style = round(forth + back, 9) if shares.are_pooled else 1, [], ""
            if shares.are_pooled:
                figures.append("100%" if support == 1 else _percent(support))
                title += f": in {figures[0]} of the runs"
                dashes = ' stroke-dasharray="5 3"' if support <= 0.5 else ""
                style = f' opacity="{0.3 + 0.7 * support:.2f}"{dashes}'
            if not is_arc and (a, b) in shares.by_arc:
                if forth < back:
                    a, b, route = b, a, route[::-1]
                share = max(forth, back) / (forth + back if shares.are_pooled else 1)
                colour = _shade(share)
                title += f": {a} -> {b} in {_percent(share)}"
                figures.append(_tag(share, rightward=route[0] < route[-1]))
            if figures:
                tags[i, j] = " · ".join(figures)
            if (remark := highlight.edges.get(frozenset((a, b)))) is not None:
                kind, colour, width = f"{kind} {highlight.kind}", _STROKES[highlight.kind], 2.6
                title += remark
            yield (
                f'<g class="{kind}"{style}><title>{_text(title)}</title>'
                f"{_line(route, is_arc, colour, width)}</g>"
            )
    for edge, tag in tags.items():
        (x, y), width = page.tags[edge], WIDE_TAG_WIDTH if "·" in tag else TAG_WIDTH
        yield (
            f'<g class="share"><rect x="{x - width / 2:.1f}" y="{y - TAG_HEIGHT / 2:.1f}" '
            f'width="{width}" height="{TAG_HEIGHT}" rx="7" fill="#fff" fill-opacity="0.9"/>'
            f'<text x="{x:.1f}" y="{y + 3.5:.1f}" font-size="10" text-anchor="middle" '
            f'fill="{_shade(1)}">{_text(tag)}</text></g>'
        )


def _line(route: list[Point], arrow: bool, colour: str, width: float) -> str:
    """Curves across the gaps and straight lines through the columns, level at every joint."""
    head = ""
    if arrow:
        x, y = route[-1]
        base = x - math.copysign(_ARROW_LENGTH, x - route[-2][0])
        route = [*route[:-1], (base, y)]
        corners = f"{x:.1f},{y:.1f} {base:.1f},{y - 4:.1f} {base:.1f},{y + 4:.1f}"
        head = f'<polygon points="{corners}" fill="{colour}"/>'
    steps = []
    for (x, y), (to_x, to_y) in zip(route[::2], route[1::2], strict=True):
        middle = (x + to_x) / 2
        steps.append(
            f"{x:.1f},{y:.1f} C{middle:.1f},{y:.1f} {middle:.1f},{to_y:.1f} {to_x:.1f},{to_y:.1f}"
        )
    path = "M" + " L".join(steps)
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>{head}'


def _shade(share: float) -> str:
    mix = 2 * share - 1
    channels = (round(a + mix * (b - a)) for a, b in zip(_EVEN, _CERTAIN, strict=True))
    return f"#{bytes(channels).hex()}"


def _percent(share: float) -> str:
    # An undirected edge points both ways in some members, so it is never rounded up to certain.
    return ">99%" if share > 0.99 else "<1%" if share < 0.01 else f"{share:.0%}"


def _tag(share: float, rightward: bool) -> str:
    text = _percent(share)
    return text if text == "50%" else f"{text}→" if rightward else f"←{text}"
