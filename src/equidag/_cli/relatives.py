"""What the commands `descendants` and `ancestors` share."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

from equidag._base.report import columns_of
from equidag._cli.csv_output import delimiter_of, emit_csv
from equidag._cli.inputs.causal import add_end, one_end
from equidag._cli.inputs.dags import add_dags, load_dags
from equidag._cli.options import add_report, given
from equidag._cli.output import digits, emit, name, records, table, to_json
from equidag._io.shared.builder import TREATMENT
from equidag._mixtures.answers import likeliest_first


def add_relatives(parser: ArgumentParser, role: str, summary: str) -> None:
    add_dags(parser, limit="parent sets under knowledge")
    add_end(parser, role, summary, "--node")
    parser.add_argument("--exact", action="store_true", help="give fractions")
    add_report(parser)


def show_relatives(arguments: Namespace, role: str) -> None:
    dags = load_dags(arguments)
    node = one_end(role, dags.nodes, arguments)
    ask = dags.descendant_probabilities if role == TREATMENT else dags.ancestor_probabilities
    shares = ask(node, arguments.exact, **given(limit=arguments.limit))
    if delimiter_of(arguments):
        emit_csv(arguments, columns_of(shares))
        return

    def spell(share: Any) -> str | float:
        if arguments.exact:
            return f"{digits(share.numerator)}/{digits(share.denominator)}"
        if arguments.json:
            return float(share)
        # "Sometimes" must not read as "never" or "always".
        if share < 1e-6:
            return "<0.000001"
        return ">0.999999" if 0.999999 < share < 1 else f"{share:.6f}"

    rows = [(other, spell(share)) for other, share in likeliest_first(shares)]
    if arguments.json:
        text = to_json({role: node, arguments.command: records(("node", "share"), rows)}) + "\n"
    elif rows:
        text = table(("node", "share"), ((name(other), str(share)) for other, share in rows), "<>")
    else:
        ends = (name(node), "another node") if role == TREATMENT else ("another node", name(node))
        text = "In no DAG does {} cause {}.\n".format(*ends)
    emit(arguments.output, text)
