"""`equidag count`."""

from __future__ import annotations

import warnings
from argparse import ArgumentParser, Namespace

from equidag._base.progress import tracked
from equidag._cli import messages
from equidag._cli.inputs.loading import add_graph_input, load_class
from equidag._cli.inputs.reading import check_stdin_once
from equidag._cli.options import add_report
from equidag._cli.output import (
    digits,
    opened,
    to_json,
)


def add_options(parser: ArgumentParser) -> None:
    add_graph_input(parser, many=True)
    add_report(parser, "one JSON object for each file")


def run(arguments: Namespace) -> int:
    """A file that fails does not stop the others. The exit status is the highest of all."""
    check_stdin_once(*arguments.files)
    several = len(arguments.files) > 1
    status = 0
    with opened(arguments.output) as write:
        for file in tracked(arguments.files, "files"):
            subject = file if several else ""
            try:
                with warnings.catch_warnings():
                    warnings.showwarning = messages.warnings_as_notes(subject)
                    size = load_class(file, arguments).size
            except messages.FAILURES as error:
                if not several:
                    raise
                failure = messages.fail(error, subject)
                status = max(status, failure)
                if arguments.json:
                    report = {"file": file, "error": messages.describe(error), "status": failure}
                    write(to_json(report) + "\n")
                continue
            if arguments.json:
                write(to_json({"file": file, "count": size}) + "\n")
            else:
                write(f"{digits(size)}\t{file}\n" if several else f"{digits(size)}\n")
    return status
