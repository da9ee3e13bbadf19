"""SciPy's sparse matrices."""

from __future__ import annotations

from typing import Any

import numpy as np

from equidag._base.optional import require
from equidag._io.objects.arrays import cell_type, check_real, check_square
from equidag._io.shared.options import Options
from equidag._io.tables import conventions
from equidag._structure.structure import Structure


def from_scipy(x: Any, options: Options) -> Structure:
    check_square(x.shape)
    check_real(x)
    cells = x.tocoo(copy=True)
    cells.eliminate_zeros()
    # SciPy adds up what is given twice, but a repeated arc is still one arc.
    are_arcs = (cells.data == 1).all() and options.convention in (None, *conventions.ZERO_ONE)
    cells.sum_duplicates()
    cells.eliminate_zeros()
    values = np.ones(len(cells.data)) if are_arcs else cells.data
    return conventions.from_cells(range(x.shape[0]), cells.row, cells.col, values, options)


def to_scipy(graph: Structure, convention: str | None = None) -> Any:
    rows, columns, values = conventions.to_cells(graph, convention)
    shape = (len(graph.labels),) * 2
    sparse = require("scipy.sparse", "scipy")
    return sparse.csr_array((values, (rows, columns)), shape, cell_type(convention))
