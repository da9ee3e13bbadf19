"""Options that several commands share, beside those for reading a graph."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError
from typing import Any

import gmpy2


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
    form.add_argument("--json", action="store_true", help=f"write {json}")
    form.add_argument(
        "--csv", action="store_true", help="write CSV, as for an output that ends in .csv or .tsv"
    )
    add_output(parser)
