import math
import os
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import accumulate, combinations

import numpy as np
import pytest
from scipy.stats import chisquare

import brute_force as truth
import equidag as ed
from equidag._cliques.float_shares import float_shares
from equidag._members.numbering import odometer_at
from equidag._members.sampler import Sampler


def from_cliques(*cliques, directed=()):
    edges = {pair for clique in cliques for pair in combinations(sorted(clique), 2)}
    return ed.Graph(directed, sorted(edges - set(directed)))


NESTED = from_cliques("ab", "bcd", "bce", "bcef", "bcfg")
GRAPHS = {
    "paper": from_cliques("123", "2345", "2356"),
    "nested": NESTED,
    "threshold": from_cliques("abcd", "abcx", "aby", "az"),
    "star": from_cliques("ha", "hb", "hc", "hd"),
    "components": from_cliques("abc", "cd", "xy", "yz", directed=[("a", "q"), ("x", "q")]),
    "known arcs": from_cliques(
        "abcde", "abcx", "aby", directed=[("a", "d"), ("c", "d"), ("c", "e")]
    ),
}


def uniformity(graph, drawn):
    """The p-value of a chi-square test on a count of members."""
    dags = truth.members(graph)
    assert set(drawn) <= dags
    return chisquare([drawn[dag] for dag in dags]).pvalue


def tally(mec, orders):
    rows, counts = np.unique(orders, axis=0, return_counts=True)
    drawn = {truth.arcs_along(mec, row): count for row, count in zip(rows, counts, strict=True)}
    assert len(drawn) == len(rows)
    return Counter(drawn)


@pytest.mark.parametrize("name", GRAPHS)
def test_samples_are_uniform(name):
    mec = ed.EquivalenceClass(GRAPHS[name])
    assert uniformity(GRAPHS[name], tally(mec, mec.sample_orders(300 * mec.size, seed=1))) > 0.001


def test_samples_of_random_graphs_are_uniform():
    rng = random.Random(1)
    graphs = [truth.random_pdag(rng, 7) for _ in range(60)]
    for graph in (graph for graph in graphs if graph.undirected and ed.count(graph) > 1):
        mec = ed.EquivalenceClass(graph)
        assert uniformity(graph, tally(mec, mec.sample_orders(40 * mec.size, seed=2))) > 1e-4


@pytest.mark.parametrize("name", ["paper", "nested", "threshold"])
def test_the_test_fails_when_forbidden_prefixes_are_ignored(name):
    """Our sampler's draws, made here from its tables, with the one rejection left out."""
    mec, rng = ed.EquivalenceClass(GRAPHS[name]), random.Random(2)
    prepared = mec._prepared
    shares, starts = float_shares(prepared.ratios).clip(0), prepared.flowers.entry_starts()

    def draw(reject):
        odometer = odometer_at(prepared, 0)
        while (flower := odometer.next_flower()) >= 0:
            weights = shares[starts[flower] : starts[flower + 1]].tolist()
            (index,) = rng.choices(range(len(weights)), weights)
            clique = prepared.flowers.nodes[flower][index]
            places = prepared.tree.beyond_stem(flower, clique)
            order = rng.sample(places, len(places))
            cuts = prepared.picks.forbidden_lengths(flower, clique) if reject else []
            if all(set(order[:cut]) != set(places[:cut]) for cut in cuts):
                odometer.choose(index, order)
        row = np.empty((1, len(mec.nodes)), np.int32)
        odometer.fill(row)
        return truth.arcs_along(mec, row[0])

    assert uniformity(GRAPHS[name], Counter(draw(True) for _ in range(60 * mec.size))) > 0.001
    assert uniformity(GRAPHS[name], Counter(draw(False) for _ in range(60 * mec.size))) < 1e-9


@pytest.mark.parametrize("size", [7, 60, 400])
def test_the_exact_path_gives_the_same_members_as_the_floats(size):
    mec = ed.EquivalenceClass(ed.cpdag(truth.random_chordal_dag(random.Random(size), size, 0.9)))
    seeds = np.random.default_rng(3).integers(2**64, size=(20, 4), dtype=np.uint64)
    quick, exact = np.empty((2, 20, size), np.int32)
    mec._prepared.sampler.fill(quick, seeds.tobytes())
    Sampler(mec._prepared.picks, mec._prepared.ratios, rounding=1.0).fill(exact, seeds.tobytes())
    assert np.array_equal(quick, exact)


def path_of_three_edges():
    """Its root flower has the entries clique, separator, clique, ..., each clique with a third."""
    prepared = ed.EquivalenceClass(ed.Graph(undirected=[(0, 1), (1, 2), (2, 3)]))._prepared
    assert list(accumulate(float_shares(prepared.ratios)[:5].clip(0))) == [0.5, 0.5, 1, 1, 1.5]
    return prepared


def test_a_tie_in_64_bits_is_broken_by_further_bits():
    settle = path_of_three_edges().sampler.settle
    third = 2**64 // 3  # every word of 1/3 is this one

    def settled(*words):
        further = iter(words[1:])
        entry = settle(0, words[0], lambda: next(further))
        assert next(further, None) is None
        return entry

    assert [settled(third - 1), settled(third + 1)] == [0, 2]
    assert [settled(third, third - 1), settled(third, third + 1)] == [0, 2]
    assert [settled(third, third, third, 0), settled(third, third, 2**64 - 1)] == [0, 2]
    assert [settled(0), settled(2 * third, 2**63), settled(2**64 - 1)] == [0, 2, 4]


