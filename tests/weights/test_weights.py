"""Weighted members, against brute force."""

import math
import pickle
import random
import signal
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np
import pytest

import brute_force
import equidag as ed
import weighed_by_force as force
from alarms import interrupted_in
from equidag._inputs import prepared_of
from equidag._weights.member_choice import MemberChoice
from shared_data import DATA, needs_data, table

pytestmark = pytest.mark.filterwarnings("error", "ignore::equidag.SingleDagWarning")

INF = math.inf
DRAWS = {
    "ordinary": lambda rng: rng.gauss(0, 1),
    "equal": lambda rng: 0.25,
    "ties": lambda rng: rng.choice([0, 1]),
    "zeros": lambda rng: rng.choice([-INF, 0.0, 0.0, rng.gauss(0, 1), rng.gauss(0, 1)]),
    "thousands": lambda rng: rng.choice([-5000, 0, 3000]) + rng.gauss(0, 1),
    "thousands and zeros": lambda rng: rng.choice([-INF, -4000, 0, 0, 6000]) + rng.random(),
    "offset": lambda rng: -1e5 + rng.gauss(0, 1),
}
PATH = ed.EquivalenceClass(ed.Graph([], [("a", "b"), ("b", "c")]))
# Nested separators, and one that three cliques share.
NESTED = ed.Graph([], [*combinations(range(4), 2), (1, 4), (2, 4), (2, 5), (2, 6)])


def complete(size):
    return ed.EquivalenceClass(ed.Graph(undirected=combinations(range(size), 2)))


def random_beliefs(rng, mec):
    return {
        edge if rng.random() < 0.5 else edge[::-1]: rng.choice([0, 1, 1e-200, *[rng.random()] * 3])
        for edge in mec.graph.undirected
        if rng.random() < 0.7
    }


def check(graph, score=None, arcs=None):
    """Compare every answer with brute force. False if no member is left, and that was said."""
    mec = ed.EquivalenceClass(graph)
    weights = force.log_weights(graph, score and score.value, arcs)
    if not weights:
        with pytest.raises(ed.NoExtensionError, match=r"leaves? no DAG"):
            mec.weighted(score, arcs=arcs)
        return False
    weighted = mec.weighted(score, arcs=arcs)
    log_total, shares = force.normalised(weights)
    assert abs(weighted.log_total - log_total) < 1e-9
    assert weights[brute_force.arcs_of(weighted.best())] > max(weights.values()) - 1e-9
    assert all(shares[brute_force.arcs_of(dag)] > 1e-15 for dag in weighted.sample(10, seed=0))

    found = weighted.edge_probabilities()
    assert found.keys() == set(brute_force.both_ways(mec.graph.undirected))
    for arc, share in found.items():
        expected = sum(shares[dag] for dag in shares if arc in dag)
        assert math.isclose(share, expected, rel_tol=1e-9, abs_tol=1e-290 if expected else 0)
    for node in graph.nodes:
        found, expected = weighted.parent_sets(node), force.parent_shares(shares, node)
        assert found.keys() <= expected.keys()
        for parents, share in expected.items():
            assert math.isclose(found.get(parents, 0), share, rel_tol=1e-9, abs_tol=1e-290)
    if score:
        allowed = force.log_weights(graph, None, arcs)
        pairs = {(node, force.parents_in(dag, node)) for dag in allowed for node in graph.nodes}
        assert Counter(score.calls) == Counter(pairs)
    return True


@pytest.mark.parametrize("kind", DRAWS)
def test_scores_equal_brute_force(kind):
    rng = random.Random(kind)
    graphs = [force.random_graph(rng, rng.randint(1, 7)) for _ in range(40)]
    left = [check(graph, force.RandomScore(at, DRAWS[kind])) for at, graph in enumerate(graphs)]
    assert 10 < sum(left) < 40 if "zeros" in kind else all(left)


@pytest.mark.parametrize("scored", [False, True])
def test_beliefs_equal_brute_force(scored):
    rng, left = random.Random(scored), []
    for seed in range(60):
        graph = force.random_graph(rng, rng.randint(2, 7))
        score = force.RandomScore(seed, DRAWS["ordinary"]) if scored else None
        left.append(check(graph, score, random_beliefs(rng, ed.EquivalenceClass(graph))))
    assert 30 < sum(left) < 60


def test_every_chordal_graph_of_five_nodes_and_the_empty_one():
    pytest.importorskip("networkx")
    for seed, graph in enumerate(brute_force.chordal_graphs(5)):
        assert check(graph, force.RandomScore(seed, DRAWS["ordinary"]))


def test_a_huge_penalty_that_a_member_can_avoid_costs_no_precision():
    rng = random.Random(3)
    for seed in range(25):
        graph = force.random_graph(rng, 6)
        score = force.RandomScore(seed, lambda rng: rng.choice([-1e300, *[rng.random()] * 5]))
        if max(force.log_weights(graph, score.value).values()) > -1e299:
            assert check(graph, score)


