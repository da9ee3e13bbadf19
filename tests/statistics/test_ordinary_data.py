"""Estimates on data as people have them: coded in many ways, uneven, curved and incomplete."""

import math
import pickle
import re
import warnings
from datetime import timedelta

import numpy as np
import pytest

import equidag as ed

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("error", "ignore::equidag.SingleDagWarning")

CONFOUNDED = ed.meek_closure([("z", "t"), ("z", "y"), ("t", "y")])
# The edge z -- t is open, and the others are directed.
OPEN = ed.Graph([("z", "y"), ("t", "y"), ("g", "y"), ("g", "t"), ("g", "z")], [("z", "t")])


def varying(rows, seed):
    """The mean effect of t on y is 1, and grows with z, as does the chance of t."""
    rng = np.random.default_rng(seed)
    z = rng.normal(size=rows)
    t = rng.random(rows) < 1 / (1 + np.exp(1.5 - z))
    return pd.DataFrame({"z": z, "t": t, "y": t * (1 + 2 * z) + z + rng.normal(size=rows)})


def uneven(rows, seed):
    """t and z each add 1 to y, whose noise grows with t."""
    z, t, noise = np.random.default_rng(seed).normal(size=(3, rows))
    t += z
    return pd.DataFrame({"z": z, "t": t, "y": t + z + noise * t * t})


def coverage(intervals, truth):
    return np.mean([low <= truth <= high for low, high in intervals])


def test_a_flag_is_standardised_and_its_interval_covers():
    results = [ed.effects(CONFOUNDED, varying(500, seed), "t", "y") for seed in range(400)]
    assert np.mean([result.mean for result in results]) == pytest.approx(1, abs=0.03)
    assert coverage([one.overall_interval() for one in results], 1) == pytest.approx(0.95, abs=0.03)


def test_intervals_allow_unequal_variances():
    found = {"robust": [], "classical": [], "joint": []}
    for seed in range(400):
        data = uneven(300, seed)
        for errors in "robust", "classical":
            found[errors] += ed.effects(CONFOUNDED, data, "t", "y", errors=errors).intervals()
        found["joint"].append(ed.joint_effects(CONFOUNDED, data, ["z", "t"], "y").intervals()[0])
    assert coverage(found["robust"], 1) == pytest.approx(0.95, abs=0.03)
    assert coverage(found["classical"], 1) < 0.85
    for each in zip(*found["joint"], strict=True):
        assert coverage(each, 1) == pytest.approx(0.95, abs=0.03)


@pytest.mark.parametrize(("errors", "kind"), [("robust", "HC3"), ("classical", "nonrobust")])
def test_standard_errors_are_those_of_statsmodels(errors, kind):
    api = pytest.importorskip("statsmodels.formula.api")
    data = uneven(150, 0).assign(g=np.random.default_rng(1).choice([*"abc"], 150))
    known = ed.EquivalenceClass(OPEN).given([("z", "t")])
    for graph, formula in (CONFOUNDED, "y ~ t + z"), (known, "y ~ t + z + C(g)"):
        fit = api.ols(formula, data).fit(cov_type=kind, use_t=True)
        single = ed.effects(graph, data, "t", "y", errors=errors)
        joint = ed.joint_effects(graph, data, ["t"], "y", errors=errors)
        expected = pytest.approx([fit.params.t, fit.bse.t, *fit.conf_int().loc["t"]])
        for result in single, joint:
            numbers = result.effects, result.standard_errors, result.intervals()
            assert [*np.concatenate([np.ravel(one) for one in numbers])] == expected


def test_a_standardised_effect_is_the_regression_with_interactions():
    api = pytest.importorskip("statsmodels.formula.api")
    data = varying(3000, 0).assign(c=lambda d: d.z - d.z.mean(), t=lambda d: d.t * 1)
    fit = api.ols("y ~ t * c", data).fit(cov_type="HC3")
    result = ed.effects(CONFOUNDED, data, "t", "y")
    # The mean of z is an estimate too, which statsmodels takes as known.
    error = math.hypot(fit.bse.t, fit.params["t:c"] * data.z.sem())
    assert result.mean == pytest.approx(fit.params.t)
    assert result.standard_errors == pytest.approx([error], rel=0.01)
    alone = api.ols("y ~ t", data).fit()
    plain = ed.effects([("t", "y")], data, "t", "y", errors="classical")
    assert (*plain.effects, *plain.standard_errors) == pytest.approx((alone.params.t, alone.bse.t))


