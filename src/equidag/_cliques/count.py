"""From a graph to its flowers, or straight to its count."""

from __future__ import annotations

from typing import TYPE_CHECKING

from equidag._base.errors import LimitError
from equidag._cliques.counting import count_chain_graph
from equidag._cliques.flowers import Flowers, TooManyEntries

if TYPE_CHECKING:
    from equidag._cliques.tree import CliqueTree
    from equidag._structure.adjacency import Adjacency

#: The most nodes in all flowers together. `flowers.pyx` calls each an entry.
MAX_ENTRIES = 250_000_000


def count_directly(graph: Adjacency, derived: bool) -> int | None:
    """The count, with no table kept. None if the graph needs Meek's rules or a message."""
    try:
        return count_chain_graph(graph, derived, MAX_ENTRIES)
    except TooManyEntries:
        raise _too_many_entries() from None


def flowers_of(tree: CliqueTree) -> Flowers:
    """The subproblems of Clique-Picking; `LimitError` if their tables would be too large."""
    try:
        return Flowers(tree, MAX_ENTRIES)
    except TooManyEntries:
        raise _too_many_entries() from None


def _too_many_entries() -> LimitError:
    return LimitError(
        f"the separators of this graph are nested so deeply that its tables would have "
        f"more than {MAX_ENTRIES:,} entries"
    )
