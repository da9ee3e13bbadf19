"""The paper's two kinds of plot: time against nodes, and graphs solved against time."""

from __future__ import annotations

import math
from pathlib import Path
from statistics import fmean

from experiment_families import FAMILIES, density
from experiment_results import Record
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from equidag._io.shared.source import atomic_write

# Colour and marker both differ, for readers who cannot tell the colours apart.
STYLES = {
    "equidag": ("#0072b2", "o"),
    "cliquepicking": ("#d55e00", "s"),
    "reference": ("#009e73", "D"),
    "root-picking": ("#cc79a7", "v"),
}


def draw_times(records: list[Record], solvers: list[str], path: Path) -> None:
    families = list(dict.fromkeys(record.family for record in records))
    columns = min(3, len(families))
    rows = math.ceil(len(families) / columns)
    figure = Figure(figsize=(max(4.6 * columns, 7), 3.6 * rows + 0.5), layout="constrained")
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False)
    for axes, family in zip(grid.flat, families, strict=False):
        draw_family(axes, family, [one for one in records if one.family == family], solvers)
    for axes in grid.flat[len(families) :]:
        axes.remove()
    for axes in grid[:, 0]:
        axes.set_ylabel("seconds: mean and range")
    keys = [Line2D([], [], color=STYLES[s][0], marker=STYLES[s][1], label=s) for s in solvers]
    hollow = "some timed out, counted at the limit"
    keys.append(Line2D([], [], color="grey", marker="o", mfc="white", ls="", label=hollow))
    figure.legend(handles=keys, loc="outside upper center", ncols=2 + columns, frameon=False)
    save(figure, path)


def draw_family(axes: Axes, family: str, records: list[Record], solvers: list[str]) -> None:
    by_size: dict[int, list[Record]] = {}
    for record in records:
        by_size.setdefault(record.nodes, []).append(record)
    for solver in solvers:
        colour, marker = STYLES[solver]
        means = {}
        for n, batch in by_size.items():
            outcomes = [one.outcomes[solver] for one in batch if solver in one.outcomes]
            times = [outcome.seconds for outcome in outcomes if outcome.status != "failed"]
            if not times:
                continue
            means[n] = fmean(times)
            fill = "white" if any(one.status == "timeout" for one in outcomes) else colour
            axes.vlines(n, min(times), max(times), color=colour, linewidth=0.8)
            axes.plot(n, means[n], marker, color=colour, mfc=fill, markersize=5, zorder=3)
        axes.plot(list(means), list(means.values()), color=colour)
    axes.set(title=FAMILIES[family].title, xscale="log", yscale="log")
    axes.minorticks_off()
    labels = [
        f"{n}\n{fmean(one.cliques for one in batch):.0f}\n"
        f"{fmean(density(n, one.edges) for one in batch):.2f}"
        for n, batch in by_size.items()
    ]
    axes.set_xticks(list(by_size), labels, fontsize=8)
    axes.set_xlabel("nodes / maximal cliques / density", fontsize=9)
    axes.grid(alpha=0.25)


def draw_solved(records: list[Record], solvers: list[str], total: int, path: Path) -> None:
    figure = Figure(figsize=(7, 4.6), layout="constrained")
    axes = figure.subplots()
    for solver in solvers:
        colour, marker = STYLES[solver]
        times = sorted(one.solved()[solver].seconds for one in records if solver in one.solved())
        outcomes = [one.outcomes[solver] for one in records if solver in one.outcomes]
        limits = [outcome.seconds for outcome in outcomes if outcome.status == "timeout"]
        axes.step(
            times,
            range(1, len(times) + 1),
            where="post",
            color=colour,
            marker=marker,
            markevery=[-1] if times else None,
            label=f"{solver}: {len(times)}" + (f" (limit {max(limits):g} s)" if limits else ""),
        )
    axes.axhline(total, color="grey", linestyle="--", linewidth=0.8)
    axes.set(xscale="log", xlabel="seconds allowed for each graph", ylim=(0, total * 1.05))
    axes.set_ylabel(f"graphs solved, of {total}")
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    axes.grid(alpha=0.25)
    save(figure, path)


def save(figure: Figure, path: Path) -> None:
    with atomic_write(path) as file:
        figure.savefig(file, format="png", dpi=110)
