"""From whatever a user passes as data to the columns of a graph's nodes."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Sequence, Set
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice, Message
from equidag._base.arguments import as_list, whole_number
from equidag._base.errors import PLAIN, InputError
from equidag._base.names import NameIndex
from equidag._base.wording import brief, in_words
from equidag._equivalence import as_questions
from equidag._graph import Graph
from equidag._io.data import DataOptions, data_in, read_data, text_cells
from equidag._io.objects.frames import frame_of, table_of
from equidag._io.objects.plain import PlainTable
from equidag._io.shared.options import check_choice, is_a
from equidag._io.tables.locating import SUM
from equidag._questions import mixture_of
from equidag._statistics.columns import (
    DataTable,
    default_names,
    other_columns,
)
from equidag._statistics.covariance import is_symmetric
from equidag._statistics.dataset import Dataset
from equidag._statistics.samples import MISSING
from equidag._statistics.targets import UNNAMED, names_a_column, targets_place, unnamed_place
from equidag._structure.labels import is_missing


class DataArguments(NamedTuple):
    """What the user says of the data, in the keywords that all estimates and tests take."""

    covariance: bool | None
    columns: Sequence[Hashable] | None
    samples: int | None
    categorical: Iterable[Hashable] | None
    missing: str
    unobserved: Iterable[Hashable]
    missing_values: Iterable[Any] | None
    decimal: str | None
    encoding: str | None
    #: The name of a column, an entry for each row, or `Targets` that have been read.
    targets: Any = None
    #: A mask of the rows.
    where: Any = None

    @staticmethod
    def among(arguments: dict[str, Any]) -> DataArguments:
        """From the `locals()` of a public function."""
        stated = DataArguments._field_defaults | arguments
        return DataArguments(*map(stated.__getitem__, DataArguments._fields))

    @property
    def options(self) -> DataOptions:
        words = self.missing_values
        if words is not None:
            is_one = isinstance(words, str | int | float)
            words = [words] if is_one else as_list(words, "missing_values", "cells")
        if self.decimal is not None:
            check_choice("decimal", self.decimal, (".", ","))
        stated = None if words is None else frozenset(map(str, words))
        return DataOptions(self.encoding, self.decimal, stated, self.missing != "error")


def dataset_of(
    x: Any,
    data: Any,
    said: DataArguments,
    asked: Iterable[Hashable],
    ways: tuple[str, ...] = MISSING,
) -> Dataset:
    """The data beside the DAGs.

    `asked` are the labels that the question names, and `ways` those in which it can meet missing
    values.
    """
    check_choice("missing", said.missing, ways)
    mixture = mixture_of(as_questions(x))
    nodes, hidden = mixture.graph.nodes, as_list(said.unobserved, "unobserved", "nodes")
    table = _table_for(
        data, said, nodes, {node for node in nodes if node in hidden} if hidden else set()
    )
    return Dataset(
        mixture, table, [*asked], hidden, said.categorical, said.missing, said.targets, said.where
    )


def dataset_of_columns(data: Any, said: DataArguments, ignore: list[Hashable]) -> Dataset:
    """The data beside a graph without edges, with a node for each column that is not ignored."""
    check_choice("missing", said.missing, MISSING)
    table = _table_for(data, said, None, set())
    nodes = other_columns(table, [targets_place(table, said.targets)], ignore)
    if not nodes:
        raise InputError("the data have no column to search")
    mixture = mixture_of(as_questions(Graph(nodes=dict.fromkeys(nodes))))
    return Dataset(mixture, table, [], [], said.categorical, said.missing, said.targets)


def _table_for(
    data: Any, said: DataArguments, nodes: Sequence[Hashable] | None, unobserved: Set[Hashable]
) -> DataTable:
    """A file, a frame or an array as one kind of table, with a name for each column.

    Without `nodes`, the columns will be the nodes.
    """
    options = said.options
    if is_a(data, "polars", "LazyFrame"):
        data = data.collect()
    if isinstance(data, str | os.PathLike):
        with PLAIN.advising(
            {"key": ""}
        ) as warner:  # in Python, a frame is the way to another sheet
            data = read_data(data, nodes or (), options._replace(warner=warner))
    elif not isinstance(data, DataTable):
        table = table_of_object(data)
        known = list(table.names) if nodes is None else nodes
        if said.columns is None and _is_dressed(table, known) and (frame := frame_of(data)):
            data = data_in(
                table_of(frame, typed=True)._replace(decimal=said.decimal), known, options, []
            )
            data = _with_types_of(table, data)
    table = (
        _of_file(data, said)
        if isinstance(data, DataTable)
        else _with_text_read(table, said, options)
    )
    width = len(table.names)
    if said.columns is not None:
        if not isinstance(said.columns, Iterable):
            raise InputError(f"columns must be a list of names, not {brief(said.columns)}")
        names = list(said.columns)
        if len(names) != width:
            raise InputError(f"there are {len(names)} names for the {width} columns of the data")
        table = table._replace(names=names, row_names=_renamed_rows(table, names))
    elif not table.is_named and names_a_column(said.targets):
        place = unnamed_place(said.targets, width)
        names = default_names(range(width - 1) if nodes is None else nodes, unobserved, width - 1)
        table = table._replace(names=[*names[:place], UNNAMED, *names[place:]])
    elif not table.is_named and nodes is not None:
        table = table._replace(names=default_names(nodes, unobserved, width))
    return _checked(table)


def _with_types_of(frame: DataTable, located: DataTable) -> DataTable:
    """The columns that were found in a frame keep what their types there say."""
    places = {str(name): place for place, name in enumerate(frame.names)}
    old = {at: places[str(name)] for at, name in enumerate(located.names) if str(name) in places}
    declared = {at: frame.declared[place] for at, place in old.items() if place in frame.declared}
    return located._replace(
        declared=declared,
        order=lambda at: frame.order(old[at]) if at in declared else None,
        is_int32=lambda at: at in old and frame.is_int32(old[at]),
    )


def _checked(table: DataTable) -> DataTable:
    """Refuses a wrong sample size, and a table that may as well be a covariance matrix."""
    samples = table.samples
    if samples is not None and (samples := whole_number(samples, "the sample size", 2)) > 2**63:
        raise InputError(f"the sample size, {in_words(samples)}, is too large")
    if table.is_covariance is None and is_symmetric(table):
        raise InputError(
            Message(
                "the data are square and symmetric, like a covariance matrix: pass ",
                Advice("covariance", (True,)),
                " if they are one, or ",
                Advice("covariance", (False,)),
                " if the rows are samples",
            )
        )
    if not table.is_covariance and samples not in (None, table.row_count):
        raise InputError(
            f"the sample size is given as {in_words(samples or 0)}, "
            f"but the data have {table.row_count:,} rows"
        )
    return table._replace(samples=samples)


def _renamed_rows(table: DataTable, names: list[Hashable]) -> Sequence[Hashable] | None:
    """Rows that are named like the columns, as in a covariance matrix, stay so."""
    if table.row_count > len(names):  # samples, whose index a Series may go by
        return table.row_names
    if table.row_names is None or table.row_count != len(names):
        return None
    new = dict(zip(table.names, names, strict=True))
    return [new[name] for name in table.row_names] if set(table.row_names) == new.keys() else None


def _of_file(table: DataTable, said: DataArguments) -> DataTable:
    if table.is_covariance:
        if said.covariance is False:
            raise InputError("the data are a covariance file, so their rows are no samples")
        return table if said.samples is None else table._replace(samples=said.samples)
    if said.covariance and len(table.names) == table.row_count + 1:  # the rows have names
        column = table.column
        table = table._replace(names=table.names[1:], column=lambda place: column(place + 1))
    return table._replace(is_covariance=said.covariance, samples=said.samples)


def _with_text_read(table: DataTable, said: DataArguments, options: DataOptions) -> DataTable:
    """A file's table, whose cells become numbers or categories only when a column is used."""

    def read(place: int, is_declared: bool) -> Any:
        return text_cells(table.column(place), table.names[place], options, is_declared)

    def spelled(place: int) -> Any:
        cells, stated = table.column(place), options.missing_values
        if not stated or cells.ndim > 1:
            return cells
        if cells.dtype.kind in "iuf":
            return read(place, True)
        return np.where([str(cell) in stated for cell in cells], np.array(None), cells)

    return table._replace(
        spelled=spelled,
        column=lambda place: read(place, False),
        categories=lambda place: read(place, True),
        is_covariance=said.covariance,
        samples=said.samples,
    )


