"""Where a command's answer goes, and in what form: text, JSON, CSV or a graph."""

from __future__ import annotations

import math
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from io import BufferedIOBase
from itertools import chain, repeat
from numbers import Integral, Rational
from typing import Any, BinaryIO

from equidag._base.errors import InputError
from equidag._base.progress import tracked
from equidag._base.report import Style, Tabular, braced
from equidag._base.wording import digits
from equidag._cli.messages import note, printable
from equidag._cli.shell import writing_to_pipe
from equidag._cli.status import status_line
from equidag._graph import Graph, unwrap
from equidag._io.files.registry import dumps, format_of, write_graph
from equidag._io.shared.source import atomic_write, extension_of

#: Endings that promise a kind of file which no command writes, but for the pictures of `draw`.
_OTHER_FILES = (
    r"\.(?:xls[xmb]?|od[stp]|docx?|pptx?|rtf|pdf|e?ps|svg|png|jpe?g|gif|tiff?|bmp|webp|html?|tex"
    r"|parquet|feather|arrow|np[yz]|pkl|pickle|rds|rda(?:ta)?|mat|h5|sav|dta|db|sqlite|zip|bz2|xz|ya?ml|toml)"
)
Write = Callable[[str], None]

_PLAIN = re.compile(r"\w[\w.]*")
#: Longer counts are rounded in tables, where they would hide the other columns.
_MOST_DIGITS = 24


def is_stdout(path: str | None) -> bool:
    return path is None or path == "-"


@contextmanager
def opened(path: str | None) -> Iterator[Write]:
    """Writes UTF-8 to standard output at once, or to a file that appears only when complete."""

    def writer(file: BinaryIO | BufferedIOBase) -> Write:
        def write(text: str) -> None:
            file.write(text.encode(errors="backslashreplace"))
            file.flush()

        return write

    if path is None or is_stdout(path):
        if sys.stdout is None:
            raise InputError("standard output is closed")
        to_stdout = writer(sys.stdout.buffer)

        def write_beside_status(text: str) -> None:
            with status_line.hidden(even_if_held=False), writing_to_pipe():
                to_stdout(text)

        yield write_beside_status
    elif path.lower().endswith(".gz"):
        from gzip import GzipFile  # kept out of start-up

        with atomic_write(path) as file, GzipFile("", "wb", 6, file, mtime=0) as packed:
            yield writer(packed)
    else:
        with atomic_write(path) as file:
            yield writer(file)


@contextmanager
def opened_for_lines(path: str | None, as_list: bool) -> Iterator[Write]:
    """For whole lines of JSON, which must be one list in a file that ends in .json."""
    with opened(path) as write:
        if not as_list:
            yield write
            return
        gaps = chain([""], repeat(",\n"))
        write("[\n")
        yield lambda lines: write("".join(next(gaps) + line for line in lines.split("\n") if line))
        write("\n]\n")


def emit(path: str | None, text: str) -> None:
    with opened(path) as write:
        write(text)


def short(number: int) -> str:
    text = digits(number)
    return text if len(text) <= _MOST_DIGITS else f"{text[0]}.{text[1:6]}e+{len(text) - 1}"


def name(label: Hashable) -> str:
    """A label as it is, or as a JSON string unless it is a plain word or number."""
    text = str(label)
    if text.isprintable() and _PLAIN.fullmatch(text):
        return text
    import json  # kept out of start-up

    return json.dumps(text, ensure_ascii=not text.isprintable())


def to_json(value: object) -> str:
    """JSON on one line. Unlike `json.dumps`, it writes integers of any length, and NaN as null."""
    import json  # kept out of start-up

    if isinstance(value, dict):
        return "{" + ", ".join(f'"{key}": {to_json(item)}' for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(to_json, value)) + "]"
    if isinstance(value, float) and not math.isfinite(value):
        return "null"
    return digits(value) if type(value) is int else json.dumps(value, default=str)


class CommandStyle(Style):
    """Labels are quoted unless they are plain, and sets are in the order of the graph."""

    most_listed = sys.maxsize

    def __init__(self, places: Mapping[Hashable, int], top: int | None = None) -> None:
        self._places, self.top = places, top

    def name(self, label: Hashable) -> str:
        return name(label)

    def ordered(self, nodes: Iterable[Hashable]) -> list[Hashable]:
        return sorted(nodes, key=self._places.__getitem__)

    def count(self, number: int) -> str:
        return short(number)

    def share(self, share: Any) -> str:
        return f"{share:.4f}"

    def estimate(self, value: float) -> str:
        return "-" if math.isnan(value) else f"{value:.4g}"


