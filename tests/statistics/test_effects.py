"""Total effects, against regressing in every member and against the model behind the data."""

import io
import math
import pickle
import random
from collections import Counter
from itertools import combinations, permutations

import numpy as np
import pytest

import brute_force
import causal_truth
import equidag as ed
from shared_data import ROOT
from stored_pickles import opened

pd = pytest.importorskip("pandas")

CHAIN = ed.Graph(undirected=[("a", "b"), ("b", "c")], nodes=["a", "b", "c", "unused"])
EDGE = ed.Graph(undirected=[(0, 1)])
TRIANGLE = ed.Graph(undirected=combinations("abc", 2))


def frame(rows=40):
    samples = np.random.default_rng(0).normal(size=(rows, 4)).cumsum(axis=1)
    return pd.DataFrame(samples, columns=list(CHAIN.nodes))


def regress(samples, dag, treatment, outcome, method, errors):
    """(adjustment set, (effect, standard error)) in one DAG."""
    nodes = causal_truth.parents(dag, treatment)
    if method == "optimal":
        nodes = causal_truth.Question(dag, treatment, outcome).optimal_set()
    if outcome not in causal_truth.descendants(dag, treatment):
        return nodes, (0.0, 0.0)
    design = np.column_stack([samples[:, [treatment, *nodes]], np.ones(len(samples))])
    fit, (squares,), *_ = np.linalg.lstsq(design, samples[:, outcome], rcond=None)
    variance = squares / (len(samples) - len(fit)) * np.linalg.inv(design.T @ design)[0, 0]
    if errors == "robust":  # the sandwich, with the residual of each row in a fit without it
        solver = np.linalg.pinv(design)
        left_out = (samples[:, outcome] - design @ fit) / (1 - (design @ solver).diagonal())
        variance = np.square(solver[0] * left_out).sum()
    return nodes, (fit[0], math.sqrt(variance))


@pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")
@pytest.mark.parametrize("method", ["local", "optimal"])
@pytest.mark.parametrize("errors", ["robust", "classical"])
def test_equals_regressing_in_every_member(method, errors):
    for seed in range(40):
        rng = random.Random(seed)
        graph = causal_truth.random_class(seed, 6)
        size = len(graph.nodes)
        samples = np.random.default_rng(seed).normal(3, size=(30, size)).cumsum(axis=1)
        members, mec = brute_force.members(graph), ed.EquivalenceClass(graph)
        for treatment, outcome in rng.sample(list(permutations(range(size), 2)), 4):
            expected = [
                regress(samples, dag, treatment, outcome, method, errors) for dag in members
            ]
            values = [effect for _, (effect, _) in expected]
            result = ed.effects(mec, samples, treatment, outcome, method=method, errors=errors)
            assert Counter(nodes for nodes, _ in expected) == {s: w for s, _, w in result}
            for (nodes, effect, _), error in zip(result, result.standard_errors, strict=True):
                assert (effect, error) == pytest.approx(dict(expected)[nodes], abs=0, rel=1e-8)
            assert result.bounds == pytest.approx((min(values), max(values)))
            assert result.mean == pytest.approx(np.mean(values))
            assert list(result.effects) == sorted(result.effects)


@pytest.mark.parametrize("seed", range(30))
def test_the_true_covariance_gives_the_true_effect_by_both_methods(seed):
    rng, size = random.Random(seed), 7
    dag = brute_force.random_dag(rng, size, 0.45)
    _, total, covariance = causal_truth.linear_model(dag, size, rng)
    mec = ed.EquivalenceClass(ed.cpdag(ed.Graph(dag, nodes=range(size))))
    for x, y in permutations(range(size), 2):
        optimal = causal_truth.Question(dag, x, y).optimal_set()
        for method, nodes in ("local", causal_truth.parents(dag, x)), ("optimal", optimal):
            result = ed.effects(mec, covariance, x, y, covariance=True, method=method)
            effect = result.effects[result.adjustment_sets.index(nodes)]
            assert effect == pytest.approx(total[x, y], abs=1e-8)


