"""`score` against textbook formulas and other libraries."""

import numpy as np
import pandas as pd
import pytest

import equidag as ed
from brute_force import members
from scored_by_force import local_scores, total


@pytest.mark.parametrize("has_targets", [False, True])
def test_it_is_the_formula(case, kind, has_targets):
    for seed in range(12):
        values, said, _ = case(seed, 6, kind, has_targets=has_targets)
        penalty, dag = [None, 0.5, 3][seed % 3], ed.generate.dag(6, seed % 6, seed)
        expected = total(local_scores(values, **said, penalty=penalty), dag.directed, 6)
        assert ed.score(dag, values, **said, penalty=penalty) == pytest.approx(expected, abs=1e-7)


def test_equivalent_dags_score_alike(case, kind):
    for seed in range(10):
        values, said, _ = case(seed, 5, kind)
        mec = ed.EquivalenceClass(ed.cpdag(ed.generate.dag(5, 2.5, seed)))
        scores = [ed.score(x, values, **said) for x in (mec, *mec)]
        assert np.ptp(scores) < 1e-8


def test_where_experiments_tell_members_apart_a_class_has_the_score_of_its_best(case, kind):
    spreads = []
    for seed in range(8):
        values, said, _ = case(seed, 5, kind, has_targets=True)
        graph, local = ed.cpdag(ed.generate.dag(5, 3, seed)), local_scores(values, **said)
        scores = [total(local, arcs, 5) for arcs in members(graph)]
        assert ed.score(graph, values, **said) == pytest.approx(max(scores))
        spreads.append(np.ptp(scores))
    assert max(spreads) > 1


def test_a_covariance_matrix_scores_as_its_rows(case):
    values = case(1, 6, "numbers")[0] * [1, 1e-9, 1e9, 3, 1, 1]
    dag = ed.generate.dag(6, 3, 2)
    of_matrix = ed.score(dag, np.cov(values.T), covariance=True, samples=len(values))
    assert of_matrix == pytest.approx(ed.score(dag, values))
    with pytest.raises(ed.InputError, match="needs the sample size"):
        ed.score(dag, np.cov(values.T), covariance=True)


def test_categories_have_pgmpys_bic(case):
    from pgmpy.structure_score import BIC

    values = case(3, 5, "categories")[0]
    frame = pd.DataFrame(values.astype(int), columns=[*"abcde"])
    dag = ed.generate.dag([*"abcde"], 2.5, 1)
    theirs = sum(BIC(frame).local_score(node, dag.parents(node)) for node in dag.nodes)
    assert ed.score(dag, frame, categorical="all") == pytest.approx(theirs)


def test_numbers_have_the_differences_of_statsmodels_bic(case):
    import statsmodels.api as sm

    values = case(4, 3, "numbers")[0]
    full, empty = (sm.OLS(values[:, 2], sm.add_constant(values[:, :k])).fit() for k in (2, 0))
    gain = ed.score([(0, 2), (1, 2)], values, penalty=1) - ed.score([], values, penalty=1)
    assert gain == pytest.approx((empty.bic - full.bic) / 2)


def test_it_takes_a_repair_a_weighted_class_and_a_pool(case):
    values = case(5, 4, "numbers")[0]
    fix = ed.repair(ed.Graph(undirected=[(0, 1), (1, 2), (2, 3), (3, 0)]))
    scores = [ed.score(graph, values) for graph in (fix.graph, *fix.alternatives)]
    assert len(set(scores)) > 1
    assert ed.score(fix, values) == scores[0]
    assert ed.score(ed.Pool([fix]), values) == pytest.approx(np.mean(scores))
    weighted = ed.EquivalenceClass(fix.graph).weighted(lambda node, parents: len(parents) * node)
    assert ed.score(weighted, values) == pytest.approx(scores[0])


@pytest.mark.filterwarnings("error")
def test_graphs_on_other_nodes_are_not_compared_in_silence(case):
    frame = pd.DataFrame(case(6, 3, "numbers")[0], columns=[*"abc"])
    whole = ed.Graph([("a", "b")], nodes=["c"])
    assert ed.score([("a", "b")], frame) == pytest.approx(ed.score(whole, frame))
    with pytest.warns(ed.EquidagWarning, match="lacks the columns 'c'"):
        part = ed.score(ed.Graph([("a", "b")]), frame)
    assert ed.score(ed.Graph([("a", "b")]), frame, ignore=["c"]) == part
    values = frame.to_numpy()
    found = ed.search(values, ignore=[1])
    assert ed.score(found, values, ignore=[1]) == ed.score(found, values[:, ::2], columns=[0, 2])


def test_a_table_too_large_to_hold_has_a_score():
    values = np.random.default_rng(0).integers(3, size=(50, 61))
    arcs = [(node, 60) for node in range(60)]
    expected = total(local_scores(values, range(61)), arcs, 61)
    assert ed.score(arcs, values, categorical="all") == pytest.approx(expected)


def test_an_infinite_score_is_refused(case):
    values = case(7, 3, "numbers")[0]
    values[:, 2] = values[:, 0] + values[:, 1]
    with pytest.raises(ed.InputError, match="0, 1, 2 are linearly dependent"):
        ed.score([(0, 2), (1, 2)], values)
