"""The paper's algorithms against its own examples, brute force and published counts."""

import inspect
import random
import sys
from collections import Counter
from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

from equidag import Graph, InputError, LimitError, NoExtensionError, reference
from shared_data import paper_pairs, table


def edges(text):
    return [(int(a), int(b)) for a, b in text.split()]


def adjacency(pairs):
    return {v: set(neighbours) for v, neighbours in nx.Graph(pairs).adj.items()}


FIGURE_1 = edges("12 13 14 23 24 34 35 36 45 46 56 57 67")
EXAMPLE_3 = edges("12 13 23 24 25 26 34 35 36 45 56")
# The separators {1}, {1, 2} and {1, 2, 3} lie inside each other.
NESTED = edges("12 13 14 15 16 17 23 24 25 26 34 35")


def colliders(arcs, skeleton):
    return {
        (frozenset((a, c)), b)
        for (a, b), (c, d) in combinations(arcs, 2)
        if b == d and frozenset((a, c)) not in skeleton
    }


def extensions(graph):
    """Every consistent extension as a set of arcs, by trying every order of the nodes."""
    skeleton = {frozenset(edge) for edge in graph.directed + graph.undirected}
    dags = {
        frozenset(pair for pair in combinations(order, 2) if frozenset(pair) in skeleton)
        for order in permutations(graph.nodes)
    }
    wanted = colliders(graph.directed, skeleton)
    return {d for d in dags if d >= set(graph.directed) and colliders(d, skeleton) == wanted}


def random_cpdag(rng, n):
    """The union of the DAGs that are equivalent to a random one, and those DAGs."""
    dag = [pair for pair in combinations(rng.sample("abcdef", n), 2) if rng.random() < 0.5]
    compelled = {(a, b) for ends, b in colliders(dag, set(map(frozenset, dag))) for a in ends}
    members = extensions(Graph(compelled, set(dag) - compelled))
    return Graph.from_arcs(sorted(frozenset().union(*members))), members


def uniformity(draws, population):
    tally = Counter(draws)
    assert tally.keys() <= set(population)
    return chisquare([tally[member] for member in population]).pvalue


def test_components_of_figure_1():
    graph = adjacency(FIGURE_1)
    order, components = reference.lexbfs(graph, {1, 2, 3, 4})
    assert set(order[:4]) == {1, 2, 3, 4}
    assert components == [{5, 6}, {7}]
    assert reference.lexbfs(graph, {4})[1] == [{1, 2, 3, 5, 6}, {7}]


@pytest.mark.parametrize("pairs", [FIGURE_1, EXAMPLE_3, NESTED])
def test_components_are_what_the_definition_leaves_undirected(pairs):
    amos = extensions(Graph(undirected=pairs))
    for clique in map(set, nx.enumerate_all_cliques(nx.Graph(pairs))):
        starting = [d for d in amos if all(a in clique for a, b in d if b in clique)]
        union = nx.DiGraph(list(frozenset().union(*starting)))
        union.remove_nodes_from(clique)
        expected = nx.connected_components(union.to_undirected(reciprocal=True))
        assert set(reference.lexbfs(adjacency(pairs), clique)[1]) == set(map(frozenset, expected))


def test_the_papers_worked_example():
    assert reference.phi({2, 3, 4, 5}, [{2, 3}, {2, 3, 5}]) == 16
    tree = reference.clique_tree(adjacency(EXAMPLE_3))
    assert [node.clique for node in tree] == [{1, 2, 3}, {2, 3, 4, 5}, {2, 3, 5, 6}]
    assert [reference.phi(node.clique, node.forbidden) for node in tree] == [6, 20, 16]
    assert reference.count(Graph(undirected=EXAMPLE_3)) == 54
    assert reference.count(EXAMPLE_3 + [(b, a) for a, b in EXAMPLE_3]) == 54


def allowed_permutations(vertices, forbidden):
    return [p for p in permutations(vertices) if all(set(p[: len(x)]) != x for x in forbidden)]


def test_phi_on_every_chain_of_five_vertices():
    for chosen in product([False, True], repeat=6):
        chain = [set(range(size)) for size in range(6) if chosen[size]]
        expected = len(allowed_permutations(range(5), chain))
        assert reference.phi(set(range(5)), chain[::-1]) == expected


@pytest.mark.parametrize("forbidden", [[{1}, {2}], [{1}, {2, 3}], [{4}]])
def test_phi_refuses_prefixes_that_are_not_nested(forbidden):
    with pytest.raises(InputError, match="nested"):
        reference.phi({1, 2, 3}, forbidden)


def test_every_undirected_graph_up_to_six_nodes_is_counted_or_shows_a_chordless_cycle():
    rng = random.Random(1)
    for shape in nx.graph_atlas_g()[:209]:
        nodes = rng.sample(list(shape), len(shape))
        graph = Graph(undirected=list(shape.edges), nodes=nodes)
        if nx.is_chordal(shape):
            assert reference.count(graph) == len(extensions(graph))
        else:
            assert_shows_chordless_cycle(shape, nodes)


