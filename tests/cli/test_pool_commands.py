"""`--pool`, `consensus`, and `compare` with any graphs."""

import json
from pathlib import Path

import numpy as np
import pytest

import equidag as ed
from equidag._cli import main
from shared_data import ROOT

EXAMPLES = ROOT / "examples"
GARDEN, TRUTH, BROKEN, CSV = (
    EXAMPLES / name for name in ("garden.txt", "garden_dag.txt", "garden_pc.txt", "garden.csv")
)


@pytest.fixture
def pool(command):
    Path("runs").mkdir()
    for number, path in enumerate([GARDEN, BROKEN, GARDEN]):
        Path(f"runs/{number}.txt").write_bytes(path.read_bytes())
    return ed.Pool(ed.read_all("runs", bidirected="conflict"), repair=True)


def test_a_broken_run_is_refused_by_name_until_it_is_repaired(command, pool):
    notes = command("edges runs --pool", 1)[1]
    assert "run '1.txt'" in notes and "--repair" in notes
    report, _ = command("info 'runs/*.txt' --pool --repair --json")
    assert report.pop("reading")["format"] == "edgelist"
    assert report == {"kind": "pool", "nodes": 8, "classes": 2, "runs": 3, "repaired": 1, "tied": 1}
    assert command("info runs --pool --repair --forbid Harvest,Bees --json")[0]["classes"] == 1


def test_several_graphs_where_one_is_expected_get_advice_that_works(command, pool):
    assert main(["sample", str(GARDEN), "-n", "3", "--json", "-o", "lines.jsonl"]) == 0
    np.save("stack.npy", np.zeros((3, 4, 4), int))
    for path in "runs", "lines.jsonl", "stack.npy":
        assert "use --pool" in command(f"info {path}", 2)[1]
        assert command(f"info {path} --pool --repair --json")[0]["runs"] == 3
        with pytest.raises(ed.InputError, match="read_all"):
            ed.read(path)


def test_every_question_gives_the_pools_answer(command, pool):
    def answer(line):
        report, notes = command(f"{line} --pool --repair --json")
        assert "3 runs on 8 nodes, 2 distinct classes, 1 repaired, 1 tied" in notes
        assert command(f"{line} --pool --repair")[0]
        return report

    edges = answer("edges runs")["edges"]
    shares = {(e["a"], e["b"]): e["a_to_b"] for e in edges} | {
        (e["b"], e["a"]): e["b_to_a"] for e in edges
    }
    assert {arc: share for arc, share in shares.items() if share} == pool.edge_probabilities()
    for name, ask in (
        ("descendants", pool.descendant_probabilities),
        ("ancestors", pool.ancestor_probabilities),
    ):
        assert {
            row["node"]: row["share"] for row in answer(f"{name} runs --node Bees")[name]
        } == ask("Bees")
    cases = answer("adjust runs -x Bees -y Harvest --check Growth")["cases"]
    assert [row["weight"] for row in cases] == [
        *ed.adjustment(pool, "Bees", "Harvest").cases.values()
    ]
    result, report = (
        ed.effects(pool, CSV, "Bees", "Harvest"),
        answer(f"effects runs {CSV} -x Bees -y Harvest"),
    )
    assert (report["mean"], *report["interval"]) == (result.mean, *result.overall_interval())
    screen = ed.all_effects(pool, CSV).to_pandas()
    assert answer(f"screen runs {CSV}")["effects"] == screen.to_dict("records")
    assert answer(f"compare runs {TRUTH}")["sid"] == ed.compare(pool, ed.read(TRUTH)).sid._asdict()
    command("consensus runs --repair -o majority.dot")
    assert ed.read("majority.dot") == pool.consensus() == ed.read(GARDEN)


def test_the_consensus_keeps_the_knowledge(command, pool):
    command("consensus runs --repair --tiers 'Season;Rain,Sunshine' -o majority.dot")
    known = ed.EquivalenceClass(ed.read(GARDEN)).given(tiers=[["Season"], ["Rain", "Sunshine"]])
    assert ed.read("majority.dot") == known.graph


def test_draw(command, pool):
    pytest.importorskip("fast_sugiyama")
    assert command("draw runs --pool --repair")[0] == ed.draw(pool)


@pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")
def test_samples_can_be_pooled_again(command, pool):
    assert (
        main(
            [
                "sample",
                "runs",
                "--pool",
                "--repair",
                "-n",
                "30",
                "--seed",
                "1",
                "--json",
                "-o",
                "drawn.jsonl",
            ]
        )
        == 0
    )
    assert [*ed.read_all("drawn.jsonl").values()] == pool.sample(30, 1)
    assert command("info drawn.jsonl --pool --cpdag --json")[0]["classes"] == 2
    assert command("info drawn.jsonl --pool")[1].count("--cpdag") == 1


def test_a_table_split_by_a_column(command):
    Path("t.csv").write_text("run,from,to\n1,a,b\n1,c,b\n2,a,b\n2,b,a")
    report, _ = command("edges t.csv --by run --exact --json")
    assert [[*edge.values()] for edge in report["edges"]] == [
        ["a", "b", "3/4", "1/4"],
        ["b", "c", "0/1", "1/2"],
    ]
    assert "--pool" in command("sample t.csv --by run --distinct", 2)[1]


def test_beliefs_weigh_every_question(command):
    beliefs = f"--beliefs {EXAMPLES / 'garden_beliefs.csv'} --json"
    share = command(f"descendants {GARDEN} -x Rain {beliefs}")[0]["descendants"][1]
    assert share == {"node": "Moisture", "share": pytest.approx(0.997743, abs=1e-6)}
    report, _ = command(f"effects {GARDEN} {CSV} -x Rain -y Moisture {beliefs}")
    assert sum(row["weight"] for row in report["effects"] if row["effect"]) == pytest.approx(
        share["share"]
    )


def test_compare_shows_what_it_can(command):
    report, notes = command(f"compare {GARDEN} {TRUTH} --json")
    assert (report["shd"]["max"], report["edges"]["shd"], "--truth-cpdag" in notes) == (4, 5, True)
    report, notes = command(f"compare {GARDEN} {TRUTH} --truth-cpdag --json")
    assert (report["shd"]["max"], report["edges"]["shd"], notes) == (4, 0, "")
    report, notes = command(f"compare {BROKEN} {GARDEN} --json")
    assert (report["sid"], report["edges"]["shd"], "truth is no DAG" in notes) == (None, 2, True)
    text, notes = command(f"compare {BROKEN} {TRUTH} --truth-cpdag")
    assert "Bees <-> Harvest (truly ->)" in text and "no DAG agrees" in notes
    text, notes = command(f"compare {GARDEN} {TRUTH} --limit 5", 3)
    assert "adjacencies" in text and "Raise it with --limit" in notes


def test_compare_has_a_row_for_each_result(command):
    call = f"compare {GARDEN} absent.txt {BROKEN} {TRUTH} --truth-cpdag"
    text, notes = command(call, 2)
    header, first, second = (line.rsplit(maxsplit=13) for line in text.splitlines())
    assert (header[:2], first[1:3], first[-1], second[1], second[-1]) == (
        ["file", "SHD"],
        ["0", "1.000"],
        "22",
        "2",
        "-",
    )
    assert "absent.txt" in notes
    assert main([*call.split(), "--json", "-o", "scores.jsonl"]) == 2
    records = [*map(json.loads, Path("scores.jsonl").read_text().splitlines())]
    assert ["error" in record for record in records] == [False, True, False]
