"""Tables with a number for each pair of a vertex and a parent set: a *step* of the lattice."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING

import numpy as np

from equidag._base.errors import NARROW, past_limit
from equidag._base.lazy import lazy
from equidag._base.limits import check_memory
from equidag._base.wording import in_words, listing
from equidag._members.prepared import Prepared
from equidag._weights import score_tables
from equidag._weights.lattice import Lattice, clique_work
from equidag._weights.path_sums import PathSums
from equidag._weights.step_probabilities import step_shares

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Floats = NDArray[np.float64]

BySet = dict[frozenset[Hashable], float]

DEFAULT_LIMIT = 30_000_000
# Weights, shares, and the kernels' scratch, where one clique has most of the steps.
_BYTES_PER_STEP = 32


class StepTables:
    """Makes and reads the tables of one class. Past the limit it refuses, before any work."""

    def __init__(self, prepared: Prepared, limit: int) -> None:
        _check_work(prepared, limit)
        self.prepared, self.lattice = prepared, Lattice(prepared.tree)
        self._neighbours = prepared.relaxed.neighbours()
        # The kernels keep a number for each arc in the row of its head, beside its tail.
        self._arc_codes = _codes(self._neighbours.pairs()[:, ::-1])

    def of_arcs(self, arcs: NDArray[np.int32], terms: Floats | float) -> Floats:
        """For each step, the sum of the terms of the arcs that it makes.

        The arcs direct undirected edges. A step against a known arc is -inf.
        """
        by_arc = np.zeros(len(self._arc_codes))
        by_arc[self._slots(arcs)] = terms
        by_arc[self._slots(self.prepared.inner_arcs[:, ::-1])] = -math.inf
        return score_tables.from_arcs(self.lattice, self._neighbours, by_arc)

    def at_arcs(self, table: Floats, arcs: NDArray[np.int32]) -> Floats:
        """For each of these directions of undirected edges, the sum over the steps that make it."""
        return score_tables.to_arcs(self.lattice, self._neighbours, table)[self._slots(arcs)]

    def rule_out_unused(self, table: Floats) -> None:
        """Make -inf each step that only members with some other step of -inf take."""
        if table.min(initial=0) == -math.inf:
            table[step_shares(PathSums(self.lattice, table, greatest=True)) == 0] = -math.inf

    def by_parents(self, table: Floats, vertex: int, floor: float) -> BySet:
        """The numbers above `floor` of a vertex's steps, by the labels of all its parents."""
        nodes, place = self.prepared.graph.nodes, int(self.prepared.place_of[vertex])
        outer = [nodes[parent] for parent in self.prepared.relaxed.parents[vertex]]
        return score_tables.by_parents(self.lattice, table, place, nodes, outer, floor)

    def steps_of(self, vertex: int, sets: Iterable[frozenset[Hashable]]) -> list[int]:
        """The step of each of some parent sets of a vertex."""
        # Reading a table that holds each step's own number gives the numbers by parent set.
        step = self.by_parents(self._step_numbers, vertex, -1)
        return [int(step[parents]) for parents in sets]

    @lazy
    def _step_numbers(self) -> Floats:
        return np.arange(self.lattice.step_count, dtype=np.float64)

    def _slots(self, arcs: NDArray[np.int32]) -> NDArray[np.intp]:
        return np.searchsorted(self._arc_codes, _codes(arcs))


def _codes(arcs: NDArray[np.int32]) -> NDArray[np.int64]:
    """Numbers that sort arcs by head, then by tail."""
    return arcs[:, 1].astype(np.int64) << 32 | arcs[:, 0]


def clique_in_words(prepared: Prepared, clique: int) -> str:
    vertices = np.sort(prepared.vertex_at[prepared.tree.places(clique)]).tolist()
    return f"{{{listing(prepared.graph.labels[vertex] for vertex in vertices)}}}"


def _check_work(prepared: Prepared, limit: int) -> None:
    """Refuse a lattice that takes more than `limit` steps or too much memory."""
    work = clique_work(prepared.tree)
    # The work is exponential in the size of a clique, and may pass the largest float.
    with np.errstate(over="ignore"):
        total = float(work.sum())
    if total > limit:
        clique = int(work.argmax())
        amount = in_words(int(total)) if total < math.inf else "more than 1e308"
        raise past_limit(
            f"weighing the DAGs takes {amount} steps, past the limit of {in_words(limit)}. "
            f"The costliest clique is {clique_in_words(prepared, clique)}, with "
            f"{len(prepared.tree.places(clique)):,} nodes"
        )
    check_memory(int(total), _BYTES_PER_STEP, "steps", NARROW)
