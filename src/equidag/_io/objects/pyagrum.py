"""pyAgrum's networks and graphs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from typing import Any

from equidag._base.memory import check_memory
from equidag._base.optional import require
from equidag._io.objects.arrays import distinct
from equidag._io.objects.doubts import refuse_selection_edges
from equidag._io.objects.recognise import is_a
from equidag._io.shared.builder import Builder
from equidag._io.shared.marks import ARC, UNDIRECTED
from equidag._io.shared.names import is_printable, names_to_write, refuse_two_cycles
from equidag._io.shared.options import Options
from equidag._orientation.sinks import find_order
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


def to_pyagrum(graph: Structure) -> Any:
    gum = require("pyagrum", "pyagrum")
    refuse_two_cycles(graph, "pyAgrum")
    names = names_to_write(graph, "pyAgrum", lambda name: name and is_printable(name))
    arcs, edges = (ends.tolist() for ends in graph.index_edges())
    if not edges and find_order(graph) is not None:
        # Given a bare DAG, pyAgrum's learner ignores the names, and takes the columns in order.
        cells = sum(2 << count for count in Counter(head for _, head in arcs).values())
        check_memory(cells, 8, "cells of its tables", "leave out some of a node's parents")
        network = gum.BayesNet()
        for name in names:
            network.add(gum.LabelizedVariable(name, name, 2))
        for arc in arcs:
            network.addArc(*arc)
        return network

    def filled(result: Any) -> Any:
        for name in names:
            result.setName(result.addNode(), name)
        for edge in edges:
            result.addEdge(*edge)
        for arc in arcs:
            result.addArc(*arc)
        return result

    try:
        return filled(gum.PDAG())
    except (gum.InvalidDirectedCycle, gum.InvalidPartiallyDirectedCycle):
        return filled(gum.MixedGraph())
