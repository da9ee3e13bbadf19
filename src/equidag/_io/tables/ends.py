"""Which columns of a table hold the two ends of its arcs."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from itertools import chain, combinations
from typing import Any, NamedTuple

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError
from equidag._base.interrupts import polled
from equidag._base.names import NameIndex, folded
from equidag._base.wording import brief, counted
from equidag._io.shared.builder import INTEGER
from equidag._io.shared.marks import (
    ARC,
    CORNERS,
    DASHES,
    NO_EDGE,
    SPELLINGS,
    end_columns,
    end_named,
    likely_end_columns,
    mark_in_words,
    mark_named,
    titles_of_arcs,
    words_of,
)
from equidag._io.shared.options import Options, conditions_in, error_at, written_ends
from equidag._io.tables.locating import MOST_NOTES, Header, Use, header_in, is_title
from equidag._io.tables.table import (
    LINE,
    OUTER_ROWS,
    QUOTED,
    Column,
    Table,
    number_in,
    numbered,
    table_of_rows,
    titled,
)

Ends = tuple[int, int]
#: A table, with its header if it has one, and the columns of its tails and heads.
_Found = tuple[Table, Ends]

_MARKS = {*SPELLINGS, NO_EDGE} - {*DASHES}
# Tetrad's notes on an edge.
_PROPERTIES = ("dd", "nl", "pd", "pl")


class Arcs(NamedTuple):
    """The rows of a table that join two nodes."""

    table: Table
    ends: Ends
    tails: list[Any]
    heads: list[Any]
    #: All that the table names, in its order, with or without an edge.
    nodes: list[Any]
    #: The columns that the user has spoken of, which are not checked.
    said: frozenset[int] = frozenset()
    #: The mark of an edge that no column marks.
    plain: str = ARC

    @property
    def pairs(self) -> list[tuple[Any, Any]]:
        return list(zip(self.tails, self.heads, strict=True))

    @property
    def lines(self) -> list[int]:
        return list(self.table.rows[:, LINE].tolist())

    def only(self, rows: list[int]) -> Arcs:
        """The nodes of the other rows stay."""
        tails, heads = ([*map(side.__getitem__, rows)] for side in (self.tails, self.heads))
        return self._replace(table=self.table.only(rows), tails=tails, heads=heads)

    def renamed(self, labels: dict[Any, Any], first: Sequence[Any] = ()) -> Arcs:
        """With other labels for some nodes, and with these nodes `first`."""
        tails, heads, nodes = ([labels.get(n, n) for n in side] for side in self[2:5])
        return self._replace(tails=tails, heads=heads, nodes=[*dict.fromkeys([*first, *nodes])])

    def column(self, place: int) -> Column:
        """That of an end has the text of its labels."""
        column = self.table.column(place)
        if place in self.ends:
            column.cells = [*map(str, self.tails if place == self.ends[0] else self.heads)]
        return column

    def other_columns(self) -> list[Column]:
        """All but the ends, the empty ones and the numbers of rows."""
        columns = self.table.columns() if self.tails else []
        return [
            column
            for column in columns
            if column.place not in self.ends
            and (column.title or self.table.cells[:, column.place].any())
            and not (column.place < min(self.ends) and numbers_rows(column))
        ]


def numbers_rows(column: Column) -> bool:
    cells = [*filter(None, column.cells)]
    is_counting = folded(column.title) in CORNERS and all(map(str.isdigit, cells))
    return is_counting and len({*cells}) == len(cells)


def arcs_at(table: Table, ends: Ends, has_lone_nodes: bool = True) -> Arcs:
    """The arcs in these two columns.

    A row with an empty head is a node without edges, unless it has a mark.
    """
    tails, heads = map(table.labels, ends)
    if table.delimiter == " ":  # R prints a missing word so
        heads = ["" if head == "<NA>" else head for head in heads]
    if "" in heads and table.read_labels is None and all(map(INTEGER.fullmatch, tails)):
        # pandas writes integers as 1.0 in a column with a missing value.
        whole = [head.removesuffix(".0") for head in heads]
        heads = whole if all(INTEGER.fullmatch(head or "0") for head in whole) else heads
    nodes = dict.fromkeys(polled(chain.from_iterable(zip(tails, heads, strict=True))))
    arcs = Arcs(table, ends, tails, heads, [node for node in nodes if node != ""])
    if "" not in nodes or not has_lone_nodes:
        return arcs
    return arcs.only(
        [
            row
            for row, (tail, head) in enumerate(arcs.pairs)
            if head != ""
            or tail == ""
            or any(map(mark_named, table.row(row)[ends[0] + 1 : ends[1]]))
        ]
    )


def use_as_arcs(
    options: Options,
    nodes: NameIndex | None = None,
    usual: Callable[[Sequence[str]], float] = titles_of_arcs,
) -> Use:
    """How to know the header of a table of arcs.

    It is surely the first row with the titles that the user has named.
    """

    def titles(row: Sequence[str]) -> float:
        stated = _stated_titles(options, len(row))
        # Usual titles count for less then, so that the search goes on.
        return (
            2
            if stated and all(titled(row, name) for name in stated)
            else usual(row) / (1 + bool(stated))
        )

    return Use(titles, nodes)


def _stated_titles(options: Options, width: int) -> list[str]:
    """Numbers alone do not ask for a header."""
    conditions = (conditions_in(text)[0].column for text in options.where if options.ends)
    own, further = (
        [name for name in names if numbered(name, width) is None]
        for names in (options.ends or (), conditions)
    )
    return own or further[:1]


def arcs_in(table: Table, use: Use, options: Options) -> Arcs:
    """The arcs of a located table: in the columns that the user, the header or the cells show."""
    header, first = header_in(table, use), table.row(0)
    if table.has_row_names and not options.ends:
        _refuse_missing_title(table.with_header())
    if options.ends:
        found = _as_stated(table, header, options)
    elif (ends := end_columns(first)) and use.titles(first):
        if header is not Header.SURE and (node := _namesake(table.with_header(), ends)):
            words = brief([first[end] for end in ends])
            problem = f"{words} may be a header or an arc, since {brief(node)} is a node too; "
            raise error_at(table.line(0), problem, _header_or_arc(table, ends))
        found = table.with_header(), ends
    else:
        _refuse_later_header(table, use)
        found = (
            _with_likely_header(table, header, use)
            or with_whole_edges(table)
            or _with_unknown_header(table, header, use)
        )
    return arcs_at(*found, has_lone_nodes=options.kind != "beliefs")


def stated_ends(table: Table, names: tuple[str, str]) -> Ends:
    tail, head = map(table.place_of, names)
    if tail == head:
        raise InputError(Message(Advice("ends"), " must name two different columns"))
    return tail, head


def _as_stated(table: Table, header: Header, options: Options) -> _Found:
    first, body = table.row(0), table.with_header()
    ends = end_columns(first) or likely_end_columns(first)
    titles = _stated_titles(options, table.width + table.margin)
    is_usual = bool(ends and not _namesake(body, ends))
    has_header = header is Header.SURE or is_usual or not all(map(str.isdigit, titles))
    if not (has_header or any(first[1:])):
        table.warner.warn(f"line {table.line(0)} was read as a node; delete it if it is a title")
    table = table.with_header(has_header)
    return table, stated_ends(table, options.ends or ("", ""))


def _names_in(table: Table, ends: Ends) -> set[str]:
    return {*table.column(ends[0]).cells, *table.column(ends[1]).cells} - {""}


def _namesake(table: Table, ends: Ends) -> str | None:
    """source,target above target,x is as likely an arc, and so is V1,V2 above V3,V4."""
    # A last digit of the title stands for any number.
    stems = (re.sub(r"\d$", r"\\d+", re.escape(table.header[end])) for end in ends)
    names = "\n".join(["", *table.column(ends[0]).cells, *table.column(ends[1]).cells, ""])
    return min(re.findall("\n(" + "|".join(stems) + ")(?=\n)", names), default=None)


def _refuse_later_header(table: Table, use: Use) -> None:
    """Further down, V1,V2 is an arc, but cause,effect may be a header below a stray row."""
    if use.nodes is not None or use.titles(table.row(0)):
        return
    for row in range(1, min(table.height, MOST_NOTES)):
        if (ends := end_columns(cells := table.row(row))) and not cells[ends[0]][-1].isdigit():
            words = brief([cells[end] for end in ends])
            problem = f"{words} looks like a header, but the row above it like an arc; "
            advice = _header_or_arc(table.only(slice(row, None)), ends)
            raise error_at(table.line(row), problem, advice)


def _refuse_missing_title(table: Table) -> None:
    """The cell that the header lacks may as well be its last, as in from,to above a,b,0.5."""
    rows, second = table.column(0).cells, table.column(1).filled
    is_split = table.delimiter == "," and table.width > 3 and table.row(0)[-1].isdigit()  # 0,5
    counts = rows == [*map(str, range(1, table.height + 1))] and not is_split
    is_unlike = all(map(str.isdigit, rows)) and any(map(is_title, second))
    if not (counts or is_unlike or table.rows[0, QUOTED]):
        found = f"the row has {table.width}: {brief(table.row(0))}"
        raise error_at(table.line(0), f"expected {counted(table.width - 1, 'cell')}, but {found}")


def _with_likely_header(table: Table, header: Header, use: Use) -> _Found | None:
    """The table under a header such as u,v or Node A,Node B; None if that is more like an arc."""
    first, body = table.row(0), table.with_header()
    ends = likely_end_columns(first)
    if ends is None or not body.height:
        return None
    # Titles over the further columns, or none over the numbers of rows, make a header.
    if not first[0] or any(is_title(c) for at, c in enumerate(first) if at not in ends):
        return body, ends
    if use.nodes is not None:
        return None if header is Header.NO else (body, ends)
    # node_a,node_b above node_c,node_d is an arc, and so is i,j above k,l.
    words, names = [first[end] for end in ends], _names_in(body, ends)
    stem = words_of(words[0])[:-1]
    is_of_a_family = stem and any(words_of(name)[:-1] == stem for name in names)
    if is_of_a_family or (words == ["i", "j"] and not all(map(INTEGER.fullmatch, names))):
        return None
    if node := min(names.intersection(words), default=None):
        said = f"line {table.line(0)}, {brief(first)}, was read as an arc, since {brief(node)}"
        table.warner.warn(f"{said} is a node; ", _header_or_arc(table, ends))
        return None
    return body, ends


def _with_unknown_header(table: Table, header: Header, use: Use) -> _Found:
    """The last resort: the ends are beside a column of marks, or else the first two columns."""
    first, line = table.row(0), table.line(0)
    if table.width < 2:
        raise error_at(
            line, f"{brief(first[0])} is no edge (a -> b, a -- b or a,b) and begins no known format"
        )
    # Beside the graph's nodes, two columns are tail and head under any titles, as in bnlearn.
    skipped = int(header is Header.SURE and not first[0])
    if use.nodes is not None and table.width == skipped + 2 and all(first[skipped:]):
        return table.with_header(header is not Header.NO), (skipped, skipped + 1)
    if not first[0]:
        raise error_at(line, f"{brief(first)} is no arc and no known header; ", choose_ends(table))
    if marked := _around_marks(table):
        return marked
    # Further cells of a row without a header can only be weights, or networkx's attributes.
    if any(cell and number_in(cell) is None and not cell.startswith("{") for cell in first[2:3]):
        raise error_at(line, f"cannot tell which of {brief(first)} to read; ", choose_ends(table))
    names = _names_in(table.with_header(), (0, 1))
    are_numbers = [bool(INTEGER.fullmatch(cell)) for cell in first[:2]]
    # A first row of which neither name comes again may be a header.
    if use.nodes is None and names and names.isdisjoint(first[:2]):
        all_numbered = all(map(INTEGER.fullmatch, names))
        if all_numbered and not any(are_numbers):
            _warn_of_header(table, 0)
            return table.with_header(), (0, 1)
        if not (all_numbered and all(are_numbers)):
            table.warner.warn(
                f"line {line}, {brief(first)}, was read as part of the graph; "
                "delete it if it is a title, and ",
                _header_or_arc(table, (0, 1)),
            )
    return table, (0, 1)


def _around_marks(table: Table) -> _Found | None:
    """The ends on both sides of a column of marks, or before it; None without such a column."""
    first, last = table.row(0), table.row(-1)
    # The last row is surely no header. Here it has a word for each end, as in a,b,TAIL,ARROW.
    if len(last) == 4 and all(end_named(cell) and len(cell) > 1 for cell in last[2:]):
        return table.with_header(end_named(first[2]) is None), (0, 1)
    # A dash in the last column may stand for an empty cell, or for a sign.
    places = (at for at in range(1, len(last)) if at + 1 < len(last) or last[at] not in DASHES)
    middle = next((at for at in places if mark_in_words(last[at])), None)
    if middle is None or len(last) < 3:
        return None
    body = table.with_header(mark_in_words(first[middle]) is None)
    between, before = (middle - 1, middle + 1), (middle - 2, middle - 1)
    if middle + 1 == len(last):
        ends = before
    elif middle == 1 or (body.header and folded(first[middle - 2]) in CORNERS[:3]):
        ends = between
    else:
        return body, _likelier(body, between, before)
    if body.header and last[middle] not in SPELLINGS:
        _warn_of_header(table, ends[0])
    return body, ends


def _warn_of_header(table: Table, tail: int) -> None:
    said = f"line {table.line(0)} was read as a header, with arcs from {brief(table.row(0)[tail])}"
    table.warner.warn(f"{said}; ", choose_ends(table, has_header=True))


def _likelier(table: Table, between: Ends, before: Ends) -> Ends:
    """Of the ends around a column of marks and those before it, the two that are more alike."""

    def likeness(ends: Ends) -> tuple[bool, bool]:
        """Whether two columns hold the same kind of cell, and whether they share any."""
        sides = [{*table.column(end).cells} - {""} for end in ends]
        kinds = {(all(map(INTEGER.fullmatch, c)), None in map(number_in, c)) for c in sides}
        return len(kinds) == 1, not sides[0].isdisjoint(sides[1])

    ends = max(between, before, key=likeness)
    # Names that recur in both columns are a hint only: a note or a count may be a name too.
    if likeness(between)[0] == likeness(before)[0]:
        tail, head = (table.column(end).number for end in ends)
        table.warner.warn(
            f"the ends of each edge were taken from columns {tail} and {head}; "
            "to settle it, choose ",
            advice_on_ends(table, between, before),
        )
    return ends


def advice_on_ends(table: Table, *choices: Ends) -> Advice:
    handles = ([table.column(end).handle for end in ends] for ends in choices)
    return Advice("ends", tuple(written_ends(*pair) for pair in handles))


def _header_or_arc(table: Table, ends: Ends) -> Message:
    return Message(
        "if it is an arc, say so with ",
        advice_on_ends(table, ends),
        "; if a header, with ",
        advice_on_ends(table.with_header(), ends),
    )


def choose_ends(table: Table, has_header: bool = False) -> Message:
    """The end of a message: the option for the two columns that are likeliest to hold nodes."""
    first = table.row(0)
    body = table.only(slice(min(1, table.height - 1), 2 * OUTER_ROWS))
    cells = [{*column.cells} - {""} for column in body.columns(50)]
    if len(cells) < 2:
        return Message("a table of arcs needs a column of tails and one of heads")
    is_text = [any(map(is_title, column)) for column in cells]
    is_whole = [all(map(INTEGER.fullmatch, column)) for column in cells]

    def likeness(pair: Ends) -> tuple[object, ...]:
        a, b = pair
        may_name = all(cells[at] and (is_text[at] or is_whole[at]) for at in pair)
        is_corner = any(folded(first[at]) in CORNERS[:3] for at in pair)
        shared = len(cells[a] & cells[b])
        return may_name, not is_corner, is_text[a] == is_text[b], is_text[a] and shared, is_text[a]

    tail, head = ends = max(combinations(range(len(cells)), 2), key=likeness)
    recurs = any(first[end] in cells[other] for end in ends for other in ends)
    is_sure = has_header or header_in(table, Use(titles_of_arcs)) is Header.SURE
    table = table.with_header(is_sure or (not recurs and all(map(is_title, first))))
    return Message(
        "name the columns of the tails and of the heads, in that order: ",
        advice_on_ends(table, ends, (head, tail)),
    )


def split_edge(cell: str) -> tuple[str, str, str] | None:
    """The tail, mark and head of `a --> b`, `1. a --> b dd nl` or `a->b`."""
    words = cell.split(" ")
    # Tetrad numbers its edges.
    if len(words) > 3 and re.fullmatch(r"[0-9]+\.", words[0]):
        del words[0]
    # Bootstrap shares, which have marks of their own, come in brackets.
    stop = next((i for i, word in enumerate(words) if i > 2 and word[:1] == "["), len(words))
    places = [index for index, word in enumerate(words[:stop]) if word in _MARKS]
    if len(places) == 1 and 0 < places[0] < stop - 1:
        middle = places[0]
        while stop > middle + 2 and words[stop - 1] in ("", *_PROPERTIES):
            stop -= 1
        tail, head = " ".join(words[:middle]).strip(), " ".join(words[middle + 1 : stop]).strip()
        return tail, words[middle].replace(NO_EDGE, "no edge"), head
    # Without blanks only a real arrow, or three dashes, can be told from a part of a name.
    parts = re.split(r"(<-{1,2}>|-{1,2}>|<--?|---|[→←↔])", cell)
    is_joined = len(words) == 1 and len(parts) == 3 and all(parts)
    return (parts[0], parts[1], parts[2]) if is_joined else None


def with_whole_edges(table: Table) -> _Found | None:
    """The table with its column of edges such as `a --> b` split in three, if it has one."""
    first, last = table.row(0), table.row(-1)
    places = [place for place, cell in enumerate(last) if split_edge(cell)]
    if len(places) != 1:
        return None
    at, body = places[0], table.with_header(table.height > 1 and not any(map(split_edge, first)))
    edges = [*map(split_edge, (column := body.column(at)).cells)]
    # Beside a name, `a -> b` may be a name too.
    if len(last) == 2 and is_title(last[1 - at]) and (None in edges or not body.header):
        return None
    if None in edges:
        cell = column.cells[edges.index(None)]
        raise error_at(column.line_of(cell), f"{brief(cell)} is no edge, such as a --> b")
    rows = zip(map(body.row, range(body.height)), edges, strict=True)
    split = table_of_rows(
        ((*r[:at], *(edge or ()), *r[at + 1 :]) for r, edge in rows), table.warner, typed=True
    )
    header = [*first[:at], "from", "mark", "to", *first[at + 1 :]] if body.header else []
    split.rows[:, LINE] = body.rows[:, LINE]
    return split._replace(delimiter=body.delimiter, decimal=body.decimal, header=header), (
        at,
        at + 2,
    )
