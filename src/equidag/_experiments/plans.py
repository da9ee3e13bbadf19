"""Several experiments, chosen together: the fewest that identify the DAG, or the best few.

- `least_cover` gives the fewest targets that identify the DAG, whichever member it is.
- `least_to_confirm` gives the fewest that confirm one member.
- `best_batch` gives the k that leave the fewest edges undirected, on average over the members.

The first two rest on covered arcs. Two members that agree at the targets are joined by reversals of
covered arcs on which they differ (Chickering 1995). So targets identify a member just if they touch
each of its covered arcs that the class leaves undirected. Every undirected edge is covered in some
member, so to identify them all, the targets must touch every such edge. Both hold under known arcs
too.

The third tries targets on members of each undirected component: on all if they are few, and
otherwise on a sample. The file begins with those.

Under weights, the class is the least that holds the members of some weight. Where a score rules out
more than that, `ScoredComponents` improves on its targets.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from math import comb, fsum, inf
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from equidag._base.interrupts import interruptible
from equidag._base.lazy import lazy
from equidag._base.limits import check_memory
from equidag._base.progress import tracked
from equidag._experiments.member_trees import MemberTrees
from equidag._experiments.supports import MemberList, member_list
from equidag._members.listing import Listing
from equidag._members.prepared import Prepared
from equidag._members.sampling import draw_orders
from equidag._mixtures.mixture import Mixture
from equidag._mixtures.parts import Support
from equidag._orientation import compelled, peeling
from equidag._orientation.closure import extension_order, shared_arcs
from equidag._structure import adjacency
from equidag._structure.structure import NO_PAIRS, Structure, along, among

if TYPE_CHECKING:
    from numpy.typing import NDArray

# A *step* is about the time that `MemberTrees` takes for one vertex of one member.
#: The steps for all members of a component, if they are to be listed, and for a sample of them.
MOST_LISTED_STEPS, MOST_DRAWN_STEPS = 2**20, 2**22
_FEWEST_DRAWS, _MOST_DRAWS = 30, 2000
_STEPS_A_CALL, _STEPS_A_CLOSED_ARC, _STEPS_A_CLOSURE = 1_000, 10, 5_000
_EDGES_A_STEP = 3
#: Under known arcs, at least so many vertices are tried as the next target.
_FEWEST_TRIED = 2
#: Up to so many steps, all sets of one size in a block are tried.
MOST_OUTRIGHT_STEPS = 2**24
#: Past any of these, the search for a least cover of one block gives up.
_MOST_SEARCHED_VERTICES, _MOST_SEARCH_STEPS, _DEEPEST = 2000, 2_000_000, 200


# The undirected components of one or many classes, with members to try experiments on


class MemberOrders:
    """Some members of a component with no known arc, and the edges that targets leave in them."""

    def __init__(self, prepared: Prepared, orders: NDArray[np.int32]) -> None:
        self._trees, self.count = MemberTrees(prepared.relaxed, orders), len(orders)
        #: What `with_one_more` takes.
        self.steps = orders.size + _STEPS_A_CALL

    def edges_left(self, is_target: NDArray[np.bool_]) -> NDArray[np.int64]:
        """For each member, how many edges the targets leave undirected if it is the true DAG."""
        return self._trees.edges_left(is_target.view(np.uint8))[0]

    def with_one_more(
        self, is_target: NDArray[np.bool_], is_wanted: NDArray[np.bool_]
    ) -> NDArray[np.float64]:
        """For each wanted vertex, the mean of `edges_left` if it is a target too."""
        left, gains = self._trees.edges_left(is_target.view(np.uint8))
        return (left.sum() - gains) / self.count  # type: ignore[no-any-return]


class ClosedMemberOrders(MemberOrders):
    """The same under known arcs: the members lie side by side in one graph, for Meek's rules."""

    def __init__(self, prepared: Prepared, orders: NDArray[np.int32]) -> None:
        super().__init__(prepared, orders)
        known, edges = prepared.graph.index_edges()
        self._ends = np.concatenate([known, edges])
        self._is_known = np.arange(len(self._ends)) < len(known)
        self._width, self._size = orders.shape[1], orders.size
        # A member's vertices are numbered by their turn, after those of the members before it. So
        # every arc points to the greater number, and 0, 1, 2, ... is an order of them all.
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
        """For each wanted vertex, the mean of `edges_left` if it is a target too.

        Each takes a closure. So in a large component, only those are tried that would be best
        without the known arcs, and the others count as gaining nothing.
        """
        promising = super().with_one_more(is_target, is_wanted).argsort(kind="stable")
        means = np.full(self._width, self.edges_left(is_target).mean())
        for vertex in promising[is_wanted[promising]][: self._most_tried]:
            means[vertex] = self.edges_left(is_target | (np.arange(self._width) == vertex)).mean()
        return means


