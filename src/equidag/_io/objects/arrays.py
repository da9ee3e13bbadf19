"""The arrays of NumPy, SciPy and tigramite, and the checks that all matrices share."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import InputError, Warner
from equidag._base.optional import require
from equidag._base.wording import brief
from equidag._io.shared.builder import Builder, check_labels, refuse_repeats, warn_of_triples
from equidag._io.shared.marks import (
    ARC,
    BIDIRECTED,
    REVERSED,
    SPELLINGS,
    UNDIRECTED,
    end_columns,
    mirrored,
)
from equidag._io.shared.options import Options, is_a, several_graphs
from equidag._io.tables import conventions
from equidag._structure.structure import Structure, check_size


def from_array(x: NDArray[Any], options: Options) -> Structure:
    """The graph of a NumPy array: tigramite's links, two columns of arcs, or a square matrix."""
    if is_a(x, "numpy.ma", "MaskedArray") and np.ma.is_masked(x):
        raise InputError("the array has masked cells")
    names = getattr(x, "columns", None)  # gCastle's Tensor
    array = np.asarray(x)
    if holds_links(array):
        return _of_links(array, options)
    if array.ndim == 2 and array.shape[1] == 2 and _holds_arcs(array, options):
        if options.convention is not None:
            raise InputError("a convention applies to a square matrix, not to an array of arcs")
        return _of_arcs(
            array[array[:, 0] != array[:, 1]] if options.drops_loops else array, options.warner
        )
    check_square(array.shape)
    labels = range(len(array)) if names is None else distinct(np.asarray(names).tolist())
    return from_square(labels, array, options)


def from_stack(stack: NDArray[Any], options: Options) -> list[Structure]:
    """A graph for each matrix of an array of shape (k, n, n)."""
    if stack.ndim != 3 or stack.shape[1] != stack.shape[2]:
        raise InputError(f"a stack of k matrices has the shape (k, n, n), not {stack.shape}")
    if np.ma.is_masked(stack):
        raise InputError("the array has masked cells")
    check_real(stack)
    check_size(stack.shape[1], 0)
    # On its own, a run with only <-> would look like a 0/1 matrix.
    if not options.explains_numbers and (stack == -1).any() and np.isin(stack, (-1, 0, 1)).all():
        options = options._replace(convention="causal-learn")
    graphs, labels, once = [], range(stack.shape[1]), options.warner.once()
    for number, matrix in enumerate(np.asarray(stack)):
        with once.concerning(f"run {number}") as warner:
            graphs.append(conventions.from_dense(labels, matrix, options._replace(warner=warner)))
    return graphs


def _of_arcs(array: NDArray[Any], warner: Warner) -> Structure:
    if array.dtype.kind in "iu":
        return Structure.from_arcs(array)
    graph = Structure.from_arcs(map(tuple, array.tolist()))
    check_labels(graph.labels, warner)
    if array.dtype.kind in "UO" and len(array) and end_columns(list(map(str, array[0]))):
        warner.warn(
            f"the first row, {brief(array[0].tolist())}, was read as an arc, not as a header"
        )
    return graph


def _holds_arcs(array: NDArray[Any], options: Options) -> bool:
    """For two columns. Two rows are a matrix if they look like one or a convention says so."""
    if array.dtype.kind not in "iuUO":
        return array.size == 0
    if len(array) != 2 or array.dtype.kind == "U":
        return True
    a, b, c, d = array.ravel().tolist()
    return not options.explains_numbers and not (
        a == d == 0 and b in (-1, 0, 1) and c in (-1, 0, 1)
    )


def distinct(labels: list[Hashable]) -> Sequence[Hashable]:
    refuse_repeats(labels, "two nodes are named {}")
    return labels


def check_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        text = (
            f"expected a square matrix, or integer arcs of shape (k, 2), but the shape is {shape}"
        )
        raise InputError(several_graphs(text) if len(shape) == 3 else text)
    check_size(shape[0], 0)


