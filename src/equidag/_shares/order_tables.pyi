from typing import Any

from numpy.typing import NDArray

from equidag._base.limits import Allowance
from equidag._members.linear_extensions import Poset

class Splits:
    operations: float
    cells: float
    def __init__(self, poset: Poset, subset: int, allowance: Allowance) -> None: ...
    def add_before(self, before: NDArray[Any], modulus: int) -> bool: ...
