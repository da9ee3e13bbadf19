"""`equidag list`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from equidag._base.errors import LimitError
from equidag._cli.inputs.loading import add_graph_input, load_class
from equidag._cli.messages import note
from equidag._cli.options import add_report, whole
from equidag._cli.output import (
    short,
)
from equidag._cli.streaming import Spelling, arc_lists, stream_dags
from equidag._inputs import prepared_of
from equidag._members.listing import Listing


def add_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    parser.add_argument("--start", type=whole, default=0, metavar="I", help="first number (from 0)")
    parser.add_argument("-n", "--limit", type=whole, metavar="N", help="list at most N")
    add_report(parser, "JSON Lines")


def run(arguments: Namespace) -> None:
    mec = load_class(arguments.file, arguments)
    start, limit = arguments.start, arguments.limit
    if start and start >= mec.size:
        note(f"nothing to list: the DAGs have the numbers 0 to {short(mec.size - 1)}")
    members = Listing(prepared_of(mec), slice(start, None if limit is None else start + limit))

    def total() -> int | None:
        try:
            return members.size
        except LimitError:  # listing needs no count
            return None

    spelling = Spelling(mec.nodes, arguments)
    lines = arc_lists(mec.graph, members.batches(), spelling)
    stream_dags(spelling, lines, arguments.output, total, first_number=start)
