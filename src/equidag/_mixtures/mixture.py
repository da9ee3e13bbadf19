"""Weight spread over DAGs: equally in a class, by a score, or over the runs of a pool.

Within one class, a node's parent set fixes its descendants, its adjustment sets and its effects.
So a question needs only `Part.parent_sets`, or the weight of a few stars that sum them up.
"""

from __future__ import annotations

import math
import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import InputError, concerning
from equidag._base.lazy import lazy
from equidag._members.prepared import Prepared
from equidag._shares.metered import MeteredClass
from equidag._shares.parent_sets import parent_sets

if TYPE_CHECKING:
    from equidag._weights.weighing import Weighing


# Which rows of the data each run of a bootstrap has seen.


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


Key = TypeVar("Key")
#: The range of a share that is neither none nor all, which rounding must not leave.
SOMETIMES = sys.float_info.min, math.nextafter(1, 0)


class Part(NamedTuple):
    """One class. Without a weighing, each member has the weight 1."""

    prepared: Prepared
    weighing: Weighing | None = None

    @property
    def total(self) -> int:
        """The weight of all members."""
        return 1 if self.weighing else self.prepared.size

    def parent_sets(self, vertex: int, limit: int) -> dict[frozenset[Hashable], Any]:
        """The weight of each. A weighing has paid for all of them already, so it has no limit."""
        if self.weighing:
            return self.weighing.parent_sets(vertex)
        return parent_sets(MeteredClass(self.prepared), vertex, limit)


class Run(NamedTuple):
    """One result of a search. Its weight is shared equally among its parts."""

    weight: Fraction
    parts: tuple[int, ...]


_ONE_RUN = (Run(Fraction(1), (0,)),)


class Mixture:
    """All parts have the same nodes in the same order, and some weight."""

    def __init__(
        self,
        parts: Sequence[Part],
        runs: Sequence[Run] | None = None,
        resamples: Resamples | None = None,
    ) -> None:
        self.parts, self.resamples = parts, resamples
        self.is_pool = runs is not None
        #: Their weights add up to 1.
        self.runs = runs or _ONE_RUN
        #: For its labels only.
        self.graph = parts[0].prepared.graph
        #: Whether answers are numbers of members, and not probabilities.
        self.is_counted = runs is None and parts[0].weighing is None

    @lazy
    def shares(self) -> list[Fraction]:
        """The weight of each part."""
        shares: list[Any] = [0] * len(self.parts)
        for (weight, parts), count in Counter(self.runs).items():
            for part in parts:
                shares[part] += weight * count / len(parts)
        return shares

    @lazy
    def whole_weights(self) -> tuple[list[float], float]:
        """(`shares` times a number, that number). If they can be whole, they add up exactly."""
        scale = math.lcm(*(share.denominator for share in self.shares))
        scale = scale if scale < 2**53 else 1
        return [float(share * scale) for share in self.shares], float(scale)

    def check_exact(self, exact: bool) -> None:
        if exact and any(part.weighing for part in self.parts):
            raise InputError("there are no exact answers under weights, which are floating-point")

    def mean(self, answers: Iterable[Mapping[Key, Any]], exact: bool = False) -> dict[Key, Any]:
        """From each part's shares, those of the whole. What a part does not mention is 0 there."""
        if not self.is_pool:
            return dict(*answers)
        weights, scale = (self.shares, 1) if exact else self.whole_weights
        sums: dict[Key, Any] = {}
        certain: list[Key] | None = None
        for weight, answer in zip(weights, answers, strict=True):
            for key, share in answer.items():
                sums[key] = sums.get(key, 0) + weight * share
            if certain != []:
                certain = [key for key in certain or answer if answer.get(key) == 1]
        if exact:
            return sums
        shares = {key: sometimes(total / scale) for key, total in sums.items()}
        return shares | dict.fromkeys(certain or (), 1.0)

    def weights(self, answers: Iterable[Mapping[Key, Any]]) -> dict[Key, Any]:
        """From each part's weights: numbers of members in a class, and probabilities otherwise."""
        if self.is_counted:
            return dict(*answers)
        return self.mean(map(as_shares, answers))

    def by_rows(self) -> list[tuple[int | None, dict[int, float]]]:
        """Each set of rows to estimate on, with the weight of each part that it serves.

        The set is the number of a run, for its resample, or None for the data as they are.
        """
        if self.resamples is None:
            return [(None, dict(enumerate(map(float, self.shares))))]
        return [
            (number, dict.fromkeys(parts, float(weight / len(parts))))
            for number, (weight, parts) in enumerate(self.runs)
            if weight
        ]


def on_resample(run: int | None) -> AbstractContextManager[None]:
    return concerning("" if run is None else f"in the resample of run {run}")


def as_shares(weights: Mapping[Key, Any]) -> dict[Key, float]:
    total = sum(weights.values())
    if len(weights) == 1:
        return dict.fromkeys(weights, 1.0)
    return {key: sometimes(weight / total) for key, weight in weights.items()}


def sometimes(share: float) -> float:
    return min(max(share, SOMETIMES[0]), SOMETIMES[1])
