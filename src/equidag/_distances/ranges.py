"""The structural Hamming and intervention distances from a true DAG to the members of a class.

Both are sums over the vertices of a function of the member's parent set. So the least and the
greatest belong to best members, and the mean is a sum over the shares of the parent sets.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import partial
from operator import mul
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from equidag._base.errors import past_limit
from equidag._base.progress import tracked
from equidag._base.wording import in_words
from equidag._distances.mark_counts import mark_counts
from equidag._distances.order_costs import cost_of_orders
from equidag._distances.sid_terms import add_sid_terms, sid_of_dag
from equidag._mixtures.mixture import Mixture
from equidag._mixtures.parts import Part
from equidag._shares.entry_counts import node_components, order_weights
from equidag._structure.structure import Structure, among
from equidag._weights.path_sums import PathSums
from equidag._weights.step_tables import StepTables

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from equidag._weights.step_tables import Floats

# So many nodes and arcs of the truth, searched for one parent set, count as a step.
_SEARCHED_PER_STEP = 1000
_STRETCH = 2**20


class Spread(NamedTuple):
    """The least, the mean and the greatest value of a distance over the members of a class."""

    # Stored pickles name this class: its place and fields are fixed.
    min: int
    mean: float | Fraction
    max: int


def distances(mixture: Mixture, truth: Structure, limit: int, exact: bool) -> list[Spread]:
    """[SHD, SID], for a DAG whose vertices are numbered like those of the mixture."""
    mixture.check_exact(exact)
    found = [_of_part(part, truth, limit, exact) for part in tracked(mixture.parts, "classes")]
    return mixture.combined(found, partial(_pooled, exact=exact))


def _pooled(pool: Mixture, found: list[list[Spread]], exact: bool) -> list[Spread]:
    pooled = []
    for spreads in zip(*found, strict=True):
        lows, means, highs = zip(*spreads, strict=True)
        mean = sum(map(mul, pool.shares, map(Fraction, means)), Fraction(0))
        pooled.append(Spread(min(lows), mean if exact else float(mean), max(highs)))
    return pooled


def _of_dag(dag: Structure, truth: Structure, limit: int, exact: bool) -> list[Spread]:
    """[SHD, SID] of a class with one member."""
    _check_searches(dag.adjacency.size, truth, limit)
    shd = mark_counts(dag.adjacency, truth.adjacency)[0]
    sid, number = sid_of_dag(dag.adjacency, truth.adjacency), Fraction if exact else float
    return [Spread(shd, number(shd), shd), Spread(sid, number(sid), sid)]


def _of_part(part: Part, truth: Structure, limit: int, exact: bool) -> list[Spread]:
    """[SHD, SID]. Each is a cost for every step, summed along the members."""
    prepared = part.prepared
    if not prepared.graph.adjacency.edge_count:
        return _of_dag(prepared.graph, truth, limit, exact)
    tables, equal = part.steps(limit)
    _check_searches(tables.lattice.step_count, truth, limit)
    tables.rule_out_unused(equal)
    is_used, shares = equal == 0, None if exact else part.step_shares(tables, equal)

    def spread(costs: Floats, constant: int) -> Spread:
        """The range and mean of a cost. In place, since each table may take a fifth of the
        memory. Unused steps are -inf.
        """
        most = _greatest(tables, costs)
        mean = _counted_mean(tables, costs) if shares is None else _mean(costs, shares, is_used)
        least = -_greatest(tables, np.negative(costs, out=costs, where=is_used))
        mean = mean if exact else float(min(max(mean, least), most))
        return Spread(constant + least, constant + mean, constant + most)

    add_sid_terms(tables.lattice, equal, prepared.relaxed.parents, truth.adjacency)
    sid = spread(equal, 0)
    del equal
    # Members differ in their SHD only by the true arcs that they turn round.
    true_arcs = truth.adjacency.arcs()
    open_arcs = true_arcs[among(np.sort(true_arcs, axis=1), prepared.graph.adjacency.edges())]
    turned = tables.of_arcs(open_arcs[:, ::-1], 1)
    turned[~is_used] = -math.inf
    # As the graphs stand, each of those arcs differs from its undirected edge.
    settled = mark_counts(prepared.graph.adjacency, truth.adjacency)[0] - len(open_arcs)
    return [spread(turned, settled), sid]


def _mean(costs: Floats, shares: Floats, is_used: NDArray[np.bool_]) -> float:
    stretches = (slice(start, start + _STRETCH) for start in range(0, len(costs), _STRETCH))
    return math.fsum((np.where(is_used[at], costs[at], 0) * shares[at]).sum() for at in stretches)


def _counted_mean(tables: StepTables, costs: Floats) -> Fraction:
    """A term of the counting sum has the same members for each of its orders."""
    prepared, lattice = tables.prepared, tables.lattice
    per_order, component = iter(prepared.kept(order_weights)), node_components(prepared).tolist()
    sums = [0] * len(prepared.component_sizes)
    for flower in tracked(range(prepared.tree.node_count), "cliques"):
        for node in prepared.flowers.nodes[flower]:
            if members := next(per_order):
                sums[component[node]] += members * cost_of_orders(lattice, costs, flower, node)
    return sum(map(Fraction, map(int, sums), prepared.component_sizes), Fraction(0))


def _greatest(tables: StepTables, costs: Floats) -> int:
    """Whole numbers of this size are exact as floats."""
    return int(math.fsum(PathSums(tables.lattice, costs, greatest=True).scales.tolist()))


def _check_searches(sets: int, truth: Structure, limit: int) -> None:
    extent = truth.adjacency.size + truth.adjacency.arc_count
    work = sets * extent // _SEARCHED_PER_STEP
    if work > limit:
        raise past_limit(
            f"the SID searches the truth's {extent:,} nodes and arcs for each of {sets:,} parent "
            f"sets, which counts as {work:,} steps, past the limit of {in_words(limit)}"
        )
