"""How often check_fit rejects true and false graphs, and how often intervals cover.

The grid has a cell for each condition, kind of columns and number of rows. Each trial of a cell
draws a graph, models and data from its own seed, and hands them to all `MEASURES`.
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
from typing import Any, NamedTuple

import numpy as np
from harness import at_least, at_most, row
from models import COLUMNS, CONDITIONS, ConditionModel

import equidag as ed

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from discrete_networks import Network

TRIALS = 1000
NODES, DEGREE, ROWS = 20, 2.5, (100, 500, 5000)
# For the intervals. Among mixed columns the even nodes are binary: the treatment and one
# confounder.
TREATMENT, CONFOUNDER, OUTCOME = 0, 1, 3
CONFOUNDED = ed.meek_closure(ed.Graph([(0, 3), (1, 0), (1, 3), (2, 0), (2, 3)], nodes=range(4)))
#: Estimates are cheap, and a band of 92 to 98% needs more trials than the fit does.
SAMPLES_A_MODEL = 4


class Cell(NamedTuple):
    condition: str
    columns: str
    rows: int


class Intervals(NamedTuple):
    """What the estimates on one sample of `CONFOUNDED` do."""

    covers: bool
    covers_classically: bool
    covers_jointly: bool
    #: Whether every stratum has both treatments.
    overlaps: bool
    notes_curve: bool


def true_effect(model: ConditionModel, node: int, held: list[int], rows: int, seed: int) -> float:
    """The mean change in the outcome from 0 to 1 or for one more unit, on the same noise."""

    def sample(do: dict[int, Any]) -> np.ndarray:
        return model.sample(rows, np.random.default_rng(seed), do)

    left = sample({})
    ends = (0, 1) if node in model.binary else (left[:, node] - 0.5, left[:, node] + 0.5)
    low, high = (sample({one: left[:, one] for one in held} | {node: end}) for end in ends)
    return (high - low)[:, OUTCOME].mean()


def intervals_in(cell: Cell, rng: np.random.Generator) -> list[Intervals]:
    """On a few samples of one model. Its true effects come from ten times their rows."""
    model = ConditionModel(CONFOUNDED, CONDITIONS[cell.condition], cell.columns, rng)
    many, seed = 10 * cell.rows, rng.integers(2**63)
    total = true_effect(model, TREATMENT, [], many, seed)
    direct = true_effect(model, CONFOUNDER, [TREATMENT], many, seed)
    return [
        intervals_of(model.sample(cell.rows, rng), total, direct) for _ in range(SAMPLES_A_MODEL)
    ]


def intervals_of(data: np.ndarray, total: float, direct: float) -> Intervals:
    try:
        robust, classical = (
            ed.effects(CONFOUNDED, data, TREATMENT, OUTCOME, errors=errors)
            for errors in ("robust", "classical")
        )
        joint = ed.joint_effects(CONFOUNDED, data, [CONFOUNDER, TREATMENT], OUTCOME)
    except ed.InputError:  # a flag that is constant in these rows
        return Intervals(False, False, False, False, False)
    spans = (
        (*robust.intervals(), total),
        (*classical.intervals(), total),
        (joint.intervals()[0][0], direct),
    )
    covered = (low <= truth <= high for (low, high), truth in spans)
    return Intervals(*covered, not any(robust.left_out or ()), "curve" in repr(robust))


def model_holds(cell: Cell) -> bool:
    """Flags alone need no model but overlap, which a floor under the noise rules out."""
    if cell.columns == "binary":
        return cell.condition != "skewed"
    # An effect that varies makes the treatment's own link curved too, which only a slope minds.
    is_straight = cell.condition != "effects that vary" or cell.columns == "mixed"
    return is_straight and "links" not in cell.condition


def adds_up(cell: Cell) -> bool:
    """Joint effects also take the treatments not to interact, as they do in an outcome of flags."""
    return model_holds(cell) and cell.columns != "binary" and cell.condition != "effects that vary"


class Trial(NamedTuple):
    dag: ed.Graph
    model: ConditionModel
    data: np.ndarray
    intervals: list[Intervals]


def rejects_truth(trial: Trial, rng: np.random.Generator) -> bool:
    return not ed.check_fit(trial.dag, trial.data).fits


def rejects_lack(trial: Trial, rng: np.random.Generator) -> bool:
    arcs = list(trial.dag.directed)
    arcs.pop(rng.integers(len(arcs)))
    return not ed.check_fit(ed.Graph(arcs, nodes=trial.dag.nodes), trial.data).fits


def share_that(field: str) -> Callable[[Trial, np.random.Generator], float]:
    return lambda trial, rng: np.mean([getattr(one, field) for one in trial.intervals])


def covers_with_overlap(trial: Trial, rng: np.random.Generator) -> float:
    """Without it, the result says that its effect is that in the other rows."""
    covered = [one.covers for one in trial.intervals if one.overlaps]
    return np.mean(covered) if covered else np.nan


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
    Measure("covers", share_that("covers"), lambda cell: False),
    Measure("if overlap", covers_with_overlap, lambda c: c.rows >= 500 and model_holds(c), 92, 98),
    Measure("classical", share_that("covers_classically"), lambda cell: False),
    Measure("joint", share_that("covers_jointly"), lambda c: c.rows >= 500 and adds_up(c), 92, 98),
    Measure("overlaps", share_that("overlaps"), lambda cell: False),
    Measure("notes curve", share_that("notes_curve"), lambda cell: False),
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
        dag = ed.generate.dag(NODES, DEGREE, rng)
        model = ConditionModel(dag, CONDITIONS[cell.condition], cell.columns, rng)
        data, own = model.sample(cell.rows, rng), generator(seed, *cell, number, "intervals")
        trial = Trial(dag, model, data, intervals_in(cell, own))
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
        dag = ed.meek_closure(ed.generate.dag(5, 2.5, rng))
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
