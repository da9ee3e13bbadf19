"""`equidag edges`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

from equidag._base.errors import InputError
from equidag._cli.inputs.beliefs import add_beliefs, weighted_if_asked
from equidag._cli.inputs.loading import add_graph_input, load_class
from equidag._cli.options import add_report
from equidag._cli.output import (
    digits,
    emit,
    name,
    records,
    table,
    to_json,
)


def add_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    parser.add_argument("--exact", action="store_true", help="give fractions")
    add_beliefs(parser)
    add_report(parser)


def run(arguments: Namespace) -> None:
    if arguments.exact and arguments.beliefs is not None:
        raise InputError("--exact does not go with --beliefs: weights are floating-point numbers")
    mec = load_class(arguments.file, arguments)
    members = weighted_if_asked(mec, arguments)
    shares = mec.edge_probabilities(exact=True) if arguments.exact else members.edge_probabilities()

    def spell(share: Any) -> str | float:
        if arguments.exact:
            return f"{digits(share.numerator)}/{digits(share.denominator)}"
        return float(share) if arguments.json else f"{share:.6f}"

    rows = [(a, b, spell(shares[a, b]), spell(shares[b, a])) for a, b in mec.graph.undirected]
    if arguments.json:
        text = to_json({"edges": records(("a", "b", "a_to_b", "b_to_a"), rows)}) + "\n"
    else:
        cells = ((name(a), name(b), str(forth), str(back)) for a, b, forth, back in rows)
        text = table(("a", "b", "a -> b", "b -> a"), cells, "<<>>")
    emit(arguments.output, text)
