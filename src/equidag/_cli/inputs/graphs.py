"""A graph from a file, and the options that say how to read it."""

from __future__ import annotations

import io
import sys
import warnings
from argparse import SUPPRESS, ArgumentParser, Namespace, _ArgumentGroup
from collections.abc import Hashable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, BinaryIO

from equidag._base.errors import PLAIN, InputError, Warner
from equidag._graph import Graph, wrap
from equidag._io.files import registry
from equidag._io.files.registry import FORMATS
from equidag._io.shared.options import CONVENTIONS
from equidag._io.shared.source import errors_naming, load
from equidag._structure.structure import Structure

if TYPE_CHECKING:
    from equidag._api.pool import Pool

#: The options that say how a file is laid out, as argparse takes them.
LAYOUT: dict[str, dict[str, Any]] = {
    "ends": {"metavar": "TAIL,HEAD", "help": "the columns or JSON fields of an arc's two ends"},
    "where": {
        "metavar": '"COLUMN=VALUE"',
        "action": "append",
        "help": "read only such rows; also != < <= > >= (repeatable)",
    },
    "key": {"metavar": "KEY", "help": "a sheet, or a path into JSON such as results/pc"},
    "threshold": {"metavar": "SIZE", "type": float, "help": "cells larger in size are arcs"},
    "decimal": {"metavar": "MARK", "help": "the decimal mark, if 1.485 may be read two ways"},
}


def add_reading(parser: ArgumentParser, has_threshold: bool = False) -> None:
    """If the command `has_threshold` in another sense, that of cells goes by its longer name."""
    parser.set_defaults(
        roles={}, read=[], renamed={"threshold": "cell_threshold"} if has_threshold else {}
    )
    group = parser.add_argument_group("reading the graph")
    group.add_argument(
        "--format", help=f"one of {', '.join(FORMATS)} (default: by content and extension)"
    )
    group.add_argument(
        "--convention", help=f"what the cells of a matrix mean: {', '.join(CONVENTIONS)}"
    )
    for option, settings in LAYOUT.items():
        names = [f"--{option}"]
        if option == "threshold":
            names = [*names[has_threshold:], "--cell-threshold"]
        group.add_argument(*names, dest=f"layout_{option}", **settings)
    group.add_argument("--encoding", help="the text encoding (default: detected)")
    group.add_argument(
        "--bidirected",
        choices=["error", "undirected", "drop", "conflict"],
        default="error",
        help="what to do with <-> edges (default: error, which is conflict wherever one can be "
        "repaired, compared or shown)",
    )


def keep_conflicts(arguments: Namespace) -> None:
    """For the commands that have a use for `<->`: by default it is a conflict, and no error."""
    if arguments.bidirected == "error":
        arguments.bidirected = "conflict"


def check_stdin_once(*files: str | None) -> None:
    if files.count("-") > 1:
        raise InputError("standard input can be read only once")


def source(file: str) -> str | BinaryIO:
    if file != "-":
        return file
    if sys.stdin is None:
        raise InputError("standard input is closed")
    return sys.stdin.buffer


def graph_in(file: str, arguments: Namespace) -> Graph:
    """The graph as the file has it. What it says of the nodes is kept for `marked`."""
    options = arguments.format, arguments.convention, arguments.encoding, arguments.bidirected
    graph = registry.read_graph(source(file), *options, **own_layout(arguments))
    return remembered(graph, arguments)


def saved_pool(text: str, file: str, arguments: Namespace, has_knowledge: bool) -> Pool:
    """The pool in the text of a file. Its runs are settled, and no option can change them."""
    from equidag._api.files import pool_in  # kept out of start-up

    layout = {"by": arguments.by, "convention": arguments.convention}
    layout |= layout_of(arguments, "layout")
    with errors_naming(source(file)):
        if has_knowledge or arguments.cpdag or arguments.intervened:
            raise InputError(
                "a saved pool has its classes already, so knowledge, --cpdag and --intervened "
                "do not apply; give them when the pool is made"
            )
        if stated := [option for option, value in layout.items() if value is not None]:
            option = arguments.renamed.get(stated[0], stated[0]).replace("_", "-")
            raise InputError(f"--{option} does not apply to a saved pool")
        pool = pool_in(text, arguments.budget)
    nodes = Structure.from_edges((), (), pool.nodes)
    nodes.account = {"format": "json"}
    remembered(nodes, arguments)
    return pool


