"""`equidag adjust`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Hashable, Iterable
from typing import Any

from equidag._api.adjustment import adjustment, verdict
from equidag._base.report import by_column, columns_of, wrapped
from equidag._cli.csv_output import delimiter_of, emit_csv
from equidag._cli.inputs.causal import add_end, add_unobserved, one_end, set_cell, unobserved
from equidag._cli.inputs.dags import add_dags, load_dags
from equidag._cli.inputs.names import OptionLabels
from equidag._cli.options import add_report, given
from equidag._cli.output import columns, emit, name, records, to_json, weighed
from equidag._io.shared.builder import OUTCOME, TREATMENT

_Row = tuple[Any, float, list[Hashable] | None]


def add_options(parser: ArgumentParser) -> None:
    add_dags(parser, limit="cases")
    add_end(parser, TREATMENT, "the cause")
    add_end(parser, OUTCOME, "what it acts on")
    add_unobserved(parser)
    parser.add_argument(
        "--check",
        action="append",
        default=[],
        metavar="A,B",
        help="say in how many DAGs this set is valid; '' is the empty set (repeatable)",
    )
    add_report(parser)


def run(arguments: Namespace) -> None:
    dags = load_dags(arguments)
    treatment, outcome = (one_end(role, dags.nodes, arguments) for role in (TREATMENT, OUTCOME))
    names, hidden = OptionLabels(dags.nodes, "--check"), unobserved(dags.nodes, arguments)
    own_sets = [
        nodes for text in arguments.check for nodes in (names.groups([text]) if text else [[]])
    ]
    result = adjustment(dags, treatment, outcome, hidden, **given(limit=arguments.limit))
    total, places = sum(result.cases.values()), {node: at for at, node in enumerate(dags.nodes)}

    def row(nodes: Iterable[Hashable] | None, weight: Any) -> _Row:
        ordered = None if nodes is None else sorted(set(nodes), key=places.__getitem__)
        return int(weight) if isinstance(total, int) else weight, float(weight / total), ordered

    cases = [row(nodes, weight) for nodes, weight in result.cases.items()]
    checked = [row(nodes, result.share_valid(nodes) * total) for nodes in own_sets]
    if delimiter_of(arguments):
        table = columns_of(result)
        if checked:
            own = [(frozenset(nodes or ()), weight, share) for weight, share, nodes in checked]
            rows = [(*row, "optimal") for row in zip(*table.values(), strict=True)]
            rows += [(*row, result.unobserved.isdisjoint(row[0]), "checked") for row in own]
            table = by_column([*table, "kind"], rows)
        emit_csv(arguments, table, [verdict(result, name)])
        return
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
            "unobserved": sorted(result.unobserved, key=places.__getitem__),
            "share_adjustable": float(result.share_adjustable),
        }
        emit(arguments.output, to_json(report) + "\n")
        return
    text = wrapped(verdict(result, name)) + "\n"
    if len(cases) > 1:
        sets = [set_cell(nodes, result.unobserved) for _, _, nodes in cases]
        text += "\n" + columns(weighed([case[0] for case in cases], total) | {"adjust for": sets})
    if checked:
        cells = weighed([case[0] for case in checked], total, "valid in")
        text += "\n" + columns(cells | {"your set": [set_cell(case[2]) for case in checked]})
    emit(arguments.output, text)
