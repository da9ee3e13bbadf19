"""The commands whose answer is a graph."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from typing import Any

import numpy as np

import equidag
from equidag._base.errors import InputError
from equidag._base.report import by_column
from equidag._cli.inputs.classes import (
    add_beliefs,
    add_graph_input,
    add_pool,
    load_graph,
    load_pool,
    load_repair,
    load_weighed,
)
from equidag._cli.inputs.graphs import add_reading, check_stdin_once, graph_in
from equidag._cli.messages import printable
from equidag._cli.options import OptionLabels, add_seed, given, whole
from equidag._cli.output import (
    CommandStyle,
    add_graph_output,
    add_target,
    emit,
    emit_csv,
    is_stdout,
    put_graph,
    target_of,
    to_json,
)
from equidag._graph import unwrap, wrap
from equidag._io.shared.builder import refuse_repeats
from equidag._io.shared.source import extension_of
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
    weighted: Any = load_weighed(arguments.file, arguments)  # --beliefs is required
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


#: For each thing that `generate` makes: the options that it needs, and those that it may have.
_GENERATED = {
    "dag": (["-n"], ["--degree"]),
    "data": (["FILE", "--rows"], ["--targets", "--coefficients-to"]),
    "subtree": (["-n", "-k"], []),
    "interval": (["-n"], []),
    "elimination": (["-n", "-k"], []),
    "thickening": (["-n", "-k"], []),
}


def generate_options(parser: ArgumentParser) -> None:
    """Those of all families. `run_generate` checks which go together."""
    parser.add_argument("family", choices=[*_GENERATED])
    parser.add_argument("file", metavar="FILE", nargs="?", help="for data, the DAG")
    parser.add_argument("-n", type=whole, help="the number of nodes")
    parser.add_argument("-k", type=whole, help="the density of subtree, elimination and thickening")
    parser.add_argument(
        "--degree",
        type=float,
        metavar="D",
        help="of a dag, the mean number of neighbours (default 2)",
    )
    parser.add_argument("--rows", type=whole, metavar="N", help="of data")
    parser.add_argument(
        "--targets",
        action="append",
        metavar="A,B",
        help="add as many rows of an experiment that sets these nodes, and a last column "
        "named targets (repeatable)",
    )
    parser.add_argument(
        "--coefficients-to",
        metavar="FILE",
        help="write the true coefficients of data there, as CSV",
    )
    add_seed(parser)
    add_graph_output(parser)
    add_reading(parser)
    parser.set_defaults(cpdag=False, intervened=[])


def run_generate(arguments: Namespace) -> None:
    """Data as CSV, or a graph."""
    family = arguments.family
    needed, optional = _GENERATED[family]
    for option in "FILE", "-n", "-k", "--degree", "--rows", "--targets", "--coefficients-to":
        is_given = getattr(arguments, option.lstrip("-").lower().replace("-", "_")) is not None
        if is_given != (option in needed) and option not in optional:
            subject = "data" if family == "data" else f"{family} graphs"
            raise InputError(f"{subject} {'take no' if is_given else 'need'} {option}")
    if family == "data":
        _generate_data(arguments)
        return
    sizes = [size for size in (arguments.n, arguments.k, arguments.degree) if size is not None]
    graph = getattr(equidag.generate, family)(*sizes, seed=arguments.seed)
    # Files number nodes from 1, and .gr knows no other way. A DAG's nodes will head columns.
    numbers = range(1, arguments.n + 1)
    labels = [f"X{number}" for number in numbers] if family == "dag" else numbers
    numbered = Structure.from_indices(labels, *unwrap(graph).index_edges())
    put_graph(wrap(numbered), arguments.output, arguments)


def _generate_data(arguments: Namespace) -> None:
    """The rows and, if asked for, the model's coefficients."""
    from equidag._io.tables.table import written_cell  # kept out of start-up

    paths = arguments.output, arguments.coefficients_to
    endings = {extension_of(path) for path in paths} - {"", ".csv", ".tsv", ".txt"}
    if endings or arguments.to not in (None, "csv") or arguments.to_convention:
        raise InputError("data are written as a table; name a file that ends in .csv or .tsv")
    if paths[1] is not None and (paths[0] or "-") == paths[1]:
        raise InputError("the data and the coefficients need a file each")
    model = equidag.generate.LinearModel(graph_in(arguments.file, arguments), arguments.seed)
    sets = [[], *OptionLabels(model.dag.nodes, "--targets").groups(arguments.targets or [])]
    # No list, since too many rows are still to be refused.
    targets: Any = (one for one in sets for _ in range(arguments.rows)) if sets[1:] else None
    rows = equidag.generate.data(model, len(sets) * arguments.rows, arguments.seed, targets=targets)
    names = [written_cell(str(label)) for label in model.dag.nodes]
    columns = [*np.asarray(rows).T]
    if targets:
        names.append("targets")
        columns.append(np.repeat([";".join(map(str, one)) for one in sets], arguments.rows))
    refuse_repeats(names, "a table cannot tell apart two labels that read {}")
    if paths[1] is not None:
        arcs = [(*arc, weight) for arc, weight in model.coefficients.items()]
        truth = by_column(["from", "to", "coefficient"], arcs)
        emit_csv(Namespace(output=paths[1], csv=True, json=False), truth)
    table = dict(zip(names, columns, strict=True))
    emit_csv(Namespace(output=paths[0], csv=True, json=False), table)
