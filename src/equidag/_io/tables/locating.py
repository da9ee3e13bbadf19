"""Where in a grid its table lies, and whether that begins with a header.

Only the rows at the two ends are looked at, so the time does not grow with the table.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from equidag._base.errors import InputError, Warner
from equidag._base.names import NameIndex
from equidag._base.wording import brief, counted, listing
from equidag._io.shared.marks import end_named, mark_in_words
from equidag._io.shared.options import error_at
from equidag._io.tables.table import (
    FIRST_COLUMNS,
    MISSING_SIGNS,
    NO_VALUE,
    OUTER_ROWS,
    WIDTH,
    Table,
    number_in,
)

#: How many lines of titles, or of notes below the table, are looked for.
MOST_NOTES = 50
# The label of a row of sums or means, in several languages.
SUM = re.compile(
    r"(?i)\W*(?:(?:sub|grand|row|col|column)\W?)?"
    r"(?:totale?s?|sums?|summe|somme|suma|gesamt|totaal|all|Σ|合计|总计|合計|итого"
    r"|means?|averages?|avg|mittelwert|moyenne|promedio)\W*"
)
# Further statistics, which count as a summary only at the end and beside such a row.
_SUMMARY = re.compile(r"(?i)\W*(?:count|n|median|min|max|s[de]|std|std?\W*dev|var(iance)?)\W*")
_NO_CELL = NO_VALUE | MISSING_SIGNS


class Use(NamedTuple):
    """What a table is wanted for, as far as that helps to find it."""

    #: How surely a row is the header: 2 or more if that is certain, 1 if it has usual titles, and
    #: less if they count only at the very top.
    titles: Callable[[Sequence[str]], float]
    #: Those of the graph that the table is about.
    nodes: NameIndex | None = None
    #: Whether the nodes name its columns, and do not fill them.
    is_data: bool = False
    has_short_rows: bool = False
    keeps_empty_rows: bool = False


class Header(IntEnum):
    """What speaks for the first row as a header."""

    NO = -1  # it is like the other rows
    UNKNOWN = 0
    USUAL = 1  # its titles
    SURE = 2  # the user, an empty corner, or a word above numbers


def locate(grid: Table, use: Use, passed: list[str] | None = None) -> Table:
    """The rows from the header, or else the first row, to the last. One note names the rest."""
    passed = [] if passed is None else passed
    # The first column settles most rows, so that few are searched in full.
    is_filled = grid.cells[:, :1].ravel() > 0
    is_filled[~is_filled] = grid.cells[~is_filled].any(axis=1)
    if not is_filled.any():
        raise InputError("the table is empty")
    table = grid if is_filled.all() else grid.only(is_filled)
    outer = _OuterRows(table, use)
    start = outer.start()
    stop = table.height - outer.footer_size(start)
    _pass_over(table, range(start), "above the table", passed)
    _pass_over(table, range(stop, table.height), "below the table", passed)
    rows = np.r_[start, start + 2 : stop] if outer.has_units(start) else slice(start, stop)
    _pass_over(table, [start + 1] * outer.has_units(start), "as a row of units", passed)
    table = without_sums(_squared(table.only(rows), use), use, passed)
    if not use.has_short_rows:
        _check_widths(table)
    if use.is_data and not is_filled.all():
        table = _with_empty_rows(table, grid.only(~is_filled), use, passed)
    note_passed(passed, table.warner)
    return table


def note_passed(passed: list[str], warner: Warner) -> None:
    if passed:
        warner.warn(f"passed over {'; '.join(passed)}")


def _pass_over(table: Table, rows: Sequence[int], what: str, passed: list[str]) -> None:
    named = [
        f"{table.line(row)} ({brief((table.delimiter or ',').join(filter(None, table.row(row))))})"
        for row in rows[:1000]
    ]
    if named:
        passed.append(f"line{'s' * (len(named) > 1)} {listing(named, most=6)} {what}")


class _Row(NamedTuple):
    cells: list[str]
    filled: list[str]
    #: How many cells were written.
    width: int
    line: int
    is_quoted: bool


class _OuterRows:
    """The rows at both ends of a grid. Most belong to the table, and so show which do not."""

    def __init__(self, table: Table, use: Use) -> None:
        """Find the usual width of a row, the columns of numbers, and how many cells are enough."""
        table, self._use, self._warner = table.outer_rows(), use, table.warner
        shown = table.cells[:, :FIRST_COLUMNS]
        texts, size = table.read(shown.ravel()), shown.shape[1]
        self._kinds = {cell: _kind(cell) for cell in {"", *texts}}
        self._rows = [
            _Row(
                cells := texts[at * size : (at + 1) * size],
                [*filter(None, cells)] or [""],
                width,
                line,
                quoted,
            )
            for at, (line, width, quoted) in enumerate(table.rows.tolist())
        ]
        several = [row for row in self._rows if len(row.filled) > 1]
        widths = Counter(row.width for row in several or self._rows)
        self._width = max(widths, key=lambda width: (widths[width], width))
        body = [row.cells for row in several if row.width == self._width]
        kinds = [Counter(map(self._kinds.__getitem__, cells)) for cells in zip(*body, strict=True)]
        self._numeric = [at for at, found in enumerate(kinds) if found[float] >= max(found[str], 1)]
        # A header fills all columns but its corner. Margins are empty in most rows.
        self._enough = max(sum(2 * found[None] < len(body) for found in kinds) - 1, 2)

    def start(self) -> int:
        """The first row of the table: a header that is known, or one that is plain to see, with
        only titles above it; or else the first row that is no note.
        """
        top = self._rows[:MOST_NOTES]
        rated = (self._use.titles(row.cells) if self._may_be_header(row) else 0 for row in top)
        if (first := next(rated)) >= 1 and not self._use.is_data:
            return 0
        scores = [first, *rated]
        best = scores.index(max(scores))
        below = self._names(best + 1, None) if self._use.is_data else ()
        # In data, a row whose words all come again below it holds categories that are named like
        # nodes.
        if scores[best] >= 2 and not all(cell in below for cell in top[best].filled):
            return best
        for at in reversed(range(1, len(top))):
            is_header = self._may_be_header(top[at]) and (scores[at] or self._heads_rows(at))
            if is_header and not any(scores[:at]) and self._are_titles(at, scores[at] >= 1):
                return at
        notes = (not scores[at] and self._is_note(at, at + 1, None) for at in range(len(top)))
        return next((at for at, is_note in enumerate(notes) if not is_note), 0)

    def footer_size(self, start: int) -> int:
        """How many rows at the end are notes. An empty line above them makes that likelier."""
        end = size = len(self._rows)
        while end > max(start + 1, size - MOST_NOTES):
            breaks = (
                at
                for at in range(end - 1, max(start, end - MOST_NOTES), -1)
                if self._follows_blank(at)
            )
            # First all rows below the last empty line are tried as notes, and then the last alone.
            firsts = (next(breaks, end - 1), end - 1)
            notes = (f for f in firsts if all(self._is_note(at, start, f) for at in range(f, end)))
            if (first := next(notes, None)) is None:
                break
            end = first
        if self._follows_blank(end - 1) and self._may_be_a_node(last := self._rows[end - 1]):
            self._warner.warn(
                f"line {last.line}: {brief(last.filled[0])} was read as a node; "
                "delete it if it is a note"
            )
        return size - end

    def has_units(self, header: int) -> bool:
        """Whether the row below a header has words such as mm over all numbers, and no more."""
        rows = self._rows[header : header + 3]
        if [*map(self._in_numeric, rows)] != [{str}, {str}, {float}]:
            return False
        others = len(rows[1].filled) - len(self._numeric)
        # A cell such as <5 or 3a is a damaged number, and no unit.
        return not (others or any(re.match(r"[<>]|[-+]?\d", cell) for cell in rows[1].filled))

    def _follows_blank(self, at: int) -> bool:
        """Whether an empty line or row comes before this one."""
        return 0 < at < len(self._rows) and self._rows[at].line > self._rows[at - 1].line + 1

    def _in_numeric(self, row: _Row) -> set[type | None]:
        return {self._kinds[row.cells[place]] for place in self._numeric}

    def _names(self, start: int, stop: int | None) -> set[str]:
        """The words in some rows of the table."""
        rows = (
            row for row in self._rows[start:stop] if row.width == self._width and row.filled[1:]
        )
        return {cell for row in rows for cell in row.filled if self._kinds[cell] is str}

    def _is_node(self, cell: str) -> bool:
        return self._use.nodes is not None and bool(self._use.nodes.exactly(cell))

    def _may_be_header(self, row: _Row) -> bool:
        """It may lack a cell above row names, and have more if the rows may be short."""
        fits = self._width - 1 <= row.width and (
            len(row.filled) <= self._width or not self._rows[2:]
        )
        return fits or self._use.has_short_rows

    def _heads_rows(self, at: int) -> bool:
        """Whether the row has an empty corner, words above numbers, or no node above nodes."""
        row, below = self._rows[at], self._rows[min(at + 1, len(self._rows) - 1)]
        if len(row.filled) < min(self._enough, self._width - (not row.cells[0])):
            return False
        has_corner = row.width < self._width or row.cells.index(row.filled[0]) > below.cells.index(
            below.filled[0]
        )
        if has_corner and not (self._use.is_data and float in self._in_numeric(row)):
            return True
        if self._in_numeric(row) - {None} == {str} and float in self._in_numeric(below):
            return True
        return not any(map(self._is_node, row.filled)) and any(map(self._is_node, below.filled))

    def _are_titles(self, header: int, is_usual: bool) -> bool:
        """Whether no row above a header can be one of the table."""
        names, is_apart = self._names(header + 1, None), False
        has_short_names = " " not in "".join(self._names(header + 1, header + 3))
        has_short_names &= names.isdisjoint(self._rows[header].filled)
        # Further down, V1,V2 is an arc if it has a weight or a mark.
        if is_usual and not all(map(is_title, self._rows[header].filled)):
            return False
        for at in reversed(range(header)):
            row, is_apart = self._rows[at], is_apart or self._follows_blank(at + 1)
            is_wordy = has_short_names and " " in "".join(row.filled)
            is_prose = _is_prose(row, names) or (
                is_wordy and not self._has_names(row.filled, names)
            )
            is_alone = not row.filled[1:]
            enough = len(self._rows[header].filled) if is_usual else self._enough
            is_short = is_alone or len(row.filled) < enough or row.width != self._width
            is_foreign = self._use.nodes is not None and not self._has_names(row.filled, set())
            if is_usual and (is_apart or is_alone or is_foreign):
                continue
            is_sample = not is_short and {*map(self._kinds.get, row.filled)} == {float}
            has_names = not (is_prose or self._use.is_data) and self._has_names(row.filled, names)
            if is_sample or has_names or not (is_short or is_apart or is_prose):
                return False
        return True

    def _has_names(self, cells: list[str], names: set[str]) -> bool:
        return any(cell in names or self._is_node(cell) for cell in cells)

    def _may_be_a_node(self, row: _Row) -> bool:
        """A table of arcs gives a node without edges a row of its own."""
        return not row.filled[1:] and self._use.nodes is None and 1 not in self._numeric

    def _is_note(self, at: int, start: int, stop: int | None) -> bool:
        """Whether a row above or below the rows from start to stop is a note, and none of them.

        In doubt it is one of them, so that a damaged row is refused and not lost.
        """
        row, is_above = self._rows[at], stop is None
        numeric, is_alone = self._in_numeric(row), not row.filled[1:]
        is_misfit = row.width != self._width or str in numeric
        is_sparse = len(row.filled) < self._enough
        is_apart = self._follows_blank(start if stop is None else stop)
        if (
            self._width < 2
            or self._kinds[row.filled[0]] is float
            or not (is_apart or is_sparse or is_misfit)
        ):
            return False
        is_prose = _is_prose(row, names := self._names(start, stop))
        if self._has_names(row.filled[: 1 if is_prose or row.width > self._width else None], names):
            return False
        if is_above and not is_sparse and self._width - row.width in (0, 1):
            return is_apart and is_prose  # or else it may be the header
        if is_alone and (is_apart or is_above) and not self._may_be_a_node(row):
            return True
        if is_apart:
            is_wordy = self._use.is_data and float not in map(self._kinds.get, row.filled)
            return is_misfit or is_prose or (is_wordy and str in map(self._kinds.get, row.filled))
        # Whoever writes an odd name on purpose puts it in quotes.
        is_meant = row.is_quoted and self._may_be_a_node(row) and not is_misfit
        is_wordy = is_prose or (row.width == 1 and " " in row.filled[0])
        return is_wordy and float not in numeric and not is_meant


def _is_prose(row: _Row, names: set[str]) -> bool:
    """Whether it begins with a label and a colon, or with more words than any name has."""
    blanks = row.filled[0].count(" ")
    is_long = blanks > 1 and all(blanks > name.count(" ") for name in names)
    return is_long or bool(re.search(r"\w:(?: |$)", row.filled[0]))


def _kind(cell: str) -> type | None:
    return None if cell in _NO_CELL else str if number_in(cell) is None else float


def _squared(table: Table, use: Use) -> Table:
    """The table without empty margins, and with the title that R omits above row names."""
    is_used = np.asarray(table.outer_rows().cells.any(axis=0))
    is_used[~is_used] = table.cells[:, ~is_used].any(axis=0)
    used = np.flatnonzero(is_used)
    # Two columns stay, since a table of isolated nodes has an empty one for the heads.
    left, right = int(used[0]), max(int(used[-1]) + 1, min(int(used[0]) + 2, table.width))
    cells, rows = table.cells[:, left:right], table.rows.copy()
    widths = rows[:, WIDTH] = rows[:, WIDTH].clip(max=right) - left
    table = table._replace(cells=cells[:, : widths.max()], rows=rows, margin=left)
    if table.height > 1 and (widths[1:] == widths[0] + 1).all():
        names = table.only(slice(1, OUTER_ROWS)).column(0)
        is_short_row = (
            use.has_short_rows and use.nodes and any(map(use.nodes.exactly, table.row(0)))
        )
        # Row names are distinct.
        if len(names.distinct) == len(names.cells) and not is_short_row:
            cells = table.cells.copy()
            cells[0], rows[0, WIDTH] = np.roll(cells[0], 1), table.width
            return table._replace(cells=cells, has_row_names=True)
    return table


def _check_widths(table: Table) -> None:
    widths = table.rows[:, WIDTH]
    # One stray row is blamed, also if it is the first. Else the header says what is right.
    width = widths[-1] if table.height > 2 and (widths[1:] == widths[-1]).all() else widths[0]
    for row in np.flatnonzero(widths != width)[:1].tolist():
        found = f"the row has {widths[row]}: {brief(table.row(row))}"
        raise error_at(table.line(row), f"expected {counted(width, 'cell')}, but {found}")


def _with_empty_rows(table: Table, empty: Table, use: Use, passed: list[str]) -> Table:
    """Amid data, such a row may be a sample that has no value at all."""
    lines = empty.rows[:, 0]
    rows = empty.rows[(lines > table.line(min(1, table.height - 1))) & (lines < table.line(-1))]
    if not use.keeps_empty_rows:
        passed += [f"the empty rows in lines {listing(rows[:, 0], most=6)}"] * bool(len(rows))
        return table
    rows[:, WIDTH], at = table.width, np.searchsorted(table.rows[:, 0], rows[:, 0])
    cells = np.insert(table.cells, at, 0, axis=0)
    return table._replace(cells=cells, rows=np.insert(table.rows, at, rows, axis=0))


def without_sums(table: Table, use: Use, passed: list[str]) -> Table:
    """The table without the rows that sum up the others and, in a matrix, such a last column."""
    if table.height < 3 or table.width < 2:
        return table
    titles = table.row(0)
    rows = _summaries(table, use.nodes) if use.is_data and use.nodes else []
    is_labelled = any(map(SUM.fullmatch, table.row(-1)[:2]))
    is_set_off = table.line(-1) > table.line(-2) + 1 or (use.is_data and table.height > 5)
    # In a matrix, a node called Total has 0 on the diagonal.
    is_node = is_labelled and SUM.fullmatch(titles[-1]) and number_in(table.row(-1)[-1]) == 0
    if not rows and not is_node and (is_labelled or is_set_off):
        # Without a label it takes two sums, since one may be chance.
        rows = [table.height - 1] * _ends_in_sums(table, 1 if is_labelled else 2, use)
    if rows:
        _pass_over(table, rows, "as a summary of the other rows", passed)
        table = table.only(np.delete(np.arange(table.height), rows))
        table = table._replace(cells=table.cells[:, : table.rows[:, WIDTH].max()])
    may_be_matrix = not (use.is_data or is_node) and table.width - table.height in (1, 2)
    if may_be_matrix and SUM.fullmatch(titles[-1]) and _ends_in_sums(table.transposed(), 1, use):
        passed.append(f"the column {brief(titles[-1])} as the sum of the others")
        return table.with_columns(range(table.width - 1))
    return table


def _summaries(table: Table, nodes: NameIndex) -> list[int]:
    """The samples that are labelled Total or Mean, and those such as SD at the end beside them."""
    # Labels in a column of numbers are refused wherever they are, so only its end is searched.
    first = 1 if _kind(table.row(1)[0]) is not float else max(table.height - MOST_NOTES, 1)
    labels = table.only(slice(first, None)).column(0)
    amid = (
        re.findall("\n(.{0,6}total)(?=\n)", text, re.I)
        if "otal" in (text := "\n".join(labels.cells)).lower()
        else []
    )
    outer = (*labels.cells[:1], *amid, *labels.cells[-MOST_NOTES:])
    words = {word for word in outer if SUM.fullmatch(word) and not nodes.exactly(word)}
    end = table.height
    while end > first and (
        labels.cells[end - first - 1] in words or _SUMMARY.fullmatch(labels.cells[end - first - 1])
    ):
        end -= 1
    rows = [at for at, label in enumerate(labels.cells, first) if label in words] if words else []
    if table.row(0)[0] in nodes and rows and rows[0] < end:
        return []  # one of a node's categories
    return sorted({*rows, *range(end, table.height)}) if rows and rows[-1] >= end else rows


@np.errstate(all="ignore")  # a sum that overflows is none
def _ends_in_sums(table: Table, least: int, use: Use) -> bool:
    """Whether all numbers of the last row are sums, and some of at least so many numbers."""
    last, terms = table.row(-1), 0
    if use.nodes is not None and use.nodes.exactly(last[0]) and _kind(last[0]) is str:
        return False
    sample = table.outer_rows().only(slice(1, -1))
    for place, cell in enumerate(last[:FIRST_COLUMNS]):
        if _kind(cell) is float:
            # Most tables fail at once, since the sum must exceed its terms if these are positive.
            some = np.array([*map(number_in, sample.column(place).cells)], np.float64)
            if not (some < 0).any() and (some > 1.5 * abs(number_in(cell) or 0) + 1).any():
                return False
            numbers = np.nan_to_num(table.only(slice(1, None)).column(place).first_scan[0])
            values, total = numbers[:-1], numbers[-1]
            digits = len(re.split("[.,]", f"{cell}.")[1])
            # The terms may be rounded too, but without a label that would let chance in.
            steps = len(values) ** 0.5 if least == 1 else 0.5
            rounding = 10.0**-digits * steps * bool(digits) + 1e-9 * abs(total)
            counts_words = least == 1 and total == len(values) and not values.any()
            if not (counts_words or abs(np.sum(values) - total) <= rounding):
                return False
            terms += int(counts_words or np.count_nonzero(values) >= least)
    return terms >= least


def is_title(cell: str) -> bool:
    return _kind(cell) is str and mark_in_words(cell) is None and end_named(cell) is None


def header_in(table: Table, use: Use) -> Header:
    """Whether the first row of a located table is its header."""
    first, body = table.row(0), table.only(slice(1, 2 * OUTER_ROWS))
    score, words = use.titles(first), [at for at, cell in enumerate(first) if is_title(cell)]
    if table.has_row_names or (score >= 2 and not use.is_data):
        return Header.SURE
    listed = None if use.is_data else use.nodes
    words = [at for at in words if listed is None or not listed.exactly(first[at])]
    has_corner = not first[0] and body.cells[:, 0].all() and (words or not use.is_data)
    filled = (body.column(place).filled for place in words[:FIRST_COLUMNS])
    if body.height and (has_corner or any(c and not any(map(is_title, c)) for c in filled)):
        return Header.SURE
    if listed is not None and score < 1 and _lists_nodes(table, listed):
        return Header.NO
    below = table.only(slice(1, None))
    if words and score < 1 and all(first[at] in below.column(at).cells for at in words):
        return Header.NO
    return Header.USUAL if score >= 1 else Header.UNKNOWN


def _lists_nodes(table: Table, nodes: NameIndex) -> bool:
    """X,Y above the nodes x and y is a header, but not above X and Z."""
    first, second = table.row(0), table.row(min(1, table.height - 1))
    is_alike = any(cell in nodes for cell in first) and not any(map(nodes.exactly, second))
    return is_alike or any(map(nodes.exactly, first))
