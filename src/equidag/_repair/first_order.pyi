import numpy as np
from numpy.typing import NDArray

from .marks import Marks

def first_order(marks: Marks, seed: int) -> NDArray[np.int32]: ...
