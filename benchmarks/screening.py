"""All effects and the fit on thousands of nodes, beside a plain NumPy loop."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd
from harness import at_most, best_times, peak_memory, row

import equidag as ed

RUNS = 100


def plain_loop(graph: ed.Graph, data: np.ndarray) -> np.ndarray:
    """The mean effects. One solve for each parent set gives the coefficients of all columns, which
    are not 0 where there is no path, and it works out no bounds.
    """
    mec, centred = ed.EquivalenceClass(graph), data - data.mean(axis=0)
    means = np.zeros((data.shape[1],) * 2)
    for node in mec.nodes:
        for parents, count in mec.parent_sets(node).items():
            design = centred[:, [node, *parents]]
            weights = np.linalg.solve(design.T @ design, np.eye(len(parents) + 1)[0])
            means[node] += count / mec.size * (design @ weights) @ centred
    return means


def all_effects(size: int, rows: int) -> list[bool]:
    rng = np.random.default_rng(size)
    dag = ed.generate.dag(size, 3, rng)
    graph, data = ed.cpdag(dag), ed.generate.data(dag, rows, rng)
    table = ed.all_effects(graph, data)
    sure = table.matrix("share") == 1
    if not np.allclose(table.matrix()[sure], plain_loop(graph, data)[sure]):
        raise SystemExit("the effects differ")
    calls = ed.all_effects, plain_loop, ed.direct_effects
    ours, plain, direct = best_times([lambda call=call: call(graph, data) for call in calls], 3)
    memory = peak_memory(
        lambda: ed.all_effects(graph, data), lambda: ed.all_effects(graph, data, [0])
    )
    held = data.nbytes + 48 * len(table)
    row(f"{size} nodes, {rows} rows", ours, plain, len(table), memory / 1e6, held / 1e6)
    return [
        at_most("all_effects, in plain loops", ours / plain, 2),
        at_most("its memory, in those of the data and the result", memory / held, 8),
        at_most("direct_effects, in calls of all_effects", direct / ours, 1),
    ]


def pool(size: int) -> list[bool]:
    """A bootstrap of the search, beside the search and a screen of each run on its own."""
    data = ed.generate.data(ed.generate.dag(size, 3, size), 1000, size)
    search = partial(ed.bootstrap, ed.search, data, RUNS, seed=0, progress=False)
    runs, rows = search(), np.random.default_rng(0).integers(1000, size=(RUNS, 1000))
    classes = [ed.search(data[own]) for own in rows]

    def one_by_one() -> None:
        for mec, own in zip(classes, rows, strict=True):
            ed.all_effects(mec, data[own])

    times = best_times([partial(ed.all_effects, runs, data), one_by_one, search], 7)
    row(f"{size} nodes, ms a run", *(1000 * seconds / RUNS for seconds in times))
    return [at_most("all_effects on a pool, in the time of its search", times[0] / times[2], 1)]


def fit() -> list[bool]:
    rng = np.random.default_rng(0)
    dag = ed.generate.dag(1000, 3, rng)
    continuous = ed.generate.data(dag, 500, rng)
    codes = continuous.argsort(axis=0).argsort(axis=0) * 3 // 500
    half = range(0, 1000, 2)
    mixed = np.where(np.isin(np.arange(1000), half), codes, continuous)
    calls = {
        "continuous": lambda: ed.check_fit(dag, continuous),
        "categories": lambda: ed.check_fit(dag, codes, categorical="all"),
        "half of each": lambda: ed.check_fit(dag, mixed, categorical=half),
    }
    times = best_times([*calls.values()], 2)
    return [
        at_most(f"check_fit on 1000 nodes, {kind}, seconds", seconds, 5, known=7.5)
        for kind, seconds in zip(calls, times, strict=True)
    ]


def unused_columns() -> list[bool]:
    graph = ed.EquivalenceClass(ed.Graph(undirected=[("c0", "c1"), ("c1", "c2")]))
    cells = np.random.default_rng(0).normal(size=(500, 5000))
    wide = pd.DataFrame(cells, columns=[f"c{at}" for at in range(5000)])
    calls = [lambda d=data: ed.effects(graph, d, "c1", "c2") for data in (wide, wide.iloc[:, :3])]
    many, few = best_times(calls, 5, 50)
    row("effects, ms", 1000 * many, 1000 * few)
    return [at_most("effects beside 5000 columns, in calls with 3", many / few, 1.2)]


if __name__ == "__main__":
    row("all_effects", "seconds", "plain loop", "pairs", "MB", "MB held")
    met = [*all_effects(1000, 500), *all_effects(5361, 63)]
    row("a bootstrap", "all_effects", "one by one", "search")
    met += [*pool(8), *pool(20), *pool(50), *fit(), *unused_columns()]
    raise SystemExit(not all(met))
