"""What an experiment on one vertex is worth in one class."""

from __future__ import annotations

from collections.abc import Mapping
from math import fsum, hypot, log2
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from equidag._base.lazy import lazy
from equidag._base.memory import check_memory
from equidag._experiments.entropy_draws import draw_entropy, most_entropy
from equidag._experiments.largest_outcome import LargestOutcome
from equidag._experiments.outcome_groups import OutcomeGroups
from equidag._experiments.outcomes import Outcomes
from equidag._members.prepared import Prepared
from equidag._shares.entry_counts import order_weights
from equidag._shares.parent_sets import OutcomeSizes
from equidag._weights.weighing import Weighing

# What a kind of outcome that no draw has met may add to one draw, in bits.
_UNSEEN_BITS = 3.0
_ROUNDING = 1e-9
_UNLIMITED = 2**60


class Worth(NamedTuple):
    worst_share: Any
    entropy: float
    outcomes: Any
    entropy_error: float = 0.0


class ClassAssessment:
    """A vertex's answer does not depend on which others are asked about."""

    def __init__(self, prepared: Prepared, limit: int, draws: int, seed: list[int]) -> None:
        self._prepared, self._limit = prepared, min(limit, _UNLIMITED)
        self._draws, self._seed = draws, seed
        weights = prepared.kept(order_weights)
        self._outcomes = Outcomes(prepared.flowers, weights, prepared.component_sizes)
        self._groups = OutcomeGroups(self._outcomes)
        self._twin_at = self._outcomes.first_twins()
        self._known = prepared.beside_known_arcs[prepared.vertex_at]
        self._worths: dict[int, Worth] = {}
        self._distinct: dict[Worth, Worth] = {}

    def worth(self, vertex: int) -> Worth:
        place = int(self._prepared.place_of[vertex])
        if self._known[place]:
            return _from_sizes(self._with_known_arcs.of(place), self._whole(place))
        place = self._twin_at[place]
        if place not in self._worths:
            if self._is_exact(place):
                worth = _from_sizes(self._groups.sizes(place), self._whole(place))
            else:
                worth = self._estimated(place)
            self._worths[place] = self._distinct.setdefault(worth, worth)
        return self._worths[place]

    def least_share(self, vertex: int) -> float:
        """A quick lower bound on `worst_share`."""
        place = int(self._prepared.place_of[vertex])
        if self._known[place]:
            return 1 / self._outcomes.number(place)
        return LargestOutcome(self._outcomes, place).least_share

    def most_entropy(self, vertex: int) -> float:
        """A quick upper bound on `entropy`, and on its estimate."""
        return self._most_entropy(int(self._prepared.place_of[vertex]))

    def _most_entropy(self, place: int) -> float:
        bound = log2(self._outcomes.number(place))
        if not self._known[place]:
            bound = min(bound, most_entropy(self._outcomes, place))
        return bound + _ROUNDING * log2(2 * self._whole(place))

    def _whole(self, place: int) -> int:
        return self._prepared.component_size(place)

    @lazy
    def _with_known_arcs(self) -> OutcomeSizes:
        return OutcomeSizes(self._prepared, self._limit)

    def _is_exact(self, place: int) -> bool:
        """Decided before any outcome is sized, from the number of their groups."""
        own = self._limit // 100
        return self._groups.steps(place, own) <= own or self._all_are_exact

    @lazy
    def _all_are_exact(self) -> bool:
        own, shared = self._limit // 100, self._limit
        for place, twin in enumerate(self._twin_at):
            if place == twin and not self._known[place]:
                shared -= max(self._groups.steps(place, own + shared) - own, 0)
                if shared < 0:
                    return False
        return True

    def _estimated(self, place: int) -> Worth:
        check_memory(self._draws, 24, "draws", "ask for fewer")
        draws = np.empty(self._draws)
        seed = np.random.SeedSequence([*self._seed, place]).generate_state(4, np.uint64)
        draw_entropy(self._outcomes, place, seed, draws)
        return Worth(
            mpq(LargestOutcome(self._outcomes, place).members(), self._whole(place)),
            min(max(float(draws.mean()), 0.0), self._most_entropy(place)),
            self._outcomes.number(place),
            hypot(draws.std(ddof=1) / len(draws) ** 0.5, _UNSEEN_BITS / len(draws)),
        )


def _from_sizes(sizes: Mapping[Any, int], whole: int) -> Worth:
    counted = [(int(size), sets) for size, sets in sizes.items()]
    entropy = fsum(size * sets / whole * (log2(whole) - log2(size)) for size, sets in counted)
    return Worth(mpq(max(sizes), whole), entropy, sum(sizes.values()))


class WeightedAssessment:
    """A weighing has the probability of every parent set already, so it needs no bounds."""

    def __init__(self, weighing: Weighing) -> None:
        self._weighing = weighing

    def worth(self, vertex: int) -> Worth:
        shares = np.sort(self._weighing.parent_set_shares(vertex))  # so that twins round alike
        return Worth(float(shares[-1]), abs(float((shares * np.log2(shares)).sum())), len(shares))

    def least_share(self, vertex: int) -> float:
        return 0.0

    def most_entropy(self, vertex: int) -> float:
        return float("inf")
