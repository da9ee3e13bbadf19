"""The terms of the counting sum, looked up by vertex. All vertices are places in the clique tree.

A vertex's parents in its component are the stem of the flower in which it is picked, and what
comes before it in the pick. So a term that holds the vertex beyond its stem adds to every parent
set P with stem <= P < members, and without known arcs by the size of P alone:

    per_order * (|P| - |stem|)! * (|members| - |P| - 1)!

In a -- b -- c these terms hold b beyond their stem, and each has per_order = 1 or -1:

    stem  members  per_order   P = {}   {a}   {c}
    {}    {a, b}       1           1     1
    {}    {b}         -1          -1
    {}    {b, c}       1           1           1

So each of the three parent sets of b has one member.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from equidag._cliques.exact import factorial
from equidag._members.known_arcs import Constraints
from equidag._members.prepared import Prepared
from equidag._shares.entry_counts import EntriesByNode, SomeOrderWeights, order_weights
from equidag._structure.bit_sets import chosen

# Sets and terms are kept for so many nodes of the tree. Those wanted together lie close in it.
_RECENT = 4096


class Term(NamedTuple):
    """One clique or separator of one flower."""

    stem: frozenset[int]
    members: frozenset[int]
    node: int
    #: The members of the component for each order of the pick; negative for a separator.
    per_order: Any


class Holders:
    """Which nodes of the clique tree hold a vertex."""

    def __init__(self, prepared: Prepared) -> None:
        tree = self._tree = prepared.tree
        self._homes = tree.homes()
        self.members = lru_cache(_RECENT)(lambda node: frozenset(tree.places(node)))

    def of(self, place: int) -> list[int]:
        """All that hold it, the highest first."""
        return self.below(int(self._homes[place]), place, frozenset([place]))

    def below(self, top: int, place: int, any_of: frozenset[int]) -> list[int]:
        """From `top` down, those that hold the place and at least one of some others."""
        # The nodes that hold a vertex are connected, so the walk can stop at one that lacks it.
        nodes = [top]
        for node in nodes:
            for child in self._tree.children[node]:
                if place in self.members(child) and not any_of.isdisjoint(self.members(child)):
                    nodes.append(child)
        return nodes


def terms_by_node(prepared: Prepared) -> Callable[[int], list[Term]]:
    """A function from a node of the tree to its terms: one for each flower in which it counts."""
    per_order = prepared.kept(order_weights)
    return _terms(prepared, lambda flower, node, entry: per_order[entry], None)


def terms_of_one(prepared: Prepared, place: int) -> Callable[[int], list[Term]]:
    """The same if no other vertex will be asked about: only the terms that pick this one."""
    weights = SomeOrderWeights(prepared)
    return _terms(prepared, lambda flower, node, entry: weights.of(flower, node), place)


def _terms(
    prepared: Prepared, per_order: Callable[[int, int, int], Any], picked: int | None
) -> Callable[[int], list[Term]]:
    """`per_order` takes the flower, the node and the entry. No stem may hold `picked`."""
    tree, members, entries = (
        prepared.tree,
        prepared.kept(Holders).members,
        prepared.kept(EntriesByNode),
    )
    stem = lru_cache(_RECENT)(lambda flower: frozenset(tree.stem_of(flower)))

    @lru_cache(_RECENT)
    def terms_at(node: int) -> list[Term]:
        return [
            Term(stem(flower), members(node), node, weight)
            for flower, entry in entries.at(node)
            if picked not in stem(flower) and (weight := per_order(flower, node, entry))
        ]

    return terms_at


def term_counter(
    term: Term, place: int, order: list[int], known: Constraints | None
) -> Callable[[int], Any]:
    """From a parent set to which the term applies, as bits of `order`, to what the term adds."""
    stem, members, node, per_order = term
    if not (known and known.touched[node]):
        return lambda parents: (
            per_order
            * factorial(parents.bit_count() - len(stem))
            * factorial(len(members) - parents.bit_count() - 1)
        )
    arcs, fresh = known.arcs_in(node), [*members - stem - {place}]
    bit_of = dict(zip(fresh, arcs.bits(fresh), strict=True))
    bits, every = [bit_of.get(member, 0) for member in order], sum(bit_of.values())

    def count(parents: int) -> Any:
        # The parents come before the vertex and the others after it, each in any order that agrees
        # with the arcs.
        before = sum(chosen(bits, parents))
        return per_order * (arcs.count(before, is_beginning=True) * arcs.count(every - before))

    return count
