"""Tables of beliefs. A row has an arc, and its probability or how often it was found."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError, Pair, warn
from equidag._base.wording import brief
from equidag._io.knowledge.frequencies import Nodes, of_frequencies, of_matrix, without_settled
from equidag._io.objects import frames
from equidag._io.objects.arrays import as_numbers
from equidag._io.objects.tables import frame_of
from equidag._io.shared.common import error_at
from equidag._io.shared.marks import REVERSED, mark_named
from equidag._io.shared.options import Options
from equidag._io.shared.source import Source, decode, errors_naming, is_workbook, load
from equidag._io.tables import matrix
from equidag._io.tables.grid import Table, check_widths, number_in, table_of, without_titles
from equidag._io.tables.headers import end_columns, folded
from equidag._structure.structure import Structure
from equidag._weights.beliefs import IF_FOUND, ROUNDING, real_number

# Folded, in order of preference. A weight, score or strength is about the edge, not its direction.
_TITLES = ("probability", "probabilities", "prob", "belief", "direction", "p")
_FREQUENCIES = ("frequency", "freq", "count", "share")
# What lingam's bootstrap gives for total effects, and for the directions of arcs.
_LINGAM = (
    {"from", "to", "effect", "probability"},
    {"from", "to", "count"},
    {"from", "to", "count", "sign"},
)
_ADD_HEADER = "begin with a header that names the columns from, to and probability"


class _Columns(NamedTuple):
    tail: int
    head: int
    probability: int
    in_percent: bool = False
    #: bnlearn's share of networks with the edge. Where that is 0, both directions are 0.
    strength: int | None = None
    are_frequencies: bool = False
    #: lingam counts an arc once for each sign of its weight.
    sign: int | None = None


def read_beliefs(
    source: Source,
    graph: Structure,
    encoding: str | None,
    frequencies: bool = False,
    convention: str | None = None,
) -> dict[Pair, float]:
    """{(tail, head): probability}, in the labels of a closed graph."""
    with errors_naming(source):
        data = load(source)
        if is_workbook(data):
            from equidag._io.files import xlsx  # kept out of start-up

            table = xlsx.table_of(data)
        else:
            table = table_of(decode(data, encoding))
        return _of_table(table, graph, frequencies, convention)


def beliefs_in(x: Any, graph: Structure, frequencies: bool) -> dict[Pair, float]:
    """The same for a data frame or, with `frequencies`, a dict or an array."""
    if hasattr(x, "columns") and (frame := frame_of(x)):
        table = frames.as_text(frame)
        if frame.rows and {*map(str, frame.rows)} == {*table.rows[0]}:
            rows = zip(["", *map(str, frame.rows)], table.rows, strict=True)
            table = table._replace(rows=[(name, *row) for name, row in rows])
        return _of_table(table, graph, frequencies, "row-to-column" if frequencies else None)
    if isinstance(x, np.ndarray) and x.ndim == 2 and len(x) == x.shape[1]:
        if not frequencies:
            raise InputError(Message("a matrix holds no beliefs", IF_FOUND))
        return of_matrix(range(len(x)), as_numbers(x), graph)
    if not hasattr(x, "items"):
        raise InputError(f"arcs must be a dict of (tail, head): number, or a table, not {brief(x)}")
    nodes, counts = Nodes(graph), {}
    for key, value in x.items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"arcs has the key {brief(key)}, which is no pair (tail, head)")
        if (count := real_number(value)) is None or not 0 <= count < math.inf:
            raise InputError(f"the frequency of {brief(key)} is {brief(value)}, not 0 or more")
        if (arc := nodes.arc(*key)) in counts:
            raise InputError(f"arcs has two frequencies for {brief(key)}")
        if arc:
            counts[arc] = count
    nodes.warn_of_absent()
    return of_frequencies(counts, graph)


def _of_table(
    table: Table, graph: Structure, frequencies: bool, convention: str | None
) -> dict[Pair, float]:
    if frequencies and (cells := _cells_in(table, convention)):
        labels, values = cells
        return of_matrix(labels, values.T if convention == "column-to-row" else values, graph)
    try:
        body, columns = _layout(table, frequencies)
    except InputError:
        if _cells_in(table, "row-to-column"):
            raise InputError(Message("a matrix holds no beliefs", IF_FOUND)) from None
        raise
    if convention == "column-to-row":
        warn(Advice("convention", (convention,)), " does not apply to a table of arcs")
    if columns.are_frequencies or frequencies:
        return of_frequencies(_counts(body, columns._replace(are_frequencies=True), graph), graph)
    beliefs = _probabilities(body, columns, graph)
    return beliefs if columns.strength is None else without_settled(beliefs, graph)


def _cells_in(table: Table, convention: str | None) -> tuple[Sequence[Hashable], Any] | None:
    """The labels and numbers of a matrix. Three rows of three numbers may be arcs instead."""
    with suppress(InputError):
        labels, values, _ = matrix.cells_of(table, Options({}, convention))
        is_named = not isinstance(labels, range) and len(table.rows[-1]) > len(labels)
        if is_named or not values.diagonal().any():
            return labels, values
    return None


def _layout(table: Table, frequencies: bool) -> tuple[Table, _Columns]:
    """The rows of beliefs, all equally long, and what their columns hold."""
    for index, row in enumerate(table.rows):
        if _plain_columns(row):
            break
        if ends := end_columns(row):
            if any(_probability_in(cell) is not None for cell in row):
                break  # nodes named like a header
            return _below_header(table, index, ends, frequencies)
    body = without_titles(table)
    columns = _plain_columns(body.rows[0])
    if columns is None:
        problem = f"{brief(list(body.rows[0]))} is no belief and no known header"
        raise error_at(body.lines[0], f"{problem}; {_ADD_HEADER}")
    for row, line in zip(table.rows[: -len(body.rows)], table.lines, strict=False):
        if len(row) > 1 and row[1]:  # no title, but a belief that lacks a cell
            raise error_at(line, f"{brief(list(row))} is no belief; {_ADD_HEADER}")
    check_widths(body, len(body.rows[0]))
    return body, columns


def _plain_columns(row: Sequence[str]) -> _Columns | None:
    """Those of a row such as `a,b,0.8` or `a -> b 0.8`, which needs no header."""
    fits = len(row) == 3 or (len(row) == 4 and mark_named(row[1]))
    if fits and all(row) and _probability_in(row[-1]) is not None:
        return _Columns(0, len(row) - 2, len(row) - 1)
    return None


def _below_header(
    table: Table, index: int, ends: tuple[int, int], frequencies: bool
) -> tuple[Table, _Columns]:
    header, line, body = table.rows[index], table.lines[index], table.below(index + 1)
    if body.rows and all(re.fullmatch(r"(:?-+:?)?", cell) for cell in body.rows[0]):
        body = body.below(1)  # the rule of a Markdown table
    if not body.rows:
        raise error_at(line, "there is no belief below the header")
    if all(len(row) == len(header) + 1 for row in body.rows) and _are_row_numbers(body):
        header, ends = ("", *header), (ends[0] + 1, ends[1] + 1)
    titles = [folded(title) for title in header]
    is_lingams = {*titles} - {"", "unnamed0"} in _LINGAM
    known = (*_FREQUENCIES, *_TITLES) if frequencies or is_lingams else _TITLES
    others = [title for at, title in enumerate(titles) if title and at not in ends]
    only = others[0] if frequencies and len(others) == 1 else None
    title = next((title for title in known if title in titles), only)
    if title is None or titles.count(title) > 1:
        problem = f"cannot tell which column of {brief(list(header))} holds the probabilities"
        may_count = not frequencies and (len(others) == 1 or {*others} & {*_FREQUENCIES})
        raise error_at(line, f"{problem}; name that one probability", IF_FOUND if may_count else "")
    check_widths(body, len(header))
    column = titles.index(title)
    strength = titles.index("strength") if title == "direction" and "strength" in titles else None
    sign = titles.index("sign") if "sign" in titles else None
    return body, _Columns(*ends, column, "%" in header[column], strength, is_lingams, sign)


def _are_row_numbers(body: Table) -> bool:
    """R's write.table gives that column no name. Filtered rows keep their numbers."""
    if body.delimiter == "," and all(row[-1].isdigit() for row in body.rows):
        return False  # 1,2,0,1 may have a decimal comma
    firsts = [row[0] for row in body.rows]
    return all(map(str.isdigit, firsts)) and len(set(firsts)) == len(firsts)


