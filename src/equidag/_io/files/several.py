"""Many graphs: in a folder, under a pattern, in one file, or by a column of one table."""

from __future__ import annotations

import os
import re
from collections.abc import Hashable, Iterator
from typing import Any

from equidag._base.advice import message_of
from equidag._base.errors import PLAIN, InputError, Warner
from equidag._base.progress import tracked
from equidag._base.wording import brief, quoted
from equidag._io.files import jsongraph, jsonlayouts
from equidag._io.files.numpy import array_in
from equidag._io.files.registry import accounted, format_in, options_of, parse
from equidag._io.objects.arrays import from_stack, holds_links
from equidag._io.shared.builder import labels_of
from equidag._io.shared.marks import end_columns, titles_of_arcs
from equidag._io.shared.options import Options, error_at
from equidag._io.shared.paths import files_in, files_matching, is_pattern, with_slashes
from equidag._io.shared.source import NPY_MAGIC, Source, content_of, extension_of, name_of
from equidag._io.tables.ends import Arcs, arcs_in, use_as_arcs
from equidag._io.tables.graphs import Labelling, Past, graph_of, graph_of_all, labels_with_past
from equidag._io.tables.opening import read_table
from equidag._io.tables.other_columns import chosen, passing_rows
from equidag._io.tables.table import Column, Table, titled
from equidag._structure.structure import Structure

#: By name. The name is None for the only graph of a file.
Graphs = dict[Hashable, Structure]
# A line that is a document of its own, as in JSON Lines.
_WHOLE_JSON = r'\s*+(?:\{".*\}|\[\[.*\]\])\s*+'


def read_graphs(
    path: Source,
    by: Hashable | None,
    format: str | None,
    convention: str | None,
    encoding: str | None,
    bidirected: str,
    **layout: Any,
) -> Graphs:
    """All graphs in a file, a folder or the files of a pattern, by name.

    `layout` is as for `read_graph`. Each kind of warning is given for the first graph only.
    """
    once: Warner = layout.get("warner", PLAIN).once()

    def graphs_in(file: Source) -> Graphs:
        options = options_of(format, convention, bidirected, extension_of(file), **layout)
        with once.concerning(name_of(file)) as named:
            options = options._replace(warner=named)
            graphs = _in_content(content_of(file, encoding, format), by, format, options)
            return {name: accounted(graph, options) for name, graph in graphs.items()}

    if (files := _files_at(path)) is None:
        own = os.path.basename(name_of(path)) or 0
        return {own if key is None else key: graph for key, graph in graphs_in(path).items()}
    groups = {}
    for name, file in tracked(files.items(), "files"):
        try:
            groups[name] = graphs_in(file)
        except jsongraph.SavedPoolError:
            raise InputError(f"{file}: a saved pool is no run of another; read it alone") from None
    return _nested(groups)


def _files_at(path: Source) -> dict[str, str] | None:
    """The files of a folder or a pattern by name, with run2 before run10; None for one file."""
    if not isinstance(path, str | os.PathLike):
        return None
    text = os.fspath(path)
    if os.path.isdir(text):
        files = files_in(text)
    elif is_pattern(text):
        files = files_matching(text)
    else:
        return None
    if not files:
        raise InputError(f"{text}: there is no file there")
    folder = os.path.commonpath([os.path.dirname(os.path.abspath(file)) for file in files])
    return {with_slashes(os.path.relpath(file, folder)): file for file in files}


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
    """The graphs of one file: by a column, or from lines of JSON, a stack or a document's parts."""
    if by is not None:
        return _split(content, str(by), format, options)
    if isinstance(content, str) and format in (None, "json"):
        lines = [line for line in enumerate(content.split("\n"), 1) if line[1].strip()]
        if len(lines) > 1 and all(re.fullmatch(_WHOLE_JSON, line) for _, line in lines[:2]):
            options.tell(format="json")
            return dict(enumerate(_of_lines(lines, options)))
    found = format_in(content, format, options)
    if isinstance(content, bytes) and found == "npy":
        array = array_in(content)
        if array.ndim == 3 and not holds_links(array):
            return dict(enumerate(from_stack(array, options)))
    if isinstance(content, str) and found == "json":
        return _in_document(jsongraph.parsed(content), options)
    return {None: parse(content, found if isinstance(content, str) else format, options)}


def _of_lines(lines: list[tuple[int, str]], options: Options) -> Iterator[Structure]:
    for number, line in tracked(lines, "lines"):
        try:
            graph = jsongraph.read(line, options)
        except InputError as error:  # which takes each for line 1
            raise error_at(
                number, *message_of(error).parts[str(error).startswith("line 1: ") :]
            ) from None
        yield graph


def _in_document(document: Any, options: Options) -> Graphs:
    if isinstance(document, list) and options.key and not options.key[0].isdigit():
        # A list of runs, each with its graph at the key.
        return _in_parts(dict(enumerate(document)), None, options)
    return _in_part(*jsonlayouts.at_key(document, options), options)


