import pickle
import random
import sys
import tracemalloc
from itertools import combinations, islice, permutations

import numpy as np
import pytest

import brute_force as truth
import equidag as ed
from equidag._base.limits import unlimited
from equidag._members import numbering
from equidag._members.partial_order import PartialOrder
from equidag._members.pick_orders import Orders
from shared_data import needs_data, paper_graphs, paper_pairs

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")


@pytest.fixture
def no_stepping(monkeypatch):
    """Reach even small numbers by arithmetic, which is independent of the odometer's steps."""
    monkeypatch.setattr(numbering, "STEP_UP_TO", 0)


def check_numbering(graph, rng):
    mec = ed.EquivalenceClass(graph)
    listed = list(mec)
    assert len(listed) == mec.size
    assert set(map(truth.arcs_of, listed)) == truth.members(graph)
    assert len(set(listed)) == mec.size
    assert [truth.arcs_along(mec, order) for order in mec.orders()] == [*map(truth.arcs_of, listed)]
    for number in range(mec.size) if mec.size < 60 else rng.sample(range(mec.size), 60):
        assert mec[number] == listed[number]
        assert mec.index(listed[number]) == number
    start = rng.randrange(mec.size)
    assert np.array_equal(mec.orders(start, mec.size), mec.orders()[start:])


def test_every_chordal_graph_up_to_six_nodes(no_stepping):
    rng = random.Random(0)
    for graph in truth.chordal_graphs(6):
        check_numbering(graph, rng)


def test_cpdags_with_several_components(no_stepping):
    rng = random.Random(1)
    graphs = (ed.cpdag(truth.random_dag(rng, 12, 0.17)) for _ in range(1000))
    for graph in islice((g for g in graphs if len(ed.EquivalenceClass(g).components) > 1), 40):
        check_numbering(graph, rng)


def test_graphs_with_known_arcs(no_stepping):
    rng = random.Random(2)
    for _ in range(120):
        check_numbering(truth.random_pdag(rng, rng.randint(4, 8)), rng)


def test_the_orders_of_one_pick():
    rng = random.Random(3)
    for _ in range(1500):
        size = rng.randint(1, 6)
        arcs = {(a, b) for a, b in combinations(range(size), 2) if rng.random() < 0.35}
        if rng.random() < 0.3:
            arcs = set(truth.random_dag(rng, size, 0.3))
        for middle in range(size):
            arcs |= {(a, d) for a, b in arcs for c, d in arcs if b == middle == c}
        cuts = [length for length in range(1, size) if rng.random() < 0.6]
        expected = [
            list(order)
            for order in permutations(reversed(range(size)))
            if all(order.index(a) < order.index(b) for a, b in arcs)
            and all(max(order[:length]) >= length for length in cuts)
        ]
        parents = {head: {a for a, b in arcs if b == head} for _, head in arcs}
        tied = sorted({end for arc in arcs for end in arc})
        poset = PartialOrder(tied, parents, unlimited())
        orders = Orders(poset.bits(range(size)), cuts, poset)
        assert orders.count == len(expected)
        assert [orders.first(), *map(orders.after, expected)] == [*expected, []]
        for number in rng.sample(range(len(expected)), min(5, len(expected))):
            assert orders.unrank(number) == expected[number]
            assert orders.rank(expected[number]) == number


@needs_data
@pytest.mark.parametrize("name", paper_graphs(1024))
def test_huge_numbers_on_the_papers_graphs(name):
    mec, rng = ed.EquivalenceClass(paper_pairs(name)), random.Random(name)
    for number in rng.randrange(mec.size), rng.randrange(mec.size), mec.size - 2:
        assert mec.index(mec[number]) == number
        assert np.array_equal(
            mec.orders(number, number + 2)[1], mec.orders(number + 1, number + 2)[0]
        )


