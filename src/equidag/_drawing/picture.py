"""From a graph to its picture, within the limits of the layout."""

from __future__ import annotations

from importlib.util import find_spec

from equidag._base.errors import InputError, LimitError
from equidag._drawing.geometry import arrange
from equidag._drawing.highlight import Highlight
from equidag._drawing.layers import Edge
from equidag._drawing.svg import Shares, render
from equidag._orientation.diagnosis import diagnosis_of
from equidag._structure.structure import Structure

#: The most nodes, and the most edges, in a picture.
MAX_DRAWN = 2_000
#: The same for the picture that a notebook shows without being asked.
MAX_SHOWN = 200


def picture(
    graph: Structure,
    shares: Shares | None = None,
    highlight: Highlight | None = None,
) -> str:
    """The graph with the shares of its undirected edges; by default its faults are highlighted."""
    shares = shares or Shares({})
    if highlight is None:
        highlight = Highlight.of_problems(() if shares.by_arc else diagnosis_of(graph).problems)
    arcs, edges = (set(map(tuple, ends.tolist())) for ends in graph.index_edges())
    tagged = arcs | edges if shares.are_pooled else edges if shares.by_arc else set()
    leaning = _leaning(graph, shares) if shares.are_pooled else None
    return render(graph, arrange(graph, tagged, shares.tag_width, leaning), highlight, shares)


def _leaning(graph: Structure, shares: Shares) -> list[Edge]:
    """Each edge in its likelier direction, unless that would close a cycle with likelier ones."""
    below, chosen = [1 << vertex for vertex in range(len(graph.nodes))], dict[Edge, None]()
    for arc in sorted(shares.by_arc, key=lambda arc: -shares.by_arc[arc]):
        tail, head = map(graph.position, arc)
        if below[head] >> tail & 1:
            tail, head = head, tail
        chosen[tail, head] = None
        below = [bits | below[head] if bits >> tail & 1 else bits for bits in below]
    return list(chosen)


def check_drawable(graph: Structure) -> None:
    if not _can_lay_out():
        raise InputError(
            "drawing needs the fast-sugiyama package, which equidag's 'draw' extra installs: "
            "pip install fast-sugiyama"
        )
    if _extent(graph) > MAX_DRAWN:
        raise LimitError(
            f"a picture holds at most {MAX_DRAWN:,} nodes and {MAX_DRAWN:,} edges, and this graph "
            f"has {len(graph.nodes):,} and {sum(map(len, graph.index_edges())):,}"
        )


def notebook_svg(graph: Structure, highlight: Highlight | None = None) -> str | None:
    """The picture for a notebook, or None to have it print the graph as text."""
    if _extent(graph) > MAX_SHOWN or not _can_lay_out():
        return None
    return picture(graph, highlight=highlight)


def _can_lay_out() -> bool:
    return find_spec("fast_sugiyama") is not None


def _extent(graph: Structure) -> int:
    return max(len(graph.nodes), sum(map(len, graph.index_edges())))
