"""Room for small texts on edges, such that each plainly belongs to one edge.

A gap between two columns that holds a tag has a *lane* down its middle. There all edges run level,
and keep clear of the tags.
"""

from __future__ import annotations

from collections.abc import Mapping, Set
from itertools import accumulate, pairwise

from equidag._drawing.layers import Edge

TAG_WIDTH, TAG_HEIGHT = 40, 14
#: For a tag with two shares.
WIDE_TAG_WIDTH = 76
LANE_MARGIN = 8
_BESIDE_TAG, _BESIDE_LINE = TAG_HEIGHT / 2 + 3, 2.5


def lane_heights(wished: Mapping[Edge, float], tagged: Set[Edge]) -> dict[Edge, float]:
    """The heights nearest to those wished for, by least squares, that leave each edge its room."""
    edges = sorted(wished, key=lambda edge: (wished[edge], edge))
    room = [_BESIDE_TAG if edge in tagged else _BESIDE_LINE for edge in edges]
    offsets = [0.0, *accumulate(above + below for above, below in pairwise(room))]
    # Edges that crowd each other form a bundle, which moves as one: (edges, sum of wished tops).
    bundles: list[tuple[int, float]] = []
    for edge, offset in zip(edges, offsets, strict=True):
        count, total = 1, wished[edge] - offset
        while bundles and bundles[-1][1] / bundles[-1][0] > total / count:
            more, their_total = bundles.pop()
            count, total = count + more, total + their_total
        bundles.append((count, total))
    tops = (max(total / count, _BESIDE_TAG) for count, total in bundles for _ in range(count))
    return {edge: top + offset for edge, top, offset in zip(edges, tops, offsets, strict=True)}
