from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from equidag._structure.rows import Rows

from .lattice import Lattice

_Item = TypeVar("_Item")
_Floats = NDArray[np.float64]

LARGEST_SCORE: float

def from_arcs(lattice: Lattice, neighbours: Rows, by_arc: _Floats) -> _Floats: ...
def to_arcs(lattice: Lattice, neighbours: Rows, table: _Floats) -> _Floats: ...
def add_scores(
    lattice: Lattice,
    table: _Floats,
    items: tuple[_Item, ...],
    outer: Rows,
    score: Callable[[_Item, frozenset[_Item]], Any],
    vet: Callable[[_Item, frozenset[_Item], Any], float],
) -> None: ...
def centre(lattice: Lattice, table: _Floats) -> _Floats: ...
def by_parents(
    lattice: Lattice,
    table: _Floats,
    place: int,
    items: tuple[_Item, ...],
    outer: list[_Item],
    floor: float,
) -> dict[frozenset[_Item], float]: ...
