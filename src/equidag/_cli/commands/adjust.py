"""`equidag adjust`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Hashable, Iterable, Sequence

from equidag._api.adjustment import adjustment, verdict
from equidag._base.report import wrapped
from equidag._cli.causal import add_question, set_cell
from equidag._cli.loading import add_graph_input, load_class
from equidag._cli.names import Names
from equidag._cli.options import add_report, given, whole
from equidag._cli.output import emit, name, records, short, table, to_json
from equidag._graph import unwrap

_Row = tuple[int, float, list[Hashable] | None]


def add_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    add_question(parser)
    parser.add_argument(
        "--check",
        action="append",
        default=[],
        metavar="A,B",
        help="say in how many DAGs this set is valid; '' is the empty set (repeatable)",
    )
    parser.add_argument("--limit", type=whole, metavar="N", help="raise the limit on cases")
    add_report(parser)


def run(arguments: Namespace) -> None:
    mec = load_class(arguments.file, arguments)
    treatment = Names(mec.graph, "--treatment").node(arguments.treatment)
    outcome = Names(mec.graph, "--outcome").node(arguments.outcome)
    names = Names(mec.graph, "--check")
    own_sets = [
        nodes for text in arguments.check for nodes in (names.groups([text]) if text else [[]])
    ]
    result = adjustment(mec, treatment, outcome, **given(limit=arguments.limit))

    def row(nodes: Iterable[Hashable] | None, count: int) -> _Row:
        ordered = None if nodes is None else sorted(set(nodes), key=unwrap(mec.graph).position)
        return count, count / mec.size, ordered

    cases = [row(nodes, count) for nodes, count in result.cases.items()]
    checked = [row(nodes, int(result.share_valid(nodes) * mec.size)) for nodes in own_sets]
    if arguments.json:
        keys = "weight", "share", "adjustment_set"
        report = {
            "treatment": treatment,
            "outcome": outcome,
            "identified": result.identified,
            "optimal_set": cases[0][2] if result.identified else None,
            "open_edges": result.open_edges,
            "cases": records(keys, cases),
            "checked": records(keys, checked),
        }
        emit(arguments.output, to_json(report) + "\n")
        return
    text = wrapped(verdict(result, name)) + "\n"
    if not result.identified:
        text += _table(("DAGs", "share", "adjust for"), cases)
    if checked:
        text += _table(("valid in", "share", "your set"), checked)
    emit(arguments.output, text)


def _table(header: Sequence[str], rows: list[_Row]) -> str:
    cells = ((short(count), f"{share:.4f}", set_cell(nodes)) for count, share, nodes in rows)
    return "\n" + table(header, cells, ">><")
