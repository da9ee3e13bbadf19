"""Where the header, the tails and the heads of an arc table are."""

from __future__ import annotations

import re
from collections.abc import Sequence

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError, warn
from equidag._base.wording import brief
from equidag._io.shared.common import error_at
from equidag._io.shared.marks import DASHES, SPELLINGS, end_named, mark_in_words
from equidag._io.shared.names import INTEGER
from equidag._io.shared.options import Options, written_ends
from equidag._io.shared.vocabulary import words_of
from equidag._io.tables import edge_strings
from equidag._io.tables.grid import Table, check_widths, number_in
from equidag._io.tables.header_row import (
    TITLE_ROWS,
    begins_with_header,
    below_titles,
    choose_ends,
    find_header,
    header_or_arc,
    is_arc_above,
    is_title,
    names_below,
    padded,
)
from equidag._io.tables.headers import (
    CORNERS,
    column_named,
    folded,
    handle_of,
    likely_end_columns,
    numbered,
    titled,
)
from equidag._io.tables.listing import Listing
from equidag._io.tables.rows import conditions_in


def listing_of(table: Table, options: Options) -> Listing:
    if options.ends:
        return _as_stated(table, options.ends, options.where)
    header, body, ends, *_ = (
        _known_header(table)
        or _likely_header(below_titles(table))
        or edge_strings.listing_of(below_titles(table))
        or _unknown_header(table)
    )
    if header and body.rows and _has_row_numbers(header, body):
        header, ends = ("", *header), (ends[0] + 1, ends[1] + 1)
    check_widths(body, len(header or body.rows[0]))
    return Listing(header, body, ends)


def _as_stated(table: Table, ends: tuple[str, str], where: Sequence[str]) -> Listing:
    """The header is the first row with the user's titles. Numbers alone do not ask for one."""
    width = len(table.rows[-1])
    names = [*ends, *(conditions_in(text)[0].column for text in where)]
    titles = [name for name in names if numbered(name, width) is None]
    titles = [name for name in titles if name in ends] or titles[:1]
    top = table.rows[:TITLE_ROWS]
    found = (at for at, row in enumerate(top) if all(titled(row, name) for name in titles))
    if titles and (index := next(found, None)) is not None:
        table = table.below(index)
    elif (known := find_header(table)) and (titles or not _recurs(table, *known)):
        table = table.below(known[0])
    else:
        table = below_titles(table)
        if all(map(str.isdigit, titles)) and not begins_with_header(table):
            check_widths(table, len(table.rows[0]))
            if not any(table.rows[0][1:]):
                warn(f"line {table.lines[0]} was read as a node; delete it if it is a title")
            return Listing((), table, stated_ends(ends, (), len(table.rows[0])))
    header, body = padded(table), table.below(1)
    places = stated_ends(ends, header, len(header))
    check_widths(body, len(header))
    return Listing(header, body, places)


def _recurs(table: Table, index: int, ends: tuple[int, int]) -> bool:
    """Whether a row with usual titles may be an arc."""
    header = table.rows[index]
    return is_arc_above(table, index, ends) or bool(_namesake(header, table.below(index + 1), ends))


def stated_ends(ends: tuple[str, str], header: Sequence[str], width: int) -> tuple[int, int]:
    tail, head = (column_named(name, header, width) for name in ends)
    if tail == head:
        raise InputError(Message(Advice("ends"), " must name two different columns"))
    return tail, head


def _known_header(table: Table) -> Listing | None:
    found = find_header(table)
    if found is None:
        return None
    index, ends = found
    header, line, body = table.rows[index], table.lines[index], table.below(index + 1)
    words = [header[end] for end in ends]
    if is_arc_above(table, index, ends):
        raise error_at(
            line,
            f"{brief(words)} looks like a header, but the row above it like an arc; ",
            header_or_arc(header, ends),
        )
    if node := _namesake(header, body, ends):
        raise error_at(
            line,
            f"{brief(words)} may be a header or an arc, since {brief(node)} is a node too; ",
            header_or_arc(header, ends),
        )
    return Listing(header, body, ends)


def _namesake(header: Sequence[str], body: Table, ends: tuple[int, int]) -> str | None:
    """source,target above target,x is as likely an arc, and so is V1,V2 above V3,V4."""
    family = re.compile("|".join(re.sub(r"\d$", r"\\d+", re.escape(header[end])) for end in ends))
    return min(filter(family.fullmatch, names_below(header, body, ends)), default=None)


def _likely_header(table: Table) -> Listing | None:
    """A first row such as u,v or Node A,Node B, unless it is more like an arc."""
    header, body = table.rows[0], table.below(1)
    ends = likely_end_columns(header)
    if ends is None or not body.rows:
        return None
    words, names = [header[end] for end in ends], names_below(header, body, ends)
    # Titles over the further columns, or none over the numbers of rows, make a header.
    further = [cell for place, cell in enumerate(header) if place not in ends]
    if len(header) < len(body.rows[0]) or any(map(is_title, further)):
        return Listing(header, body, ends)
    # node_a,node_b above node_c,node_d is an arc, and so is i,j above k,l.
    stem = words_of(words[0])[:-1]
    if stem and any(words_of(name)[:-1] == stem for name in names):
        return None
    if words == ["i", "j"] and not all(map(INTEGER.fullmatch, names)):
        return None
    if node := min(names.intersection(words), default=None):
        warn(
            f"line {table.lines[0]}, {brief(list(header))}, was read as an arc, since "
            f"{brief(node)} is a node; ",
            header_or_arc(header, ends),
        )
        return None
    return Listing(header, body, ends)


