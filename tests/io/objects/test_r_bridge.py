"""The R package's Python end uses private names, so it is also run here, where no R is needed."""

import re
import runpy

import numpy as np
import pytest

import equidag as ed
from shared_data import ROOT


@pytest.fixture(scope="module")
def bridge():
    return runpy.run_path(str(ROOT / "r" / "inst" / "python" / "equidag_bridge.py"))


def vector(values, kind="double", **more):
    return {"kind": "vector", "type": kind, "values": values, "names": [], **more}


def word(text):
    return vector([1], "character", levels=[text])


def listed(*values):
    return {"kind": "list", "values": list(values), "names": []}


def test_both_packages_have_one_version():
    description = (ROOT / "r" / "DESCRIPTION").read_text(encoding="utf-8")
    assert re.findall(r"^Version: (.*)", description, re.MULTILINE) == [ed.__version__]


def test_a_frame_with_a_factor_gives_the_difference_of_its_means(bridge):
    def ask(action, *arguments):
        reply = bridge["answer"](action, list(arguments))
        assert reply.keys() == {"value", "warnings"} and not reply["warnings"], reply
        return reply["value"]

    def call(function, *arguments):
        keywords = listed(*[word("")] * len(arguments))
        return ask("call", bridge["to_r"](function), keywords, listed(*arguments))

    codes = np.tile([1.0, 2.0], 50)
    y = 3 * codes + np.random.default_rng(1).normal(size=100)
    columns = [vector(codes, "factor", levels=["9", "5"]), vector(y)]
    data = {"kind": "frame", "values": columns, "names": ["x", "y"], "rows": [], "source": None}
    data |= {"height": 100, "width": 2}
    mec = call(ed.search, data)
    table = ask("table", call(ed.effects, mec, data, word("x"), word("y")), listed())
    effects = table["values"][table["names"].index("effect")]["values"]
    assert sorted(effects) == pytest.approx([0, y[1::2].mean() - y[::2].mean()])
    assert ask("table", mec, listed())["names"] == ["from", "to", "share"]
