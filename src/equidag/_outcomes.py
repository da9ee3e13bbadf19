"""The possible parent sets of a node, and how many members have each.

A node's parents in its component are the stem of the flower in which it is picked, and what comes
before it in the pick. So each entry that holds the node beyond its stem is a *term*: it adds to
every parent set between its stem and its members, according to the set's size alone.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import cache, cached_property
from math import comb
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from equidag._arguments import in_words
from equidag._errors import LimitError
from equidag._kernels.exact import factorial
from equidag._weights import copies, exact_weights, order_count

if TYPE_CHECKING:
    from equidag._prepared import Prepared

_NONE: frozenset[int] = frozenset()
Spend = Callable[[int], None]


class Term(NamedTuple):
    stem: frozenset[int]
    members: frozenset[int]
    node: int
    per_order: Any  # members of the component for each order of the pick; negative for a separator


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
                raise LimitError(
                    f"the parent sets of {label!r} are so varied that sorting them by size passes "
                    f"the limit of {in_words(self._limit)} steps. Raise the limit, or narrow the "
                    "class first"
                )

        return spend


class Outcomes:
    """All vertices here are places in the clique tree."""

    def __init__(self, prepared: Prepared) -> None:
        self._prepared, self._tree = prepared, prepared.tree
        self._homes = prepared.tree.homes()
        self._members = cache(lambda node: frozenset(prepared.tree.places(node)))
        self._twins: dict[tuple[int, ...], Counter[Any]] = {}
        self._known_parents = prepared.constraints.parents if prepared.constraints else {}
        self._known_children = prepared.constraints.children if prepared.constraints else {}

    @cached_property
    def _terms(self) -> dict[int, list[Term]]:
        """The terms at each node of the tree."""
        prepared, flowers = self._prepared, self._prepared.flowers
        flower_of = np.repeat(np.arange(self._tree.node_count), np.diff(flowers.entry_starts()))
        stem = cache(lambda flower: frozenset(self._tree.stem_of(flower)))
        terms = defaultdict(list)
        entries = flower_of.tolist(), flowers.entry_nodes().tolist(), exact_weights(prepared)
        for flower, node, weight in zip(*entries, strict=True):
            if weight:
                per_order = weight // order_count(prepared, flower, node)
                terms[node].append(Term(stem(flower), self._members(node), node, per_order))
        return terms

    def _nodes_holding(self, place: int, top: int, any_of: frozenset[int]) -> list[int]:
        """From `top` down, the nodes that hold the place and at least one of some others."""
        nodes = [top]
        for node in nodes:
            for child in self._tree.children[node]:
                if place in self._members(child) and not any_of.isdisjoint(self._members(child)):
                    nodes.append(child)
        return nodes

    def _all_nodes_holding(self, place: int) -> list[int]:
        return self._nodes_holding(place, int(self._homes[place]), frozenset([place]))

    def _label(self, place: int) -> Hashable:
        return self._prepared.graph.nodes[int(self._prepared.vertex_at[place])]

    def component_size(self, place: int) -> int:
        return self._prepared.component_sizes[int(self._prepared.component_at[place])]

    def parent_sets(self, place: int, limit: int) -> dict[frozenset[Hashable], int]:
        prepared = self._prepared
        # Without known arcs, every clique of neighbours is a parent set.
        number = sum(
            copies(prepared, node) << len(self._members(node)) - 1
            for node in self._all_nodes_holding(place)
        )
        if number > limit and prepared.constraints:
            number = self.by_size(place, Allowance(max(4 * limit, 10**6))).total()
        if number > limit:
            raise LimitError(
                f"the node {self._label(place)!r} has {in_words(number)} possible parent sets, "
                f"past the limit of {in_words(limit)}. Raise the limit, or narrow the class first"
            )
        outer = prepared.relaxed.parents[prepared.vertex_at[place]]
        always = frozenset(prepared.graph.nodes[vertex] for vertex in outer)
        if self._tree.places(int(self._homes[place])) == [place]:
            return {always: prepared.size}
        others = prepared.size // self.component_size(place)
        label, total = cache(self._label), cache(lambda count: int(count * others))
        return {
            always.union(map(label, parents)): total(count)
            for parents, count, _ in self._groups(place, True, lambda steps: None)
        }

    def by_size(self, place: int, allowance: Allowance) -> Counter[Any]:
        """How many parent sets leave each number of members of the component."""
        twins = tuple(self._all_nodes_holding(place))
        if len(self._members(twins[0])) == 1:
            return Counter([1])
        if self._has_arcs(place):
            twins = (~place,)
        if twins not in self._twins:
            sizes: Counter[Any] = Counter()
            for _, count, sets in self._groups(
                place, False, allowance.for_node(self._label(place))
            ):
                sizes[count] += sets
            self._twins[twins] = sizes
        return self._twins[twins]

    def _groups(
        self, place: int, singly: bool, spend: Spend
    ) -> Iterator[tuple[tuple[int, ...], Any, int]]:
        """(a parent set, its count, how many sets are like it). If `singly`, each set alone.

        Each set is found in the highest clique that holds it and the place, so it or the place has
        a member that this clique introduces.
        """
        cliques = [
            node for node in self._all_nodes_holding(place) if node < self._tree.clique_count
        ]
        around = _NONE.union(*map(self._members, cliques))
        for clique in cliques:
            members = self._members(clique)
            introduced = members.difference(self._tree.stem_of(clique))
            terms = [
                term
                for node in self._nodes_holding(place, clique, introduced)
                for term in self._terms[node]
                if place not in term.stem and term.stem <= members
            ]
            spend(len(terms) * len(members) // 8)
            counts: dict[tuple[int, int, tuple[int, ...]], Any] = {}
            states = self._subsets(place, members, introduced, around, terms, singly, spend)
            for (alive, size, is_new, _), (parents, sets) in states.items():
                if is_new:
                    key = alive, size, tuple(filter(self._has_arcs, parents))
                    if key not in counts:
                        spend(alive.bit_count())
                        counts[key] = self._count(place, parents, terms, alive)
                    if counts[key]:
                        yield parents, counts[key], sets

    def _has_arcs(self, place: int) -> bool:
        return place in self._known_parents or place in self._known_children

    def _subsets(
        self,
        place: int,
        members: frozenset[int],
        introduced: frozenset[int],
        around: frozenset[int],
        terms: list[Term],
        singly: bool,
        spend: Spend,
    ) -> dict[tuple[int, int, bool, tuple[int, ...]], tuple[tuple[int, ...], int]]:
        """The subsets of a clique that can be parents, merged where nothing tells them apart.

        A key is (the terms that apply as a bit set, size, whether it has an introduced member, the
        members to be kept apart); its value is (one such subset, how many there are).
        """
        required = self._known_parents.get(place, _NONE)
        if not required <= members:
            return {}
        holding: dict[int, int] = defaultdict(int)
        needing: dict[int, int] = defaultdict(int)
        for index, term in enumerate(terms):
            for member in term.members & members:
                holding[member] |= 1 << index
            for member in term.stem:
                needing[member] |= 1 << index
        alike = defaultdict(list)
        # Known arcs are transitive in a clique, so this order puts each after its known parents.
        depth = {
            member: len(members & self._known_parents.get(member, _NONE)) for member in members
        }
        for member in sorted(members - {place}, key=lambda member: (depth[member], member)):
            before = around & self._known_parents.get(member, _NONE)
            after = around & self._known_children.get(member, _NONE)
            kind = holding[member], needing[member], member in introduced, before, after
            alike[*kind, member if singly else -1].append(member)

        start = (1 << len(terms)) - 1, 0, place in introduced, ()
        states: dict[Any, tuple[tuple[int, ...], int]] = {start: ((), 1)}
        for (held, needed, new, before, after, _), group in alike.items():
            spend(len(states) * (len(group) + 1))
            distinct = singly or before or after
            grown: dict[Any, tuple[tuple[int, ...], int]] = {}
            for (alive, size, is_new, apart), (parents, sets) in states.items():
                least = len(group) if place in after else 0
                most = len(group) if before.issubset(parents) else 0
                for taken in range(least, most + 1):
                    still = alive & held if taken else alive
                    if taken < len(group):
                        still &= ~needed
                    if still:
                        added = tuple(group[:taken])
                        key = still, size + taken, is_new or (new and taken > 0)
                        full = (*key, apart + added if distinct else apart)
                        example, earlier = grown.get(full) or (parents + added, 0)
                        grown[full] = example, earlier + sets * comb(len(group), taken)
            states = grown
        return states

    def _count(self, place: int, parents: tuple[int, ...], terms: list[Term], alive: int) -> Any:
        constraints, total = self._prepared.constraints, 0
        while alive:
            index = alive.bit_length() - 1
            alive ^= 1 << index
            stem, members, node, per_order = terms[index]
            if constraints and constraints.touched[node]:
                arcs = constraints.arcs_in(node)
                before = arcs.bits([parent for parent in parents if parent not in stem])
                after = arcs.bits(list(members.difference(parents, [place])))
                total += per_order * arcs.count(sum(before)) * arcs.count(sum(after))
            else:
                size = len(parents)
                total += (
                    per_order * factorial(size - len(stem)) * factorial(len(members) - size - 1)
                )
        return total
