"""What the cells of one column are: amounts, categories or gaps."""

from __future__ import annotations

import math
from collections.abc import Hashable
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError
from equidag._base.wording import brief, quoted

Floats = NDArray[np.float64]

#: So many categories are believed however few the rows are.
_FEW_LEVELS = 20


class Column(NamedTuple):
    #: NaN for a gap. For categories, positions in `levels`.
    values: Floats
    #: The categories in sorted order; None for amounts.
    levels: tuple[Any, ...] | None = None


def column_of(cells: NDArray[Any], node: Hashable, is_declared: bool) -> Column:
    """Text is categorical: what spells a number or a missing value has been read as one."""
    if cells.dtype.kind in "biuf" and not is_declared:
        return Column(cells.astype(np.float64))
    if cells.dtype.kind in "biuf":  # so that only the distinct values go through Python
        cells, places = np.unique(cells, return_inverse=True)
        values, levels = _of_objects(cells, node, True, len(places))
        return Column(values[places], levels)
    return _of_objects(cells, node, is_declared, len(cells))


def _of_objects(cells: NDArray[Any], node: Hashable, is_declared: bool, row_count: int) -> Column:
    if cells.dtype.kind in "mM":
        cells = np.ma.masked_array(cells.astype(str), np.isnat(cells))  # whose gaps become None
    listed = cells.tolist()
    try:
        distinct = [cell for cell in dict.fromkeys(listed) if not _is_gap(cell)]
    except (TypeError, ValueError):
        raise InputError(f"the column {brief(node)} holds lists or other collections") from None
    code_of = {cell: code for code, cell in enumerate(distinct)}
    codes = [*map(code_of.get, listed, repeat(-1))]
    numbers = [*map(number_of, distinct)]
    words = [cell for cell, number in zip(distinct, numbers, strict=True) if math.isnan(number)]
    if not (words or is_declared):
        return Column(np.array([*numbers, math.nan])[codes])
    if not is_declared and (len(words) < len(distinct) or not isinstance(words[0], str | bytes)):
        raise InputError(
            Message(
                f"the data have non-numeric values in the columns {brief(node)} (such as "
                f"{brief(words[0])} in sample {codes.index(code_of[words[0]]) + 1:,}). Correct "
                "them, or leave them empty if they are missing; name a column of categories in ",
                Advice("categorical"),
            )
        )
    if len(distinct) > max(_FEW_LEVELS, row_count // 2):
        raise InputError(
            f"the column {brief(node)} is taken as categories, but has {len(distinct):,} values in "
            f"{row_count:,} rows, such as {quoted(distinct[:3])}. If they are amounts, give them "
            "as plain numbers and do not call them categorical"
        )
    keys = [
        (1, 0, str(cell)) if math.isnan(number) else (0, number, "")
        for cell, number in zip(distinct, numbers, strict=True)
    ]
    order = sorted(range(len(distinct)), key=keys.__getitem__)
    levels = tuple(_tidied(distinct[code]) for code in order)
    return Column(np.append(np.argsort(order), math.nan)[codes], levels)


def floats_of(cells: NDArray[Any]) -> Floats:
    """NaN for each cell that is no real number."""
    if cells.dtype.kind in "biuf":
        return cells.astype(np.float64)
    return np.array([*map(number_of, cells.tolist())], np.float64)


def number_of(cell: Any) -> float:
    try:
        return math.nan if isinstance(cell, str) and "_" in cell else float(cell)
    except (TypeError, ValueError):
        return math.nan
    except OverflowError:
        return math.inf


def level_of(value: Any, levels: tuple[Any, ...], node: Hashable) -> int:
    """The position of a value that the user names. A file or a command may spell it another way."""

    def spelled(level: Any) -> Any:
        number = {"true": 1.0, "false": 0.0}.get(str(level).lower(), number_of(level))
        return str(level) if math.isnan(number) else number

    for key in str, spelled:
        if key(value) in (keys := [*map(key, levels)]):
            return keys.index(key(value))
    raise InputError(f"{brief(node)} never has the value {brief(value)}, only {quoted(levels)}")


def _is_gap(cell: Any) -> bool:
    return cell is None or type(cell).__name__ in ("NAType", "NaTType") or bool(cell != cell)


def _tidied(level: Any) -> Any:
    """Whole codes are floats only because their column has a gap, or comes from a file."""
    return int(level) if isinstance(level, float) and level.is_integer() else level
