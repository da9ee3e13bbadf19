"""pgmpy's graphs."""

from __future__ import annotations

from typing import Any

from equidag._base.optional import require
from equidag._io.objects.networkx import add_nodes, to_networkx
from equidag._structure.structure import Structure


def to_pgmpy(graph: Structure) -> Any:
    base, arcs = require("pgmpy.base", "pgmpy"), to_networkx(graph)
    is_dag = not graph.undirected and require("networkx", "networkx").is_directed_acyclic_graph(
        arcs
    )
    result = base.DAG() if is_dag else base.PDAG()
    add_nodes(result, graph)
    result.add_edges_from(list(arcs.edges))
    if not is_dag:
        result.directed_edges, result.undirected_edges = set(graph.directed), set(graph.undirected)
    return result
