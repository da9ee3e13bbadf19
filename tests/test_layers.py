"""The shape of the source, where import-linter cannot see it."""

import ast
import re
import tomllib
from collections import Counter

import pytest

from shared_data import ROOT

SOURCE = ROOT / "src" / "equidag"

pytestmark = pytest.mark.skipif(not SOURCE.is_dir(), reason="the source is absent")


def test_kernels_cimport_only_from_the_layers_below():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
    depth = {name: at for at, layer in enumerate(layers) for name in layer.split(" | ")}
    uses = {
        (path.relative_to(SOURCE).parts[0], used)
        for path in [*SOURCE.rglob("*.pyx"), *SOURCE.rglob("*.pxd")]
        for used in re.findall(r"(?:from|import) equidag\.(\w+)", path.read_text(encoding="utf-8"))
    }
    assert ("_members", "_cliques") in uses
    assert [(own, used) for own, used in uses if own != used and depth[own] >= depth[used]] == []


def test_no_class_name_means_two_things():
    names = Counter(
        name
        for path in [*SOURCE.rglob("*.py"), *SOURCE.rglob("*.pyx")]
        for name in re.findall(r"(?m)^(?:cdef )?class _?(\w+)", path.read_text(encoding="utf-8"))
    )
    assert names["Graph"] == 1
    assert [name for name, count in names.items() if count > 1] == []


def test_each_long_function_says_what_it_does():
    long = [
        (path.name, node.name, ast.get_docstring(node))
        for path in SOURCE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.FunctionDef) and node.end_lineno - node.lineno >= 14
    ]
    assert len(long) > 100
    assert [entry for entry in long if not entry[2]] == []
