"""Results as tables: plain text for a terminal, HTML for a notebook."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from html import escape
from itertools import islice
from textwrap import fill
from typing import Any, NamedTuple

from equidag._base.optional import require
from equidag._base.wording import listing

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
        lines = [self.header, *islice(self.rows, MOST_ROWS)] if self.row_count else []
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        table = ["  ".join(map("{:{}{}}".format, line, self.align, widths)) for line in lines]
        return "\n".join(
            [
                wrapped(self.title),
                *(f"  {line.rstrip()}" for line in table),
                *map(wrapped, self._below()),
            ]
        )

    def html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            sides = ("left" if side == "<" else "right" for side in self.align)
            parts = (
                f'<{tag} style="text-align: {side}">{escape(cell)}</{tag}>'
                for side, cell in zip(sides, cells, strict=True)
            )
            return f"<tr>{''.join(parts)}</tr>"

        body = "".join(line("td", row) for row in islice(self.rows, MOST_ROWS))
        table = f"<table><thead>{line('th', self.header)}</thead><tbody>{body}</tbody></table>"
        below = "".join(f"<p><small>{escape(text)}</small></p>" for text in self._below())
        # The classes keep MathJax away from dollar signs in labels.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p>{escape(self.title)}</p>{table if self.row_count else ''}{below}</div>"
        )

    def _below(self) -> list[str]:
        more = f"and {self.row_count - MOST_ROWS:,} more" if self.row_count > MOST_ROWS else ""
        return [text for text in (more, *self.remarks) if text]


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


# What every result can do: show itself as a `Report`, and give its rows to pandas and to CSV.

#: A list or a NumPy array for each heading.
Columns = Mapping[str, Any]


class Tabular:
    """A result with rows. A notebook shows it as a table."""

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
        return frame(self._columns())

    def _columns(self) -> Columns:
        raise NotImplementedError

    def _report(self) -> Report:
        raise NotImplementedError

    def _repr_html_(self) -> str | None:
        return self._report().html()


class Printed(Tabular):
    """A result whose repr is its report."""

    __slots__ = ()

    def __repr__(self) -> str:
        return self._report().text()


def columns_of(result: Any) -> dict[str, Any]:
    """What `to_pandas` holds, without pandas."""
    return dict(result._columns())  # noqa: SLF001 (the one way in)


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
