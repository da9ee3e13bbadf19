"""The graphs of pywhy-graphs, which keep each kind of edge in a networkx graph of its own."""

from __future__ import annotations

from typing import Any

from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._io.objects.doubts import refuse_selection_edges, warn_of_triples
from equidag._io.objects.recognise import is_a
from equidag._io.shared.builder import Builder
from equidag._io.shared.marks import ARC, BIDIRECTED, UNDIRECTED
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure

_MARKS = {"directed": ARC, "undirected": UNDIRECTED, "bidirected": BIDIRECTED, "circle": "--o"}


def from_pywhy(x: Any, options: Options) -> Structure:
    builder = Builder(options, own_marks=True)
    for node in x.nodes:
        builder.node(node)
    marks = {getattr(x, f"{kind}_edge_name", kind): mark for kind, mark in _MARKS.items()}
    for name, layer in x.get_graphs().items():
        edges, mark = list(layer.edges()), marks.get(name)
        if edges and (mark is None or (mark == ARC and not layer.is_directed())):
            raise InputError(
                f"cannot tell what the edges of the type {brief(name)} are; the types read are "
                "directed (a DiGraph), undirected and bidirected"
            )
        for a, b in edges:
            builder.edge(a, mark or ARC, b)
    graph = builder.graph(list(builder.positions))
    if is_a(x, "pywhy_graphs", "ADMG"):  # a PAG is one too
        refuse_selection_edges(list(x.undirected_edges), "mixed graph with hidden variables")
    warn_of_triples(getattr(x, "excluded_triples", ()))
    return graph
