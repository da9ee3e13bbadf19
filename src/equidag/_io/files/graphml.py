"""GraphML, with the data that networkx, igraph, caugi and yEd put on nodes and edges."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from html import escape

from equidag._base.errors import InputError, warn
from equidag._base.wording import brief
from equidag._io.files.drawn import (
    check_defaults,
    mark_of_data,
    mark_of_yed,
    names_by_titles,
    only_count,
    warn_of_groups,
)
from equidag._io.files.xmlstream import Element, XmlReader
from equidag._io.shared.builder import Builder
from equidag._io.shared.common import error_at
from equidag._io.shared.marks import ARC, UNDIRECTED
from equidag._io.shared.names import (
    edge_lines,
    labels_of,
    names_to_write,
    refuse_two_cycles,
)
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure

_PLAIN = dict.fromkeys(("true", "1", "directed"), ARC)
_PLAIN |= dict.fromkeys(("false", "0", "undirected"), UNDIRECTED)
_OWN_ATTRIBUTES = ("id", "source", "target", "sourceport", "targetport", "directed")


@dataclass
class _Item:
    """An open node or edge, and what has been found in it."""

    element: Element
    data: dict[str, str] = field(default_factory=dict)
    #: From yEd's own elements.
    label: str = ""
    drawn_mark: str | None = None


class _Reader(XmlReader):
    title, root = "GraphML", "graphml"

    def __init__(self, options: Options) -> None:
        super().__init__()
        self.builder = Builder(options)
        self.edges: list[tuple[str, str, str, int]] = []
        self.titles: dict[str, str] = {}
        self.groups: set[str] = set()
        self.graphs = 0
        self.unread_style: int | None = None
        self._items: list[_Item] = []
        self._key_names: dict[str, str] = {}
        self._edge_defaults: dict[str, str] = {}
        # How many of the open elements hold a value, in which an editor may have its own elements.
        self._in_value = 0

    def start(self, element: Element, parent: Element) -> None:
        tag, attributes, line, _ = element
        if self._in_value or tag in ("data", "default"):
            self._in_value += 1
        elif tag in ("node", "edge"):
            if parent.tag != "graph":
                raise error_at(line, f"a {tag} outside a graph")
            self._items.append(_Item(element))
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

    def _edge(self, item: _Item, graph: Element) -> None:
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


def read(text: str, options: Options) -> Structure:
    reader = _Reader(options)
    reader.parse(text)
    if reader.graphs != 1:
        raise InputError(f"expected one <graph>, but found {reader.graphs}")
    # Edges may come before their nodes.
    for edge in reader.edges:
        reader.builder.declared_edge(*edge)
    ids = list(reader.builder.positions)
    names = names_by_titles(ids, reader.titles) if only_count(ids) else ids
    graph = reader.builder.graph(labels_of(names))
    warn_of_groups(reader.groups, reader.edges)
    if line := reader.unread_style:
        warn(f"line {line}: the arrowheads of this style are not read, only source and target")
    return graph


def write(graph: Structure, options: Options) -> Iterator[str]:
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
