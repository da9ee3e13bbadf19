"""Memoised root-picking, the way to count before Clique-Picking.

He, Jia and Yu (2015) try each vertex as the source and recurse on what stays undirected. Talvitie
and Koivisto (2019) remember the subproblems. The worst case is exponential. As a baseline, this
takes undirected chordal graphs only and does not check chordality.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import factorial

Neighbours = dict[int, set[int]]


def count(pairs: Iterable[tuple[int, int]]) -> int:
    """The size of the class of a chordal graph whose edges are given in both directions."""
    graph: Neighbours = defaultdict(set)
    for u, v in pairs:
        graph[u].add(v)
    memo: dict[frozenset[int], int] = {}
    product = 1
    for component in components(graph):
        product *= count_connected(graph, component, memo)
    return product


def count_connected(
    graph: Neighbours, vertices: frozenset[int], memo: dict[frozenset[int], int]
) -> int:
    if vertices not in memo:
        induced = {v: graph[v] & vertices for v in vertices}
        n, m = len(vertices), sum(map(len, induced.values())) // 2
        total = closed_form(n, m)
        if total is None:
            total = 0
            for root in vertices:
                product = 1
                for component in components(left_undirected(induced, root)):
                    product *= count_connected(induced, component, memo)
                total += product
        memo[vertices] = total
    return memo[vertices]


def closed_form(n: int, m: int) -> int | None:
    """The five cases that He, Jia and Yu settle from the numbers of vertices and edges."""
    missing = n * (n - 1) // 2 - m
    if m == n - 1:
        return n
    if m == n:
        return 2 * n
    if missing == 0:
        return factorial(n)
    if missing == 1:
        return 2 * factorial(n - 1) - factorial(n - 2)
    if missing == 2:
        return (n * n - n - 4) * factorial(n - 3)
    return None


def left_undirected(graph: Neighbours, root: int) -> Neighbours:
    """The edges that have no fixed direction when `root` is the source."""
    undirected: Neighbours = {}
    seen, layer = {root}, {root}
    while layer:
        # Edges between breadth-first layers point away from the root.
        above, layer = layer, set().union(*(graph[v] for v in layer)) - seen
        seen |= layer
        undirected.update((v, graph[v] & layer) for v in layer)
        # Within a layer, a -> b -- c forces b -> c unless a and c are adjacent.
        arcs = [(a, b) for b in layer if undirected[b] for a in graph[b] & above]
        for a, b in arcs:
            for c in undirected[b] - graph[a]:
                undirected[b].remove(c)
                undirected[c].remove(b)
                arcs.append((b, c))
    return undirected


def components(graph: Neighbours) -> Iterator[frozenset[int]]:
    """The connected components that have an edge."""
    unseen = {v for v in graph if graph[v]}
    while unseen:
        component = [unseen.pop()]
        for v in component:
            found = graph[v] & unseen
            unseen -= found
            component += found
        yield frozenset(component)
