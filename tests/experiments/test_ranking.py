import math
import pickle
import random
from collections import Counter
from itertools import combinations

import pytest

import brute_force as truth
import equidag as ed

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")


def graphs_with_many_known_arcs():
    rng = random.Random(1)
    for _ in range(60):
        dag = truth.random_chordal_dag(rng, 3) + [(b, a) for b in range(3, 7) for a in range(b)]
        known = rng.sample(dag, rng.randint(2, 6))
        yield ed.Graph(known, [arc for arc in dag if arc not in known])


def random_graphs():
    for size in 5, 7, 9:
        rng = random.Random(size)
        yield from (truth.random_pdag(rng, size) for _ in range(100))


@pytest.mark.parametrize(
    "graphs",
    [lambda: truth.chordal_graphs(6), random_graphs, graphs_with_many_known_arcs],
    ids=["chordal", "random", "known arcs"],
)
def test_rankings_equal_brute_force(graphs):
    for graph in graphs():
        dags, mec = truth.members(graph), ed.EquivalenceClass(graph)
        ranking = ed.rank_interventions(mec)
        assert Counter(option.node for option in ranking) == Counter(graph.nodes)
        for node, worst, entropy, outcomes in ranking:
            sets = Counter(frozenset(tail for tail, head in dag if head == node) for dag in dags)
            assert (worst, outcomes) == (max(sets.values()), len(sets))
            expected = -sum(n / len(dags) * math.log2(n / len(dags)) for n in sets.values())
            assert entropy == pytest.approx(expected, abs=1e-12)
        assert [option.worst for option in ranking] == sorted(option.worst for option in ranking)
        entropies = [option.entropy for option in ed.rank_interventions(mec, "entropy")]
        assert entropies == sorted(entropies, reverse=True)


def test_long_numbers_in_a_ranking_behave_like_written_ones(monkeypatch):
    graph = ed.Graph(undirected=[(0, 1), (1, 2), (2, 3), *combinations("abc", 2)])
    written = ed.rank_interventions(graph)
    monkeypatch.setattr("equidag._experiments.ranking.MOST_BITS_WRITTEN_OUT", 0)
    ranking = ed.rank_interventions(graph)
    assert type(ranking[0]) is not ed.Intervention
    assert ranking == written == pickle.loads(pickle.dumps(ranking))
    for view in repr, hash, tuple, lambda x: (x.worst, x[1], x._asdict(), x._replace(node=5)):
        assert [*map(view, ranking)] == [*map(view, written)]


def test_a_large_clique_is_ranked_without_listing_its_parent_sets():
    mec = ed.EquivalenceClass(ed.Graph(undirected=combinations(range(200), 2)))
    with pytest.raises(ed.LimitError, match=r"about 8\.03e59 possible parent sets"):
        mec.parent_sets(0)
    best = ed.rank_interventions(mec)[0]
    assert (best.worst, best.outcomes) == (math.factorial(199), 2**199)
    entropy = sum(math.log2(200 * math.comb(199, size)) for size in range(200)) / 200
    assert best.entropy == pytest.approx(entropy)


def test_refusals():
    mec = ed.EquivalenceClass(ed.Graph(undirected=combinations(["alpha", "beta", "gamma"], 2)))
    with pytest.raises(ed.InputError, match="criterion"):
        ed.rank_interventions(mec, "best")
    with pytest.raises(ed.LimitError, match="parent sets of 'alpha'"):
        ed.rank_interventions(mec, limit=1)
