"""Many graphs: in a folder, under a pattern, or in one file."""

from __future__ import annotations

import glob
import os
import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from equidag._base.advice import message_of
from equidag._base.errors import InputError, concerning, warning_once
from equidag._base.progress import tracked
from equidag._base.wording import brief, quoted
from equidag._io.files import jsongraph, npy
from equidag._io.files.detect import detect
from equidag._io.files.jsonlayouts import EDGE_KEYS
from equidag._io.files.registry import content_of, format_of, options_of, parse
from equidag._io.objects import tigramite
from equidag._io.objects.arrays import from_stack
from equidag._io.shared.common import Options, error_at
from equidag._io.shared.marks import WORDS
from equidag._io.shared.names import labels_of
from equidag._io.shared.source import NPY_MAGIC, Source, extension_of, name_of
from equidag._io.tables import tabular, xlsx
from equidag._io.tables.grid import Table, check_widths, table_of, without_titles
from equidag._io.tables.headers import end_columns
from equidag._structure.structure import Structure

#: By name. The name is None for the only graph of a file.
Graphs = dict[Hashable, Structure]
_GRAPH_KEYS = {"nodes", *WORDS, *EDGE_KEYS}


def read_graphs(
    path: Source,
    by: Hashable | None,
    format: str | None,
    convention: str | None,
    encoding: str | None,
    bidirected: str,
) -> Graphs:
    def graphs_in(file: Source) -> Graphs:
        options = options_of(format, convention, bidirected, extension_of(file))
        with concerning(name_of(file)):
            return _in_content(content_of(file, encoding, format), by, format, options)

    with warning_once():
        if (files := _files_at(path)) is None:
            own = os.path.basename(name_of(path)) or 0
            return {own if key is None else key: graph for key, graph in graphs_in(path).items()}
        return _nested({name: graphs_in(file) for name, file in tracked(files.items(), "files")})


def _files_at(path: Source) -> dict[str, str] | None:
    """By their names, with run2 before run10. None if the path is one file."""
    if not isinstance(path, str | os.PathLike):
        return None
    text = os.fspath(path)
    if os.path.isdir(text):
        found = glob.glob(os.path.join(glob.escape(text), "*"))
    elif not os.path.exists(text) and re.search(r"[*?[]", text):
        found = glob.glob(text, recursive=True)
    else:
        return None
    files = [file for file in found if not os.path.isdir(file)]
    if not files:
        raise InputError(f"{text}: there is no file there")
    folder = os.path.commonpath([os.path.dirname(os.path.abspath(file)) for file in files])
    files.sort(key=lambda file: (re.sub("[0-9]+", lambda run: run[0].zfill(30), file), file))
    return {os.path.relpath(file, folder): file for file in files}


def _nested(groups: dict[Any, Graphs]) -> Graphs:
    graphs: Graphs = {}
    for name, group in groups.items():
        for key, graph in group.items():
            if graphs.setdefault(name if key is None else f"{name}/{key}", graph) is not graph:
                raise InputError(f"two graphs are named {name}/{key}")
    return graphs


def _in_content(
    content: str | bytes, by: Hashable | None, format: str | None, options: Options
) -> Graphs:
    is_array = isinstance(content, bytes) and content.startswith(NPY_MAGIC)
    if by is not None:
        if is_array:
            raise InputError("an array has no column to be split by")
        table = table_of(content) if isinstance(content, str) else xlsx.table_of(content)
        return _split(without_titles(table), str(by), format, options)
    if isinstance(content, bytes) and is_array:
        array = npy.array_in(content)
        if array.ndim == 3 and not tigramite.holds_links(array):
            return dict(enumerate(from_stack(array, options)))
    if isinstance(content, str):
        lines = [line for line in enumerate(content.split("\n"), 1) if line[1].strip()]
        is_json = format in (None, "json")
        if is_json and len(lines) > 1 and all(_is_whole_json(line) for _, line in lines[:2]):
            return dict(enumerate(_of_lines(lines, options)))
        if (format or detect(content, format_of(options.extension))) == "json":
            return _in_document(jsongraph.parsed(content), options)
    return {None: parse(content, format, options)}


