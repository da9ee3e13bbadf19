"""JSON: the choice among its layouts, our own, a bare array, and records or columns as a table."""

from __future__ import annotations

import ast
import json
import re
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from numbers import Integral
from typing import Any, TypeGuard

import numpy as np

from equidag._base.advice import POOL, Advice, Message, message_of
from equidag._base.errors import InputError, LimitError, Warner
from equidag._base.names import folded
from equidag._base.wording import brief
from equidag._io.files.jsonlayouts import (
    EDGE_KEYS,
    LAYOUTS,
    Document,
    UnknownLayoutError,
    advice_on,
    at_key,
    families_in,
    from_children,
    from_families,
    from_records,
    from_tree,
    holds_a_graph,
    is_of_a_tool,
    is_tree,
    label_of,
    list_at,
    lists_its_children,
    mark_of_key,
    names_for_ids,
    nodes_in,
    of_cytoscape,
    pair_of,
    parts_of,
    warn_of_parts,
)
from equidag._io.objects import arrays, frames
from equidag._io.shared.builder import Builder, check_labels, edge_lines, labels_of, refuse_repeats
from equidag._io.shared.marks import (
    HEADERS,
    UNDIRECTED,
    WORDS,
    end_columns,
    flag_in,
    likely_end_columns,
)
from equidag._io.shared.options import (
    MAX_SHEET_CELLS,
    Options,
    check_depth,
    error_at,
    several_graphs,
    written_ends,
)
from equidag._io.tables import conventions, graphs
from equidag._io.tables.ends import Arcs, arcs_at, arcs_in, use_as_arcs
from equidag._io.tables.locating import locate
from equidag._io.tables.other_columns import is_lag_title
from equidag._io.tables.table import table_of_rows
from equidag._structure.structure import Structure

POOL_FORMAT = "equidag-pool"

_PARSED_AT_ONCE = 2**22


class SavedPoolError(InputError):
    """A saved pool, where graphs were expected. A pipe cannot be read again, so it has the text."""

    text: str


def is_saved_pool(text: str) -> bool:
    """Even one that is cut short, or whose keys some tool has sorted."""
    return POOL_FORMAT in text and bool(re.search(rf'"format"\s*:\s*"{POOL_FORMAT}"', text))


def read(text: str, options: Options) -> Structure:
    return from_part(*at_key(parsed(text), options), options)


def from_part(part: Any, nodes: list[Any], options: Options) -> Structure:
    """The graph of a document or a part of one, in any layout. `nodes` are listed beside it."""
    try:
        if not options.names_columns and families_in(part):
            return from_families(part, options)
        if found := arcs_of(part, nodes, options):
            return graphs.graph_of_arcs(found, options, list)
        if isinstance(part, list):
            return _from_array(part, nodes, options)
        return _from_object(_unwrapped(part, options), options)
    except UnknownLayoutError as error:
        advice = advice_on(part, options.key)
        raise InputError(Message(message_of(error), advice)) from None


def arcs_of(part: Any, nodes: list[Any], options: Options, by: bool = False) -> Arcs | None:
    """The table of arcs, if the part has one that is not in the layout of a tool.

    A tool's records are a table too once the user speaks of their fields, as with `by`.
    """
    is_asked = by or options.names_columns or options.threshold is not None
    if are_records(part):
        if parts_of(part) and not (is_asked or end_columns(list(part[0]))):
            return None
        if not (is_asked or nodes) and len(part) == len(part[0]) > 1:
            return None  # it may be a matrix
        return with_declared(of_records(part, options), nodes, False)
    if not isinstance(part, dict):
        return None
    if frame := of_columns(part, options):
        return with_declared(frames.arcs_of(frame, options), nodes, False)
    document = _unwrapped(part, options, quietly=True)
    key = next((key for key in EDGE_KEYS if key in document), "")
    if not are_records(edges := document.get(key)) or _has_pairs(document):
        return None
    has_lags = any(map(is_lag_title, edges[0]))
    if is_of_a_tool(document, edges) and not (is_asked or has_lags):
        return None
    found = of_records(edges, options)
    _unwrapped(part, options)
    warn_of_parts([document], (key,), options.warner)
    if flag_in(str(document.get("directed"))) is False or "undirected" in document.values():
        found = found._replace(plain=UNDIRECTED)
    return with_declared(found, nodes_in(document) or nodes, "nodes" in document)


