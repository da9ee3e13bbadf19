"""The layouts of JSON that other programs write: those of networkx, Tetrad and caugi."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from equidag._base.errors import InputError, warn
from equidag._base.wording import brief
from equidag._io.files.drawn import check_defaults, mark_of_data
from equidag._io.objects.doubts import warn_of_triples
from equidag._io.shared.builder import Builder
from equidag._io.shared.marks import ARC, NO_EDGE, UNDIRECTED, WORDS, mark_named
from equidag._io.shared.names import labels_of
from equidag._io.shared.options import Options
from equidag._io.shared.roles import SELECTED, UNOBSERVED
from equidag._io.tables.headers import end_columns
from equidag._structure.structure import Structure

Document = dict[str, Any]
EDGE_KEYS = ("edgesSet", "links", "edges", "adjacency")
_TETRAD_ENDS = {"TAIL": "--", "ARROW": "<>", "CIRCLE": "oo"}
# Older versions write the place of an end in this list.
_TETRAD_ORDINALS = dict(enumerate(("TAIL", "ARROW", "CIRCLE", "STAR", "NULL")))
# Keys that tell of the parts of a graph, and so are unlikely to be nodes.
_PART = re.compile(r"(?i)edge|link|(?<![a-z])arc|direct|adjacen|parent|child|arrow")
LIST_OF_NODES = re.compile(
    r"(?i)nodes|vertices|variables|names|columns|labels|features|(?:node|var|variable|feature)_?names"
)
LAYOUTS = 'expected JSON with "nodes", "directed" and "undirected", or {node: [children]}'


class UnknownLayoutError(InputError):
    """The document is no graph, though a part of it may be one."""


def mark_of_key(key: str) -> str | None:
    """The mark of the pairs under a key such as directed or undirected_edges."""
    return WORDS.get(re.sub("[_ ]?[Ee]dges$", "", key))


def list_at(document: Document, key: str) -> list[Any]:
    value = document.get(key, [])
    if not isinstance(value, list):
        raise UnknownLayoutError(f'"{key}" must be a list, not {brief(value)}')
    return value


def label_of(node: Any) -> str | int:
    label = node.get("id", node.get("name")) if isinstance(node, dict) else node
    if isinstance(label, bool) or not isinstance(label, str | int):
        raise InputError(f"a node must be a string or an integer, not {brief(node)}")
    return label


def warn_of_parts(holder: Any, known: tuple[str, ...]) -> bool:
    """Warn, and say so, if the object has a key beside those read that may hold edges."""
    for key, value in holder.items() if isinstance(holder, dict) else ():
        if (
            value
            and key not in known
            and isinstance(value, list | dict | str)
            and _PART.search(key)
        ):
            warn(f"the key {brief(key)} is passed over; if it holds edges, they are missing")
            return True
    return False


def is_of_a_tool(document: Document, edges: list[Document]) -> bool:
    """Whether the records are as networkx, Tetrad or caugi write them, and no mere table."""
    keys = edges[0].keys()
    if not isinstance(document.get("nodes"), list):
        return False
    if keys >= {"node1", "node2", "endpoint1", "endpoint2"} or keys >= {"from", "to", "edge"}:
        return True
    return keys >= {"source", "target"} and isinstance(document.get("directed"), bool)


def from_records(document: Document, options: Options) -> Structure:
    """A list of nodes, and an object for each edge."""
    builder = Builder(options, own_marks=True)
    nodes = [label_of(node) for node in list_at(document, "nodes")]
    for node, record in zip(nodes, list_at(document, "nodes"), strict=True):
        builder.node(node)
        if isinstance(record, dict) and (role := _tetrad_role(record.get("nodeType"))):
            builder.mark(node, role)
    key, directed = next(key for key in EDGE_KEYS if key in document), document.get("directed")
    edges = list_at(document, key)
    defaults = _edge_defaults(document.get("graph"))
    # Before version 2, networkx gave the ends of an edge by their places among the nodes.
    places = dict(enumerate(nodes)) if all(isinstance(node, str) for node in nodes) else {}
    for edge in _flattened(nodes, edges) if key == "adjacency" else edges:
        ends, mark = _ends_and_mark(edge, directed, defaults)
        builder.own_marks &= ends != ("source", "target")
        left, right = (label_of(edge[end]) for end in ends)
        if places and isinstance(left, int) and isinstance(right, int):
            left, right = places.get(left, left), places.get(right, right)
        builder.declared_edge(left, mark, right)
    graph = builder.graph(list(builder.positions))
    if key == "edgesSet":  # Tetrad's other keys repeat the edges
        warn_of_triples([_triple(triple) for triple in list_at(document, "ambiguousTriples")])
    else:
        warn_of_parts(document, (key,))
    return graph


def _tetrad_role(kind: Any) -> str | None:
    """Older versions give a node's type by its number."""
    if kind in ("LATENT", {"ordinal": 1}):
        return UNOBSERVED
    return SELECTED if kind == "SELECTION" else None


def _edge_defaults(settings: Any) -> Document:
    """Where networkx keeps the defaults that it found in DOT and GraphML."""
    found = (settings.get(key) for key in ("edge", "edge_default") if isinstance(settings, dict))
    return check_defaults(next((value for value in found if isinstance(value, dict)), {}))


def _flattened(nodes: list[str | int], rows: list[Any]) -> Iterator[Document]:
    if len(rows) != len(nodes) or not all(isinstance(row, list) for row in rows):
        raise UnknownLayoutError('"adjacency" must have a list for each node')
    for node, row in zip(nodes, rows, strict=True):
        for entry in row:
            if not isinstance(entry, dict):
                raise UnknownLayoutError(
                    f'expected {{"id": node}} in "adjacency", not {brief(entry)}'
                )
            yield entry | {"source": node, "target": label_of(entry)}