@pytest.mark.parametrize("method", ["local", "optimal"])
def test_compost_has_exactly_no_effect_on_rain(method):
    graph = ed.read(ROOT / "examples" / "garden.txt")
    result = ed.effects(graph, ROOT / "examples" / "garden.csv", "Compost", "Rain", method=method)
    assert (result.effects, result.weights, result.intervals()) == ((0,), (10,), ((0, 0),))


def test_the_optimal_method_errs_less_and_its_intervals_cover():
    rng, size = random.Random(0), 8
    errors, covered = {"local": [], "optimal": []}, []
    for model in range(60):
        dag = brute_force.random_dag(rng, size, 0.4)
        truth, total, _ = causal_truth.linear_model(dag, size, rng)
        mec = ed.EquivalenceClass(ed.cpdag(ed.Graph(dag, nodes=range(size))))
        pairs = [(x, y) for x in range(size) for y in causal_truth.descendants(dag, x) - {x}]
        for number, (x, y) in enumerate(rng.choices(pairs, k=15)):
            samples = ed.generate.data(truth, 40, [model, number])
            optimal = causal_truth.Question(dag, x, y).optimal_set()
            for method, nodes in ("local", causal_truth.parents(dag, x)), ("optimal", optimal):
                result = ed.effects(mec, samples, x, y, method=method)
                at = result.adjustment_sets.index(nodes)
                errors[method].append((result.effects[at] - total[x, y]) ** 2)
            low, high = result.intervals()[at]
            covered.append(low <= total[x, y] <= high)
    assert np.mean(errors["optimal"]) < 0.8 * np.mean(errors["local"])
    assert np.mean(covered) == pytest.approx(0.95, abs=0.02)  # 900 trials: 2.75 deviations


@pytest.mark.filterwarnings("ignore:.*residual degree")
@pytest.mark.parametrize("degrees", [1, 2, 3, 4, 9, 30, 499, 500, 10**6])
def test_intervals_are_students(degrees):
    stats = pytest.importorskip("scipy.stats")
    result = ed.effects(EDGE, [[1, 2], [2, 5]], 0, 1, covariance=True, samples=degrees + 2)
    for level in 0.5, 0.95, 0.999:
        expected = stats.t.interval(level, degrees, 2, math.sqrt(1 / degrees))
        assert result.intervals(level) == ((0, 0), pytest.approx(expected, rel=1e-8))


def test_the_sample_size_comes_from_the_rows_a_file_or_the_caller(tmp_path):
    data = frame()
    rows = (" ".join(map(str, row[: at + 1])) for at, row in enumerate(data.cov().to_numpy()))
    (path := tmp_path / "cov.txt").write_text("\n".join(["40", " ".join(data), *rows]))
    expected = pytest.approx(ed.effects(CHAIN, data, "b", "c", errors="classical").standard_errors)
    assert ed.effects(CHAIN, path, "b", "c").standard_errors == expected
    assert ed.effects(CHAIN, path, "b", "c", samples=400).samples == 400
    stated = ed.effects(CHAIN, data.cov(), "b", "c", covariance=True, samples=40)
    assert stated.standard_errors == expected
    assert "ignore error in the graph" in repr(stated)
    assert "allows only errors that assume equal variances" in repr(stated)
    with pytest.raises(ed.InputError, match="between 0 and 1"):
        stated.intervals(95)

    unknown = ed.effects(CHAIN, data.cov(), "b", "c", covariance=True)
    assert (unknown.standard_errors, unknown.samples) == (None, None)
    assert "error" not in repr(unknown)
    with pytest.raises(ed.InputError, match="samples="):
        unknown.intervals()


def test_results_of_the_released_kind_still_work():
    stored = opened("0.1.0-results.pickle")["effects"]
    built = ed.Effects(0, 1, (frozenset([1]), frozenset()), (0.0, 2.0), (1, 1))
    fresh = ed.effects(EDGE, [[1, 2], [2, 5]], 0, 1, covariance=True, samples=50)
    assert stored == built == fresh
    assert (stored.standard_errors, stored.samples, stored.method) == (None, None, "local")
    assert "<table>" in stored._repr_html_()
    assert pickle.loads(pickle.dumps(fresh)).intervals() == fresh.intervals()


