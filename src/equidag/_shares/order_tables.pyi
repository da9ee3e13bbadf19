from typing import Any

from numpy.typing import NDArray

from equidag._base.meter import Account
from equidag._members.linear_extensions import Poset

class Splits:
    operations: float
    cells: float
    def __init__(self, poset: Poset, subset: int, account: Account) -> None: ...
    def add_before(self, before: NDArray[Any], modulus: int) -> bool: ...
