"""Descendant probabilities and splitting, against going through the members."""

import math
import pickle
import random
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import combinations, islice

import numpy as np
import pytest

import brute_force
import equidag as ed
from causal_truth import descendants, parents, random_class

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")


def clique(size, *more):
    return ed.EquivalenceClass(ed.Graph(undirected=[*combinations(range(size), 2), *more]))


def test_the_shares_are_those_of_the_members():
    for seed in range(150):
        graph = random_class(seed)
        members, mec = brute_force.members(graph), ed.EquivalenceClass(graph)
        for node in graph.nodes:
            counts = Counter(y for dag in members for y in descendants(dag, node) - {node})
            expected = {y: Fraction(count, len(members)) for y, count in counts.items()}
            assert mec.descendant_probabilities(node, exact=True) == expected
            floats = mec.descendant_probabilities(node)
            assert floats == pytest.approx(expected, abs=1e-12)
            assert all((floats[y] == 1) == (expected[y] == 1) for y in floats)


def test_large_cliques_need_no_parent_sets():
    assert clique(150).descendant_probabilities(0, True, limit=1) == dict.fromkeys(
        range(1, 150), Fraction(1, 2)
    )
    # Known arcs in another component change nothing.
    other = clique(60, *combinations("abc", 2)).given([("a", "b")])
    assert other.descendant_probabilities(0, limit=1) == pytest.approx(
        dict.fromkeys(range(1, 60), 0.5)
    )
    # Node 0 falls into each gap around 1 and 2 equally often.
    known = clique(30).given([(1, 2)])
    expected = dict.fromkeys(range(3, 30), Fraction(1, 2)) | {1: Fraction(1, 3), 2: Fraction(2, 3)}
    assert known.descendant_probabilities(0, exact=True) == expected
    with pytest.raises(ed.LimitError, match="parent sets"):
        known.descendant_probabilities(0, limit=10)


def test_a_share_too_small_for_the_floats_is_still_above_zero():
    mec = clique(140, *(("x", node) for node in range(70)))
    exact, floats = mec.descendant_probabilities("x", True), mec.descendant_probabilities("x")
    assert 0 < exact[139] < 1e-30
    assert floats.keys() == exact.keys()
    assert floats == pytest.approx(exact, abs=1e-9)
    assert min(floats.values()) > 0


def test_on_a_larger_graph_neighbours_have_their_edges_probabilities():
    mec = ed.EquivalenceClass(ed.generate.interval(60, 3))
    edges = mec.edge_probabilities(exact=True)
    for node in mec.nodes[::6]:
        shares = mec.descendant_probabilities(node, exact=True)
        assert all(shares[b] == share for (a, b), share in edges.items() if a == node)
        assert mec.descendant_probabilities(node) == pytest.approx(shares, abs=1e-9)


def test_a_hub_and_a_long_path():
    size = 20_000
    hub = ed.EquivalenceClass(ed.Graph(undirected=[(0, leaf) for leaf in range(1, size)]))
    assert np.allclose([*hub.descendant_probabilities(0).values()], 1 - 1 / size)
    path = ed.EquivalenceClass(ed.Graph(undirected=[(i, i + 1) for i in range(size - 1)]))
    assert path.descendant_probabilities(9)[size - 1] == pytest.approx(10 / size)


def test_the_result_is_a_dict_that_a_notebook_shows_as_a_table():
    mec = ed.EquivalenceClass(ed.Graph(undirected=[("<x>", "<b>"), ("<b>", "c")], nodes=["z"]))
    shares = mec.descendant_probabilities("<x>", exact=True)
    stored = pickle.loads(pickle.dumps(shares))
    assert (stored, repr(stored)) == (dict(shares), repr(dict(shares)))
    html = shares._repr_html_()
    assert "&lt;b&gt;</td>" in html
    assert "33.3%" in html
    assert "<b>" not in html
    assert "<x>" not in html
    assert "In no DAG" in mec.descendant_probabilities("z")._repr_html_()


def test_split_sorts_the_members_by_the_parents_of_the_nodes():
    for seed in range(80):
        graph, rng = random_class(seed), random.Random(seed)
        nodes = rng.choices(graph.nodes, k=rng.randint(0, 4))
        expected = defaultdict(set)
        for dag in brute_force.members(graph):
            expected[tuple(parents(dag, node) for node in nodes)].add(dag)
        parts = [*ed.EquivalenceClass(graph).split(nodes)]
        assert Counter(part.graph for part in parts) == Counter(
            brute_force.union(dags, graph.nodes) for dags in expected.values()
        )
        assert sorted(part.size for part in parts) == sorted(map(len, expected.values()))


@pytest.mark.filterwarnings("error")
def test_split_is_lazy_and_has_no_dead_ends():
    first = next(clique(80).split([0]))
    before = len(parents(first.graph.directed, 0))
    assert first.size == math.factorial(before) * math.factorial(79 - before)
    assert [part.size for part in islice(clique(30).split(range(30)), 3)] == [1] * 3
    hub = ed.EquivalenceClass(ed.Graph(undirected=[(0, leaf) for leaf in range(1, 200)]))
    assert sum(1 for _ in hub.split([0])) == 200  # of 2^199 ways to direct the edges


def test_unknown_nodes_are_refused_at_once():
    with pytest.raises(ed.InputError, match="no node 7"):
        clique(3).split([0, 7])
    with pytest.raises(ed.InputError, match="no node 7"):
        clique(3).descendant_probabilities(7)


def test_the_shares_of_ancestors_are_those_of_the_members():
    for seed in range(150):
        graph = random_class(seed)
        members, mec = brute_force.members(graph), ed.EquivalenceClass(graph)
        below = {
            node: Counter(b for dag in members for b in descendants(dag, node))
            for node in graph.nodes
        }
        for node in graph.nodes:
            counts = {a: below[a][node] for a in graph.nodes if a != node and below[a][node]}
            expected = {a: Fraction(count, len(members)) for a, count in counts.items()}
            assert mec.ancestor_probabilities(node, exact=True) == expected
            floats = mec.ancestor_probabilities(node)
            assert floats == pytest.approx(expected)
            assert all((floats[a] == 1) == (share == 1) for a, share in expected.items())


@pytest.mark.parametrize(("x", "y"), [("a", "b"), (0, 1), (1, 0), (0, 7)])
def test_a_second_node_is_not_taken_for_the_flag(x, y):
    mec = ed.EquivalenceClass(ed.Graph(undirected=[(x, y)]))
    for ask in mec.descendant_probabilities, mec.ancestor_probabilities:
        with pytest.raises(ed.InputError, match=r"exact must be True or False.*one node"):
            ask(x, y)
        assert ask(x, np.True_) == {y: Fraction(1, 2)}
