"""Natural cubic splines, which follow a curved link without being told its shape."""

from __future__ import annotations

import numpy as np

from equidag._statistics.columns import Floats


def curves(line: Floats, knot_count: int) -> Floats:
    """The lines that a natural cubic spline of some values has beside the straight one.

    There are two fewer than the knots, which lie at quantiles, and fewer still if values tie.
    Beyond the outer knots it is straight, so one far value does not get a curve to itself.
    """
    ordered = np.sort(line)
    # The same from either end, so that the spline does not depend on the column's sign.
    # A step that rounding has moved off a whole number would split a knot at a tie.
    steps = (np.linspace(0.05, 0.95, knot_count) * (len(line) - 1)).round(6)
    knots = np.unique(np.interp(steps, np.arange(len(line)), ordered))
    if len(knots) < 3:
        return np.empty((0, len(line)))
    width = knots[-1] - knots[0]
    cubes = np.maximum((line - knots[:, None]) / width, 0)
    cubes *= cubes * cubes
    # Hastie, Tibshirani and Friedman, The Elements of Statistical Learning, section 5.2.1.
    rises = (cubes[:-1] - cubes[-1]) / ((knots[-1] - knots[:-1, None]) / width)
    return np.asarray(rises[:-1] - rises[-1])
