"""How many members of its component each entry of the flowers stands for, exactly."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from equidag._base.limits import check_memory
from equidag._cliques.exact import factorial
from equidag._cliques.float_shares import float_shares
from equidag._shares import flower_shares

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from equidag._members.prepared import Prepared


def node_components(prepared: Prepared) -> NDArray[np.intp]:
    """The component of each node of the clique tree."""
    # A separator goes by the clique above it, and a clique by itself.
    cliques = prepared.tree.parents()
    cliques[: prepared.tree.clique_count] = np.arange(prepared.tree.clique_count)
    return np.searchsorted(prepared.clique_bounds, cliques, side="right") - 1


def copies(prepared: Prepared, node: int) -> int:
    """A node's factor in the counting sum: 1 for a clique, minus its edges for a separator."""
    return 1 if node < prepared.tree.clique_count else -len(prepared.tree.children[node])


def order_count(prepared: Prepared, flower: int, node: int) -> Any:
    """The orders of a node beyond the flower's stem that agree with the known arcs."""
    if prepared.constraints and prepared.constraints.touched[node]:
        return prepared.constraints.order_count(flower, node)
    return factorial(len(prepared.tree.beyond_stem(flower, node)))


def check_exact_memory(prepared: Prepared, counts: NDArray[np.intp], advice: str) -> None:
    """Refuse if so many numbers for each component, each as long as its size, are too much."""
    total = int(counts.sum())
    lengths = np.array([size.bit_length() // 8 + 100 for size in prepared.component_sizes])
    check_memory(total, 4 * int(counts @ lengths) // max(total, 1), "exact numbers", advice)


def float_weights(prepared: Prepared) -> NDArray[np.float64]:
    """For each entry, the share of its component's members that it stands for."""
    weights = float_shares(prepared.ratios)
    flower_shares.weigh_entries(prepared.flowers, weights, np.ones(prepared.tree.node_count))
    return weights


def exact_weights(prepared: Prepared, per_order: bool = False) -> NDArray[np.object_]:
    """For each entry, the members that it stands for: with all its orders, or with one."""
    tree, sizes = prepared.tree, prepared.component_sizes
    components = node_components(prepared)
    entries = np.bincount(components[prepared.flowers.entry_nodes()], minlength=len(sizes))
    check_exact_memory(prepared, entries, "use floating-point edge probabilities or samples")
    # First comes each entry's share of its flower. The kernel multiplies that by the number of
    # members in which the flower occurs, which makes it whole.
    shares = (
        share * (copies(prepared, node) * order_count(prepared, flower, node))
        for flower in range(tree.node_count)
        for node, share in prepared.order_shares(flower)
    )
    weights = np.fromiter(shares, object, prepared.flowers.entry_count)
    flower_shares.weigh_entries(prepared.flowers, weights, np.array(sizes, object)[components])
    entry = 0
    for flower in range(tree.node_count):  # in place, so that no second table is needed
        for node in prepared.flowers.nodes[flower]:
            weight = weights[entry].numerator
            # Known arcs can leave an entry no order to divide by, and then its weight is 0.
            if per_order and weight:
                weight //= order_count(prepared, flower, node)
            weights[entry] = weight
            entry += 1
    return weights


def order_weights(prepared: Prepared) -> NDArray[np.object_]:
    return exact_weights(prepared, per_order=True)


class EntriesByNode:
    """The tables are laid out by flower. Sorted by node, the entries of each node are one slice."""

    def __init__(self, prepared: Prepared) -> None:
        nodes, self.starts = prepared.flowers.entry_nodes(), prepared.flowers.entry_starts()
        self._entries = nodes.argsort(kind="stable")
        self._bounds = np.append(0, np.bincount(nodes).cumsum())

    def at(self, node: int) -> Iterator[tuple[int, int]]:
        """Each flower that has the node, with the entry."""
        entries = self._entries[self._bounds[node] : self._bounds[node + 1]]
        flowers = self.starts.searchsorted(entries.astype(self.starts.dtype), side="right") - 1
        return zip(flowers.tolist(), entries.tolist(), strict=True)


class SomeOrderWeights:
    """`order_weights`, each when it is asked for. For those of one vertex that is far quicker than
    the table, since whatever lies further off is summed up as in counting.
    """

    def __init__(self, prepared: Prepared) -> None:
        self._prepared, self._entries = prepared, prepared.kept(EntriesByNode)
        self._units: dict[int, Any] = {}
        self._beginnings: dict[int, Any] = {}

    def of(self, flower: int, node: int) -> Any:
        if not order_count(self._prepared, flower, node):
            return 0
        return (self._unit(flower) * self._beginning(node)).numerator * copies(self._prepared, node)

    def _unit(self, flower: int) -> Any:
        """How often it occurs, as in `weigh_entries`, over the whole of its sum."""
        if flower not in self._units:
            prepared, starts = self._prepared, self._entries.starts
            ratios, is_clique = prepared.ratios, flower < prepared.tree.clique_count
            occurs = self._beginning(flower) * sum(
                self._unit(wider) * ratios.sum_below(wider, entry - starts[wider])
                for wider, entry in self._entries.at(flower)
                if entry > starts[wider]
            )
            top = flower if is_clique else prepared.parent_of[flower]
            if is_clique:
                occurs = prepared.component_size(prepared.tree.places(top)[-1]) - occurs
            self._units[flower] = occurs / (self._beginning(top) * ratios.ratio(flower))
        return self._units[flower]

    def _beginning(self, node: int) -> Any:
        """W of the node, over that of the root."""
        path, known = [], self._beginnings
        while node not in known and (above := self._prepared.parent_of[node]) >= 0:
            path.append(node)
            node = above
        share = known.get(node, 1)
        for below in reversed(path):
            share = known[below] = share * self._prepared.ratios.factor(below)
        return share
