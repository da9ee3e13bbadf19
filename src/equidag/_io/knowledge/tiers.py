"""Tiers in a table: a column for each tier, or a row for each node with its tier's number."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._io.tables.grid import number_in
from equidag._io.tables.headers import CORNERS, folded

_NUMBERED = re.compile(r"tier([0-9]{1,9})")


def are_titles(header: Sequence[str]) -> bool:
    """Whether they say by themselves that the table has tiers."""
    titles = list(map(folded, header))
    is_long = "tier" in titles and len([title for title in titles if title]) == 2
    return is_long or len(list(filter(_NUMBERED.fullmatch, titles))) > 1


def tiers_in(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """The cells of each tier, the earliest first. An empty cell is "", and a row may end early."""
    titles = list(map(folded, header))
    if long := next((row for row in rows if len(row) > len(header)), None):
        raise InputError(f"the row {brief(list(long))} has more cells than the header")
    columns = [[row[at] if at < len(row) else "" for row in rows] for at in range(len(header))]
    counts = all(str(cell).isdigit() for cell in columns[0] if cell != "")
    if titles[0] in CORNERS and counts and len(titles) > 2:
        titles, columns = titles[1:], columns[1:]
    if "tier" in titles and len(titles) == 2:
        return _by_row(*(columns if titles[0] == "tier" else columns[::-1]))
    numbers = [int(found[1]) for found in map(_NUMBERED.fullmatch, titles) if found]
    if numbers and len({*numbers}) != len(titles):
        raise InputError(f"each column of {brief(list(header))} must be a tier of its own")
    order = sorted(range(len(titles)), key=numbers.__getitem__ if numbers else int)
    return [[cell for cell in columns[at] if cell != ""] for at in order]


def _by_row(numbers: list[Any], nodes: list[Any]) -> list[list[Any]]:
    tiers: dict[float, list[Any]] = {}
    for cell, node in zip(numbers, nodes, strict=True):
        if cell != "" and node != "":
            number = number_in(str(cell))
            if number is None or number != number:
                raise InputError(f"the tier of {brief(node)} is {brief(cell)}, and not a number")
            tiers.setdefault(number, []).append(node)
    return [tiers[number] for number in sorted(tiers)]
