"""Adjacency matrices in text: finds the names and the numbers, which `conventions` interprets."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice
from equidag._base.errors import InputError, warn
from equidag._base.wording import brief
from equidag._io.shared.common import error_at
from equidag._io.shared.names import is_printable, labels_of, names_to_write, refuse_repeats
from equidag._io.shared.options import Options, written_ends
from equidag._io.shared.vocabulary import role_of
from equidag._io.tables import conventions, grid, header_row
from equidag._io.tables.grid import Table
from equidag._io.tables.headers import CORNERS, folded
from equidag._structure.structure import Structure

# Numbers of rows and columns, bare or as R prints them.
_ROW, _COLUMN = r"\[?([0-9]+),?\]?", r"(?:\[,)?([0-9]+)\]?"


def read(text: str, options: Options) -> Structure:
    return from_table(grid.table_of(text), options)


def value_in(cell: str) -> float | None:
    return grid.number_in(cell.replace(",", "."))


def from_table(table: Table, options: Options) -> Structure:
    labels, values, lines = cells_of(table, options)
    return conventions.from_dense(labels, values, options, lines)


def cells_of(table: Table, options: Options) -> tuple[Sequence[Hashable], NDArray[Any], list[int]]:
    """(the labels, the numbers, the line of each row)"""
    table = grid.without_titles(table)
    header, row_names, body = _layout(table)
    values = _values(body)
    names, order = match_names(row_names, header, values)
    if names is not None and not all(name and is_printable(name) for name in names):
        raise error_at(table.lines[0], f"expected a name on one line for each node: {brief(names)}")
    labels = range(len(values)) if names is None else labels_of(names)
    if header and row_names and len(table.rows[0]) > len(header):
        # A corner such as to\from names the rows, then the columns.
        row_title, column_title, *_ = [*re.split(r"[\\/|]", table.rows[0][0]), ""]
        warn_if_rows_are_heads(row_title, column_title, options)
    if order is None:
        return labels, values, body.lines
    return labels, values[order], [body.lines[i] for i in order]


def _layout(table: Table) -> tuple[Sequence[str] | None, Sequence[str] | None, Table]:
    """The names of the columns and of the rows, if any, and the rows that hold the numbers."""
    first, rest = table.rows[0], table.below(1)
    size = len(rest.rows)
    width = sorted(map(len, rest.rows or table.rows))[size // 2]
    grid.check_widths(rest, width)
    starts = [row[0] for row in table.rows]
    named_rows = 2 * [*map(value_in, starts[1:])].count(None) >= max(size, 1)
    named_columns = None in map(value_in, first[1:])
    if len(first) == size == width and not named_rows:
        return first, None, rest
    if len(first) == size == width - 1 and (named_rows or named_columns or [*first] == starts[1:]):
        return first, starts[1:], rest  # R writes no corner cell
    if len(first) == size + 1 == width:
        # Unless the corner says otherwise, numbers below a name are the cells of that column.
        if folded(first[0]) in CORNERS or named_rows:
            return first[1:], starts[1:], rest
        if not named_columns:
            return None, None, table
    if len(first) == size + 2 == width and named_rows and not named_columns:
        return None, starts, table
    raise error_at(
        table.lines[0],
        f"the matrix is not square: a first row of {len(first)} cells, then {size} rows of "
        f"{width}. Names belong in the first row and the first column, and totals or notes "
        "nowhere. If these are arcs, ",
        header_row.choose_ends(table),
    )


def _values(body: Table) -> NDArray[np.float64]:
    size = len(body.rows)
    values, value_of = np.empty((size, size)), grid.Memo(_finite).__getitem__
    for numbers, row, line in zip(values, body.rows, body.lines, strict=True):
        numbers[:] = list(map(value_of, row[-size:]))
        if np.isnan(numbers).any():
            column = len(row) - size + int(np.isnan(numbers).argmax())
            raise error_at(line, f"column {column + 1} holds {brief(row[column])}, not a number")
    return values


def _finite(cell: str) -> float:
    value = value_in(cell)
    return value if value is not None and math.isfinite(value) else math.nan


def match_names(
    rows: Sequence[str] | None, columns: Sequence[str] | None, values: NDArray[Any]
) -> tuple[Sequence[str] | None, list[int] | None]:
    """Which of the two name the nodes, and the row for each column if their orders differ."""
    missing = "if these are no names, a row or a column is missing"
    refuse_repeats(rows or (), "two rows of the matrix are named {}; " + missing)
    refuse_repeats(columns or (), "two columns of the matrix are named {}; " + missing)
    if rows is None or columns is None:
        return rows if columns is None else columns, None
    if list(rows) == list(columns):
        return columns, None
    counted_rows, counted_columns = _only_counts(rows, _ROW), _only_counts(columns, _COLUMN)
    # Row 1 under X2,X1 is the row of X2: digits in a name say nothing of its place.
    if counted_rows != counted_columns and set(rows) != set(columns):
        return columns if counted_rows else rows, None
    # R rewrites column names: "a b" becomes a.b and "1" becomes X1.
    for spelling in (str, folded, lambda name: folded(name).removeprefix("x")):
        places = {spelling(name): index for index, name in enumerate(rows)}
        order = [places.get(spelling(name), -1) for name in columns]
        if len(order) == len(rows) == len({*order} - {-1}):
            may_count = counted_rows or counted_columns or spelling not in (str, folded)
            if may_count and _fits_by_place(values, order):
                return rows if counted_columns else columns, None
            return [rows[index] for index in order], order
    if counted_rows:
        return columns, None
    if _only_counts(columns, r"[VX]([0-9]+)"):
        return rows, None
    stray = next((name for name in rows if name not in columns), rows[0])
    raise InputError(f"the matrix has a row {brief(stray)} but no such column")


def _fits_by_place(values: NDArray[Any], order: list[int]) -> bool:
    """Numbers may name the rows or only count them. The diagonal, which must be 0, often tells."""
    if values.diagonal().any() or (values[order] == values).all():
        return False
    if values[order, range(len(order))].any():
        return True
    warn(
        "the rows were matched to the columns by their numbers, which come in another order; if "
        "the numbers on one side only count, give rows and columns the same names"
    )
    return False


def warn_of_two_by_two(titles: Sequence[str], options: Options) -> None:
    """For 0,1 and 1,0 under titles such as V1,V2, which may be nodes or a header."""
    if options.convention is None:
        warn(
            f"the two rows under {brief(list(titles))} may be a matrix or two arcs; for a matrix "
            "choose ",
            Advice("convention", conventions.ZERO_ONE),
            ", and for arcs ",
            Advice("ends", (written_ends(*titles),)),
        )


def warn_if_rows_are_heads(row_title: str, column_title: str, options: Options) -> None:
    """A matrix whose rows are called to, child or effect may well run from column to row."""
    for axis, title, wrong in (("rows", row_title, 1), ("columns", column_title, 0)):
        if options.convention is None and role_of(title) == wrong:
            warn(
                f"arcs were read from row to column, though the matrix calls its {axis} "
                f"{brief(title)}; choose ",
                Advice("convention", conventions.ZERO_ONE),
            )
            return


def _only_counts(names: Sequence[str], pattern: str) -> bool:
    numbers = [match and match[1] for match in map(re.compile(pattern).fullmatch, names)]
    return any(numbers == [str(start + i) for i in range(len(names))] for start in (0, 1))


def write(graph: Structure, options: Options) -> Iterator[str]:
    if not graph.nodes:
        raise InputError("a matrix in text cannot hold a graph without nodes")
    values = conventions.to_dense(graph, options.convention)
    cells = list(map(grid.written_cell, names_to_write(graph, "a matrix", grid.fits_a_cell)))
    gap, digits = grid.delimiter_for(options), np.array(["0", "1", "2", "3", "-1"], object)
    yield gap + gap.join(cells)
    for cell, row in zip(cells, values, strict=True):
        yield cell + gap + gap.join(digits[row].tolist())