def test_the_plot_shows_effects_shares_and_intervals():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    names = {"a": "$a^$"}  # which Matplotlib would refuse as a formula
    graph = ed.Graph(undirected=combinations(["$a^$", "b", "c"], 2))
    result = ed.effects(graph, frame().rename(columns=names), "b", "c", method="optimal")
    axes = result.plot(figure.add_subplot(211))
    lines, points = axes.collections
    assert points.get_offsets()[:, 0].tolist() == list(result.effects)
    assert tuple(tuple(ends[:, 0]) for ends in lines.get_segments()) == result.intervals()
    assert {label.get_text() for label in axes.get_yticklabels()} == {"(no effect)", "{}", "{$a^$}"}
    assert axes.child_axes[0].get_yticklabels()[0].get_text() == "50.0%"
    (band,) = axes.patches
    ends = band.get_path().transformed(band.get_patch_transform()).get_extents().intervalx
    assert ends == pytest.approx(result.overall_interval())
    assert axes.get_legend().get_texts()[0].get_text().startswith("overall 95% interval: ")

    clique = ed.Graph(undirected=combinations(range(7), 2))
    many = ed.effects(clique, np.eye(7) + 1, 0, 1, covariance=True)
    curve = many.plot(figure.add_subplot(212)).lines[-1]
    assert list(curve.get_xdata()[1:]) == list(many.effects)
    assert curve.get_ydata()[1:] == pytest.approx(np.cumsum(many.shares))
    figure.savefig(io.BytesIO(), format="svg")


def test_weights_may_have_thousands_of_digits():
    pairs = 15_000
    graph = ed.Graph(undirected=[(2 * i, 2 * i + 1) for i in range(pairs)])
    result = ed.effects(graph, [[1, 2], [2, 5]], 0, 1, covariance=True, columns=[0, 1])
    assert result.weights == (2 ** (pairs - 1),) * 2
    assert result.shares == (0.5, 0.5)
    assert result.mean == pytest.approx(1)
    assert f"e{int((pairs - 1) * math.log10(2))}" in repr(result)
    assert result.to_pandas()["weight"].sum() == 2**pairs


def test_to_pandas():
    result = ed.effects(CHAIN, frame(), "b", "c")
    table = result.to_pandas()
    assert list(table.columns) == ["adjustment_set", "effect", "weight", "share"]
    assert [row[:3] for row in table.itertuples(index=False)] == list(result)
    assert table["weight"].dtype == np.int64
    assert table["effect"] @ table["share"] == pytest.approx(result.mean)
    full = result.to_pandas(errors=True)
    assert tuple(full["standard_error"]) == result.standard_errors
    assert tuple(zip(full["low"], full["high"], strict=True)) == result.intervals()


@pytest.mark.filterwarnings("error")
def test_every_form_of_the_same_data_agrees():
    data = frame()
    names, back = list(data.columns), list(data.columns[::-1])
    expected = pytest.approx(ed.effects(CHAIN, data, "b", "c").effects)
    for other, options in [
        (data[back].assign(unused=np.nan, remark="text"), {}),
        (data.convert_dtypes(), {}),
        (data * 1e200, {}),
        (data * 1e-200, {}),
        (data / data.abs().max().max() * 1.7e308, {}),
        (data * 1e306 + 5e307, {}),
        (data + 1e7, {}),
        (data.cov() * 3e307, {"covariance": True}),
        (data[back].to_numpy(), {"columns": back}),
        (data.to_numpy().tolist(), {"columns": names}),
        (data.cov(), {"covariance": True}),
        (data.cov().loc[back], {"covariance": True}),
        (data.cov().to_numpy(), {"covariance": True, "columns": names}),
    ]:
        assert ed.effects(CHAIN, other, "b", "c", **options).effects == expected


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("labels", [(0, 1, 2), (1, 2, 3), ("X1", "X2", "X3")])
def test_numbered_nodes_name_their_columns_in_any_order(labels):
    a, b, c = labels
    graph = ed.Graph(undirected=[(c, b), (b, a)])
    data = frame().iloc[:, :3]
    expected = pytest.approx(ed.effects(CHAIN, data, "b", "c").effects)
    assert ed.effects(graph, data.to_numpy(), b, c).effects == expected
    assert ed.effects(graph, data.set_axis([*map(str, labels)], axis=1), b, c).effects == expected


