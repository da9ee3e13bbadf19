"""Where results go, and how numbers, labels, tables and JSON are spelled."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from io import BufferedIOBase
from itertools import chain, repeat
from typing import Any, BinaryIO

import gmpy2

from equidag._base.errors import InputError
from equidag._base.report import wrapped
from equidag._cli.messages import printable
from equidag._cli.status import status_line
from equidag._io.shared.source import atomic_write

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
            with status_line.hidden(even_if_held=False):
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


def digits(number: int) -> str:
    """In full: `str` refuses more than 4300 digits."""
    return str(gmpy2.mpz(number))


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


def table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> str:
    """Columns padded to one width; `align` has `<` or `>` for each."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "".join(
        "  ".join(map("{:{}{}}".format, line, align, widths)).rstrip() + "\n" for line in lines
    )


def records(keys: Sequence[str], rows: Iterable[Sequence[object]]) -> list[dict[str, object]]:
    return [dict(zip(keys, row, strict=True)) for row in rows]


def weighed(
    weights: Sequence[Any], total: Any = None, heading: str = "DAGs"
) -> dict[str, list[str]]:
    """The columns for some rows' weights. Probabilities have no number of DAGs."""
    total = total or sum(weights)
    shares = {"share": [f"{weight / total:.4f}" for weight in weights]}
    return {heading: [*map(short, weights)], **shares} if isinstance(total, int) else shares


def columns(cells: Mapping[str, Sequence[str]], last: int = 1) -> str:
    """A `table` of numbers, whose `last` columns hold text."""
    align = ">" * (len(cells) - last) + "<" * last
    return table([*cells], zip(*cells.values(), strict=True), align)


def sentences(remarks: Iterable[str]) -> str:
    return "".join(f"{printable(wrapped(remark))}\n" for remark in remarks)
