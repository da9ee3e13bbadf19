"""The columns beside the ends of arcs: the rows that they choose, and whether they bear on an edge.

A condition is never run as code, and no column may bear on an edge in silence.

So a column is refused if it shows that the table lists pairs that are no arcs. It draws a warning
if it has arrows or words of direction, picks one of the two ends, gives a delay that is no lag or a
coefficient of 0, or scores every pair. One that `where` names is not checked, unless the condition
only rules out one word.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError
from equidag._base.lazy import lazy
from equidag._base.names import folded
from equidag._base.wording import brief, counted, quoted
from equidag._io.shared.marks import (
    DASHES,
    Topic,
    denies_arc,
    flag_in,
    is_absent,
    is_harmless,
    is_unsettled,
    may_deny_arc,
    role_of,
    topic_of,
    words_of,
)
from equidag._io.shared.options import (
    SIGN,
    Condition,
    Options,
    conditions_in,
    error_at,
    written_ends,
)
from equidag._io.tables.conventions import warn_of_diagonal
from equidag._io.tables.ends import Arcs
from equidag._io.tables.table import Column, Floats, number_in, numbered, titled

Mask = NDArray[np.bool_]

_ORDERS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_LAG_TITLES = ("lag", "lags", "tau", "time lag", "timelag", "time lag of i")


def is_lag_title(title: str) -> bool:
    return " ".join(words_of(title)) in _LAG_TITLES


def is_lag(column: Column) -> bool:
    """Kendall's tau is no whole number."""
    numbers = map(number_in, column.filled) if is_lag_title(column.title) else [None]
    return all(number is not None and number.is_integer() for number in numbers)


def chosen(arcs: Arcs, options: Options) -> Arcs:
    """The rows that meet `where` and `threshold`. The nodes of the others stay."""
    if not options.where and options.threshold is None:
        return arcs
    passing, said = passing_rows(arcs, options.where)
    kept = np.logical_and.reduce([np.ones(len(arcs.tails), bool), *passing.values()])
    if options.threshold is not None:
        if column := _weights(arcs, {*passing, *arcs.said}, options):
            kept &= np.abs(_sizes(arcs, column)) > options.threshold
            said.add(column.place)
        loops = kept & np.array([tail == head for tail, head in arcs.pairs], bool)
        # With a lag, a variable may well cause itself.
        if loops.any() and not any(map(is_lag, arcs.other_columns())):
            warn_of_diagonal(int(loops.sum()), options)
            kept &= ~loops
    if options.where:
        options.tell(where=list(options.where))
    if not kept.all():
        options.pass_over(f"{(~kept).sum():,} of {len(kept):,} rows")
        if not kept.any():
            options.warner.warn("no row of the table is chosen, so the graph has no edge")
    # A condition on the ends themselves is the way to leave a node out.
    stays: dict[Any, bool] = {}
    for end, side in zip(arcs.ends, (arcs.tails, arcs.heads), strict=True):
        for node, passes in zip(side, passing.get(end, [True] * len(side)), strict=True):
            stays[node] = passes or stays.get(node, False)
    nodes = [node for node in arcs.nodes if stays.get(node, True)]
    return arcs.only(np.flatnonzero(kept).tolist())._replace(nodes=nodes, said=arcs.said | said)


def passing_rows(arcs: Arcs, where: Sequence[str]) -> tuple[dict[int, Mask], set[int]]:
    """(the rows that pass in each column with a condition, the columns that are settled by it)"""
    table, passing, said = arcs.table, dict[int, Mask](), set()
    for text in where:
        readings = conditions_in(text)
        fitting = (
            reading
            for reading in readings
            if titled(table.header, reading.column)
            or numbered(reading.column, table.width, table.margin) is not None
        )
        condition = next(fitting, readings[0])
        place = table.place_of(condition.column)
        passing[place] = _meeting(arcs, arcs.column(place), condition) & passing.get(place, True)
        # Ruling out one value says nothing of the others.
        if condition.sign != "!=" or not condition.value or number_in(condition.value) == 0:
            said.add(place)
    return passing, said


