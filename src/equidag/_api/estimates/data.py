"""From whatever a user passes as data to a table with named columns."""

from __future__ import annotations

import os
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from equidag._base.arguments import whole_number
from equidag._base.errors import InputError
from equidag._base.wording import in_words
from equidag._io.tables.data import DataFile, read_data
from equidag._members.prepared import Prepared
from equidag._statistics.columns import (
    DataTable,
    by_position,
    default_names,
    is_frame,
    note_positions,
)
from equidag._structure.structure import Structure


class Description(NamedTuple):
    """What the user says of the data."""

    covariance: bool | None
    columns: Sequence[Hashable] | None
    samples: int | None


def table_for(prepared: Prepared, data: Any, description: Description) -> DataTable:
    if isinstance(data, str | os.PathLike):
        data = read_data(data)
    if isinstance(data, DataFile):
        data, description = _from_file(data, description)
    covariance, columns, samples = description
    if columns is None:
        # pyarrow's `columns` are the values.
        columns = getattr(data, "column_names" if _is_arrow(data) else "columns", None)
    cells = _cells(data)
    width = cells.shape[1]
    names = default_names(prepared.graph.nodes, width) if columns is None else list(columns)
    if len(names) != width:
        raise InputError(f"there are {len(names)} names for the {width} columns of the data")
    if samples is not None and (samples := whole_number(samples, "the sample size", 2)) > 2**63:
        raise InputError(f"the sample size, {in_words(samples)}, is too large")
    return DataTable(cells, names, covariance, samples, _categorical(data))


def in_askers_names(
    prepared: Prepared, table: DataTable, asked: list[Hashable]
) -> tuple[Prepared, list[Hashable]]:
    """A numbered graph takes the names of its columns, if the question uses any of those."""
    graph = prepared.graph
    columns = by_position(graph.nodes, table.names)
    if not columns or not any(label in table.names and label not in columns for label in asked):
        return prepared, asked
    note_positions(columns)
    named = Structure([columns[node] for node in graph.nodes], graph.adjacency)
    renamed = [columns[label] if label in graph.nodes else label for label in asked]
    return Prepared(named, prepared.budget), renamed


def _from_file(file: DataFile, description: Description) -> tuple[Any, Description]:
    covariance, columns, samples = description
    if file.samples is not None:
        if covariance is False:
            raise InputError("the data are a covariance file, so their rows are no samples")
        covariance, samples = True, file.samples if samples is None else samples
    first = int(bool(covariance) and len(file.names) == len(file.values) + 1)  # the rows' names
    names = file.names[first:] if columns is None else columns
    return file.values[:, first:], Description(covariance, names, samples)


def _categorical(data: Any) -> frozenset[int]:
    """pandas, polars and pyarrow each have their own words for such a type."""
    types = data.schema.types if _is_arrow(data) else getattr(data, "dtypes", ())
    words = "categor", "enum", "dictionary"
    return frozenset(at for at, kind in enumerate(types) if str(kind).lower().startswith(words))


def _is_arrow(data: object) -> bool:
    return not is_frame(data) and hasattr(data, "column_names") and hasattr(data, "schema")


def _cells(data: Any) -> Any:
    if np.ma.isMaskedArray(data):
        data = np.where(np.ma.getmaskarray(data), np.nan, data.data)
    elif not is_frame(data):
        try:
            data = np.asarray(data)
        except ValueError:
            raise InputError("the rows of the data differ in length") from None
    if data.ndim != 2:
        raise InputError("the data must be a path, or a DataFrame or an array with two dimensions")
    return data
