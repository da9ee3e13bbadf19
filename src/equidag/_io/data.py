"""A file of data: a table with a column for each variable, or Tetrad's covariance file."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import InputError, warn
from equidag._base.wording import quoted
from equidag._io.shared.common import error_at, line_of
from equidag._io.shared.names import refuse_repeats
from equidag._io.shared.source import Source, decode, errors_naming, is_workbook, load
from equidag._io.tables.grid import (
    Table,
    check_widths,
    filled_width,
    number_in,
    table_of,
    without_titles,
)
from equidag._statistics.cells import GAP_WORDS, floats_of

_TETRAD = re.MULTILINE | re.IGNORECASE
_TETRAD_REMARK = re.compile(r"^[ \t]*(//.*|/covariance[ \t]*|/data[ \t]*)$", _TETRAD)
_TETRAD_KNOWLEDGE = re.compile(r"^[ \t]*/knowledge[ \t]*$", _TETRAD)
_SAMPLE_SIZE = re.compile(r'\s*"?[0-9]+[ \t,;"]*\n')


class DataFile(NamedTuple):
    #: None if the file has no header.
    names: list[str] | None
    width: int
    row_count: int
    #: Numbers, with NaN for a gap, if the column at this place has nothing else; else its text.
    column: Callable[[int], NDArray[Any]]
    #: The sample size that a covariance file states; None for any other table.
    samples: int | None = None


def read_data(
    source: Source, encoding: str | None = None, nodes: Sequence[Hashable] = ()
) -> DataFile:
    """The graph's nodes help to tell a header from a sample."""
    with errors_naming(source):
        data = load(source)
        if is_workbook(data):
            from equidag._io.files import xlsx  # kept out of start-up

            table = xlsx.table_of(data)
            return _tetrad_covariance(table) or _plain(table, nodes)
        text = _without_tetrads_parts(decode(data, encoding))
        table = table_of(text)
        matrix = _tetrad_covariance(table) if _SAMPLE_SIZE.match(text) else None
        return matrix or _plain(table, nodes)


def _without_tetrads_parts(text: str) -> str:
    if "/" not in text:
        return text
    if section := _TETRAD_KNOWLEDGE.search(text):
        warn(
            f"the /knowledge section of the data, from line {line_of(text, section.start())}, is "
            "passed over; to use it, save it on its own and narrow the class by that file"
        )
        text = text[: section.start()]
    return _TETRAD_REMARK.sub("", text)


def _plain(table: Table, nodes: Sequence[Hashable]) -> DataFile:
    table = without_titles(table)
    header, body = table.rows[0], table.below(1)
    if body.rows and all(len(row) == len(header) + 1 for row in body.rows):
        header = ("", *header)  # R writes no name above its row names
    check_widths(body, len(header))
    names: list[str] | None = [name for name in header if name]
    places = [place for place, name in enumerate(header) if name]
    if len(header) == len(table.rows[0]) and _is_a_sample(header, body, nodes):
        names, places, body = None, list(range(len(header))), table

    def column(at: int) -> NDArray[Any]:
        return _column([row[places[at]] for row in body.rows], table.delimiter)

    return DataFile(names, len(places), len(body.rows), column)


def _is_a_sample(first: Sequence[str], body: Table, nodes: Sequence[Hashable]) -> bool:
    """Whether the first row is like those below it, and so no header. It warns if in doubt."""

    def below(place: int) -> list[str]:
        return [row[place] for row in body.rows]

    def is_text(cells: list[str]) -> bool:
        return bool(_column(cells, ";").dtype == object)

    filled = [place for place, cell in enumerate(first) if cell not in GAP_WORDS]
    words = {place for place in filled if is_text([first[place]])}
    numbers = {place: first[place] for place in filled if place not in words}
    if words and all(first[place] in below(place) for place in words):
        return True
    # A word that never comes again is a title, unless it is one of a column of identifiers.
    if not numbers or not all(is_text(below(place)) for place in words):
        return False
    cells, names = set(numbers.values()), set(map(str, nodes))
    counting = ({*map(str, range(start, start + len(cells)))} for start in (0, 1))
    is_expected = cells in counting or cells <= names or bool(names and names <= {*first})
    taken_for = f"the first row of the data, {quoted(first)}, was taken for"
    # Distinct whole numbers are how pandas and others name columns.
    if "".join(cells).isdigit() and len(cells) == len(numbers):
        if is_expected:
            is_doubtful = not words and all(cell in below(at) for at, cell in numbers.items())
        else:
            is_doubtful = any("".join(below(at)).isdigit() for at in numbers)
        if is_doubtful:
            warn(f"{taken_for} the names of the columns; if it is a sample, put a header above it")
        return False
    if words and is_expected:
        return False
    if words:
        warn(f"{taken_for} a sample; if it is a header, begin its names with a letter")
    return True


def _tetrad_covariance(table: Table) -> DataFile | None:
    """The sample size, the names, and the lower triangle or the whole matrix; else None."""
    rows = [row[: filled_width(row)] for row in table.rows]
    if len(rows) < 3 or len(rows[0]) != 1 or not re.fullmatch("[0-9]{1,18}", rows[0][0]):
        return None
    samples, names, body = int(rows[0][0]), list(rows[1]), rows[2:]
    if len(names) < 2:
        return None
    if len(body[0]) == 1:
        matrix = _from_triangle(body, table.lines[2:], len(names), table.delimiter)
    elif {len(body), *map(len, body)} == {len(names)}:
        matrix = np.array([floats_of(_column(row, table.delimiter)) for row in body])
        if not np.allclose(matrix / 2, matrix.T / 2, 1e-6, 0, equal_nan=True):
            return None  # samples, below a title that is a number
    else:
        return None
    if not all(names):
        raise error_at(table.lines[1], "a column of the covariance matrix has no name")
    refuse_repeats(names, "two columns are named {}")
    return DataFile(names, len(names), len(names), lambda at: matrix[:, at], samples)


def _from_triangle(
    rows: list[Sequence[str]], lines: list[int], size: int, delimiter: str
) -> NDArray[np.float64]:
    for width, (row, line) in enumerate(zip(rows, lines, strict=True), 1):
        if len(row) != width:
            raise error_at(
                line, f"row {width} of a lower triangle needs {width} cells, but has {len(row)}"
            )
    if len(rows) != size:
        raise InputError(f"the covariance file has {size} names, but {len(rows)} rows below them")
    matrix = np.empty((size, size))
    for at, row in enumerate(rows):
        matrix[at, : at + 1] = matrix[: at + 1, at] = floats_of(_column(row, delimiter))
    return matrix


def _column(texts: Sequence[str], delimiter: str) -> NDArray[Any]:
    cells = ["nan" if cell in GAP_WORDS else cell.replace("\N{MINUS SIGN}", "-") for cell in texts]
    commas = [cell for cell in cells if "," in cell]
    # 1,234 is a fraction only beside semicolons, or where another cell of the column shows it.
    thousands = all(re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+", cell) for cell in commas)
    if commas and (delimiter == ";" or not thousands) and not any("." in cell for cell in cells):
        cells = [cell.replace(",", ".") for cell in cells]
    values = [*map(number_in, cells)]
    return np.array(texts, object) if None in values else np.array(values, np.float64)
