"""In what share of the members each node is a descendant of one source."""

from __future__ import annotations

import math
import sys
from collections import defaultdict
from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import Any

from equidag._base.report import Report, percent
from equidag._members.prepared import Prepared
from equidag._shares.descendant_search import critical_sets
from equidag._shares.parent_sets import parent_sets
from equidag._shares.stars import Star, has_known_arcs, star_counts, star_shares

#: The indices of `Reach` that name no critical set.
NEVER, ALWAYS = -1, 0
_LEAST, _MOST = sys.float_info.min, math.nextafter(1, 0)


class Reach:
    """A vertex is a descendant of the source unless all of its critical set are parents.

    That holds under known arcs too, since every member is one of the relaxed graph's.
    """

    def __init__(self, prepared: Prepared, source: int) -> None:
        indices, self.sets = critical_sets(prepared.relaxed, source, prepared.tree.largest_clique)
        #: For each vertex, which of `sets` is its critical set.
        self.index_of: list[int] = indices.tolist()
        self._labels = prepared.graph.nodes

    def includes(self, vertex: int, parents: frozenset[Hashable]) -> bool:
        """Whether the vertex is a descendant where the source's parents have these labels."""
        index = self.index_of[vertex]
        if index in (NEVER, ALWAYS):
            return index == ALWAYS
        return any(self._labels[member] not in parents for member in self.sets[index])


class DescendantShares(dict[Hashable, Any]):
    """A dict that a notebook shows as a table. It is stored and copied as a plain one."""

    source: Hashable = None

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def _repr_html_(self) -> str:
        title = f"The share of the members in which {self.source} causes each node"
        if not self:
            title = f"In no member does {self.source} cause another node."
        rows = ((str(node), percent(share)) for node, share in likeliest_first(self))
        return Report(title, ("node", "share"), "<>", rows, len(self)).html()


def likeliest_first(shares: dict[Hashable, Any]) -> list[tuple[Hashable, Any]]:
    """Shares that differ by rounding alone stay in the order of the nodes."""
    return sorted(shares.items(), key=lambda item: (item[1] < 1, -round(item[1], 12)))


def descendant_probabilities(
    prepared: Prepared, vertex: int, exact: bool, limit: int
) -> dict[Hashable, Any]:
    reach = Reach(prepared, vertex)
    shares = [Fraction(1) if exact else 1.0, *_shares(prepared, vertex, reach, exact, limit), 0]
    result = DescendantShares(
        (node, shares[index])
        for node, index in zip(prepared.graph.nodes, reach.index_of, strict=True)
        if shares[index]
    )
    result.source = prepared.graph.nodes[vertex]
    del result[result.source]
    return result


def _shares(prepared: Prepared, vertex: int, reach: Reach, exact: bool, limit: int) -> list[Any]:
    """For each critical set, the share of the members in which not all of it are parents."""
    sets = reach.sets[1:]
    if not sets:
        return []
    stars = (Star(critical, ()) for critical in sets)
    if has_known_arcs(prepared, vertex):
        whole, blocked = prepared.size, _by_parent_sets(prepared, vertex, sets, limit)
    elif exact:
        whole = prepared.component_size(prepared.place_of[vertex])
        blocked = star_counts(prepared, vertex, stars)
    else:
        found = star_shares(prepared, vertex, stars)
        return [1.0 if share is None else _inside(1 - share) for share in found]
    if exact:
        return [Fraction(whole - count, whole) for count in blocked]
    return [
        _inside((whole - count) / whole) if 0 < count < whole else float(not count)
        for count in blocked
    ]


def _inside(share: float) -> float:
    """Rounding must not turn "sometimes" into "never" or "always"."""
    return min(max(share, _LEAST), _MOST)


def _by_parent_sets(
    prepared: Prepared, vertex: int, sets: Iterable[list[int]], limit: int
) -> list[int]:
    """For each set, the members in which all of it are parents."""
    labels, by_first, counts = prepared.graph.nodes, defaultdict(list), []
    for index, critical in enumerate(sets):
        by_first[labels[critical[0]]].append((index, {labels[member] for member in critical}))
        counts.append(0)
    for parents, members in parent_sets(prepared, vertex, limit).items():
        for parent in parents:
            for index, wanted in by_first[parent]:
                if wanted <= parents:
                    counts[index] += members
    return counts
