"""How often the intervals of a bootstrap of the search hold the true effect, and exclude 0.

Each cell is a percentage, with its standard error by model. Exits with 1 on a missed target.
"""

from __future__ import annotations

import argparse
import warnings
from functools import partial
from itertools import combinations, permutations
from typing import Any, NamedTuple

import numpy as np
from harness import at_least, row
from models import CONDITIONS, ConditionModel
from search_accuracy import DEGREE, generator, unscaled_model

import equidag as ed

RUNS = 100
ROWS_FOR_TRUTH = 20_000


class Design(NamedTuple):
    models: int = 60
    nodes: int = 8
    rows: int = 500
    #: "linear", "standardised", "hidden cause", or one of `CONDITIONS`.
    kind: str = "linear"
    #: The causal order whose thirds are known: "by depth" or "at random".
    tiers: str | None = None
    penalty: float | None = None
    method: str = "local"


DESIGNS = {
    "8 nodes, 500 rows": Design(300),
    "tiers by depth": Design(300, tiers="by depth"),
    "tiers at random": Design(300, tiers="at random"),
    "20 nodes": Design(30, nodes=20),
    "100 rows": Design(rows=100),
    "20 nodes, 100 rows": Design(30, nodes=20, rows=100),
    "skewed noise": Design(kind="skewed"),
    "tanh links": Design(kind="tanh links"),
    "bent links": Design(kind="bent links"),
    "hidden cause": Design(kind="hidden cause"),
    "standardised": Design(kind="standardised"),
    "optimal method": Design(30, method="optimal"),
    "100 rows, penalty 1": Design(rows=100, penalty=1),
    "100 rows, tiers": Design(rows=100, tiers="at random"),
    "hidden cause, tiers": Design(kind="hidden cause", tiers="at random"),
}


def mean_effects(model: ConditionModel, rng: np.random.Generator) -> np.ndarray:
    """The mean change as each node goes from half a unit below its own value to half above.

    All samples have the same noise, so it is exact for straight links, and 0 without a path.
    """
    seed = rng.integers(2**63)

    def sample(do: dict[int, Any]) -> np.ndarray:
        return model.sample(ROWS_FOR_TRUTH, np.random.default_rng(seed), do)

    changes = (
        sample({x: own + 0.5}) - sample({x: own - 0.5}) for x, own in enumerate(sample({}).T)
    )
    return np.array([change.mean(axis=0) for change in changes])


def data_and_truth(
    design: Design, dag: ed.Graph, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    size = design.nodes
    if design.kind in CONDITIONS:
        curved = ConditionModel(dag, CONDITIONS[design.kind], "continuous", rng)
        return curved.sample(design.rows, rng), mean_effects(curved, rng)
    if design.kind == "hidden cause":
        arcs = [(size, child) for child in rng.choice(size, 2, replace=False).tolist()]
        dag = ed.Graph([*dag.directed, *arcs], nodes=range(size + 1))
    model = (ed.generate.LinearModel if design.kind == "standardised" else unscaled_model)(dag, rng)
    return ed.generate.data(model, design.rows, rng)[:, :size], model.total_effects()[:size, :size]


def true_tiers(dag: ed.Graph, kind: str, rng: np.random.Generator) -> list[list[int]]:
    """The thirds of a causal order. A node's depth is the length of the longest path to it."""
    orders = ed.EquivalenceClass(ed.Graph(undirected=combinations(dag.nodes, 2)))
    (order,) = orders.given(dag.directed).sample_orders(1, rng).tolist()
    if kind == "by depth":
        depths: dict[int, int] = {}
        for node in order:
            depths[node] = max((depths[parent] + 1 for parent in dag.parents(node)), default=0)
        order.sort(key=depths.__getitem__)
    return [third.tolist() for third in np.array_split(order, 3)]


def intervals(pool: ed.Pool, data: np.ndarray, method: str) -> np.ndarray:
    """(lower ends, upper ends), each from row to column"""
    if method == "local":
        table = ed.all_effects(pool, data)
        return np.array([table.matrix("lower"), table.matrix("upper")])
    ends = np.zeros((2, len(pool.nodes), len(pool.nodes)))
    for x, y in permutations(pool.nodes, 2):
        ends[:, x, y] = ed.effects(pool, data, x, y, method=method).overall_interval()
    return ends


def trial(design: Design, rng: np.random.Generator) -> list[tuple[float, int]]:
    """For each column of the table: (its share in one model, of how many cases)."""
    dag = ed.generate.dag(design.nodes, DEGREE, rng)
    data, truth = data_and_truth(design, dag, rng)
    tiers = true_tiers(dag, design.tiers, rng) if design.tiers else ()
    search = partial(ed.search, tiers=tiers, penalty=design.penalty)
    pool, one_run = ed.bootstrap(search, data, RUNS, seed=rng, progress=False), search(data)
    true_class = ed.EquivalenceClass(ed.cpdag(dag)).given(tiers=tiers)
    (low, high), (own_low, own_high), (true_low, true_high) = (
        intervals(dags, data, design.method)
        for dags in (pool, ed.Pool([one_run]), ed.Pool([true_class]))
    )
    is_effect, excludes = (truth != 0) & ~np.eye(len(truth), dtype=bool), (low > 0) | (high < 0)
    cases = [
        ((low <= truth) & (truth <= high))[is_effect],
        excludes[is_effect],
        excludes[truth == 0],
        ((own_low <= truth) & (truth <= own_high))[is_effect],
        [not ed.check_fit(one_run, data).fits],
        ((true_low > 0) | (true_high < 0))[is_effect],
    ]
    return [(np.mean(flags), len(flags)) for flags in cases]


def percentages(design: Design, seed: int, times: int) -> tuple[np.ndarray, np.ndarray]:
    """(over the cases of all models, their standard errors). Designs share their DAGs."""
    count = times * design.models
    shares, cases = np.transpose([trial(design, generator(seed, at)) for at in range(count)])
    weights = cases / cases.sum(axis=1, keepdims=True)
    means = (weights * shares).sum(axis=1)
    variances = ((weights * (shares - means[:, None])) ** 2).sum(axis=1) * count / (count - 1)
    return 100 * means, 100 * np.sqrt(variances)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--times", type=int, default=1, help="so many times as many models")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.simplefilter("ignore", ed.EquidagWarning)
    row("%", "models", "covers", "excludes 0", "if it is 0", "one run", "fit rejects", "true class")
    table = {}
    for name, design in DESIGNS.items():
        table[name], errors = percentages(design, options.seed, options.times)
        cells = (
            f"{mean:.1f} ({error:.1f})" for mean, error in zip(table[name], errors, strict=True)
        )
        row(name, str(options.times * design.models), *cells)
    plain, tiered = table["8 nodes, 500 rows"], table["tiers by depth"]
    met = [
        at_least("intervals cover, %", plain[0], 92),
        at_least("they exclude 0, %", plain[1], 30),
        at_least("with tiers they cover, %", tiered[0], 92),
        at_least("with tiers they exclude 0, %", tiered[1], 80),
    ]
    raise SystemExit(not all(met))
