"""What differs between shells and systems. Needs nothing but the package and pytest.

The system's own shell, sh or cmd, runs the quoted lines. Elsewhere Windows is pretended.
"""

import errno
import io
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import equidag as ed
from equidag._cli import COMMANDS, main, shell
from shared_data import ROOT

PYTHON = f'"{sys.executable}"'


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Takes the words as they arrive, in a copy of examples/. Gives the output and the notes."""
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        assert main(words) == status
        return capsys.readouterr()

    return run


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(shell, "ON_WINDOWS", True)


def in_shell(line):
    return subprocess.run(line, shell=True, capture_output=True, encoding="utf-8")


# Quotes

COMMON = ["a,b", "", "-99", "a->b", "a<-b", "a;b", "a|b", "a&b", "a^b", "a b", "w!=0", "Crohn's"]
COMMON += ["(a)", "*", "~", "#a", "@a", "=a", "50%", "a\\b", "Größe", "-a b"]
UNCOMMON = ["$HOME", "a!b", "`a`", '"a, b",c', '"a>b",c', "a\\\\b", "a b\\", 'a\\"b', "it's $5"]


def test_the_shell_passes_an_advised_value_on_as_it_is():
    advised = [shell.typed("--v", value).partition(" (in Power")[0] for value in COMMON + UNCOMMON]
    program = (
        "import argparse, json; p = argparse.ArgumentParser(); "
        "p.add_argument('--v', action='append'); print(json.dumps(p.parse_args().v))"
    )
    done = in_shell(f'{PYTHON} -c "{program}" {" ".join(advised)}')
    assert json.loads(done.stdout) == COMMON + UNCOMMON


@pytest.mark.parametrize("value", COMMON)
def test_advice_is_the_same_on_every_system(value, monkeypatch):
    own = shell.typed("--v", value)
    monkeypatch.setattr(shell, "ON_WINDOWS", not shell.ON_WINDOWS)
    assert shell.typed("--v", value) == own
    assert own in (f"--v {value}", f'--v "{value}"', f"--v={value}", f'--v="{value}"')


def test_windows_is_told_both_spellings_where_its_shells_differ(windows):
    assert shell.typed("--v", "it's $5") == """--v "it's $5" (in PowerShell --v 'it''s $5')"""


def test_advice_guards_what_powershell_would_drop_or_respell():
    advised = [shell.typed("--v", value) for value in ("", "01,02", "a,2.50", "0,10")]
    assert advised == ['--v=""', '--v "01,02"', '--v "a,2.50"', "--v 0,10"]


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_advises_no_single_quotes(name, run):
    text = re.sub(r"extra\s+'\w+'", "", run(name, "--help").out)
    assert "usage" in text and not re.search(r"(?<!\w)'", text)


def test_the_manual_advises_no_single_quotes():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    lines = [line for page in pages for line in page.read_text("utf-8").splitlines()]
    # A row that has the spelling for cmd too is the manual's table of exceptions.
    found = [line for line in lines if re.search(r"--[a-z-]+[ =]'", line) and '"""' not in line]
    assert found == []


@pytest.mark.parametrize(
    "words",
    [
        ["--require", "'Season-"],  # cut off at the >
        ["--require", "'Season,Rain'"],
        ["--tiers", "'Season;Rain'"],
        ["--missing-values", "'-99'"],
        ["--missing-values='-99'"],
        ["--missing-values", "NA,'-99'"],
        ["--missing-values", "'not", "asked'"],
        ["--categorical", "''"],
        ["--data-where", "'Season"],
        ["--data-where", "'Season!=1'"],
        ["--data-where", "Season!='late", "May'"],
    ],
)
def test_single_quotes_that_cmd_passes_on_are_refused(words, run, windows):
    out, err = run("screen", "garden.txt", "garden.csv", *words, status=2)
    assert not out and 'use double quotes, like "a->b"' in err


def test_single_quotes_in_the_shell_give_the_right_count_or_an_error(run):
    done = in_shell(f"{PYTHON} -m equidag count garden.txt --require 'Season->Rain'")
    if sys.platform == "win32":
        assert (done.returncode, Path("Rain'").read_text()) == (2, "")
        assert "double quotes" in done.stderr
    else:
        assert done.stdout == "4\n"


def test_a_quote_may_still_belong_to_a_name_or_a_condition(run, windows):
    Path("'a'.txt").write_text("""\"'s" -- "5'UTR"\n"5'UTR" -- "3'"\n""")
    assert run("count", "'a'.txt", "--require", "5'UTR->3'").out == "2\n"
    assert run("count", "'a'.txt", "--require", " 's,5'UTR").out == "1\n"
    Path("runs.csv").write_text("from,to,the run\na,b,x y\nb,c,z\n")
    for condition in "the run='x y'", "'the run'='x y'":
        assert "b -> c" not in run("convert", "runs.csv", "--where", condition).out


def test_elsewhere_a_name_may_be_in_single_quotes(run, monkeypatch):
    monkeypatch.setattr(shell, "ON_WINDOWS", False)
    Path("g.txt").write_text("\"'a'\" -- b\n")
    assert run("count", "g.txt", "--require", "'a',b").out == "1\n"


# Patterns


@pytest.fixture
def runs(run):
    """Paths with as many DAGs as their names say, in a folder whose name looks like a pattern."""
    folder = Path("runs [old]")
    (folder / "folder.txt").mkdir(parents=True)
    for size in 10, 2, 3:
        ed.write(ed.Graph(undirected=[(v, v + 1) for v in range(size - 1)]), folder / f"{size}.txt")
    (folder / "~$2.txt").write_text("Word's lock")
    return folder