def _in_part(part: Any, nodes: list[Any], options: Options) -> Graphs:
    if parts := jsonlayouts.parts_of(part):
        return _in_parts(parts, nodes, options)
    return {None: jsongraph.from_part(part, nodes, options)}


def _in_parts(parts: dict[Any, Any], nodes: list[Any] | None, options: Options) -> Graphs:
    """Without `nodes`, the key is still to be followed in each."""
    groups = {}
    for name, part in parts.items():
        with options.warner.concerning(f"at {brief(name)}") as warner:
            own = options._replace(warner=warner)
            found = jsonlayouts.at_key(part, own) if nodes is None else (part, nodes)
            groups[name] = _in_part(*found, own)
    return _nested(groups)


def _split(content: str | bytes, by: str, format: str | None, options: Options) -> Graphs:
    """A graph for each value in the column `by`, which is a title or a number from 1."""
    if isinstance(content, bytes) and content.startswith(NPY_MAGIC):
        raise InputError("an array has no column to be split by")
    if isinstance(content, str) and (
        format == "json" or (format is None and re.match(r'\s*(?:\{\s*"|\[\s*\{)', content))
    ):
        options.tell(format="json")
        part = jsonlayouts.at_key(jsongraph.parsed(content), options)
        if (arcs := jsongraph.arcs_of(*part, options, by=True)) is None:
            raise InputError("the JSON has no list of records to be split")
        return _of_arcs(arcs, by, options, list)
    options.tell(format="xlsx" if isinstance(content, bytes) else format or "csv")
    use = use_as_arcs(
        options,
        usual=lambda row: 1 if titled(row, by) and not by.isdigit() else titles_of_arcs(row),
    )
    table = read_table(content, use, options)
    if options.names_columns:
        return _of_arcs(arcs_in(table, use, options), by, options, None)
    return _of_blocks(table, by, format, options)


def _of_arcs(arcs: Arcs, by: str, options: Options, labelling: Labelling | None) -> Graphs:
    """A graph for each group of arcs with one value in the column `by`.

    A condition on that column chooses graphs, and any other chooses their arcs.
    """
    place = arcs.table.place_of(by)
    if place in arcs.ends:
        raise InputError(f"the column {brief(by)} holds the ends of arcs, and not names of graphs")
    wanted = passing_rows(arcs, options.where)[0].get(place)
    kept = chosen(arcs._replace(said=frozenset([place])), options)
    groups, every = (_groups(part.column(place)) for part in (kept, arcs))
    empty = [n for n in every if n not in groups and (wanted is None or wanted[every[n][0]])]
    if empty:
        options.warner.warn(
            f"no row is chosen where {by} is {quoted(empty)}; such a run has no edge"
        )
    graphs = {}
    for name, rows in _named(groups | {name: [] for name in empty}):
        with options.warner.concerning(f"{by} = {name}") as warner:
            part = kept._replace(table=kept.table._replace(warner=warner)).only(rows)
            graphs[name] = graph_of_all(part, options._replace(warner=warner), labelling)
    return _with_all_nodes(graphs, list)


def _of_blocks(table: Table, by: str, format: str | None, options: Options) -> Graphs:
    """A graph for each group of rows, which without the column `by` is arcs or a matrix."""
    first, place = table.row(0), table.with_header().place_of(by)
    header = [0] if titled(first, by) or end_columns(first) else []
    rest = table.with_columns([at for at in range(table.width) if at != place])
    graphs: Graphs = {}
    for name, rows in _named(_groups(table.with_header(bool(header)).column(place))):
        with options.warner.concerning(f"{by} = {name}") as warner:
            part = rest.only([*header, *(row + len(header) for row in rows)])
            graphs[name] = graph_of(
                part._replace(warner=warner), options._replace(warner=warner), format
            )
    return _with_all_nodes(graphs, labels_of)


def _groups(column: Column) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for row, cell in enumerate(column.cells):
        groups.setdefault(cell, []).append(row)
    if "" in groups:
        raise error_at(column.line_of(""), f"the {column.name} is empty, so the row is in no graph")
    return groups


def _named(groups: dict[str, list[int]]) -> Iterator[tuple[Hashable, list[int]]]:
    return zip(labels_of([*groups]), groups.values(), strict=True)


def _with_all_nodes(graphs: Graphs, labelling: Labelling) -> Graphs:
    """The graphs of one table on the same nodes, though each lists only those of its edges."""

    # Back to the cell's text, since 1 may have become an integer in one graph and not in another.
    def written(node: Any) -> Any:
        if isinstance(node, tuple):
            return Past(written(node[0]), -node[1])
        return node if labelling is list else str(node)

    nodes = [*dict.fromkeys(written(node) for graph in graphs.values() for node in graph.nodes)]
    labels, place = labels_with_past(nodes, labelling), {n: at for at, n in enumerate(nodes)}
    return {
        name: graph.moved(labels, [place[written(node)] for node in graph.nodes])
        for name, graph in graphs.items()
    }
