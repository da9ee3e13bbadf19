"""Tetrad's XML, whose elements hold nodes and edges in the words of its text form."""

from __future__ import annotations

from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._io.files.tetrad import add_edge, add_node, triple_in
from equidag._io.files.xmlstream import Element, XmlReader
from equidag._io.objects.doubts import warn_of_triples
from equidag._io.shared.builder import Builder
from equidag._io.shared.common import error_at
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure

_CHILDREN = {
    "graph": ("variables", "edges", "ambiguities", "underlines", "dottedunderlines"),
    "variables": ("variable",),
    "edges": ("edge",),
    "ambiguities": ("ambiguities", "ambiguity"),
    "underlines": ("underline",),
    "dottedunderlines": ("dottedunderline",),
}


class _Reader(XmlReader):
    title, root = "Tetrad graph", "graph"

    def __init__(self, options: Options) -> None:
        super().__init__()
        self.builder = Builder(options, own_marks=True)
        self.triples: list[list[str]] = []

    def start(self, element: Element, parent: Element) -> None:
        if element.tag not in _CHILDREN.get(parent.tag, ()):
            raise self.unknown(element, parent)

    def end(self, element: Element, parent: Element) -> None:
        text, line = element.text, element.line
        if element.tag == "variable":
            add_node(self.builder, text, line)
        elif element.tag == "edge" and not add_edge(self.builder, text, line):
            raise error_at(line, f'expected an edge like "a --> b", not {brief(text)}')
        elif element.tag == "edges" and text:
            raise error_at(line, f"{brief(text)} stands in no <edge>")
        elif parent.tag == "ambiguities":
            self.triples.append(triple_in(text))


def read(text: str, options: Options) -> Structure:
    reader = _Reader(options)
    reader.parse(text)
    if not reader.builder.positions:
        raise InputError("found no <variable> of a Tetrad graph")
    graph = reader.builder.graph()
    warn_of_triples(reader.triples)
    return graph
