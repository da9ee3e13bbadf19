"""The known arcs inside one clique, as a partial order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count
from math import perm
from typing import Any

from equidag._base.lazy import lazy
from equidag._base.limits import Allowance, unlimited
from equidag._cliques.exact import factorial
from equidag._members.linear_extensions import Poset

DEFAULT_BUDGET = 1_000_000


class PartialOrder:
    """The arcs among some places of a clique, and the orders that agree with them.

    Bit i of a set stands for `places[i]`; all higher bits for places that no arc touches.
    """

    def __init__(
        self, places: Sequence[int], parents: Mapping[int, set[int]], allowance: Allowance
    ) -> None:
        self.places = places
        self.bit = {place: 1 << index for index, place in enumerate(places)}
        #: For each bit, all that must precede it. Meek's second rule has made the arcs transitive.
        self.below = {
            bit: sum(self.bit[parent] for parent in parents.get(place, ()) if parent in self.bit)
            for place, bit in self.bit.items()
        }
        self._constrained = (1 << len(places)) - 1
        self.poset, self.allowance = Poset(list(self.below.values())), allowance

    def bits(self, places: Sequence[int]) -> list[int]:
        """The bit of each place. Those without arcs take the higher bits in turn."""
        free = count(len(self.bit))
        return [self.bit.get(place) or 1 << next(free) for place in places]

    def tied_outside(self, stem: Sequence[int]) -> int:
        """The elements outside the stem that an arc joins to another such."""
        rest, tied = self._constrained - sum(self.bit.get(place, 0) for place in stem), 0
        for bit, before in self.below.items():
            if bit & rest and before & rest:
                tied |= bit | before & rest
        return tied

    def binds(self, subset: int) -> bool:
        return bool(subset & self._constrained)

    def count(self, subset: int, is_beginning: bool = False) -> Any:
        """The number of orders of a set that agree with the arcs.

        Sets that can come last share their subproblems. So do beginnings, if counted backward.
        """
        constrained = subset & self._constrained
        if not constrained:
            return factorial(subset.bit_count())
        orders = (self._backward if is_beginning else self.poset).count(constrained, self.allowance)
        size = subset.bit_count()
        # The elements without arcs take any of the slots, and the others fill the rest in order.
        return orders * perm(size, size - constrained.bit_count())

    @lazy
    def _backward(self) -> Poset:
        return self.poset.reversed()

    def count_around(self, subset: int, middle: int, earlier: int, later: int) -> Any:
        """The orders of a set in which some elements precede one, and others follow it."""
        elements = subset & self._constrained | middle | earlier | later
        below = [self.below.get(1 << index, 0) for index in range(elements.bit_length())]
        # The star's arcs are added and closed transitively. What precedes the middle or an earlier
        # element is earlier too, and if that takes in the middle or a later one, there is a cycle.
        for index, before in enumerate(below):
            if (earlier | middle) >> index & 1:
                earlier |= before
        if earlier & (later | middle):
            return 0
        # All of that precedes the middle, the later elements, and whatever follows one of them.
        for index, before in enumerate(below):
            if (before | 1 << index) & (later | middle):
                below[index] |= earlier | middle & ~(1 << index)
        every = (1 << len(below)) - 1
        orders = Poset([before & every for before in below]).count(elements, self.allowance)
        return orders * perm(subset.bit_count(), subset.bit_count() - elements.bit_count())

    def beginnings(self, places: Sequence[int], most: int) -> tuple[int, bool]:
        """(how many subsets of some places no arc enters from the others, whether that is all)"""
        tied = sum(self.bit.get(place, 0) for place in places)
        found = self.poset.beginnings(tied, most)
        # Each place without arcs may be in or out, and so doubles the number.
        return found << len(places) - tied.bit_count(), found < most


NO_ARCS = PartialOrder((), {}, unlimited())
