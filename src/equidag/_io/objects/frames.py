"""The tables of pandas, polars and pyarrow: a labelled matrix, or a `Table` like any other."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import OF_AS_GRAPH, Message
from equidag._base.errors import PLAIN, InputError, Warner
from equidag._base.names import folded
from equidag._base.optional import require
from equidag._base.wording import brief, counted
from equidag._io.objects.arrays import as_numbers, distinct, from_square, to_numpy
from equidag._io.objects.plain import PlainTable
from equidag._io.shared.marks import end_columns, likely_end_columns, role_of
from equidag._io.shared.options import Options, is_a
from equidag._io.tables import graphs
from equidag._io.tables.ends import (
    Arcs,
    arcs_at,
    choose_ends,
    stated_ends,
    use_as_arcs,
    with_whole_edges,
)
from equidag._io.tables.locating import SUM, Use, locate
from equidag._io.tables.table import Table, number_in, table_of_rows
from equidag._structure.labels import is_missing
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


def frame_of(x: Any) -> Frame | None:
    if is_a(x, "pandas", "DataFrame") or is_a(x, "pandas", "Series"):
        return _of_pandas(x)
    if is_a(x, "polars", "DataFrame"):
        return _of_polars(x)
    if is_a(x, "pyarrow", "Table") or is_a(x, "pyarrow", "RecordBatch"):
        return _of_pyarrow(x)
    return _of_plain(x) if isinstance(x, PlainTable) else None


def _of_plain(x: PlainTable) -> Frame:
    return Frame(
        titles=list(x.columns),
        height=x.height,
        column=lambda place: x.column(place).tolist(),
        block=lambda start: _matrix([*map(x.column, range(start, len(x.columns)))]),
        rows=x.row_names,
    )


def _of_pandas(x: Any) -> Frame:
    """The frame of a DataFrame, or of a Series: a stacked matrix or edges as text."""
    if x.ndim == 1:
        x = x.to_frame()
    levels = [str(name) for name in x.index.names]
    # After stack(), the two ends of each pair are the levels of the index.
    if len(levels) == 2 and (x.shape[1] == 1 < len(x) or end_columns(levels)):
        x = x.reset_index(allow_duplicates=True)

    return Frame(
        titles=x.columns.tolist(),
        height=len(x),
        column=lambda place: x.iloc[:, place].tolist(),
        block=lambda start: x.iloc[:, start:].to_numpy() if start else x.to_numpy(),
        rows=x.index.tolist(),
        axes=(str(x.index.name or ""), str(x.columns.name or "")),
    )


def _of_polars(x: Any) -> Frame:
    return Frame(
        titles=list(x.columns),
        height=x.height,
        column=lambda place: x.to_series(place).to_list(),
        block=lambda start: _matrix([column.to_numpy() for column in x.get_columns()[start:]]),
    )


def _of_pyarrow(x: Any) -> Frame:
    """The frame of a Table or a RecordBatch, with the row names that pandas has stored in it."""
    stored = (x.schema.pandas_metadata or {}).get("index_columns", ())
    # pandas stores its index behind the other columns, or as a range in the metadata.
    if index := [name for name in stored if isinstance(name, str) and name in x.column_names]:
        x = x.select(index + [name for name in x.column_names if name not in index])
    ranges = [range(i["start"], i["stop"], i["step"]) for i in stored if isinstance(i, dict)]
    rows = ranges[0] if len(ranges) == 1 and len(ranges[0]) == x.num_rows else None
    # An ascending range of other numbers than the titles only counts the rows.
    names_rows = rows is not None and (rows.step < 0 or {*map(str, rows)} == {*x.column_names})
    return Frame(
        titles=list(x.column_names),
        height=x.num_rows,
        column=lambda place: x.column(place).to_pylist(),
        block=lambda start: _matrix([np.asarray(column) for column in x.columns[start:]]),
        rows=list(map(str, rows or ())) if names_rows else None,
    )


def _matrix(columns: list[NDArray[Any]]) -> NDArray[Any]:
    # NumPy would turn the numbers beside a column of text into text.
    if any(column.dtype.kind not in "biuf" for column in columns):
        columns = [column.astype(object) for column in columns]
    return np.column_stack(columns) if columns else np.zeros((0, 0))


def table_of(frame: Frame, typed: bool = False, warner: Warner = PLAIN) -> Table:
    """With the titles as its first row, and the names of rows if they are words or titles too.

    If the frame was `typed`, pandas may have read a title for the header, and made up the rest.
    """
    titles = [re.sub(r"^Unnamed: \d+$", "", str(t)) if typed else str(t) for t in frame.titles]
    columns = [_cells(frame.column(place)) for place in range(len(titles))]
    names = frame.rows if typed and frame.rows else []
    if names and (isinstance(names[-1], str) or {*map(str, names)} == {*titles}):
        titles, columns = ["", *titles], [names, *columns]
    return table_of_rows([titles, *zip(*columns, strict=True)], warner, 0, typed)


def _cells(values: list[Any]) -> list[Any]:
    """With "" for a missing value, beside which a column of integers has become floats."""
    cells = ["" if value is None or is_missing(value) else value for value in values]
    whole = (
        c.is_integer() if isinstance(c, float) else isinstance(c, str) and not c for c in cells
    )
    return [cell if cell == "" else int(cell) for cell in cells] if all(whole) else cells


def pairs_in(x: Any, name: str, warner: Warner = PLAIN) -> tuple[Any, tuple[Hashable, ...]]:
    """(pairs, nodes) of the argument `name`. If it is no table, it comes back as it is."""
    if (frame := frame_of(x) if hasattr(x, "columns") else None) is None:
        return x, ()
    with warner.concerning(name) as named, named.advising(OF_AS_GRAPH) as advised:
        graph = from_frame(frame, Options({}, kind=name, warner=advised))
    return [*graph.directed, *graph.undirected, *(e[::-1] for e in graph.undirected)], graph.nodes


def from_frame(frame: Frame, options: Options) -> Structure:
    """The graph of a frame: a table of arcs if it has such columns, and else a square matrix."""
    if not options.names_columns:
        frame = _with_names_as_index(frame, list(map(str, frame.titles))) or frame
    titles = list(map(str, frame.titles))
    if found := _arcs_in(frame, titles, options):
        return graphs.graph_of_arcs(found, options, list)
    # Sums, or a title that was read for the header, are found as they are in a file.
    labels, size = [*titles[-1:], *map(str, (frame.rows or ())[-1:])], len(titles)
    corner = _cells(frame.column(size - 1)[-1:]) if size and frame.height else [0]
    is_dressed = (
        any(map(SUM.fullmatch, labels)) or f"Unnamed: {size - 1}" in labels or corner == [""]
    )
    if is_dressed and not (_is_labelled(frame, titles) and corner in ([0], [""])):
        grid = table_of(frame, typed=True, warner=options.warner)
        return graphs.graph_of(locate(grid, use_as_arcs(options)), options)
    has_words = size and any(isinstance(c, str) and number_in(c) is None for c in frame.column(0))
    if frame.height != size or options.names_columns or has_words:
        problem = "a table must be a square matrix or have the columns from and to"
        raise _no_ends(
            frame,
            "the table holds words, which are no numbers of a matrix"
            if has_words and frame.height == size
            else problem,
            options.warner,
        )
    return _of_matrix(frame, titles, options)


def arcs_of(frame: Frame, options: Options) -> Arcs:
    """For a table that cannot be a matrix."""
    if found := _arcs_in(frame, list(map(str, frame.titles)), options):
        return found
    raise _no_ends(frame, "the table has no columns such as from and to", options.warner)


def _arcs_in(frame: Frame, titles: list[str], options: Options) -> Arcs | None:
    if not (ends := _end_columns(frame, titles, options)):
        sides = (frame.column(place) for place in {0, len(titles) - 1} if titles)
        has_text = not _is_labelled(frame, titles) and any(str in map(type, side) for side in sides)
        found = with_whole_edges(table_of(frame, warner=options.warner)) if has_text else None
        return arcs_at(*found) if found else None
    for title in (
        titles[e] for e in ends if not all(isinstance(c, Hashable) for c in frame.column(e))
    ):
        raise InputError(f"the column {brief(title)} holds lists, not labels; give each arc a row")
    grid = table_of(frame, warner=options.warner)
    # The titles are known to be the header; only notes and sums below are looked for.
    table = locate(grid, Use(lambda row: 2)) if all(titles) else grid
    return arcs_at(table.with_header(), ends)


def _no_ends(frame: Frame, problem: str, warner: Warner) -> InputError:
    found = f"{problem}; it has {counted(frame.height, 'row')} under {brief(frame.titles)}"
    advice = choose_ends(table_of(frame, warner=warner), has_header=True)
    return InputError(Message(found, ". If they are arcs, ", advice))


def from_edge_strings(cells: list[Any], options: Options) -> Structure:
    """A vector of edges such as "a --> b"."""
    found = with_whole_edges(table_of_rows([[""], *([cell] for cell in cells)], options.warner, 0))
    if found is None:
        raise InputError('expected a matrix, arcs of shape (k, 2), or edges such as "a --> b"')
    return graphs.graph_of_arcs(arcs_at(*found), options, list)


def _is_labelled(frame: Frame, titles: list[str]) -> bool:
    """Whether the rows have the names of the columns, as only those of a matrix do."""
    return frame.height == len(titles) and sorted(map(str, frame.rows or ())) == sorted(titles)


def _end_columns(frame: Frame, titles: list[str], options: Options) -> tuple[int, int] | None:
    """The columns of tails and heads, unless the titles are those of a matrix's nodes."""
    if options.ends:
        return stated_ends(table_of_rows([titles], options.warner).with_header(), options.ends)
    usual, is_labelled = end_columns(titles), _is_labelled(frame, titles)
    ends = usual or likely_end_columns(titles)
    if options.kind and len(titles) == 2:
        # Two rows under pandas' own numbers are pairs too, unless they can be a matrix.
        is_matrix = is_labelled and all(frame.column(at)[at] == 0 for at in (0, 1))
        return None if is_matrix else ends or (0, 1)
    if ends is None or is_labelled or frame.height != len(titles) or options.where:
        return None if is_labelled else ends
    if (values := frame.block(0)).dtype.kind not in "biuf" or values.diagonal().any():
        return ends
    # As arcs, a row of two zeros would be a self-loop.
    if len(values) > 2 or np.count_nonzero(values) < 2:
        return None
    if not usual or role_of(titles[0]) is None:
        graphs.warn_of_two_by_two(titles, options)
    return usual


