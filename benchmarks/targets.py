"""Estimates and the fit on data from experiments, with their targets and without."""

from __future__ import annotations

import argparse
import warnings
from collections import defaultdict
from itertools import combinations

import numpy as np
from harness import at_least, at_most, row

import equidag as ed

NODES, ROWS, EXPERIMENTS, RUNS = 8, 200, 4, 100
WRONG = "an arc missing"


class Study:
    """A linear model of mean degree 3, observed and under experiments on one or two nodes.

    A set value has the mean 2. Each experiment has as many rows as the observations.
    """

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng, self.coefficients = rng, np.zeros((NODES, NODES))
        pairs = combinations(rng.permutation(NODES).tolist(), 2)
        self.arcs = [pair for pair in pairs if rng.random() < 3 / (NODES - 1)]
        for arc in self.arcs:
            self.coefficients[arc] = rng.choice([-1, 1]) * rng.uniform(0.4, 1)
        sizes = rng.integers(1, 3, EXPERIMENTS)
        self.sets = [[], *(rng.choice(NODES, size, replace=False).tolist() for size in sizes)]
        self.targets = [nodes for nodes in self.sets for _ in range(ROWS)]
        self.dag = ed.EquivalenceClass(ed.meek_closure(ed.Graph(self.arcs, nodes=range(NODES))))
        self.data = np.vstack([self._sample(nodes) for nodes in self.sets])

    def totals(self, held: list[int]) -> np.ndarray:
        cut = self.coefficients.copy()
        cut[:, held] = 0
        return np.linalg.inv(np.eye(NODES) - cut)

    def _sample(self, nodes: list[int]) -> np.ndarray:
        noise = self.rng.normal(size=(ROWS, NODES))
        noise[:, nodes] += 2
        return noise @ self.totals(nodes)

    def bent(self, flags: range) -> np.ndarray:
        """Samples with curved links, in which some nodes are flags. A set flag is mostly 1."""
        values = np.zeros((len(self.targets), NODES))
        for node in self.dag.orders(0, 1)[0].tolist():
            is_set = [node in nodes for nodes in self.targets]
            signal = np.where(is_set, 1.5, 1.4 * np.tanh(values) @ self.coefficients[:, node])
            line = signal + self.rng.normal(size=len(values))
            values[:, node] = line > 0 if node in flags else line
        return values

    def estimates(self, targets: object, pool: ed.Pool, x: int, y: int, other: int) -> dict:
        """For each kind of estimate: (the truth, the estimate, its 95% interval)"""
        truth, found, data = self.totals([])[x, y], {}, self.data
        for name, dags, method in (
            ("local", self.dag, "local"),
            ("optimal", self.dag, "optimal"),
            ("bootstrap", pool, "optimal"),
        ):
            result = ed.effects(dags, data, x, y, method=method, targets=targets)
            found[name] = truth, result.mean, result.overall_interval()
        if joint := self.totals([x, other])[x, y]:
            both = ed.joint_effects(self.dag, data, [x, other], y, targets=targets)
            found["joint"] = joint, both.mean[0], both.overall_interval()[0]
        tail, head = self.arcs[(x + y) % len(self.arcs)]
        ((*_, effect, _, _, error),) = ed.direct_effects(
            self.dag, data, [tail], [head], targets=targets
        )
        ends = effect - 1.96 * error, effect + 1.96 * error
        return found | {"direct": (self.coefficients[tail, head], effect, ends)}

    def rejections(self, targets: object) -> dict[str, bool]:
        lost = self.arcs[len(self.arcs) // 2]
        cases = {
            "the true DAG": (self.dag, self.data),
            "its CPDAG": (ed.cpdag(self.dag[0]), self.data),
            "its class after them": (ed.cpdag(self.dag[0], interventions=self.sets[1:]), self.data),
            "curved links": (self.dag, self.bent(range(0))),
            "half are flags": (self.dag, self.bent(range(0, NODES, 2))),
            "all are flags": (self.dag, self.bent(range(NODES))),
            WRONG: (ed.Graph({*self.arcs} - {lost}, nodes=range(NODES)), self.data),
        }
        return {name: not ed.check_fit(*case, targets=targets).fits for name, case in cases.items()}


def standardised(rng: np.random.Generator, is_told: bool) -> tuple:
    """As in `Study.estimates`, for a flag whose effect varies with a confounder that is set too."""
    targets = np.repeat([None, 0, 1], ROWS)
    z = rng.normal(size=3 * ROWS) + 2 * (targets == 0)
    t = rng.random(3 * ROWS) < np.where(targets == 1, 0.5, 1 / (1 + np.exp(-z)))
    data = np.c_[z, t, t * (1 + z) + z + rng.normal(size=3 * ROWS)]
    result = ed.effects([(0, 1), (0, 2), (1, 2)], data, 1, 2, targets=targets if is_told else None)
    return 1, result.mean, result.overall_interval()


def main(models: int) -> list[bool]:
    rng = np.random.default_rng(0)
    errors, held, rejected = (defaultdict(list) for _ in range(3))
    for _ in range(models):
        study = Study(rng)
        pairs = np.argwhere(np.abs(study.totals([]) - np.eye(NODES)) > 1e-9).tolist()
        x, y = pairs[rng.integers(len(pairs))]
        other = int(rng.choice([node for node in range(NODES) if node not in (x, y)]))
        pool = ed.bootstrap(lambda rows, dag=study.dag: dag, study.data, RUNS, seed=rng)
        for is_told, targets in (True, study.targets), (False, None):
            found = study.estimates(targets, pool, x, y, other)
            found["standardised"] = standardised(rng, is_told)
            for name, (truth, effect, ends) in found.items():
                errors[name, is_told].append((effect - truth) * np.sign(truth))
                held[name, is_told].append(ends[0] <= truth <= ends[1])
            for name, is_rejected in study.rejections(targets).items():
                rejected[name, is_told].append(is_rejected)

    row("", "bias", "its error", "held, %", "untold: bias", "held, %")
    names = [name for name, is_told in errors if is_told]
    for name in names:
        told, untold = errors[name, True], errors[name, False]
        figures = np.mean(told), np.std(told) / len(told) ** 0.5, np.mean(untold)
        bias, error, other_bias = (f"{figure:.3f}" for figure in figures)
        row(
            name,
            bias,
            error,
            100 * np.mean(held[name, True]),
            other_bias,
            100 * np.mean(held[name, False]),
        )
    row("rejected, %", "told", "untold")
    shares = {key: 100 * np.mean(flags) for key, flags in rejected.items()}
    true_graphs = [name for name, is_told in shares if is_told and name != WRONG]
    for name in *true_graphs, WRONG:
        row(name, shares[name, True], shares[name, False])
    return [
        *(at_least(f"{name}, % held", 100 * np.mean(held[name, True]), 92) for name in names),
        *(at_most(f"{name}, % rejected", shares[name, True], 7) for name in true_graphs),
        at_least(f"{WRONG}, % rejected", shares[WRONG, True], 90),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=500)
    warnings.simplefilter("ignore", ed.EquidagWarning)
    raise SystemExit(not all(main(parser.parse_args().models)))
