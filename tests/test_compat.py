import pickle
import random
from collections import Counter
from itertools import combinations

import cliquepicking as peer
import pytest
from scipy.stats import chisquare

import brute_force as truth
import equidag as ed
from equidag.compat import cliquepicking as ours

GAPS = [(1, 3), (3, 1), (3, 5), (5, 3)]


def along(order, pairs):
    return sorted((a, b) for a, b in pairs if order.index(a) < order.index(b))


def test_the_same_answers_in_the_same_shapes():
    rng = random.Random(1)
    for _ in range(40):
        # The peer cannot list a graph that is one clique, so each gets a path beside it.
        graph = ed.cpdag([*truth.random_dag(rng, 7, 0.35), (9, 10), (10, 11)])
        pairs = [*graph.directed, *truth.both_ways(graph.undirected)]
        expected = sorted(peer.mec_list_dags(pairs))
        assert ours.mec_size(cpdag=pairs) == peer.mec_size(pairs)
        assert sorted(ours.mec_list_dags(pairs)) == expected
        orders = ours.mec_list_orders(pairs)
        assert sorted(along(order, pairs) for order in orders) == expected
        sampler = ours.MecSampler(pairs)
        assert sampler.sample_dag() in expected
        for order in orders[0], sampler.sample_order():
            assert type(order) is list
            assert sorted(order) == sorted(peer.MecSampler(pairs).sample_order())


def test_a_sampler_without_a_seed_draws_every_member_also_after_pickling():
    sampler, members = ours.MecSampler(GAPS), {*map(tuple, ours.mec_list_dags(GAPS))}
    assert {tuple(ours.MecSampler(GAPS).sample_dag()) for _ in range(2000)} == members
    sampler.sample_dag()
    again = pickle.loads(pickle.dumps(sampler))
    assert {tuple(again.sample_dag()) for _ in range(2000)} == members


def test_the_sampler_is_uniform_and_can_be_seeded():
    sampler = ours.MecSampler(GAPS, seed=1)
    drawn = [tuple(sampler.sample_dag()) for _ in range(3000)]
    assert len(set(drawn)) == 3
    assert chisquare(list(Counter(drawn).values())).pvalue > 0.001
    again = ours.MecSampler(GAPS, seed=1)
    assert [tuple(along(again.sample_order(), GAPS)) for _ in range(3000)] == drawn


def test_graphs_on_which_the_peer_panics():
    assert len(ours.mec_list_dags(truth.both_ways(combinations(range(4), 2)))) == 24
    assert (ours.mec_list_dags([]), ours.mec_list_orders([])) == ([[]], [[0]])
    assert ours.MecSampler([]).sample_order() == peer.MecSampler([]).sample_order()


def test_input_is_checked():
    with pytest.raises(ed.NoExtensionError):
        ours.mec_size(truth.both_ways([(0, 1), (1, 2), (2, 3), (3, 0)]))
    assert ours.mec_size([(0, 1), (1, 2), (2, 1)]) == 1
    for pairs in [(-1, 0)], [("a", "b")]:
        with pytest.raises(ed.InputError, match="natural numbers"):
            ours.mec_size(pairs)
    huge_label, huge_class = [(0, 10**12), (10**12, 0)], truth.both_ways(combinations(range(30), 2))
    assert ours.mec_size(huge_label) == 2
    for pairs in huge_label, huge_class:
        with pytest.raises(ed.LimitError):
            ours.mec_list_orders(pairs)
