"""Which single-node experiment to run next: what each is worth in a class, and their ranking."""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import insort
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from math import fsum, hypot, inf, isclose, log, log1p, log2
from operator import itemgetter, mul
from typing import Any, Literal, NamedTuple

import numpy as np
from gmpy2 import mpq, mpz

from equidag._base.lazy import lazy
from equidag._base.limits import check_memory
from equidag._base.progress import tracked
from equidag._experiments.entropy_draws import draw_entropy, most_entropy
from equidag._experiments.intervention import Estimate, Intervention, LongIntervention, Share
from equidag._experiments.largest_outcome import LargestOutcome
from equidag._experiments.outcome_groups import OutcomeGroups
from equidag._experiments.outcomes import Outcomes
from equidag._mixtures.mixture import Mixture, PooledMixture
from equidag._mixtures.parts import EqualPart, Part, WeighedPart
from equidag._shares.entry_counts import order_weights
from equidag._shares.parent_sets import OutcomeSizes

# What a kind of outcome that no draw has met may add to one draw, in bits.
_UNSEEN_BITS = 3.0
_ROUNDING = 1e-9
_UNLIMITED = 2**60
MOST_BITS_WRITTEN_OUT = 2**28
_KEY_ROUNDING = 1e-12
#: Floats that differ by less than this part of their size are a tie.
_TIE = 1e-10


class Worth(NamedTuple):
    worst_share: Any
    entropy: float
    outcomes: Any
    entropy_error: float = 0.0


class Assessment(ABC):
    """What an experiment on each vertex is worth, whichever others are asked about."""

    @abstractmethod
    def worth(self, vertex: int) -> Worth: ...

    def least_share(self, vertex: int) -> float:
        """A quick lower bound on `worst_share`."""
        return 0.0

    def most_entropy(self, vertex: int) -> float:
        """A quick upper bound on `entropy`, and on its estimate."""
        return float("inf")

    def row_form(self, shares: set[Any]) -> tuple[type[Intervention], Callable[[Any], Any]]:
        """For rows with these worst shares: (their type, what makes a share their `worst`)"""
        return Intervention, float


class ClassAssessment(Assessment):
    def __init__(self, part: EqualPart, limit: int, draws: int, seed: list[int]) -> None:
        prepared = part.prepared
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
        place = int(self._prepared.place_of[vertex])
        if self._known[place]:
            return 1 / self._outcomes.number(place)
        return LargestOutcome(self._outcomes, place).least_share

    def most_entropy(self, vertex: int) -> float:
        return self._most_entropy(int(self._prepared.place_of[vertex]))

    def row_form(self, shares: set[Any]) -> tuple[type[Intervention], Callable[[Any], Any]]:
        size = mpz(self._prepared.size)
        if len(shares) * size.bit_length() > MOST_BITS_WRITTEN_OUT:
            return LongIntervention, cache(lambda share: Share(share, size))
        return Intervention, cache(lambda share: int(Share(share, size)))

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


class WeightedAssessment(Assessment):
    """A weighing has the probability of every parent set already, so it needs no bounds."""

    def __init__(self, part: WeighedPart, *_: object) -> None:
        self._weighing = part.weighing

    def worth(self, vertex: int) -> Worth:
        shares = np.sort(self._weighing.parent_set_shares(vertex))  # so that twins round alike
        most, rest = float(shares[-1]), shares[:-1]
        # Near 1, the greatest share is rounded by more than a small entropy can bear.
        own = most * log1p(-rest.sum()) / log(2) if most > 0.5 else most * log2(most)
        return Worth(most, abs(own + float((rest * np.log2(rest)).sum())), len(shares))


class PoolAssessment(Assessment):
    """Each measure is the mean of those of the classes."""

    def __init__(self, mixture: PooledMixture, parts: list[Assessment]) -> None:
        self._mixture, self._parts = mixture, parts

    def worth(self, vertex: int) -> Worth:
        shares, entropies, outcomes, errors = zip(
            *(part.worth(vertex) for part in self._parts), strict=True
        )
        error = hypot(*np.multiply(errors, self._mixture.scaled_shares)) / self._mixture.scale
        # A number of outcomes may be too large for a float.
        mean = sum(map(mul, self._mixture.shares, outcomes))
        number = float(mean) if mean < 2**53 else round(mean)
        return Worth(self._mean(shares), self._mean(entropies), number, error)

    def least_share(self, vertex: int) -> float:
        return self._mean(part.least_share(vertex) for part in self._parts)

    def most_entropy(self, vertex: int) -> float:
        return self._mean(part.most_entropy(vertex) for part in self._parts)

    def _mean(self, values: Iterable[Any]) -> float:
        return fsum(map(mul, self._mixture.scaled_shares, map(float, values))) / self._mixture.scale


