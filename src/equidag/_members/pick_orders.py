"""The allowed orders of one pick: counted, numbered and stepped through.

A pick orders the members of a clique beyond the stem, here the *items* 0..n-1. The paper's phi
counts the orders with no forbidden prefix. Items are numbered so that each forbidden prefix is
{0..k-1} for some k. Known arcs allow fewer orders still.

With three items, no arcs, and the prefixes {0} and {0, 1} forbidden, sort the 3! orders by the
*last* forbidden prefix that they meet:

    {0, 1}   012, 102   2! orders of the prefix, times 1 way to finish
    {0}      021        1! order of the prefix, times 1 way to finish that avoids {0, 1}

That leaves phi = 6 - 2 - 1, numbered in descending lexicographic order as the odometer steps:

>>> orders = plain_orders(3, (1, 2))
>>> [orders.unrank(number) for number in range(orders.count)]
[[2, 1, 0], [2, 0, 1], [1, 2, 0]]

A set of items is a sum of their bits, and `rest` is always the set that is not yet placed.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from equidag._base.lazy import lazy
from equidag._cliques.exact import factorial
from equidag._members.partial_order import NO_ARCS, PartialOrder


class Prefix(NamedTuple):
    """A forbidden prefix."""

    items: int
    #: The orders of all other items that meet no longer forbidden prefix.
    finishes: Any


class OrderBlock(NamedTuple):
    """The consecutive orders that go on with one item."""

    item: int
    size: Any


class Orders:
    """The orders of the items that agree with the arcs and have no forbidden prefix."""

    def __init__(
        self, bits: Sequence[int], prefix_lengths: Sequence[int], arcs: PartialOrder
    ) -> None:
        """`bits` has each item's bit in `arcs`, and `prefix_lengths` the k of each prefix."""
        self._bits, self._arcs = bits, arcs
        self._all = sum(bits)
        self._predecessors = [arcs.below.get(bit, 0) & self._all for bit in bits]
        #: The forbidden prefixes, shortest first, less those that the arcs rule out anyway.
        self._forbidden: list[int] = []
        #: For each item, how many forbidden prefixes lack it.
        self._level: list[int] = []
        prefix = needed = 0
        lengths = set(prefix_lengths)
        for item, bit in enumerate(bits):
            self._level.append(len(self._forbidden))
            prefix |= bit
            needed |= self._predecessors[item]
            # No order begins with a set that an arc enters from another item.
            if item + 1 in lengths and not needed & ~prefix:
                self._forbidden.append(prefix)

    # Counting

    @lazy
    def count(self) -> Any:
        return self._finishes(self._all, self._longest_first)

    @lazy
    def _longest_first(self) -> list[Prefix]:
        """The forbidden prefixes with their finishes, each of which needs all longer ones."""
        prefixes: list[Prefix] = []
        for items in reversed(self._forbidden):
            prefixes.append(Prefix(items, self._finishes(self._all & ~items, prefixes)))
        return prefixes

    def _finishes(self, rest: int, longest_first: list[Prefix]) -> Any:
        """The orders of the rest that meet none of the prefixes: all, less those that do."""
        placed = self._all & ~rest
        total = self._arcs.count(rest)
        for prefix in longest_first:
            if placed & ~prefix.items:  # passed, and so are all shorter ones
                break
            total -= self._arcs.count(prefix.items & rest) * prefix.finishes
        return total

    # Numbering

    def unrank(self, number: Any) -> list[int]:
        """The allowed order with this number."""
        order: list[int] = []
        descending, rest = list(reversed(range(len(self._bits)))), self._all
        while not self._is_unconstrained(rest):
            for block in self._blocks(descending, rest):
                if number < block.size:
                    order.append(block.item)
                    break
                number -= block.size
            descending.remove(order[-1])
            rest &= ~self._bits[order[-1]]
        # Every order of the rest is allowed, so the digits are those of the factorial base.
        while descending:
            digit, number = divmod(number, factorial(len(descending) - 1))
            order.append(descending.pop(digit))
        return order

    def rank(self, order: Sequence[int]) -> Any:
        """The number of an allowed order."""
        number = 0
        descending, rest = list(reversed(range(len(self._bits)))), self._all
        for chosen in order:
            at = descending.index(chosen)
            if self._is_unconstrained(rest):
                number += at * factorial(len(descending) - 1)
            else:
                number += sum(block.size for block in self._blocks(descending[:at], rest))
            del descending[at]
            rest &= ~self._bits[chosen]
        return number

    def allows(self, order: Sequence[int]) -> bool:
        """Whether an order that agrees with the arcs has no forbidden prefix."""
        prefix, forbidden = 0, set(self._forbidden)
        return not any((prefix := prefix | self._bits[item]) in forbidden for item in order)

    def _is_unconstrained(self, rest: int) -> bool:
        """Whether every order of the rest is allowed."""
        placed = self._all & ~rest
        passed_all = not self._forbidden or bool(placed & ~self._forbidden[-1])
        return passed_all and not self._arcs.binds(rest)

    def _blocks(self, candidates: Iterable[int], rest: int) -> Iterator[OrderBlock]:
        """A block for each candidate that can come next."""
        size_at_level: dict[int, Any] = {}  # items without arcs differ in their level alone
        for item in candidates:
            if self._predecessors[item] & rest:
                continue
            bit, level = self._bits[item], self._level[item]
            if bit in self._arcs.below:
                yield OrderBlock(item, self._finishes(rest & ~bit, self._longest_first))
                continue
            if level not in size_at_level:
                size_at_level[level] = self._finishes(rest & ~bit, self._longest_first)
            yield OrderBlock(item, size_at_level[level])

    # Stepping. It counts nothing, and so works where counting is out of reach.

    def first(self) -> list[int]:
        """The first order; empty if there is none."""
        return self._first_finish(list(range(len(self._bits))), below=len(self._bits))

    def after(self, order: Sequence[int]) -> list[int]:
        """The next order; empty after the last."""
        # As in any lexicographic order, the next one keeps as long a beginning as it can.
        for kept in reversed(range(len(order))):
            if finish := self._first_finish(sorted(order[kept:]), below=order[kept]):
                return [*order[:kept], *finish]
        return []

    def _first_finish(self, ascending: list[int], below: int) -> list[int]:
        """The first allowed order of the unplaced items that begins with one below a bound."""
        finish: list[int] = []
        rest = sum(self._bits[item] for item in ascending)
        while ascending:
            for item in reversed(ascending):
                is_ready = item < below and not self._predecessors[item] & rest
                # Looking ahead means that no choice has to be taken back.
                if is_ready and self._can_finish(rest & ~self._bits[item]):
                    break
            else:
                return []
            finish.append(item)
            ascending.remove(item)
            rest, below = rest & ~self._bits[item], len(self._bits)
        return finish

    def _can_finish(self, rest: int) -> bool:
        """Whether some order of the rest meets no forbidden prefix, in polynomial time.

        An order avoids a prefix if it places an item from outside the prefix while one inside is
        still unplaced. With {0} and {0, 1, 2} forbidden and the arc 0 -> 3, item 3 cannot come
        first. But item 1 can, which avoids {0}; then come 0 and 3 while 2 is unplaced.

        So look for a chain of items of rising level, each placed with its predecessors only.
        `unplaced[level]` has the items that some chain which ends at this level leaves unplaced,
        of those in the next prefix and outside the prefix that its last step avoided.
        """
        placed = self._all & ~rest
        ahead = [prefix & rest for prefix in self._forbidden if not placed & ~prefix]
        if not ahead:
            return True
        passed = len(self._forbidden) - len(ahead)
        unplaced = [ahead[0]] + [0] * (len(ahead) - 1)
        for item in range(self._forbidden[passed].bit_count(), len(self._bits)):
            level, needed = self._level[item] - passed, self._predecessors[item] | self._bits[item]
            start = next((lower for lower in range(level) if unplaced[lower] & ~needed), None)
            if start is not None:
                if level == len(ahead):
                    return True
                unplaced[level] |= ahead[level] & ~ahead[start] & ~needed
        return False


@lru_cache(maxsize=512)
def plain_orders(length: int, prefix_lengths: tuple[int, ...]) -> Orders:
    return Orders(_single_bits(length), prefix_lengths, NO_ARCS)


@lru_cache(maxsize=64)
def _single_bits(length: int) -> list[int]:
    return [1 << item for item in range(length)]
