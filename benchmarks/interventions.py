"""Choosing experiments, in units of the peer's count. Exits with 1 on a missed target."""

from __future__ import annotations

import sys
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import cliquepicking as peer
import families
import numpy as np
from harness import (
    at_least,
    at_most,
    best_times,
    data_parser,
    paper_graphs,
    peak_memory,
    row,
)

import equidag as ed

TASKS = {
    "best ten": (partial(ed.rank_interventions, top=10), 50),
    "ranking": (ed.rank_interventions, 1000),
    "plan of ten": (partial(ed.plan_interventions, size=10), 200),
}


def speed(data: Path) -> list[bool]:
    row("1024 nodes", *(f"{task} ms" for task in ("ten", "all", "plan")), *TASKS, "ranking MB")
    ratios, results = {}, []
    for name, pairs in paper_graphs(data, 1024, 1024):
        calls = [partial(call, pairs) for call, _ in TASKS.values()]
        *ours, theirs = best_times([*calls, partial(peer.mec_size, pairs)], 3)
        ratios[name] = [seconds / theirs for seconds in ours]
        memory = peak_memory(calls[1], partial(ed.rank_interventions, [(0, 1), (1, 0)]))
        row(name, *(seconds * 1e3 for seconds in ours), *ratios[name], memory / 1e6)
    for at, (task, (_, target)) in enumerate(TASKS.items()):
        mean = geometric_mean(own[at] for own in ratios.values())
        results.append(at_most(f"{task} in the peer's counts", mean, target))

    pathfinder = ed.cpdag(ed.read(data / "networks" / "pathfinder.csv")).to_numpy()
    pairs = list(zip(*(ends.tolist() for ends in pathfinder.nonzero()), strict=True))
    calls = [partial(call, pairs) for call, _ in TASKS.values()]
    *ours, theirs = best_times([*calls, partial(peer.mec_size, pairs)], 10)
    row("pathfinder", *(seconds * 1e3 for seconds in ours), *(seconds / theirs for seconds in ours))
    return [
        *results,
        at_most("ranking pathfinder in the peer's counts", ours[1] / theirs, 1000),
        at_most("ranking thickening-3 in them", ratios["thickening-3-1024"][1], 1000),
    ]


def none_refused(data: Path) -> None:
    times = {
        name: best_times([partial(ed.rank_interventions, pairs, top=10)], 1)[0]
        for name, pairs in paper_graphs(data, 1, 10**6)
    }
    slowest = max(times, key=times.__getitem__)
    print(
        f"the best ten of all {len(times)} graphs; the slowest is {slowest}: {times[slowest]:.1f} s"
    )


def ranking_memory() -> list[bool]:
    def path_beside_triangles(size: int) -> ed.Graph:
        path = [(v, v + 1) for v in range(size // 2 - 1)]
        corners = range(size // 2, size, 3)
        return ed.Graph(
            undirected=path + [(v + i, v + (i + 1) % 3) for v in corners for i in range(3)]
        )

    warm_up = partial(ed.rank_interventions, path_beside_triangles(12))
    small, large = (
        peak_memory(partial(ed.rank_interventions, path_beside_triangles(size)), warm_up) / 1e6
        for size in (30_000, 300_000)
    )
    what = f"ranking's memory for ten times the nodes ({small:.0f} and {large:.0f} MB)"
    return [at_most(what, large / small, 12)]


def hub_memory() -> list[bool]:
    """A vertex in every clique is where a matrix of vertices by cliques would show."""

    def ranked(size: int) -> object:
        book = [(0, 1), *((end, leaf) for leaf in range(2, size) for end in (0, 1))]
        graph = ed.Graph.from_arcs(families.arcs_of(np.array(book)))
        return partial(ed.rank_interventions, graph, top=2)

    small, large = (peak_memory(ranked(size), ranked(9)) / 1e6 for size in (30_000, 300_000))
    what = f"the same for triangles on one edge ({small:.0f} and {large:.0f} MB)"
    return [at_most(what, large / small, 12, known=20)]


def standard_errors(data: Path) -> list[bool]:
    """Each node that the default limit leaves to an estimate, against its exact entropy."""
    scores, errors = [], []
    for _, pairs in paper_graphs(data, 128, 128):
        mec = ed.EquivalenceClass(pairs)
        nodes = [one.node for one in ed.rank_interventions(mec) if one.entropy_error]
        exact = {one[0]: one[2] for one in ed.rank_interventions(mec, nodes=nodes, limit=10**12)}
        for seed in range(20 if nodes else 0):
            for one in ed.rank_interventions(mec, nodes=nodes, seed=seed):
                errors.append(one.entropy_error)
                scores.append(abs(one.entropy - exact[one.node]) / one.entropy_error)
    return [covered("the estimates on 128 nodes", scores, errors), *forced_estimates(data)]


def forced_estimates(data: Path) -> list[bool]:
    """The same for all nodes of smaller graphs, where the limit is set to 0."""
    scores, errors = [], []
    for seed, (_, pairs) in enumerate(paper_graphs(data, 32, 64)):
        exact = {one.node: one.entropy for one in ed.rank_interventions(pairs)}
        for again in range(10):
            for one in ed.rank_interventions(pairs, limit=0, seed=10 * seed + again):
                errors.append(one.entropy_error)
                scores.append(abs(one.entropy - exact[one.node]) / one.entropy_error)
    return [covered("forced estimates on 32 and 64 nodes", scores, errors)]


def covered(what: str, scores: list[float], errors: list[float]) -> bool:
    print(
        f"{what}: {len(scores):,}, with standard errors of up to {max(errors):.3f} bits; "
        f"the worst is {max(scores):.1f} of them off"
    )
    return at_least("% within 1.96 standard errors", 100 * np.mean(np.less(scores, 1.96)), 94)


if __name__ == "__main__":
    data = data_parser(__doc__).parse_args().data
    results = speed(data) + ranking_memory() + hub_memory() + standard_errors(data)
    none_refused(data)
    sys.exit(not all(results))
