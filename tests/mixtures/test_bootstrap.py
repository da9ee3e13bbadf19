"""Running a search on resamples, and estimating each run on its own."""

import os
import pickle
import random
import threading
import time
import traceback
import warnings
from contextlib import ExitStack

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


def test_missing_values_are_dropped_from_each_resample():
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
        with pytest.raises(ed.InputError, match="in another order"):
            ask(pool, DATA[::-1])
    assert ed.check_fit(pool, DATA[20:]).samples == 40  # a fit may be on rows that were held out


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


def never(rows):
    pytest.fail("the search was run")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"runs": 10**12}, "runs would take more than half"),
        ({"runs": 10**40}, "runs would take more than half"),
        ({"workers": 0}, "workers must be"),
        ({"workers": 1.5}, "workers must be"),
        ({"seed": -1}, "seed must be"),
        ({"progress": "no"}, "progress must be True or False"),
        ({"repair": "no"}, "repair must be True or False"),
        ({"convention": "pcalg"}, "convention"),
        ({"required": (0, 1)}, r"required\[0\] is 0"),
        ({"forbidden": "ab"}, "forbidden must be a list"),
        ({"forbidden": [(0, 0)]}, "self-loop"),
        ({"required": [(0, 0)]}, "self-loop"),
        ({"tiers": ["a", "b"]}, r"tiers\[0\] must be a list"),
        ({"tiers": [[0], [0, 1]]}, "in two tiers"),
        ({"required": [(0, 1), (1, 2), (2, 0)]}, "directed cycle"),
        ({"required": [(0, 1)], "tiers": [[1], [0]]}, "both ways"),
    ],
)
def test_arguments_are_checked_before_the_first_run(options, cause):
    with pytest.raises(ed.EquidagError, match=cause):
        ed.bootstrap(never, DATA, **options)


def test_knowledge_that_some_graph_obeys_is_not_refused():
    knowledge = {"required": iter([(0, 1)] * 2), "forbidden": [(0, 2), (2, 0)], "tiers": [[0], [2]]}
    pool = ed.bootstrap(lambda rows: [(0, 1), (1, 2)], DATA, 2, **knowledge)
    assert pool.edge_probabilities() == {(0, 1): 1, (1, 2): 1}


def test_a_convention_says_what_the_matrices_mean():
    matrix = np.array([[0, 0, 0], [0.7, 0, -2], [0, 0, 0]])
    pool = ed.bootstrap(lambda rows: matrix, DATA, 2, convention="column-to-row")
    assert pool.edge_probabilities() == {(0, 1): 1, (2, 1): 1}


def test_a_lazy_frame_is_collected():
    polars = pytest.importorskip("polars")
    _, seen = recorded(polars.DataFrame(DATA).lazy(), 3, seed=5)
    np.testing.assert_array_equal([*map(np.asarray, seen)], recorded(DATA, 3, seed=5)[1])


@pytest.mark.parametrize("kind", ["list", "pairs", "array", "networkx"])
def test_a_search_may_reuse_what_it_returns(kind):
    graph = pytest.importorskip("networkx").DiGraph()
    pairs, matrix, others = [[0, 0], [0, 0]], np.zeros((3, 3)), iter([1, 2, 2, 2])

    def search(rows):
        other = next(others)
        if kind == "list":
            pairs[:] = (0, other), (other, 0)
        else:
            pairs[0][1] = pairs[1][0] = other
        matrix[:] = 0
        matrix[0, other] = matrix[other, 0] = 1
        graph.clear()
        graph.update(pairs, range(3))
        return {"array": matrix, "networkx": graph}.get(kind, pairs)

    shares = ed.bootstrap(search, DATA, 4).edge_probabilities()
    assert (shares[0, 1], shares[0, 2]) == (1 / 8, 3 / 8)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("ConstraintBased.PC", "pc"),
        ("ConstraintBased.CDNOD", "cdnod"),
        ("ScoreBased.GES", "ges"),
        ("ScoreBased.ExactSearch", "bic_exact_search"),
        ("PermutationBased.GRaSP", "grasp"),
        ("PermutationBased.BOSS", "boss"),
        ("FCMBased.lingam", "DirectLiNGAM"),
        ("FCMBased.lingam", "ICALiNGAM"),
    ],
)
def test_the_searches_of_causal_learn(module, name):
    found = getattr(pytest.importorskip(f"causallearn.search.{module}"), name)
    search = {
        "cdnod": lambda rows: found(rows, np.arange(len(rows))[:, None] % 2, alpha=0.001),
        "pc": lambda rows: found(rows, alpha=0.001),
    }.get(name, (lambda rows: found().fit(rows)) if "LiNGAM" in name else found)
    data = np.random.default_rng(1).uniform(-1, 1, (1000, 3)) @ [[1, 1, 0], [0, 1, 0], [0, 1, 1]]
    random.seed(0)  # GRaSP and BOSS shuffle, and from some orders GRaSP misses the collider
    result = search(data)
    for pool in ed.bootstrap(search, data, 1, seed=2), ed.Pool([result]):
        a, b, c = pool.nodes[:3]
        assert pool.edge_probabilities() == {(a, b): 1, (c, b): 1}
    assert ed.as_graph(result) == pool.consensus()


