"""How a result says itself: in a terminal, a notebook, CSV, JSON and pandas.

A result is `Tabular`. It gives its rows once as columns, and its words once as a `Report`, in the
`Style` of whoever shows it.
"""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from html import escape
from itertools import islice
from textwrap import fill
from typing import Any, NamedTuple

from equidag._base.optional import require
from equidag._base.wording import in_words, listing

MOST_ROWS = 20


class Report(NamedTuple):
    """A sentence, a table that is cut after `MOST_ROWS`, and remarks below it."""

    title: str
    header: Sequence[str]
    #: `<` or `>` for each column.
    align: str
    rows: Iterable[Sequence[str]]
    row_count: int
    remarks: Sequence[str] = ()

    def text(self) -> str:
        shown = _padded([self.header, *islice(self.rows, MOST_ROWS)], self.align)
        lines = [f"  {line}" for line in shown] if self.row_count else []
        return "\n".join([wrapped(self.title), *lines, *map(wrapped, self._below())])

    def table(self, top: int | None = None) -> str:
        """All rows or the first few, without the sentences."""
        return table(self.header, islice(self.rows, top), self.align)

    def html(self) -> str:
        """For a notebook, with every label escaped."""

        def line(tag: str, cells: Sequence[str]) -> str:
            sides = ("left" if side == "<" else "right" for side in self.align)
            parts = (
                f'<{tag} style="text-align: {side}">{escape(cell)}</{tag}>'
                for side, cell in zip(sides, cells, strict=True)
            )
            return f"<tr>{''.join(parts)}</tr>"

        body = "".join(line("td", row) for row in islice(self.rows, MOST_ROWS))
        shown = f"<table><thead>{line('th', self.header)}</thead><tbody>{body}</tbody></table>"
        below = "".join(f"<p><small>{escape(text)}</small></p>" for text in self._below())
        # The classes keep MathJax away from dollar signs in labels.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p>{escape(self.title)}</p>{shown if self.row_count else ''}{below}</div>"
        )

    def _below(self) -> list[str]:
        more = f"and {self.row_count - MOST_ROWS:,} more" if self.row_count > MOST_ROWS else ""
        return [text for text in (more, *self.remarks) if text]


def table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> str:
    """Columns padded to one width; `align` has `<` or `>` for each."""
    return "".join(f"{line}\n" for line in _padded([header, *rows], align))


def _padded(lines: list[Sequence[str]], align: str) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return ("  ".join(map("{:{}{}}".format, line, align, widths)).rstrip() for line in lines)


def sentences(remarks: Iterable[str]) -> str:
    return "".join(f"{wrapped(remark)}\n" for remark in remarks)


def wrapped(sentence: str, width: int = 100, most_lines: int | None = None) -> str:
    """In lines of so many characters, with no edge split between two."""
    whole = re.sub(r" (--|->|<->) ", "\0\\1\0", sentence.replace("\0", "\\x00"))
    lines = fill(whole, width, break_long_words=False, break_on_hyphens=False, max_lines=most_lines)
    return lines.replace("\0", " ")


def braced(nodes: Iterable[Hashable]) -> str:
    return f"{{{', '.join(sorted(map(str, nodes)))}}}"


def joined(items: Sequence[str]) -> str:
    """As in a sentence: a, b and c."""
    return f"{listing(items[:-1], most=8)} and {items[-1]}" if len(items) > 1 else items[0]


def figure(value: float, digits: int = 3) -> str:
    """With its trailing zeros, so that a column of them lines up. NaN is a dash."""
    if math.isnan(value):
        return "-"
    return f"{value:#.{digits}g}".removesuffix(".") if value else "0"


def percent(share: Any) -> str:
    """Only all reads 100%, and only none 0%."""
    if share in (0, 1):
        return f"{int(share):.0%}"
    return "<0.1%" if share < 0.001 else ">99.9%" if share > 0.999 else f"{float(share):.1%}"


class Style:
    """How labels and numbers are spelled: here, as in Python. The command line has its own."""

    #: The most items that a sentence lists, where they are the answer itself.
    most_listed = 20
    #: How many rows of a ranking are wanted; None for all.
    top: int | None = None

    def name(self, label: Hashable) -> str:
        return str(label)

    def ordered(self, nodes: Iterable[Hashable]) -> list[Hashable]:
        return sorted(nodes, key=str)

    def count(self, number: int) -> str:
        return in_words(number)

    def share(self, share: Any) -> str:
        return percent(share)

    def estimate(self, value: float) -> str:
        return figure(value, 4)

    def set(self, nodes: Iterable[Hashable]) -> str:
        return f"{{{', '.join(map(self.name, self.ordered(nodes)))}}}"

    def weight(self, weight: Any, total: Any) -> list[str]:
        """The cells below `weight_headings`."""
        return [
            *([self.count(weight)] if isinstance(total, int) else []),
            self.share(weight / total),
        ]


IN_PYTHON = Style()


def weight_headings(total: Any, counted: str = "DAGs") -> list[str]:
    """Probabilities have no number of DAGs."""
    return [counted, "share"] if isinstance(total, int) else ["share"]


#: A list or a NumPy array for each heading.
Columns = Mapping[str, Any]


class Tabular:
    """A result with rows. A notebook shows it as a table.

    Like a notebook's `_repr_html_`, the methods between single underscores are there for whoever
    shows the result, and not for users.
    """

    __slots__ = ()

    def to_pandas(self) -> Any:
        """All rows as a DataFrame, with nothing rounded.

        Returns
        -------
        pandas.DataFrame

        Raises
        ------
        InputError
            If pandas is missing.
        """
        return self._frame(self._columns_())

    def _frame(self, columns: Columns) -> Any:
        return frame(columns)

    def _columns_(self) -> Columns:
        """The rows with nothing rounded, for pandas and CSV."""
        raise NotImplementedError

    def _report_(self, style: Style) -> Report:
        raise NotImplementedError

    def _record_(self, style: Style) -> dict[str, Any]:
        """For a command's JSON."""
        raise NotImplementedError

    def _text_(self, style: Style) -> str:
        """What a command prints."""
        return self._report_(style).text() + "\n"

    def _remarks_(self, style: Style) -> Sequence[str]:
        """What must be said beside CSV, which has no room for sentences."""
        return ()

    def _repr_html_(self) -> str | None:
        return self._report_(IN_PYTHON).html()


class Printed(Tabular):
    """A result whose repr is its report."""

    __slots__ = ()

    def __repr__(self) -> str:
        return self._report_(IN_PYTHON).text()


def records(keys: Sequence[str], rows: Iterable[Iterable[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(keys, row, strict=True)) for row in rows]


def by_column(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> dict[str, Any]:
    """With no rows, the columns are still there."""
    cells = [*zip(*rows, strict=True)] or [()] * len(header)
    return dict(zip(header, cells, strict=True))


def frame(columns: Columns) -> Any:
    pandas = require("pandas", "pandas")
    return pandas.DataFrame(
        {
            heading: cells if hasattr(cells, "dtype") else pandas.Series(cells, dtype=_type(cells))
            for heading, cells in columns.items()
        }
    )


def _type(cells: Sequence[Any]) -> Any:
    """Left to itself, pandas would round or wrap large counts, and turn the label 1 into 1.0."""
    kinds = set(map(type, cells))
    if kinds == {int}:
        return "int64" if sum(map(abs, cells)) < 2**63 else object
    if kinds and all(issubclass(kind, float) for kind in kinds):
        return float
    return None if kinds in ({str}, {bool}) else object