def _meeting(arcs: Arcs, column: Column, condition: Condition) -> Mask:
    """Which rows meet a condition. An = that none meets is refused as a likely typing mistake."""
    _, sign, value = condition
    if sign in _ORDERS:
        if (bound := number_in(value)) is None or bound != bound:
            raise InputError(f"{brief(value)} is no number, so {sign} cannot compare with it")
        return np.asarray(_ORDERS[sign](_sizes(arcs, column), bound))
    # Cells are compared by what they mean, so that 1 finds 1.0 and true finds yes.
    cells, meaning = (
        column.distinct,
        flag_in if None not in map(flag_in, column.filled) else _exactly,
    )
    wanted = meaning(value)
    equal = {c for c in cells if c == value or (wanted is not None and meaning(c) == wanted)}
    if cells and not equal and (sign != "!=" or SIGN.search(value)):
        several = "; give each condition by itself" if SIGN.search(value) else ""
        raise InputError(
            f"no row has {brief(value)} in {column.name}, which holds {quoted(cells)}{several}"
        )
    odd = {cell for cell in cells if meaning(cell) is None}
    # Beside one value alone, an empty cell means "no".
    if sign != "!=" and wanted is not None and len(cells) - len(odd) > 1:
        _warn_of_missing(arcs, column, [cell in odd for cell in column.cells])
    return np.array([(cell in equal) != (sign == "!=") for cell in column.cells], bool)


def _exactly(cell: str) -> float | None:
    """So that long identifiers stay apart."""
    number = int(cell) if re.fullmatch("-?[0-9]{1,999}", cell) else number_in(cell)
    return number if number == number else None


def _sizes(arcs: Arcs, column: Column) -> Floats:
    """NaN for a row without a value, which so meets no condition on its size."""
    absent = np.isnan(column.numbers)
    words = {column.cells[row] for row in np.flatnonzero(absent).tolist()}
    if word := next((cell for cell in column.filled if cell in words), None):
        raise error_at(column.line_of(word), f"{brief(word)} in {column.name} is no number")
    _warn_of_missing(arcs, column, absent.tolist())
    return column.numbers


def _warn_of_missing(arcs: Arcs, column: Column, absent: list[bool]) -> None:
    """A node with itself has no p-value, and is no edge anyway."""
    rows = zip(arcs.tails, arcs.heads, absent, arcs.lines, strict=True)
    if lines := [line for tail, head, is_absent, line in rows if is_absent and tail != head]:
        arcs.table.warner.warn(
            f"left out {counted(len(lines), 'row')} without a number in {column.name}, "
            f"first in line {lines[0]}"
        )


def _weights(arcs: Arcs, settled: Collection[int], options: Options) -> Column | None:
    """The one column of numbers, if a threshold is stated for a table of arcs."""
    found = [
        column
        for column in arcs.other_columns()
        if column.filled and None not in map(number_in, column.filled) and not is_lag(column)
    ]
    found = [column for column in found if column.place not in settled] or found
    if len(found) > 1:
        conditions = (column.where(f">{options.threshold}").values for column in found[:4])
        raise InputError(
            Message(
                "several columns hold numbers; in place of ",
                Advice("threshold"),
                " name one, as in ",
                Advice("where", sum(conditions, ())),
            )
        )
    if found or not arcs.tails:
        options.tell(threshold=options.threshold)
    return found[0] if found else None


