"""The columns of an arc table that are not read: none may bear on an edge in silence."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import NamedTuple

from equidag._base.advice import Advice, Message
from equidag._base.errors import warn
from equidag._base.lazy import lazy
from equidag._base.wording import brief
from equidag._io.shared import vocabulary
from equidag._io.shared.common import error_at
from equidag._io.shared.marks import DASHES
from equidag._io.shared.options import Options, written_ends
from equidag._io.shared.vocabulary import Topic, topic_of, words_of
from equidag._io.tables.headers import folded, handle_of
from equidag._io.tables.listing import Column, Listing, number_of

#: Under these titles, a 0 says that the pair is no arc. pandas' stack calls its column 0.
CELL_TITLES = ("weight", "value", "edge", "freq", "0")
_PRESENCE = {"edge", "arc", "link", "adj", "adjacent", "adjacency", "connected", "present"}
_PRESENCE |= {"presence", "exists", "exist", "is", "has"}
_SCORES = {"weight", "coef", "coeff", "coefficient", "beta", "effect", "strength", "estimate"}
_SCORES |= {"prob", "probability", "freq", "frequency", "count", "score", "confidence"}
_LAGS = {"lag", "tau", "delay"}
_SIGNS = {"sign", "effect", "polarity"}
_P_VALUES = {"p", "pval", "pvalue", "padj", "q", "qval", "qvalue", "fdr"}

_KEEP = "keep the rows that are arcs with "
_ALL_PAIRS = f"the table lists every pair of nodes, so {_KEEP}"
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


def check(edges: Listing, columns: list[Column], marked: bool, options: Options) -> None:
    """Refuse, or warn once. If another column has `marked` the edges, less is in doubt."""
    _refuse_scores(edges, columns)
    pairs, notes = _Pairs(edges), list[str]()
    for column in columns:
        numbers = {cell: number_of(cell) for cell in column.filled()}
        doubt = None if options.ends else _of_nodes(column, pairs)
        if doubt is None and None not in numbers.values():
            doubt = _of_numbers(column, numbers, pairs)
        elif doubt is None:
            doubt = _of_zero(column, numbers, pairs) or _of_words(column, pairs, marked)
        if doubt is None:
            continue
        line, cell = edges.line_of(column, doubt.cell), brief(doubt.cell)
        if doubt.grave:
            problem = f"{cell} in {column.name} is not understood"
            if folded(column.title) in CELL_TITLES and numbers.get(doubt.cell) == 0:
                title = column.name if column.title == "0" else f"the {folded(column.title)}"
                problem = f"{title} is 0"
            raise error_at(line, f"{problem}; ", doubt.remedy)
        unread = f"{column.name} ({cell} in line {line}) may bear on the edges, but was not read; "
        notes += [". The " * bool(notes), Message(unread, doubt.remedy)]
    if notes:
        more = f"{len(notes) // 2} columns are in doubt. The " if len(notes) > 10 else ""
        warn(more, *notes[:10])
    if columns and options.kind is None and len(pairs.distinct) < len(pairs.listed):
        _warn_of_repeats(columns, pairs)


def _refuse_scores(edges: Listing, columns: list[Column]) -> None:
    """bnlearn lists every pair with a score, whether or not it is an arc."""
    unsaid = {folded(column.title): column for column in columns}
    if {"strength", "direction"} <= set(map(folded, edges.header)) and "strength" in unsaid:
        conditions = [("strength", ">0.5"), ("direction", ">=0.5")]
        advised = (edges.where(unsaid[t], text).values for t, text in conditions if t in unsaid)
        raise error_at(
            None,
            "the columns strength and direction score candidate arcs, as bnlearn's boot.strength "
            "does; choose a network from them, as with ",
            Advice("where", (sum(advised, ()),)),
        )


def _warn_of_repeats(columns: list[Column], pairs: _Pairs) -> None:
    """Name the column that tells the repeats apart best, and of such the one with fewest values."""

    def fit(column: Column) -> tuple[int, int]:
        return len(set(zip(pairs.listed, column.cells, strict=True))), -len(column.distinct())

    column = max(columns, key=fit, default=None)
    if column is None or fit(column)[0] == len(pairs.distinct):
        return
    first: dict[tuple[Hashable, Hashable], str] = {}
    rows = zip(pairs.edges.body.lines, pairs.listed, column.cells, strict=True)
    line = next(line for line, pair, cell in rows if first.setdefault(pair, cell) != cell)
    warn(
        f"line {line} repeats an arc with another value in {column.name}, so the table may hold "
        "several graphs, and they were merged. To pool them use ",
        Advice("by", (handle_of(column.place, pairs.edges.header),)),
        "; to choose one, ",
        pairs.edges.where(column, f"={(column.filled() or [''])[0]}"),
    )


def _of_nodes(column: Column, pairs: _Pairs) -> _Doubt | None:
    """A second table beside the first, or a column that names the cause among the two ends."""
    edges = pairs.edges
    if column.title and column.title in (edges.header[end] for end in edges.ends):
        numbers = written_ends(*(str(end + 1) for end in edges.ends))
        remedy = "keep all arcs in one pair of columns, or choose a pair by number, as in "
        return _Doubt(column.cells[0], Message(remedy, Advice("ends", (numbers,))))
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


def _of_zero(column: Column, numbers: dict[str, float | None], pairs: _Pairs) -> _Doubt | None:
    """A 0 that says outright that its pair is no arc."""
    zero = next((cell for cell, number in numbers.items() if number == 0), None)
    words = set(words_of(column.title))
    is_flag = set(numbers.values()) <= {0, 1} and words and words <= _PRESENCE
    if zero is None or not (is_flag or folded(column.title) in CELL_TITLES):
        return None
    return _Doubt(zero, Message(_KEEP, pairs.edges.where(column, f"!={zero}")), grave=True)


def _of_numbers(column: Column, numbers: dict[str, float | None], pairs: _Pairs) -> _Doubt | None:
    if not numbers or (doubt := _of_zero(column, numbers, pairs)):
        return doubt if numbers else None
    words, topic = set(words_of(column.title)), topic_of(column.title)
    values, where = set(numbers.values()), partial(pairs.edges.where, column)
    zero = next((cell for cell, number in numbers.items() if number == 0), None)
    other = next((cell for cell, number in numbers.items() if number != 0), None)
    unusual = next((cell for cell, number in numbers.items() if number != 1), None)
    if words & _LAGS:
        remedy = "if it has the whole steps by which the tail comes first, call it lag"
        return _Doubt(other, remedy) if other else None
    if topic is Topic.DIRECTION and not words & _SIGNS:
        if "strength" in map(folded, pairs.edges.header):
            return _Doubt(column.cells[0], Message("keep the likelier arcs with ", where(">=0.5")))
        is_off = other is None and words & {"reversed", "flipped", "bidirectional", "symmetric"}
        return None if is_off else _Doubt(unusual or column.cells[0], _NO_MARK)
    if values <= {0, 1} and other and (zero or "" in column.cells):
        remedy = Message(f"if it tells which pairs are arcs, {_KEEP}", where(f"={other}"))
        return _Doubt(zero or "", remedy, grave=bool(zero) and pairs.are_all)
    if topic is Topic.KIND and unusual and values <= set(range(-1, 11)):
        counts_rows = len(numbers) == len(column.cells) and folded(column.title) in _PRESENCE
        return None if counts_rows else _Doubt(unusual, _NO_MARK)
    if zero and (not words or words & _SCORES):
        return _Doubt(zero, Message(f"if 0 means no arc, {_KEEP}", where("!=0")))
    if len(values) > 1 and pairs.are_all:
        sizes = sorted(abs(value or 0) for value in values)
        middle = sizes[(len(sizes) - 1) // 2]
        bound = where("<0.05" if words & _P_VALUES else f">{middle}")
        if any((value or 0) < 0 for value in values):
            bound = Advice("threshold", (middle,))
        return _Doubt(next(iter(numbers)), Message(f"{_ALL_PAIRS}a bound such as ", bound))
    return None


def _of_words(column: Column, pairs: _Pairs, marked: bool) -> _Doubt | None:
    topic, cells = topic_of(column.title), column.distinct()
    if topic is Topic.OTHER and not column.title and len(cells) <= 10:
        topic = Topic.KIND  # without a title, a column of a few words may be anything

    def unknown_mark(cell: str, grave: bool = False) -> _Doubt:
        if len(cells) == 1:
            remedy = Message(f"{_NO_MARK}. If all are plain arcs, say so with ", where(f"={cell}"))
        else:
            remedy = Message(f"{_NO_MARK}. If such rows are no edges, use ", where(f"!={cell}"))
        return _Doubt(cell, remedy, grave)

    where = partial(pairs.edges.where, column)
    for cell in cells:
        unsettled = topic is not Topic.OTHER and len(cells) > 1 and vocabulary.is_unsettled(cell)
        if unsettled or vocabulary.denies_arc(cell, topic):
            # Listed both ways, such an edge is read as undirected, which may be right.
            return unknown_mark(cell, not (marked or pairs.go_both_ways(column, cell)))
    if hint := next((cell for cell in cells if vocabulary.may_deny_arc(cell, topic)), None):
        return unknown_mark(hint)
    if marked and topic is not Topic.DIRECTION:
        return None
    if topic is Topic.OTHER:
        if _LAGS.intersection(words_of(column.title)):
            return _Doubt(cells[0], "write each lag as a whole number, in a column called lag")
        # Words such as dependent and independent may pick the arcs from a list of all pairs.
        if len(cells) == 2 and pairs.are_all:
            return _Doubt(cells[0], Message(_ALL_PAIRS, where(*(f"={cell}" for cell in cells))))
        return None
    unknown = [cell for cell in cells if not vocabulary.is_harmless(cell)]
    if unknown and (topic is Topic.DIRECTION or len(cells) > 1):
        return unknown_mark(unknown[0])
    if set(cells) <= set(DASHES) or (topic is Topic.DIRECTION and "" in cells):
        return unknown_mark(min(cells))
    return None
