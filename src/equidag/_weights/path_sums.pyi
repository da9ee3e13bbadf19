import numpy as np
from numpy.typing import NDArray

from .lattice import Lattice

class PathSums:
    dead_end: int
    scales: NDArray[np.float64]
    def __init__(self, lattice: Lattice, weights: NDArray[np.float64], greatest: bool) -> None: ...
