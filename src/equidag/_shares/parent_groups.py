"""The parent sets of a vertex, in groups that leave equally many members.

Parent sets of one size to which the same terms apply have the same count. So the subsets of a
clique are built up one kind of member at a time, and merged where nothing tells them apart. In a
lone clique of 200 all members are of one kind: its 2^199 parent sets are 200 groups, one a size.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from math import comb
from typing import Any, NamedTuple

from equidag._shares.inquiry import Inquiry
from equidag._shares.terms import Holders, Term, members_with_parents, terms_by_node

_NONE: frozenset[int] = frozenset()
Spend = Callable[[int], None]


class Group(NamedTuple):
    example: tuple[int, ...]
    #: The members of the component that have any one of these parent sets.
    members: Any
    sets: int


class _Kind(NamedTuple):
    """What tells the members of a clique apart. Sets of terms are bit sets."""

    terms_holding: int
    terms_with_it_in_the_stem: int
    is_introduced: bool
    known_parents: frozenset[int]
    known_children: frozenset[int]
    #: The member itself if each is to be a kind of its own.
    identity: int | None


class _Signature(NamedTuple):
    """What tells the subsets of a clique apart."""

    terms_applying: int
    size: int
    #: Whether no higher clique holds the subset together with the vertex.
    is_new: bool
    #: Those of its members that cannot be exchanged for others of their kind.
    particular: tuple[int, ...]


class _Subsets(NamedTuple):
    example: tuple[int, ...]
    number: int


class ParentGroups:
    """Iterates over the groups of one vertex. If `singly`, each set is a group of its own."""

    def __init__(self, inquiry: Inquiry, place: int, singly: bool, spend: Spend) -> None:
        prepared = inquiry.prepared
        self._tree, self._known = prepared.tree, inquiry.known
        self._place, self._singly, self._spend = place, singly, spend
        self._holders, self._terms = prepared.kept(Holders), prepared.kept(terms_by_node)
        self._known_parents = self._known.parents if self._known else {}
        self._known_children = self._known.children if self._known else {}
        self._cliques = [node for node in self._holders.of(place) if node < self._tree.clique_count]
        self._around = _NONE.union(*map(self._holders.members, self._cliques))

    def __iter__(self) -> Iterator[Group]:
        for clique in self._cliques:
            yield from self._groups_in(clique)

    def _groups_in(self, clique: int) -> Iterator[Group]:
        """The sets for which this is the highest clique that holds them and the vertex."""
        place, members = self._place, self._holders.members(clique)
        introduced = members.difference(self._tree.stem_of(clique))
        terms = [
            term
            for node in self._holders.below(clique, place, introduced)
            for term in self._terms(node)
            if place not in term.stem and term.stem <= members
        ]
        self._spend(len(terms) * len(members) // 8)
        if not self._known_parents.get(place, _NONE) <= members:
            return
        subsets = {_Signature((1 << len(terms)) - 1, 0, place in introduced, ()): _Subsets((), 1)}
        for kind, alike in self._kinds(members, introduced, terms).items():
            subsets = self._extended(subsets, kind, alike)

        counts: dict[tuple[int, int, tuple[int, ...]], Any] = {}
        for (applying, size, is_new, _), (example, number) in subsets.items():
            if is_new:
                key = applying, size, tuple(filter(self._has_arcs, example))
                if key not in counts:
                    self._spend(applying.bit_count())
                    chosen = _selected(terms, applying)
                    counts[key] = members_with_parents(place, example, chosen, self._known)
                if counts[key]:
                    yield Group(example, counts[key], number)

    def _has_arcs(self, place: int) -> bool:
        return place in self._known_parents or place in self._known_children

    def _kinds(
        self, members: frozenset[int], introduced: frozenset[int], terms: list[Term]
    ) -> dict[_Kind, list[int]]:
        """The other members of the clique by kind, each after its known parents."""
        holding: dict[int, int] = defaultdict(int)
        in_the_stem: dict[int, int] = defaultdict(int)
        for index, term in enumerate(terms):
            for member in term.members & members:
                holding[member] |= 1 << index
            for member in term.stem:
                in_the_stem[member] |= 1 << index

        def depth(member: int) -> tuple[int, int]:  # known arcs are transitive within a clique
            return len(members & self._known_parents.get(member, _NONE)), member

        kinds = defaultdict(list)
        for member in sorted(members - {self._place}, key=depth):
            kind = _Kind(
                holding[member],
                in_the_stem[member],
                member in introduced,
                self._around & self._known_parents.get(member, _NONE),
                self._around & self._known_children.get(member, _NONE),
                member if self._singly else None,
            )
            kinds[kind].append(member)
        return kinds

    def _extended(
        self, subsets: dict[_Signature, _Subsets], kind: _Kind, alike: list[int]
    ) -> dict[_Signature, _Subsets]:
        """Each subset with none, one, ... or all of the members of one kind added."""
        self._spend(len(subsets) * (len(alike) + 1))
        is_particular = self._singly or kind.known_parents or kind.known_children
        least = len(alike) if self._place in kind.known_children else 0
        extended: dict[_Signature, _Subsets] = {}
        for (applying, size, is_new, particular), (example, number) in subsets.items():
            most = len(alike) if kind.known_parents.issubset(example) else 0
            for taken in range(least, most + 1):
                still = applying & kind.terms_holding if taken else applying
                if taken < len(alike):
                    still &= ~kind.terms_with_it_in_the_stem
                if not still:
                    continue
                added = tuple(alike[:taken])
                signature = _Signature(
                    still,
                    size + taken,
                    is_new or (kind.is_introduced and taken > 0),
                    particular + added if is_particular else particular,
                )
                first, earlier = extended.get(signature) or (example + added, 0)
                extended[signature] = _Subsets(first, earlier + number * comb(len(alike), taken))
        return extended


def _selected(terms: list[Term], bits: int) -> Iterator[Term]:
    while bits:
        index = bits.bit_length() - 1
        bits ^= 1 << index
        yield terms[index]
