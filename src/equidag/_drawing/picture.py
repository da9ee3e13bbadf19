"""From a graph to its picture, within the limits of the layout."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Hashable, Iterator, Mapping, Sequence
from importlib.util import find_spec
from itertools import compress
from typing import NamedTuple

import numpy as np

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError, LimitError, Pair
from equidag._base.wording import counted
from equidag._drawing.highlight import Highlight, faults_of
from equidag._drawing.layout import Edge, arrange, lay_out, shortened, tag_width
from equidag._drawing.lines import EdgeLine, Shares, lines_of, percent
from equidag._drawing.svg import Caption, Node, render
from equidag._structure.structure import Structure

#: The most nodes, and the most edges, in a picture.
MAX_DRAWN = 2_000
#: The same for the picture that a notebook shows without being asked.
MAX_SHOWN = 200
NO_SHARES = Shares()
#: By default, a pool's picture has the edges that more than this share of the runs have:
#: those of its consensus.
DEFAULT_SUPPORT = 0.5


class Excerpt(NamedTuple):
    """Some nodes of a graph, with the edges between them."""

    graph: Structure
    #: Those of them that have other edges too.
    cut: frozenset[Hashable] = frozenset()
    left_out: int = 0


def supported(
    nodes: Sequence[Hashable], by_arc: Mapping[Pair, float], support: float = DEFAULT_SUPPORT
) -> tuple[Structure, Shares]:
    """The edges of a pool that more than `support` of the weight has, and their shares.

    An edge is an arc if all DAGs that have it agree on its direction.
    """
    kept, hidden = {}, set()
    for (a, b), share in by_arc.items():
        # Rounded, or 3 runs of 10 might be more than 0.3. Only 0 is exact, and keeps all.
        if not support or round(share + by_arc.get((b, a), 0), 9) > support:
            kept[a, b] = share
        else:
            hidden.add(frozenset((a, b)))
    return Structure.from_arcs([*kept], nodes), Shares(
        "pooled", kept, hidden=hidden, support=support
    )


def excerpt(graph: Structure, centre: Sequence[int], radius: int) -> Excerpt:
    """The vertices at most so many edges from the centre, along any marks."""
    arcs, edges = graph.index_edges()
    ends, is_shown = np.concatenate([arcs, edges]), np.zeros(len(graph.labels), bool)
    is_shown[list(centre)] = True
    # The last round only finds the edges that leave the excerpt, whose nodes are marked as cut.
    for step in range(radius + 1):
        leaving = ends[is_shown[ends].sum(axis=1) == 1]
        if step == radius or not len(leaving) or is_shown.sum() > MAX_DRAWN:
            break
        is_shown[leaving] = True
    labels, place = [*compress(graph.labels, is_shown)], is_shown.cumsum() - 1
    kept = (place[some[is_shown[some].all(axis=1)]] for some in (arcs, edges))
    cut = frozenset(graph.labels[at] for at in np.unique(leaving[is_shown[leaving]]))
    part = Structure.from_indices(labels, next(kept), next(kept))
    check_drawable(part)
    return Excerpt(part, cut, len(is_shown) - len(labels))


def picture(
    shown: Excerpt, highlight: Highlight, shares: Shares = NO_SHARES, caption: bool = True
) -> str:
    """The SVG of an excerpt: its lines, their layout, and with `caption` the words below."""
    graph = shown.graph
    lines = list(lines_of(graph, highlight.edges, shares))
    nodes = [
        Node(str(label), highlight.nodes.get(label, ""), label in shown.cut)
        for label in graph.nodes
    ]
    texts = [
        shortened(str(label))
        + (f" · {percent(shares.by_node[label])}" if label in shares.by_node else "")
        for label in graph.nodes
    ]
    arcs = [line.ends for line in lines if line.mark == "->"]
    others = [line.ends for line in lines if line.mark != "->"]
    # The runs of a pool need not agree, so its layers follow the likelier directions.
    if shares.kind == "pooled":
        arcs, others = _leaning(graph, shares), []
    tags = {line.ends: tag_width(line.tag()) if line.figures else 0 for line in lines}
    page = arrange(lay_out(len(nodes), arcs, others), texts, tags)
    captions = [*_captions(shown, highlight, shares, nodes, lines)] if caption else []
    return render(page, nodes, lines, captions)


def _captions(
    shown: Excerpt, highlight: Highlight, shares: Shares, nodes: list[Node], lines: list[EdgeLine]
) -> Iterator[Caption]:
    """The paragraphs below a picture, then a key to those styles that it uses."""
    is_fault = "witness" in highlight.nodes.values()
    yield from (Caption(text, "witness" * is_fault) for text in highlight.captions)
    if shares.by_arc or shares.by_node:
        yield Caption(shares.legend)
    if hidden := sum(all(end in shown.graph.positions for end in edge) for edge in shares.hidden):
        share = f"{100 * shares.support:g}%"
        yield Caption(f"Hidden: {counted(hidden, 'edge')} with a support of {share} or less.")
    if shown.left_out:
        yield Caption(f"Shown are {len(nodes):,} of {len(nodes) + shown.left_out:,} nodes.")
    for sample, key, used in [
        ("node", highlight.node_key, {node.style for node in nodes}),
        ("edge", highlight.edge_key, {line.kind.rpartition(" ")[2] for line in lines}),
    ]:
        yield from (Caption(text, style, sample) for style, text in key.items() if style in used)
    if shown.cut:
        yield Caption("has edges that are not shown", sample="node")


def _leaning(graph: Structure, shares: Shares) -> list[Edge]:
    """Each edge in its likelier direction, unless that would close a cycle with likelier ones."""
    # For each vertex, the bits of all that it reaches along the arcs chosen so far.
    below, chosen = [1 << vertex for vertex in range(len(graph.nodes))], dict[Edge, None]()
    arcs = (arc for arc in shares.by_arc if all(end in graph.positions for end in arc))
    for arc in sorted(arcs, key=lambda arc: -shares.by_arc[arc]):
        tail, head = map(graph.position, arc)
        if below[head] >> tail & 1:
            tail, head = head, tail
        chosen[tail, head] = None
        below = [bits | below[head] if bits >> tail & 1 else bits for bits in below]
    return list(chosen)


def check_drawable(graph: Structure) -> None:
    """Refuse if the layout library is missing, or the graph has too many nodes or edges."""
    if not _can_lay_out():
        raise InputError(
            "drawing needs the fast-sugiyama package, which equidag's 'draw' extra installs: "
            "pip install fast-sugiyama"
        )
    if _extent(graph) > MAX_DRAWN:
        raise LimitError(
            Message(
                f"a picture holds at most {MAX_DRAWN:,} nodes and {MAX_DRAWN:,} edges, and this "
                f"one would have at least {len(graph.labels):,} and "
                f"{sum(map(len, graph.index_edges())):,}. Choose fewer with ",
                Advice("nodes"),
            )
        )


def notebook_svg(
    graph: Structure, highlight: Highlight | None = None, shares: Shares = NO_SHARES
) -> str | None:
    """The picture for a notebook, or None to have it print the graph as text."""
    if _extent(graph) > MAX_SHOWN or not _can_lay_out():
        return None
    return picture(Excerpt(graph), highlight or faults_of(graph), shares)


def notebook_image(graph: Structure, highlight: Highlight, shares: Shares = NO_SHARES) -> str:
    """`notebook_svg` for use within HTML, where viewers strip an inline SVG. It may be empty."""
    svg = notebook_svg(graph, highlight, shares)
    source = svg and f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
    return f'<img alt="the graph" style="max-width: 100%" src="{source}"/>' if source else ""


def notebook_pool(nodes: Sequence[Hashable], by_arc: Mapping[Pair, float]) -> str:
    """`notebook_image` of a pool with these shares of its arcs."""
    graph, shares = supported(nodes, by_arc)
    return notebook_image(graph, Highlight(), shares)


def _can_lay_out() -> bool:
    return find_spec("fast_sugiyama") is not None


def _extent(graph: Structure) -> int:
    return max(len(graph.labels), sum(map(len, graph.index_edges())))
