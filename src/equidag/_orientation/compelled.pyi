import numpy as np
from numpy.typing import NDArray

from equidag._structure.adjacency import Adjacency

def split_arcs(dag: Adjacency, known: Adjacency) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
def cpdag_of_dag(dag: Adjacency) -> Adjacency | None: ...
