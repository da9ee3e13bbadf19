"""Edge probabilities, in units of the peer's calls. Exits with 1 on a missed target."""

from __future__ import annotations

import random
import sys
from functools import partial
from pathlib import Path

import cliquepicking as peer
import families
from harness import (
    Pairs,
    at_most,
    best_times,
    both_ways,
    data_parser,
    paper_graphs,
    peak_memory,
    row,
)

import equidag as ed


def all_probabilities(pairs: Pairs) -> object:
    return ed.EquivalenceClass(pairs).edge_probabilities()


def memory_per_pair(pairs: Pairs) -> float:
    warm_up = partial(all_probabilities, both_ways([(0, 1), (1, 2)]))
    return peak_memory(partial(all_probabilities, pairs), warm_up) / len(pairs)


def probabilities(data: Path) -> list[bool]:
    row("edge probabilities", "ours ms", "sample_dags", "bytes a pair")
    ratios = []
    for name, pairs in paper_graphs(data, 1024, 1024):
        calls = [partial(all_probabilities, pairs), peer.MecSampler(pairs).sample_dag]
        ours, theirs = best_times(calls, 3)
        ratios.append(ours / theirs)
        row(name, ours * 1e3, ratios[-1], memory_per_pair(pairs))
    small, large = (memory_per_pair(families.pairs_of(families.hubs(n))) for n in (10**4, 10**5))
    return [
        at_most("edge probabilities in the peer's sample_dag calls, at worst", max(ratios), 100),
        at_most("their memory for ten times the nodes (hubs)", 10 * large / small, 12),
    ]


def probabilities_with_arcs(data: Path) -> list[bool]:
    """Both sides are timed from a class that is prepared, but not yet counted."""

    def seconds(graph: ed.Graph) -> float:
        classes = [ed.EquivalenceClass(graph) for _ in range(3)]
        return best_times([lambda: classes.pop().edge_probabilities()], len(classes))[0]

    row("with 20 known arcs", "without, ms", "at worst, ms", "times as long")
    triangles = both_ways([(0, 1), *((end, apex) for apex in range(2, 1002) for end in (0, 1))])
    ratios = []
    for name, pairs in [("1000 triangles", triangles), *paper_graphs(data, 1024, 1024)]:
        mec = ed.EquivalenceClass(pairs)
        known = [random.Random(n).sample(mec.sample(seed=n).directed, 20) for n in range(3)]
        known += [[(0, 1)]] * (pairs is triangles)
        plain, worst = seconds(mec.graph), max(seconds(mec.given(arcs).graph) for arcs in known)
        ratios.append(worst / plain)
        row(name, plain * 1e3, worst * 1e3, ratios[-1])
    return [at_most("edge probabilities with known arcs over none, at worst", max(ratios), 30)]


if __name__ == "__main__":
    data = data_parser(__doc__).parse_args().data
    results = probabilities(data) + probabilities_with_arcs(data)
    sys.exit(not all(results))
