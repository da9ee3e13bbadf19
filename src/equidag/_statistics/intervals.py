"""Confidence intervals by Student's t, without SciPy."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from numbers import Real

from equidag._base.errors import InputError
from equidag._base.wording import brief

#: From here on the expansion about the normal quantile is good to about nine digits.
_MANY_DEGREES = 500


def check_level(level: float, like: float = 0.95) -> None:
    if not isinstance(level, Real) or not 0 < level < 1:
        raise InputError(f"level must be between 0 and 1, like {like}, not {brief(level)}")


def interval(effect: float, error: float, degrees: int, level: float) -> tuple[float, float]:
    check_level(level)
    margin = error * t_quantile(float(level), degrees) if 0 < error < math.inf else error
    return effect - margin, effect + margin


def central(
    lows: Sequence[float], highs: Sequence[float], weights: Sequence[float], level: float
) -> tuple[float, float]:
    """From the lower quantile of the lows to the upper one of the highs. Each is one of them."""
    tail = (1 - level) / 2 * math.fsum(weights) * (1 - 1e-9)  # 2.5% of 40 runs is one, not two

    def lower(values: Iterable[float]) -> float:
        ordered = sorted(zip(values, weights, strict=True))
        return ordered[bisect_left([*accumulate(weight for _, weight in ordered)], tail)][0]

    return lower(lows), 0.0 - lower(-high for high in highs)


@lru_cache(256)
def t_quantile(level: float, degrees: int) -> float:
    """The t such that Student's distribution has the share `level` between -t and t."""
    if degrees >= _MANY_DEGREES:
        from statistics import NormalDist  # kept out of start-up

        z = -NormalDist().inv_cdf((1 - level) / 2)
        first, second = (z**3 + z) / 4, (5 * z**5 + 16 * z**3 + 3 * z) / 96
        third = (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384
        return z + (first + (second + third / degrees) / degrees) / degrees
    low, high = 0.0, math.pi / 2
    for _ in range(55):
        angle = (low + high) / 2
        low, high = (angle, high) if _share_within(angle, degrees) < level else (low, angle)
    return math.sqrt(degrees) * math.tan(low)


def _share_within(angle: float, degrees: int) -> float:
    """The share between -t and t, for t = sqrt(degrees) tan(angle): a finite series in cosines."""
    odd, cosine = degrees % 2, math.cos(angle)
    total, term = 0.0, cosine**odd
    for power in range(odd, degrees - 1, 2):
        total += term
        term *= cosine**2 * (power + 1) / (power + 2)
    return 2 / math.pi * (angle + math.sin(angle) * total) if odd else math.sin(angle) * total