def _unwrapped(document: Any, options: Options, quietly: bool = False) -> Document:
    """What caugi puts under "graph", and networkx under "elements"."""
    if not isinstance(document, dict):
        raise UnknownLayoutError(LAYOUTS)
    if "nodes" in document or _lists_children(document):
        return document
    has_records = any(are_records(document.get(key)) for key in EDGE_KEYS)
    if isinstance(document.get("graph"), dict) and not has_records:
        if not quietly:
            warn_of_parts([document], (), options.warner)
        document = document["graph"]
    if isinstance(document.get("elements"), dict) and "nodes" not in document:
        return of_cytoscape(document)
    return dict(document)


def _lists_children(document: Document) -> bool:
    """Nodes may be named like our keys."""
    own_keys = {"nodes", "graph", *WORDS, *EDGE_KEYS}
    return bool(document.keys() - own_keys) and lists_its_children(document)


def _has_pairs(document: Document) -> bool:
    keys = WORDS if document.keys() & EDGE_KEYS else filter(mark_of_key, document)
    return any(isinstance(document.get(key), list) for key in keys)


def _from_object(document: Document, options: Options) -> Structure:
    if is_matrix_by_names(document) and (options.convention or lists_its_children(document)):
        return from_matrix_by_names(document, options)
    if _lists_children(document):
        return from_children(document, options)
    if not (document.keys() & {"nodes", *WORDS} or _has_pairs(document)):
        read = from_tree if is_tree(document) else from_children
        return read(document, options)
    if _has_pairs(document) or not document.keys() & EDGE_KEYS:
        return _from_pairs(document, options)
    return from_records(document, options)


def parsed(text: str) -> Any:
    """The document in a text of JSON, of JSON Lines with an arc on each, or of libpgm."""
    if is_saved_pool(text):  # whose classes, read as graphs, would lose their weights
        error = SavedPoolError(Message("this is a saved pool, and not one graph. Use ", POOL))
        error.text = text
        raise error
    return document_in(text)


def document_in(text: str, parse_float: Callable[[str], Any] | None = None) -> Any:
    """As `parsed`, whatever the document is."""
    # The parser recurses, so the depth is checked first, outside the strings. Setting bit 32 turns
    # square brackets into braces.
    brackets = np.frombuffer(re.sub(r'"[^"\\]*(?:\\.[^"\\]*)*"?', "", text).encode(), np.uint8) | 32
    steps = brackets[(brackets == ord("{")) | (brackets == ord("}"))].astype(np.int8)
    check_depth(int(np.cumsum(ord("|") - steps).max(initial=0)))  # | lies between { and }
    try:
        return _decoder(len(text), parse_float).decode(text)
    except json.JSONDecodeError as error:
        if '"Vdata"' in text:  # libpgm's files are Python's: None, and .5 for 0.5
            with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
                return json.loads(json.dumps(ast.literal_eval(text.strip().replace("\\", "/"))))
        problem = f"malformed JSON: {error.msg}"
        has_more = text.startswith(("{", "["), error.pos) and error.msg == "Extra data"
        if has_more and (records := _records_by_line(text)):
            return records
        raise error_at(error.lineno, several_graphs(problem) if has_more else problem) from None
    # It is a ValueError too. The only other is Python's limit on the digits of an integer.
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON has a number with thousands of digits") from None


def _decoder(length: int, parse_float: Callable[[str], Any] | None) -> Any:
    """The parser in C ignores Ctrl-C. So in a long text it gets one item of a list at a time."""
    decoder: Any = json.JSONDecoder(object_pairs_hook=_without_repeats, parse_float=parse_float)
    if length > _PARSED_AT_ONCE:
        parse_array, in_c = decoder.parse_array, decoder.scan_once
        decoder.parse_array = lambda state, _: parse_array(state, in_c)
        decoder.scan_once = json.scanner.py_make_scanner(decoder)  # type: ignore[attr-defined]
    return decoder


def _records_by_line(text: str) -> list[Any] | None:
    """JSON Lines with an arc on each, and not a graph."""
    records = []
    for line in filter(str.strip, text.split("\n")):
        try:
            record = json.loads(line, object_pairs_hook=_without_repeats)
        except ValueError:
            return None
        if not isinstance(record, dict) or not record or holds_a_graph(record):
            return None
        records.append(record)
    return records


