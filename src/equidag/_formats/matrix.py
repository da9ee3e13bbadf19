"""Adjacency matrices in text: finds the names and the numbers, which `conventions` interprets."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from equidag._errors import InputError
from equidag._formats import conventions, tables
from equidag._formats.common import Options, error_at, shown
from equidag._formats.headers import folded
from equidag._formats.names import is_printable, labels_of, names_to_write
from equidag._formats.tables import Table
from equidag._graph import Graph


def read(text: str, options: Options) -> Graph:
    return from_table(tables.table_of(text), options)


def value_in(cell: str) -> float | None:
    return tables.number_in(cell.replace(",", "."))


def from_table(table: Table, options: Options) -> Graph:
    table = tables.without_titles(table)
    first, body = table.rows[0], table.below(1)
    width = sorted(map(len, body.rows or table.rows))[len(body.rows) // 2]
    tables.check_widths(body, width)
    has_text = None in map(value_in, first[1:] or first)
    has_corner = value_in(first[0]) is None
    header: Sequence[str] | None = first
    if len(body.rows) == width - 1 and (len(first) == width - 1 or has_corner or has_text):
        header = first[1:] if len(first) == width else first
    elif len(body.rows) != width and not has_text:
        header, body = None, table
    size = len(body.rows)
    if width - size not in (0, 1) or len(first if header is None else header) not in (size, width):
        raise error_at(
            table.lines[0],
            f"the matrix is not square: a first row of {len(first)} cells, then "
            f"{len(table.rows) - 1} rows of {width}. If these are arcs, name the columns from "
            "and to in a header",
        )
    if header is None:
        tables.check_widths(body, width)
    row_names = [row[0] for row in body.rows] if width > size else None
    values = np.empty((size, size))
    value_of = tables.Memo(_finite).__getitem__
    for index, row in enumerate(body.rows):
        values[index] = list(map(value_of, row[width - size :]))
    if np.isnan(values).any():
        index, column = np.argwhere(np.isnan(values))[0] + (0, width - size)
        cell = shown(body.rows[index][column])
        raise error_at(body.lines[index], f"column {column + 1} holds {cell}, which is no number")
    names, order = match_names(row_names, header)
    if names is None:
        labels: Sequence[Hashable] = range(size)
    elif len(names) == size and all(name and is_printable(name) for name in names):
        labels = labels_of(names)
    else:
        raise error_at(table.lines[0], f"expected a name for each of {size} nodes: {shown(names)}")
    if order is not None:
        return conventions.from_dense(labels, values[order], options, np.take(body.lines, order))
    return conventions.from_dense(labels, values, options, body.lines)


def _finite(cell: str) -> float:
    value = value_in(cell)
    return value if value is not None and math.isfinite(value) else math.nan


def match_names(
    rows: Sequence[str] | None, columns: Sequence[str] | None
) -> tuple[Sequence[str] | None, list[int] | None]:
    """Which of the two name the nodes, and the row for each column if their orders differ."""
    for side, names in (("row", rows or ()), ("column", columns or ())):
        seen: set[str] = set()
        for name in names:
            if name in seen:
                raise InputError(
                    f"two {side}s of the matrix are named {shown(name)}; "
                    "if these are no names, a row or a column is missing"
                )
            seen.add(name)
    if rows is None or columns is None:
        return rows if columns is None else columns, None
    if list(rows) == list(columns):
        return columns, None
    # R rewrites column names: "a b" becomes a.b and "1" becomes X1.
    for spelling in (str, folded, lambda name: folded(name).removeprefix("x")):
        places = {spelling(name): index for index, name in enumerate(rows)}
        order = [places.get(spelling(name), -1) for name in columns]
        if len(order) == len(rows) == len({*order} - {-1}):
            return [rows[index] for index in order], order
    if _only_counts(rows, r"\[?([0-9]+),?\]?"):
        return columns, None
    if _only_counts(columns, r"(?:[VX]|\[,)?([0-9]+)\]?"):
        return rows, None
    stray = next((name for name in rows if name not in columns), rows[0])
    raise InputError(f"the matrix has a row {shown(stray)} but no such column")


def _only_counts(names: Sequence[str], pattern: str) -> bool:
    numbers = [match and match[1] for match in map(re.compile(pattern).fullmatch, names)]
    return any(numbers == [str(start + i) for i in range(len(names))] for start in (0, 1))


def write(graph: Graph, options: Options) -> Iterator[str]:
    if not graph.nodes:
        raise InputError("a matrix in text cannot hold a graph without nodes")
    values = conventions.to_dense(graph, options.convention)
    cells = list(map(tables.written_cell, names_to_write(graph, "a matrix", tables.fits_a_cell)))
    gap, digits = tables.delimiter_for(options), np.array(["0", "1", "2", "3", "-1"], object)
    yield gap + gap.join(cells)
    for cell, row in zip(cells, values, strict=True):
        yield cell + gap + gap.join(digits[row].tolist())
