"""From text or a workbook to the cells of a table: its delimiter, its rules and its comments."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import groupby, pairwise

import numpy as np

from equidag._base.errors import Warner
from equidag._base.wording import brief
from equidag._io.shared.options import Options, error_at
from equidag._io.tables.cells import Cells
from equidag._io.tables.locating import MOST_NOTES, Use, locate
from equidag._io.tables.table import Table, grid_of, number_in, tidy_cell

_COMMENT = r"[ \t]*+(?:#|//)(?!\S).*+"
# Each begins with a literal, which is found quickly in a large text.
_REMARKS = {"#": r"#(?<!\S#).*", "//": r"//(?<!\S//).*"}
# A number with a decimal comma that stands between other separators.
_DECIMAL = r"(?<![^\s;|])[-+\u2212]?[\d.]*+,\d++(?:[eE][-+]?\d+)?%?(?![^\s;|])"
# The lines that Markdown, pandas and databases draw. A short one is a rule only below the header.
_RULE = r"(?m)^(?=.*(?:---|===))[-=+|: ]++$"
# The first line with a bar, and right below it the rule, which is the group.
_MARKDOWN = r"(?m)\A(?:[^|\n]*+\n)*+.*\|.*+\n((?=.*-)(?=.*\|)[-|: ]++)$"


def read_table(content: str | bytes, use: Use, options: Options) -> Table:
    """The rows of the table in a text or a workbook, from its header if it has one."""
    passed: list[str] = []
    return locate(open_table(content, use, options, passed), use, passed)


def open_table(content: str | bytes, use: Use, options: Options, passed: list[str]) -> Table:
    """All rows but the comments, which are added to `passed`."""
    if isinstance(content, str):
        table = _of_text(content, use, passed, options.warner)
    else:
        from equidag._io.tables import workbook  # kept out of start-up

        table = workbook.table_of(content, options)
    if table.width > 1 and table.row(0)[0] == "[1]":  # R prints several elements on each line
        rows, places = np.nonzero(table.cells[:, 1:])
        table = (
            table.only(rows).with_columns([0])._replace(cells=table.cells[rows, places + 1, None])
        )
    return table._replace(decimal=options.decimal)


def _of_text(text: str, use: Use, passed: list[str], warner: Warner) -> Table:
    """The cells of a text, once its first lines have shown the delimiter and the width.

    Lines are emptied and never removed, so that all keep their numbers.
    """
    delimiter = ""
    if stated := re.match(r"sep=([\t -~])[^\w\n]*\n", text):  # a note for Excel
        delimiter, text = stated[1], text[stated.end() - 1 :]
    if rule := re.match(_MARKDOWN, _top(text)):
        delimiter, text = "|", text[: rule.start(1)] + text[rule.end(1) :]
        # The outer bars, the signs for bold and code, and the backslashes before _ and *.
        text = re.sub(r"(?m)^ *\||\| *$|\*\*|`|\\(?=[_*])", "", text)
    if re.search(_RULE, _top(text)):
        text = re.sub(_RULE, "", text)
    # A comma in quotes, or in R's [,1] and [1,], is no delimiter.
    sample = re.sub(
        r'"[^"\n]*"|\[,\d+\]|\[\d+,\]', "q", re.sub(f"(?m)^{_COMMENT}", "", _top(text))
    ).split("\n")
    delimiter = delimiter or _delimiter(sample, use)
    sample = [line.split(" # ")[0] for line in sample] if delimiter == " " else sample
    rows = [_cells(line, delimiter) for line in sample if line.strip()]
    plain = [row for row in rows if len(row) > 1 and not re.search("#|//", "".join(row))]
    widths = Counter(map(len, plain or rows))
    width = max(widths, key=lambda count: (widths[count], count), default=0)
    text = _with_even_header(text, delimiter, width, use)
    text = _Comments(rows, delimiter, width, use).cut_from(text, passed)
    cells = Cells(text, ord(delimiter))
    if cells.open_quote:
        raise error_at(cells.open_quote, "a quote is never closed")
    read, grid = partial(cells.texts, tidy=tidy_cell), grid_of(cells.numbers, cells.rows)
    return Table(read, grid, cells.rows, warner, delimiter, scan=cells.scan)


def _top(text: str) -> str:
    """The first lines that may be rows, which show the layout; of long lines, only a few."""
    tops = (next(re.finditer(rf"(?:(?:{_COMMENT}|\s)*+.*+){{{n}}}", text))[0] for n in (200, 12))
    return top if len(top := next(tops)) < 300_000 else next(tops)


def _cells(line: str, delimiter: str) -> list[str]:
    """Roughly, to judge a line before the text is split."""
    pieces = re.sub(r'"[^"]*"', lambda cell: re.sub(r"[\s,;|]", "_", cell[0]), line)
    return [cell.strip(' "') for cell in pieces.split(None if delimiter == " " else delimiter)]


def _delimiter(lines: list[str], use: Use) -> str:
    """The separator that most lines have, and of those the one they have equally often."""
    unmarked = [line for line in lines if not line.startswith(("#", "//"))]
    lines = _without_decimal_commas(unmarked if sum(map(bool, unmarked)) > 1 else lines)

    def evenness(delimiter: str) -> tuple[int, int]:
        counts = [line.count(delimiter) for line in lines if delimiter in line]
        return len(counts), -len(set(counts))

    def longest_run(delimiter: str) -> int:
        widths = groupby(len(_cells(line.split(" # ")[0], delimiter)) for line in lines)
        return max((len([*run]) for width, run in widths if width > 1), default=0)

    found = evenness(best := max("\t;,|", key=evenness))[0]
    tabbed = [line for line in lines if "\t" in line]
    if best == "\t" and found and not re.search(r"\S +\S", "\n".join(tabbed)):
        # Tabs and blanks may be mixed, unless the tabs begin with a header below a title.
        spaced = sum(len(line.split()) > 1 for line in lines)
        is_mixed = longest_run(" ") > longest_run("\t") or spaced > 2 * found
        is_header = tabbed[0][0] == "\t" or use.titles(_cells(tabbed[0], "\t"))
        is_titled = lines.index(tabbed[0]) and is_header and found > 1
        return " " if is_mixed and not is_titled else best
    # A comma in a few lines is more likely in a title, above rows that blanks part.
    is_rare = 2 * found <= sum(map(bool, lines)) and longest_run(" ") > found
    return " " if is_rare or not found else best


def _without_decimal_commas(lines: list[str]) -> list[str]:
    """Those of a line in which all stand in numbers, and other signs part the cells."""
    numbered = (re.sub(_DECIMAL, "0", line) if "," in line else line for line in lines)
    masked = [
        line if "," in own or not re.search(r"[\s;|]", own.strip()) else own
        for line, own in zip(lines, numbered, strict=True)
    ]
    # Below id,dose the row 1,5 mg has two cells.
    first = next((at for at, line in enumerate(lines) if line != masked[at]), 0)
    return lines if first and lines[first - 1].count(",") == lines[first].count(",") else masked


def _with_even_header(text: str, delimiter: str, width: int, use: Use) -> str:
    """The text with its header rewritten in the delimiter of its rows, if it is in another.

    Such a header may also begin with a #, as from NumPy's savetxt.
    """
    lines, found = _top(text).split("\n")[:MOST_NOTES], list[tuple[int, str]]()
    for at, (line, below) in enumerate(pairwise(lines)):
        cells, words = _cells(line, delimiter), re.findall(r'"[^"]*"|[^\s,;|]+', line.lstrip("# "))
        is_even = not re.match(_COMMENT, line) and (delimiter != " " or words == line.split())
        if is_even and width - len(cells) in (0, 1) and use.titles(cells) >= 1:
            return text
        is_sentence = re.search(r" (?:and|on|of|the|vs|for|in|by) ", line)
        if is_sentence or (is_even and len(cells) == width) or width - len(words) not in (0, 1):
            continue
        # Unknown titles count too, right above the rows, if they cannot be a sentence.
        is_listed = re.fullmatch(r"[^\s,;#]+(?:[,;] ?[^\s,;]+)+", line) and delimiter in " \t"
        is_spaced = delimiter == "\t" and re.fullmatch(r'[\w ."]+', line) and len(words) == width
        is_above = len(_cells(below, delimiter)) == width and not use.titles(
            _cells(below, delimiter)
        )
        if use.titles([word.strip('"') for word in words]) >= 1 or (
            (is_listed or is_spaced) and is_above and re.match(r"\S", below)
        ):
            found.append((at, delimiter.join(words)))
    for at, header in found[:1]:
        parts = text.split("\n", at + 1)
        return "\n".join([*parts[:at], header, *parts[at + 1 :]])
    return text


class _Comments:
    """A # or // begins a comment, unless the line reads better with it as part of a cell."""

    def __init__(self, rows: list[list[str]], delimiter: str, width: int, use: Use) -> None:
        self._delimiter, self._width = delimiter, width
        self._nodes, self._titles = use.nodes or (), use.titles
        self._counts = Counter(cell for row in rows if len(row) == width for cell in row[:200])

    def cut_from(self, text: str, passed: list[str]) -> str:
        """The text without its comments, of which the first is named in `passed`."""
        spans = sorted(
            span for sign in _REMARKS if sign[0] in text for span in self._spans(text, sign)
        )
        if not spans:
            return text
        line, more = text.count("\n", 0, spans[0][0]) + 1, len({end for _, end in spans}) - 1
        passed.append(
            f"the comment in line {line} ({brief(text[slice(*spans[0])])})"
            + f" and {more:,} more" * bool(more)
        )
        starts = [0, *(end for _, end in spans)]
        stops = [*(start for start, _ in spans), len(text)]
        return "".join(text[start:stop] for start, stop in zip(starts, stops, strict=True))

    def _spans(self, text: str, sign: str) -> Iterator[tuple[int, int]]:
        for found in re.finditer(_REMARKS[sign], text):
            before = text[text.rfind("\n", 0, found.start()) + 1 : found.start()]
            # After an odd number of quotes, the sign is inside a cell.
            if before.count('"') % 2 == 0 and self._is_comment(before, sign, found[0]):
                yield found.span()

    def _is_comment(self, before: str, sign: str, remark: str) -> bool:
        """Whether the remark, from its sign to the end of the line, is no part of a row."""
        kept, whole = (_cells(part, self._delimiter) for part in (before, before + remark))
        is_spaced = not remark[len(sign) :][:1].strip()
        # A whole line is a comment unless it fits as a row.
        if not before.strip(" "):
            if len(whole) != self._width or whole[0] in self._nodes:
                return len(whole) != self._width
            # //shed/7 may name a sample, but //2.5 is one that somebody has struck out.
            if is_spaced or (sign == "//" and self._is_value(whole[0][2:])):
                return True
            # Between blanks, any sentence may have as many words as a row has cells.
            fits = sum(
                number_in(c) is not None or self._counts[c] > 1 or c in self._nodes for c in whole
            )
            return self._delimiter == " " and 2 * fits < len(whole) and not self._titles(whole)
        # A remark with a delimiter in it is a comment if the row would be too long with it.
        if len(whole) > len(kept):
            return len(whole) > self._width
        # Within the last cell, as in "Item # 5".
        if not kept[-1] or whole[-1] in self._nodes:
            return False
        is_own = self._counts[whole[-1]] > 1 or re.fullmatch(r"# ?(?:\d.*)?", remark)
        return self._is_value(kept[-1]) or not is_own

    def _is_value(self, cell: str) -> bool:
        return number_in(cell) is not None or cell in self._counts or cell in self._nodes
