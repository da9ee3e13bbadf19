"""In what share of the DAGs one node has a directed path to another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, Any

from equidag._base.errors import Pair
from equidag._base.lazy import lazy
from equidag._base.progress import tracked
from equidag._mixtures.answers import NodeShares, share_of
from equidag._mixtures.mixture import Mixture, Part, sometimes
from equidag._shares.descendants import ALWAYS, Reach
from equidag._shares.edge_probabilities import edge_probabilities
from equidag._shares.metered import MeteredClass, has_known_arcs
from equidag._shares.parent_sets import parent_sets
from equidag._shares.stars import Star, StarCosts, star_counts, star_shares

if TYPE_CHECKING:
    from equidag._weights.weighing import Weighing


def causal_shares(
    mixture: Mixture, vertex: int, of_descendants: bool, exact: bool, limit: int
) -> NodeShares:
    """The shares above 0 of the vertex's descendants, or else of its ancestors, in order."""
    mixture.check_exact(exact)
    ask, graph = _descendants if of_descendants else _ancestors, mixture.graph
    answers = (
        ask(_Opening(part, exact, limit), vertex) for part in tracked(mixture.parts, "classes")
    )
    shares = mixture.mean(answers, exact)
    if mixture.is_pool:
        shares = {node: shares[node] for node in sorted(shares, key=graph.position)}
    node = graph.nodes[vertex]
    claim = f"{node} causes each node" if of_descendants else f"each node causes {node}"
    denial = f"{node} cause another node" if of_descendants else f"another node cause {node}"
    title = f"{share_of(mixture.is_counted)} in which {claim}"
    return NodeShares.titled(title if shares else f"In no DAG does {denial}.", shares)


def _descendants(opening: _Opening, vertex: int) -> dict[Hashable, Any]:
    reach, labels = Reach(opening.prepared, vertex), opening.prepared.graph.nodes
    shares = [opening.always, *opening.shares(vertex, reach.sets[1:]), 0]
    indices = zip(labels, reach.index_of, strict=True)
    found = {node: shares[index] for node, index in indices if shares[index]}
    del found[labels[vertex]]
    return found


def _ancestors(opening: _Opening, vertex: int) -> dict[Hashable, Any]:
    links = opening.prepared.relaxed
    neighbours, possible, seen, certain = links.neighbours(), [vertex], {vertex}, set()
    for other in possible:
        # An arc into a component is one into each of its nodes, so its tail is sure to be a cause.
        parents = links.parents[other]
        certain.update(parents)
        fresh = [one for one in (*parents, *neighbours[other]) if one not in seen]
        seen.update(fresh)
        possible += fresh
    found = dict.fromkeys(certain, opening.always)
    for other in tracked([one for one in possible[1:] if one not in certain], "nodes"):
        reach = Reach(opening.prepared, other)
        if (index := reach.indices[vertex]) == ALWAYS:
            found[other] = opening.always
        elif share := opening.shares(other, [reach.sets[index]])[0]:
            found[other] = share
    return {opening.prepared.graph.nodes[other]: found[other] for other in sorted(found)}


class _Opening:
    """In what share of one class's weight a critical set is *open*: not all of it are parents."""

    def __init__(self, part: Part, exact: bool, limit: int) -> None:
        self.prepared, self._weighing, self._metered = *part, MeteredClass(part.prepared)
        self._exact, self._limit = exact, limit
        self.always = Fraction(1) if exact else 1.0

    def shares(self, vertex: int, sets: list[list[int]]) -> list[Any]:
        if not sets:
            return []
        if self._weighing:
            return _weighed(self._weighing, vertex, sets)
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
            return self.always * (head in graph.adjacency.children[tail])
        return share if self._exact else sometimes(share)

    @lazy
    def _edges(self) -> dict[Pair, Any]:
        return edge_probabilities(self._metered, self._exact)

    def _summed(self, weights: dict[frozenset[Hashable], int], sets: list[list[int]]) -> list[Any]:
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


def _weighed(weighing: Weighing, vertex: int, sets: list[list[int]]) -> list[float]:
    """Summed by the first of a set that is a child, since a subtraction would lose tiny shares."""
    stars = (Star(one[:at], one[at : at + 1]) for one in sets for at in range(len(one) + 1))
    found, shares = iter(weighing.star_shares(vertex, stars)), []
    for critical in sets:
        is_open, blocked = sum(islice(found, len(critical))), next(found)
        both = is_open and blocked
        shares.append(sometimes(is_open / (is_open + blocked)) if both else float(not blocked))
    return shares
