"""One class with weights on its members: equal ones, or those of a weighing.

Within one class, a node's parent set fixes its descendants, its adjustment sets and its effects.
So a question needs only `Part.parent_sets`, or the weight of a few stars that sum them up.
"""

from __future__ import annotations

import math
import sys
from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Hashable, Mapping
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from equidag._base.errors import InputError, Pair
from equidag._base.lazy import lazy
from equidag._members.prepared import Prepared
from equidag._orientation.closure import closed_with
from equidag._shares.edge_probabilities import edge_probabilities
from equidag._shares.metered import MeteredClass, has_known_arcs
from equidag._shares.parent_sets import parent_sets
from equidag._shares.stars import Star, StarCosts, star_counts, star_shares
from equidag._structure.structure import NO_PAIRS, Structure, among

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from equidag._weights.step_tables import Floats, StepTables
    from equidag._weights.weighing import Weighing

Key = TypeVar("Key")
Nodes = frozenset[Hashable]
#: For a vertex and some sets of its neighbours: the share in which each is *open*, which means
#: that not all of it are parents.
OpenShares = Callable[[int, list[list[int]]], list[Any]]

#: The range of a share that is neither none nor all, which rounding must not leave.
SOMETIMES = sys.float_info.min, math.nextafter(1, 0)
#: The most parent sets that are listed for each star.
_SETS_PER_STAR = 20


class Support(NamedTuple):
    """The members that have some weight."""

    #: The least class that holds them all.
    prepared: Prepared
    #: The vertices at which a score rules out further members of that class. Beliefs never do.
    restricted: frozenset[int] = frozenset()
    #: For such a vertex, the parent sets that are left.
    parent_sets: Callable[[int], Container[Nodes]] = lambda vertex: ()

    def holds(self, member: Structure) -> bool:
        """For a member of the whole class, with its nodes in the same order."""
        graph, parents = self.prepared.graph, member.adjacency.parents
        return bool(among(graph.adjacency.arcs(), member.adjacency.arcs()).all()) and all(
            frozenset(graph.nodes[parent] for parent in parents[vertex]) in self.parent_sets(vertex)
            for vertex in self.restricted
        )


class Part(ABC):
    """All that a question may ask of one class, however its members are weighed."""

    prepared: Prepared
    #: What its weights are of, for a sentence.
    unit: str

    @property
    @abstractmethod
    def total(self) -> int:
        """The weight of all members."""

    @abstractmethod
    def parent_sets(self, vertex: int, limit: int) -> dict[Nodes, Any]:
        """The weight of each."""

    @abstractmethod
    def joint_parent_sets(self, vertices: list[int], limit: int) -> dict[tuple[Nodes, ...], Any]:
        """The weight of each choice of a parent set for every vertex."""

    @abstractmethod
    def star_weights(
        self,
        vertex: int,
        cases: list[Key],
        star: Callable[[Key], Star],
        case: Callable[[Nodes], Key],
    ) -> dict[Key, Any]:
        """The weight of each case that has some. A case has a `star`, a parent set a `case`."""

    @abstractmethod
    def open_shares(self, exact: bool, limit: int) -> OpenShares: ...

    @abstractmethod
    def edge_probabilities(self, exact: bool) -> dict[Pair, Any]: ...

    @abstractmethod
    def steps(self, limit: int) -> tuple[StepTables, Floats]:
        """Its tables, and for each step 0 or, if that is ruled out, -inf."""

    @abstractmethod
    def step_shares(self, tables: StepTables, allowed: Floats) -> Floats:
        """The probability of each of those steps."""

    @abstractmethod
    def reported(self, weights: Mapping[Key, Any]) -> dict[Key, Any]:
        """Weights that cover all members, as users get them."""

    @abstractmethod
    def share(self, weight: Any) -> Any:
        """One of those as a part of the whole."""

    @abstractmethod
    def check_exact(self) -> None:
        """Refuse, unless answers can be fractions."""

    def weighted_orders(self, size: int, rng: np.random.Generator) -> NDArray[np.int32] | None:
        """Draws of whole members, unless each component can be drawn from as a class of its own."""
        return None

    def support(self) -> Support:
        return Support(self.prepared)


