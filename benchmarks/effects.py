"""The time of one effect, on a class and on a bootstrap of the size that users have."""

from __future__ import annotations

import warnings

import numpy as np
from harness import best_times, row

import equidag as ed

NODES, ROWS, RUNS = 30, 1000, 100


def main() -> None:
    rng = np.random.default_rng(0)
    dag = ed.generate.dag(NODES, 3, rng)
    mec, continuous = ed.EquivalenceClass(ed.cpdag(dag)), ed.generate.data(dag, ROWS, rng)
    levels = np.digitize(continuous, [-0.5, 0.7]) - 1

    def search(_: object) -> ed.Graph:
        """It costs next to nothing, and its runs differ."""
        return ed.cpdag(ed.Graph([a for a in dag.directed if rng.random() < 0.9], nodes=dag.nodes))

    pool = ed.bootstrap(search, continuous, RUNS, seed=0)
    pairs = [(x, y) for x in dag.nodes for y in mec.descendant_probabilities(x)][::5]
    categories = {"categorical": "all", "contrast": (-1, 1), "event": 1}
    calls = {
        "local": lambda x, y: ed.effects(mec, continuous, x, y),
        "optimal": lambda x, y: ed.effects(mec, continuous, x, y, method="optimal"),
        "categories": lambda x, y: ed.effects(mec, levels, x, y, method="optimal", **categories),
        "joint": lambda x, y: ed.joint_effects(mec, continuous, [x, min({0, 1, 2} - {x, y})], y),
        "pool, optimal": lambda x, y: ed.effects(pool, continuous, x, y, method="optimal"),
    }
    row(f"ms, over {len(pairs)} pairs", "median", "slowest")
    for name, call in calls.items():
        times = best_times([lambda p=pair, ask=call: ask(*p) for pair in pairs], 3)
        row(name, 1000 * float(np.median(times)), 1000 * max(times))
    (seconds,) = best_times([lambda: ed.bootstrap(search, continuous, RUNS, seed=0)], 3)
    row("bootstrap", 1000 * seconds)


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore", category=ed.EquidagWarning):
        main()
