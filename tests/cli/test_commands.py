"""Each command, run in this process."""

import gzip
import io
import json
import math
import re
import shlex
import shutil
import sys
from collections import Counter
from fractions import Fraction
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import gmpy2
import numpy as np
import pytest

import brute_force
import equidag as ed
from command_lines import words_of
from equidag._cli import main
from equidag._cli.commands import members as member_commands
from shared_data import DATA, ROOT, needs_data, table

GARDEN = brute_force.members(ed.read(ROOT / "examples" / "garden.txt"))
COMMANDS = (
    "count info dag cpdag sample list edges descendants adjust effects intervene best compare "
    "repair convert draw generate check screen ancestors consensus plan independences "
    "search bootstrap"
)
EFFECT = "-x Rain -y Harvest"


class Result(NamedTuple):
    status: int
    out: str
    err: str

    def records(self):
        assert (self.status, self.err) == (0, "")
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Runs a command line in a copy of examples/."""
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(line, stdin=""):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        return Result(main(words_of(line)), *capsys.readouterr())

    return run


def parsed(text):
    return ed.read(io.BytesIO(text.encode()))


def dags(text):
    return [brute_force.arcs_of(parsed(line)) for line in text.splitlines()]


def clique(size):
    return "".join(f"{a} -- {b}\n" for a, b in combinations(range(size), 2))


def pairs(count):
    return "".join(f"a{i} -- b{i}\n" for i in range(count))


def tangled_clique():
    """A complete graph whose arcs form a zigzag, which no shortcut counts."""
    arcs = {(i, i + 1) for i in range(0, 12, 2)} | {(i, i - 1) for i in range(2, 12, 2)}
    return "".join(
        f"{b} -> {a}\n" if (b, a) in arcs else f"{a} {'->' if (a, b) in arcs else '--'} {b}\n"
        for a, b in combinations(range(12), 2)
    )


def test_version_and_help(run):
    assert run("--version") == (0, f"equidag {ed.__version__}\n", "")
    overview = run("--help").out
    for command in COMMANDS.split():
        assert re.search(rf"^ +{command}\b", overview, re.M)
        assert run(f"{command} --help").out.startswith(f"usage: equidag {command}")


def test_the_manual_names_every_option(run):
    manual = (ROOT / "docs" / "cli.md").read_text("utf-8")
    for command in COMMANDS.split():
        for option in re.findall(r"--[a-z][a-z-]+", run(f"{command} --help").out):
            assert option in manual


def test_count_prints_the_bare_number(run):
    assert run("count paper.gr") == (0, "54\n", "")
    assert run("count -", gzip.compress(Path("paper.gr").read_bytes())) == (0, "54\n", "")
    assert run("count paper.gr --json").records() == [{"file": "paper.gr", "count": 54}]


def test_numbers_of_more_than_4300_digits(run):
    graph, size = pairs(15_000), gmpy2.mpz(2) ** 15_000
    assert run("count -", graph).out == f"{size}\n"
    for command in ("count", "info"):
        assert (
            json.loads(run(f"{command} - --json", graph).out, parse_int=gmpy2.mpz)["count"] == size
        )
    assert run("info -", graph).out.splitlines()[6].endswith(f" {size}")
    last = json.loads(run(f"list - --start {size - 1} --json", graph).out, parse_int=gmpy2.mpz)
    assert last["number"] == size - 1
    assert set(map(tuple, last["directed"])) == set(ed.EquivalenceClass(parsed(graph))[-1].directed)


def test_count_reports_each_of_many_files(run):
    status, out, err = run("count paper.gr square.txt garden_dag.txt")
    assert (status, out) == (1, "54\tpaper.gr\n1\tgarden_dag.txt\n")
    assert "error: square.txt: " in err
    assert "note: garden_dag.txt: " in err
    status, out, _ = run("count absent.txt square.txt paper.gr --json")
    records = [json.loads(line) for line in out.splitlines()]
    assert status == 2
    assert [(r.get("status"), r.get("count")) for r in records] == [
        (2, None),
        (1, None),
        (None, 54),
    ]


def test_options_may_stand_between_files(run):
    expected = "10\tgarden_dag.txt\n54\tpaper.gr\n"
    assert run("count garden_dag.txt --cpdag paper.gr") == (0, expected, "")
    shutil.copy("paper.gr", "-p.gr")
    assert run("count -- -p.gr") == (0, "54\n", "")


def test_a_dag_stands_for_itself_with_a_note(run):
    status, out, err = run("count garden_dag.txt")
    assert (status, out) == (0, "1\n")
    assert err.count("\n") == 1
    assert "--cpdag" in err
    assert "cpdag(" not in err
    assert run("count garden_dag.txt --cpdag") == (0, f"{len(GARDEN)}\n", "")
    assert run("count -", "a -> c\nb -> c") == (0, "1\n", "")


@pytest.mark.parametrize(
    ("options", "arcs"),
    [
        ("--require 'Season->Rain'", "Season Rain"),
        ("--require 'Rain <- Season'", "Season Rain"),
        ("--require Season,Rain", "Season Rain"),
        ("--forbid 'Rain-->Season'", "Season Rain"),
        ("--require 'Season->Rain->Sunshine'", "Season Rain, Rain Sunshine"),
        ("--require 'Rain->Season, Sunshine->Bees'", "Rain Season, Sunshine Bees"),
        ("--require Rain,Season --forbid Bees,Sunshine", "Rain Season, Sunshine Bees"),
        ("--tiers 'Season,Sunshine;Rain'", "Season Rain, Sunshine Rain"),
        ("--tiers Season,Sunshine --tiers Rain", "Season Rain, Sunshine Rain"),
        ("--intervened Bees", "Sunshine Bees"),
        ("--intervened Season,Sunshine", "Season Rain, Sunshine Rain, Sunshine Bees"),
        ("--intervened 'Season;Sunshine'", "Season Rain, Sunshine Rain, Season Sunshine"),
        ("--intervened Bees --forbid Season,Rain", "Sunshine Bees, Rain Season"),
    ],
)
def test_every_command_honours_knowledge(run, options, arcs):
    expected = {dag for dag in GARDEN if {tuple(arc.split()) for arc in arcs.split(",")} <= dag}
    source = f"garden_dag.txt --cpdag {options}"
    assert run(f"count {source}") == (0, f"{len(expected)}\n", "")
    assert run(f"info {source} --json").records()[0]["count"] == len(expected)
    assert Counter(dags(run(f"list {source}").out)) == Counter(expected)
    assert set(dags(run(f"sample {source} -n 60 --seed 1").out)) == expected
    assert brute_force.arcs_of(parsed(run(f"dag {source}").out)) in expected
    for command in ("cpdag", "convert"):
        assert parsed(run(f"{command} {source}").out) == brute_force.union(expected, ())


def test_typed_names_find_numbers_and_awkward_labels(run):
    paper = brute_force.members(ed.read("paper.gr"))
    assert run("count paper.gr --require '2->3'").out == f"{sum((2, 3) in d for d in paper)}\n"
    graph = '"a,b" -- "c->d"\n"c->d" -- "e; f"\n'
    first = '"a,b" -> "c->d"\n"c->d" -> "e; f"\n'
    for options in ("--require 'a,b->c->d'", '--tiers a,b --tiers \'"c->d", "e; f"\''):
        assert run(f"dag - {options}", graph) == (0, first, "")
    assert set(dags(run("list -", graph).out)) == brute_force.members(parsed(graph))


@pytest.mark.parametrize(
    ("line", "stdin", "status", "message"),
    [
        ("", "", 2, "required: COMMAND"),
        ("count absent.txt", "", 2, "absent.txt"),
        ("count .", "", 2, "directory"),
        ("count - -", "", 2, "only once"),
        ("count -", "a -> b\nc -> c\n", 2, "line 2"),
        ("count paper.gr --format nonsense", "", 2, "choose from"),
        ("count -", "a <-> b", 2, "choose --bidirected undirected or --bidirected drop."),
        ("count square.txt", "", 1, "a -- b -- c -- d -- a"),
        ("count garden.txt --require 'Rian->Season'", "", 2, "did you mean 'Rain'"),
        ("count garden.txt --require Rain-", "", 2, "in quotes"),
        ("count garden.txt --tiers Rain,Season", "", 2, "two tiers or more"),
        ("count garden.txt --require Rain,Season --tiers 'Season;Rain'", "", 1, "Rain -> Season"),
        ("count garden.txt --intervened Bees", "", 2, "Sunshine -- Bees"),
        ("count - --budget 5", tangled_clique(), 3, "--budget"),
        ("sample paper.gr -n -1", "", 2, "not a whole number"),
        ("sample paper.gr -n 55 --distinct", "", 2, "54"),
        ("sample - -n 10_000_000_000_000 --distinct", clique(20), 3, "equidag list"),
        ("count paper.gr -o absent/out.txt", "", 2, "cannot write absent/out.txt"),
        ("convert garden.txt --to gr", "", 2, "cannot hold"),
        ("convert garden.txt a.dot -o b.dot", "", 2, "two outputs"),
        ("draw garden.txt out.jpg", "", 2, ".svg"),
        ("draw square.txt --probabilities", "", 1, "Chordless"),
        ("generate subtree -n 5", "", 2, "need -k"),
        ("generate interval -n 5 -k 2", "", 2, "take no -k"),
        ("generate interval -n 10_000_000_000", "", 3, "limit"),
        (f"effects - - {EFFECT}", "", 2, "only once"),
        (f"effects garden.txt - {EFFECT}", "Rain,Harvest\n1,2\n2,1\n4,4", 2, "no column for 'Sea"),
        (f"effects garden.txt garden.csv {EFFECT} --limit 2", "", 3, "--limit"),
        ("effects garden.txt garden.csv -x rain -y Bees", "", 2, "--treatment: the graph has no"),
        ("intervene paper.gr --require 2,3 --limit 1", "", 3, "--limit"),
        ("intervene garden.txt --nodes rain", "", 2, "--nodes: the graph has no"),
        ("plan garden.txt --confirm -", "Rain -> Season", 2, "to confirm: the graph is not a"),
        ("plan - --confirm -", "", 2, "only once"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_failures_have_their_status_and_a_message(run, line, stdin, status, message):
    result = run(line, stdin)
    assert (result.status, result.out) == (status, "")
    assert message in result.err


@pytest.mark.parametrize("stream", ["stdin", "stdout"])
def test_a_closed_stream_is_an_error(capsys, monkeypatch, stream):
    monkeypatch.setattr(sys, stream, None)
    assert main(["count", "-"]) == 2
    assert "is closed" in capsys.readouterr().err


def test_reading_options(run):
    assert run("count - --bidirected undirected", "a <-> b\nb -- c").out == "3\n"
    assert run("count - --bidirected drop", "a <-> b\nb -- c").out == "2\n"
    assert run("convert - --encoding cp1251", "дом -> сад".encode("cp1251")).out == "дом -> сад\n"
    assert run("convert - --convention column-to-row", "a,b\n0,1\n0,0").out == "b -> a\n"
    assert run("convert - --format arcs", "2 1\n1 3").out.count("->") == 2


def test_control_characters_in_labels_do_not_reach_the_terminal(run):
    edge, back = '"a\\u001b[2J" -- b\n', '"a\\u001b[2J" -> b\nb -> "a\\u001b[2J"\n'
    for command, graph in [("list", edge), ("edges", edge), ("info", back), ("count", back)]:
        _, out, err = run(f"{command} -", graph)
        assert "[2J" in out + err
        assert "\x1b" not in out + err


def test_info(run):
    facts = {"kind": "cpdag", "nodes": 8, "directed": 4, "undirected": 5, "components": 1}
    facts |= {"largest_clique": 3, "count": 10}
    reading = {"format": "edgelist", "example": ["Moisture", "Growth"]}
    assert run("info garden.txt --json").records() == [facts | {"reading": reading}]
    assert run("info - --json", "a -> b\nb -- c").records()[0]["kind"] == "pdag"
    for options in ("", "--cpdag"):
        status, out, _ = run(f"info square.txt {options} --json")
        assert (status, json.loads(out)["kind"]) == (1, "inconsistent")
        assert sorted(json.loads(out)["problems"][0]["nodes"]) == list("abcd")
    status, out, _ = run("info square.txt")
    assert status == 1
    assert "a -- b -- c -- d -- a" in out


def test_past_the_budget_only_the_count_is_missing(run):
    graph = tangled_clique()
    assert run("count -", graph).out == "2702765\n"  # the zigzag number of 12
    status, out, _ = run("info - --budget 5 --json", graph)
    assert (status, json.loads(out)["largest_clique"], "count" in out) == (3, 12, False)
    listed = dags(run("list - --budget 5 --limit 20", graph).out)
    assert len(set(listed)) == 20
    assert all(set(parsed(graph).directed) <= dag and brute_force.is_acyclic(dag) for dag in listed)


@pytest.mark.parametrize("cells", [40, 2**16])
def test_streams_equal_the_library_whatever_the_batch(run, monkeypatch, cells):
    monkeypatch.setattr(member_commands, "_CELLS_PER_WRITE", cells)
    mec = ed.EquivalenceClass(ed.read("paper.gr"))
    for options, expected in [
        ("sample -n 25 --seed 7", mec.sample(25, seed=7)),
        ("sample -n 25 --seed 7 --distinct", mec.sample(25, seed=7, replace=False)),
        ("sample -n 0", []),
        ("list --limit 0", []),
        ("list --start 5 --limit 30", mec[5:35]),
        ("list --start 50 --limit 30", mec[50:]),
    ]:
        for form in ("", "--json"):
            status, out, err = run(f"{options} paper.gr {form}")
            assert (status, err) == (0, "")
            assert [parsed(line) for line in out.splitlines()] == list(expected)
    assert [r["number"] for r in run("list paper.gr --start 3 --json").records()] == [*range(3, 54)]
    status, out, err = run("list paper.gr --start 54")
    assert (status, out) == (0, "")
    assert "0 to 53" in err


def test_a_graph_without_edges_has_one_member(run):
    assert run("list -", '{"nodes": []}') == (0, "\n", "")
    expected = [{"nodes": ["a"], "directed": []}]
    assert run("sample - --json", '{"nodes": ["a"]}').records() == expected


def test_progress_shows_only_on_a_terminal(run, monkeypatch):
    monkeypatch.setattr(member_commands, "_SECONDS_BETWEEN_UPDATES", 0)
    quiet = run("list paper.gr")
    assert quiet.err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shown = run("list paper.gr")
    assert shown.out == quiet.out
    assert re.search(r"\[#+\] 100%  54 of 54 .*\r +\r$", shown.err)
    assert " 9 DAGs " in run("list - --budget 5 --limit 9", tangled_clique()).err.replace("\r", " ")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert run("list paper.gr").err == ""
    assert "100%" in run("list paper.gr -o all.txt").err


def test_list_takes_n_as_sample_does(run):
    assert run("list paper.gr -n 3") == run("list paper.gr --limit 3")
    assert len(run("list paper.gr -n 3").out.splitlines()) == 3


def test_draw_shades_by_beliefs(run):
    Path("beliefs.csv").write_text("from,to,probability\na,b,0.9")
    picture = run("draw - --probabilities --beliefs beliefs.csv", "a -- b").out
    assert "90%" in picture
    assert "Probability of the likelier direction" in picture
    weighted = ed.EquivalenceClass(ed.Graph(undirected=[("a", "b")])).weighted(
        arcs={("a", "b"): 0.9}
    )
    assert picture == ed.draw(weighted, probabilities=True)
    assert run("draw - --beliefs beliefs.csv", "a -- b").status == 2


def test_edges(run):
    exact = run("edges garden.txt --exact --json").records()[0]["edges"]
    rounded = run("edges garden.txt --json").records()[0]["edges"]
    rows = [line.split() for line in run("edges garden.txt").out.splitlines()[1:]]
    assert len(rows) == 5
    for edge, other, row in zip(exact, rounded, rows, strict=True):
        share = Fraction(sum((edge["a"], edge["b"]) in dag for dag in GARDEN), len(GARDEN))
        assert (Fraction(edge["a_to_b"]), Fraction(edge["b_to_a"])) == (share, 1 - share)
        assert other["a_to_b"] == pytest.approx(float(share))
        assert row == [edge["a"], edge["b"], f"{float(share):.6f}", f"{float(1 - share):.6f}"]


def parents_in_garden(node):
    return Counter(frozenset(tail for tail, head in dag if head == node) for dag in GARDEN)


def test_intervene(run):
    ranking = run("intervene garden.txt --criterion entropy --json").records()[0]["interventions"]
    assert len(ranking) == 8
    assert ranking == sorted(ranking, key=lambda option: -option["entropy"])
    for option in ranking:
        sizes = parents_in_garden(option["node"]).values()
        assert (option["worst"], option["outcomes"]) == (max(sizes), len(sizes))
        assert option["entropy"] == pytest.approx(sum(s / 10 * math.log2(10 / s) for s in sizes))
    _, best = run("intervene - --top 1", clique(30)).out.splitlines()
    assert float(best.split()[1]) == pytest.approx(math.factorial(29), rel=1e-5)


def test_intervene_marks_estimates_and_takes_nodes_and_beliefs(run):
    line = "intervene garden.txt --nodes Bees,Rain --limit 0"
    rain, bees = run(f"{line} --json").records()[0]["interventions"]
    assert (rain["node"], rain["worst"], rain["estimated"]) == ("Rain", 3, True)
    assert bees["entropy"] == pytest.approx(0.7219, abs=4 * bees["entropy_error"])
    assert run(line).out.count("+/-") == 3
    assert run(f"{line} --seed 1").out != run(line).out
    weighed = run("intervene garden.txt --beliefs - --nodes Bees", "from,to,p\nBees,Sunshine,0.8")
    assert "share left at worst" in weighed.out
    assert weighed.out.split()[-4:] == ["Bees", "0.5", "1.000", "2"]


def test_plan(run):
    (cover,) = run("plan garden.txt --json").records()
    assert cover == {
        "targets": ["Rain", "Sunshine"],
        "edges_left": 0,
        "edges_left_error": 0,
        "open_edges": [],
        "optimal": True,
    }
    (one,) = run("plan garden.txt -k 1 --nodes Bees --json").records()
    assert (one["targets"], one["edges_left"]) == (["Bees"], pytest.approx(0.8 * 4 + 0.2 * 1))
    assert "Season -- Rain" in run("plan garden.txt --nodes Bees").out
    assert "1 experiment, on: Sunshine." in run("plan garden.txt --confirm garden_dag.txt").out
    # An edge list need not name the node that has no edge.
    Path("pair.txt").write_text("a -- b\nc\n")
    assert run("plan pair.txt --confirm - --json", "a -> b").records()[0]["targets"] == ["a"]


def test_effects_from_samples_and_from_a_covariance(run):
    text = Path("garden.csv").read_text()
    names = text.splitlines()[0].split(",")
    samples = np.loadtxt("garden.csv", delimiter=",", skiprows=1)
    [report] = run(f"effects garden.txt garden.csv {EFFECT} --json").records()
    weights = {frozenset(row["adjustment_set"]): row["weight"] for row in report["effects"]}
    assert weights == parents_in_garden("Rain")
    for row in report["effects"]:
        design = samples[:, [names.index(node) for node in ["Rain", *row["adjustment_set"]]]]
        fit = np.linalg.lstsq(design - design.mean(axis=0), samples[:, -1], rcond=None)[0]
        assert row["effect"] == pytest.approx(fit[0])

    expected = run(f"effects garden.txt garden.csv {EFFECT}")
    assert f"{report['mean']:.4g}" in expected.out
    spreadsheet = text.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-16")
    assert run(f"effects garden.txt - {EFFECT}", spreadsheet) == expected
    classical = run(f"effects garden.txt garden.csv {EFFECT} --errors classical").out
    rows = [",".join(map(str, row)) for row in np.cov(samples, rowvar=False).tolist()]
    named = [f"{name},{row}" for name, row in zip(names, rows, strict=True)]
    for corner, body in [("", rows), (",", named), ("variable,", named)]:
        matrix = "\n".join([corner + ",".join(names), *body])
        line = f"effects garden.txt - {EFFECT} --covariance --sample-size 200"
        assert run(line, matrix).out.partition("Method")[0] == classical.partition("Method")[0]
        status, _, err = run(f"effects garden.txt - {EFFECT}", matrix)
        assert status == 2
        assert re.search("--covariance .* --samples", err)
        assert run(f"effects garden.txt - {EFFECT} --samples", matrix).out not in ("", expected.out)


def test_effects_on_nodes_that_are_numbers(run):
    data = "1,2,3\n" + "".join(f"{i},{2 * i},{i * i % 5}\n" for i in range(9))
    [report] = run("effects paper.gr - -x 1 -y 2 --categorical= --json", data).records()
    assert (report["treatment"], report["bounds"]) == (1, [0, pytest.approx(2)])


@pytest.mark.parametrize("target", ["g.dot", "-o g.graphml.gz", "--to tetrad g", "g.txt --json"])
def test_convert_to_a_file(run, target):
    assert run(f"convert garden.txt {target}") == (0, "", "")
    assert ed.read(re.search(r"g\S*", target)[0]) == ed.read("garden.txt")


def test_convert_to_standard_output(run):
    assert run("convert square.txt -") == (0, "a -- b\na -- d\nb -- c\nc -- d\n", "")
    assert run("convert - --to-convention column-to-row", "a -> b").out == ",a,b\na,0,0\nb,1,0\n"


def test_draw(run):
    pytest.importorskip("fast_sugiyama")
    graph = ed.read("garden.txt")
    assert run("draw garden.txt") == (0, ed.draw(graph), "")
    assert run("draw garden.txt --probabilities -o g.svg") == (0, "", "")
    assert Path("g.svg").read_text("utf-8") == ed.draw(graph, probabilities=True)
    status, out, err = run("draw square.txt")
    assert (status, out) == (0, ed.draw(ed.read("square.txt")))
    assert "no DAG" in err


@pytest.mark.parametrize("family", ["subtree", "interval", "elimination", "thickening"])
def test_generate(run, family):
    options, sizes = ("", (20,)) if family == "interval" else ("-k 2", (20, 2))
    edges = getattr(ed.generate, family)(*sizes, seed=3).undirected
    expected = ed.Graph(undirected=[(a + 1, b + 1) for a, b in edges], nodes=range(1, 21))
    assert run(f"generate {family} -n 20 {options} --seed 3 -o g.gr.gz") == (0, "", "")
    assert ed.read("g.gr.gz") == expected
    assert parsed(run(f"generate {family} -n 20 {options} --seed 3").out) == expected


def test_generated_experiments_are_read_back(run):
    line = "generate data garden_dag.txt --rows 400 --seed 1"
    assert run(f"{line} --targets Rain --targets Sunshine,Compost -o rows.csv")[0] == 0
    model = ed.generate.LinearModel(ed.read("garden_dag.txt"), 1)
    targets = [None] * 400 + ["Rain"] * 400 + [["Sunshine", "Compost"]] * 400
    cells = np.loadtxt("rows.csv", delimiter=",", skiprows=1, usecols=range(8))
    assert np.array_equal(cells, ed.generate.data(model, 1200, 1, targets=targets))
    assert parsed(run("search rows.csv --targets targets").out) == model.dag
    assert "--targets" in run(f"{line} --targets Snow").err
    assert "take no --targets" in run("generate dag -n 3 --targets X1").err


def test_an_output_file_is_whole_or_untouched(run):
    assert run("list paper.gr -o all.txt.gz") == (0, "", "")
    assert gzip.decompress(Path("all.txt.gz").read_bytes()).decode() == run("list paper.gr").out
    Path("out.txt").write_text("before")
    before = set(Path().iterdir())
    assert run("sample - --budget 5 -o out.txt", tangled_clique()).status == 3
    assert run("count square.txt -o out.txt").status == 1
    assert (Path("out.txt").read_text(), set(Path().iterdir())) == ("before", before)


@needs_data
def test_the_networks_in_one_call(run):
    rows = table("networks/INDEX.tsv")
    files = shlex.join(str(DATA / "networks" / f"{row['name']}.csv") for row in rows)
    counts = [record["count"] for record in run(f"count --cpdag --json {files}").records()]
    assert counts == [int(row["class_size"]) for row in rows]
