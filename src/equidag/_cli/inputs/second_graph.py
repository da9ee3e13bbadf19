"""A second graph, such as the truth of `equidag compare`. Its options begin with its role."""

from __future__ import annotations

import io
import warnings
from argparse import ArgumentParser, Namespace, _ArgumentGroup

from equidag._base.advice import Advice, Message, message_of
from equidag._base.errors import InputError, warn
from equidag._cli.inputs.reading import source
from equidag._graph import Graph, wrap
from equidag._io.files.registry import read_graph
from equidag._io.shared.source import load

_OWN_OPTIONS = {
    "format": "its format (default: by content and extension)",
    "convention": "what the cells of a matrix mean",
    "encoding": "if it differs from --encoding",
}


def add_second_graph(parser: ArgumentParser, role: str, title: str) -> _ArgumentGroup:
    group = parser.add_argument_group(title)
    for option, summary in _OWN_OPTIONS.items():
        group.add_argument(f"--{role}-{option}", metavar=option.upper(), help=summary)
    return group


def load_second_graph(arguments: Namespace, role: str) -> Graph:
    path = getattr(arguments, role)
    own = {option: getattr(arguments, f"{role}_{option}") for option in _OWN_OPTIONS}
    piped = load(source("-")) if path == "-" else None
    encoding = own["encoding"] or arguments.encoding

    def read_as(convention: str | None) -> Graph:
        file = path if piped is None else io.BytesIO(piped)
        return wrap(read_graph(file, own["format"], convention, encoding, arguments.bidirected))

    try:
        with warnings.catch_warnings(record=True) as caught:
            graph = read_as(own["convention"])
    except InputError as error:
        raise InputError(_about(role, error)) from None
    for warning in caught:
        assert isinstance(warning.message, Warning)
        warn(f"{path}: ", _about(role, warning.message))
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


def _about(role: str, error: BaseException) -> Message:
    """The message, advising the second graph's options and not the first's."""
    return Message(
        *(
            part._replace(option=f"{role}_{part.option}")
            if isinstance(part, Advice) and part.option in _OWN_OPTIONS
            else part
            for part in message_of(error).parts
        )
    )
