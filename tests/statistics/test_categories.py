"""Effects on categories, against the enumeration of discrete networks."""

import math
import pickle
import random
import warnings
from itertools import permutations

import numpy as np
import pytest

import brute_force
import equidag as ed
from causal_truth import Question, descendants, parents
from discrete_networks import Network

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("error", "ignore::equidag.SingleDagWarning")

CONFOUNDED = ed.meek_closure([("z", "x"), ("z", "y"), ("x", "y")])
MIXED = ed.Graph([*CONFOUNDED.directed, ("w", "x"), ("w", "y")])


def row_of(result, nodes):
    return result.adjustment_sets.index(nodes)


@pytest.mark.parametrize("seed", range(8))
def test_data_in_the_exact_proportions_give_the_exact_effect(seed):
    rng = random.Random(seed)
    dag, levels = brute_force.random_dag(rng, 5, 0.55), [2, 3, 2, 3, 2]
    network = Network(dag, levels, seed)
    for table in network.tables:  # quarters, so that 4**5 rows hold each state exactly
        for cell in np.ndindex(table.shape[:-1]):
            shares = rng.choice([[1, 3], [2, 2]]) if table.shape[-1] == 2 else [1, 1, 2]
            table[cell] = np.array(rng.sample(shares, len(shares))) / 4
    states = list(network.states())
    data = np.repeat(states, [round(4**5 * network.chance(state)) for state in states], axis=0)
    mec = ed.EquivalenceClass(ed.cpdag(ed.Graph(dag, nodes=range(5))))
    for x, y in permutations(range(5), 2):
        contrast, event = rng.sample(range(levels[x]), 2), rng.randrange(levels[y])
        options = {"categorical": "all", "contrast": contrast, "event": event}
        for method, nodes in (
            ("local", parents(dag, x)),
            ("optimal", Question(dag, x, y).optimal_set()),
        ):
            result = ed.effects(mec, data, x, y, method=method, **options)
            expected = network.effect(x, contrast, y, event)
            assert result.effects[row_of(result, nodes)] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("rows", [300, 3000])
def test_intervals_cover_at_about_their_level(rows):
    rng, covered = random.Random(rows), []
    warnings.filterwarnings("ignore", "Strata without")
    for seed in range(40):
        dag, levels = brute_force.random_dag(rng, 5, 0.6), rng.choices([2, 3], k=5)
        pairs = [(x, y) for x in range(5) for y in descendants(dag, x) - {x}]
        network, mec = (
            Network(dag, levels, seed),
            ed.EquivalenceClass(ed.Graph(dag, nodes=range(5))),
        )
        x, y = rng.choice(pairs)
        truth, noise = network.effect(x, (0, 1), y, 1), np.random.default_rng(seed)
        for method in ["local", "optimal"] * 12:
            options = {"categorical": "all", "contrast": (0, 1), "event": 1, "method": method}
            ((low, high),) = ed.effects(
                mec, network.sample(rows, noise), x, y, **options
            ).intervals()
            covered.append(low <= truth <= high)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.02)  # 960 trials: 2.8 deviations


def mixed(rows, seed):
    """The effect of x on y is 2 on average, and depends on both z and w."""
    rng = np.random.default_rng(seed)
    z, w = rng.integers(3, size=rows), rng.normal(size=rows)
    x = rng.random(rows) < 1 / (1 + np.exp(-0.7 * w - 0.5 * (z == 1)))
    y = np.array([0, 3, -1])[z] + w + x * (1 + z + w) + rng.normal(size=rows) * (1 + x)
    names = np.array(["north", "east", "south"])[z]
    return pd.DataFrame({"z": names, "w": w, "x": np.where(x, "yes", "no"), "y": y})


def test_numbers_and_categories_in_one_set():
    results = [ed.effects(MIXED, mixed(300, seed), "x", "y") for seed in range(500)]
    assert np.mean([result.mean for result in results]) == pytest.approx(2, abs=0.03)
    covered = [low <= 2 <= high for result in results for low, high in result.intervals()]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.025)


def test_a_continuous_treatment_is_regressed_within_strata():
    api = pytest.importorskip("statsmodels.formula.api")
    data = mixed(200, 0).assign(x=lambda d: d.w + np.random.default_rng(1).normal(size=200))
    fit = api.ols("y ~ x + w + C(z)", data).fit(cov_type="HC3")
    result = ed.effects(MIXED, data, "x", "y")
    assert (*result.effects, *result.standard_errors) == pytest.approx((fit.params.x, fit.bse.x))
    assert result.contrast is None


def test_the_names_of_the_levels_do_not_matter():
    codes = Network([(0, 1), (0, 2), (1, 2)], [3, 3, 2], 0).sample(900, np.random.default_rng(0))
    data = pd.DataFrame(codes, columns=[*"zxy"])
    result = ed.effects(CONFOUNDED, data, "x", "y", categorical=["x", "z"], contrast=(0, 2))
    turned = data.assign(x=data.x.map({0: 7, 1: 0, 2: 3}), z=data.z.map({0: 1, 1: 2, 2: 0}))
    words = data.assign(x=data.x.map(dict(enumerate("cab"))), z=data.z.map(dict(enumerate("fde"))))
    for other in (
        ed.effects(CONFOUNDED, turned, "x", "y", categorical="all", contrast=(7, 3)),
        ed.effects(CONFOUNDED, words, "x", "y", contrast=("c", "b")),
        ed.effects(CONFOUNDED, words.astype("category"), "x", "y", contrast=["c", "b"], event=1),
    ):
        assert other.effects == pytest.approx(result.effects)
        assert other.standard_errors == pytest.approx(result.standard_errors)