def test_the_result_of_fci_is_refused_even_without_circles():
    fci = pytest.importorskip("causallearn.search.ConstraintBased.FCI").fci
    for data in DATA, np.random.default_rng(0).normal(size=(60, 2)):
        with pytest.raises(ed.InputError, match=r"run 0: .* a PAG, as FCI returns"):
            ed.bootstrap(fci, data, 2, seed=0)
        with pytest.raises(ed.InputError, match="a PAG, as FCI returns"):
            ed.as_graph(fci(data))


def test_nan_never_becomes_an_arc():
    model = pytest.importorskip("causallearn.search.FCMBased.lingam").RCD()
    model._adjacency_matrix = matrix = np.array([[0, np.nan], [np.nan, 0]])
    for found in model, matrix, (matrix, {}):
        for convert in ed.as_graph, lambda x: ed.Pool([x], repair=True):
            with pytest.raises(ed.InputError, match="nan in row 0, column 1"):
                convert(found)
        with pytest.raises(ed.InputError, match=r"run 0: .* nan in row 0, column 1"):
            ed.bootstrap(lambda rows, found=found: found, DATA, 2)
    assert ed.as_graph(model, bidirected="drop") == ed.Graph(nodes=range(2))
    with pytest.warns(ed.EquidagWarning, match="weight nan"):
        ed.as_graph(pytest.importorskip("networkx").from_numpy_array(matrix))


@pytest.fixture(scope="module", params=["alone", "loky", "threading", "multiprocessing", "dask"])
def spread(request):
    """`bootstrap` on each kind of workers."""
    joblib, backend = pytest.importorskip("joblib"), request.param
    with ExitStack() as stack:
        if backend == "dask":
            distributed = pytest.importorskip("dask.distributed")
            stack.enter_context(pytest.MonkeyPatch.context()).syspath_prepend(ROOT / "examples")
            from best_member_dask import LOCAL_ONLY

            cluster = distributed.LocalCluster(n_workers=1, threads_per_worker=2, **LOCAL_ONLY)
            stack.enter_context(distributed.Client(stack.enter_context(cluster)))

        def run(search, runs=10):
            if backend == "alone":
                return ed.bootstrap(search, DATA, runs, seed=3)
            with joblib.parallel_config(backend=backend):
                return ed.bootstrap(search, DATA, runs, seed=3, workers=2)

        run.shares_memory = backend in ("alone", "threading")
        yield run


def test_all_workers_give_the_same_pool_and_each_warning_once(spread):
    inner = threshold_search()

    def search(rows):
        warnings.warn("always", DeprecationWarning, stacklevel=1)
        warnings.warn(f"positive: {rows[0, 0] > 0}", RuntimeWarning, stacklevel=1)
        return inner(rows)

    with warnings.catch_warnings(record=True, action="always") as caught:
        pool = spread(search)
    said = [(str(one.message), one.category) for one in caught]
    assert sorted(one for one in said if one[0].startswith(("always", "positive"))) == [
        ("always", DeprecationWarning),
        ("positive: False", RuntimeWarning),
        ("positive: True", RuntimeWarning),
    ]
    assert pool.__getstate__() == recorded(DATA, 10, seed=3)[0].__getstate__()


@pytest.mark.parametrize("kind", ["plain", "locked", "picky"])
def test_an_error_keeps_its_traceback_even_if_it_cannot_be_pickled(spread, kind):
    class PickyError(Exception):
        def __init__(self, one, other):
            super().__init__(one + other)

    def deep_inside():
        error = PickyError("sing", "ular") if kind == "picky" else KeyError("singular")
        error.lock = threading.Lock() if kind == "locked" else None
        raise error

    with pytest.raises(ed.InputError, match=r"run 0: .*(Key|Picky)Error: '?singular") as caught:
        spread(lambda rows: deep_inside())
    assert "in deep_inside" in "".join(traceback.format_exception(caught.value))
    assert kind != "plain" or type(caught.value.__cause__) is KeyError


def test_a_result_or_a_search_that_cannot_be_pickled_is_reported(spread):
    lock = threading.Lock()
    if spread.shares_memory:
        assert spread(lambda rows: ed.Graph(nodes=[lock])).nodes == (lock,)
        return
    with pytest.raises(ed.InputError, match=r"run 0: .* its result cannot be pickled"):
        spread(lambda rows: ed.Graph(nodes=[threading.Lock()]))
    with pytest.raises(ed.InputError, match="the function cannot be pickled"):
        spread(lambda rows: ed.Graph(nodes=[lock]))
