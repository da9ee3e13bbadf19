"""The share of the members that has each direction of each undirected edge."""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from gmpy2 import mpq

from equidag._base.errors import Pair
from equidag._shares import flower_shares
from equidag._shares.entry_counts import check_exact_memory, exact_weights, float_weights
from equidag._shares.inquiry import Inquiry
from equidag._shares.pick_leads import add_pick_leads
from equidag._structure.structure import among, both_ways, by_arc

if TYPE_CHECKING:
    from numpy.typing import NDArray


def edge_probabilities(inquiry: Inquiry, exact: bool) -> dict[Pair, Any]:
    edges, shares = (_exact_pass if exact else _float_pass)(inquiry)
    return by_arc(inquiry.prepared.graph.nodes, both_ways(edges), shares.ravel())


def _float_pass(inquiry: Inquiry) -> tuple[NDArray[np.int32], NDArray[Any]]:
    edges, leads = _leads(inquiry, float_weights(inquiry.prepared))
    return edges, np.clip(np.column_stack([1 + leads, 1 - leads]) / 2, 0, 1)


def _exact_pass(inquiry: Inquiry) -> tuple[NDArray[np.int32], NDArray[Any]]:
    prepared = inquiry.prepared
    sizes, component = prepared.component_sizes, prepared.component_of
    counts = np.bincount(component[prepared.relaxed.edges()[:, 0]], minlength=len(sizes))
    check_exact_memory(prepared, counts, "use floating-point edge probabilities")
    edges, leads = _leads(inquiry, exact_weights(prepared))

    @cache
    def both_shares(lead: Any, index: int) -> tuple[Fraction, Fraction]:
        share = mpq(sizes[index] + lead) / (2 * sizes[index])
        fraction = Fraction(int(share.numerator), int(share.denominator))
        return fraction, 1 - fraction

    shares = list(map(both_shares, leads, component[edges[:, 0]].tolist()))
    return edges, np.array(shares, object).reshape(-1, 2)


def _leads(inquiry: Inquiry, weights: NDArray[Any]) -> tuple[NDArray[np.int32], NDArray[Any]]:
    """(undirected edges, for each (a, b) the weight with a -> b less that with b -> a)"""
    prepared = inquiry.prepared
    edges, leads = flower_shares.edge_leads(prepared.flowers, weights)
    if not prepared.constraints:
        return edges, leads
    add_pick_leads(inquiry, weights, edges, leads)
    has_arc = np.zeros(prepared.tree.size, bool)
    has_arc[prepared.inner_arcs] = True
    is_open = ~(has_arc[edges[:, 0]] & has_arc[edges[:, 1]])
    is_open[~is_open] = among(np.sort(edges[~is_open], axis=1), prepared.graph.adjacency.edges())
    return edges[is_open], leads[is_open]
