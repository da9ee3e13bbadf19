"""`descendants`, `adjust` and the methods of `effects`, run in this process."""

import json
from collections import Counter
from fractions import Fraction
from itertools import combinations

import pytest

import brute_force
import equidag as ed
from causal_truth import Question, descendants
from command_lines import words_of
from equidag._cli import main
from shared_data import ROOT

GARDEN = ed.read(ROOT / "examples" / "garden.txt")
MEMBERS = brute_force.members(GARDEN)


@pytest.fixture
def run(capsys, monkeypatch):
    """Gives the output, parsed if it is JSON; or the message of an expected failure."""
    monkeypatch.chdir(ROOT / "examples")

    def run(line, status=0):
        assert main(words_of(line)) == status
        out, err = capsys.readouterr()
        if status:
            return err
        return json.loads(out, parse_constant=pytest.fail) if "--json" in line else out

    return run


def test_descendants(run):
    counts = Counter(node for dag in MEMBERS for node in descendants(dag, "Rain") - {"Rain"})
    expected = {node: Fraction(count, len(MEMBERS)) for node, count in counts.items()}
    rows = run("descendants garden.txt -x Rain --json --exact")["descendants"]
    assert {row["node"]: Fraction(row["share"]) for row in rows} == expected
    rows = run("descendants garden.txt -x Rain --json")["descendants"]
    assert {row["node"]: row["share"] for row in rows} == pytest.approx(expected)
    lines = [line.split() for line in run("descendants garden.txt -x Rain").splitlines()[1:]]
    assert [float(share) for _, share in lines] == sorted(map(float, expected.values()))[::-1]
    assert "Season" not in run("descendants garden.txt -x Rain --require 'Season->Rain'")
    assert "In no DAG" in run("descendants garden.txt -x Harvest")


def test_adjust(run):
    questions = [Question(dag, "Season", "Growth") for dag in MEMBERS]
    line = "adjust garden.txt -x Season -y Growth --check Sunshine,Compost --check ''"
    report = run(f"{line} --json")
    cases = {
        None if row["adjustment_set"] is None else frozenset(row["adjustment_set"]): row["weight"]
        for row in report["cases"]
    }
    assert cases == Counter(question.optimal_set() for question in questions)
    assert (report["identified"], report["optimal_set"]) == (False, None)
    assert report["open_edges"] == [["Season", "Rain"], ["Season", "Sunshine"]]
    assert [(row["adjustment_set"], row["weight"]) for row in report["checked"]] == [
        (nodes, sum(question.is_valid(nodes) for question in questions))
        for nodes in (["Sunshine", "Compost"], [])
    ]
    assert all(text in run(line) for text in ("not identified", "(no effect)", "your set"))
    assert run("adjust garden.txt -x Growth -y Harvest").endswith("adjust for {Bees}.\n")
    assert run("adjust garden.txt -x Growth -y Harvest --json")["optimal_set"] == ["Bees"]


def test_effects_by_the_optimal_method(run):
    expected = ed.effects(GARDEN, "garden.csv", "Rain", "Growth", method="optimal")
    line = "effects garden.txt garden.csv -x Rain -y Growth --method optimal"
    report = run(f"{line} --json")
    assert (report["method"], report["samples"]) == ("optimal", 200)
    assert [
        (row["adjustment_set"] and set(row["adjustment_set"]), row["effect"], row["weight"])
        for row in report["effects"]
    ] == list(expected)
    assert tuple(row["standard_error"] for row in report["effects"]) == expected.standard_errors
    assert all(text in run(line) for text in ("std. error", "(no effect)", "error in the graph"))


@pytest.mark.parametrize(("size", "error"), [("", None), (2, None), (102, pytest.approx(0.1))])
def test_the_sample_size_of_a_covariance_matrix(run, tmp_path, size, error):
    (tmp_path / "g.txt").write_text("a -- b")
    (tmp_path / "c.csv").write_text("a,b\n1,2\n2,5")
    line = f"effects {tmp_path}/g.txt {tmp_path}/c.csv -x a -y b --covariance --json"
    report = run(f"{line} --sample-size {size}" if size else line)
    assert report["effects"][1]["standard_error"] == error


def test_failures(run, tmp_path):
    assert "--treatment: the graph has no node 'rain'" in run("descendants garden.txt -x rain", 2)
    assert "--check: the graph has no" in run("adjust garden.txt -x Rain -y Bees --check Sun", 2)
    assert "both the treatment" in run("adjust garden.txt -x Rain -y Rain", 2)
    assert "--limit" in run("adjust garden.txt -x Rain -y Harvest --limit 3", 3)
    (tmp_path / "g.txt").write_text("".join(f"{a} -- {b}\n" for a, b in combinations("abcd", 2)))
    assert "--limit" in run(f"descendants {tmp_path}/g.txt -x a --require 'b->c' --limit 3", 3)
