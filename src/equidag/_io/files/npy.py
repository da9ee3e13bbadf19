"""NumPy's .npy. The header is matched, not evaluated, and objects are never unpickled."""

from __future__ import annotations

import math
import re
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import InputError
from equidag._io.objects.arrays import from_array
from equidag._io.shared.options import Options
from equidag._io.shared.source import NPY_MAGIC
from equidag._structure.structure import Structure

_DESCR = rb"'descr': *'([<>|=]?(?:b1|[iu][1248]|f[248]|f16|U[1-9][0-9]{0,5}))'"
_ORDER = rb"'fortran_order': *(True|False)"
_SHAPE = rb"'shape': *\(((?: *[0-9]{1,9}L?(?:,|(?= *\)))){0,3}) *\)"


def from_bytes(data: bytes, options: Options) -> Structure:
    return from_array(array_in(data), options)


def array_in(data: bytes) -> NDArray[Any]:
    if not data.startswith(NPY_MAGIC):
        raise InputError("the file does not begin like one of numpy.save")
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
    if not promised and max(shape) > 2:
        raise InputError(f"the array of shape {shape} is empty")
    array = np.frombuffer(data, dtype, offset=end)
    if dtype.kind == "U" and array.view(f"{dtype.byteorder}u4").max(initial=0) > sys.maxunicode:
        raise InputError("the text in the array is damaged")
    if dtype.kind == "b":  # any byte but 0 is true
        array = array.view(np.uint8) != 0
    return array.reshape(shape, order="F" if order[1] == b"True" else "C")
