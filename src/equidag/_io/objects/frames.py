"""The tables of any library: a labelled matrix, or a list of arcs."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Message
from equidag._base.errors import InputError
from equidag._base.wording import brief, counted
from equidag._io.objects.arrays import as_numbers, distinct, from_square
from equidag._io.shared.names import is_missing
from equidag._io.shared.options import Options
from equidag._io.shared.vocabulary import role_of
from equidag._io.tables import arcs, edge_strings, header_row, headers, layout, matrix
from equidag._io.tables.grid import Table
from equidag._io.tables.listing import Listing
from equidag._structure.structure import Structure


class Frame(NamedTuple):
    titles: list[Hashable]
    height: int
    #: The values in the column at a place, with None or NaN for missing ones.
    column: Callable[[int], list[Any]]
    #: The columns from a place on, as a matrix.
    block: Callable[[int], NDArray[Any]]
    #: The labels of the rows, if the library has such.
    rows: list[Hashable] | None = None
    #: What the rows and the columns as a whole are called.
    axes: tuple[str, str] = ("", "")


def of_columns(columns: Mapping[Any, Sequence[Any]]) -> Frame:
    """From equally long columns by their titles."""
    cells = list(columns.values())
    return Frame(
        titles=list(columns),
        height=len(cells[0]) if cells else 0,
        column=lambda place: list(cells[place]),
        block=lambda start: np.array(cells[start:], object).T,
    )


def from_frame(frame: Frame, options: Options) -> Structure:
    if not options.names_columns:
        frame = _with_names_as_index(frame, list(map(str, frame.titles))) or frame
    titles = list(map(str, frame.titles))
    if listing := _arcs_in(frame, titles, options):
        return arcs.from_labels(listing, options)
    if frame.height != len(titles) or options.names_columns:
        raise _no_ends(frame, "a table must be a square matrix or have the columns from and to")
    if _holds_words(frame):
        raise _no_ends(frame, "the table holds words, which are no numbers of a matrix")
    return _of_matrix(frame, titles, options)


def listing_of(frame: Frame, options: Options) -> Listing:
    """For a table that cannot be a matrix."""
    titles = list(map(str, frame.titles))
    if listing := _arcs_in(frame, titles, options):
        return listing
    raise _no_ends(frame, "the table has no columns such as from and to")


def _arcs_in(frame: Frame, titles: list[str], options: Options) -> Listing | None:
    if ends := _end_columns(frame, titles, options):
        return _listing(frame, titles, ends)
    if frame.height and not _is_labelled(frame, titles) and not _is_numeric(frame):
        return edge_strings.listing_of(as_text(frame))
    return None


def as_text(frame: Frame) -> Table:
    """With the titles as its first row."""
    titles = list(map(str, frame.titles))
    body = _listing(frame, titles, None).body
    return Table([titles, *body.rows], [0, *body.lines])


def cells_of(frame: Frame) -> list[Sequence[Any]]:
    """The rows, with the labels as they are and "" for none."""
    return _listing(frame, list(map(str, frame.titles)), range(len(frame.titles))).body.rows


def _no_ends(frame: Frame, problem: str) -> InputError:
    found = f"{problem}; it has {counted(frame.height, 'row')} under {brief(frame.titles)}"
    return InputError(
        Message(
            found, ". If they are arcs, ", header_row.choose_ends(as_text(frame), has_header=True)
        )
    )


def from_edge_strings(cells: list[Any], options: Options) -> Structure:
    """A vector of edges such as "a --> b"."""
    table = Table([("",), *((str(cell),) for cell in cells)], list(range(len(cells) + 1)))
    listing = edge_strings.listing_of(table)
    if listing is None:
        raise InputError('expected a matrix, arcs of shape (k, 2), or edges such as "a --> b"')
    return arcs.from_labels(listing, options)


def _is_labelled(frame: Frame, titles: list[str]) -> bool:
    """Whether the rows have the names of the columns, as only those of a matrix do."""
    return frame.height == len(titles) and sorted(map(str, frame.rows or ())) == sorted(titles)


def _end_columns(frame: Frame, titles: list[str], options: Options) -> tuple[int, int] | None:
    """The columns of tails and heads, unless the titles are those of a matrix's nodes."""
    if options.ends:
        return layout.stated_ends(options.ends, titles, len(titles))
    usual = headers.end_columns(titles)
    ends = usual or headers.likely_end_columns(titles)
    if options.kind and len(titles) == 2:
        # Two rows under pandas' own numbers are pairs too, unless they can be a matrix.
        is_matrix = _is_labelled(frame, titles) and all(frame.column(at)[at] == 0 for at in (0, 1))
        return None if is_matrix else ends or (0, 1)
    if ends is None or _is_labelled(frame, titles):
        return None
    if frame.height != len(titles) or options.where:
        return ends
    values = frame.block(0)
    if values.dtype.kind not in "biuf" or values.diagonal().any():
        return ends
    # As arcs, a row of two zeros would be a self-loop.
    if len(values) > 2 or np.count_nonzero(values) < 2:
        return None
    if not usual or role_of(titles[0]) is None:
        matrix.warn_of_two_by_two(titles, options)
    return usual


