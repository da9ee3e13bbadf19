"""Which library an object is of."""

from __future__ import annotations

import sys
from os import PathLike
from typing import Any

import numpy as np

from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._io.objects import tigramite
from equidag._io.objects.arrays import from_array
from equidag._io.objects.causallearn import from_causallearn
from equidag._io.objects.igraph import from_igraph
from equidag._io.objects.lingam import from_lingam, is_lingam
from equidag._io.objects.networkx import from_networkx
from equidag._io.objects.pyagrum import from_pyagrum, is_pyagrum
from equidag._io.objects.pywhy import from_pywhy
from equidag._io.objects.recognise import is_a
from equidag._io.objects.scipy import from_scipy
from equidag._io.shared.common import check_choice
from equidag._io.shared.options import Options, checked_options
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
    if convention is not None:
        check_choice("convention", convention, conventions.CONVENTIONS)
    options = checked_options(convention, bidirected, **layout)
    graph = _converted(x, options)
    options.refuse_unused()
    return graph


def _converted(x: Any, options: Options) -> Structure:
    if isinstance(x, np.ndarray) and not (x.ndim == 1 and x.dtype.kind in "UO"):
        return from_array(x, options)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(x):
        return from_scipy(x, options)
    graph = _of_graph(x, options) or _of_table(x, options)
    if graph is None:
        raise _refusal(x)
    return graph


def _of_graph(x: Any, options: Options) -> Structure | None:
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
    if tigramite.is_result(x):
        return tigramite.from_result(x, options)
    if is_a(x, "pywhy_graphs.networkx", "MixedEdgeGraph"):
        adapter = from_pywhy
    elif is_pyagrum(x):
        adapter = from_pyagrum
    elif is_lingam(x):
        adapter = from_lingam
    else:
        return None
    if adapter is not from_lingam or options.convention != "column-to-row":
        conventions.warn_if_unused(options, f"a {type(x).__name__}")
    return adapter(x, options)


def _of_table(x: Any, options: Options) -> Structure | None:
    # These load the readers of tables, which a matrix or a graph does not need.
    from equidag._io.objects import frames, mappings, tables

    if isinstance(x, np.ndarray):
        return frames.from_edge_strings(x.tolist(), options)
    if frame := tables.frame_of(x):
        return frames.from_frame(frame, options)
    return mappings.from_mapping(x, options) if isinstance(x, dict) else None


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
