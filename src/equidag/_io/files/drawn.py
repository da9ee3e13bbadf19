"""GraphML and GML, with what networkx, igraph, caugi and yEd put on nodes and edges.

DOT and JSON share their titles for ids, their defaults and their groups.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from html.entities import name2codepoint
from typing import Any, NamedTuple

from equidag._base.errors import InputError, LimitError, Warner
from equidag._base.wording import brief
from equidag._io.files.parsers import END, Element, Tokens, XmlReader
from equidag._io.shared.builder import (
    Builder,
    edge_lines,
    labels_of,
    names_to_write,
    refuse_two_cycles,
)
from equidag._io.shared.marks import (
    ARC,
    BIDIRECTED,
    REVERSED,
    UNDIRECTED,
    Topic,
    UncertainMark,
    mark_of_attributes,
    mirrored,
    topic_of,
)
from equidag._io.shared.options import Options, check_depth, error_at
from equidag._structure.structure import Structure

# Each edge gets a copy of the defaults, so their number must be bounded for linear time.
MAX_DEFAULTS = 200
# The mark that each of yEd's shapes makes at an end. Any other, such as a diamond, is refused.
_YED_SHAPES = {
    **dict.fromkeys(("standard", "delta", "white_delta", "plain", "short"), ">"),
    **dict.fromkeys(("concave", "convex"), ">"),
    **dict.fromkeys(("circle", "transparent_circle"), "o"),
    "none": "-",
}


def check_defaults(defaults: dict[str, Any]) -> dict[str, Any]:
    if len(defaults) > MAX_DEFAULTS:
        raise LimitError(f"the edges have more than {MAX_DEFAULTS} default attributes")
    return defaults


def names_by_titles(
    ids: Sequence[str], warner: Warner, *choices: Mapping[str, str]
) -> Sequence[str]:
    """The first choice of titles that gives each node a name of its own, or else the ids."""
    complete = [[titles[id] for id in ids] for titles in choices if len(titles) == len(ids)]
    for names in complete:
        if len(set(names)) == len(ids):
            return names
    repeated = (name for names in complete for name, n in Counter(names).items() if n > 1 and name)
    if twice := next(repeated, None):
        warner.warn(
            f"several nodes have the label {brief(twice)}; they stay apart, and all go by their ids"
        )
    return ids


def only_count(ids: Sequence[str]) -> bool:
    """Whether the ids are mere numbers. yEd calls the second node of the first group n0::n1."""
    return all(re.fullmatch(r"n?[0-9]+(?:::n[0-9]+)*", id) for id in ids)


def mark_of_data(data: Mapping[str, Any], plain: str, line: int | None = None) -> str:
    """`mark_of_attributes` for values that may have come from DOT by pydot, which keeps quotes."""
    bare = {key: v.strip('"') if isinstance(v, str) else v for key, v in data.items()}
    mark = mark_of_attributes(bare, plain, line)
    return UncertainMark(mark, "style='invis'") if bare.get("style") == "invis" else mark


def warn_of_groups(
    groups: Container[str], edges: Iterable[tuple[str, str, str, int]], warner: Warner
) -> None:
    """An edge to a box may be meant for each node in it."""
    for source, _, target, line in edges:
        if source in groups or target in groups:
            warner.warn(
                f"line {line}: an edge ends at a group, which was read as a node of its own"
            )
            return


def mark_of_yed(source: str, target: str, line: int) -> str:
    """The mark of an edge with these shapes at its two ends."""
    for shape in source, target:
        if shape not in _YED_SHAPES:
            raise error_at(line, f"cannot tell whether the end {brief(shape)} is an arrowhead")
    return f"{mirrored(_YED_SHAPES[source])}-{_YED_SHAPES[target]}"


_PLAIN = dict.fromkeys(("true", "1", "directed"), ARC)
_PLAIN |= dict.fromkeys(("false", "0", "undirected"), UNDIRECTED)
_OWN_ATTRIBUTES = ("id", "source", "target", "sourceport", "targetport", "directed")


@dataclass
class _NodeOrEdge:
    """An open node or edge, and what has been found in it."""

    element: Element
    data: dict[str, str] = field(default_factory=dict)
    #: From yEd's own elements.
    label: str = ""
    drawn_mark: str | None = None


class _GraphMl(XmlReader):
    title, root = "GraphML", "graphml"

    def __init__(self, options: Options) -> None:
        super().__init__()
        self.builder = Builder(options)
        self.edges: list[tuple[str, str, str, int]] = []
        self.titles: dict[str, str] = {}
        self.groups: set[str] = set()
        self.graphs = 0
        self.unread_style: int | None = None
        self._items: list[_NodeOrEdge] = []
        self._key_names: dict[str, str] = {}
        self._edge_defaults: dict[str, str] = {}
        # How many of the open elements hold a value, in which an editor may have its own elements.
        self._in_value = 0

    def start(self, element: Element, parent: Element) -> None:
        """Open a node, an edge, a key or a graph, and refuse what no plain graph has."""
        tag, attributes, line, _ = element
        if self._in_value or tag in ("data", "default"):
            self._in_value += 1
        elif tag in ("node", "edge"):
            if parent.tag != "graph":
                raise error_at(line, f"a {tag} outside a graph")
            self._items.append(_NodeOrEdge(element))
            if tag == "node":
                if "id" not in attributes or attributes["id"] in self.builder.positions:
                    raise error_at(line, "a node needs an id of its own")
                self.builder.node(attributes["id"])
        elif tag == "key":
            key = attributes.get("id", "")
            self._key_names[key] = attributes.get("attr.name", key)
        elif tag == "graph":
            self.graphs += parent.tag == "graphml"
            if parent.tag == "node":
                self.groups.add(parent.attributes["id"])
            if attributes.get("edgedefault") not in ("directed", "undirected"):
                raise error_at(line, 'a graph needs edgedefault="directed" or "undirected"')
        elif tag == "hyperedge":
            raise error_at(line, "a hyperedge is no edge of a DAG")
        elif tag == "locator":
            raise error_at(line, "a locator puts a part of the graph in another file")
        elif tag in ("arc", "link"):
            raise self.unknown(element, parent)

    def end(self, element: Element, parent: Element) -> None:
        if self._in_value:
            self._in_value -= 1
            if self._in_value:
                self._editors_element(element)
            else:
                self._value(element, parent)
        elif element.tag == "node":
            item = self._items.pop()
            if title := item.data.get("name") or item.data.get("label") or item.label:
                self.titles[element.attributes["id"]] = title
        elif element.tag == "edge":
            self._edge(self._items.pop(), parent)

    def _value(self, element: Element, parent: Element) -> None:
        if element.tag == "data" and parent.tag in ("node", "edge"):
            key = element.attributes.get("key", "")
            self._items[-1].data[self._key_names.get(key, key)] = element.text
        elif element.tag == "default" and parent.attributes.get("for", "all") in ("edge", "all"):
            key = parent.attributes.get("id", "")
            self._edge_defaults[self._key_names.get(key, key)] = element.text
            check_defaults(self._edge_defaults)

    def _editors_element(self, element: Element) -> None:
        if not self._items:
            return
        item, (tag, attributes, line, _) = self._items[-1], element
        if item.element.tag == "node":
            if tag == "nodelabel":
                item.label = item.label or element.text
        elif tag == "arrows":
            source, target = (attributes.get(end, "none") for end in ("source", "target"))
            item.drawn_mark = mark_of_yed(source, target, line)
        elif "arrow" in tag or tag.endswith("edgestyle") or tag == "graphmlreference":
            self.unread_style = self.unread_style or line

    def _edge(self, item: _NodeOrEdge, graph: Element) -> None:
        _, attributes, line, _ = item.element
        if "source" not in attributes or "target" not in attributes:
            raise error_at(line, "an edge needs a source and a target")
        directed = attributes.get("directed", graph.attributes["edgedefault"])
        if directed not in _PLAIN:
            raise error_at(line, f"directed must be true or false, not {brief(directed)}")
        plain = item.drawn_mark or _PLAIN[directed]
        extra = {key: value for key, value in attributes.items() if key not in _OWN_ATTRIBUTES}
        data = self._edge_defaults | extra | item.data
        self.builder.own_marks |= "edge_type" in data
        mark = mark_of_data(data, plain, line) if data else plain
        self.edges.append((attributes["source"], mark, attributes["target"], line))


def read_graphml(text: str, options: Options) -> Structure:
    """The one graph of a GraphML file, with the nodes of its groups."""
    reader = _GraphMl(options)
    reader.parse(text)
    if reader.graphs != 1:
        raise InputError(f"expected one <graph>, but found {reader.graphs}")
    # Edges may come before their nodes.
    for edge in reader.edges:
        reader.builder.declared_edge(*edge)
    ids = list(reader.builder.positions)
    names = names_by_titles(ids, options.warner, reader.titles) if only_count(ids) else ids
    graph = reader.builder.graph(labels_of(names))
    warn_of_groups(reader.groups, reader.edges, options.warner)
    if line := reader.unread_style:
        options.warner.warn(
            f"line {line}: the arrowheads of this style are not read, only source and target"
        )
    return graph


def write_graphml(graph: Structure, options: Options) -> Iterator[str]:
    # networkx refuses a mix of directed and undirected edges, so the latter are opposite arcs.
    refuse_two_cycles(graph, "GraphML")
    names = list(map(escape, names_to_write(graph, "GraphML")))
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    yield '  <graph edgedefault="directed">'
    yield from (f'    <node id="{name}"/>' for name in names)
    arc, back = '    <edge source="{0}" target="{1}"/>', '    <edge source="{1}" target="{0}"/>'
    yield from edge_lines(graph, names, arc, f"{arc}\n{back}")
    yield "  </graph>\n</graphml>"


_TOKEN = r'(?P<skip>#.*)|(?P<quoted>"[^"]*")|(?P<symbol>[\[\]])|(?P<word>[^\s"\[\]]+)'
_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|(\w+));")
_YED_ENDS, _CYTOSCAPE_ENDS = ("sourceArrow", "targetArrow"), ("source_arrow", "target_arrow")
_ARROWS = {"last": ARC, "first": REVERSED, "both": BIDIRECTED, "none": UNDIRECTED}


class _GmlList(NamedTuple):
    """The plain values of a [ ... ], and the blocks in it that matter."""

    values: dict[str, str]
    blocks: list[tuple[str, _GmlList]]
    line: int

    def named(self, wanted: str) -> list[_GmlList]:
        return [block for key, block in self.blocks if key == wanted]


def _character(entity: re.Match[str]) -> str:
    decimal, hexadecimal, name = entity.groups()
    code = name2codepoint.get(name) if name else int(decimal or hexadecimal, 10 if decimal else 16)
    return entity[0] if code is None or code > 0x10FFFF else chr(code)


def _gml_list(tokens: Tokens, depth: int, line: int) -> _GmlList:
    """Read keys and values up to the closing bracket or, at depth 0, the end of the file."""
    check_depth(depth)
    block = _GmlList({}, [], line)
    values = block.values
    while not tokens.accept("]" if depth else END):
        if tokens.kind != "word":
            raise tokens.unexpected("a key or ]" if depth else "a key")
        line, key = tokens.line, tokens.take()
        if tokens.accept("["):
            inner = _gml_list(tokens, depth + 1, line)
            if {"source", "target"} <= inner.values.keys() and (key, depth) != ("edge", 1):
                raise error_at(line, "an edge must be called edge, and stand directly in the graph")
            # Only the graph, its nodes and edges, and their graphics are kept.
            if depth < 2 or (depth == 2 and key == "graphics"):
                block.blocks.append((key, inner))
            elif topic_of(key) is Topic.DIRECTION:
                # Kept as a value that is not understood, so that it draws a warning.
                values[key] = "[...]"
            continue
        if key in values and key in ("id", "source", "target", "directed", "dir", "edge_type"):
            raise error_at(line, f"{key} is given twice")
        if tokens.kind == "quoted":
            values[key] = _ENTITY.sub(_character, tokens.take()[1:-1])
        elif tokens.kind == "word":
            values[key] = tokens.take()
        else:
            raise tokens.unexpected(f"a value for {brief(key)}")
    return block


def read_gml(text: str, options: Options) -> Structure:
    """The one graph of a GML file. Nodes go by their labels or names, and else by their ids."""
    file = _gml_list(Tokens(text, _TOKEN), 0, 1)
    graphs = file.named("graph")
    if len(graphs) != 1:
        raise InputError(f"expected one graph [ ... ], but found {len(graphs)}")
    builder, nodes = Builder(options), graphs[0].named("node")
    for number, node in enumerate(nodes):
        # An id that was seen before keeps its earlier position.
        if "id" not in node.values or builder.node(node.values["id"]) < number:
            raise error_at(node.line, "a node needs an id of its own")
    edges = list(_gml_edges(graphs[0], "yFiles" in file.values.get("Creator", ""), options.warner))
    for edge in edges:
        builder.declared_edge(*edge)
    warn_of_groups(
        {node.values["id"] for node in nodes if node.values.get("isGroup") == "1"},
        edges,
        options.warner,
    )
    # networkx names nodes by label and igraph by name.
    keys = ("name", "label") if "Creator" in text[:20] else ("label", "name")
    choices = ({n.values["id"]: n.values[key] for n in nodes if key in n.values} for key in keys)
    return builder.graph(
        labels_of(names_by_titles(list(builder.positions), options.warner, *choices))
    )


def _gml_edges(
    graph: _GmlList, from_yed: bool, warner: Warner
) -> Iterator[tuple[str, str, str, int]]:
    """The source, mark, target and line of each edge. Drawn arrows overrule `directed`."""
    directed = next((v for key, v in graph.values.items() if key.lower() == "directed"), "0")
    if directed not in ("0", "1"):
        raise InputError(f"directed must be 0 or 1, not {brief(directed)}")
    edges, defaults = graph.named("edge"), {}
    for block in graph.named("edge_default"):  # networkx carries these over from GraphML
        defaults = check_defaults(block.values)
    looks = [look for edge in edges for look in edge.named("graphics")]
    # yEd leaves out an end without a head, and other programs leave out the arrows altogether.
    with_arrows = from_yed or any(look.values.keys() & _YED_ENDS for look in looks)
    if other := next((look for look in looks if look.values.keys() & _CYTOSCAPE_ENDS), None):
        warner.warn(f"line {other.line}: source_arrow and target_arrow are ignored")
    for edge in edges:
        values, line = edge.values, edge.line
        if "source" not in values or "target" not in values:
            raise error_at(line, "an edge needs a source and a target")
        plain = ARC if directed == "1" else UNDIRECTED
        for look in edge.named("graphics"):
            if "arrow" in look.values:
                if look.values["arrow"] not in _ARROWS:
                    raise error_at(line, f"unknown arrow {brief(look.values['arrow'])}")
                plain = _ARROWS[look.values["arrow"]]
            elif with_arrows:
                source, target = (look.values.get(end, "none") for end in _YED_ENDS)
                plain = mark_of_yed(source, target, line)
        mark = mark_of_data(defaults | values, plain, line)
        yield values["source"], mark, values["target"], line


def write_gml(graph: Structure, options: Options) -> Iterator[str]:
    refuse_two_cycles(graph, "GML")
    names = names_to_write(graph, "GML", lambda name: True)
    yield "graph [\n  directed 1"
    for number, name in enumerate(names):
        # GML is ASCII, and has entities for all else.
        label = re.sub(r'[^ -~]|["&<>]', lambda match: f"&#{ord(match[0])};", name)
        yield f'  node [ id {number} label "{label}" ]'
    arc, back = "  edge [ source {0} target {1} ]", "  edge [ source {1} target {0} ]"
    yield from edge_lines(graph, list(map(str, range(len(names)))), arc, f"{arc}\n{back}")
    yield "]"
