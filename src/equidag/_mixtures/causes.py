"""In what share of the DAGs one node has a directed path to another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

from equidag._base.progress import tracked
from equidag._base.report import Report, percent
from equidag._mixtures.mixture import Mixture, Part, sometimes
from equidag._shares.descendants import ALWAYS, Reach
from equidag._shares.stars import Star, has_known_arcs, star_counts, star_shares


class NodeShares(dict[Hashable, Any]):
    """A dict that a notebook shows as a table. It is stored and copied as a plain one."""

    #: (the node, whether these are its descendants, whether members are counted)
    question: tuple[Hashable, bool, bool]

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def _repr_html_(self) -> str:
        node, of_descendants, is_counted = self.question
        whole = "members" if is_counted else "weight"
        claim = f"{node} causes each node" if of_descendants else f"each node causes {node}"
        denial = f"{node} cause another node" if of_descendants else f"another node cause {node}"
        title = (
            f"The share of the {whole} in which {claim}" if self else f"In no member does {denial}."
        )
        rows = ((str(other), percent(share)) for other, share in likeliest_first(self))
        return Report(title, ("node", "share"), "<>", rows, len(self)).html()


def likeliest_first(shares: dict[Hashable, Any]) -> list[tuple[Hashable, Any]]:
    """Shares that differ by rounding alone stay in the order of the nodes."""
    return sorted(shares.items(), key=lambda item: (item[1] < 1, -round(item[1], 12)))


def causal_shares(
    mixture: Mixture, vertex: int, of_descendants: bool, exact: bool, limit: int
) -> NodeShares:
    """The shares above 0 of the vertex's descendants, or else of its ancestors, in order."""
    mixture.check_exact(exact)
    ask, graph = _descendants if of_descendants else _ancestors, mixture.graph
    answers = (ask(part, vertex, exact, limit) for part in tracked(mixture.parts, "classes"))
    shares = mixture.mean(answers, exact)
    if mixture.is_pool:
        shares = {node: shares[node] for node in sorted(shares, key=graph.position)}
    result = NodeShares(shares)
    result.question = graph.nodes[vertex], of_descendants, mixture.is_counted
    return result


def _descendants(part: Part, vertex: int, exact: bool, limit: int) -> dict[Hashable, Any]:
    reach, labels = Reach(part.prepared, vertex), part.prepared.graph.nodes
    shares = [_all(exact), *_shares(part, vertex, reach.sets[1:], exact, limit), 0]
    indices = zip(labels, reach.index_of, strict=True)
    found = {node: shares[index] for node, index in indices if shares[index]}
    del found[labels[vertex]]
    return found


def _ancestors(part: Part, vertex: int, exact: bool, limit: int) -> dict[Hashable, Any]:
    links = part.prepared.relaxed
    neighbours, possible, seen, certain = links.neighbours(), [vertex], {vertex}, set()
    for other in possible:
        # An arc into a component is one into each of its nodes, so its tail is sure to be a cause.
        parents = links.parents[other]
        certain.update(parents)
        fresh = [one for one in (*parents, *neighbours[other]) if one not in seen]
        seen.update(fresh)
        possible += fresh
    found = dict.fromkeys(certain, _all(exact))
    for other in tracked([one for one in possible[1:] if one not in certain], "nodes"):
        reach = Reach(part.prepared, other)
        if (index := reach.indices[vertex]) == ALWAYS:
            found[other] = _all(exact)
        elif share := _shares(part, other, [reach.sets[index]], exact, limit)[0]:
            found[other] = share
    return {part.prepared.graph.nodes[other]: found[other] for other in sorted(found)}


def _all(exact: bool) -> Any:
    return Fraction(1) if exact else 1.0


def _shares(part: Part, vertex: int, sets: list[list[int]], exact: bool, limit: int) -> list[Any]:
    """For each critical set, the share of the weight in which not all of it are parents."""
    if not sets:
        return []
    prepared, stars = part.prepared, (Star(critical, ()) for critical in sets)
    if part.weighing or has_known_arcs(prepared, vertex):
        return _by_parent_sets(part, vertex, sets, exact, limit)
    if exact:
        whole = prepared.component_size(prepared.place_of[vertex])
        return [Fraction(whole - count, whole) for count in star_counts(prepared, vertex, stars)]
    found = star_shares(prepared, vertex, stars)
    return [1.0 if share is None else sometimes(1 - share) for share in found]


def _by_parent_sets(
    part: Part, vertex: int, sets: Sequence[list[int]], exact: bool, limit: int
) -> list[Any]:
    labels, by_first = part.prepared.graph.nodes, defaultdict(list)
    for index, critical in enumerate(sets):
        by_first[labels[critical[0]]].append((index, {labels[member] for member in critical}))
    weights = part.parent_sets(vertex, limit)
    if part.weighing:  # so that a tiny share is not lost in the subtraction below
        ratios = map(float.as_integer_ratio, weights.values())
        weights = dict(
            zip(weights, ((top << 1074) // bottom for top, bottom in ratios), strict=True)
        )
    whole, blocked = sum(weights.values()), [0] * len(sets)
    for parents, weight in weights.items():
        for parent in parents:
            for index, wanted in by_first[parent]:
                if wanted <= parents:
                    blocked[index] += weight
    if exact:
        return [Fraction(whole - weight, whole) for weight in blocked]
    return [
        sometimes((whole - weight) / whole) if 0 < weight < whole else float(not weight)
        for weight in blocked
    ]
