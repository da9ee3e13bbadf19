import numpy as np
from numpy.typing import NDArray

from .rows import Rows

class Adjacency:
    size: int
    edge_count: int
    arc_count: int
    children: Rows
    parents: Rows
    def arcs(self) -> NDArray[np.int32]: ...
    def edges(self) -> NDArray[np.int32]: ...
    def neighbours(self) -> Rows: ...

def from_arcs(size: int, pairs: NDArray[np.int32]) -> Adjacency: ...
def from_edges(
    size: int, directed: NDArray[np.int32], undirected: NDArray[np.int32]
) -> Adjacency: ...
def doubled_edge(graph: Adjacency) -> tuple[int, int] | None: ...
