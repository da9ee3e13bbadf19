"""Drawing a graph, a class or a result."""

from __future__ import annotations

import os
from collections.abc import Collection, Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

from equidag._api.compare import EdgeComparison
from equidag._api.pool import Pool
from equidag._base.advice import Advice, Message
from equidag._base.arguments import whole_number
from equidag._base.errors import PLAIN, InputError, Pair, warn
from equidag._base.wording import brief, counted, listing
from equidag._drawing.highlight import Highlight, faults_of
from equidag._drawing.lines import Shares
from equidag._drawing.picture import (
    DEFAULT_SUPPORT,
    Excerpt,
    check_drawable,
    excerpt,
    picture,
    supported,
)
from equidag._drawing.svg import encoder
from equidag._equivalence import EquivalenceClass
from equidag._graph import wrap
from equidag._inputs import structure_of
from equidag._io.shared.source import atomic_write
from equidag._statistics.columns import number_of
from equidag._structure.structure import Structure
from equidag._weighted import Weighted


class Svg(str):
    """The text of an SVG file, which a notebook displays as the picture."""

    __slots__ = ()

    def _repr_svg_(self) -> str:
        return str(self)


def draw(
    x: object,
    path: str | os.PathLike[str] | None = None,
    *,
    probabilities: bool | Mapping[Any, Any] = False,
    nodes: Iterable[Hashable] | None = None,
    radius: int | None = None,
    support: float | None = None,
    caption: bool = True,
) -> Svg:
    """Draw a graph, or a result on its graph, in layers from left to right.

    Arcs are black arrows and undirected edges blue lines. If no DAG agrees with the graph, the
    nodes and edges at fault are red, ``<->`` among them. A caption says what other colours mean.

    Two edges touch only where they cross. From some 50 nodes on they may do so at a narrow angle.

    Parameters
    ----------
    x : graph, EquivalenceClass, Weighted, Pool, Repair, Adjustment or EdgeComparison
        What to draw. The edges of a `Pool` have their support, which sets their width, and their
        likelier direction; they are arrows if all DAGs agree. A `Repair` marks the edges that
        changed and the nodes that gained or lost a v-structure. An `Adjustment` marks the
        treatment, the outcome, the unobserved nodes, and those in the set of every case or of
        some. An `EdgeComparison` marks the missing, extra and changed edges.
    path : path, optional
        A file to write the picture to: .svg or, with the extra ``images``, .png or .pdf. An SVG
        shows more on pointing, such as a label that was cut at 48 characters. A PDF has its font
        embedded, and a PNG 288 dots per inch, or fewer to stay within 50 million pixels. Scripts
        other than Latin, Greek and Cyrillic need a font on your system for these two.
    probabilities : bool or dict, default False
        Shade each edge that the class leaves undirected, and tag it with the share of its
        likelier direction; for a `Weighted`, with its probability. A dict from arcs (a, b), or
        from nodes, to numbers from 0 to 1 has those drawn instead. If the two directions of an
        edge add up to 1, only the likelier is shown; one that is left out is not inferred.
    nodes : iterable of nodes, optional
        Show only these. Shares and faults are still those of the whole graph.
    radius : int, optional
        Also show the nodes up to so many edges away from `nodes` or, without those, from what
        the picture marks.
    support : float, default 0.5
        For a `Pool`, draw the edges that more than this share of the runs have; 0 draws all. The
        caption says how many are hidden.
    caption : bool, default True
        If false, there is no text and no key below the graph.

    Returns
    -------
    str
        The SVG text, which a notebook displays as the picture.

    Raises
    ------
    InputError
        For an unknown node or extension, a number that is no probability, or a missing extra.
    LimitError
        If the part that is shown is too large or too dense.
    NoExtensionError
        With ``probabilities=True``, if no DAG agrees with the graph.

    Warns
    -----
    EquidagWarning
        If `probabilities` has pairs that are no edge.

    Examples
    --------
    >>> draw([("a", "b"), ("b", "c"), ("c", "b")]).startswith("<svg")
    True
    """
    encoded = str.encode if path is None else encoder(path)
    is_given = isinstance(probabilities, Collection) and not isinstance(probabilities, str)
    subject, highlight = _scene(x)
    shares = Shares()
    if isinstance(subject, Pool):
        graph, shares = _pooled(subject, support, is_given)
        highlight = highlight or Highlight()
    elif support is not None:
        raise InputError(Message(Advice("support"), " applies only to a pool"))
    else:
        graph = structure_of(
            subject.graph if isinstance(subject, Weighted) else subject, None, "conflict"
        )
    is_whole = nodes is None and radius is None
    if is_whole:  # before the class is prepared or the graph diagnosed
        check_drawable(graph)
    wants_shares = not is_given and probabilities and shares.kind != "pooled"
    if wants_shares:
        if isinstance(x, EdgeComparison):
            raise InputError("a comparison has no probabilities of its own; pass a dict of them")
        if not isinstance(subject, EquivalenceClass | Weighted):
            subject = EquivalenceClass(wrap(graph))
        graph = structure_of(subject.graph)
    highlight = highlight or faults_of(graph)
    shown = Excerpt(graph) if is_whole else _excerpt(graph, nodes, radius, highlight)
    if is_given:
        with PLAIN.concerning("probabilities"):
            shares = _given(probabilities, graph, shares)
    elif wants_shares:
        kind: Any = "weighted" if isinstance(subject, Weighted) else "counted"
        shares = Shares(kind, subject.edge_probabilities())
    text = picture(shown, highlight, shares, caption)
    if path is not None:
        content = encoded(text)
        with atomic_write(path) as file:
            file.write(content)
    return Svg(text)


