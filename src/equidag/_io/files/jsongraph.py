"""JSON: our own layout, a bare array, and the choice among the layouts of other programs."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from numbers import Integral
from typing import Any

import numpy as np

from equidag._base.advice import Advice, Message, message_of
from equidag._base.errors import InputError, warn
from equidag._base.wording import brief
from equidag._io.files import jsonlayouts as layouts
from equidag._io.files import jsonparts, jsontables
from equidag._io.files.jsonlayouts import UnknownLayoutError, label_of, list_at, mark_of_key
from equidag._io.objects import arrays, frames
from equidag._io.shared.builder import Builder
from equidag._io.shared.common import check_depth, error_at, several_graphs
from equidag._io.shared.marks import UNDIRECTED, WORDS
from equidag._io.shared.names import check_labels, edge_lines, refuse_repeats
from equidag._io.shared.options import Options, written_ends
from equidag._io.shared.vocabulary import flag_in
from equidag._io.tables import arcs, lags, tabular
from equidag._io.tables.grid import Table
from equidag._io.tables.headers import HEADERS, end_columns, folded
from equidag._io.tables.listing import Listing
from equidag._structure.structure import Structure


def read(text: str, options: Options) -> Structure:
    return from_part(*jsonparts.at_key(parsed(text), options), options)


def from_part(part: Any, nodes: list[Any], options: Options) -> Structure:
    """`nodes` are listed beside the part."""
    try:
        if listing := listing_in(part, nodes, options):
            return arcs.from_labels(listing, options)
        if isinstance(part, list):
            return _from_array(part, nodes, options)
        return _from_object(_unwrapped(part, options), options)
    except UnknownLayoutError as error:
        advice = jsonparts.advice_on(part, options.key)
        raise InputError(Message(message_of(error), advice)) from None


def listing_in(part: Any, nodes: list[Any], options: Options, by: bool = False) -> Listing | None:
    """The table of arcs, if the part has one that is not in the layout of a tool.

    A tool's records are a table too once the user speaks of their fields, as with `by`.
    """
    is_asked = by or options.names_columns or options.threshold is not None
    if jsontables.are_records(part):
        if jsonparts.parts_of(part) and not (is_asked or end_columns(list(part[0]))):
            return None
        if not (is_asked or nodes) and len(part) == len(part[0]) > 1:
            return None  # it may be a matrix
        return jsontables.with_declared(jsontables.of_records(part, options), nodes, False)
    if not isinstance(part, dict):
        return None
    if frame := jsontables.of_columns(part, options):
        return jsontables.with_declared(frames.listing_of(frame, options), nodes, False)
    document = _unwrapped(part, options, quietly=True)
    key = next((key for key in layouts.EDGE_KEYS if key in document), "")
    if not jsontables.are_records(edges := document.get(key)) or _has_pairs(document):
        return None
    has_lags = any(map(lags.is_lag_title, edges[0]))
    if layouts.is_of_a_tool(document, edges) and not (is_asked or has_lags):
        return None
    listing = jsontables.of_records(edges, options)
    _unwrapped(part, options)
    layouts.warn_of_parts(document, (key,))
    if flag_in(str(document.get("directed"))) is False or "undirected" in document.values():
        listing = listing._replace(plain=UNDIRECTED)
    declared = document.get("nodes")
    declared = list(declared) if isinstance(declared, dict) else jsonparts.nodes_in(document)
    return jsontables.with_declared(listing, declared or nodes, "nodes" in document)


def _unwrapped(document: Any, options: Options, quietly: bool = False) -> layouts.Document:
    """What caugi puts under "graph", and networkx under "elements"."""
    if not isinstance(document, dict):
        raise UnknownLayoutError(layouts.LAYOUTS)
    if "nodes" in document or _lists_children(document):
        return document
    has_records = any(jsontables.are_records(document.get(key)) for key in layouts.EDGE_KEYS)
    if isinstance(document.get("graph"), dict) and not has_records:
        if not quietly:
            layouts.warn_of_parts(document, ())
        document = document["graph"]
    if isinstance(document.get("elements"), dict) and "nodes" not in document:
        return layouts.of_cytoscape(document)
    return dict(document)


def _lists_children(document: layouts.Document) -> bool:
    """Nodes may be named like our keys."""
    own_keys = {"nodes", "graph", *WORDS, *layouts.EDGE_KEYS}
    return bool(document.keys() - own_keys) and layouts.lists_its_children(document)


def _has_pairs(document: layouts.Document) -> bool:
    keys = WORDS if document.keys() & layouts.EDGE_KEYS else filter(mark_of_key, document)
    return any(isinstance(document.get(key), list) for key in keys)


def _from_object(document: layouts.Document, options: Options) -> Structure:
    if jsontables.is_matrix_by_names(document) and (
        options.convention or layouts.lists_its_children(document)
    ):
        return jsontables.from_matrix_by_names(document, options)
    if _lists_children(document):
        return layouts.from_children(document, options)
    if not (document.keys() & {"nodes", *WORDS} or _has_pairs(document)):
        read = layouts.from_tree if layouts.is_tree(document) else layouts.from_children
        return read(document, options)
    if _has_pairs(document) or not document.keys() & layouts.EDGE_KEYS:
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
        if has_more and (records := _records_by_line(text)):
            return records
        raise error_at(error.lineno, several_graphs(problem) if has_more else problem) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON has a number with thousands of digits") from None


def _records_by_line(text: str) -> list[Any] | None:
    """JSON Lines with an arc on each, and not a graph."""
    records = []
    for line in filter(str.strip, text.split("\n")):
        try:
            record = json.loads(line, object_pairs_hook=_without_repeats)
        except ValueError:
            return None
        if not isinstance(record, dict) or not record or jsonparts.holds_a_graph(record):
            return None
        records.append(record)
    return records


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


def _from_array(rows: list[Any], nodes: list[Any], options: Options) -> Structure:
    if jsonparts.parts_of(rows):
        raise UnknownLayoutError("the JSON is a list of graphs, or of other lists and objects")
    if jsontables.are_records(rows):
        return frames.from_frame(jsontables.frame_of(rows), options)
    if rows and all(isinstance(row, str) for row in rows):
        return frames.from_edge_strings(rows, options)
    widths = {len(row) if isinstance(row, list) else 0 for row in rows}
    kinds = {type(cell) for row in rows if isinstance(row, list) for cell in row}
    if widths == {len(rows)} and kinds <= {int, float, bool} and not options.names_columns:
        if len(nodes) == len(rows):
            labels = arrays.distinct([label_of(node) for node in nodes])
            return arrays.from_square(labels, np.array(rows), options)
        return arrays.from_array(np.array(rows), options)
    if rows and min(widths) > 1 and (min(widths) > 2 or options.names_columns):
        table = jsontables.of_rows(rows)
        if tabular.is_matrix(table, options):
            return tabular.from_table(table, options)
        listing = jsontables.with_labels(arcs.listing_of(table, options))
        return arcs.from_labels(jsontables.with_declared(listing, nodes, False), options)
    pairs = [_pair(row) for row in rows]
    if pairs and tuple(folded(str(end)) for end in pairs[0]) in HEADERS:
        ends = Advice("ends", (written_ends(*map(str, pairs[0])),))
        warn(f"{brief(rows[0])} was read as an arc; if it is a header, say so with ", ends)
    if nodes and pairs:
        listing = Listing((), Table(list[Any](pairs), list(range(1, len(pairs) + 1))), (0, 1))
        return arcs.from_labels(jsontables.with_declared(listing, nodes, False), options)
    graph = Structure.from_arcs([(a, b) for a, b in pairs if a != b or not options.drops_loops])
    check_labels(graph.labels)
    return graph


def _from_pairs(document: dict[str, Any], options: Options) -> Structure:
    builder, nodes = Builder(options, own_marks=True), list_at(document, "nodes")
    for node in nodes:
        builder.node(label_of(node))
    for key, value in document.items():
        if key in WORDS or (mark_of_key(key) and isinstance(value, list)):
            for a, b in map(_pair, list_at(document, key)):
                builder.edge(a, str(mark_of_key(key)), b)
        elif key != "nodes" and value and isinstance(value, list | dict):
            raise UnknownLayoutError(
                f'unknown key {brief(key)}; edges belong under "directed" and "undirected"'
            )
    graph = builder.graph(list(builder.positions))
    known = (*WORDS, *filter(mark_of_key, document))
    any(layouts.warn_of_parts(holder, known) for holder in (document, *nodes))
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
