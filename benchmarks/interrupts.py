"""The longest that Ctrl-C would wait during large tasks. Exits with 1 on over half a second."""

from __future__ import annotations

import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

import families
import numpy as np
from harness import at_most, row

import equidag as ed

WATCH_SECONDS = 8


def longest_wait(task: Callable[[], object]) -> tuple[float, float]:
    """(the longest time between two runs of a signal handler, how long the task was watched)"""
    moments = [time.perf_counter()]

    def handler(*_: object) -> None:
        moments.append(time.perf_counter())
        if moments[-1] - moments[0] > WATCH_SECONDS:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    with suppress(KeyboardInterrupt):
        _kept_until_timed = task()
        signal.setitimer(signal.ITIMER_REAL, 0)
    moments.append(time.perf_counter())
    return float(np.diff(moments).max()), moments[-1] - moments[0]


def undirected(edges: np.ndarray) -> ed.Graph:
    return ed.Graph.from_arcs(families.arcs_of(edges))


def tasks() -> Iterator[tuple[str, Callable[[], object]]]:
    edges = families.hubs(1_000_000)
    yield "count, hubs", partial(ed.count, families.pairs_of(edges))
    yield "cpdag", partial(ed.cpdag, edges)
    mec = ed.EquivalenceClass(undirected(edges))
    yield "sample", partial(mec.sample_orders, 1000, 1, 2)
    yield "member by number", lambda: mec[mec.size // 3]
    yield "probabilities", mec.edge_probabilities
    yield "count, star", partial(ed.count, undirected(families.star_like(1_000_000)))
    yield "count, threshold", partial(ed.count, undirected(families.threshold(6000)))
    yield "count, split", partial(ed.count, undirected(families.split(30_000, 30, 29)))
    dense = ed.EquivalenceClass(ed.generate.interval(4096, seed=1))
    yield "knowledge, dense", lambda: dense.given([dense.nodes[:2]]).size
    yield "rank experiments, dense", partial(ed.rank_interventions, dense)
    yield "plan experiments, hubs", partial(ed.plan_interventions, mec, 100)
    yield "list", partial(ed.EquivalenceClass(ed.generate.interval(16, 1)).orders, 0, 10**7)
    rng = np.random.default_rng(0)
    hard = families.hard_clique(rng)
    yield "orders of a clique", partial(ed.count, hard, budget=10**12)
    pairs = list(combinations(range(21), 2))
    yield "compare, exact", partial(ed.compare, ed.Graph(undirected=pairs), pairs, exact=True)
    pairs = list(combinations(range(44), 2))
    tangled = ed.EquivalenceClass(ed.Graph(undirected=pairs), budget=10**8)
    tangled = tangled.given([pairs[at] for at in rng.choice(len(pairs), 50, replace=False)])
    yield "probabilities, known arcs", partial(tangled.edge_probabilities, exact=True)
    rows = ed.generate.data(ed.generate.dag(2000, 4, 1), 5000, 1)
    yield "search", partial(ed.search, rows)
    yield "search, categories", partial(ed.search, rows[:, :500] > 0, penalty=2)
    dag = ed.generate.dag(5000, 3, 1)
    rows = ed.generate.data(dag, 5000, 1)
    yield "all effects, wide", partial(ed.all_effects, ed.cpdag(dag), rows)
    dag = ed.generate.dag(20, 3, 1)
    yield "simulate, long", partial(ed.generate.data, dag, 2_000_000, 1)
    graph, rows = ed.cpdag(dag), ed.generate.data(dag, 1_000_000, 1)
    yield "bootstrap, long", partial(ed.bootstrap, ed.search, rows, 5, seed=1)
    yield "effects, long", partial(ed.effects, graph, rows, *dag.directed[0])
    yield "fit, long", partial(ed.check_fit, graph, rows)
    with TemporaryDirectory() as folder:
        for name in "arcs.csv", "arcs.json":
            path = Path(folder, name)
            yield f"write {name}", partial(ed.write, ed.Graph.from_arcs(edges), path)
            ed.write(ed.Graph.from_arcs(edges), path)  # the watch may have stopped it
            yield f"read {name}", partial(ed.read, path)


if __name__ == "__main__":
    row("Ctrl-C", "longest wait", "watched s")
    waits = []
    for name, task in tasks():
        wait, watched = longest_wait(task)
        row(name, wait, watched)
        waits.append(wait)
    sys.exit(not at_most("seconds that Ctrl-C waits, at worst", max(waits), 0.5))
