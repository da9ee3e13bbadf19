"""The layouts of JSON that other programs write, and the places in a document that hold one."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from equidag._base.advice import POOL, Advice, Message
from equidag._base.errors import InputError, Warner
from equidag._base.wording import brief
from equidag._io.files.drawn import check_defaults, mark_of_data, names_by_titles, only_count
from equidag._io.shared.builder import SELECTED, UNOBSERVED, Builder, warn_of_triples
from equidag._io.shared.marks import (
    ARC,
    UNDIRECTED,
    WORDS,
    end_columns,
    mark_named,
    mark_of_ends,
)
from equidag._io.shared.options import Options
from equidag._io.tables.ends import split_edge
from equidag._structure.structure import Structure

Document = dict[str, Any]
EDGE_KEYS = ("edgesSet", "links", "edges", "adjacency")
# Older versions write the place of an end in this list.
_TETRAD_ORDINALS = dict(enumerate(("TAIL", "ARROW", "CIRCLE", "STAR", "NULL")))
# Keys that tell of the parts of a graph, and so are unlikely to be nodes.
_PART = re.compile(r"(?i)edge|link|(?<![a-z])arc|direct|adjacen|parent|child|arrow")
# The keys under which a document lists its nodes. libpgm's is V.
LIST_OF_NODES = re.compile(
    r"(?i)nodes|vertices|variables|names|columns|labels|features|vars|(?-i:V)"
    r"|(?:node|vertex|var|variable|feature|column)_?(?:name|label|id|list|set|order)s?|all_?nodes"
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


def names_for_ids(nodes: list[Any], warner: Warner) -> dict[Any, str]:
    """Ids that only count give way to names, as they do in DOT, GraphML and GML."""
    records = [node for node in nodes if isinstance(node, dict) and "id" in node]
    ids = [str(record["id"]) for record in records]
    if len(records) < len(nodes) or not only_count(ids):
        return {}
    titles = (
        {str(r["id"]): r[field] for r in records if r.get(field) and isinstance(r[field], str)}
        for field in ("name", "label")
    )
    names = zip(records, ids, names_by_titles(ids, warner, *titles), strict=True)
    return {record["id"]: name for record, id, name in names if name != id}


def families_in(part: Any) -> dict[str, Document]:
    """The nodes by name, if they list their parents, as those of libpgm do."""
    if isinstance(part, dict) and not part.keys() & {*EDGE_KEYS, *WORDS}:
        part = next((part[key] for key in ("Vdata", "nodes", "variables") if key in part), part)
    records = [*part.values()] if isinstance(part, dict) else part if isinstance(part, list) else []
    if not all(isinstance(record, dict) for record in records) or not any(
        isinstance(record.get("parents", 0), list | None) for record in records
    ):
        return {}
    return part if isinstance(part, dict) else {str(label_of(r)): r for r in records}


def from_families(part: Any, options: Options) -> Structure:
    """The graph of nodes that list their parents.

    libpgm says the same thrice: by parents, by children, and by the pairs under E.
    """
    families = families_in(part)
    whole = part if isinstance(part, dict) and "Vdata" in part else {}
    names = (*map(label_of, list_at(whole, "V")), *families)
    builder = Builder(options, own_marks=True, nodes=map(str, names))
    arcs = [*map(pair_of, list_at(whole, "E"))]
    for name, record in families.items():
        kin = {key: value for key, value in record.items() if value is not None}
        arcs += [(label_of(parent), name) for parent in list_at(kin, "parents")]
        arcs += [(name, label_of(child)) for child in list_at(kin, "children")]
    for tail, head in arcs:
        builder.declared_edge(str(tail), ARC, str(head))
    return builder.graph()


def pair_of(pair: Any) -> tuple[str | int, str | int]:
    if not isinstance(pair, list) or len(pair) != 2:
        raise InputError(f"an edge must be a list of two nodes, not {brief(pair)}")
    return label_of(pair[0]), label_of(pair[1])


def warn_of_parts(holders: Iterable[Any], known: tuple[str, ...], warner: Warner) -> None:
    """Warn of the first key of these objects, beside those read, that may hold edges."""
    keys = (
        key
        for holder in holders
        if isinstance(holder, dict)
        for key, value in holder.items()
        if value and key not in known and isinstance(value, list | dict | str) and _PART.search(key)
    )
    if key := next(keys, None):
        warner.warn(f"the key {brief(key)} is passed over; if it holds edges, they are missing")


def is_of_a_tool(document: Document, edges: list[Document]) -> bool:
    """Whether the records are as networkx, Tetrad or caugi write them, and no mere table."""
    keys = edges[0].keys()
    if not isinstance(document.get("nodes"), list):
        return False
    if keys >= {"node1", "node2", "endpoint1", "endpoint2"} or keys >= {"from", "to", "edge"}:
        return True
    return keys >= {"source", "target"} and isinstance(document.get("directed"), bool)


def from_records(document: Document, options: Options) -> Structure:
    """The graph of a list of nodes and an object for each edge, from networkx, Tetrad or caugi."""
    nodes = [label_of(node) for node in list_at(document, "nodes")]
    builder = Builder(options, own_marks=True, nodes=nodes)
    for node, record in zip(nodes, list_at(document, "nodes"), strict=True):
        if isinstance(record, dict) and (role := _tetrad_role(record.get("nodeType"))):
            builder.mark(node, role)
    key, directed = next(key for key in EDGE_KEYS if key in document), document.get("directed")
    edges = list_at(document, key)
    defaults = _edge_defaults(document.get("graph"))
    # Before version 2, networkx gave the ends of an edge by their places among the nodes.
    places = dict(enumerate(nodes)) if all(isinstance(node, str) for node in nodes) else {}
    for edge in _flattened(nodes, edges) if key == "adjacency" else edges:
        ends, mark = _ends_and_mark(edge, directed, defaults)
        # In networkx's layout, opposite arcs are an undirected edge.
        builder.own_marks &= ends != ("source", "target")
        left, right = (label_of(edge[end]) for end in ends)
        if places and isinstance(left, int) and isinstance(right, int):
            left, right = places.get(left, left), places.get(right, right)
        builder.declared_edge(left, mark, right)
    # The ids that networkx writes are the labels of its graph, whatever else its nodes have.
    names = (
        {}
        if "multigraph" in document
        else names_for_ids(list_at(document, "nodes"), options.warner)
    )
    graph = builder.graph([names.get(node, node) for node in builder.positions])
    if key == "edgesSet":  # Tetrad's other keys repeat the edges
        warn_of_triples(
            [_triple(triple) for triple in list_at(document, "ambiguousTriples")], options.warner
        )
    else:
        warn_of_parts([document], (key,), options.warner)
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
        if {*ends} <= {*_TETRAD_ORDINALS.values()} and (mark := mark_of_ends(*ends)):
            return ("node1", "node2"), mark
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
    flags: Document = {key: document[key] for key in document.keys() & {"directed", "multigraph"}}
    return flags | {"graph": settings, "nodes": nodes, "edges": edges}


def is_tree(document: Document) -> bool:
    return isinstance(document.get("id"), str | int) and "children" in document


def from_tree(root: Document, options: Options) -> Structure:
    """networkx's `tree_data`."""
    builder, waiting = Builder(options, own_marks=True, nodes=[label_of(root)]), [root]
    for node in waiting:
        for child in list_at(node, "children"):
            builder.edge(label_of(node), ARC, label_of(child))
            if isinstance(child, dict):
                waiting.append(child)
    graph = builder.graph(list(builder.positions))
    warn_of_parts(waiting, ("children",), options.warner)
    return graph