_ASSESSMENTS: dict[type[Part], Callable[..., Assessment]] = {
    EqualPart: ClassAssessment,
    WeighedPart: WeightedAssessment,
}


#: (the first criterion, the other, a vertex, its worth); the less, the better.
_Keyed = tuple[Any, Any, int, Worth]


def _ties(items: list[_Keyed], key: Literal[0, 1]) -> Iterator[list[_Keyed]]:
    """In the order of one key, the groups that only rounding sets apart. Fractions are exact."""
    items, start = sorted(items, key=itemgetter(key)), 0
    for end in range(1, len(items)):
        last, own = items[end - 1][key], items[end][key]
        if own != last and not (isinstance(own, float) and isclose(own, last, rel_tol=_TIE)):
            yield items[start:end]
            start = end
    yield items[start:]


def _in_order(items: list[_Keyed]) -> list[_Keyed]:
    ties = (tie for first in _ties(items, 0) for tie in _ties(first, 1))
    return [item for tie in ties for item in sorted(tie, key=itemgetter(2))]


def _is_beyond(bound: float, key: Any) -> bool:
    """Whether a key with this lower bound is sure to be greater than `key`, and no tie."""
    return bound - _KEY_ROUNDING - 2 * _TIE * abs(bound) > float(key)


class Ranking:
    def __init__(
        self, mixture: Mixture, criterion: str, limit: int, draws: int, rng: np.random.Generator
    ) -> None:
        self._mixture, self._by_worst = mixture, criterion == "worst"
        seed = int(rng.integers(2**63))
        parts = [
            _ASSESSMENTS[type(part)](part, limit, draws, [seed, number])
            for number, part in enumerate(mixture.parts)
        ]
        self._assessment = mixture.combined(parts, PoolAssessment)

    def best(self, among: Iterable[int], top: int | None) -> list[Intervention]:
        # Twins come together in this order, and share their work.
        vertices = sorted(among, key=self._mixture.parts[0].prepared.place_of.item)
        if top is None or top >= len(vertices):
            found = list(map(self._keyed, tracked(vertices, "nodes")))
        else:
            found = self._best_few(vertices, top) if top else []
        return self._rows([(vertex, worth) for _, _, vertex, worth in _in_order(found)[:top]])

    def _best_few(self, vertices: list[int], top: int) -> list[_Keyed]:
        """At least the `top` best by the first key, with all that tie with them.

        The vertices are taken by a bound on that key, until it cannot reach the last of those.
        """
        bounds = [self._least_key(vertex) for vertex in tracked(vertices, "nodes")]
        found: list[_Keyed] = []
        least: list[Any] = []  # the `top` least keys so far
        tie_end = -inf
        for at in tracked(np.argsort(bounds, kind="stable").tolist(), "nodes"):
            if len(least) == top and _is_beyond(bounds[at], max(least[-1], tie_end)):
                # A tie may reach further than its first key, by a chain of small differences.
                tie_end = next(t[-1][0] for t in _ties(found, 0) if t[-1][0] >= least[-1])
                if _is_beyond(bounds[at], tie_end):
                    break
            found.append(self._keyed(vertices[at]))
            insort(least, found[-1][0])
            del least[top:]
        return found

    def _least_key(self, vertex: int) -> float:
        if self._by_worst:
            return float(self._assessment.least_share(vertex))
        return -self._assessment.most_entropy(vertex)

    def _keyed(self, vertex: int) -> _Keyed:
        worth = self._assessment.worth(vertex)
        if self._by_worst:
            return worth.worst_share, -worth.entropy, vertex, worth
        return -worth.entropy, worth.worst_share, vertex, worth

    def _rows(self, ranked: list[tuple[int, Worth]]) -> list[Intervention]:
        kind, worst = self._assessment.row_form({worth.worst_share for _, worth in ranked})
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
