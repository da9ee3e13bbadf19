"""All pairs at once, against a regression in every member."""

import pickle
import random
import tracemalloc
from itertools import combinations, permutations

import numpy as np
import pytest

import brute_force
import equidag as ed
from causal_truth import descendants, effect_in, random_class

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")
CHAIN = ed.Graph(undirected=[(0, 1), (1, 2)], nodes=range(4))
DATA = np.random.default_rng(0).normal(size=(30, 4)).cumsum(axis=1)


@pytest.mark.parametrize("spare", [0, 30], ids=["tall", "wide"])
def test_equals_regressing_in_every_member(spare):
    for seed in range(40):
        graph = random_class(seed, 6)
        size, members = len(graph.nodes), brute_force.members(graph)
        arcs = [*graph.directed, *((node, node + 1) for node in range(size, size + spare - 1))]
        whole = ed.Graph(arcs, graph.undirected, graph.nodes)
        data = np.random.default_rng(seed).normal(3, size=(20, size + spare)).cumsum(axis=1)
        table = ed.all_effects(whole, data)
        found = {(x, y): numbers for x, y, *numbers in table if x < size}
        for x, y in permutations(range(size), 2):
            share = np.mean([y in descendants(dag, x) for dag in members])
            values = np.array([effect_in(dag, data, x, y) for dag in members])
            expected = [share, values.min(), values.mean(), values.max(), abs(values).min()]
            assert ((x, y) in found) == (share > 0)
            assert found.get((x, y), [0] * 5) == pytest.approx(expected, rel=1e-7, abs=0)
            at = table.treatments.index(x), table.outcomes.index(y)
            assert table.matrix("mean")[at] == found.get((x, y), [0] * 5)[2]
            assert (table.matrix("share")[at] == 1) == (share == 1)
        least = [row[-1] for row in table]
        assert least == sorted(least, reverse=True)


def test_some_treatments_and_outcomes_need_only_their_columns():
    whole = ed.all_effects(CHAIN, DATA).matrix("high")
    gaps = np.column_stack([DATA[:, :3], np.full(30, np.nan)])
    part = ed.all_effects(CHAIN, gaps, [2, 0], iter([3, 1, 0]))
    assert (part.treatments, part.outcomes) == ((2, 0), (3, 1, 0))
    assert part.matrix("high") == pytest.approx(whole[np.ix_([2, 0], [3, 1, 0])])
    assert ed.all_effects(CHAIN, DATA, []).matrix().shape == (0, 4)
    assert len(ed.all_effects(ed.Graph(nodes=range(4)), DATA)) == 0


def test_the_forms_of_the_data_and_of_the_result():
    pd = pytest.importorskip("pandas")
    table = ed.all_effects(CHAIN, DATA)
    frame = table.to_pandas()
    assert list(frame) == ["treatment", "outcome", "share", "low", "mean", "high", "least"]
    assert [*frame.itertuples(index=False)] == [*table] == [*pickle.loads(pickle.dumps(table))]
    assert ed.all_effects(CHAIN, np.cov(DATA.T), covariance=True).matrix() == pytest.approx(
        table.matrix()
    )
    with pytest.warns(ed.EquidagWarning, match="by position"):
        named = ed.all_effects(CHAIN, pd.DataFrame(DATA, columns=["a", "<b>", "c", "d"]), ["<b>"])
    assert named.matrix() == pytest.approx(table.matrix()[[1]])
    assert "&lt;b&gt;" in named._repr_html_()


def pools():
    """(a pool, its data, what is said of those). Some runs have several classes."""
    rng = np.random.default_rng(1)
    data = rng.normal(size=(60, 5)).cumsum(axis=1)
    flags = np.column_stack([data[:, 0], data[:, 1] > 0, data[:, 2:]])
    graphs = [
        ed.cpdag(ed.Graph(brute_force.random_dag(random.Random(s), 5, 0.5), nodes=range(5)))
        for s in range(5)
    ]
    graphs.append(ed.Graph(undirected=[(0, 1), (1, 2), (2, 3), (3, 0)], nodes=range(5)))
    path = ed.Graph([(0, 2), (1, 2), (2, 3), (3, 4)])
    draws = iter([*graphs, *[path] * 234])
    resampled = ed.bootstrap(lambda rows: next(draws), data, 240, seed=1)
    weighted = ed.Pool([*graphs, path], weights=[1, 2, 1, 0, 3, 1, 250], repair=True)
    yield resampled, data, {}
    yield weighted, flags, {}
    yield weighted, data, {"unobserved": [1]}
    yield weighted, data, {"targets": [None, None, 2] * 20}
    yield weighted, np.cov(data.T), {"covariance": True, "samples": 60}