def _ends_and_mark(edge: Any, directed: Any, defaults: Document) -> tuple[tuple[str, str], str]:
    """The keys of the two ends, and the mark."""
    keys = edge.keys() if isinstance(edge, dict) else set()
    if keys >= {"node1", "node2", "endpoint1", "endpoint2"}:
        ends = [_tetrad_end(edge[f"endpoint{end}"]) for end in "12"]
        if ends == ["NULL", "NULL"]:
            return ("node1", "node2"), NO_EDGE
        left, right = map(_TETRAD_ENDS.get, ends)
        if left and right:
            return ("node1", "node2"), f"{left[0]}-{right[1]}"
    elif keys >= {"from", "to", "edge"}:
        if mark := mark_named(edge["edge"]):
            return ("from", "to"), mark
    elif keys >= {"source", "target"} and isinstance(directed, bool):
        plain = ARC if directed else UNDIRECTED
        return ("source", "target"), mark_of_data(defaults | edge, plain)
    raise UnknownLayoutError(
        f"cannot tell what kind of edge {brief(edge)} is; "
        'list pairs under "directed" and "undirected"'
    )


def _tetrad_end(end: Any) -> str:
    place = end.get("ordinal") if isinstance(end, dict) else None
    return _TETRAD_ORDINALS.get(place, "") if isinstance(place, int) else str(end)


def _triple(triple: Any) -> list[str]:
    nodes = triple.values() if isinstance(triple, dict) else [triple]
    return [str(node.get("name") if isinstance(node, dict) else node) for node in nodes]


def of_cytoscape(document: Document) -> Document:
    """networkx's `cytoscape_data`, as its `node_link_data`."""
    elements = document["elements"]
    nodes, edges = (
        [item.get("data") if isinstance(item, dict) else item for item in list_at(elements, key)]
        for key in ("nodes", "edges")
    )
    # There, "id" is the text of a node, and "value" is what the edges name.
    if all(isinstance(node, dict) and node.get("id") == str(node.get("value")) for node in nodes):
        nodes = [node["value"] for node in nodes if isinstance(node, dict) and "value" in node]
    listed = document.get("data")  # the attributes of the graph, as pairs
    pairs = [p for p in listed if isinstance(p, list)] if isinstance(listed, list) else []
    settings = {str(pair[0]): pair[1] for pair in pairs if len(pair) == 2}
    records = {"directed": document.get("directed"), "graph": settings}
    return records | {"nodes": nodes, "edges": edges}


def is_tree(document: Document) -> bool:
    return isinstance(document.get("id"), str | int) and "children" in document


def from_tree(root: Document, options: Options) -> Structure:
    """networkx's `tree_data`."""
    builder, waiting = Builder(options, own_marks=True), [root]
    builder.node(label_of(root))
    for node in waiting:
        for child in list_at(node, "children"):
            builder.edge(label_of(node), ARC, label_of(child))
            if isinstance(child, dict):
                waiting.append(child)
    graph = builder.graph(list(builder.positions))
    any(warn_of_parts(node, ("children",)) for node in waiting)
    return graph


def lists_its_children(document: Document) -> bool:
    """Whether the object has the shape {node: [children]}, with a key for every child."""
    return all(
        isinstance(children, list | dict)
        and all(isinstance(child, str | int) and str(child) in document for child in children)
        for children in document.values()
    )


def from_children(document: Document, options: Options) -> Structure:
    """{node: [children]} or {node: {child: attributes}}. Opposite arcs are an undirected edge."""
    _refuse_lookalikes(document)
    builder = Builder(options)
    for node in document:
        builder.node(node)
    for node, children in document.items():
        for child in children:
            attributes = children[child] if isinstance(children, dict) else {}
            if not isinstance(attributes, dict):
                raise UnknownLayoutError(LAYOUTS)
            # A multigraph has attributes for each of its parallel edges.
            parallel = attributes and all(isinstance(part, dict) for part in attributes.values())
            for own in attributes.values() if parallel else [attributes]:
                # JSON's keys are text, so the child 1 is the key "1".
                builder.edge(node, mark_of_data(own, ARC) if own else ARC, str(child))
    return builder.graph(labels_of(list(builder.positions)))


def _refuse_lookalikes(document: Document) -> None:
    """Columns of a table, rows of a matrix and the parts of a graph are lists under keys too."""
    lists = list(document.values())
    if not lists or not all(isinstance(children, list | dict) for children in lists):
        raise UnknownLayoutError(LAYOUTS)
    kinds = {type(child) for children in lists for child in children}
    is_square = len(lists) > 1 and all(len(children) == len(lists) for children in lists)
    if not kinds <= {str, int} or (is_square and kinds == {int}):
        raise UnknownLayoutError(LAYOUTS)
    if lists_its_children(document):
        return
    # A node without children may lack a key, but then the rest must leave no doubt.
    named = {str(child) for children in lists for child in children}
    doubts = (
        any(isinstance(children, dict) for children in lists),
        end_columns(list(document)),
        any(_PART.search(k) or LIST_OF_NODES.fullmatch(k) for k in document.keys() - named),
        int in kinds and not all(map(str.isdigit, document)),
        any(re.search("->|<-|--", name) for name in named),
    )
    if any(doubts):
        raise UnknownLayoutError(f"{LAYOUTS} with a key for each node")
