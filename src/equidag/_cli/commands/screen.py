"""`equidag screen`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from itertools import islice

from equidag._api.all_effects import STATISTICS, all_effects, headline, notes_of
from equidag._base.progress import tracked
from equidag._base.report import columns_of, figure
from equidag._cli.csv_output import delimiter_of, emit_csv
from equidag._cli.inputs.dags import add_dags, load_dags
from equidag._cli.inputs.data import add_data, load_data
from equidag._cli.inputs.names import OptionLabels
from equidag._cli.options import add_report, given, whole
from equidag._cli.output import emit, name, records, sentences, table, to_json


def add_options(parser: ArgumentParser) -> None:
    add_dags(parser, limit="the parent sets of the treatments")
    add_data(parser)
    for role, flag in ("treatments", "-x"), ("outcomes", "-y"):
        parser.add_argument(
            f"--{role}", flag, action="append", metavar="A,B", help="only these (repeatable)"
        )
    parser.add_argument("--top", type=whole, metavar="K", help="show only the first K pairs")
    add_report(parser)


def run(arguments: Namespace) -> None:
    dags = load_dags(arguments)
    data, keywords, places = load_data(dags.nodes, arguments)
    for role in "treatments", "outcomes":
        if (texts := getattr(arguments, role)) is not None:
            keywords[role] = OptionLabels([*places], f"--{role}").nodes(texts)
    result = all_effects(dags, data, **keywords, **given(limit=arguments.limit))
    shown = len(result) if arguments.top is None else min(arguments.top, len(result))
    remarks = [f"{headline(result)}.", *notes_of(result)]
    if delimiter_of(arguments):
        top = {heading: cells[:shown] for heading, cells in columns_of(result).items()}
        emit_csv(arguments, top, remarks)
        return
    rows = tracked(list(islice(result, shown)), "pairs")
    header = "treatment", "outcome", *STATISTICS
    if arguments.json:
        report = {"method": "local", "samples": result.samples, "dropped": result.dropped}
        text = to_json(report | {"effects": records(header, rows)}) + "\n"
    else:
        cells = (
            (name(treatment), name(outcome), f"{share:.4f}", *(figure(one, 4) for one in numbers))
            for treatment, outcome, share, *numbers in rows
        )
        text = table(header, cells, "<<>>>>>") + "\n"
        text += sentences(remarks)
    emit(arguments.output, text)
