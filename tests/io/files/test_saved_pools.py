"""A saved pool is the same pool again, and a changed file is refused."""

import copy
import inspect
import io
import json
import random
import sys
from fractions import Fraction

import numpy as np
import pytest

import equidag as ed
from causal_truth import random_class
from equidag._api.files import text_of_pool
from equidag._cli import main
from equidag._graph import unwrap
from equidag._io.files.pools import state_in, text_of
from stored_pickles import STORED

NODES = ["a", "b", "c", "d"]
DATA = ed.generate.data(ed.Graph([("a", "b"), ("b", "c"), ("c", "d")]), 40, seed=1)


def search(rows):
    """Its results vary, and some have a chordless cycle, whose repairs tie."""
    strong = np.abs(np.corrcoef(np.asarray(rows).T)) > 0.2
    pairs = [(0, 1), (1, 2), (2, 3), (0, 3)]
    return ed.Graph([], [(NODES[a], NODES[b]) for a, b in pairs if strong[a, b]], NODES)


@pytest.fixture(scope="module")
def pool():
    found = ed.bootstrap(search, DATA, 12, seed=1, forbidden=[("b", "a")])
    assert found.tied
    assert len(found.repaired) < 12
    return found


def opened(document):
    text = document if isinstance(document, str) else json.dumps(document)
    return ed.read_pool(io.BytesIO(text.encode()))


def assert_same(one, other):
    """Any key that a pool's state gains must be saved too."""
    assert one.__getstate__() == other.__getstate__()
    assert [*map(type, one.nodes)] == [*map(type, other.nodes)]
    assert one.nodes == other.nodes
    assert one.sample(20, seed=1) == other.sample(20, seed=1)


@pytest.mark.parametrize("name", ["pool.json", "pool.json.gz"])
def test_a_bootstrap_keeps_its_resamples(pool, tmp_path, name):
    ed.write(pool, tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert_same(again := ed.read_pool(tmp_path / name), pool)
    ours, theirs = (ed.effects(one, DATA, "b", "d").overall_interval() for one in (again, pool))
    assert ours == theirs
    with pytest.raises(ed.InputError, match="another order"):
        ed.effects(again, DATA[::-1], "b", "d")


@pytest.mark.parametrize("seed", range(10))
def test_weights_names_labels_and_known_arcs(seed):
    rng, labels = random.Random(seed), [7, "7", -1, '"format": "<b>"\n\ud800é']
    runs = {}
    for name in 3, "3", "x":
        graph = random_class(rng.randrange(1000), 4)
        pairs = ([(labels[a], labels[b]) for a, b in e] for e in (graph.directed, graph.undirected))
        runs[name] = ed.meek_closure(ed.Graph(*pairs, rng.sample(labels, 4)))
    weights = [rng.random(), Fraction(1, 3**9999), seed % 2]
    pool = ed.Pool(runs, weights, budget=2**60 + 1)
    assert_same(again := opened(text := text_of_pool(pool)), pool)
    assert text_of_pool(again) == text
    assert f'"budget": "{2**60 + 1}"' in text
    assert "<" not in text


def test_the_rows_of_another_librarys_bootstrap(pool):
    rows = np.random.default_rng(0).integers(40, size=(12, 40)).astype("<u4")
    theirs = object.__new__(ed.Pool)
    resamples = {"resamples": (40, tuple(map(bytes, rows))), "fingerprint": None}
    theirs.__setstate__(pool.__getstate__() | resamples)
    text = text_of_pool(theirs)
    assert json.loads(text)["runs"][5]["rows"] == rows[5].tolist()
    assert_same(opened(text), theirs)


def full_text(pool):
    state = pool.__getstate__()
    state["classes"] = [(unwrap(mec.graph), 5) for mec in state["classes"]]
    state["not_causes"] = [("d", "a")]
    state["targets"] = (
        (frozenset(), frozenset({1, 2})),
        np.repeat([0, 1], 20).astype("<u4").tobytes(),
    )
    return text_of(state), state


def test_paths_and_targets_are_saved(pool):
    text, state = full_text(pool)
    assert state_in(text) == state
    assert json.loads(text)["not_causes"] == [["d", "a"]]
    assert json.loads(text)["targets"]["sets"] == [[], ["b", "c"]]


def test_paths_are_saved_by_label():
    if "not_causes" not in inspect.signature(ed.Pool).parameters:
        pytest.skip("a pool takes no paths")
    pool = ed.Pool([ed.Graph([], [(2, 0), (0, 1)], [2, 0, 1])], not_causes=[(2, 1)])
    text = text_of_pool(pool)
    assert json.loads(text)["not_causes"] == [[2, 1]]
    assert_same(opened(text), pool)


def test_a_tool_may_sort_the_keys_and_read_numbers_as_doubles(pool):
    document = json.loads(text_of_pool(pool), parse_int=float)
    assert_same(opened(json.dumps(document, sort_keys=True, indent=1)), pool)


def test_the_stored_pool_gives_its_estimates():
    pool = ed.read_pool(STORED / "pool-version-1.json")
    assert repr(pool) == "<Pool: 12 runs on 4 nodes, 3 distinct classes, 8 repaired, 8 tied>"
    interval = ed.effects(pool, STORED / "pool-version-1.csv", "b", "d").overall_interval()
    assert interval == pytest.approx((-1.08980026, 0.0))


def places_in(part, path=()):
    items = part.items() if isinstance(part, dict) else enumerate(part[:2])
    for key, value in items:
        yield *path, key
        if isinstance(value, list | dict):
            yield from places_in(value, (*path, key))


def changed(document, path, value):
    part = document = copy.deepcopy(document)
    for key in path[:-1]:
        part = part[key]
    if value is ...:
        del part[path[-1]]
    else:
        part[path[-1]] = value
    return document


def test_no_change_goes_unseen_and_none_crashes(pool):
    document = json.loads(full_text(pool)[0])
    for path in places_in(document):
        for value in ..., None, True, -1, 0, 1.5, 2**70, "7", "b", [], [[]], {}:
            edited = changed(document, path, value)
            if json.dumps(edited) == json.dumps(document) or "checksums" not in edited:
                continue
            with pytest.raises(ed.InputError, match=f"{path[0]}|nodes|rows|runs"):
                opened(edited)
            del edited["checksums"]
            try:
                again = opened(edited)
            except ed.InputError:
                continue
            assert sum(again.classes.values()) == pytest.approx(1)


SQUARE = {"directed": [], "undirected": [[*"ab"], [*"bc"], [*"cd"], [*"da"]], "budget": "1"}


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["version"], 2, "version 2 of the format.*upgrade"),
        (["comment"], "mine", "the pool has the key 'comment'"),
        (["nodes", 1], "a", r"nodes\[1\] is 'a', and so is nodes\[0\]"),
        (["runs", 3], ..., "the weights add up to '11/12'"),
        (["runs", 3, "seed"], 4.7e18, r"runs\[3\].seed must be a whole number in quotes"),
        (["runs", 3, "seed"], ..., r'runs\[3\] lacks the key "seed"'),
        (["runs", 3, "weight"], "1/0", r"runs\[3\].weight must be a fraction"),
        (["runs", 3, "classes"], [99], r"runs\[3\].classes\[0\] must be a whole number from 0 to"),
        (["classes", 1, "directed"], [["a", "z"]], r"classes\[1\].directed\[0\] names 'z'"),
        (["classes", 1], SQUARE, r"classes\[1\] stands for no DAG"),
        (["fingerprint", "rows", 0], 40, r"fingerprint.rows\[0\] must be"),
        (["fingerprint", "irregular", 0], "00", r"irregular\[0\] must be 80 hexadecimal"),
    ],
)
def test_a_refusal_names_the_place(pool, path, value, message):
    document = changed(json.loads(text_of_pool(pool)), ["checksums"], ...)
    with pytest.raises(ed.InputError, match=message):
        opened(changed(document, path, value))


