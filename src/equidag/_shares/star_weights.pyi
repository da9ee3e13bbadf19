from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import NDArray

from equidag._cliques.flowers import Flowers
from equidag._members.known_arcs import Constraints

def star_weights(
    flowers: Flowers,
    weights: NDArray[Any],
    vertex: int,
    stars: Iterable[tuple[Sequence[int], Sequence[int]]],
    known: Constraints | None,
) -> list[Any]: ...