class ListedMemberOrders(MemberOrders):
    """The same where a score leaves only the members in a list."""

    def __init__(self, members: MemberList, orders: NDArray[np.int32]) -> None:
        self._members, self._rows, self.count = members, members.rows_of(orders), len(orders)
        self.steps = members.steps * orders.shape[1]

    def edges_left(self, is_target: NDArray[np.bool_]) -> NDArray[np.int64]:
        return np.asarray(self._members.left(is_target).sum(axis=1)[self._rows])

    def with_one_more(
        self, is_target: NDArray[np.bool_], is_wanted: NDArray[np.bool_]
    ) -> NDArray[np.float64]:
        means = np.full(len(is_target), self.edges_left(is_target).mean())
        for vertex in np.flatnonzero(is_wanted):
            means[vertex] = self.edges_left(is_target | (np.arange(len(means)) == vertex)).mean()
        return means


class Component:
    """One component as a class of its own, or as the `rows` of a weighing's draws."""

    def __init__(
        self, prepared: Prepared, rows: NDArray[np.int32] | None, members: MemberList | None
    ) -> None:
        """`members` are those that a score leaves, if they form no class."""
        self._prepared, self._rows, self._members = prepared, rows, members
        self._kind = ClosedMemberOrders if len(prepared.inner_arcs) else MemberOrders
        steps = _steps_a_member(prepared)
        self._draws = draws_for(steps)
        self.is_listed = rows is None and prepared.size * steps <= MOST_LISTED_STEPS

    def members(self, rng: np.random.Generator, half: int) -> MemberOrders:
        """All members if they are few, and otherwise a sample.

        The samples for `half` 0 and 1 are independent: one chooses targets, the other judges them.
        """
        if self._rows is not None:
            orders = self._rows[half::2][: self._draws].copy()
            if self._members:
                return ListedMemberOrders(self._members, orders)
            return self._kind(self._prepared, orders)
        if self.is_listed:
            return self._all
        return self._kind(self._prepared, draw_orders(self._prepared, self._draws, rng, 1))

    @lazy
    def _all(self) -> MemberOrders:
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
    """The components with an edge, of all classes of a mixture.

    Components of one shape share their members, and those on the same vertices add their weights.
    """
    shapes: dict[tuple[bytes, bytes], Component] = {}
    placed: dict[tuple[Component, bytes], Placed] = {}
    for part, share in zip(tracked(mixture.parts, "classes"), mixture.shares, strict=True):
        support = part.support()
        prepared = support.prepared
        orders = part.weighted_orders(2 * draws_for(prepared.tree.size), rng)
        turns = None if orders is None else orders.argsort(axis=1)
        for vertices, arcs, edges in _pieces(prepared):
            shape = arcs.tobytes(), edges.tobytes()
            # Weights tell components of one shape apart, so each has its own rows of the draws.
            if turns is not None or shape not in shapes:
                own = _on_its_own(prepared, vertices, arcs, edges)
                rows = None if turns is None else turns[:, vertices].argsort().astype(np.int32)
                is_class = support.restricted.isdisjoint(vertices.tolist())
                members = None if is_class else member_list(support, own, vertices)
                shapes[shape] = Component(own, rows, members)
            key = shapes[shape], vertices.tobytes()
            weight = float(share) + (placed[key].weight if key in placed else 0)
            placed[key] = Placed(shapes[shape], vertices, weight)
    return list(placed.values())


def _on_its_own(
    prepared: Prepared, vertices: NDArray[np.intp], arcs: NDArray[np.intp], edges: NDArray[np.intp]
) -> Prepared:
    labels = [prepared.graph.labels[vertex] for vertex in vertices.tolist()]
    return Prepared(Structure.from_indices(labels, arcs, edges), prepared.budget)


