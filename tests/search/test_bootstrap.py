"""`bootstrap` with our own search, and what its pool remembers of experiments."""

import pickle
from collections import Counter
from functools import partial

import numpy as np
import pandas as pd
import pytest

import equidag as ed
from equidag._statistics.samples import Samples
from scored_by_force import obeys

pytestmark = pytest.mark.filterwarnings("error")
CHAIN = ed.generate.LinearModel(
    [("a", "b"), ("b", "c")], coefficients={("a", "b"): 1, ("b", "c"): 1}
)


def resamples(pool):
    return map(pool._mixture.resamples.rows, range(len(pool)))


def runs(pool):
    return [pool._classes[run.parts[0]] for run in pool._runs]


@pytest.mark.parametrize("has_targets", [False, True])
def test_each_run_is_the_search_of_its_resample(case, kind, has_targets):
    values, said, known = case(5, 6, kind, 200, has_targets, has_knowledge=True)
    values[::17, 1], targets = np.nan, said.pop("targets")
    search = partial(ed.search, **said, missing="drop", penalty=1.5)
    pool = ed.bootstrap(search, values, 15, seed=1, targets=targets, **known)
    expected = [
        search(values[rows], targets=targets and [targets[at] for at in rows], **known)
        for rows in resamples(pool)
    ]
    assert runs(pool) == expected
    assert len(pool.classes) > 1 and not pool.repaired


def test_it_has_the_resamples_of_any_other_search(case):
    values = case(1, 5, "numbers")[0]
    own, other = (
        ed.bootstrap(search, values, 10, seed=2) for search in (ed.search, lambda x: ed.search(x))
    )
    assert own.classes == other.classes
    assert ed.effects(own, values, 0, 1) == ed.effects(other, values, 0, 1)


def test_a_required_arc_that_the_data_lack_is_in_every_run():
    noise = np.random.default_rng(0).normal(size=(100, 10))
    pool = ed.bootstrap(ed.search, noise, 10, seed=1, required=[(0, 1)])
    assert pool.edge_probabilities()[0, 1] == 1
    assert (0, 1) in pool.consensus().directed


def test_the_knowledge_of_a_partial_holds_beside_that_of_the_call(case):
    values = case(2, 10, "numbers", 300)[0]
    one = {"required": [(0, 1)], "tiers": [[0, 1, 2], [3, 4]]}
    other = {"required": [(5, 6)], "forbidden": [(7, 8)], "tiers": [[9, 8], [7, 2]]}
    pool = ed.bootstrap(partial(ed.search, **one), values, 10, seed=1, **other)
    for dag in *pool.sample(50, seed=1), *ed.EquivalenceClass(pool.consensus()):
        assert obeys(dag.directed, **one) and obeys(dag.directed, **other)
    with pytest.raises(ed.NoExtensionError, match=r"both ways\)\.\nOne of these is wrong"):
        ed.bootstrap(partial(ed.search, **one), values, 10, required=[(1, 0)])


def test_no_run_has_a_path_that_is_ruled_out():
    data = ed.generate.data(CHAIN, 300, 1)
    assert ed.bootstrap(ed.search, data, 20, seed=1).descendant_probabilities("a")["c"] > 0
    pool = ed.bootstrap(ed.search, data, 20, seed=1, not_causes=[("a", "c")])
    assert not pool.descendant_probabilities("a").get("c")


def test_runs_have_seeds_of_their_own_whatever_the_workers(monkeypatch):
    pytest.importorskip("joblib")
    values = ed.generate.data(ed.generate.dag(12, 4, 1), 100, 1)
    one, two = (ed.bootstrap(ed.search, values, 6, seed=1, workers=n) for n in (1, 2))
    assert runs(one) == runs(two)
    from equidag._search import learning

    words, make = [], learning.OrderSearch
    monkeypatch.setattr(
        learning, "OrderSearch", lambda table, own: words.append(own[0]) or make(table, own)
    )
    ed.bootstrap(ed.search, values, 6, seed=1)
    assert len(set(words)) == len(words) > 6


def test_the_data_are_read_and_checked_once(tmp_path, monkeypatch):
    frame = ed.generate.data(CHAIN, 100, 1).to_pandas()
    frame.to_csv(path := tmp_path / "rows.csv", index=False)
    calls, read = Counter(), Samples.__init__
    monkeypatch.setattr(Samples, "__init__", lambda *given: calls.update([1]) or read(*given))
    pool = ed.bootstrap(ed.search, path, 20, seed=1)
    assert calls[1] == 1
    assert pool.classes == ed.bootstrap(ed.search, frame, 20, seed=1).classes
    with pytest.raises(ed.InputError, match="another order"):
        ed.effects(pool, frame[::-1], "a", "b")
    with pytest.raises(ed.InputError, match="'a', 'z' are linearly dependent"):
        ed.bootstrap(ed.search, frame.assign(z=frame.a), 10**5)


