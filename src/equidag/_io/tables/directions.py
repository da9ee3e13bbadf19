"""Which way each row of a table of arcs points, for graphs and beliefs alike."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from functools import cache, partial
from typing import NamedTuple

from equidag._base.advice import Advice
from equidag._base.errors import InputError
from equidag._base.names import folded
from equidag._base.wording import brief
from equidag._io.shared.marks import (
    ARC,
    BIDIRECTED,
    DASHES,
    GRAPHVIZ_DIRS,
    GRAPHVIZ_KEYS,
    NO_EDGE,
    REVERSED,
    SPELLINGS,
    UNDIRECTED,
    Topic,
    end_named,
    flag_in,
    flag_named,
    mark_in_words,
    mark_named,
    mark_of_attributes,
    mark_of_ends,
    mark_under_title,
    mirrored,
    place_of,
    role_of,
    topic_of,
    words_of,
)
from equidag._io.shared.options import Options, error_at
from equidag._io.tables.conventions import TWO_SIDED, mark_of_cells
from equidag._io.tables.ends import Arcs
from equidag._io.tables.table import Column, number_in

# tigramite's own title, and what PCMCI+ means by its marks. With any other, the graph is a PAG.
_LINK_TYPE = "Link type i --- j"
_LINKS = {ARC: ARC, REVERSED: REVERSED, "o-o": UNDIRECTED, "x-x": BIDIRECTED}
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


class Directions(NamedTuple):
    #: One for each row.
    marks: list[str]
    #: What they were read from, the most telling first.
    readings: list[Reading]

    @property
    def columns(self) -> list[Column]:
        return [column for reading in self.readings for column in reading.columns]

    @property
    def has_own_marks(self) -> bool:
        return any(reading.has_own_marks for reading in self.readings)


def directions_of(edges: Arcs, columns: list[Column], options: Options) -> Directions:
    """All that these columns say of each row's mark, with a warning if they disagree."""
    joint = _graphviz(columns) or _endpoints(edges, columns, options)
    found = [
        _flags(column) or _words(column) or _marks(edges, column) or _spelled_edges(edges, column)
        for column in columns
        if not joint or column not in joint.columns
    ]
    readings = sorted(filter(None, [*found, joint]), key=lambda reading: reading.rank)
    chosen: list[str | None] = [None] * len(edges.tails)
    for reading in readings:
        chosen = [first or mark for first, mark in zip(chosen, reading.marks, strict=True)]
    # "Directed" leaves it to another column to say more.
    refinements = (ARC, REVERSED), (UNDIRECTED, BIDIRECTED), (ARC, BIDIRECTED)
    clashes = (
        f"line {line}: the edge was read as {mark} from {readings[0].columns[0].name}, "
        f"though {reading.columns[0].name} has {other}"
        for reading in readings[1:]
        for mark, other, line in zip(chosen, reading.marks, edges.lines, strict=True)
        if other not in (None, mark)
        and not ((other, mark) in refinements and reading.rank is Rank.KINDS)
    )
    if clash := next(clashes, None):
        options.warner.warn(clash)
    return Directions([mark or edges.plain for mark in chosen], readings)


def _words(column: Column) -> Reading | None:
    """Words such as backward or undir, which are marks only under a title that promises one."""
    if column.title == _LINK_TYPE and _LINKS.keys() >= {*column.distinct}:
        return Reading((column,), [*map(_LINKS.get, column.cells)])
    if topic_of(column.title) is Topic.OTHER:
        return None
    own = {cell: mark_under_title(cell) for cell in column.distinct if cell}
    spelled = {cell: mark or mark_in_words(cell) for cell, mark in own.items()}
    if not any(own.values()) or None in spelled.values():
        return None
    found, kinds = [*map(spelled.get, column.cells)], {*spelled.values()}
    rank = Rank.MARKS if REVERSED in kinds else Rank.KINDS
    return Reading((column,), found, rank, has_own_marks=not kinds <= {ARC, REVERSED})


def _flags(column: Column) -> Reading | None:
    """The marks in a column such as directed, true or false, if it is one."""
    meanings = flag_named(column.title)
    if meanings is None:
        return None
    spelled = {}
    for cell in column.distinct:
        flag = bool(number) if (number := number_in(cell)) in (0, 1) else flag_in(cell)
        spelled[cell] = mark_in_words(cell) if flag is None else meanings[flag]
        if flag is None and spelled[cell] is None:
            if folded(column.title) in ("directed", "isdirected", "undirected"):
                raise _no_mark(column, cell)
            return None
    found = [spelled[cell] for cell in column.cells]
    if meanings[0] is None:
        return Reading((column,), found, Rank.EXCEPTIONS, has_own_marks=False)
    return Reading((column,), found, Rank.KINDS)


