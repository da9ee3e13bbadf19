import numpy as np
from numpy.typing import NDArray

from .path_sums import PathSums

class MemberChoice:
    draws: int
    def __init__(self, sums: PathSums) -> None: ...
    def fill(self, orders: NDArray[np.int32], uniforms: NDArray[np.float64]) -> None: ...
