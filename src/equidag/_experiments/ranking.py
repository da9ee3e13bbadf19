"""Which single-node experiment to run next."""

from __future__ import annotations

from bisect import insort
from collections.abc import Iterable
from functools import cache
from math import fsum, hypot
from operator import mul
from typing import Any

import numpy as np
from gmpy2 import mpz

from equidag._base.progress import tracked
from equidag._experiments.assessment import ClassAssessment, WeightedAssessment, Worth
from equidag._experiments.intervention import Estimate, Intervention, LongIntervention, Share
from equidag._mixtures.mixture import Mixture

MOST_BITS_WRITTEN_OUT = 2**28
_ROUNDING = 1e-12


class Ranking:
    """In a pool, each measure is the mean of those of its classes."""

    def __init__(
        self, mixture: Mixture, criterion: str, limit: int, draws: int, rng: np.random.Generator
    ) -> None:
        self._mixture, self._by_worst = mixture, criterion == "worst"
        seed = int(rng.integers(2**63))
        self._parts = [
            WeightedAssessment(part.weighing)
            if part.weighing
            else ClassAssessment(part.prepared, limit, draws, [seed, number])
            for number, part in enumerate(mixture.parts)
        ]

    def best(self, among: Iterable[int], top: int | None) -> list[Intervention]:
        # Twins come together in this order, and share their work.
        vertices = sorted(among, key=self._mixture.parts[0].prepared.place_of.item)
        if top is None or top >= len(vertices):
            ranked = sorted(map(self._keyed, tracked(vertices, "nodes")))
        else:
            ranked = self._best_few(vertices, top) if top else []
        return self._rows([(vertex, worth) for _, _, vertex, worth in ranked])

    def _best_few(self, vertices: list[int], top: int) -> list[tuple[Any, Any, int, Worth]]:
        """Take the vertices by a bound on their first key, until that cannot reach the best."""
        bounds = [self._least_key(vertex) for vertex in tracked(vertices, "nodes")]
        ranked: list[tuple[Any, Any, int, Worth]] = []
        for at in tracked(np.argsort(bounds, kind="stable").tolist(), "nodes"):
            if len(ranked) == top and bounds[at] - _ROUNDING > ranked[-1][0]:
                break
            insort(ranked, self._keyed(vertices[at]))
            del ranked[top:]
        return ranked

    def _least_key(self, vertex: int) -> float:
        if self._by_worst:
            return self._mean([part.least_share(vertex) for part in self._parts])
        return -self._mean([part.most_entropy(vertex) for part in self._parts])

    def _keyed(self, vertex: int) -> tuple[Any, Any, int, Worth]:
        worth = self._worth(vertex)
        if self._by_worst:
            return worth.worst_share, -worth.entropy, vertex, worth
        return -worth.entropy, worth.worst_share, vertex, worth

    def _worth(self, vertex: int) -> Worth:
        if not self._mixture.is_pool:
            return self._parts[0].worth(vertex)
        shares, entropies, outcomes, errors = zip(
            *(part.worth(vertex) for part in self._parts), strict=True
        )
        weights, scale = self._mixture.whole_weights
        error = hypot(*np.multiply(errors, weights)) / scale
        # A number of outcomes may be too large for a float.
        mean = sum(map(mul, self._mixture.shares, outcomes))
        number = float(mean) if mean < 2**53 else round(mean)
        return Worth(self._mean(shares), self._mean(entropies), number, error)

    def _mean(self, values: Any) -> float:
        weights, scale = self._mixture.whole_weights
        return fsum(map(mul, weights, map(float, values))) / scale

    def _rows(self, ranked: list[tuple[int, Worth]]) -> list[Intervention]:
        kind: type[Intervention] = Intervention
        worst: Any = float
        if self._mixture.is_counted:
            size = mpz(self._mixture.parts[0].total)
            worst = cache(lambda share: int(Share(share, size)))
            distinct = {worth.worst_share for _, worth in ranked}
            if len(distinct) * size.bit_length() > MOST_BITS_WRITTEN_OUT:
                kind, worst = LongIntervention, cache(lambda share: Share(share, size))
        labels = self._mixture.graph.labels
        return [
            kind(
                labels[vertex],
                worst(share),
                Estimate(entropy, error) if error else entropy,
                outcomes,
            )
            for vertex, (share, entropy, outcomes, error) in ranked
        ]
