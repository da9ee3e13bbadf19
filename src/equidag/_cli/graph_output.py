"""Writing a graph as a command's result."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from equidag._base.errors import InputError
from equidag._cli.options import add_output
from equidag._cli.output import (
    emit,
    is_stdout,
)
from equidag._graph import Graph, unwrap
from equidag._io.files.registry import dumps, write_graph


def add_graph_output(parser: ArgumentParser, shortcuts: Sequence[str] = ("json", "csv")) -> None:
    add_output(parser)
    target = parser.add_mutually_exclusive_group()
    target.add_argument(
        "--to",
        metavar="FORMAT",
        help="the format to write (default: by extension, or an edge list)",
    )
    for name in shortcuts:
        summary = f"the same as --to {name}"
        target.add_argument(f"--{name}", action="store_const", const=name, dest="to", help=summary)
    parser.add_argument("--to-convention", metavar="CONVENTION", help="for writing a matrix")


def add_target(parser: ArgumentParser) -> None:
    parser.add_argument("target", metavar="OUTPUT", nargs="?", help="the same as -o OUTPUT")


def target_of(arguments: Namespace) -> str | None:
    if arguments.target is not None and arguments.output is not None:
        raise InputError(f"two outputs are named: {arguments.target} and {arguments.output}")
    path: str | None = arguments.output if arguments.target is None else arguments.target
    return path


def put_graph(graph: Graph, path: str | None, arguments: Namespace) -> None:
    if path is None or is_stdout(path):
        default = "matrix" if arguments.to_convention else "edgelist"
        emit(path, dumps(unwrap(graph), arguments.to or default, arguments.to_convention))
    else:
        write_graph(unwrap(graph), path, arguments.to, arguments.to_convention)
