"""The one structure that counting, sampling, numbering and probabilities share."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from equidag._errors import LimitError
from equidag._graph import Graph, ranks
from equidag._kernels import adjacency, peeling, search
from equidag._kernels.flowers import Flowers
from equidag._kernels.picks import Picks
from equidag._kernels.ratios import Ratios
from equidag._orientation import NO_PAIRS, meek_closure, shared_arcs

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from equidag._constraints import Constraints
    from equidag._kernels.sampler import Sampler

MAX_ENTRIES = 250_000_000


class Prepared:
    """A graph's clique tree and flowers. All else is worked out when first asked for.

    `graph` is maximally oriented. Its arcs inside a component of undirected edges are the
    `inner_arcs`; `relaxed` has those undirected, and is what the tree describes. Threads that
    race for a lazy part compute the same thing twice, which does no harm.
    """

    constraints: Constraints | None = None
    inner_arcs: NDArray[np.int32] = NO_PAIRS
    _ratios: Ratios | None = None

    def __init__(self, graph: Graph, budget: int) -> None:
        self.relaxed = graph._adjacency
        tree = search.chain_tree(self.relaxed)
        if tree is None:
            graph = meek_closure(graph)
            self._relax(graph)
            tree = search.chain_tree(self.relaxed)
            assert tree is not None
        self.graph, self.tree, self.budget = graph, tree, budget
        try:
            self.flowers = Flowers(tree, MAX_ENTRIES)
        except OverflowError:
            raise LimitError(
                f"the separators of this graph are nested so deeply that its tables would have "
                f"more than {MAX_ENTRIES:,} entries"
            ) from None
        if len(self.inner_arcs):
            from equidag._constraints import Constraints

            labels = [graph._labels[vertex] for vertex in self.vertex_at.tolist()]
            arcs = self.place_of[self.inner_arcs].tolist()
            self.constraints = Constraints(self.picks, arcs, labels, budget)

    def _relax(self, graph: Graph) -> None:
        arcs, edges = graph._index_edges()
        size = len(graph._labels)
        component = peeling.strong_components(adjacency.from_edges(size, NO_PAIRS, edges))
        inner = component[arcs[:, 0]] == component[arcs[:, 1]]
        self.inner_arcs = arcs[inner]
        self.relaxed = adjacency.from_edges(
            size, arcs[~inner], np.concatenate([edges, arcs[inner]])
        )

    @property
    def ratios(self) -> Ratios:
        if self._ratios is None:
            self._ratios = Ratios(self.flowers, self.constraints)
        return self._ratios

    def count(self) -> int:
        return self.ratios.size(0, self.tree.clique_count)

    size = cached_property(count)

    @cached_property
    def picks(self) -> Picks:
        return Picks(self.flowers)

    @cached_property
    def sampler(self) -> Sampler:
        from equidag._kernels.sampler import Sampler

        return Sampler(self.picks, self.ratios)

    @cached_property
    def vertex_at(self) -> NDArray[np.int32]:
        return self.tree.vertex_order()

    @cached_property
    def place_of(self) -> NDArray[np.int32]:
        return ranks(self.vertex_at)

    @cached_property
    def parent_of(self) -> list[int]:
        """The node above each node of the tree; -1 for a root."""
        return self.tree.parents().tolist()  # type: ignore[no-any-return]

    @cached_property
    def clique_bounds(self) -> NDArray[np.int32]:
        """Where the cliques of each component begin, and where the last end."""
        return np.append(np.sort(self.tree.root_cliques()), np.int32(self.tree.clique_count))

    @cached_property
    def component_at(self) -> NDArray[np.intp]:
        """The component of each place. Places are in the order of their components."""
        return np.searchsorted(self.clique_bounds, self.tree.homes(), side="right") - 1

    @cached_property
    def component_sizes(self) -> list[int]:
        return [self.ratios.size(*bounds) for bounds in pairwise(self.clique_bounds.tolist())]

    def order_shares(self, flower: int) -> Iterator[tuple[int, Any]]:
        """Each node of a flower, with the exact share of the flower that one order of it has."""
        path: list[tuple[int, Any]] = []
        for node in self.flowers.nodes[flower]:
            while path and path[-1][0] != self.parent_of[node]:
                path.pop()
            share = (
                path[-1][1] * self.ratios.factor(node) if path else 1 / self.ratios.ratio(flower)
            )
            path.append((node, share))
            yield node, share

    def has_member(self, order: NDArray[np.int32]) -> bool:
        """Whether directing the skeleton along this order gives a member."""
        arcs = self.graph._adjacency.arcs()
        places = ranks(order)[arcs]
        if not (places[:, 0] < places[:, 1]).all():
            return False
        # A new v-structure would have an undirected edge in it, and so stay directed here.
        return np.array_equal(shared_arcs(self.graph, order, arcs)._adjacency.arcs(), arcs)
