import contextlib
import math
import pickle
import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

import brute_force as truth
import equidag as ed
from equidag._experiments.ranking import ClassAssessment
from equidag._shares.parent_sets import OutcomeSizes
from shared_data import needs_data, paper_pairs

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
        for criterion in "worst", "entropy":
            whole, some = ed.rank_interventions(mec, criterion), graph.nodes[::2]
            assert ed.rank_interventions(mec, criterion, top=2) == whole[:2]
            allowed = [option for option in whole if option.node in some]
            assert ed.rank_interventions(mec, criterion, nodes=some * 2) == allowed


def sizes_by_python(mec):
    """The method for known arcs, which was once the only one."""
    sizes = OutcomeSizes(mec._prepared, 10**9)
    return {mec._prepared.label_at(place): sizes.of(place) for place in range(len(mec.nodes))}


def overlapping_cliques(size, seeds):
    for seed in seeds:
        yield ed.generate.interval(size, seed)
        yield ed.generate.subtree(size, 4, seed)
        yield ed.generate.elimination(size, 3, seed)
        yield ed.generate.thickening(size, 4, seed)


def test_the_polynomial_method_equals_brute_force():
    rng = random.Random(2)
    larger = (ed.Graph(undirected=truth.random_chordal_dag(rng, 8)) for _ in range(40))
    for graph in [*truth.chordal_graphs(6), *larger]:
        dags = truth.members(graph)
        for option in ed.rank_interventions(graph, limit=0, draws=100):
            sets = Counter(frozenset(a for a, b in dag if b == option.node) for dag in dags)
            assert (option.worst, option.outcomes) == (max(sets.values()), len(sets))
            assert option.entropy_error or len(sets) == 1


def test_both_methods_equal_the_one_for_known_arcs_on_overlapping_cliques():
    for graph in overlapping_cliques(26, range(2)):
        mec = ed.EquivalenceClass(graph)
        truths = {node: (max(sizes), sizes.total()) for node, sizes in sizes_by_python(mec).items()}
        for limit in 0, 10**30:
            ranking = ed.rank_interventions(mec, limit=limit, draws=100)
            assert {node: (worst, number) for node, worst, _, number in ranking} == truths


def test_no_entropy_is_estimated_that_the_older_method_answered_within_the_limit():
    for graph in overlapping_cliques(20, range(2)):
        prepared, limit = ed.EquivalenceClass(graph)._prepared, 1000.0
        while True:
            sizes = OutcomeSizes(prepared, int(limit := limit * 1.3))
            with contextlib.suppress(ed.LimitError):
                assert all(map(sizes.of, range(20)))
                break
        assert not any(one.entropy_error for one in ed.rank_interventions(graph, limit=int(limit)))
        assert any(one.entropy_error for one in ed.rank_interventions(graph, limit=int(limit / 9)))


@pytest.mark.parametrize("hung", [20, 23, 26])
def test_the_largest_outcome_need_not_be_an_end_of_any_term(hung):
    core, others = set("abcdef"), ["x", "y"]
    bases = [core - {a} for a in core] + [core | {"v", b} for b in others]
    edges = list(combinations([*core, "v", *others], 2))
    edges += [
        (a, (at, copy)) for at, base in enumerate(bases) for a in base for copy in range(hung)
    ]
    mec = ed.EquivalenceClass(ed.Graph(undirected=edges))
    sets = mec.parent_sets("v")
    assert max(sets, key=sets.get) == core  # no separator, and no clique less v
    assert ed.rank_interventions(mec, nodes=["v"], limit=0)[0].worst == sets[frozenset(core)]


def test_estimates_lie_within_their_standard_errors():
    scores = []
    for seed, graph in enumerate(overlapping_cliques(40, range(3))):
        exact = {one.node: one.entropy for one in ed.rank_interventions(graph, limit=10**9)}
        for one in ed.rank_interventions(graph, limit=0, seed=seed):
            assert 0 < one.entropy_error < 0.05
            scores.append(abs(one.entropy - exact[one.node]) / one.entropy_error)
    assert max(scores) < 4.5
    assert 0.93 < sum(score < 1.96 for score in scores) / len(scores) < 1


