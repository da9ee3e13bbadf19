"""Everyday calls on the CPDAGs of real networks, beside cliquepicking.

Exits with 1 on a missed target.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import cliquepicking as peer
import numpy as np
from harness import Pairs, agree, at_least, at_most, best_times, both_ways, data_parser, index, row

import equidag as ed
from equidag.compat import cliquepicking as drop_in

SAMPLES = 200
MATRIX_CELLS = 2**26
OVERHEAD = 10e-6  # seconds that another form of input may cost, beside its multiple of the list


class Network(NamedTuple):
    name: str
    size: int
    dag: Pairs
    pairs: Pairs
    named: list[tuple[str, str]]
    matrix: np.ndarray


def networks(data: Path) -> Iterator[Network]:
    for entry in index(data / "networks"):
        dag = ed.read(data / "networks" / f"{entry['name']}.csv")
        cpdag = ed.cpdag(dag)
        number = {node: position for position, node in enumerate(dag.nodes)}
        named = [*cpdag.directed, *both_ways(cpdag.undirected)]
        arcs, pairs = ([(number[a], number[b]) for a, b in part] for part in (dag.directed, named))
        yield Network(entry["name"], int(entry["class_size"]), arcs, pairs, named, cpdag.to_numpy())


def timed(*calls: Callable[[], object]) -> list[float]:
    """Each of nine rounds repeats the calls until the slowest has had 4 ms."""
    return best_times(list(calls), 9, int(4e-3 / max(best_times(list(calls), 2))) + 1)


def against_the_peer(network: Network) -> list[tuple[float, float] | None]:
    """(our seconds, the peer's) to count, to sample many, to sample one, to do that with the
    drop-in module, and to list.
    """
    pairs, rng = network.pairs, np.random.default_rng(1)
    agree(network.name, ed.count(pairs), peer.mec_size(pairs))
    mec, sampler = ed.EquivalenceClass(pairs), peer.MecSampler(pairs)
    tasks = [
        (lambda: ed.count(pairs), lambda: peer.mec_size(pairs)),
        (
            lambda: [dag.directed for dag in mec.sample(SAMPLES, rng)],
            lambda: [sampler.sample_dag() for _ in range(SAMPLES)],
        ),
        (lambda: ed.sample(pairs).directed, lambda: peer.MecSampler(pairs).sample_dag()),
        tuple(lambda by=by: by.MecSampler(pairs).sample_dag() for by in (drop_in, peer)),
    ]
    if 10 < network.size < 1000:
        listing = (
            lambda: [dag.directed for dag in ed.EquivalenceClass(pairs)],
            lambda: peer.mec_list_dags(pairs),
        )
        agree(network.name, *(sorted(map(sorted, call())) for call in listing))
        tasks.append(listing)
    times = [tuple(timed(*task)) for task in tasks]
    return times + [None] * (5 - len(times))


def peer_table(all_networks: list[Network]) -> list[bool]:
    titles = "count", f"{SAMPLES} DAGs", "one DAG", "drop-in", "list"
    row("our µs, times as fast", *(cell for title in titles for cell in (title, "")))
    columns: list[list[float]] = [[] for _ in titles]
    for network in all_networks:
        cells: list[float | str] = []
        for column, times in zip(columns, against_the_peer(network), strict=True):
            if times:
                column.append(times[1] / times[0])
            cells += [times[0] * 1e6, column[-1]] if times else ["", ""]
        row(network.name, *cells)
    results = []
    for title, column, mean, worst in zip(
        titles, columns, (4, 5, 4, 1, 3), (1, 1, 0.8, 1, 1), strict=True
    ):
        results += [
            at_least(f"{title}, times as fast, geometric mean", geometric_mean(column), mean),
            at_least(f"{title}, times as fast, at worst", min(column), worst),
        ]
    return results


def narrowing(network: Network) -> float | None:
    """`given([arc]).size` in the peer's counts, as a mean over up to 40 arcs."""
    mec = ed.EquivalenceClass(network.pairs)
    edges = mec.graph.undirected
    if not (arcs := both_ways(edges[:: len(edges) // 20 + 1])):
        return None
    agree(network.name, sum(mec.given([arc]).size for arc in arcs[:2]), network.size)
    ours, theirs = timed(
        lambda: [mec.given([arc]).size for arc in arcs],
        lambda: [peer.mec_size(network.pairs) for _ in arcs],
    )
    row(network.name, ours / len(arcs) * 1e6, ours / theirs)
    return ours / theirs


def narrowing_table(all_networks: list[Network]) -> list[bool]:
    row("given([arc]).size", "µs", "peer counts")
    ratios = [ratio for ratio in map(narrowing, all_networks) if ratio]
    print(f"at worst: {max(ratios):.1f}")
    return [
        at_most("one more arc, in the peer's counts, geometric mean", geometric_mean(ratios), 3)
    ]


def other_inputs(network: Network) -> list[float]:
    """The time of each form of input over what it is allowed, and the same for `matrices`."""
    _, size, dag, pairs, named, matrix = network
    for form in named, matrix, ed.cpdag(dag):
        agree(network.name, ed.count(form), size)
    mec = ed.EquivalenceClass(pairs)
    orders = mec.sample_orders(MATRIX_CELLS // matrix.size, 1)
    shape = mec.matrices(orders).shape
    plain, *times, one_pass = timed(
        lambda: ed.count(pairs),
        lambda: ed.count(named),
        lambda: ed.count(matrix),
        lambda: ed.count(ed.cpdag(dag)),
        lambda: np.count_nonzero(matrix),
    )
    ours, fill = best_times([lambda: mec.matrices(orders), lambda: np.ones(shape, np.int8)], 3)
    allowed = 3 * plain + OVERHEAD, 3 * plain + OVERHEAD + one_pass, 6 * plain + OVERHEAD
    row(network.name, *(seconds * 1e6 for seconds in (plain, *times, one_pass)), ours / fill)
    return [*(np.array(times) / allowed), ours / fill]


def input_table(all_networks: list[Network]) -> list[bool]:
    row("µs to count", "integers", "names", "matrix", "cpdag(dag)", "one pass", "matrices/fill")
    named, matrix, from_dag, matrices = np.max([*map(other_inputs, all_networks)], axis=0)
    return [
        at_most("names over 3 times the integers and 10 µs, at worst", named, 1),
        at_most("a matrix over the same and one pass, at worst", matrix, 1),
        at_most("count(cpdag(dag)) over 6 times the integers and 10 µs, at worst", from_dag, 1),
        at_most("matrices over filling the array, at worst", matrices, 3, known=12),
    ]


if __name__ == "__main__":
    loaded = list(networks(data_parser(__doc__).parse_args().data))
    sys.exit(not all(peer_table(loaded) + narrowing_table(loaded) + input_table(loaded)))
