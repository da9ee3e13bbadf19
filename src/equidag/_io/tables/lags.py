"""A column of lags: the tail of such an arc is a past node, (variable, -lag)."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from equidag._io.shared.common import error_at
from equidag._io.shared.marks import ARC, BIDIRECTED, NO_EDGE, REVERSED, UNDIRECTED
from equidag._io.shared.vocabulary import words_of
from equidag._io.tables.grid import Table
from equidag._io.tables.listing import MISSING, Column, Labelling, Listing, number_of

_TITLES = (["lag"], ["lags"], ["tau"], ["time", "lag"], ["timelag"], ["time", "lag", "of", "i"])
# tigramite's own title, and what PCMCI+ means by its marks. With any other, the graph is a PAG.
_LINK_TYPE = "Link type i --- j"
_LINKS = {ARC: ARC, REVERSED: REVERSED, "o-o": UNDIRECTED, "x-x": BIDIRECTED, "": ""}


class Past(NamedTuple):
    """Until the variable has its label. A label of the user's own may be a tuple too."""

    variable: Any
    lag: int


def is_lag_title(title: str) -> bool:
    return words_of(title) in _TITLES


def is_lag(column: Column) -> bool:
    """Kendall's tau is no whole number."""
    return is_lag_title(column.title) and all(
        (number := number_of(cell)) is not None and number.is_integer() for cell in column.filled()
    )


def with_tigramites_marks(listing: Listing) -> Listing:
    if _LINK_TYPE not in listing.header:
        return listing
    at, (rows, lines, delimiter) = listing.header.index(_LINK_TYPE), listing.body
    if any(row[at] not in _LINKS for row in rows):
        return listing
    rows = [(*row[:at], _LINKS[row[at]], *row[at + 1 :]) for row in rows]
    return listing._replace(body=Table(rows, lines, delimiter))


def with_past_tails(edges: Listing, column: Column, marks: Sequence[str]) -> Listing:
    """A lag may be written as 2 or as -2, but one table does not have both."""
    steps = {cell: int(number_of(cell) or 0) for cell in column.filled()}
    sign = -1 if max(steps.values(), default=0) <= 0 else 1
    (tail, _), rows = edges.ends, list[Any]()
    for row, line, cell, mark in zip(*edges.body[:2], column.cells, marks, strict=True):
        lag = sign * steps.get(cell, 0)
        if cell in MISSING or lag < 0:
            problem = "is missing" if cell in MISSING else "is negative, and others are positive"
            raise error_at(line, f"the lag in {column.name} {problem}")
        if lag and mark in (REVERSED, UNDIRECTED):
            raise error_at(line, f"an edge with a lag points to the present, but this is {mark}")
        past = Past(row[tail], lag) if lag and mark != NO_EDGE else row[tail]
        rows.append((*row[:tail], past, *row[tail + 1 :]))
    return edges._replace(body=edges.body._replace(rows=rows))


def labels_with_past(nodes: Sequence[Any], labelling: Labelling) -> Sequence[Hashable]:
    """The variable of each past node must be among the nodes."""
    present = [node for node in nodes if not isinstance(node, Past)]
    labels = dict(zip(present, labelling(present), strict=True))
    return [(labels[n.variable], -n.lag) if isinstance(n, Past) else labels[n] for n in nodes]
