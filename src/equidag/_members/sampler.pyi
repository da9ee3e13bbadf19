from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from equidag._cliques.ratios import Ratios

from .picks import Picks

class Sampler:
    def __init__(self, picks: Picks, ratios: Ratios, rounding: float = ...) -> None: ...
    def fill(self, orders: NDArray[np.int32], seeds: bytes) -> None: ...
    def settle(self, flower: int, word: int, further: Callable[[], int]) -> int: ...
