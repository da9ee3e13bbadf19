"""Finding an extension by removing sinks (Dor and Tarsi 1992)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from equidag._orientation import peeling
from equidag._structure import edits
from equidag._structure.structure import Structure

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from equidag._structure.adjacency import Adjacency


def peel(
    graph: Structure, groups: NDArray[np.int32] | None = None, skeleton: Adjacency | None = None
) -> NDArray[np.int32]:
    """The vertices that can be removed as sinks, in turn. Arcs between groups hold none back."""
    structure = graph.adjacency
    # The kernel asks the skeleton which neighbours are adjacent. With undirected edges only, the
    # graph is its own skeleton; with arcs only, nothing is asked.
    if skeleton is None:
        is_mixed = structure.arc_count and structure.edge_count
        skeleton = edits.skeleton(structure) if is_mixed else structure
    return peeling.peel(structure, skeleton, groups)


def find_order(graph: Structure, skeleton: Adjacency | None = None) -> NDArray[np.int32] | None:
    """A topological order of one extension, if there is any."""
    removed = peel(graph, None, skeleton)
    return removed[::-1].copy() if len(removed) == len(graph.labels) else None