def _without_repeats(items: list[tuple[str, Any]]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for key, value in items:
        if merged.setdefault(key, value) is not value:
            raise InputError(f"the JSON key {brief(key)} is given twice in one object")
    return merged


def _from_array(rows: list[Any], nodes: list[Any], options: Options) -> Structure:
    """The graph of a bare list: of records, edges as text, rows of cells, or pairs."""
    if parts_of(rows):
        raise UnknownLayoutError("the JSON is a list of graphs, or of other lists and objects")
    if are_records(rows):
        return frames.from_frame(frame_of(rows), options)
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
        texts = (
            [c if isinstance(c, str) else "" if c is None else json.dumps(c) for c in r]
            for r in rows
        )
        table = locate(
            table_of_rows(texts, options.warner, typed=True), use := use_as_arcs(options)
        )
        if graphs.is_matrix(table, options):
            return graphs.graph_of_matrix(table, options)
        found = arcs_in(table, use, options)
        found = found.renamed(dict(zip(found.nodes, labels_of(found.nodes), strict=True)))
        return graphs.graph_of_arcs(with_declared(found, nodes, False), options, list)
    pairs = [pair_of(row) for row in rows]
    if pairs and tuple(folded(str(end)) for end in pairs[0]) in HEADERS:
        ends = Advice("ends", (written_ends(*map(str, pairs[0])),))
        options.warner.warn(
            f"{brief(rows[0])} was read as an arc; if it is a header, say so with ", ends
        )
    if nodes and pairs:
        found = arcs_at(table_of_rows(pairs, options.warner), (0, 1))
        return graphs.graph_of_arcs(with_declared(found, nodes, False), options, list)
    graph = Structure.from_arcs([(a, b) for a, b in pairs if a != b or not options.drops_loops])
    check_labels(graph.labels, options.warner)
    return graph


def _from_pairs(document: dict[str, Any], options: Options) -> Structure:
    """The graph of our own layout, which has pairs under "directed" and "undirected"."""
    nodes = list_at(document, "nodes")
    builder = Builder(options, own_marks=True, nodes=map(label_of, nodes))
    for key, value in document.items():
        if key in WORDS or (mark_of_key(key) and isinstance(value, list)):
            for a, b in map(pair_of, list_at(document, key)):
                builder.edge(a, str(mark_of_key(key)), b)
        elif key != "nodes" and value and isinstance(value, list | dict):
            raise UnknownLayoutError(
                f'unknown key {brief(key)}; edges belong under "directed" and "undirected"'
            )
    names = names_for_ids(nodes, options.warner)
    graph = builder.graph([names.get(node, node) for node in builder.positions])
    known = (*WORDS, *filter(mark_of_key, document))
    warn_of_parts([document, *nodes], known, options.warner)
    return graph


def json_labels(labels: Iterable[Hashable], what: str = "labels") -> list[str | int]:
    """Integers stay integers, and all else becomes text."""
    written: list[str | int] = [int(n) if isinstance(n, Integral) else str(n) for n in labels]
    refuse_repeats(written, f"JSON cannot tell apart two {what} that read {{}}")
    return written


def write(graph: Structure, options: Options) -> Iterator[str]:
    labels = json_labels(graph.nodes)
    # Escaped angle brackets let the text sit inside an HTML page.
    names = [
        json.dumps(label, ensure_ascii=not str(label).isprintable()).replace("<", "\\u003c")
        for label in labels
    ]
    pairs, arcs = list(edge_lines(graph, names, "[{}, {}]", "[{}, {}]")), len(graph.directed)
    yield f'{{\n  "nodes": [{", ".join(names)}],'
    yield f'  "directed": [{", ".join(pairs[:arcs])}],'
    yield f'  "undirected": [{", ".join(pairs[arcs:])}]\n}}'


def are_records(value: Any) -> TypeGuard[list[Document]]:
    return isinstance(value, list) and bool(value) and all(isinstance(r, dict) for r in value)


def frame_of(records: list[Document]) -> frames.Frame:
    """A field inside another goes by its own name or, if that is taken, by outer.inner."""
    rows = [dict(_fields(record, ())) for record in records]
    paths = list(dict.fromkeys(path for row in rows for path in row))
    if len(paths) * len(rows) > MAX_SHEET_CELLS:
        raise LimitError(f"the records have more than {MAX_SHEET_CELLS:,} cells as a table")
    uses = Counter(path[-1] for path in paths)
    titles = [path[-1] if uses[path[-1]] == 1 else ".".join(path) for path in paths]
    columns = ([row.get(path) for row in rows] for path in paths)
    return frames.of_columns(dict(zip(titles, columns, strict=True)))


def _fields(record: Document, outer: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in record.items():
        if not isinstance(value, dict):
            yield (*outer, key), value
        elif value.keys() & {"id", "name"} and not end_columns(list(value)):
            yield (*outer, key), value.get("id", value.get("name"))  # a node, written out
        else:
            yield from _fields(value, (*outer, key))


def of_records(records: list[Document], options: Options) -> Arcs:
    arcs = frames.arcs_of(frame_of(records), options)
    title = arcs.table.header[arcs.ends[1]]
    joined = set(arcs.lines)
    for line, record in enumerate(records, 1):
        # A record without a head is an isolated node, unless it has other fields too.
        if line not in joined and len(record) > 1 and title not in record:
            raise InputError(f"the edge {brief(record)} has no {brief(title)}")
    for node in arcs.nodes:
        label_of(node)
    return arcs


def of_columns(document: Document, options: Options) -> frames.Frame | None:
    """The frame of {title: cells} or, as pandas writes it, of {title: {row: cell}}.

    None if the document may be something else, such as {node: [children]}.
    """
    columns = list(document.values())
    if len(columns) < 2 or not all(isinstance(column, list | dict) for column in columns):
        return None
    rows = [[*column] if isinstance(column, dict) else len(column) for column in columns]
    cells = [[*column.values()] if isinstance(column, dict) else column for column in columns]
    if rows.count(rows[0]) < len(rows) or any(isinstance(c, list | dict) for x in cells for c in x):
        return None
    if not options.names_columns:
        names = {str(cell) for column in columns for cell in column}
        has_header = end_columns(list(document)) or likely_end_columns(list(document))
        # No node lists a child twice.
        repeats = any(len({*c}) < len(c) and str in map(type, c) for c in cells)
        if lists_its_children(document) or names & {*document} or not (has_header or repeats):
            return None
    return frames.of_columns(dict(zip(document, cells, strict=True)))


def is_matrix_by_names(document: Document) -> bool:
    rows = document.values()
    return (
        all(isinstance(row, dict) for row in rows)
        and any(rows)
        and all(isinstance(cell, int | float) for row in rows for cell in row.values())
    )


def from_matrix_by_names(document: Document, options: Options) -> Structure:
    if options.convention is None:
        raise InputError(
            Message(
                "a matrix by names may run either way. With its outer keys as the rows, choose ",
                Advice("convention", conventions.ZERO_ONE),
            )
        )
    names = dict.fromkeys([*document, *(name for row in document.values() for name in row)])
    at = {name: place for place, name in enumerate(names)}
    cells = [(a, b) for a, row in document.items() for b in row if row[b]]
    rows, columns = np.array([(at[a], at[b]) for a, b in cells], np.int64).reshape(-1, 2).T
    values = arrays.as_numbers(np.array([document[a][b] for a, b in cells], object))
    return conventions.from_cells(labels_of(list(names)), rows, columns, values, options)


def with_declared(arcs: Arcs, nodes: list[Any], is_strict: bool) -> Arcs:
    """The arcs with the nodes that the document lists, which edges name by any field or by place.

    A list that does not fit the edges is refused if `is_strict`, and else is none of theirs.
    """
    if not nodes or not arcs.nodes:
        return arcs
    records = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    fields = dict.fromkeys(("id", "name", *islice(records[0], 20)))
    choices = [[r[field] for r in records] for field in fields if _tells_apart(records, field)]
    for labels in choices:
        found = {str(label): label for label in labels}
        if found.keys() >= {*map(str, arcs.nodes)}:
            arcs = arcs.renamed({node: found[str(node)] for node in arcs.nodes}, labels)
            return arcs.renamed(
                names_for_ids(nodes, arcs.table.warner) if labels is choices[0] else {}
            )
    if choices and (first := _first_place(arcs.nodes, choices[0], arcs.table.warner)) is not None:
        return arcs.renamed(dict(enumerate(choices[0], first)), choices[0])
    if not is_strict:
        return arcs
    known = {str(label_of(node)) for node in nodes}
    if stray := [node for node in arcs.nodes if str(node) not in known]:
        raise InputError(f"an edge names {brief(stray[0])}, which is not among the nodes")
    return arcs.renamed({}, [*map(label_of, nodes)])


def _tells_apart(records: list[Document], field: str) -> bool:
    values = [record.get(field) for record in records]
    return all(type(value) in (str, int) for value in values) and len({*values}) == len(values)


def _first_place(named: Collection[Any], labels: list[Any], warner: Warner) -> int | None:
    """0 or 1, if the ends are places in the list of nodes that count from there."""
    if not all(type(node) is int for node in named) or any(type(x) is int for x in labels):
        return None
    first = int(max(named) == len(labels))
    if min(named) < first or max(named) >= len(labels) + first:
        return None
    if min(named) > 0 and not first:
        warner.warn(
            "the ends of the edges were read as places in the list of nodes, counted from 0"
        )
    return first
