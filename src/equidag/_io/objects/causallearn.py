"""causal-learn's graphs."""

from __future__ import annotations

from typing import Any

import numpy as np

from equidag._base.optional import require
from equidag._io.objects.arrays import distinct, from_square, to_numpy
from equidag._io.objects.doubts import warn_of_triples
from equidag._io.shared.names import labels_of, names_to_write
from equidag._io.shared.options import Options
from equidag._io.tables.conventions import warn_if_unused
from equidag._structure.structure import Structure


def from_causallearn(x: Any, options: Options) -> Structure:
    labels = distinct([node.get_name() for node in x.get_nodes()])
    if all(isinstance(label, str) for label in labels):
        labels = labels_of([str(label) for label in labels])
    if options.convention != "causal-learn":
        warn_if_unused(options, "a causal-learn graph")
    graph = from_square(labels, x.graph, Options({}, "causal-learn", options.bidirected))
    warn_of_triples([tuple(map(str, triple)) for triple in x.ambiguous_triples])
    return graph


def to_causallearn(graph: Structure) -> Any:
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
