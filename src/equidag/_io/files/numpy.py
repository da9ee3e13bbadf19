"""A matrix as NumPy saves it in .npy, and as it prints it.

The header of a file is matched, not evaluated, and objects are never unpickled.
"""

from __future__ import annotations

import math
import re
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import InputError
from equidag._base.wording import brief, counted
from equidag._io.objects.arrays import from_array
from equidag._io.shared.options import Options, error_at, line_of
from equidag._io.shared.source import NPY_MAGIC
from equidag._io.tables.table import number_in
from equidag._structure.structure import Structure

_DESCR = rb"'descr': *'([<>|=]?(?:b1|[iu][1248]|f[248]|f16|U[1-9][0-9]{0,5}))'"
_ORDER = rb"'fortran_order': *(True|False)"
_SHAPE = rb"'shape': *\(((?: *[0-9]{1,9}L?(?:,|(?= *\)))){0,3}) *\)"


def read_npy(data: bytes, options: Options) -> Structure:
    return from_array(array_in(data), options)


def array_in(data: bytes) -> NDArray[Any]:
    """The array of an .npy file, if it holds numbers or text and its size fits its header."""
    if not data.startswith(NPY_MAGIC):
        raise InputError("the file does not begin like one of numpy.save")
    # Version 1 gives the length of its header in two bytes, and later ones in four.
    start = 10 if data[6:7] == b"\x01" else 12
    end = start + int.from_bytes(data[8:start], "little")
    header = data[start:end][:1000]
    descr, order, lengths = (re.search(part, header) for part in (_DESCR, _ORDER, _SHAPE))
    if re.search(rb"'descr': *'\|?O", header):
        raise InputError(
            "the array holds Python objects, which are never unpickled; "
            "save a matrix of numbers, as in numpy.save(path, matrix.astype(float))"
        )
    if not (descr and order and lengths):
        raise InputError("the .npy header is damaged, or names no matrix of real numbers or text")
    shape = tuple(map(int, re.findall(rb"[0-9]+", lengths[1])))
    try:
        dtype = np.dtype(descr[1].decode())
    except TypeError:
        raise InputError(f"this machine has no numbers of the type {descr[1].decode()}") from None
    promised, found = math.prod(shape) * dtype.itemsize, len(data) - end
    if promised != found:
        raise InputError(
            f"the .npy header promises {promised:,} bytes, but {max(found, 0):,} follow; "
            + ("is the file truncated?" if found < promised else "save one array a file")
        )
    # An empty array could claim any number of rows at no cost in bytes.
    if not promised and max(shape) > 2:
        raise InputError(f"the array of shape {shape} is empty")
    array = np.frombuffer(data, dtype, offset=end)
    if dtype.kind == "U" and array.view(f"{dtype.byteorder}u4").max(initial=0) > sys.maxunicode:
        raise InputError("the text in the array is damaged")
    if dtype.kind == "b":  # any byte but 0 is true
        array = array.view(np.uint8) != 0
    return array.reshape(shape, order="F" if order[1] == b"True" else "C")


# A repr has a name such as array( before the brackets, and keywords such as dtype= after.
_OPENING = re.compile(r"(?:\s++|#.*+)*(?:[\w.]++\(\s*+)?\[")
_ROW = re.compile(r"\s*+\[([^\[\]]*+)\]\s*+,?")
_CLOSING = re.compile(r"\s*+\]\s*+(?:(?:,\s*+\w+=(?:\([^()]*\)|[^,()]++))*\))?\s*+")
# Up to 15 digits pass through a float unchanged.
_INTEGER = re.compile(r"-?[0-9]{1,15}")


def read_printed(text: str, options: Options) -> Structure:
    """The graph of the text that `print` or `repr` gives for a matrix."""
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
        values = {cell: number_in(cell) for cell in dict.fromkeys(cells)}
        for cell in (cell for cell, value in values.items() if value is None):
            raise error_at(
                line_of(text, row.start(1)), f"the matrix holds {brief(cell)}, not a number"
            )
        whole = whole and all(map(_INTEGER.fullmatch, values))
        rows.append(np.array([*map(values.__getitem__, cells)]))
        if len(cells) != len(rows[0]):
            raise error_at(
                line_of(text, row.start(1)),
                f"expected {counted(len(rows[0]), 'cell')}, but the row has {len(cells)}",
            )
    if not _CLOSING.fullmatch(text, at):
        found = brief(text[at:].strip()) if text[at:].strip() else "the end of the file"
        raise error_at(line_of(text, at), f"expected a row or a last ], but found {found}")
    # Two columns of integers are arcs.
    return from_array(np.array(rows, np.int64 if whole else np.float64), options)