def ordered(flag):
    return pd.Categorical(np.where(flag, "new", "standard"), ["standard", "new"], ordered=True)


FLAGS = [
    lambda flag: flag,
    lambda flag: flag * 1,
    lambda flag: flag * 1.0,
    lambda flag: flag * 3 + 1,
    lambda flag: flag * 2.5 - 1,
    lambda flag: np.where(flag, "yes", "no"),
    lambda flag: np.where(flag, "1", "0"),
    lambda flag: pd.array(flag, "boolean"),
    lambda flag: pd.Categorical(flag),
    lambda flag: pd.Categorical(1 - flag, [1, 0], ordered=True),
    lambda flag: pd.cut(flag * 10, [-1, 9, 10]),
    ordered,
]
GROUPS = [
    lambda codes: np.array(["north", "east", "south"])[codes],
    lambda codes: pd.Categorical(np.array([*"bca"])[codes]),
    lambda codes: pd.cut(codes, 3),
    lambda codes: pd.period_range("2020", periods=3, freq="Y")[codes],
    lambda codes: pd.date_range("2020", periods=3, tz="Europe/Berlin")[codes],
    lambda codes: pd.date_range("2020", periods=3)[codes],
    lambda codes: pd.to_timedelta(codes, "D"),
]


def answers(data, unit_of):
    """All estimates as plain numbers, in the original units."""
    found = {}
    for x, y in ("t", "y"), ("z", "y"), ("z", "t"), ("t", "z"):
        scale = unit_of[x] / unit_of[y]
        for method in "local", "optimal":
            result = ed.effects(OPEN, data, x, y, method=method)
            for (nodes, effect, _), error in zip(result, result.standard_errors, strict=True):
                found[x, y, method, nodes, 0] = effect * scale
                found[x, y, method, nodes, 1] = error * abs(scale)
    joint = ed.joint_effects(OPEN, data, ["t", "z"], "y")
    for sets, effects, errors in zip(
        joint.parent_sets, joint.effects, joint.standard_errors, strict=True
    ):
        for x, effect, error in zip("tz", effects, errors, strict=True):
            found[x, sets, 0] = effect * unit_of[x] / unit_of["y"]
            found[x, sets, 1] = error * abs(unit_of[x] / unit_of["y"])
    for x, y, _, _, mean, *_ in ed.all_effects(OPEN, data, [*"tz"], [*"tzy"]):
        found[x, y] = mean * unit_of[x] / unit_of[y]
    return found


def contained(frame, kind, folder):
    """In another container. One that would lose a column's type leaves it in pandas."""
    is_plain = all(frame[name].dtype.kind in "biuf" or name == "g" for name in frame)
    if kind == "pandas" or not is_plain:
        return frame
    frame = frame.assign(g=frame.g.astype(str))
    if kind == "csv":
        frame.to_csv(folder / "data.csv", index=False)
        return folder / "data.csv"
    columns = {name: frame[name].tolist() for name in frame}
    if kind == "pyarrow":
        return pytest.importorskip("pyarrow").table(columns)
    return getattr(pytest.importorskip("polars"), kind)(columns)


@pytest.mark.parametrize("container", ["pandas", "csv", "DataFrame", "LazyFrame", "pyarrow"])
def test_no_answer_depends_on_how_the_data_are_stored(container, tmp_path):
    for seed in range(len(FLAGS)):
        rng = np.random.default_rng(seed)
        data, codes = varying(400, seed), rng.integers(3, size=400)
        data["y"] += codes * (1 + data.t)
        expected = answers(data.assign(g=GROUPS[0](codes)), dict.fromkeys("tzy", 1))
        z, y = rng.choice([-1, 1], 2) * 10 ** rng.uniform(-4, 4, 2)
        other = data.assign(
            t=FLAGS[seed](data.t.to_numpy()),
            g=GROUPS[seed % len(GROUPS) * (container == "pandas")](codes),
            z=(data.z + 7) * z,
            y=(data.y - 40) * y,
        )
        other = other.iloc[rng.permutation(400), rng.permutation(4)]
        found = answers(contained(other, container, tmp_path), {"t": 1, "z": z, "y": y})
        assert found == pytest.approx(expected, rel=1e-7)


