from typing import Any

from numpy.typing import NDArray

from .adjacency import Adjacency

def from_matrix(array: NDArray[Any]) -> Adjacency | None: ...
