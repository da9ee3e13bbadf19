"""What a message advises can be typed where it is shown, and gives the right answer."""

import io
import json
import re
import warnings
from pathlib import Path

import pytest

import equidag as ed
from command_lines import words_of
from equidag._cli import main
from shared_data import DATA, calls_in, needs_data

OPTION = r"(?<![\w'-])--[a-z][a-z-]+"
IN_PYTHON = r"\b[a-z_]+=[\"\d\[(]|\b(?:read_all|as_graph)\b"


def graph_in(text):
    return ed.read(io.BytesIO(text.replace(";", "\n").encode()), "edgelist")


def notes_of(line, capsys):
    main(words_of(line))
    return capsys.readouterr().err


def check_options(line, capsys):
    """No note is in Python's words, and the command takes each option that one names."""
    notes = notes_of(line, capsys)
    assert not re.search(IN_PYTHON, re.sub(rf"{OPTION} \S+|'[^']*'", "", notes)), notes
    # That piece of advice names the commands which take it.
    for option in {*re.findall(OPTION, notes.replace("--pool, in commands", ""))}:
        try:
            refusal = notes_of(f"{line} {option}", capsys)
        except SystemExit:
            refusal = capsys.readouterr().err
        assert "unrecognized" not in refusal, (line, notes)


@needs_data
def test_every_option_in_the_notes_on_strangers_files_exists(tables, capsys, monkeypatch):
    for entry in calls_in("tables"):
        check_options(entry["call"], capsys)
    monkeypatch.chdir(DATA / "layouts")
    for entry in calls_in("layouts"):
        check_options(entry["call"], capsys)


TROUBLES = [
    "run,from,to\n1,a,b\n1,b,c\n2,a,b\n2,c,b",
    "gene,regulates,note\na,b,x\nb,c,y",
    "from,to,weight\na,b,0.5\nb,c,0",
    ",a,b,c\na,0,.9,.02\nb,.04,0,-.7\nc,.01,0,0",
    ",a,b,c\na,0,1,485\nb,0,0,1\nc,0,0,0".replace(",", "\t").replace("1\t485", "1,485\t0"),
    '{"n": 3, "results": {"pc": [["a", "b"], ["b", "c"]]}}',
    '{"directed": [["a", "b"]]}\n{"directed": [["b", "a"]]}',
    "a <-> b\nb -> c",
    "a,b\n\udce9,c",
]
PLACES = [
    *("count {}", "convert {}", "consensus {}", "info {} --pool", "compare g.txt {}"),
    *("count g.txt --forbid {}", "count g.txt --tiers {}", "edges g.txt --beliefs {}"),
    *("plan g.txt --confirm {}", "effects g.txt {} -x a -y b", "check g.txt {}"),
]


@pytest.mark.parametrize("place", PLACES)
def test_every_option_exists_wherever_the_file_is_given(place, command, capsys):
    Path("g.txt").write_text("a -- b\nb -- c")
    for content in TROUBLES:
        Path("odd").write_bytes(content.encode(errors="surrogateescape"))
        check_options(place.format("odd"), capsys)


def effect_in(data):
    return f"effects farm.txt {data} -x water -y crop"


# A call, what its notes advise, and what comes of that: a graph, or the output of another call.
FOLLOWED = [
    (effect_in("whole_marks.csv"), "--data-decimal .", effect_in("fractions.csv")),
    (
        effect_in("regions.csv") + " --categorical soil",
        "--missing-values NA",
        effect_in("emptied.csv") + " --categorical soil",
    ),
    ("consensus runs.jsonl", "--key found", "p -- q"),
    ("count two_runs.csv", "--where run=1", "count first_run.txt"),
    (
        "info weights.jsonl --pool",
        "--convention row-to-column ... --threshold 0",
        "info arcs.jsonl --pool",
    ),
    (
        "effects accents.txt accents.csv -x water -y crop",
        "--data-encoding cp1252",
        "effects accents.txt recoded.csv -x water -y crop",
    ),
    ("convert shares.csv", '--where "stability!=0"', "p -> q; q -> r; s"),
    ("convert counts.csv", "--convention row-to-column ... --threshold 50", "p -> q; q -> r"),
    ("count collider.txt --forbid p,q", "--repair", "count repaired.txt --forbid p,q"),
]


@pytest.fixture
def by_hand(tables, command):
    """What each file would be, had its author done what the advice says."""
    marks = Path("whole_marks.csv").read_text()
    Path("fractions.csv").write_text(marks.replace(".", ","))
    Path("emptied.csv").write_text(Path("regions.csv").read_text().replace("NA,", ","))
    Path("recoded.csv").write_bytes(Path("accents.csv").read_text("cp1252").encode())
    Path("first_run.txt").write_text("p -> q\nq -> r")
    Path("arcs.jsonl").write_text("[[0, 1], [0, 0]]\n[[0, 0], [1, 0]]")
    command("repair collider.txt --forbid p,q -o repaired.txt")


