"""The one structure that counting, sampling, numbering and probabilities share."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from equidag._base.lazy import lazy
from equidag._cliques import search
from equidag._cliques.count import flowers_of
from equidag._cliques.ratios import Ratios
from equidag._members.picks import Picks
from equidag._members.sampler import Sampler
from equidag._orientation.closure import closed
from equidag._structure import edits
from equidag._structure.structure import NO_PAIRS, Structure, ranks

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from equidag._members.known_arcs import Constraints

_Part = TypeVar("_Part")


class Prepared:
    """A graph's clique tree and flowers. All else is worked out when first asked for.

    `graph` is maximally oriented. Its arcs inside a component of undirected edges are the
    `inner_arcs`; `relaxed` has those undirected, and is what the tree describes. Threads that
    race for a lazy part compute the same thing twice, which does no harm.
    """

    constraints: Constraints | None = None
    inner_arcs: NDArray[np.int32] = NO_PAIRS
    _ratios: Ratios | None = None

    def __init__(self, graph: Structure, budget: int) -> None:
        """Build the tree and the flowers; `NoExtensionError` if the graph stands for no DAG.

        `budget` is the steps that counting may take at a clique with known arcs.
        """
        # A CPDAG, like any graph whose components can be directed independently, passes the
        # search as it is. Only the others pay for an extension and Meek's rules.
        self.relaxed = graph.adjacency
        tree = search.chain_tree(self.relaxed)
        if tree is None:
            graph = closed(graph)
            self.relaxed, self.inner_arcs = edits.relaxed(graph.adjacency)
            tree = search.chain_tree(self.relaxed)
            assert tree is not None
        self.graph, self.tree, self.budget = graph, tree, budget
        self.flowers = flowers_of(tree)
        if len(self.inner_arcs):
            from equidag._members.known_arcs import Constraints  # kept out of start-up

            labels = [graph.labels[vertex] for vertex in self.vertex_at.tolist()]
            arcs = self.place_of[self.inner_arcs].tolist()
            self.constraints = Constraints(self.picks, arcs, labels, budget)

    @property
    def closure(self) -> Structure:
        """`graph`, marked as the answer to a question."""
        graph = self.graph
        if graph.derived or graph.adjacency.edge_count:
            return graph
        return Structure(graph.labels, graph.adjacency, derived=True)

    @property
    def counts_at_once(self) -> bool:
        """False while known arcs could make the count slow."""
        return self.constraints is None or self._ratios is not None

    @property
    def ratios(self) -> Ratios:
        if self._ratios is None:
            self.count_with(self.constraints and self.constraints.for_counting())
        return self._ratios  # type: ignore[return-value]

    def count_with(self, known: Constraints | None) -> None:
        """Count on the meter of a copy of the constraints, and keep what it has learned."""
        ratios = Ratios(self.flowers, known)
        if known:
            self.constraints = known.once_counted()
        self._ratios = ratios

    def count(self) -> int:
        return self.ratios.size(0, self.tree.clique_count)

    size = lazy(count)

    @property
    def count_steps(self) -> dict[int, int]:
        """What the count took at each node of the tree that known arcs touch."""
        # Asking for the ratios makes sure that the count has been made.
        return self.constraints.counted if self.ratios and self.constraints else {}

    @lazy
    def picks(self) -> Picks:
        return Picks(self.flowers)

    @lazy
    def sampler(self) -> Sampler:
        return Sampler(self.picks, self.ratios)

    @lazy
    def vertex_at(self) -> NDArray[np.int32]:
        return self.tree.vertex_order()

    @lazy
    def place_of(self) -> NDArray[np.int32]:
        return ranks(self.vertex_at)

    @lazy
    def parent_of(self) -> list[int]:
        """The node above each node of the tree; -1 for a root."""
        return self.tree.parents().tolist()  # type: ignore[no-any-return]

    @lazy
    def clique_bounds(self) -> NDArray[np.int32]:
        """Where the cliques of each component begin, and where the last end."""
        return np.append(np.sort(self.tree.root_cliques()), np.int32(self.tree.clique_count))

    @lazy
    def component_at(self) -> NDArray[np.intp]:
        """The component of each place. Places are in the order of their components."""
        return np.searchsorted(self.clique_bounds, self.tree.homes(), side="right") - 1

    @lazy
    def component_of(self) -> NDArray[np.intp]:
        """The component of each vertex."""
        return self.component_at[self.place_of]

    @lazy
    def beside_known_arcs(self) -> NDArray[np.bool_]:
        """For each vertex, whether its component has a known arc inside."""
        return np.isin(self.component_of, self.component_of[self.inner_arcs[:, 0]])

    @lazy
    def component_sizes(self) -> list[int]:
        return [self.ratios.size(*bounds) for bounds in pairwise(self.clique_bounds.tolist())]

    def component_size(self, place: int) -> int:
        return self.component_sizes[int(self.component_at[place])]

    def size_outside(self, vertex: int) -> int:
        """The ways to direct all components but the vertex's."""
        return self.size // self.component_size(self.place_of[vertex])

    def components(self) -> tuple[tuple[Hashable, ...], ...]:
        """The labels of each component with an edge."""
        groups: dict[int, list[Hashable]] = {}
        for node, index in zip(self.graph.labels, self.component_of.tolist(), strict=True):
            groups.setdefault(index, []).append(node)
        return tuple(tuple(group) for group in groups.values() if len(group) > 1)

    def label_at(self, place: int) -> Hashable:
        return self.graph.labels[int(self.vertex_at[place])]

    def order_shares(self, flower: int) -> Iterator[tuple[int, Any]]:
        """Each node of a flower, with the exact share of the flower that one order of it has."""
        path: list[tuple[int, Any]] = []
        for node in self.flowers.nodes[flower]:
            # The nodes come in preorder, so only the shares on the path from the top are kept.
            while path and path[-1][0] != self.parent_of[node]:
                path.pop()
            share = (
                path[-1][1] * self.ratios.factor(node) if path else 1 / self.ratios.ratio(flower)
            )
            path.append((node, share))
            yield node, share

    def kept(self, make: Callable[[Prepared], _Part]) -> _Part:
        """`make(self)`, made once: for the tables of higher layers. They must not refer back to
        this object, or a dropped class would hold its memory until the collector next runs.
        """
        if make not in self._kept:
            self._kept[make] = make(self)
        part: _Part = self._kept[make]
        return part

    @lazy
    def _kept(self) -> dict[Any, Any]:
        return {}
