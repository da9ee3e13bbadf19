"""From whatever a user holds to a Graph."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from equidag._errors import InputError
from equidag._graph import Graph


def as_graph(x: Any, convention: str | None = None, bidirected: str = "error") -> Graph:
    """Convert pairs, a matrix, or a networkx, pgmpy or causal-learn object to a `Graph`.

    `convention` names how a matrix encodes edges. `bidirected` is "error", "undirected" or
    "drop". An `EquivalenceClass` gives its graph.

    >>> as_graph([("a", "b"), ("b", "a")])
    Graph(undirected=[('a', 'b')])
    """
    if isinstance(x, Graph):
        return x
    if isinstance(x, (list, tuple, set, frozenset, Iterator)):
        if convention is not None:
            raise InputError(
                "a convention applies to a matrix (numpy.array), not to a list of pairs"
            )
        return Graph.from_arcs(x)
    from equidag._equivalence import EquivalenceClass

    if isinstance(x, EquivalenceClass):
        return x.graph
    from equidag._formats.objects import from_object

    return from_object(x, convention, bidirected)
