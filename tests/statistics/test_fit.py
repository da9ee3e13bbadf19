"""Whether the data agree with a class: against SciPy's tests, and in seeded simulations."""

import pickle
import random
from itertools import combinations

import numpy as np
import pytest

import brute_force
import equidag as ed
from causal_truth import Question, linear_model, simulate
from discrete_networks import Network
from equidag._statistics.distributions import log_tail
from shared_data import ROOT

pd, stats = pytest.importorskip("pandas"), pytest.importorskip("scipy.stats")
pytestmark = pytest.mark.filterwarnings("error")

GARDEN = pd.read_csv(ROOT / "examples" / "garden.csv")
CHAIN = ed.Graph(undirected=[(0, 1), (1, 2)])


def sparse_dag(rng, size):
    return brute_force.random_dag(rng, size, 2.5 / size)


def test_tails_are_scipys():
    rng = np.random.default_rng(0)
    tested = rng.choice([1.0, 2, 7, 300, 20_000], 5000)
    left = rng.choice([1.0, 2, 5, 38, 500, 1e5, 1e7], 5000)
    expected = np.concatenate([rng.random(2500), 10 ** -rng.uniform(0, 200, 2500)])
    share = stats.beta.isf(expected, tested / 2, left / 2)
    expected = stats.beta.sf(share, tested / 2, left / 2)
    clear = (share < 1 - 1e-12) & (expected > 0)
    assert np.exp(log_tail(share, tested, left))[clear] == pytest.approx(expected[clear], 1e-4, 0)
    assert np.exp(log_tail(np.array([0.0, 1]), np.ones(2), np.full(2, 99.0))).tolist() == [1, 0]


@pytest.mark.parametrize("rows", [7, 60])
def test_each_pair_gets_students_test_with_holms_correction(rows):
    for seed in range(20):
        rng = random.Random(seed)
        dag = brute_force.random_dag(rng, 8, 0.25)
        data = np.random.default_rng(seed).normal(size=(rows, 8)) @ np.triu(np.ones((8, 8))) ** 2
        fit = ed.check_fit(ed.Graph(dag, nodes=range(8)), data, level=0.999)
        assert fit.tests + fit.untested == 28 - len(dag)
        raw = []
        for (a, b, given, _), strength in zip(fit.violations, fit.strengths, strict=True):
            question = Question(dag, a, b)
            assert all(
                question._is_blocked(path, given) for path in question.causal + question.other
            )
            precision = np.linalg.inv(np.cov(data[:, [a, b, *given]].T))
            r, degrees = (
                -precision[0, 1] / np.sqrt(precision[0, 0] * precision[1, 1]),
                rows - len(given) - 2,
            )
            assert strength == pytest.approx(r)
            raw.append(2 * stats.t.sf(abs(r) * np.sqrt(degrees / (1 - r * r)), degrees))
        holm = np.maximum.accumulate(np.array(raw) * (fit.tests - np.arange(len(raw))))
        assert [violation.p_value for violation in fit.violations] == pytest.approx(holm, 1e-5, 0)
        assert fit.p_value == pytest.approx(holm[0] if raw else 1, abs=1e-3)


def test_the_garden_rejects_the_wrong_graph_and_settles_a_tie():
    fix = ed.repair(ed.read(ROOT / "examples" / "garden_pc.txt", bidirected="conflict"))
    right, wrong = ed.check_fit(fix, GARDEN), ed.check_fit(fix.alternatives[0], GARDEN)
    assert fix.graph == ed.read(ROOT / "examples" / "garden.txt")
    assert (right.fits, right.violations, wrong.fits) == (True, (), False)
    assert wrong.p_value == wrong.violations[0].p_value < 1e-10
    assert "no proof" in repr(right)
    assert repr(wrong).startswith("The data reject") and "a laxer level" in repr(wrong)
    assert pickle.loads(pickle.dumps(wrong)) == wrong
    from_matrix = ed.check_fit(fix.alternatives[0], GARDEN.cov(), covariance=True, samples=200)
    assert from_matrix.strengths == pytest.approx(wrong.strengths)


@pytest.mark.parametrize("kinds", ["amounts", "categories", "mixed"])
def test_neither_the_order_nor_the_member_matters(kinds):
    rng, data = random.Random(0), GARDEN.copy()
    for name in {"amounts": [], "categories": data.columns, "mixed": data.columns[::2]}[kinds]:
        data[name] = pd.qcut(data[name], 3, ["low", "middle", "high"])
    truth = ed.read(ROOT / "examples" / "garden_dag.txt")
    mec = ed.EquivalenceClass(
        ed.cpdag([arc for arc in truth.directed if arc != ("Sunshine", "Rain")])
    )
    expected = ed.check_fit(mec, data, level=0.9)
    assert expected.violations
    for dag in mec:
        graph = ed.Graph(dag.directed, nodes=rng.sample(dag.nodes, 8))
        assert ed.check_fit(graph, data[rng.sample(dag.nodes, 8)], level=0.9) == expected


