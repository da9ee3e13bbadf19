"""Results as CSV: a header and rows, with nothing rounded. Remarks go to standard error."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Iterable, Mapping
from numbers import Integral, Rational
from typing import Any

from equidag._base.progress import tracked
from equidag._base.report import braced
from equidag._cli.messages import note, printable
from equidag._cli.output import digits, name, opened
from equidag._io.shared.source import extension_of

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
