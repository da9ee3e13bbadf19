"""Members with weights that are products over the vertices; `lattice.pyx` says how."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache, partial
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

import numpy as np

from equidag._base.errors import (
    PLAIN,
    InputError,
    LimitError,
    NoExtensionError,
    Pair,
    Problem,
    past_limit,
    warn,
)
from equidag._base.lazy import lazy
from equidag._base.limits import Allowance, Meter, check_memory
from equidag._base.progress import tracked
from equidag._base.wording import brief, in_words, listing, quoted
from equidag._members.prepared import Prepared
from equidag._orientation.clashes import smallest_failing
from equidag._orientation.knowledge import Path, no_such_paths
from equidag._structure.structure import both_ways, by_arc
from equidag._weights import score_tables, vertex_steps
from equidag._weights.beliefs import NO_BELIEFS, Beliefs, real_number
from equidag._weights.member_choice import MemberChoice
from equidag._weights.path_sums import PathSums
from equidag._weights.step_probabilities import step_shares
from equidag._weights.step_tables import BySet, StepTables, clique_in_words

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from equidag._shares.stars import Star

Score = Callable[[Any, frozenset[Any]], float]

_DRAWS_PER_BATCH = 2**16
# Logarithms of this size are rounded by 1e-7.
_IMPRECISE = 1e9
_LARGE = 2.0**20
#: Joint parent sets may weigh so many steps for each row of their limit: a few seconds by default.
_STEPS_PER_ROW, _FEW_ROWS = 1000, 1000
_CAUSE = "A score of -inf rules a parent set out, and every DAG has such a set."


def scored(
    tables: StepTables, beliefs: Beliefs, score: Score | None, paths: Sequence[Path] = ()
) -> Weighing:
    """The weighing of the members that have the paths, by beliefs and a score.

    The score is called only for steps that such a member takes.
    """
    weights, prepared = _with_paths(tables, beliefs, paths), tables.prepared
    if weights is None:
        raise _clash_of_paths(tables, beliefs, paths)
    if score is None:
        return Weighing(tables, weights)
    tables.rule_out_unused(weights)
    scores, offset = np.where(weights > -math.inf, 0, weights), 0.0
    score_tables.add_scores(
        tables.lattice, scores, prepared.graph.nodes, prepared.relaxed.parents, score, _vetted
    )
    # Beliefs would be rounded away beside large scores.
    if np.abs(scores).max(initial=0, where=scores > -math.inf) > _LARGE:
        offset = math.fsum(score_tables.centre(tables.lattice, scores).tolist())
    weights += scores
    del scores
    with PLAIN.concerning("among the DAGs with these causes" if paths else ""):
        return Weighing(tables, weights, offset)


def _with_paths(
    tables: StepTables, beliefs: Beliefs, paths: Sequence[Path]
) -> NDArray[np.float64] | None:
    """The log weights by beliefs, and -inf at each step that blocks a path. None if all DAGs do."""
    if any(not path.critical for path in paths):
        return None
    weights = tables.of_arcs(beliefs.arcs, beliefs.logarithms())
    if not paths:
        return weights
    by_cause: dict[int, list[Path]] = {}
    for path in paths:
        by_cause.setdefault(path.cause, []).append(path)
    # A step belongs to one vertex, so one pass serves a path of each. It adds up the parts of the
    # critical set that are parents, and a sum near 1 is the whole set.
    for some in tracked([*zip_longest(*by_cause.values())], "passes"):
        blocks = [path.blocking_arcs() for path in some if path]
        arcs = np.array([arc for block in blocks for arc in block], np.int32)
        parts = np.array([1 / len(block) for block in blocks for _ in block])
        weights[tables.of_arcs(arcs, parts) > 1 - parts.min() / 2] = -math.inf
    return None if PathSums(tables.lattice, weights, greatest=True).dead_end >= 0 else weights


def _clash_of_paths(
    tables: StepTables, beliefs: Beliefs, paths: Sequence[Path]
) -> NoExtensionError:
    """The beliefs are blamed only if some member has the paths."""
    graph = tables.prepared.graph
    if _with_paths(tables, NO_BELIEFS, paths) is None:
        beliefs = NO_BELIEFS
    clash = smallest_failing(paths, lambda some: _with_paths(tables, beliefs, some) is None)
    return no_such_paths(graph, clash, "" if beliefs is NO_BELIEFS else " that the beliefs allow")


def stored(tables: StepTables, log_weights: bytes | list[BySet]) -> NDArray[np.float64]:
    """The log weight of each step, from a pickle."""
    if isinstance(log_weights, bytes):
        return np.frombuffer(log_weights, "<f8").astype(np.float64)
    weights = np.full(tables.lattice.step_count, -math.inf)
    for vertex, by_set in enumerate(log_weights):
        weights[tables.steps_of(vertex, by_set)] = list(by_set.values())
    return weights


class Weighing:
    """What follows from the log weight of each step. Answers are worked out once.

    Each vertex's weights are kept relative to its greatest; `offset` is the sum of those.
    """

    def __init__(self, tables: StepTables, weights: NDArray[np.float64], offset: float = 0) -> None:
        """Sums the weights of all members, and refuses if none has any. It takes over `weights`."""
        self.tables, self._prepared, lattice = tables, tables.prepared, tables.lattice
        self.weights = weights
        greatest = score_tables.centre(lattice, self.weights)
        self._sums = PathSums(lattice, self.weights, greatest=False)
        if self._sums.dead_end >= 0:
            raise _nothing_left(self._prepared, greatest, self._sums.dead_end)
        if self._sums.scales.min(initial=0) < -_IMPRECISE:
            warn(
                f"every DAG has log weights more than {_IMPRECISE:.0e} below the greatest, so "
                "rounding blurs the small differences between DAGs; to rule a parent set out, "
                "score it -inf"
            )
        self.offset = offset + math.fsum(greatest.tolist())
        self.log_relative_total = math.fsum(self._sums.scales.tolist())

    @lazy
    def best_order(self) -> NDArray[np.int32]:
        """One row."""
        order = np.empty((1, self._prepared.tree.size), np.int32)
        heaviest = PathSums(self.tables.lattice, self.weights, greatest=True)
        MemberChoice(heaviest).fill(order, np.empty((1, 0)))
        return order

    def draw_orders(self, size: int, rng: np.random.Generator) -> NDArray[np.int32]:
        """Each row takes equally many numbers from `rng`, so batches do not show."""
        width = self._prepared.tree.size
        check_memory(size, 4 * max(width, 1), "orders", "draw them in batches from one Generator")
        orders, choice = np.empty((size, width), np.int32), MemberChoice(self._sums)
        rows = _DRAWS_PER_BATCH // (choice.draws + 1) + 1
        for start in range(0, size, rows):
            batch = orders[start : start + rows]
            choice.fill(batch, rng.random((len(batch), choice.draws)))
        return orders

    def edge_probabilities(self) -> dict[Pair, float]:
        graph = self._prepared.graph
        arcs = both_ways(graph.adjacency.edges())
        shares = self.tables.at_arcs(self.shares, arcs).reshape(-1, 2)
        return by_arc(graph.nodes, arcs, (shares / shares.sum(axis=1, keepdims=True)).ravel())

    def parent_sets(self, vertex: int) -> BySet:
        """Their probabilities, the likeliest first."""
        shares = self.tables.by_parents(self.shares, vertex, 0)
        total = math.fsum(shares.values())
        return {key: shares[key] / total for key in sorted(shares, key=lambda key: -shares[key])}

    def joint_parent_sets(
        self, vertices: list[int], limit: int
    ) -> dict[tuple[frozenset[Hashable], ...], float]:
        """The probability of each choice of a parent set for every vertex.

        It is a product of conditional probabilities. Components are independent, so a vertex is
        conditioned only on the earlier ones of its own, and each such choice takes one weighing.
        """
        component, labels = self._prepared.component_of, self._prepared.graph.labels
        refusal = partial(_too_many, [labels[vertex] for vertex in vertices], limit)
        rows: dict[tuple[frozenset[Hashable], ...], float] = {(): 1.0}
        work = Allowance(Meter(0), _STEPS_PER_ROW * max(limit, _FEW_ROWS), refusal)
        for count, vertex in enumerate(vertices):
            near = [at for at in range(count) if component[vertices[at]] == component[vertex]]
            choices = {tuple(row[at] for at in near) for row in rows}
            work.spend(len(choices) * self.tables.lattice.step_count if near else 0)
            fixed, longer = [vertices[at] for at in near], {}
            given = cache(partial(self._parent_sets_given, vertex, fixed))
            for row, share in tracked(rows.items(), "parent sets"):
                for parents, chance in given(tuple(row[at] for at in near)).items():
                    if share * chance:  # it may be too small for a float
                        longer[*row, parents] = share * chance
                if len(longer) > limit:
                    raise refusal()
            rows = longer
        return rows

    def _parent_sets_given(
        self, vertex: int, others: list[int], sets: tuple[frozenset[Hashable], ...]
    ) -> BySet:
        """Among the members in which some other vertices have these parent sets."""
        if not others:
            return self.parent_sets(vertex)
        lattice, weights = self.tables.lattice, self.weights.copy()
        for other, parents in zip(others, sets, strict=True):
            for start, end in vertex_steps.stretches(lattice, weights, self._places[other]):
                weights[start:end] = -math.inf
            weights[self._step_of(other)[parents]] = 0
        return Weighing(self.tables, weights).parent_sets(vertex)

    @lazy
    def _step_of(self) -> Callable[[int], dict[frozenset[Hashable], int]]:
        """For a vertex, the step of each parent set that has some weight."""

        def of(vertex: int) -> dict[frozenset[Hashable], int]:
            sets = self.allowed_sets(vertex)
            return dict(zip(sets, self.tables.steps_of(vertex, sets), strict=True))

        return cache(of)

    def parent_set_shares(self, vertex: int) -> NDArray[np.float64]:
        """The values of `parent_sets`, in any order."""
        place = int(self._prepared.place_of[vertex])
        found = vertex_steps.stretches(self.tables.lattice, self.shares, place)
        shares = np.concatenate([self.shares[start:end] for start, end in found])
        return np.asarray(shares[shares > 0] / shares.sum())

    def star_shares(self, vertex: int, stars: Iterable[Star]) -> list[float]:
        """The probability of each."""
        places = self._places
        by_place = (([places[p] for p in up], [places[c] for c in down]) for up, down in stars)
        return vertex_steps.by_stars(self.tables.lattice, self.shares, places[vertex], by_place)

    @lazy
    def _places(self) -> list[int]:
        return self._prepared.place_of.tolist()  # type: ignore[no-any-return]

    def allowed(self) -> NDArray[np.float64]:
        """0 for each step that is not ruled out, and -inf for the others."""
        return np.where(self.weights > -math.inf, 0, -math.inf)

    def impossible_arcs(self) -> NDArray[np.int32]:
        """The directions of undirected edges that no member of any weight has."""
        arcs = both_ways(self._prepared.graph.adjacency.edges())
        # Not by `shares`, in which a tiny weight may have been rounded to 0.
        taken = step_shares(PathSums(self.tables.lattice, self.allowed(), greatest=True))
        return arcs.compress(self.tables.at_arcs(taken, arcs) == 0, axis=0)

    def restricted(self, impossible: NDArray[np.int32]) -> frozenset[int]:
        """The vertices with a parent set that is ruled out, but in a member without those arcs."""
        lattice, steps = self.tables.lattice, self.tables.of_arcs(impossible, -math.inf)
        self.tables.rule_out_unused(steps)
        barred = (steps > -math.inf) & (self.weights == -math.inf)
        return frozenset(
            vertex
            for vertex, place in enumerate(self._places if barred.any() else ())
            if any(barred[a:b].any() for a, b in vertex_steps.stretches(lattice, steps, place))
        )

    def allowed_sets(self, vertex: int) -> BySet:
        """The log weight of each parent set that is not ruled out."""
        return self.tables.by_parents(self.weights, vertex, -math.inf)

    @lazy
    def shares(self) -> NDArray[np.float64]:
        """The probability of each step."""
        return step_shares(self._sums)


def _too_many(labels: list[Hashable], limit: int) -> LimitError:
    return past_limit(
        f"the nodes {quoted(labels)} have more than {in_words(limit)} joint parent sets, or their "
        "worth in weighing"
    )


def _vetted(node: Hashable, parents: frozenset[Hashable], value: Any) -> float:
    number = real_number(value)
    if number is not None and (number == -math.inf or abs(number) <= score_tables.LARGEST_SCORE):
        return number
    raise InputError(
        f"the score of {node!r} with the parents {{{listing(sorted(map(repr, parents)))}}} is "
        f"{brief(value)}; a log weight is a number within ±{score_tables.LARGEST_SCORE:.0e}, "
        "or -inf to rule the set out"
    )


def _nothing_left(
    prepared: Prepared, greatest: NDArray[np.float64], clique: int
) -> NoExtensionError:
    nodes = prepared.graph.nodes
    at_fault = tuple(nodes[vertex] for vertex in np.flatnonzero(greatest == -math.inf).tolist())
    description = f"Every possible parent set is ruled out for: {listing(at_fault)}."
    if not at_fault:
        at_fault = tuple(map(prepared.label_at, prepared.tree.places(clique)))
        description = (
            f"The parent sets that are left do not fit together in and around the clique "
            f"{clique_in_words(prepared, clique)}."
        )
    problem = Problem("conflicting_knowledge", at_fault, (), description, _CAUSE)
    return NoExtensionError(f"the score leaves no DAG. {problem}", [problem])
