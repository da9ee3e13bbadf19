"""The possible parent sets of a node, and how many members have each.

`count_parent_sets` says how many sets there are, `parent_sets` lists them, and `OutcomeSizes`
tallies them by their number of members. The last two go through `ParentGroups`.

Parent sets of one size to which the same terms apply (see `terms.py`) have the same count. So the
subsets of a clique are built up one kind of member at a time, and merged where nothing tells them
apart. In a lone clique of 200 all members are of one kind: its 2^199 parent sets are 200 groups,
one a size.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import cache, partial
from math import comb
from typing import Any, NamedTuple

from equidag._base.errors import LimitError, past_limit
from equidag._base.limits import UNLIMITED, Allowance, Meter
from equidag._base.wording import in_words
from equidag._members.prepared import Prepared
from equidag._shares.entry_counts import copies
from equidag._shares.metered import MeteredClass, has_known_arcs
from equidag._shares.terms import Holders, Term, term_counter, terms_by_node, terms_of_one
from equidag._structure.bit_sets import bit_set, chosen, indices

#: Parent sets are counted at least this far, for the sake of the refusal.
_COUNTED = 2**22
_NONE: frozenset[int] = frozenset()

#: Charges so many steps, and raises if they are too many.
Spend = Callable[[int], None]


# Counting, listing and tallying the parent sets


def count_parent_sets(
    metered: MeteredClass, vertex: int, most: int, among: list[int] | None = None
) -> tuple[int, bool]:
    """The number of parent sets of a vertex, and whether that is exact.

    If it is not, it is a lower bound above `most`. `among` are the neighbours that are left, if not
    all are.

    A parent set is a clique of neighbours that no known arc enters from another neighbour or from
    the vertex (Fang and He 2020). The signed nodes of the tree count each clique once.
    """
    prepared, known = metered.prepared, metered.known
    place, holders = int(prepared.place_of[vertex]), prepared.kept(Holders)
    nodes, total, most = holders.of(place), 0, min(most + 1, UNLIMITED)
    among = prepared.relaxed.neighbours()[vertex] if among is None else among
    around = {place, *prepared.place_of.take(among).tolist()} if among else {place}
    if not known or not has_known_arcs(prepared, vertex):
        # Every subset of a node's other members is a parent set.
        sizes = (len(around & holders.members(node)) - 1 for node in nodes)
        return sum(
            copies(prepared, node) << size for node, size in zip(nodes, sizes, strict=True)
        ), True
    # The known parents are in every parent set, so only the nodes that hold them all count.
    settled = around & known.parents.get(place, _NONE)
    for node in nodes:
        others = around & holders.members(node)
        others.remove(place)
        if settled <= others:
            # A member can be a parent only together with its own known parents. That also rules out
            # the vertex's known children.
            free = [
                member
                for member in others - settled
                if around & known.parents.get(member, _NONE) <= others
            ]
            number, is_exact = known.arcs_in(node).beginnings(free, most)
            if not is_exact:
                return number, False
            total += copies(prepared, node) * number
    return total, True


def parent_sets(metered: MeteredClass, vertex: int, limit: int) -> dict[frozenset[Hashable], int]:
    """Each parent set of a vertex, in labels, with its number of members of the whole class.

    The sets are counted first, so that more than `limit` are refused before any is listed.
    """
    prepared = metered.prepared
    place = int(prepared.place_of[vertex])
    number, is_exact = count_parent_sets(metered, vertex, max(limit, _COUNTED))
    if number > limit:
        raise past_limit(
            f"the node {prepared.label_at(place)!r} has {'' if is_exact else 'at least '}"
            f"{in_words(number)} possible parent sets, past the limit of {in_words(limit)}"
        )
    # The parents outside the vertex's component are the same in every member.
    outer = frozenset(prepared.graph.nodes[parent] for parent in prepared.relaxed.parents[vertex])
    if not prepared.relaxed.neighbours()[vertex]:
        return {outer: prepared.size}
    others = prepared.size_outside(vertex)
    label, total = cache(prepared.label_at), cache(lambda members: int(members * others))
    return {
        outer.union(map(label, group.example)): total(group.members)
        # No steps are charged, since the number of sets has passed the limit's check.
        for group in ParentGroups(metered, place, True, lambda steps: None)
    }


class OutcomeSizes:
    """For vertex after vertex, how many parent sets leave each number of members of its component.

    Vertices without known arcs that lie in the same cliques have the same answer. They have the
    same highest clique, and so come together if the places are taken in order.
    """

    def __init__(self, prepared: Prepared, limit: int) -> None:
        self._prepared, self._limit, self._meter = prepared, limit, Meter(limit)
        self._holders, self._metered = prepared.kept(Holders), MeteredClass(prepared)
        self._highest = -1
        self._by_holders: dict[tuple[int, ...], Counter[Any]] = {}

    def of(self, place: int) -> Counter[Any]:
        """For each number of members, how many parent sets of the vertex leave so many."""
        holders, known = tuple(self._holders.of(place)), self._prepared.constraints
        if known and (place in known.parents or place in known.children):
            return self._tally(place)
        if holders[0] != self._highest:
            self._highest, self._by_holders = holders[0], {}
        if holders not in self._by_holders:
            self._by_holders[holders] = self._tally(place)
        return self._by_holders[holders]

    def _tally(self, place: int) -> Counter[Any]:
        # A vertex has a hundredth of the limit as its own, before it draws on the shared meter.
        spend = Allowance(self._meter, self._limit // 100, partial(self._refusal, place)).spend
        sizes: Counter[Any] = Counter()
        for group in ParentGroups(self._metered, place, False, spend):
            sizes[group.members] += group.sets
        return sizes

    def _refusal(self, place: int) -> LimitError:
        return past_limit(
            f"the parent sets of {self._prepared.label_at(place)!r} are so varied that sorting "
            f"them by size passes the limit of {in_words(self._limit)} steps"
        )


# The groups of parent sets that leave equally many members


class Group(NamedTuple):
    """So many `sets` of parents, with one of them as an example, in places."""

    example: list[int]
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


#: What tells the subsets of a clique apart: the terms that apply, the size, whether no higher
#: clique holds the subset together with the vertex, and those of its members that cannot be
#: exchanged for others of their kind. With each go an example and their number. Sets are bits.
_Subsets = dict[tuple[int, int, bool, int], tuple[int, int]]


class ParentGroups:
    """Iterates over the groups of one vertex. If `singly`, each set is a group of its own."""

    def __init__(self, metered: MeteredClass, place: int, singly: bool, spend: Spend) -> None:
        prepared = metered.prepared
        self._tree, self._known = prepared.tree, metered.known
        self._place, self._singly, self._spend = place, singly, spend
        self._holders = prepared.kept(Holders)
        self._terms = (
            terms_of_one(prepared, place) if metered.is_part else prepared.kept(terms_by_node)
        )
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
        # A term applies to the sets between its stem and its members. Each set here, with the
        # vertex, has a member that this clique introduced, so no node above holds it.
        terms = [
            term
            for node in self._holders.below(clique, place, introduced)
            for term in self._terms(node)
            if place not in term.stem and term.stem <= members
        ]
        self._spend(len(terms) * len(members) // 8)
        # Every parent set has all known parents of the vertex.
        if not self._known_parents.get(place, _NONE) <= members:
            return
        # At first there is the empty set alone, and no term is ruled out.
        subsets: _Subsets = {((1 << len(terms)) - 1, 0, place in introduced, 0): (0, 1)}
        order: list[int] = []
        for kind, alike in self._kinds(members, introduced, terms).items():
            subsets = self._extended(subsets, kind, len(alike), order)
            order += alike

        with_arcs = bit_set(at for at, member in enumerate(order) if self._has_arcs(member))
        counter = cache(lambda at: term_counter(terms[at], place, order, self._known))
        counts: dict[tuple[int, int, int], Any] = {}
        for (applying, size, is_new, _), (example, number) in subsets.items():
            if is_new:
                # What a term adds depends on the size of the set, and on its members with arcs.
                key = applying, size, example & with_arcs
                if key not in counts:
                    self._spend(applying.bit_count())
                    counts[key] = sum([counter(at)(example) for at in indices(applying)])
                if counts[key]:
                    yield Group(chosen(order, example), counts[key], number)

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

    def _extended(self, subsets: _Subsets, kind: _Kind, alike: int, order: list[int]) -> _Subsets:
        """Each subset of the members so far with none, one, ... or all of the next kind added."""
        self._spend(len(subsets) * (alike + 1))
        is_particular = self._singly or kind.known_parents or kind.known_children
        needed = bit_set(at for at, member in enumerate(order) if member in kind.known_parents)
        # A member can be a parent only together with its known parents, which come earlier in
        # `order` if this clique has them.
        most = alike if needed.bit_count() == len(kind.known_parents) else 0
        # To take a member rules out the terms that lack it, and to leave one out those that have it
        # in the stem. Known parents of the vertex must all be taken.
        options = [
            (
                taken,
                ((1 << taken) - 1) << len(order),
                (kind.terms_holding if taken else -1)
                & (~kind.terms_with_it_in_the_stem if taken < alike else -1),
                kind.is_introduced and taken > 0,
                comb(alike, taken),
            )
            for taken in range(alike if self._place in kind.known_children else 0, most + 1)
        ]
        extended: _Subsets = {}
        # Most subsets can only leave out a member with known parents, which changes nothing.
        are_kept = needed and not kind.terms_with_it_in_the_stem and options and not options[0][0]
        for key, value in subsets.items():
            if are_kept and needed & ~value[0]:
                extended[key] = value
                continue
            (applying, size, is_new, particular), (example, number) = key, value
            for taken, added, terms, introduces, ways in options:
                if taken and needed & ~example:
                    break
                # A set to which no term applies has no member, and neither has any that grows from
                # it.
                if still := applying & terms:
                    own = particular | added if is_particular else particular
                    signature = still, size + taken, is_new or introduces, own
                    first, earlier = extended.get(signature) or (example | added, 0)
                    extended[signature] = first, earlier + number * ways
        return extended
