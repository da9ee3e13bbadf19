"""JSON: our own layout, a bare array, and the choice among the layouts of other programs."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from numbers import Integral
from typing import Any

import numpy as np

from equidag._base.errors import InputError, warn
from equidag._base.wording import brief
from equidag._io.files import jsonlayouts as layouts
from equidag._io.files.jsonlayouts import label_of, list_at
from equidag._io.objects.arrays import from_array
from equidag._io.shared.builder import Builder
from equidag._io.shared.common import Options, check_depth, error_at, several_graphs
from equidag._io.shared.marks import WORDS
from equidag._io.shared.names import check_labels, edge_lines, refuse_repeats
from equidag._io.tables.headers import HEADERS, folded
from equidag._structure.structure import Structure


def read(text: str, options: Options) -> Structure:
    return from_document(parsed(text), options)


def from_document(document: Any, options: Options) -> Structure:
    if isinstance(document, list):
        return _from_array(document, options)
    if not isinstance(document, dict):
        raise InputError(layouts.LAYOUTS)
    own_keys = {"nodes", "graph", *WORDS, *layouts.EDGE_KEYS}
    # Nodes may be named like our keys.
    if document.keys() - own_keys and layouts.lists_its_children(document):
        return layouts.from_children(document, options)
    if "nodes" not in document and isinstance(document.get("graph"), dict):
        layouts.warn_of_parts(document, ())
        document = document["graph"]
    if isinstance(document.get("elements"), dict) and "nodes" not in document:
        return layouts.from_cytoscape(document, options)
    if not document.keys() & {"nodes", *WORDS}:
        read = layouts.from_tree if layouts.is_tree(document) else layouts.from_children
        return read(document, options)
    has_pairs = any(isinstance(document.get(word), list) for word in WORDS)
    if has_pairs or not document.keys() & layouts.EDGE_KEYS:
        return _from_pairs(document, options)
    return layouts.from_records(document, options)


def parsed(text: str) -> Any:
    brackets = np.frombuffer(re.sub(r'"[^"\\]*(?:\\.[^"\\]*)*"?', "", text).encode(), np.uint8) | 32
    steps = brackets[(brackets == ord("{")) | (brackets == ord("}"))].astype(np.int8)
    check_depth(int(np.cumsum(ord("|") - steps).max(initial=0)))  # | lies between { and }
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        problem = f"malformed JSON: {error.msg}"
        has_more = text.startswith(("{", "["), error.pos) and error.msg == "Extra data"
        raise error_at(error.lineno, several_graphs(problem) if has_more else problem) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON has a number with thousands of digits") from None


def _without_repeats(items: list[tuple[str, Any]]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for key, value in items:
        if merged.setdefault(key, value) is not value:
            raise InputError(f"the JSON key {brief(key)} is given twice in one object")
    return merged


def _pair(pair: Any) -> tuple[str | int, str | int]:
    if not isinstance(pair, list) or len(pair) != 2:
        raise InputError(f"an edge must be a list of two nodes, not {brief(pair)}")
    return label_of(pair[0]), label_of(pair[1])


def _from_array(rows: list[Any], options: Options) -> Structure:
    if rows and all(isinstance(row, list) and len(row) == len(rows) for row in rows):
        kinds = {type(cell) for row in rows for cell in row}
        if kinds <= {int, float, bool}:
            return from_array(np.array(rows), options)
    pairs = [_pair(row) for row in rows]
    if pairs and tuple(folded(str(end)) for end in pairs[0]) in HEADERS:
        warn(f"{brief(rows[0])} was read as an arc; if it is a header, delete it")
    graph = Structure.from_arcs(pairs)
    check_labels(graph.labels)
    return graph


def _from_pairs(document: dict[str, Any], options: Options) -> Structure:
    builder, nodes = Builder(options.bidirected, own_marks=True), list_at(document, "nodes")
    for node in nodes:
        builder.node(label_of(node))
    for key, value in document.items():
        if key in WORDS:
            for a, b in map(_pair, list_at(document, key)):
                builder.edge(a, WORDS[key], b)
        elif key != "nodes" and value and isinstance(value, list | dict):
            raise InputError(
                f'unknown key {brief(key)}; edges belong under "directed" and "undirected"'
            )
    graph = builder.graph(list(builder.positions))
    any(layouts.warn_of_parts(holder, tuple(WORDS)) for holder in (document, *nodes))
    return graph


def write(graph: Structure, options: Options) -> Iterator[str]:
    labels = [int(n) if isinstance(n, Integral) else str(n) for n in graph.nodes]
    refuse_repeats(labels, "JSON cannot tell apart two labels that read {}")
    # Escaped angle brackets let the text sit inside an HTML page.
    names = [
        json.dumps(label, ensure_ascii=not str(label).isprintable()).replace("<", "\\u003c")
        for label in labels
    ]
    pairs, arcs = list(edge_lines(graph, names, "[{}, {}]", "[{}, {}]")), len(graph.directed)
    yield f'{{\n  "nodes": [{", ".join(names)}],'
    yield f'  "directed": [{", ".join(pairs[:arcs])}],'
    yield f'  "undirected": [{", ".join(pairs[arcs:])}]\n}}'
