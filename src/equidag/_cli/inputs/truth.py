"""The true graph of `equidag compare`, which has options of its own."""

from __future__ import annotations

import io
import warnings
from argparse import ArgumentParser, Namespace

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


def add_truth(parser: ArgumentParser) -> None:
    parser.add_argument("truth", metavar="TRUTH", help="a graph on the same nodes, in any format")
    group = parser.add_argument_group("reading the truth")
    for option, summary in _OWN_OPTIONS.items():
        group.add_argument(f"--truth-{option}", metavar=option.upper(), help=summary)
    group.add_argument(
        "--truth-cpdag", action="store_true", help="score the edges against the truth's CPDAG"
    )


def load_truth(arguments: Namespace) -> Graph:
    piped = load(source("-")) if arguments.truth == "-" else None
    encoding = arguments.truth_encoding or arguments.encoding

    def read_as(convention: str | None) -> Graph:
        file = arguments.truth if piped is None else io.BytesIO(piped)
        return wrap(
            read_graph(file, arguments.truth_format, convention, encoding, arguments.bidirected)
        )

    try:
        with warnings.catch_warnings(record=True) as caught:
            truth = read_as(arguments.truth_convention)
    except InputError as error:
        raise InputError(_about_truth(error)) from None
    for warning in caught:
        assert isinstance(warning.message, Warning)
        warn(f"{arguments.truth}: ", _about_truth(warning.message))
    # A transposed DAG is a DAG too, so a wrong guess would go unseen.
    if arguments.convention == "column-to-row" and arguments.truth_convention is None:
        with warnings.catch_warnings(action="ignore"):
            try:
                is_open = read_as(arguments.convention) != truth
            except InputError:
                is_open = False
        if is_open:
            raise InputError(
                f"{arguments.truth} is a matrix too, and --convention is about the graph alone; "
                "add --truth-convention row-to-column or --truth-convention column-to-row"
            )
    return truth


def _about_truth(error: BaseException) -> Message:
    """The message, advising the truth's options and not the graph's."""
    return Message(
        *(
            part._replace(option=f"truth_{part.option}")
            if isinstance(part, Advice) and part.option in _OWN_OPTIONS
            else part
            for part in message_of(error).parts
        )
    )