def test_other_unnamed_columns_follow_the_nodes_with_a_warning():
    with pytest.warns(ed.EquidagWarning, match="taken as 'a', 'b', 'c', 'unused'") as caught:
        result = ed.effects(CHAIN, frame().to_numpy(), "b", "c")
    assert caught[0].filename == __file__
    assert result.effects == pytest.approx(ed.effects(CHAIN, frame(), "b", "c").effects)


def test_a_covariance_matrix_is_never_taken_for_samples_in_silence():
    matrix = frame().cov()
    lower = matrix.where(np.tri(4, dtype=bool)).reset_index(drop=True)
    for data in (matrix, matrix.iloc[::-1], matrix.reset_index(), lower, matrix.round(2)):
        with pytest.raises(ed.InputError, match="covariance=True"):
            ed.effects(CHAIN, data, "b", "c")
    with pytest.warns(ed.EquidagWarning, match="4 samples"):
        as_samples = ed.effects(CHAIN, matrix, "b", "c", covariance=False)
    assert as_samples.effects != pytest.approx(ed.effects(CHAIN, frame(), "b", "c").effects)


def with_cell(value, dtype=float):
    data = frame().astype({"a": dtype})
    data.loc[3, "a"] = value
    return data


COVARIANCE = {"covariance": True, "columns": "abc"}


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (with_cell(np.nan), {}, r"missing.* columns 'a' \(1 of 40 rows\)"),
        (with_cell(np.inf), {}, "infinite.* columns 'a' "),
        (with_cell(pd.NA, "Float64"), {}, "missing.* columns 'a' "),
        (with_cell("high", object), {}, "non-numeric.* columns 'a' "),
        (np.ma.masked_invalid(with_cell(np.nan)), {"columns": "abcd"}, "missing.* columns 'a' "),
        (frame().drop(columns=["a", "c"]), {}, "no column for 'a', 'c'"),
        (frame().rename(columns={"unused": "a"}), {}, "more than one column for 'a'"),
        (frame().assign(a=lambda d: 3 * d.b + 1), {}, "columns 'b', 'a' is singular"),
        (frame().assign(a=0.1), {}, "columns 'a' are constant"),
        (frame().assign(b=[0.3, 0.1 + 0.2] * 20), {}, "'b' are constant but for rounding"),
        (frame() * [1, 1e-300, 1e300, 1], {}, "scales of the columns 'b', 'c'"),
        (frame() * [1, 1e300, 1e-300, 1], {}, "scales of the columns 'b', 'c'"),
        (frame(), {"samples": 41}, "given as 41, but the data have 40 rows"),
        (frame(), {"errors": "HC0"}, "choose from robust, classical"),
        (frame(), {"method": "best"}, "choose from local, optimal"),
        (np.eye(3), COVARIANCE | {"samples": 2}, "2 samples are too few"),
        (np.eye(3), COVARIANCE | {"samples": 2.5}, "sample size must be an integer"),
        (np.eye(3), COVARIANCE | {"samples": 10**400}, "too large"),
        ([[1e-300, 1e300, 0], [1e300, 1e-300, 0], [0, 0, 1]], COVARIANCE, "semidefinite"),
        (frame(2), {}, "2 samples are too few"),
        (frame(0), {}, "at least 2 samples"),
        (frame(), {"covariance": True}, "40 rows and 4 columns"),
        (frame().to_numpy(), {}, "4 unnamed columns and the graph has 3 nodes"),
        (frame().to_numpy(), {"columns": "abc"}, "3 names for the 4 columns"),
        ([[1, 2, 3], [1, 2]], {}, "differ in length"),
        ([1, 2, 3], {}, "DataFrame or an array"),
        ("absent.csv", {}, "absent.csv: cannot read"),
        ([[1, 0.5, 0], [0, 1, 0], [0, 0, 1]], COVARIANCE, "not symmetric in the columns 'a', 'b'$"),
        ([[1, 2, 0], [2, 1, 0], [0, 0, 1]], COVARIANCE, "semidefinite in the columns 'a', 'b'$"),
        ([[1, 1, 0], [1, 1, 0], [0, 0, 1]], COVARIANCE, "columns 'b', 'a' is singular"),
        (np.diag([-1, 1, 1]), COVARIANCE, "variance of 'a' is negative"),
    ],
)
def test_bad_data_is_refused_by_name(data, options, message):
    with pytest.raises(ed.InputError, match=message):
        ed.effects(TRIANGLE, data, "b", "c", **options)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (frame().assign(a=lambda d: (3 * d.b).round(2)), "columns 'b', 'a' are nearly linear"),
        (frame(3), "3 samples leave only 0 residual degrees .* on 'b', 'a'"),
        (frame(4), "only 1 residual degree of"),
        (frame().assign(a=pd.Categorical([1, 2, 5, 7] * 10)), "columns 'a' are categorical"),
        (frame().assign(b=pd.Categorical([*"1257"] * 10)), "columns 'b' are categorical"),
        (frame().assign(b=np.float32([0.3, 0.30000004] * 20)), "'b' vary only in their last"),
    ],
)
@pytest.mark.parametrize("method", ["local", "optimal"])
def test_doubtful_data_get_one_warning_by_name(data, message, method):
    with pytest.warns(ed.EquidagWarning, match=message) as caught:
        ed.effects(TRIANGLE, data, "b", "c", method=method)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_parent_that_is_a_rounded_sum_is_named_with_its_terms():
    data = frame(200).assign(sum=lambda d: (d.a + d.b).round(3))
    graph = ed.Graph([(parent, "b") for parent in ("a", "sum", "unused")] + [("b", "c")])
    with pytest.warns(ed.EquidagWarning, match="columns 'b', 'a', 'sum' are nearly linear"):
        ed.effects(graph, data, "b", "c")


