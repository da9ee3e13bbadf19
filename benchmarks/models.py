"""Random causal models that depart from the linear Gaussian ones of `generate.data`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

import equidag as ed


def in_order(dag: ed.Graph) -> list[int]:
    return ed.EquivalenceClass(ed.meek_closure(dag)).orders(0, 1)[0].tolist()


def _normal(rng: np.random.Generator, rows: int) -> np.ndarray:
    return rng.normal(size=rows)


class Condition(NamedTuple):
    """One way in which real data depart from straight links with normal noise."""

    noise: Callable[[np.random.Generator, int], np.ndarray] = _normal
    #: What a child sees of each parent, which has about the mean 0 and the variance 1.
    link: Callable[[np.ndarray], np.ndarray] = np.positive
    #: The scale of a node's noise, from what its parents add to it.
    spread: Callable[[np.ndarray], np.ndarray] = np.ones_like
    #: The coefficient of the product of a node's first two parents.
    interaction: float = 0


#: Each noise has the mean 0 and the variance 1.
CONDITIONS = {
    "normal": Condition(),
    "skewed": Condition(lambda rng, rows: (rng.lognormal(size=rows) - 1.6487) / 2.1612),
    "heavy tails": Condition(lambda rng, rows: rng.standard_t(3, rows) / 3**0.5),
    "unequal variances": Condition(spread=lambda signal: 0.4 + 0.8 * np.abs(signal)),
    "tanh links": Condition(link=lambda parent: 1.4 * np.tanh(1.5 * parent)),
    "bent links": Condition(link=lambda parent: 1.7 * (np.maximum(parent, 0) - 0.4)),
    "effects that vary": Condition(interaction=0.6),
}
#: For each kind of columns, whether a node is binary.
COLUMNS: dict[str, Callable[[int], bool]] = {
    "continuous": lambda node: False,
    "binary": lambda node: True,
    "mixed": lambda node: node % 2 == 0,
}


class ConditionModel:
    """Coefficients of 0.4 to 1 and either sign, under one `Condition`.

    A binary node is 1 where it would be positive, and its children see only that. Children see each
    parent standardised, so that no variance explodes along a path. The constants for that are part
    of the model, so the rows are independent.
    """

    def __init__(
        self, dag: ed.Graph, condition: Condition, columns: str, rng: np.random.Generator
    ) -> None:
        self._dag, self._condition, self._order = dag, condition, in_order(dag)
        self.binary = [*filter(COLUMNS[columns], dag.nodes)]
        self._weights = {arc: rng.choice([-1, 1]) * rng.uniform(0.4, 1) for arc in dag.directed}
        self._moments: dict[int, tuple[float, float]] = {}
        self.sample(2000, rng)  # which fixes the moments

    def sample(
        self, rows: int, rng: np.random.Generator, do: Mapping[int, float] | None = None
    ) -> np.ndarray:
        """`do` sets some nodes. Equal seeds give equal noise, so two calls show a true effect."""
        noise, link, spread, interaction = self._condition
        values, seen = np.empty((2, len(self._order), rows))
        for node in self._order:
            parents, signal = self._dag.parents(node), np.zeros(rows)
            for parent in parents:
                signal += self._weights[parent, node] * link(seen[parent])
            if interaction and len(parents) > 1:
                signal += interaction * seen[parents[0]] * seen[parents[1]]
            line = signal + noise(rng, rows) * (spread(signal) if parents else 1)
            values[node] = (do or {}).get(node, line > 0 if node in self.binary else line)
            if node not in self._moments:
                self._moments[node] = values[node].mean(), values[node].std() or 1
            mean, deviation = self._moments[node]
            seen[node] = (values[node] - mean) / deviation
        return values.T
