"""Dictionaries: each node with its children, or the columns of an arc table."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any

from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._io.objects.attributed import Edge, from_attributed
from equidag._io.objects.frames import from_frame, of_columns
from equidag._io.shared.options import Options
from equidag._io.tables.headers import end_columns, likely_end_columns
from equidag._structure.structure import Structure

# The keys of a document about a graph, which are no nodes.
_SECTIONS = {"nodes", "edges", "arcs", "links", "directed", "undirected", "vertices"}


def from_mapping(x: Mapping[Any, Any], options: Options) -> Structure:
    if options.names_columns:
        return _of_columns(x, options)
    for key, value in x.items():
        if not isinstance(value, list | tuple | set | frozenset | Mapping):
            raise _refusal(f"{brief(key)} has {brief(value)}")
    edges: list[Edge] = []
    for node, children in x.items():
        for child in children:
            attributes = children[child] if isinstance(children, Mapping) else {}
            # Of other values, as in DataFrame.to_dict(), nobody knows which way they point.
            if not isinstance(attributes, Mapping) or not _is_label(child, x):
                raise _refusal(f"{brief(node)} has {brief(children)}")
            edges.append((node, child, attributes))
    children = {child for _, child, _ in edges}
    if sections := [key for key in x if key in _SECTIONS and key not in children]:
        raise _refusal(f"{brief(sections[0])} seems to be no node")
    titles = list(map(str, x))
    if (end_columns(titles) or likely_end_columns(titles)) and children.isdisjoint(x):
        return _of_columns(x, options)
    if _holds_numbers(x, edges):
        raise _refusal("its values seem to be the numbers of a matrix or of data")
    nodes = dict.fromkeys([*x, *(child for _, child, _ in edges)])
    return from_attributed(nodes, edges, True, options)


def _is_label(child: object, nodes: Mapping[Any, Any]) -> bool:
    """A tuple that is no key may be an edge, a child with its weight, or a parent with its lag."""
    try:
        return child in nodes or (isinstance(child, Hashable) and not isinstance(child, tuple))
    except TypeError:
        return False


def _holds_numbers(x: Mapping[Any, Any], edges: list[Edge]) -> bool:
    if not edges or not all(isinstance(child, Real) for _, child, _ in edges):
        return False
    is_square = all(len(cells) == len(x) and 0 in cells for cells in x.values())
    return is_square or not any(isinstance(key, Real) for key in x)


def _of_columns(x: Mapping[Any, Any], options: Options) -> Structure:
    columns = list(x.values())
    if not all(isinstance(c, list | tuple) for c in columns) or len(set(map(len, columns))) > 1:
        raise _refusal("its keys are the header of a table, and its values no columns of one")
    return from_frame(of_columns(x), options)


def _refusal(reason: str) -> InputError:
    return InputError(
        f"cannot take this dict as a graph: {reason}. Pass {{node: [children]}}, or "
        "Graph(directed=pairs, undirected=pairs, nodes=labels)"
    )
