import numpy as np
from numpy.typing import NDArray

from equidag._structure.adjacency import Adjacency

class MemberTrees:
    def __init__(self, graph: Adjacency, orders: NDArray[np.int32]) -> None: ...
    def paths(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
    def edges_left(
        self, is_target: NDArray[np.uint8]
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
