"""Joint effects, against cutting the arcs into the treatments in every member."""

import pickle
import random
from collections import Counter
from functools import partial
from itertools import combinations

import numpy as np
import pytest

import brute_force
import equidag as ed
from causal_truth import descendants, linear_model, parents, random_class
from weighed_by_force import RandomScore, log_weights, normalised

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")
CLIQUE = ed.Graph(undirected=combinations(range(4), 2))


def effects_in(dag, covariance, treatments, outcome):
    """Fit the DAG's equations, drop those of the treatments, and sum over the paths left."""
    coefficients = np.zeros_like(covariance)
    for node in set(range(len(covariance))) - set(treatments):
        rows = sorted(parents(dag, node))
        block = covariance[np.ix_(rows, rows)]
        coefficients[rows, node] = np.linalg.solve(block, covariance[rows, node])
    return np.linalg.inv(np.eye(len(covariance)) - coefficients)[treatments, outcome]


def test_every_member_has_the_effects_of_its_row():
    for seed in range(50):
        graph, rng = random_class(seed), random.Random(seed)
        members = sorted(map(sorted, brute_force.members(graph)))
        *_, covariance = linear_model(rng.choice(members), len(graph.nodes), rng)
        outcome, *treatments = rng.sample(graph.nodes, rng.randint(3, 4))
        keys = [tuple(parents(dag, node) for node in treatments) for dag in members]
        ask = partial(ed.joint_effects, graph, covariance, treatments, outcome, covariance=True)
        result = ask(limit=len(set(keys)))
        assert {sets: weight for sets, _, weight in result} == Counter(keys)
        with pytest.raises(ed.LimitError):
            ask(limit=len(result) - 1)
        found = [result.effects[result.parent_sets.index(key)] for key in keys]
        expected = [effects_in(dag, covariance, treatments, outcome) for dag in members]
        assert np.allclose(found, expected, atol=1e-9)
        assert result.mean == pytest.approx(np.mean(expected, axis=0))
        assert np.allclose(np.transpose(result.bounds), np.quantile(expected, [0, 1], axis=0))
        for dag, row in zip(members, found, strict=True):
            cut = [arc for arc in dag if arc[1] not in treatments]
            assert all(
                e == 0
                for x, e in zip(treatments, row, strict=True)
                if outcome not in descendants(cut, x)
            )


def check_against_members(x, chances, rng):
    """`chances` has the probability of each DAG."""
    *_, covariance = linear_model(sorted(min(chances, key=sorted)), len(x.nodes), rng)
    outcome, *treatments = rng.sample(x.nodes, rng.randint(3, 4))
    result, expected = (
        ed.joint_effects(x, covariance, treatments, outcome, covariance=True),
        Counter(),
    )
    for dag, chance in chances.items():
        expected[tuple(parents(dag, node) for node in treatments)] += chance
    found = Counter()
    for sets, _, weight in result:
        found[sets] += weight
    assert found == pytest.approx(expected)
    return result, covariance, treatments, outcome


def test_a_weighted_class_gives_each_row_its_probability():
    for seed in range(60):
        graph, rng = random_class(seed), random.Random(seed)
        score = RandomScore(seed, lambda r: r.gauss(0, 1) if r.random() < 0.95 else -np.inf)
        if weights := log_weights(graph, score.value):
            chances = normalised(weights)[1]
            weighted = ed.EquivalenceClass(graph).weighted(score)
            result, *question = check_against_members(weighted, chances, rng)
            mean = sum(chance * effects_in(dag, *question) for dag, chance in chances.items())
            assert result.mean == pytest.approx(mean)


def test_a_pool_gives_the_mean_of_its_runs():
    for seed in range(15):
        rng, nodes = random.Random(seed), range(5)
        dags = (
            [arc for arc in combinations(rng.sample(nodes, 5), 2) if rng.random() < 0.6]
            for _ in "abc"
        )
        runs, chances = [ed.cpdag(ed.Graph(dag, nodes=nodes)) for dag in dags], Counter()
        for run, weight in zip(runs, [0.5, 0.25, 0.25], strict=True):
            members = brute_force.members(run)
            chances.update(dict.fromkeys(members, weight / len(members)))
        result, covariance, *ends = check_against_members(ed.Pool(runs, [2, 1, 1]), chances, rng)
        each = [ed.joint_effects(run, covariance, *ends, covariance=True).mean for run in runs]
        assert result.mean == pytest.approx(np.average(each, axis=0, weights=[2, 1, 1]))
        assert "DAGs" not in repr(result)


def test_a_bootstrap_estimates_each_run_on_its_resample():
    data, seen = np.random.default_rng(0).normal(size=(60, 4)).cumsum(axis=1), []
    pool = ed.bootstrap(lambda rows: seen.append(rows) or CLIQUE, data, 40, seed=1)
    result = ed.joint_effects(pool, data, [0, 1], 3)
    each = [ed.joint_effects(CLIQUE, rows, [0, 1], 3) for rows in seen]
    assert result.mean == pytest.approx(np.mean([one.mean for one in each], axis=0))
    lows, highs = np.transpose([one.bounds for one in each])
    assert np.allclose(result.overall_interval(), np.transpose([lows.min(1), highs.max(1)]))
    assert set(result.to_pandas().run.dropna()) == set(range(40))
    assert "s.d. over runs" in repr(result)
    assert pickle.loads(pickle.dumps(result)).runs == result.runs


