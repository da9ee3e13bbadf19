"""`equidag sample`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable

import numpy as np

from equidag._base.errors import InputError
from equidag._cli.inputs.beliefs import add_beliefs, weighted_if_asked
from equidag._cli.inputs.loading import add_graph_input, load_class
from equidag._cli.options import add_report, add_seed, whole
from equidag._cli.streaming import Orders, sample_batches, stream_dags
from equidag._inputs import prepared_of
from equidag._members.sampling import draw_distinct_orders


def add_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    parser.add_argument("-n", type=whole, default=1, help="how many (default 1)")
    add_seed(parser)
    parser.add_argument("--distinct", action="store_true", help="draw no DAG twice")
    add_beliefs(parser)
    add_report(parser, "JSON Lines")


def run(arguments: Namespace) -> None:
    if arguments.distinct and arguments.beliefs is not None:
        raise InputError("--distinct does not go with --beliefs: weighted draws are independent")
    mec = load_class(arguments.file, arguments)
    members = weighted_if_asked(mec, arguments)
    size, rng = arguments.n, np.random.default_rng(arguments.seed)
    batches: Iterable[Orders]
    if arguments.distinct:
        batches = [draw_distinct_orders(prepared_of(mec), size, rng, workers=1)]
    else:
        sizes = sample_batches(size, len(mec.nodes))
        batches = (members.sample_orders(rows, rng) for rows in sizes)
    stream_dags(mec, batches, arguments, lambda: size)
