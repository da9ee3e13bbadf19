"""Reading and writing files, behind one table of formats."""

from __future__ import annotations

import os
from importlib import import_module
from typing import Any, NamedTuple

from equidag._errors import InputError
from equidag._formats.common import BIDIRECTED, Options, check_choice
from equidag._formats.detect import detect
from equidag._formats.source import Source, decode, errors_naming, extension_of, is_workbook, load
from equidag._graph import Graph
from equidag._inputs import as_graph


class Format(NamedTuple):
    #: Has `read(text, options)` and, if writable, `write(graph, options)`. Loaded on first use.
    module: str
    extensions: tuple[str, ...]
    writable: bool = True


FORMATS = {
    "edgelist": Format("edgelist", (".txt", ".edges", ".edgelist")),
    "csv": Format("tabular", (".csv",)),
    "tsv": Format("tabular", (".tsv", ".tab")),
    "arcs": Format("arcs", (".arcs",)),
    "matrix": Format("matrix", (".amat", ".adj", ".matrix")),
    "tetrad": Format("tetrad", (".tetrad",)),
    "dagitty": Format("dagitty", (".dagitty",)),
    "dot": Format("dot", (".dot", ".gv")),
    "graphml": Format("graphml", (".graphml",)),
    "gml": Format("gml", (".gml",)),
    "json": Format("jsongraph", (".json",)),
    "gr": Format("gr", (".gr",)),
    "bif": Format("bif", (".bif",), writable=False),
    "modelstring": Format("modelstring", (".modelstring",), writable=False),
    "xlsx": Format("tabular", (".xlsx", ".xlsm"), writable=False),
}


def read(
    path: Source,
    format: str | None = None,
    convention: str | None = None,
    encoding: str | None = None,
    bidirected: str = "error",
) -> Graph:
    """Read a graph from a path or a binary file, gzipped or not.

    The format is recognised by content and extension unless `format` names it. `convention`
    says how a matrix encodes edges. `encoding` is for text that is not UTF-8 and has no
    byte-order mark. `bidirected` is "error", "undirected" or "drop".

    >>> import io
    >>> read(io.BytesIO(b"a -> b\\nb -- c"))
    Graph(directed=[('a', 'b')], undirected=[('b', 'c')])
    """
    options = _options(format, convention, bidirected, extension_of(path))
    with errors_naming(path):
        data = load(path)
        if is_workbook(data) or format == "xlsx":
            from equidag._formats import tabular, xlsx

            return tabular.from_table(xlsx.table_of(data), options, format)
        text = decode(data, encoding)
        del data
        format = format or detect(text, _format_of(options.extension))
        graph: Graph = _module(format).read(text, options)
        return graph


def write(
    g: Any, path: str | os.PathLike[str], format: str | None = None, convention: str | None = None
) -> None:
    """Write a graph as UTF-8, in the format that `format` or else the extension names.

    A path that ends in .gz is gzipped. With a `convention`, CSV and TSV hold a matrix instead of
    arcs. If the format cannot hold the graph, `InputError` is raised and nothing is written.
    """
    from equidag._formats.atomic import atomic_write

    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path to write to, not {type(path).__name__}")
    extension = extension_of(path)
    format = format or _format_of(extension)
    if format is None:
        raise InputError(
            f"the extension of {os.fspath(path)} names no format; choose from {_writable()}"
        )
    data = dumps(g, format, convention, extension).encode()
    if os.fspath(path).lower().endswith(".gz"):
        import gzip

        data = gzip.compress(data, 6, mtime=0)
    with atomic_write(path) as file:
        file.write(data)


def dumps(g: Any, format: str, convention: str | None = None, extension: str = "") -> str:
    """The text of a graph in a format. The extension chooses between commas and tabs."""
    extension = f".{format}" if format in ("csv", "tsv") else extension
    options = _options(format, convention, "error", extension)
    if not FORMATS[format].writable:
        raise InputError(f"{format} can be read but not written; choose from {_writable()}")
    if convention is not None and format not in ("csv", "tsv", "matrix"):
        raise InputError(f"a convention applies to a matrix, not to the format {format}")
    return "".join(f"{line}\n" for line in _module(format).write(as_graph(g), options))


def _options(
    format: str | None, convention: str | None, bidirected: str, extension: str
) -> Options:
    if format is not None:
        check_choice("format", format, tuple(FORMATS))
    if convention is not None:
        from equidag._formats.conventions import CONVENTIONS

        check_choice("convention", convention, CONVENTIONS)
    check_choice("bidirected", bidirected, BIDIRECTED)
    return Options(convention, bidirected, extension)


def _format_of(extension: str) -> str | None:
    return next((name for name, entry in FORMATS.items() if extension in entry.extensions), None)


def _module(format: str) -> Any:
    return import_module(f"equidag._formats.{FORMATS[format].module}")


def _writable() -> str:
    return ", ".join(name for name, entry in FORMATS.items() if entry.writable)
