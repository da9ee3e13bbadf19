"""The class of DAGs that a graph stands for."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from equidag import _sampling
from equidag._arguments import check_memory, in_words, whole_number
from equidag._errors import InputError, Pair, SingleDagWarning, warn_caller
from equidag._graph import Graph
from equidag._inputs import as_graph
from equidag._kernels.compelled import has_covered_arc
from equidag._members import DAG_OVERHEAD, Members
from equidag._orientation import find_order
from equidag._posets import DEFAULT_BUDGET
from equidag._prepared import Prepared

if TYPE_CHECKING:
    from fractions import Fraction

    from numpy.typing import NDArray

    from equidag._numbering import Numbering
    from equidag._outcomes import Outcomes

    Seed = int | np.random.Generator | np.random.SeedSequence | None

MAX_PARENT_SETS = 250_000


class EquivalenceClass:
    """The DAGs that a graph stands for: prepared once, asked often.

    It is immutable, safe to share between threads, and pickles as its graph. The members are
    numbered 0..size-1; there is no `len`, because that must fit a machine word. `budget` bounds
    the work on known arcs inside cliques, the only step that can be exponential.

    >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
    >>> mec.size, mec.index(mec[2]), mec.given(required=[("b", "c")]).size
    (3, 2, 2)
    """

    def __init__(self, x: Any, *, budget: int = DEFAULT_BUDGET) -> None:
        self._prepared = _prepare(x, budget)

    @property
    def size(self) -> int:
        """The exact number of members."""
        return self._prepared.size

    @property
    def log_size(self) -> float:
        """The natural logarithm of `size`."""
        return math.log(self.size)

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The labels. Orders are given as positions in this tuple."""
        return self._prepared.graph.nodes

    @property
    def graph(self) -> Graph:
        """The maximally oriented graph: its arcs are those that all members share."""
        graph = self._prepared.graph
        if graph._derived or graph._adjacency.edge_count:
            return graph
        return Graph._wrap(graph._labels, graph._adjacency, derived=True)

    @property
    def components(self) -> tuple[tuple[Hashable, ...], ...]:
        """The sets of nodes that undirected edges connect. Each is directed independently."""
        prepared, nodes = self._prepared, self.nodes
        groups: dict[int, list[Hashable]] = {}
        for node, index in zip(
            nodes, prepared.component_at[prepared.place_of].tolist(), strict=True
        ):
            groups.setdefault(index, []).append(node)
        return tuple(tuple(group) for group in groups.values() if len(group) > 1)

    @property
    def largest_clique(self) -> int:
        """The number of nodes in the largest clique within one component."""
        return self._prepared.tree.largest_clique

    @overload
    def sample(
        self, size: None = None, seed: Seed = None, replace: bool = True, workers: int = 1
    ) -> Graph: ...
    @overload
    def sample(
        self, size: int, seed: Seed = None, replace: bool = True, workers: int = 1
    ) -> list[Graph]: ...
    def sample(
        self, size: int | None = None, seed: Seed = None, replace: bool = True, workers: int = 1
    ) -> Graph | list[Graph]:
        """One exactly uniform member, or a list of `size`; distinct ones if not `replace`."""
        if size is None:
            return self.sample(1, seed, replace, workers)[0]
        size = whole_number(size, "size")
        draw = _sampling.draw_orders if replace else _sampling.draw_distinct_orders
        if replace or size <= self.size:
            advice = "draw them in batches from one Generator"
            check_memory(size, 4 * len(self.nodes) + DAG_OVERHEAD, "members", advice)
        rng, workers = _sampling.generator(seed), whole_number(workers, "workers", 1)
        return [self._dag(order) for order in draw(self._prepared, size, rng, workers)]

    def sample_orders(self, size: int, seed: Seed = None, workers: int = 1) -> NDArray[np.int32]:
        """Uniform members as topological orders: `size` rows of positions in `nodes`.

        A seed gives the same rows for any number of `workers` (threads).
        """
        size, workers = whole_number(size, "size"), whole_number(workers, "workers", 1)
        return _sampling.draw_orders(self._prepared, size, _sampling.generator(seed), workers)

    def __iter__(self) -> Iterator[Graph]:
        return iter(self[:])

    def __length_hint__(self) -> Any:
        return self[:].__length_hint__()

    @overload
    def __getitem__(self, key: int) -> Graph: ...
    @overload
    def __getitem__(self, key: slice) -> Members: ...
    def __getitem__(self, key: int | slice) -> Graph | Members:
        return Members(self, key) if isinstance(key, slice) else Members(self, slice(None))[key]

    def orders(self, start: int = 0, stop: int | None = None) -> NDArray[np.int32]:
        """The members of `self[start:stop]`, as an array like that of `sample_orders`."""
        stop = None if stop is None else whole_number(stop, "stop", None)
        return self[whole_number(start, "start", None) : stop]._orders()

    def __contains__(self, dag: Any) -> bool:
        return self._as_member(dag) is not None

    def index(self, dag: Any) -> int:
        """The number of a member. `InputError`, a `ValueError`, if the DAG is none."""
        member = self._as_member(dag)
        if member is None:
            raise InputError(
                "the graph is not a member of the class: a member is a DAG with the same nodes, "
                "skeleton and v-structures, and with the arcs of the class"
            )
        return self._numbering.number_of(member)

    def given(
        self,
        required: Iterable[Pair] = (),
        forbidden: Iterable[Pair] = (),
        tiers: Iterable[Iterable[Hashable]] = (),
    ) -> EquivalenceClass:
        """The members with all `required` arcs, no `forbidden` one, and none to an earlier tier.

        If there is none, `NoExtensionError` names the statements that clash.
        """
        from equidag._knowledge import narrowed

        graph = narrowed(self._prepared, required, forbidden, tiers)
        return EquivalenceClass(graph, budget=self._prepared.budget)

    @overload
    def edge_probabilities(self, exact: Literal[False] = False) -> dict[Pair, float]: ...
    @overload
    def edge_probabilities(self, exact: Literal[True]) -> dict[Pair, Fraction]: ...
    @overload
    def edge_probabilities(self, exact: bool) -> dict[Pair, Any]: ...
    def edge_probabilities(self, exact: bool = False) -> dict[Pair, Any]:
        """For both directions (a, b) of each undirected edge, the share of members with a -> b.

        Each member weighs the same: these describe the class, and are no evidence from data.
        Floats are within 1e-9; `exact` gives `Fraction`s.
        """
        from equidag._probabilities import edge_probabilities

        return edge_probabilities(self._prepared, exact)

    def parent_sets(
        self, node: Hashable, *, limit: int = MAX_PARENT_SETS
    ) -> dict[frozenset[Hashable], int]:
        """Each possible set of parents of a node, with its number of members.

        If there are more than `limit`, `LimitError` says how many.
        """
        place = int(self._prepared.place_of[self._prepared.graph._position(node)])
        return self._outcomes.parent_sets(place, whole_number(limit, "limit"))

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (self.graph, self._prepared.budget)

    def __repr__(self) -> str:
        # Known arcs can make counting slow, and a repr must not be.
        counted = self._prepared.constraints is None or self._prepared._ratios is not None
        size = f"size {in_words(self.size)}" if counted else "not yet counted"
        return f"<EquivalenceClass: {len(self.nodes)} nodes, {size}>"

    def _dag(self, order: NDArray[np.int32]) -> Graph:
        return self._prepared.graph._oriented(order)

    def _as_member(self, dag: Any) -> Graph | None:
        """The DAG with its nodes in this class's order, if it is a member."""
        graph = as_graph(dag)
        if isinstance(dag, list | tuple | set | frozenset):  # pairs cannot name isolated nodes
            graph = Graph(graph.directed, graph.undirected, self.nodes)
        member = graph._numbered_like(self._prepared.graph)
        if member is None or (order := find_order(member)) is None:
            return None
        return member if self._dag(order) == member and self._prepared.has_member(order) else None

    @cached_property
    def _numbering(self) -> Numbering:
        from equidag._numbering import Numbering

        return Numbering(self._prepared)

    @cached_property
    def _outcomes(self) -> Outcomes:
        from equidag._outcomes import Outcomes

        return Outcomes(self._prepared)


