"""Drawing a graph or a class."""

from __future__ import annotations

import os
from pathlib import Path

from equidag._api.pools.pool import Pool
from equidag._api.repair import Repair, highlight_of
from equidag._base.errors import InputError
from equidag._drawing.picture import check_drawable, picture
from equidag._drawing.svg import Shares
from equidag._equivalence import EquivalenceClass
from equidag._graph import wrap
from equidag._inputs import structure_of
from equidag._io.shared.atomic import atomic_write
from equidag._structure.structure import Structure
from equidag._weighted import Weighted


class Svg(str):
    """The text of an SVG file, which a notebook displays as the picture."""

    __slots__ = ()

    def _repr_svg_(self) -> str:
        return str(self)


def draw(
    x: object, path: str | os.PathLike[str] | None = None, *, probabilities: bool = False
) -> Svg:
    """Draw a graph in layers from left to right.

    Arcs are black arrows and undirected edges blue lines. If no DAG agrees with the graph, the
    nodes and edges at fault are red and a caption says why. For a `Repair`, what has changed is
    orange. For a `Pool`, each edge of any run is tagged with its support and likelier direction.

    Parameters
    ----------
    x : graph, EquivalenceClass, Weighted, Pool or Repair
        What to draw.
    path : path, optional
        A file to write the picture to.
    probabilities : bool, default False
        Shade each edge that the class leaves undirected, and tag it with the share of its
        likelier direction; for a `Weighted`, with its probability.

    Returns
    -------
    str
        The SVG text, which a notebook displays as the picture.

    Raises
    ------
    InputError
        If `path` names another format than SVG, or the extra ``draw`` is missing.
    LimitError
        If the graph is too large or too dense.
    NoExtensionError
        With `probabilities`, if no DAG agrees with the graph.

    Examples
    --------
    >>> draw([("a", "b"), ("b", "c"), ("c", "b")]).startswith("<svg")
    True
    """
    if path is not None and Path(path).suffix.lower() not in ("", ".svg"):
        raise InputError(f"{path}: pictures are SVG, so the file's name should end in .svg")
    text = _of_pool(x) if isinstance(x, Pool) else _of_graph(x, probabilities)
    if path is not None:
        with atomic_write(path) as file:
            file.write(text.encode())
    return Svg(text)


def _of_graph(x: object, probabilities: bool) -> str:
    graph = structure_of(x.graph if isinstance(x, Weighted) else x)
    check_drawable(graph)
    highlight = highlight_of(x) if isinstance(x, Repair) else None
    if not probabilities:
        return picture(graph, highlight=highlight)
    mec = x if isinstance(x, EquivalenceClass | Weighted) else EquivalenceClass(wrap(graph))
    shares = Shares(mec.edge_probabilities(), isinstance(mec, Weighted))
    return picture(structure_of(mec.graph), shares, highlight)


def _of_pool(pool: Pool) -> str:
    """An edge is an arc if all DAGs that have it agree on its direction."""
    shares = pool.edge_probabilities()
    graph = Structure.from_arcs(shares, pool.nodes)
    check_drawable(graph)
    return picture(graph, Shares(shares, are_pooled=True))
