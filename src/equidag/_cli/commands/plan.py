"""`equidag plan`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from equidag._api.experiments import plan_interventions, plan_report
from equidag._base.report import columns_of
from equidag._cli.csv_output import delimiter_of, emit_csv
from equidag._cli.inputs.dags import add_dags, load_dags
from equidag._cli.inputs.reading import check_stdin_once
from equidag._cli.inputs.second_graph import add_second_graph, load_second_graph
from equidag._cli.inputs.targets import add_targets, target_options
from equidag._cli.options import add_report, whole
from equidag._cli.output import emit, name, to_json
from equidag._graph import Graph

_FIELDS = "targets", "edges_left", "edges_left_error", "open_edges", "optimal"


def add_options(parser: ArgumentParser) -> None:
    add_dags(parser)
    goal = parser.add_mutually_exclusive_group()
    goal.add_argument(
        "-k",
        "--size",
        type=whole,
        metavar="K",
        help="the best K experiments (default: the fewest that identify the DAG)",
    )
    goal.add_argument("--confirm", metavar="DAG", help="the fewest that confirm this file's DAG")
    add_second_graph(parser, "confirm", "reading the DAG to confirm")
    add_targets(parser)
    add_report(parser)


def run(arguments: Namespace) -> None:
    check_stdin_once(arguments.file, arguments.confirm, arguments.beliefs)
    dags = load_dags(arguments)
    options = target_options(dags.nodes, arguments)
    if arguments.confirm is not None:
        member = load_second_graph(arguments, "confirm")
        # Many formats cannot name a node that has no edge.
        options["confirm"] = Graph(member.directed, member.undirected, dags.nodes)
    plan = plan_interventions(dags, arguments.size, **options)
    report = plan_report(plan, name, most=len(plan.targets))
    if delimiter_of(arguments):
        emit_csv(arguments, columns_of(plan), report.remarks)
    elif arguments.json:
        emit(arguments.output, to_json({field: getattr(plan, field) for field in _FIELDS}) + "\n")
    else:
        emit(arguments.output, report.text() + "\n")
