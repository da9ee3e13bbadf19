import numpy as np
from numpy.typing import NDArray

from equidag._structure.adjacency import Adjacency

def peel(
    graph: Adjacency, skeleton: Adjacency, group: NDArray[np.int32] | None
) -> NDArray[np.int32]: ...
def strong_components(graph: Adjacency) -> NDArray[np.int32]: ...
