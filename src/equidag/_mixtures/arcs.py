"""What the runs of a pool say about single arcs and v-structures."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import Pair
from equidag._base.interrupts import polled
from equidag._base.progress import tracked
from equidag._mixtures.mixture import Mixture
from equidag._mixtures.parts import Part
from equidag._orientation.clashes import barred_path, short_cycle
from equidag._structure.structure import Structure


def arc_shares(mixture: Mixture, exact: bool) -> dict[Pair, Any]:
    """Every arc that some DAG has, in the order of the nodes."""

    def of(part: Part) -> dict[Pair, Any]:
        found = dict.fromkeys(polled(part.prepared.closure.directed), 1 if exact else 1.0)
        found.update(polled(part.edge_probabilities(exact).items()))
        return found

    shares = mixture.mean(map(of, tracked(mixture.parts, "classes")), exact)
    place, size = mixture.graph.positions, len(mixture.graph.labels)
    arcs = sorted(shares, key=lambda arc: place[arc[0]] * size + place[arc[1]])
    return {arc: shares[arc] for arc in arcs}


def edge_support(mixture: Mixture) -> dict[tuple[int, int], Fraction]:
    """The weight in which each pair of vertices, the lesser first, is adjacent."""
    return mixture.mean((dict.fromkeys(_skeleton(part), 1) for part in mixture.parts), exact=True)


class Majority(NamedTuple):
    """What most of the weight has. Pairs are of vertices."""

    pattern: Structure
    #: The arcs that the knowledge demands on its edges.
    known: list[tuple[int, int]]
    #: The arcs whose edges are left out, since the knowledge would make a cycle or an absent path.
    left_out: list[tuple[int, int]]


def majority_of(
    mixture: Mixture, threshold: float, known: Iterable[tuple[int, int]], absent: NDArray[np.int32]
) -> Majority:
    """The edges above the threshold, directed by the v-structures that most of the weight has.

    `known` has the direction that the knowledge demands of each edge of a run, and `absent` the
    ends of the paths that it rules out.
    """
    support = edge_support(mixture)
    # As floats, or 3 runs of 10 would be more than 0.3.
    kept = {pair for pair, share in support.items() if float(share) > threshold}
    known, left_out = [arc for arc in known if _edge(arc) in kept], []
    known += _shown_by_experiments(mixture, kept - set(map(_edge, known)))
    # No run has such a cycle or path, but each of its edges may be in most runs.
    while known and (rows := _clash(np.array(known, np.int32), absent)):
        left_out.append(known.pop(min(rows, key=lambda at: (support[_edge(known[at])], at))))
        kept.remove(_edge(left_out[-1]))
    answers = (dict.fromkeys(_v_structures(part, kept), 1) for part in mixture.parts)
    arcs = {
        (tail, middle)
        for (a, middle, b), share in mixture.mean(answers, exact=True).items()
        if 2 * share > 1 and (a, b) not in kept
        for tail in (a, b)
    }
    edges = [(a, b) for a, b in kept if (a, b) not in arcs and (b, a) not in arcs]
    pattern = Structure.from_indices(mixture.graph.labels, np.array([*arcs]), np.array(edges))
    return Majority(pattern, known, left_out)


def _shown_by_experiments(mixture: Mixture, edges: set[tuple[int, int]]) -> list[tuple[int, int]]:
    """The edges between a target and another node, in the direction that more weight has."""
    if not mixture.targets:
        return []
    shares, nodes, sets = arc_shares(mixture, True), mixture.graph.nodes, mixture.targets[0]
    shown = ((a, b) for a, b in sorted(edges) if any((a in one) != (b in one) for one in sets))
    return [
        (a, b)
        for edge in shown
        for a, b in (edge, edge[::-1])
        if shares.get((nodes[a], nodes[b]), 0) > shares.get((nodes[b], nodes[a]), 0)
    ]


def _clash(arcs: NDArray[np.int32], absent: NDArray[np.int32]) -> list[int]:
    return short_cycle(None, arcs) or (barred_path(arcs, absent) or (0, []))[1]


def _edge(arc: tuple[int, int]) -> tuple[int, int]:
    return min(arc), max(arc)


def _skeleton(part: Part) -> Iterator[tuple[int, int]]:
    return map(tuple, np.sort(np.concatenate(part.prepared.graph.index_edges()), axis=1).tolist())


def _v_structures(part: Part, kept: set[tuple[int, int]]) -> Iterator[tuple[int, int, int]]:
    """Those whose two edges are kept. The arcs of a v-structure are directed in every member."""
    adjacent, parents = set(_skeleton(part)), defaultdict(list)
    for tail, head in part.prepared.graph.adjacency.arcs().tolist():
        if (min(tail, head), max(tail, head)) in kept:
            parents[head].append(tail)
    for middle, tails in parents.items():
        yield from ((a, middle, b) for a, b in combinations(tails, 2) if (a, b) not in adjacent)
