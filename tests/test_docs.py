"""Every example in the manual and in the docstrings runs, and prints what it shows."""

import doctest
import importlib
import os
import pkgutil
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

import equidag
from shared_data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC = {name: getattr(equidag, name) for name in equidag.__all__}
FLAGS = doctest.ELLIPSIS


class Runner(doctest.DocTestRunner):
    def report_unexpected_exception(self, out, test, example, exc_info):
        raise exc_info[1]  # for conftest.py, which skips if a library is missing


def run_doctest(test):
    report = []
    result = Runner(optionflags=FLAGS).run(test, out=report.append, clear_globs=False)
    assert not result.failed, "".join(report)
    return result.attempted


def run_console(block):
    path = f"{sysconfig.get_path('scripts')}{os.pathsep}{os.environ['PATH']}"
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        done = subprocess.run(
            command, shell=True, env=os.environ | {"PATH": path}, capture_output=True, text=True
        )
        assert done.returncode == 0, f"{command}\n{done.stderr}"
        assert doctest.OutputChecker().check_output(shown, done.stdout, FLAGS), done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_and_links_of_a_page(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, block in re.findall(r"^```(\S*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        assert language in ("python", "console", "text", "sh", "{toctree}", "{eval-rst}")
        if language == "console":
            run_console(block)
        elif language == "python" and ">>>" in block:
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            run_doctest(test)
            names = test.globs
        elif language == "python":
            exec(block, names)
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", text):
        assert (page.parent / target).exists()
        if (drawn := tmp_path / Path(target).name).suffix == ".svg" and drawn.exists():
            assert contents(drawn) == contents(page.parent / target)


def contents(picture):
    """Its nodes, edges and their figures, whatever the layout."""
    return sorted(re.findall(r'<g class="([^"]*)"[^>]*><title>([^<]*)', picture.read_text("utf-8")))


def test_the_first_example_is_true_of_its_data(monkeypatch):
    monkeypatch.chdir(ROOT)
    block = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)[
        0
    ]
    example = doctest.DocTestParser().get_doctest(block, {}, "README", None, 0)
    run_doctest(example)
    mec, pool, data = (example.globs[name] for name in ("mec", "pool", "data"))
    truth, known = equidag.read("examples/garden_dag.txt"), mec.given(tiers=example.globs["tiers"])
    assert re.findall(r"import .*", block) == ["import equidag as ed, pandas as pd"]
    assert mec.graph == equidag.cpdag(truth) and truth in known
    low, high = equidag.effects(pool, data, "Rain", "Growth", method="optimal").overall_interval()
    assert "truly 0.72" in block
    assert low < 0.9 * 0.8 < high  # the coefficients of examples/tutorial.py
    parts = known.split(equidag.plan_interventions(known).targets)
    assert truth in [part.graph for part in parts]


def docstrings():
    found = []
    for entry in pkgutil.walk_packages(equidag.__path__, "equidag."):
        if not entry.name.endswith("__main__"):
            module = importlib.import_module(entry.name)
            found += doctest.DocTestFinder().find(module, globs=PUBLIC | vars(module))
    for name in equidag.__all__:  # these say that they belong to the package, not to their module
        thing = getattr(equidag, name)
        if getattr(thing, "__module__", None) == "equidag":
            found += doctest.DocTestFinder().find(thing, module=False, globs=PUBLIC)
    return [test for test in found if test.examples]


@pytest.mark.parametrize("docstring", docstrings(), ids=lambda test: test.name)
def test_the_examples_of_a_docstring(docstring):
    assert run_doctest(docstring)


def test_the_docstrings_are_found():
    assert {"Weighted.best", "equidag._api.counting.count"} <= {test.name for test in docstrings()}


def test_the_reference_lists_every_public_name():
    listed = re.findall(r"^   (\w+)$", (ROOT / "docs" / "reference.md").read_text(), re.MULTILINE)
    assert sorted([*listed, "__version__"]) == sorted(equidag.__all__)
