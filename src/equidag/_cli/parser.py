"""The table of commands. Only the one that is called is imported, to keep start-up quick."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from importlib import import_module

from equidag._version import __version__

_DESCRIPTION = "Count, sample, list and question the DAGs of a Markov equivalence class, exactly."
_EPILOG = """\
`equidag COMMAND --help` shows a command's options. The file - is standard input or output.

exit status:
  0  done
  1  no DAG agrees with the graph
  2  the call or a file is wrong
  3  a limit was reached
  4  a fault in equidag"""
COMMANDS = {
    "count": "count the DAGs that a graph stands for",
    "info": "describe a graph, or say why no DAG agrees with it",
    "repair": "write the nearest graph that stands for a DAG, and say what changed",
    "check": "test whether the data agree with the graph",
    "dag": "write one DAG of the class",
    "cpdag": "write the CPDAG of a DAG or PDAG",
    "sample": "draw DAGs at random, one on each line",
    "list": "list the DAGs in order, one on each line",
    "edges": "show how often each undirected edge points each way",
    "descendants": "show in what share of the DAGs a node causes each other node",
    "ancestors": "show in what share of the DAGs each other node causes a node",
    "adjust": "say what to adjust for to estimate an effect",
    "effects": "estimate the possible total effects",
    "screen": "estimate the linear effect of every node on every other",
    "intervene": "rank experiments on single nodes",
    "plan": "choose experiments to run together",
    "best": "write the DAG that agrees best with beliefs about directions",
    "consensus": "write one CPDAG that sums up many runs",
    "compare": "score results against a true graph",
    "convert": "write a graph in another format",
    "draw": "draw a graph as SVG, PNG or PDF",
    "generate": "make a random chordal graph",
}


def parse(argv: Sequence[str]) -> Namespace:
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
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        commands.add_parser(name, help=summary, description=description, allow_abbrev=False)

    if called := next((word for word in argv if word in COMMANDS), None):
        module, command = import_module(f"equidag._cli.commands.{called}"), commands.choices[called]
        module.add_options(command)
        command.set_defaults(run=module.run, command=called)
        if argv[0] == called and "--" not in argv:
            # Only a command's own parser accepts options between the files.
            return command.parse_intermixed_args(argv[1:])
    return parser.parse_args(argv)
