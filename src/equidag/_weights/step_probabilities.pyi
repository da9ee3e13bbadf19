import numpy as np
from numpy.typing import NDArray

from .path_sums import PathSums

def step_shares(sums: PathSums) -> NDArray[np.float64]: ...
