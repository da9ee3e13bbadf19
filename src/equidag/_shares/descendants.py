"""Which nodes one source reaches, for each of its parent sets."""

from __future__ import annotations

from collections.abc import Hashable

from equidag._base.lazy import lazy
from equidag._members.prepared import Prepared
from equidag._shares.descendant_search import critical_sets

#: The indices of `Reach` that name no critical set.
NEVER, ALWAYS = -1, 0


class Reach:
    """A vertex is a descendant of the source unless all of its critical set are parents.

    That holds under known arcs too, since every member is one of the relaxed graph's.
    """

    def __init__(self, prepared: Prepared, source: int) -> None:
        found = critical_sets(prepared.relaxed, source, prepared.tree.largest_clique)
        #: For each vertex, which of `sets` is its critical set.
        self.indices, self.sets = found
        self._labels = prepared.graph.nodes

    @lazy
    def index_of(self) -> list[int]:
        return self.indices.tolist()  # type: ignore[no-any-return]

    def includes(self, vertex: int, parents: frozenset[Hashable]) -> bool:
        """Whether the vertex is a descendant where the source's parents have these labels."""
        index = self.indices[vertex]
        return bool(index == ALWAYS or (index != NEVER and self._is_open(index, parents)))

    def open_sets(self, parents: frozenset[Hashable]) -> list[bool]:
        """`includes` for the vertices of each critical set."""
        # The first index is `ALWAYS`, which names no set.
        return [True, *(self._is_open(index, parents) for index in range(1, len(self.sets)))]

    def _is_open(self, index: int, parents: frozenset[Hashable]) -> bool:
        return any(self._labels[member] not in parents for member in self.sets[index])