def show(
    result: Tabular,
    arguments: Namespace,
    nodes: Iterable[Hashable] | Mapping[Hashable, int] = (),
    top: int | None = None,
) -> None:
    """The one printer: a result as CSV, JSON or text. `nodes` give the order within its sets."""
    places = nodes if isinstance(nodes, Mapping) else {node: at for at, node in enumerate(nodes)}
    style = CommandStyle(places, top)
    if delimiter_of(arguments):
        columns = {heading: cells[:top] for heading, cells in result._columns_().items()}
        emit_csv(arguments, columns, result._remarks_(style))
    elif arguments.json:
        emit(arguments.output, to_json(result._record_(style)) + "\n")
    else:
        emit(arguments.output, printable(result._text_(style)))


# The options that choose where and in what form.


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", help="write to this file, not to standard output")


def add_report(parser: ArgumentParser, json: str = "one JSON object") -> None:
    form = parser.add_mutually_exclusive_group()
    form.add_argument(
        "--json", action="store_true", help=f"write {json}, as for an output that ends in .json"
    )
    form.add_argument(
        "--csv", action="store_true", help="write CSV, as for an output that ends in .csv or .tsv"
    )
    add_output(parser)
    parser.set_defaults(is_report=True, as_json_list=False)


def settle_output(arguments: Namespace) -> None:
    """Let the ending of the output choose JSON, and refuse a wrong one before any work."""
    path = getattr(arguments, "target", None) or getattr(arguments, "output", None)
    ending, is_report = extension_of(path), getattr(arguments, "is_report", False)
    is_of_graphs = ending == ".xml" or format_of(ending) not in (
        None,
        "edgelist",
        "csv",
        "tsv",
        "json",
    )
    if arguments.command != "draw" and (
        re.fullmatch(_OTHER_FILES, ending) or (is_report and is_of_graphs)
    ):
        known = ".txt, .csv, .tsv or .json" if is_report else ".txt, .csv, .json, .dot or the like"
        raise InputError(
            f"{path}: {arguments.command} cannot write {ending}; end the name in {known}"
        )
    if (
        is_report
        and ending in (".json", ".jsonl", ".ndjson")
        and not (arguments.json or arguments.csv)
    ):
        arguments.json, arguments.as_json_list = True, ending == ".json"


# Results as CSV: a header and rows, with nothing rounded. Remarks go to standard error.

_ROWS_PER_WRITE = 4096


def delimiter_of(arguments: Namespace) -> str:
    """A comma or a tab if the answer is to be CSV, and otherwise empty."""
    extension = "" if arguments.json else extension_of(arguments.output)
    return "\t" if extension == ".tsv" else "," * (arguments.csv or extension == ".csv")


def emit_csv(arguments: Namespace, columns: Mapping[str, Any], remarks: Iterable[str] = ()) -> None:
    gap, size = delimiter_of(arguments), len(next(iter(columns.values())))
    with opened(arguments.output) as write:
        write(gap.join(columns) + "\n")
        for start in tracked(range(0, size, _ROWS_PER_WRITE), "blocks of rows"):
            block = (
                map(cell, cells[start : start + _ROWS_PER_WRITE]) for cells in columns.values()
            )
            write("".join(gap.join(row) + "\n" for row in zip(*block, strict=True)))
    for remark in remarks:
        note(remark)


def cell(value: object) -> str:
    """What is unknown is empty."""
    if value is None or isinstance(value, bool):
        return {None: "", True: "TRUE", False: "FALSE"}[value]
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else ""
    if isinstance(value, Integral):
        return digits(int(value))
    if isinstance(value, Rational):
        return f"{cell(value.numerator)}/{cell(value.denominator)}"
    from equidag._io.tables.table import written_cell  # kept out of start-up

    if isinstance(value, frozenset):
        return written_cell(braced(map(name, value)))
    return written_cell(printable(str(value)).replace("\n", "\\n"))


# Writing a graph as a command's result.


def add_graph_output(parser: ArgumentParser, shortcuts: Sequence[str] = ("json", "csv")) -> None:
    add_output(parser)
    target = parser.add_mutually_exclusive_group()
    target.add_argument(
        "--to",
        metavar="FORMAT",
        help="the format to write (default: by extension, or an edge list)",
    )
    for name in shortcuts:
        summary = f"the same as --to {name}"
        target.add_argument(f"--{name}", action="store_const", const=name, dest="to", help=summary)
    parser.add_argument("--to-convention", metavar="CONVENTION", help="for writing a matrix")


def add_target(parser: ArgumentParser) -> None:
    parser.add_argument("target", metavar="OUTPUT", nargs="?", help="the same as -o OUTPUT")


def target_of(arguments: Namespace) -> str | None:
    if arguments.target is not None and arguments.output is not None:
        raise InputError(f"two outputs are named: {arguments.target} and {arguments.output}")
    path: str | None = arguments.output if arguments.target is None else arguments.target
    return path


def put_graph(graph: Graph, path: str | None, arguments: Namespace) -> None:
    if path is None or is_stdout(path):
        default = "matrix" if arguments.to_convention else "edgelist"
        emit(path, dumps(unwrap(graph), arguments.to or default, arguments.to_convention))
    else:
        write_graph(unwrap(graph), path, arguments.to, arguments.to_convention)