def _is_dressed(table: DataTable, nodes: Sequence[Hashable]) -> bool:
    """Whether a frame has more than a header and samples, and so must be located as a file is.

    It may end in sums or a note, or name the nodes in its rows: below a title, or as genes.
    """
    if not (table.is_named and table.row_count and len(table.names) and nodes):
        return False
    first, index = table.column(0), () if table.row_names is None else table.row_names
    labels = [label for label in (*first[-8:], *index[-8:]) if isinstance(label, str)]
    if any(map(SUM.fullmatch, labels)):
        return True
    is_prose = isinstance(first[-1], str) and " " in first[-1] and len(table.names) > 1
    if (
        is_prose
        and is_missing(table.column(1)[-1])
        and is_missing(table.column(len(table.names) - 1)[-1])
    ):
        return True
    if nodes[0] in table.names or not isinstance(nodes[0], str):
        return False
    known = NameIndex(nodes)
    if any(name in known for name in table.names):
        return False
    top = (cell for place in range(len(table.names))[:20] for cell in table.column(place)[:20])
    cells = {c for c in (*top, *first[:100_000], *index[:100_000]) if isinstance(c, str)}
    return sum(cell in known for cell in cells) > 1


def table_of_object(data: Any) -> DataTable:
    """A frame of any library, or an array, with its cells as they are."""
    if hasattr(data, "iloc") and hasattr(data, "columns"):
        return _of_pandas(data)
    if isinstance(data, PlainTable):
        return _of_plain(data)
    if is_a(data, "polars", "DataFrame"):
        return _of_series(data.columns, len(data), data.to_series, "dtype")
    if hasattr(data, "column_names") and hasattr(data, "schema"):
        return _of_series(data.column_names, len(data), data.column, "type")
    try:
        cells = data if np.ma.isMaskedArray(data) else np.asarray(data)
    except ValueError:
        raise InputError("the rows of the data differ in length") from None
    if cells.ndim != 2:
        raise InputError("the data must be a path, or a DataFrame or an array with two dimensions")
    names = getattr(data, "columns", None)
    listed = range(cells.shape[1]) if names is None else list(names)

    def column(place: int) -> NDArray[Any]:
        return _unmasked(cells[:, place])

    is_named, is_int32 = names is not None, _is_int32(cells.dtype)
    return DataTable(
        listed, len(cells), column, column, is_named=is_named, is_int32=lambda place: is_int32
    )


