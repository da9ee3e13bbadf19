"""`equidag effects`."""

from __future__ import annotations

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Hashable

from equidag._api.estimates.effects import METHODS, Effects, effects
from equidag._api.estimates.weighted_rows import ERRORS_REMARK
from equidag._base.errors import InputError
from equidag._base.report import figure
from equidag._cli.causal import add_question, set_cell
from equidag._cli.loading import add_graph_input, load_class
from equidag._cli.names import Names
from equidag._cli.options import add_report, given, whole
from equidag._cli.output import emit, records, short, table, to_json
from equidag._cli.reading import check_stdin_once, source
from equidag._graph import unwrap
from equidag._io.tables.data import read_data
from equidag._statistics.columns import by_position


def add_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    parser.add_argument(
        "data",
        metavar="DATA",
        help="a table with a column for each node, or Tetrad's covariance file",
    )
    add_question(parser)
    parser.add_argument(
        "--method",
        choices=METHODS,
        default="local",
        help="adjust for the treatment's parents (default), or the optimal set (recommended)",
    )
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument(
        "--covariance", action="store_const", const=True, help="DATA is a covariance matrix"
    )
    kind.add_argument(
        "--samples",
        action="store_const",
        const=False,
        dest="covariance",
        help="DATA holds samples, though it is square and symmetric",
    )
    parser.add_argument(
        "--sample-size", type=whole, metavar="N", help="of a covariance matrix, for standard errors"
    )
    parser.add_argument("--data-encoding", metavar="ENCODING", help="if it differs from --encoding")
    parser.add_argument("--limit", type=whole, metavar="N", help="raise the limit on rows")
    add_report(parser)


def run(arguments: Namespace) -> None:
    check_stdin_once(arguments.file, arguments.data)
    mec = load_class(arguments.file, arguments)
    data = read_data(source(arguments.data), arguments.data_encoding or arguments.encoding)
    # Nodes that are only numbered may also be called by the names of their columns.
    aliases = {column: node for node, column in by_position(mec.nodes, data.names).items()}

    def node(option: str, text: str) -> Hashable:
        try:
            return Names(mec.graph, option).node(text)
        except InputError:
            if text not in aliases:
                raise
            return text

    def position(label: Hashable) -> int:
        graph = unwrap(mec.graph)
        return graph.position(label if label in graph.positions else aliases[label])

    treatment, outcome = (
        node("--treatment", arguments.treatment),
        node("--outcome", arguments.outcome),
    )
    result = effects(
        mec,
        data,
        treatment,
        outcome,
        method=arguments.method,
        covariance=arguments.covariance,
        **given(samples=arguments.sample_size, limit=arguments.limit),
    )
    sets = [None if s is None else sorted(s, key=position) for s in result.adjustment_sets]
    emit(arguments.output, (_as_json if arguments.json else _as_table)(result, sets))


def _as_json(result: Effects, sets: list[list[Hashable] | None]) -> str:
    # JSON has no infinity.
    errors = [e if e < math.inf else None for e in result.standard_errors or [math.inf] * len(sets)]
    rows = zip(result.effects, result.weights, result.shares, sets, errors, strict=True)
    report = {
        "treatment": result.treatment,
        "outcome": result.outcome,
        "bounds": result.bounds,
        "mean": result.mean,
        "effects": records(("effect", "weight", "share", "adjustment_set", "standard_error"), rows),
        "method": result.method,
        "samples": result.samples,
    }
    return to_json(report) + "\n"


def _as_table(result: Effects, sets: list[list[Hashable] | None]) -> str:
    columns = {
        "effect": [f"{effect:.4g}" for effect in result.effects],
        "std. error": [*map(figure, result.standard_errors or ())],
        "DAGs": [*map(short, result.weights)],
        "share": [f"{share:.4f}" for share in result.shares],
        "adjusted for": [*map(set_cell, sets)],
    }
    shown = {heading: cells for heading, cells in columns.items() if cells}
    text = table([*shown], zip(*shown.values(), strict=True), ">" * (len(shown) - 1) + "<")
    text += "\nbounds  {:.4g} to {:.4g}\nmean    {:.4g}\n".format(*result.bounds, result.mean)
    return f"{text}{ERRORS_REMARK}\n" if result.standard_errors else text
