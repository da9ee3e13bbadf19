"""The commands that choose experiments."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Hashable, Sequence
from typing import Any

import equidag
from equidag._cli.inputs.classes import add_dags, load_dags
from equidag._cli.inputs.graphs import add_second_graph, check_stdin_once, load_second_graph
from equidag._cli.options import OptionLabels, given, whole
from equidag._cli.output import (
    add_report,
    show,
)
from equidag._graph import Graph


def intervene_options(parser: ArgumentParser) -> None:
    """Those of `rank_interventions`."""
    add_dags(parser, limit="the work for exact entropies")
    parser.add_argument(
        "--criterion",
        choices=["worst", "entropy"],
        default="worst",
        help="fewest DAGs left at worst (default), or most information expected",
    )
    parser.add_argument("--top", type=whole, metavar="N", help="find only the best N")
    _add_targets(parser)
    parser.add_argument("--draws", type=whole, metavar="N", help="for each estimated entropy")
    add_report(parser)
    parser.epilog = (
        "In JSON, each of the interventions has node, worst, entropy and outcomes. An estimated "
        "entropy is followed by +/- and its standard error, and in JSON by estimated and "
        "entropy_error."
    )


def run_intervene(arguments: Namespace) -> None:
    dags = load_dags(arguments)
    options = given(top=arguments.top, limit=arguments.limit, draws=arguments.draws)
    options |= _target_options(dags.nodes, arguments)
    show(equidag.rank_interventions(dags, arguments.criterion, **options), arguments)


def plan_options(parser: ArgumentParser) -> None:
    """Those of `plan_interventions`."""
    add_dags(parser)
    goal = parser.add_mutually_exclusive_group()
    goal.add_argument(
        "-k",
        "--size",
        type=whole,
        metavar="K",
        help="the best K experiments (default: the fewest that identify the DAG)",
    )
    goal.add_argument("--confirm", metavar="DAG", help="the fewest that confirm this file's DAG")
    add_second_graph(parser, "confirm", "reading the DAG to confirm")
    _add_targets(parser)
    add_report(parser)
    parser.epilog = (
        "The JSON has targets, edges_left, edges_left_error, open_edges and optimal, as in "
        "equidag.Plan."
    )


def run_plan(arguments: Namespace) -> None:
    check_stdin_once(arguments.file, arguments.confirm, arguments.beliefs)
    dags = load_dags(arguments)
    options = _target_options(dags.nodes, arguments)
    if arguments.confirm is not None:
        member = load_second_graph(arguments, "confirm")
        # Many formats cannot name a node that has no edge.
        options["confirm"] = Graph(member.directed, member.undirected, dags.nodes)
    show(equidag.plan_interventions(dags, arguments.size, **options), arguments)


def _add_targets(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--nodes", action="append", metavar="A,B", help="only these can be set (repeatable)"
    )
    parser.add_argument("--seed", type=whole, default=0, metavar="S", help="for any estimate")


def _target_options(labels: Sequence[Hashable], arguments: Namespace) -> dict[str, Any]:
    nodes = (
        None if arguments.nodes is None else OptionLabels(labels, "--nodes").nodes(arguments.nodes)
    )
    return {"nodes": nodes, "seed": arguments.seed}
