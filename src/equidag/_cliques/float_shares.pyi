import numpy as np
from numpy.typing import NDArray

from .ratios import Ratios

def float_shares(ratios: Ratios) -> NDArray[np.float64]: ...