def lists_its_children(document: Document) -> bool:
    """Whether the object has the shape {node: [children]}, with a key for every child."""
    return all(
        isinstance(children, list | dict)
        and all(isinstance(child, str | int) and str(child) in document for child in children)
        for children in document.values()
    )


def from_children(document: Document, options: Options) -> Structure:
    """The graph of {node: [children]} or {node: {child: attributes}}.

    Opposite arcs are an undirected edge.
    """
    _refuse_lookalikes(document)
    builder = Builder(options, nodes=document)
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
    return builder.graph()


def _refuse_lookalikes(document: Document) -> None:
    """Refuse a document that only has the shape of {node: [children]}.

    Columns of a table, rows of a matrix and the parts of a graph are lists under keys too.
    """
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
    signs_of_other_layout = (
        any(isinstance(children, dict) for children in lists),
        end_columns(list(document)),
        any(_PART.search(k) or LIST_OF_NODES.fullmatch(k) for k in document.keys() - named),
        int in kinds and not all(map(str.isdigit, document)),
        any(re.search("->|<-|--", name) for name in named),
    )
    if any(signs_of_other_layout):
        raise UnknownLayoutError(f"{LAYOUTS} with a key for each node")


_MOST_ADVISED = 6


def at_key(document: Any, options: Options) -> tuple[Any, list[Any]]:
    """(the part that `key` names, the nearest list of nodes beside or above it)"""
    part, rest, nodes = document, options.key, list[Any]()
    while rest is not None:
        items = _items(part)
        # A key may have a slash in it.
        fitting = (name for name in items if f"{rest}/".startswith(f"{name}/"))
        name = max(fitting, key=len, default=None)
        if name is None:
            problem = f"the JSON has nothing at {brief(options.key)}"
            raise InputError(Message(problem, advice_on(document, None)))
        if isinstance(part, dict):
            others = {key: value for key, value in part.items() if key != name}
            nodes = nodes_in(others) or _covering(others, part[name]) or nodes
            _pass_over(others, options)
        part, rest = items[name], rest[len(name) + 1 :] or None
        options.tell(key=options.key)
    return part, nodes


