"""Tables as people save them: the cells of separated text, and tables of data."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from equidag._base.errors import InputError, warn
from equidag._base.wording import brief
from equidag._io.shared.common import error_at
from equidag._io.shared.names import is_printable, tidy
from equidag._io.shared.options import Options
from equidag._io.tables.headers import end_columns

# A spreadsheet runs a cell that begins like a formula; an apostrophe before it keeps it text.
_FORMULA = re.compile(r"'*(?:[=+@]|-(?![0-9]+$))")
_END = "\0"


class Table(NamedTuple):
    """The rows that hold anything, with the line on which each begins."""

    rows: list[Sequence[str]]
    lines: list[int]
    delimiter: str = ","

    def below(self, count: int) -> Table:
        return Table(self.rows[count:], self.lines[count:], self.delimiter)


class Memo(dict[str, Any]):
    """A function of a cell, worked out once for each of the few values that a big table has."""

    def __init__(self, function: Callable[[str], Any]) -> None:
        self._function = function

    def __missing__(self, cell: str) -> Any:
        value = self[cell] = self._function(cell)
        return value


def table_of(text: str) -> Table:
    lines = text.split("\n")
    comments = {index: line for index, line in enumerate(lines) if line[:2] in ("#", "# ")}
    for index in comments:
        lines[index] = ""
    if re.fullmatch(r"sep=.\W*", lines[0]):  # a note for Excel
        delimiter, lines[0] = lines[0][4], ""
    else:
        delimiter = _delimiter(lines)
    if delimiter == " ":
        lines = [line.strip().replace("\t", " ") for line in lines]
    table = tabulate(_split(lines, delimiter), delimiter)
    for index, line in comments.items():
        if remedy := _unless_comment(line, table):
            warn(f"line {index + 1} was skipped as a comment; {remedy}")
            break
    return table


def _unless_comment(line: str, table: Table) -> str | None:
    """What to do if the line is meant as a row, or as a header, as NumPy's savetxt writes one."""
    words, width = re.split(r"[\s,;|]+", line[1:].strip()), len(table.rows[-1])
    if len(words) == width and end_columns(words) not in (None, (0, 1)):
        return "if it is the header, delete its #"
    if table.delimiter != " " and line.count(table.delimiter) == width - 1 > 0:
        return "if it is a row, quote its first cell"
    return None


def _delimiter(lines: list[str]) -> str:
    """The separator that most lines have, and of those the one they have equally often."""
    sample = [re.sub(r'"[^"]*"', "q", line) for line in lines[:200] if line.strip()]
    sample = sample or [line for line in lines if line.strip()][:200]

    def evenness(delimiter: str) -> tuple[int, int]:
        counts = [line.count(delimiter) for line in sample if delimiter in line]
        return len(counts), -len(set(counts))

    best = max("\t;,|", key=evenness)
    found = evenness(best)[0]
    return best if found and (2 * found >= len(sample) or best in sample[-1]) else " "


def _split(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    # The csv module forgives a quote that is never closed; then it swallows this last line.
    ended = chain((line + "\n" for line in lines), [_END])
    number = 1
    try:
        reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
        for cells in reader:
            if reader.line_num > len(lines):
                if cells != [_END]:
                    raise error_at(number, "a quote is never closed")
                return
            yield number, cells
            number = reader.line_num + 1
    except InputError:
        raise
    except (csv.Error, ValueError) as error:
        raise error_at(number, f"cannot split the row ({error}); is a quote left open?") from None


def tabulate(numbered_rows: Iterable[tuple[int, Sequence[str]]], delimiter: str = ",") -> Table:
    """Tidy the cells, and drop empty rows and the empty columns at the right."""
    table, tidied = Table([], [], delimiter), Memo(_cell).__getitem__
    width = 2
    for number, cells in numbered_rows:
        row = tuple(map(tidied, cells))
        if any(row):
            table.rows.append(row)
            table.lines.append(number)
            if len(row) > width:
                width = max(width, filled_width(row))
    if not table.rows:
        raise InputError("the table is empty")
    table.rows[:] = [row[:width] for row in table.rows]
    return table


def filled_width(row: Sequence[str]) -> int:
    width = len(row)
    while width and not row[width - 1]:
        width -= 1
    return width


def _cell(text: str) -> str:
    text = tidy(text)
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


def number_in(cell: str) -> float | None:
    """The number in a cell, if any; TRUE and FALSE are 1 and 0."""
    try:
        return None if "_" in cell else float(cell)
    except ValueError:
        return {"true": 1.0, "false": 0.0}.get(cell.lower())


def without_titles(table: Table) -> Table:
    """Skip the rows of text at the top that are too sparse to be a header."""
    enough = max(len(table.rows[-1]) - 1, min(len(table.rows[-1]), 2))
    for index, row in enumerate(table.rows):
        filled = [cell for cell in row if cell]
        is_title = len(filled) < enough and row[0] and None in map(number_in, filled)
        if not is_title and len(filled) >= enough // 2:
            return table.below(index)
    return table


def check_widths(table: Table, width: int) -> None:
    for row, line in zip(table.rows, table.lines, strict=True):
        if len(row) != width:
            raise error_at(
                line, f"expected {width} cells, but the row has {len(row)}: {brief(list(row))}"
            )


def fits_a_cell(name: str) -> bool:
    return bool(name) and tidy(name) == name and is_printable(name)


def delimiter_for(options: Options) -> str:
    return "\t" if options.extension in (".tsv", ".tab") else ","


def written_cell(name: str) -> str:
    """A name as a cell that stays one piece of text, in a spreadsheet too."""
    if re.fullmatch(r"-?[0-9]+|\w[\w.]*", name):
        return name
    guarded = "'" + name if _FORMULA.match(name.lstrip()) else name
    return '"' + guarded.replace('"', '""') + '"'
