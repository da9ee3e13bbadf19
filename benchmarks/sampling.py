"""Sampling and listing, beside cliquepicking. Exits with 1 if a target is missed."""

from __future__ import annotations

import sys
from functools import partial
from itertools import count
from pathlib import Path
from statistics import geometric_mean

import cliquepicking as peer
from harness import agree, at_least, best_times, both_ways, data_parser, paper_graphs, row

import equidag as ed
from equidag.compat import cliquepicking as drop_in

BATCH = 1000


def sampling(data: Path) -> list[bool]:
    row(
        "times the peer's rate",
        "our order µs",
        "orders",
        "DAGs",
        "set-up",
        "first DAG",
        "2 workers",
    )
    table = []
    for name, pairs in paper_graphs(data, 1024, 1024):
        mec, ours, theirs = (
            ed.EquivalenceClass(pairs),
            drop_in.MecSampler(pairs),
            peer.MecSampler(pairs),
        )
        (our_orders,) = best_times([partial(mec.sample_orders, BATCH)], 5)
        (their_order,) = best_times([theirs.sample_order], 5, 50)
        dags = best_times([theirs.sample_dag, ours.sample_dag], 3, 5)
        kinds = peer.MecSampler, drop_in.MecSampler
        set_up = best_times([partial(kind, pairs) for kind in kinds], 5)
        # The drop-in builds its tuples at the first DAG, which neither figure above shows.
        first = best_times([lambda k=kind, p=pairs: k(p).sample_dag() for kind in kinds], 3)
        # Two virtual cores are less often undisturbed than one, so this takes more rounds.
        threads = best_times([partial(mec.sample_orders, 10 * BATCH, 1, n) for n in (1, 2)], 20)
        ratios = [
            their_order * BATCH / our_orders,
            *(a / b for a, b in (dags, set_up, first, threads)),
        ]
        row(name, our_orders / BATCH * 1e6, *ratios)
        table.append(ratios)
    orders, dags, set_up, first, threads = map(geometric_mean, zip(*table, strict=True))
    print(f"set-up and the first DAG together, times faster: {first:.2f}")
    return [
        at_least("sample_orders over sample_order", orders, 10),
        at_least("drop-in sample_dag over the original", dags, 3),
        at_least("set-up, times faster", set_up, 1),
        at_least("two workers over one", threads, 1.7),
    ]


def listing() -> list[bool]:
    graphs = (ed.generate.elimination(20, 2, seed) for seed in count())
    graph = next(graph for graph in graphs if 180_000 < ed.count(graph) < 220_000)
    pairs = both_ways(graph.undirected)
    calls = [lambda: ed.EquivalenceClass(pairs).orders(), partial(peer.mec_list_orders, pairs)]
    agree("listing", *(len(call()) for call in calls))
    ours, theirs = best_times(calls, 2)
    print(
        f"{ed.count(graph):,} members of 20 nodes: {ours * 1e3:.1f} ms, peer {theirs * 1e3:.0f} ms"
    )
    return [at_least("orders over mec_list_orders", theirs / ours, 50)]


if __name__ == "__main__":
    sys.exit(not all(sampling(data_parser(__doc__).parse_args().data) + listing()))