def test_a_huge_penalty_on_every_member_is_pointed_out():
    with pytest.warns(ed.EquidagWarning, match="rounding blurs"):
        weighted = PATH.weighted(lambda node, parents: -1e18 * len(parents))
    assert weighted.log_total == -2e18


@pytest.mark.parametrize("known", [(), [(0, 1)]])
def test_samples_follow_the_weights_and_uniform_ones_do_not(known):
    special = pytest.importorskip("scipy.special")
    mec = ed.EquivalenceClass(NESTED).given(required=known)
    score = force.RandomScore(1, lambda rng: rng.uniform(0, 0.8))
    _, shares = force.normalised(force.log_weights(mec.graph, score.value, {(2, 5): 0.4}))

    def p_value(orders):
        rows, counts = np.unique(orders, axis=0, return_counts=True)
        seen = Counter()
        for row, count in zip(rows, counts, strict=True):
            seen[brute_force.arcs_along(mec, row)] += count
        assert seen.keys() == shares.keys()
        expected = {dag: len(orders) * share for dag, share in shares.items()}
        chi_square = sum((seen[dag] - count) ** 2 / count for dag, count in expected.items())
        return special.chdtrc(len(shares) - 1, chi_square)

    assert p_value(mec.weighted(score, arcs={(2, 5): 0.4}).sample_orders(20_000, seed=1)) > 0.01
    assert p_value(mec.sample_orders(4000, seed=1)) < 1e-12


def test_the_least_and_greatest_random_numbers_give_no_member_that_is_ruled_out():
    mec, rng = ed.EquivalenceClass(NESTED), np.random.default_rng(0)
    for seed in range(10):
        score = force.RandomScore(seed, DRAWS["thousands and zeros"])
        if weights := force.log_weights(NESTED, score.value):
            choice = MemberChoice(mec.weighted(score)._weighing._sums)
            orders = np.empty((20, 7), np.int32)
            choice.fill(orders, rng.choice([0, 1 - 2.0**-53], (20, choice.draws)))
            assert {brute_force.arcs_along(mec, order) for order in orders} <= weights.keys()


def test_a_seed_repeats_in_any_batches_and_threads():
    weighted = ed.EquivalenceClass(NESTED).weighted(force.RandomScore(0, DRAWS["ordinary"]))
    orders, rng = weighted.sample_orders(9000, seed=5), np.random.default_rng(5)
    parts = [weighted.sample_orders(size, rng) for size in (1, 0, 5999, 3000)]
    assert np.array_equal(np.concatenate(parts), orders)
    assert not np.array_equal(weighted.sample_orders(9000, seed=6), orders)
    assert weighted.sample(seed=5) == weighted.sample(3, seed=5)[0]
    with ThreadPoolExecutor(3) as pool:
        for again in pool.map(weighted.sample_orders, [9000] * 3, [5] * 3):
            assert np.array_equal(again, orders)


@needs_data
def test_a_constant_score_gives_the_count_and_uniform_probabilities_on_the_papers_graphs():
    """Those past 100,000 steps are left to benchmarks/weights.py."""
    checked = 0
    for row in table("paper/INDEX.tsv"):
        if int(row["edges"]) > 5000:
            continue
        mec = ed.EquivalenceClass(ed.read(DATA / "paper" / row["file"]))
        try:
            weighted = mec.weighted(lambda node, parents: 0.5, limit=100_000)
        except ed.LimitError:
            continue
        checked += 1
        assert abs(weighted.log_total - len(mec.nodes) / 2 - mec.log_size) < 1e-9
        found = weighted.edge_probabilities()
        assert max(abs(found[arc] - p) for arc, p in mec.edge_probabilities().items()) < 1e-9
    assert checked >= 15


@pytest.mark.parametrize("shape", ["path", "star"])
def test_a_large_tree_stays_precise(shape):
    """A member of a tree is a choice of its source, here in proportion to 1, 2, 3, ..."""
    size = 20_000
    edges = pairwise(range(size)) if shape == "path" else ((0, leaf) for leaf in range(1, size))
    mec = ed.EquivalenceClass(ed.Graph(undirected=edges))
    weighted = mec.weighted(lambda node, parents: -3000.0 if parents else math.log(node + 1))
    total = size * (size + 1) // 2
    assert weighted.log_total == pytest.approx(-3000 * (size - 1) + math.log(total), rel=1e-14)
    for node in 0, size // 2, size - 1:
        assert weighted.parent_sets(node)[frozenset()] == pytest.approx((node + 1) / total, 1e-8)
    assert size - 1 not in {head for _, head in weighted.best().directed}


