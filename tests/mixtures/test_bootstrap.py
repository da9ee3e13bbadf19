"""Running a search on resamples, and estimating each run on its own."""

import os
import pickle
import time

import numpy as np
import pytest

import equidag as ed
from causal_truth import effect_in
from shared_data import ROOT

DATA = np.random.default_rng(0).normal(size=(60, 3)) @ [[1, 1, 0.2], [0, 1, 0.3], [0, 0, 1]]


def threshold_search():
    """Local, so that it is sent to workers whole."""

    def search(rows):
        strong = np.abs(np.corrcoef(np.asarray(rows, float)[:, :3].T)) > 0.42
        return ed.Graph(undirected=np.argwhere(np.triu(strong, 1)).tolist(), nodes=range(3))

    return search


def recorded(data, runs, **options):
    seen, search = [], threshold_search()
    pool = ed.bootstrap(lambda rows: seen.append(rows) or search(rows), data, runs, **options)
    return pool, seen


def test_each_run_is_estimated_on_its_own_resample():
    pool, seen = recorded(DATA, 40, seed=1)
    assert len(pool.classes) > 2
    assert all(rows.shape == DATA.shape and np.isin(rows, DATA).all() for rows in seen)
    assert np.mean([len(np.unique(rows[:, 0])) for rows in seen]) == pytest.approx(38.1, abs=1.5)
    classes = [ed.EquivalenceClass(threshold_search()(rows)) for rows in seen]
    values = [
        [effect_in(dag.directed, rows, 0, 2) for dag in mec]
        for mec, rows in zip(classes, seen, strict=True)
    ]
    least, greatest = sorted(map(min, values)), sorted(map(max, values))
    mean = np.mean([*map(np.mean, values)])
    for copy in pool, pickle.loads(pickle.dumps(pool)):
        result = ed.effects(copy, DATA, 0, 2)
        assert (*result.bounds, result.mean) == pytest.approx((least[0], greatest[-1], mean))
        assert result.overall_interval() == pytest.approx((least[0], greatest[-1]))
        assert result.overall_interval(0.8) == pytest.approx((least[3], greatest[-4]))
        ((*_, low, middle, high, _),) = ed.all_effects(copy, DATA, [0], [2])
        assert (low, middle, high) == pytest.approx((least[0], mean, greatest[-1]))
    assert "95% interval" in repr(result)
    assert pickle.loads(pickle.dumps(result)).overall_interval() == result.overall_interval()


@pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")
def test_runs_that_agree_still_have_the_sampling_error():
    pool = ed.bootstrap(lambda rows: [(0, 1)], DATA[:, :2], 400, seed=0)
    (plain,) = ed.effects([(0, 1)], DATA[:, :2], 0, 1).intervals()
    assert ed.effects(pool, DATA[:, :2], 0, 1).overall_interval() == pytest.approx(plain, abs=0.06)


def test_other_pools_take_the_quantiles_of_their_runs_spans():
    chain = ed.Graph(undirected=[(0, 1), (1, 2)])
    empty, span = ed.Graph(nodes=range(3)), ed.effects(chain, DATA, 0, 1).overall_interval()
    assert span == (0, ed.effects(chain, DATA, 0, 1).intervals()[-1][1])
    assert ed.effects(ed.Pool([chain, empty], [3, 97]), DATA, 0, 1).overall_interval() == span
    assert ed.effects(ed.Pool([chain, empty], [2, 98]), DATA, 0, 1).overall_interval() == (0, 0)


def test_gaps_are_dropped_from_each_resample():
    gaps = np.column_stack([DATA, np.where(np.arange(60) % 5, DATA[:, 2], np.nan)])
    pool, seen = recorded(gaps, 10, seed=2)
    result = ed.effects(pool, gaps[:, [0, 1, 3]], 0, 2, missing="drop")
    means = [
        ed.effects(threshold_search()(rows), rows[:, [0, 1, 3]], 0, 2, missing="drop").mean
        for rows in seen
    ]
    assert (result.mean, result.dropped) == (pytest.approx(np.mean(means)), 12)


