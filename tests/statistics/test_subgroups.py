"""The effect in a subgroup is that in its rows alone."""

import numpy as np
import pandas as pd
import pytest

import equidag as ed

GRAPH = ed.meek_closure([("s", "x"), ("s", "y"), ("x", "y"), ("w", "y")])
RNG = np.random.default_rng(0)
DATA = pd.DataFrame({"s": RNG.integers(0, 2, 200), "w": RNG.normal(size=200)})
DATA["x"] = DATA.s + RNG.normal(size=200)
DATA["y"] = DATA.x * (1 + 2 * DATA.s) + DATA.w + RNG.normal(size=200)
MASK = DATA.w > 0


@pytest.mark.parametrize(
    "ask",
    [
        lambda *given, **said: ed.effects(*given, "x", "y", **said),
        lambda *given, **said: ed.joint_effects(*given, ["x", "s"], "y", **said),
        ed.all_effects,
        ed.direct_effects,
    ],
)
def test_it_equals_the_answer_for_those_rows(ask):
    expected, holed = ask(GRAPH, DATA[MASK]), DATA.assign(y=DATA.y.where(MASK))
    for mask in MASK, MASK[::-1], MASK.astype("boolean"), MASK.tolist(), MASK.to_numpy(int):
        found = ask(GRAPH, holed, where=mask)
        pd.testing.assert_frame_equal(found.to_pandas(), expected.to_pandas())
        assert (found.samples, found.dropped) == (MASK.sum(), 0)
    assert f"subgroup: {MASK.sum()} of 200 rows" in repr(found)


def test_it_may_go_by_a_node_that_is_adjusted_for():
    inside = DATA[DATA.s == 1]
    found = ed.effects(GRAPH, DATA, "x", "y", where=DATA.s == 1)
    assert found.mean == pytest.approx(np.polyfit(inside.x, inside.y, 1)[0])
    with pytest.warns(ed.EquidagWarning, match="s has one value in the subgroup: s on x; s on y"):
        table = ed.all_effects(GRAPH, DATA, where=DATA.s == 1)
    assert {row[:2]: row[4] for row in table}["x", "y"] == pytest.approx(found.mean)
    with pytest.warns(ed.EquidagWarning, match="s has one value"):
        assert len(ed.direct_effects(GRAPH, DATA, where=DATA.s == 1)) == 2
    with pytest.raises(ed.InputError, match="'s' is constant"):
        ed.effects(GRAPH, DATA, "s", "y", where=DATA.s == 1)


def test_a_bootstrap_applies_it_within_each_resample():
    seen = []
    pool = ed.bootstrap(lambda rows: seen.append(rows) or GRAPH, DATA, 6, seed=1)
    found = ed.effects(pool, DATA, "x", "y", where=MASK)
    expected = [ed.effects(GRAPH, rows[rows.w > 0], "x", "y").mean for rows in seen]
    assert found.effects == pytest.approx([expected[run] for run in found.runs])


def test_an_experiment_on_another_node_may_change_who_is_in():
    graph = ed.meek_closure(ed.Graph([("x", "y")], nodes=["x", "y", "w"]))
    targets = np.repeat(["", "x", "w", ""], 50)
    found = ed.effects(graph, DATA, "x", "y", where=MASK, targets=targets)
    assert found.samples == (MASK & (targets != "w")).sum()


def test_an_unknown_entry_is_a_missing_value():
    mask = MASK.astype("boolean").mask(DATA.index < 5)
    with pytest.raises(ed.InputError, match=r'whether 5 of 200 rows .* missing="drop"'):
        ed.effects(GRAPH, DATA, "x", "y", where=mask)
    found = ed.effects(GRAPH, DATA, "x", "y", where=mask, missing="drop")
    assert (found.samples, found.dropped) == (MASK[5:].sum(), 5)


@pytest.mark.parametrize(
    ("where", "message"),
    [
        (MASK[:10], "10 entries, but the data have 200 rows"),
        (np.arange(200), "is 2 for sample 3"),
        (["False"] * 200, "True or False"),
        (np.ones((200, 2), bool), "True or False"),
        ("w > 0", "an entry for each row"),
        (True, "an entry for each row"),
        (DATA > 0, "a whole table"),
        (DATA.w > 9, "has 0 of the 200 rows"),
        (MASK.set_axis(range(1, 201)), "another index"),
    ],
)
def test_what_is_no_mask_is_refused(where, message):
    with pytest.raises(ed.InputError, match=message):
        ed.effects(GRAPH, DATA, "x", "y", where=where)


def test_a_covariance_matrix_has_no_subgroup_and_no_event():
    with pytest.raises(ed.InputError, match="covariance matrix"):
        ed.effects(GRAPH, DATA.cov(), "x", "y", covariance=True, where=[True] * 4)
    with pytest.raises(ed.InputError, match="an event needs the samples"):
        ed.joint_effects(GRAPH, DATA.cov(), ["x", "w"], "y", covariance=True, event=1)


def test_joint_effects_on_an_event_are_those_on_its_indicator():
    grades = DATA.assign(y=pd.qcut(DATA.y, 3, ["low", "mid", "high"]))
    found = ed.joint_effects(GRAPH, grades, ["x", "w"], "y", event="low")
    expected = ed.joint_effects(GRAPH, grades.assign(y=grades.y == "low"), ["x", "w"], "y")
    assert (found.effects, found.event) == (expected.effects, "low")
    assert "probability that y = low" in repr(found)
    with pytest.raises(ed.InputError, match="probability is meant with event="):
        ed.joint_effects(GRAPH, grades, ["x", "w"], "y")