@pytest.mark.parametrize("size", [3, 10])
@pytest.mark.parametrize("is_mixed", [False, True])
def test_a_value_that_a_resample_lacks_stops_no_run(size, is_mixed):
    frame = pd.DataFrame(ed.generate.data(ed.generate.dag(size, 2, 1), 200, 1)).add_prefix("v")
    frame = (frame if is_mixed else frame > 0).assign(
        flag=frame.index == 7, word=["x", "y"] * 99 + ["z", "x"]
    )
    pool = ed.bootstrap(ed.search, frame, 30, seed=1)
    lacking = [run for run, rows in zip(runs(pool), resamples(pool), strict=True) if 7 not in rows]
    assert lacking
    for graph in (run.graph for run in lacking):
        assert not graph.parents("flag") + graph.children("flag") + graph.neighbors("flag")


def test_what_a_bootstrap_refuses():
    frame = ed.generate.data(CHAIN, 50, 1).to_pandas()
    with pytest.raises(ed.InputError, match="a bootstrap needs the samples"):
        ed.bootstrap(partial(ed.search, covariance=True, samples=50), frame.cov())
    with pytest.raises(ed.InputError, match="no keyword 'penalti'"):
        ed.bootstrap(partial(ed.search, penalti=2), frame)
    with pytest.raises(ed.InputError, match=r"only to equidag\.search"):
        ed.bootstrap(lambda rows: [], frame, targets=["a"] * 50)
    with pytest.raises(ed.InputError, match="both to the search and to the bootstrap"):
        ed.bootstrap(partial(ed.search, targets=["a"] * 50), frame, targets=["b"] * 50)


@pytest.fixture
def experiments():
    targets = [None, "b"] * 300
    return ed.generate.data(CHAIN, 600, 1, targets=targets).to_pandas(), targets


def test_a_pool_keeps_its_targets_for_estimates_and_the_consensus(experiments, tmp_path):
    frame, targets = experiments
    pool = ed.bootstrap(ed.search, frame, 60, seed=1, targets=targets)
    assert pool.consensus() == CHAIN.dag
    stated = ed.effects(pool, frame, "a", "c", targets=targets)
    low, high = stated.overall_interval()
    assert 0.6 < low < 1 < high  # over all rows it would be 0.5
    ed.write(pool, tmp_path / "pool.json")
    for same in pool, pickle.loads(pickle.dumps(pool)), ed.read_pool(tmp_path / "pool.json"):
        assert ed.effects(same, frame, "a", "c") == stated
        assert same.consensus() == CHAIN.dag
        assert ed.check_fit(same, frame) == ed.check_fit(pool, frame, targets=targets)


def test_rows_of_experiments_are_not_taken_for_observations_in_silence(experiments):
    frame, targets = experiments
    mec = ed.search(frame, targets=targets)
    for ask in (
        partial(ed.effects, treatment="a", outcome="c"),
        ed.check_fit,
        ed.all_effects,
        ed.score,
    ):
        with pytest.warns(ed.EquidagWarning, match="told of experiments"):
            ask(mec, frame)
        ask(mec, frame[::2])
        ask(mec, frame, targets=targets)
    narrowed = mec.given(required=[("a", "b")]), mec.after("b", ["c"]), *mec.split(["a"])
    for part in *narrowed, mec.weighted(lambda node, parents: len(parents)):
        with pytest.warns(ed.EquidagWarning, match="told of experiments"):
            ed.effects(part, frame, "a", "c")
    for graph in mec.graph, ed.Pool([mec]):
        with pytest.warns(ed.EquidagWarning, match="the column 'Intervention' names nodes"):
            ed.effects(graph, frame.assign(Intervention=targets), "a", "c")
        ed.effects(graph, frame.assign(target=["cat", "a"] * 300), "a", "c")


def test_further_keywords_go_to_the_search():
    frame = pd.DataFrame(ed.generate.data(CHAIN, 60, seed=1), columns=[*"abc"]).assign(name="x")
    frame.loc[3, "a"] = np.nan
    options = {"missing": "drop", "ignore": ["name"], "penalty": 8}
    pool = ed.bootstrap(ed.search, frame, 20, seed=1, **options)
    expected = ed.bootstrap(partial(ed.search, **options), frame, 20, seed=1)
    assert pool.edge_probabilities() == expected.edge_probabilities()
    theirs = ed.bootstrap(lambda rows, edge: [edge, edge[::-1]], frame, 2, edge=("a", "c"))
    assert theirs.edge_probabilities() == {("a", "c"): 0.5, ("c", "a"): 0.5}
    with pytest.raises(ed.InputError, match="search has no keyword 'mising'"):
        ed.bootstrap(ed.search, frame, mising="drop")