def _pieces(
    prepared: Prepared,
) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]]:
    """(vertices, known arcs, edges) of each component, with the pairs in its own numbers."""
    component, edges = prepared.component_of, prepared.graph.adjacency.edges()
    wanted = np.unique(component[edges[:, 0]])
    order = component.argsort(kind="stable")
    own = np.empty_like(order)
    # A vertex's own number is its rank within its component.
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


# The fewest targets that identify every member


class TargetChoice(NamedTuple):
    """For each vertex whether it is a target, and whether that choice is proved best."""

    chosen: NDArray[np.bool_]
    is_best: bool


class OpenEdges:
    """The edges that some class leaves undirected, and the *blocks* that they connect."""

    def __init__(self, mixture: Mixture) -> None:
        graphs = (part.support().prepared.graph for part in mixture.parts)
        edges = np.concatenate([graph.adjacency.edges() for graph in graphs])
        self.graph = adjacency.from_edges(len(mixture.graph.labels), NO_PAIRS, edges)
        self.edges = self.graph.edges()
        self.block_of = peeling.strong_components(self.graph)


def least_cover(
    mixture: Mixture, open_edges: OpenEdges, allowed: NDArray[np.bool_]
) -> TargetChoice:
    """The fewest allowed vertices that touch every open edge with an allowed end."""
    edges, neighbours = open_edges.edges, open_edges.graph.neighbours()
    chosen = np.zeros_like(allowed)
    # An edge with one allowed end leaves no choice.
    half_allowed = edges[allowed[edges].sum(axis=1) == 1]
    chosen[half_allowed] = allowed[half_allowed]
    is_free = allowed & ~chosen

    # From the end of a member on, a vertex's remaining neighbours are a clique: it can be spared.
    prepared = mixture.parts[0].support().prepared
    order = extension_order(prepared.graph)[::-1]
    taken = chosen.tolist()
    for vertex in order[is_free[order]].tolist():
        if not taken[vertex]:
            for other in neighbours[vertex]:
                taken[other] = True
    chosen[:] = taken

    # With known arcs or several classes, the open edges need not be chordal. There the cover is
    # what a largest independent set leaves, and the greedy one stands if that is too hard to find.
    edges = edges[is_free[edges].all(axis=1)]
    if len(mixture.parts) == 1:
        edges = edges[prepared.beside_known_arcs[edges[:, 0]]]
    blocks, is_best = open_edges.block_of[edges[:, 0]], True
    for pairs in grouped(edges, blocks, np.unique(blocks)):
        vertices, ends = np.unique(pairs, return_inverse=True)
        try:
            spared = _IndependentSets(len(vertices), ends.reshape(-1, 2)).largest()
        except _TooHardError:
            is_best = False
        else:
            chosen[vertices] = [not spared >> at & 1 for at in range(len(vertices))]
    return TargetChoice(chosen, is_best)


class _TooHardError(Exception):
    pass


class _IndependentSets:
    """A search for the most vertices with no edge between them. Sets are bit sets."""

    def __init__(self, size: int, edges: NDArray[np.intp]) -> None:
        if size > _MOST_SEARCHED_VERTICES:
            raise _TooHardError
        near = np.eye(size, dtype=bool)
        near[edges, edges[:, ::-1]] = True
        rows = np.packbits(near, axis=1, bitorder="little")
        self._near = [int.from_bytes(row.tobytes(), "little") for row in rows]
        self._steps = _MOST_SEARCH_STEPS

    def largest(self) -> int:
        return self._largest_in((1 << len(self._near)) - 1, 0)

    def _largest_in(self, left: int, depth: int) -> int:
        """A largest independent set among the vertices that are `left`, by branching."""
        if depth > _DEEPEST:
            raise _TooHardError
        found, unseen = 0, left
        while unseen := unseen & left:  # a vertex whose neighbours are a clique is in a largest set
            vertex = unseen.bit_length() - 1
            unseen ^= 1 << vertex
            around = self._near[vertex] & left
            if all(self._near[other] & around == around for other in self._each(around)):
                found, left = found | 1 << vertex, left & ~around
                # Those that have lost a neighbour may now have a clique around them.
                unseen |= self._around(around)
        # Connected pieces are solved apart. In each, the vertex with the most neighbours is either
        # left out, or taken without them.
        while left:
            piece = fresh = left & -left
            while fresh := self._around(fresh) & left & ~piece:
                piece |= fresh
            left &= ~piece
            hub = max(self._each(piece), key=lambda at: (self._near[at] & piece).bit_count())
            found |= max(
                self._largest_in(piece & ~(1 << hub), depth + 1),
                self._largest_in(piece & ~self._near[hub], depth + 1) | 1 << hub,
                key=int.bit_count,
            )
        return found

    def _around(self, vertices: int) -> int:
        near = 0
        for vertex in self._each(vertices):
            near |= self._near[vertex]
        return near

    def _each(self, vertices: int) -> Iterator[int]:
        while vertices:
            self._steps -= 1
            if self._steps < 0:
                raise _TooHardError
            vertex = vertices.bit_length() - 1
            vertices ^= 1 << vertex
            yield vertex


