"""Probabilities and experiments, in units of the peer's calls. Exits with 1 on a missed target."""

from __future__ import annotations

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


def interventions(data: Path) -> list[bool]:
    pathfinder = ed.cpdag(ed.read(data / "networks" / "pathfinder.csv")).to_numpy()
    graphs = {
        "thickening-3-1024": dict(paper_graphs(data, 1024, 1024))["thickening-3-1024"],
        "pathfinder": list(zip(*(ends.tolist() for ends in pathfinder.nonzero()), strict=True)),
    }
    results = []
    for name, pairs in graphs.items():
        (ours,) = best_times([partial(ed.rank_interventions, pairs)], 3)
        (theirs,) = best_times([partial(peer.mec_size, pairs)], 20)
        what = f"ranking {name} ({ours * 1e3:.0f} ms) in the peer's counts"
        results.append(at_most(what, ours / theirs, 1000))
    return results


if __name__ == "__main__":
    data = data_parser(__doc__).parse_args().data
    sys.exit(not all(probabilities(data) + interventions(data)))