@pytest.mark.parametrize(
    ("size", "rows", "power"), [(8, 500, 0.97), (30, 100, 0.75), (60, 40, 0.15)]
)
def test_level_and_power_on_amounts(size, rows, power):
    rng, wrongly, rightly = random.Random(size), [], []
    for seed in range(150):
        dag = sorted(sparse_dag(rng, size))
        data = simulate(linear_model(dag, size, rng)[1], seed, rows)
        wrongly.append(not ed.check_fit(ed.Graph(dag, nodes=range(size)), data).fits)
        dag.pop(rng.randrange(len(dag)))
        rightly.append(not ed.check_fit(ed.Graph(dag, nodes=range(size)), data).fits)
    assert np.mean(wrongly) <= 0.09  # 150 trials: 2.2 deviations above 5%
    assert np.mean(rightly) >= power


@pytest.mark.parametrize(("size", "rows", "evenness"), [(8, 2000, 1), (8, 200, 0.3), (25, 60, 1)])
def test_level_on_categories(size, rows, evenness):
    rng, rejected = random.Random(size), []
    for seed in range(80):
        dag = sparse_dag(rng, size)
        network = Network(dag, rng.choices([2, 3, 4], k=size), seed, evenness)
        data = network.sample(rows, np.random.default_rng(seed))
        rejected.append(
            not ed.check_fit(ed.Graph(dag, nodes=range(size)), data, categorical="all").fits
        )
    assert np.mean(rejected) <= 0.1


def test_a_table_is_tested_within_strata_by_the_degrees_that_they_have():
    tables = {
        0: [[300, 260, 0], [250, 310, 0]],
        1: [[200, 210, 190], [230, 180, 220]],
        2: [[9, 4, 1]],
    }
    rows = [
        (a, given, b)
        for given, table in tables.items()
        for (a, b), count in np.ndenumerate(table)
        for _ in range(count)
    ]
    parts = [stats.chi2_contingency(t, False) for t in (np.array(tables[0])[:, :2], tables[1])]
    statistic = sum(part.statistic for part in parts)
    fit = ed.check_fit(CHAIN, np.array(rows), categorical="all")
    assert fit.p_value == pytest.approx(stats.chi2.sf(statistic, 3), rel=0.02)
    assert fit.strengths == pytest.approx([(statistic / 2350) ** 0.5])


def mixed(rows, seed, link):
    """0 is a common cause of two categories and an amount. `link` adds the arc 1 -> 3."""
    rng = np.random.default_rng(seed)
    cause = rng.normal(size=rows)
    one, other = (np.digitize(cause + rng.logistic(size=rows), [-1, 1.5]) for _ in range(2))
    amount = cause * (1 + other) + link * (one == 1) + rng.normal(size=rows) * (1 + other)
    return pd.DataFrame(
        {0: cause, 1: np.array([*"abc"])[one], 2: np.array([*"def"])[other], 3: amount}
    )


@pytest.mark.parametrize("rows", [100, 3000])
def test_level_and_power_on_mixed_columns(rows):
    graph = ed.Graph([(0, 1), (0, 2), (0, 3), (2, 3)])
    assert (
        np.mean([not ed.check_fit(graph, mixed(rows, seed, 0)).fits for seed in range(100)]) <= 0.1
    )
    fits = [ed.check_fit(graph, mixed(rows, seed, 30 / rows**0.5)) for seed in range(30)]
    assert sum(not fit.fits and {*fit.violations[0][:2]} == {1, 3} for fit in fits) >= 28


def test_two_values_are_categories_and_more_codes_draw_a_warning():
    rng = np.random.default_rng(0)
    a, b = rng.integers(2, size=(2, 5000))
    both = [(a ^ b) ^ (rng.random(5000) < 0.1) for _ in range(2)]  # no line fits these
    graph = ed.Graph([(0, 2), (1, 2), (0, 3), (1, 3)])
    assert ed.check_fit(graph, np.column_stack([a, b, *both])).fits
    with pytest.warns(ed.EquidagWarning, match="categorical="):
        ed.check_fit(CHAIN, rng.integers(3, size=(50, 3)))


def test_unobserved_nodes_leave_their_independences_untested():
    graph = ed.read(ROOT / "examples" / "garden.txt")
    fit = ed.check_fit(graph, GARDEN.drop(columns="Compost"), unobserved=["Compost"])
    assert (fit.fits, fit.tests + fit.untested, fit.untested >= 6) == (True, 19, True)
    assert f"{fit.untested} more could not be tested" in repr(fit)


def test_what_cannot_be_tested_gets_no_verdict():
    data = np.random.default_rng(0).normal(size=(30, 3))
    whole = ed.check_fit(ed.Graph(undirected=combinations(range(3), 2)), data)
    assert (whole.tests, "implies no independence" in repr(whole)) == (0, True)
    for given, options, message in [
        (data[:3], {}, "none of the graph's 1 independence"),
        (data[:, [0, 0, 1]], {}, "none of the graph's"),
        (np.eye(3), {"covariance": True}, "a test needs the sample size"),
        (data, {"level": 5}, "like 0.05"),
    ]:
        with pytest.raises(ed.InputError, match=message):
            ed.check_fit(CHAIN, given, **options)
