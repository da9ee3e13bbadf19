"""The root-picking baseline, and tiny runs of the experiment with solvers that misbehave."""

import json
import subprocess
import sys

import cliquepicking
import networkx as nx
import pytest

from equidag import generate
from shared_data import ROOT

BENCHMARKS = ROOT / "benchmarks"
TINY = ["--families", "thickening-3", "--max-nodes", "32", "--graphs", "2", "--limit", "30"]

needs_fork = pytest.mark.skipif(sys.platform == "win32", reason="a stand-in solver needs fork")


def test_root_picking_agrees_with_cliquepicking(monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    import root_picking

    graphs = [list(g.edges) for g in nx.graph_atlas_g() if g.size() and nx.is_chordal(g)]
    for make in (generate.subtree, generate.elimination, generate.thickening):
        graphs += [list(make(24, 3, seed).undirected) for seed in range(5)]
    for edges in graphs:
        pairs = edges + [(b, a) for a, b in edges]
        assert root_picking.count(pairs) == cliquepicking.mec_size(pairs)


class Experiment:
    def __init__(self, folder):
        self.results = folder / "results.jsonl"

    def run(self, *arguments, peer="cliquepicking.mec_size(pairs)", plots=("--no-plots",)):
        """Run the command, with an expression in the place of the solver cliquepicking."""
        program = (
            "import os, sys, time, cliquepicking, experiment\n"
            f"experiment.SOLVERS['cliquepicking'] = lambda pairs: {peer}\n"
            "sys.exit(experiment.main())"
        )
        options = [*TINY, *plots, "--results", self.results, *arguments]
        command = [sys.executable, "-c", program, *options]
        return subprocess.run(command, cwd=BENCHMARKS, capture_output=True, text=True, timeout=120)

    def statuses(self, solver):
        records = map(json.loads, self.results.read_text().splitlines())
        latest = {(one["nodes"], one["number"]): one["outcomes"] for one in records}
        return [one[solver][0] if solver in one else "skipped" for one in latest.values()]


@pytest.fixture
def experiment(tmp_path):
    return Experiment(tmp_path)


@needs_fork
def test_an_interrupted_run_goes_on_where_it_stopped(experiment):
    first = experiment.run()
    assert first.returncode == 0, first.stderr
    assert "4 of 4 graphs cross-checked, 0 with a disagreement" in first.stdout
    for solver in ("equidag", "cliquepicking", "reference", "root-picking"):
        assert experiment.statuses(solver) == ["solved"] * 4

    lines = experiment.results.read_text().splitlines(keepends=True)
    experiment.results.write_text("".join(lines[:2]) + lines[2][:40])
    assert experiment.run().returncode == 0
    resumed = experiment.results.read_text().splitlines(keepends=True)
    assert len(resumed) == 4
    assert resumed[:2] == lines[:2]
    assert json.loads(resumed[2])["outcomes"]["equidag"][2] in lines[2]


@needs_fork
def test_a_wrong_count_is_reported_even_after_resuming(experiment):
    wrong = experiment.run(peer="cliquepicking.mec_size(pairs) + (len(pairs) > 100)")
    for result in (wrong, experiment.run()):
        assert result.returncode == 1
        assert "DISAGREEMENT on thickening-3, 32 nodes, graph 1" in result.stdout
        assert "4 of 4 graphs cross-checked, 2 with a disagreement" in result.stdout


@needs_fork
def test_a_timeout_skips_larger_sizes_until_the_limit_is_raised(experiment):
    assert experiment.run("--limit", "cliquepicking=0.05", peer="time.sleep(600)").returncode == 0
    assert experiment.statuses("cliquepicking") == ["timeout", "timeout", "skipped", "skipped"]
    assert experiment.statuses("root-picking") == ["solved"] * 4
    before = experiment.results.read_text()
    experiment.run("--limit", "cliquepicking=0.05")
    assert experiment.results.read_text() == before
    experiment.run()
    assert experiment.statuses("cliquepicking") == ["solved"] * 4


@needs_fork
def test_the_run_outlives_a_solver_that_dies_or_raises(experiment):
    result = experiment.run(peer="os._exit(7) if len(pairs) < 100 else 1 // 0")
    assert "16 nodes, graph 0: the process ended with status 7" in result.stdout
    assert "32 nodes, graph 0: ZeroDivisionError" in result.stdout
    assert experiment.statuses("cliquepicking") == ["failed"] * 4
    assert experiment.statuses("reference") == ["solved"] * 4


@pytest.mark.parametrize("text", ["notes\n", "notes"])
def test_another_kind_of_file_is_left_alone(experiment, text):
    experiment.results.write_text(text)
    result = experiment.run()
    assert result.returncode == 2
    assert "line 1: not a record" in result.stderr
    assert experiment.results.read_text() == text


@needs_fork
def test_both_plots_are_drawn(experiment, tmp_path):
    pytest.importorskip("matplotlib", "3.7")  # as the bench extra asks
    result = experiment.run(plots=("--plots", tmp_path / "plots"))
    assert result.returncode == 0, result.stderr
    for name in ("experiment-times.png", "experiment-solved.png"):
        assert (tmp_path / "plots" / name).read_bytes().startswith(b"\x89PNG")
