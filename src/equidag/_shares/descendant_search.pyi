import numpy as np
from numpy.typing import NDArray

from equidag._structure.adjacency import Adjacency

def critical_sets(
    graph: Adjacency, source: int, largest_clique: int
) -> tuple[NDArray[np.int32], list[list[int]]]: ...