#: Under these titles, a 0 says that the pair is no arc. pandas' stack calls its column 0.
CELL_TITLES = ("weight", "value", "edge", "freq", "0")
_PRESENCE = {
    *("edge", "arc", "link", "adj", "adjacent", "adjacency", "connected"),
    *("present", "presence", "exists", "exist", "is", "has"),
}
_SCORES = {
    *("weight", "coef", "coeff", "coefficient", "beta", "effect", "strength"),
    *("estimate", "prob", "probability", "freq", "frequency", "count", "score"),
    *("confidence", "stability", "support", "share", "percent", "importance", "votes"),
    "times",
}
_LAGS = {"lag", "tau", "delay"}
_SIGNS = {"sign", "effect", "polarity"}
_P_VALUES = {"p", "pval", "pvalue", "padj", "q", "qval", "qvalue", "fdr"}
# Under these, a share of 0 speaks for the arc, or says nothing of it.
_NO_SCORES = {
    *_P_VALUES,
    *("no", "error", "se", "sd", "std", "lower", "upper", "low", "high", "x", "y"),
}

_KEEP = "keep the rows that are arcs with "
_ALL_PAIRS = f"the table lists every pair of nodes, so {_KEEP}"
_NO_MARK = "write the marks of edges as ->, <-, -- or <->, and delete the column if it has none"


def number_of(cell: str) -> float | None:
    """Here yes and no are 1 and 0 too."""
    number = number_in(cell)
    return float(flag) if number is None and (flag := flag_in(cell)) is not None else number


class _Objection(NamedTuple):
    """A cell that speaks against reading the rows as plain arcs, and what the user can do."""

    cell: str
    remedy: str
    #: Whether the rows cannot be the plain arcs that they would be read as.
    is_fatal: bool = False


class _ListedPairs:
    def __init__(self, edges: Arcs) -> None:
        self.edges, self.listed = edges, edges.pairs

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


def check(edges: Arcs, columns: list[Column], marked: bool, options: Options) -> None:
    """Refuse the unread columns that change what the rows mean, and warn once of those that may.

    If another column has `marked` the edges, less is in doubt.
    """
    if not columns:
        return
    _refuse_scores(edges, [] if options.kind == "beliefs" else columns)
    pairs, notes = _ListedPairs(edges), list[str]()
    for column in columns:
        numbers = {cell: number_of(cell) for cell in column.filled}
        objection = None if options.ends else _objection_to_nodes(column, pairs)
        if None in numbers.values():
            objection = (
                objection
                or _objection_to_zero(column, numbers)
                or _objection_to_words(column, pairs, marked)
            )
        # Beliefs are about all pairs, whatever their further scores.
        elif options.kind != "beliefs" or topic_of(column.title) is not Topic.OTHER:
            objection = objection or _objection_to_numbers(column, numbers, pairs)
        if objection is None:
            continue
        line, cell = column.line_of(objection.cell), brief(objection.cell)
        if objection.is_fatal:
            problem = f"{cell} in {column.name} is not understood"
            if folded(column.title) in CELL_TITLES and numbers.get(objection.cell) == 0:
                title = column.name if column.title == "0" else f"the {folded(column.title)}"
                problem = f"{title} is 0"
            raise error_at(line, f"{problem}; ", objection.remedy)
        unread = f"{column.name} ({cell} in line {line}) may bear on the edges, but was not read; "
        # Each column adds two parts, so five columns are named at most.
        notes += [". The " * bool(notes), Message(unread, objection.remedy)]
    if notes:
        more = f"{len(notes) // 2} columns are in doubt. The " if len(notes) > 10 else ""
        options.warner.warn(more, *notes[:10])
    if options.kind is None and len(pairs.distinct) < len(pairs.listed):
        _warn_of_repeats(columns, pairs)


def _refuse_scores(edges: Arcs, columns: list[Column]) -> None:
    """bnlearn lists every pair with a score, whether or not it is an arc."""
    unsaid = {folded(column.title): column for column in columns}
    if {"strength", "direction"} <= set(map(folded, edges.table.header)) and "strength" in unsaid:
        conditions = [("strength", ">0.5"), ("direction", ">=0.5")]
        advised = (unsaid[t].where(text).values for t, text in conditions if t in unsaid)
        raise error_at(
            None,
            "the columns strength and direction score candidate arcs, as bnlearn's boot.strength "
            "does; choose a network from them, as with ",
            Advice("where", (sum(advised, ()),)),
        )