def test_an_estimate_says_so_everywhere_and_depends_on_the_seed_alone():
    graph = ed.generate.elimination(30, 3, 1)
    for criterion in "worst", "entropy":
        ranking = ed.rank_interventions(graph, criterion, limit=0)
        assert ed.rank_interventions(graph, criterion, top=5, limit=0) == ranking[:5]
    best = ranking[0]
    assert ed.rank_interventions(graph, nodes=[best.node], limit=0) == [best]
    assert ed.rank_interventions(graph, nodes=[best.node], limit=0, seed=1) != [best]
    _, _, entropy, _ = best
    for view in best, entropy, best._asdict(), best._replace(node=0):
        assert "standard error" in repr(pickle.loads(pickle.dumps(view)))
    more = ed.rank_interventions(graph, nodes=[best.node], limit=0, draws=100_000)[0]
    assert more.entropy_error < best.entropy_error / 5


def test_the_best_few_need_few_entropies(monkeypatch):
    asked, worth = [], ClassAssessment.worth
    monkeypatch.setattr(ClassAssessment, "worth", lambda *call: asked.append(0) or worth(*call))
    assert len(ed.rank_interventions(ed.generate.thickening(300, 3, 1), top=3)) == 3
    assert len(asked) < 10
    assert ed.rank_interventions([(0, 1), (1, 0)], top=0) == []


def test_ties_at_a_hub_take_no_quadratic_work():
    book = [(0, 1), *((end, leaf) for leaf in range(2, 20_000) for end in (0, 1))]
    (best,) = ed.rank_interventions(ed.Graph(undirected=book), nodes=[0], limit=0)
    assert (best.worst, best.outcomes) == (19_999, 2 * 19_999)


@needs_data
@pytest.mark.parametrize(
    ("family", "ratio"),
    {
        "interval": 496.477,
        "peo-2": 140.328,
        "peo-4": 306.153,
        "subtree-2logn": 177.0,
        "subtree-logn": 80.362,
        "subtree-sqrtn": 227.537,
        "thickening-3": 5.006,
        "thickening-logn": 5.732,
        "thickening-sqrtn": 18.358,
    }.items(),
)
def test_the_best_node_of_the_papers_graphs(family, ratio):
    mec = ed.EquivalenceClass(paper_pairs(f"{family}-1024.gr.gz"))
    (best,) = ed.rank_interventions(mec, top=1)
    assert round(mec.size / best.worst, 3) == ratio


def measures(shares):
    return max(shares), -sum(share * math.log2(share) for share in shares), len(shares)


def test_weights_give_probabilities_and_a_pool_the_mean_of_its_runs():
    rng = random.Random(3)
    for _ in range(20):
        graphs = [truth.random_pdag(rng, 6) for _ in range(3)]
        runs = [ed.EquivalenceClass(graph) for graph in graphs]
        pool = ed.Pool(graphs, [1, 2, 5])
        ranking = ed.rank_interventions(pool)
        for node, *found in ranking:
            each = [
                measures([n / mec.size for n in mec.parent_sets(node).values()]) for mec in runs
            ]
            assert found == pytest.approx(np.array([1, 2, 5]) / 8 @ each)
        for criterion in "worst", "entropy":
            whole = ed.rank_interventions(pool, criterion)
            assert ed.rank_interventions(pool, criterion, top=2) == whole[:2]

        arcs = {edge: rng.random() for edge in runs[0].graph.undirected}
        arcs |= {(b, a): 1 - share for (a, b), share in arcs.items()}
        weights = {
            dag: math.prod(arcs.get(arc, 1) for arc in dag) for dag in truth.members(graphs[0])
        }
        for node, *found in ed.rank_interventions(runs[0].weighted(arcs=arcs), top=4):
            sets = Counter()
            for dag, weight in weights.items():
                sets[frozenset(a for a, b in dag if b == node)] += weight / sum(weights.values())
            assert found == pytest.approx(measures(sets.values()))
    sure = ed.EquivalenceClass([(0, 1), (1, 0)]).weighted(arcs={(0, 1): 1})
    assert ed.rank_interventions(sure)[0][1:] == (1, 0, 1)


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
    for options, cause in [
        ({"top": -1}, "top must be at least 0"),
        ({"draws": 5}, "draws must be at least 100"),
        ({"nodes": ["alpah"]}, "alpah"),
        ({"nodes": "alpha"}, "must be a list"),
    ]:
        with pytest.raises(ed.InputError, match=cause):
            ed.rank_interventions(mec, **options)
    with pytest.raises(ed.InputError, match="not True or False"):
        ed.rank_interventions([(0, 1), (1, 0)], nodes=[True, False])
    with pytest.raises(ed.LimitError, match="parent sets of"):
        ed.rank_interventions(mec.given([("alpha", "beta")]), limit=1)
