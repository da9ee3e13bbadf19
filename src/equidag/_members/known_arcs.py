"""Known arcs that lie inside chordal components, as the kernels ask about them.

After Meek's closure every flower of such a component still occurs in some member. So no ratio is
zero, and the arcs change one thing only: how many orders a pick has. It has none if an arc enters
it from outside, and otherwise the linear extensions of the arcs within it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from copy import copy
from functools import partial
from typing import Any

from equidag._base.advice import RAISE_BUDGET, Message
from equidag._base.errors import LimitError
from equidag._base.limits import UNLIMITED, Allowance, Meter, unlimited
from equidag._base.wording import listing
from equidag._cliques.exact import factorial
from equidag._members.partial_order import DEFAULT_BUDGET, PartialOrder
from equidag._members.pick_orders import Orders
from equidag._members.picks import Picks

#: The budgets that a question has on its meter, for what it needs beyond a count.
_BUDGETS_A_QUESTION = 2
#: As long as it takes to prepare a part of a class anyway.
_STEPS_A_PART = 200
#: A clique that needed few steps to count may be counted so often in the parts of its class.
_RECOUNTS = 50


class Constraints:
    """The known arcs of a class, and the orders that they leave each pick.

    All vertices here are places in the clique tree. Each clique has an allowance with the whole
    budget. Counts are remembered, so a call that may be refused works on a copy: then no earlier
    call can make it fail, or pass.
    """

    def __init__(
        self, picks: Picks, arcs: list[list[int]], labels: Sequence[Hashable], budget: int
    ) -> None:
        """Index the arcs by their ends, and count nothing yet. `labels` is by place."""
        self._picks, self._tree = picks, picks.flowers.tree
        self._labels, self._allowed = labels, budget
        parents, children = defaultdict(set), defaultdict(set)
        for tail, head in arcs:
            parents[head].add(tail)
            children[tail].add(head)
        self.parents: dict[int, set[int]] = dict(parents)
        self.children: dict[int, set[int]] = dict(children)
        heads = set(parents)
        self._ends = heads.union(children)
        #: For each node of the tree, whether it holds the head of an arc.
        self.touched = [
            not heads.isdisjoint(self._tree.places(node)) for node in range(self._tree.node_count)
        ]
        self._entered: dict[int, set[int]] = {}
        #: The steps that the count of the class took at each node that arcs touch.
        self.counted: dict[int, int] = {}
        self.restart(Meter(0), budget)

    def restart(self, meter: Meter, own: int) -> None:
        """Forget all counts. From now on a clique has `own` steps, and then draws on the meter."""
        self.meter, self._own = meter, own
        # The tables are replaced and not cleared, because a copy shares them with its original.
        self._latest: tuple[int, dict[tuple[PartialOrder, int], Any]] = -1, {}
        self._by_node: dict[int, PartialOrder] = {}
        self._by_places: dict[tuple[int, ...], PartialOrder] = {}
        self._orders: dict[tuple[int, int], Orders | None] = {}
        self._stars: dict[tuple[Any, ...], Any] = {}

    def _copy_on(self, meter: Meter, own: int) -> Constraints:
        fresh = copy(self)
        fresh.restart(meter, own)
        return fresh

    def for_counting(self) -> Constraints:
        """A copy for the size of the class: each clique has the budget, and no more."""
        return self._copy_on(Meter(0), self._allowed)

    def for_question(self) -> Constraints:
        """A copy for one question: the cliques also share a meter, for work beyond a count."""
        meter = Meter(_BUDGETS_A_QUESTION * max(self._allowed, DEFAULT_BUDGET))
        return self._copy_on(meter, self._allowed)

    def meter_for_parts(self, counted: dict[int, int]) -> Meter:
        """The meter for all parts of the class that one question counts.

        The cliques of a part are new, so the meter takes over the budgets of the old ones.
        """
        own = sum(min(_RECOUNTS * steps, self._allowed) for steps in counted.values())
        return Meter(self.meter.left + own)

    def within(self, meter: Meter) -> Constraints:
        """A copy for one of the many parts of a class that a question counts."""
        return self._copy_on(meter, _STEPS_A_PART)

    def once_counted(self) -> Constraints:
        """Note what the count took, and lift the limits.

        Sampling and numbering repeat parts of the count, and need no refusal.
        """
        self.counted = {node: arcs.allowance.spent for node, arcs in self._by_node.items()}
        self.meter = Meter(UNLIMITED)
        for arcs in self._by_places.values():
            arcs.allowance = unlimited()
        return self

    def _can_lead(self, flower: int, node: int) -> bool:
        """Whether the node can come first in the flower: arcs enter it at the stem only."""
        # The heads of arcs from outside the node are the same in every flower that has it.
        if node not in self._entered:
            members = set(self._tree.places(node))
            heads = self.parents.keys() & members
            self._entered[node] = {head for head in heads if not self.parents[head] <= members}
        entered = self._entered[node]
        return not entered or entered.issubset(self._tree.stem_of(flower))

    def arcs_in(self, node: int) -> PartialOrder:
        """The arcs between the members of a node of the tree, as a partial order."""
        if node not in self._by_node:
            members = set(self._tree.places(node))
            places = tuple(
                place
                for place in sorted(members & self._ends)
                if not members.isdisjoint(self.parents.get(place, ()))
                or not members.isdisjoint(self.children.get(place, ()))
            )
            # Nodes that differ only in members without arcs share the order, and so its counts.
            if places not in self._by_places:
                allowance = Allowance(
                    self.meter, self._own, partial(self._refusal, node, len(places))
                )
                self._by_places[places] = PartialOrder(places, self.parents, allowance)
            self._by_node[node] = self._by_places[places]
        return self._by_node[node]

    def _refusal(self, node: int, tied: int) -> LimitError:
        clique = [self._labels[place] for place in self._tree.places(node)]
        problem = (
            f"counting the orders of the clique {{{listing(clique)}}}, where known arcs tie "
            f"{tied} of {len(clique)} nodes, takes more than the budget of "
            f"{self._allowed:,} steps. "
        )
        return LimitError(Message(problem, RAISE_BUDGET, ", or list the DAGs: that needs no count"))

    def order_count(self, flower: int, node: int) -> Any:
        """The orders of a node beyond the stem that agree with the arcs, forbidden or not."""
        if not self._can_lead(flower, node):
            return 0
        fresh = self._tree.beyond_stem(flower, node)
        if self._ends.isdisjoint(fresh):
            return factorial(len(fresh))
        # A flower's entries are asked for in turn, and most differ only in vertices without arcs.
        latest, counts = self._latest
        if latest != flower:
            latest, counts = self._latest = flower, {}
        arcs = self.arcs_in(node)
        if (arcs, len(fresh)) not in counts:
            counts[arcs, len(fresh)] = arcs.count(sum(arcs.bits(fresh)))
        return counts[arcs, len(fresh)]

    def star_orders(
        self, flower: int, node: int, place: int, parents: list[int], children: list[int]
    ) -> Any:
        """Those of `order_count` in which the place follows some parents and precedes children."""
        arcs, fresh = self.arcs_in(node), set(self._tree.beyond_stem(flower, node))
        earlier, later = (fresh.intersection(some) for some in (parents, children))
        # Places without arcs get their bits in this order, so stars of one shape get one key.
        bits = arcs.bits([place, *earlier, *later, *fresh - earlier - later - {place}])
        split = 1 + len(earlier)
        star = bits[0], sum(bits[1:split]), sum(bits[split : split + len(later)])
        if (key := (arcs, sum(bits), star)) not in self._stars:
            self._stars[key] = arcs.count_around(sum(bits), *star)
        return self._stars[key]

    def orders(self, flower: int, clique: int) -> Orders | None:
        """The allowed orders of a pick; None if it cannot come first."""
        if (flower, clique) not in self._orders:
            orders = None
            if self._can_lead(flower, clique):
                arcs = self.arcs_in(clique)
                bits = arcs.bits(self._tree.beyond_stem(flower, clique))
                orders = Orders(bits, self._picks.forbidden_lengths(flower, clique), arcs)
            self._orders[flower, clique] = orders
        return self._orders[flower, clique]

    def order_after(self, flower: int, clique: int, current: list[int] | None) -> list[int]:
        """The first allowed order of a pick, or the next after `current`; empty if none."""
        orders = self.orders(flower, clique)
        if orders is None:
            return []
        places = self._tree.beyond_stem(flower, clique)
        if current is None:
            return [places[item] for item in orders.first()]
        items = {place: item for item, place in enumerate(places)}
        return [places[item] for item in orders.after([items[place] for place in current])]

    def arrange(
        self, flower: int, clique: int, shuffled: list[int], next_word: Callable[[], int]
    ) -> list[int]:
        """Turn a uniform order of a pick into a uniform one of those that agree with the arcs."""
        arcs = self.arcs_in(clique)
        # Only the places with arcs are ordered anew, in the slots that they have. Every choice of
        # slots has equally many orders that agree, so the result is uniform.
        slots = [slot for slot, place in enumerate(shuffled) if place in arcs.bit]
        if len(slots) > 1:
            tied = sum(arcs.bit[shuffled[slot]] for slot in slots)
            number = _uniform_below(int(arcs.count(tied)), next_word)
            order = arcs.poset.order_at(tied, number, arcs.allowance)
            for slot, element in zip(slots, order, strict=True):
                shuffled[slot] = arcs.places[element]
        return shuffled


def _uniform_below(bound: int, next_word: Callable[[], int]) -> int:
    """A uniform integer below a bound of any size, from random 64-bit words."""
    length = (bound - 1).bit_length()
    while True:
        words = b"".join(next_word().to_bytes(8, "little") for _ in range(length // 64 + 1))
        number = int.from_bytes(words, "little") & ((1 << length) - 1)
        # A remainder would favour small numbers. More than half of the tries pass.
        if number < bound:
            return number
