"""Which nodes one source reaches, for each of its parent sets."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from equidag._base.lazy import lazy
from equidag._members.prepared import Prepared
from equidag._shares.descendant_search import critical_sets

#: The indices of `Reach` that name no critical set.
NEVER, ALWAYS = -1, 0


class Reach:
    """A vertex is a descendant of the source unless all of its critical set are parents.

    That holds under known arcs too, since every member is one of the relaxed graph's.
    """

    def __init__(self, prepared: Prepared, source: int, barred: Sequence[int] = ()) -> None:
        """Only the paths count that avoid the `barred` vertices."""
        found = critical_sets(prepared.relaxed, source, prepared.tree.largest_clique, barred)
        #: For each vertex, which of `sets` is its critical set.
        self.indices, self.sets = found
        self._labels = prepared.graph.nodes

    @lazy
    def index_of(self) -> list[int]:
        return self.indices.tolist()  # type: ignore[no-any-return]

    def includes(self, vertex: int, parents: frozenset[Hashable]) -> bool:
        """Whether the vertex is a descendant where the source's parents have these labels."""
        if (index := self.indices[vertex]) <= ALWAYS:
            return bool(index == ALWAYS)
        return any(self._labels[member] not in parents for member in self.sets[index])
