"""The shape of the source, where import-linter cannot see it."""

import re
import tomllib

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
