"""The commands and their options."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence

import gmpy2

from equidag._version import __version__

_DESCRIPTION = "Count, sample, list and question the DAGs of a Markov equivalence class, exactly."
_EPILOG = """\
`equidag COMMAND --help` shows a command's options. The file - is standard input or output.

exit status:
  0  done
  1  no DAG agrees with the graph
  2  the call or a file is wrong
  3  a limit was reached"""
_GRAPH_FILE = "a graph in any format, gzipped or not; - for standard input"


def parse(argv: Sequence[str]) -> Namespace:
    parser, commands = _parsers()
    if argv and argv[0] in commands and "--" not in argv:
        # Only a command's own parser accepts options between the files.
        return commands[argv[0]].parse_intermixed_args(argv[1:])
    return parser.parse_args(argv)


def _parsers() -> tuple[ArgumentParser, dict[str, ArgumentParser]]:
    parser = ArgumentParser(
        prog="equidag",
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"equidag {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, run: str, summary: str, files: str | None = "one") -> ArgumentParser:
        description = f"{summary[0].upper()}{summary[1:]}."
        sub = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        sub.set_defaults(run=run)
        if files == "one":
            sub.add_argument("file", metavar="FILE", help=_GRAPH_FILE)
        elif files == "many":
            sub.add_argument("files", metavar="FILE", nargs="+", help=_GRAPH_FILE)
        if files:
            _add_reading(sub)
            _add_class(sub)
        return sub

    sub = command("count", "count.count", "count the DAGs that a graph stands for", "many")
    _add_report(sub, "one JSON object for each file")

    sub = command("info", "info.info", "describe a graph, or say why no DAG agrees with it")
    _add_report(sub)

    _add_graph_output(command("dag", "graphs.dag", "write one DAG of the class"))
    _add_graph_output(command("cpdag", "graphs.cpdag", "write the CPDAG of a DAG or PDAG"))

    sub = command("sample", "members.sample", "draw DAGs uniformly at random, one on each line")
    sub.add_argument("-n", type=_whole, default=1, help="how many (default 1)")
    _add_seed(sub)
    sub.add_argument("--distinct", action="store_true", help="draw no DAG twice")
    _add_report(sub, "JSON Lines")

    sub = command("list", "members.list_members", "list the DAGs in order, one on each line")
    sub.add_argument("--start", type=_whole, default=0, metavar="I", help="first number (from 0)")
    sub.add_argument("--limit", type=_whole, metavar="N", help="list at most N")
    _add_report(sub, "JSON Lines")

    sub = command("edges", "questions.edges", "show how often each undirected edge points each way")
    sub.add_argument("--exact", action="store_true", help="give fractions")
    _add_report(sub)

    sub = command("effects", "questions.effects", "estimate the possible linear total effects")
    _add_effects(sub)
    _add_report(sub)

    sub = command("intervene", "questions.intervene", "rank experiments on single nodes")
    sub.add_argument(
        "--criterion",
        choices=["worst", "entropy"],
        default="worst",
        help="fewest DAGs left at worst (default), or most information expected",
    )
    sub.add_argument("--top", type=_whole, metavar="N", help="show only the best N")
    sub.add_argument("--limit", type=_whole, metavar="N", help="raise the limit on the work")
    _add_report(sub)

    sub = command("convert", "graphs.convert", "write a graph in another format")
    sub.add_argument("target", metavar="OUTPUT", nargs="?", help="the same as -o OUTPUT")
    _add_graph_output(sub)

    sub = command("draw", "graphs.draw", "draw a graph as SVG")
    sub.add_argument("target", metavar="OUTPUT", nargs="?", help="the same as -o OUTPUT")
    sub.add_argument(
        "--probabilities",
        action="store_true",
        help="shade undirected edges by how often they point one way",
    )
    _add_output(sub)

    sub = command("generate", "graphs.generate", "make a random chordal graph", files=None)
    sub.add_argument("family", choices=["subtree", "interval", "elimination", "thickening"])
    sub.add_argument("-n", type=_whole, required=True, help="the number of nodes")
    sub.add_argument("-k", type=_whole, help="the density, for every family but interval")
    _add_seed(sub)
    _add_graph_output(sub)
    return parser, commands.choices


def _whole(text: str) -> int:
    """A whole number of any length: `int` stops at 4300 digits."""
    if not re.fullmatch(r"[0-9]+(_[0-9]+)*", text):
        raise ArgumentTypeError(f"{text!r} is not a whole number of 0 or more")
    return int(gmpy2.mpz(text.replace("_", ""), 10))


def _add_reading(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading the graph")
    group.add_argument("--format", help="its format (default: by content and extension)")
    group.add_argument("--convention", help="what the cells of a matrix mean")
    group.add_argument("--encoding", help="the text encoding (default: detected)")
    group.add_argument(
        "--bidirected",
        choices=["error", "undirected", "drop"],
        default="error",
        help="what to do with <-> edges (default: error)",
    )


def _add_class(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("choosing the class")
    group.add_argument("--cpdag", action="store_true", help="first replace the graph by its CPDAG")
    for option, metavar, summary in [
        ("--intervened", "A,B", "the targets of one experiment; implies --cpdag"),
        ("--require", "'A->B'", "keep the DAGs with this arc"),
        ("--forbid", "'A->B'", "keep the DAGs without this arc"),
        ("--tiers", "'A,B;C'", "keep the DAGs with no arc into an earlier tier"),
    ]:
        group.add_argument(
            option, action="append", default=[], metavar=metavar, help=f"{summary} (repeatable)"
        )
    group.add_argument(
        "--budget",
        type=_whole,
        metavar="N",
        help="raise the work limit for counting with knowledge",
    )


def _add_effects(parser: ArgumentParser) -> None:
    parser.add_argument("data", metavar="DATA", help="a table with a named column for each node")
    parser.add_argument("--treatment", "-x", required=True, metavar="NODE", help="the cause")
    parser.add_argument("--outcome", "-y", required=True, metavar="NODE", help="what it acts on")
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument(
        "--covariance", action="store_const", const=True, help="DATA is a covariance matrix"
    )
    kind.add_argument(
        "--samples",
        action="store_const",
        const=False,
        dest="covariance",
        help="DATA holds samples, though it is square and symmetric",
    )
    parser.add_argument("--data-encoding", metavar="ENCODING", help="if it differs from --encoding")
    parser.add_argument("--limit", type=_whole, metavar="N", help="raise the limit on parent sets")


def _add_seed(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=_whole, metavar="S", help="makes the result repeatable")


def _add_output(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", help="write to this file, not to standard output")


def _add_report(parser: ArgumentParser, json: str = "one JSON object") -> None:
    parser.add_argument("--json", action="store_true", help=f"write {json}")
    _add_output(parser)


def _add_graph_output(parser: ArgumentParser) -> None:
    _add_output(parser)
    target = parser.add_mutually_exclusive_group()
    target.add_argument(
        "--to",
        metavar="FORMAT",
        help="the format to write (default: by extension, or an edge list)",
    )
    target.add_argument(
        "--json", action="store_const", const="json", dest="to", help="the same as --to json"
    )
    parser.add_argument("--to-convention", metavar="CONVENTION", help="for writing a matrix")
