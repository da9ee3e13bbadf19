"""`equidag count`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from equidag._cli.csv_output import delimiter_of, emit_csv
from equidag._cli.inputs.loading import add_graph_input, load_class
from equidag._cli.inputs.reading import check_stdin_once
from equidag._cli.options import add_report
from equidag._cli.output import (
    digits,
    opened_for_lines,
    to_json,
)
from equidag._cli.several import Attempts


def add_options(parser: ArgumentParser) -> None:
    add_graph_input(parser, many=True)
    add_report(parser, "one JSON object for each file")


def run(arguments: Namespace) -> int:
    """A file that fails does not stop the others. The exit status is the highest of all."""
    check_stdin_once(*arguments.files)
    several = len(arguments.files) > 1
    attempts = Attempts(arguments.files, lambda file: load_class(file, arguments).size)
    if delimiter_of(arguments):
        files, sizes, _ = zip(*attempts, strict=True)
        emit_csv(arguments, {"file": files, "count": sizes})
        return attempts.status
    with opened_for_lines(arguments.output, several and arguments.as_json_list) as write:
        for file, size, failure in attempts:
            if arguments.json:
                write(to_json(failure or {"file": file, "count": size}) + "\n")
            elif size is not None:
                write(f"{digits(size)}\t{file}\n" if several else f"{digits(size)}\n")
    return attempts.status
