"""`compare`, against the definitions and against gadjid."""

import math
import pickle
import random
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import brute_force
import equidag as ed
import weighed_by_force as force

pytestmark = pytest.mark.filterwarnings("error", "ignore::equidag.SingleDagWarning")

PATH = ed.Graph([], [("a", "b"), ("b", "c")])


def cases(seed, count, most_nodes):
    """(graph, its members, a truth with its nodes in another order)"""
    rng = random.Random(seed)
    for _ in range(count):
        graph = force.random_graph(rng, rng.randint(2, most_nodes))
        members, names = sorted(map(sorted, brute_force.members(graph))), graph.nodes
        if rng.random() < 0.4:
            arcs = [arc for arc in rng.choice(members) if rng.random() < 0.9]
        else:
            numbered = brute_force.random_dag(rng, len(names), rng.uniform(0.2, 0.7))
            arcs = [(names[tail], names[head]) for tail, head in numbered]
        yield graph, members, ed.Graph(arcs, nodes=rng.sample(names, len(names)))


def check(graph, truth, shds, sids):
    rounded, exact = ed.compare(graph, truth), ed.compare(graph, truth, exact=True)
    for name, values in ("shd", shds), ("sid", sids):
        expected = min(values), Fraction(sum(values), len(values)), max(values)
        assert getattr(exact, name) == expected
        assert getattr(rounded, name) == pytest.approx([*map(float, expected)], abs=1e-11)
        assert [*map(type, getattr(rounded, name))] == [int, float, int]


def test_distances_equal_their_definitions():
    for graph, members, truth in cases(1, 60, 5):
        shds = [force.shd(truth.directed, dag) for dag in members]
        check(graph, truth, shds, [force.sid(truth.directed, dag, graph.nodes) for dag in members])


def test_distances_equal_gadjids_over_the_listed_members(monkeypatch):
    monkeypatch.setenv("RAYON_NUM_THREADS", "1")
    gadjid = pytest.importorskip("gadjid")
    for graph, members, truth in cases(2, 100, 7):
        true, *guesses = (
            ed.Graph(arcs, nodes=graph.nodes).to_numpy().astype(np.int8)
            for arcs in (truth.directed, *members)
        )
        shds = [gadjid.shd(true, guess)[1] for guess in guesses]
        sids = [gadjid.sid(true, guess, "from row to column")[1] for guess in guesses]
        check(graph, truth, shds, sids)


def test_dags_with_more_nodes_than_one_search_has_lanes():
    gadjid = pytest.importorskip("gadjid")
    for size, degree in (63, 2), (64, 5), (65, 3), (200, 4):
        found, truth = (ed.generate.dag(size, degree, seed) for seed in (1, 2))
        guess, true = (dag.to_numpy("gadjid") for dag in (found, truth))
        result = ed.compare(ed.meek_closure(found), truth, exact=True)
        assert {*result.shd} == {gadjid.shd(true, guess)[1]}
        assert {*result.sid} == {gadjid.sid(true, guess, "from row to column")[1]}


def test_a_class_too_large_to_list():
    """Over the orders of a clique, the SHD is the number of inversions."""
    arcs = list(combinations(range(13), 2))
    result = ed.compare(ed.Graph(undirected=arcs), arcs)
    assert result.shd == (0, pytest.approx(39), 78)
    assert (result.sid.min, result.sid.max) == (0, 13 * 12)


def test_exact_means_whose_sums_pass_a_word():
    arcs = list(combinations(range(19), 2))
    exact, rounded = (ed.compare(ed.Graph(undirected=arcs), arcs, exact=e) for e in (True, False))
    assert exact.shd == (0, Fraction(171, 2), 171)
    assert exact.sid.mean * math.factorial(19) > 2**64
    assert exact.sid == pytest.approx(rounded.sid, abs=1e-9)


def test_lists_of_pairs_need_not_name_isolated_nodes():
    assert ed.compare(PATH, [("a", "b")]).shd == (1, pytest.approx(5 / 3), 2)
    assert ed.compare([("a", "b"), ("b", "a")], [("a", "b"), ("b", "c")]).shd == (1, 1.5, 2)
    assert ed.compare([], []).sid == (0, 0, 0)


@pytest.mark.parametrize(
    ("truth", "message"),
    [
        (PATH, "its edge 'a' -- 'b' is undirected"),
        ([("a", "b"), ("b", "c"), ("c", "a")], "must be a DAG.*cycle"),
        (ed.Graph([("a", "b")]), "only the graph has 'c'. A list of arcs"),
        ([("a", "b"), ("b", "C")], "only the graph has 'c' and only the truth has 'C'$"),
    ],
)
def test_a_truth_that_does_not_fit_is_refused(truth, message):
    with pytest.raises(ed.InputError, match=message):
        ed.compare(PATH, truth)


def test_a_graph_without_members_and_one_past_the_limit_give_no_number():
    square = [(0, 1), (1, 2), (2, 3), (0, 3)]
    with pytest.raises(ed.NoExtensionError):
        ed.compare(ed.Graph(undirected=square), square)
    with pytest.raises(ed.LimitError, match="costliest clique"):
        ed.compare(ed.Graph(undirected=combinations(range(30), 2)), square)
    chain = [(node, node + 1) for node in range(2000)]
    with pytest.raises(ed.LimitError, match="4,001 nodes and arcs for each of 6,001 parent sets"):
        ed.compare(ed.Graph(undirected=chain), chain, limit=10_000)


def test_a_comparison_pickles_and_prints():
    result = ed.compare(PATH, [("a", "b"), ("b", "c")], exact=True)
    assert pickle.loads(pickle.dumps(result)) == result
    assert repr(result).split() == [
        "min",
        "mean",
        "max",
        "SHD",
        "0",
        "1.000",
        "2",
        "SID",
        "0",
        "3.000",
        "6",
    ]