def restore(graph: Graph, budget: int) -> EquivalenceClass:
    """Unpickle a class. Stored pickles name this function: its place and arguments are fixed."""
    return EquivalenceClass(graph, budget=budget)


def as_class(x: Any) -> EquivalenceClass:
    return x if isinstance(x, EquivalenceClass) else EquivalenceClass(x)


def count(x: Any, *, budget: int = DEFAULT_BUDGET) -> int:
    """The exact number of DAGs that a graph stands for, by Clique-Picking.

    Wienöbst, Bannach and Liśkiewicz, "Polynomial-Time Algorithms for Counting and Sampling Markov
    Equivalent DAGs", AAAI 2021.

    >>> count(Graph(undirected=[("a", "b"), ("b", "c"), ("a", "c"), ("c", "d")]))
    8
    """
    return _prepare(x, budget).count()


@overload
def sample(x: Any, size: None = None, seed: Seed = None, *, replace: bool = True) -> Graph: ...
@overload
def sample(x: Any, size: int, seed: Seed = None, *, replace: bool = True) -> list[Graph]: ...
def sample(
    x: Any, size: int | None = None, seed: Seed = None, *, replace: bool = True
) -> Graph | list[Graph]:
    """One exactly uniform DAG of those that a graph stands for, or a list of `size`.

    To draw again and again from one graph, keep an `EquivalenceClass`.

    >>> len(sample(Graph(undirected=[("a", "b"), ("b", "c")]), 5, seed=1))
    5
    """
    return as_class(x).sample(size, seed, replace)


def _prepare(x: Any, budget: int) -> Prepared:
    if budget is not DEFAULT_BUDGET:
        budget = whole_number(budget, "budget")
    elif isinstance(x, EquivalenceClass):
        return x._prepared
    graph = as_graph(x)
    prepared = Prepared(graph, budget)
    if not (graph._adjacency.edge_count or graph._derived) and has_covered_arc(graph._adjacency):
        warn_caller(
            "this graph is fully directed, so it stands for itself alone, though other DAGs are "
            "equivalent to it. For its class use cpdag, as in count(cpdag(dag))",
            SingleDagWarning,
        )
    return prepared