def _marks(edges: Arcs, column: Column) -> Reading | None:
    """The marks in a column of arrows, or of words for them, if it is one."""
    cells = column.distinct
    between = min(edges.ends) < column.place < max(edges.ends)
    # A lone dash also stands for "nothing" or "inhibits", so it takes a real mark to decide.
    plain = any(mark_named(cell) and (between or cell not in DASHES) for cell in cells)
    unknown = next((cell for cell in cells if mark_in_words(cell) is None), None)
    if plain and unknown is not None:
        raise _no_mark(column, unknown)
    if unknown is not None or (not plain and set(cells) <= {*DASHES, NO_EDGE}):
        return None
    spelled = {cell: mark_in_words(cell) for cell in cells}
    pointing = [cell for cell in cells if SPELLINGS.get(cell) in (ARC, REVERSED)]
    if pointing and between and edges.ends[0] > edges.ends[1]:
        tail, head = (brief(edges.table.header[end]) for end in edges.ends)
        edges.table.warner.warn(
            f"{brief(pointing[0])} was read with {tail} at its left and {head} at its right"
        )
    rank = Rank.MARKS if pointing or REVERSED in spelled.values() else Rank.KINDS
    return Reading((column,), [spelled[cell] for cell in column.cells], rank)


def _no_mark(column: Column, cell: str) -> InputError:
    return error_at(
        column.line_of(cell), f"{brief(cell)} is no edge mark, such as -> or --, in {column.name}"
    )


def _spelled_edges(edges: Arcs, column: Column) -> Reading | None:
    """The marks in a column that writes each edge out, as `b -> a` beside the ends a and b."""
    found = []
    for cell, tail, head in zip(
        column.cells, map(str, edges.tails), map(str, edges.heads), strict=True
    ):
        mark = _mark_between(cell, tail, head)
        if mark is None and (mark := _mark_between(cell, head, tail)):
            mark = mirrored(mark)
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
    """The marks that Graphviz would draw, if there are columns dir, arrowhead or arrowtail."""
    used = {column.title: column for column in columns if column.title in GRAPHVIZ_KEYS}
    if not used or ("dir" in used and not {*used["dir"].cells} <= {"", *GRAPHVIZ_DIRS}):
        return None

    @cache
    def mark_of(*cells: str) -> str:
        return mark_of_attributes(dict(zip(used, cells, strict=True)), ARC)

    shapes = {cell for column in used.values() for cell in column.cells}
    # Flags, and ends such as TAIL, are no shapes of Graphviz; other readings take them.
    if any(flag_in(shape) is not None or shape.isupper() for shape in shapes):
        return None
    found = list(map(mark_of, *(column.cells for column in used.values())))
    return Reading(tuple(used.values()), found, has_own_marks=set(found) != {ARC})


def _endpoints(edges: Arcs, columns: list[Column], options: Options) -> Reading | None:
    """The marks from two columns with one end each, in words or in the numbers of a matrix."""
    pair = [column for column in columns if _may_hold_ends(column)]
    if len(pair) != 2 or {*pair[0].distinct, *pair[1].distinct} == {"-"}:
        return None
    near, far = _in_order(edges, pair)
    numbers = {number_in(cell) for column in pair for cell in column.distinct}
    mark_of = mark_of_ends
    if numbers != {None}:
        options.tell(convention=(convention := _convention(near, far, numbers, options)))
        mark_of = partial(_mark_of_numbers, convention)
    found = list(map(cache(mark_of), near.cells, far.cells))
    if None in found:
        row = found.index(None)
        raise error_at(
            edges.table.line(row),
            f"{brief(near.cells[row])} in {near.name} and {brief(far.cells[row])} in {far.name} "
            "are not the ends of an edge, such as TAIL and ARROW",
        )
    return Reading((near, far), found)


def _may_hold_ends(column: Column) -> bool:
    cells = column.distinct
    words = words_of(column.title)
    if _END_WORDS.intersection(words) and len(words) > 1 and _side(column) is not None:
        return any(end_named(cell) or number_in(cell) in (-1, 1, 2, 3) for cell in cells)
    # Under another title, it takes more than a column of dashes or of NULL.
    return all(map(end_named, cells)) and any(
        cell.lower() not in ("-", "null", "o") for cell in cells
    )


def _side(column: Column) -> int | None:
    role = role_of(column.title)
    return place_of(column.title) if role is None else role


def _in_order(edges: Arcs, pair: list[Column]) -> list[Column]:
    """The column of the tail's mark, then that of the head's."""
    sides = [role_of(column.title) for column in pair]
    numbered = edges.table.header and place_of(edges.table.header[edges.ends[0]]) == 0
    if sides not in ([0, 1], [1, 0]) and (numbered or edges.ends[0] < edges.ends[1]):
        sides = [place_of(column.title) for column in pair] if edges.table.header else [0, 1]
        if sides == [None, None]:
            edges.table.warner.warn(
                f"{pair[0].name} was read as the mark at the first node of each row"
            )
            return pair
    if sides not in ([0, 1], [1, 0]):
        raise InputError(
            f"cannot tell which end of an edge {pair[0].name} marks, and which {pair[1].name}; "
            "call them from_mark and to_mark"
        )
    return pair[::-1] if sides[0] else pair


def _convention(near: Column, far: Column, numbers: set[float | None], options: Options) -> str:
    """The convention of two columns of numbered ends, or an error that asks for it."""
    if options.convention in TWO_SIDED:
        return options.convention
    # Of the two conventions, only this one has a -1.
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
