import numpy as np
from numpy.typing import NDArray

from equidag._search.scorers import Scorer

class FamilyTable:
    def __init__(
        self, scorer: Scorer, rules: NDArray[np.uint8], tolerance: float, memory: int
    ) -> None: ...
