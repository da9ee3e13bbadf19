"""`equidag check`."""

from __future__ import annotations

import warnings
from argparse import ArgumentParser, Namespace

from equidag._api.fit import check_fit, report_of
from equidag._base.errors import SingleDagWarning
from equidag._base.report import columns_of
from equidag._cli.csv_output import delimiter_of, emit_csv
from equidag._cli.inputs.data import add_data, load_data
from equidag._cli.inputs.loading import add_graph_input, load_class
from equidag._cli.inputs.reading import check_stdin_once
from equidag._cli.messages import printable
from equidag._cli.options import add_report
from equidag._cli.output import emit, name, records, to_json


def add_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    add_data(parser)
    parser.add_argument(
        "--level",
        type=float,
        default=0.05,
        help="the chance of rejecting a true graph (default 0.05)",
    )
    add_report(parser)


def run(arguments: Namespace) -> None:
    check_stdin_once(arguments.file, arguments.data)
    with warnings.catch_warnings(action="ignore", category=SingleDagWarning):
        mec = load_class(arguments.file, arguments)  # a DAG implies just what its class does
    data, keywords, places = load_data(mec.nodes, arguments)
    fit = check_fit(mec, data, level=arguments.level, **keywords)
    account = report_of(fit, name)
    if delimiter_of(arguments):
        emit_csv(arguments, columns_of(fit), [account.title, *account.remarks])
        return
    if not arguments.json:
        emit(arguments.output, printable(account.text()) + "\n")
        return
    rows = (
        (a, b, sorted(given, key=places.__getitem__), p_value, strength)
        for (a, b, given, p_value), strength in zip(fit.violations, fit.strengths, strict=True)
    )
    keys = "fits", "p_value", "level", "tests", "untested", "samples", "dropped"
    report = {key: getattr(fit, key) for key in keys}
    report["violations"] = records(("a", "b", "given", "p_value", "strength"), rows)
    emit(arguments.output, to_json(report) + "\n")
