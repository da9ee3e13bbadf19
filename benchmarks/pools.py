"""The cost of a pool, and how often its interval holds the true effect after a search by PC."""

from __future__ import annotations

import warnings
from itertools import permutations

import numpy as np
from causallearn.search.ConstraintBased.PC import pc
from harness import at_least, at_most, best_times, peak_memory, row

import equidag as ed

MODELS, NODES, ROWS, RUNS = 100, 8, 500, 100


def varied_runs(count: int) -> list[ed.Graph]:
    """Each lacks a tenth of one DAG's arcs, so that no two are equal."""
    rng = np.random.default_rng(0)
    arcs = ed.generate.dag(100, 3, rng).directed
    kept = ([arc for arc in arcs if rng.random() < 0.9] for _ in range(count))
    return [ed.cpdag(ed.Graph(some, nodes=range(100))) for some in kept]


def cost() -> list[bool]:
    many = varied_runs(10_000)
    few = many[:1000]

    def pooled(graphs: list[ed.Graph]) -> object:
        return ed.Pool(graphs).edge_probabilities()

    def each_class() -> object:
        return [(graph.directed, ed.EquivalenceClass(graph).edge_probabilities()) for graph in few]

    memory = [
        peak_memory(lambda g=graphs: pooled(g), lambda: pooled(few[:2])) for graphs in (few, many)
    ]
    ours, plain, tenfold = best_times([lambda: pooled(few), each_class, lambda: pooled(many)], 5)
    row("", "1,000 runs", "each class", "10,000 runs")
    row("ms", 1000 * ours, 1000 * plain, 1000 * tenfold)
    row("MB", memory[0] / 1e6, "", memory[1] / 1e6)
    return [
        at_most(
            "a pool's arc shares, in the time of asking each class", ours / plain, 2, known=2.5
        ),
        at_most("ten times the runs, time", tenfold / ours, 13),
        at_most("ten times the runs, memory", memory[1] / memory[0], 13),
    ]


def search(rows: np.ndarray) -> ed.Graph:
    return ed.as_graph(pc(rows, uc_priority=1, show_progress=False), bidirected="conflict")


def coverage() -> list[bool]:
    """Over all effects that are not 0."""
    rng, covered, widths, repaired = np.random.default_rng(0), [], [], 0
    for _ in range(MODELS):
        model = ed.generate.LinearModel(ed.generate.dag(NODES, 2.5, rng), rng)
        data, truth = ed.generate.data(model, ROWS, rng), model.total_effects()
        pool = ed.bootstrap(search, data, RUNS, seed=rng, workers=-1, progress=False)
        single, repaired = (
            ed.EquivalenceClass(ed.repair(search(data))),
            repaired + len(pool.repaired),
        )
        for x, y in permutations(range(NODES), 2):
            if truth[x, y]:
                ends = f"X{x + 1}", f"X{y + 1}"
                spans = [
                    ed.effects(dags, data, *ends).overall_interval() for dags in (single, pool)
                ]
                covered.append([low <= truth[x, y] <= high for low, high in spans])
                widths.append([high - low for low, high in spans])
    print(f"{len(covered)} effects; {repaired / (MODELS * RUNS):.0%} of the runs were repaired")
    row("", "one run", "pooled")
    row("covered, %", *(shares := 100 * np.mean(covered, axis=0)))
    row("median width", *np.median(widths, axis=0))
    return [at_least("pooled intervals cover, %", shares[1], 80)]


if __name__ == "__main__":
    warnings.simplefilter("ignore", ed.EquidagWarning)
    raise SystemExit(not all([*cost(), *coverage()]))
