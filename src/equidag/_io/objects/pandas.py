"""pandas tables: a labelled matrix, or a list of arcs."""

from __future__ import annotations

from typing import Any

from equidag._base.optional import require
from equidag._io.objects.arrays import to_numpy
from equidag._io.objects.frames import Frame
from equidag._io.tables.headers import end_columns
from equidag._structure.structure import Structure


def frame_of(x: Any) -> Frame:
    """A DataFrame, or a Series: a stacked matrix or edges as text."""
    if x.ndim == 1:
        x = x.to_frame()
    levels = [str(name) for name in x.index.names]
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


def to_pandas(graph: Structure, convention: str | None = None) -> Any:
    pandas = require("pandas", "pandas")
    names = pandas.Index(list(graph.nodes), tupleize_cols=False)
    return pandas.DataFrame(to_numpy(graph, convention), index=names, columns=names)
