"""From a member's number to its picks, and back.

The picks are the digits of a number whose radices depend on the earlier digits. Each pick splits
the members that remain into consecutive blocks, by exact shares that are local to its flower.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpz

from equidag._members.odometer import Odometer
from equidag._members.pick_orders import Orders, plain_orders
from equidag._members.prepared import Prepared
from equidag._structure.structure import Structure


class Option(NamedTuple):
    """A clique that a flower can pick."""

    entry: int  # within the flower
    clique: int
    share: Any  # of the flower, for one order
    orders: Orders


# Up to here, stepping from the first member is cheaper than arithmetic on the class size.
STEP_UP_TO = 100
_MOST_KEPT = 20_000


def _options(prepared: Prepared, flower: int) -> Iterable[Option]:
    # Keeping the options pays for small graphs, and would be quadratic for large ones.
    if prepared.flowers.entry_count > _MOST_KEPT:
        return _find_options(prepared, flower)
    kept = prepared.kept(_options_by_flower)
    if flower not in kept:
        kept[flower] = list(_find_options(prepared, flower))
    return kept[flower]


def _options_by_flower(prepared: Prepared) -> dict[int, list[Option]]:
    return {}


def _find_options(prepared: Prepared, flower: int) -> Iterator[Option]:
    """The cliques of a flower that have an allowed order, in the order of the numbering."""
    constraints = prepared.constraints
    for index, (node, share) in enumerate(prepared.order_shares(flower)):
        # Separators only take repeats off the counting sum. Here forbidden prefixes do that.
        if node >= prepared.tree.clique_count:
            continue
        if constraints and constraints.touched[node]:
            orders = constraints.orders(flower, node)
        else:
            lengths = tuple(prepared.picks.forbidden_lengths(flower, node))
            orders = plain_orders(len(prepared.tree.beyond_stem(flower, node)), lengths)
        if orders:
            yield Option(index, node, share, orders)


def odometer_at(prepared: Prepared, number: int) -> Odometer:
    """An odometer whose next member has this number, which is below the class size."""
    odometer = Odometer(prepared.picks, prepared.constraints)
    if number <= STEP_UP_TO:
        odometer.skip(number)
        return odometer
    remaining, left = mpz(prepared.size), mpz(number)
    # Once nothing is left, all further picks are the first, which the odometer makes itself.
    while left and (flower := odometer.next_flower()) >= 0:
        for index, clique, share, orders in _options(prepared, flower):
            per_order = (remaining * share).numerator  # it counts members, so it is whole
            block = per_order * orders.count
            if left < block:
                digit, left = divmod(left, per_order)
                places = prepared.tree.beyond_stem(flower, clique)
                odometer.choose(index, [places[item] for item in orders.unrank(digit)])
                remaining = per_order
                break
            left -= block
    return odometer


def number_of(prepared: Prepared, member: Structure) -> int:
    """The number of a member whose nodes are in the order of the class."""
    size = prepared.tree.size
    # The number of parents that each vertex has in its own component decides all picks.
    inside = np.bincount(member.adjacency.arcs()[:, 1], minlength=size)
    inside -= np.bincount(prepared.relaxed.arcs()[:, 1], minlength=size)
    parent_count = inside[prepared.vertex_at].tolist()

    odometer = Odometer(prepared.picks, prepared.constraints)
    remaining, number = mpz(prepared.size), mpz(0)
    while (flower := odometer.next_flower()) >= 0:
        stem_width = len(prepared.tree.stem_of(flower))
        for index, clique, share, orders in _options(prepared, flower):
            per_order = (remaining * share).numerator
            places = prepared.tree.beyond_stem(flower, clique)
            counts = [parent_count[place] - stem_width for place in places]
            # The clique comes first just if its members have no parents but each other.
            if 2 * sum(counts) == len(places) * (len(places) - 1):
                # Then they have 0, 1, 2, ... parents beyond the stem, which is their order.
                order = sorted(range(len(places)), key=counts.__getitem__)
                # An order with a forbidden prefix is numbered at another clique.
                if orders.allows(order):
                    number += orders.rank(order) * per_order
                    odometer.choose(index, [places[item] for item in order])
                    remaining = per_order
                    break
            number += per_order * orders.count
        else:
            raise AssertionError("a member has no pick")
    return int(number)
