"""The commands whose answer is a graph."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace

import equidag
from equidag._base.errors import InputError
from equidag._cli.inputs.classes import (
    add_beliefs,
    add_graph_input,
    add_pool,
    load_class,
    load_graph,
    load_pool,
    load_repair,
    weighted_of,
)
from equidag._cli.inputs.graphs import check_stdin_once
from equidag._cli.messages import printable
from equidag._cli.options import add_seed, given, whole
from equidag._cli.output import (
    CommandStyle,
    add_graph_output,
    add_target,
    emit,
    is_stdout,
    put_graph,
    target_of,
    to_json,
)
from equidag._graph import unwrap, wrap
from equidag._structure.structure import Structure


def convert_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    add_target(parser)
    add_graph_output(parser)


def run_convert(arguments: Namespace) -> None:
    path = target_of(arguments)
    put_graph(load_graph(arguments.file, arguments), path, arguments)


def cpdag_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    add_graph_output(parser)


def run_cpdag(arguments: Namespace) -> None:
    arguments.cpdag = True
    put_graph(load_graph(arguments.file, arguments), arguments.output, arguments)


def dag_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    add_graph_output(parser)


def run_dag(arguments: Namespace) -> None:
    put_graph(equidag.extension(load_graph(arguments.file, arguments)), arguments.output, arguments)


def best_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    add_beliefs(parser, required=True)
    add_graph_output(parser)


def run_best(arguments: Namespace) -> None:
    check_stdin_once(arguments.file, arguments.beliefs)
    weighted = weighted_of(load_class(arguments.file, arguments), arguments)
    put_graph(weighted.best(), arguments.output, arguments)


def consensus_options(parser: ArgumentParser) -> None:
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


def run_consensus(arguments: Namespace) -> None:
    graph = load_pool(arguments.file, arguments).consensus(arguments.threshold)
    put_graph(graph, arguments.output, arguments)


def repair_options(parser: ArgumentParser) -> None:
    """Here --json is the whole result, and not a format for the graph."""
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


def run_repair(arguments: Namespace) -> None:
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
        emit(None, to_json(fix._record_(CommandStyle({}))) + "\n")
    else:
        print(printable(str(fix)), file=sys.stderr)


def generate_options(parser: ArgumentParser) -> None:
    parser.add_argument("family", choices=["subtree", "interval", "elimination", "thickening"])
    parser.add_argument("-n", type=whole, required=True, help="the number of nodes")
    parser.add_argument("-k", type=whole, help="the density, for every family but interval")
    add_seed(parser)
    add_graph_output(parser)


def run_generate(arguments: Namespace) -> None:
    takes_k = arguments.family != "interval"
    if takes_k != (arguments.k is not None):
        raise InputError(f"{arguments.family} graphs {'need' if takes_k else 'take no'} -k")
    sizes = (arguments.n, arguments.k) if takes_k else (arguments.n,)
    graph = getattr(equidag.generate, arguments.family)(*sizes, seed=arguments.seed)
    # Files number nodes from 1, and .gr knows no other way.
    numbered = Structure.from_indices(range(1, arguments.n + 1), *unwrap(graph).index_edges())
    put_graph(wrap(numbered), arguments.output, arguments)
