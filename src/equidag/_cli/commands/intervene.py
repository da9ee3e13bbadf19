"""`equidag intervene`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from equidag._api.experiments import rank_interventions
from equidag._cli.inputs.dags import add_dags, load_dags
from equidag._cli.inputs.targets import add_targets, target_options
from equidag._cli.options import add_report, given, whole
from equidag._cli.output import emit, name, short, table, to_json
from equidag._equivalence import EquivalenceClass
from equidag._experiments.intervention import Intervention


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
    if arguments.json:
        text = to_json({"interventions": [*map(_record, best)]}) + "\n"
    else:
        left = "DAGs" if isinstance(dags, EquivalenceClass) else "share"
        header = "node", f"{left} left at worst", "entropy in bits", "outcomes"
        text = table(header, map(_cells, best), "<>>>")
        if any(option.entropy_error for option in best):
            text += "\nAn entropy with +/- is an estimate, and that is its standard error.\n"
    emit(arguments.output, text)


def _record(option: Intervention) -> dict[str, object]:
    error = option.entropy_error
    return option._asdict() | ({"estimated": True, "entropy_error": error} if error else {})


def _cells(option: Intervention) -> tuple[str, ...]:
    worst, outcomes = (
        f"{number:.4g}" if isinstance(number, float) else short(number)
        for number in (option.worst, option.outcomes)
    )
    error = f" +/- {max(option.entropy_error, 0.001):.3f}" if option.entropy_error else ""
    return name(option.node), worst, f"{option.entropy:.3f}{error}", outcomes
