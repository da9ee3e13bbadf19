"""A table of any library, as a `Frame`, and where pairs are expected."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from equidag._base.errors import Pair, concerning
from equidag._io.objects import arrow, pandas
from equidag._io.objects.frames import Frame, from_frame
from equidag._io.objects.recognise import is_a
from equidag._io.shared.options import Options


def frame_of(x: Any) -> Frame | None:
    if is_a(x, "pandas", "DataFrame") or is_a(x, "pandas", "Series"):
        return pandas.frame_of(x)
    if is_a(x, "polars", "DataFrame"):
        return arrow.of_polars(x)
    if is_a(x, "pyarrow", "Table") or is_a(x, "pyarrow", "RecordBatch"):
        return arrow.of_pyarrow(x)
    return None


def pairs_in(x: Any, name: str) -> tuple[Any, tuple[Hashable, ...]]:
    """(pairs, nodes) of the argument `name`. If it is no table, it comes back as it is."""
    frame = frame_of(x) if hasattr(x, "columns") else None
    if frame is None:
        return x, ()
    with concerning(name):
        graph = from_frame(frame, Options({}, kind=name))
    pairs: list[Pair] = [*graph.directed, *graph.undirected]
    return pairs + [edge[::-1] for edge in graph.undirected], graph.nodes