def from_square(labels: Sequence[Hashable], matrix: NDArray[Any], options: Options) -> Structure:
    if matrix.shape != (len(labels), len(labels)):
        raise InputError(f"a matrix of shape {matrix.shape} has {len(labels)} names")
    return conventions.from_dense(labels, as_numbers(matrix), options)


def as_numbers(matrix: NDArray[Any]) -> NDArray[Any]:
    if matrix.dtype.kind == "O":
        try:
            matrix = matrix.astype(np.float64)
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"the matrix holds something that is no number ({error})") from None
    check_real(matrix)
    return matrix


def check_real(matrix: Any) -> None:
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"a matrix must hold real numbers, not {matrix.dtype}")


def to_numpy(graph: Structure, convention: str | None = None) -> NDArray[Any]:
    return conventions.to_dense(graph, convention, cell_type(convention))


def cell_type(convention: str | None) -> type:
    """gadjid takes nothing but int8."""
    return np.int8 if isinstance(convention, str) and convention == "gadjid" else np.int64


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


_CONFLICT = "x-x"
# Those of PCMCI+ and PC. With any other, the circles are a PAG's.
_WITHOUT_HIDDEN_CAUSES = {ARC, REVERSED, "o-o", _CONFLICT}


def holds_links(array: NDArray[Any]) -> bool:
    if array.dtype.kind not in "UO" or array.ndim not in (2, 3) or len(array) != array.shape[1]:
        return False
    if array.ndim == 3:
        return array.dtype.kind == "U" or all(isinstance(cell, str) for cell in array.flat)
    links = ("", _CONFLICT, *SPELLINGS)
    return bool(array.size) and all(isinstance(cell, str) and cell in links for cell in array.flat)


def is_tigramites(x: object) -> bool:
    graph = x.get("graph") if isinstance(x, dict) else None
    return isinstance(graph, np.ndarray) and holds_links(graph)


def from_tigramite(result: Mapping[str, Any], options: Options) -> Structure:
    """The dictionary that a search returns."""
    graph = _of_links(result["graph"], options)
    warn_of_triples(result.get("ambiguous_triples") or (), options.warner)
    if "p_matrix" in result and "sepsets" not in result and (result["graph"] == "o-o").any():
        options.warner.warn(
            "o-o was read as an undirected edge, as PCMCI+ means it; but LPCMCI returns a PAG, "
            "which is no class of DAGs, and PCMCI does not look for colliders"
        )
    return graph


def _of_links(links: NDArray[Any], options: Options) -> Structure:
    """The graph of tigramite's array of links.

    The present variables are 0..n-1, and a past one with a link is (variable, -lag).
    """
    conventions.warn_if_unused(options, "an array of links")
    links = np.atleast_3d(links)
    cells = {(a, b, lag): str(links[a, b, lag]) for a, b, lag in np.argwhere(links != "").tolist()}
    meanings = SPELLINGS | {_CONFLICT: BIDIRECTED}
    if set(cells.values()) <= _WITHOUT_HIDDEN_CAUSES:
        meanings["o-o"] = UNDIRECTED
    builder = Builder(options, own_marks=True, nodes=range(len(links)))
    for (a, b, lag), link in cells.items():
        mark, facing = meanings.get(link), cells.get((b, a, 0))
        if mark is None or (lag and mark not in (ARC, BIDIRECTED) and "o" not in mark):
            raise InputError(
                f"graph[{a}, {b}, {lag}] is {brief(link)}, which no DAG can have there"
            )
        if not lag and facing and meanings.get(facing) != mirrored(mark):
            raise InputError(
                f"graph[{a}, {b}, 0] is {brief(link)}, but graph[{b}, {a}, 0] is {brief(facing)}"
            )
        # A link within one time step stands in both cells, and is added once.
        if lag or a <= b or not facing:
            builder.edge((a, -lag) if lag else a, mark, b)
    return builder.graph(list(builder.positions))