def assert_shows_chordless_cycle(shape, nodes):
    with pytest.raises(NoExtensionError, match="chordless") as caught:
        reference.count(Graph(undirected=list(shape.edges), nodes=nodes))
    cycle = caught.value.witness
    assert len(set(cycle)) == len(cycle) == shape.subgraph(cycle).size() >= 4
    assert nx.is_path(shape, [*cycle, cycle[0]])


def test_chordless_cycles_of_larger_graphs():
    shapes = [nx.gnm_random_graph(14, 16 + seed % 60, seed) for seed in range(300)]
    for shape in filter(lambda shape: not nx.is_chordal(shape), shapes):
        assert_shows_chordless_cycle(shape, list(shape))


def test_cpdags_against_brute_force():
    rng = random.Random(2)
    for _ in range(60):
        cpdag, members = random_cpdag(rng, 6)
        assert reference.count(cpdag) == len(members)
        for dag in reference.sample(cpdag, 5, seed=3):
            assert (dag.nodes, dag.undirected) == (cpdag.nodes, ())
            assert frozenset(dag.directed) in members


def test_no_partially_directed_graph_on_four_nodes_gets_a_wrong_number():
    seen = Counter()
    for marks in product(range(4), repeat=6):
        marked = list(zip(combinations(range(4), 2), marks, strict=True))
        arcs = [(a, b) for (a, b), m in marked if m & 1] + [(b, a) for (a, b), m in marked if m & 2]
        graph = Graph.from_arcs(arcs)
        try:
            assert reference.count(graph) == len(extensions(graph)) > 0
            seen["counted"] += 1
        except NoExtensionError:
            assert not extensions(graph)
            seen["no extension"] += 1
        except InputError:
            seen["refused"] += 1
    assert len(seen) == 3
    assert seen["counted"] > 543  # the DAGs alone


def test_refusals_name_the_nodes():
    with pytest.raises(InputError, match="'a' points to only one end of 'b' -- 'c'"):
        reference.count(Graph([("a", "b")], [("b", "c")]))
    with pytest.raises(NoExtensionError, match="directed cycle") as caught:
        reference.sample([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")])
    assert "".join(caught.value.witness) in ("abc", "bca", "cab")


def test_separators_nested_past_the_recursion_limit():
    # Each even node is adjacent to all later ones, which nests sixty subproblems.
    graph = Graph(undirected=[(a, b) for a, b in combinations(range(120), 2) if a % 2 == 0])
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack(0)) + 50)
    try:
        with pytest.raises(LimitError, match="recursion limit"):
            reference.count(graph)
    finally:
        sys.setrecursionlimit(limit)


@pytest.mark.parametrize(
    "row",
    [row for row in table("paper/INDEX.tsv") if int(row["nodes"]) <= 128],
    ids=lambda row: row["file"],
)
def test_published_counts(row):
    assert reference.count(paper_pairs(row["file"])) == int(row["count"])


def test_drawperm_is_uniform():
    rng = random.Random(4)
    clique, forbidden = {1, 2, 3, 4, 5}, [{3}, {3, 5}, {1, 2, 3, 5}]
    draws = [tuple(reference.drawperm(clique, forbidden, rng)) for _ in range(2000)]
    assert uniformity(draws, allowed_permutations(clique, forbidden)) > 0.001
    with pytest.raises(InputError, match="every permutation"):
        reference.drawperm(clique, [clique], rng)


def sample_uniformity(pairs):
    graph = Graph(undirected=pairs)
    members = extensions(graph)
    dags = reference.sample(graph, 20 * len(members), seed=5)
    return uniformity([frozenset(dag.directed) for dag in dags], members)


@pytest.mark.parametrize("pairs", [EXAMPLE_3, FIGURE_1, NESTED, edges("12 23 45 46 56 67")])
def test_samples_are_uniform(pairs):
    assert sample_uniformity(pairs) > 0.001


def test_ignoring_forbidden_prefixes_is_noticed(monkeypatch):
    drawperm = reference.drawperm
    monkeypatch.setattr(reference, "drawperm", lambda clique, _, rng: drawperm(clique, [], rng))
    assert sample_uniformity(NESTED) < 1e-6


def test_seeds_and_sizes():
    graph = Graph(undirected=FIGURE_1, nodes=["alone"])
    dags = reference.sample(graph, 8, seed=6)
    assert dags == reference.sample(graph, 8, np.random.default_rng(6))
    assert dags != reference.sample(graph, 8, seed=7)
    assert dags[0] == reference.sample(graph, seed=6)
    assert reference.sample(graph, 0) == []
    for arguments in ({"size": -1}, {"size": 1.5}, {"seed": "one"}):
        with pytest.raises(InputError, match=next(iter(arguments))):
            reference.sample(graph, **arguments)
