"""What the results of `effects` and `joint_effects` have in common."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from equidag._base.errors import InputError
from equidag._base.report import Report

ERRORS_REMARK = "Standard errors ignore error in the graph."


class WeightedRows:
    """Rows that each stand for some members of a class."""

    weights: tuple[int, ...]

    @property
    def shares(self) -> tuple[float, ...]:
        """The weights as parts of the class size."""
        size = sum(self.weights)
        return tuple(weight / size for weight in self.weights)

    def __len__(self) -> int:
        return len(self.weights)

    def __repr__(self) -> str:
        return self._report().text()

    def _repr_html_(self) -> str:
        return self._report().html()

    def _report(self) -> Report:
        raise NotImplementedError

    def _mean_of(self, values: Iterable[float]) -> float:
        return math.fsum(value * share for value, share in zip(values, self.shares, strict=True))

    def _weight_type(self) -> Any:
        """The pandas type that holds the weights and their sum."""
        return "int64" if sum(self.weights) < 2**63 else object


def no_sample_size() -> InputError:
    return InputError(
        "standard errors need the sample size: pass samples= along with a covariance matrix"
    )
