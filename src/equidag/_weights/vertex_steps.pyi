from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from .lattice import Lattice

def stretches(
    lattice: Lattice, table: NDArray[np.float64], place: int
) -> list[tuple[int, int]]: ...
def by_stars(
    lattice: Lattice,
    table: NDArray[np.float64],
    place: int,
    stars: Iterable[tuple[list[int], list[int]]],
) -> list[float]: ...
