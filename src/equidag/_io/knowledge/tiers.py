"""Tiers in a table or in JSON: a column for each tier, or rows of nodes beside a tier's number."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from equidag._base.errors import InputError, Warner
from equidag._base.names import NameIndex, folded
from equidag._base.wording import brief
from equidag._io.shared.marks import end_columns
from equidag._io.shared.options import error_at
from equidag._io.tables.ends import numbers_rows
from equidag._io.tables.locating import Header, Use, header_in, locate, note_passed
from equidag._io.tables.table import NO_VALUE, WIDTH, Column, Table, number_in, table_of_rows

# Folded titles: that of one tier, such as Tier 2, and that of a column of tiers' numbers.
_NUMBERED = re.compile(r"(?:tier|layer|level|stage|wave|t)([0-9]{1,9})")
_ORDER = re.compile(
    r"(?:temporal|causal|time)?(?:tier|layer|level|stage|wave|order|rank|time)s?(?:n\w*)?"
)


def titles_of_tiers(row: Sequence[str]) -> float:
    """Whether the titles say by themselves that the table has tiers; see `Use.titles`."""
    titles = [*filter(None, map(folded, row))]
    is_long = "tier" in titles and len(titles) > 1 and not end_columns(row)
    return is_long or sum(bool(re.fullmatch("tier[0-9]+", title)) for title in titles) > 1


def use_as_tiers(nodes: NameIndex | None) -> Use:
    return Use(titles_of_tiers, nodes, has_short_rows=True)


def table_of_json(part: Any, warner: Warner) -> Table:
    """The table for tiers in JSON.

    They may be a list of tiers, tiers by their titles, nodes with their numbers, or records of
    such.
    """
    if isinstance(part, list) and all(isinstance(record, dict) for record in part):
        # Records of whole tiers need no numbers.
        part = [
            {"tier": at} | record if {*map(type, record.values())} - {str} == {list} else record
            for at, record in enumerate(part)
        ]
        titles = [*dict.fromkeys(key for record in part for key in record)]
        return table_of_rows(
            [titles, *([r.get(title, "") for title in titles] for r in part)], warner
        )
    if (
        isinstance(part, dict)
        and isinstance(numbers := part.get("tier"), list)
        and all(
            isinstance(column, list) and len(column) == len(numbers) for column in part.values()
        )
    ):
        return table_of_rows([[*part], *zip(*part.values(), strict=True)], warner)
    if isinstance(part, dict) and not any(isinstance(tier, list) for tier in part.values()):
        return table_of_rows([("node", "tier"), *part.items()], warner)
    groups: dict[Any, Any] = (
        part if isinstance(part, dict) else dict(enumerate(part if isinstance(part, list) else [0]))
    )
    if not all(isinstance(tier, list) for tier in groups.values()):
        raise InputError(f"expected the tiers as lists of nodes, not {brief(part)}")
    # Titles without numbers keep the order of the file.
    numbers = [_number(str(title)) for title in groups]
    order = range(len(groups)) if None in numbers else numbers
    rows = ((node, at) for at, tier in zip(order, groups.values(), strict=True) for node in tier)
    return table_of_rows([("node", "tier"), *rows], warner)


def tiers_in(grid: Table, nodes: NameIndex | None, passed: list[str]) -> list[list[Any]]:
    """The names in each tier, the earliest first. Without `nodes`, the first row is the header."""
    table = locate(grid, use := use_as_tiers(nodes), passed)
    first = table.row(0)
    # A header numbers all its tiers or none, and a row only its own.
    own_numbers = [at for at, cell in enumerate(first) if _number(cell) is not None]
    is_row = len(own_numbers) == 1 and _counts(table.column(own_numbers[0]))
    has_header = (
        nodes is None or grid.read_labels or not (is_row or header_in(table, use) is Header.NO)
    )
    columns = [c for c in table.with_header(bool(has_header)).columns() if c.filled or c.title]
    if has_header and len(columns) > 2 and numbers_rows(columns[0]):
        del columns[0]

    def holds_nodes(column: Column) -> bool:
        names = _names(column.table.labels(column.place), nodes)
        return any(nodes is None or name in nodes for name in names)

    # Where nodes are numbers too, only a title can tell them from the numbers of tiers.
    has_words = nodes is None or not any(str(node).isdigit() for node in nodes.labels)
    ranks = (
        [c for c in columns if folded(c.title) == "tier"]
        or [c for c in columns if _ORDER.fullmatch(folded(c.title)) and _counts(c)]
        or [
            c
            for c in columns
            if has_words
            and _counts(c)
            and not (holds_nodes(c) or any((_number(n) or 0) % 1 for n in c.filled))
        ]
    )
    numbered = [c for c in columns if _NUMBERED.fullmatch(folded(c.title))]
    # One column numbers the tiers of the rows; or else each column is a tier.
    if len(ranks) == 1 and len(numbered) < 2:
        used = [c for c in columns if c is not ranks[0] and holds_nodes(c)]
        # A further column with a title is about something else; one without continues the row.
        used = [c for c in used if not (c.title and used[0] is not c)] or [
            c for c in columns if c is not ranks[0]
        ][:1]
        tiers, used = _by_row(ranks[0], used), [*ranks, *used]
    elif not has_header:
        problem = f"{brief(first)} may be one tier, or the first node of each; add a header"
        raise error_at(table.line(0), f"{problem} such as Tier 1,Tier 2 or node,tier")
    else:
        used = _by_column(columns, numbered, [*filter(holds_nodes, columns)], table)
        tiers = [column.table.labels(column.place) for column in used]
    note_passed([column.name for column in columns if column not in used], table.warner)
    tiers = [_names(tier, nodes) for tier in tiers]
    if sum(any(nodes is None or name in nodes for name in tier) for tier in tiers) < 2:
        table.warner.warn("the table has nodes in fewer than two tiers, and so rules nothing out")
    return tiers


def _names(cells: list[Any], nodes: NameIndex | None) -> list[Any]:
    """The names in some cells, of which one may list several nodes."""
    names, known = list[Any](), nodes or NameIndex(())
    for cell in cells:
        parts = [
            part.strip()
            for part in re.split("[,;|]" if re.search("[,;|]", str(cell)) else " ", str(cell))
        ]
        if isinstance(cell, list | set | dict):
            names += map(str, cell)
        elif cell not in known and len(parts) > 1 and all(map(known.exactly, parts)):
            names += parts
        elif str(cell) not in NO_VALUE or known.exactly(cell):
            names.append(cell)
    return names


def _number(cell: str) -> float | None:
    """That of 2 or of Tier 2."""
    number = number_in(found[1] if (found := _NUMBERED.fullmatch(folded(cell))) else cell)
    return number if number == number else None


def _counts(column: Column) -> bool:
    return bool(column.filled) and None not in map(_number, column.filled)


def _by_row(rank: Column, columns: list[Column]) -> list[list[Any]]:
    tiers: dict[float, list[Any]] = {}
    for column in columns:
        for cell, node in zip(rank.cells, column.table.labels(column.place), strict=True):
            if cell not in NO_VALUE and node != "":
                if (number := _number(cell)) is None:
                    problem = f"the tier of {brief(node)} is {brief(cell)}, and not a number"
                    raise error_at(rank.line_of(cell), problem)
                tiers.setdefault(number, []).append(node)
    return [tiers[number] for number in sorted(tiers)]


def _by_column(
    columns: list[Column], numbered: list[Column], with_nodes: list[Column], table: Table
) -> list[Column]:
    """The columns that are tiers, in their order."""
    for row in (table.rows[:, WIDTH] > len(table.row(0))).nonzero()[0][:1].tolist():
        raise error_at(
            table.line(row), f"the row {brief(table.row(row))} has more cells than the header"
        )
    with_nodes = [c for c in with_nodes if not re.match("note|comment|remark", folded(c.title))]
    if len(numbered) < 2 and not any(folded(c.title).startswith("tier") for c in numbered):
        # Beside one column of nodes, words that recur are more likely the names of tiers.
        if len(with_nodes) == 1 and any(
            len(c.filled) < sum(map(bool, c.cells)) or _ORDER.fullmatch(folded(c.title))
            for c in columns
        ):
            raise error_at(table.line(0), "number the tiers, in a column called tier")
        return with_nodes if len(with_nodes) > 1 else columns
    if len({_number(c.title) for c in numbered}) < len({*numbered, *with_nodes}):
        raise error_at(
            table.line(0), f"each column of {brief(table.row(0))} must be a tier of its own"
        )
    return sorted(numbered, key=lambda column: _number(column.title) or 0)