def _scene(x: object) -> tuple[Any, Highlight | None]:
    """The graph or the DAGs behind a result, and what the result marks on them."""
    return x._scene_() if hasattr(x, "_scene_") else (x, None)


def _pooled(pool: Pool, support: Any, has_own_numbers: bool) -> tuple[Structure, Shares]:
    """The edges to draw. The user's own numbers may be for any edge, so by default all stay."""
    if support is None:
        support = 0 if has_own_numbers else DEFAULT_SUPPORT
    if not (isinstance(support, Real) and 0 <= number_of(support) < 1):
        problem = f" must be a share of 0 or more and below 1, not {brief(support)}"
        raise InputError(Message(Advice("support"), problem))
    return supported(pool.nodes, pool.edge_probabilities(), float(support))


def _excerpt(
    graph: Structure, nodes: Iterable[Hashable] | None, radius: int | None, highlight: Highlight
) -> Excerpt:
    steps = 0 if radius is None else whole_number(radius, "radius")
    if nodes is None:
        nodes = [node for node, style in highlight.nodes.items() if style != "unobserved"]
        nodes += [end for edge in highlight.edges for end in edge]
        if not nodes:
            problem = "the picture marks nothing to take the radius from; name the middle with "
            raise InputError(Message(problem, Advice("nodes")))
    return excerpt(graph, graph.vertices(nodes, "nodes"), steps)


def _given(numbers: Any, graph: Structure, own: Shares) -> Shares:
    """The user's numbers in place of the picture's own.

    A key is a node if the graph has it, even if it is a pair.
    """
    if not hasattr(numbers, "items") or hasattr(numbers, "columns"):
        raise InputError(f"expected True, False or a dict, not a {type(numbers).__name__}")
    by_arc: dict[Pair, float] = {}
    by_node: dict[Hashable, float] = {}
    edges, strays = {*graph.directed, *graph.undirected}, []
    for key, number in numbers.items():
        if not (isinstance(number, Real) and 0 <= float(number) <= 1):
            raise InputError(f"{brief(key)} has {brief(number)}, which is no number from 0 to 1")
        if key in graph.positions or not (isinstance(key, tuple) and len(key) == 2):
            by_node[graph.nodes[graph.position(key)]] = float(number)
            continue
        a, b = (graph.nodes[graph.position(end)] for end in key)
        if (a, b) in edges or (b, a) in edges:
            by_arc[a, b] = float(number)
        elif number and frozenset((a, b)) not in own.hidden:
            strays.append(f"{a} -> {b}")
    if strays:
        count, names = counted(len(strays), "number"), listing(strays, "; ", most=6)
        warn(f"the graph has no edge to draw {count} on: {names}")
    return own._replace(kind="given", by_arc=by_arc, by_node=by_node)