def _with_names_as_index(frame: Frame, titles: list[str]) -> Frame | None:
    """A matrix whose first column names its rows, as one read without `index_col` has."""
    if len(titles) != frame.height + 1 or not frame.height:
        return None
    names = frame.column(0)
    text = list(map(str, names))
    is_nameless = headers.folded(titles[0]) in ("", "unnamed0")
    counts = text in ([str(start + i) for i in range(frame.height)] for start in (0, 1))
    if sorted(text) != sorted(titles[1:]) and not (is_nameless and counts):
        return None
    return Frame(
        frame.titles[1:],
        frame.height,
        lambda place: frame.column(place + 1),
        lambda start: frame.block(start + 1),
        names,
        (titles[0], frame.axes[1]),
    )


def _holds_words(frame: Frame) -> bool:
    cells = frame.column(0) if frame.titles else ()
    return any(isinstance(cell, str) and matrix.value_in(cell) is None for cell in cells)


def _is_numeric(frame: Frame) -> bool:
    """Judged by the first and the last column."""
    places = {0, len(frame.titles) - 1} if frame.titles else ()
    return not any(isinstance(value, str) for place in places for value in frame.column(place))


def _listing(frame: Frame, titles: list[str], ends: Sequence[int] | None) -> Listing:
    """The ends keep their labels; all other cells become text."""
    columns = []
    for place, title in enumerate(titles):
        cells = ["" if v is None or is_missing(v) else v for v in frame.column(place)]
        # Missing heads have turned a column of integers into floats.
        if all(
            v.is_integer() if isinstance(v, float) else isinstance(v, str) and not v for v in cells
        ):
            cells = [cell if cell == "" else int(cell) for cell in cells]
        if place not in (ends or ()):
            cells = [str(cell).strip() for cell in cells]
        else:
            try:
                set(cells)
            except TypeError:
                raise InputError(
                    f"the column {brief(title)} holds lists, not labels; give each arc a row"
                ) from None
        columns.append(cells)
    body = Table([*zip(*columns, strict=True)], list(range(1, frame.height + 1)))
    return Listing(titles, body, (ends[0], ends[-1]) if ends else (0, 1))


def _of_matrix(frame: Frame, titles: list[str], options: Options) -> Structure:
    values = as_numbers(frame.block(0))
    matrix.warn_if_rows_are_heads(*frame.axes, options)
    if any(map(is_missing, [*frame.titles, *(frame.rows or ())])):
        raise InputError("a row or a column of the matrix has a missing value as its name")
    if frame.rows is None or frame.rows == frame.titles:
        return from_square(distinct(frame.titles), values, options)
    row_names = list(map(str, frame.rows))
    names, order = matrix.match_names(row_names, titles, values)
    labels = dict(zip(titles + row_names, frame.titles + frame.rows, strict=True))
    if names is titles:
        labels = dict(zip(titles, frame.titles, strict=True))
    values = values if order is None else values[order]
    return from_square([labels[name] for name in names or ()], values, options)