def _warn_of_repeats(columns: list[Column], pairs: _ListedPairs) -> None:
    """Warn that the table may hold several graphs, if a column tells repeated arcs apart.

    The column that does so best is named, and of such the one with fewest values.
    """

    def fit(column: Column) -> tuple[int, int]:
        return len(set(zip(pairs.listed, column.cells, strict=True))), -len(column.distinct)

    if fit(column := max(columns, key=fit))[0] == len(pairs.distinct):
        return
    first: dict[tuple[Hashable, Hashable], str] = {}
    rows = zip(pairs.edges.lines, pairs.listed, column.cells, strict=True)
    line = next(line for line, pair, cell in rows if first.setdefault(pair, cell) != cell)
    column.table.warner.warn(
        f"line {line} repeats an arc with another value in {column.name}, so the table may hold "
        "several graphs, and they were merged; to pool them use ",
        Advice("by", (column.handle,)),
        "; to choose one, use ",
        column.where(f"={(column.filled or [''])[0]}"),
    )


def _objection_to_nodes(column: Column, pairs: _ListedPairs) -> _Objection | None:
    """Object to a second table beside the first, or a column that picks one of the two ends."""
    edges = pairs.edges
    if column.title and column.title in (edges.table.header[end] for end in edges.ends):
        numbers = written_ends(*(str(edges.table.column(end).number) for end in edges.ends))
        remedy = "keep all arcs in one pair of columns, or choose a pair by number, as in "
        return _Objection(column.cells[0], Message(remedy, Advice("ends", (numbers,))))
    picked = {}
    for cell, *ends in zip(column.cells, map(str, edges.tails), map(str, edges.heads), strict=True):
        if cell in ends:
            picked[ends.index(cell)] = cell
        elif cell:
            return None
    role = role_of(column.title)
    if len(picked) == 2 or (role is not None and 1 - role in picked):
        if role is None and all(map(str.isdigit, picked.values())):
            return None  # small numbers coincide
        return _Objection(picked[0 if 0 in picked else 1], "put each arc's tail first, under from")
    return None


def _objection_to_zero(column: Column, numbers: dict[str, float | None]) -> _Objection | None:
    """A 0 that says outright that its pair is no arc."""
    zero = next((cell for cell, number in numbers.items() if number == 0), None)
    words = set(words_of(column.title))
    is_flag = set(numbers.values()) <= {0, 1} and words and words <= _PRESENCE
    if zero is None or not (is_flag or folded(column.title) in CELL_TITLES):
        return None
    return _Objection(zero, Message(_KEEP, column.where(f"!={zero}")), is_fatal=True)


