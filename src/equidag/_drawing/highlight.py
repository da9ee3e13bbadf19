"""The nodes and edges that a picture draws attention to, and its words on them."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from equidag._orientation.diagnosis import diagnosis_of
from equidag._orientation.witnesses import MOST_PROBLEMS
from equidag._structure.structure import Structure

_MOST_CAPTIONS = 3


class Look(NamedTuple):
    stroke: str
    #: The inside of a node.
    fill: str = "#fff"
    dashed: bool = False


STYLES = {
    "witness": Look("#cf222e", "#ffebe9"),
    "changed": Look("#d96c00", "#fff1dc"),
    "missing": Look("#8250df", dashed=True),
    "extra": Look("#cf222e"),
    "open": Look("#d96c00"),
    "treatment": Look("#116329", "#aceebb"),
    "outcome": Look("#0a4fae", "#b6dcff"),
    "adjusted": Look("#7d4e00", "#fad64f"),
    "sometimes": Look("#bf8700", "#fff8c5"),
    "unobserved": Look("#8c959f", "#d8dee4"),
}


class Note(NamedTuple):
    """On an edge."""

    style: str
    #: To add to its tooltip.
    remark: str = ""
    #: Other marks that it should have, for a tag: (a, mark, b).
    truly: tuple[Hashable, str, Hashable] | None = None


class Highlight(NamedTuple):
    #: The name of each one's style.
    nodes: Mapping[Hashable, str] = MappingProxyType({})
    edges: Mapping[frozenset[Hashable], Note] = MappingProxyType({})
    captions: Sequence[str] = ()
    #: What the styles mean, for nodes and for edges.
    node_key: Mapping[str, str] = MappingProxyType({})
    edge_key: Mapping[str, str] = MappingProxyType({})


def faults_of(graph: Structure) -> Highlight:
    """The witnesses that a graph stands for no DAG, with the first few in words."""
    problems = diagnosis_of(graph).problems
    captions = [problem.description for problem in problems[:_MOST_CAPTIONS]]
    if len(problems) > _MOST_CAPTIONS:
        # A diagnosis stops at so many problems, and there may be more.
        least = "at least " * (len(problems) == MOST_PROBLEMS)
        captions.append(f"And {least}{len(problems) - _MOST_CAPTIONS} more.")
    opposite = [(graph.nodes[a], graph.nodes[b]) for a, b in graph.opposite_arcs().tolist()]
    nodes = [node for some in (*(one.nodes for one in problems), *opposite) for node in some]
    edges = [*(edge for problem in problems for edge in problem.edges), *opposite]
    notes = dict.fromkeys(map(frozenset, edges), Note("witness"))
    return Highlight(dict.fromkeys(nodes, "witness"), notes, captions)
