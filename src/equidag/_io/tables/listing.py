"""A table of arcs once its header and its two ends are known."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from equidag._base.advice import Advice
from equidag._base.wording import brief
from equidag._io.shared.marks import ARC
from equidag._io.shared.vocabulary import flag_in
from equidag._io.tables.grid import Table, number_in
from equidag._io.tables.headers import CORNERS, folded, handle_of

MISSING = ("NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "#N/A")
#: From the cells that name nodes to their labels.
Labelling = Callable[[list[Any]], Sequence[Hashable]]


def number_of(cell: str) -> float | None:
    """The number in a cell, with a decimal comma or not; yes and no are 1 and 0."""
    number = number_in(cell.replace(",", "."))
    if number is None and (flag := flag_in(cell)) is not None:
        return float(flag)
    return number


class Listing(NamedTuple):
    #: Empty if there is none.
    header: Sequence[str]
    body: Table
    #: The columns of tails and heads. Their cells may be any labels, or "" for none.
    ends: tuple[int, int]
    #: The columns that the user has spoken of, which are not doubted.
    said: frozenset[int] = frozenset()
    #: The mark of an edge that no column marks.
    plain: str = ARC

    @property
    def width(self) -> int:
        return len(self.header or self.body.rows[0])

    def column(self, place: int) -> Column:
        title = self.header[place] if self.header else ""
        return Column(place, title, [row[place] for row in self.body.rows])

    def line_of(self, column: Column, cell: str) -> int:
        return self.body.lines[column.cells.index(cell)]

    def where(self, column: Column, *conditions: str) -> Advice:
        """The advice to keep the rows in which a column meets one of these, such as "=1"."""
        handle = handle_of(column.place, self.header)
        return Advice("where", tuple(handle + condition for condition in conditions))

    def only(self, kept: Sequence[int]) -> Listing:
        rows, lines, delimiter = self.body
        body = Table([rows[index] for index in kept], [lines[index] for index in kept], delimiter)
        return self._replace(body=body)

    def with_nodes(self, nodes: Mapping[Any, int]) -> Listing:
        """Beginning with a row for each of these nodes. They come with a line for messages."""
        (rows, lines, delimiter), tail = self.body, self.ends[0]
        before, behind = ("",) * tail, ("",) * (self.width - tail - 1)
        added = [(*before, node, *behind) for node in nodes]
        return self._replace(body=Table([*added, *rows], [*nodes.values(), *lines], delimiter))

    def nodes(self) -> dict[Any, int]:
        """In the order of the rows, each with the first line that names it."""
        found: dict[Any, int] = {}
        for pair, line in zip(self.pairs(), self.body.lines, strict=True):
            for end in pair:
                found.setdefault(end, line)
        found.pop("", None)
        return found

    def pairs(self) -> list[tuple[Any, Any]]:
        tail, head = self.ends
        return [(row[tail], row[head]) for row in self.body.rows]

    def edges_only(self) -> Listing:
        """Without the rows of isolated nodes."""
        rows, head = self.body.rows, self.ends[1]
        kept = [at for at, row in enumerate(rows) if row[head] != ""]
        return self if len(kept) == len(rows) else self.only(kept)

    def other_columns(self) -> list[Column]:
        """All but the ends and the numbers of rows."""
        places = range(self.width if self.body.rows else 0)
        columns = (self.column(place) for place in places if place not in self.ends)
        return [column for column in columns if not column.numbers_rows(min(self.ends))]


class Column(NamedTuple):
    place: int
    title: str
    cells: list[str]

    @property
    def name(self) -> str:
        return f"column {brief(self.title) if self.title else self.place + 1}"

    def distinct(self) -> list[str]:
        return list(dict.fromkeys(self.cells))

    def filled(self) -> list[str]:
        """The distinct cells that hold a value."""
        return [cell for cell in self.distinct() if cell and cell not in MISSING]

    def numbers_rows(self, first_end: int) -> bool:
        return (
            self.place < first_end
            and folded(self.title) in CORNERS
            and all(map(str.isdigit, self.cells))
            and len(set(self.cells)) == len(self.cells)
        )
