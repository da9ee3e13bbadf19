"""`check`, `screen`, `ancestors`, and what `effects` and `adjust` make of data and hidden nodes."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import equidag as ed
from equidag._base.progress import watching
from shared_data import ROOT

GARDEN, CSV = ROOT / "examples" / "garden.txt", ROOT / "examples" / "garden.csv"


def test_check(command):
    assert command(f"check {GARDEN} {CSV}") == (f"{ed.check_fit(ed.read(GARDEN), CSV)!r}\n", "")
    Path("g.txt").write_text(GARDEN.read_text().replace("Bees -> Harvest", ""))
    report, _ = command(f"check g.txt {CSV} --level 0.01 --json")
    fit = ed.check_fit(ed.read("g.txt"), CSV, level=0.01)
    assert (report["fits"], report["p_value"]) == (False, fit.p_value)
    assert [row["strength"] for row in report["violations"]] == list(fit.strengths)
    assert command(f"check {GARDEN.with_name('garden_dag.txt')} {CSV}")[1] == ""


def test_screen(command):
    expected = ed.all_effects(ed.read(GARDEN), CSV, ["Rain", "Bees"], ["Harvest", "Growth"])
    report, _ = command(f"screen {GARDEN} {CSV} -x Rain -x Bees -y Harvest,Growth --json")
    assert [tuple(row.values()) for row in report["effects"]] == list(expected)
    table, words = command(f"screen {GARDEN} {CSV} --top 3")[0].split("\n\n")
    assert (len(table.splitlines()), "Method: local" in words) == (4, True)


def test_screen_for_direct_effects(command):
    expected = ed.direct_effects(ed.read(GARDEN), CSV, outcomes=["Rain"], errors="classical")
    report, _ = command(f"screen {GARDEN} {CSV} --direct -y Rain --errors classical --json")
    assert [tuple(row.values()) for row in report["effects"]] == list(expected)
    assert "needs it" in command(f"screen {GARDEN} {CSV} --errors classical", 2)[1]


@pytest.fixture
def plots(command):
    """The garden with more columns, as plots.csv."""
    data = pd.read_csv(CSV).assign(
        do=["", "none", "Rain", "Moisture;Bees"] * 50,
        soil=["clay", "loam", "", "sand", "a=b"] * 40,
        day=[f"2024-05-{day:02}" for day in range(1, 21)] * 10,
        shaded=[True, False] * 100,
    )
    data.to_csv("plots.csv", index=False)
    return data


def test_targets(command, plots):
    graph, files = ed.read(GARDEN), f"{GARDEN} plots.csv --targets do --json"
    for line, expected in [
        (
            f"effects {files} -x Rain -y Growth",
            ed.effects(graph, plots, "Rain", "Growth", targets="do"),
        ),
        (
            f"effects {files} -x Rain -x Compost -y Growth",
            ed.joint_effects(graph, plots, ["Rain", "Compost"], "Growth", targets="do"),
        ),
        (
            f"screen {files} -x Rain -y Growth",
            ed.all_effects(graph, plots, ["Rain"], ["Growth"], targets="do"),
        ),
    ]:
        report, notes = command(line)
        assert (report["samples"], notes) == (expected.samples, "") and expected.samples == 150
    fit = ed.check_fit(graph, plots, targets="do")
    assert command(f"check {files}")[0]["p_value"] == pytest.approx(fit.p_value)
    assert "sample 1 name 'clay'" in command(f"check {GARDEN} plots.csv --targets soil", 2)[1]


@pytest.mark.parametrize(
    ("conditions", "query"),
    [
        (["soil=clay"], "soil == 'clay'"),
        (["soil=a=b"], "soil == 'a=b'"),
        (["Soil != clay", "Compost>=0"], "soil not in ['clay', ''] and Compost >= 0"),
        (["day<2024-05-11"], "day < '2024-05-11'"),
        (["shaded=true"], "shaded"),
    ],
)
def test_a_subgroup(command, plots, conditions, query):
    options = " ".join(f"--data-where '{one}'" for one in conditions)
    report, _ = command(
        f"effects {GARDEN} plots.csv -x Rain -y Growth --missing drop --json {options}"
    )
    expected = ed.effects(ed.read(GARDEN), plots.query(query), "Rain", "Growth")
    assert (report["samples"], report["mean"]) == (expected.samples, pytest.approx(expected.mean))


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("soil", "a column, one of"),
        ("ground=clay", "no one column 'ground'"),
        ("soil!=cley", "never has the value 'cley'"),
        ("soil>3", "no number or date"),
        ("day>3", "cannot be compared"),
        ("soil=clay", "--missing drop"),
        ("Compost>99", "has 0 of the 200 rows"),
    ],
)
def test_a_subgroup_that_cannot_be_read(command, plots, condition, message):
    assert message in command(f"screen {GARDEN} plots.csv --data-where '{condition}'", 2)[1]


@pytest.mark.parametrize(
    ("ask", "unit", "solver"),
    [(ed.check_fit, "nodes", "eigh"), (ed.all_effects, "treatments", "inv")],
)
def test_their_loops_show_progress(ask, unit, solver, monkeypatch):
    seen, solve = set(), getattr(np.linalg, solver)
    monkeypatch.setattr("equidag._statistics.screening._SETS_AT_ONCE", 1)
    with watching() as steps:
        monkeypatch.setattr(np.linalg, solver, lambda m: seen.update(steps[:1]) or solve(m))
        ask(ed.read(GARDEN), CSV)
    assert len(seen) > 3 and {(step.total, step.unit) for step in seen} == {(8, unit)}


def test_ancestors(command):
    report, _ = command(f"ancestors {GARDEN} -y Growth --json")
    expected = ed.EquivalenceClass(ed.read(GARDEN)).ancestor_probabilities("Growth")
    assert {row["node"]: row["share"] for row in report["ancestors"]} == expected
    assert (
        command(f"ancestors {GARDEN} -y Compost")[0]
        == "In no DAG does another node cause Compost.\n"
    )


def test_a_repeated_option_never_answers_for_the_last(command):
    report, _ = command(f"effects {GARDEN} {CSV} -x Rain -x Sunshine -y Harvest --json")
    joint = ed.joint_effects(ed.read(GARDEN), CSV, ["Rain", "Sunshine"], "Harvest")
    assert [tuple(row["effects"]) for row in report["effects"]] == list(joint.effects)
    text, _ = command(f"effects {GARDEN} {CSV} -x Rain -x Sunshine -y Harvest")
    assert "joint effects of Rain and Sunshine on Harvest" in text
    for line in [
        f"adjust {GARDEN} -x Rain -x Bees -y Harvest",
        f"descendants {GARDEN} -x Rain --node Bees",
        f"effects {GARDEN} {CSV} -x Rain -x Bees -y Harvest --method optimal",
    ]:
        assert "-x" in command(line, 2)[1]
    assert (
        "one outcome, but -y" in command(f"effects {GARDEN} {CSV} -x Rain -y Bees -y Harvest", 2)[1]
    )
    assert "--treatment" in command(f"adjust {GARDEN} -y Harvest", 2)[1]


def test_categories_and_gaps(command):
    Path("g.txt").write_text("z -> x\nz -> y\nx -> y")
    rows = [f"{i % 3},{'abc'[i // 3 % 3]},{str(i % 7 < 3).upper()}" for i in range(90)]
    Path("d.csv").write_text("\n".join(["z,x,y", *rows, "1,,TRUE"]))
    call = "effects g.txt d.csv -x x -y y"
    assert "--missing drop" in command(call, 2)[1]
    assert "--contrast CONTROL,TREATED" in command(f"{call} --missing drop", 2)[1]
    call += " --missing drop --contrast c,a"
    assert '--categorical=""' in command(call)[1]
    assert "--categorical" not in command(f'{call} --categorical=""')[1]
    report, _ = command(f"{call} --categorical all --event FALSE --json")
    assert (report["contrast"], report["event"], report["dropped"]) == (["c", "a"], 0, 1)
    expected = sum((i % 7 >= 3) * [1, 0, -1][i // 3 % 3] for i in range(90)) / 30
    assert report["mean"] == pytest.approx(expected)
    assert command(f"{call} --categorical z,y --event 0 --json")[0] == report


def test_a_dagitty_file_gives_the_question_and_the_hidden_nodes(command):
    Path("g.dagitty").write_text("dag { u [latent] x [exposure] y [outcome] u -> {x y} x -> y }")
    report, notes = command("adjust g.dagitty --json")
    assert (report["treatment"], report["identified"], report["unobserved"]) == ("x", False, ["u"])
    assert "marks 'u' as unobserved" in notes
    Path("d.csv").write_text("x,y\n1.5,2\n2,1\n4,7\n")
    report, _ = command("effects g.dagitty d.csv --json")
    assert (report["mean"], report["bounds"], report["effects"][0]["effect"]) == (
        None,
        [None] * 2,
        None,
    )
    assert "no observed set" in command("effects g.dagitty d.csv")[0]
    Path("g.txt").write_text("u -> m\nm -> x\nu -> y\nx -> y")
    assert "adjust for {m}" in command("adjust g.txt -x x -y y --unobserved u")[0]


@pytest.mark.parametrize("errors", ["robust", "classical"])
def test_the_kind_of_errors_and_joint_effects_of_a_pool(command, errors):
    options = f"{CSV} -x Rain -y Harvest --errors {errors} --json"
    rows = command(f"effects {GARDEN} {options}")[0]["effects"]
    single = ed.effects(ed.read(GARDEN), CSV, "Rain", "Harvest", errors=errors)
    assert tuple(row["standard_error"] for row in rows) == single.standard_errors
    pattern = GARDEN.with_suffix(".t*")
    rows = command(f"effects {pattern} {options} --pool -x Bees")[0]["effects"]
    pool = ed.Pool(ed.read_all(pattern))
    joint = ed.joint_effects(pool, CSV, ["Rain", "Bees"], "Harvest", errors=errors)
    assert tuple(tuple(row["standard_errors"]) for row in rows) == joint.standard_errors


def test_the_screen_names_the_pairs_that_it_leaves_out(command):
    Path("g.txt").write_text("g -> y\nx -> y")
    rows = (f"{'abc'[at % 3]},{at},{at * at % 11}\n" for at in range(30))
    Path("d.csv").write_text("g,x,y\n" + "".join(rows))
    report, notes = command("screen g.txt d.csv --json")
    assert (report["left_out"], "g on y" in notes) == ([["g", "y"]], True)


def test_check_takes_a_pool_and_tests_each_pair_on_its_own_rows(command):
    lines = CSV.read_text().splitlines()
    Path("d.csv").write_text("\n".join([*lines[:-1], "," + lines[-1].partition(",")[2]]))
    pattern = GARDEN.with_name("garden*.txt")
    report, _ = command(f"check {pattern} d.csv --pool --repair --missing testwise --json")
    pool = ed.Pool(ed.read_all(pattern, bidirected="conflict"), repair=True)
    fit = ed.check_fit(pool, "d.csv", missing="testwise")
    assert (report["share"], report["p_value"]) == (fit.share, fit.p_value)
    assert 0 < fit.share < 1
