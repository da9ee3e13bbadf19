"""Chordal graphs of any size, each as an array of edges, and a clique with known arcs."""

from __future__ import annotations

import random
from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np
from harness import Pairs, both_ways

import equidag as ed


def grown(size: int, choose_clique: Callable[[random.Random, int], int]) -> Any:
    """Each new node joins up to five nodes of an earlier node's clique."""
    rng = random.Random(size)
    cliques, ends = [[0]], []
    for node in range(1, size):
        clique = cliques[choose_clique(rng, node)]
        joined = rng.sample(clique, rng.randint(1, min(5, len(clique))))
        for other in joined:
            ends += other, node
        cliques.append([*joined, node])
    return np.array(ends).reshape(-1, 2)


def hubs(size: int) -> Any:
    return grown(size, lambda rng, node: rng.randrange(node))


def windowed(size: int, earlier: Callable[[int], int]) -> Any:
    """Each new node joins an earlier one and the latest few of that one's own neighbours."""
    rng = random.Random(size)
    cliques, ends = [[0]], []
    for node in range(1, size):
        joined = cliques[earlier(node)][-rng.choice([1, 2, 3, 3, 4, 4, 4]) :]
        for other in joined:
            ends += other, node
        cliques.append([*joined, node])
    return np.array(ends).reshape(-1, 2)


def path_like(size: int) -> Any:
    return windowed(size, lambda node: node - 1)


def tree_like(size: int) -> Any:
    return windowed(size, lambda node: (node - 1) // 2)


def star_like(size: int) -> Any:
    """Every other node joins some of one clique of five."""
    return split(size, 5, 4)


def universal(size: int) -> Any:
    """One node joined to all of a path-like graph, and to one node more."""
    spokes = np.column_stack([np.arange(size - 1), np.full(size - 1, size - 1)])
    return np.concatenate([path_like(size - 2), spokes])


def split(size: int, core: int, most: int) -> Any:
    rng = random.Random(size)
    edges = [(a, b) for b in range(core) for a in range(b)]
    for node in range(core, size):
        edges += [(other, node) for other in rng.sample(range(core), rng.randint(1, most))]
    return np.array(edges)


def threshold(size: int) -> Any:
    """Half the nodes are a clique; the others join its first node, its first two, and so on."""
    first, second = np.triu_indices(size // 2, 1)
    return np.concatenate([np.c_[first, second], np.c_[first, second + size // 2]])


def hard_clique(rng: random.Random | np.random.Generator) -> ed.Graph:
    """Random arcs between the halves of a clique leave too many orders to go through."""
    arcs = {(a, b) for a in range(40) for b in range(40, 80) if rng.random() < 0.15}
    return ed.Graph(arcs, set(combinations(range(80), 2)) - arcs)


def pairs_of(edges: Any) -> Pairs:
    return both_ways(edges.tolist())


def arcs_of(edges: Any) -> Any:
    """An array that has each edge in both directions."""
    return np.concatenate([edges, edges[:, ::-1]])
