"""How often check_fit rejects true and false graphs, and how often intervals cover.

The grid has a cell for each condition, kind of columns and number of rows. Each trial of a cell
draws a graph, a model and data from its own seed, and hands them to all `MEASURES`.
"""

from __future__ import annotations

import argparse
import multiprocessing
import os
import sys
import warnings
import zlib
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from harness import at_least, at_most, row
from models import COLUMNS, CONDITIONS, ConditionModel, random_dag

import equidag as ed

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from discrete_networks import Network

TRIALS = 1000
NODES, ARCS_A_NODE, ROWS = 20, 1.25, (100, 500, 5000)


class Cell(NamedTuple):
    condition: str
    columns: str
    rows: int


class Trial(NamedTuple):
    dag: ed.Graph
    model: ConditionModel
    data: np.ndarray


def rejects_truth(trial: Trial, rng: np.random.Generator) -> bool:
    return not ed.check_fit(trial.dag, trial.data).fits


def rejects_lack(trial: Trial, rng: np.random.Generator) -> bool:
    arcs = list(trial.dag.directed)
    arcs.pop(rng.integers(len(arcs)))
    return not ed.check_fit(ed.Graph(arcs, nodes=trial.dag.nodes), trial.data).fits


class Measure(NamedTuple):
    """A column of the grid: the percentage of trials in which something happens."""

    heading: str
    #: NaN leaves a trial out.
    happens: Callable[[Trial, np.random.Generator], float]
    #: The cells in which it must lie between `least` and `most`.
    has_target: Callable[[Cell], bool]
    least: float = 0
    most: float = 100


MEASURES = [
    Measure("true graph", rejects_truth, lambda cell: cell.rows >= 500, most=8),
    Measure(
        "lacks an arc",
        rejects_lack,
        lambda cell: cell.rows >= 500 and cell.columns == "continuous",
        least=95,
    ),
]


def generator(*key: object) -> np.random.Generator:
    """Seeded by names, so that a new cell or measure changes none of the others."""
    return np.random.default_rng([zlib.crc32(str(part).encode()) for part in key])


def percentages(cell: Cell, trials: int, seed: int) -> list[float]:
    """One for each of the measures."""
    warnings.simplefilter("ignore", ed.EquidagWarning)
    outcomes = []
    for number in range(trials):
        rng = generator(seed, *cell, number)
        dag = random_dag(NODES, ARCS_A_NODE, rng)
        model = ConditionModel(dag, CONDITIONS[cell.condition], cell.columns, rng)
        trial = Trial(dag, model, model.sample(cell.rows, rng))
        outcomes.append(
            [one.happens(trial, generator(seed, *cell, number, one.heading)) for one in MEASURES]
        )
    return list(100 * np.nanmean(np.array(outcomes, float), axis=0))


def grid(trials: int, seed: int, workers: int) -> list[bool]:
    """Prints the table, and holds the worst cells of each measure against its target."""
    cells = [Cell(*parts) for parts in product(CONDITIONS, COLUMNS, ROWS)]
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the workers, which have a core each
    table = {}
    row(f"% of {trials} trials", "columns", "rows", *(one.heading for one in MEASURES))
    with multiprocessing.get_context("spawn").Pool(workers) as pool:
        results = pool.imap(partial(percentages, trials=trials, seed=seed), cells)
        for cell, found in zip(cells, results, strict=True):
            row(cell.condition, cell.columns, str(cell.rows), *found)
            table[cell] = found
    met = []
    for at, measure in enumerate(MEASURES):
        values = {cell: found[at] for cell, found in table.items() if measure.has_target(cell)}
        for check, worst, target in (at_least, min, measure.least), (at_most, max, measure.most):
            if 0 < target < 100:
                cell = worst(values, key=values.get)
                what = f"{measure.heading}, at worst ({', '.join(map(str, cell))})"
                met.append(check(what, values[cell], target))
    return met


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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=300, help="in each cell of the grid")
    parser.add_argument("--workers", type=int, default=2, help="processes")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "Strata without")
    met = grid(options.trials, options.seed, options.workers)
    for rows in 200, 1000, 5000:
        met.append(at_least(f"95% intervals on {rows} rows cover", coverage(rows), 94))
    raise SystemExit(not all(met))
