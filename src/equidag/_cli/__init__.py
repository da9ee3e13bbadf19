"""The `equidag` command.

`main` finds the command in a table. That parses its options, has `inputs/` turn them into a class,
calls one public function, and hands the result to `show` in `output.py`. Errors go to
`messages.py`.
"""

from __future__ import annotations

import os
import sys
import warnings
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from importlib import import_module

from equidag._base.errors import EquidagWarning, InputError
from equidag._base.interrupts import is_work_left
from equidag._cli.messages import FAILURES, fail, printable, warnings_as_notes
from equidag._cli.output import settle_output
from equidag._cli.shell import make_stderr_utf8, refuse_single_quotes
from equidag._cli.status import showing_work
from equidag._version import __version__

_FAULT, _INTERRUPTED = 4, 130
_DESCRIPTION = "Count, sample, list and question the DAGs of a Markov equivalence class, exactly."
_EPILOG = """\
`equidag COMMAND --help` shows a command's options. The file - is standard input or output.

exit status:
  0  done
  1  no DAG agrees with the graph
  2  the call or a file is wrong
  3  a limit was reached
  4  a fault in equidag"""
#: For each: its module in `commands/`, with `NAME_options` and `run_NAME`, and its summary.
COMMANDS = {
    "search": ("search", "write the class of DAGs that fits a table of data best"),
    "bootstrap": ("search", "search resamples of the data, and save the pool of the results"),
    "count": ("counting", "count the DAGs that a graph stands for"),
    "info": ("counting", "describe a graph, or say why no DAG agrees with it"),
    "repair": ("graphs", "write the nearest graph that stands for a DAG, and say what changed"),
    "check": ("estimates", "test whether the data agree with the graph"),
    "dag": ("graphs", "write one DAG of the class"),
    "cpdag": ("graphs", "write the CPDAG of a DAG or PDAG"),
    "sample": ("members", "draw DAGs at random, one on each line"),
    "list": ("members", "list the DAGs in order, one on each line"),
    "edges": ("causes", "show how often each undirected edge points each way"),
    "descendants": ("causes", "show in what share of the DAGs a node causes each other node"),
    "ancestors": ("causes", "show in what share of the DAGs each other node causes a node"),
    "independences": ("causes", "list the independences that the graph implies, or ask for one"),
    "adjust": ("causes", "say what to adjust for to estimate an effect"),
    "effects": ("estimates", "estimate the possible total effects"),
    "screen": ("estimates", "estimate the effect of every node on every other"),
    "intervene": ("experiments", "rank experiments on single nodes"),
    "plan": ("experiments", "choose experiments to run together"),
    "best": ("graphs", "write the DAG that agrees best with beliefs about directions"),
    "consensus": ("graphs", "write one class that sums up many runs"),
    "compare": ("compare", "score results against a true graph"),
    "convert": ("graphs", "write a graph in another format"),
    "draw": ("draw", "draw a graph as SVG, PNG or PDF"),
    "generate": ("graphs", "make a random DAG, data from a DAG, or a chordal graph"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    try:
        make_stderr_utf8()
        return _run(sys.argv[1:] if argv is None else argv)
    except Exception:  # Python would leave with 1, which says that the graph has no DAG
        import traceback  # kept out of start-up

        print(printable(traceback.format_exc()), end="", file=sys.stderr)
        print("equidag: error: this was unexpected, and is a fault to report", file=sys.stderr)
        return _FAULT


def _run(argv: Sequence[str]) -> int:
    """Runs the command with its warnings as notes, and makes an exit status of each failure."""
    try:
        refuse_single_quotes(argv)
        arguments = _parse(argv)
    except InputError as error:
        return fail(error, Namespace(command=""))
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        settle_output(arguments)
        with warnings.catch_warnings(), showing_work(arguments.command):
            warnings.simplefilter("always", EquidagWarning)
            warnings.showwarning = warnings_as_notes(arguments)
            status = arguments.run(arguments)
        return int(status or 0)
    except BrokenPipeError:
        # The reader has seen enough. Python flushes once more at exit, and must not complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        if is_work_left():
            sys.stdout.flush()
            os._exit(_INTERRUPTED)
        return _INTERRUPTED
    except FAILURES as error:
        return fail(error, arguments)


def _parse(argv: Sequence[str]) -> Namespace:
    """The arguments, with the command's function as `run`."""
    parser = ArgumentParser(
        prog="equidag",
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"equidag {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (_, summary) in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        commands.add_parser(name, help=summary, description=description, allow_abbrev=False)

    if called := next((word for word in argv if word in COMMANDS), None):
        # Only this command's module is imported, to keep start-up quick.
        module = import_module(f"equidag._cli.commands.{COMMANDS[called][0]}")
        command = commands.choices[called]
        getattr(module, f"{called}_options")(command)
        command.set_defaults(run=getattr(module, f"run_{called}"), command=called)
        if argv[0] == called and "--" not in argv:
            # Only a command's own parser accepts options between the files.
            return command.parse_intermixed_args(argv[1:])
    return parser.parse_args(argv)