def test_of_two_values_the_later_is_meant_and_the_result_says_so():
    data = mixed(400, 0).assign(y=lambda d: np.where(d.y > 1, "sick", "healthy"))
    result = ed.effects(MIXED, data, "x", "y")
    assert (result.contrast, result.event) == (("no", "yes"), "sick")
    assert "x = yes (treated) with no" in repr(result)
    assert "probability that y = sick" in repr(result)
    assert result.mean > 0.1
    for options in {"contrast": ("yes", "no")}, {"event": "healthy"}:
        assert ed.effects(MIXED, data, "x", "y", **options).mean == pytest.approx(-result.mean)
    assert pickle.loads(pickle.dumps(result)).intervals() == result.intervals()
    numbered = data.assign(x=data.x.map({"no": 9, "yes": 10}))  # as text, 10 would come first
    assert ed.effects(MIXED, numbered, "x", "y", categorical=["x"]).contrast == (9, 10)


def test_strata_without_both_treatments_are_named_with_their_share():
    data = mixed(400, 0).drop(columns="w")
    lacking = data.head(100).assign(z="west", x="no")
    with pytest.warns(ed.EquidagWarning, match=r"20.0% of the rows, with z = west") as caught:
        result = ed.effects(CONFOUNDED, pd.concat([data, lacking]), "x", "y")
    assert len(caught) == 1
    assert (result.left_out, "z = west" in repr(result)) == ((0.2,), True)
    assert result.effects == pytest.approx(ed.effects(CONFOUNDED, data, "x", "y").effects)
    with pytest.warns(ed.EquidagWarning, match="100% of the rows.*leaves no effect"):
        assert math.isnan(ed.effects(CONFOUNDED, data.assign(z=data.x), "x", "y").mean)


def test_codes_that_are_taken_as_continuous_keep_their_number_and_draw_one_warning():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.integers([3, 10, 4], size=(200, 3)), columns=[*"zxy"])
    with pytest.warns(ed.EquidagWarning, match=r"'z', 'x' are .* categorical=\[") as caught:
        result = ed.effects(CONFOUNDED, data, "x", "y")
    assert len(caught) == 1
    design = np.column_stack([data.x, data.z, np.ones(200)])
    assert result.mean == pytest.approx(np.linalg.lstsq(design, data.y, rcond=None)[0][0])
    assert ed.effects(CONFOUNDED, data, "x", "y", categorical=()) == result
    ed.effects(CONFOUNDED, data.assign(z=data.z % 2, x=rng.integers(11, size=200)), "x", "y")
    for ask in ed.all_effects, lambda *given: ed.joint_effects(*given, ["x"], "y"):
        with pytest.warns(ed.EquidagWarning, match="taken as continuous"):
            ask(CONFOUNDED, data)


@pytest.mark.parametrize(
    ("ends", "options", "message"),
    [
        ("zy", {}, r"'z' has the categories 'east', 'north', 'south': .* contrast=\("),
        ("xz", {}, "'z' has the categories .* event="),
        ("xy", {"contrast": ("no", "Yes")}, "never has the value 'Yes', only 'no', 'yes'"),
        ("xy", {"contrast": ("no", "no")}, "two different values"),
        ("xy", {"contrast": "no"}, "must be a list"),
        ("xy", {"event": 1}, "'y' never has the value 1"),
        ("xy", {"categorical": ["v"]}, "'v' is called categorical, but is no node or column"),
        ("xy", {"categorical": "z"}, 'list of columns, or "all"'),
        ("xy", {"categorical": "all"}, "has 60 values in 60 rows"),
        ("xy", {"missing": "fill"}, "choose from error, drop"),
    ],
)
def test_refusals(ends, options, message):
    with pytest.raises(ed.InputError, match=message):
        ed.effects(MIXED, mixed(60, 0), *ends, **options)


def test_what_cannot_be_estimated_is_refused():
    data = mixed(60, 0)
    with pytest.raises(ed.InputError, match="cannot be told from"):
        ed.effects(MIXED, data.assign(w=1.5 * (data.x == "yes") + data.z.str.len()), "x", "y")
    with pytest.raises(ed.InputError, match="always 'no'"):
        ed.effects(MIXED, data.assign(x="no"), "x", "y")
    for constant, event in ("y", None), ("y", 1), ("w", None):
        with pytest.raises(ed.InputError, match=f"'{constant}' (is|are) constant"):
            ed.effects(MIXED, data.assign(**{constant: 1}), "x", "y", event=event)
    with pytest.raises(ed.InputError, match="needs the samples"):
        ed.effects(CONFOUNDED, np.eye(3), "x", "y", covariance=True, columns="zxy", event=1)
    with pytest.raises(ed.InputError, match="'z' have more than two categories"):
        ed.joint_effects(MIXED, data, ["x", "z"], "y")
    assert "x is 1 for yes" in repr(ed.all_effects(MIXED, data.assign(z=data.w**2)))
