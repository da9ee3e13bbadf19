import math
import random
import tracemalloc
from itertools import combinations

import cliquepicking
import gmpy2
import numpy as np
import pytest

import brute_force as truth
import equidag as ed
from brute_force import both_ways
from shared_data import needs_data, paper_pairs, table

PAPER_EXAMPLE = [
    (1, 2), (1, 3), (2, 3), (2, 4), (2, 5), (2, 6), (3, 4), (3, 5), (3, 6), (4, 5), (5, 6),
]  # fmt: skip


def test_the_papers_example():
    mec = ed.EquivalenceClass(both_ways(PAPER_EXAMPLE))
    assert mec.size == 54
    assert type(mec.size) is int
    assert mec.log_size == pytest.approx(math.log(54))
    assert (mec.components, mec.largest_clique) == (((1, 2, 3, 4, 5, 6),), 4)


@needs_data
@pytest.mark.parametrize("row", table("paper/INDEX.tsv"), ids=lambda row: row["file"])
def test_the_papers_graphs(row):
    assert ed.count(paper_pairs(row["file"])) == gmpy2.mpz(row["count"])


def test_every_chordal_graph_up_to_seven_nodes():
    graphs = truth.chordal_graphs(7)
    assert len(graphs) == 1 + 1 + 2 + 4 + 10 + 27 + 94 + 393  # OEIS A048193
    for graph in graphs:
        expected = len(truth.members(graph))
        assert ed.count(graph) == expected
        # Isolated nodes make it sparse, which takes the other search.
        assert ed.count(ed.Graph(undirected=graph.undirected, nodes=range(100))) == expected


@pytest.mark.parametrize("keep", [0.3, 0.7, 0.9, 0.98])
def test_random_chordal_graphs_against_the_peer_and_the_reference(keep):
    rng = random.Random(keep)
    for size in [*range(2, 40), 100, 300, 1000, 3000]:
        pairs = both_ways(truth.random_chordal_dag(rng, size, keep))
        rng.shuffle(pairs)
        assert ed.count(pairs) == cliquepicking.mec_size(pairs)
        if size < 25:
            assert ed.count(pairs) == ed.reference.count(pairs)


def test_long_thin_graphs_against_the_peer():
    """Their numbers grow all the way up the tree, so the arithmetic is deferred and composed."""
    rng = random.Random(2)
    for width in 3, 6, 30:
        edges, clique = [], [0]
        for node in range(1, 1500):
            clique = rng.sample(clique, rng.randint(max(1, len(clique) - 2), len(clique)))[:width]
            edges += [(other, node) for other in clique]
            clique.append(node)
        for graph in edges, edges + [(1500, node) for node in range(1500)]:
            assert ed.count(both_ways(graph)) == cliquepicking.mec_size(both_ways(graph))


def test_split_and_threshold_graphs_against_the_peer():
    """One clique has many separators below it, which are then looked up by a rare member."""
    rng = random.Random(3)
    for core in 8, 30, 70:
        split = [
            (v, u) for v in range(core, 300) for u in rng.sample(range(core), rng.randint(1, 7))
        ]
        threshold = [(core + v, u) for v in range(1, core) for u in range(v)]
        for edges in split, threshold:
            pairs = both_ways([*combinations(range(core), 2), *edges])
            assert ed.count(pairs) == cliquepicking.mec_size(pairs)


def test_cpdags_with_several_components_against_the_peer():
    rng = random.Random(4)
    for _ in range(100):
        graph = ed.cpdag(truth.random_dag(rng, 40, rng.choice([0.03, 0.06, 0.9])))
        pairs = [*graph.directed, *both_ways(graph.undirected)]
        assert ed.count(pairs) == cliquepicking.mec_size(pairs)


def test_graphs_without_a_choice():
    assert ed.count([]) == ed.count(ed.Graph(nodes=["a", "b"])) == 1
    assert ed.count([("a", "c"), ("b", "c")]) == 1


def test_a_count_of_thousands_of_digits():
    assert ed.count(1 - np.eye(1700, dtype=np.int8)) == math.factorial(1700)


def test_a_path_like_graph_of_200_000_nodes():
    def strip(size):
        return both_ways([(v, v + step) for step in (1, 2) for v in range(size - step)])

    # A strip of triangles gains four members with each node.
    assert [cliquepicking.mec_size(strip(size)) for size in (5, 50)] == [4 * 5 - 6, 4 * 50 - 6]
    assert ed.count(strip(200_000)) == 4 * 200_000 - 6


def test_a_huge_label_allocates_nothing_large():
    pairs = both_ways([(0, 10**12), (10**12, 2**29)])
    tracemalloc.start()
    counts = ed.count(pairs), ed.count(np.array(pairs)), ed.count(both_ways([(-1, 10**30)]))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert counts == (3, 3, 2)
    assert peak < 10**7


def test_random_undirected_graphs_are_refused_just_when_not_chordal():
    import networkx as nx

    rng = random.Random(5)
    for _ in range(100):
        edges = truth.random_chordal_dag(rng, rng.choice([8, 70, 140]), 0.9)
        edges.pop(rng.randrange(len(edges)))
        chordal = nx.is_chordal(nx.Graph(edges))
        for padding in 0, 2000:
            graph = ed.Graph(undirected=edges, nodes=range(padding))
            if chordal:
                assert ed.count(graph) == cliquepicking.mec_size(both_ways(edges))
            else:
                with pytest.raises(ed.NoExtensionError, match="Chordless cycle"):
                    ed.count(graph)


def test_tables_past_the_limit_are_refused(monkeypatch):
    monkeypatch.setattr("equidag._cliques.count.MAX_ENTRIES", 5)
    with pytest.raises(ed.LimitError, match="nested"):
        ed.count(both_ways(PAPER_EXAMPLE))


def test_a_split_graph_counts_its_nested_pairs():
    """So a count that is quicker than the square would solve Orthogonal Vectors as quickly."""
    rng, f = random.Random(1), math.factorial
    for _ in range(200):
        d = rng.randint(3, 12)
        a, b = sorted(rng.sample(range(1, d), 2))
        small, large = (
            {frozenset(rng.sample(range(d), size)) for _ in range(rng.randint(1, 9))}
            for size in (a, b)
        )
        hung = [(d + at, v) for at, part in enumerate([*small, *large]) for v in part]
        nested = sum(one < other for one in small for other in large)
        assert ed.count(ed.Graph(undirected=[*combinations(range(d), 2), *hung])) == (
            f(d)
            + len(small) * f(d - a) * a * f(a)
            + len(large) * f(d - b) * b * f(b)
            + nested * f(d - b) * (b - a) * f(b - a) * a * f(a)
        )
