"""The generators against slow, literal readings of the paper and against its published graphs."""

import random
from collections import Counter
from functools import partial
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chi2_contingency

from equidag import InputError, LimitError, generate
from shared_data import DATA, ROOT, needs_data, table

GENERATORS = {
    "subtree": partial(generate.subtree, k=3),
    "interval": generate.interval,
    "elimination": partial(generate.elimination, k=3),
    "thickening": partial(generate.thickening, k=3),
}


def to_networkx(graph):
    result = nx.empty_graph(graph.nodes)
    result.add_edges_from(graph.undirected)
    return result


@pytest.mark.parametrize("name", GENERATORS)
@pytest.mark.parametrize("n", [7, 20, 64, 70])
def test_graphs_are_chordal(name, n):
    for seed in range(3):
        graph = GENERATORS[name](n, seed=seed)
        assert (graph.nodes, graph.directed) == (tuple(range(n)), ())
        assert nx.is_chordal(to_networkx(graph))
        if name in ("elimination", "thickening"):
            assert nx.is_connected(to_networkx(graph))
        if name == "thickening":
            assert len(graph.undirected) == 3 * n


@pytest.mark.parametrize("name", GENERATORS)
def test_seeds(name):
    make = partial(GENERATORS[name], np.int64(40))
    rng = np.random.default_rng(1)
    assert make(seed=1) == make(seed=rng) != make(seed=rng)
    assert make(seed=1) != make(seed=2)
    assert make() != make()


def test_extreme_arguments():
    for graph in (generate.subtree(1, 1), generate.interval(1), generate.elimination(1, 1)):
        assert (graph.nodes, graph.undirected) == ((0,), ())
    assert len(generate.subtree(9, 100_000, seed=1).undirected) == 36
    assert len(generate.elimination(9, 10**30).undirected) == 36
    assert len(generate.thickening(9, 4).undirected) == 36


def random_tree(n, rng):
    return nx.Graph((v, rng.randrange(v)) for v in range(1, n))


def literal_subtree(n, k, rng):
    tree, subtrees = random_tree(n, rng), []
    for _ in range(n):
        nodes = {rng.randrange(n)}
        for _ in range(rng.randint(1, 2 * k - 1) - 1):
            nodes.add(rng.choice(sorted(nx.node_boundary(tree, nodes))))
        subtrees.append(nodes)
    return [(a, b) for a, b in combinations(range(n), 2) if subtrees[a] & subtrees[b]]


def literal_interval(n, rng):
    ends = [sorted((rng.random(), rng.random())) for _ in range(n)]
    pairs = combinations(range(n), 2)
    return [(a, b) for a, b in pairs if ends[a][0] < ends[b][1] and ends[b][0] < ends[a][1]]


