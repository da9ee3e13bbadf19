"""From a member's number to its picks, and back.

The picks are the digits of a number whose radices depend on the earlier digits. Each pick splits
the members that remain into consecutive blocks, by exact shares that are local to its flower.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from gmpy2 import mpz

from equidag._kernels.odometer import Odometer
from equidag._orders import Orders, plain_orders

if TYPE_CHECKING:
    from equidag._graph import Graph
    from equidag._prepared import Prepared

# (index in the flower, clique, share of one order, the allowed orders)
Option = tuple[int, int, Any, Orders]

# Up to here, stepping from the first member is cheaper than arithmetic on the class size.
STEP_UP_TO = 100
_MOST_KEPT = 20_000


class Numbering:
    def __init__(self, prepared: Prepared) -> None:
        self._prepared = prepared
        self._kept: dict[int, list[Option]] = {}
        # Keeping the options pays for small graphs, and would be quadratic for large ones.
        self._keeps = prepared.flowers.entry_count <= _MOST_KEPT

    def _options(self, flower: int) -> Iterable[Option]:
        if not self._keeps:
            return self._find_options(flower)
        if flower not in self._kept:
            self._kept[flower] = list(self._find_options(flower))
        return self._kept[flower]

    def _find_options(self, flower: int) -> Iterator[Option]:
        prepared, constraints = self._prepared, self._prepared.constraints
        for index, (node, share) in enumerate(prepared.order_shares(flower)):
            if node >= prepared.tree.clique_count:
                continue
            if constraints and constraints.touched[node]:
                orders = constraints.orders(flower, node)
            else:
                cuts = tuple(prepared.picks.forbidden_lengths(flower, node))
                orders = plain_orders(len(prepared.tree.beyond_stem(flower, node)), cuts)
            if orders:
                yield index, node, share, orders

    def odometer_at(self, number: int) -> Odometer:
        """An odometer whose next member has this number, which is below the class size."""
        prepared = self._prepared
        odometer = Odometer(prepared.picks, prepared.constraints)
        if number <= STEP_UP_TO:
            odometer.skip(number)
            return odometer
        remaining, left = mpz(prepared.size), mpz(number)
        while left and (flower := odometer.next_flower()) >= 0:
            for index, clique, share, orders in self._options(flower):
                per_order = (remaining * share).numerator
                block = per_order * orders.count
                if left < block:
                    digit, left = divmod(left, per_order)
                    places = prepared.tree.beyond_stem(flower, clique)
                    odometer.choose(index, [places[item] for item in orders.unrank(digit)])
                    remaining = per_order
                    break
                left -= block
        return odometer

    def number_of(self, member: Graph) -> int:
        """The number of a member whose nodes are in the order of the class."""
        prepared = self._prepared
        size = prepared.tree.size
        inside = np.bincount(member._adjacency.arcs()[:, 1], minlength=size)
        inside -= np.bincount(prepared.relaxed.arcs()[:, 1], minlength=size)
        parent_count = inside[prepared.vertex_at].tolist()

        odometer = Odometer(prepared.picks, prepared.constraints)
        remaining, number = mpz(prepared.size), mpz(0)
        while (flower := odometer.next_flower()) >= 0:
            stem_width = len(prepared.tree.stem_of(flower))
            for index, clique, share, orders in self._options(flower):
                per_order = (remaining * share).numerator
                places = prepared.tree.beyond_stem(flower, clique)
                counts = [parent_count[place] - stem_width for place in places]
                # The clique comes first just if its members have no parents but each other.
                if 2 * sum(counts) == len(places) * (len(places) - 1):
                    order = sorted(range(len(places)), key=counts.__getitem__)
                    if orders.allows(order):
                        number += orders.rank(order) * per_order
                        odometer.choose(index, [places[item] for item in order])
                        remaining = per_order
                        break
                number += per_order * orders.count
            else:
                raise AssertionError("a member has no pick")
        return int(number)
