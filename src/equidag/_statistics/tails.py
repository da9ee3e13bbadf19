"""p-values for arrays of tests, as logarithms, so that the smallest can still be told apart."""

from __future__ import annotations

import math

import numpy as np

from equidag._statistics.cells import Floats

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
