"""Saying how a file is laid out: the options, and the advice that leads to them."""

import io
import json
import re
from pathlib import Path

import pytest

import equidag as ed
from command_lines import words_of
from equidag._cli import main
from shared_data import DATA, calls_in, needs_data


def graph_in(text):
    return ed.read(io.BytesIO(text.replace(";", "\n").encode()), "edgelist")


@needs_data
@pytest.mark.parametrize("entry", calls_in("layouts"), ids=lambda e: e["call"])
def test_strangers_layouts(entry, command, monkeypatch):
    monkeypatch.chdir(DATA / "layouts")
    report, notes = command(entry["call"], entry.get("status", 0))
    assert entry.get("says", "") in notes
    if "prints" in entry:
        assert entry["prints"] in report
    if "graph" in entry:
        assert graph_in(report) == graph_in(entry["graph"])
    for key, expected in entry.get("json", {}).items():
        assert report[key] == pytest.approx(expected, abs=0.02)


@needs_data
@pytest.mark.parametrize("entry", calls_in("tables"), ids=lambda e: e["call"])
def test_strangers_tables(entry, tables, command, capsys):
    status = main(words_of(entry["call"]))
    report, notes = capsys.readouterr()
    if status == 2 and "or_refused" in entry:
        assert entry["or_refused"] in notes
        return
    assert status == entry.get("status", 0)
    assert entry.get("says", "") in notes
    assert "never_says" not in entry or entry["never_says"] not in notes
    if "graph" in entry:
        assert graph_in(report) == graph_in(entry["graph"])
    if "same_as" in entry:
        assert main(words_of(entry["same_as"])) == 0
        assert report == capsys.readouterr().out
    for key, expected in entry.get("json", {}).items():
        assert json.loads(report)[key] == expected


CHAIN, COLLIDER = "a -> b; b -> c", "a -> b; c -> b"
PAIRS = [(x, y) for x in "abc" for y in "abc" if x != y]


def all_pairs(header, arc, other):
    rows = (f"{x},{y},{arc if x + y in ('ab', 'bc') else other}" for x, y in PAIRS)
    return "\n".join([header, *rows])


# The content, the option that its message must end with, and the graph that this gives.
ADVISED = [
    ("gene,regulates,note\na,b,x\nb,c,y", "--ends gene,regulates", CHAIN),
    ("score,gene,its target\n0.5,a,b\n0.7,b,c", '--ends "gene,its target"', CHAIN),
    ("0.5\ta\tb\n0.7\tb\tc", "--ends 2,3", CHAIN),
    ("driver,driven\na,b\nb,c", "--ends driver,driven", CHAIN),
    ("V1,V2\nV2,V3", "--ends 1,2", "V1 -> V2; V2 -> V3"),
    ("head,relation,tail\na,causes,b\nb,causes,c", "--ends head,tail", CHAIN),
    ("one,two,w\n1,2,.5\n2,3,.5\n4,5,.5\n5,6,.5\n1,6,.1", "--ends one,two", "1->2->3;4->5->6;1->6"),
    ("from,to,weight\na,b,0.5\nb,c,-2\na,c,0", '--where "weight!=0"', CHAIN),
    ("from,to,present\na,b,yes\nb,c,yes\na,c,no", '--where "present!=no"', CHAIN),
    (all_pairs("from,to,kept", "TRUE", "FALSE"), "--where kept=TRUE", CHAIN),
    (all_pairs("from,to,p", 0.001, 0.4), '--where "p<0.05"', CHAIN),
    (all_pairs("from,to,verdict", "cause", "none"), "--where verdict=cause", CHAIN),
    (all_pairs("from,to,coef", -0.8, 0.01), "--threshold 0.01", CHAIN),
    ("run,from,to\n1,a,b\n1,b,c\n2,a,b\n2,c,b", "--where run=1", CHAIN),
    (
        "from,to,strength,direction\na,b,1,.8\nb,a,1,.2\nb,c,.9,.5\nc,b,.9,.5\na,c,.1,1\nc,a,.1,0",
        '--where "strength>0.5" --where "direction>=0.5"',
        "a -> b; b -- c",
    ),
    (",a,b,c\na,0,.9,.02\nb,.04,0,-.7\nc,.01,0,0", "--threshold 0.04", CHAIN),
    (",a,b,c\na,0,.9,0\nb,0,0,-.7\nc,0,0,0", "--threshold 0", CHAIN),
    (",a,b,c\na,1,1,0\nb,0,1,1\nc,0,0,1", "--threshold 0", CHAIN),
    (",a,b,c\na,0,1,0\nb,0,0,-1\nc,0,0,0", "--convention gcastle", "a -> b; b -- c"),
    ('[{"x": "a", "y": "b"}, {"x": "b", "y": "c"}]', "--ends x,y", CHAIN),
    ('{"x": "a", "y": "b"}\n{"x": "b", "y": "c"}\n{"x": "a", "y": "b"}', "--ends x,y", CHAIN),
    ('{"x": ["a", "c"], "y": ["b", "b"]}', "--ends x,y", COLLIDER),
    ('[["from", "to"], ["a", "b"], ["b", "c"]]', "--ends from,to", CHAIN),
    ('{"n": 3, "results": {"pc": [["a", "b"], ["b", "c"]]}}', "--key results/pc", CHAIN),
    ('{"runs": [{"seed": 1, "g": {"a": ["b"], "b": ["c"]}}]}', "--key runs/0/g", CHAIN),
    ('[{"nodes": [], "directed": [["a", "b"], ["b", "c"]]}, [["a", "b"]]]', "--key 0", CHAIN),
    (
        '{"n": 3, "found": [{"from": "a", "to": "b"}, {"from": "b", "to": "c"}]}',
        "--key found",
        CHAIN,
    ),
    ('{"n": 3, "found": ["a -> b", "b -> c"]}', "--key found", CHAIN),
    ('{"nodes": ["a", "b", "c", "d"], "edges": [["a", "b"]]}', "--key edges", "a -> b; c; d"),
    ('{"names": ["a", "b", "c"], "m": [[0, 1, 0], [0, 0, 1], [0, 0, 0]]}', "--key m", CHAIN),
    ('{"a": {"b": 1}, "b": {"c": 1}, "c": {}}', "--convention row-to-column", CHAIN),
]