def own_layout(arguments: Namespace) -> dict[str, Any]:
    """That of the command's first file."""
    is_widened = arguments.cpdag or arguments.intervened or arguments.command == "cpdag"
    return layout_of(arguments, "layout") | {"may_be_any_dag": bool(is_widened)}


def layout_of(arguments: Namespace, role: str) -> dict[str, Any]:
    return {option: getattr(arguments, f"{role}_{option}") for option in LAYOUT}


def remembered(graph: Structure, arguments: Namespace) -> Graph:
    arguments.read[:] = arguments.read or [graph]  # a list, which copies of the arguments share
    for role, nodes in graph.roles.items():
        arguments.roles.setdefault(role, {}).update(dict.fromkeys(nodes))
    return wrap(graph)


def marked(role: str, arguments: Namespace) -> list[Hashable]:
    """The nodes that have this role in a file that was read."""
    return list(arguments.roles.get(role, ()))


# A second graph, such as the truth of `equidag compare`. Its options begin with its role.

_OWN_OPTIONS: dict[str, dict[str, Any]] = {
    "format": {"metavar": "FORMAT", "help": "its format (default: by content and extension)"},
    "convention": {"metavar": "CONVENTION", "help": "what the cells of a matrix mean"},
    **LAYOUT,
    "encoding": {"metavar": "ENCODING", "help": "if it differs from --encoding"},
}


def add_second_graph(parser: ArgumentParser, role: str, title: str | None) -> _ArgumentGroup:
    """Without a title, the help does not show the options, and only refusals name them."""
    group = parser.add_argument_group(title)
    for option, settings in _OWN_OPTIONS.items():
        shown = settings if title else settings | {"help": SUPPRESS}
        group.add_argument(f"--{role}-{option}", **shown)
    return group


def add_truth(parser: ArgumentParser) -> None:
    add_second_graph(parser, "truth", "reading the truth").add_argument(
        "--truth-cpdag", action="store_true", help="hold the edges against the truth's CPDAG"
    )


def advising_options_of(role: str) -> AbstractContextManager[Warner]:
    """Only a command's first file can hold several graphs."""
    return PLAIN.advising(
        {option: f"{role}_{option}" for option in _OWN_OPTIONS} | {"by": "", "pool": ""}
    )


def load_second_graph(arguments: Namespace, role: str) -> Graph:
    """Its warnings name the file, since the command reads two."""
    path = getattr(arguments, role)
    own = {option: getattr(arguments, f"{role}_{option}") for option in _OWN_OPTIONS}
    piped = load(source("-")) if path == "-" else None  # it may be read twice
    encoding = own["encoding"] or arguments.encoding

    layout: dict[str, Any] = layout_of(arguments, role) | {
        "may_be_any_dag": getattr(arguments, f"{role}_cpdag", False)
    }

    def read_as(convention: str | None, warner: Warner) -> Graph:
        file = path if piped is None else io.BytesIO(piped)
        options = own["format"], convention, encoding, arguments.bidirected
        return wrap(registry.read_graph(file, *options, warner=warner, **layout))

    with advising_options_of(role) as advised:
        graph = read_as(own["convention"], advised.about(path))
    # A transposed DAG is a DAG too, so a wrong guess would go unseen.
    if arguments.convention == "column-to-row" and own["convention"] is None:
        with warnings.catch_warnings(action="ignore"):
            try:
                is_open = read_as(arguments.convention, PLAIN) != graph
            except InputError:
                is_open = False
        if is_open:
            raise InputError(
                f"{path} is a matrix too, and --convention is about the graph alone; "
                f"add --{role}-convention row-to-column or --{role}-convention column-to-row"
            )
    return graph
