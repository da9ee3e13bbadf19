"""`equidag intervene`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from equidag._api.experiments import rank_interventions
from equidag._base.report import columns_of
from equidag._cli.csv_output import delimiter_of, emit_csv
from equidag._cli.inputs.dags import add_dags, load_dags
from equidag._cli.inputs.targets import add_targets, target_options
from equidag._cli.options import add_report, given, whole
from equidag._cli.output import emit, name, short, table, to_json
from equidag._experiments.intervention import Intervention, ranking_report


def add_options(parser: ArgumentParser) -> None:
    add_dags(parser, limit="the work for exact entropies")
    parser.add_argument(
        "--criterion",
        choices=["worst", "entropy"],
        default="worst",
        help="fewest DAGs left at worst (default), or most information expected",
    )
    parser.add_argument("--top", type=whole, metavar="N", help="find only the best N")
    add_targets(parser)
    parser.add_argument("--draws", type=whole, metavar="N", help="for each estimated entropy")
    add_report(parser)


def run(arguments: Namespace) -> None:
    dags = load_dags(arguments)
    options = given(top=arguments.top, limit=arguments.limit, draws=arguments.draws)
    options |= target_options(dags.nodes, arguments)
    best = rank_interventions(dags, arguments.criterion, **options)
    if delimiter_of(arguments):
        emit_csv(arguments, columns_of(best))
    elif arguments.json:
        emit(arguments.output, to_json({"interventions": [*map(_record, best)]}) + "\n")
    else:
        report = ranking_report(best, name, short)
        remarks = "".join(f"\n{remark}\n" for remark in report.remarks)
        emit(arguments.output, table(report.header, report.rows, report.align) + remarks)


def _record(option: Intervention) -> dict[str, object]:
    error = option.entropy_error
    return option._asdict() | ({"estimated": True, "entropy_error": error} if error else {})
