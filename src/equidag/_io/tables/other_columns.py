"""The columns of an arc table that are not read: none may bear on an edge in silence."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from equidag._base.errors import warn
from equidag._base.lazy import lazy
from equidag._base.wording import brief
from equidag._io.shared import vocabulary
from equidag._io.shared.common import error_at
from equidag._io.shared.marks import DASHES
from equidag._io.shared.vocabulary import Topic, flag_in, topic_of, words_of
from equidag._io.tables.grid import number_in
from equidag._io.tables.headers import folded
from equidag._io.tables.listing import MISSING, Column, Listing

#: Under these titles, a 0 says that the pair is no arc. pandas' stack calls its column 0.
CELL_TITLES = ("weight", "value", "edge", "freq", "0")
_PRESENCE = {"edge", "arc", "link", "adj", "adjacent", "adjacency", "connected", "present"}
_PRESENCE |= {"presence", "exists", "exist", "is", "has"}
_SCORES = {"weight", "coef", "coeff", "coefficient", "beta", "effect", "strength", "estimate"}
_SCORES |= {"prob", "probability", "freq", "frequency", "count", "score", "confidence"}
_LAGS = {"lag", "tau", "delay"}
_SIGNS = {"sign", "effect", "polarity"}

_NO_ARC = "delete the rows that are no arcs"
_NO_MARK = "write the marks of edges as ->, <-, -- or <->, and delete the column if it has none"


class _Doubt(NamedTuple):
    cell: str
    remedy: str
    #: Whether the rows cannot be the plain arcs that they would be read as.
    grave: bool = False


class _Pairs:
    def __init__(self, edges: Listing) -> None:
        self.edges = edges

    @lazy
    def listed(self) -> list[tuple[Hashable, Hashable]]:
        return self.edges.pairs()

    @lazy
    def distinct(self) -> set[tuple[Hashable, Hashable]]:
        return set(self.listed)

    @lazy
    def are_all(self) -> bool:
        """Whether every two nodes are listed. A triangle is too common to count."""
        size = len({end for pair in self.distinct for end in pair})
        joined = {frozenset(pair) for pair in self.distinct if pair[0] != pair[1]}
        return len(self.distinct) > 3 and 2 * len(joined) == size * (size - 1)

    def go_both_ways(self, column: Column, cell: str) -> bool:
        rows = zip(self.listed, column.cells, strict=True)
        return all(pair[::-1] in self.distinct for pair, other in rows if other == cell)


def refuse_scores(edges: Listing) -> None:
    """bnlearn lists every pair with a score, whether or not it is an arc."""
    if {"strength", "direction"} <= set(map(folded, edges.header)):
        raise error_at(
            None,
            "the columns strength and direction score candidate arcs; save the arcs of a network "
            "chosen from them (bnlearn's averaged.network) instead",
        )


def check(edges: Listing, columns: list[Column], marked: bool) -> None:
    """Refuse, or warn once. If another column has `marked` the edges, less is in doubt."""
    pairs, notes = _Pairs(edges), []
    for column in columns:
        cells = column.distinct()
        numbers = {cell: number_of(cell) for cell in cells if cell and cell not in MISSING}
        zero = next((cell for cell, number in numbers.items() if number == 0), None)
        if zero is not None and folded(column.title) in CELL_TITLES:
            title = column.name if column.title == "0" else f"the {folded(column.title)}"
            raise error_at(_line(edges, column, zero), f"{title} is 0; {_NO_ARC}")
        doubt = _of_nodes(column, pairs)
        if doubt is None and None not in numbers.values():
            doubt = _of_numbers(column, numbers, pairs)
        elif doubt is None:
            doubt = _of_words(column, cells, pairs, marked)
        if doubt is None:
            continue
        line = _line(edges, column, doubt.cell)
        if doubt.grave:
            raise error_at(
                line, f"{brief(doubt.cell)} in {column.name} is not understood; {doubt.remedy}"
            )
        notes.append(
            f"{column.name} ({brief(doubt.cell)} in line {line}) may bear on the edges, but was "
            f"not read; {doubt.remedy}"
        )
    if notes:
        more = f". Nor were {len(notes) - 5} more columns" if len(notes) > 5 else ""
        warn(". The ".join(notes[:5]) + more)


def number_of(cell: str) -> float | None:
    number = number_in(cell.replace(",", "."))
    if number is None and (flag := flag_in(cell)) is not None:
        return float(flag)
    return number


def _line(edges: Listing, column: Column, cell: str) -> int:
    return edges.body.lines[column.cells.index(cell)]


def _of_nodes(column: Column, pairs: _Pairs) -> _Doubt | None:
    """A second table beside the first, or a column that names the cause among the two ends."""
    edges = pairs.edges
    if column.title and column.title in (edges.header[end] for end in edges.ends):
        return _Doubt(column.cells[0], "keep all arcs in one pair of columns")
    picked = {}
    for cell, row in zip(column.cells, edges.body.rows, strict=True):
        ends = [str(row[end]) for end in edges.ends]
        if cell in ends:
            picked[ends.index(cell)] = cell
        elif cell:
            return None
    role = vocabulary.role_of(column.title)
    if len(picked) == 2 or (role is not None and 1 - role in picked):
        if role is None and all(map(str.isdigit, picked.values())):
            return None  # small numbers coincide
        return _Doubt(picked[0 if 0 in picked else 1], "put each arc's tail first, under from")
    return None


def _of_numbers(column: Column, numbers: dict[str, float | None], pairs: _Pairs) -> _Doubt | None:
    if not numbers:
        return None
    words, topic = set(words_of(column.title)), topic_of(column.title)
    values = set(numbers.values())
    zero = next((cell for cell, number in numbers.items() if number == 0), None)
    other = next((cell for cell, number in numbers.items() if number != 0), None)
    unusual = next((cell for cell, number in numbers.items() if number != 1), None)
    if words & _LAGS:
        return _Doubt(other, "give each time step of a variable its own name") if other else None
    if topic is Topic.DIRECTION and not words & _SIGNS:
        is_off = other is None and words & {"reversed", "flipped", "bidirectional", "symmetric"}
        return None if is_off else _Doubt(unusual or column.cells[0], _NO_MARK)
    if values <= {0, 1}:
        if zero and words and words <= _PRESENCE:
            return _Doubt(zero, _NO_ARC, grave=True)
        if zero and other:
            return _Doubt(zero, f"if it tells which pairs are arcs, {_NO_ARC}", pairs.are_all)
        if other and "" in column.cells:
            return _Doubt("", f"if it tells which pairs are arcs, {_NO_ARC}")
    if topic is Topic.KIND and unusual and values <= set(range(-1, 11)):
        counts_rows = len(numbers) == len(column.cells) and folded(column.title) in _PRESENCE
        return None if counts_rows else _Doubt(unusual, _NO_MARK)
    if zero and (not words or words & _SCORES):
        return _Doubt(zero, f"if 0 means no arc, {_NO_ARC}")
    if len(values) > 1 and pairs.are_all:
        return _Doubt(next(iter(numbers)), f"the table lists every pair of nodes, so {_NO_ARC}")
    return None


def _of_words(column: Column, cells: list[str], pairs: _Pairs, marked: bool) -> _Doubt | None:
    topic = topic_of(column.title)
    if topic is Topic.OTHER and not column.title and len(cells) <= 10:
        topic = Topic.KIND  # without a title, a column of a few words may be anything
    for cell in cells:
        unsettled = topic is not Topic.OTHER and len(cells) > 1 and vocabulary.is_unsettled(cell)
        if unsettled or vocabulary.denies_arc(cell, topic):
            # Listed both ways, such an edge is read as undirected, which may be right.
            return _Doubt(cell, _NO_MARK, not (marked or pairs.go_both_ways(column, cell)))
    if hint := next((cell for cell in cells if vocabulary.may_deny_arc(cell, topic)), None):
        return _Doubt(hint, _NO_MARK)
    if marked and topic is not Topic.DIRECTION:
        return None
    if topic is Topic.OTHER:
        return _of_listing(cells, pairs)
    unknown = [cell for cell in cells if not vocabulary.is_harmless(cell)]
    if unknown and (topic is Topic.DIRECTION or len(cells) > 1):
        return _Doubt(unknown[0], _NO_MARK)
    if set(cells) <= set(DASHES) or (topic is Topic.DIRECTION and "" in cells):
        return _Doubt(min(cells), _NO_MARK)
    return None


def _of_listing(cells: list[str], pairs: _Pairs) -> _Doubt | None:
    """Words such as dependent and independent may pick the arcs from a list of all pairs."""
    if len(cells) == 2 and pairs.are_all:
        return _Doubt(cells[0], f"the table lists every pair of nodes, so {_NO_ARC}")
    return None
