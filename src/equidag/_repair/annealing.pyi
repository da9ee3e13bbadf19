from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from .marks import Marks

class Annealer:
    fewer_changes: int
    def __init__(
        self, marks: Marks, order: NDArray[np.int32], movable: NDArray[np.uint8], seed: int
    ) -> None: ...
    def order(self) -> NDArray[np.int32]: ...
    def run(
        self,
        stages: Iterable[tuple[int, int, int]],
        spot: int = 0,
        start: NDArray[np.int32] | None = None,
    ) -> None: ...
    def ties(self) -> Iterator[NDArray[np.int32]]: ...
