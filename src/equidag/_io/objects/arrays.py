"""NumPy arrays, and the checks that all matrices share."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import InputError, concerning, warn, warning_once
from equidag._base.wording import brief
from equidag._io.objects import tigramite
from equidag._io.objects.recognise import is_a
from equidag._io.shared.common import several_graphs
from equidag._io.shared.names import check_labels, refuse_repeats
from equidag._io.shared.options import Options
from equidag._io.tables import conventions
from equidag._io.tables.headers import end_columns
from equidag._structure.structure import Structure, check_size


def from_array(x: NDArray[Any], options: Options) -> Structure:
    if is_a(x, "numpy.ma", "MaskedArray") and np.ma.is_masked(x):
        raise InputError("the array has masked cells")
    names = getattr(x, "columns", None)  # gCastle's Tensor
    array = np.asarray(x)
    if tigramite.holds_links(array):
        return tigramite.from_links(array, options)
    if array.ndim == 2 and array.shape[1] == 2 and _holds_arcs(array, options):
        if options.convention is not None:
            raise InputError("a convention applies to a square matrix, not to an array of arcs")
        return _of_arcs(array[array[:, 0] != array[:, 1]] if options.drops_loops else array)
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
    is_stated = options.convention is not None or options.threshold is not None
    if not is_stated and (stack == -1).any() and np.isin(stack, (-1, 0, 1)).all():
        options = options._replace(convention="causal-learn")
    graphs, labels = [], range(stack.shape[1])
    with warning_once():
        for number, matrix in enumerate(np.asarray(stack)):
            with concerning(f"run {number}"):
                graphs.append(conventions.from_dense(labels, matrix, options))
    return graphs


def _of_arcs(array: NDArray[Any]) -> Structure:
    if array.dtype.kind in "iu":
        return Structure.from_arcs(array)
    graph = Structure.from_arcs(map(tuple, array.tolist()))
    check_labels(graph.labels)
    if array.dtype.kind in "UO" and len(array) and end_columns(list(map(str, array[0]))):
        warn(f"the first row, {brief(array[0].tolist())}, was read as an arc, not as a header")
    return graph


def _holds_arcs(array: NDArray[Any], options: Options) -> bool:
    """For two columns. Two rows are a matrix if they look like one or a convention says so."""
    if array.dtype.kind not in "iuUO":
        return array.size == 0
    if len(array) != 2 or array.dtype.kind == "U":
        return True
    a, b, c, d = array.ravel().tolist()
    is_stated = options.convention is not None or options.threshold is not None
    return not is_stated and not (a == d == 0 and b in (-1, 0, 1) and c in (-1, 0, 1))


def distinct(labels: list[Hashable]) -> Sequence[Hashable]:
    refuse_repeats(labels, "two nodes are named {}")
    return labels


def check_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        text = "expected a square matrix, or integer arcs of shape (k, 2), "
        text += f"but the shape is {shape}"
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