def test_a_declared_order_decides_the_sign():
    data = varying(300, 0)
    expected = ed.effects(CONFOUNDED, data, "t", "y")
    result = ed.effects(CONFOUNDED, data.assign(t=ordered(data.t)), "t", "y")
    assert (result.contrast, result.mean) == (("standard", "new"), pytest.approx(expected.mean))
    unordered = data.assign(t=ordered(data.t).as_unordered())
    assert ed.effects(CONFOUNDED, unordered, "t", "y").mean == pytest.approx(-expected.mean)
    assert ed.effects(CONFOUNDED, data.assign(t=ordered(data.t)), "z", "t").event == "new"

    def categories(frame, *_):
        return float(frame.t.cat.categories.tolist() == ["standard", "new"])

    frame = data.assign(t=ordered(data.t))
    assert ed.effects(CONFOUNDED, frame, "t", "y", estimator=categories).mean == 1


def test_the_orders_of_polars_and_pyarrow():
    polars, pyarrow = pytest.importorskip("polars"), pytest.importorskip("pyarrow")
    frame = varying(300, 0).assign(t=lambda d: ordered(d.t))
    own = polars.DataFrame({name: frame[name].tolist() for name in frame})
    own = own.with_columns(polars.col("t").cast(polars.Enum(["standard", "new"])))
    for data in own, own.lazy(), pyarrow.Table.from_pandas(frame):
        assert ed.effects(CONFOUNDED, data, "t", "y").contrast == ("standard", "new")


def test_intervals_and_times_are_treatments_too():
    data = uneven(400, 0)
    bins = pd.qcut(data.t, 4)
    options = {"contrast": (0, 3), "categorical": ["t"]}
    expected = ed.effects(CONFOUNDED, data.assign(t=bins.cat.codes), "t", "y", **options).mean
    ends = bins.cat.categories[[0, 3]]
    for named in ends.tolist(), [*map(str, ends)]:
        found = ed.effects(CONFOUNDED, data.assign(t=bins), "t", "y", contrast=named)
        assert found.mean == pytest.approx(expected)
    flag = (data.t > 0).to_numpy() * 1
    expected = ed.effects(CONFOUNDED, data.assign(t=flag), "t", "y").mean
    for make in *GROUPS[3:], lambda codes: pd.to_timedelta(codes + 9, "D"):  # as text, 10 < 9
        assert ed.effects(CONFOUNDED, data.assign(t=make(flag)), "t", "y").mean == pytest.approx(
            expected
        )


def test_many_time_spans_are_seconds():
    data = uneven(300, 0).assign(t=lambda d: (d.t * 1000).round())
    spans = [timedelta(seconds=value) for value in data.t]
    for cells in spans, pd.Series(spans, dtype=object):
        result = ed.effects(CONFOUNDED, data.assign(t=cells), "t", "y")
        assert result.effects == pytest.approx(ed.effects(CONFOUNDED, data, "t", "y").effects)
        assert "t is in seconds" in repr(result)


def test_times_are_named_as_they_are_given():
    data, days = uneven(300, 0), np.arange(300)
    three = data.assign(t=pd.date_range("2020", periods=3)[days % 3])
    found = ed.effects(CONFOUNDED, three, "t", "y", contrast=(pd.Timestamp("2020"), "2020-01-03"))
    coded = ed.effects(CONFOUNDED, data.assign(t=days % 3), "t", "y", contrast=(0, 2))
    assert found.mean == pytest.approx(coded.mean)
    daily = ed.effects(CONFOUNDED, data.assign(t=days), "t", "y").mean
    for cells in pd.to_timedelta(days, "D"), pd.date_range("2020", periods=300, tz="UTC"):
        found = ed.effects(CONFOUNDED, data.assign(t=cells), "t", "y", contrast=cells[[0, 7]])
        assert found.mean == pytest.approx(7 * daily)


def test_an_effect_that_no_float_holds_is_refused_beside_categories_too():
    data = uneven(50, 0).assign(
        z=lambda d: d.z > 0, t=lambda d: d.t / 1e300, y=lambda d: d.y * 1e300
    )
    for ask in ed.all_effects, lambda *given: ed.effects(*given, "t", "y"):
        with pytest.raises(ed.InputError, match="scales of the columns 't', 'y'"):
            ask(CONFOUNDED, data)


