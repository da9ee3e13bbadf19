"""Weighted members. Exits with 1 if a target is missed."""

from __future__ import annotations

import copy
import multiprocessing
import random
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import cliquepicking as peer
import families
from growth import BOUNDED
from harness import at_most, best_times, data_parser, paper_graphs, peak_memory, row

import equidag as ed


def trivial_score(node: int, parents: frozenset[int]) -> float:
    return -0.5 * len(parents) * (node % 3)


def best_and_probabilities(graph: Any, score: Any = None, arcs: Any = None) -> object:
    weighted = ed.EquivalenceClass(graph).weighted(score, arcs=arcs)
    return weighted.best(), weighted.edge_probabilities()


def warm_up() -> object:
    return best_and_probabilities([(0, 1), (1, 0)], trivial_score, {(0, 1): 0.5})


def memory(call: Callable[[], object]) -> int:
    """In a new interpreter: this one has freed objects whose room a small call would get free."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(peak_memory, call, warm_up).result()


def scores(data: Path) -> list[bool]:
    pairs = dict(paper_graphs(data, 1024, 1024))["thickening-3-1024"]
    calls: list[object] = []
    ed.EquivalenceClass(pairs).weighted(lambda *call: calls.append(call) or 0)
    ours, theirs = best_times(
        [partial(best_and_probabilities, pairs, trivial_score), partial(peer.mec_size, pairs)], 15
    )
    what = f"thickening-3-1024, {len(calls):,} scores ({ours * 1e3:.1f} ms) in the peer's counts"
    return [at_most(what, ours / theirs, 60)]


def beliefs(data: Path) -> list[bool]:
    pairs, rng = dict(paper_graphs(data, 1024, 1024))["thickening-logn-1024"], random.Random(0)
    arcs = {(a, b): rng.uniform(0.01, 0.99) for a, b in pairs if a < b}
    call = partial(best_and_probabilities, pairs, arcs=arcs)
    try:
        (seconds,) = best_times([call], 2)
    except ed.LimitError as error:
        print(f"MISSED beliefs on thickening-logn-1024: {error}")
        return [False]
    print(
        f"met    beliefs on all {len(arcs):,} edges of thickening-logn-1024 are within the default "
        f"limit: {seconds:.2f} s, {memory(call) / 1e6:.0f} MB"
    )
    return [True]


def growth(_: Path) -> list[bool]:
    def star(size: int) -> Any:
        return families.split(size, 1, 1)

    row("10,000 to 100,000", "s", "s", "time ratio", "MB", "MB", "memory ratio")
    times, memories = [], []
    for family in *BOUNDED, star:
        calls = [
            partial(best_and_probabilities, families.arcs_of(family(size)), trivial_score)
            for size in (10_000, 100_000)
        ]
        quick, slow = best_times(calls, 3)
        few, many = map(memory, calls)
        times.append(slow / quick)
        memories.append(many / few)
        row(family.__name__, quick, slow, times[-1], few / 1e6, many / 1e6, memories[-1])
    return [
        at_most("time for ten times the nodes, at worst", max(times), 15),
        at_most("memory for ten times the nodes, at worst", max(memories), 12),
    ]


def accuracy(data: Path) -> list[bool]:
    """A constant score against the exact count, on each of the paper's graphs within the limit."""
    errors = []
    for _, pairs in paper_graphs(data, 0, 4096):
        mec = ed.EquivalenceClass(pairs)
        try:
            weighted = mec.weighted(lambda node, parents: 0.5)
        except ed.LimitError:
            continue
        found, uniform = weighted.edge_probabilities(), mec.edge_probabilities()
        total_error = abs(weighted.log_total - len(mec.nodes) / 2 - mec.log_size)
        errors.append(max(total_error, *(abs(found[arc] - uniform[arc]) for arc in uniform)))
    what = f"error of a constant score on {len(errors)} graphs, in units of 1e-12"
    return [at_most(what, max(errors) * 1e12, 1000)]


def large_table(_: Path) -> list[bool]:
    mec = ed.EquivalenceClass(ed.Graph(undirected=combinations(range(17), 2)))
    weighted = mec.weighted(trivial_score)
    calls = [
        partial(mec.weighted, lambda node, parents: 1.0),
        partial(mec.weighted, lambda node, parents: 1),
        partial(copy.deepcopy, weighted),
    ]
    floats, ints, copying = best_times(calls, 3)
    row("a clique of 17", "floats s", "ints s", "copy s", "copy MB")
    row("", floats, ints, copying, peak_memory(calls[2], lambda: None) / 1e6)
    return [at_most("a score of ints over one of floats", ints / floats, 1.5)]


PARTS: dict[str, Callable[[Path], list[bool]]] = {
    part.__name__: part for part in (scores, beliefs, growth, large_table, accuracy)
}

if __name__ == "__main__":
    parser = data_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    arguments = parser.parse_args()
    results = [met for part in arguments.only for met in PARTS[part](arguments.data)]
    sys.exit(not all(results))
