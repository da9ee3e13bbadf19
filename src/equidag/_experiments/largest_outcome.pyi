from typing import Any

from .outcomes import Outcomes

class LargestOutcome:
    least_share: float
    def __init__(self, outcomes: Outcomes, target: int) -> None: ...
    def members(self) -> Any: ...
