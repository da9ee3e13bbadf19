"""What kind of graph this is."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from equidag._errors import NoExtensionError, Problem
from equidag._inputs import as_graph
from equidag._orientation import NO_PAIRS, extension_order, shared_arcs

_MEANINGS = {
    "dag": "a DAG, which stands for itself alone",
    "cpdag": "a CPDAG, which stands for a whole Markov equivalence class",
    "mpdag": "part of a Markov equivalence class; every edge that can be directed is",
    "pdag": "its arcs settle some of its undirected edges; the Meek closure directs them",
    "inconsistent": "it stands for no DAG",
}


class Diagnosis(NamedTuple):
    """The kind of a graph and, if it is inconsistent, why."""

    kind: Literal["dag", "cpdag", "mpdag", "pdag", "inconsistent"]
    problems: tuple[Problem, ...] = ()

    def __str__(self) -> str:
        return "\n\n".join([f"{self.kind}: {_MEANINGS[self.kind]}", *map(str, self.problems)])


def diagnose(x: Any) -> Diagnosis:
    """Say what kind of graph this is. One with no extension is reported, not refused.

    >>> diagnosis = diagnose([("a", "b"), ("b", "c"), ("c", "a")])
    >>> diagnosis.kind, diagnosis.problems[0].nodes
    ('inconsistent', ('a', 'b', 'c'))
    """
    graph = as_graph(x)
    structure = graph._adjacency
    try:
        order = extension_order(graph)
    except NoExtensionError as error:
        return Diagnosis("inconsistent", error.problems)
    if structure.edge_count == 0:
        return Diagnosis("dag")
    if shared_arcs(graph, order, structure.arcs())._adjacency.arc_count > structure.arc_count:
        return Diagnosis("pdag")
    if shared_arcs(graph, order, NO_PAIRS)._adjacency.arc_count < structure.arc_count:
        return Diagnosis("mpdag")
    return Diagnosis("cpdag")