def test_weighing_too_many_joint_parent_sets_is_refused():
    clique = ed.EquivalenceClass(ed.Graph(undirected=combinations(range(16), 2)))
    with pytest.raises(ed.LimitError, match="joint parent sets"):
        ed.joint_effects(
            clique.weighted(arcs={(0, 1): 0.7}), np.eye(16), [0, 1], 2, covariance=True
        )


def test_one_treatment_is_the_local_method():
    samples = np.random.default_rng(0).normal(size=(30, 4)).cumsum(axis=1) * [1, 10, 100, 1e3]
    joint, single = ed.joint_effects(CLIQUE, samples, [1], 2), ed.effects(CLIQUE, samples, 1, 2)
    at = [joint.parent_sets.index((nodes,)) for nodes in single.adjustment_sets]
    assert np.ravel(joint.effects)[at] == pytest.approx(single.effects)
    assert np.ravel(joint.standard_errors)[at] == pytest.approx(single.standard_errors)
    assert np.allclose(np.array(joint.intervals())[at, 0], single.intervals())


def test_the_standard_errors_are_the_spread_of_the_estimates():
    # Node 2 mediates 0 -> 3 and confounds 1 and 3, so no one regression gives both effects.
    dag = [(4, 0), (4, 3), (0, 2), (2, 1), (2, 3), (0, 1), (1, 3), (0, 3)]
    model = ed.generate.LinearModel(dag, coefficients=dict.fromkeys(dag, 0.9))
    mec = ed.EquivalenceClass(ed.Graph(dag))
    truth = [0.9 + 0.9 * 0.9, 0.9]
    samples = (ed.generate.data(model, 200, seed) for seed in range(600))
    results = [ed.joint_effects(mec, rows, [0, 1], 3) for rows in samples]
    estimates, errors = (
        np.array([getattr(result, name)[0] for result in results])
        for name in ("effects", "standard_errors")
    )
    assert estimates.mean(axis=0) == pytest.approx(truth, abs=0.02)
    assert errors.mean(axis=0) == pytest.approx(estimates.std(axis=0), rel=0.08)
    low, high = np.array([result.intervals()[0] for result in results]).transpose(2, 0, 1)
    assert ((low <= truth) & (truth <= high)).mean(axis=0) == pytest.approx(0.95, abs=0.025)


def test_tables_and_pickles():
    pytest.importorskip("pandas")
    result = ed.joint_effects(CLIQUE, np.eye(4) + 1, [2, 0], 3, covariance=True, samples=50)
    assert pickle.loads(pickle.dumps(result)) == result
    assert repr(result).startswith("Joint effects of 2 and 0 on 3")
    assert result._repr_html_().count("<tr>") == len(result) + 1
    table = result.to_pandas().query("treatment == 0")
    assert table["effect"] @ table["share"] == pytest.approx(result.mean[1])
    assert list(table["standard_error"]) == [errors[1] for errors in result.standard_errors]
    assert list(table["parents"]) == [sets[1] for sets in result.parent_sets]


@pytest.mark.parametrize(
    ("treatments", "message"),
    [([], "empty"), ([0, 0], "twice"), ([0, 3], "both"), ([0, 9], "no node"), ("0", "a list")],
)
def test_bad_treatments_are_refused(treatments, message):
    with pytest.raises(ed.InputError, match=message):
        ed.joint_effects(CLIQUE, np.eye(4), treatments, 3, covariance=True)


def test_the_limit_counts_the_rows():
    pairs = ed.Graph(undirected=[(i, i + 1) for i in range(0, 80, 2)])
    with pytest.raises(ed.LimitError, match="more than 250,000 joint parent sets"):
        ed.joint_effects(pairs, np.eye(80), range(0, 80, 2), 1, covariance=True)
    assert len(ed.joint_effects(CLIQUE, np.eye(4), [0, 1], 3, covariance=True, limit=18)) == 18
    with pytest.raises(ed.LimitError, match="more than 17"):
        ed.joint_effects(CLIQUE, np.eye(4), [0, 1], 3, covariance=True, limit=17)
    large = ed.Graph(undirected=combinations(range(12), 2))
    with pytest.raises(ed.LimitError, match="joint parent sets"):
        ed.joint_effects(large, np.eye(12), range(8), 11, covariance=True)


def test_doubtful_data_are_named():
    samples = np.random.default_rng(0).normal(size=(50, 4))
    samples[:, 2] = (samples[:, 0] + samples[:, 1]).round(2)
    with pytest.warns(ed.EquidagWarning, match="nearly linear"):
        ed.joint_effects(CLIQUE, samples, [0, 1], 3)
