import numpy as np
from numpy.typing import NDArray

from .outcomes import Outcomes

def most_entropy(outcomes: Outcomes, target: int) -> float: ...
def draw_entropy(
    outcomes: Outcomes, target: int, seed: NDArray[np.unsignedinteger], out: NDArray[np.float64]
) -> None: ...
