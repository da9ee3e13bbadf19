"""Members as adjacency matrices."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import InputError
from equidag._base.memory import check_memory
from equidag._members.listing import Listing
from equidag._members.prepared import Prepared
from equidag._structure.dags import MatrixWriter


def matrices_along(prepared: Prepared, orders: Any) -> NDArray[np.int8]:
    size = prepared.tree.size
    rows = _checked(orders, size)
    check_memory(len(rows), size * size, "matrices", "convert the orders in batches")
    cells = np.zeros((len(rows), size * size), np.int8)
    bad = prepared.kept(_writer).fill(cells, rows) if len(rows) else None
    if bad is not None:
        raise InputError(
            f"orders[{bad}] is no order of a DAG of the class: it must hold each position in "
            "`nodes` once, keep the arcs of the class, and add no v-structure"
        )
    return cells.reshape(len(rows), size, size)


def _writer(prepared: Prepared) -> MatrixWriter:
    first = next(Listing(prepared, slice(1)).batches())[0]
    return MatrixWriter(prepared.graph.adjacency, first)


def _checked(orders: Any, size: int) -> NDArray[np.int32]:
    expected = f"orders must be integers of shape (k, {size}), as from sample_orders"
    try:
        rows = np.asarray(orders)
    except ValueError:
        raise InputError(f"{expected}, but the rows differ in length") from None
    if rows.shape == (0,):
        return np.empty((0, size), np.int32)
    if rows.shape[1:] != (size,) or (rows.size and rows.dtype.kind not in "iu"):
        raise InputError(f"{expected}, not {rows.dtype} of shape {rows.shape}")
    if rows.dtype != np.int32:  # no large number may wrap round to a valid one
        rows = np.where((rows >= 0) & (rows < size), rows.astype(np.int64), -1)
    return np.require(rows, np.int32, ["C", "A"])
