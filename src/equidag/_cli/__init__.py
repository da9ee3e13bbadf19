"""The `equidag` command.

`main` below runs one module of `commands/`. `inputs/` turns a command's arguments into a class,
`output.py` writes its answer, and `messages.py` its errors.
"""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence

from equidag._base.errors import EquidagWarning, advising
from equidag._cli.messages import FAILURES, existing_options, fail, printable, warnings_as_notes
from equidag._cli.options import settle_output
from equidag._cli.parser import parse
from equidag._cli.status import showing_work

_FAULT, _INTERRUPTED = 4, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    try:
        return _run(sys.argv[1:] if argv is None else argv)
    except Exception:  # Python would leave with 1, which says that the graph has no DAG
        import traceback  # kept out of start-up

        print(printable(traceback.format_exc()), end="", file=sys.stderr)
        print("equidag: error: this was unexpected, and is a fault to report", file=sys.stderr)
        return _FAULT


def _run(argv: Sequence[str]) -> int:
    try:
        arguments = parse(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        settle_output(arguments)
        with (
            warnings.catch_warnings(),
            showing_work(arguments.command),
            advising(existing_options(arguments)),
        ):
            warnings.simplefilter("always", EquidagWarning)
            warnings.showwarning = warnings_as_notes()
            status = arguments.run(arguments)
        return int(status or 0)
    except BrokenPipeError:
        # The reader has seen enough. Python flushes once more at exit, and must not complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return _INTERRUPTED
    except FAILURES as error:
        return fail(error)
