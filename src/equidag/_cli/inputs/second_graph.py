"""A second graph, such as the truth of `equidag compare`. Its options begin with its role."""

from __future__ import annotations

import io
import warnings
from argparse import SUPPRESS, ArgumentParser, Namespace, _ArgumentGroup
from contextlib import AbstractContextManager
from typing import Any

from equidag._base.advice import message_of
from equidag._base.errors import InputError, advising, warn
from equidag._cli.inputs.reading import LAYOUT, layout_of, source
from equidag._graph import Graph, wrap
from equidag._io.files.registry import read_graph
from equidag._io.shared.source import load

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


def advising_options_of(role: str) -> AbstractContextManager[None]:
    """Only a command's first file can hold several graphs."""
    return advising(
        {option: f"{role}_{option}" for option in _OWN_OPTIONS} | {"by": "", "pool": ""}
    )


def load_second_graph(arguments: Namespace, role: str) -> Graph:
    path = getattr(arguments, role)
    own = {option: getattr(arguments, f"{role}_{option}") for option in _OWN_OPTIONS}
    piped = load(source("-")) if path == "-" else None
    encoding = own["encoding"] or arguments.encoding

    def read_as(convention: str | None) -> Graph:
        file = path if piped is None else io.BytesIO(piped)
        options = own["format"], convention, encoding, arguments.bidirected
        layout: dict[str, Any] = layout_of(arguments, role) | {
            "may_be_any_dag": getattr(arguments, f"{role}_cpdag", False)
        }
        return wrap(read_graph(file, *options, **layout))

    with warnings.catch_warnings(record=True) as caught, advising_options_of(role):
        graph = read_as(own["convention"])
    for warning in caught:
        assert isinstance(warning.message, Warning)
        warn(f"{path}: ", message_of(warning.message))
    # A transposed DAG is a DAG too, so a wrong guess would go unseen.
    if arguments.convention == "column-to-row" and own["convention"] is None:
        with warnings.catch_warnings(action="ignore"):
            try:
                is_open = read_as(arguments.convention) != graph
            except InputError:
                is_open = False
        if is_open:
            raise InputError(
                f"{path} is a matrix too, and --convention is about the graph alone; "
                f"add --{role}-convention row-to-column or --{role}-convention column-to-row"
            )
    return graph
