"""A bootstrap notices rows in another order, however the data are stored."""

import pickle

import numpy as np
import pandas as pd
import pytest

import equidag as ed
from equidag._api.data import DataArguments, dataset_of
from equidag._statistics.runs import RunNeeds
from stored_pickles import opened

SAID = DataArguments(None, None, None, None, "drop", (), None, None, None)
KINDS = ["numbers", "words", "mixed", "missing", "rare", "design", "sorted"]


def check(pool, data):
    """What every estimate begins with."""
    RunNeeds(dataset_of(pool, data, SAID, []), [set()] * len(pool))


def pool_of(data):
    return ed.bootstrap(lambda rows: ed.Graph(nodes=range(3)), data, 2, seed=0)


def frame_of(kind, rows):
    rng = np.random.default_rng(rows)
    numbers = pd.DataFrame(rng.lognormal(size=(rows, 3)), columns=list("abc"))
    words = pd.DataFrame(rng.choice(["low", "mid", "high"], (rows, 3)), columns=list("abc"))
    return {
        "numbers": numbers,
        "words": words,
        "mixed": numbers.assign(b=words.b, c=numbers.c > 1),
        "missing": numbers.assign(b=words.b).mask(rng.random((rows, 3)) < 0.3),
        "rare": numbers > numbers.quantile(1 - 4 / rows),
        "design": numbers.assign(a=np.arange(rows), b=np.arange(rows) % 2),
        "sorted": words.sort_values("a", ignore_index=True),
    }[kind]


def coded(frame):
    """With -1 for a missing word, and codes in an order that the words do not have."""
    words = {name: frame[name].factorize()[0] for name in frame if frame[name].dtype.kind == "O"}
    return frame.assign(**words).astype(float)


@pytest.mark.parametrize("rows", [40, 300, 20_000])
@pytest.mark.parametrize("kind", KINDS)
def test_the_same_rows_pass_in_any_form(kind, rows, tmp_path):
    frame = frame_of(kind, rows)
    codes, noise = coded(frame), np.random.default_rng(0).normal(size=(rows, 40))
    frame.to_csv(tmp_path / "data.csv", index=False, float_format="%.2g")
    forms = [
        frame,
        codes.to_numpy(),
        tmp_path / "data.csv",
        frame[["c", "a", "b"]].set_axis(list("xyz"), axis=1),
        frame[["a", "b"]],
        frame[["c"]].assign(other=noise[:, 0]),
        frame.set_axis(np.arange(rows)[::-1]),
        (32 - 1.8 * codes).astype("float32"),
        np.log(codes + 2).round(2),
    ]
    for searched in frame, codes.to_numpy():
        pool = pickle.loads(pickle.dumps(pool_of(searched)))
        for data in forms:
            check(pool, data)
    named = ed.bootstrap(lambda rows: ed.Graph(nodes=list("abc")), frame, 2)
    check(named, pd.concat([pd.DataFrame(noise), frame], axis=1))


@pytest.mark.parametrize("rows", [40, 300, 20_000])
@pytest.mark.parametrize("kind", KINDS)
def test_another_order_is_refused(kind, rows):
    frame = frame_of(kind, rows)
    others = [frame[::-1], frame.sort_values("c", kind="stable"), frame.sort_values(list("bca"))]
    others += [frame.sample(frac=1, random_state=seed) for seed in range(5)]
    others.append(others[-1].sort_values("a", kind="stable") if kind == "sorted" else others[0])
    for searched in frame, coded(frame).to_numpy():
        pool = pickle.loads(pickle.dumps(pool_of(searched)))
        for other in others:
            for data in other, other.reset_index(), coded(other).to_numpy():
                with pytest.raises(ed.InputError, match="the same in another order"):
                    check(pool, data)


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_other_libraries(library):
    module, frame = pytest.importorskip(library), frame_of("missing", 300)
    convert = module.table if library == "pyarrow" else module.from_pandas
    for searched, data in (frame, convert(frame)), (convert(frame), frame.convert_dtypes()):
        check(pool_of(searched), data)
    with pytest.raises(ed.InputError, match="another order"):
        check(pool_of(convert(frame)), convert(frame[::-1].reset_index(drop=True)))


def test_columns_that_only_the_search_understands_do_no_harm():
    polars, frame = pytest.importorskip("polars"), frame_of("numbers", 300)
    odd = polars.DataFrame({"vector": frame.to_numpy(), "list": [[1], [1, 2]] * 150, "none": None})
    check(pool_of(odd.hstack(polars.from_pandas(frame))), frame)
    dates = pd.date_range("2020", periods=300, tz="UTC")
    check(pool_of(frame.assign(day=dates, grid=[np.eye(2)] * 300, wave=1j)), frame)


def test_effects_refuse_another_order():
    data = frame_of("numbers", 50).to_numpy()
    with pytest.raises(ed.InputError, match="another order"):
        ed.effects(pool_of(data), data[::-1], 0, 1)


def test_a_search_may_be_given_only_the_numbers_of_rows():
    check(pool_of(np.arange(300)[:, None]), frame_of("numbers", 300))


def test_the_fingerprint_does_not_grow_with_the_rows():
    assert len(pickle.dumps(pool_of(frame_of("rare", 20_000)))) < 4000


def test_a_stored_pool_keeps_its_fingerprint_and_its_knowledge():
    pool, rows = opened("pool-with-knowledge.pickle")
    check(pool, rows)
    with pytest.raises(ed.InputError, match="another order"):
        check(pool, rows[::-1])
    assert pool.consensus() == ed.Graph([(1, 0)], [(1, 2)])


def test_a_pool_of_an_older_release_has_neither():
    pool, rows = opened("0.3.0-bootstrap.pickle")
    check(pool, rows[::-1])
    assert pool.consensus() == ed.Graph(undirected=[(0, 1), (1, 2)])
    again = ed.bootstrap(lambda rows: pool.consensus(), rows, 3, seed=1, forbidden=[(0, 1)])
    assert again.__getstate__()["resamples"] == pool.__getstate__()["resamples"]
