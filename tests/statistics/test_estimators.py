"""An estimator of the user's own."""

import runpy

import numpy as np
import pytest

import equidag as ed
from shared_data import ROOT

pd = pytest.importorskip("pandas")
GARDEN = ed.read(ROOT / "examples" / "garden.txt")
DATA = ROOT / "examples" / "garden.csv"


def least_squares(frame, treatment, outcome, adjusted):
    design = frame[[treatment, *adjusted]].assign(one=1)
    fit, (squares,), *_ = np.linalg.lstsq(design, frame[outcome], rcond=None)
    variance = squares / (len(frame) - len(fit)) * np.linalg.inv(design.T @ design)[0, 0]
    frame[outcome] = 0  # the next call must not see this
    return fit[0], variance**0.5


@pytest.mark.parametrize("method", ["local", "optimal"])
def test_it_runs_once_for_each_set_with_an_effect(method):
    calls = []

    def estimator(*given):
        calls.append(frozenset(given[-1]))
        return least_squares(*given)

    result = ed.effects(GARDEN, DATA, "Season", "Growth", method=method, estimator=estimator)
    expected = ed.effects(GARDEN, DATA, "Season", "Growth", method=method, errors="classical")
    assert result.effects == pytest.approx(expected.effects)
    assert result.standard_errors == pytest.approx(expected.standard_errors)
    assert calls and sorted(calls, key=sorted) == sorted(
        (s for s, e, _ in expected if e), key=sorted
    )
    assert result.overall_interval() == pytest.approx(expected.overall_interval(), abs=0.005)


def test_it_gets_categories_as_such_and_no_gaps():
    data = pd.read_csv(DATA).assign(Bees=["few", "many", None, "some"] * 50)
    frames = []
    options = {
        "method": "optimal",
        "missing": "drop",
        "estimator": lambda f, *_: frames.append(f) or 1,
    }
    result = ed.effects(GARDEN, data, "Growth", "Harvest", **options)
    expected = data[["Growth", "Harvest", "Bees"]].dropna().reset_index(drop=True)
    pd.testing.assert_frame_equal(frames[0], expected.astype({"Bees": "category"}))
    assert (result.effects, result.standard_errors) == ((1,), None)
    with pytest.raises(ed.InputError, match="gave none"):
        result.intervals()


@pytest.mark.parametrize("answer", [None, "1", np.nan, (1, -1), (1, 2, 3), np.ones((2, 2))])
def test_what_is_no_estimate_is_refused(answer):
    with pytest.raises(ed.InputError, match=r"set \{Bees\} the estimator gave"):
        ed.effects(GARDEN, DATA, "Growth", "Harvest", method="optimal", estimator=lambda *_: answer)


def test_its_own_error_names_the_set():
    with pytest.raises(ZeroDivisionError, match=r"\{Compost, Moisture\}"):
        ed.effects(GARDEN, DATA, "Growth", "Harvest", estimator=lambda *_: 1 / 0)


def test_the_example_finds_an_effect_that_a_line_misses():
    pytest.importorskip("sklearn")
    found = runpy.run_path(str(ROOT / "examples" / "nonlinear_effect.py"))
    at = found["boosted"].adjustment_sets.index(frozenset(["Age"]))
    assert found["boosted"].effects[at] == pytest.approx(found["TRUE_EFFECT"], abs=0.1)
    assert found["linear"].effects[-1] > found["TRUE_EFFECT"] + 0.5