@pytest.mark.filterwarnings("error")
def test_categories_do_no_harm_if_they_are_0_and_1_or_unused():
    data = frame().assign(a=[0, 1] * 20, unused=range(40))
    categorical = data.astype({"a": "category", "unused": "category"})
    assert ed.effects(CHAIN, categorical, "b", "c") == ed.effects(CHAIN, data, "b", "c")


def test_no_degree_of_freedom_gives_an_endless_interval():
    with pytest.warns(ed.EquidagWarning, match="only 0 residual"):
        result = ed.effects(EDGE, [[0, 1], [2, 5]], 0, 1)
    assert result.intervals() == ((0, 0), (-math.inf, math.inf))


def test_bad_questions_are_refused():
    with pytest.raises(ed.InputError, match="both the treatment and the outcome"):
        ed.effects(CHAIN, frame(), "b", "b")
    with pytest.raises(ed.InputError, match="did you mean 'unused'"):
        ed.effects(CHAIN, frame(), "b", "unusde")
    with pytest.raises(ed.LimitError, match="4 possible parent sets"):
        ed.effects(TRIANGLE, frame(), "b", "c", limit=3)


@pytest.mark.filterwarnings("ignore:.*degrees of freedom")
def test_a_square_frame_without_names_is_a_covariance_only_if_it_is_symmetric():
    pd = pytest.importorskip("pandas")
    graph = ed.Graph(undirected=[(0, 1)], nodes=range(6))
    cells = np.random.default_rng(0).normal(size=(6, 6))
    assert ed.effects(graph, pd.DataFrame(cells), 0, 1) == ed.effects(graph, cells, 0, 1)
    with pytest.raises(ed.InputError, match="square and symmetric"):
        ed.effects(graph, pd.DataFrame(cells @ cells.T), 0, 1)
