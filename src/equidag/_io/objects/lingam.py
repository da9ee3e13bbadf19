"""The fitted models of lingam, and the copies of them in causal-learn."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import InputError
from equidag._io.shared.builder import Builder
from equidag._io.shared.marks import ARC, BIDIRECTED, REVERSED
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure

_PACKAGES = ("lingam.", "causallearn.search.FCMBased.lingam.")
# All others have their weights from column to row.
_ROW_TO_COLUMN = ("LiM",)
_UNCHECKED = ("LiNA", "MDLiNA")


def is_lingam(x: object) -> bool:
    return bool(_classes(x))


def _classes(x: object) -> list[str]:
    return [
        kind.__name__ for kind in type(x).__mro__ if f"{kind.__module__}.".startswith(_PACKAGES)
    ]


def from_lingam(x: Any, options: Options) -> Structure:
    weights, kind = getattr(x, "adjacency_matrix_", None), _classes(x)[0]
    if weights is not None and len(getattr(x, "adjacency_matrices_", ())) > 1:
        raise InputError(
            f"this {kind} holds a graph for each group; pass one of its adjacency_matrices_ to "
            'as_graph, or all of them to Pool, with convention="column-to-row"'
        )
    if weights is None or np.ndim(weights) != 2 or kind in _UNCHECKED:
        raise InputError(
            f"this {kind} is not fitted, or holds no single graph of the observed variables; fit "
            'it, or pass one of its matrices to as_graph with convention="column-to-row"'
        )
    return _of_weights(weights, ARC if kind in _ROW_TO_COLUMN else REVERSED, options)


def is_bootstrap(x: object) -> bool:
    return any(name.endswith("BootstrapResult") for name in _classes(x))


def from_bootstrap(x: Any) -> tuple[list[Structure], NDArray[np.int64] | None]:
    """(its DAGs, the rows of each if it has kept them)"""
    stack = np.asarray(x.adjacency_matrices_)
    if _classes(x)[0] != "BootstrapResult" or stack.ndim != 3 or stack.shape[1] != stack.shape[2]:
        raise InputError(
            f"this {_classes(x)[0]} holds more than one graph for each run; pass a stack of its "
            'square matrices, with convention="column-to-row"'
        )
    graphs = [
        _of_weights(weights, REVERSED, Options({}, bidirected="conflict")) for weights in stack
    ]
    for graph in graphs:
        graph.derived = True  # LiNGAM finds one DAG, and not a class
    rows = getattr(x, "resampled_indices_", None)
    return graphs, None if rows is None else np.asarray(rows, np.int64)


def _of_weights(cells: Any, mark: str, options: Options) -> Structure:
    weights = np.asarray(cells, np.float64)
    builder = Builder(options, own_marks=True)
    # NaN stands for a hidden common cause.
    builder.numbered_edges(np.argwhere(np.isnan(weights)), BIDIRECTED)
    builder.numbered_edges(np.argwhere(np.nan_to_num(weights)), mark)
    return builder.graph(range(len(weights)))