def test_a_contrast_of_a_continuous_treatment_is_a_multiple_of_the_slope():
    data = uneven(200, 0).assign(t=lambda d: (30 * d.t + 70).round())
    assert {50, 70} <= set(data.t)
    for given, options in (data, {}), (data.cov(), {"covariance": True, "samples": 200}):
        slope = ed.effects(CONFOUNDED, given, "t", "y", **options)
        for contrast, times in ((50, 100), 50), (("70", "50"), -20), ((0, 1e3), 1000):
            result = ed.effects(CONFOUNDED, given, "t", "y", contrast=contrast, **options)
            assert result.mean == pytest.approx(times * slope.mean)
            assert result.intervals()[0] == pytest.approx(
                sorted(np.multiply(times, *slope.intervals()))
            )
            assert result.contrast == tuple(map(float, contrast))
    for wrong in ("low", "high"), (3, 3), (1, math.inf), (1, 2, 3):
        with pytest.raises(ed.InputError, match="two different values"):
            ed.effects(CONFOUNDED, data, "t", "y", contrast=wrong)
    doses = data.assign(t=data.t % 3 * 50)
    assert "standardisation" in repr(ed.effects(CONFOUNDED, doses, "t", "y", contrast=(50, 100)))
    with pytest.raises(ed.InputError, match="never has the value 75"):
        ed.effects(CONFOUNDED, doses, "t", "y", contrast=(50, 75))
    assert ed.effects(CONFOUNDED, doses, "t", "y", contrast=(50, 75), categorical=()).mean


@pytest.mark.parametrize("rows", [300, 20_000])
def test_a_clear_curve_is_noted(rows):
    data = uneven(rows, 0).assign(y=lambda d: d.t + np.random.default_rng(1).normal(size=rows))
    flag = data.assign(t=data.t > 0)
    for frame, node in (data, "z"), (data, "t"), (flag, "z"):
        curved = frame.assign(y=frame.y + frame[node] ** 2)
        for result in (
            ed.effects(CONFOUNDED, curved, "t", "y"),
            ed.joint_effects(CONFOUNDED, curved, ["t"], "y"),
        ):
            text = " ".join(repr(result).split())
            assert node in re.search("y follows (.*) along a clear curve.*estimator=", text)[1]


def test_straight_links_are_seldom_taken_for_curves():
    noted = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        z, t, noise = rng.lognormal(size=(3, 500)) if seed % 2 else rng.standard_t(3, (3, 500))
        skewed = pd.DataFrame({"z": z, "t": t + z, "y": t + z + noise})
        for data in uneven(500, seed), varying(500, seed), skewed:
            noted += "curve" in repr(ed.effects(CONFOUNDED, data, "t", "y"))
    assert noted <= 4


def test_a_row_that_cannot_be_estimated_leaves_the_others_their_numbers():
    data = uneven(100, 0).assign(t=np.arange(100) == 0)
    graph = ed.Graph([("z", "y"), ("t", "y")], [("z", "t")])
    with pytest.warns(ed.EquidagWarning, match="no number, since the effect of 't' .* of 'z'"):
        result = ed.effects(graph, data, "t", "y")
    assert result.adjustment_sets == (frozenset(), {"z"})
    assert result.effects == pytest.approx([data.y[0] - data.y[1:].mean(), math.nan], nan_ok=True)
    with pytest.warns(ed.EquidagWarning, match="no number"):
        table = ed.all_effects(graph, data).to_pandas().set_index(["treatment", "outcome"])
    assert math.isnan(table["mean"]["t", "y"]) and math.isfinite(table["mean"]["z", "y"])


def test_the_screen_gives_the_numbers_of_effects_and_names_what_it_leaves_out():
    rng = np.random.default_rng(0)
    data = varying(400, 0).assign(g=rng.choice([*"abc"], 400), y=lambda d: d.y + (d.g == "b"))
    for frame in data, data.assign(y=np.where(data.y > 0, "yes", "no")):
        with pytest.warns(ed.EquidagWarning, match="g has more than two .* g on y"):
            table = ed.all_effects(OPEN, frame)
        assert {row[:2] for row in table} == {("t", "y"), ("z", "y"), ("z", "t"), ("t", "z")}
        assert set(table.left_out) == {("g", "y"), ("g", "z"), ("g", "t")}
        assert pickle.loads(pickle.dumps(table)).left_out == table.left_out
        at = table.treatments.index("g"), table.outcomes.index("y")
        assert math.isnan(table.matrix()[at]) and table.matrix("share")[at] == 1
        for x, y, _, low, mean, high, _ in table:
            one = ed.effects(OPEN, frame, x, y)
            assert (low, mean, high) == pytest.approx((one.bounds[0], one.mean, one.bounds[1]))


