"""A table of beliefs: in each row an arc, and the probability that its edge points that way."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from equidag._base.errors import InputError, Pair
from equidag._base.wording import brief
from equidag._io.shared.common import error_at
from equidag._io.shared.marks import REVERSED, mark_named
from equidag._io.shared.names import tidy
from equidag._io.shared.source import Source, decode, errors_naming, is_workbook, load
from equidag._io.tables.grid import Table, check_widths, number_in, table_of, without_titles
from equidag._io.tables.headers import end_columns, folded
from equidag._structure.structure import Structure
from equidag._weights.beliefs import ROUNDING

# Folded, in order of preference. A weight, score or strength is about the edge, not its direction.
_TITLES = ("probability", "probabilities", "prob", "belief", "direction", "p")
_ADD_HEADER = "begin with a header that names the columns from, to and probability"


class _Columns(NamedTuple):
    tail: int
    head: int
    probability: int
    in_percent: bool = False
    #: bnlearn's share of networks with the edge. Where that is 0, both directions are 0.
    strength: int | None = None


def read_beliefs(source: Source, graph: Structure, encoding: str | None) -> dict[Pair, float]:
    """{(tail, head): probability}, in the labels of the graph."""
    with errors_naming(source):
        data = load(source)
        if is_workbook(data):
            from equidag._io.tables import xlsx  # kept out of start-up

            table = xlsx.table_of(data)
        else:
            table = table_of(decode(data, encoding))
        return _collect(*_layout(table), graph)


def _layout(table: Table) -> tuple[Table, _Columns]:
    """The rows of beliefs, all equally long, and what their columns hold."""
    for index, row in enumerate(table.rows):
        if _plain_columns(row):
            break
        if ends := end_columns(row):
            if any(_probability_in(cell) is not None for cell in row):
                break  # nodes named like a header
            return _below_header(table, index, ends)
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


def _below_header(table: Table, index: int, ends: tuple[int, int]) -> tuple[Table, _Columns]:
    header, line, body = table.rows[index], table.lines[index], table.below(index + 1)
    if body.rows and all(re.fullmatch(r"(:?-+:?)?", cell) for cell in body.rows[0]):
        body = body.below(1)  # the rule of a Markdown table
    if not body.rows:
        raise error_at(line, "there is no belief below the header")
    if all(len(row) == len(header) + 1 for row in body.rows) and _are_row_numbers(body):
        header, ends = ("", *header), (ends[0] + 1, ends[1] + 1)
    titles = [folded(title) for title in header]
    title = next((title for title in _TITLES if title in titles), None)
    if title is None or titles.count(title) > 1:
        problem = f"cannot tell which column of {brief(list(header))} holds the probabilities"
        raise error_at(line, f"{problem}; name that one probability")
    check_widths(body, len(header))
    column = titles.index(title)
    strength = titles.index("strength") if title == "direction" and "strength" in titles else None
    return body, _Columns(*ends, column, "%" in header[column], strength)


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


def _collect(body: Table, columns: _Columns, graph: Structure) -> dict[Pair, float]:
    labels: dict[str, Hashable] = {tidy(str(label)): label for label in graph.nodes}
    labels.update((label, label) for label in graph.nodes if isinstance(label, str))
    beliefs: dict[Pair, float] = {}
    lines: dict[Pair, int] = {}
    for row, line in zip(body.rows, body.lines, strict=True):
        if columns.strength is not None and _probability_in(row[columns.strength]) == 0:
            continue
        try:
            arc, probability = _belief(row, columns, labels, graph)
        except InputError as error:
            raise error_at(line, str(error)) from None
        said, opposite = f"{arc[0]!r} -> {arc[1]!r} has the probability {probability}", arc[::-1]
        if beliefs.get(arc, probability) != probability:
            raise error_at(line, f"{said}, but {beliefs[arc]} on line {lines[arc]}")
        rest = beliefs.get(opposite) if opposite != arc else None
        if rest is not None and abs(probability + rest - 1) > ROUNDING:
            raise error_at(
                line,
                f"{said} and its opposite {rest} on line {lines[opposite]}, which do not add up "
                "to 1; one of the two rows is enough",
            )
        beliefs[arc], lines[arc] = probability, line
    return beliefs


def _belief(
    row: Sequence[str], columns: _Columns, labels: dict[str, Hashable], graph: Structure
) -> tuple[Pair, float]:
    ends = columns.tail, columns.head
    if not all(row[end] for end in ends):
        raise InputError(f"the row lacks a node: {brief(list(row))}")
    tail, head = (
        labels[row[end]] if row[end] in labels else graph.nodes[graph.position(row[end])]
        for end in ends
    )
    cell = row[columns.probability]
    probability = _probability_in(cell, columns.in_percent)
    if probability is None or not 0 <= probability <= 1:
        raise InputError(
            f"the probability {brief(cell)} is no number from 0 to 1, or from 0% to 100%"
            if cell
            else "the probability is missing; delete the row if there is no belief"
        )
    marks = [mark_named(cell) for column, cell in enumerate(row) if column not in ends]
    return (head, tail) if REVERSED in marks else (tail, head), probability