@needs_data
@pytest.mark.parametrize(("call", "advice", "right"), FOLLOWED)
def test_following_the_advice_gives_the_right_answer(call, advice, right, by_hand, command, capsys):
    notes = notes_of(call, capsys)
    assert all(part in notes for part in advice.split(" ... "))
    drop = " --missing drop" * ("missing" in advice)
    found = command(f"{call} {advice.replace('...', '')}{drop}")[0]
    if "--" in right[:5] or "->" in right:
        assert graph_in(found) == graph_in(right)
    else:  # but for how the file was read, which `info` says last
        expected = command(right + drop)[0]
        assert found.partition("format")[0] == expected.partition("format")[0]


@needs_data
def test_no_advice_on_the_strangers_tables_is_left_unfollowed(tables, capsys):
    calls = (entry["call"] for entry in calls_in("tables"))
    advised = {c for c in calls if {*re.findall(OPTION, notes_of(c, capsys))} - {"--cpdag"}}
    assert advised == {call for call, *_ in FOLLOWED}


def test_the_advice_on_a_hidden_cause_leaves_the_effect_unidentified(command):
    Path("g.dagitty").write_text("dag {\na -> b\na <-> b\n}")
    notes = command("adjust g.dagitty -x a -y b", 2)[1]
    assert "--bidirected" not in notes
    Path("g.dagitty").write_text(f"dag {{ a -> b {notes.partition('in dagitty, ')[2]} }}")
    assert command("adjust g.dagitty -x a -y b --json")[0]["identified"] is False


def test_the_advice_on_tiers_without_a_header(command):
    Path("g.txt").write_text("p -- q; p -- r; q -- r")
    Path("t.csv").write_text("p,r\nq,\n")
    header = re.search("such as (.*) or", command("cpdag g.txt --tiers t.csv", 2)[1])[1]
    Path("t.csv").write_text(f"{header}\np,r\nq,\n")
    assert graph_in(command("cpdag g.txt --tiers t.csv")[0]) == graph_in("p -- q; p -> r; q -> r")


def test_the_advice_on_data_in_a_later_sheet(command):
    book, rows = (
        pytest.importorskip("openpyxl").Workbook(),
        ["ab", (1, 2), (2, 4.5), (3, 6), (5, 9)],
    )
    book.active.append(["Read me"])
    sheet = book.create_sheet("Rows")
    for row in rows:
        sheet.append([*row])
    book.save("d.xlsx")
    Path("d.csv").write_text("\n".join(f"{a},{b}" for a, b in rows))
    Path("g.txt").write_text("a -- b")
    line = "effects g.txt {} -x a -y b"
    assert "--data-key Rows" in command(line.format("d.xlsx"), 2)[1]
    assert command(line.format("d.xlsx --data-key Rows")) == command(line.format("d.csv"))
    assert "--data-key applies only" in command(line.format("d.csv --data-key Rows"), 2)[1]


def test_python_is_advised_the_function_that_has_the_option():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"gene": [*"ab"], "regulates": [*"bc"], "note": [*"xy"]})
    with pytest.raises(ed.InputError, match=r'as_graph\(\.\.\., ends="gene,regulates"'):
        ed.count(frame)
    assert ed.count(ed.as_graph(frame, ends="gene,regulates")) == 1
    with warnings.catch_warnings(record=True, action="always") as caught:
        ed.read(io.BytesIO(TROUBLES[0].encode()))
    assert 'read_all(..., by="run")' in str(caught[0].message)
    assert len(ed.read_all(io.BytesIO(TROUBLES[0].encode()), by="run")) == 2


REPORTS = ["count g.txt", "info g.txt", "edges g.txt", "sample g.txt -n 2 --seed 1", "list g.txt"]
GRAPHS = ["cpdag g.txt", "dag g.txt", "repair g.txt", "generate interval -n 5 --seed 1"]


@pytest.mark.parametrize("line", [*REPORTS, *GRAPHS])
def test_an_output_is_what_its_ending_says(line, command):
    Path("g.txt").write_text("a -- b\nb -- c")
    for name in "out.xlsx", "out.PNG", "out.pdf.gz", *["out.dot"] * (line in REPORTS):
        Path(name).write_text("kept")
        assert "cannot write" in command(f"{line} -o {name}", 2)[1]
        assert Path(name).read_text() == "kept"
    command(f"{line} -o out.json")
    written = json.loads(Path("out.json").read_text())
    if line.startswith(("sample", "list")):
        command(f"{line} -o out.jsonl")
        assert written == [*map(json.loads, Path("out.jsonl").read_text().splitlines())]
        assert len(written) > 1
    elif not line.startswith("repair"):
        assert written == command(f"{line} --json")[0]
