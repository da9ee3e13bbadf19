"""Graphs and matrices of other libraries, in and out. None is imported unless it is used."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._errors import InputError
from equidag._formats import conventions
from equidag._formats.builder import Builder
from equidag._formats.common import BIDIRECTED, Options, check_choice, require, shown
from equidag._formats.marks import ARC, UNDIRECTED, mark_named, mark_of_attributes
from equidag._formats.names import labels_of, names_to_write, refuse_repeats, refuse_two_cycles
from equidag._graph import Graph, _check_size


def from_object(x: Any, convention: str | None = None, bidirected: str = "error") -> Graph:
    if convention is not None:
        check_choice("convention", convention, conventions.CONVENTIONS)
    check_choice("bidirected", bidirected, BIDIRECTED)
    options = Options(convention, bidirected)
    if isinstance(x, np.ndarray):
        return from_array(x, options)
    if _is_a(x, "pandas", "DataFrame"):
        return _from_pandas(x, options)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(x):
        return _from_scipy(x, options)
    # What a search returns: pgmpy's estimators, and causal-learn's ges and pc.
    x = getattr(x, "causal_graph_", x)
    inner: Any = x.get("G") if isinstance(x, dict) else getattr(x, "G", x)
    if _is_a(inner, "causallearn.graph.GeneralGraph", "GeneralGraph"):
        labels = _distinct([node.get_name() for node in inner.get_nodes()])
        if all(isinstance(label, str) for label in labels):
            labels = labels_of([str(label) for label in labels])
        return _from_square(labels, inner.graph, Options("causal-learn", bidirected))
    if _is_a(x, "networkx", "Graph"):
        return _from_networkx(x, options)
    if isinstance(x, str | PathLike):
        raise InputError(f"{shown(x)} is no graph; equidag.read opens a file")
    raise InputError(
        f"cannot take this {type(x).__name__} as a graph; give a Graph, a list of pairs, a NumPy, "
        "SciPy or pandas matrix, or a networkx, pgmpy or causal-learn graph"
    )


def _is_a(x: object, module: str, name: str) -> bool:
    """No object can be of a library that nobody has imported."""
    return isinstance(x, getattr(sys.modules.get(module), name, ()))


def _distinct(labels: list[Hashable]) -> Sequence[Hashable]:
    refuse_repeats(labels, "two nodes are named {}")
    return labels


def from_array(x: NDArray[Any], options: Options) -> Graph:
    if _is_a(x, "numpy.ma", "MaskedArray") and np.ma.is_masked(x):
        raise InputError("the array has masked cells")
    names = getattr(x, "columns", None)  # gCastle's Tensor
    array = np.asarray(x)
    if array.ndim == 2 and array.shape[1] == 2 and _holds_arcs(array, options):
        if options.convention is not None:
            raise InputError("a convention applies to a square matrix, not to an array of arcs")
        return Graph.from_arcs(array if array.dtype.kind in "iu" else map(tuple, array.tolist()))
    _check_square(array.shape)
    labels = range(len(array)) if names is None else _distinct(np.asarray(names).tolist())
    return _from_square(labels, array, options)


def _holds_arcs(array: NDArray[Any], options: Options) -> bool:
    """For two columns. Two rows are a matrix if they look like one or a convention says so."""
    if array.dtype.kind not in "iuUO":
        return array.size == 0
    if len(array) != 2 or array.dtype.kind == "U":
        return True
    a, b, c, d = array.ravel().tolist()
    return options.convention is None and not (a == d == 0 and b in (-1, 0, 1) and c in (-1, 0, 1))


def _check_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"expected a square matrix, or integer arcs of shape (k, 2), but the shape is {shape}"
        )
    _check_size(shape[0], 0)


def _from_square(labels: Sequence[Hashable], matrix: NDArray[Any], options: Options) -> Graph:
    if matrix.shape != (len(labels), len(labels)):
        raise InputError(f"a matrix of shape {matrix.shape} has {len(labels)} names")
    if matrix.dtype.kind == "O":
        try:
            matrix = matrix.astype(np.float64)
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"the matrix holds something that is no number ({error})") from None
    _check_real(matrix)
    return conventions.from_dense(labels, matrix, options)


def _check_real(matrix: Any) -> None:
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"a matrix must hold real numbers, not {matrix.dtype}")


def _from_scipy(x: Any, options: Options) -> Graph:
    _check_square(x.shape)
    _check_real(x)
    cells = x.tocoo(copy=True)
    cells.sum_duplicates()
    cells.eliminate_zeros()
    return conventions.from_cells(range(x.shape[0]), cells.row, cells.col, cells.data, options)


def _from_pandas(frame: Any, options: Options) -> Graph:
    from equidag._formats import arcs, headers, matrix, tables

    rows, columns = frame.index.tolist(), frame.columns.tolist()
    row_names, column_names = list(map(str, rows)), list(map(str, columns))
    ends = headers.end_columns(column_names)
    if ends and sorted(row_names) != sorted(column_names) and not _has_zero_diagonal(frame):
        # Missing heads have turned a column of integers into floats.
        cells = frame.convert_dtypes().astype(object).where(frame.notna(), "").to_numpy().tolist()
        body = [[v if i in ends else str(v) for i, v in enumerate(row)] for row in cells]
        table = tables.Table([*body], list(range(1, len(body) + 1)))
        builder = arcs.collect(column_names, table, ends, options)
        return builder.graph(list(builder.positions))
    if len(rows) != len(columns):
        raise InputError(
            f"a DataFrame must be a square matrix or have the columns from and to; this one has "
            f"{len(rows)} rows and the columns {shown(columns)}"
        )
    if rows == columns:
        return _from_square(_distinct(columns), frame.to_numpy(), options)
    names, order = matrix.match_names(row_names, column_names)
    labels = dict(zip(column_names + row_names, columns + rows, strict=True))
    values = frame.to_numpy() if order is None else frame.to_numpy()[order]
    return _from_square([labels[name] for name in names or ()], values, options)


def _has_zero_diagonal(frame: Any) -> bool:
    """Square and numeric too, so a matrix even if two nodes are called cause and effect."""
    values = frame.to_numpy()
    if values.dtype.kind not in "biuf" or not 2 < len(values) == len(frame.columns):
        return False
    return not values.diagonal().any()


def _from_networkx(x: Any, options: Options) -> Graph:
    builder, plain = Builder(options.bidirected), ARC if x.is_directed() else UNDIRECTED
    for node in x.nodes:
        builder.node(node)
    # causal-learn's nx_graph tells -- from <-> only by green and red.
    coloured = plain == ARC and all(
        colour in (("g", "r") if x.has_edge(b, a) else ("b",))
        for a, b, colour in x.edges(data="color")
    )
    for a, b, attributes in x.edges(data=True):
        if coloured and attributes["color"] == "r":
            builder.edge(a, "<->", b)
        else:
            builder.edge(a, _networkx_mark(a, b, attributes, plain) if attributes else plain, b)
    return builder.graph(list(builder.positions))


def _networkx_mark(a: Hashable, b: Hashable, attributes: Mapping[str, Any], plain: str) -> str:
    ends = attributes.get("marks")  # pgmpy's ancestral graphs
    if isinstance(ends, dict) and a in ends and b in ends:
        if mark := mark_named(f"{ends[a]}-".replace(">", "<") + str(ends[b])):
            return mark
        raise InputError(f"unknown edge marks {shown(ends)}")
    return mark_of_attributes(attributes, plain)


def to_numpy(graph: Graph, convention: str | None = None) -> NDArray[Any]:
    return conventions.to_dense(graph, convention, np.int64)


def to_pandas(graph: Graph, convention: str | None = None) -> Any:
    pandas = require("pandas", "pandas")
    names = pandas.Index(list(graph.nodes), tupleize_cols=False)
    return pandas.DataFrame(to_numpy(graph, convention), index=names, columns=names)


def to_scipy(graph: Graph, convention: str | None = None) -> Any:
    rows, columns, values = conventions.to_cells(graph, convention)
    shape = (len(graph._labels),) * 2
    return require("scipy.sparse", "scipy").csr_array((values, (rows, columns)), shape, np.int64)


def to_networkx(graph: Graph) -> Any:
    refuse_two_cycles(graph, "a DiGraph")
    result = require("networkx", "networkx").DiGraph()
    _add_nodes(result, graph)
    result.add_edges_from(graph.directed + graph.undirected)
    result.add_edges_from((b, a) for a, b in graph.undirected)
    return result


def _add_nodes(result: Any, graph: Graph) -> None:
    if None in graph._positions:
        raise InputError("networkx and pgmpy cannot hold the label None")
    for node in graph.nodes:
        result.add_node(node)


def to_pgmpy(graph: Graph) -> Any:
    base, arcs = require("pgmpy.base", "pgmpy"), to_networkx(graph)
    is_dag = not graph.undirected and require("networkx", "networkx").is_directed_acyclic_graph(
        arcs
    )
    result = base.DAG() if is_dag else base.PDAG()
    _add_nodes(result, graph)
    result.add_edges_from(list(arcs.edges))
    if not is_dag:
        result.directed_edges, result.undirected_edges = set(graph.directed), set(graph.undirected)
    return result


def to_causallearn(graph: Graph) -> Any:
    node = require("causallearn.graph.GraphNode", "causal-learn").GraphNode
    general = require("causallearn.graph.GeneralGraph", "causal-learn").GeneralGraph
    matrix = to_numpy(graph, "causal-learn")
    result = general([node(name) for name in names_to_write(graph, "causal-learn", lambda _: True)])
    result.graph = matrix
    # dpath[b, a] says that a is an ancestor of b, or b itself.
    result.dpath = np.eye(len(matrix), dtype=bool) | ((matrix == 1) & (matrix.T == -1))
    for middle, ancestors in enumerate(result.dpath):
        result.dpath[result.dpath[:, middle]] |= ancestors
    result.dpath = result.dpath.astype(int)
    return result
