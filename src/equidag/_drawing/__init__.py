"""Pictures of partially directed graphs, as SVG."""

from __future__ import annotations

import os
from importlib.util import find_spec
from pathlib import Path

from equidag._diagnosis import diagnose
from equidag._drawing.geometry import arrange
from equidag._drawing.svg import render
from equidag._equivalence import EquivalenceClass, as_class
from equidag._errors import InputError, LimitError
from equidag._formats.atomic import atomic_write
from equidag._graph import Graph
from equidag._inputs import as_graph

#: The most nodes, and the most edges, in a picture.
MAX_DRAWN = 2_000
#: The same for the picture that a notebook shows without being asked.
MAX_SHOWN = 200


class Svg(str):
    """The text of an SVG file, which a notebook displays as the picture."""

    __slots__ = ()

    def _repr_svg_(self) -> str:
        return str(self)


def draw(
    x: object, path: str | os.PathLike[str] | None = None, *, probabilities: bool = False
) -> Svg:
    """Draw a graph in layers from left to right, and return the SVG text.

    Arcs are black arrows and undirected edges blue lines. If no DAG agrees with the graph, the
    nodes and edges at fault are red and a caption says why. With `probabilities`, each edge that
    the class leaves undirected is shaded and marked with the share of its likelier direction.
    The picture is also written to `path`, if one is given.

    >>> draw([("a", "b"), ("b", "c"), ("c", "b")]).startswith("<svg")
    True
    """
    if path is not None and Path(path).suffix.lower() not in ("", ".svg"):
        raise InputError(f"{path}: pictures are SVG, so the file's name should end in .svg")
    if not _can_lay_out():
        raise InputError(
            "drawing needs the fast-sugiyama package, which equidag's 'draw' extra installs: "
            "pip install fast-sugiyama"
        )
    graph = x.graph if isinstance(x, EquivalenceClass) else as_graph(x)
    if _extent(graph) > MAX_DRAWN:
        raise LimitError(
            f"a picture holds at most {MAX_DRAWN:,} nodes and {MAX_DRAWN:,} edges, and this graph "
            f"has {len(graph.nodes):,} and {sum(map(len, graph._index_edges())):,}"
        )
    if probabilities:
        mec = as_class(x if isinstance(x, EquivalenceClass) else graph)
        text = render(mec.graph, arrange(mec.graph), shares=mec.edge_probabilities())
    else:
        text = render(graph, arrange(graph), problems=diagnose(graph).problems)
    if path is not None:
        with atomic_write(path) as file:
            file.write(text.encode())
    return Svg(text)


def notebook_svg(graph: Graph) -> str | None:
    """The picture for a notebook, or None to have it print the graph as text."""
    if _extent(graph) > MAX_SHOWN or not _can_lay_out():
        return None
    return str(draw(graph))


def _can_lay_out() -> bool:
    return find_spec("fast_sugiyama") is not None


def _extent(graph: Graph) -> int:
    return max(len(graph.nodes), sum(map(len, graph._index_edges())))
