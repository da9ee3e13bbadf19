from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._cliques.flowers import Flowers

def weigh_entries(flowers: Flowers, shares: NDArray[Any], whole: NDArray[Any]) -> None: ...
def edge_leads(
    flowers: Flowers, weights: NDArray[Any]
) -> tuple[NDArray[np.int32], NDArray[Any]]: ...
