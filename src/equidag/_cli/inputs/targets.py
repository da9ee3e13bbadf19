"""The options of the commands that choose experiments."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Hashable, Sequence
from typing import Any

from equidag._cli.inputs.names import OptionLabels
from equidag._cli.options import whole


def add_targets(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--nodes", action="append", metavar="A,B", help="only these can be set (repeatable)"
    )
    parser.add_argument("--seed", type=whole, default=0, metavar="S", help="for any estimate")


def target_options(labels: Sequence[Hashable], arguments: Namespace) -> dict[str, Any]:
    nodes = (
        None if arguments.nodes is None else OptionLabels(labels, "--nodes").nodes(arguments.nodes)
    )
    return {"nodes": nodes, "seed": arguments.seed}