def _unknown_header(table: Table) -> Listing:
    first, line, rest = table.rows[0], table.lines[0], table.below(1)
    last = table.rows[-1]
    if len(last) < 2 and len(first) < 2:
        raise error_at(
            line, f"{brief(first[0])} is no edge (a -> b, a -- b or a,b) and begins no known format"
        )
    if len(first) < 2 or not first[0]:
        raise error_at(
            line, f"{brief(list(first))} is no arc and no known header; ", choose_ends(table)
        )
    if len(first) == len(last) and (marked := _around_marks(table)):
        return marked
    # Further cells of a row without a header can only be weights, or networkx's attributes.
    if any(number_in(cell) is None and not cell.startswith("{") for cell in first[2:3]):
        raise error_at(
            line, f"cannot tell which of {brief(list(first))} to read; ", choose_ends(table)
        )
    names = {cell for row in rest.rows for cell in row[:2] if cell}
    are_numbers = [bool(INTEGER.fullmatch(cell)) for cell in first[:2]]
    if names and names.isdisjoint(first[:2]):
        all_numbered = all(map(INTEGER.fullmatch, names))
        if all_numbered and not any(are_numbers):
            _warn_of_header(table, 0)
            return Listing(first, rest, (0, 1))
        if not (all_numbered and all(are_numbers)):
            warn(
                f"line {line}, {brief(list(first))}, was read as part of the graph; "
                "delete it if it is a title, and ",
                header_or_arc(first, (0, 1)),
            )
    return Listing((), table, (0, 1))


def _around_marks(table: Table) -> Listing | None:
    """Without a known header, the ends stand on both sides of a column of marks, or before it."""
    first, last = table.rows[0], table.rows[-1]
    if len(last) == 4 and all(end_named(cell) and len(cell) > 1 for cell in last[2:]):
        has_header = end_named(first[2]) is None
        return Listing(first if has_header else (), table.below(has_header), (0, 1))
    middle = next((i for i in range(1, len(last)) if _is_mark(last[i], i + 1 < len(last))), None)
    if middle is None or len(last) < 3:
        return None
    has_header = mark_in_words(first[middle]) is None
    header, body = (first if has_header else ()), table.below(has_header)
    check_widths(body, len(last))
    between, before = (middle - 1, middle + 1), (middle - 2, middle - 1)
    if middle + 1 == len(last):
        ends = before
    elif middle == 1 or (header and folded(header[middle - 2]) in CORNERS[:3]):
        ends = between
    else:
        return Listing(header, body, _likelier(header, body, between, before))
    if has_header and last[middle] not in SPELLINGS:
        _warn_of_header(table, ends[0])
    return Listing(header, body, ends)


def _warn_of_header(table: Table, tail: int) -> None:
    warn(
        f"line {table.lines[0]} was read as a header, with arcs from ",
        f"{brief(table.rows[0][tail])}; ",
        choose_ends(table, has_header=True),
    )


def _likelier(
    header: Sequence[str], body: Table, between: tuple[int, int], before: tuple[int, int]
) -> tuple[int, int]:
    fits = _likeness(body, between), _likeness(body, before)
    ends = before if fits[0] < fits[1] else between
    # Names that recur in both columns are a hint only: a note or a count may be a name too.
    if fits[0][0] == fits[1][0]:
        warn(
            f"the ends of each edge were taken from columns {ends[0] + 1} and {ends[1] + 1}; "
            "to settle it, choose ",
            Advice(
                "ends",
                tuple(
                    written_ends(*(handle_of(at, header) for at in pair))
                    for pair in (between, before)
                ),
            ),
        )
    return ends


def _is_mark(cell: str, has_right_side: bool) -> bool:
    return mark_in_words(cell) is not None and (has_right_side or cell not in DASHES)


def _likeness(body: Table, ends: tuple[int, int]) -> tuple[bool, bool]:
    """Whether two columns hold the same kind of cell, and whether they share any."""
    tails, heads = ({row[end] for row in body.rows} - {""} for end in ends)
    kinds = [
        (all(map(INTEGER.fullmatch, cells)), None in map(number_in, cells))
        for cells in (tails, heads)
    ]
    return kinds[0] == kinds[1], not tails.isdisjoint(heads)


def _has_row_numbers(header: Sequence[str], body: Table) -> bool:
    """R's write.table numbers the rows, and gives that column no name."""
    return all(
        len(row) == len(header) + 1 and row[0] == str(number)
        for number, row in enumerate(body.rows, 1)
    )