@pytest.mark.parametrize(("content", "option", "expected"), ADVISED)
def test_the_advice_reads_this_very_file(content, option, expected, command, capsys):
    Path("graph").write_text(content)
    main(["convert", "graph"])
    notes = capsys.readouterr().err.rstrip()
    word = r'(?:"[^"]*"|[^\s"]+)'
    assert re.search(rf"{re.escape(option)}(?:(?: or|; if a header, with) --\w+ {word})*$", notes)
    found, notes = command(f"convert graph {option}")
    assert graph_in(found) == graph_in(expected)
    assert not notes or "diagonal" in notes


def test_the_advice_keeps_the_quotes_around_a_title_with_a_comma(command):
    Path("graph").write_text('p,"up, stream",down\n0.5,a,b\n0.7,b,c')
    option = """--ends '"up, stream",down'"""
    assert option in command("convert graph", 2)[1]
    assert graph_in(command(f"convert graph {option}")[0]) == graph_in(CHAIN)


def test_halves_of_a_graph_are_not_advised(command):
    Path("g.json").write_text('{"arcs": [["a", "b"]], "edges": [["b", "c"]]}')
    assert "--key" not in command("count g.json", 2)[1]


def test_each_file_has_its_own_options(command):
    Path("own.csv").write_text("x,y,note\na,b,n\nc,b,n")
    Path("g.txt").write_text("a -> b\nc -> b")
    assert "--truth-ends x,y" in command("compare g.txt own.csv", 2)[1]
    assert command("compare g.txt own.csv --truth-ends x,y") == command("compare g.txt g.txt")
    Path("chain.txt").write_text("a -- b\nb -- c")
    Path("known.csv").write_text("x,y,rule\nb,a,forbid\nb,c,require")
    line = "count chain.txt --forbid known.csv"
    assert "--knowledge-ends x,y" in command(line, 2)[1]
    line += " --knowledge-ends x,y"
    assert '--knowledge-where "rule!=require"' in command(line, 2)[1]
    assert command(f"{line} --knowledge-where 'rule!=require'") == ("1\n", "")


def test_consensus_keeps_its_own_threshold(command):
    Path("runs").mkdir()
    for run in "12":
        Path("runs", run).write_text(",a,b,c\na,0,.9,.02\nb,.04,0,0\nc,.01,-.7,0")
    assert command("consensus runs", 2)[1].endswith("--cell-threshold 0.04\n")
    found = command("consensus runs --cell-threshold 0.1 --threshold 0.6")[0]
    assert graph_in(found) == graph_in(COLLIDER)


def test_info_says_how_the_file_was_read(command):
    Path("t.tsv").write_text("run\tto\tfrom\tlag\tw\n1\tb\ta\t2\t.5\n2\tc\tb\t0\t.7")
    assert command("info t.tsv --where run=1 --json")[0]["reading"] == {
        "format": "tsv",
        "ends": ["from", "to"],
        "lags": "lag",
        "where": ["run=1"],
        "passed_over": ["1 of 2 rows", "column 'w'"],
        "example": [["a", -2], "b"],
    }
    Path("m.csv").write_text(",cause,effect\ncause,0,0\neffect,1,0")
    lines = command("info m.csv --cpdag")[0].splitlines()[7:]
    assert [" ".join(line.split()) for line in lines] == [
        "format csv",
        "convention row-to-column",
        "an arc as read effect -> cause",
    ]
    assert "cause -> effect" in command("info m.csv --convention column-to-row")[0]


@pytest.mark.parametrize("graph", ["p -- q; q -- r; r -- s; s -- p", "p <-> q; q -> r", "p -- q"])
def test_a_repair_does_not_invent_the_result_of_an_experiment(graph, command):
    Path("g.txt").write_text(graph)
    for line in "count g.txt --repair", "repair g.txt":
        assert "direct that edge" in command(f"{line} --intervened p", 2)[1]


def test_an_edge_that_the_rules_direct_is_no_invention(command):
    Path("g.txt").write_text("a -> p; b -> p; p -- q")
    assert command("count g.txt --repair --intervened p")[0] == "1\n"


def test_tiers_and_required_arcs_beside_files(command):
    Path("chain.txt").write_text("a -- b\nb -- c")
    Path("waves.csv").write_text("before,after\na,b\n,c")
    assert command("count chain.txt --tiers waves.csv") == ("1\n", "")
    Path("k.txt").write_text("/knowledge\nforbiddirect\n* b\n")
    assert command("count chain.txt --knowledge k.txt --require a,b") == ("1\n", "")


def test_a_matrix_of_frequencies_may_run_from_column_to_row(command):
    Path("g.txt").write_text("a -- b")
    Path("f.csv").write_text(",a,b\na,0,30\nb,10,0")
    line = "edges g.txt --beliefs f.csv"
    assert command(line, 2)[1].endswith("use --frequencies\n")
    for option, share in ("", 0.75), ("--beliefs-convention column-to-row", 0.25):
        (edge,) = command(f"{line} --frequencies {option} --json")[0]["edges"]
        assert edge["a_to_b"] == pytest.approx(share)
    assert "--beliefs" in command("edges g.txt --frequencies", 2)[1]
