import numpy as np
from numpy.typing import NDArray

from .adjacency import Adjacency

def split_arcs(dag: Adjacency, known: Adjacency) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
def has_covered_arc(dag: Adjacency) -> bool: ...
