"""`best`, `compare` and --beliefs, run in this process."""

import io
import json
import shutil
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

import brute_force
import equidag as ed
import weighed_by_force as force
from equidag._cli import main
from shared_data import ROOT

GARDEN, TRUTH = (ed.read(ROOT / "examples" / name) for name in ("garden.txt", "garden_dag.txt"))
BELIEFS = {
    ("Season", "Rain"): 0.95,
    ("Season", "Sunshine"): 0.95,
    ("Rain", "Sunshine"): 0.4,
    ("Moisture", "Rain"): 0.1,
}
_, SHARES = force.normalised(force.log_weights(GARDEN, None, BELIEFS))
WEIGHED = "garden.txt --beliefs garden_beliefs.csv"


@pytest.fixture
def call(capsys, monkeypatch, tmp_path):
    """The output of a command in a copy of examples/; its stderr if `status` is given."""
    monkeypatch.chdir(shutil.copytree(ROOT / "examples", tmp_path / "examples"))

    def call(line, stdin="", status=None):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        ended, (out, err) = main(line.split()), capsys.readouterr()
        assert (ended, err if status is None else out * status) == (status or 0, "")
        return out if status is None else err

    return call


def test_best_writes_the_heaviest_member(call):
    expected = max(SHARES, key=SHARES.get)
    assert brute_force.arcs_of(ed.read(io.BytesIO(call(f"best {WEIGHED}").encode()))) == expected
    call("best garden.txt --beliefs - -o best.dot", Path("garden_beliefs.csv").read_text())
    assert brute_force.arcs_of(ed.read("best.dot")) == expected


def test_knowledge_goes_before_beliefs_and_unused_ones_get_one_note(call):
    note = call(f"best {WEIGHED} --require Rain->Sunshine -o best.json", status=0)
    assert note.count("\n") == 1
    assert "directed already ('Rain' -> 'Sunshine')" in note
    allowed = [dag for dag in SHARES if ("Rain", "Sunshine") in dag]
    assert brute_force.arcs_of(ed.read("best.json")) == max(allowed, key=SHARES.get)


def test_edges_under_beliefs(call):
    rows = json.loads(call(f"edges {WEIGHED} --json"))["edges"]
    assert len(rows) == len(GARDEN.undirected)
    for row in rows:
        share = sum(share for dag, share in SHARES.items() if (row["a"], row["b"]) in dag)
        assert (row["a_to_b"], row["b_to_a"]) == pytest.approx((share, 1 - share))


def test_samples_under_beliefs(call):
    text = call(f"sample {WEIGHED} -n 2000 --seed 1 --json")
    assert text == call(f"sample {WEIGHED} -n 2000 --seed 1 --json")
    drawn = Counter(
        frozenset(map(tuple, json.loads(line)["directed"])) for line in text.splitlines()
    )
    assert drawn.keys() <= SHARES.keys()
    assert all(abs(drawn[dag] / 2000 - share) < 0.04 for dag, share in SHARES.items())


def test_compare(call):
    members = brute_force.members(GARDEN)
    distances = {
        "shd": [force.shd(TRUTH.directed, dag) for dag in members],
        "sid": [force.sid(TRUTH.directed, dag, TRUTH.nodes) for dag in members],
    }
    rounded = json.loads(call("compare --truth-cpdag garden.txt garden_dag.txt --json"))
    exact = json.loads(
        call(
            "compare --truth-cpdag garden.txt - --json --exact", Path("garden_dag.txt").read_text()
        )
    )
    header, *lines = (
        line.split()
        for line in call("compare --truth-cpdag garden.txt garden_dag.txt").splitlines()[:3]
    )
    assert header == ["distance", "min", "mean", "max"]
    for (name, values), line in zip(distances.items(), lines, strict=True):
        least, mean, most = min(values), Fraction(sum(values), len(values)), max(values)
        assert rounded[name] == {"min": least, "mean": pytest.approx(float(mean)), "max": most}
        assert Fraction(exact[name]["mean"]) == mean
        assert line == [name.upper(), str(least), f"{float(mean):.3f}", str(most)]


def test_the_truth_does_not_silently_take_or_miss_the_graphs_convention(call):
    ed.write(GARDEN, "graph.csv", convention="column-to-row")
    ed.write(TRUTH, "truth.csv", convention="column-to-row")
    expected = call("compare --truth-cpdag garden.txt garden_dag.txt")
    line = "compare --truth-cpdag --convention column-to-row graph.csv"
    assert "add --truth-convention" in call(f"{line} truth.csv", status=2)
    assert call(f"{line} truth.csv --truth-convention column-to-row") == expected
    assert call(f"{line} garden_dag.txt") == expected
    refusal = call("compare garden.txt -", ",a,b\na,0,0.5\nb,0,0", status=2)
    assert "--truth-convention row-to-column" in refusal


@pytest.mark.parametrize(
    ("line", "stdin", "status", "message"),
    [
        ("best garden.txt", "", 2, "--beliefs"),
        ("best garden.txt --beliefs absent.csv", "", 2, "absent.csv: cannot read"),
        ("best garden.txt --beliefs -", "Rain,Snow,1", 2, "line 1: the graph has no node 'Snow'"),
        ("best garden.txt --beliefs -", "Harvest,Bees,1", 1, "forbidden Bees -> Harvest"),
        ("best - --beliefs -", "a -- b", 2, "only once"),
        (f"best {WEIGHED} --limit 5", "", 3, "Raise it with --limit"),
        (f"edges {WEIGHED} --exact", "", 2, "--exact does not go with --beliefs"),
        (f"sample {WEIGHED} --distinct", "", 2, "--distinct does not go with --beliefs"),
        ("sample garden.txt --limit 5", "", 2, "only together with --beliefs"),
        ("compare garden.txt -", "a -> b", 2, "the same nodes"),
        ("compare square.txt garden_dag.txt --cpdag", "", 1, "stands for no DAG"),
        ("compare - -", "a -> b", 2, "only once"),
    ],
)
def test_refusals(call, line, stdin, status, message):
    assert message in call(line, stdin, status)