def _probability_in(cell: str, in_percent: bool = False) -> float | None:
    """No probability has a thousands separator, so a comma is a decimal one."""
    number = number_in(cell.removesuffix("%").replace(",", "."))
    return number / 100 if number is not None and (in_percent or cell.endswith("%")) else number


def _probabilities(body: Table, columns: _Columns, graph: Structure) -> dict[Pair, float]:
    beliefs: dict[Pair, float] = {}
    lines: dict[Pair, int] = {}
    for arc, probability, _, line in _entries(body, columns, graph):
        said, opposite = f"{arc[0]!r} -> {arc[1]!r} has the probability {probability}", arc[::-1]
        if beliefs.get(arc, probability) != probability:
            raise error_at(line, f"{said}, but {beliefs[arc]} on line {lines[arc]}")
        rest = beliefs.get(opposite) if opposite != arc else None
        if rest is not None and abs(probability + rest - 1) > ROUNDING:
            raise error_at(
                line,
                f"{said} and its opposite {rest} on line {lines[opposite]}, which do not add up "
                "to 1; one of the two rows is enough",
                IF_FOUND,
            )
        beliefs[arc], lines[arc] = probability, line
    return beliefs


def _counts(body: Table, columns: _Columns, graph: Structure) -> dict[Pair, float]:
    first: dict[tuple[Pair, str], tuple[float, int]] = {}
    for arc, count, row, line in _entries(body, columns, graph):
        sign = "" if columns.sign is None else row[columns.sign]
        earlier, its_line = first.setdefault((arc, sign), (count, line))
        if earlier != count:
            said = f"{arc[0]!r} -> {arc[1]!r} has the frequency {count:g}"
            raise error_at(line, f"{said}, but {earlier:g} on line {its_line}")
    counts: dict[Pair, float] = {}
    for (arc, _), (count, _) in first.items():
        counts[arc] = counts.get(arc, 0) + count
    if columns.strength is not None:  # a direction is a share already, and its opposite the rest
        counts = {arc[::-1]: max(1 - share, 0) for arc, share in counts.items()} | counts
    return counts


