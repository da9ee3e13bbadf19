"""What the results of `effects` and `joint_effects` have in common."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError
from equidag._base.tabular import Printed
from equidag._base.wording import in_words

ERRORS_REMARK = "Standard errors ignore error in the graph."


class WeightedRows(Printed):
    """Rows that each stand for some members of a class."""

    weights: tuple[Any, ...]

    @property
    def shares(self) -> tuple[float, ...]:
        """The weights as parts of their sum."""
        size = sum(self.weights)
        return tuple(weight / size for weight in self.weights)

    def __len__(self) -> int:
        return len(self.weights)

    def _mean_of(self, values: Iterable[float]) -> float:
        return math.fsum(value * share for value, share in zip(values, self.shares, strict=True))

    def _is_counted(self) -> bool:
        return not isinstance(self.weights[0], float)

    def _members_heading(self) -> list[str]:
        return ["DAGs"] if self._is_counted() else []

    def _members_cell(self, weight: Any) -> list[str]:
        return [in_words(weight)] if self._is_counted() else []


def span(values: Sequence[float]) -> tuple[float, float]:
    """The least and the greatest, which are unknown if one value is."""
    return (math.nan, math.nan) if any(map(math.isnan, values)) else (min(values), max(values))


def nan_last(value: float) -> float:
    """A key to sort by."""
    return math.inf if math.isnan(value) else value


def no_sample_size(purpose: str = "standard errors need") -> InputError:
    advice = Advice("samples")
    return InputError(
        Message(f"{purpose} the sample size: pass ", advice, " along with a covariance matrix")
    )
