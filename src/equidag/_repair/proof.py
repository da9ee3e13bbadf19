"""Proving the least cost with OR-Tools' CP-SAT."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations
from time import monotonic
from typing import TYPE_CHECKING, Any

import numpy as np

from equidag._base.interrupts import keeping_ctrl_c
from equidag._base.limits import submit
from equidag._base.optional import require
from equidag._repair.part import Subgraph
from equidag._repair.search import Found
from equidag._structure.structure import along, ranks

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: Past so many edges, a cost that the search has proved is not worth a model for the tie-break.
_MOST_EDGES_FOR_TIES = 5_000
#: The model has a clause or two for each pair of edges at a vertex, and must fit in memory.
_MOST_PAIRS = 2_000_000


def solver_library() -> Any:
    return require("ortools.sat.python.cp_model", "equidag[exact]")


def prove(core: Subgraph, found: Found, deadline: float) -> Found:
    """`found` with the solver's bound or, if the solver has a better DAG in time, that one.

    The changed v-structures are minimised first. Only once their number is proved least are the
    reversed arcs minimised too.
    """
    best = _costs(core, found.order)
    cost, reversals = best
    degrees = np.bincount(core.edges.ravel())
    if (degrees * (degrees - 1) // 2).sum() > _MOST_PAIRS or (
        cost == found.lower_bound and (reversals == 0 or len(core.edges) > _MOST_EDGES_FOR_TIES)
    ):
        return found
    try:
        model = _Model(core, found.order, deadline)
    except TimeoutError:
        return found

    if found.lower_bound < cost:
        order, bound = model.minimise(model.changes)
        found = found._replace(lower_bound=max(found.lower_bound, bound))
        if order is not None and _costs(core, order) < best:
            found, best = found._replace(order=order), _costs(core, order)
    cost, reversals = best
    if cost == found.lower_bound and reversals:
        # As a heavy weight, the first goal is much quicker to solve for than as a constraint.
        # One more change outweighs all the reversals that could be saved.
        order, _ = model.minimise((reversals + 1) * model.changes + model.reversals)
        if order is not None and _costs(core, order) < best:
            found = found._replace(order=order)
    return found


def _costs(core: Subgraph, order: NDArray[np.int32]) -> tuple[int, int]:
    """(changed v-structures, reversed arcs), which are compared in that order."""
    return core.changes(order).cost, len(core.reversed_arcs(order))


class _Model:
    """A Boolean for each edge, a place for each vertex, and a penalty for each triple.

    Every variable has its value in the DAG along `order` as a hint.
    """

    def __init__(self, core: Subgraph, order: NDArray[np.int32], deadline: float) -> None:
        """Build the model and its two objectives; `TimeoutError` if the deadline comes first."""
        self._library, self._deadline = solver_library(), deadline
        self._model = model = self._library.CpModel()
        self._places = []
        for place in self._in_time(ranks(order).tolist()):
            self._places.append(model.new_int_var(0, core.size - 1, ""))
            model.add_hint(self._places[-1], place)
        #: For each ordered pair of adjacent vertices, the literal that says it is an arc.
        self._arc: dict[tuple[int, int], Any] = {}
        self._hinted: set[tuple[int, int]] = set()
        self._neighbours: list[list[int]] = [[] for _ in range(core.size)]
        for tail, head in self._in_time(along(order, core.edges).tolist()):
            self._add_edge(tail, head)
        for tail, head in core.known.tolist():
            model.add_bool_or([self._arc[tail, head]])
        total = self._library.LinearExpr.sum
        self.changes = total([*self._penalties({(a, b) for a, b in core.arcs.tolist()})])
        self.reversals = total([self._arc[b, a] for a, b in core.plain_arcs.tolist()])

    def _in_time(self, items: Any) -> Iterator[Any]:
        """The items, until the deadline: building a large model takes time too."""
        for item in items:
            if monotonic() > self._deadline:
                raise TimeoutError
            yield item

    def _add_edge(self, tail: int, head: int) -> None:
        kept = self._model.new_bool_var("")
        self._model.add_hint(kept, 1)  # OR-Tools 9.10 takes no bool
        self._hinted.add((tail, head))
        for a, b, literal in (tail, head, kept), (head, tail, ~kept):
            self._arc[a, b] = literal
            self._neighbours[a].append(b)
            # Every arc leads to a later place, which rules out cycles.
            self._model.add(self._places[a] < self._places[b]).only_enforce_if(literal)

    def _penalties(self, heads: set[tuple[int, int]]) -> Iterator[Any]:
        """For each triple, a Boolean that must be true if the DAG and the input differ on it.

        `heads` are the input's arcs. Each triangle that is met on the way gets two clauses, which
        forbid its two directed cycles.
        """
        model, arc = self._model, self._arc
        for middle, neighbours in enumerate(self._neighbours):
            for a, b in self._in_time(combinations(neighbours, 2)):
                if (a, b) in arc:
                    if middle < min(a, b):  # the places imply this, but the solver is slow to see
                        model.add_bool_or([arc[a, middle], arc[middle, b], arc[b, a]])
                        model.add_bool_or([arc[middle, a], arc[b, middle], arc[a, b]])
                    continue
                collider = (a, middle), (b, middle)
                wanted, changed = heads.issuperset(collider), model.new_bool_var("")
                model.add_hint(changed, int(wanted != self._hinted.issuperset(collider)))
                # No clause makes `changed` false, since minimising does that.
                if wanted:
                    model.add_bool_or([changed, arc[a, middle]])
                    model.add_bool_or([changed, arc[b, middle]])
                else:
                    model.add_bool_or([changed, arc[middle, a], arc[middle, b]])
                yield changed

    def minimise(self, objective: Any) -> tuple[NDArray[np.int32] | None, int]:
        """Solve until the deadline: (the best order, if any; a lower bound on the objective)."""
        seconds = self._deadline - monotonic()
        if seconds <= 0:
            return None, 0
        self._model.minimize(objective)
        solver = self._library.CpSolver()
        solver.parameters.max_time_in_seconds = seconds
        solver.parameters.num_workers = 1  # so that a proof repeats
        solver.parameters.optimize_with_core = True
        solver.parameters.linearization_level = 0  # the linear relaxation only costs time
        solver.parameters.catch_sigint_signal = False  # Ctrl-C is left to `_solve`
        status = _solve(solver, self._model)
        # The hinted DAG is a solution, so either of these would be a bug.
        if status in (self._library.INFEASIBLE, self._library.MODEL_INVALID):
            raise RuntimeError(f"CP-SAT rejects the model: {solver.solution_info()}")
        # The objective is an integer, but its bound is a float that may be a little too high.
        bound = math.ceil(max(0, solver.best_objective_bound) - 1e-6)
        if status == self._library.UNKNOWN:
            return None, bound
        places = [solver.value(place) for place in self._places]
        return np.argsort(places, kind="stable").astype(np.int32), bound


def _solve(solver: Any, model: Any) -> Any:
    """Solve in another thread, so that this one can answer Ctrl-C."""
    from concurrent.futures import ThreadPoolExecutor, wait  # kept out of start-up

    with keeping_ctrl_c(), ThreadPoolExecutor(1, "equidag-repair") as pool:
        solving = submit(pool, lambda: solver.solve(model), "repair without `exact`")
        try:
            while not solving.done():
                wait([solving], 0.1)
        finally:
            while not solving.done():  # a request that comes before the solver starts is lost
                solver.stop_search()
                wait([solving], 0.01)
        return solving.result()
