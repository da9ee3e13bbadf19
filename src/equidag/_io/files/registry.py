"""Reading and writing files, behind one table of formats.

A format's code is imported when a file needs it, to keep start-up quick.
"""

from __future__ import annotations

import os
from importlib import import_module
from typing import Any, NamedTuple

from equidag._base.errors import InputError
from equidag._io.files.detect import detect
from equidag._io.shared.atomic import atomic_write
from equidag._io.shared.common import check_choice, several_graphs
from equidag._io.shared.options import Options, checked_options
from equidag._io.shared.source import (
    NPY_MAGIC,
    Source,
    decode,
    errors_naming,
    extension_of,
    is_workbook,
    load,
    refuse_stored_objects,
)
from equidag._structure.structure import Structure


class Format(NamedTuple):
    #: Has `read(text, options)` and, if writable, `write(graph, options)`. Loaded on first use.
    module: str
    extensions: tuple[str, ...]
    writable: bool = True


FORMATS = {
    "edgelist": Format("files.edgelist", (".txt", ".edges", ".edgelist")),
    "csv": Format("tables.tabular", (".csv",)),
    "tsv": Format("tables.tabular", (".tsv", ".tab")),
    "arcs": Format("tables.arcs", (".arcs",)),
    "matrix": Format("tables.matrix", (".amat", ".adj", ".matrix")),
    "tetrad": Format("files.tetrad", (".tetrad",)),
    "dagitty": Format("files.dagitty", (".dagitty",)),
    "dot": Format("files.dot", (".dot", ".gv")),
    "graphml": Format("files.graphml", (".graphml",)),
    "gml": Format("files.gml", (".gml",)),
    "json": Format("files.jsongraph", (".json",)),
    "gr": Format("files.gr", (".gr",)),
    "bif": Format("files.bif", (".bif",), writable=False),
    "dsc": Format("files.bif", (".dsc",), writable=False),
    "net": Format("files.hugin", (".net",), writable=False),
    "xmlbif": Format("files.xmlbif", (".xmlbif", ".bifxml"), writable=False),
    "xdsl": Format("files.xdsl", (".xdsl",), writable=False),
    "tetrad-xml": Format("files.tetrad_xml", (), writable=False),
    "printed": Format("files.printed", (), writable=False),
    "npy": Format("files.npy", (".npy",), writable=False),
    "modelstring": Format("files.modelstring", (".modelstring",), writable=False),
    "xlsx": Format("tables.tabular", (".xlsx", ".xlsm"), writable=False),
}


def read_graph(
    path: Source,
    format: str | None,
    convention: str | None,
    encoding: str | None,
    bidirected: str,
    **layout: Any,
) -> Structure:
    """`layout` has `ends`, `where`, `key` and `threshold`, or some of them."""
    options = options_of(format, convention, bidirected, extension_of(path), **layout)
    with errors_naming(path):
        if isinstance(path, str | os.PathLike) and os.path.isdir(path):
            raise InputError(several_graphs("cannot read the file: it is a directory"))
        return parse(content_of(path, encoding, format), format, options)


def content_of(path: Source, encoding: str | None, format: str | None = None) -> str | bytes:
    """The text of a file, or the bytes of one in a binary format."""
    data = load(path)
    refuse_stored_objects(data)
    is_binary = format in ("xlsx", "npy") or is_workbook(data) or data.startswith(NPY_MAGIC)
    return data if is_binary else decode(data, encoding)


def parse(content: str | bytes, format: str | None, options: Options) -> Structure:
    found = format_in(content, format, options)
    if isinstance(content, str):
        graph: Structure = _module(found).read(content, options)
    elif found == "npy":
        from equidag._io.files import npy

        graph = npy.from_bytes(content, options)
    else:
        from equidag._io.files import xlsx
        from equidag._io.tables import tabular

        graph = tabular.from_table(xlsx.table_of(content, options), options, format)
    return accounted(graph, options)


def format_in(content: str | bytes, format: str | None, options: Options) -> str:
    if isinstance(content, str):
        format = format or detect(content, format_of(options.extension), options.names_columns)
    else:
        format = "npy" if format == "npy" or content.startswith(NPY_MAGIC) else "xlsx"
    options.tell(format=format)
    return format


def accounted(graph: Structure, options: Options) -> Structure:
    """The graph with the account of its reading, which must have followed every option."""
    options.refuse_unused()
    graph.account = options.account
    return graph


def write_graph(
    graph: Structure, path: str | os.PathLike[str], format: str | None, convention: str | None
) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path to write to, not {type(path).__name__}")
    extension = extension_of(path)
    format = format or format_of(extension)
    if format is None:
        raise InputError(
            f"the extension of {os.fspath(path)} names no format; choose from {_writable()}"
        )
    data = dumps(graph, format, convention, extension).encode()
    if os.fspath(path).lower().endswith(".gz"):
        import gzip

        data = gzip.compress(data, 6, mtime=0)
    with atomic_write(path) as file:
        file.write(data)


def dumps(graph: Structure, format: str, convention: str | None = None, extension: str = "") -> str:
    """The text of a graph in a format. The extension chooses between commas and tabs."""
    extension = f".{format}" if format in ("csv", "tsv") else extension
    options = options_of(format, convention, "error", extension)
    if not FORMATS[format].writable:
        raise InputError(f"{format} can be read but not written; choose from {_writable()}")
    if convention is not None and format not in ("csv", "tsv", "matrix"):
        raise InputError(f"a convention applies to a matrix, not to the format {format}")
    return "".join(f"{line}\n" for line in _module(format).write(graph, options))


def options_of(
    format: str | None, convention: str | None, bidirected: str, extension: str, **layout: Any
) -> Options:
    if format is not None:
        check_choice("format", format, tuple(FORMATS))
    if convention is not None:
        from equidag._io.tables.conventions import CONVENTIONS

        check_choice("convention", convention, CONVENTIONS)
    return checked_options(convention, bidirected, extension, **layout)


def format_of(extension: str) -> str | None:
    return next((name for name, entry in FORMATS.items() if extension in entry.extensions), None)


def _module(format: str) -> Any:
    return import_module(f"equidag._io.{FORMATS[format].module}")


def _writable() -> str:
    return ", ".join(name for name, entry in FORMATS.items() if entry.writable)
