"""A picture as the bytes of a file, in the format that its extension names."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from equidag._base.errors import InputError, LimitError
from equidag._base.optional import require

#: A unit of the SVG is 1/96 inch, as in a browser, so a PNG has 288 dots per inch.
_PIXELS_PER_UNIT, _UNITS_PER_INCH = 3, 96
MAX_PIXELS = 50_000_000


def encoder(path: str | os.PathLike[str]) -> Callable[[str], bytes]:
    """Asked for before the drawing begins, so that a refusal comes at once."""
    extension = Path(path).suffix.lower()
    if extension in ("", ".svg"):
        return str.encode
    if extension not in (".png", ".pdf"):
        raise InputError(f"{path}: the name of a picture should end in .svg, .png or .pdf")
    library = require("vl_convert", "vl-convert-python")
    if extension == ".pdf":
        return lambda svg: bytes(library.svg_to_pdf(svg))
    return lambda svg: _png(svg, library)


def _png(svg: str, library: Any) -> bytes:
    width, height = map(int, re.findall(r'viewBox="0 0 (\d+) (\d+)"', svg)[0])
    zoom = min(_PIXELS_PER_UNIT, math.sqrt(MAX_PIXELS / (width * height)))
    if zoom < 1:
        raise LimitError(
            f"as a PNG this picture needs {width:,} by {height:,} pixels, and the limit is "
            f"{MAX_PIXELS:,} in all; write it as .pdf or .svg, or show fewer nodes"
        )
    # The library takes a unit for a point, of which an inch has 72.
    return bytes(library.svg_to_png(svg, scale=72 / _UNITS_PER_INCH, ppi=zoom * _UNITS_PER_INCH))
