"""Graphviz's DOT, with each end of an edge worked out as Graphviz would draw it."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from equidag._base.advice import Advice
from equidag._base.wording import brief
from equidag._io.files.drawn import check_defaults, names_by_titles, only_count
from equidag._io.files.statements import DOUBLED, Attributes, Scope, Statements, undoubled
from equidag._io.files.tokens import END, Tokens
from equidag._io.shared.builder import Builder
from equidag._io.shared.common import error_at
from equidag._io.shared.marks import ARC, UNDIRECTED, mark_of_attributes
from equidag._io.shared.names import edge_lines, labels_of, names_to_write
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure

# A digit, a letter, _ or . of ASCII, or anything but a blank beyond it.
_LETTER = r"[^\0-\-/:-@\[-^`{-\x7f\s]"
_TOKEN = (
    r'(?P<skip>(?://|#).*|/\*[\s\S]*?\*/)|(?P<quoted>"(?:[^"\\]++|\\[\s\S])*")|(?P<link>->|--)'
    rf"|(?P<keyword>(?i:strict|(?:di|sub)?graph|node|edge)(?!-?{_LETTER}))"
    rf"|(?P<word>(?:-?{_LETTER}++)+)|(?P<symbol>[{{}}\[\]=;,:+<])"
)
_RELEASED = (
    rf"\s*digraph \{{\n(?:  {DOUBLED};\n)+"
    rf"(?:  {DOUBLED} -> {DOUBLED}(?: \[dir=(?:forward|none)\])?;\n)*\}}\s*"
)
_ANGLE = re.compile("[<>]")
_DAGITTY = "; is this ", Advice("format", ("dagitty",)), "?"
# Attributes by which the picture shows another edge than the text has, and the values that do so.
_DISGUISES = {
    "lhead": re.compile(".+"),
    "ltail": re.compile(".+"),
    "arrowsize": re.compile(r"0\.?0*|\.0+"),
    "color": re.compile("invis|none|transparent"),
}


class _Edge(NamedTuple):
    tail: str
    head: str
    attributes: Attributes
    line: int


class _Dot(Statements):
    tool, word_break = "Graphviz", re.compile("-[0-9.]")
    plain, strict = ARC, False

    def __init__(self, tokens: Tokens, builder: Builder, doubled: bool) -> None:
        super().__init__(tokens, builder, doubled)
        self.titles: dict[str, dict[str, str]] = {"label": {}, "name": {}}
        # Edges that a later statement can change: those of a strict graph, and those with a key.
        self.open_edges: dict[tuple[str, ...], _Edge] = {}
        self._defaults: Attributes = {}

    def keyword(self, *words: str) -> str | None:
        found = self.tokens.kind == "keyword" and self.tokens.text.lower() in words
        return self.tokens.take().lower() if found else None

    def group(self, scope: Scope | None = None) -> Collection[str]:
        outer = self._defaults
        if scope:
            self._defaults = check_defaults(outer | scope.edge_defaults)
        nodes = super().group(scope)
        self._defaults = outer
        return nodes

    def statement(self) -> None:
        subject = self.keyword("graph", "node", "edge")
        if subject is None:
            super().statement()
            return
        if self.tokens.kind != "[":
            raise self.tokens.unexpected(f"[ after the keyword {subject}")
        attributes = self.attributes()
        if subject == "edge":
            self.scopes[-1].edge_defaults |= attributes
            self._defaults = check_defaults(self._defaults | attributes)

    def operand(self) -> Collection[str]:
        if self.keyword("subgraph") and self.tokens.kind != "{":
            return self.group(self.scopes[-1].named.setdefault(self.name(), Scope()))
        if self.tokens.kind == "{":
            return self.group()
        nodes: list[str] = []
        while not nodes or self.tokens.accept(","):
            nodes.append(self.node_name())
            while self.tokens.accept(":"):  # a port
                self.name()
        return nodes

    def unescaped(self, text: str) -> str:
        return re.sub(r'(\\\\)|\\(")|\\\n', r"\1\2", text)

    def string(self) -> str:
        if self.tokens.kind != "<":
            return super().string()
        tokens, depth = self.tokens, 0
        if tokens.source.startswith("<->", tokens.start):
            raise error_at(tokens.line, "DOT has no <->", *_DAGITTY)
        for angle in _ANGLE.finditer(tokens.source, tokens.start):
            depth += 1 if angle[0] == "<" else -1
            if depth == 0:
                text, tokens.end = tokens.source[tokens.end : angle.start()], angle.end()
                if text.startswith("-") and text.endswith("-"):
                    break  # a <- b -> c
                tokens.take()
                return text
        raise error_at(tokens.line, "< is never closed, and DOT has no <-", *_DAGITTY)

    def describe(self, nodes: list[str], attributes: Attributes, line: int) -> None:
        self.add_nodes(nodes)
        for key, titles in self.titles.items():
            if attributes.get(key, "") not in ("", r"\N"):
                title = undoubled(attributes[key])
                # pyAgrum puts the id before the name.
                titles |= {node: title.removeprefix(f"({node}) ") for node in nodes}

    def link(self, left: str, link: str, right: str, attributes: Attributes, line: int) -> None:
        if (link == "--") != (self.plain == UNDIRECTED):
            raise error_at(
                line, "DOT has -> in a digraph and -- in a graph, and no mix of them", *_DAGITTY
            )
        edge = _Edge(left, right, self._defaults | attributes, line)
        if not self.strict and "key" not in attributes:
            self.add(edge)
            return
        ends = sorted((left, right)) if self.plain == UNDIRECTED else (left, right)
        identity = (*ends, "" if self.strict else attributes["key"])
        first = self.open_edges.setdefault(identity, edge)
        if "key" in attributes and first.attributes.get("key") != attributes["key"]:
            self.doubt("key", line, "a strict graph has one edge a pair, so the key is ignored")
        first.attributes.update(attributes)

    def add(self, edge: _Edge) -> None:
        tail, head, attributes, line = edge
        if not attributes:
            self.builder.edge(tail, self.plain, head, line)
        elif "invis" not in attributes.get("style", ""):
            for key, values in _DISGUISES.items():
                if key in attributes and values.fullmatch(attributes[key]):
                    between = f"the edge between {brief(tail)} and {brief(head)}"
                    self.doubt(key, line, f"{key}={brief(attributes[key])} on {between} is ignored")
            # Whoever spells out the ends of edges does not mean opposite arcs as one edge.
            self.builder.own_marks |= "dir" in attributes or "arrowtail" in attributes
            self.builder.edge(tail, mark_of_attributes(attributes, self.plain, line), head, line)


def read(text: str, options: Options) -> Structure:
    tokens, builder = Tokens(text, _TOKEN), Builder(options)
    parser = _Dot(tokens, builder, "\\\\" in text and bool(re.fullmatch(_RELEASED, text)))
    parser.strict = bool(parser.keyword("strict"))
    kind = parser.keyword("digraph", "graph")
    if kind is None:
        raise tokens.unexpected("digraph or graph")
    parser.plain = ARC if kind == "digraph" else UNDIRECTED
    if tokens.kind != "{":
        parser.name()
    parser.group()
    tokens.accept(";")
    tokens.expect(END)
    for edge in parser.open_edges.values():
        parser.add(edge)
    ids = list(builder.positions)
    names = names_by_titles(ids, *parser.titles.values()) if only_count(ids) else ids
    graph = builder.graph(labels_of(names))
    parser.warn_of_doubts()
    return graph


def _quoted(name: str) -> str:
    """A backslash before a quote would escape it, so there it is joined on as an HTML string."""
    pieces = name.split("\\") if '\\"' in f'{name}"' else [name]
    return r" + <\> + ".join('"' + piece.replace('"', '\\"') + '"' for piece in pieces)


def _label(name: str) -> str:
    """Graphviz takes a backslash for an escape when it draws a name, though not when it reads."""
    escaped = name.replace("\\", "\\\\").replace('"', '\\"')
    return f' [label="{escaped}"]' if "\\" in name else ""


def write(graph: Structure, options: Options) -> Iterator[str]:
    texts = names_to_write(graph, "DOT")
    names = list(map(_quoted, texts))
    arc = "  {} -> {} [dir=forward];" if len(graph.opposite_arcs()) else "  {} -> {};"
    yield "digraph {"
    yield from (f"  {name}{_label(text)};" for name, text in zip(names, texts, strict=True))
    yield from edge_lines(graph, names, arc, "  {} -> {} [dir=none];")
    yield "}"