def test_count_expands_a_pattern_in_order(run, runs):
    lines = [f"{size}\t{runs / f'{size}.txt'}" for size in (2, 3, 10)]
    assert run("count", str(runs / "*.txt"), "paper.gr").out.splitlines() == [
        *lines,
        "54\tpaper.gr",
    ]
    assert run("count", str(runs.absolute() / "1?.txt")).out == "10\n"
    assert run("count", os.path.join("run*", "3.txt")).out == "3\n"


def test_a_pattern_does_not_match_the_file_that_the_output_goes_to(run):
    assert in_shell(f'{PYTHON} -m equidag count "*.gr" > sizes.gr').returncode == 0
    assert Path("sizes.gr").read_text() == "54\n"


def test_content_passed_for_a_path_is_no_pattern():
    with pytest.raises(ed.InputError, match="cannot read the file") as caught:
        ed.read('<?xml version="1.0"?>' + "<node/>" * 2000)
    assert "pattern" not in str(caught.value)


def test_a_file_of_that_very_name_comes_first(run, runs):
    shutil.copy("paper.gr", runs / "[23].txt")
    assert run("count", str(runs / "[23].txt")).out == "54\n"


def test_a_pattern_without_a_match_fails_like_a_missing_file(run):
    out, err = run("count", "*.none", "paper.gr", status=2)
    assert out == "54\tpaper.gr\n"
    assert "*.none: cannot read the file: no file has this name or matches this pattern" in err


def test_compare_expands_a_pattern_unless_it_is_a_pool(run):
    for name in "a1.txt", "a2.txt":
        shutil.copy("garden.txt", name)
    both = run("compare", "a1.txt", "a2.txt", "garden_dag.txt")
    assert run("compare", "a?.txt", "garden_dag.txt") == both
    pooled = run("compare", "a?.txt", "garden_dag.txt", "--pool", "--json")
    assert json.loads(pooled.out)["file"] == "a?.txt" and "2 runs" in pooled.err


@pytest.mark.parametrize(
    "line",
    [
        "info {}",
        "compare garden.txt {}",
        "search {}",
        "check garden.txt {}",
        "count garden.txt --knowledge {}",
        "edges garden.txt --beliefs {}",
    ],
)
def test_where_one_file_is_read_a_pattern_or_a_folder_is_named_as_such(line, run):
    assert "pattern for 3 files" in run(*line.format("garden*.txt").split(), status=2).err
    assert "it is a directory" in run(*line.format(".").split(), status=2).err


def test_what_systems_leave_in_a_folder_is_no_run(tmp_path):
    clutter = ["desktop.ini", "Thumbs.db", "ehthumbs.db", "~$runs.xlsx", ".DS_Store"]
    clutter += ["__MACOSX/a/run1.txt", "$RECYCLE.BIN/run3.txt", "a/Desktop.ini"]
    if sys.platform != "win32":  # which allows no such names
        clutter += ["Icon\r", "run1.txt:Zone.Identifier"]
    for name in *clutter, "run1.txt", "Icon", "a/run2.txt":
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("a -> b")
    assert [*ed.read_all(tmp_path)] == ["Icon", "run1.txt"]
    assert [*ed.read_all(tmp_path / "**" / "*")] == ["Icon", "a/run2.txt", "run1.txt"]


# Streams


def test_piped_notes_are_utf8():
    done = subprocess.run(
        [sys.executable, "-m", "equidag", "count", "-"],
        input="a -> 雨é\n雨é -> b\nb -> a\n".encode(),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert done.returncode == 1 and "雨é" in done.stderr.decode()


@pytest.mark.parametrize(("number", "status"), [(errno.EINVAL, 0), (errno.ENOSPC, 2)])
def test_only_a_closed_pipe_is_no_failure(number, status, run, windows, monkeypatch):
    class Failing(io.FileIO):
        def write(self, data):
            raise OSError(number, os.strerror(number))

    with io.TextIOWrapper(Failing("out", "w")) as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        assert main(["count", "paper.gr"]) == status


def redirected(text, name, code_page="utf-8"):
    """As Windows PowerShell's > saves it, which takes a program's bytes for the console's."""
    seen = text.encode().decode(code_page).replace("\n", "\r\n")
    Path(name).write_bytes(f"\ufeff{seen}".encode("utf-16-le"))
    return name


@pytest.mark.parametrize(
    "format", ["edgelist", "json", "csv", "matrix", "dot", "graphml", "tetrad"]
)
def test_a_graph_that_powershell_has_saved(format, run):
    saved = redirected(run("convert", "garden.txt", "--to", format).out, "saved")
    assert ed.read(saved) == ed.read("garden.txt")


def test_data_and_samples_that_powershell_has_saved(run):
    rows = run("generate", "data", "garden_dag.txt", "--rows", "200", "--seed", "1").out
    Path("plain.csv").write_text(rows)
    assert run("search", redirected(rows, "saved.csv")) == run("search", "plain.csv")
    dags = run("list", "garden.txt", "--json").out
    assert len({*ed.read_all(redirected(dags, "saved.jsonl")).values()}) == 10


def test_a_pool_that_powershell_has_saved_in_any_code_page(run):
    Path("rows.csv").write_bytes(Path("garden.csv").read_bytes().replace(b"Rain", "雨é".encode()))
    line = "bootstrap", "rows.csv", "--runs", "5", "--seed", "1"
    run(*line, "-o", "plain.json")
    saved = redirected(run(*line).out, "saved.json", "cp437")
    assert "雨é" in ed.read_pool(saved).nodes
    question = "rows.csv", "--pool", "-x", "雨é", "-y", "Growth"
    assert run("effects", saved, *question) == run("effects", "plain.json", *question)