def _items(part: Any) -> dict[str, Any]:
    if isinstance(part, list):
        return {str(number): item for number, item in enumerate(part)}
    return part if isinstance(part, dict) else {}


def nodes_in(holder: dict[str, Any]) -> list[Any]:
    """From a list, or from the keys of an object."""
    lists = (
        v for k, v in holder.items() if LIST_OF_NODES.fullmatch(k) and isinstance(v, list | dict)
    )
    return list(next(lists, []))


def _covering(others: dict[str, Any], edges: Any) -> list[Any]:
    """A list under any other key is one of nodes if it has all the names in the pairs."""
    rows = [row for row in edges if isinstance(row, list)] if isinstance(edges, list) else []
    names = {cell for row in rows for cell in row[:2] if isinstance(cell, str)}
    lists = ([*value] for value in others.values() if isinstance(value, list | dict) and names)
    return next((own for own in lists if {*map(type, own)} == {str} and names <= {*own}), [])


def _pass_over(others: dict[str, Any], options: Options) -> None:
    for key, value in others.items():
        if value and isinstance(value, list | dict) and not LIST_OF_NODES.fullmatch(key):
            options.pass_over(f"key {brief(key)}")
            if mark_of_key(key) not in (None, ARC):
                options.warner.warn(
                    f"the key {brief(key)} is passed over; if it holds edges, they are missing"
                )


def advice_on(part: Any, key: str | None) -> Message:
    """The end of a refusal: the keys at which the part, itself at `key`, may hold a graph."""
    paths = list(islice(_paths_in(part, f"{key}/" if key else ""), _MOST_ADVISED))
    if not paths:
        return Message()
    pool = Message(". For several graphs use ", POOL) if len(parts_of(part)) > 1 else ""
    return Message(pool, ". To read one part, choose ", Advice("key", tuple(paths)))


def _paths_in(part: Any, prefix: str) -> Iterator[str]:
    # Arcs beside edges are the two halves of one graph, and either alone would be another.
    if isinstance(part, dict) and (any(map(mark_of_key, part)) or {"arcs", "edges"} <= {*part}):
        return
    for name, value in _items(part).items():
        if isinstance(part, dict) and LIST_OF_NODES.fullmatch(name):
            continue
        if _may_be_graph(value):
            yield prefix + name
        else:
            yield from _paths_in(value, f"{prefix}{name}/")


def _may_be_graph(value: Any) -> bool:
    if parts_of(value) or not value:
        return False
    if isinstance(value, dict):
        return holds_a_graph(value) or all(isinstance(row, dict) for row in value.values())
    return isinstance(value, list) and all(
        split_edge(row) if isinstance(row, str) else isinstance(row, list | dict) and len(row) > 1
        for row in value
    )


def parts_of(document: Any) -> dict[Any, Any]:
    """The values that hold graphs, unless the whole is one. Numbers and text are passed over."""
    if families_in(document):
        return {}
    if isinstance(document, list):
        return dict(enumerate(document)) if any(map(holds_a_graph, document)) else {}
    if not isinstance(document, dict) or _has_graph_keys(document):
        return {}
    parts = {key: value for key, value in document.items() if isinstance(value, list | dict)}
    return parts if any(map(holds_a_graph, parts.values())) else {}


def holds_a_graph(value: Any) -> bool:
    if isinstance(value, list):
        return bool(value) and all(
            isinstance(row, list)
            or holds_a_graph(row)
            or (isinstance(row, dict) and end_columns([*row]))
            for row in value
        )
    if not isinstance(value, dict):
        return False
    lists_children = bool(value) and all(isinstance(row, list) for row in value.values())
    return _has_graph_keys(value) or lists_children or any(map(holds_a_graph, value.values()))


def _has_graph_keys(document: dict[str, Any]) -> bool:
    keys = (key for key, value in document.items() if isinstance(value, list))
    return "elements" in document or any(k in ("nodes", *EDGE_KEYS) or mark_of_key(k) for k in keys)