def test_other_data_are_refused():
    pool, _ = recorded(DATA, 3, seed=0)
    for ask in ed.all_effects, lambda *given, **options: ed.effects(*given, 0, 1, **options):
        with pytest.raises(ed.InputError, match="resample of 60 rows, but these data have 59"):
            ask(pool, DATA[1:])
        with pytest.raises(ed.InputError, match="are a covariance matrix"):
            ask(pool, np.cov(DATA.T), covariance=True)
    with pytest.raises(ed.InputError, match=r"in the resample of run \d+: .* constant"):
        ed.effects(
            recorded(DATA, 20, seed=0)[0], np.column_stack([np.eye(60)[0], DATA[:, 1:]]), 0, 1
        )
    with pytest.raises(ed.InputError, match="check its consensus"):
        ed.check_fit(pool, DATA)


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_the_search_gets_the_kind_of_table_that_was_given(library):
    module, columns = pytest.importorskip(library), dict(zip("abc", DATA.T, strict=True))
    table = module.table(columns) if library == "pyarrow" else module.DataFrame(columns)
    (_, seen), (_, arrays) = recorded(table, 3, seed=5), recorded(DATA, 3, seed=5)
    assert {type(rows) for rows in seen} == {type(table)}
    np.testing.assert_array_equal([*map(np.asarray, seen)], arrays)


def same_pool(one, other):
    return (
        ed.effects(one, DATA, 0, 2) == ed.effects(other, DATA, 0, 2)
        and one.classes == other.classes
    )


def test_a_seed_gives_the_same_pool_for_any_number_of_workers():
    pytest.importorskip("joblib")
    alone = ed.bootstrap(threshold_search(), DATA, 12, seed=3)
    assert same_pool(alone, ed.bootstrap(threshold_search(), DATA, 12, seed=3, workers=2))
    assert not same_pool(alone, ed.bootstrap(threshold_search(), DATA, 12, seed=4))


def test_on_a_local_dask_cluster(tmp_path, monkeypatch):
    distributed, joblib = pytest.importorskip("dask.distributed"), pytest.importorskip("joblib")
    monkeypatch.syspath_prepend(ROOT / "examples")
    from best_member_dask import LOCAL_ONLY

    inner = threshold_search()

    def search(rows):
        (tmp_path / str(os.getpid())).touch()
        if len(list(tmp_path.iterdir())) < 2:
            time.sleep(0.5)  # Dask moves no task that is quicker than its data
        return inner(rows)

    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOCAL_ONLY) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        pool = ed.bootstrap(search, DATA, 24, seed=3, workers=-1)
        workers = set(client.run(os.getpid).values())
    assert {int(path.name) for path in tmp_path.iterdir()} == workers and len(workers) == 2
    assert same_pool(pool, ed.bootstrap(inner, DATA, 24, seed=3))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("workers", [1, 2])
def test_a_search_that_raises_is_reported_with_its_run(workers):
    pytest.importorskip("joblib")
    third = recorded(DATA, 8, seed=0)[1][3]

    def search(rows):
        return [] if not np.array_equal(rows, third) else 1 / 0

    with pytest.raises(ed.InputError, match=r"run 3: .* ZeroDivisionError") as caught:
        ed.bootstrap(search, DATA, 8, seed=0, workers=workers)
    assert type(caught.value.__cause__) is ZeroDivisionError
    with pytest.raises(ed.InputError, match=r"run 0: .* cannot take this NoneType"):
        ed.bootstrap(lambda rows: None, DATA, 2, workers=workers)


def test_after_a_failure_the_workers_get_no_further_runs(tmp_path):
    pytest.importorskip("joblib")

    def search(rows):
        with (tmp_path / "calls").open("a") as file:
            file.write(".")
        time.sleep(0.1)
        raise ValueError

    with pytest.raises(ed.InputError, match="run 0"):
        ed.bootstrap(search, DATA, 200, workers=2)
    assert len((tmp_path / "calls").read_text()) < 100


def test_broken_runs_are_repaired_unless_that_is_declined():
    cycle = [(0, 1), (1, 2), (2, 0)]
    assert ed.bootstrap(lambda rows: cycle, DATA, 2).repaired == (0, 1)
    with pytest.raises(ed.NoExtensionError, match="run 0"):
        ed.bootstrap(lambda rows: cycle, DATA, 2, repair=False)
    known = ed.bootstrap(lambda rows: cycle, DATA, 2, tiers=[[2], [1], [0]])
    assert known.edge_probabilities() == {(1, 0): 1, (2, 0): 1, (2, 1): 1}


@pytest.mark.parametrize(
    "options", [{"tiers": [[0], [7]]}, {"required": [(0, 3)]}, {"repair": False}]
)
def test_a_run_that_the_pool_would_refuse_stops_the_bootstrap_at_once(options):
    calls, cycle = [], ed.Graph([(0, 1), (1, 2), (2, 0)], nodes=range(4))
    with pytest.raises(ed.EquidagError, match="run 0"):
        ed.bootstrap(lambda rows: calls.append(rows) or cycle, DATA, 50, **options)
    assert len(calls) == 1


def test_progress_is_shown_if_wanted(capsys):
    recorded(DATA, 5)
    assert capsys.readouterr().err == ""
    recorded(DATA, 5, progress=True)
    assert "1 of 5 runs" in capsys.readouterr().err
