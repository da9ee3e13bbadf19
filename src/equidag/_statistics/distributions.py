"""Student's t and the beta distribution, without SciPy: confidence intervals and p-values."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from numbers import Real

import numpy as np

from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._statistics.columns import Floats

# Confidence intervals by Student's t, without SciPy.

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


# p-values for arrays of tests, as logarithms, so that the smallest can still be told apart.

_CONVERGED, _TINY = 1e-11, 1e-300


def log_tail(explained: Floats, tested: Floats, left: Floats) -> Floats:
    """How likely `tested` degrees of freedom explain at least this share of a variance by chance,
    with `left` to spare. It is the tail of a beta distribution, and so of Student's t and of F.
    """
    share = explained.clip(_TINY, 1 - 2**-53)
    a, b = left / 2, tested / 2
    log_density = a * np.log1p(-share) + b * np.log(share) + _log_gamma(a + b)
    log_density -= _log_gamma(a) + _log_gamma(b)
    # The fraction converges on the far side of the mean, so the near side goes by the other tail.
    far = share > (b + 1) / (a + b + 2)
    first, second, x = np.where(far, a, b), np.where(far, b, a), np.where(far, 1 - share, share)
    logs: Floats = log_density + np.log(_continued_fraction(first, second, x) / first)
    logs[~far] = np.log1p(-np.exp(logs[~far]))
    return logs


def _log_gamma(values: Floats) -> Floats:
    distinct, places = np.unique(values, return_inverse=True)
    return np.array([*map(math.lgamma, distinct.tolist())])[places]


def _continued_fraction(a: Floats, b: Floats, x: Floats) -> Floats:
    """That of the incomplete beta function (DLMF 8.17.22), by Lentz's method."""
    result, open_ = np.empty(len(x)), np.indices(x.shape)[0]
    above, below = np.ones_like(x), 1 / (1 - (a + b) * x / (a + 1))
    value, step = below, 0
    while len(open_):
        step += 1
        middle, before = a + 2 * step, value
        even = step * (b - step) * x / ((middle - 1) * middle)
        odd = -(a + step) * (a + b + step) * x / (middle * (middle + 1))
        for term in even, odd:
            above, below = 1 + term / above + _TINY, 1 / (1 + term * below + _TINY)
            value = value * above * below
        result[open_] = value
        going = np.abs(value / before - 1) > _CONVERGED * np.maximum(1, a / 1000)
        open_ = open_[going]
        a, b, x, above, below, value = (part[going] for part in (a, b, x, above, below, value))
    return result
