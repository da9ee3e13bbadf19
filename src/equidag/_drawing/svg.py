"""A page as SVG, and that as the bytes of an SVG, PNG or PDF file.

The SVG has no ids and no style sheet, so pictures can share an HTML page. vl-convert makes the
other two formats from it.
"""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Iterator, Sequence
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

from equidag._base.errors import InputError, LimitError
from equidag._base.optional import require
from equidag._base.report import wrapped
from equidag._drawing.highlight import STYLES, Look
from equidag._drawing.layout import (
    FONT_SIZE,
    TAG_FONT_SIZE,
    TAG_HEIGHT,
    Box,
    Page,
    Point,
    printable,
    tag_width,
    text_width,
)
from equidag._drawing.lines import INK, MARKED_WIDTH, EdgeLine, shade

_PLAIN = Look(INK, "#f6f8fa")
_MARGIN = 16
_LINE_HEIGHT = 18
_SAMPLE_WIDTH = 22
#: A unit of the SVG is 1/96 inch, as in a browser, so a PNG has 288 dots per inch.
_PIXELS_PER_UNIT, _UNITS_PER_INCH = 3, 96
MAX_PIXELS = 50_000_000


class Node(NamedTuple):
    title: str
    style: str = ""
    #: Whether it has edges to nodes that are not shown.
    is_cut: bool = False


class Caption(NamedTuple):
    """A paragraph or, with a sample of a node or an edge, an entry of the key."""

    text: str
    style: str = ""
    sample: str = ""


# The picture, and the captions below it


def render(
    page: Page, nodes: Sequence[Node], lines: Sequence[EdgeLine], captions: Sequence[Caption]
) -> str:
    """The SVG of a page, with the captions below it and a margin all round."""
    # Later shapes cover earlier ones, so no line runs over a tag or a box.
    body = [_line(line, page.routes[line.ends]) for line in lines]
    body += [_tag(line, page) for line in lines if line.figures]
    body += [_node(node, page.boxes[vertex]) for vertex, node in enumerate(nodes)]
    right, bottom = page.width, page.height
    for text, corner in _below(page, captions):
        body.append(text)
        right, bottom = max(right, corner[0]), corner[1]
    width, height = (math.ceil(side) + 2 * _MARGIN for side in (right, bottom))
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


def _below(page: Page, captions: Sequence[Caption]) -> Iterator[tuple[str, Point]]:
    """Each line of text and each entry of the key, with its lower right corner."""
    columns = max(48, int(page.width / text_width("n")))
    x, y = 0.0, page.height + _LINE_HEIGHT / 2
    for text, style, sample in captions:
        if not sample:
            colour = STYLES[style].stroke if style else INK
            for row in wrapped(text, columns, most_lines=12).split("\n"):
                x, y = 0.0, y + _LINE_HEIGHT
                shape = f'<text class="caption" y="{y:.1f}" fill="{colour}">{_text(row)}</text>'
                yield shape, (text_width(row), y)
            continue
        width = _SAMPLE_WIDTH + 6 + text_width(text)
        # Entries of the key share a row for as long as they fit.
        if not x or x + width > columns * text_width("n"):
            x, y = 0.0, y + _LINE_HEIGHT + 2
        label = (
            f'<text x="{x + _SAMPLE_WIDTH + 6:.1f}" y="{y:.1f}" fill="{INK}">{_text(text)}</text>'
        )
        yield f'<g class="key">{_sample(sample, style, x, y)}{label}</g>', (x + width, y)
        x += width + 12


def _sample(shape: str, name: str, x: float, y: float) -> str:
    style = STYLES.get(name, _PLAIN)
    if shape == "node":
        return _box(x, y - 11, _SAMPLE_WIDTH, 13, style, is_cut=not name)
    return _path(f"M{x:.1f},{y - 4:.1f} h{_SAMPLE_WIDTH}", style.stroke, MARKED_WIDTH, style.dashed)


# Shapes


def _text(text: str) -> str:
    return escape(printable(text), quote=False)


def _dashes(dashed: bool) -> str:
    return ' stroke-dasharray="5 3"' * dashed


def _box(x: float, y: float, width: float, height: float, style: Look, is_cut: bool) -> str:
    return (
        f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:g}" rx="5" '
        f'fill="{style.fill}" stroke="{style.stroke}"{_dashes(is_cut)}/>'
    )


