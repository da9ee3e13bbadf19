"""Whether the data agree with a class: against SciPy's tests, and in seeded simulations."""

import pickle
import random
import tracemalloc
from itertools import combinations

import numpy as np
import pytest

import brute_force
import equidag as ed
from causal_truth import Question
from discrete_networks import Network
from equidag._base.report import IN_PYTHON
from equidag._statistics.distributions import log_tail
from shared_data import ROOT
from stored_pickles import opened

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
    assert np.exp(log_tail(share, tested, left))[clear] == pytest.approx(expected[clear], 1e-8, 0)
    assert np.exp(log_tail(np.array([0.0, 1]), np.ones(2), np.full(2, 99.0))).tolist() == [1, 0]


@pytest.mark.parametrize("left", [1e14, 2.0**63, 1e30])
@pytest.mark.parametrize("tested", [1.0, 2, 9, 1e3, 1e5])
def test_tails_with_endless_degrees_are_chi_squares(tested, left):
    expected = np.array([0.999, 0.7, 0.5, 0.3, 0.17, 0.05, 1e-5, 1e-100])
    statistic, ones = stats.chi2.isf(expected, tested), np.ones(8)
    logs = log_tail(statistic / (statistic + left), tested * ones, left * ones)
    assert np.exp(logs) == pytest.approx(expected, 1e-6, 0)


@pytest.mark.parametrize("degrees", [1e10, 1e12])
def test_tails_with_both_degrees_huge_are_normal(degrees):
    z, both = np.array([-3, -0.5, 0.3, 1, 6]), np.full(5, degrees)
    logs = log_tail(0.5 + z / 2 / (degrees + 1) ** 0.5, both, both)
    assert np.exp(logs) == pytest.approx(stats.norm.sf(z), 1e-6, 0)


@pytest.mark.parametrize("samples", [10**3, 10**9, 10**12, 10**15, 10**18, 2**63 - 1, 2**63])
@pytest.mark.parametrize("t", [0.1, 1, 2, 9])
def test_p_values_are_right_for_any_sample_size(samples, t):
    r = t / (t * t + samples - 2) ** 0.5
    graph = ed.Graph(nodes=[0, 1])
    fit = ed.check_fit(graph, [[1, r], [r, 1]], covariance=True, samples=samples)
    assert fit.p_value == pytest.approx(2 * stats.t.sf(t, float(samples - 2)), 1e-8, 0)


@pytest.mark.parametrize("rows", [7, 60])
def test_a_covariance_gets_students_test_with_holms_correction(rows):
    for seed in range(20):
        rng = random.Random(seed)
        dag = brute_force.random_dag(rng, 8, 0.25)
        data = np.random.default_rng(seed).normal(size=(rows, 8)) @ np.triu(np.ones((8, 8))) ** 2
        options = {"covariance": True, "samples": rows, "level": 0.999}
        fit = ed.check_fit(ed.Graph(dag, nodes=range(8)), np.cov(data.T), **options)
        assert "only Student's t" in repr(fit)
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
    assert sorted(from_matrix.strengths) == pytest.approx(sorted(wrong.strengths), abs=0.05)
    assert f"{from_matrix.p_value:.2g}" == "1.6e-16"  # as in release 0.3.0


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
        data = ed.generate.data(ed.Graph(dag, nodes=range(size)), rows, seed)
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


def test_a_pair_is_tested_though_its_parents_are_unobserved():
    graph = ed.Graph([("u", "m"), ("u", "y"), ("m", "z"), ("x", "z")])
    u, x, *noise = np.random.default_rng(0).normal(size=(5, 500))
    data = pd.DataFrame({"m": u + noise[0], "y": u + noise[1], "x": x})
    data["z"] = data.m + x + noise[2]
    right = ed.check_fit(graph, data, unobserved=["u"])
    assert (right.fits, right.tests, right.untested) == (True, 3, 0)
    wrong = ed.check_fit(graph, data.assign(y=data.y + x), unobserved=["u"])
    assert {"x", "y"} in [{a, b} for a, b, *_ in wrong.violations]
    nothing = ed.check_fit([("u", "m"), ("u", "y")], data, unobserved=["u"])
    assert (nothing.tests, nothing.untested, "implies no" in repr(nothing)) == (0, 0, True)