def test_a_seed_that_hits_a_tie_takes_the_exact_path():
    prepared, third = path_of_three_edges(), 2**64 // 3
    # With a zero first word of state, the first output is the last word rotated left by 23.
    seeds = np.random.default_rng(4).integers(2**64, size=(3000, 4), dtype=np.uint64)
    seeds[:, 0], seeds[:, 3] = 0, (third >> 23 | third << 41) % 2**64
    orders = np.empty((3000, 4), np.int32)
    prepared.sampler.fill(orders, seeds.tobytes())
    # A third of the ties fall to the first clique, and only that one can begin with node 0.
    # Others that are rejected come back to it: 1/3 * 1/2 + 2/3 * 1/2 * 1/4.
    assert np.mean(orders[:, 0] == 0) == pytest.approx(1 / 4, abs=0.03)
    # Without the further bits all would go one way: 1/2 or 1/8.


def test_float_shares_are_within_the_error_that_the_sampler_allows():
    prepared = ed.EquivalenceClass(ed.generate.interval(300, seed=1))._prepared
    shares, tree = float_shares(prepared.ratios), prepared.tree
    assert prepared.size > 10**308
    for (node, exact), share in zip(prepared.order_shares(0), shares, strict=False):
        if node < tree.clique_count:
            exact *= math.factorial(len(tree.places(node)))
            assert abs(Fraction(share) - exact) <= exact * Fraction(300, 2**53) + Fraction(
                1, 2**1000
            )


def test_a_seed_fixes_the_samples_for_any_workers_and_batches():
    mec = ed.EquivalenceClass(ed.cpdag(truth.random_chordal_dag(random.Random(5), 500)))
    orders = mec.sample_orders(3000, seed=7)
    assert (orders.shape, orders.dtype) == ((3000, 500), np.int32)
    for workers in 2, 5, 10**6:
        assert np.array_equal(mec.sample_orders(3000, seed=7, workers=workers), orders)
    rng = np.random.default_rng(7)
    assert np.array_equal(
        np.vstack([mec.sample_orders(size, rng) for size in (1, 0, 2999)]), orders
    )
    assert truth.arcs_of(mec.sample(seed=7)) == truth.arcs_along(mec, orders[0])
    assert ed.sample(mec.graph, 2, seed=7) == mec.sample(2, seed=7)
    assert not np.array_equal(mec.sample_orders(1, seed=8), orders[:1])
    assert all(dag in mec for dag in mec.sample(20))


def test_threads_can_share_a_class():
    def ask(mec):
        orders = mec.sample_orders(200, seed=1).tobytes()
        return orders, mec.index(mec[mec.size // 2]), mec.parent_sets("a"), mec.edge_probabilities()

    shared = ed.EquivalenceClass(GRAPHS["known arcs"])
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(ask, [shared] * 16))
    assert answers == [ask(ed.EquivalenceClass(GRAPHS["known arcs"]))] * 16


@pytest.mark.parametrize("size", [2, 4])
def test_distinct_members_are_uniform_in_every_position(size):
    mec, rng = ed.EquivalenceClass(GRAPHS["star"]), np.random.default_rng(6)
    draws = [mec.sample(size, rng, replace=False) for _ in range(500)]
    assert all(len(set(draw)) == size for draw in draws)
    for at in 0, -1:
        assert (
            uniformity(GRAPHS["star"], Counter(truth.arcs_of(draw[at]) for draw in draws)) > 0.001
        )


def test_a_sampled_dag_builds_its_arcs_when_asked():
    dag = ed.sample(NESTED, seed=1)
    assert type(dag) is ed.Graph
    assert "_adjacency" not in vars(dag)
    assert truth.arcs_of(dag) in truth.members(NESTED)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda mec: mec.sample(6, replace=False), ed.InputError, "6 distinct DAGs .* of 5"),
        (lambda mec: mec.sample(10**40, replace=False), ed.InputError, "distinct DAGs"),
        (lambda mec: mec.sample(-1), ed.InputError, "size must be at least 0"),
        (lambda mec: mec.sample(1.5), ed.InputError, "size must be an integer"),
        (lambda mec: mec.sample(seed="x"), ed.InputError, "seed must be"),
        (lambda mec: mec.sample_orders(1, workers=0), ed.InputError, "workers must be at least 1"),
        (lambda mec: mec.sample_orders(10**15), ed.LimitError, "batches"),
        (lambda mec: mec.sample(10**15), ed.LimitError, "batches"),
    ],
)
def test_bad_requests(call, error, message):
    with pytest.raises(error, match=message):
        call(ed.EquivalenceClass(GRAPHS["star"]))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_unseeded_samples_differ_between_forks_and_threads():
    mec = ed.EquivalenceClass(ed.Graph(undirected=combinations(range(25), 2)))
    drawn = [mec.sample_orders(1).tobytes()]
    for _ in range(2):
        reader, writer = os.pipe()
        if not (child := os.fork()):
            os.write(writer, mec.sample_orders(1).tobytes())
            os._exit(0)
        drawn.append(os.read(reader, 100))
        os.waitpid(child, 0)
    with ThreadPoolExecutor(4) as pool:
        drawn += pool.map(lambda _: mec.sample_orders(1).tobytes(), range(200))
    assert len(set(drawn)) == 203


def test_a_thread_that_cannot_start_is_a_limit(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    mec = ed.EquivalenceClass(ed.Graph(undirected=combinations(range(12), 2)))
    monkeypatch.setattr("threading.Thread.start", refuse)
    with pytest.raises(ed.LimitError, match=r"another thread.*fewer workers"):
        mec.sample_orders(10**5, workers=2)
