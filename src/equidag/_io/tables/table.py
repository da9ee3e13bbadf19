"""The one table of all readers, and what the cells of a column say: words, numbers or nothing."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice
from equidag._base.errors import InputError, LimitError, Warner
from equidag._base.lazy import lazy
from equidag._base.names import NameIndex, tidy
from equidag._base.wording import brief, quoted
from equidag._io.shared.builder import is_printable
from equidag._io.shared.options import MAX_SHEET_CELLS, error_at
from equidag._io.tables.cells import KINDS, read_numbers

Floats = NDArray[np.float64]
#: The number in each cell or NaN, and which decimal marks allow it.
_Scan = tuple[Floats, NDArray[np.uint8]]
_NEITHER, _, _POINT, _COMMA, _BOTH_DIFFER = KINDS

#: How R, pandas, Tetrad, Weka, Stata, Excel and databases write a missing value.
MISSING = {"NA", "NaN", "nan", "NAN", "<NA>", "NaT", "N/A", "n/a", "#N/A", "NULL", "null"}
MISSING_SIGNS = {"*", "?", "."}
#: What a cell without a value may hold, outside the columns of nodes and of data.
NO_VALUE = {"", "None", *MISSING}
#: The columns of `Table.rows`.
LINE, WIDTH, QUOTED = range(3)
#: So many rows at each end, and so many columns, show how a table is laid out.
OUTER_ROWS, FIRST_COLUMNS = 100, 200

# A spreadsheet runs a cell that begins like a formula; an apostrophe before it keeps it text.
_FORMULA = re.compile(r"'*(?:[=+@]|-(?![0-9]+$))")
# The minus sign and the separators of thousands, as typesetting has them.
_TYPOGRAPHY = str.maketrans("\u2212\u202f\u2009\u2019\xa0", "-  ' ")


class Table(NamedTuple):
    """A grid of cells below an optional header. No cell is made a string until it is asked for."""

    #: The text of some cells, by their numbers.
    read: Callable[[NDArray[np.int32]], list[str]]
    #: The number of the cell in each row and column; 0 if it is empty.
    cells: NDArray[np.int32]
    #: For each row: its line, how many cells were written, and whether it begins in quotes.
    rows: NDArray[np.int32]
    warner: Warner
    #: Empty unless the table was text.
    delimiter: str = ""
    #: The decimal mark, if the user has named it.
    decimal: str | None = None
    #: As `read`, for a table of objects, whose nodes need not be text.
    read_labels: Callable[[NDArray[np.int32]], list[Any]] | None = None
    #: Reads numbers straight from the text, if there is one, given the decimal mark for 1.485.
    scan: Callable[[NDArray[np.int32], int], _Scan] | None = None
    header: Sequence[str] = ()
    #: The empty columns that were left out at the left. Users count them.
    margin: int = 0
    #: Whether the first row was a cell short, as R writes it above row names.
    has_row_names: bool = False

    @property
    def height(self) -> int:
        return len(self.cells)

    @property
    def width(self) -> int:
        return int(self.cells.shape[1])

    def line(self, row: int) -> int:
        return int(self.rows[row, LINE])

    def row(self, row: int) -> list[str]:
        return self.read(self.cells[row, : self.rows[row, WIDTH]])

    def only(self, rows: Any) -> Table:
        """With the rows of a slice, a mask or a list."""
        return self._replace(cells=self.cells[rows], rows=self.rows[rows])

    def with_columns(self, places: Sequence[int]) -> Table:
        rows = self.rows.copy()
        rows[:, WIDTH] = len(places)
        header = [self.header[place] for place in places if self.header]
        return self._replace(cells=self.cells[:, places], rows=rows, header=header)

    def with_header(self, has_header: bool = True) -> Table:
        """With its first row as the header, if it has one."""
        if not has_header:
            return self
        return self.only(slice(1, None))._replace(header=self.read(self.cells[0]))

    def transposed(self) -> Table:
        """Each new row runs through all lines, and goes by the first."""
        rows = np.tile(np.array([self.line(0), self.height, 0], np.int32), (self.width, 1))
        return self._replace(cells=self.cells.T, rows=rows)

    def outer_rows(self) -> Table:
        """The rows at both ends."""
        size = self.height
        return self.only(np.r_[: min(size, OUTER_ROWS), max(size - OUTER_ROWS, OUTER_ROWS) : size])

    def column(self, place: int) -> Column:
        return Column(self, place)

    def columns(self, most: int | None = None) -> list[Column]:
        return [*map(self.column, range(self.width)[:most])]

    def labels(self, place: int) -> list[Any]:
        """A column of nodes, with "" for none."""
        return (self.read_labels or self.read)(self.cells[:, place])

    def place_of(self, name: str) -> int:
        """The column that the user means by a title or a number."""
        found = titled(self.header, name)
        if len(found) > 1:
            numbers = " and ".join(str(self.column(place).number) for place in found[:5])
            raise InputError(f"the columns {numbers} are all called {brief(name)}; give a number")
        place = found[0] if found else numbered(name, self.width, self.margin)
        if place is None:
            span = f"it has the columns {self.margin + 1} to {self.margin + self.width}"
            known = f"its titles are {quoted(self.header)}" if self.header else span
            raise InputError(f"the table has no column {brief(name)}; {known}")
        return place


def titled(titles: Sequence[str], name: str) -> list[int]:
    """The places of this title or, failing that, of it in another case or punctuation."""
    return NameIndex(titles, by_letters=True).places(name) if name else []


def numbered(name: str, width: int, margin: int = 0) -> int | None:
    """The place with this number from 1."""
    is_number = name.isascii() and name.isdigit() and len(name) < 10
    return int(name) - 1 - margin if is_number and 0 < int(name) - margin <= width else None


def grid_of(numbers: NDArray[np.int32], rows: NDArray[np.int32]) -> NDArray[np.int32]:
    """The cells of all rows in turn, as a grid in which short rows end in empty cells."""
    widths = rows[:, WIDTH]
    shape = len(rows), int(widths.max(initial=0))
    if shape[0] * shape[1] == len(numbers):
        return numbers.reshape(shape)
    # One long line among many short ones would make a small file a huge grid.
    if shape[0] * shape[1] > max(MAX_SHEET_CELLS, 32 * len(numbers)):
        line = rows[widths.argmax(), LINE]
        raise LimitError(f"line {line} has {shape[1]:,} cells, far more than the other lines")
    grid = np.zeros(shape, np.int32)
    grid[np.arange(shape[1]) < widths[:, None]] = numbers
    return grid


def table_of_rows(
    rows: Iterable[Sequence[Any]], warner: Warner, first_line: int = 1, typed: bool = False
) -> Table:
    """The table of some rows of objects, with "" for an empty cell.

    Unless people have `typed` them, no row is a remark, and the objects stay as labels.
    """
    listed = list(rows)
    labels = ["", *(cell for row in listed for cell in row)]
    texts = [tidy_cell(str(label)) if typed else str(label).strip() for label in labels]
    numbers = (np.arange(len(texts)) * np.array([*map(bool, texts)])).astype(np.int32)
    about = [(line, len(row), not typed) for line, row in enumerate(listed, first_line)]
    places = np.array(about, np.int32).reshape(-1, 3)
    return Table(
        lambda cells: [*map(texts.__getitem__, cells.tolist())],
        grid_of(numbers[1:], places),
        places,
        warner,
        read_labels=None if typed else lambda cells: [*map(labels.__getitem__, cells.tolist())],
    )


class Column:
    """Cells that are read together: those of one place in a table, or else its whole `block`."""

    def __init__(self, table: Table, place: int, block: NDArray[np.int32] | None = None) -> None:
        self.table, self.place, self.number = table, place, place + table.margin + 1
        self.title = table.header[place] if table.header else ""
        own = f"column {brief(self.title) if self.title else self.number}"
        self.name = own if block is None else "the matrix"
        self._numbers = table.cells[:, place] if block is None else block.ravel()

    @lazy
    def cells(self) -> list[str]:
        return self.table.read(self._numbers)

    @lazy
    def distinct(self) -> list[str]:
        return list(dict.fromkeys(self.cells))

    @lazy
    def filled(self) -> list[str]:
        """The distinct cells that hold a value."""
        return [cell for cell in self.distinct if cell not in NO_VALUE]

    @property
    def handle(self) -> str:
        """What the user would type for it."""
        is_handy = len(self.title) <= 60 and self.title.isprintable()
        is_own = titled(self.table.header, self.title) == [self.place]
        return self.title if is_handy and is_own else str(self.number)

    def line_of(self, cell: str) -> int:
        return self.table.line(self.cells.index(cell) * self.table.height // len(self.cells))

    def where(self, *conditions: str) -> Advice:
        """The advice to keep the rows that meet one of these, such as "=1"."""
        return Advice("where", tuple(self.handle + condition for condition in conditions))

    @lazy
    def numbers(self) -> Floats:
        """The number in each cell, or NaN. See `number_in`, which cannot tell what 1.485 is."""
        values, kinds = self.first_scan
        if (kinds == _BOTH_DIFFER).any() and (self.table.decimal or self._decimal_mark()) == ",":
            return self._scan(",")[0]
        return values

    @lazy
    def words(self) -> list[str]:
        """The distinct cells that are more or less than digits and marks, such as TRUE or 5%."""
        return [*dict.fromkeys(self.table.read(self._numbers[self.first_scan[1] == _NEITHER]))]

    @lazy
    def first_scan(self) -> _Scan:
        """With 1.485 taken for a fraction, and no question asked."""
        return self._scan(".")

    def _scan(self, decimal: str) -> _Scan:
        """The numbers under one decimal mark, and which marks each cell allows.

        What the kernel leaves, Python reads once for each distinct cell.
        """
        size, scan = len(self._numbers), self.table.scan
        values, kinds = (
            scan(self._numbers, ord(decimal)) if scan else (np.empty(size), np.zeros(size, "u1"))
        )
        rest = np.flatnonzero(kinds == _NEITHER)
        cells = self.table.read(self._numbers[rest])
        places = {cell: at for at, cell in enumerate(dict.fromkeys(cells))}
        own, own_kinds = read_numbers(
            [cell.translate(_TYPOGRAPHY) for cell in places], ord(decimal)
        )
        words = compress(places, own_kinds == _NEITHER)
        own[own_kinds == _NEITHER] = np.array([*map(number_in, words)], np.float64)
        codes = np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))
        values[rest], kinds[rest] = own[codes], own_kinds[codes]
        return values, kinds

    def marks_shown(self) -> set[str]:
        """The decimal marks that some cell cannot be read without."""
        return {mark for mark, kind in ((".", _POINT), (",", _COMMA)) if kind in self.first_scan[1]}

    def _decimal_mark(self) -> str:
        """The decimal mark for a cell such as 1.485, or an error if nothing shows it.

        Its column decides, then its table, then the delimiter.
        """
        (cell,) = self.table.read(self._numbers[[(self.first_scan[1] == _BOTH_DIFFER).argmax()]])
        mark, delimiter = "." if "." in cell else ",", self.table.delimiter
        # The point of a number in a workbook or a frame is ours, and no user's.
        own = self.marks_shown() | ({mark} - {","} if not delimiter else set())
        shown = own.copy()
        for column in self.table.outer_rows().columns(FIRST_COLUMNS) if not own else ():
            shown |= column.marks_shown() if NO_VALUE.issuperset(column.words) else set()
        place = f"{brief(cell)} in {self.name}"
        if len(shown) == 1:
            if not own and mark not in shown:
                self.table.warner.warn(
                    f"{place} was read as thousands, as the other "
                    "columns suggest; if it is a fraction, choose ",
                    Advice("decimal", (mark,)),
                )
            return shown.pop()
        # Semicolons part the cells where the comma is taken for decimals.
        if not own and mark == ("," if delimiter == ";" else "."):
            return mark
        raise error_at(
            self.line_of(cell),
            f"{place} may be a fraction or thousands; name the decimal mark with ",
            Advice("decimal", (".", ",")),
        )


def number_in(cell: str) -> float | None:
    """The number in one cell, if any. TRUE and FALSE are 1 and 0, and 18_24 is a word."""
    # Python's float would take an underscore as a separator of digits.
    with suppress(ValueError):
        return None if "_" in cell else float(cell)
    if not re.match(r"[-+\u2212]?[.,]?\d", cell):
        return {"true": 1.0, "false": 0.0}.get(cell.lower())
    plain = cell.removesuffix("%").rstrip().translate(_TYPOGRAPHY)
    number = read_numbers([plain], ord("," if "," in cell else "."))[0][0]
    if number != number:
        return None
    # 15 digits drop the error of the division, so that a percentage equals its typed fraction.
    return float(f"{number / 100:.15g}") if cell.endswith("%") else float(number)


def tidy_cell(text: str) -> str:
    """Also without the apostrophe of `written_cell`."""
    text = tidy(text)
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


def fits_a_cell(name: str) -> bool:
    return bool(name) and tidy(name) == name and is_printable(name)


def delimiter_for(extension: str) -> str:
    return "\t" if extension in (".tsv", ".tab") else ","


def written_cell(name: str) -> str:
    """A name as a cell that stays one piece of text, in a spreadsheet too."""
    if re.fullmatch(r"-?[0-9]+|\w[\w.]*", name):
        return name
    guarded = "'" + name if _FORMULA.match(name.lstrip()) else name
    return '"' + guarded.replace('"', '""') + '"'