def test_what_cannot_be_tested_gets_no_verdict():
    data = np.random.default_rng(0).normal(size=(30, 3))
    whole = ed.check_fit(ed.Graph(undirected=combinations(range(3), 2)), data)
    assert (whole.tests, "implies no independence" in repr(whole)) == (0, True)
    for given, options, message in [
        (data, {"missing": "pairwise"}, "testwise"),
        (data[:3], {}, "none of the graph's 1 independence"),
        (data[:, [0, 0, 1]], {}, "none of the graph's"),
        (np.eye(3), {"covariance": True}, "a test needs the sample size"),
        (data, {"level": 5}, "like 0.05"),
    ]:
        with pytest.raises(ed.InputError, match=message):
            ed.check_fit(CHAIN, given, **options)


def normal(rng, rows):
    return rng.normal(size=rows)


#: Each makes a child of the two lines in z. Student's t rejects most of these far too often.
CHILDREN = {
    "skewed": lambda z, rng, rows: z[0] + rng.lognormal(sigma=1.5, size=rows),
    "heavy": lambda z, rng, rows: z[0] + rng.standard_t(2, rows),
    "unequal": lambda z, rng, rows: z[0] + np.exp(z[1]) * normal(rng, rows),
    "tanh": lambda z, rng, rows: 2 * np.tanh(2 * z[0]) + normal(rng, rows),
    "exponential": lambda z, rng, rows: np.exp(z[0]) + normal(rng, rows),
    "product": lambda z, rng, rows: z[0] * z[1] + normal(rng, rows),
    "flags": lambda z, rng, rows: z[0] + z[1] + normal(rng, rows) > 0,
    "mostly zero": lambda z, rng, rows: (rng.random(rows) < 0.03) * rng.lognormal(size=rows),
}


@pytest.mark.parametrize("child", CHILDREN)
def test_the_level_holds_where_students_t_fails(child):
    rng = np.random.default_rng(0)
    graph, rejected = ed.Graph([(a, b) for a in (0, 1) for b in range(2, 7)]), []
    for _ in range(100):
        z = rng.normal(size=(2, 500))
        data = np.column_stack([*z, *(CHILDREN[child](z, rng, 500) for _ in range(5))])
        rejected.append(not ed.check_fit(graph, data, categorical=()).fits)
    assert np.mean(rejected) <= 0.11  # 100 trials: 2.7 deviations above 5%


def test_on_normal_data_it_is_nearly_students_t():
    rng, ratios = np.random.default_rng(0), []
    for _ in range(30):
        a, b, c = rng.normal(size=(3, 400))
        data = np.column_stack([a + b, b, b + c + 0.25 * a])
        ours = ed.check_fit(CHAIN, data)
        students = ed.check_fit(CHAIN, np.cov(data.T), covariance=True, samples=400)
        ratios.append(stats.norm.isf(ours.p_value / 2) / stats.norm.isf(students.p_value / 2))
    assert 0.93 < np.mean(ratios) < 1.02


def test_one_gross_error_hides_no_dependence():
    a, b, c = np.random.default_rng(0).normal(size=(3, 300))
    data = np.column_stack([a + b, b, b + c + a])
    data[[0, 1, 2], [0, 1, 2]] = 1e9
    assert ed.check_fit(CHAIN, data).p_value < 1e-10


def varied(rows, seed):
    """Columns of all kinds, with many ties, and a graph that lacks some of their arcs."""
    rng = np.random.default_rng(seed)
    a, b = rng.poisson(1.5, (2, rows))
    flag = a + normal(rng, rows) > 1.5
    kind = np.digitize(b + flag + normal(rng, rows), [1, 2, 3])
    data = pd.DataFrame({"a": a, "b": b, "flag": flag, "kind": np.array([*"pqrs"])[kind]})
    data["c"] = rng.poisson(1 + a + b)
    data["d"] = np.round(data.c * (1 + flag) + kind + rng.lognormal(size=rows))
    data["e"] = a - b + data.d + 3 * normal(rng, rows) > 6
    arcs = "a flag, b kind, a c, b c, c d, flag d, a e, b e"
    return ed.Graph([tuple(arc.split()) for arc in arcs.split(", ")]), data


def assert_same(one, other):
    def table(fit):
        pairs = zip(fit.violations, fit.strengths, strict=True)
        return {row[:3]: (np.log(row.p_value), abs(strength)) for row, strength in pairs}

    assert (one.tests, table(one).keys()) == (other.tests, table(other).keys())
    for claim, numbers in table(one).items():
        assert numbers == pytest.approx(table(other)[claim], 1e-5, 1e-7)