class EqualPart(Part):
    """Each member has the weight 1, so all weights are exact numbers of members."""

    unit = "DAGs"

    def __init__(self, prepared: Prepared) -> None:
        self.prepared = prepared

    @property
    def total(self) -> int:
        return self.prepared.size

    def parent_sets(self, vertex: int, limit: int) -> dict[Nodes, Any]:
        return parent_sets(MeteredClass(self.prepared), vertex, limit)

    def joint_parent_sets(self, vertices: list[int], limit: int) -> dict[tuple[Nodes, ...], Any]:
        from equidag._shares.joint_parent_sets import joint_parent_sets  # few calls need it

        return joint_parent_sets(self.prepared, vertices, limit)

    def star_weights(
        self,
        vertex: int,
        cases: list[Key],
        star: Callable[[Key], Star],
        case: Callable[[Nodes], Key],
    ) -> dict[Key, Any]:
        """By one listing of the parent sets, or by a count for each star if that is less work."""
        metered, most_sets = MeteredClass(self.prepared), _SETS_PER_STAR * len(cases)
        if StarCosts(metered, vertex).listing_pays(len(cases), most_sets):
            weights = Counter[Key]()
            for parents, weight in parent_sets(metered, vertex, most_sets).items():
                weights[case(parents)] += weight
            return weights
        others = self.prepared.size_outside(vertex)
        counts = star_counts(metered, vertex, map(star, cases))
        return {one: count * others for one, count in zip(cases, counts, strict=True)}

    def open_shares(self, exact: bool, limit: int) -> OpenShares:
        return _CountedOpening(self.prepared, exact, limit).shares

    def edge_probabilities(self, exact: bool) -> dict[Pair, Any]:
        if not self.prepared.closure.adjacency.edge_count:
            return {}
        return edge_probabilities(MeteredClass(self.prepared), exact)

    def steps(self, limit: int) -> tuple[StepTables, Floats]:
        from equidag._weights.step_tables import StepTables  # few calls need it

        tables = StepTables(self.prepared, limit)
        return tables, tables.of_arcs(NO_PAIRS, 0)

    def step_shares(self, tables: StepTables, allowed: Floats) -> Floats:
        from equidag._weights.path_sums import PathSums
        from equidag._weights.step_probabilities import step_shares

        return step_shares(PathSums(tables.lattice, allowed, False))

    def reported(self, weights: Mapping[Key, Any]) -> dict[Key, Any]:
        return dict(weights)

    def share(self, weight: Any) -> Any:
        return Fraction(weight, self.total)

    def check_exact(self) -> None:
        pass


class WeighedPart(Part):
    """Weights are probabilities. A weighing has paid for all parent sets, so few limits apply."""

    unit = "weight"

    def __init__(self, weighing: Weighing) -> None:
        self.prepared, self.weighing = weighing.tables.prepared, weighing

    @property
    def total(self) -> int:
        return 1

    def parent_sets(self, vertex: int, limit: int) -> dict[Nodes, Any]:
        return self.weighing.parent_sets(vertex)

    def joint_parent_sets(self, vertices: list[int], limit: int) -> dict[tuple[Nodes, ...], Any]:
        return self.weighing.joint_parent_sets(vertices, limit)

    def star_weights(
        self,
        vertex: int,
        cases: list[Key],
        star: Callable[[Key], Star],
        case: Callable[[Nodes], Key],
    ) -> dict[Key, Any]:
        shares = zip(cases, self.weighing.star_shares(vertex, map(star, cases)), strict=True)
        return as_shares({one: share for one, share in shares if share})

    def open_shares(self, exact: bool, limit: int) -> OpenShares:
        return self._open_shares

    def _open_shares(self, vertex: int, sets: list[list[int]]) -> list[float]:
        """Summed by the first of a set that is a child: a subtraction would lose tiny shares."""
        stars = (Star(one[:at], one[at : at + 1]) for one in sets for at in range(len(one) + 1))
        found, shares = iter(self.weighing.star_shares(vertex, stars)), []
        for critical in sets:
            is_open, blocked = sum(islice(found, len(critical))), next(found)
            both = is_open and blocked
            shares.append(sometimes(is_open / (is_open + blocked)) if both else float(not blocked))
        return shares

    def edge_probabilities(self, exact: bool) -> dict[Pair, Any]:
        return self.weighing.edge_probabilities()

    def steps(self, limit: int) -> tuple[StepTables, Floats]:
        return self.weighing.tables, self.weighing.allowed()

    def step_shares(self, tables: StepTables, allowed: Floats) -> Floats:
        return self.weighing.shares

    def reported(self, weights: Mapping[Key, Any]) -> dict[Key, Any]:
        return as_shares(weights)

    def share(self, weight: Any) -> Any:
        return float(weight)

    def weighted_orders(self, size: int, rng: np.random.Generator) -> NDArray[np.int32] | None:
        return self.weighing.draw_orders(size, rng)

    def support(self) -> Support:
        return self._support

    @lazy
    def _support(self) -> Support:
        prepared, impossible = self.prepared, self.weighing.impossible_arcs()
        if len(impossible) and (graph := closed_with(prepared.graph, impossible[:, ::-1].copy())):
            prepared = Prepared(graph, prepared.budget)
        return Support(prepared, self.weighing.restricted(impossible), self.weighing.allowed_sets)

    def check_exact(self) -> None:
        raise InputError("there are no exact answers under weights, which are floating-point")