def test_known_arcs_need_no_count():
    zigzag = [(even, odd) for even in range(0, 10, 2) for odd in (even - 1, even + 1) if odd > 0]
    rest = [pair for pair in combinations(range(10), 2) if {pair, pair[::-1]}.isdisjoint(zigzag)]
    mec = ed.EquivalenceClass(ed.Graph(zigzag, rest), budget=0)
    weighted = mec.weighted(lambda node, parents: 0)
    assert weighted.log_total == pytest.approx(math.log(50521))  # the tenth zigzag number
    assert {*zigzag} <= {*weighted.best().directed} & {*weighted.sample(seed=0).directed}
    assert len(weighted.edge_probabilities()) == 2 * len(rest)
    assert ed.compare(mec, weighted.best()).shd.min == 0
    assert "10 nodes" in repr(pickle.loads(pickle.dumps(weighted)))
    assert not prepared_of(mec).counts_at_once
    with pytest.raises(ed.LimitError):
        _ = mec.size


def test_the_limit_names_the_clique_before_any_call():
    mec = ed.EquivalenceClass(ed.Graph([], [*combinations("wxyz", 2), ("a", "b")]))
    score = force.RandomScore(0, DRAWS["equal"])
    with pytest.raises(ed.LimitError, match=r"36 steps.*limit of 35.*\{w, x, y, z\}.*4 nodes"):
        mec.weighted(score, limit=35)
    assert not score.calls
    mec.weighted(score, limit=36)
    assert len(score.calls) == 36
    for size in 22, 70, 1100:
        with pytest.raises(ed.LimitError, match=f"with {size:,} nodes"):
            complete(size).weighted()
    with pytest.raises(ed.LimitError, match="memory"):
        complete(70).weighted(limit=10**400)


@pytest.mark.parametrize("value", [math.nan, INF, 1e308, -1e308, None, "1", True, 1j, [1], 10**400])
def test_a_score_that_is_no_log_weight_is_named(value):
    with pytest.raises(ed.InputError, match=r"score of 'b' with the parents \{'a'\} is "):
        PATH.weighted(lambda node, parents: value if (node, parents) == ("b", {"a"}) else 0)


@pytest.mark.parametrize("kind", [int, np.float32, np.int64, Fraction, np.array])
def test_a_score_may_be_any_real_number(kind):
    assert PATH.weighted(lambda *_: kind(2)).log_total == pytest.approx(6 + math.log(3))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"arcs": {("a", "b"): 1.5}}, "'a' -> 'b' is 1.5, not a number from 0 to 1"),
        ({"arcs": {("a", "b"): -0.1}}, "'a' -> 'b' is -0.1"),
        ({"arcs": {("a", "b"): math.nan}}, "'a' -> 'b' is nan"),
        ({"arcs": {("a", "b"): "0.5"}}, "'a' -> 'b' is '0.5'"),
        (
            {"arcs": {("b", "c"): 0.5, ("b", "a"): 0.7, ("a", "b"): 0.4}},
            "'b' -> 'a' are 0.4 and 0.7",
        ),
        ({"arcs": {("a", "B"): 0.5}}, "arcs: the graph has no node 'B'; did you mean 'b'"),
        ({"arcs": {"ab": 0.5}}, "the key 'ab'"),
        ({"arcs": [("a", "b")]}, "must be a dict"),
        ({"score": {("a", "b"): 0.5}}, "pass probabilities as arcs="),
        ({"limit": -1}, "limit must be at least 0"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ed.InputError, match=message):
        PATH.weighted(**arguments)


def test_a_series_is_read_like_a_dict_unless_it_repeats_an_arc():
    pandas = pytest.importorskip("pandas")
    series = pandas.Series({("a", "b"): 0.9, ("c", "b"): 0.2})
    assert PATH.weighted(arcs=series).log_total == pytest.approx(math.log(0.72 + 0.08 + 0.02))
    with pytest.raises(ed.InputError, match="two probabilities for 'a' -> 'b'"):
        PATH.weighted(arcs=pandas.concat([series, series]))


def test_beliefs_that_say_nothing_give_one_warning():
    mec = ed.EquivalenceClass(ed.Graph([("a", "c"), ("b", "c")], [("a", "d")]))
    idle = {("a", "b"): 1, ("c", "a"): 0.9, ("b", "c"): 1, ("d", "d"): 0}
    with pytest.warns(ed.EquidagWarning) as caught:
        weighted = mec.weighted(arcs=idle | {("a", "d"): 0.3})
    assert [(str(warning.message), warning.filename) for warning in caught] == [
        (
            "passed over the beliefs about pairs that are no edge ('a' -> 'b', 'd' -> 'd') or "
            "directed already ('c' -> 'a', 'b' -> 'c')",
            __file__,
        )
    ]
    assert weighted.log_total == pytest.approx(0)
    assert weighted.edge_probabilities()["a", "d"] == pytest.approx(0.3)
    for arcs in {("a", "c"): 0}, {("c", "a"): 1}:
        with pytest.raises(ed.NoExtensionError, match="forbidden a -> c"):
            mec.weighted(arcs=arcs)


