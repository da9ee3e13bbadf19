import random
from collections import Counter
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import brute_force as truth
import equidag as ed
from equidag._base import limits
from shared_data import needs_data, paper_graphs, paper_pairs

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")


def check_against_brute_force(graph):
    dags, mec = truth.members(graph), ed.EquivalenceClass(graph)
    having = Counter(arc for dag in dags for arc in dag)
    shares = {arc: Fraction(count, len(dags)) for arc, count in having.items() if count < len(dags)}
    exact = mec.edge_probabilities(exact=True)
    assert exact == shares
    assert all(type(share) is Fraction for share in exact.values())
    assert mec.edge_probabilities() == pytest.approx(shares, abs=1e-12)

    for node in graph.nodes:
        sets = Counter(frozenset(tail for tail, head in dag if head == node) for dag in dags)
        assert mec.parent_sets(node, limit=len(sets)) == sets
        with pytest.raises(ed.LimitError, match=f"has {len(sets)} possible"):
            mec.parent_sets(node, limit=len(sets) - 1)


def test_every_chordal_graph_up_to_six_nodes():
    for graph in truth.chordal_graphs(6):
        check_against_brute_force(graph)


@pytest.mark.parametrize("size", [5, 7, 9])
def test_random_cpdags_and_pdags(size):
    rng = random.Random(size)
    for _ in range(100):
        check_against_brute_force(truth.random_pdag(rng, size))


def test_cliques_with_many_known_arcs():
    rng = random.Random(1)
    for _ in range(60):
        dag = truth.random_chordal_dag(rng, 3) + [(b, a) for b in range(3, 7) for a in range(b)]
        known = rng.sample(dag, rng.randint(2, 6))
        check_against_brute_force(ed.Graph(known, [arc for arc in dag if arc not in known]))


def test_probabilities_under_arcs_that_do_not_split_agree_with_counts():
    rng = random.Random(2)
    for seed in range(6):
        whole = ed.EquivalenceClass(ed.generate.interval(15, seed))
        mec = whole.given(rng.sample(whole.sample(seed=seed).directed, 9))
        exact = mec.edge_probabilities(exact=True)
        assert len(exact) == 2 * len(mec.graph.undirected)
        assert mec.edge_probabilities() == pytest.approx(exact, abs=1e-12)
        for arc in mec.graph.undirected:
            assert exact[arc] == Fraction(mec.given([arc]).size, mec.size)


def test_triangles_on_a_known_arc():
    pages = 3000
    book = ed.Graph([(0, 1)], [(end, page) for page in range(2, pages + 2) for end in (0, 1)])
    shares = ed.EquivalenceClass(book).edge_probabilities(exact=True)
    # One page at most precedes 1, and it comes before or after 0.
    assert shares[2, 0] == shares[2, 1] / 2 == Fraction(1, 2 * pages + 1)


def test_floats_are_accurate_on_a_long_graph():
    size = 100_000
    shares = ed.EquivalenceClass(
        ed.Graph(undirected=[(v, v + 1) for v in range(size - 1)])
    ).edge_probabilities()
    assert max(abs(shares[v, v + 1] - (v + 1) / size) for v in range(size - 1)) < 1e-9


@needs_data
@pytest.mark.parametrize("name", paper_graphs(256))
def test_floats_agree_with_fractions_and_those_with_counts(name):
    mec = ed.EquivalenceClass(paper_pairs(name))
    exact, floats = mec.edge_probabilities(exact=True), mec.edge_probabilities()
    assert max(abs(floats[arc] - share) for arc, share in exact.items()) < 1e-12
    for arc in random.Random(name).sample(list(exact), 3):
        assert exact[arc] == Fraction(mec.given([arc]).size, mec.size)


@needs_data
@pytest.mark.parametrize("name", paper_graphs(1024))
def test_the_papers_graphs_agree_with_sampling_and_add_up(name):
    mec, draws = ed.EquivalenceClass(paper_pairs(name)), 2000
    probabilities = mec.edge_probabilities()
    assert len(probabilities) == 2 * len(mec.graph.undirected)
    arcs = random.Random(name).sample(list(probabilities), 2000)
    places = np.argsort(mec.sample_orders(draws, seed=1), axis=1)
    tails, heads = np.array(arcs).T
    seen = (places[:, tails] < places[:, heads]).mean(axis=0)
    expected = np.array([probabilities[arc] for arc in arcs])
    assert np.all(
        abs(seen - expected) <= 5 * np.sqrt(expected * (1 - expected) / draws) + 3 / draws
    )

    # A parent set is a clique of neighbours, so the fewest neighbours give the fewest sets.
    degree = Counter(tail for tail, _ in probabilities)
    easy = [node for node in mec.nodes if degree[node] <= 12][:20]
    assert bool(easy) != name.startswith(("interval", "thickening-sqrtn"))
    for node in easy:
        sets = mec.parent_sets(node, limit=2 ** degree[node])
        assert sum(sets.values()) == mec.size
        for parent in set().union(*sets):
            having = sum(count for parents, count in sets.items() if parent in parents)
            assert having / mec.size == pytest.approx(probabilities[parent, node], abs=1e-9)
    busiest = max(mec.nodes, key=degree.get)
    with pytest.raises(ed.LimitError, match="possible parent sets"):
        mec.parent_sets(busiest, limit=degree[busiest])


def test_knowledge_can_bring_the_parent_sets_within_the_limit():
    mec = ed.EquivalenceClass(ed.Graph(undirected=combinations(range(60), 2)))
    sets = mec.given(tiers=[[node] for node in range(1, 60)]).parent_sets(0)
    assert sets == {frozenset(range(1, end)): 1 for end in range(1, 61)}


def test_refusals(monkeypatch):
    mec = ed.EquivalenceClass(ed.Graph(undirected=combinations(["alpha", "beta", "gamma"], 2)))
    with pytest.raises(ed.InputError, match="did you mean 'beta'"):
        mec.parent_sets("betta")
    monkeypatch.setattr(limits, "_ALWAYS_FITS", 0)
    monkeypatch.setattr(limits, "memory_limit", lambda: 100)
    with pytest.raises(ed.LimitError, match="floating-point"):
        mec.edge_probabilities(exact=True)