def _objection_to_numbers(
    column: Column, numbers: dict[str, float | None], pairs: _ListedPairs
) -> _Objection | None:
    """Object to numbers that may be lags, codes of marks, or scores of pairs that are no arcs."""
    if (objection := _objection_to_zero(column, numbers)) or not numbers:
        return objection
    words, topic = set(words_of(column.title)), topic_of(column.title)
    values, where = set(numbers.values()), column.where
    zero = next((cell for cell, number in numbers.items() if number == 0), None)
    other, unusual = (next((cell for cell, n in numbers.items() if n != k), None) for k in (0, 1))
    if words & _LAGS:
        remedy = "if it has the whole steps by which the tail comes first, call it lag"
        return _Objection(other, remedy) if other else None
    # Beside effect or sign, a direction says whether the cause raises or lowers.
    if topic is Topic.DIRECTION and not words & _SIGNS:
        if "strength" in map(folded, pairs.edges.table.header):
            return _Objection(
                column.cells[0], Message("keep the likelier arcs with ", where(">=0.5"))
            )
        is_off = other is None and words & {"reversed", "flipped", "bidirectional", "symmetric"}
        return None if is_off else _Objection(unusual or column.cells[0], _NO_MARK)
    if values <= {0, 1} and other and (zero or "" in column.cells):
        remedy = Message(f"if it tells which pairs are arcs, {_KEEP}", where(f"={other}"))
        return _Objection(zero or "", remedy, is_fatal=bool(zero) and pairs.are_all)
    # Small whole numbers under a title such as type may be codes of marks.
    if topic is Topic.KIND and unusual and values <= set(range(-1, 11)):
        counts_rows = len(numbers) == len(column.cells) and folded(column.title) in _PRESENCE
        return None if counts_rows else _Objection(unusual, _NO_MARK)
    is_share = other and all(0 <= (value or 0) <= 1 for value in values) and not words & _NO_SCORES
    if zero and (not words or words & _SCORES or is_share):
        return _Objection(zero, Message(f"if 0 means no arc, {_KEEP}", where("!=0")))
    # A stacked matrix may have NaN where there is no arc.
    if folded(column.title) in CELL_TITLES and (blank := {*column.distinct} - {*numbers}):
        return _Objection(
            min(blank), Message(f"if no number means no arc, {_KEEP}", where(f"!={min(blank)}"))
        )
    # The advice is the usual level for p-values, and else the median.
    if len(values) > 1 and pairs.are_all:
        sizes = sorted(abs(value or 0) for value in values)
        middle = sizes[(len(sizes) - 1) // 2]
        bound = where("<0.05" if words & _P_VALUES else f">{middle}")
        if any((value or 0) < 0 for value in values):
            bound = Advice("threshold", (middle,))
        return _Objection(next(iter(numbers)), Message(f"{_ALL_PAIRS}a bound such as ", bound))
    return None


def _objection_to_words(column: Column, pairs: _ListedPairs, marked: bool) -> _Objection | None:
    """Object to words that may be marks or lags, or may say which pairs are arcs."""
    topic, cells = topic_of(column.title), column.distinct
    if topic is Topic.OTHER and not column.title and len(cells) <= 10:
        topic = Topic.KIND  # without a title, a column of a few words may be anything

    def unknown_mark(cell: str, is_fatal: bool = False) -> _Objection:
        # A condition can only keep or delete an edge, which is wrong for one of another kind.
        remedy = Message(_NO_MARK)
        if is_absent(cell):
            remedy = Message(remedy, "; if such rows are no edges, use ", column.where(f"!={cell}"))
        elif len(cells) == 1 and not may_deny_arc(cell, topic):
            remedy = Message(
                remedy, "; if all are plain arcs, say so with ", column.where(f"={cell}")
            )
        return _Objection(cell, remedy, is_fatal)

    for cell in cells:
        unsettled = topic is not Topic.OTHER and len(cells) > 1 and is_unsettled(cell)
        if unsettled or denies_arc(cell, topic):
            # Listed both ways, such an edge is read as undirected, which may be right.
            return unknown_mark(cell, not (marked or pairs.go_both_ways(column, cell)))
    if hint := next((cell for cell in cells if may_deny_arc(cell, topic)), None):
        return unknown_mark(hint)
    if marked and topic is not Topic.DIRECTION:
        return None
    if topic is Topic.OTHER:
        if _LAGS.intersection(words_of(column.title)):
            return _Objection(cells[0], "write each lag as a whole number, in a column called lag")
        # Words such as dependent and independent may pick the arcs from a list of all pairs.
        if len(cells) == 2 and pairs.are_all:
            return _Objection(
                cells[0], Message(_ALL_PAIRS, column.where(*(f"={cell}" for cell in cells)))
            )
        return None
    unknown = [cell for cell in cells if not is_harmless(cell)]
    if unknown and (topic is Topic.DIRECTION or len(cells) > 1):
        return unknown_mark(unknown[0])
    if set(cells) <= set(DASHES) or (topic is Topic.DIRECTION and "" in cells):
        return unknown_mark(min(cells))
    return None
