"""How many experiments identify a DAG, if each is chosen after the outcome of the last."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Hashable
from pathlib import Path

import numpy as np
from experiment_families import FAMILIES
from experiment_plots import save
from harness import row
from matplotlib.figure import Figure

import equidag as ed

NAMES = "subtree-logn", "interval", "peo-2", "thickening-3"
SIZES = 16, 32, 64, 128
Choice = Callable[[ed.EquivalenceClass, np.random.Generator], Hashable]


def at_random(mec: ed.EquivalenceClass, rng: np.random.Generator) -> Hashable:
    """Among the nodes that still have an undirected edge."""
    nodes = [node for component in mec.components for node in component]
    return nodes[rng.integers(len(nodes))]


CHOICES: dict[str, Choice] = {
    "random targets": at_random,
    "least worst": lambda mec, _: ed.rank_interventions(mec, top=1)[0].node,
    "most entropy": lambda mec, _: ed.rank_interventions(mec, "entropy", top=1)[0].node,
}
LEAST = "verification number"
STYLES = [("#d55e00", "s"), ("#0072b2", "o"), ("#009e73", "D"), ("#555555", "v")]


def responders(dag: ed.Graph, target: Hashable) -> set[Hashable]:
    found, fresh = set(), {target}
    while fresh:
        fresh = {child for node in fresh for child in dag.children(node)} - found
        found |= fresh
    return found


def experiments(
    mec: ed.EquivalenceClass, dag: ed.Graph, choose: Choice, rng: np.random.Generator
) -> int:
    count = 0
    while mec.size > 1:
        target = choose(mec, rng)
        mec, count = mec.after(target, responders(dag, target)), count + 1
    if mec[0] != dag:
        raise SystemExit("the experiments led to another DAG")
    return count


def trial(family: str, size: int, number: int) -> list[int]:
    rng = np.random.default_rng([NAMES.index(family), size, number])
    mec = ed.EquivalenceClass(FAMILIES[family].make(size, rng))
    dag = mec.sample(seed=rng)
    counts = [experiments(mec, dag, choose, rng) for choose in CHOICES.values()]
    least = len(ed.plan_interventions(mec, confirm=dag).targets)
    if least > min(counts):
        raise SystemExit("fewer experiments than the verification number identified the DAG")
    return [*counts, least]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=30, help="for each family and size")
    parser.add_argument("--plot", type=Path, help="a PNG file to write")
    arguments = parser.parse_args()
    figure = Figure(figsize=(9, 6.4), layout="constrained")
    row("mean experiments", "random", "worst", "entropy", "least")
    for family, axes in zip(NAMES, figure.subplots(2, 2).flat, strict=True):
        counts = np.array(
            [[trial(family, size, number) for number in range(arguments.trials)] for size in SIZES]
        )
        means, errors = counts.mean(axis=1), counts.std(axis=1, ddof=1) / arguments.trials**0.5
        for size, own in zip(SIZES, means, strict=True):
            row(f"{family}-{size}", *own)
        for at, (label, (colour, marker)) in enumerate(zip([*CHOICES, LEAST], STYLES, strict=True)):
            style = {"color": colour, "marker": marker, "ls": ":" if label == LEAST else "-"}
            axes.errorbar(SIZES, means[:, at], errors[:, at], label=label, markersize=4, **style)
        axes.set(title=FAMILIES[family].title, xlabel="nodes", ylabel="experiments", xticks=SIZES)
        axes.set_ylim(bottom=0)
        axes.grid(alpha=0.25)
    keys = axes.get_legend_handles_labels()
    figure.legend(*keys, loc="outside upper center", ncols=4, frameon=False)
    if arguments.plot:
        save(figure, arguments.plot)


if __name__ == "__main__":
    main()