@pytest.mark.parametrize("rows", [40, 101, 201, 500, 1001])
@pytest.mark.parametrize("seed", range(4))
def test_how_the_data_are_stored_does_not_matter(rows, seed):
    graph, data = varied(rows, seed)
    options = {"level": 0.999, "categorical": ()}
    expected = ed.check_fit(graph, data, **options)
    assert expected.violations
    for other in [
        data.sample(frac=1, random_state=0).iloc[:, ::-1],
        data.assign(a=data.a * -0.3 + 7, b=data.b * 1e-200, c=data.c * -1e200, d=data.d + 1e6),
        data.assign(flag=np.where(data.flag, "a", "b"), e=np.where(data.e, -2.5, 7)),
        data.assign(kind=data.kind.map(dict(zip("pqrs", "zxwy", strict=True)))),
        data.assign(kind=pd.Categorical(data.kind, [*"rspq"], ordered=True)),
    ]:
        assert_same(ed.check_fit(graph, other, **options), expected)
    cells = data.to_numpy(object)
    assert_same(ed.check_fit(graph, cells, columns=list(data), **options), expected)


@pytest.mark.parametrize("constant", [True, 2.5, "yes"])
def test_a_constant_column_goes_untested_in_any_coding(constant):
    fit = ed.check_fit(ed.read(ROOT / "examples" / "garden.txt"), GARDEN.assign(Compost=constant))
    assert (fit.tests, fit.untested) == (13, 6)
    assert "6 of its 19 independences could not be tested" in first_sentence(fit)
    assert "Nothing varies in the columns 'Compost'" in repr(fit)


def first_sentence(fit):
    return fit._report_(IN_PYTHON).title


def test_testwise_gives_each_test_the_rows_that_have_its_columns():
    graph, data = varied(600, 0)
    data = data.astype({"flag": object, "e": object})
    data = data.mask(np.random.default_rng(0).random(data.shape) < 0.1)
    options = {"level": 0.999, "categorical": ()}
    fit = ed.check_fit(graph, data, missing="testwise", **options)
    assert (fit.tests, fit.samples, fit.dropped) == (13, 600, 0)
    assert 300 < fit.fewest_samples < 480 and len(fit.violations) > 3
    for (a, b, given, _), strength in zip(fit.violations, fit.strengths, strict=True):
        rows = data.dropna(subset=[a, b, *given])
        # The other columns are filled, since they must not matter.
        alone = ed.check_fit(graph, rows.ffill().bfill(), **options)
        at = [row[:3] for row in alone.violations].index((a, b, given))
        assert alone.strengths[at] == pytest.approx(strength)
    whole = data.dropna()
    assert ed.check_fit(graph, whole, missing="testwise", **options) == ed.check_fit(
        graph, whole, **options
    )


def test_a_verdict_on_few_rows_says_so_first():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(300, 25))
    data[:, 1] += 0.5 * data[:, 0]
    graph, gaps = ed.Graph(nodes=range(25)), np.where(rng.random(data.shape) < 0.1, np.nan, data)
    dropped = ed.check_fit(graph, gaps, missing="drop")
    assert dropped.fits and f"only {dropped.samples} of 300 rows" in first_sentence(dropped)
    assert 'missing="testwise"' in repr(dropped)
    testwise = ed.check_fit(graph, gaps, missing="testwise")
    assert [{a, b} for a, b, *_ in testwise.violations] == [{0, 1}]
    assert "only" not in first_sentence(testwise) + first_sentence(ed.check_fit(graph, data))
    assert "only 30 rows" in first_sentence(ed.check_fit(graph, data[:30]))
    assert "testwise" not in repr(ed.check_fit(graph, data[:30]))


def test_columns_that_share_no_rows_go_untested():
    data = np.random.default_rng(0).normal(size=(400, 4))
    data[:200, 0] = data[200:, 1] = data[:, 3] = np.nan
    fit = ed.check_fit(ed.Graph(nodes=range(4)), data, missing="testwise")
    assert (fit.tests, fit.untested, fit.fewest_samples) == (2, 4, 200)
    assert "4 of its 6 independences could not be tested" in first_sentence(fit)