def test_huge_numbers_with_known_arcs():
    rng = random.Random(4)
    dag = truth.random_chordal_dag(rng, 150, 0.97)
    mec = ed.EquivalenceClass(ed.cpdag(dag)).given(rng.sample(dag, 3))
    assert mec._prepared.constraints
    for number in [rng.randrange(mec.size - 1) for _ in range(10)]:
        assert [mec.index(member) for member in mec[number : number + 2]] == [number, number + 1]


def test_indices_and_slices_behave_like_a_lists():
    mec = ed.EquivalenceClass(ed.Graph(undirected=[*combinations("abc", 2), ("c", "d")]))
    listed = list(mec)
    assert [mec[number] for number in range(-8, 8)] == listed * 2
    assert mec[np.int64(3)] == listed[3]
    for number in 8, -9, 10**5000:
        with pytest.raises(IndexError, match="outside 8 DAGs"):
            mec[number]
    bounds = None, 0, 3, -2, 20, -20
    for key in (slice(a, b, c) for a in bounds for b in bounds for c in (None, 2, -1)):
        assert list(mec[key]) == listed[key]
        assert mec[key].size == len(listed[key])
        assert list(mec[key][::-2]) == listed[key][::-2]
    assert mec[2:][-1] == listed[-1]
    assert mec.orders(5, 2).shape == (0, 4)
    assert np.array_equal(mec.orders(-3, 100), mec.orders()[-3:])
    with pytest.raises(TypeError):
        len(mec)
    with pytest.raises(TypeError):
        mec[1.0]


def test_membership():
    graphs = list(truth.all_partially_directed(4))
    dags = [graph for graph in graphs if not graph.undirected]
    rng = random.Random(5)
    for _ in range(12):
        graph = truth.random_pdag(rng, 4)
        mec = ed.EquivalenceClass(graph)
        assert {truth.arcs_of(dag) for dag in dags if dag in mec} == truth.members(graph)
    mec = ed.EquivalenceClass(ed.Graph(undirected=[("a", "b")], nodes=["z"]))
    assert [("b", "a")] in mec
    assert ed.Graph([("b", "a")], nodes=["a", "z"]) in mec
    for stranger in mec.graph, ed.Graph([("b", "a")]), [("a", "q")]:
        assert stranger not in mec
        with pytest.raises(ValueError, match="not a member"):
            mec.index(stranger)


def test_a_huge_class_is_listed_lazily_and_never_whole():
    mec = ed.EquivalenceClass(ed.Graph(undirected=combinations(range(30), 2)))
    tracemalloc.start()
    seen = sum(1 for _ in mec[10**30 : 10**30 + 50_000])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert seen == 50_000
    assert peak < 10**6
    whole = tuple if sys.version_info < (3, 14) else list  # tuple no longer asks for a length
    for request in mec.orders, lambda: list(mec), lambda: whole(mec[5:]):
        with pytest.raises(ed.LimitError, match="iterate"):
            request()


def test_the_empty_graph_has_one_member():
    mec = ed.EquivalenceClass([])
    assert list(mec) == mec.sample(1) == mec.sample(1, replace=False) == [ed.Graph()]
    assert mec.orders().shape == mec.sample_orders(1).shape == (1, 0)
    assert mec.index([]) == 0
    assert mec.edge_probabilities() == mec.edge_probabilities(exact=True) == {}
    assert ed.rank_interventions(mec.given()) == []


def test_a_pickled_class_is_small_and_keeps_its_numbering():
    rng = random.Random(6)
    dag = truth.random_chordal_dag(rng, 300)
    mec = ed.EquivalenceClass(ed.cpdag(dag)).given(rng.sample(dag, 2))
    number = mec.size // 3
    member, samples = mec[number], mec.sample_orders(4, seed=1)
    stored = pickle.dumps(mec)
    assert len(stored) < 4 * len(dag) + 3 * 300 + 600
    assert pickle.loads(stored)[number] == member
    assert np.array_equal(pickle.loads(stored).sample_orders(4, seed=1), samples)
    assert pickle.loads(pickle.dumps(mec[number:]))[0] == member
