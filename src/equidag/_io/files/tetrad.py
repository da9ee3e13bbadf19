"""The graphs of Tetrad and causal-learn: the text form, XML in its words, and Bayesian networks.

Opposite arcs are a cycle here.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

from equidag._base.errors import InputError, Warner
from equidag._base.names import tidy
from equidag._base.wording import brief
from equidag._io.files.parsers import Element, XmlReader
from equidag._io.shared.builder import (
    SELECTED,
    UNOBSERVED,
    Builder,
    edge_lines,
    is_printable,
    names_to_write,
    warn_of_triples,
)
from equidag._io.shared.marks import ARC
from equidag._io.shared.options import Options, error_at
from equidag._structure.structure import Structure

# The mark ... is for a pair that some bootstrap samples join, but the graph does not.
_EDGE = re.compile(r"(?:\d+\.\s)?(.+?)\s([-<o]-[->o]|\.\.\.)\s(.+)")
_AMBIGUOUS = "Ambiguous triples"
# What may follow the second name: properties, and bootstrap shares with arrows of their own.
_AFTER_NAME = re.compile(r"\s(?:\[|(?:dd|nl|pd|pl)(?!\S))")
_WRAPPED = re.compile(r"\((.+)\)|\[(.+)\]")  # a latent or a selection node


def _name(text: str) -> str:
    name = tidy(text)
    wrapped = _WRAPPED.fullmatch(name)
    return wrapped[1] or wrapped[2] if wrapped else name


def _add_node(builder: Builder, text: str, line: int) -> None:
    name = _name(text)
    if name in builder.positions:
        raise error_at(line, f"the node {brief(name)} is listed twice")
    if name:
        builder.node(name)
        if wrapped := _WRAPPED.fullmatch(tidy(text)):
            builder.mark(name, UNOBSERVED if wrapped[1] else SELECTED)


def _add_edge(builder: Builder, text: str, line: int) -> bool:
    """False if the text is no edge."""
    edge = _EDGE.fullmatch(text)
    if edge:
        # A name may itself end like a property, so the longest one that is a node counts.
        ends = [found.start() for found in islice(_AFTER_NAME.finditer(edge[3]), 3)]
        names = [_name(edge[3][:end]) for end in (*ends, None)]
        right = next((name for name in names[::-1] if name in builder.positions), names[0])
        builder.declared_edge(_name(edge[1]), edge[2], right, line)
    return bool(edge)


def _triple_in(text: str) -> list[str]:
    return [name.strip() for name in text.removeprefix("<").removesuffix(">").split(",")]


def read(text: str, options: Options) -> Structure:
    """The graph under "Graph Nodes:" and "Graph Edges:". A log around it is passed over."""
    lines = [line.strip() for line in text.split("\n")]
    if lines.count("Graph Nodes:") != 1:
        raise InputError(f'expected one line "Graph Nodes:", found {lines.count("Graph Nodes:")}')
    start = lines.index("Graph Nodes:") + 1
    if "Graph Edges:" not in lines[start:]:
        raise error_at(start, 'no line "Graph Edges:" follows; is the file truncated?')
    middle = lines.index("Graph Edges:", start) + 1
    builder = Builder(options, own_marks=True)
    listed = "\n".join(lines[start : middle - 1])
    # Old versions part the names by blanks, on one line.
    separator = next((separator for separator in ";,\n" if separator in listed.strip()), " \t")
    for name in re.split(f"[{separator}\n]", listed):
        _add_node(builder, name, start + 1)
    end = len(lines)
    for index, line in enumerate(lines[middle:], middle):
        if line and not _add_edge(builder, line, index + 1):
            # After a blank line come sections of attributes and triples, or a program's log.
            is_edge = re.match(r"\d+\.|.*(?:->|<-|\w -- )", line) or _joins_nodes(line, builder)
            if is_edge or (lines[index - 1] and not line.startswith(_AMBIGUOUS)):
                raise error_at(index + 1, f'expected an edge like "1. a --> b", not {brief(line)}')
            end = index
            break
    graph = builder.graph()
    _warn_of_unlikely_edges(lines[middle:end], middle + 1, options.warner)
    _check_sections(lines, end, builder)
    return graph


def _warn_of_unlikely_edges(lines: list[str], first: int, warner: Warner) -> None:
    """Warn of the first edge that most runs lack, which Tetrad may list after a bootstrap."""
    for number, line in enumerate(lines, first):
        absent = re.search(r"\[no edge\]:(\d[.,]\d+)", line)
        # [edge] is no state of its own, but the sum of several.
        shares = re.findall(r"(?<!\[edge)\]:(\d[.,]\d+)", line)
        if (
            absent
            and " ... " not in line
            and shares.count(max(shares)) == 1
            and absent[1] == max(shares)
        ):
            warner.warn(
                f'line {number} was read as an edge, though its likeliest state is "no edge"; for '
                "the likeliest states, let Tetrad's ensemble be Highest"
            )
            return


def _joins_nodes(line: str, builder: Builder) -> bool:
    words = line.split(maxsplit=3)
    return (
        len(words) > 2
        and words[0] in builder.positions
        and words[2] in builder.positions
        and not re.search(r"[\w:]{2}", words[1])
    )


def _check_sections(lines: list[str], start: int, builder: Builder) -> None:
    """Look through the lines after the edges for further edges, and for ambiguous triples."""
    triples, in_triples, stray = [], False, None
    for number, line in enumerate(lines[start:], start + 1):
        if edge := _EDGE.fullmatch(line):
            if re.match(r"\d+\.\s", line):
                raise error_at(number, "an edge after the end of the list of edges")
            if _name(edge[1]) in builder.positions:
                stray = stray or number
        elif line.endswith(":") or line.startswith(_AMBIGUOUS):
            in_triples = line.startswith(_AMBIGUOUS)
        elif in_triples and line.count(",") > 1:
            triples.append(_triple_in(line))
    if stray:
        builder.warner.warn(
            f"line {stray} is left out: it looks like an edge, but the list of edges has ended"
        )
    warn_of_triples(triples, builder.warner)


def _holds(name: str) -> bool:
    plain = re.fullmatch(r"[^\s;,]+", name) and not re.fullmatch(r"[-<o]-[->o]", name)
    return bool(plain) and is_printable(name) and _name(name) == name


def write(graph: Structure, options: Options) -> Iterator[str]:
    names = names_to_write(graph, "Tetrad text", _holds)
    yield f"Graph Nodes:\n{';'.join(names)}\n\nGraph Edges:"
    for number, edge in enumerate(edge_lines(graph, names, "{} --> {}", "{} --- {}"), 1):
        yield f"{number}. {edge}"


# The elements that each may hold. Any other is refused, since it might hold edges.
_CHILDREN = {
    "graph": ("variables", "edges", "ambiguities", "underlines", "dottedunderlines"),
    "variables": ("variable",),
    "edges": ("edge",),
    "ambiguities": ("ambiguities", "ambiguity"),
    "underlines": ("underline",),
    "dottedunderlines": ("dottedunderline",),
    "bayesnet": ("bnvariables", "parents", "cpts"),
    "bnvariables": ("discretevariable",),
    "discretevariable": ("category",),
    "parents": ("parentsfor",),
    "parentsfor": ("parent",),
    "cpts": ("cpt",),
    "cpt": ("row",),
}


class _TetradXml(XmlReader):
    title, root = "Tetrad graph", "graph|bayesnet"

    def __init__(self, options: Options) -> None:
        super().__init__()
        self.builder = Builder(options, own_marks=True)
        self.triples: list[list[str]] = []

    def start(self, element: Element, parent: Element) -> None:
        if element.tag not in _CHILDREN.get(parent.tag, ()):
            raise self.unknown(element, parent)

    def end(self, element: Element, parent: Element) -> None:
        text, line = element.text, element.line
        name = element.attributes.get("name", "")
        if element.tag in ("variable", "discretevariable"):
            is_latent = element.attributes.get("latent") == "yes"
            _add_node(self.builder, f"({name})" if is_latent else text or name, line)
        elif element.tag == "parent":
            self.builder.declared_edge(name, ARC, parent.attributes.get("name", ""), line)
        elif element.tag == "edge" and not _add_edge(self.builder, text, line):
            raise error_at(line, f'expected an edge like "a --> b", not {brief(text)}')
        elif element.tag == "edges" and text:
            raise error_at(line, f"{brief(text)} stands in no <edge>")
        elif parent.tag == "ambiguities":
            self.triples.append(_triple_in(text))


def read_xml(text: str, options: Options) -> Structure:
    reader = _TetradXml(options)
    reader.parse(text)
    if not reader.builder.positions:
        raise InputError("found no <variable> of a Tetrad graph")
    graph = reader.builder.graph()
    warn_of_triples(reader.triples, options.warner)
    return graph
