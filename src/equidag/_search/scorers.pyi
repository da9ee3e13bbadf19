import numpy as np
from numpy.typing import NDArray

SINGULAR: float

class Scorer:
    size: int

class GaussianScorer(Scorer):
    def __init__(
        self,
        start: NDArray[np.int32],
        matrices: NDArray[np.float64],
        matrix_of: NDArray[np.int32],
        rows: NDArray[np.float64],
        penalty: NDArray[np.float64],
        most: NDArray[np.int32],
    ) -> None: ...

class MultinomialScorer(Scorer):
    def __init__(
        self,
        start: NDArray[np.int32],
        codes: NDArray[np.uint8],
        is_scored: NDArray[np.uint8],
        rows_of: NDArray[np.int32],
        penalty: NDArray[np.float64],
        most: NDArray[np.int32],
    ) -> None: ...