def test_a_pool_has_each_pairs_overall_interval_and_is_ranked_by_it():
    for pool, data, said in pools():
        table = ed.all_effects(pool, data, **said)
        frame = table.to_pandas()
        for row in frame.dropna().itertuples():
            expected = ed.effects(pool, data, row.treatment, row.outcome, **said)
            assert (row.lower, row.upper) == pytest.approx(
                expected.overall_interval(), abs=0, rel=1e-7
            )
        away = np.where(frame.lower > 0, frame.lower, np.where(frame.upper < 0, -frame.upper, 0))
        keys = [*zip(away, frame["mean"].abs().fillna(-1), strict=True)]
        assert keys == sorted(keys, reverse=True)
        assert said.get("unobserved") or (away > frame.least).any()
        assert len(next(iter(table))) == 7 and "upper" in repr(table)
    unsized = ed.all_effects(pool, data, covariance=True)
    assert "lower" not in unsized.to_pandas() and len(unsized) == len(table)


def test_refusals():
    for ask, message in [
        (lambda: ed.all_effects(CHAIN, DATA, [0, 0]), "treatment 0 is named twice"),
        (lambda: ed.all_effects(CHAIN, DATA, "01"), "must be a list"),
        (lambda: ed.all_effects(CHAIN, DATA, outcomes=[9]), "9"),
        (lambda: ed.all_effects(CHAIN, DATA).matrix("median"), "choose from share"),
        (lambda: ed.all_effects(CHAIN, DATA * [1, 0, 1, 1]), "columns 1 are constant"),
        (lambda: ed.all_effects(CHAIN, DATA * [1e-300, 1e300, 1, 1]), "scales of the columns"),
    ]:
        with pytest.raises(ed.InputError, match=message):
            ask()


def test_few_rows_never_make_a_square_table():
    size, rng = 3000, random.Random(0)
    mec = ed.EquivalenceClass(
        ed.cpdag([(rng.randrange(size // 2), b) for b in range(size // 2, size)])
    )
    data = np.random.default_rng(0).normal(size=(10, len(mec.nodes)))
    ed.all_effects(CHAIN, DATA)  # or the modules that it loads would count
    tracemalloc.start()
    ed.all_effects(mec, data, columns=mec.nodes)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * len(mec.nodes) ** 2 / 8


def test_the_treatments_share_the_limit_and_it_is_met_before_any_regression():
    clique = ed.Graph(undirected=combinations(range(10), 2))  # 512 parent sets each
    assert len(ed.all_effects(clique, np.eye(10), [0, 1, 2], covariance=True, limit=768)) == 27
    with pytest.raises(ed.LimitError, match=r"those of 2, .* limit of 767\. Raise the limit"):
        ed.all_effects(clique, np.ones((10, 10)), [0, 1, 2], covariance=True, limit=767)


@pytest.mark.parametrize("wrong", [np.array(["a", "b"]), np.zeros((5, 2)), ["a"]])
def test_a_collection_is_no_node(wrong):
    frame = pytest.importorskip("pandas").DataFrame(np.eye(5, 2), columns=["a", "b"])
    for call in (
        lambda: ed.effects([(0, 1), (1, 0)], frame, wrong, "b"),
        lambda: ed.all_effects([(0, 1), (1, 0)], frame, ["a"], [wrong]),
        lambda: ed.adjustment([(0, 1), (1, 0)], wrong, 1),
    ):
        with pytest.raises(ed.InputError, match="the name of one node is needed here"):
            call()
    with pytest.raises(ed.InputError, match="columns must be a list of names, not 3"):
        ed.effects([(0, 1), (1, 0)], frame.to_numpy(), 0, 1, columns=3)
