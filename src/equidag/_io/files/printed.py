"""A matrix as NumPy prints it: `[[0 1]` above `[0 0]]`, or the same inside `array(...)`."""

from __future__ import annotations

import re

import numpy as np

from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._io.objects.arrays import from_array
from equidag._io.shared.common import error_at, line_of
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure

_OPENING = re.compile(r"(?:\s++|#.*+)*(?:[\w.]++\(\s*+)?\[")
_ROW = re.compile(r"\s*+\[([^\[\]]*+)\]\s*+,?")
_CLOSING = re.compile(r"\s*+\]\s*+(?:(?:,\s*+\w+=(?:\([^()]*\)|[^,()]++))*\))?\s*+")
_INTEGER = re.compile(r"-?[0-9]{1,15}")


def read(text: str, options: Options) -> Structure:
    if (cut := text.find("...")) >= 0:
        raise error_at(
            line_of(text, cut),
            "NumPy left out a part of the matrix, where it says ...; write it with numpy.save",
        )
    if re.match(r"\s*+\[ *+[^\s\[]", text):  # printed a row at a time
        text = f"[{text}]"
    opening = _OPENING.match(text)
    if not opening:
        raise InputError("expected a printed matrix, which begins with [[")
    rows, at, whole = [], opening.end(), True
    while row := _ROW.match(text, at):
        cells, at = row[1].replace(",", " ").split(), row.end()
        try:
            values = {cell: _value(cell) for cell in dict.fromkeys(cells)}
        except InputError as error:
            raise error_at(line_of(text, row.start(1)), str(error)) from None
        whole = whole and all(map(_INTEGER.fullmatch, values))
        rows.append(np.array([*map(values.__getitem__, cells)]))
        if len(cells) != len(rows[0]):
            raise error_at(
                line_of(text, row.start(1)),
                f"expected {len(rows[0])} cells, but the row has {len(cells)}",
            )
    if not _CLOSING.fullmatch(text, at):
        found = brief(text[at:].strip()) if text[at:].strip() else "the end of the file"
        raise error_at(line_of(text, at), f"expected a row or a last ], but found {found}")
    # Two columns of integers are arcs.
    return from_array(np.array(rows, np.int64 if whole else np.float64), options)


def _value(cell: str) -> float:
    try:
        return float({"True": "1", "False": "0"}.get(cell, cell))
    except ValueError:
        raise InputError(f"the matrix holds {brief(cell)}, not a number") from None