def _of_plain(table: PlainTable) -> DataTable:
    """Its categories are declared ones, so they stay categories if they spell numbers."""
    return DataTable(
        table.columns,
        table.height,
        table.column,
        table.column,
        row_names=table.row_names,
        is_named=table.is_named,
        declared=dict.fromkeys(table.schema, True),
        order=table.schema.get,
    )


def _of_pandas(frame: Any) -> DataTable:
    """Its index is kept, since a covariance matrix names its rows there."""
    names = frame.columns

    @cache
    def series(place: int) -> Any:
        # By name it takes a third of the time, which counts for a small graph.
        name = names[place]
        return frame[name] if type(name) is str and names.is_unique else frame.iloc[:, place]

    column = cache(lambda place: series(place).to_numpy())

    def has_category_type(place: int) -> bool:
        return _is_category(series(place).dtype)

    def order(place: int) -> list[Any] | None:
        kind = series(place).dtype
        return kind.categories.tolist() if getattr(kind, "ordered", False) else None

    def is_int32(place: int) -> bool:
        return _is_int32(series(place).dtype)

    rows = frame.index
    return DataTable(
        names, len(frame), column, column, has_category_type, rows, order=order, is_int32=is_int32
    )


def _of_series(names: list[Hashable], rows: int, series: Any, type_name: str) -> DataTable:
    """A table of polars or pyarrow. `series` gives a column, whose type is its `type_name`."""
    series = cache(series)

    def has_category_type(place: int) -> bool:
        return _is_category(getattr(series(place), type_name))

    def column(place: int) -> NDArray[Any]:
        cells = series(place)
        if has_category_type(place) and hasattr(
            cells, "to_pylist"
        ):  # NumPy would lose its missing values
            return np.array(cells.to_pylist(), object)
        return np.asarray(cells)

    def order(place: int) -> list[Any] | None:
        cells = series(place)
        kind = getattr(cells, type_name)
        if is_a(kind, "polars", "Enum"):
            return list(kind.categories)
        is_ordered = getattr(kind, "ordered", False)
        return cells.combine_chunks().dictionary.to_pylist() if is_ordered else None

    def is_int32(place: int) -> bool:
        return _is_int32(getattr(series(place), type_name))

    return DataTable(names, rows, column, column, has_category_type, order=order, is_int32=is_int32)


def _is_int32(kind: Any) -> bool:
    """By the type, since a column with nulls reaches NumPy as floats."""
    if isinstance(kind, np.dtype):
        return kind.kind == "i" and kind.itemsize == 4
    return str(kind).lower().startswith("int32")


def _is_category(kind: Any) -> bool:
    """pandas, polars and pyarrow each have their own words for such a type."""
    is_plain = isinstance(kind, np.dtype)
    return not is_plain and str(kind).lower().startswith(("categor", "enum", "dictionary"))


def _unmasked(cells: Any) -> NDArray[Any]:
    if not np.ma.is_masked(cells):
        return np.asarray(cells)
    return np.where(cells.mask, None, np.asarray(cells).astype(object))  # type: ignore[call-overload,no-any-return]
