"""The possible parent sets of a node, and how many members have each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from functools import cache
from typing import Any

from equidag._base.errors import past_limit
from equidag._base.wording import in_words
from equidag._members.prepared import Prepared
from equidag._shares.entry_counts import copies
from equidag._shares.parent_groups import Inquiry, ParentGroups, Spend
from equidag._shares.terms import Holders


class Allowance:
    """Steps that all nodes share, beyond a few each: many easy nodes are no reason to refuse."""

    def __init__(self, limit: int) -> None:
        self._limit = self._left = limit

    def for_node(self, label: Hashable) -> Spend:
        own = self._limit // 100

        def spend(steps: int) -> None:
            nonlocal own
            self._left -= max(steps - own, 0)
            own = max(own - steps, 0)
            if self._left < 0:
                raise past_limit(
                    f"the parent sets of {label!r} are so varied that sorting them by size passes "
                    f"the limit of {in_words(self._limit)} steps"
                )

        return spend


class OutcomeSizes:
    """For vertex after vertex, how many parent sets leave each number of members of its component.

    Vertices without known arcs that lie in the same cliques have the same answer. They have the
    same highest clique, and so come together if the places are taken in order.
    """

    def __init__(self, prepared: Prepared, limit: int) -> None:
        self._prepared, self._allowance = prepared, Allowance(limit)
        self._holders, self._inquiry = prepared.kept(Holders), Inquiry(prepared)
        self._highest = -1
        self._by_holders: dict[tuple[int, ...], Counter[Any]] = {}

    def of(self, place: int) -> Counter[Any]:
        holders, known = tuple(self._holders.of(place)), self._prepared.constraints
        if known and (place in known.parents or place in known.children):
            return self._tally(place)
        if holders[0] != self._highest:
            self._highest, self._by_holders = holders[0], {}
        if holders not in self._by_holders:
            self._by_holders[holders] = self._tally(place)
        return self._by_holders[holders]

    def _tally(self, place: int) -> Counter[Any]:
        spend = self._allowance.for_node(self._prepared.label_at(place))
        sizes: Counter[Any] = Counter()
        for group in ParentGroups(self._inquiry, place, False, spend):
            sizes[group.members] += group.sets
        return sizes


def parent_sets(prepared: Prepared, vertex: int, limit: int) -> dict[frozenset[Hashable], int]:
    """The sets as labels, each with its number of members of the whole class."""
    place, holders = int(prepared.place_of[vertex]), prepared.kept(Holders)
    nodes = holders.of(place)
    # Without known arcs, every clique of neighbours is a parent set.
    number = sum(copies(prepared, node) << len(holders.members(node)) - 1 for node in nodes)
    if number > limit and prepared.constraints:
        number = OutcomeSizes(prepared, max(4 * limit, 10**6)).of(place).total()
    if number > limit:
        raise past_limit(
            f"the node {prepared.label_at(place)!r} has {in_words(number)} possible parent sets, "
            f"past the limit of {in_words(limit)}"
        )
    outer = frozenset(prepared.graph.nodes[parent] for parent in prepared.relaxed.parents[vertex])
    if len(holders.members(nodes[0])) == 1:
        return {outer: prepared.size}
    others = prepared.size // prepared.component_size(place)
    label, total = cache(prepared.label_at), cache(lambda members: int(members * others))
    return {
        outer.union(map(label, group.example)): total(group.members)
        for group in ParentGroups(Inquiry(prepared), place, True, lambda steps: None)
    }
