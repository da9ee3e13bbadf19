"""A table that may list arcs or be an adjacency matrix."""

from __future__ import annotations

from collections.abc import Iterator

from equidag._formats import arcs, matrix
from equidag._formats.common import Options
from equidag._formats.headers import end_columns
from equidag._formats.tables import Table, table_of, without_titles
from equidag._graph import Graph


def read(text: str, options: Options) -> Graph:
    return arcs.of_plain_integers(text) or from_table(table_of(text), options)


def from_table(table: Table, options: Options, format: str | None = None) -> Graph:
    is_matrix = format == "matrix" or (format != "arcs" and _is_matrix(table, options))
    return (matrix if is_matrix else arcs).from_table(table, options)


def _is_matrix(table: Table, options: Options) -> bool:
    rows = without_titles(table).rows
    width = len(rows[-1])
    numbers = [[matrix.value_in(cell) for cell in row] for row in rows[-3:]]
    for row in table.rows[: arcs.TITLE_ROWS]:
        ends = end_columns(row)
        if ends is None:
            continue
        # The nodes of a matrix may have the names of a header: V1 and V2, or cause and effect.
        labelled = {row[end] for end in ends} <= {other[0] for other in rows[1:]}
        if not labelled and width < 4 and not row[ends[0]][-1].isdigit():
            return False
        square = 0 <= len(rows) - width <= 1 and numbers[-1][-1] == 0
        if not square or any(None in values[1:] for values in numbers[1:]):
            return False
    if width > 2:
        # A weighted arc has a name in its second column.
        return (
            sum(values[1:2] != [None] and len(values) > 1 for values in numbers)
            > (len(numbers) - 1) // 2
        )
    if len(rows) > width + 1 or numbers[-1][-1] != 0:
        return False
    if width == 1 or not rows[0][0]:
        return True
    corner, *others = (value for values in numbers[-2:] for value in values)
    small = all(value in (-1, 0, 1) for value in others)
    named = len(rows) == 3 and (numbers[0][0] is None or options.convention is not None or small)
    return corner == 0 and (small or named or options.convention is not None)


def write(graph: Graph, options: Options) -> Iterator[str]:
    return (arcs if options.convention is None else matrix).write(graph, options)
