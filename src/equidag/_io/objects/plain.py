"""A table of NumPy's columns, in which the R package hands over its data frames and matrices."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class PlainTable:
    """It needs no library of frames. A bootstrap resamples it as it does a table of pyarrow."""

    columns: Sequence[Hashable]
    height: int
    #: The cells at a place, with NaN, NaT or None for the missing ones.
    column: Callable[[int], NDArray[Any]]
    #: For the place of each column of categories, those in their order.
    schema: Mapping[int, Sequence[Any]] = field(default_factory=dict)
    row_names: list[Hashable] | None = None
    #: False if `columns` only numbers them.
    is_named: bool = True
    #: What it was made of, and which of those rows it has; None for all.
    source: Any = None
    taken: NDArray[np.intp] | None = None

    @property
    def column_names(self) -> Sequence[Hashable]:
        return self.columns

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, len(self.columns)

    def __len__(self) -> int:
        return self.height

    def take(self, rows: NDArray[np.intp]) -> PlainTable:
        return replace(
            self,
            height=len(rows),
            column=lambda place: self.column(place)[rows],
            row_names=None,
            taken=rows if self.taken is None else self.taken[rows],
        )
