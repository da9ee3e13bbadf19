"""Graphs whose edges have attributes, as those of networkx and igraph do."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

from equidag._base.errors import InputError, warn
from equidag._base.wording import brief
from equidag._io.shared.builder import Builder
from equidag._io.shared.marks import ARC, REVERSED, UNDIRECTED, mark_of_attributes, mark_of_ends
from equidag._io.shared.options import Options
from equidag._io.tables import conventions
from equidag._structure.structure import Structure

Edge = tuple[Hashable, Hashable, Mapping[Any, Any]]


def from_attributed(
    nodes: Iterable[Hashable], edges: Iterable[Edge], directed: bool, options: Options
) -> Structure:
    builder, plain = Builder(options), ARC if directed else UNDIRECTED
    for node in nodes:
        builder.node(node)
    edges = list(edges)
    if directed and (coded := _of_coded_weights(builder.positions, edges, options)):
        return coded
    conventions.warn_if_unused(options, "a graph that is no matrix")
    # The arcs that an attribute calls arcs, but whose ends it does not name.
    stated: dict[tuple[Hashable, Hashable], None] = {}
    for a, b, attributes in edges:
        if is_bare(attributes):
            builder.edge(a, plain, b)
            continue
        mark = _mark_by_ends(a, b, attributes)
        if mark is None:
            mark = mark_of_attributes(attributes, plain)
            if mark == REVERSED or mark == ARC == mark_of_attributes(attributes, UNDIRECTED):
                stated[(a, b) if mark == ARC else (b, a)] = None
        else:
            builder.own_marks = True
        builder.edge(a, mark, b)
    graph = builder.graph(list(builder.positions))
    _check_stated(stated, graph, directed)
    return graph


def is_bare(attributes: Mapping[Any, Any]) -> bool:
    """Most edges have a weight at most, and need no closer look."""
    return len(attributes) == ("weight" in attributes)


def _mark_by_ends(a: Hashable, b: Hashable, attributes: Mapping[Any, Any]) -> str | None:
    """The mark, if the attributes name the node that each end belongs to."""
    ends = attributes.get("marks")  # pgmpy's ancestral graphs
    if not (isinstance(ends, dict) and a in ends and b in ends):
        ends = attributes  # its _CoreGraph
    if a in ends and b in ends:
        if mark := mark_of_ends(str(ends[a]), str(ends[b])):
            return mark
        if ends is not attributes:
            raise InputError(f"unknown edge marks {brief(ends)}")
    heads = attributes.get("arrows")  # IC*
    if isinstance(heads, list | tuple | set | frozenset) and all(end in (a, b) for end in heads):
        return mark_of_ends(*(">" if end in heads else "-" for end in (a, b)))
    return None


def _of_coded_weights(
    positions: Mapping[Hashable, int], edges: list[Edge], options: Options
) -> Structure | None:
    """A matrix of marks, once made a graph, has them as the weights of opposite arcs."""
    weights = {}
    for a, b, attributes in edges:
        weight = attributes.get("weight")
        if not isinstance(weight, Real) or weight not in (-1, 1, 2, 3) or a == b:
            return None
        weights[positions[a], positions[b]] = float(weight)
    return conventions.from_weighted_arcs(list(positions), weights, options) if weights else None


def _check_stated(
    stated: Mapping[tuple[Hashable, Hashable], None], graph: Structure, directed: bool
) -> None:
    if stated and not directed:
        tail, head = map(brief, next(iter(stated)))
        warn(
            f"attributes were read as the arc {tail} -> {head}, but an undirected graph does not "
            "keep the order of an edge's ends, so its arcs may be reversed; use a directed graph"
        )
    elif stated:
        both = next(((a, b) for a, b in graph.undirected if (a, b) in stated), None)
        if both and both[::-1] in stated:
            warn(
                f"the opposite arcs between {brief(both[0])} and {brief(both[1])} were read as an "
                "undirected edge, though their attributes call each directed"
            )
