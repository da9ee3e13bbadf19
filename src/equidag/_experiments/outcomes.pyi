import numpy as np
from numpy.typing import NDArray

from equidag._cliques.flowers import Flowers

class Outcomes:
    def __init__(
        self, flowers: Flowers, per_order: NDArray[np.object_], component_sizes: list[int]
    ) -> None: ...
    def number(self, target: int) -> int: ...
    def first_twins(self) -> list[int]: ...
