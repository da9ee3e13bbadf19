import numpy as np
from numpy.typing import NDArray

from equidag._structure.adjacency import Adjacency

class Marks:
    size: int
    weight: int
    def __init__(
        self, skeleton: Adjacency, arcs: NDArray[np.int32], known: NDArray[np.int32], most: int
    ) -> None: ...
    def changes(
        self, order: NDArray[np.int32], most: int
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
    def collider_arcs(self) -> NDArray[np.int32]: ...
    def surroundings(
        self, order: NDArray[np.int32], seeds: NDArray[np.int32], count: int
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
