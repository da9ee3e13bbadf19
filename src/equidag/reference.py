"""Clique-Picking as the paper states it, in plain Python.

Wienöbst, Bannach, Liśkiewicz: Polynomial-Time Algorithms for Counting and Sampling Markov
Equivalent DAGs, AAAI 2021 (extended version). This module is for reading, and for checking the
compiled path, with which it shares no algorithm. It is slow past a few hundred nodes. For
readability, `lexbfs` has no linked lists and `sample` no alias method, so neither runs in the
paper's linear time. A seed gives other DAGs here than in `equidag.sample`.

The paper's terms: a UCCG is an undirected connected chordal graph, and an AMO is an orientation
of it with no cycle and no v-structure. A class has one member for each way to choose an AMO of
every undirected component of its CPDAG. `lexbfs` and `clique_tree` take a dict from each integer
vertex to the set of its neighbours. They do not check that it is a UCCG, or that a clique is one.

>>> count([(1, 2), (2, 1), (2, 3), (3, 2)])
3
"""

from __future__ import annotations

import graphlib
import random
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from functools import lru_cache
from itertools import pairwise
from math import factorial
from typing import TYPE_CHECKING, NamedTuple, overload

from equidag._base.arguments import generator, whole_number
from equidag._base.errors import InputError, LimitError, NoExtensionError, Problem, ProblemKind
from equidag._graph import Graph
from equidag._inputs import as_graph

if TYPE_CHECKING:
    from equidag._base.arguments import Seed

__all__ = ["clique_tree", "count", "drawperm", "lexbfs", "phi", "sample"]

#: An undirected graph: the neighbours of each vertex.
_Adjacency = Mapping[int, Set[int]]
_Vertices = frozenset[int]


# Section 3: what is left to orient once a clique comes first


def lexbfs(graph: _Adjacency, clique: Iterable[int] = ()) -> tuple[list[int], list[_Vertices]]:
    """Algorithm 1: a lexicographic breadth-first search of a UCCG G that starts with a clique K.

    Returns the order of the visits, and C_G(K): the undirected components that remain outside K
    when K is put first. Edges between these components point from earlier to later ones.

    >>> lexbfs({1: {2, 3}, 2: {1, 3}, 3: {1, 2}}, clique=[2])
    ([2, 1, 3], [frozenset({1, 3})])
    """
    settled = set(clique)  # K and the sets in the paper's L
    sets = [part for part in (set(settled), set(graph) - settled) if part]
    order: list[int] = []
    components: list[_Vertices] = []
    while sets:
        first = sets[0]
        v = first.pop()
        order.append(v)
        # The vertices that tie with v have the same visited neighbours, so no edge among them is
        # directed yet.
        if v not in settled:
            tied = first | {v}
            settled |= tied
            components += _connected_components(graph, tied)
        # The paper reaches linear time with linked lists. Here every set is looked at.
        refined = []
        for part in sets:
            if adjacent := part & graph[v]:
                part -= adjacent
                refined.append(adjacent)
            if part:
                refined.append(part)
        sets = refined
    return order, components


def _connected_components(graph: _Adjacency, vertices: Iterable[int]) -> list[_Vertices]:
    unseen = set(vertices)
    components = []
    while unseen:
        component = [unseen.pop()]
        for v in component:
            found = unseen & graph[v]
            unseen -= found
            component += found
        components.append(frozenset(component))
    return components


def _induced(graph: _Adjacency, vertices: _Vertices) -> _Adjacency:
    return {v: vertices & graph[v] for v in vertices}


# Sections 4 and 5: counting each AMO at one clique only


def phi(vertices: Set[int], forbidden: Iterable[Set[int]] = ()) -> int:
    """The number of permutations of `vertices` that have no set of `forbidden` as a prefix.

    The forbidden sets must be nested, as those of a clique tree are.

    >>> phi({2, 3, 4, 5}, [{2, 3}, {2, 3, 5}])
    16
    """
    chain = sorted({frozenset(prefix) for prefix in forbidden}, key=len)
    if not all(inner <= outer for inner, outer in pairwise([*chain, frozenset(vertices)])):
        raise InputError("the forbidden prefixes must be nested subsets of the vertices")
    return _phi_of_sizes(len(vertices), tuple(len(prefix) for prefix in chain))


@lru_cache(maxsize=4096)
def _phi_of_sizes(size: int, prefixes: tuple[int, ...]) -> int:
    """All permutations, less those whose shortest forbidden prefix is the first, the second, ..."""
    allowed: list[int] = []  # phi(X_i, {X_1, ..., X_i-1}) for each prefix X_i, then for the set
    for outer in (*prefixes, size):
        blocked = sum(factorial(outer - prefixes[i]) * ways for i, ways in enumerate(allowed))
        allowed.append(factorial(outer) - blocked)
    return allowed[-1]


