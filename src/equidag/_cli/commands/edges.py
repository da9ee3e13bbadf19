"""`equidag edges`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

from equidag._base.errors import InputError
from equidag._base.report import columns_of
from equidag._cli.csv_output import delimiter_of, emit_csv
from equidag._cli.inputs.dags import add_dags, is_pooled, load_dags
from equidag._cli.options import add_report
from equidag._cli.output import (
    digits,
    emit,
    name,
    records,
    table,
    to_json,
)
from equidag._graph import Graph


def add_options(parser: ArgumentParser) -> None:
    add_dags(parser)
    parser.add_argument("--exact", action="store_true", help="give fractions")
    add_report(parser)


def run(arguments: Namespace) -> None:
    if arguments.exact and arguments.beliefs is not None:
        raise InputError("--exact does not go with --beliefs: weights are floating-point numbers")
    dags: Any = load_dags(arguments)
    shares = dags.edge_probabilities(exact=True) if arguments.exact else dags.edge_probabilities()
    if delimiter_of(arguments):
        emit_csv(arguments, columns_of(shares))
        return
    edges = (
        Graph(undirected=shares, nodes=dags.nodes) if is_pooled(arguments) else dags.graph
    ).undirected

    def spell(share: Any) -> str | float:
        if arguments.exact:
            return f"{digits(share.numerator)}/{digits(share.denominator)}"
        return float(share) if arguments.json else f"{share:.6f}"

    rows = [(a, b, spell(shares.get((a, b), 0)), spell(shares.get((b, a), 0))) for a, b in edges]
    if arguments.json:
        text = to_json({"edges": records(("a", "b", "a_to_b", "b_to_a"), rows)}) + "\n"
    else:
        cells = ((name(a), name(b), str(forth), str(back)) for a, b, forth, back in rows)
        text = table(("a", "b", "a -> b", "b -> a"), cells, "<<>>")
    emit(arguments.output, text)
