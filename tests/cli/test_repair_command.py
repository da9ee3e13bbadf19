"""`equidag repair`, and `--repair` on the other commands."""

import json
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest

import equidag as ed
from command_lines import words_of
from equidag._cli import COMMANDS, main
from shared_data import ROOT

LEARNED = ed.read(ROOT / "examples" / "garden_pc.txt", bidirected="conflict")
FIX = ed.repair(LEARNED)


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Gives (status, output, notes) of a command line run in a copy of examples/."""
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return lambda line: (main(words_of(line)), *capsys.readouterr())


def test_the_graph_goes_to_the_output_and_the_account_to_stderr(run):
    assert run("repair garden_pc.txt -o fixed.dot") == (0, "", f"{FIX}\n")
    assert ed.read("fixed.dot") == FIX.graph
    assert run("repair garden_pc.txt --to dot") == (0, Path("fixed.dot").read_text(), f"{FIX}\n")


def test_json(run):
    status, out, err = run("repair garden_pc.txt fixed.txt --json")
    report = json.loads(out)
    assert (status, err, ed.read("fixed.txt")) == (0, "", FIX.graph)
    assert run("repair garden_pc.txt --json") == (0, out, "")
    assert ed.Graph(**report.pop("graph")) == FIX.graph
    assert [ed.Graph(**other) for other in report.pop("alternatives")] == [FIX.alternatives[0]]
    assert report == {
        "cost": 1,
        "lower_bound": 1,
        "optimal": True,
        "added": [],
        "removed": [list(FIX.removed[0])],
        "reversed": [],
        "account": str(FIX),
    }


def test_the_options_reach_the_search(run):
    def report(options):
        return json.loads(run(f"repair {options} --json")[1])

    assert len({str(report(f"square.txt --seed {seed}")["added"]) for seed in range(8)}) > 1
    assert report("square.txt --tiers 'a,c;b' --forbid 'a->d'")["added"] == [["a", "b", "c"]]
    assert len(report("garden_pc.txt --bidirected drop")["graph"]["directed"]) == 3
    assert run("repair square.txt --require 'a->c'")[0] == 1
    for wrong in "--time-limit 5", "--exact --time-limit -1", "--json --to dot":
        assert run(f"repair square.txt {wrong}")[:2] == (2, "")


@pytest.mark.skipif(not find_spec("ortools"), reason="needs the extra 'exact'")
def test_exact(run):
    Path("k33.txt").write_text("".join(f"{a} -- {b}\n" for a in "abc" for b in "xyz"))
    assert not json.loads(run("repair k33.txt --json")[1])["optimal"]
    assert json.loads(run("repair k33.txt --json --exact --time-limit 60")[1])["optimal"]


@pytest.mark.parametrize(
    "line",
    [
        *(
            f"{command} FILE"
            for command in ["count", "info", "dag", "cpdag", "list", "edges", "intervene"]
        ),
        "convert FILE --to dot",
        "sample FILE -n 3 --seed 1",
        "effects FILE garden.csv -x Rain -y Harvest",
    ],
)
def test_a_command_works_on_the_repaired_graph_only_when_asked(run, line):
    ed.write(FIX.graph, "fixed.json")
    expected = run(line.replace("FILE", "fixed.json"))[1]
    line = line.replace("FILE", "garden_pc.txt")
    status, out, notes = run(f"{line} --repair")
    # `info` goes on to say how each file was read.
    answer, expected = (text.partition("\nformat ")[0] for text in (out, expected))
    assert (status, answer, notes) == (0, expected, f"equidag: note: {FIX}\n")
    status, out, _ = run(line)
    if line.startswith("info"):
        assert (status, "Conflict: Bees <-> Harvest" in out) == (1, True)
    else:
        assert (status, out) == (2, "")


def test_every_command_that_reads_a_graph_has_the_option(run):
    for command in COMMANDS.keys() - {"generate", "search", "bootstrap"}:
        assert "--repair" in run(f"{command} --help")[1]


def test_draw_marks_the_changes(run):
    pytest.importorskip("fast_sugiyama")
    assert run("draw garden_pc.txt --repair") == (0, ed.draw(FIX), f"equidag: note: {FIX}\n")
    assert run("draw garden_pc.txt --repair --probabilities")[1] == ed.draw(FIX, probabilities=True)


def test_there_is_a_note_for_each_file_even_if_nothing_changes(run):
    status, out, err = run("count square.txt garden.txt --repair")
    assert (status, out) == (0, "3\tsquare.txt\n10\tgarden.txt\n")
    assert "note: square.txt: The graph was repaired" in err
    assert "note: garden.txt: No repair was needed" in err


def test_a_repair_keeps_what_an_experiment_showed(run):
    Path("seen.txt").write_text("a -> b\nb -- c\nd -> c\n")
    assert run("convert seen.txt --repair --intervened a")[1] == "a -> b\nb -> c\nc -> d\n"
    assert run("convert seen.txt --repair --intervened d")[1] == "b -> a\nc -> b\nd -> c\n"


def test_refusals_point_to_the_option(run):
    clash = "garden.txt --require 'Moisture->Rain,Season->Rain'"
    for source in "square.txt", clash:
        assert run(f"count {source}")[2].endswith("use --repair.\n")
        assert run(f"info {source}")[1].endswith("use --repair.\n")
        assert run(f"count {source} --repair")[0] == 0
    assert "repair" not in run("info garden.txt --require 'Rain->Harvest'")[1]


def test_labels_do_not_reach_the_terminal_as_control_codes(run):
    ed.write(ed.Graph([("\x1b[2J", "b"), ("b", "c"), ("c", "b"), ("d", "c")]), "odd.json")
    notes = run("repair odd.json --require 'b->c'")[2]
    assert "\x1b" not in notes and r"\x1b[2J" in notes