class _TreeNode(NamedTuple):
    clique: _Vertices
    parent: int | None
    #: FP: the separators on the path from the root that lie inside the clique, smallest first.
    forbidden: tuple[_Vertices, ...]


def clique_tree(graph: _Adjacency) -> list[_TreeNode]:
    """A rooted clique tree of a UCCG, parents before children.

    Each node is a named tuple: a maximal `clique`, the position of its `parent` (None for the
    root) and its `forbidden` prefixes.
    """
    cliques: list[_Vertices] = []
    parents: list[int | None] = []
    home: dict[int, int] = {}  # the first clique that holds each visited vertex
    for v in lexbfs(graph)[0]:
        earlier = frozenset(u for u in graph[v] if u in home)
        # The earlier neighbours are a clique, and the newest of their homes holds them all.
        node = max((home[u] for u in earlier), default=None)
        if node is not None and cliques[node] == earlier:
            cliques[node] |= {v}
            home[v] = node
        else:
            cliques.append(earlier | {v})
            parents.append(node)
            home[v] = len(cliques) - 1

    tree: list[_TreeNode] = []
    for clique, parent in zip(cliques, parents, strict=True):
        forbidden: tuple[_Vertices, ...] = ()
        if parent is not None:
            separator = clique & cliques[parent]
            # A separator further up that lies in this clique lies in every clique between, so it is
            # among the parent's.
            forbidden = (*(x for x in tree[parent].forbidden if x < separator), separator)
        tree.append(_TreeNode(clique, parent, forbidden))
    return tree


class _Pick(NamedTuple):
    """One term of the sum: the AMOs that are counted at one clique."""

    node: _TreeNode
    components: list[_Vertices]
    amos: int


class _Solution(NamedTuple):
    amos: int
    picks: list[_Pick]


_Memo = dict[_Vertices, _Solution]


def _clique_picking(graph: _Adjacency, vertices: _Vertices, memo: _Memo) -> int:
    """Algorithm 2: the number of AMOs of the UCCG that `vertices` induce.

    The memo keeps the terms of each sum too, which makes this the sampler's `precount`.
    """
    if vertices not in memo:
        uccg = _induced(graph, vertices)
        picks = []
        for node in clique_tree(uccg):
            components = lexbfs(uccg, node.clique)[1]
            product = 1
            for component in components:
                product *= _clique_picking(uccg, component, memo)
            # Once the clique is ordered, the components are oriented independently.
            picks.append(_Pick(node, components, phi(node.clique, node.forbidden) * product))
        memo[vertices] = _Solution(sum(pick.amos for pick in picks), picks)
    return memo[vertices].amos


def count(x: object) -> int:
    """The number of DAGs in the class of a CPDAG, given as anything `equidag.as_graph` takes.

    Any graph whose undirected components can be oriented independently will do, such as an
    interventional essential graph. Other graphs raise `InputError`, or `NoExtensionError` for a
    directed or a chordless cycle, which is its `witness`. Separators that nest deeper than
    Python's recursion limit raise `LimitError`.
    """
    components, memo = _precount(as_graph(x))
    product = 1
    for component in components:
        product *= memo[component].amos
    return product


def _precount(graph: Graph) -> tuple[list[_Vertices], _Memo]:
    undirected = _checked_undirected_part(graph)
    components = _connected_components(undirected, undirected)
    memo: _Memo = {}
    try:
        for component in components:
            _clique_picking(undirected, component, memo)
    except RecursionError:
        raise LimitError(
            "the graph's separators nest deeper than Python's recursion limit; "
            "equidag.count and equidag.sample have no such limit"
        ) from None
    return components, memo


# Section 6 and its appendix: sampling


def drawperm(clique: Set[int], forbidden: Sequence[Set[int]], rng: random.Random) -> list[int]:
    """Algorithm 4: a uniform permutation of `clique` with no set of `forbidden` as a prefix."""
    if phi(clique, forbidden) == 0:
        raise InputError("every permutation starts with a forbidden prefix")
    permutation = []
    while clique:
        candidates = sorted(clique)
        weights = [phi(clique - {v}, _forbidden_after(v, forbidden)) for v in candidates]
        v = candidates[_draw_position(weights, rng)]
        permutation.append(v)
        clique, forbidden = clique - {v}, _forbidden_after(v, forbidden)
    return permutation


def _forbidden_after(v: int, forbidden: Sequence[Set[int]]) -> list[Set[int]]:
    """What must not come next once v is placed. A prefix without v can no longer occur."""
    return [prefix - {v} for prefix in forbidden if v in prefix]


