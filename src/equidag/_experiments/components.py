"""The undirected components of one or many classes, with members to try experiments on."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from equidag._base.lazy import lazy
from equidag._base.progress import tracked
from equidag._experiments.member_trees import MemberTrees
from equidag._members.listing import Listing
from equidag._members.prepared import Prepared
from equidag._members.sampling import draw_orders
from equidag._mixtures.mixture import Mixture
from equidag._orientation import compelled
from equidag._structure import adjacency
from equidag._structure.structure import NO_PAIRS, Structure

if TYPE_CHECKING:
    from numpy.typing import NDArray

# A *step* is about the time that `MemberTrees` takes for one vertex of one member.
MOST_LISTED_STEPS, MOST_DRAWN_STEPS = 2**20, 2**22
_FEWEST_DRAWS, _MOST_DRAWS = 30, 2000
_STEPS_A_CALL, _STEPS_A_CLOSED_ARC, _STEPS_A_CLOSURE = 1_000, 10, 5_000
_EDGES_A_STEP = 3
_FEWEST_TRIED = 2


class Members:
    """Some members of a component that has no known arc."""

    def __init__(self, prepared: Prepared, orders: NDArray[np.int32]) -> None:
        self._trees, self.count = MemberTrees(prepared.relaxed, orders), len(orders)
        #: What `with_one_more` takes.
        self.steps = orders.size + _STEPS_A_CALL

    def edges_left(self, is_target: NDArray[np.bool_]) -> NDArray[np.int64]:
        """In each member."""
        return self._trees.edges_left(is_target.view(np.uint8))[0]

    def with_one_more(
        self, is_target: NDArray[np.bool_], is_wanted: NDArray[np.bool_]
    ) -> NDArray[np.float64]:
        """For each wanted vertex, the mean of `edges_left` if it is a target too."""
        left, gains = self._trees.edges_left(is_target.view(np.uint8))
        return (left.sum() - gains) / self.count  # type: ignore[no-any-return]


class ClosedMembers(Members):
    """With known arcs, the members lie side by side in one graph, which Meek's rules close."""

    def __init__(self, prepared: Prepared, orders: NDArray[np.int32]) -> None:
        super().__init__(prepared, orders)
        known, edges = prepared.graph.index_edges()
        self._ends = np.concatenate([known, edges])
        self._is_known = np.arange(len(self._ends)) < len(known)
        self._width, self._size = orders.shape[1], orders.size
        turns = orders.argsort(axis=1) + np.arange(0, self._size, self._width)[:, None]
        self._arcs = np.sort(turns.astype(np.int32)[:, self._ends], axis=2)
        self._dags = self._graph_of(self._arcs)
        closure = _STEPS_A_CLOSED_ARC * self.count * len(self._ends) + _STEPS_A_CLOSURE
        self._most_tried = max(_FEWEST_TRIED, 4 * MOST_DRAWN_STEPS // closure)
        self.steps = closure * self._width

    def _graph_of(self, arcs: NDArray[np.int32]) -> adjacency.Adjacency:
        return adjacency.from_edges(self._size, np.ascontiguousarray(arcs.reshape(-1, 2)), NO_PAIRS)

    def edges_left(self, is_target: NDArray[np.bool_]) -> NDArray[np.int64]:
        shown = self._is_known | is_target[self._ends].any(axis=1)
        known, order = self._graph_of(self._arcs[:, shown]), np.arange(self._size, dtype=np.int32)
        free = compelled.shared_arcs(self._dags, order, known).edges()
        return np.bincount(free[:, 0] // self._width, minlength=self.count)

    def with_one_more(
        self, is_target: NDArray[np.bool_], is_wanted: NDArray[np.bool_]
    ) -> NDArray[np.float64]:
        """In a large component, only those are tried that would be best without the known arcs."""
        promising = super().with_one_more(is_target, is_wanted).argsort(kind="stable")
        means = np.full(self._width, self.edges_left(is_target).mean())
        for vertex in promising[is_wanted[promising]][: self._most_tried]:
            means[vertex] = self.edges_left(is_target | (np.arange(self._width) == vertex)).mean()
        return means


class Component:
    """One component as a class of its own, or as the `rows` of a weighing's draws."""

    def __init__(self, prepared: Prepared, rows: NDArray[np.int32] | None = None) -> None:
        self._prepared, self._rows = prepared, rows
        self._kind = ClosedMembers if len(prepared.inner_arcs) else Members
        steps = _steps_a_member(prepared)
        self._draws = draws_for(steps)
        self.is_listed = rows is None and prepared.size * steps <= MOST_LISTED_STEPS

    def members(self, rng: np.random.Generator, half: int) -> Members:
        """All of them if they are few. Otherwise the two halves are independent samples."""
        if self._rows is not None:
            return self._kind(self._prepared, self._rows[half::2][: self._draws].copy())
        if self.is_listed:
            return self._all
        return self._kind(self._prepared, draw_orders(self._prepared, self._draws, rng, 1))

    @lazy
    def _all(self) -> Members:
        return self._kind(self._prepared, Listing(self._prepared, slice(None)).orders())


def _steps_a_member(prepared: Prepared) -> int:
    edges = prepared.relaxed.edge_count
    if len(prepared.inner_arcs):
        return _STEPS_A_CLOSED_ARC * edges
    return prepared.tree.size + edges // _EDGES_A_STEP


def draws_for(steps_a_member: int) -> int:
    return min(max(MOST_DRAWN_STEPS // max(steps_a_member, 1), _FEWEST_DRAWS), _MOST_DRAWS)


class Placed(NamedTuple):
    """A component on some vertices of the graph, with the weight of the classes that have it."""

    component: Component
    vertices: NDArray[np.intp]
    weight: float


def components_of(mixture: Mixture, rng: np.random.Generator) -> list[Placed]:
    """Those with an edge. Components of one shape share their members."""
    shapes: dict[tuple[bytes, bytes], Component] = {}
    placed: dict[tuple[Component, bytes], Placed] = {}
    for (prepared, weighing), share in zip(
        tracked(mixture.parts, "classes"), mixture.shares, strict=True
    ):
        turns = None
        if weighing:
            turns = weighing.draw_orders(2 * draws_for(prepared.tree.size), rng).argsort(axis=1)
        for vertices, arcs, edges in _pieces(prepared):
            shape = arcs.tobytes(), edges.tobytes()
            if turns is not None or shape not in shapes:
                labels = [prepared.graph.labels[vertex] for vertex in vertices.tolist()]
                own = Prepared(Structure.from_indices(labels, arcs, edges), prepared.budget)
                rows = None if turns is None else turns[:, vertices].argsort().astype(np.int32)
                shapes[shape] = Component(own, rows)
            key = shapes[shape], vertices.tobytes()
            weight = float(share) + (placed[key].weight if key in placed else 0)
            placed[key] = Placed(shapes[shape], vertices, weight)
    return list(placed.values())


def _pieces(
    prepared: Prepared,
) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]]:
    """(vertices, known arcs, edges) of each component, with the pairs in its own numbers."""
    component, edges = prepared.component_of, prepared.graph.adjacency.edges()
    wanted = np.unique(component[edges[:, 0]])
    order = component.argsort(kind="stable")
    own = np.empty_like(order)
    own[order] = np.arange(len(order)) - component[order].searchsorted(component[order])
    return zip(
        grouped(np.arange(len(component)), component, wanted),
        grouped(own[prepared.inner_arcs], component[prepared.inner_arcs[:, 0]], wanted),
        grouped(own[edges], component[edges[:, 0]], wanted),
        strict=True,
    )


def grouped(
    items: NDArray[np.integer], keys: NDArray[np.integer], wanted: NDArray[np.integer]
) -> Iterator[NDArray[np.intp]]:
    """The items with each of the wanted keys, in their order."""
    order = keys.argsort(kind="stable")
    ordered, keys = items[order].astype(np.intp, copy=False), keys[order]
    bounds = keys.searchsorted(wanted).tolist(), keys.searchsorted(wanted, "right").tolist()
    return (ordered[start:end] for start, end in zip(*bounds, strict=True))