@pytest.mark.parametrize("seed", range(6))
def test_a_pool_is_its_classes_by_their_weights(seed):
    rng = random.Random(seed)
    dag = sorted(brute_force.random_dag(rng, 7, 0.4))
    data = ed.generate.data(ed.Graph(dag, nodes=range(7)), 300, seed)
    graphs = [ed.Graph(rng.sample(dag, len(dag) - lacks), nodes=range(7)) for lacks in (0, 1, 1, 2)]
    pool = ed.Pool([*map(ed.cpdag, graphs)], weights=[rng.randint(1, 5) for _ in graphs])
    fit = ed.check_fit(pool, data)
    each = [(ed.check_fit(mec, data), share) for mec, share in pool.classes.items()]
    assert fit.share == pytest.approx(sum(share for one, share in each if one.fits))
    assert (fit.fits, fit.classes) == (fit.share >= 0.5, len(each))
    assert [one.share for one, _ in each] == [float(one.fits) for one, _ in each]
    reached = [(a.p_value, sum(w for b, w in each if b.p_value >= a.p_value)) for a, _ in each]
    assert fit.p_value == pytest.approx(max(p for p, w in reached if w > 0.4999), 1e-6, 0)
    expected = {}
    for one, share in each:
        for a, b, given, _ in one.violations:
            claim = frozenset([a, b]), given
            expected[claim] = expected.get(claim, 0) + share
    found = zip(fit.violations, fit.shares, strict=True)
    assert {(frozenset(row[:2]), row.given): w for row, w in found} == pytest.approx(expected)
    assert fit.tests < sum(one.tests for one, _ in each)
    assert first_sentence(fit).startswith(f"{IN_PYTHON.share(fit.share)} of the weight")
    assert list(fit.to_pandas().share) == sorted(fit.shares, reverse=True)
    assert fit._record_(IN_PYTHON)["share"] == fit.share


def test_a_bootstrap_is_tested_on_the_data_as_they_are():
    graph = ed.read(ROOT / "examples" / "garden.txt")
    pool = ed.bootstrap(lambda rows: graph, GARDEN, 3, seed=0)
    assert ed.check_fit(pool, GARDEN) == ed.check_fit(graph, GARDEN)


def test_an_old_result_has_the_new_attributes():
    fit = opened("0.3.0-results.pickle")["fit"]
    assert (fit.share, fit.shares, fit.classes) == (0.0, (1.0,), 1)
    assert fit._record_(IN_PYTHON)["fewest_samples"] == fit.samples


@pytest.mark.parametrize("shape", ["columns", "parents", "categories"])
def test_memory_does_not_grow_as_rows_times_columns_squared(shape):
    rng, rows, width = np.random.default_rng(0), 4000, 100
    if shape == "categories":
        data = np.column_stack([rng.integers(k, size=rows) for k in (width, 10**6, 30)])
        graph, categorical = CHAIN, [0, 2]
    else:
        data, categorical = rng.normal(size=(rows, width)), ()
        arcs = [(a, b) for a in range(width - 2) for b in (width - 2, width - 1)]
        graph = ed.Graph(arcs if shape == "parents" else [], nodes=range(width))
    tracemalloc.start()
    try:
        assert not ed.check_fit(graph, data, categorical=categorical).untested
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 16 * 8 * rows * width  # copies of the data; its square would be 100


@pytest.mark.parametrize(("rows", "seed"), [(41, 54), (141, 66), (141, 100)])
def test_the_sign_of_a_count_does_not_matter_where_a_knot_meets_a_tie(rows, seed):
    rng = np.random.default_rng(seed)
    count = rng.poisson(rng.uniform(0.3, 3), rows)
    data = np.column_stack([count, count + normal(rng, rows), count**2 + normal(rng, rows)])
    one, other = (
        ed.check_fit([(0, 1), (0, 2)], data * [factor, 1, 1], categorical=()).p_value
        for factor in (1, -0.3)
    )
    assert one == pytest.approx(other)


def test_sparing_unremarkable_tests_a_second_look_changes_no_verdict(monkeypatch):
    rng = np.random.default_rng(0)
    data = rng.standard_t(3, (120, 260))
    data[:, 1:] += 0.45 * data[:, :-1]
    data[:, ::3] = data[:, ::3] > 0
    graph = ed.Graph([(at, at + 1) for at in range(0, 258, 2)], nodes=range(260))
    quick = ed.check_fit(graph, data)
    monkeypatch.setattr("equidag._statistics.fit.MANY_TESTS", 10**9)
    whole = ed.check_fit(graph, data)
    assert quick.tests > 2**15 and len(quick.violations) > 5
    assert [one[:3] for one in quick.violations] == [one[:3] for one in whole.violations]
    assert quick.to_pandas().p_value.tolist() == pytest.approx(whole.to_pandas().p_value.tolist())
