import numpy as np
from numpy.typing import NDArray

from .marks import Marks

def lower_bound(marks: Marks, order: NDArray[np.int32], work: int) -> int: ...
