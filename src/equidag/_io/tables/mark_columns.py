"""The columns of an arc table that give the marks of its edges."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from functools import cache, partial
from typing import NamedTuple

from equidag._base.advice import Advice
from equidag._base.errors import InputError, warn
from equidag._base.wording import brief
from equidag._io.shared import marks
from equidag._io.shared.common import error_at
from equidag._io.shared.marks import ARC, BIDIRECTED, DASHES, REVERSED, SPELLINGS, UNDIRECTED
from equidag._io.shared.options import Options
from equidag._io.shared.vocabulary import flag_in, place_of, role_of, words_of
from equidag._io.tables.conventions import TWO_SIDED, mark_of_cells
from equidag._io.tables.grid import number_in
from equidag._io.tables.headers import folded
from equidag._io.tables.listing import Column, Listing

_END_WORDS = {"endpoint", "endpoints", "end", "ep", "mark", "marks", "endmark", "edgemark"}


class Rank(IntEnum):
    """Of several columns of marks, the first in this order is followed."""

    EXCEPTIONS = 0  # it speaks of some rows only
    MARKS = 1
    KINDS = 2  # "directed" does not say which way


class Reading(NamedTuple):
    columns: tuple[Column, ...]
    marks: Sequence[str | None]
    rank: Rank = Rank.MARKS
    #: Whether it could have called an edge undirected, so that opposite arcs are a cycle.
    has_own_marks: bool = True


def readings_of(edges: Listing, columns: list[Column], options: Options) -> list[Reading]:
    """All that is understood of the columns, the most telling first."""
    joint = _graphviz(columns) or _endpoints(edges, columns, options)
    taken = {column.place for column in joint.columns} if joint else ()
    found = [
        _flags(edges, column) or _marks(edges, column) or _spelled_edges(edges, column)
        for column in columns
        if column.place not in taken
    ]
    return sorted(filter(None, [*found, joint]), key=lambda reading: reading.rank)


def settled(edges: Listing, readings: list[Reading]) -> list[str]:
    """The mark of each edge, with a warning if the columns disagree."""
    chosen: list[str | None] = [None] * len(edges.body.rows)
    for reading in readings:
        chosen = [first or mark for first, mark in zip(chosen, reading.marks, strict=True)]
    for reading in readings[1:]:
        for mark, other, line in zip(chosen, reading.marks, edges.body.lines, strict=True):
            refined = (other, mark) in (
                (ARC, REVERSED),
                (UNDIRECTED, BIDIRECTED),
                (ARC, BIDIRECTED),
            )
            if other not in (None, mark) and not (refined and reading.rank is Rank.KINDS):
                warn(
                    f"line {line}: the edge was read as {mark} from {readings[0].columns[0].name}, "
                    f"though {reading.columns[0].name} has {other}"
                )
                return [mark or edges.plain for mark in chosen]
    return [mark or edges.plain for mark in chosen]


def _flags(edges: Listing, column: Column) -> Reading | None:
    """A column such as directed, true or false."""
    meanings = marks.flag_named(column.title)
    if meanings is None:
        return None
    spelled = {}
    for cell in column.distinct():
        flag = _flag(cell)
        spelled[cell] = marks.mark_in_words(cell) if flag is None else meanings[flag]
        if flag is None and spelled[cell] is None:
            if folded(column.title) in ("directed", "isdirected", "undirected"):
                raise _no_mark(edges, column, cell)
            return None
    found = [spelled[cell] for cell in column.cells]
    if meanings[0] is None:
        return Reading((column,), found, Rank.EXCEPTIONS, has_own_marks=False)
    return Reading((column,), found, Rank.KINDS)


def _flag(cell: str) -> bool | None:
    number = number_in(cell)
    return bool(number) if number in (0, 1) else flag_in(cell)


def _marks(edges: Listing, column: Column) -> Reading | None:
    """A column of arrows, or of words for them."""
    cells = column.distinct()
    between = min(edges.ends) < column.place < max(edges.ends)
    # A lone dash also stands for "nothing" or "inhibits", so it takes a real mark to decide.
    plain = any(marks.mark_named(cell) and (between or cell not in DASHES) for cell in cells)
    spelled = {}
    for cell in cells:
        spelled[cell] = marks.mark_in_words(cell)
        if spelled[cell] is None:
            if plain:
                raise _no_mark(edges, column, cell)
            return None
    if not plain and set(cells) <= {*DASHES, marks.NO_EDGE}:
        return None
    pointing = [cell for cell in cells if SPELLINGS.get(cell) in (ARC, REVERSED)]
    if pointing and between and edges.ends[0] > edges.ends[1]:
        tail, head = (brief(edges.header[end]) for end in edges.ends)
        warn(f"{brief(pointing[0])} was read with {tail} at its left and {head} at its right")
    only_kinds = not pointing and REVERSED not in spelled.values()
    rank = Rank.KINDS if only_kinds else Rank.MARKS
    return Reading((column,), [spelled[cell] for cell in column.cells], rank)


def _no_mark(edges: Listing, column: Column, cell: str) -> InputError:
    line = edges.line_of(column, cell)
    return error_at(line, f"{brief(cell)} is no edge mark, such as -> or --, in {column.name}")


def _spelled_edges(edges: Listing, column: Column) -> Reading | None:
    """A column that writes each edge out, as in `b -> a` beside the ends a and b."""
    found = []
    for cell, row in zip(column.cells, edges.body.rows, strict=True):
        tail, head = (str(row[end]) for end in edges.ends)
        mark = _mark_between(cell, tail, head)
        if mark is None and (mark := _mark_between(cell, head, tail)):
            mark = marks.mirrored(mark)
        if mark is None:
            return None
        found.append(mark)
    if set(found) == {UNDIRECTED} and not all(" " in cell for cell in column.cells):
        return None  # a--b may only be the name of a pair
    return Reading((column,), found, has_own_marks=set(found) != {ARC})


def _mark_between(cell: str, left: str, right: str) -> str | None:
    if not (cell.startswith(left) and cell.endswith(right)):
        return None
    middle = cell[len(left) : len(cell) - len(right)].strip()
    return None if middle in DASHES[:2] else SPELLINGS.get(middle)


def _graphviz(columns: list[Column]) -> Reading | None:
    """The attributes dir, arrowhead and arrowtail, as columns."""
    used = {column.title: column for column in columns if column.title in marks.GRAPHVIZ_KEYS}
    if not used or ("dir" in used and not {*used["dir"].cells} <= {"", *marks.GRAPHVIZ_DIRS}):
        return None

    @cache
    def mark_of(*cells: str) -> str:
        return marks.mark_of_attributes(dict(zip(used, cells, strict=True)), ARC)

    shapes = {cell for column in used.values() for cell in column.cells}
    if any(flag_in(shape) is not None or shape.isupper() for shape in shapes):
        return None
    found = list(map(mark_of, *(column.cells for column in used.values())))
    return Reading(tuple(used.values()), found, has_own_marks=set(found) != {ARC})


def _endpoints(edges: Listing, columns: list[Column], options: Options) -> Reading | None:
    """Two columns with the mark at each end, in words or in the numbers of a matrix."""
    pair = [column for column in columns if _may_hold_ends(column)]
    if len(pair) != 2 or {*pair[0].cells, *pair[1].cells} == {"-"}:
        return None
    near, far = _in_order(edges, pair)
    numbers = {number_in(cell) for column in pair for cell in column.distinct()}
    mark_of = marks.mark_of_ends
    if numbers != {None}:
        options.tell(convention=(convention := _convention(near, far, numbers, options)))
        mark_of = partial(_mark_of_numbers, convention)
    found = list(map(cache(mark_of), near.cells, far.cells))
    if None in found:
        row = found.index(None)
        raise error_at(
            edges.body.lines[row],
            f"{brief(near.cells[row])} in {near.name} and {brief(far.cells[row])} in {far.name} "
            "are not the ends of an edge, such as TAIL and ARROW",
        )
    return Reading((near, far), found)


def _may_hold_ends(column: Column) -> bool:
    cells = column.distinct()
    words = words_of(column.title)
    if _END_WORDS.intersection(words) and len(words) > 1 and _side(column) is not None:
        return any(marks.end_named(cell) or number_in(cell) in (-1, 1, 2, 3) for cell in cells)
    # Under another title, it takes more than a column of dashes or of NULL.
    ends = set(map(marks.end_named, cells))
    return None not in ends and any(cell.lower() not in ("-", "null", "o") for cell in cells)


def _side(column: Column) -> int | None:
    role = role_of(column.title)
    return place_of(column.title) if role is None else role


def _in_order(edges: Listing, pair: list[Column]) -> list[Column]:
    """The column of the tail's mark, then that of the head's."""
    sides = [role_of(column.title) for column in pair]
    numbered = edges.header and place_of(edges.header[edges.ends[0]]) == 0
    if sides not in ([0, 1], [1, 0]) and (numbered or edges.ends[0] < edges.ends[1]):
        sides = [place_of(column.title) for column in pair] if edges.header else [0, 1]
        if sides == [None, None]:
            warn(f"{pair[0].name} was read as the mark at the first node of each row")
            return pair
    if sides not in ([0, 1], [1, 0]):
        raise InputError(
            f"cannot tell which end of an edge {pair[0].name} marks, and which {pair[1].name}; "
            "call them from_mark and to_mark"
        )
    return pair[::-1] if sides[0] else pair


def _convention(near: Column, far: Column, numbers: set[float | None], options: Options) -> str:
    if options.convention in TWO_SIDED:
        return options.convention
    if -1 in numbers:
        return "causal-learn"
    # py-tetrad's users copy M[from, to] and M[to, from], so the arrowhead at To is in the first
    # column. Under other titles, it may as well be in the second.
    copied = (folded(near.title), folded(far.title)) == ("endpointfrom", "endpointto")
    if 3 in numbers and (copied or near.cells == far.cells):
        return "endpoint-marks"
    raise error_at(
        None,
        f"cannot tell what the numbers in {near.name} and {far.name} mean. Write TAIL and ARROW "
        "instead or, if they are the cells M[from, to] and M[to, from] of a matrix, choose ",
        Advice("convention", TWO_SIDED),
    )


def _mark_of_numbers(convention: str, left: str, right: str) -> str | None:
    return mark_of_cells(convention, number_in(left), number_in(right))
