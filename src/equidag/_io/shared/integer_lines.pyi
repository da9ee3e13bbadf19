import numpy as np
from numpy.typing import NDArray

def read_pairs(text: bytes, low: int, high: int) -> tuple[NDArray[np.int64], int | None]: ...
