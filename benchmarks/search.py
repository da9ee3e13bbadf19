"""The speed, the scores and the memory of the search, beside FLOP's."""

from __future__ import annotations

import argparse
import time
import warnings
from functools import partial
from statistics import geometric_mean, median

import flopsearch
import numpy as np
from harness import at_least, at_most, best_times, peak_memory, row

import equidag as ed

#: (nodes, mean degree). The first five have three runs each, whose scores are compared.
SIZES = [(8, 2.5), (20, 4), (50, 4), (50, 8), (100, 4), (500, 4)]
ROWS, PENALTY, RESTARTS, SEEDS = 1000, 2.0, 20, 3
#: Below this, a search is timed several times.
QUICK_SECONDS = 0.2


def rows_of(size: int, degree: float, seed: int) -> np.ndarray:
    """Coefficients of 0.25 to 1 and either sign, beside noise of variance 1."""
    rng = np.random.default_rng([size, seed])
    dag = ed.generate.dag(size, degree, rng)
    coefficients = {arc: rng.choice([-1, 1]) * rng.uniform(0.25, 1) for arc in dag.directed}
    return ed.generate.data(ed.generate.LinearModel(dag, coefficients=coefficients), ROWS, rng)


def one_run(values: np.ndarray) -> tuple[float, float, float]:
    """(our seconds, FLOP's, by how much our score is better)"""
    calls = [
        partial(ed.search, values, penalty=PENALTY, restarts=RESTARTS),
        partial(flopsearch.flop, values, PENALTY, restarts=RESTARTS),
    ]
    seconds, found = [], []
    for call in calls:
        start = time.perf_counter()
        found.append(call())
        seconds.append(time.perf_counter() - start)
    if seconds[1] < QUICK_SECONDS:
        seconds = best_times(calls, 5, 3)
    lead = ed.score(found[0], values) - ed.score((found[1] > 0).astype(np.int8), values)
    return seconds[0], seconds[1], lead


def against_flop(sizes: list[tuple[int, float]]) -> list[bool]:
    row("nodes, degree", "equidag, s", "FLOP, s", "times", "better", "equal", "worse")
    ratios, leads = [], []
    for size, degree in sizes:
        ours, theirs, lead = np.array([one_run(rows_of(size, degree, s)) for s in range(SEEDS)]).T
        ratios.append(geometric_mean(theirs / ours))
        counts = (lead > 1e-4).sum(), (abs(lead) <= 1e-4).sum(), (lead < -1e-4).sum()
        times = (f"{median(seconds):.3g}" for seconds in (ours, theirs))
        row(f"{size}, {degree}", *times, ratios[-1], *map(str, counts))
        leads += [*lead]
    no_worse = sum(lead >= -1e-4 for lead in leads[: 5 * SEEDS])
    return [
        at_least("times as fast as FLOP, geometric mean", geometric_mean(ratios), 1.5),
        at_least("runs of 15 with a score that is no worse", no_worse, 13),
    ]


def bootstrap() -> list[bool]:
    values = rows_of(20, 4, 0)
    run = partial(ed.bootstrap, ed.search, values, 100, seed=1, progress=False)
    return [at_most("a bootstrap of 100 runs on 20 nodes, s", best_times([run], 3)[0], 1)]


def other_columns() -> None:
    """No peer takes these."""
    row("100 nodes, 5,000 rows", "s")
    values = ed.generate.data(ed.generate.dag(100, 3, 1), 5000, 1)
    for name, columns in ("half categories", range(0, 100, 2)), ("all categories", range(100)):
        cut = values.copy()
        cut[:, columns] = np.digitize(values[:, columns], [-0.5, 0.5])
        row(name, *best_times([partial(ed.search, cut, categorical=columns)], 1))


def memory(sizes: list[tuple[int, float, int, int]]) -> list[bool]:
    """The bound is 150 MB, 40 bytes for each pair of columns, and 40 for each cell."""
    row("nodes, degree, rows", "restarts", "s", "MB", "bound")
    shares = []
    for size, degree, rows, restarts in sizes:
        values = ed.generate.data(ed.generate.dag(size, degree, 1), rows, 1)
        start = time.perf_counter()
        peak = peak_memory(
            partial(ed.search, values, restarts=restarts), partial(ed.search, values[:, :9])
        )
        bound = 150e6 + 40 * size * (size + rows)
        shares.append(peak / bound)
        seconds = time.perf_counter() - start
        row(f"{size}, {degree}, {rows}", str(restarts), seconds, peak / 1e6, bound / 1e6)
    return [at_most("the greatest memory, as a share of its bound", max(shares), 1)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="without the graphs that take minutes")
    quick = parser.parse_args().quick
    warnings.simplefilter("ignore", ed.EquidagWarning)
    large = [(50, 8, 1000, 500), (20, 4, 1_000_000, 20), (1000, 4, 2000, 20), (5000, 2, 5000, 1)]
    results = [*memory(large[:1] if quick else large), *against_flop(SIZES[: 5 if quick else 6])]
    other_columns()
    raise SystemExit(not all([*results, *bootstrap()]))
