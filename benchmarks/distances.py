"""Distances between two graphs, beside gadjid. Exits with 1 on a missed target."""

from __future__ import annotations

import warnings
from functools import partial
from pathlib import Path

import gadjid
import numpy as np
from harness import agree, at_least, at_most, best_times, data_parser, row

import equidag as ed

SIZES, DEGREE = (10, 20, 50, 100, 200, 500, 1000), 4
their_sid = partial(gadjid.sid, edge_direction="from row to column")


def matrices(*dags: ed.Graph) -> list[np.ndarray]:
    return [dag.to_numpy().astype(np.int8) for dag in dags]


def two_dags(size: int) -> tuple[float, float]:
    """(times as fast in the SHD, and in the SID) Each library gets its own form of the graphs."""
    guess, truth = (ed.generate.dag(size, DEGREE, seed) for seed in (1, 2))
    cells = matrices(truth, guess)
    calls = [
        lambda: ed.compare_edges(guess, truth).shd,
        lambda: gadjid.shd(*cells)[1],
        lambda: ed.compare(guess, truth).sid.max,
        lambda: their_sid(*cells)[1],
    ]
    agree(f"{size} nodes", [call() for call in calls[::2]], [call() for call in calls[1::2]])
    times = best_times(calls, 7, max(3, 5000 // size))
    row(f"{size} nodes, µs", *(1e6 * seconds for seconds in times))
    return times[1] / times[0], times[3] / times[2]


def whole_class(data: Path) -> bool:
    truth = ed.read(data / "networks" / "pathfinder.csv")
    graph = ed.cpdag(truth)
    member = ed.sample(graph, seed=0)
    one_sid = partial(their_sid, *matrices(truth, member))
    alone = ed.EquivalenceClass(graph).given(required=member.directed)
    agree("pathfinder", ed.compare(alone, truth).sid.max, one_sid()[1])
    ours, theirs = best_times([partial(ed.compare, graph, truth), one_sid], 30)
    what = f"compare on pathfinder ({ours * 1e3:.2f} ms) in gadjid's SIDs of one DAG"
    return at_most(what, ours / theirs, 30)


if __name__ == "__main__":
    data = data_parser(__doc__).parse_args().data
    warnings.simplefilter("ignore", ed.SingleDagWarning)
    row("", "SHD", "gadjid's", "SID", "gadjid's")
    shds, sids = zip(*map(two_dags, SIZES), strict=True)
    met = [
        at_least("the SHD, times as fast at worst", min(shds), 1),
        at_least("the SID, times as fast at worst", min(sids), 1),
        whole_class(data),
    ]
    raise SystemExit(not all(met))
