"""The known arcs inside one clique, as a partial order."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from equidag._cliques.exact import factorial
from equidag._members.linear_extensions import Budget, Poset

DEFAULT_BUDGET = 1_000_000


class PartialOrder:
    """Bit i of a set stands for `places[i]`; all higher bits for places that no arc touches."""

    def __init__(
        self,
        places: Sequence[int],
        parents: Mapping[int, set[int]],
        budget: Budget,
        refusal: Callable[[Sequence[int]], Exception],
    ) -> None:
        self.places = places
        self.bit = {place: 1 << index for index, place in enumerate(places)}
        #: For each bit, all that must precede it. Meek's second rule has made the arcs transitive.
        self.below = {
            bit: sum(self.bit[parent] for parent in parents.get(place, ()) if parent in self.bit)
            for place, bit in self.bit.items()
        }
        self._constrained = (1 << len(places)) - 1
        self._poset = Poset(list(self.below.values()), budget)
        self.budget, self._refusal = budget, refusal

    def bits(self, places: Sequence[int]) -> list[int]:
        free = len(self.bit)
        return [self.bit.get(place) or 1 << free + index for index, place in enumerate(places)]

    def tied_outside(self, stem: Sequence[int]) -> int:
        """The elements outside the stem that an arc joins to another such."""
        rest, tied = self._constrained - sum(self.bit.get(place, 0) for place in stem), 0
        for bit, before in self.below.items():
            if bit & rest and before & rest:
                tied |= bit | before & rest
        return tied

    def binds(self, subset: int) -> bool:
        return bool(subset & self._constrained)

    def count(self, subset: int) -> Any:
        """The number of orders of a set that agree with the arcs."""
        constrained = subset & self._constrained
        if not constrained:
            return factorial(subset.bit_count())
        try:
            orders = self._poset.count(constrained)
        except OverflowError:
            raise self._refusal(list(self.bit)) from None
        return orders * (factorial(subset.bit_count()) // factorial(constrained.bit_count()))

    def count_with(self, subset: int, earlier: int, later: int) -> Any:
        """The orders of constrained elements that also put one before another."""
        added = self.below[earlier] | earlier
        below = [
            before | added if (before | bit) & later else before
            for bit, before in self.below.items()
        ]
        return Poset(below, Budget(2**62)).count(subset)

    def parts(self, subset: int, in_series: bool) -> list[int]:
        """What constrained elements split into: in parallel, or in series and then in order."""
        parts = self._poset.parts(subset, in_series)
        return sorted(parts, key=lambda part: (self.below[part & -part] & subset).bit_count())


NO_ARCS = PartialOrder((), {}, Budget(0), AssertionError)