def _entries(
    body: Table, columns: _Columns, graph: Structure
) -> Iterator[tuple[Pair, float, Sequence[str], int]]:
    """(the arc, its number, the row, the line) of each row about two nodes of the graph."""
    nodes, ends = Nodes(graph), (columns.tail, columns.head)
    for row, line in zip(body.rows, body.lines, strict=True):
        if columns.strength is not None and _probability_in(row[columns.strength]) == 0:
            continue
        if not all(row[end] for end in ends):
            raise error_at(line, f"the row lacks a node: {brief(list(row))}")
        number = _number(row[columns.probability], columns, line)
        marks = [mark_named(cell) for column, cell in enumerate(row) if column not in ends]
        if arc := nodes.arc(row[columns.tail], row[columns.head], line):
            yield arc[::-1] if REVERSED in marks else arc, number, row, line
    nodes.warn_of_absent()


def _number(cell: str, columns: _Columns, line: int) -> float:
    if not cell:
        raise error_at(line, "the probability is missing; delete the row if there is no belief")
    number = _probability_in(cell, columns.in_percent)
    is_count = number is not None and 0 <= number < math.inf
    if columns.are_frequencies and (not is_count or re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell)):
        raise error_at(line, f"the frequency {brief(cell)} is no plain number of 0 or more")
    if number is None or not (columns.are_frequencies or 0 <= number <= 1):
        raise error_at(
            line,
            f"the probability {brief(cell)} is no number from 0 to 1, or from 0% to 100%",
            IF_FOUND if is_count else "",
        )
    return number
