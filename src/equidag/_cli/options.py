"""Options that several commands share, beside those for reading a graph."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

import gmpy2

from equidag._base.errors import InputError
from equidag._io.files.registry import format_of
from equidag._io.shared.source import extension_of

#: Endings that promise a kind of file which no command writes, but for the pictures of `draw`.
_OTHER_FILES = (
    r"\.(?:xls[xmb]?|od[stp]|docx?|pptx?|rtf|pdf|e?ps|svg|png|jpe?g|gif|tiff?|bmp|webp|html?|tex"
    r"|parquet|feather|arrow|np[yz]|pkl|pickle|rds|rda(?:ta)?|mat|h5|sav|dta|db|sqlite|zip|bz2|xz|ya?ml|toml)"
)


def whole(text: str) -> int:
    """A whole number of any length: `int` stops at 4300 digits."""
    if not re.fullmatch(r"[0-9]+(_[0-9]+)*", text):
        raise ArgumentTypeError(f"{text!r} is not a whole number of 0 or more")
    return int(gmpy2.mpz(text.replace("_", ""), 10))


def given(**options: int | None) -> dict[str, Any]:
    """The options that the user set, so that the library's defaults hold for the others."""
    return {name: value for name, value in options.items() if value is not None}


def add_seed(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=whole, metavar="S", help="makes the result repeatable")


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
