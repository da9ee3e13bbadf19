"""Truth by definition, sharing nothing with the package but its Graph and random DAGs."""

import random
from functools import cache
from itertools import combinations, product

import equidag as ed


def v_structures(arcs, adjacent):
    parents = {}
    for tail, head in arcs:
        parents.setdefault(head, []).append(tail)
    return {
        (frozenset(pair), head)
        for head, tails in parents.items()
        for pair in combinations(tails, 2)
        if frozenset(pair) not in adjacent
    }


def is_acyclic(arcs):
    arcs = set(arcs)
    while arcs:
        heads = {head for _, head in arcs}
        rest = {arc for arc in arcs if arc[0] in heads}
        if rest == arcs:
            return False
        arcs = rest
    return True


def extensions(directed, undirected):
    """Every DAG with this skeleton, these arcs and no new v-structure, as a set of arcs."""
    undirected = list(undirected)
    adjacent = {frozenset(edge) for edge in [*directed, *undirected]}
    found = set()

    def reaches(arcs, start, goal):
        seen = [start]
        for node in seen:
            seen.extend(head for tail, head in arcs if tail == node and head not in seen)
        return goal in seen

    def grow(arcs, at):
        if at == len(undirected):
            found.add(frozenset(arcs))
            return
        for tail, head in undirected[at], undirected[at][::-1]:
            moral = all(frozenset((tail, other)) in adjacent for other, end in arcs if end == head)
            if moral and not reaches(arcs, head, tail):
                grow([*arcs, (tail, head)], at + 1)

    if is_acyclic(directed):
        grow(list(directed), 0)
    return found


def members(graph):
    return extensions(graph.directed, graph.undirected)


def markov_class(dag):
    """Every DAG with the skeleton and v-structures of this set of arcs."""
    adjacent = {frozenset(arc) for arc in dag}
    colliders = v_structures(dag, adjacent)
    fixed = {(tail, head) for tails, head in colliders for tail in tails}
    return extensions(fixed, set(dag) - fixed)


def union(dags, nodes):
    return ed.Graph.from_arcs([arc for dag in dags for arc in dag], nodes)


def arcs_of(dag):
    assert not dag.undirected
    return frozenset(dag.directed)


def arcs_along(mec, order):
    place = {mec.nodes[position]: at for at, position in enumerate(order)}
    assert len(place) == len(mec.nodes)
    edges = mec.graph.directed + mec.graph.undirected
    return frozenset((a, b) if place[a] < place[b] else (b, a) for a, b in edges)


def all_partially_directed(size):
    pairs = list(combinations(range(size), 2))
    for marks in product(range(4), repeat=len(pairs)):
        yield _marked(size, pairs, marks)


def _marked(size, pairs, marks):
    marked = list(zip(pairs, marks, strict=True))
    directed = [pair if mark == 1 else pair[::-1] for pair, mark in marked if mark in (1, 2)]
    return ed.Graph(directed, [pair for pair, mark in marked if mark == 3], range(size))


def random_partially_directed(rng, size):
    pairs = list(combinations(range(size), 2))
    arc_weight = rng.choice([0.05, 0.2, 0.5])
    weights = [rng.uniform(0.3, 2), arc_weight, arc_weight, 1]
    return _marked(size, pairs, rng.choices(range(4), weights, k=len(pairs)))


def random_dag(rng, size, density):
    """The arcs of a DAG in which each pair is adjacent with this probability."""
    arcs = sum(rng.random() < density for _ in combinations(range(size), 2))
    return list(ed.generate.dag(size, 2 * arcs / size, rng.getrandbits(64)).directed)


def random_chordal_dag(rng, size, keep=0.75):
    """Arcs without a v-structure: each node's parents are part of an earlier node's clique."""
    cliques, arcs, names = [[0]], [], rng.sample(range(size), size)
    for node in range(1, size):
        *older, newest = rng.choice(cliques)
        parents = [*(other for other in older if rng.random() < keep), newest]
        arcs += [(names[parent], names[node]) for parent in parents]
        cliques.append([*parents, node])
    return arcs


def random_pdag(rng, size):
    """A graph with an extension: a CPDAG, or one with a few more arcs of a member."""
    dag = random_chordal_dag(rng, size) if rng.random() < 0.7 else random_dag(rng, size, 0.5)
    adjacent = {frozenset(arc) for arc in dag}
    fixed = {(tail, head) for tails, head in v_structures(dag, adjacent) for tail in tails}
    fixed |= set(rng.sample(dag, min(len(dag), rng.choice([0, 1, 1, 2, 3]))))
    return ed.Graph(sorted(fixed), [arc for arc in dag if arc not in fixed], range(size))


def relabelled(graph, rng):
    """(the same graph with other labels in another order, the new name of each node)"""
    numbers = rng.sample(range(1000), len(graph.nodes))
    names = {node: f"n{number}" for node, number in zip(graph.nodes, numbers, strict=True)}

    def renamed(pairs):
        return [(names[a], names[b]) for a, b in rng.sample(pairs, len(pairs))]

    nodes = sorted(names.values())
    return ed.Graph(renamed(graph.directed), renamed(graph.undirected), nodes), names


@cache
def chordal_graphs(most_nodes):
    """Every chordal graph up to isomorphism, relabelled at random."""
    import networkx as nx

    rng = random.Random(1)
    return [
        relabelled(ed.Graph(undirected=graph.edges, nodes=graph.nodes), rng)[0]
        for graph in nx.graph_atlas_g()
        if len(graph) <= most_nodes and (len(graph) == 0 or nx.is_chordal(graph))
    ]


def both_ways(edges):
    return [pair for a, b in edges for pair in ((a, b), (b, a))]