def _with_names_as_index(frame: Frame, titles: list[str]) -> Frame | None:
    """The matrix with its first column as the row names; None unless that column holds them.

    A frame that was read without `index_col` has them there.
    """
    if len(titles) != frame.height + 1 or not frame.height:
        return None
    names = frame.column(0)
    text = list(map(str, names))
    is_nameless = folded(titles[0]) in ("", "unnamed0")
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


def _of_matrix(frame: Frame, titles: list[str], options: Options) -> Structure:
    """The graph of a square frame, whose rows are matched to its columns by name."""
    values = as_numbers(frame.block(0))
    graphs.warn_if_rows_are_heads(*frame.axes, options)
    if any(map(is_missing, [*frame.titles, *(frame.rows or ())])):
        raise InputError("a row or a column of the matrix has a missing value as its name")
    if frame.rows is None or frame.rows == frame.titles:
        return from_square(distinct(frame.titles), values, options)
    row_names = list(map(str, frame.rows))
    names, order = graphs.match_names(row_names, titles, values, options.warner)
    # Names are matched as text, but the nodes keep the frame's own objects.
    labels = dict(zip(titles + row_names, frame.titles + frame.rows, strict=True))
    if names is titles:
        labels = dict(zip(titles, frame.titles, strict=True))
    values = values if order is None else values[order]
    return from_square([labels[name] for name in names or ()], values, options)


def to_pandas(graph: Structure, convention: str | None = None) -> Any:
    pandas = require("pandas", "pandas")
    names = pandas.Index(list(graph.nodes), tupleize_cols=False)
    return pandas.DataFrame(to_numpy(graph, convention), index=names, columns=names)
