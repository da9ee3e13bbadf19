"""`--csv`, and outputs that end in .csv or .tsv."""

import csv
import io
import math
import shutil
from itertools import combinations, pairwise
from pathlib import Path

import pandas as pd
import pytest

import equidag as ed
from equidag._cli import COMMANDS
from shared_data import ROOT

GARDEN = ed.read(ROOT / "examples" / "garden.txt")
MEC, DATA = ed.EquivalenceClass(GARDEN), ROOT / "examples" / "garden.csv"
CHAIN = ed.Graph(undirected=pairwise(GARDEN.nodes))
TABLES = {
    "edges garden.txt": MEC.edge_probabilities,
    "descendants garden.txt -x Rain": lambda: MEC.descendant_probabilities("Rain"),
    "ancestors garden.txt -y Growth": lambda: MEC.ancestor_probabilities("Growth"),
    "adjust garden.txt -x Season -y Growth": lambda: ed.adjustment(MEC, "Season", "Growth"),
    "effects garden.txt garden.csv -x Rain -y Bees": lambda: ed.effects(MEC, DATA, "Rain", "Bees"),
    "effects garden.txt garden.csv -x Rain -x Bees -y Harvest": lambda: ed.joint_effects(
        MEC, DATA, ["Rain", "Bees"], "Harvest"
    ),
    "screen garden.txt garden.csv": lambda: ed.all_effects(MEC, DATA),
    "check chain.json garden.csv": lambda: ed.check_fit(CHAIN, DATA),
    "intervene garden.txt": lambda: ed.rank_interventions(MEC),
    "plan garden.txt": lambda: ed.plan_interventions(MEC),
}


@pytest.fixture(autouse=True)
def files(command):
    shutil.copytree(ROOT / "examples", ".", dirs_exist_ok=True)
    ed.write(CHAIN, "chain.json")


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("line", TABLES)
def test_a_command_writes_the_table_of_its_result(command, line):
    result = TABLES[line]()
    expected = result.to_pandas(**{"errors": True} if isinstance(result, ed.Effects) else {})
    for heading in {"adjustment_set", "parents", "given"} & set(expected):
        sets = expected[heading]
        expected[heading] = [s if s is None else f"{{{', '.join(sorted(s))}}}" for s in sets]
    text = command(f"{line} --csv")[0]
    for name in "out.csv", "out.TSV", "out.csv.gz":
        assert command(f"{line} -o {name}")[0] == ""
        found = pd.read_csv(name, sep="\t" if "TSV" in name else ",", float_precision="round_trip")
        assert found.fillna("").to_dict("list") == expected.fillna("").to_dict("list")
    assert Path("out.csv").read_text() == text


def test_every_command_that_gives_a_table_has_the_option(command):
    for name in COMMANDS:
        assert ("--csv" in command(f"{name} --help")[0]) == (name not in ("draw", "bootstrap"))
    for line in "cpdag garden_dag.txt", "repair garden_pc.txt --forbid Harvest,Bees":
        assert ed.read(io.BytesIO(command(f"{line} --csv")[0].encode())) == GARDEN


def test_json_wins_over_the_extension_and_does_not_go_with_csv(command, capsys):
    from equidag._cli import main

    assert main(["count", "garden.txt", "--json", "-o", "out.csv"]) == 0
    assert Path("out.csv").read_text() == '{"file": "garden.txt", "count": 10}\n'
    assert main(["count", "garden.txt", "--json", "--csv"]) == 2
    assert "not allowed with" in capsys.readouterr().err


def test_what_the_text_says_around_the_table_goes_to_the_notes(command):
    out, notes = command("check garden.txt garden.csv --csv")
    assert (out, "do not reject" in notes) == ("a,b,given,p_value,strength\n", True)
    notes = command("effects garden.txt garden.csv -x Rain -y Harvest --csv")[1]
    assert "95% interval over all rows" in notes and "ignore error in the graph" in notes
    out, notes = command("info garden_pc.txt --csv", 1)
    assert rows(out)[0]["kind"] == "inconsistent"
    assert "Conflict: Bees <-> Harvest" in notes
    assert rows(command("info garden.txt --csv")[0])[0]["count"] == "10"


def test_counts_fractions_and_failures(command):
    ed.write(ed.Graph(undirected=combinations(range(30), 2)), "clique.txt")
    found = rows(command("count clique.txt square.txt --csv", 1)[0])
    assert [row["count"] for row in found] == [str(math.factorial(30)), ""]
    assert rows(command("edges garden.txt --exact --csv")[0])[0]["share"] == "2/5"
    assert len(rows(command("screen garden.txt garden.csv --top 2 --csv")[0])) == 2
    own = rows(command("adjust garden.txt -x Growth -y Harvest --check '' --csv")[0])
    assert [(row["adjustment_set"], row["weight"], row["kind"]) for row in own] == [
        ("{Bees}", "10", "optimal"),
        ("{}", "0", "checked"),
    ]


def test_compare_has_a_row_for_each_file(command):
    good, broken = rows(
        command("compare garden.txt garden_pc.txt garden_dag.txt --truth-cpdag --csv")[0]
    )
    ranges = ed.compare(MEC, ed.read("garden_dag.txt"))
    assert (good["shd"], float(good["sid_mean"])) == ("0", ranges.sid.mean)
    assert (broken["file"], broken["changed"], broken["sid_mean"]) == ("garden_pc.txt", "2", "")


NAMES = ["=1+1", "+a", "-b", "@c", 'say "d", e', "'=f", "雨"]


def test_dags_can_be_read_back_as_a_pool(command):
    graph = ed.Graph(undirected=pairwise(NAMES), nodes=["=alone"])
    ed.write(graph, "odd.json")
    mec = ed.EquivalenceClass(ed.read("odd.json"))
    command("list odd.json --start 2 -o all.tsv")
    assert ed.read_all("all.tsv", by="dag") == {at: mec[at] for at in range(2, mec.size)}
    command("sample odd.json -n 5 --seed 1 -o some.csv")
    assert list(ed.read_all("some.csv", by="dag").values()) == mec.sample(5, seed=1)
    command("sample some.csv --by dag -n 4 -o again.csv")
    assert [dag in mec for dag in ed.read_all("again.csv", by="dag").values()] == [True] * 4


@pytest.mark.parametrize(
    "line", ["edges", "intervene", "plan", "list", "descendants -x 雨", "adjust -x 雨 -y +a"]
)
def test_no_cell_is_a_formula(command, line):
    ed.write(ed.Graph(undirected=pairwise(["\t=g", " =h", "\n=i", *NAMES])), "odd.json")
    table = list(csv.reader(io.StringIO(command(f"{line} odd.json --csv")[0])))
    assert len(set(map(len, table))) == 1 < len(table)
    assert not [cell for row in table for cell in row if cell.strip()[:1] in tuple("=+-@")]
