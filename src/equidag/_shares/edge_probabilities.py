"""The share of the members that has each direction of each undirected edge.

An edge's *lead* is the weight of the members with one direction, less that with the other. Without
known arcs, the two ends of an edge in one pick come in either order equally often. So only the arcs
from a stem into its flower give a lead, and `flower_shares.pyx` adds those up in one pass.

Known arcs add leads inside a pick. Call a vertex *tied* if an arc joins it to another of the pick.
Two tied ones follow `precedence`, a share of the linear extensions of the arcs. A free one falls
into each of the k + 1 gaps between k tied ones equally often.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, lru_cache
from math import isqrt
from typing import Any

import numpy as np
from gmpy2 import is_prime, mpq, mpz
from numpy.typing import NDArray

from equidag._base.errors import NARROW, Pair
from equidag._base.limits import check_memory
from equidag._members.partial_order import PartialOrder
from equidag._shares import flower_shares
from equidag._shares.entry_counts import check_exact_memory, exact_weights, float_weights
from equidag._shares.metered import MeteredClass
from equidag._shares.order_tables import Splits
from equidag._structure.bit_sets import indices
from equidag._structure.structure import among, both_ways, by_arc

#: The operations of `Splits` that make one step of the meter.
_FLOAT_OPERATIONS_PER_STEP, _RESIDUE_OPERATIONS_PER_STEP = 1500, 600
#: So that the steps of a call also bound its memory.
_CELLS_PER_STEP = 25


# From leads to shares


def edge_probabilities(metered: MeteredClass, exact: bool) -> dict[Pair, Any]:
    """The share of both directions of each undirected edge, as floats or as fractions."""
    edges, shares = (_exact_pass if exact else _float_pass)(metered)
    return by_arc(metered.prepared.graph.nodes, both_ways(edges), shares.ravel())


def _float_pass(metered: MeteredClass) -> tuple[NDArray[np.int32], NDArray[Any]]:
    edges, leads = _leads(metered, float_weights(metered.prepared))
    # The two shares add up to 1 and differ by the lead. Rounding may take one just past 0 or 1.
    return edges, np.clip(np.column_stack([1 + leads, 1 - leads]) / 2, 0, 1)


def _exact_pass(metered: MeteredClass) -> tuple[NDArray[np.int32], NDArray[Any]]:
    """(undirected edges, the shares of their two directions as fractions)."""
    prepared = metered.prepared
    sizes, component = prepared.component_sizes, prepared.component_of
    counts = np.bincount(component[prepared.relaxed.edges()[:, 0]], minlength=len(sizes))
    check_exact_memory(prepared, counts, "use floating-point edge probabilities")
    edges, leads = _leads(metered, exact_weights(prepared))

    # Exact leads are numbers of members of the component. Edges with equal leads share their
    # fractions, which can be as long as its size.
    @cache
    def both_shares(lead: Any, index: int) -> tuple[Fraction, Fraction]:
        share = mpq(sizes[index] + lead) / (2 * sizes[index])
        fraction = Fraction(int(share.numerator), int(share.denominator))
        return fraction, 1 - fraction

    shares = list(map(both_shares, leads, component[edges[:, 0]].tolist()))
    return edges, np.array(shares, object).reshape(-1, 2)


def _leads(metered: MeteredClass, weights: NDArray[Any]) -> tuple[NDArray[np.int32], NDArray[Any]]:
    """(undirected edges, for each (a, b) the weight with a -> b less that with b -> a)"""
    prepared = metered.prepared
    edges, leads = flower_shares.edge_leads(prepared.flowers, weights)
    if not prepared.constraints:
        return edges, leads
    add_pick_leads(metered, weights, edges, leads)
    # The tree takes known arcs for edges, so they are dropped here. Only an edge with an arc at
    # both ends can be one, and has to be looked up.
    has_arc = np.zeros(prepared.tree.size, bool)
    has_arc[prepared.inner_arcs] = True
    is_open = ~(has_arc[edges[:, 0]] & has_arc[edges[:, 1]])
    is_open[~is_open] = among(np.sort(edges[~is_open], axis=1), prepared.graph.adjacency.edges())
    return edges[is_open], leads[is_open]


# What known arcs add to the edges inside a pick. All vertices are places in the clique tree.


def add_pick_leads(
    metered: MeteredClass, weights: NDArray[Any], edges: NDArray[np.int32], leads: NDArray[Any]
) -> None:
    """Add to `leads`, in place, what known arcs make of the edges inside each pick.

    `weights` are by entry; `edges` and `leads` are those of `flower_shares.edge_leads`.
    """
    prepared = metered.prepared
    size, exact = prepared.tree.size, weights.dtype == object
    # The edges come by their later end, then by their earlier one, so these codes are sorted.
    codes = prepared.place_of[edges].astype(np.int64) @ [1, size]
    for (arcs, tied), picked in _picked_with_tied(metered, weights).items():
        elements, before = precedence(arcs, tied, exact)
        places = np.array([arcs.places[element] for element in elements], np.int64)
        members = np.array(sorted(picked), np.int64)
        weight = np.array([picked[member] for member in members.tolist()], weights.dtype)
        tied_leads, gaps = before - before.T, len(places) + 1
        columns = members.searchsorted(places)

        # A tied vertex that follows r of the k leads a free one by (k - 1 - 2r) / (k + 1). The
        # mean of that numerator is the sum of its leads over the other tied ones.
        added = np.outer(tied_leads.sum(axis=1) * (mpq(1, gaps) if exact else 1 / gaps), weight)
        # Each of these picks holds all tied vertices, so they have one weight.
        added[:, columns] = np.triu(tied_leads) * weight[columns[0]]  # each pair once
        rows, others = np.nonzero(added)
        one, other, lead = places[rows], members[others], added[rows, others]
        at = codes.searchsorted(np.minimum(one, other) + np.maximum(one, other) * size)
        leads[at] += np.where(one < other, lead, -lead)


def _picked_with_tied(
    metered: MeteredClass, weights: NDArray[Any]
) -> dict[tuple[PartialOrder, int], dict[int, Any]]:
    """For each set of tied vertices, the weight of its picks that hold each vertex."""
    prepared, known = metered.prepared, metered.known
    tree, nodes = prepared.tree, prepared.flowers.entry_nodes()
    assert known is not None
    chosen = np.flatnonzero(np.array(known.touched)[nodes] & (weights != 0))
    flowers = prepared.flowers.entry_starts().searchsorted(chosen, side="right") - 1
    tied_in = lru_cache(64)(lambda arcs, flower: arcs.tied_outside(tree.stem_of(flower)))
    picked: dict[tuple[PartialOrder, int], dict[int, Any]] = defaultdict(lambda: defaultdict(int))
    for node, flower, weight in zip(
        nodes[chosen].tolist(), flowers.tolist(), weights[chosen].tolist(), strict=True
    ):
        arcs = known.arcs_in(node)
        if tied := tied_in(arcs, flower):
            holding = picked[arcs, tied]
            for place in tree.beyond_stem(flower, node):
                holding[place] += weight
    return picked


# How often one element comes before another, over the orders that agree with some arcs


def precedence(arcs: PartialOrder, subset: int, exact: bool) -> tuple[list[int], NDArray[Any]]:
    """(the elements, at [i, j] the share in which i comes before j), as floats or rationals."""
    width, elements = len(arcs.places), indices(subset)
    packed = b"".join(below.to_bytes(width // 8 + 1, "little") for below in arcs.below.values())
    bits = np.unpackbits(np.frombuffer(packed, np.uint8), bitorder="little").reshape(width, -1)
    later = bits[np.ix_(elements, elements)]
    before = later.T.astype(object if exact else float)
    # A pair that the arcs relate has the share 0 or 1. Only the others need the kernel.
    rows, columns = np.nonzero(np.triu(later + later.T == 0, 1))
    if len(rows):
        pairs = np.array(elements)[rows], np.array(elements)[columns]
        before[rows, columns] = (_exact if exact else _floats)(arcs, subset, pairs)
        before[columns, rows] = 1 - before[rows, columns]
    return elements, before


def _paid_for(arcs: PartialOrder, subset: int, operations_per_step: float) -> Splits:
    """The sets that a pass goes through, with its time and memory charged in advance."""
    splits, size = Splits(arcs.poset, subset, arcs.allowance), subset.bit_count()
    # What any set of this size may need is polynomial, and free.
    time = (splits.operations - 4 * size**3) / operations_per_step
    arcs.allowance.spend(int(max(time, (splits.cells - 8 * size**2) / _CELLS_PER_STEP, 0)))
    check_memory(int(splits.cells), 8, "shares of orders", NARROW)
    return splits


def _floats(arcs: PartialOrder, subset: int, pairs: tuple[Any, Any]) -> Any:
    before = np.zeros((len(arcs.places),) * 2)
    _paid_for(arcs, subset, _FLOAT_OPERATIONS_PER_STEP).add_before(before, 0)
    return before[pairs]


def _exact(arcs: PartialOrder, subset: int, pairs: tuple[Any, Any]) -> Any:
    """For each pair, the share of the orders that have it so, as a rational.

    The kernel works in machine words, so the number of those orders is put together from its
    residues modulo several primes (the Chinese remainder theorem).
    """
    # The kernel adds up a product of two residues for each element, and that must fit a word.
    total, largest = mpz(arcs.count(subset)), isqrt(2**63 // (subset.bit_count() + 2))
    passes = total.bit_length() // (largest.bit_length() - 1) + 1
    splits = _paid_for(arcs, subset, _RESIDUE_OPERATIONS_PER_STEP / passes)
    counts, modulus = np.zeros(len(pairs[0]), object), mpz(1)
    for prime in _primes_below(largest):
        before = np.zeros((len(arcs.places),) * 2, np.uint64)
        # A prime that divides one of the counts cannot be used, since the kernel divides by them.
        if splits.add_before(before, prime):
            # The kernel gives shares. Adding a multiple of the modulus keeps the earlier residues.
            lacking = before[pairs].astype(object) * (total % prime) - counts
            counts += lacking * pow(modulus, -1, prime) % prime * modulus
            # No count exceeds the total, so past that the residues settle it.
            if (modulus := modulus * prime) > total:
                break
    return counts * mpq(1, total)


def _primes_below(bound: int) -> Iterator[int]:
    return filter(is_prime, range(bound, 1, -1))