def _draw_position(weights: Sequence[int], rng: random.Random) -> int:
    """A position, in proportion to its weight. In integers, since floats would bias it."""
    ticket = rng.randrange(sum(weights))
    position = 0
    while ticket >= weights[position]:
        ticket -= weights[position]
        position += 1
    return position


def _sample_order(vertices: _Vertices, memo: _Memo, rng: random.Random) -> list[int]:
    """Algorithm 5: a topological order of a uniform AMO of the UCCG that `vertices` induce."""
    picks = memo[vertices].picks
    pick = picks[_draw_position([pick.amos for pick in picks], rng)]
    order = drawperm(pick.node.clique, pick.node.forbidden, rng)
    for component in pick.components:
        order += _sample_order(component, memo, rng)
    return order


@overload
def sample(x: object, size: None = None, seed: Seed = None) -> Graph: ...
@overload
def sample(x: object, size: int, seed: Seed = None) -> list[Graph]: ...
def sample(x: object, size: int | None = None, seed: Seed = None) -> Graph | list[Graph]:
    """One uniform DAG from the class of `x`, or a list of `size`. Takes what `count` takes."""
    if size is not None:
        size = whole_number(size, "size")
    rng = random.Random(generator(seed).bytes(32))
    graph = as_graph(x)
    components, memo = _precount(graph)

    def draw() -> Graph:
        order = [v for component in components for v in _sample_order(component, memo, rng)]
        rank = {graph.nodes[v]: place for place, v in enumerate(order)}
        arcs = [(a, b) if rank[a] < rank[b] else (b, a) for a, b in graph.undirected]
        return Graph(directed=[*graph.directed, *arcs], nodes=graph.nodes)

    return draw() if size is None else [draw() for _ in range(size)]


# What the paper assumes of its input


def _checked_undirected_part(graph: Graph) -> _Adjacency:
    """The undirected edges, between positions in `graph.nodes`, if the arcs can be left aside."""
    parents: dict[Hashable, set[Hashable]] = {node: set() for node in graph.nodes}
    for a, b in graph.directed:
        parents[b].add(a)
    try:
        graphlib.TopologicalSorter(parents).prepare()
    except graphlib.CycleError as error:
        raise _cycle_error("directed_cycle", error.args[1][:-1]) from None

    position = {node: v for v, node in enumerate(graph.nodes)}
    undirected: dict[int, set[int]] = {v: set() for v in position.values()}
    for a, b in graph.undirected:
        # In a CPDAG, all nodes of an undirected component have the same parents.
        if parents[a] != parents[b]:
            parent = min(parents[a] ^ parents[b], key=position.__getitem__)
            raise InputError(
                f"the paper's algorithm needs a CPDAG, but {parent!r} points to only one end of "
                f"{a!r} -- {b!r}; equidag.count and equidag.sample take any partially directed "
                "graph"
            )
        undirected[position[a]].add(position[b])
        undirected[position[b]].add(position[a])

    for component in _connected_components(undirected, undirected):
        if cycle := _chordless_cycle(_induced(undirected, component)):
            raise _cycle_error("chordless_cycle", [graph.nodes[v] for v in cycle])
    return undirected


def _chordless_cycle(graph: _Adjacency) -> list[int] | None:
    """A chordless cycle of a connected graph, or None if it is chordal.

    In a chordal graph, and in no other, each vertex's earlier neighbours are a clique.
    """
    visited: set[int] = set()
    for v in lexbfs(graph)[0]:
        earlier = visited & graph[v]
        for a in earlier:
            if strangers := earlier - graph[a] - {a}:
                b = min(strangers)
                # The search order guarantees a way from a to b round the other neighbours of v.
                return [v, *_shortest_path(graph, a, b, through=visited - earlier)]
        visited.add(v)
    return None


def _shortest_path(graph: _Adjacency, start: int, end: int, through: set[int]) -> list[int]:
    unseen = through | {end}
    paths = [[start]]
    while end in unseen:
        path = paths.pop(0)
        found = unseen & graph[path[-1]]
        unseen -= found
        paths += [[*path, v] for v in found]
    return [*path, end]


def _cycle_error(kind: ProblemKind, cycle: Sequence[Hashable]) -> NoExtensionError:
    closed = [*cycle, cycle[0]]
    link = " -> " if kind == "directed_cycle" else " -- "
    description = f"The graph has a {kind.replace('_', ' ')}: {link.join(map(repr, closed))}."
    cause = "No CPDAG has one; equidag.diagnose says more."
    problem = Problem(kind, tuple(cycle), tuple(pairwise(closed)), description, cause)
    return NoExtensionError(str(problem), [problem])
