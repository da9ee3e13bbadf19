"""Random causal models, for the benchmarks that need data."""

from __future__ import annotations

from collections.abc import Container

import numpy as np

import equidag as ed


def random_dag(size: int, arcs_a_node: float, rng: np.random.Generator) -> ed.Graph:
    """Every pair is as likely to be an arc, and the labels say nothing of the order."""
    count = rng.binomial(size * (size - 1) // 2, 2 * arcs_a_node / (size - 1))
    pairs: set[tuple[int, int]] = set()
    while len(pairs) < count:
        pairs.add(tuple(sorted(rng.choice(size, 2, replace=False).tolist())))
    label = rng.permutation(size).tolist()
    return ed.Graph([(label[a], label[b]) for a, b in sorted(pairs)], nodes=range(size))


def in_order(dag: ed.Graph) -> list[int]:
    return ed.EquivalenceClass(ed.meek_closure(dag)).orders(0, 1)[0].tolist()


class LinearModel:
    """Coefficients of 0.4 to 1 and either sign, and normal noise of variance 1."""

    def __init__(self, dag: ed.Graph, rng: np.random.Generator) -> None:
        self._dag = dag
        self._weights = {arc: rng.choice([-1, 1]) * rng.uniform(0.4, 1) for arc in dag.directed}

    def sample(self, rows: int, rng: np.random.Generator, cut: Container[int] = ()) -> np.ndarray:
        """The nodes in `cut` are cut into three categories, and their children see only those."""
        return self._spread(rng.normal(size=(rows, len(self._dag.nodes))), cut)

    def total_effects(self) -> np.ndarray:
        return self._spread(np.eye(len(self._dag.nodes)))

    def _spread(self, noise: np.ndarray, cut: Container[int] = ()) -> np.ndarray:
        for node in in_order(self._dag):
            for parent in self._dag.parents(node):
                noise[:, node] += self._weights[parent, node] * noise[:, parent]
            if node in cut:
                noise[:, node] = np.digitize(noise[:, node], [-0.5, 0.7]) - 1
        return noise
