"""`equidag consensus`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from equidag._cli.graph_output import add_graph_output, put_graph
from equidag._cli.inputs.dags import add_pool, load_pool
from equidag._cli.inputs.loading import add_graph_input


def add_options(parser: ArgumentParser) -> None:
    add_graph_input(parser, has_threshold=True)
    add_pool(parser)
    parser.add_argument(
        "--threshold",
        type=float,
        default=0.5,
        metavar="SHARE",
        help="keep the edges that more than this share of the runs have (default 0.5)",
    )
    add_graph_output(parser)


def run(arguments: Namespace) -> None:
    graph = load_pool(arguments.file, arguments).consensus(arguments.threshold)
    put_graph(graph, arguments.output, arguments)
