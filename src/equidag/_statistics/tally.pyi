import numpy as np
from numpy.typing import NDArray

class Tally:
    def __init__(self, size: int, room: int) -> None: ...
    def add(
        self,
        sets: NDArray[np.int32],
        weights: NDArray[np.float64],
        owners: NDArray[np.int32],
        partners: NDArray[np.int32],
        found: NDArray[np.float64],
    ) -> None: ...
    def end_run(self, weight: float) -> None: ...
    def summary(
        self, tail_share: float
    ) -> tuple[NDArray[np.int32], NDArray[np.bool_], NDArray[np.float64]]: ...
