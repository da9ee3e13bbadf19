"""From whatever a user passes as data to a table with named columns."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Sequence, Set
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice, Message
from equidag._base.arguments import whole_number
from equidag._base.errors import InputError
from equidag._base.wording import brief, in_words
from equidag._io.data import DataFile, read_data
from equidag._io.objects.recognise import is_a
from equidag._statistics.columns import DataTable, default_names
from equidag._statistics.covariance import is_symmetric


class Description(NamedTuple):
    """What the user says of the data."""

    covariance: bool | None
    columns: Sequence[Hashable] | None
    samples: int | None
    categorical: Iterable[Hashable] | None
    missing: str
    unobserved: Iterable[Hashable]


def table_for(
    data: Any, said: Description, nodes: Sequence[Hashable], unobserved: Set[Hashable]
) -> DataTable:
    if isinstance(data, str | os.PathLike):
        data = read_data(data, nodes=nodes)
    if isinstance(data, DataFile):
        table, is_named = _of_file(data, said)
    else:
        table, is_named = _of_object(data)
        table = table._replace(is_covariance=said.covariance, samples=said.samples)
    width = len(table.names)
    if said.columns is not None:
        if not isinstance(said.columns, Iterable):
            raise InputError(f"columns must be a list of names, not {brief(said.columns)}")
        names = list(said.columns)
        if len(names) != width:
            raise InputError(f"there are {len(names)} names for the {width} columns of the data")
        table = table._replace(names=names, row_names=_renamed_rows(table, names))
    elif not is_named:
        table = table._replace(names=default_names(nodes, unobserved, width))
    return _checked(table)


def _checked(table: DataTable) -> DataTable:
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


def _renamed_rows(table: DataTable, names: list[Hashable]) -> list[Hashable] | None:
    """Rows that are named like the columns, as in a covariance matrix, stay so."""
    if table.row_names is None or table.row_count != len(names):
        return None
    new = dict(zip(table.names, names, strict=True))
    return [new[name] for name in table.row_names] if set(table.row_names) == new.keys() else None


def _of_file(file: DataFile, said: Description) -> tuple[DataTable, bool]:
    covariance, samples = said.covariance, said.samples
    if file.samples is not None:
        if covariance is False:
            raise InputError("the data are a covariance file, so their rows are no samples")
        covariance, samples = True, file.samples if samples is None else samples
    first = int(bool(covariance) and file.width == file.row_count + 1)  # the rows' names
    table = DataTable(
        (file.names or range(file.width))[first:],
        file.row_count,
        lambda place: file.column(first + place),
        is_covariance=covariance,
        samples=samples,
    )
    return table, file.names is not None


def _of_object(data: Any) -> tuple[DataTable, bool]:
    """(the table, whether its columns have names)"""
    if hasattr(data, "iloc") and hasattr(data, "columns"):
        return _of_pandas(data), True
    if is_a(data, "polars", "DataFrame"):
        return _of_series(data.columns, len(data), data.to_series, "dtype"), True
    if hasattr(data, "column_names") and hasattr(data, "schema"):
        return _of_series(data.column_names, len(data), data.column, "type"), True
    try:
        cells = data if np.ma.isMaskedArray(data) else np.asarray(data)
    except ValueError:
        raise InputError("the rows of the data differ in length") from None
    if cells.ndim != 2:
        raise InputError("the data must be a path, or a DataFrame or an array with two dimensions")
    names = getattr(data, "columns", None)
    listed = range(cells.shape[1]) if names is None else list(names)
    return DataTable(listed, len(cells), lambda at: _unmasked(cells[:, at])), names is not None


def _of_pandas(frame: Any) -> DataTable:
    series = cache(lambda place: frame.iloc[:, place])
    return DataTable(
        frame.columns,
        len(frame),
        lambda place: series(place).to_numpy(),
        lambda place: _is_category(series(place).dtype),
        frame.index,
    )


def _of_series(names: list[Hashable], rows: int, series: Any, type_name: str) -> DataTable:
    """polars and pyarrow."""

    def has_category_type(place: int) -> bool:
        return _is_category(getattr(series(place), type_name))

    def column(place: int) -> NDArray[Any]:
        cells = series(place)
        if has_category_type(place) and hasattr(cells, "to_pylist"):  # NumPy would lose its gaps
            return np.array(cells.to_pylist(), object)
        return np.asarray(cells)

    return DataTable(names, rows, column, has_category_type)


def _is_category(kind: Any) -> bool:
    """pandas, polars and pyarrow each have their own words for such a type."""
    is_plain = isinstance(kind, np.dtype)
    return not is_plain and str(kind).lower().startswith(("categor", "enum", "dictionary"))


def _unmasked(cells: Any) -> NDArray[Any]:
    if not np.ma.is_masked(cells):
        return np.asarray(cells)
    return np.where(cells.mask, None, np.asarray(cells).astype(object))  # type: ignore[call-overload,no-any-return]
