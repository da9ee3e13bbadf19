"""The tables of polars and pyarrow, whose rows have no labels."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._io.objects.frames import Frame, from_frame
from equidag._io.shared.common import Options
from equidag._structure.structure import Structure


def from_polars(x: Any, options: Options) -> Structure:
    frame = Frame(
        titles=list(x.columns),
        height=x.height,
        column=lambda place: x.to_series(place).to_list(),
        block=lambda start: _matrix([column.to_numpy() for column in x.get_columns()[start:]]),
    )
    return from_frame(frame, options)


def from_pyarrow(x: Any, options: Options) -> Structure:
    if stored := (x.schema.pandas_metadata or {}).get("index_columns"):
        # pandas stores its index behind the other columns.
        index = [name for name in stored if isinstance(name, str) and name in x.column_names]
        x = x.select(index + [name for name in x.column_names if name not in index]) if index else x
    frame = Frame(
        titles=list(x.column_names),
        height=x.num_rows,
        column=lambda place: x.column(place).to_pylist(),
        block=lambda start: _matrix([np.asarray(column) for column in x.columns[start:]]),
    )
    return from_frame(frame, options)


def _matrix(columns: list[NDArray[Any]]) -> NDArray[Any]:
    if any(column.dtype.kind not in "biuf" for column in columns):
        columns = [column.astype(object) for column in columns]
    return np.column_stack(columns) if columns else np.zeros((0, 0))