def _is_whole_json(line: str) -> bool:
    line = line.strip()
    return (line.startswith('{"') and line.endswith("}")) or (line[:2], line[-2:]) == ("[[", "]]")


def _of_lines(lines: list[tuple[int, str]], options: Options) -> Iterator[Structure]:
    for number, line in tracked(lines, "lines"):
        try:
            graph = jsongraph.read(line, options)
        except InputError as error:  # which takes each for line 1
            raise error_at(number, message_of(error).removeprefix("line 1: ")) from None
        yield graph


def _in_document(document: Any, options: Options) -> Graphs:
    parts = _parts_of(document)
    if not parts:
        return {None: jsongraph.from_document(document, options)}
    groups = {}
    for name, part in parts.items():
        with concerning(f"at {brief(name)}"):
            groups[name] = _in_document(part, options)
    return _nested(groups)


def _parts_of(document: Any) -> dict[Any, Any]:
    """The values that hold graphs, unless the whole is one. Numbers and text are passed over."""
    if isinstance(document, list):
        return dict(enumerate(document)) if any(map(_holds_a_graph, document)) else {}
    if not isinstance(document, dict) or _has_graph_keys(document):
        return {}
    parts = {key: value for key, value in document.items() if isinstance(value, list | dict)}
    return parts if any(map(_holds_a_graph, parts.values())) else {}


def _holds_a_graph(value: Any) -> bool:
    if isinstance(value, list):
        return bool(value) and all(isinstance(row, list) or _holds_a_graph(row) for row in value)
    if not isinstance(value, dict):
        return False
    lists_children = bool(value) and all(isinstance(row, list) for row in value.values())
    return _has_graph_keys(value) or lists_children or any(map(_holds_a_graph, value.values()))


def _has_graph_keys(document: dict[str, Any]) -> bool:
    has_lists = any(isinstance(document.get(key), list) for key in _GRAPH_KEYS)
    return has_lists or "elements" in document


def _split(table: Table, by: str, format: str | None, options: Options) -> Graphs:
    """A graph for each value in a column, named by its title or its number from 1."""
    header, body = table.rows[0], table.below(1)
    if body.rows and all(len(row) == len(header) + 1 for row in body.rows):
        header = ("", *header)  # R writes no name above its row names
    if header.count(by) == 1:
        place = header.index(by)
    elif by.isdecimal() and 1 <= int(by) <= len(header):
        place = int(by) - 1
    else:
        raise InputError(f"the table needs one column {brief(by)}; its titles are {quoted(header)}")
    heads = [(header, table.lines[0])]
    if by not in header and not end_columns(header):
        heads, body = [], table  # it has no header
    check_widths(body, len(header))
    groups: dict[str, list[tuple[Sequence[str], int]]] = defaultdict(heads.copy)
    for row, line in zip(body.rows, body.lines, strict=True):
        if not row[place]:
            raise error_at(line, f"the column {brief(by)} is empty, so the row is in no graph")
        groups[row[place]].append((row, line))
    graphs: Graphs = {}
    for name, entries in zip(labels_of([*groups]), groups.values(), strict=True):
        rows: list[Sequence[str]] = [(*row[:place], *row[place + 1 :]) for row, _ in entries]
        with concerning(f"{by} = {name}"):
            part = Table(rows, [line for _, line in entries], table.delimiter)
            graphs[name] = tabular.from_table(part, options, format)
    return _with_all_nodes(graphs)


def _with_all_nodes(graphs: Graphs) -> Graphs:
    """The graphs of one table have the same nodes, though each lists only its edges."""
    names = [*dict.fromkeys(str(node) for graph in graphs.values() for node in graph.nodes)]
    labels, place = labels_of(names), {name: at for at, name in enumerate(names)}
    whole = {}
    for name, graph in graphs.items():
        arcs, edges = graph.index_edges()
        moved = np.array([place[str(node)] for node in graph.nodes], np.int32)
        whole[name] = Structure.from_indices(labels, moved[arcs], moved[edges])
    return whole