class _CountedOpening:
    """The `OpenShares` of equal weights. All vertices of one call share its meter."""

    def __init__(self, prepared: Prepared, exact: bool, limit: int) -> None:
        self.prepared, self._metered = prepared, MeteredClass(prepared)
        self._exact, self._limit = exact, limit

    def shares(self, vertex: int, sets: list[list[int]]) -> list[Any]:
        """By floats if they will do, and else by listing parent sets or by recounting stars."""
        if not (self._exact or has_known_arcs(self.prepared, vertex)):
            found = star_shares(self.prepared, vertex, (Star(critical, ()) for critical in sets))
            return [1.0 if share is None else sometimes(1 - share) for share in found]
        costs = StarCosts(self._metered, vertex)
        # One pass gives the shares of all edges, where a count for each would be too much.
        counted = sets if costs.fits(costs.edges) else [one for one in sets if len(one) > 1]
        stars = len(counted if costs.edge_pass_fits(self._exact) else sets)
        if costs.as_sets(len(sets)) > self._limit or costs.listing_pays(stars, self._limit):
            return self._summed(parent_sets(self._metered, vertex, self._limit), sets)
        counts = star_counts(self._metered, vertex, (Star(critical, ()) for critical in counted))
        whole = self.prepared.component_size(self.prepared.place_of[vertex])
        blocked = dict(zip(map(tuple, counted), counts, strict=True))
        return [
            self._share(whole - blocked[key], whole) if key in blocked else self._arc(vertex, *key)
            for key in map(tuple, sets)
        ]

    def _share(self, part: int, whole: int) -> Any:
        if self._exact:
            return Fraction(part, whole)
        return sometimes(part / whole) if 0 < part < whole else float(part > 0)

    def _arc(self, tail: int, head: int) -> Any:
        graph = self.prepared.graph
        if (share := self._edges.get((graph.nodes[tail], graph.nodes[head]))) is None:
            return self._share(head in graph.adjacency.children[tail], 1)
        return share if self._exact else sometimes(share)

    @lazy
    def _edges(self) -> dict[Pair, Any]:
        return edge_probabilities(self._metered, self._exact)

    def _summed(self, weights: dict[frozenset[Hashable], int], sets: list[list[int]]) -> list[Any]:
        """From all parent sets. A parent set is held only against the sets that it may block."""
        labels, by_first = self.prepared.graph.nodes, defaultdict(list)
        for index, critical in enumerate(sets):
            by_first[labels[critical[0]]].append((index, {labels[member] for member in critical}))
        whole, blocked = sum(weights.values()), [0] * len(sets)
        for parents, weight in weights.items():
            for parent in parents:
                for index, wanted in by_first[parent]:
                    if wanted <= parents:
                        blocked[index] += weight
        return [self._share(whole - weight, whole) for weight in blocked]


def as_shares(weights: Mapping[Key, Any]) -> dict[Key, float]:
    total = sum(weights.values())
    if len(weights) == 1:
        return dict.fromkeys(weights, 1.0)
    return {key: sometimes(weight / total) for key, weight in weights.items()}


def sometimes(share: float) -> float:
    return min(max(share, SOMETIMES[0]), SOMETIMES[1])
