"""GML, as networkx, igraph and yEd write it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from html.entities import name2codepoint
from typing import NamedTuple

from equidag._base.errors import InputError, warn
from equidag._base.wording import brief
from equidag._io.files.drawn import (
    check_defaults,
    mark_of_data,
    mark_of_yed,
    names_by_titles,
    warn_of_groups,
)
from equidag._io.files.tokens import END, Tokens
from equidag._io.shared.builder import Builder
from equidag._io.shared.common import check_depth, error_at
from equidag._io.shared.marks import ARC, BIDIRECTED, REVERSED, UNDIRECTED
from equidag._io.shared.names import edge_lines, labels_of, names_to_write, refuse_two_cycles
from equidag._io.shared.options import Options
from equidag._io.shared.vocabulary import Topic, topic_of
from equidag._structure.structure import Structure

_TOKEN = r'(?P<skip>#.*)|(?P<quoted>"[^"]*")|(?P<symbol>[\[\]])|(?P<word>[^\s"\[\]]+)'
_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|(\w+));")
_YED_ENDS, _CYTOSCAPE_ENDS = ("sourceArrow", "targetArrow"), ("source_arrow", "target_arrow")
_ARROWS = {"last": ARC, "first": REVERSED, "both": BIDIRECTED, "none": UNDIRECTED}


class _Block(NamedTuple):
    """The plain values of a [ ... ], and the blocks in it that matter."""

    values: dict[str, str]
    blocks: list[tuple[str, _Block]]
    line: int

    def named(self, wanted: str) -> list[_Block]:
        return [block for key, block in self.blocks if key == wanted]


def _character(entity: re.Match[str]) -> str:
    decimal, hexadecimal, name = entity.groups()
    code = name2codepoint.get(name) if name else int(decimal or hexadecimal, 10 if decimal else 16)
    return entity[0] if code is None or code > 0x10FFFF else chr(code)


def _block(tokens: Tokens, depth: int, line: int) -> _Block:
    check_depth(depth)
    block = _Block({}, [], line)
    values = block.values
    while not tokens.accept("]" if depth else END):
        if tokens.kind != "word":
            raise tokens.unexpected("a key or ]" if depth else "a key")
        line, key = tokens.line, tokens.take()
        if tokens.accept("["):
            inner = _block(tokens, depth + 1, line)
            if {"source", "target"} <= inner.values.keys() and (key, depth) != ("edge", 1):
                raise error_at(line, "an edge must be called edge, and stand directly in the graph")
            if depth < 2 or (depth == 2 and key == "graphics"):
                block.blocks.append((key, inner))
            elif topic_of(key) is Topic.DIRECTION:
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


def read(text: str, options: Options) -> Structure:
    file = _block(Tokens(text, _TOKEN), 0, 1)
    graphs = file.named("graph")
    if len(graphs) != 1:
        raise InputError(f"expected one graph [ ... ], but found {len(graphs)}")
    builder, nodes = Builder(options), graphs[0].named("node")
    for number, node in enumerate(nodes):
        if "id" not in node.values or builder.node(node.values["id"]) < number:
            raise error_at(node.line, "a node needs an id of its own")
    edges = list(_edges(graphs[0], "yFiles" in file.values.get("Creator", "")))
    for edge in edges:
        builder.declared_edge(*edge)
    warn_of_groups(
        {node.values["id"] for node in nodes if node.values.get("isGroup") == "1"}, edges
    )
    # networkx names nodes by label and igraph by name.
    keys = ("name", "label") if "Creator" in text[:20] else ("label", "name")
    choices = ({n.values["id"]: n.values[key] for n in nodes if key in n.values} for key in keys)
    return builder.graph(labels_of(names_by_titles(list(builder.positions), *choices)))


def _edges(graph: _Block, from_yed: bool) -> Iterator[tuple[str, str, str, int]]:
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
        warn(f"line {other.line}: source_arrow and target_arrow are ignored")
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


def write(graph: Structure, options: Options) -> Iterator[str]:
    refuse_two_cycles(graph, "GML")
    names = names_to_write(graph, "GML", lambda name: True)
    yield "graph [\n  directed 1"
    for number, name in enumerate(names):
        label = re.sub(r'[^ -~]|["&<>]', lambda match: f"&#{ord(match[0])};", name)
        yield f'  node [ id {number} label "{label}" ]'
    arc, back = "  edge [ source {0} target {1} ]", "  edge [ source {1} target {0} ]"
    yield from edge_lines(graph, list(map(str, range(len(names)))), arc, f"{arc}\n{back}")
    yield "]"
