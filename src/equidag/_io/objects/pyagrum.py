"""pyAgrum's networks and graphs."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from equidag._io.objects.arrays import distinct
from equidag._io.objects.doubts import refuse_selection_edges
from equidag._io.objects.recognise import is_a
from equidag._io.shared.builder import Builder
from equidag._io.shared.marks import ARC, UNDIRECTED
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure

_NETWORKS = ("BayesNet", "BayesNetFragment")


def is_pyagrum(x: object) -> bool:
    return _is(x, *_NETWORKS, "EssentialGraph", "DiGraph", "UndiGraph")


def _is(x: object, *classes: str) -> bool:
    return any(is_a(x, module, name) for module in ("pyagrum", "pyAgrum") for name in classes)


def from_pyagrum(x: Any, options: Options) -> Structure:
    if _is(x, "EssentialGraph"):
        # Its own nameFromId asks the network, and crashes if that is gone. This copy has the names.
        x = x.pdag()
    ids = sorted(x.nodes())
    labels = dict(zip(ids, distinct([_label(x, node) for node in ids]), strict=True))
    builder = Builder(options, own_marks=_is(x, "MixedGraph"))
    for label in labels.values():
        builder.node(label)
    for a, b in x.arcs() if hasattr(x, "arcs") else ():
        builder.edge(labels[a], ARC, labels[b])
    is_pag = _is(x, "PAG")
    for a, b in sorted(x.edges()) if hasattr(x, "edges") else ():
        # markAt(a, b) is the mark at b: a circle, a tail or an arrowhead.
        mark = f"{'o-<'[x.markAt(b, a)]}-{'o->'[x.markAt(a, b)]}" if is_pag else UNDIRECTED
        if is_pag and mark == UNDIRECTED:
            refuse_selection_edges([(labels[a], labels[b])], "PAG")
        builder.edge(labels[a], mark, labels[b])
    return builder.graph(list(labels.values()))


def _label(x: Any, node: int) -> Hashable:
    if _is(x, *_NETWORKS):
        return str(x.variable(node).name())
    return str(x.nameFromId(node)) if hasattr(x, "hasName") and x.hasName(node) else node