def test_a_file_that_is_cut_short_or_has_another_seed(pool):
    text = text_of_pool(pool)
    with pytest.raises(ed.InputError, match=r"line \d+: malformed JSON"):
        opened(text[: len(text) // 2])
    with pytest.raises(ed.InputError, match='"runs" does not match its checksum'):
        opened(text.replace('"seed": "', '"seed": "1', 1))


def test_a_pool_and_a_graph_are_not_taken_for_each_other(pool, tmp_path):
    ed.write(pool, path := tmp_path / "pool.json")
    ed.write([("a", "b")], tmp_path / "graph.json")
    for call, message in [
        (lambda: ed.read(path), "pool.json: this is a saved pool; open it with read_pool"),
        (lambda: ed.read_all(path), "read_pool"),
        (lambda: ed.read_all(tmp_path), "pool.json: a saved pool is no run of another"),
        (lambda: ed.read_pool(tmp_path / "graph.json"), "no saved pool.*read_all"),
        (lambda: ed.write(pool, tmp_path / "pool.dot"), "only as JSON"),
        (lambda: ed.write(ed.Pool([ed.Graph(nodes=[1.5, "1.5"])]), path), "cannot tell apart"),
    ]:
        with pytest.raises(ed.InputError, match=message):
            call()
    assert_same(ed.read_pool(path), pool)


@pytest.fixture
def run(pool, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    ed.write(pool, "pool.json")
    ed.write([("a", "b"), ("b", "c"), ("c", "d")], "dag.txt")
    DATA.to_pandas().to_csv("data.csv", index=False)

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return run


def test_the_command_gives_the_interval_of_the_python_call(run, pool, monkeypatch):
    found = run("effects pool.json data.csv --pool -x b -y d --json").out
    expected = ed.effects(pool, DATA, "b", "d").overall_interval()
    assert json.loads(found)["interval"] == pytest.approx(expected, rel=1e-12)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text_of_pool(pool).encode())))
    assert run("effects - data.csv --pool -x b -y d --json").out == found


@pytest.mark.parametrize(
    "line",
    [
        *("info", "edges", "consensus", "sample --seed 1", "draw", "intervene", "plan"),
        *("descendants -x a", "ancestors -y d", "adjust -x b -y d", "compare dag.txt"),
        *("check data.csv", "screen data.csv"),
    ],
)
def test_every_command_that_takes_a_pool_takes_the_file(run, line):
    command, _, rest = line.partition(" ")
    assert run(f"{command} pool.json {rest} --pool").out
    if command != "consensus":
        error = run(f"{command} pool.json {rest}", 2).err
        assert "pool.json: this is a saved pool, and not one graph. Use --pool" in error


@pytest.mark.parametrize("option", ["--forbid a,b", "--cpdag", "--by name", "--key classes"])
def test_no_option_is_ignored_in_silence(run, option):
    assert "not apply" in run(f"edges pool.json --pool {option}", 2).err
