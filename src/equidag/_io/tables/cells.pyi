from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

KINDS: tuple[int, int, int, int, int]

class Cells:
    numbers: NDArray[np.int32]
    rows: NDArray[np.int32]
    open_quote: int
    def __init__(self, text: str, delimiter: int) -> None: ...
    def texts(self, numbers: NDArray[np.int32], tidy: Callable[[str], str]) -> list[str]: ...
    def scan(
        self, numbers: NDArray[np.int32], decimal: int
    ) -> tuple[NDArray[np.float64], NDArray[np.uint8]]: ...

def read_numbers(
    cells: list[str], decimal: int
) -> tuple[NDArray[np.float64], NDArray[np.uint8]]: ...