# The fewest targets that confirm one member


def least_to_confirm(
    prepared: Prepared, order: NDArray[np.int32], allowed: NDArray[np.bool_]
) -> tuple[TargetChoice, NDArray[np.int32]]:
    """The fewest allowed targets that confirm the member along `order`, and the edges left open.

    They direct every edge that all allowed vertices together would.
    """
    graph, known = prepared.graph, prepared.graph.adjacency.arcs()
    # The arc from a vertex's last parent is directed just by a target on the path from the vertex
    # up to its top (see `member_trees.pyx`). Both are given by turn in the order.
    last, top = MemberTrees(prepared.relaxed, order[None].copy()).paths()
    arcs = np.stack([order[last], order], axis=1)
    # Under known arcs, only a covered arc's path is sure: its two ends.
    is_sure = ~prepared.beside_known_arcs[order] | ((top == last) & ~among(arcs, known))
    chosen = np.zeros_like(allowed)
    chosen[order] = _meeting_paths(last, np.where(is_sure, top, -1), allowed[order])
    edges, is_best = along(order, graph.adjacency.edges()), True
    while True:
        shown = np.concatenate([known, edges[chosen[edges].any(axis=1)]])
        left = shared_arcs(graph, order, shown).adjacency.edges()
        useful = np.bincount(left[allowed[left]])
        if not len(useful):
            return TargetChoice(chosen, is_best), left
        # The sure paths were not enough. The rest is greedy, and so not proved least.
        chosen[useful.argmax()], is_best = True, False


def _meeting_paths(
    last: NDArray[np.int32], top: NDArray[np.int32], allowed: NDArray[np.bool_]
) -> list[bool]:
    """The fewest allowed vertices that meet each path from a vertex up to its top, if it has one.

    Going up, a path is met at the last allowed vertex on it, where that serves the most others.
    """
    parents, may = last.tolist(), allowed.tolist()
    above: list[int] = []  # the nearest allowed vertex above each
    for parent in parents:
        above.append(parent if parent < 0 or may[parent] else above[parent])
    # For each vertex, the lowest top of the paths through it that are not yet met.
    due, chosen = [-1] * len(parents), [False] * len(parents)
    for vertex, own in reversed([*enumerate(top.tolist())]):
        # A path with no allowed vertex cannot be met, and is passed over.
        if may[vertex] or above[vertex] >= own:
            due[vertex] = max(due[vertex], own)
        if due[vertex] > above[vertex]:
            chosen[vertex] = True
        elif parents[vertex] >= 0:
            due[parents[vertex]] = max(due[parents[vertex]], due[vertex])
    return chosen


# Where a score leaves fewer members than a class has


