"""Room between edges, so that each can be followed from end to end."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

#: The least distance between the middles of two curves that do not cross.
_CLEARANCE = 4.5
_ALONG_A_CURVE = np.linspace(0.1, 0.9, 9)


def spread(wished: Sequence[float], room: Sequence[float]) -> list[float]:
    """The heights nearest to the ascending ones wished for, by least squares, that leave each
    item its room above and below.
    """
    offsets = [0.0, *accumulate(above + below for above, below in pairwise(room))]
    # Items that crowd each other form a bundle, which moves as one: (items, sum of wished tops).
    bundles: list[tuple[int, float]] = []
    for height, offset in zip(wished, offsets, strict=True):
        count, total = 1, height - offset
        while bundles and bundles[-1][1] / bundles[-1][0] > total / count:
            more, their_total = bundles.pop()
            count, total = count + more, total + their_total
        bundles.append((count, total))
    tops = (max(total / count, room[0]) for count, total in bundles for _ in range(count))
    return [top + offset for top, offset in zip(tops, offsets, strict=True)]


def width_to_climb(climbs: Sequence[tuple[float, float]]) -> float:
    """The width that S-curves between these pairs of heights need.

    The steeper two curves run side by side, the less of the height between them shows as a gap.
    """
    starts, ends = np.array(climbs).T
    rises = ends - starts
    width = 8 * np.sqrt(np.abs(rises).max())
    for t in _ALONG_A_CURVE:
        heights = starts + rises * t * t * (3 - 2 * t)
        slopes = np.abs(rises) * 6 * t * (1 - t) / (1.5 - 3 * t * (1 - t))  # at a width of 1
        order = heights.argsort()
        for skip in 1, 2, 3:  # a crossing curve may lie between the two
            upper, lower = order[:-skip], order[skip:]
            beside = (starts[upper] < starts[lower]) & (ends[upper] < ends[lower])
            upper, lower = upper[beside], lower[beside]
            steepest = np.sqrt(((heights[lower] - heights[upper]) / _CLEARANCE) ** 2 - 1)
            width = (np.maximum(slopes[upper], slopes[lower]) / steepest).max(initial=width)
    return float(width)
