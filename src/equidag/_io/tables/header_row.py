"""Which row of a table is its header, and the advice for when that or the ends are in doubt."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from equidag._base.advice import Advice, Message
from equidag._io.shared.marks import end_named, mark_in_words
from equidag._io.shared.names import INTEGER
from equidag._io.shared.options import written_ends
from equidag._io.tables.grid import Table, number_in
from equidag._io.tables.headers import (
    CORNERS,
    end_columns,
    folded,
    handle_of,
    likely_end_columns,
)
from equidag._io.tables.listing import MISSING

# How far down a header is looked for.
TITLE_ROWS = 20


def below_titles(table: Table) -> Table:
    """Without the rows at the top that fill only their first cell, if a header may follow."""
    for index, row in enumerate(table.rows[:TITLE_ROWS]):
        if any(row[1:]):
            return table.below(index) if not row[0] or likely_end_columns(row) else table
    return table


def find_header(table: Table) -> tuple[int, tuple[int, int]] | None:
    """The first row near the top that names the columns of tails and heads, and those columns."""
    for index, row in enumerate(table.rows[:TITLE_ROWS]):
        ends = end_columns(row)
        # Further down, V1,V2 is an arc.
        if ends and not (index and row[ends[0]][-1].isdigit() and is_arc_above(table, index, ends)):
            return index, ends
    return None


def is_arc_above(table: Table, index: int, ends: tuple[int, int]) -> bool:
    """Notes above a header are set off by a blank row, or do not fill the columns of an arc."""
    above = table.rows[index - 1]
    if len(above) + 1 == len(table.rows[index]) and table.rows[index][0] == "1":
        above = ("", *above)  # R gives its row numbers no title
    adjacent = index > 0 and table.lines[index - 1] + 1 == table.lines[index]
    return adjacent and len(above) > max(ends) and all(above[end] for end in ends)


def names_below(header: Sequence[str], body: Table, ends: tuple[int, int]) -> set[str]:
    """The cells below the two titles, which R's row numbers may have moved to the right."""
    rows = (row[1:] if len(row) > len(header) else row for row in body.rows)
    return {cell for row in rows for end in ends for cell in row[end : end + 1] if cell}


def is_title(cell: str) -> bool:
    return number_in(cell) is None and mark_in_words(cell) is None and end_named(cell) is None


def padded(table: Table) -> Sequence[str]:
    """The first row, with an empty title where R has written none above its row names."""
    first, rest = table.rows[0], table.rows[1:]
    return ("", *first) if rest and all(len(row) == len(first) + 1 for row in rest) else first


def begins_with_header(table: Table) -> bool:
    """Whether that is plain to see: by an empty corner, by usual titles, or by text on numbers."""
    first, body = padded(table), table.rows[1:200]
    if not body or (not first[0] and all(row[0] for row in body)):
        return bool(body)
    if (ends := likely_end_columns(first)) and names_below(first, table.below(1), ends).isdisjoint(
        first
    ):
        return True
    for place, title in enumerate(first):
        cells = [row[place] for row in body if place < len(row) and row[place]]
        is_word = title not in ("", *MISSING) and is_title(title)
        if is_word and cells and not any(map(is_title, cells)):
            return True
    return False


def choose_ends(table: Table, has_header: bool | None = None) -> Message:
    """The end of a message: the option for the two columns that are likeliest to hold nodes."""
    table = below_titles(table)
    first = padded(table)
    body = [row for row in table.rows[1:200] if len(row) == len(first)] or [first]
    cells = [{row[place] for row in body} - {""} for place in range(min(len(first), 50))]
    if len(cells) < 2:
        return Message("a table of arcs needs a column of tails and one of heads")
    is_text = [any(map(is_title, column)) for column in cells]
    is_whole = [all(map(INTEGER.fullmatch, column)) for column in cells]

    def likeness(pair: tuple[int, int]) -> tuple[object, ...]:
        a, b = pair
        may_name = all(cells[at] and (is_text[at] or is_whole[at]) for at in pair)
        is_corner = any(folded(first[at]) in CORNERS[:3] for at in pair)
        shared = len(cells[a] & cells[b])
        return may_name, not is_corner, is_text[a] == is_text[b], is_text[a] and shared, is_text[a]

    ends = max(combinations(range(len(cells)), 2), key=likeness)
    if has_header is None:
        recurs = any(first[end] in cells[other] for end in ends for other in ends)
        has_header = begins_with_header(table) or (not recurs and all(map(is_title, first)))
    tail, head = (handle_of(end, first if has_header else ()) for end in ends)
    return Message(
        "name the columns of the tails and of the heads, in that order: ",
        Advice("ends", (written_ends(tail, head), written_ends(head, tail))),
    )


def header_or_arc(first: Sequence[str], ends: tuple[int, int]) -> Message:
    by_title = written_ends(*(handle_of(end, first) for end in ends))
    return Message(
        "if it is an arc, say so with ",
        Advice("ends", (written_ends(*(str(end + 1) for end in ends)),)),
        "; if a header, with ",
        Advice("ends", (by_title,)),
    )
