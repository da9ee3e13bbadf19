"""Counting, beside cliquepicking, from one list of pairs. Exits with 1 on a missed target."""

from __future__ import annotations

import random
import sys
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import cliquepicking as peer
import families
import numpy as np
import pyximport
from harness import (
    agree,
    at_least,
    at_most,
    best_times,
    data_parser,
    paper_graphs,
    peak_memory,
    row,
)

import equidag as ed

pyximport.install(build_dir=str(Path(__file__).parent / "results" / "build"))
from bare_pass import add_up  # noqa: E402


def large_graphs(data: Path, plot: Path | None) -> list[bool]:
    row(
        "1024 nodes or more",
        "ours ms",
        "peer ms",
        "times faster",
        "from array",
        "bare pass",
        "our MB",
        "peer MB",
    )
    _, warm_up = next(paper_graphs(data, 64, 64))
    times, others, memory = {}, [], []
    for name, pairs in paper_graphs(data, 1024, 4096):
        array = np.array(pairs)
        agree(name, {ed.count(pairs), ed.count(array)}, {peer.mec_size(pairs)})
        calls = [partial(function, pairs) for function in (ed.count, peer.mec_size, add_up)]
        # Each of our counts follows the peer's, or the first would warm the caches for the second.
        in_turn = [*calls[:2], partial(ed.count, array), calls[2], calls[1]]
        ours, theirs, from_array, bare, _ = best_times(in_turn, 15)
        others.append((theirs / from_array, theirs / bare))
        peaks = [peak_memory(call, partial(call.func, warm_up)) / 1e6 for call in calls[:2]]
        row(name, ours * 1e3, theirs * 1e3, theirs / ours, *others[-1], *peaks)
        times[name] = ours, theirs
        memory.append(peaks[0] / peaks[1])
    if plot:
        draw(times, plot)
    for what, column in zip(("an array", "one bare pass"), zip(*others, strict=True), strict=True):
        print(f"{what}, times faster: {geometric_mean(column):.1f}; at worst {min(column):.1f}")
    ratios = [theirs / ours for ours, theirs in times.values()]
    return [
        at_least("times faster, geometric mean", geometric_mean(ratios), 9, known=7),
        at_least("times faster, at worst", min(ratios), 3),
        at_most("our peak memory over the peer's, at worst", max(memory), 1),
    ]


def scattered(data: Path) -> None:
    """The hardest list to read: in no order, and with an int of its own for every mention."""
    row("shuffled, no int shared", "ours ms", "peer ms", "times faster", "bare passes")
    ratios = []
    for name, pairs in paper_graphs(data, 1024, 2048):
        pairs = [(int(str(a)), int(str(b))) for a, b in pairs]
        random.Random(1).shuffle(pairs)
        agree(name, ed.count(pairs), peer.mec_size(pairs))
        calls = [partial(function, pairs) for function in (ed.count, peer.mec_size, add_up)]
        ours, theirs, bare = best_times(calls, 9)
        row(name, ours * 1e3, theirs * 1e3, theirs / ours, ours / bare)
        ratios.append(theirs / ours)
    print(f"times faster, geometric mean: {geometric_mean(ratios):.1f}; at worst {min(ratios):.1f}")


def small_graphs(data: Path) -> list[bool]:
    row("16 to 64 nodes", "ours µs", "peer µs", "times faster")
    ratios = []
    for name, pairs in paper_graphs(data, 16, 64):
        agree(name, ed.count(pairs), peer.mec_size(pairs))
        ours, theirs = best_times([partial(ed.count, pairs), partial(peer.mec_size, pairs)], 9, 100)
        row(name, ours * 1e6, theirs * 1e6, theirs / ours)
        ratios.append(theirs / ours)
    print(f"at worst: {min(ratios):.1f}")
    return [at_least("small graphs, times faster, geometric mean", geometric_mean(ratios), 3)]


def dense_matrix() -> list[bool]:
    matrix = ed.generate.interval(4096, seed=1).to_numpy()
    pairs = list(zip(*(ends.tolist() for ends in matrix.nonzero()), strict=True))
    agree("interval-4096", ed.count(matrix), peer.mec_size(pairs))
    kinds = "int8", "int64", "float64"
    calls = [partial(ed.count, matrix.astype(kind)) for kind in kinds]
    *ours, theirs = best_times([*calls, partial(peer.mec_size, pairs)], 5)
    row("interval-4096, matrix of", "ours ms", "peer ms")
    for kind, seconds in zip(kinds, ours, strict=True):
        row(kind, seconds * 1e3, theirs * 1e3)
    return [
        at_least(f"{np.dtype(kind)} matrix, times faster", theirs / seconds, 30)
        for kind, seconds in zip(kinds, ours, strict=True)
    ]


def hubs() -> list[bool]:
    pairs = families.pairs_of(families.hubs(65_536))
    agree("hubs", ed.count(pairs), peer.mec_size(pairs))
    ours, theirs = best_times([partial(ed.count, pairs), partial(peer.mec_size, pairs)], 3)
    row("hubs-65536", "ours ms", "peer ms")
    row("", ours * 1e3, theirs * 1e3)
    return [at_least("hubs, times faster", theirs / ours, 50)]


def draw(times: dict[str, tuple[float, float]], path: Path) -> None:
    from matplotlib.figure import Figure

    names = sorted(times, key=lambda name: times[name][1])
    ours, theirs = 1e3 * np.array([times[name] for name in names]).T
    figure = Figure(figsize=(7.5, 4.6), layout="constrained")
    axes = figure.subplots()
    axes.hlines(names, ours, theirs, color="0.8", zorder=1)
    axes.scatter(ours, names, color="#0072b2", label="equidag")
    axes.scatter(theirs, names, color="#d55e00", marker="s", label="cliquepicking 0.3.2")
    for at, (quick, slow) in enumerate(zip(ours, theirs, strict=True)):
        axes.text((quick * slow) ** 0.5, at + 0.12, f"{slow / quick:.1f}x", ha="center", size=8)
    axes.set(xscale="log", xlabel="milliseconds to count, from the same list of pairs")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = data_parser(__doc__)
    parser.add_argument("--plot", type=Path, help="draw the large graphs' times to this file")
    options = parser.parse_args()
    results = large_graphs(options.data, options.plot) + small_graphs(options.data)
    scattered(options.data)
    sys.exit(not all(results + dense_matrix() + hubs()))