class ScoredComponents:
    """The components in which it does, each with the list of those members unless that is long."""

    def __init__(self, support: Support) -> None:
        prepared = support.prepared
        self._lists = [
            (vertices, member_list(support, _on_its_own(prepared, vertices, *pairs), vertices))
            for vertices, *pairs in (_pieces(prepared) if support.restricted else ())
            if not support.restricted.isdisjoint(vertices.tolist())
        ]

    def fewest(
        self,
        targets: TargetChoice,
        allowed: NDArray[np.bool_],
        order: NDArray[np.int32] | None = None,
    ) -> TargetChoice:
        """From targets that are enough in the class: for all members, or the one along `order`."""
        chosen, is_best = targets.chosen.copy(), targets.is_best
        for vertices, members in self._lists:
            is_proved = False
            if members:
                rows = self._rows(members, vertices, order)
                chosen[vertices], is_proved = members.fewest(
                    chosen[vertices], allowed[vertices], rows
                )
            is_best &= is_proved
        return TargetChoice(chosen, is_best)

    def still_open(
        self,
        edges: NDArray[np.int32],
        chosen: NDArray[np.bool_],
        order: NDArray[np.int32] | None = None,
    ) -> NDArray[np.int32]:
        """The edges that the targets leave open, from those that they leave in the class."""
        for vertices, members in self._lists:
            if members:
                left = members.left(chosen[vertices])[self._rows(members, vertices, order)]
                own = vertices[members.edges[left.any(axis=0)]].astype(np.int32)
                others = edges[~np.isin(edges[:, 0], vertices)]
                edges = np.unique(np.concatenate([others, own]), axis=0)
        return edges

    @staticmethod
    def _rows(
        members: MemberList, vertices: NDArray[np.intp], order: NDArray[np.int32] | None
    ) -> list[int] | slice:
        if order is None:
            return slice(None)
        return members.rows_of(order.argsort()[None, vertices].argsort())


# The best k targets
#
# Blocks do not affect each other. So each gets its best targets for every number up to k, and a
# dynamic program shares the k out among them.


class _Batch(NamedTuple):
    """Some targets in a block, the mean edges that they leave, and whether that is proved least."""

    targets: NDArray[np.bool_]
    edges_left: float
    is_best: bool


class _SharedBlock:
    """The components on one block, which has numbers of its own for its vertices."""

    def __init__(
        self,
        placed: list[Placed],
        edges: NDArray[np.intp],
        allowed: NDArray[np.bool_],
        rng: np.random.Generator,
    ) -> None:
        self._edges, self._allowed = edges, allowed
        self._is_listed = all(component.is_listed for component, _, _ in placed)
        self._parts = [(part.members(rng, 0), at, weight) for part, at, weight in placed]
        self._steps = sum(members.steps for members, _, _ in self._parts)

    def options(self, most: int, cover: NDArray[np.bool_]) -> list[_Batch]:
        """The best batch found with 0, 1, ... targets, up to `most`.

        No batch leaves fewer edges than the cover, so the list ends there at the latest.
        """
        options = [self._option(np.zeros_like(cover))]
        candidates = np.flatnonzero(self._allowed).tolist()
        for size in tracked(range(1, min(most, int(cover.sum())) + 1), "experiments"):
            if size == cover.sum():
                options.append(self._option(cover))
                continue
            # One pass gives the gain of every last target, so only the sets of one fewer are gone
            # through. That proves nothing on a sample.
            bases = comb(len(candidates), size - 1) if self._is_listed else inf
            if bases <= MOST_OUTRIGHT_STEPS // self._steps:
                masks = map(self._mask, combinations(candidates, size - 1))
                extended = (self._extended(base, is_best=True) for base in masks)
                options.append(min(extended, key=lambda option: option.edges_left))
            else:
                # The gain is submodular, so adding the best each time reaches 1 - 1/e of the most
                # (Ghassami, Salehkaleybar, Kiyavash and Bareinboim 2018).
                options.append(self._extended(options[-1].targets, is_best=False))
        return options

    def _mask(self, vertices: tuple[int, ...]) -> NDArray[np.bool_]:
        mask = np.zeros_like(self._allowed)
        mask[list(vertices)] = True
        return mask

    def _option(self, targets: NDArray[np.bool_]) -> _Batch:
        means = (weight * own.edges_left(targets[at]).mean() for own, at, weight in self._parts)
        return _Batch(targets, fsum(means), True)

    def _extended(self, targets: NDArray[np.bool_], is_best: bool) -> _Batch:
        """The batch of these targets and the best further one.

        That one has an open edge, even if no drawn member gains by it.
        """
        wanted = np.zeros_like(targets)
        wanted[self._edges[~targets[self._edges].any(axis=1)]] = True
        wanted &= self._allowed
        if not wanted.any():
            return self._option(targets)
        means = np.zeros(len(targets))
        for members, at, weight in self._parts:
            # A target outside this component leaves its edges as they are.
            if len(at) < len(targets):
                own = np.full(len(targets), members.edges_left(targets[at]).mean())
            else:
                own = np.empty(len(targets))
            own[at] = members.with_one_more(targets[at], wanted[at])
            means += weight * own
        vertex = int(np.where(wanted, means, inf).argmin())
        return _Batch(targets | self._mask((vertex,)), means[vertex], is_best)


