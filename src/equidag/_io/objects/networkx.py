"""networkx graphs, and those of libraries built on it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from equidag._base.errors import InputError, warn
from equidag._base.optional import require
from equidag._base.wording import brief
from equidag._io.objects.attributed import Edge, from_attributed, is_bare
from equidag._io.objects.doubts import refuse_selection_edges
from equidag._io.objects.recognise import is_a
from equidag._io.shared.marks import BIDIRECTED, GRAPHVIZ_KEYS
from equidag._io.shared.names import refuse_two_cycles
from equidag._io.shared.options import Options
from equidag._io.shared.roles import warn_of_unobserved
from equidag._structure.structure import Structure


def from_networkx(x: Any, options: Options) -> Structure:
    graph = from_attributed(x.nodes, _edges(x), x.is_directed(), options)
    if is_a(x, "pgmpy.base", "MAG"):
        marks = x.edges(data="marks", default={})
        refuse_selection_edges([(a, b) for a, b, ends in marks if {*ends.values()} == {"-"}], "MAG")
    if latents := getattr(x, "latents", ()):  # pgmpy's
        warn_of_unobserved([node for node in graph.nodes if node in latents])
    return graph


def _edges(x: Any) -> Iterator[Edge]:
    # causal-learn's nx_graph tells -- from <-> only by green and red.
    coloured = x.is_directed() and all(
        isinstance(colour, str) and colour in (("g", "r") if x.has_edge(b, a) else ("b",))
        for a, b, colour in x.edges(data="color")
    )
    of_dot = _unquoted(x.graph.get("edge"))
    defaults = _unquoted(x.graph.get("edge_default")) | of_dot
    unsure = [key for key in GRAPHVIZ_KEYS if key in of_dot]
    for a, b, own in x.edges(data=True):
        if coloured and own["color"] == "r":
            yield a, b, {"edge_type": BIDIRECTED}
        elif is_bare(own) and not defaults:
            yield a, b, own
        else:
            if key := next((key for key in unsure if key not in own), None):
                warn(
                    f"the default {key}={brief(of_dot[key])} was applied to every edge without its "
                    "own, but networkx keeps only one `edge [...]` of a DOT file, and not its "
                    "place; equidag.read reads the file itself"
                )
                unsure = []
            attributes = defaults | _unquoted(own)
            if "invis" not in str(attributes.get("style")):
                yield a, b, attributes


def _unquoted(attributes: object) -> dict[Any, Any]:
    """pydot leaves the quotes on values, and pygraphviz gives "" for one that is not set."""
    if not isinstance(attributes, Mapping):
        return {}
    return {
        key: value.strip('"') if isinstance(value, str) else value
        for key, value in attributes.items()
        if not (isinstance(value, str) and value in ("", '""'))
    }


def to_networkx(graph: Structure) -> Any:
    refuse_two_cycles(graph, "a DiGraph")
    result = require("networkx", "networkx").DiGraph()
    add_nodes(result, graph)
    result.add_edges_from(graph.directed + graph.undirected)
    result.add_edges_from((b, a) for a, b in graph.undirected)
    return result


def add_nodes(result: Any, graph: Structure) -> None:
    if None in graph.positions:
        raise InputError("networkx and pgmpy cannot hold the label None")
    for node in graph.nodes:
        result.add_node(node)
