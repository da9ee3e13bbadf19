"""A table that may list arcs or be an adjacency matrix."""

from __future__ import annotations

from collections.abc import Iterator

from equidag._base.advice import Advice
from equidag._base.errors import warn
from equidag._base.wording import brief
from equidag._io.shared.options import Options
from equidag._io.tables import arcs, header_row, matrix
from equidag._io.tables.grid import Table, table_of, without_titles
from equidag._io.tables.headers import likely_end_columns
from equidag._structure.structure import Structure

_ARROWS = "->", "<-", "--", "<->"


def read(text: str, options: Options) -> Structure:
    # With a convention, two columns of integers may be a matrix.
    may_be_matrix = options.convention is not None and "{" not in text
    plain = None if may_be_matrix else arcs.of_plain_lines(text, options)
    if plain:
        return plain
    table = table_of(text)
    if options.account.get("format") == "csv" and table.delimiter == "\t":
        options.tell(format="tsv")
    graph = from_table(table, options)
    # dagitty takes a semicolon for a blank, also in the middle of an edge.
    for name in graph.labels if table.delimiter == ";" else ():
        if isinstance(name, str) and (name.startswith(_ARROWS) or name.endswith(_ARROWS)):
            warn(
                f"read as a table, in which {brief(name)} is a name; for statements choose ",
                Advice("format", ("dagitty",)),
            )
            break
    return graph


def from_table(table: Table, options: Options, format: str | None = None) -> Structure:
    if format == "matrix" or (format != "arcs" and is_matrix(table, options)):
        return matrix.from_table(table, options)
    return arcs.from_table(table, options)


def is_matrix(table: Table, options: Options) -> bool:
    """Judged by the header and the last rows, so that a damaged matrix is still reported as one."""
    if options.names_columns:
        return False
    rows = without_titles(table).rows
    width, last = len(rows[-1]), [list(map(matrix.value_in, row)) for row in rows[-3:]]
    zero_corner = last[-1][-1] == 0 and (len(rows) < 3 or last[-2][-2:-1] == [0])
    may_be_weights = options.threshold is not None and width == 2 and None not in last[-1]
    square = (zero_corner or may_be_weights) and len(rows) - width in (0, 1)
    header = header_row.find_header(table)
    titles = table.rows[header[0]] if header else header_row.below_titles(table).rows[0]
    ends = header[1] if header else likely_end_columns(titles)
    words = [titles[end] for end in ends or ()]
    # The nodes of a matrix may be named like a header: cause and effect, or V1 and V2.
    if ends and set(words) <= {row[0] for row in rows[1:]} and None not in last[-1][1:]:
        return True
    if header and square and matrix.value_in(rows[-width][0]):
        return False  # its diagonal would begin with a self-loop
    if header and not (square and (len(rows) > 3 or words[0][-1].isdigit())):
        return False
    if ends and square and len(rows) == 3 and last[1][-1] and last[2][-2:-1] != [0]:
        matrix.warn_of_two_by_two(words, options)
    if header or (ends and width > 2):
        return square and (bool(header) or None not in last[-1][1:])
    if width > 2:
        # An arc with a weight has a name in its second column, and one with a mark has the mark.
        return 2 * sum(values[1:3].count(None) == 0 for values in last) > len(last)
    if not square:
        return False
    if width == 1 or not rows[0][0]:
        return True
    is_small = last[-2][0] == 0 and {*last[-2], *last[-1]} <= {-1, 0, 1}
    is_stated = options.convention is not None or options.threshold is not None
    return is_stated or (is_small and (len(rows) == 2 or None in last[0]))


def write(graph: Structure, options: Options) -> Iterator[str]:
    if options.convention is None:
        return arcs.write(graph, options)
    return matrix.write(graph, options)
