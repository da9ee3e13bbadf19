"""Which library an object is of, and what a plain dict holds."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Mapping
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np

from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._io.objects.arrays import from_array, from_scipy, from_tigramite, is_tigramites
from equidag._io.objects.libraries import (
    Edge,
    from_attributed,
    from_causallearn,
    from_igraph,
    from_lingam,
    from_networkx,
    from_pyagrum,
    from_pywhy,
    is_lingam,
    is_pyagrum,
)
from equidag._io.shared.marks import end_columns, likely_end_columns
from equidag._io.shared.options import Options, checked_options, is_a
from equidag._io.tables import conventions
from equidag._structure.structure import Structure

# What to pass instead of an object that has these attributes.
_INSTEAD = {
    ("causal_matrix",): "its causal_matrix",
    ("adjacency_matrix_",): "its adjacency_matrix_ to as_graph, with the convention that it has",
    ("arcs", "edges", "nodes"): "Graph(directed=x.arcs, undirected=x.edges, nodes=x.nodes)",
    ("learnBN",): "what its learnBN() or learnPDAG() returns",
    ("run_pcmciplus",): "what its run_pcmciplus() returns",
    ("fit",): "the graph that it has found, after fitting it",
    ("estimate",): "what its estimate() returns",
    ("collect",): "what its collect() returns",
    ("write_dot",): "equidag.read(path), after writing it as DOT",
    ("source", "save"): "equidag.read(path), after saving it as DOT",
    ("read",): "equidag.read(file)",
    ("edge_list",): "list(x.edge_list()), if its edges are arcs",
    ("detach", "numpy"): "x.detach().cpu().numpy()",
    ("__array__",): "numpy.asarray(x)",
    ("__iter__",): "list(x), if its items are arcs",
}


def from_object(
    x: Any, convention: str | None = None, bidirected: str = "error", **layout: Any
) -> Structure:
    options = checked_options(convention, bidirected, **layout)
    graph = _converted(x, options)
    options.refuse_unused()
    return graph


def _converted(x: Any, options: Options) -> Structure:
    # A vector of text holds edges such as "a --> b", which are read as a table.
    if isinstance(x, np.ndarray) and not (x.ndim == 1 and x.dtype.kind in "UO"):
        return from_array(x, options)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(x):
        return from_scipy(x, options)
    return _of_graph(x, options) or _of_table(x, options)


def _of_graph(x: Any, options: Options) -> Structure | None:
    """The graph of another library's graph, or of a search's result; None for anything else."""
    if is_a(x, "pandas", "DataFrame") or is_a(x, "pandas", "Series"):
        return None  # its columns are attributes too
    # What a search returns: pgmpy's estimators, and causal-learn's ges and pc.
    x = getattr(x, "causal_graph_", x)
    inner: Any = x.get("G") if isinstance(x, dict) else getattr(x, "G", x)
    if is_a(inner, "causallearn.graph.GeneralGraph", "GeneralGraph"):
        return from_causallearn(inner, options)
    if is_a(x, "networkx", "Graph"):
        return from_networkx(x, options)
    if is_a(x, "igraph", "Graph"):
        return from_igraph(x, options)
    if is_tigramites(x):
        return from_tigramite(x, options)
    if is_a(x, "pywhy_graphs.networkx", "MixedEdgeGraph"):
        adapter = from_pywhy
    elif is_pyagrum(x):
        adapter = from_pyagrum
    elif is_lingam(x):
        adapter = from_lingam
    else:
        return None
    # lingam's matrices do run from column to row, so that name is no mistake.
    if adapter is not from_lingam or options.convention != "column-to-row":
        conventions.warn_if_unused(options, f"a {type(x).__name__}")
    return adapter(x, options)


def _of_table(x: Any, options: Options) -> Structure:
    # These load the readers of tables, which a matrix or a graph does not need.
    from equidag._io.objects import frames

    if isinstance(x, np.ndarray):
        return frames.from_edge_strings(x.tolist(), options)
    if frame := frames.frame_of(x):
        return frames.from_frame(frame, options)
    if isinstance(x, dict):
        return _of_mapping(x, options)
    raise _refusal(x)


def _refusal(x: object) -> InputError:
    if isinstance(x, str | bytes | PathLike):
        return InputError(f"{brief(x)} is no graph; equidag.read opens a file")
    known = set(dir(x))
    instead = next((advice for names, advice in _INSTEAD.items() if known.issuperset(names)), None)
    return InputError(
        f"cannot take this {type(x).__name__} as a graph; pass "
        + (f"{instead}, or " if instead else "")
        + "a Graph, a list of pairs, {node: [children]}, a NumPy or SciPy matrix, a table of "
        "pandas, polars or pyarrow, or a graph of networkx, pgmpy, causal-learn, pyAgrum, "
        "pywhy-graphs, igraph, tigramite or lingam"
    )


# The keys of a document about a graph, which are no nodes.
_SECTIONS = {"nodes", "edges", "arcs", "links", "directed", "undirected", "vertices"}


def _of_mapping(x: Mapping[Any, Any], options: Options) -> Structure:
    """The graph of {node: [children]} or of a table's columns. Other dicts are refused."""
    if options.names_columns:
        return _of_columns(x, options)
    for key, value in x.items():
        if not isinstance(value, list | tuple | set | frozenset | Mapping):
            raise _no_graph(f"{brief(key)} has {brief(value)}")
    edges: list[Edge] = []
    for node, children in x.items():
        for child in children:
            attributes = children[child] if isinstance(children, Mapping) else {}
            # Of other values, as in DataFrame.to_dict(), nobody knows which way they point.
            if not isinstance(attributes, Mapping) or not _is_label(child, x):
                raise _no_graph(f"{brief(node)} has {brief(children)}")
            edges.append((node, child, attributes))
    children = {child for _, child, _ in edges}
    if sections := [key for key in x if key in _SECTIONS and key not in children]:
        raise _no_graph(f"{brief(sections[0])} seems to be no node")
    titles = list(map(str, x))
    if (end_columns(titles) or likely_end_columns(titles)) and children.isdisjoint(x):
        return _of_columns(x, options)
    if _holds_numbers(x, edges):
        raise _no_graph("its values seem to be the numbers of a matrix or of data")
    return from_attributed([*x, *(child for _, child, _ in edges)], edges, True, options)


def _is_label(child: object, nodes: Mapping[Any, Any]) -> bool:
    """A tuple that is no key may be an edge, a child with its weight, or a parent with its lag."""
    try:
        return child in nodes or (isinstance(child, Hashable) and not isinstance(child, tuple))
    except TypeError:
        return False


def _holds_numbers(x: Mapping[Any, Any], edges: list[Edge]) -> bool:
    if not edges or not all(isinstance(child, Real) for _, child, _ in edges):
        return False
    is_square = all(len(cells) == len(x) and 0 in cells for cells in x.values())
    return is_square or not any(isinstance(key, Real) for key in x)


def _of_columns(x: Mapping[Any, Any], options: Options) -> Structure:
    columns = list(x.values())
    if not all(isinstance(c, list | tuple) for c in columns) or len(set(map(len, columns))) > 1:
        raise _no_graph("its keys are the header of a table, and its values no columns of one")
    from equidag._io.objects import frames

    return frames.from_frame(frames.of_columns(x), options)


def _no_graph(reason: str) -> InputError:
    return InputError(
        f"cannot take this dict as a graph: {reason}. Pass {{node: [children]}}, or "
        "Graph(directed=pairs, undirected=pairs, nodes=labels)"
    )
