"""`equidag descendants`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

from equidag._cli.loading import add_graph_input, load_class
from equidag._cli.names import Names
from equidag._cli.options import add_report, given, whole
from equidag._cli.output import digits, emit, name, records, table, to_json
from equidag._shares.descendants import likeliest_first


def add_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    parser.add_argument(
        "--treatment", "--node", "-x", required=True, metavar="NODE", help="the cause"
    )
    parser.add_argument("--exact", action="store_true", help="give fractions")
    parser.add_argument(
        "--limit", type=whole, metavar="N", help="raise the limit on parent sets under knowledge"
    )
    add_report(parser)


def run(arguments: Namespace) -> None:
    mec = load_class(arguments.file, arguments)
    cause = Names(mec.graph, "--treatment").node(arguments.treatment)
    shares = mec.descendant_probabilities(cause, arguments.exact, **given(limit=arguments.limit))

    def spell(share: Any) -> str | float:
        if arguments.exact:
            return f"{digits(share.numerator)}/{digits(share.denominator)}"
        if arguments.json:
            return float(share)
        # "Sometimes" must not read as "never" or "always".
        if share < 1e-6:
            return "<0.000001"
        return ">0.999999" if 0.999999 < share < 1 else f"{share:.6f}"

    rows = [(node, spell(share)) for node, share in likeliest_first(shares)]
    if arguments.json:
        text = to_json({"treatment": cause, "descendants": records(("node", "share"), rows)}) + "\n"
    elif rows:
        text = table(("node", "share"), ((name(node), str(share)) for node, share in rows), "<>")
    else:
        text = f"In no DAG does {name(cause)} cause another node.\n"
    emit(arguments.output, text)