def best_batch(
    placed: list[Placed],
    open_edges: OpenEdges,
    allowed: NDArray[np.bool_],
    cover: NDArray[np.bool_],
    size: int,
    rng: np.random.Generator,
) -> TargetChoice:
    """The `size` allowed targets that leave the fewest edges undirected, on average.

    `cover` is that of `least_cover`, and has more than `size` vertices.
    """
    block_of, by_block = open_edges.block_of, defaultdict(list)
    for part in placed:
        by_block[block_of[part.vertices[0]]].append(part)
    blocks = np.unique(block_of[cover])
    all_edges = grouped(open_edges.edges, block_of[open_edges.edges[:, 0]], blocks)
    all_vertices = list(grouped(np.arange(len(block_of)), block_of, blocks))
    solved: dict[Any, list[_Batch]] = {}
    options = []
    for block, vertices, edges in zip(
        tracked(blocks.tolist(), "components"), all_vertices, all_edges, strict=True
    ):
        own = [p._replace(vertices=vertices.searchsorted(p.vertices)) for p in by_block[block]]
        # Blocks that are alike in their own numbers are searched once.
        key = allowed[vertices].tobytes(), *((c, at.tobytes(), weight) for c, at, weight in own)
        if key not in solved:
            steps = edges.size * len(vertices).bit_length()
            ends = np.asarray(interruptible(steps, vertices.searchsorted, edges))
            searched = _SharedBlock(own, ends, allowed[vertices], rng)
            solved[key] = searched.options(size, cover[vertices])
        options.append(solved[key])
    chosen = np.zeros_like(allowed)
    for vertices, own_options, count in zip(
        all_vertices, options, _shared_out(options, size), strict=True
    ):
        chosen[vertices] = own_options[count].targets
    return TargetChoice(
        chosen, all(option.is_best for found in solved.values() for option in found)
    )


def _shared_out(options: list[list[_Batch]], size: int) -> list[int]:
    """How many of the targets each block gets, so that the fewest edges are left in all."""
    check_memory(len(options), 4 * (size + 1), "components", "plan fewer experiments at a time")
    # As for a knapsack, `least[t]` is the fewest edges that t targets leave in the blocks so far.
    # `counts` has what each block took of them, and is read backward at the end.
    least = np.full(size + 1, inf)
    least[0], counts = 0, np.zeros((len(options), size + 1), np.int32)
    for own, count_for in zip(options, counts, strict=True):
        before, least = least, least + own[0].edges_left
        for count, option in enumerate(own[1:], 1):
            left = before[:-count] + option.edges_left
            count_for[count:][left < least[count:]] = count
            np.minimum(least[count:], left, out=least[count:])
    shares = []
    for count_for in counts[::-1]:
        shares.append(int(count_for[size]))
        size -= shares[-1]
    return shares[::-1]


def mean_edges_left(
    placed: list[Placed], chosen: NDArray[np.bool_], rng: np.random.Generator
) -> tuple[float, float]:
    """The mean number of edges that the chosen targets leave undirected, and its standard error.

    It uses other samples than those that the targets were chosen to suit.
    """
    weights: dict[Any, dict[bytes, float]] = defaultdict(lambda: defaultdict(float))
    for component, vertices, weight in placed:
        weights[component][chosen[vertices].tobytes()] += weight
    means, variances = [], []
    for component, by_targets in weights.items():
        members = component.members(rng, 1)
        # Components of one shape share a sample, so they are added before the variance is taken.
        left: Any = sum(
            weight * members.edges_left(np.frombuffer(targets, bool))
            for targets, weight in by_targets.items()
        )
        means.append(left.mean())
        if not component.is_listed:  # an edge that no draw left open may still be so
            variances.append(left.var(ddof=1) / len(left))
            variances.append((sum(by_targets.values()) / len(left)) ** 2)
    return fsum(means), fsum(variances) ** 0.5
