"""From a CSV to a class and to an interval, with the command line alone."""

import shutil
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import equidag as ed
from shared_data import ROOT

TIERS = [["Season"], ["Rain", "Sunshine"]]


@pytest.fixture
def garden(command):
    shutil.copy(ROOT / "examples" / "garden.csv", "garden.csv")
    return pd.read_csv("garden.csv")


def test_search_writes_the_class_of_the_function(command, garden):
    notes = command("search garden.csv -o found.dot")[1]
    assert ed.read("found.dot") == ed.search(garden).graph
    assert "found 9 edges on 8 nodes, for 10 DAGs" in notes
    command(
        "search garden.csv --tiers 'Season;Rain,Sunshine' --require 'Compost->Bees' "
        "--forbid 'Rain->Moisture,Moisture->Rain' --penalty 4 --restarts 3 --seed 2 "
        "--ignore Harvest -o known.txt"
    )
    forbidden = [("Rain", "Moisture"), ("Moisture", "Rain")]
    known = {"tiers": TIERS, "required": [("Compost", "Bees")], "forbidden": forbidden}
    assert ed.read("known.txt") == ed.search(garden, **known, penalty=4, ignore=["Harvest"]).graph


def test_knowledge_in_files_holds_for_edges_that_are_yet_to_be_found(command, garden):
    Path("known.txt").write_text("/knowledge\naddtemporal\n1* Season Rain\n2 S*e Bees\n")
    Path("whitelist.csv").write_text("from,to\nCompost,Bees\nBees,Compost\nCompost,Rain\n")
    notes = command("search garden.csv --knowledge known.txt --require whitelist.csv -o g.txt")[1]
    assert "'Compost' -- 'Bees'" in notes or "'Bees' -- 'Compost'" in notes
    graph = ed.read("g.txt")
    assert {"Season", "Rain"} not in map(set, graph.directed + graph.undirected)
    assert {("Compost", "Rain"), ("Season", "Sunshine")} <= set(graph.directed)


def test_tables_without_names_and_covariance_matrices(command, garden):
    garden.to_csv("bare.csv", header=False, index=False)
    garden.cov().to_csv("matrix.csv")
    command("search bare.csv --ignore 7 --tiers '0;1,2' -o bare.txt")
    numbered = ed.search(garden.to_numpy()[:, :7], tiers=[[0], [1, 2]])
    assert ed.read("bare.txt") == numbered.graph
    found = command("search garden.csv")[0]
    assert command(f"search bare.csv --columns {','.join(garden)}")[0] == found
    assert command("search matrix.csv --covariance --sample-size 200")[0] == found
    assert "--sample-size" in command("search matrix.csv --covariance", 2)[1]


def test_errors_advise_options_that_work(command, garden):
    garden.assign(name=[f"plot {at}" for at in range(200)]).to_csv("named.csv", index=False)
    assert "--ignore" in command("search named.csv", 2)[1]
    assert command("search named.csv --ignore name")[0] == command("search garden.csv")[0]
    assert "--ignore: " in command("search named.csv --ignore nam", 2)[1]
    assert (
        "directed cycle" in command("search garden.csv --require 'Rain->Bees->Growth->Rain'", 1)[1]
    )
    assert ".json" in command("bootstrap garden.csv -o pool.csv", 2)[1]
    assert "nowhere" in command("bootstrap garden.csv --runs 1000000 -o nowhere/pool.json", 2)[1]
    Path("pool.json").write_text("mine")
    command("bootstrap named.csv -o pool.json", 2)
    assert Path("pool.json").read_text() == "mine"


def test_a_saved_bootstrap_gives_the_interval_of_the_function(command, garden):
    holes = garden.assign(Bees=garden.Bees.mask(garden.index % 20 == 0))
    holes.to_csv("holes.csv", index=False)
    line = "bootstrap holes.csv --missing drop --tiers 'Season;Rain,Sunshine' --runs 50 --seed 3"
    assert "50 runs on 8 nodes" in command(f"{line} -o pool.json")[1]
    assert command(line)[0] == Path("pool.json").read_text()
    pool = ed.bootstrap(partial(ed.search, missing="drop"), holes, 50, seed=3, tiers=TIERS)
    ask = "effects pool.json holes.csv --pool --missing drop -x Rain -y Growth --json"
    expected = ed.effects(pool, holes, "Rain", "Growth", missing="drop")
    assert command(ask)[0]["interval"] == pytest.approx(expected.overall_interval())
    part = ed.effects(pool, holes, "Rain", "Growth", missing="drop", where=holes.Season > 0)
    report, notes = command(f"{ask} --where 'Season>0'")
    assert report["interval"] == pytest.approx(part.overall_interval())
    assert "taken as --data-where" in notes


def test_experiments_go_from_a_column_to_the_estimates(command):
    model = ed.generate.LinearModel([("a", "b"), ("b", "c")], 1)
    targets = [None, "b"] * 200
    frame = ed.generate.data(model, 400, 1, targets=targets).to_pandas()
    frame.assign(set=targets).to_csv("rows.csv", index=False)
    assert command("search rows.csv --targets set -o found.txt")[0] == ""
    assert ed.read("found.txt") == model.dag
    assert "--targets set" in command("effects found.txt rows.csv -x a -y c")[1]
    command("bootstrap rows.csv --targets set --runs 20 --seed 1 -o pool.json")
    ask = "effects pool.json rows.csv --pool -x a -y c"
    assert command(ask) == command(f"{ask} --targets set")