def literal_elimination(n, k, rng):
    edges = set()
    for v in range(n):
        later = {b for a, b in edges if a == v}
        size = min(rng.randint(k // 2, 2 * k), n - 1 - v)
        while len(later) < size:
            later.add(rng.randrange(v + 1, n))
        edges.update(combinations(sorted(later | {v}), 2))
    return edges


def is_chordal(n, edges):
    """By removing nodes whose neighbours are a clique: on tiny graphs, quicker than networkx."""
    left = list(range(n))
    while len(left) > 3:
        for v in left:
            neighbours = [u for u in left if (u, v) in edges or (v, u) in edges]
            if edges.issuperset(combinations(neighbours, 2)):
                left.remove(v)
                break
        else:
            return False
    return True


def literal_thickening(n, k, rng):
    edges = {(rng.randrange(v), v) for v in range(1, n)}
    while len(edges) < k * n:
        thicker = edges | {tuple(sorted(rng.sample(range(n), 2)))}
        if is_chordal(n, thicker):
            edges = thicker
    return edges


@pytest.mark.parametrize(
    ("make", "literal", "arguments"),
    [
        (generate.subtree, literal_subtree, (5, 2)),
        (generate.interval, literal_interval, (5,)),
        (generate.elimination, literal_elimination, (6, 2)),
        (generate.thickening, literal_thickening, (7, 2)),
    ],
)
def test_degree_sequences_are_distributed_as_the_paper_describes(make, literal, arguments):
    def degrees(edges):
        return tuple(sorted(Counter(v for edge in edges for v in edge).values()))

    rng = random.Random(1)
    ours = Counter(degrees(make(*arguments, seed).undirected) for seed in range(1000))
    theirs = Counter(degrees(literal(*arguments, rng)) for _ in range(1000))
    common = [shape for shape, times in (ours + theirs).items() if times >= 20]
    assert len(common) >= 3
    assert chi2_contingency([[ours[s], theirs[s]] for s in common]).pvalue > 0.001


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: generate.interval(0), InputError, "n must be at least 1"),
        (lambda: generate.interval(2.0), InputError, "n must be an integer"),
        (lambda: generate.interval("5"), InputError, "n must be an integer"),
        (lambda: generate.interval(5, seed=-1), InputError, "seed"),
        (lambda: generate.interval(5, seed="1"), InputError, "seed"),
        (lambda: generate.subtree(5, 0), InputError, "k must be at least 1"),
        (lambda: generate.elimination(5, 1.5), InputError, "k must be an integer"),
        (lambda: generate.thickening(8, 4), InputError, "do not fit"),
        (lambda: generate.interval(10**5000), LimitError, "10,000"),
        (lambda: generate.elimination(10_001, 2), LimitError, "10,000"),
        (lambda: generate.thickening(10_001, 2), LimitError, "10,000"),
        (lambda: generate.thickening(4096, 64), LimitError, "250,000"),
        (lambda: generate.subtree(10**6, 2), LimitError, "1,000,000"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.fixture
def comparison(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    import generators

    return generators


def test_the_benchmarks_count_maximal_cliques_correctly(comparison):
    for make in GENERATORS.values():
        graph = make(50, seed=1)
        expected = len(list(nx.find_cliques(to_networkx(graph))))
        assert comparison.maximal_cliques(50, np.array(graph.undirected)) == expected


@needs_data
@pytest.mark.parametrize("family", sorted({row["family"] for row in table("paper/INDEX.tsv")}))
def test_cliques_and_edges_are_like_those_of_the_papers_graphs(comparison, family):
    distances = []
    for n in (32, 64, 128, 256):
        theirs = comparison.read_edges(DATA / "paper" / f"{family}-{n}.gr.gz")
        if family.startswith("peo-"):
            ours = [comparison.as_published(n, int(family[4:]), seed) for seed in range(30)]
        else:
            ours = [comparison.instance(family, n, seed) for seed in range(30)]
        shapes = np.array([(comparison.maximal_cliques(n, g), len(g)) for g in [theirs, *ours]])
        # Thickening fixes the number of edges: there any difference at all is too far.
        distances.append((shapes[0] - shapes[1:].mean(axis=0)) / (shapes[1:].std(axis=0) + 1e-9))
    assert np.abs(distances).max() < 3.5
    assert np.abs(np.mean(distances, axis=0)).max() < 1.5


@needs_data
@pytest.mark.parametrize("k", [2, 4])
def test_the_papers_elimination_graphs_stop_one_short_of_its_text(comparison, k):
    def drawn_sizes(edges):
        """A node with no neighbour eliminated before it keeps the degree that was drawn for it."""
        first, second = np.sort(edges, axis=1).T
        return set(np.bincount(first)[np.setdiff1d(first, second)].tolist())

    # The files number their nodes against the elimination order.
    theirs = 1023 - comparison.read_edges(DATA / "paper" / f"peo-{k}-1024.gr.gz")
    assert drawn_sizes(theirs) == set(range(k // 2, 2 * k))
    ours = np.array(generate.elimination(1024, k, seed=1).undirected)
    assert drawn_sizes(ours) == set(range(k // 2, 2 * k + 1))