def test_joint_effects_of_a_flag_and_a_dose_cover():
    graph, found = ed.meek_closure([*CONFOUNDED.directed, ("t", "d"), ("d", "y")]), []
    for seed in range(300):
        data, rng = varying(500, seed), np.random.default_rng(seed + 1000)
        data["d"] = 3 * data.t + rng.normal(size=500)
        data["y"] += 0.5 * data.d
        found.append(ed.joint_effects(graph, data, ["t", "d"], "y").intervals()[0])
    for each, truth in zip(zip(*found, strict=True), (1, 0.5), strict=True):
        assert coverage(each, truth) == pytest.approx(0.95, abs=0.035)


BY_RUN = [
    ed.Graph([("t", "y"), ("z", "t"), ("z", "y")], nodes=[*"tyzw"]),
    ed.Graph([("t", "y"), ("w", "t"), ("w", "y")], nodes=[*"tyzw"]),
    ed.Graph([("y", "t")], nodes=[*"tyzw"]),
]


def incomplete():
    rng = np.random.default_rng(0)
    data = uneven(200, 0).assign(w=rng.normal(size=200))
    return data.mask(rng.random(data.shape) < [0.3, 0, 0.05, 0.3])


def bootstrapped(data, graphs, runs):
    """(a pool whose runs take the graphs in turn, the rows that each has seen)"""
    seen = []
    pool = ed.bootstrap(
        lambda rows: seen.append(rows) or graphs[(len(seen) - 1) % len(graphs)], data, runs, seed=0
    )
    return pool, seen


def test_each_run_drops_only_the_rows_that_it_must():
    data = incomplete()
    resampled, seen = bootstrapped(data, BY_RUN, 6)
    for pool, rows in (ed.Pool(BY_RUN * 2), [data] * 6), (resampled, seen):
        each = [
            ed.effects(g, d, "t", "y", missing="drop")
            for g, d in zip(BY_RUN * 2, rows, strict=True)
        ]
        result = ed.effects(pool, data, "t", "y", missing="drop")
        assert result.mean == pytest.approx(np.mean([one.mean for one in each]))
        assert (result.samples, result.dropped) == (data.y.count(), data.y.isna().sum())
        assert f"{result.dropped} to " in repr(result)
        joint = ed.joint_effects(pool, data, ["t"], "y", missing="drop")
        screen = ed.all_effects(pool, data, ["t"], ["y"], missing="drop")
        assert (*joint.mean, screen.matrix()[0, 0]) == pytest.approx([result.mean] * 2)
    with pytest.raises(ed.InputError, match="missing values"):
        ed.effects(resampled, data, "t", "y")


def test_every_row_of_a_bootstrap_has_its_run():
    data = incomplete().fillna(0)
    pool, seen = bootstrapped(data, BY_RUN, 6)
    for result in ed.effects(pool, data, "t", "y"), ed.joint_effects(pool, data, ["t"], "y"):
        frame = result.to_pandas().sort_values("run")
        assert frame.run.tolist() == [*range(6)]
        each = [ed.effects(g, d, "t", "y").mean for g, d in zip(BY_RUN * 2, seen, strict=True)]
        assert frame.effect.tolist() == pytest.approx(each)
    assert repr(ed.effects(pool, data, "t", "y")).count("(no effect)") == 1


@pytest.mark.parametrize("rare", ["z", "t", "y"])
@pytest.mark.parametrize("values", [[1, 1], [1.5, 4.5]], ids=["flag", "continuous"])
def test_a_resample_without_a_rare_value_does_not_stop_the_estimate(rare, values):
    data = uneven(80, 0).assign(**{rare: np.append(values, np.zeros(78))})
    pool, seen = bootstrapped(data, [CONFOUNDED], 80)
    constant = sum(rows[rare].nunique() == 1 for rows in seen)
    assert constant > 2
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result, table = ed.effects(pool, data, "t", "y"), ed.all_effects(pool, data, ["t"], ["y"])
    assert np.isfinite([result.mean, *result.overall_interval()]).all()
    assert table.matrix()[0, 0] == pytest.approx(result.mean)
    # A constant flag needs no stand-in, unless it is the treatment.
    needs_all_rows = rare == "t" or values[0] != values[1]
    assert ("estimated on all rows" in " ".join(repr(result).split())) == needs_all_rows
    assert any("of the resamples" in str(one.message) for one in caught) == needs_all_rows
