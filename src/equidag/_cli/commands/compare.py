"""`equidag compare`."""

from __future__ import annotations

import io
import warnings
from argparse import ArgumentParser, Namespace

from equidag._api.compare import compare
from equidag._api.files import read
from equidag._base.advice import Advice, Message, message_of
from equidag._base.errors import InputError, warn
from equidag._cli.inputs.loading import add_graph_input, load_class
from equidag._cli.inputs.reading import check_stdin_once, source
from equidag._cli.options import add_report, given, whole
from equidag._cli.output import digits, emit, table, to_json
from equidag._distances.ranges import Spread
from equidag._graph import Graph
from equidag._io.shared.source import load

_OWN_OPTIONS = {
    "format": "its format (default: by content and extension)",
    "convention": "what the cells of a matrix mean",
    "encoding": "if it differs from --encoding",
}


def add_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    parser.add_argument("truth", metavar="TRUTH", help="a DAG on the same nodes, in any format")
    group = parser.add_argument_group("reading the truth")
    for option, summary in _OWN_OPTIONS.items():
        group.add_argument(f"--truth-{option}", metavar=option.upper(), help=summary)
    parser.add_argument("--exact", action="store_true", help="give the means as fractions")
    parser.add_argument("--limit", type=whole, metavar="N", help="raise the work limit")
    add_report(parser)


def run(arguments: Namespace) -> None:
    check_stdin_once(arguments.file, arguments.truth)
    mec, truth = load_class(arguments.file, arguments), _truth(arguments)
    result = compare(mec, truth, exact=arguments.exact, **given(limit=arguments.limit))

    def spelled(spread: Spread) -> Spread | tuple[int, str, int]:
        least, mean, most = spread
        if not isinstance(mean, float):
            return least, f"{digits(mean.numerator)}/{digits(mean.denominator)}", most
        return spread if arguments.json else (least, f"{mean:.3f}", most)

    rows = {"shd": spelled(result.shd), "sid": spelled(result.sid)}
    if arguments.json:
        report = {key: dict(zip(Spread._fields, row, strict=True)) for key, row in rows.items()}
        text = to_json(report) + "\n"
    else:
        cells = ([key.upper(), *map(str, row)] for key, row in rows.items())
        text = table(("distance", *Spread._fields), cells, "<>>>")
    emit(arguments.output, text)


def _truth(arguments: Namespace) -> Graph:
    piped = load(source("-")) if arguments.truth == "-" else None
    encoding = arguments.truth_encoding or arguments.encoding

    def read_as(convention: str | None) -> Graph:
        file = arguments.truth if piped is None else io.BytesIO(piped)
        return read(file, arguments.truth_format, convention, encoding, arguments.bidirected)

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
