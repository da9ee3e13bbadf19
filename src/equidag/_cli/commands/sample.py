"""`equidag sample`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from typing import Any

import numpy as np

from equidag._base.errors import InputError
from equidag._cli.inputs.dags import add_dags, is_pooled, load_dags
from equidag._cli.options import add_report, add_seed, whole
from equidag._cli.streaming import (
    Orders,
    Spelling,
    arc_lists,
    arc_lists_of,
    sample_batches,
    stream_dags,
)
from equidag._inputs import prepared_of
from equidag._members.sampling import draw_distinct_orders


def add_options(parser: ArgumentParser) -> None:
    add_dags(parser)
    parser.add_argument("-n", type=whole, default=1, help="how many (default 1)")
    add_seed(parser)
    parser.add_argument("--distinct", action="store_true", help="draw no DAG twice")
    add_report(parser, "JSON Lines")


def run(arguments: Namespace) -> None:
    if arguments.distinct and (arguments.beliefs is not None or is_pooled(arguments)):
        raise InputError(
            "--distinct does not go with --beliefs or --pool: weighted draws are independent"
        )
    dags: Any = load_dags(arguments)
    size, rng = arguments.n, np.random.default_rng(arguments.seed)
    sizes = sample_batches(size, len(dags.nodes))
    spelling = Spelling(dags.nodes, arguments)
    lines: Iterable[list[str]]
    if is_pooled(arguments):
        lines = (arc_lists_of(dags.sample(rows, rng), spelling) for rows in sizes)
    else:
        orders: Iterable[Orders] = (dags.sample_orders(rows, rng) for rows in sizes)
        if arguments.distinct:
            orders = [draw_distinct_orders(prepared_of(dags), size, rng, workers=1)]
        lines = arc_lists(dags.graph, orders, spelling)
    stream_dags(spelling, lines, arguments.output, lambda: size)
