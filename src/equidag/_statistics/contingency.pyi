import numpy as np
from numpy.typing import NDArray

def clip_lines(lines: NDArray[np.float64], factor: float) -> None: ...
def table_statistics(
    codes: NDArray[np.int32],
    others: NDArray[np.int32],
    count: int,
    line_of: NDArray[np.int32],
    starts: NDArray[np.int32],
) -> NDArray[np.float64]: ...
