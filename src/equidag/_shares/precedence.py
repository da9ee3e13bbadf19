"""How often one element comes before another, over the orders that agree with some arcs.

This follows the count of those orders. A set splits into parts in series or in parallel; one that
does not split is a mixture, over the element that comes first, of smaller sets. Interleaving
parallel parts needs to know where in its own part each element stands, so that is carried along.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, reduce
from math import comb
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from equidag._members.partial_order import PartialOrder

#: The most cells in the tables of a set's parts, beside a few of its own size. Past that, each pair
#: takes a count.
MOST_CELLS = 5_000_000


class Standing(NamedTuple):
    """Shares of the orders of some elements, which are single bits of a `PartialOrder`."""

    elements: tuple[int, ...]
    #: [i, j]: element i comes before element j.
    before: NDArray[Any]
    #: [i, t]: element i has t others before it.
    place: NDArray[Any]


class _Recipe(NamedTuple):
    parts: list[int]
    combine: Callable[[list[Standing]], Standing]


class Precedence:
    """Shares are floats or, if `exact`, rationals."""

    def __init__(self, arcs: PartialOrder, exact: bool) -> None:
        self._arcs, self._kind = arcs, object if exact else float
        self._share: Callable[[Any, Any], Any] = mpq if exact else _float_share

    def of(self, subset: int) -> tuple[tuple[int, ...], NDArray[Any]]:
        """(the elements, how often each comes before each other)"""
        known: dict[int, Standing] = {}
        pending: list[tuple[int, _Recipe | None]] = [(subset, None)]
        cells = 0
        while pending:  # a stack, since the recursion is as deep as the set is large
            current, recipe = pending.pop()
            if recipe:
                known[current] = recipe.combine([known[part] for part in recipe.parts])
            elif current not in known:
                cells += current.bit_count() ** 2 + 100
                if cells > MOST_CELLS + 8 * subset.bit_count() ** 2:
                    return self._pair_by_pair(subset)
                recipe = self._recipe(current)
                pending += [(current, recipe), *((part, None) for part in recipe.parts)]
        return known[subset][:2]

    def _recipe(self, subset: int) -> _Recipe:
        if subset.bit_count() == 1:
            return _Recipe([], lambda _: self._single(subset))
        if len(parts := self._arcs.parts(subset, in_series=False)) > 1:
            return _Recipe(parts, lambda parts: reduce(self._in_parallel, parts))
        if len(parts := self._arcs.parts(subset, in_series=True)) > 1:
            return _Recipe(parts, self._in_series)
        firsts = [bit for bit in _bits(subset) if not self._arcs.below[bit] & subset]
        return _Recipe([subset ^ bit for bit in firsts], lambda rests: self._mixed(subset, rests))

    def _single(self, element: int) -> Standing:
        return Standing((element,), np.zeros((1, 1), self._kind), np.ones((1, 1), self._kind))

    def _in_series(self, parts: list[Standing]) -> Standing:
        whole = self._blank(tuple(element for part in parts for element in part.elements))
        end = 0
        for part in parts:
            start, end = end, end + len(part.elements)
            whole.before[start:end, start:end], whole.before[start:end, end:] = part.before, 1
            whole.place[start:end, start:end] = part.place
        return whole

    def _in_parallel(self, one: Standing, other: Standing) -> Standing:
        size, other_size = len(one.elements), len(other.elements)
        whole = self._blank(one.elements + other.elements)
        passed = _others_before(size, other_size, self._share)
        ahead = one.place @ passed.cumsum(axis=1)[:, :-1] @ other.place.T
        whole.before[:size, :size], whole.before[:size, size:] = one.before, ahead
        whole.before[size:, size:], whole.before[size:, :size] = other.before, 1 - ahead.T
        whole.place[:size] = one.place @ _skewed(passed)
        whole.place[size:] = other.place @ _skewed(_others_before(other_size, size, self._share))
        return whole

    def _mixed(self, subset: int, rests: list[Standing]) -> Standing:
        whole, total = self._blank(tuple(_bits(subset))), self._arcs.count(subset)
        index = {element: at for at, element in enumerate(whole.elements)}
        for rest in rests:
            first = index[subset - sum(rest.elements)]
            others = [index[element] for element in rest.elements]
            share = self._share(self._arcs.count(sum(rest.elements)), total)
            whole.before[np.ix_(others, others)] += share * rest.before
            whole.before[first, others] += share
            whole.place[others, 1:] += share * rest.place
            whole.place[first, 0] += share
        return whole

    def _pair_by_pair(self, subset: int) -> tuple[tuple[int, ...], NDArray[Any]]:
        elements, total, below = tuple(_bits(subset)), self._arcs.count(subset), self._arcs.below
        before = self._blank(elements).before
        for i, one in enumerate(elements):
            for j, other in enumerate(elements[:i]):
                if below[one] & other or below[other] & one:
                    before[i, j] = int(bool(below[other] & one))
                else:
                    before[i, j] = self._share(self._arcs.count_with(subset, one, other), total)
                before[j, i] = 1 - before[i, j]
        return elements, before

    def _blank(self, elements: tuple[int, ...]) -> Standing:
        before, place = np.zeros((2, len(elements), len(elements)), self._kind)
        return Standing(elements, before, place)


def _float_share(part: Any, whole: Any) -> float:
    return int(part) / int(whole)


def _others_before(size: int, others: int, share: Callable[[Any, Any], Any]) -> NDArray[Any]:
    """[i, j]: when two sequences interleave, j of the others come before item i of the first."""
    total, ways = comb(size + others, size), cache(lambda own, foreign: comb(own + foreign, own))
    return np.array(
        [
            [share(ways(i, j) * ways(size - i - 1, others - j), total) for j in range(others + 1)]
            for i in range(size)
        ]
    )


def _skewed(passed: NDArray[Any]) -> NDArray[Any]:
    """From how many others precede each item to its place among all."""
    size, width = passed.shape
    places = np.zeros((size, size + width - 1), passed.dtype)
    for item in range(size):
        places[item, item : item + width] = passed[item]
    return places


def _bits(subset: int) -> Iterator[int]:
    while subset:
        yield subset & -subset
        subset &= subset - 1
