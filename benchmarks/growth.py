"""How time and memory grow with the graph. Exits with 1 if a target is missed."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import families
from harness import at_most, best_times, peak_memory, row

import equidag as ed

BOUNDED = (
    families.path_like,
    families.tree_like,
    families.star_like,
    families.universal,
    families.hubs,
)
UNBOUNDED: dict[str, tuple[Callable[[int], Any], tuple[int, ...]]] = {
    "threshold": (families.threshold, (1000, 2000, 4000)),
    "split, clique of 30": (partial(families.split, core=30, most=29), (5000, 10_000, 20_000)),
}


def prepare_sampler(arcs: Any) -> object:
    return ed.EquivalenceClass(arcs).sample_orders(1, seed=0)


def measure(task: Callable[[Any], object], edges: Any, rounds: int) -> tuple[float, int]:
    """(seconds, bytes), from an array that has each edge in both directions."""
    call = partial(task, families.arcs_of(edges))
    return best_times([call], rounds)[0], peak_memory(call, partial(task, [(0, 1), (1, 0)]))


def bounded_cliques() -> list[bool]:
    row("100,000 to 1,000,000", "s", "s", "time ratio", "MB", "MB", "memory ratio")
    times, memories, peaks = [], [], []
    for family in BOUNDED:
        small, large = family(100_000), family(1_000_000)
        for name, task in ("count", ed.count), ("sampler", prepare_sampler):
            (quick, few), (slow, many) = measure(task, small, 5), measure(task, large, 3)
            times.append(slow / quick)
            memories.append(many / few)
            peaks.append(many / 2**30)
            row(
                f"{family.__name__} {name}",
                quick,
                slow,
                times[-1],
                few / 1e6,
                many / 1e6,
                many / few,
            )
    return [
        at_most("time for ten times the nodes, at worst", max(times), 25),
        at_most("memory for ten times the nodes, at worst", max(memories), 12),
        at_most("GiB at a million nodes, at worst", max(peaks), 2),
    ]


def ten_million() -> None:
    row("10,000,000 nodes", "s", "MB")
    for family in BOUNDED:
        seconds, memory = measure(ed.count, family(10_000_000), 1)
        row(family.__name__, seconds, memory / 1e6)


def member_by_number() -> None:
    row("mec[size // 3], hubs", "nodes", "s")
    for size in 10_000, 100_000:
        edges = families.hubs(size)
        mec = ed.EquivalenceClass(families.arcs_of(edges))
        row("", f"{size:,}", *best_times([partial(mec.__getitem__, mec.size // 3)], 1))


def worst_families() -> None:
    row("deeply nested", "nodes", "edges", "s", "MB")
    for name, (family, sizes) in UNBOUNDED.items():
        for size in sizes:
            edges = family(size)
            seconds, memory = measure(ed.count, edges, 1)
            row(name, f"{size:,}", f"{len(edges):,}", seconds, memory / 1e6)


if __name__ == "__main__":
    met = all(bounded_cliques())
    ten_million()
    member_by_number()
    worst_families()
    sys.exit(not met)
