"""CPDAGs, and counting with known arcs, beside other libraries. Exits with 1 on a missed target."""

from __future__ import annotations

import random
import sys
from contextlib import suppress
from functools import partial
from itertools import combinations
from pathlib import Path
from statistics import geometric_mean

import cliquepicking as peer
import families
import numpy as np
from causallearn.graph.Dag import Dag
from causallearn.graph.GraphNode import GraphNode
from causallearn.utils.DAG2CPDAG import dag2cpdag
from ges.utils import dag_to_cpdag
from harness import (
    Pairs,
    agree,
    at_least,
    at_most,
    best_times,
    data_parser,
    index,
    paper_graphs,
    row,
)

import equidag as ed


def networks(data: Path) -> list[bool]:
    row("cpdag", "nodes", "ours ms", "causal-learn", "ges")
    ratios = []
    for entry in index(data / "networks"):
        name, size = entry["name"], int(entry["nodes"])
        graph = ed.read(data / "networks" / f"{name}.csv")
        pairs, matrix = list(graph.directed), graph.to_numpy().astype(int)
        nodes = [GraphNode(str(label)) for label in graph.nodes]
        dag = Dag(nodes)
        dag.graph = matrix.T - matrix
        dag.reconstitute_dpath(dag.get_graph_edges())
        found = {}
        calls = [
            lambda f=found, d=dag: f.update(causal_learn=dag2cpdag(d).graph == -1),
            lambda f=found, m=matrix: f.update(ges=dag_to_cpdag(m) != 0),
        ]
        theirs = best_times(calls, 1)
        (ours,) = best_times([partial(ed.cpdag, pairs)], 5)
        for other in found.values():
            agree(name, ed.cpdag(graph).to_numpy().astype(bool).tolist(), other.tolist())
        row(name, str(size), ours * 1e3, *(seconds * 1e3 for seconds in theirs))
        if size > 400:
            ratios.append([seconds / ours for seconds in theirs])
    return [
        at_least(f"cpdag, times faster than {other} at worst, over 400 nodes", min(column), 100)
        for other, column in zip(["causal-learn", "ges"], zip(*ratios, strict=True), strict=True)
    ]


def cpdag_growth() -> list[bool]:
    times = []
    for size in 100_000, 1_000_000:
        rng = np.random.default_rng(size)
        ends = np.sort(rng.integers(size, size=(2 * size, 2)), axis=1)
        arcs = rng.permutation(size)[ends[ends[:, 0] != ends[:, 1]]]
        times += best_times([partial(ed.cpdag, arcs)], 3)
        print(f"cpdag of a random DAG with {size:,} nodes, two arcs each: {times[-1]:.3f} s")
    return [at_most("cpdag, time for ten times the nodes", times[1] / times[0], 25)]


def known_arcs(data: Path) -> list[bool]:
    row("20 known arcs", "ours ms", "peer ms", "times peer")
    ratios = []
    for name, pairs in paper_graphs(data, 1024, 1024):
        times = []
        for seed in range(5):
            arcs = random.Random(seed).sample(ed.sample(pairs, seed=seed).directed, 20)
            times += best_times([lambda p=pairs, a=arcs: ed.EquivalenceClass(p).given(a).size], 1)
        (theirs,) = best_times([partial(peer.mec_size, pairs)], 5)
        ratios.append(geometric_mean(times) / theirs)
        row(name, geometric_mean(times) * 1e3, theirs * 1e3, ratios[-1])
    return [at_most("count with 20 arcs over the peer's without", geometric_mean(ratios), 100)]


def absent_paths(pairs: Pairs, count: int, seed: int) -> Pairs:
    """True of one member, and between nodes that are not adjacent, so that each needs a search."""
    mec, rng, adjacent = ed.EquivalenceClass(pairs), random.Random(seed), set(pairs)
    order = [mec.nodes[at] for at in mec.sample_orders(1, seed)[0]]
    apart = [(b, a) for a, b in combinations(order, 2) if not {(a, b), (b, a)} & adjacent]
    return rng.sample(apart, count)


def not_causes(data: Path) -> list[bool]:
    """The table has the time of `given` in our counts. A required arc needs the same closure."""
    matrix = ed.cpdag(ed.read(data / "networks" / "pathfinder.csv")).to_numpy()
    pathfinder = list(zip(*(ends.tolist() for ends in matrix.nonzero()), strict=True))
    row("not_causes", "count ms", "peer's count", "1 pair", "20 pairs", "1 arc")
    ratios = {}
    for name, pairs in [("pathfinder", pathfinder), *paper_graphs(data, 1024, 1024)]:
        mec, absent = ed.EquivalenceClass(pairs), absent_paths(pairs, 20, 0)
        singles = [partial(mec.given, not_causes=[pair]) for pair in absent[:5]]
        arcs = [
            partial(mec.given, [arc]) for arc in random.Random(0).sample(mec.graph.undirected, 5)
        ]
        counts = [partial(ed.count, pairs), partial(peer.mec_size, pairs)]
        calls = [*counts, partial(mec.given, not_causes=absent), *singles, *arcs]
        unit, theirs, twenty, *times = best_times(calls, 5)
        found = theirs, geometric_mean(times[:5]), twenty, geometric_mean(times[5:])
        ratios[name] = [seconds / unit for seconds in found]
        row(name, unit * 1e3, *ratios[name])
    small = ratios.pop("pathfinder")
    large = [geometric_mean(column) for column in zip(*ratios.values(), strict=True)]
    row("mean of 1024 nodes", "", *large)
    return [
        at_most(f"not_causes on {where}, in our counts", one, 5)
        for where, (_, one, _, _) in (("pathfinder", small), ("1024 nodes", large))
    ]


def spent_budget() -> list[bool]:
    graph = families.hard_clique(random.Random(0))

    def refuse() -> None:
        with suppress(ed.LimitError):
            raise SystemExit(f"the budget was not spent: {ed.count(graph)} DAGs")

    (seconds,) = best_times([refuse], 3)
    return [at_most("seconds to spend the default budget in a clique of 80", seconds, 4)]


if __name__ == "__main__":
    data = data_parser(__doc__).parse_args().data
    narrowing = known_arcs(data) + not_causes(data) + spent_budget()
    sys.exit(not all(narrowing + cpdag_growth() + networks(data)))
