import numpy as np
from numpy.typing import NDArray

from equidag._structure.adjacency import Adjacency
from equidag._structure.rows import Rows
from equidag._weights.lattice import Lattice

def add_sid_terms(
    lattice: Lattice, table: NDArray[np.float64], outer: Rows, truth: Adjacency
) -> None: ...
def sid_of_dag(dag: Adjacency, truth: Adjacency) -> int: ...
