"""The cells of an Excel workbook, through python-calamine."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from itertools import islice

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError, LimitError, Warner
from equidag._base.optional import require
from equidag._base.wording import brief
from equidag._io.shared import options as limits
from equidag._io.tables.table import Table, numbered, table_of_rows, titled

# The column and the row of a cell, as in r="B7".
_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,9})([0-9]{1,20})""")
# The attributes of a cell with a formula, and its stored result if there is one.
_FORMULA = re.compile(
    rb"<(?:\w+:)?c(\s[^<>]*)>\s*<(?:\w+:)?f\b[^<>]*>(?:[^<]*</(?:\w+:)?f>)?\s*"
    rb"(?:<(?:\w+:)?v>([^<]*))?"
)
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?hidden=["'](?:1|true)""")
# The first and the last cell of a merged range, each as row and column from 0.
_Range = tuple[tuple[int, int], tuple[int, int]]


def table_of(data: bytes, options: limits.Options) -> Table:
    """The sheet that `key` names, or else the first that holds anything."""
    _check_archive(data, options.warner)
    calamine = require("python_calamine", "equidag[formats]")
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names, key = book.sheet_names, options.key
        # Since 0.12, calamine must be asked for the merged cells.
        asking = {"load_merged_cells": True} if hasattr(calamine, "MergedCellsNotLoaded") else {}
        wanted = names if key is None else [_named(key, names)]
        sheets = (book.get_sheet_by_name(name, **asking) for name in wanted)
        filled = (sheet for sheet in sheets if sheet.height)
        sheet, others = next(filled, None), [other.name for other in islice(filled, 5)]
        rows = sheet.to_python(skip_empty_area=True) if sheet else []
        merged = (sheet.merged_cell_ranges if sheet else None) or []
    except calamine.CalamineError as error:
        raise InputError(f"cannot read the workbook: {error}") from None
    if sheet is None:
        raise InputError(f"the {'workbook' if key is None else f'sheet {brief(key)}'} is empty")
    options.tell(key=sheet.name)
    options.pass_over(*(f"sheet {brief(name)}" for name in names if name != sheet.name))
    if others:
        said = f"of several sheets, only the first, {brief(sheet.name)}, was read; choose "
        options.warner.warn(said, Advice("key", (sheet.name, *others)))
    cells = [[_text(cell) for cell in row] for row in rows]
    _fill_merged(cells, merged, sheet.start, options.warner)
    return table_of_rows(cells, options.warner, sheet.start[0] + 1, typed=True)


def _named(key: str, names: list[str]) -> str:
    found = titled(names, key)
    place = found[0] if len(found) == 1 else numbered(key, len(names))
    if place is None:
        problem = f"the workbook has no sheet {brief(key)}; choose "
        raise InputError(Message(problem, Advice("key", tuple(names[:10]))))
    return names[place]


def _fill_merged(
    cells: list[list[str]], merged: list[_Range], start: tuple[int, int], warner: Warner
) -> None:
    """Copy a cell that spans rows into each. Whose it is if it spans columns is not known."""
    filled = [len(row) - row.count("") for row in cells]
    below_titles = next((index for index, count in enumerate(filled) if count > 1), 0)
    room, wide = len(cells) * len(cells[0]), None
    for (top, left), (bottom, right) in merged:
        first, column = top - start[0], left - start[1]
        if not (0 <= first < len(cells) and 0 <= column < len(cells[0]) and cells[first][column]):
            continue
        if right > left and first >= below_titles:
            wide = wide or (top + 1, cells[first][column])
        spanned = range(first + 1, min(bottom - start[0] + 1, len(cells)))
        # Ranges that do not overlap fit in the sheet, which also bounds the work.
        room -= len(spanned)
        if room < 0:
            raise InputError("the workbook is damaged: its merged cells overlap")
        for row in spanned:
            if filled[row]:
                cells[row][column] = cells[first][column]
    if wide:
        warner.warn(
            f"line {wide[0]}: the merged cell {brief(wide[1])} spans several columns, "
            "and was read in the first only"
        )


def _text(cell: object) -> str:
    # A workbook keeps all numbers as floats, and the node 1 must not become 1.0.
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _check_archive(data: bytes, warner: Warner) -> None:
    """Refuse a workbook that is damaged or too large, and warn of what its cells do not show.

    calamine unpacks everything and allocates every cell up to the farthest, so this comes first.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError("the file is a zip archive, but no xlsx workbook; unpack it")
            if sum(member.file_size for member in archive.infolist()) > limits.MAX_BYTES:
                raise LimitError(f"the workbook unpacks to more than {limits.MAX_BYTES:,} bytes")
            # A program that cannot calculate asks the spreadsheet to do so on opening.
            uncalculated = b"fullCalcOnLoad" in archive.read("xl/workbook.xml")
            for member in archive.infolist():
                with archive.open(member) as part:
                    content = part.read(member.file_size + 1)
                if b"sheetData" in content:
                    _check_sheet(content, warner)
                    _check_formulas(content, uncalculated, warner)
    # It is a ValueError too, and must keep its own message.
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"the file is no intact xlsx workbook ({error})") from None


def _check_sheet(xml: bytes, warner: Warner) -> None:
    """Refuse a sheet that spans too many cells, and warn of errors and hidden rows."""
    columns, rows = {b"A"}, {b"1"}
    for cell in _CELL.finditer(xml):
        columns.add(cell[1])
        rows.add(cell[2])
    width = 0
    for letter in max(columns, key=lambda letters: (len(letters), letters.upper())).upper():
        width = 26 * width + letter - ord("A") + 1
    if width * max(map(int, rows)) > limits.MAX_SHEET_CELLS:
        raise LimitError(f"a sheet spans more than {limits.MAX_SHEET_CELLS:,} cells")
    if b' t="e"' in xml:
        warner.warn("the workbook has cells with errors such as #REF!, which were read as empty")
    if _HIDDEN_ROW.search(xml):
        warner.warn("the workbook has hidden or filtered rows, which were read like the others")


def _check_formulas(xml: bytes, uncalculated: bool, warner: Warner) -> None:
    for formula in _FORMULA.finditer(xml):
        attributes, result = formula.groups()
        is_empty_text = b't="str"' in attributes and not uncalculated
        # A program that cannot calculate leaves the result out, or stores a 0 in its place.
        if (not result and not is_empty_text) or (uncalculated and result == b"0"):
            cell = _CELL.search(attributes)
            place = f", as in {(cell[1] + cell[2]).decode()}," if cell else ""
            warner.warn(
                f"formulas{place} have no stored result and were read as "
                f"{'0' if result else 'empty'}; open the workbook in a spreadsheet and save it"
            )
            return
