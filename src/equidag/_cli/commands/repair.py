"""`equidag repair`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from equidag._api.repair import Repair
from equidag._base.errors import InputError
from equidag._cli.graph_output import add_graph_output, add_target, put_graph, target_of
from equidag._cli.inputs.loading import add_graph_input, load_repair
from equidag._cli.messages import printable
from equidag._cli.options import given, whole
from equidag._cli.output import emit, is_stdout, to_json
from equidag._graph import Graph


def add_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    add_target(parser)
    parser.add_argument(
        "--exact", action="store_true", help="prove the least cost (needs the extra 'exact')"
    )
    parser.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="for --exact (default 60)"
    )
    parser.add_argument("--seed", type=whole, metavar="S", help="for the search (default 0)")
    add_graph_output(parser, ["csv"])
    parser.add_argument(
        "--json",
        action="store_true",
        help="write the account, with the graph in it, to standard output as one JSON object",
    )


def run(arguments: Namespace) -> None:
    path = target_of(arguments)
    if arguments.json and is_stdout(path) and (arguments.to or arguments.to_convention):
        raise InputError("--json takes standard output, so name a file for the graph with -o")
    if arguments.time_limit is not None and not arguments.exact:
        raise InputError("--time-limit is for --exact; the search does a fixed amount of work")
    options = given(time_limit=arguments.time_limit, seed=arguments.seed)
    fix = load_repair(arguments.file, arguments, exact=arguments.exact, **options)
    if not (arguments.json and is_stdout(path)):
        put_graph(fix.graph, path, arguments)
    if arguments.json:
        emit(None, to_json(_report(fix)) + "\n")
    else:
        print(printable(str(fix)), file=sys.stderr)


def _report(fix: Repair) -> dict[str, Any]:
    return {
        "cost": fix.cost,
        "lower_bound": fix.lower_bound,
        "optimal": fix.optimal,
        "added": fix.added,
        "removed": fix.removed,
        "reversed": fix.reversed,
        "account": str(fix),
        "graph": _edges(fix.graph),
        "alternatives": [_edges(other) for other in fix.alternatives],
    }


def _edges(graph: Graph) -> dict[str, Any]:
    return {"nodes": graph.nodes, "directed": graph.directed, "undirected": graph.undirected}
