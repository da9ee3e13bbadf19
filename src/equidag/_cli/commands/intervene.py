"""`equidag intervene`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import equidag
from equidag._cli.inputs.loading import add_graph_input, load_class
from equidag._cli.options import add_report, given, whole
from equidag._cli.output import (
    emit,
    name,
    short,
    table,
    to_json,
)


def add_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    parser.add_argument(
        "--criterion",
        choices=["worst", "entropy"],
        default="worst",
        help="fewest DAGs left at worst (default), or most information expected",
    )
    parser.add_argument("--top", type=whole, metavar="N", help="show only the best N")
    parser.add_argument("--limit", type=whole, metavar="N", help="raise the limit on the work")
    add_report(parser)


def run(arguments: Namespace) -> None:
    mec = load_class(arguments.file, arguments)
    ranking = equidag.rank_interventions(mec, arguments.criterion, **given(limit=arguments.limit))
    best = ranking[: arguments.top]
    if arguments.json:
        text = to_json({"interventions": [option._asdict() for option in best]}) + "\n"
    else:
        cells = (
            (
                name(option.node),
                short(option.worst),
                f"{option.entropy:.3f}",
                short(option.outcomes),
            )
            for option in best
        )
        text = table(("node", "DAGs left at worst", "entropy in bits", "outcomes"), cells, "<>>>")
    emit(arguments.output, text)
