"""How often check_fit rejects true and false graphs, and intervals on categories cover."""

from __future__ import annotations

import sys
import warnings
from pathlib import Path

import numpy as np
from harness import at_least, at_most, row
from models import LinearModel, random_dag

import equidag as ed

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from discrete_networks import Network

TRIALS = 1000


def rejections(size: int, rows: int, kind: str) -> tuple[float, float]:
    """(of the true graph, of one without a random arc), in percent"""
    rng, rejected = np.random.default_rng([size, rows]), []
    categorical = {"continuous": (), "categories": range(size), "mixed": range(0, size, 2)}[kind]
    while len(rejected) < TRIALS:
        dag = random_dag(size, 1.25, rng)
        if not (arcs := list(dag.directed)):
            continue
        if kind == "categories":
            data = Network(arcs, rng.integers(2, 4, size), rng, 1).sample(rows, rng)
        else:
            data = LinearModel(dag, rng).sample(rows, rng, categorical)
        arcs.pop(rng.integers(len(arcs)))
        graphs = dag, ed.Graph(arcs, nodes=dag.nodes)
        rejected.append([not ed.check_fit(g, data, categorical=categorical).fits for g in graphs])
    return tuple(100 * np.mean(rejected, axis=0))


def coverage(rows: int) -> float:
    rng, covered = np.random.default_rng(rows), []
    options = {"categorical": "all", "contrast": (0, 1), "event": 1, "method": "optimal"}
    while len(covered) < 2 * TRIALS:
        dag = ed.meek_closure(random_dag(5, 1.25, rng))
        x = int(rng.integers(5))
        if caused := list(ed.EquivalenceClass(dag).descendant_probabilities(x)):
            y, network = int(rng.choice(caused)), Network(dag.directed, rng.integers(2, 4, 5), rng)
            ((low, high),) = ed.effects(dag, network.sample(rows, rng), x, y, **options).intervals()
            covered.append(low <= network.effect(x, (0, 1), y, 1) <= high)
    return 100 * np.mean(covered)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "Strata without")
    met = []
    row("rejected, %", "true", "lacks an arc")
    for kind, sizes in [
        ("continuous", [(8, 500), (30, 500), (30, 100), (60, 40)]),
        ("categories", [(8, 5000), (8, 500), (30, 500), (60, 40)]),
        ("mixed", [(8, 5000), (8, 500), (30, 500), (60, 40)]),
    ]:
        for size, rows in sizes:
            wrongly, rightly = rejections(size, rows, kind)
            row(f"{kind} {size} x {rows}", wrongly, rightly)
            met.append(at_most("true graphs rejected", wrongly, 6.4))  # 5% and two deviations
    for rows in 200, 1000, 5000:
        met.append(at_least(f"95% intervals on {rows} rows cover", coverage(rows), 94))
    raise SystemExit(not all(met))
