"""Descendants and adjustment, in units of the peer's counts. Exits with 1 on a missed target."""

from __future__ import annotations

import sys
from functools import partial
from itertools import combinations, islice
from pathlib import Path
from statistics import median

import cliquepicking as peer
import numpy as np
from harness import Pairs, agree, at_most, best_times, both_ways, data_parser, paper_graphs, row

import equidag as ed

SOURCES, SAMPLES = 20, 1000


def descendants(pairs: Pairs, sources: list[int] | None = None) -> list[dict[int, float]]:
    """From the list of pairs, as the peer's count is."""
    mec = ed.EquivalenceClass(pairs)
    return [mec.descendant_probabilities(node) for node in sources or mec.nodes]


def sampled_shares(pairs: Pairs, sources: list[int]) -> np.ndarray:
    """Follows the arcs of uniform members. Bit i of a node says that source i has reached it."""
    mec = ed.EquivalenceClass(pairs)
    adjacent, members = mec.graph.to_numpy().astype(bool), np.arange(SAMPLES)
    own = np.zeros(len(mec.nodes), np.uint32)
    own[sources] = 1 << np.arange(len(sources))
    reached = np.zeros((SAMPLES, len(own)), np.uint32)
    for nodes in mec.sample_orders(SAMPLES, seed=0).T:
        inherited = np.bitwise_or.reduce(reached * adjacent[nodes], axis=1)
        reached[members, nodes] = inherited | own[nodes]
    return np.array([((reached ^ own) >> bit & 1).mean(axis=0) for bit in range(len(sources))])


def worst_deviation(pairs: Pairs, sources: list[int]) -> float:
    """From sampling, in standard deviations. Two samples of slack allow for rare events."""
    sampled = sampled_shares(pairs, sources)
    ours = np.zeros_like(sampled)
    for line, shares in zip(ours, descendants(pairs, sources), strict=True):
        line[list(shares)] = list(shares.values())
    deviation = np.sqrt(ours * (1 - ours) / SAMPLES) + 2 / SAMPLES
    return float((np.abs(sampled - ours) / deviation).max())


def paper(data: Path) -> list[bool]:
    row("one node's descendants", "ours ms", "peer counts", "deviations")
    ratios, deviations = [], []
    for name, pairs in paper_graphs(data, 1024, 1024):
        sources = np.random.default_rng(0).choice(1024, SOURCES, replace=False).tolist()
        calls = [partial(descendants, pairs, [source]) for source in sources]
        theirs, *ours = best_times([partial(peer.mec_size, pairs), *calls], 3)
        ratios.append(median(ours) / theirs)
        deviations.append(worst_deviation(pairs, sources))
        row(name, median(ours) * 1e3, ratios[-1], deviations[-1])
    return [
        at_most("one node's descendants in the peer's counts, at worst", max(ratios), 100),
        at_most("their distance from sampling in deviations, at worst", max(deviations), 5),
    ]


def pathfinder(data: Path) -> list[bool]:
    matrix = ed.cpdag(ed.read(data / "networks" / "pathfinder.csv")).to_numpy()
    pairs = list(zip(*(ends.tolist() for ends in matrix.nonzero()), strict=True))
    ours, theirs = best_times([partial(descendants, pairs), partial(peer.mec_size, pairs)], 20)
    what = f"all {len(matrix)} nodes of pathfinder ({ours * 1e3:.1f} ms) in the peer's counts"
    return [at_most(what, ours / theirs, 200)]


def few_cases() -> None:
    row("adjustment, 2 cases", "ours ms", "peer counts")
    for size in 20, 200:
        pairs = both_ways([*combinations(range(size), 2), (0, size), (size, size + 1)])
        calls = [partial(ed.adjustment, pairs, 0, size + 1), partial(peer.mec_size, pairs)]
        ours, theirs = best_times(calls, 5)
        row(f"2^{size - 1} parent sets", ours * 1e3, ours / theirs)


def minimal_sets() -> list[bool]:
    """Each of 30 back doors is closed by either of two nodes, so there are 2^30 minimal sets."""
    arcs = [("x", "y")]
    for at in range(30):
        arcs += [(f"a{at}", "x"), (f"b{at}", f"a{at}"), (f"b{at}", "y")]

    def first(count: int) -> list[frozenset[object]]:
        return list(islice(ed.adjustment(ed.cpdag(arcs), "x", "y").minimal_sets(), count))

    agree("minimal sets", len(set(first(1000))), 1000)
    one, many = best_times([partial(first, 1), partial(first, 1000)], 5)
    print(f"the first 1,000 of 2^30 minimal sets: {many * 1e3:.0f} ms")
    return [at_most("the first of 2^30 minimal sets, in ms", one * 1e3, 50)]


if __name__ == "__main__":
    data = data_parser(__doc__).parse_args().data
    results = paper(data) + pathfinder(data) + minimal_sets()
    few_cases()
    sys.exit(not all(results))
