"""A repair in words."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from equidag._base.errors import Pair
from equidag._base.wording import counted, listing
from equidag._structure.structure import Structure, among

if TYPE_CHECKING:
    from numpy.typing import NDArray

Triple = tuple[Hashable, Hashable, Hashable]
_MOST_LISTED = 8
_CHECK = "check_fit (the command check)"


class RepairSummary(NamedTuple):
    """What a repair changed, in labels, and the sentences that tell it."""

    before: Structure
    after: Structure
    #: V-structures, as (a, collider, b).
    added: Sequence[Triple]
    removed: Sequence[Triple]
    reversed: Sequence[Pair]
    lower_bound: int
    #: Whether knowledge was given.
    informed: bool

    def headline(self) -> str:
        """How many v-structures were changed, and whether that is proved to be the fewest."""
        cost = len(self.added) + len(self.removed)
        if not (cost or self.reversed or len(self.before.opposite_arcs())):
            narrowed = ", narrowed by the knowledge" * self.informed
            return f"No repair was needed. The result is the graph's CPDAG{narrowed}."
        start = f"The graph was repaired on its skeleton{', under the knowledge,' * self.informed}"
        if not cost:
            return f"{start} without changing a v-structure."
        start += f" by changing {counted(cost, 'v-structure')}"
        if cost == self.lower_bound:
            return f"{start}, which is proved to be the fewest possible."
        bound = f"; no repair changes fewer than {self.lower_bound:,}" * bool(self.lower_bound)
        return f"{start}. That is the fewest found, but not proved least{bound}."

    def details(self) -> list[str]:
        """A line for each kind of change that was made, and one for the edges marked anew."""
        rows = {
            "V-structures added": [f"{a} -> {m} <- {b}" for a, m, b in self.added],
            "V-structures removed": [f"{a} -> {m} <- {b}" for a, m, b in self.removed],
            "Arcs reversed, as they were": [f"{a} -> {b}" for a, b in self.reversed],
            "Conflicts (<->) settled as": [
                f"{a} {mark} {b}"
                for (a, b), mark in _marks(self.after, self.before.opposite_arcs())
            ],
        }
        lines = [f"{title}: {_listed(items)}." for title, items in rows.items() if items]
        if changed := len(differing(self.before, [self.after])):
            verb = "has" if changed == 1 else "have"
            lines.append(f"In all, {counted(changed, 'edge')} {verb} other marks than before.")
        return lines

    def changes(self) -> list[tuple[Hashable, Hashable, str, str]]:
        """For each edge whose marks have changed: its ends, and the marks before and after."""
        edges = differing(self.before, [self.after])
        both = zip(_marks(self.before, edges), _marks(self.after, edges), strict=True)
        return [(*edge, old, new) for (edge, old), (_, new) in both]

    def ties(self, others: Sequence[Structure]) -> list[str]:
        """The lines on other classes that are as near: where they differ, and how to choose."""
        if not others:
            changed = self.added or self.removed
            alone = "No other class was found that is as near."
            return [alone, f"Nearest need not be true: {_CHECK} tests it on the data."] * bool(
                changed
            )
        labels = self.after.labels
        edges = [f"{labels[a]} - {labels[b]}" for a, b in differing(self.after, others).tolist()]
        found = (
            "1 other class was found that is as near. The two"
            if len(others) == 1
            else f"{len(others)} other classes were found that are as near. The classes"
        )
        return [
            f"{found} disagree on {counted(len(edges), 'edge')}: {listing(edges, '; ')}.",
            f"To choose, test each on the data with {_CHECK}.",
        ]


def differing(graph: Structure, others: Iterable[Structure]) -> NDArray[np.int32]:
    """The edges that one of the others, on the same skeleton, marks in another way."""
    arcs = graph.adjacency.arcs()
    found = [arcs[:0]]
    for other in others:
        theirs = other.adjacency.arcs()
        found += [arcs[~among(arcs, theirs)], theirs[~among(theirs, arcs)]]
    return np.unique(np.sort(np.concatenate(found), axis=1), axis=0)


def _marks(graph: Structure, edges: NDArray[np.int32]) -> Iterator[tuple[Pair, str]]:
    """Each edge in labels, with its marks in the graph: "--", "->", "<-" or "<->"."""
    arcs = graph.adjacency.arcs()
    heads = among(edges, arcs) + 2 * among(edges[:, ::-1], arcs)
    for (a, b), code in zip(edges.tolist(), heads.tolist(), strict=True):
        yield (graph.labels[a], graph.labels[b]), ("--", "->", "<-", "<->")[code]


def _listed(items: Sequence[str]) -> str:
    return listing(items, "; ", _MOST_LISTED)
