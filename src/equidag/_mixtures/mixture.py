"""Weight spread over DAGs: within one class, or over the runs of a pool.

A question is asked of each of a mixture's `parts`, and the mixture puts the answers together.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from equidag._base.lazy import lazy
from equidag._mixtures.parts import Key, Nodes, Part, as_shares, sometimes

Answer = TypeVar("Answer")
Merge = Callable[["PooledMixture", list[Answer]], Answer]


class Resamples(NamedTuple):
    """Which rows of the data each run of a bootstrap has seen."""

    row_count: int
    #: For each run a seed or, if another library drew them, the rows as little-endian uint32.
    draws: tuple[int | bytes, ...]

    def rows(self, run: int) -> NDArray[np.intp]:
        draw = self.draws[run]
        if isinstance(draw, bytes):
            return np.frombuffer(draw, "<u4").astype(np.intp)
        # Stored pools rely on this: NumPy keeps the raw stream fixed, but not that of `integers`.
        raw = np.random.PCG64(draw).random_raw(self.row_count)
        return (raw % np.uint64(self.row_count)).astype(np.intp)


#: (the distinct sets of vertices that experiments have set, and for each row of the data a place
#: among those, as little-endian uint32)
StoredTargets = tuple[tuple[frozenset[int], ...], bytes]


class Run(NamedTuple):
    """One result of a search. Its weight is shared equally among its parts."""

    weight: Fraction
    parts: tuple[int, ...]


class Mixture:
    """One part, whose answers are those of the whole."""

    #: Their weights add up to 1.
    runs: Sequence[Run] = ()
    resamples: Resamples | None = None

    def __init__(self, part: Part, targets: StoredTargets | None) -> None:
        self.parts: Sequence[Part] = [part]
        #: Those of the rows that were searched, if some came from experiments.
        self.targets = targets
        self.unit = part.unit
        #: For its labels only.
        self.graph = part.prepared.graph

    @lazy
    def shares(self) -> list[Fraction]:
        """The weight of each part."""
        return [Fraction(1)]

    def check_exact(self, exact: bool) -> None:
        for part in self.parts if exact else ():
            part.check_exact()

    def combined(self, answers: list[Answer], merge: Merge[Answer]) -> Answer:
        """From an answer for each part, that of the whole. `merge` does that for a pool."""
        return answers[0]

    def mean(self, answers: Iterable[Mapping[Key, Any]], exact: bool = False) -> dict[Key, Any]:
        """From each part's shares, those of the whole. What a part does not mention is 0 there."""
        return dict(*answers)

    def weights(self, answers: Iterable[Mapping[Key, Any]]) -> dict[Key, Any]:
        """From each part's weights: numbers of members in a class, and probabilities otherwise."""
        return self.parts[0].reported(*answers)

    def share(self, weight: Any) -> Any:
        """One of `weights` as a part of the whole."""
        return self.parts[0].share(weight)

    def parent_sets(self, vertex: int, limit: int) -> dict[Nodes, Any]:
        return self.parts[0].parent_sets(vertex, limit)


class PooledMixture(Mixture):
    """The mean of some parts. All have the same nodes in the same order, and some weight."""

    def __init__(
        self,
        parts: Sequence[Part],
        runs: Sequence[Run],
        resamples: Resamples | None,
        targets: StoredTargets | None,
    ) -> None:
        super().__init__(parts[0], targets)
        self.parts, self.runs, self.resamples, self.unit = parts, runs, resamples, "weight"

    @lazy
    def shares(self) -> list[Fraction]:
        shares: list[Any] = [0] * len(self.parts)
        for (weight, parts), count in Counter(self.runs).items():
            for part in parts:
                shares[part] += weight * count / len(parts)
        return shares

    @lazy
    def scale(self) -> int:
        """If it can, it makes all `scaled_shares` whole, so that they add up exactly."""
        scale = math.lcm(*(share.denominator for share in self.shares))
        return scale if scale < 2**53 else 1

    @lazy
    def scaled_shares(self) -> list[float]:
        return [float(share * self.scale) for share in self.shares]

    def combined(self, answers: list[Answer], merge: Merge[Answer]) -> Answer:
        return merge(self, answers)

    def mean(self, answers: Iterable[Mapping[Key, Any]], exact: bool = False) -> dict[Key, Any]:
        """As floats, a share is 1 only if it is so in every part."""
        weights = self.shares if exact else self.scaled_shares
        sums: dict[Key, Any] = {}
        certain: list[Key] | None = None
        for weight, answer in zip(weights, answers, strict=True):
            for key, share in answer.items():
                sums[key] = sums.get(key, 0) + weight * share
            if certain != []:
                certain = [key for key in certain or answer if answer.get(key) == 1]
        if exact:
            return sums
        shares = {key: sometimes(total / self.scale) for key, total in sums.items()}
        return shares | dict.fromkeys(certain or (), 1.0)

    def weights(self, answers: Iterable[Mapping[Key, Any]]) -> dict[Key, Any]:
        return self.mean(map(as_shares, answers))

    def share(self, weight: Any) -> Any:
        return float(weight)

    def parent_sets(self, vertex: int, limit: int) -> dict[Nodes, Any]:
        sets = self.weights(part.parent_sets(vertex, limit) for part in self.parts)
        return dict(sorted(sets.items(), key=lambda item: -item[1]))
