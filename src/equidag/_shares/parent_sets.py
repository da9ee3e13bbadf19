"""The possible parent sets of a node, and how many members have each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from functools import cache, partial
from typing import Any

from equidag._base.errors import LimitError, past_limit
from equidag._base.meter import UNLIMITED, Account, Meter
from equidag._base.wording import in_words
from equidag._members.prepared import Prepared
from equidag._shares.entry_counts import copies
from equidag._shares.inquiry import Inquiry, has_known_arcs
from equidag._shares.parent_groups import ParentGroups
from equidag._shares.terms import Holders

#: Parent sets are counted at least this far, for the sake of the refusal.
_COUNTED = 2**22


class OutcomeSizes:
    """For vertex after vertex, how many parent sets leave each number of members of its component.

    Vertices without known arcs that lie in the same cliques have the same answer. They have the
    same highest clique, and so come together if the places are taken in order.
    """

    def __init__(self, prepared: Prepared, limit: int) -> None:
        self._prepared, self._limit, self._meter = prepared, limit, Meter(limit)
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
        spend = Account(self._meter, self._limit // 100, partial(self._refusal, place)).spend
        sizes: Counter[Any] = Counter()
        for group in ParentGroups(self._inquiry, place, False, spend):
            sizes[group.members] += group.sets
        return sizes

    def _refusal(self, place: int) -> LimitError:
        return past_limit(
            f"the parent sets of {self._prepared.label_at(place)!r} are so varied that sorting "
            f"them by size passes the limit of {in_words(self._limit)} steps"
        )


def count_parent_sets(
    inquiry: Inquiry, vertex: int, most: int, among: list[int] | None = None
) -> tuple[int, bool]:
    """(their number, True), or else (a lower bound above `most`, False). `among` are the neighbours
    that are left, if not all are.

    A parent set is a clique of neighbours that no known arc enters from another neighbour or from
    the vertex (Fang and He 2020). The signed nodes of the tree count each clique once.
    """
    prepared, known = inquiry.prepared, inquiry.known
    place, holders = int(prepared.place_of[vertex]), prepared.kept(Holders)
    nodes, total, most = holders.of(place), 0, min(most + 1, UNLIMITED)
    among = prepared.relaxed.neighbours()[vertex] if among is None else among
    around = {place, *prepared.place_of.take(among).tolist()} if among else {place}
    if not known or not has_known_arcs(prepared, vertex):
        sizes = (len(around & holders.members(node)) - 1 for node in nodes)
        return sum(
            copies(prepared, node) << size for node, size in zip(nodes, sizes, strict=True)
        ), True
    none = frozenset[int]()
    settled = around & known.parents.get(place, none)
    for node in nodes:
        others = around & holders.members(node)
        others.remove(place)
        if settled <= others:
            free = [
                member
                for member in others - settled
                if around & known.parents.get(member, none) <= others
            ]
            number, is_exact = known.arcs_in(node).beginnings(free, most)
            if not is_exact:
                return number, False
            total += copies(prepared, node) * number
    return total, True


def parent_sets(inquiry: Inquiry, vertex: int, limit: int) -> dict[frozenset[Hashable], int]:
    """The sets as labels, each with its number of members of the whole class."""
    prepared = inquiry.prepared
    place = int(prepared.place_of[vertex])
    number, is_exact = count_parent_sets(inquiry, vertex, max(limit, _COUNTED))
    if number > limit:
        raise past_limit(
            f"the node {prepared.label_at(place)!r} has {'' if is_exact else 'at least '}"
            f"{in_words(number)} possible parent sets, past the limit of {in_words(limit)}"
        )
    outer = frozenset(prepared.graph.nodes[parent] for parent in prepared.relaxed.parents[vertex])
    if not prepared.relaxed.neighbours()[vertex]:
        return {outer: prepared.size}
    others = prepared.size_outside(vertex)
    label, total = cache(prepared.label_at), cache(lambda members: int(members * others))
    return {
        outer.union(map(label, group.example)): total(group.members)
        for group in ParentGroups(inquiry, place, True, lambda steps: None)
    }
