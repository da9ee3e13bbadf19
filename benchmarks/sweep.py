"""Every question on graphs that make work exponential, at the default limits.

Each call has a process of its own. Exits with 1 if a refusal takes over 4 s or 1 GB, or an answer
does beyond what is polynomial: for each of its rows 400 µs and 4 kB.
"""

from __future__ import annotations

import argparse
import multiprocessing
import pickle
import random
import re
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import families
import numpy as np
from harness import at_most, peak_memory

import equidag as ed

SECONDS, BYTES = 4, 1e9
SECONDS_A_ROW, BYTES_A_ROW = 400e-6, 4000
ROWS_OF_DATA = 200


def cliques(count: int, size: int) -> ed.Graph:
    """A chain in which neighbours share two nodes."""
    starts = range(0, count * (size - 2), size - 2)
    return ed.Graph(undirected=[e for at in starts for e in combinations(range(at, at + size), 2)])


def hub(arms: int) -> ed.Graph:
    """x -- i -> y for each arm i."""
    ends = range(1, arms + 1)
    return ed.Graph([(i, arms + 1) for i in ends], [(0, i) for i in ends], range(arms + 2))


def sparse(size: int) -> ed.Graph:
    rng = random.Random(size)
    arcs = {tuple(sorted(rng.sample(range(size), 2))) for _ in range(3 * size // 2)}
    return ed.cpdag(ed.Graph(sorted(arcs), nodes=range(size)))


def path(size: int) -> ed.Graph:
    return ed.Graph(undirected=pairwise(range(size)))


def chordal(size: int) -> ed.Graph:
    return ed.Graph(undirected=families.hubs(size).tolist())


def graphs() -> Iterator[tuple[str, Callable[[], ed.Graph], int]]:
    """(name, maker, known arcs)"""
    for size in 10, 14, 17, 19, 21, 25, 40:
        for known in 0, 1, size // 2, size, 2 * size:
            yield f"K{size}", partial(cliques, 1, size), known
    for count, size in (6, 6), (20, 10), (6, 14), (6, 30):
        for known in 0, count * size:
            yield f"{count} x K{size}", partial(cliques, count, size), known
    for size in 1000, 10_000:
        for make in hub, sparse, path, chordal:
            for known in 0, 20:
                # Known arcs would only make a hub or a path smaller.
                if not (known and make in (hub, path)):
                    yield f"{make.__name__} {size}", partial(make, size), known


class Subject:
    """A class, a member of it, and the nodes and data that the questions are about."""

    def __init__(self, graph: ed.Graph, known: int) -> None:
        rng = random.Random(known)
        self.truth = ed.sample(graph, seed=known)
        edges = {*graph.undirected, *(edge[::-1] for edge in graph.undirected)}
        arcs = rng.sample([arc for arc in self.truth.directed if arc in edges], known)
        self.mec = ed.EquivalenceClass(graph).given(arcs)
        self.nodes, self.edges = graph.nodes, self.mec.graph.undirected
        self.y = self.nodes[-1]
        self.x = max(self.nodes[:-1], key=lambda node: len(self.mec.graph.neighbors(node)))
        self.five = self.nodes[1 : -1 : (len(self.nodes) - 2) // 5][:5]
        self.data = np.random.default_rng(0).normal(size=(ROWS_OF_DATA, len(self.nodes)))

    def weighted(self) -> ed.Weighted:
        return self.mec.weighted(arcs=dict.fromkeys(self.edges[:30], 0.7))

    def responded(self) -> list[int]:
        return list(ed.EquivalenceClass(self.truth).descendant_probabilities(self.x))

    def cases_after_a_check(self) -> Any:
        result = ed.adjustment(self.mec, self.x, self.y)
        result.share_valid([])
        return result.cases

    def pool(self) -> ed.Pool:
        return ed.Pool([self.mec, ed.cpdag(self.truth)])


#: Each gives its answer, or the part of it that has a length.
QUESTIONS: dict[str, Callable[[Subject], Any]] = {
    "size": lambda s: [s.mec.size],
    "sample": lambda s: s.mec.sample(10, 0),
    "mec[i]": lambda s: [s.mec[s.mec.size // 3]],
    "index": lambda s: [s.mec.index(s.truth)],
    "split": lambda s: [next(s.mec.split(s.nodes))],
    "edges": lambda s: s.mec.edge_probabilities(),
    "edges, exact": lambda s: s.mec.edge_probabilities(exact=True),
    "parent sets": lambda s: s.mec.parent_sets(s.x),
    "descendants": lambda s: s.mec.descendant_probabilities(s.x),
    "descendants, exact": lambda s: s.mec.descendant_probabilities(s.x, exact=True),
    "ancestors": lambda s: s.mec.ancestor_probabilities(s.y),
    "adjustment": lambda s: ed.adjustment(s.mec, s.x, s.y).cases,
    "share valid": lambda s: s.cases_after_a_check(),
    "effects": lambda s: ed.effects(s.mec, s.data, s.x, s.y),
    "effects, optimal": lambda s: ed.effects(s.mec, s.data, s.x, s.y, method="optimal"),
    "all effects": lambda s: ed.all_effects(s.mec, s.data, s.five, [s.y]),
    "joint effects of 2": lambda s: ed.joint_effects(s.mec, s.data, s.five[:2], s.y),
    "joint effects of 5": lambda s: ed.joint_effects(s.mec, s.data, s.five, s.y),
    "compare": lambda s: [ed.compare(s.mec, s.truth)],
    "compare, exact": lambda s: [ed.compare(s.mec, s.truth, exact=True)],
    "best under beliefs": lambda s: [s.weighted().best()],
    "edges under beliefs": lambda s: s.weighted().edge_probabilities(),
    "descendants under beliefs": lambda s: s.weighted().descendant_probabilities(s.x),
    "ancestors under beliefs": lambda s: s.weighted().ancestor_probabilities(s.y),
    "adjustment under beliefs": lambda s: ed.adjustment(s.weighted(), s.x, s.y).cases,
    "experiments under beliefs": lambda s: ed.rank_interventions(s.weighted()),
    "copy under beliefs": lambda s: [pickle.loads(pickle.dumps(s.weighted()))],
    "edges of a pool": lambda s: s.pool().edge_probabilities(),
    "best ten experiments": lambda s: ed.rank_interventions(s.mec, top=10),
    "all experiments": lambda s: ed.rank_interventions(s.mec),
    "plan of three": lambda s: [ed.plan_interventions(s.mec, 3)],
    "plan to identify": lambda s: [ed.plan_interventions(s.mec)],
    "plan to confirm": lambda s: [ed.plan_interventions(s.mec, confirm=s.truth)],
    "after": lambda s: [s.mec.after(s.x, s.responded())],
}


class Call(NamedTuple):
    seconds: float
    memory: float
    #: None for a refusal.
    rows: int | None
    name: str

    @property
    def excess(self) -> float:
        rows = self.rows or 0
        allowed = SECONDS + rows * SECONDS_A_ROW, BYTES + rows * BYTES_A_ROW
        return max(self.seconds / allowed[0], self.memory / allowed[1])

    def __str__(self) -> str:
        outcome = "refused" if self.rows is None else f"{self.rows:,} rows"
        return f"{self.seconds:7.2f} s {self.memory / 1e6:6.0f} MB {outcome:>14}  {self.name}"


def measured(
    name: str, subject: Subject, question: Callable[[Subject], Any], patience: int
) -> Call:
    seconds, rows = multiprocessing.Value("d", patience), multiprocessing.Value("q", 0)

    def ask() -> None:
        start = time.perf_counter()
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.alarm(patience)
        try:
            rows.value = len(question(subject))
        except ed.LimitError:
            rows.value = -1
        except KeyboardInterrupt:
            pass
        signal.alarm(0)
        seconds.value = time.perf_counter() - start

    memory = peak_memory(ask, lambda: None)
    return Call(seconds.value, memory, None if rows.value < 0 else rows.value, name)


def sweep(only: str, patience: int) -> Iterator[Call]:
    for graph, make, known in graphs():
        names = {title: f"{title}: {graph}, {known} known" for title in QUESTIONS}
        if asked := [title for title in QUESTIONS if re.search(only, names[title])]:
            subject = Subject(make(), known)
        for title in asked:
            yield measured(names[title], subject, QUESTIONS[title], patience)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a pattern for the calls, such as 'edges: K40'")
    parser.add_argument("--patience", type=int, default=300, help="stop a call after these seconds")
    options, calls = parser.parse_args(), []
    warnings.simplefilter("ignore", ed.EquidagWarning)
    for call in sweep(options.only, options.patience):
        calls.append(call)
        if call.seconds > SECONDS / 2 or call.memory > BYTES / 2:
            print(call, flush=True)
    answers = [call for call in calls if call.rows is not None]
    refusals = [call for call in calls if call.rows is None]
    met = []
    for kind, some in ("answers", answers), ("refusals", refusals):
        if some:
            print(f"\n{len(some):,} {kind}. The slowest, and the one with most memory:")
            print(max(some), max(some, key=lambda call: call.memory), sep="\n")
            excess, known = max(call.excess for call in some), 2 if some is answers else None
            met.append(at_most(f"{kind}, over what is allowed", excess, 1, known))
    sys.exit(not all(met))