def test_nothing_left_is_explained():
    with pytest.raises(ed.NoExtensionError, match="new v-structure") as caught:
        PATH.weighted(arcs={("a", "b"): 1, ("b", "c"): 0})
    assert set(caught.value.witness) == {"a", "b", "c"}
    with pytest.raises(ed.NoExtensionError, match=r"ruled out for: c\."):
        PATH.weighted(lambda node, parents: -INF if node == "c" else 0)
    with pytest.raises(ed.NoExtensionError, match="do not fit together in and around the clique"):
        PATH.weighted(lambda node, parents: -INF if parents else 0)


@pytest.mark.parametrize("error", [ZeroDivisionError("mine"), StopIteration(), KeyboardInterrupt()])
def test_an_exception_in_the_score_passes_through(error):
    def score(node, parents):
        if parents:
            raise error
        return 0

    with pytest.raises(type(error)) as caught:
        PATH.weighted(score)
    assert caught.value is error
    assert PATH.weighted().log_total == pytest.approx(math.log(3))


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs POSIX timers")
def test_a_signal_gets_through_in_each_kernel_and_leaves_the_object_sound(monkeypatch):
    # An interrupt between opening a file of limits and entering `with` would warn of that file.
    monkeypatch.setattr("equidag._base.limits.memory_limit", lambda: 2**32)
    mec, weighted = complete(16), None

    def ask():
        nonlocal weighted
        weighted = mec.weighted()
        weighted.edge_probabilities()

    assert interrupted_in(ask, "path_sums.pyx", 0.0002)
    assert interrupted_in(ask, "step_probabilities.pyx", 0.0002)
    shares = weighted.edge_probabilities()
    assert shares == pytest.approx(dict.fromkeys(shares, 0.5))


@pytest.mark.parametrize("scored", [False, True])
def test_a_pickle_gives_the_same_answers_without_the_function(scored):
    mec = ed.EquivalenceClass(NESTED).given(required=[(0, 1)])
    score = force.RandomScore(4, DRAWS["thousands and zeros"]) if scored else None  # has a lambda
    with warnings.catch_warnings(action="ignore"):
        weighted = mec.weighted(score, arcs={(2, 5): 0.3, (0, 6): 0.5})
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(weighted))))
    assert type(copy) is ed.Weighted
    assert (copy.graph, copy.best()) == (mec.graph, weighted.best())
    assert copy.log_total == pytest.approx(weighted.log_total, abs=1e-10)
    assert copy.edge_probabilities() == pytest.approx(weighted.edge_probabilities())
    assert copy.sample(20, seed=1) == weighted.sample(20, seed=1)


def test_a_pickle_keeps_scores_of_any_size():
    def score(node, parents):
        return {"a": 1e300, "b": -1e300}.get(node, len(parents))

    weighted = ed.EquivalenceClass(ed.Graph(undirected=[("a", "b"), ("c", "d")])).weighted(score)
    copy = pickle.loads(pickle.dumps(weighted))
    assert copy.edge_probabilities() == weighted.edge_probabilities()
    assert copy.log_total == weighted.log_total


def test_a_pickle_keeps_both_extremes_at_one_node_and_is_as_small_as_the_table():
    mec = ed.EquivalenceClass(ed.Graph(undirected=combinations(range(10), 2)))
    weighted = mec.weighted(lambda node, parents: 1e300 if node or parents else -1e300)
    stored = pickle.dumps(weighted)
    assert len(stored) < 8 * 10 * 2**9 + 2000
    assert pickle.loads(stored).edge_probabilities() == weighted.edge_probabilities()


@pytest.mark.parametrize("constant", [-1e18, 1e300, -(10**18)])
def test_a_huge_score_on_every_member_leaves_the_beliefs(constant):
    mec, beliefs = ed.EquivalenceClass(NESTED), {(2, 5): 0.3}
    weighted = mec.weighted(lambda *_: constant, arcs=beliefs)
    assert weighted.edge_probabilities() == mec.weighted(arcs=beliefs).edge_probabilities()
    assert weighted.log_total == pytest.approx(constant * len(mec.nodes))


@pytest.mark.parametrize("kind", [int, np.int64, np.float32])
def test_plain_numbers_are_scores_without_a_call_to_vet_them(kind, monkeypatch):
    mec = ed.EquivalenceClass(NESTED)
    expected = mec.weighted(lambda node, parents: float(node * len(parents))).log_total
    monkeypatch.setattr("equidag._weights.weighing._vetted", None)
    assert mec.weighted(lambda node, parents: kind(node * len(parents))).log_total == expected
