"""The tables of polars and pyarrow."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._io.objects.frames import Frame


def of_polars(x: Any) -> Frame:
    return Frame(
        titles=list(x.columns),
        height=x.height,
        column=lambda place: x.to_series(place).to_list(),
        block=lambda start: _matrix([column.to_numpy() for column in x.get_columns()[start:]]),
    )


def of_pyarrow(x: Any) -> Frame:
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
    if any(column.dtype.kind not in "biuf" for column in columns):
        columns = [column.astype(object) for column in columns]
    return np.column_stack(columns) if columns else np.zeros((0, 0))
