from collections.abc import Hashable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .adjacency import Adjacency

_Item = TypeVar("_Item")

def from_small_integers(
    pairs: list[Any] | NDArray[np.int64],
) -> tuple[Sequence[int], Adjacency] | None: ...
def number_pairs(
    pairs: Iterable[Any], positions: dict[Hashable, int]
) -> NDArray[np.int32] | int: ...
def label_pairs(
    labels: tuple[_Item, ...], pairs: NDArray[np.int32]
) -> list[tuple[_Item, _Item]]: ...
def from_names(pairs: list[Any]) -> tuple[Sequence[str], Adjacency] | None: ...
def for_counting(
    pairs: list[Any], most_nodes: int
) -> tuple[Sequence[Hashable] | None, Adjacency] | None: ...
