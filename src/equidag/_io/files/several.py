"""Many graphs: in a folder, under a pattern, or in one file."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Hashable, Iterator
from typing import Any

from equidag._base.advice import message_of
from equidag._base.errors import InputError, concerning, warning_once
from equidag._base.progress import tracked
from equidag._base.wording import brief
from equidag._io.files import grouped, jsongraph, jsonparts, npy
from equidag._io.files.grouped import Graphs
from equidag._io.files.registry import accounted, content_of, format_in, options_of, parse
from equidag._io.objects import tigramite
from equidag._io.objects.arrays import from_stack
from equidag._io.shared.common import error_at
from equidag._io.shared.options import Options
from equidag._io.shared.source import Source, extension_of, name_of
from equidag._structure.structure import Structure


def read_graphs(
    path: Source,
    by: Hashable | None,
    format: str | None,
    convention: str | None,
    encoding: str | None,
    bidirected: str,
    **layout: Any,
) -> Graphs:
    def graphs_in(file: Source) -> Graphs:
        options = options_of(format, convention, bidirected, extension_of(file), **layout)
        with concerning(name_of(file)):
            graphs = _in_content(content_of(file, encoding, format), by, format, options)
            return {name: accounted(graph, options) for name, graph in graphs.items()}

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
    if by is not None:
        return grouped.split(content, str(by), format, options)
    if isinstance(content, str) and format in (None, "json"):
        lines = [line for line in enumerate(content.split("\n"), 1) if line[1].strip()]
        if len(lines) > 1 and all(_is_whole_json(line) for _, line in lines[:2]):
            options.tell(format="json")
            return dict(enumerate(_of_lines(lines, options)))
    found = format_in(content, format, options)
    if isinstance(content, bytes) and found == "npy":
        array = npy.array_in(content)
        if array.ndim == 3 and not tigramite.holds_links(array):
            return dict(enumerate(from_stack(array, options)))
    if isinstance(content, str) and found == "json":
        return _in_document(jsongraph.parsed(content), options)
    return {None: parse(content, found if isinstance(content, str) else format, options)}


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
    if isinstance(document, list) and options.key and not options.key[0].isdigit():
        # A list of runs, each with its graph at the key.
        return _in_parts(dict(enumerate(document)), None, options)
    return _in_part(*jsonparts.at_key(document, options), options)


def _in_part(part: Any, nodes: list[Any], options: Options) -> Graphs:
    if parts := jsonparts.parts_of(part):
        return _in_parts(parts, nodes, options)
    return {None: jsongraph.from_part(part, nodes, options)}


def _in_parts(parts: dict[Any, Any], nodes: list[Any] | None, options: Options) -> Graphs:
    """Without `nodes`, the key is still to be followed in each."""
    groups = {}
    for name, part in parts.items():
        with concerning(f"at {brief(name)}"):
            found = jsonparts.at_key(part, options) if nodes is None else (part, nodes)
            groups[name] = _in_part(*found, options)
    return _nested(groups)
