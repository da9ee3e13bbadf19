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


def tail_share(level: float) -> float:
    """The share of the weight that reaches up to one end of a central interval."""
    return (1 - level) / 2 * (1 - 1e-9)  # 2.5% of 40 runs is one, not two


def central(
    lows: Sequence[float], highs: Sequence[float], weights: Sequence[float], level: float
) -> tuple[float, float]:
    """From the lower quantile of the lows to the upper one of the highs. Each is one of them."""
    tail = tail_share(level) * math.fsum(weights)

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

_CONVERGED, _TINY = 1e-13, 1e-300
#: From here on, four terms of Stirling's series are exact to rounding error.
_STIRLING = 20


def log_tail(explained: Floats, tested: Floats, left: Floats) -> Floats:
    """How likely `tested` degrees of freedom explain at least this share of a variance by chance,
    with `left` to spare. It is the tail of a beta distribution, and so of Student's t and of F.

    With many degrees the share is so small that 1 - share rounds to 1. So all that depends on their
    difference is written in the `excess` of the share over its mean, which keeps its digits.
    """
    share = explained.clip(_TINY, 1 - 2**-53)
    a, b, rest = left / 2, tested / 2, 1 - share
    excess = a * share - b * rest
    # log(rest^a share^b / B(a, b)), with the large terms of Stirling's formula cancelled by hand.
    log_density = np.log(a * b / (a + b) / math.tau) / 2 + _stirling_error(a + b)
    log_density -= _stirling_error(a) + a * _log_shortfall(-excess / a, rest * (a + b) / a)
    log_density -= _stirling_error(b) + b * _log_shortfall(excess / b, share * (a + b) / b)
    # The fraction converges on the far side of the mean, so the near side goes by the other tail.
    far = excess > 0.9 * (a - b) / (a + b)
    sides = np.where(far, [a, b, rest, excess], [b, a, share, -excess])
    logs: Floats = log_density - np.log(_continued_fraction(*sides))
    logs[~far] = np.log1p(-np.exp(logs[~far]))
    return logs


def _stirling_error(values: Floats) -> Floats:
    """The log of the gamma function, less Stirling's formula for it."""
    square = values**-2.0
    errors: Floats = (1 / 12 - (1 / 360 - (1 / 1260 - square / 1680) * square) * square) / values
    small, places = np.unique(values[values < _STIRLING], return_inverse=True)
    formula = (small - 0.5) * np.log(small) - small + math.log(math.tau) / 2
    errors[values < _STIRLING] = (np.array([*map(math.lgamma, small.tolist())]) - formula)[places]
    return errors


def _log_shortfall(step: Floats, ratio: Floats) -> Floats:
    """step - log(ratio), where ratio = 1 + step. Near 0 the two cancel, and a series serves."""
    series = np.polyval([(-1) ** power / power for power in range(8, 1, -1)], step.clip(-1, 1))
    return np.where(np.abs(step) < 0.01, series * step * step, step - np.log(ratio))


def _continued_fraction(a: Floats, b: Floats, x: Floats, excess: Floats) -> Floats:
    """x^a (1 - x)^b / B(a, b) over the incomplete beta function, by Lentz's method.

    It is the even part of DLMF 8.17.22, in which `excess` = a (1 - x) - b x is the only difference.
    """
    result, open_ = np.empty(len(x)), np.arange(len(x))
    value = a * (excess + 1) / (a + 1)
    above, below, step = value, np.zeros(len(x)), 0
    while len(open_):
        step += 1
        middle = a + (2 * step - 1)
        shared = step * (b - step) * x / middle
        top = shared * (a + (step - 1)) * (a + b + (step - 1)) * x / middle
        bottom = step + shared + (a + step) * (excess + 1 + step * (2 - x)) / (middle + 2)
        above, below = bottom + top / above, 1 / (bottom + top * below)
        result[open_] = value = value * above * below
        if not (going := np.abs(above * below - 1) > _CONVERGED).all():
            open_, parts = open_[going], (a, b, x, excess, above, below, value)
            a, b, x, excess, above, below, value = (part[going] for part in parts)
    return result
