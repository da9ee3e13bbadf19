"""The k experiments that leave the fewest edges undirected, on average over the members.

Blocks do not affect each other. So each gets its best targets for every number up to k, and a
dynamic program shares the k out among them.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations
from math import comb, fsum, inf
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from equidag._base.memory import check_memory
from equidag._base.progress import tracked
from equidag._experiments.components import Placed, grouped
from equidag._experiments.covers import OpenEdges, Targets

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: Up to so many steps, all sets of one size in a block are tried.
MOST_OUTRIGHT_STEPS = 2**24


class _Option(NamedTuple):
    targets: NDArray[np.bool_]
    edges_left: float
    is_best: bool


class _Block:
    """The components on one block, which has numbers of its own for its vertices."""

    def __init__(
        self,
        placed: list[Placed],
        edges: NDArray[np.intp],
        allowed: NDArray[np.bool_],
        rng: np.random.Generator,
    ) -> None:
        self._edges, self._allowed = edges, allowed
        self._is_listed = all(component.is_listed for component, _, _ in placed)
        self._parts = [(part.members(rng, 0), at, weight) for part, at, weight in placed]
        self._steps = sum(members.steps for members, _, _ in self._parts)

    def options(self, most: int, cover: NDArray[np.bool_]) -> list[_Option]:
        """The best found with 0, 1, ... targets. None leaves fewer edges than the cover."""
        options = [self._option(np.zeros_like(cover))]
        candidates = np.flatnonzero(self._allowed).tolist()
        for size in tracked(range(1, min(most, int(cover.sum())) + 1), "experiments"):
            if size == cover.sum():
                options.append(self._option(cover))
                continue
            bases = comb(len(candidates), size - 1) if self._is_listed else inf
            if bases <= MOST_OUTRIGHT_STEPS // self._steps:
                masks = map(self._mask, combinations(candidates, size - 1))
                extended = (self._extended(base, is_best=True) for base in masks)
                options.append(min(extended, key=lambda option: option.edges_left))
            else:
                options.append(self._extended(options[-1].targets, is_best=False))
        return options

    def _mask(self, vertices: tuple[int, ...]) -> NDArray[np.bool_]:
        mask = np.zeros_like(self._allowed)
        mask[list(vertices)] = True
        return mask

    def _option(self, targets: NDArray[np.bool_]) -> _Option:
        means = (weight * own.edges_left(targets[at]).mean() for own, at, weight in self._parts)
        return _Option(targets, fsum(means), True)

    def _extended(self, targets: NDArray[np.bool_], is_best: bool) -> _Option:
        """With the best further one. It has an open edge, even if no drawn member gains by it."""
        wanted = np.zeros_like(targets)
        wanted[self._edges[~targets[self._edges].any(axis=1)]] = True
        wanted &= self._allowed
        if not wanted.any():
            return self._option(targets)
        means = np.zeros(len(targets))
        for members, at, weight in self._parts:
            if len(at) < len(targets):
                own = np.full(len(targets), members.edges_left(targets[at]).mean())
            else:
                own = np.empty(len(targets))
            own[at] = members.with_one_more(targets[at], wanted[at])
            means += weight * own
        vertex = int(np.where(wanted, means, inf).argmin())
        return _Option(targets | self._mask((vertex,)), means[vertex], is_best)


def best_batch(
    placed: list[Placed],
    open_edges: OpenEdges,
    allowed: NDArray[np.bool_],
    cover: NDArray[np.bool_],
    size: int,
    rng: np.random.Generator,
) -> Targets:
    """`size` is less than that of the cover."""
    block_of, by_block = open_edges.block_of, defaultdict(list)
    for part in placed:
        by_block[block_of[part.vertices[0]]].append(part)
    blocks = np.unique(block_of[cover])
    all_edges = grouped(open_edges.edges, block_of[open_edges.edges[:, 0]], blocks)
    all_vertices = list(grouped(np.arange(len(block_of)), block_of, blocks))
    solved: dict[Any, list[_Option]] = {}
    options = []
    for block, vertices, edges in zip(
        tracked(blocks.tolist(), "components"), all_vertices, all_edges, strict=True
    ):
        own = [p._replace(vertices=vertices.searchsorted(p.vertices)) for p in by_block[block]]
        key = allowed[vertices].tobytes(), *((c, at.tobytes(), weight) for c, at, weight in own)
        if key not in solved:
            searched = _Block(own, vertices.searchsorted(edges), allowed[vertices], rng)
            solved[key] = searched.options(size, cover[vertices])
        options.append(solved[key])
    chosen = np.zeros_like(allowed)
    for vertices, own_options, count in zip(
        all_vertices, options, _shared_out(options, size), strict=True
    ):
        chosen[vertices] = own_options[count].targets
    return Targets(chosen, all(option.is_best for found in solved.values() for option in found))


def _shared_out(options: list[list[_Option]], size: int) -> list[int]:
    """How many of the targets each block gets."""
    check_memory(len(options), 4 * (size + 1), "components", "plan fewer experiments at a time")
    least = np.full(size + 1, inf)
    least[0], counts = 0, np.zeros((len(options), size + 1), np.int32)
    for own, count_for in zip(options, counts, strict=True):
        before, least = least, least + own[0].edges_left
        for count, option in enumerate(own[1:], 1):
            left = before[:-count] + option.edges_left
            count_for[count:][left < least[count:]] = count
            np.minimum(least[count:], left, out=least[count:])
    shares = []
    for count_for in counts[::-1]:
        shares.append(int(count_for[size]))
        size -= shares[-1]
    return shares[::-1]


def mean_edges_left(
    placed: list[Placed], chosen: NDArray[np.bool_], rng: np.random.Generator
) -> tuple[float, float]:
    """(mean, standard error), on other members than those that the targets were chosen to suit."""
    weights: dict[Any, dict[bytes, float]] = defaultdict(lambda: defaultdict(float))
    for component, vertices, weight in placed:
        weights[component][chosen[vertices].tobytes()] += weight
    means, variances = [], []
    for component, by_targets in weights.items():
        members = component.members(rng, 1)
        left: Any = sum(
            weight * members.edges_left(np.frombuffer(targets, bool))
            for targets, weight in by_targets.items()
        )
        means.append(left.mean())
        if not component.is_listed:  # an edge that no draw left open may still be so
            variances.append(left.var(ddof=1) / len(left))
            variances.append((sum(by_targets.values()) / len(left)) ** 2)
    return fsum(means), fsum(variances) ** 0.5
