"""Which rows of the data each run of a bootstrap has seen."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Resamples(NamedTuple):
    row_count: int
    #: For each run a seed or, if another library drew them, the rows as little-endian uint32.
    draws: tuple[int | bytes, ...]

    def rows(self, run: int) -> NDArray[np.intp]:
        draw = self.draws[run]
        if isinstance(draw, bytes):
            return np.frombuffer(draw, "<u4").astype(np.intp)
        # Stored pools rely on this: NumPy keeps the raw stream fixed, but not that of `integers`.
        raw = np.random.PCG64(draw).random_raw(self.row_count)
        return (raw % np.uint64(self.row_count)).astype(np.intp)
