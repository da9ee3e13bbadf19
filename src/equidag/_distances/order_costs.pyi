import numpy as np
from numpy.typing import NDArray

from equidag._weights.lattice import Lattice

def cost_of_orders(lattice: Lattice, table: NDArray[np.float64], flower: int, node: int) -> int: ...
