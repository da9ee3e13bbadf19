"""The quick ways to a count and to a member's arcs give what the general ones give."""

import pickle
import random
from itertools import combinations

import numpy as np
import pytest

import brute_force as truth
import equidag as ed
from brute_force import both_ways

pytestmark = pytest.mark.filterwarnings("ignore::equidag.EquidagWarning")


def outcome(count, x):
    try:
        return count(x)
    except ed.NoExtensionError:
        return 0


@pytest.mark.parametrize("size", [4, 5, 6, 7])
def test_every_form_of_any_graph_counts_like_brute_force(size):
    rng = random.Random(size)
    for _ in range(150):
        kinds = [0, 0, 1, 2, 3, 3] if rng.random() < 0.5 else [0, 0, 0, 3, 3]
        pairs = [
            pair
            for a, b in combinations(range(size), 2)
            for pair in [[], [(a, b)], [(b, a)], [(a, b), (b, a)]][rng.choice(kinds)]
        ]
        graph = ed.Graph.from_arcs(pairs, range(size))
        pairs += rng.choices(pairs, k=len(pairs) // 2)
        rng.shuffle(pairs)
        named = [[f"node {a}", f"node {b}"] for a, b in pairs]
        forms = pairs, named, graph, graph.to_numpy(), np.asfortranarray(graph.to_numpy() > 0)
        assert {outcome(ed.count, form) for form in forms} == {len(truth.members(graph))}


@pytest.mark.parametrize("size", [12, 60, 700])
def test_sparse_cpdags_count_like_their_prepared_classes(size):
    rng = random.Random(size)
    for _ in range(40):
        dag = []
        for node in range(1, size):
            parent = rng.randrange(node)
            shared = [tail for tail, head in dag if head == parent and rng.random() < 0.4]
            strangers = [rng.randrange(node)] * (rng.random() < 0.05)
            dag += [(tail, node) for tail in {parent, *shared, *strangers}]
        graph = ed.cpdag(dag)
        assert ed.cpdag(graph) == graph  # by way of an extension, if it has an undirected edge
        assert ed.count(graph) == ed.EquivalenceClass(graph).size


def test_a_long_list_is_read_whatever_its_last_labels():
    clique = both_ways(combinations(range(50), 2))
    size = ed.count(clique)
    for far in 64, 200, 5000, 10**12, -1, "a":
        pairs = [*clique[:7], (0, far), (far, 0), *clique[7:]]
        assert ed.count(pairs) == size // 50 * 51
        assert ed.count([*clique[:7], (0, far), *clique[7:]]) == size
    with pytest.raises(ed.InputError, match="index 7 is a self-loop"):
        ed.count([*clique[:7], (3, 3), *clique[7:]])


def test_many_names_keep_their_order():
    pairs = [(f"\N{GREEK SMALL LETTER ALPHA}{v}", f"b{v // 2}") for v in range(20_000)]
    assert ed.Graph.from_arcs(pairs).nodes == ed.Graph(pairs).nodes
    assert ed.Graph.from_arcs(pairs).directed == ed.Graph(pairs).directed


@pytest.mark.parametrize("size", [1, 6, 30, 70])
def test_arcs_and_matrices_of_members_follow_their_orders(size):
    rng = random.Random(size)
    dense = ed.generate.interval(size, seed=1)
    for graph in truth.random_pdag(rng, min(size, 9)), dense:
        mec = ed.EquivalenceClass(graph)
        mec = mec.given(mec.graph.undirected[:1])
        orders = mec.sample_orders(20, seed=1)
        matrices = mec.matrices(orders)
        assert (matrices.dtype, matrices.shape) == (np.int8, (20, *[len(mec.nodes)] * 2))
        for order, dag, matrix in zip(orders, mec.sample(20, seed=1), matrices, strict=True):
            assert set(dag.directed) == truth.arcs_along(mec, order)
            assert dag.directed == pickle.loads(pickle.dumps(dag)).directed
            assert np.array_equal(matrix, dag.to_numpy())
        assert np.array_equal(mec.matrices(orders.tolist()), matrices)
        assert mec.matrices([]).shape == (0, *matrices.shape[1:])


def test_matrices_takes_just_the_orders_of_members():
    rng = random.Random(1)
    graphs = [truth.random_pdag(rng, 5) for _ in range(30)]
    graphs.append(ed.Graph(undirected=set(combinations(range(40), 2)) - {(0, 1), (2, 1), (1, 2)}))
    for graph in graphs:
        mec, size = ed.EquivalenceClass(graph), len(graph.nodes)
        for _ in range(20):
            order = rng.sample(range(size), size)
            if ed.Graph(truth.arcs_along(mec, np.array(order)), nodes=mec.nodes) in mec:
                assert mec.matrices([order]).sum() == len(graph.directed + graph.undirected)
            else:
                with pytest.raises(ed.InputError, match=r"orders\[0\] is no order of a DAG"):
                    mec.matrices([order])
    mec = ed.EquivalenceClass([(0, 1), (1, 0)])
    for bad in [0, 1], [[0.0, 1.0]], [[0, 1], [0]], [[0, 0]], [[0, 2]], [[2**32, 1]], "01", None:
        with pytest.raises(ed.InputError, match="orders"):
            mec.matrices(bad)


@pytest.mark.parametrize("kind", [np.random.PCG64, np.random.MT19937, np.random.Philox])
def test_a_sample_takes_four_words_from_any_generator(kind):
    rng, twin = (np.random.Generator(kind(1)) for _ in range(2))
    assert rng.integers(9, dtype=np.int32) == twin.integers(9, dtype=np.int32)
    ed.sample([(0, 1), (1, 0)], 3, rng)
    twin.integers(2**64, size=12, dtype=np.uint64)
    assert rng.integers(2**30, size=3).tolist() == twin.integers(2**30, size=3).tolist()


def test_a_class_equals_one_with_the_same_members():
    mec = ed.EquivalenceClass(ed.Graph(undirected=[("a", "b"), ("b", "c")]))
    narrowed = ed.EquivalenceClass(ed.Graph([("a", "b")], [("b", "c")]))
    assert len({mec, pickle.loads(pickle.dumps(mec)), narrowed, mec.given([("a", "b")])}) == 2
    assert mec != narrowed
    assert mec != mec.graph


def test_an_empty_slice_is_false():
    mec = ed.EquivalenceClass(ed.Graph(undirected=[("a", "b"), ("b", "c")]))
    bounds = [None, -4, -1, 0, 1, 3, 5]
    for key in (slice(a, b, step) for a in bounds for b in bounds for step in (None, 2, -1)):
        assert bool(mec[key]) == bool(range(3)[key])


def test_the_relatives_of_a_node():
    graph = ed.Graph([("c", "b"), ("a", "b"), ("b", 1)], [("d", "b")], ["a", "z"])
    assert graph.parents("b") == ("a", "c")
    assert (graph.children("b"), graph.neighbors("b"), graph.neighbors("z")) == ((1,), ("d",), ())
    assert ed.sample([(0, 1), (1, 0)], seed=1).neighbors(0) == ()
    with pytest.raises(ed.InputError, match="no node 'q'"):
        graph.parents("q")


@pytest.mark.parametrize("labels", [(0, 1, 2, 3), (7, 900, 3, 40), "abcd"])
def test_a_list_that_needs_meeks_rules_is_read_once(labels, monkeypatch):
    a, b, c, d = labels
    monkeypatch.setattr("equidag._api.counting.structure_of", None)
    assert ed.count([(a, b), *both_ways([(b, c), (b, d), (c, d)])]) == 2