def _path(steps: str, colour: str, width: float, dashed: bool) -> str:
    return (
        f'<path d="{steps}" fill="none" stroke="{colour}" stroke-width="{width}"{_dashes(dashed)}/>'
    )


def _node(node: Node, box: Box) -> str:
    style = STYLES.get(node.style, _PLAIN)
    return (
        f'<g class="{f"node {node.style}".strip()}"><title>{_text(node.title)}</title>'
        f"{_box(box.x, box.y - box.height / 2, box.width, box.height, style, node.is_cut)}"
        f'<text x="{box.x + box.width / 2:.1f}" y="{box.y + 0.35 * FONT_SIZE:.1f}" '
        f'text-anchor="middle" fill="{INK}">{_text(box.text)}</text></g>'
    )


def _tag(line: EdgeLine, page: Page) -> str:
    route, (x, y) = page.routes[line.ends], page.tags[line.ends]
    text = line.tag(rightward=route[0] < route[-1])
    width = tag_width(text)
    return (
        f'<g class="share"><rect x="{x - width / 2:.1f}" y="{y - TAG_HEIGHT / 2:.1f}" '
        f'width="{width}" height="{TAG_HEIGHT}" rx="7" fill="#fff"/>'
        f'<text x="{x:.1f}" y="{y + 3.5:.1f}" font-size="{TAG_FONT_SIZE}" text-anchor="middle" '
        f'fill="{shade(1)}">{_text(text)}</text></g>'
    )


def _line(line: EdgeLine, route: list[Point]) -> str:
    """An edge as a path, with its arrowheads and its tooltip.

    It curves across the gaps and runs straight through the columns, level at every joint.
    """
    route, heads = route.copy(), ""
    for end, before, has_head in (-1, -2, ">" in line.mark), (0, 1, "<" in line.mark):
        if has_head:
            (x, y), (base, _) = route[end], route[before]
            # The line stops at the base of the head, or its width would blunt the tip.
            route[end] = base, y
            corners = f"{x:.1f},{y:.1f} {base:.1f},{y - 4:.1f} {base:.1f},{y + 4:.1f}"
            heads += f'<polygon points="{corners}" fill="{line.colour}"/>'
    steps = []
    for (x, y), (to_x, to_y) in zip(route[::2], route[1::2], strict=True):
        middle = (x + to_x) / 2
        steps.append(
            f"{x:.1f},{y:.1f} C{middle:.1f},{y:.1f} {middle:.1f},{to_y:.1f} {to_x:.1f},{to_y:.1f}"
        )
    path = _path("M" + " L".join(steps), line.colour, line.width, line.dashed)
    return f'<g class="{line.kind}"><title>{_text(line.title)}</title>{path}{heads}</g>'


# Files


def encoder(path: str | os.PathLike[str]) -> Callable[[str], bytes]:
    """The function from SVG to the bytes of a file, in the format that its extension names.

    It is asked for before the drawing begins, so that a refusal comes at once.
    """
    extension = Path(path).suffix.lower()
    if extension in ("", ".svg"):
        return str.encode
    if extension not in (".png", ".pdf"):
        raise InputError(f"{path}: the name of a picture should end in .svg, .png or .pdf")
    library = require("vl_convert", "vl-convert-python")
    if extension == ".pdf":
        return lambda svg: bytes(library.svg_to_pdf(svg))
    return lambda svg: _png(svg, library)


def _png(svg: str, library: Any) -> bytes:
    width, height = map(int, re.findall(r'viewBox="0 0 (\d+) (\d+)"', svg)[0])
    # A large picture gets fewer dots per inch, but no less than a pixel for each unit.
    zoom = min(_PIXELS_PER_UNIT, math.sqrt(MAX_PIXELS / (width * height)))
    if zoom < 1:
        raise LimitError(
            f"as a PNG this picture needs {width:,} by {height:,} pixels, and the limit is "
            f"{MAX_PIXELS:,} in all; write it as .pdf or .svg, or show fewer nodes"
        )
    # The library takes a unit for a point, of which an inch has 72.
    return bytes(library.svg_to_png(svg, scale=72 / _UNITS_PER_INCH, ppi=zoom * _UNITS_PER_INCH))
