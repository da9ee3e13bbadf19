from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from equidag._structure.adjacency import Adjacency

def critical_sets(
    graph: Adjacency, source: int, largest_clique: int, barred: Sequence[int] = ()
) -> tuple[NDArray[np.int32], list[list[int]]]: ...
def descendants_under(
    graph: Adjacency, largest_clique: int, sets: NDArray[np.int32], is_asked: NDArray[np.uint8]
) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
