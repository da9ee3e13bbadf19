import numpy as np
from numpy.typing import NDArray

from equidag._cliques.tree import CliqueTree

def clique_work(tree: CliqueTree) -> NDArray[np.float64]: ...

class Lattice:
    step_count: int
    def __init__(self, tree: CliqueTree) -> None: ...
