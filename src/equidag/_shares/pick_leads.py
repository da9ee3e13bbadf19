"""What known arcs add to the edges inside a pick. All vertices are places in the clique tree.

An edge's *lead* is the weight of the members with one direction, less that with the other. Without
known arcs, the two ends of an edge in one pick come in either order equally often. With them, call
a vertex *tied* if an arc joins it to another of the pick. Two tied ones follow `precedence`. A free
one falls into each of the k + 1 gaps between k tied ones equally often.
"""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from equidag._members.partial_order import PartialOrder
from equidag._shares.inquiry import Inquiry
from equidag._shares.precedence import precedence


def add_pick_leads(
    inquiry: Inquiry, weights: NDArray[Any], edges: NDArray[np.int32], leads: NDArray[Any]
) -> None:
    """`weights` are by entry; `edges` and `leads` are those of `flower_shares.edge_leads`."""
    prepared = inquiry.prepared
    size, exact = prepared.tree.size, weights.dtype == object
    # The edges come by their later end, then by their earlier one.
    codes = prepared.place_of[edges].astype(np.int64) @ [1, size]
    for (arcs, tied), picked in _picked_with_tied(inquiry, weights).items():
        elements, before = precedence(arcs, tied, exact)
        places = np.array([arcs.places[element] for element in elements], np.int64)
        members = np.array(sorted(picked), np.int64)
        weight = np.array([picked[member] for member in members.tolist()], weights.dtype)
        among, gaps, columns = before - before.T, len(places) + 1, members.searchsorted(places)

        added = np.outer(among.sum(axis=1) * (mpq(1, gaps) if exact else 1 / gaps), weight)
        added[:, columns] = np.triu(among) * weight[columns[0]]  # each pair once
        rows, others = np.nonzero(added)
        one, other, lead = places[rows], members[others], added[rows, others]
        at = codes.searchsorted(np.minimum(one, other) + np.maximum(one, other) * size)
        leads[at] += np.where(one < other, lead, -lead)


def _picked_with_tied(
    inquiry: Inquiry, weights: NDArray[Any]
) -> dict[tuple[PartialOrder, int], dict[int, Any]]:
    """For each set of tied vertices, the weight of its picks that hold each vertex."""
    prepared, known = inquiry.prepared, inquiry.known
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
