"""The allowed orders of one pick: counted, numbered and stepped through."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any

from equidag._kernels.exact import factorial
from equidag._posets import NO_ARCS, PartialOrder


class Orders:
    """The orders of the items 0..n-1 that agree with the arcs and have no forbidden prefix.

    For each of `cut_lengths`, the prefix {0..length-1} is forbidden. Orders are numbered in
    descending lexicographic order, as the odometer steps. Sets are sums of `bits`.
    """

    def __init__(self, bits: Sequence[int], cut_lengths: Sequence[int], arcs: PartialOrder) -> None:
        self._bits, self._arcs = bits, arcs
        self._all = sum(bits)
        self._below = [arcs.below.get(bit, 0) & self._all for bit in bits]
        self._cuts: list[int] = []
        self._level: list[int] = []  # how many cuts an item lies beyond
        cut = needed = 0
        ends = set(cut_lengths)
        for item, bit in enumerate(bits):
            self._level.append(len(self._cuts))
            cut |= bit
            needed |= self._below[item]
            if item + 1 in ends and not needed & ~cut:  # else the arcs rule it out as a prefix
                self._cuts.append(cut)

    @cached_property
    def count(self) -> Any:
        return self._completions(self._all)

    @cached_property
    def _after_cut(self) -> list[tuple[int, Any]]:
        """Each cut, last first, with the number of ways on from it that meet no later one."""
        ways: list[tuple[int, Any]] = []
        for cut in reversed(self._cuts):
            ways.append((cut, self._avoiding(self._all & ~cut, ways)))
        return ways

    def _avoiding(self, rest: int, cuts: list[tuple[int, Any]]) -> Any:
        """All orders of the rest, less those sorted by the last cut they meet."""
        placed = self._all & ~rest
        total = self._arcs.count(rest)
        for cut, ways in cuts:
            if placed & ~cut:
                break
            total -= self._arcs.count(cut & rest) * ways
        return total

    def _completions(self, rest: int) -> Any:
        return self._avoiding(rest, self._after_cut)

    def _is_free(self, rest: int) -> bool:
        """Whether every order of the rest is allowed."""
        past_cuts = not self._cuts or bool(self._all & ~rest & ~self._cuts[-1])
        return past_cuts and not self._arcs.binds(rest)

    def _blocks(self, left: list[int], rest: int) -> Iterator[tuple[int, Any]]:
        """Each item that can come next, with the number of orders in which it does."""
        known: dict[int, Any] = {}
        for item in left:
            if not self._below[item] & rest:
                bit = self._bits[item]
                kind = ~item if bit in self._arcs.below else self._level[item]
                if kind not in known:
                    known[kind] = self._completions(rest & ~bit)
                yield item, known[kind]

    def unrank(self, number: Any) -> list[int]:
        order: list[int] = []
        left, rest = list(reversed(range(len(self._bits)))), self._all
        while not self._is_free(rest):
            for item, block in self._blocks(left, rest):
                if number < block:
                    order.append(item)
                    break
                number -= block
            left.remove(order[-1])
            rest &= ~self._bits[order[-1]]
        while left:
            digit, number = divmod(number, factorial(len(left) - 1))
            order.append(left.pop(digit))
        return order

    def rank(self, order: Sequence[int]) -> Any:
        number = 0
        left, rest = list(reversed(range(len(self._bits)))), self._all
        for chosen in order:
            at = left.index(chosen)
            if self._is_free(rest):
                number += at * factorial(len(left) - 1)
            else:
                number += sum(block for _, block in self._blocks(left[:at], rest))
            del left[at]
            rest &= ~self._bits[chosen]
        return number

    def allows(self, order: Sequence[int]) -> bool:
        """Whether an order that agrees with the arcs has no forbidden prefix."""
        prefix, cuts = 0, set(self._cuts)
        return not any((prefix := prefix | self._bits[item]) in cuts for item in order)

    def first(self) -> list[int]:
        """The first order; empty if there is none. Like `after`, this counts nothing."""
        return self._continued([], list(range(len(self._bits))), self._all, len(self._bits))

    def after(self, order: Sequence[int]) -> list[int]:
        prefix, rest = list(order), 0
        left: list[int] = []
        while prefix:
            item = prefix.pop()
            left.append(item)
            left.sort()
            rest |= self._bits[item]
            if following := self._continued(prefix, left, rest, item):
                return following
        return []

    def _continued(self, prefix: list[int], left: list[int], rest: int, bound: int) -> list[int]:
        """The first order with this prefix whose next item is below `bound`."""
        added: list[int] = []
        left = left.copy()
        while left:
            for item in reversed(left):
                without = rest & ~self._bits[item]
                if item < bound and not self._below[item] & rest and self._can_finish(without):
                    break
            else:
                return []
            added.append(item)
            left.remove(item)
            rest, bound = without, len(self._bits)
        return prefix + added

    def _can_finish(self, rest: int) -> bool:
        """Whether some order of the rest meets no cut, in polynomial time.

        To pass a cut, an item beyond it must be placed while a *hole* inside it is not. So climb
        from item to item, placing only what each needs. `holes[level]` are the items that some
        such climb to that level leaves open, above the level it came from.
        """
        placed = self._all & ~rest
        cuts = [cut & rest for cut in self._cuts if not placed & ~cut]
        if not cuts:
            return True
        passed = len(self._cuts) - len(cuts)
        holes = [cuts[0]] + [0] * (len(cuts) - 1)
        for item in range(self._cuts[passed].bit_count(), len(self._bits)):
            level, taken = self._level[item] - passed, self._below[item] | self._bits[item]
            origin = next((lower for lower in range(level) if holes[lower] & ~taken), None)
            if origin is not None:
                if level == len(cuts):
                    return True
                holes[level] |= cuts[level] & ~cuts[origin] & ~taken
        return False


@lru_cache(maxsize=512)
def plain_orders(length: int, cut_lengths: tuple[int, ...]) -> Orders:
    return Orders(_single_bits(length), cut_lengths, NO_ARCS)


@lru_cache(maxsize=64)
def _single_bits(length: int) -> list[int]:
    return [1 << item for item in range(length)]
