"""Random DAGs, data from them, and the random chordal graphs of the Clique-Picking paper.

The paper's four kinds are undirected graphs on the nodes 0..n-1. `seed` is an integer, a
`numpy.random.Generator`, or None for fresh randomness. In a random tree, each node joins a uniform
earlier one.

>>> len(thickening(16, 3, seed=1).undirected)
48
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.arguments import as_list, generator, whole_number
from equidag._base.errors import InputError, LimitError
from equidag._base.wording import brief
from equidag._graph import Graph, wrap
from equidag._structure.labels import number_nodes
from equidag._structure.structure import NO_PAIRS, Structure
from equidag.generate._linear import LinearModel, NamedArray, data
from equidag.generate._thickening import thicken

if TYPE_CHECKING:
    from equidag._base.arguments import Seed

__all__ = [
    "LinearModel",
    "NamedArray",
    "dag",
    "data",
    "elimination",
    "interval",
    "subtree",
    "thickening",
]

# Intervals and elimination orders give dense graphs, and thickening keeps n * n bits.
_MAX_NODES = 10_000
_MAX_SUBTREE_TOTAL = 1_000_000  # n * k, the expected size of all subtrees together
_MAX_THICKENING_EDGES = 250_000
_MAX_DAG_SIZE = 10_000_000  # its nodes, and its arcs

_Chooser = Callable[[int], int]


def dag(nodes: int | Iterable[Hashable], degree: float = 2.0, seed: Seed = None) -> Graph:
    """A random DAG: uniform among the graphs with so many edges, directed along a random order.

    Neither the labels nor their places in the graph say anything of that order.

    Parameters
    ----------
    nodes : int or iterable of labels
        A number n stands for the labels 0..n-1.
    degree : float, default 2.0
        The mean number of neighbours, up to n - 1. There are n * degree / 2 arcs, rounded.
    seed : int, numpy.random.Generator or SeedSequence, optional
        Makes the result repeatable.

    Returns
    -------
    Graph
        Fully directed. `cpdag` gives its class, and `data` samples from it.

    Raises
    ------
    LimitError
        Past 10,000,000 nodes or arcs.

    Examples
    --------
    >>> len(dag(10, degree=3, seed=1).directed)
    15
    >>> dag(["a", "b", "c"], seed=1).nodes
    ('a', 'b', 'c')
    """
    labels = _labels_of(nodes)
    n = len(labels)
    # Even the smallest graphs take the default, and are then complete.
    if not (isinstance(degree, Real) and 0 <= degree <= max(n - 1, 2)):
        raise InputError(
            f"degree must be a number from 0 to {n - 1}, the most neighbours among {n} nodes, "
            f"not {brief(degree)}"
        )
    pair_count = n * (n - 1) // 2
    arc_count = min(int(n * float(degree) / 2 + 0.5), pair_count)
    _check_limit("the number of arcs", arc_count, _MAX_DAG_SIZE)
    rng = generator(seed)
    order, pairs = rng.permutation(n), _distinct_numbers(arc_count, pair_count, rng)
    # The pairs of places are numbered (0, 1), (0, 2), (1, 2), (0, 3), and so on.
    firsts = np.arange(n, dtype=np.int64).cumsum()
    later = firsts.searchsorted(pairs, side="right")
    arcs = np.column_stack([order[pairs - firsts[later - 1]], order[later]])
    return wrap(Structure.from_indices(labels, arcs, NO_PAIRS))


def _labels_of(nodes: Any) -> Sequence[Hashable]:
    """The labels that are listed, or so many numbers."""
    if not isinstance(nodes, Iterable):
        n = whole_number(nodes, "the number of nodes", least=1)
        _check_limit("the number of nodes", n, _MAX_DAG_SIZE)
        return range(n)
    listed = as_list(nodes, "nodes", "labels")
    positions = number_nodes(listed)
    if not positions:
        raise InputError("a DAG needs at least one node")
    if len(positions) < len(listed):
        twice = next(label for at, label in enumerate(listed) if positions[label] != at)
        raise InputError(f"the node {brief(twice)} is listed twice")
    return tuple(positions)


def _distinct_numbers(count: int, bound: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """A uniform choice of so many of 0..bound-1, ascending."""
    if bound <= 4 * count:
        return np.sort(rng.permutation(bound)[:count])
    chosen = np.empty(0, np.int64)
    # At most a quarter of the draws are repeats, so few rounds are needed.
    while len(chosen) < count:
        more = np.sort(rng.integers(bound, size=count - len(chosen), dtype=np.int64))
        merged = np.sort(np.concatenate([chosen, more]), kind="stable")
        chosen = merged[np.diff(merged, prepend=-1) > 0]
    return chosen


def subtree(n: int, k: int, seed: Seed = None) -> Graph:
    """The intersection graph of n random subtrees of a random tree on n nodes.

    Each subtree grows from a random node to a size drawn from 1..2k-1, or until it fills the
    tree. The graph need not be connected.

    Parameters
    ----------
    n : int
        The number of nodes.
    k : int
        The mean size of a subtree.
    seed : int, numpy.random.Generator or SeedSequence, optional
        Makes the result repeatable.

    Returns
    -------
    Graph
        Undirected and chordal, on the nodes 0..n-1.

    Raises
    ------
    LimitError
        If n * k is over 1,000,000.

    Examples
    --------
    >>> len(subtree(10, 2, seed=1).nodes)
    10

    References
    ----------
    Wienöbst, Bannach and Liśkiewicz (2021). Polynomial-time algorithms for counting and
    sampling Markov equivalent DAGs. AAAI 35.
    """
    n, k = whole_number(n, "n", least=1), whole_number(k, "k", least=1)
    _check_limit("n * k", n * k, _MAX_SUBTREE_TOTAL)
    choose = _chooser(generator(seed))
    tree = _random_tree(n, choose)
    # Two subtrees meet exactly when one holds the other's top, its node nearest to the root.
    tops: list[int] = []
    below_top: list[list[int]] = [[] for _ in range(n)]  # the subtrees that pass through a node
    for v in range(n):
        # A parent has a lower number than its children, so the least node is the top.
        top, *rest = sorted(_grow_subtree(tree, min(n, 1 + choose(2 * k - 1)), choose))
        tops.append(top)
        for node in rest:
            below_top[node].append(v)
    # Subtrees with the same top join the list one by one, so that each pair is found once.
    met = []
    for v, top in enumerate(tops):
        met.append(len(below_top[top]))
        below_top[top].append(v)
    holders = [np.array(subtrees, dtype=np.int32) for subtrees in below_top]
    return _graph([holders[top][:size] for top, size in zip(tops, met, strict=True)])


def interval(n: int, seed: Seed = None) -> Graph:
    """The intersection graph of n intervals with uniform random ends.

    About two thirds of all pairs are adjacent. Nodes are numbered by their left ends.

    Parameters
    ----------
    n : int
        The number of nodes.
    seed : int, numpy.random.Generator or SeedSequence, optional
        Makes the result repeatable.

    Returns
    -------
    Graph
        Undirected and chordal, on the nodes 0..n-1.

    Raises
    ------
    LimitError
        Past 10,000 nodes.

    Examples
    --------
    >>> len(interval(10, seed=1).nodes)
    10

    References
    ----------
    Wienöbst, Bannach and Liśkiewicz (2021). Polynomial-time algorithms for counting and
    sampling Markov equivalent DAGs. AAAI 35.
    """
    n = _node_count(n)
    # Only the order of the ends matters, and a permutation has no ties.
    ends = np.sort(generator(seed).permutation(2 * n).reshape(n, 2), axis=1)
    left, right = ends[np.argsort(ends[:, 0])].T
    # An interval meets just those later ones that begin before it ends.
    stops = np.searchsorted(left, right)
    nodes = np.arange(n, dtype=np.int32)
    return _graph([nodes[v + 1 : stop] for v, stop in enumerate(stops)])


def elimination(n: int, k: int, seed: Seed = None) -> Graph:
    """A connected graph of which 0, 1, ..., n-1 is a perfect elimination order.

    Each node in turn gains random later neighbours until it has a number drawn from k/2..2k
    (rounded up), and its later neighbours are made a clique. Those cliques give degrees far above
    2k.

    Parameters
    ----------
    n : int
        The number of nodes.
    k : int
        About how many later neighbours each node is given.
    seed : int, numpy.random.Generator or SeedSequence, optional
        Makes the result repeatable.

    Returns
    -------
    Graph
        Undirected and chordal, on the nodes 0..n-1.

    Raises
    ------
    LimitError
        Past 10,000 nodes.

    Examples
    --------
    >>> len(elimination(10, 2, seed=1).nodes)
    10

    References
    ----------
    Wienöbst, Bannach and Liśkiewicz (2021). Polynomial-time algorithms for counting and
    sampling Markov equivalent DAGs. AAAI 35.
    """
    n, k = _node_count(n), whole_number(k, "k", least=1)
    return _elimination(n, range((k + 1) // 2, 2 * k + 1), seed)


def _elimination(n: int, sizes: range, seed: Seed) -> Graph:
    """`elimination`, with each node's number of later neighbours drawn from `sizes`.

    That is open to choice because the paper's published graphs stop at 2k-1, not 2k.
    """
    choose = _chooser(generator(seed))
    inherited: dict[int, set[int]] = {}
    rows = []
    for v in range(n):
        later = inherited.pop(v, set())
        remaining = n - 1 - v
        size = min(remaining, sizes[choose(sizes.stop - sizes.start)])
        while len(later) < size:
            later.add(v + 1 + choose(remaining))
        rows.append(np.sort(np.fromiter(later, np.int32, len(later))))
        if later:
            # Joining the clique's first node to the rest is enough: in its turn it passes them on.
            first = int(rows[-1][0])
            later.remove(first)
            later.update(inherited.get(first, ()))
            inherited[first] = later
    return _graph(rows)


def thickening(n: int, k: int, seed: Seed = None) -> Graph:
    """A connected graph with k * n edges, grown from a random tree.

    Each new edge is uniform among those that keep the graph chordal.

    Parameters
    ----------
    n : int
        The number of nodes.
    k : int
        The number of edges for each node. It must be less than n / 2.
    seed : int, numpy.random.Generator or SeedSequence, optional
        Makes the result repeatable.

    Returns
    -------
    Graph
        Undirected and chordal, on the nodes 0..n-1.

    Raises
    ------
    LimitError
        Past 10,000 nodes or 250,000 edges.

    Examples
    --------
    >>> len(thickening(10, 2, seed=1).nodes)
    10

    References
    ----------
    Wienöbst, Bannach and Liśkiewicz (2021). Polynomial-time algorithms for counting and
    sampling Markov equivalent DAGs. AAAI 35.
    """
    n, k = _node_count(n), whole_number(k, "k", least=1)
    if 2 * k > n - 1:
        raise InputError(f"k * n edges do not fit on n = {n} nodes: n must be at least 2k + 1")
    _check_limit("n * k", n * k, _MAX_THICKENING_EDGES)
    choose = _chooser(generator(seed))
    parents = [neighbours[0] for neighbours in _random_tree(n, choose)[1:]]
    added = thicken(parents, k * n - len(parents), choose)
    edges = np.array([*enumerate(parents, start=1), *added], dtype=np.int32)
    return wrap(Structure.from_indices(range(n), edges[:0], edges))


def _random_tree(n: int, choose: _Chooser) -> list[list[int]]:
    """Neighbour lists of a tree in which each node joins a random earlier one, listed first."""
    tree: list[list[int]] = [[]]
    for v in range(1, n):
        parent = choose(v)
        tree.append([parent])
        tree[parent].append(v)
    return tree


def _grow_subtree(tree: list[list[int]], size: int, choose: _Chooser) -> set[int]:
    """So many connected nodes of a tree, grown from a random one by random neighbours."""
    nodes: set[int] = set()
    border = [choose(len(tree))]
    while len(nodes) < size:
        position = choose(len(border))
        # The last one fills the hole, so that taking a node out costs constant time.
        node, border[position] = border[position], border[-1]
        border.pop()
        nodes.add(node)
        border += [w for w in tree[node] if w not in nodes]
    return nodes


def _chooser(rng: np.random.Generator) -> _Chooser:
    """A function that draws from 0..bound-1. It asks NumPy in batches, as single calls are slow."""
    words: list[int] = []

    def choose(bound: int) -> int:
        if not words:
            words.extend(rng.integers(1 << 64, size=1024, dtype=np.uint64).tolist())
        # This scales a word to the bound. Each result's chance is off by less than 2^-64.
        return words.pop() * bound >> 64

    return choose


def _graph(rows: list[NDArray[np.int32]]) -> Graph:
    """The graph that joins each node v to those in rows[v]."""
    n = len(rows)
    firsts = np.repeat(np.arange(n, dtype=np.int32), [len(row) for row in rows])
    edges = np.column_stack([firsts, np.concatenate(rows)])
    return wrap(Structure.from_indices(range(n), edges[:0], edges))


def _node_count(n: int) -> int:
    n = whole_number(n, "n", least=1)
    _check_limit("n", n, _MAX_NODES)
    return n


def _check_limit(what: str, value: int, limit: int) -> None:
    if value > limit:
        raise LimitError(f"{what} is past this generator's limit of {limit:,}")
