"""What a pool is made of, its consensus, and its picture."""

import pickle
import random
import re
from collections import Counter
from itertools import combinations, permutations

import numpy as np
import pytest

import brute_force
import equidag as ed
from equidag._members.prepared import Prepared

pytestmark = pytest.mark.filterwarnings("error")

CHAIN = ed.Graph(undirected=[("a", "b"), ("b", "c")], nodes=[*"abcd"])
COLLIDER = ed.Graph([("a", "b"), ("c", "b")], nodes=[*"dcba"])
SQUARE = ed.Graph(undirected=[("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")])


def test_equal_runs_are_prepared_once(monkeypatch):
    made, prepare = [], Prepared.__init__
    monkeypatch.setattr(Prepared, "__init__", lambda *given: made.append(1) or prepare(*given))
    turned = ed.Graph(undirected=CHAIN.undirected, nodes=[*"dcba"])
    pool = ed.Pool([CHAIN, COLLIDER, turned, *[COLLIDER] * 7])
    assert (len(made), len(pool), pool.nodes) == (2, 10, tuple("abcd"))
    assert [(mec.graph, share) for mec, share in pool.classes.items()] == [
        (COLLIDER, 0.8),
        (CHAIN, 0.2),
    ]
    assert repr(pool) == "<Pool: 10 runs on 4 nodes, 2 distinct classes, 0 repaired, 0 tied>"
    unclosed = ed.Graph([("a", "b")], [("b", "c")], [*"abcd"])
    assert (
        len(ed.Pool([unclosed, ed.EquivalenceClass(unclosed), ed.meek_closure(unclosed)]).classes)
        == 1
    )


def test_a_run_with_no_dag_is_refused_by_name_or_shared_among_its_ties():
    with pytest.raises(ed.NoExtensionError, match=r"(?s)run 1: .* repair=True") as caught:
        ed.Pool([CHAIN, SQUARE])
    assert caught.value.problems[0].kind == "chordless_cycle"
    with pytest.raises(ed.NoExtensionError, match="run 'late'"):
        ed.Pool({"early": CHAIN, "late": SQUARE}, {"late": 0, "early": 1})
    fix = ed.repair(SQUARE)
    expected = {CHAIN: 0.5} | dict.fromkeys([fix.graph, *fix.alternatives], 0.125)
    for pool in ed.Pool([CHAIN, SQUARE], repair=True), ed.Pool([CHAIN, fix]):
        for copy in pool, pickle.loads(pickle.dumps(pool)):
            assert {mec.graph: share for mec, share in copy.classes.items()} == expected
            assert (copy.repaired, copy.tied, "1 repaired, 1 tied" in repr(copy)) == (
                (1,),
                (1,),
                True,
            )


def test_knowledge_narrows_every_run_and_binds_its_repair():
    with pytest.raises(ed.NoExtensionError, match="run 1"):
        ed.Pool([CHAIN, COLLIDER], forbidden=[("c", "b")])
    for knowledge in {"forbidden": iter([("c", "b")])}, {"tiers": iter([iter("b"), iter("c")])}:
        pool = ed.Pool([CHAIN, COLLIDER], repair=True, **knowledge)
        assert pool.edge_probabilities() == {("a", "b"): 0.5, ("b", "a"): 0.5, ("b", "c"): 1}
        assert pool.repaired == (1,)
    with pytest.raises(ed.NoExtensionError, match=r"(?s)run 0: .*adjacent.*forbid the opposite"):
        ed.Pool([CHAIN, SQUARE], repair=True, required=[("a", "d")])


def test_a_sound_run_is_never_widened_and_dags_draw_one_warning():
    with pytest.warns(ed.SingleDagWarning, match="run 0") as caught:
        pool = ed.Pool([[("a", "b")], [("b", "a")], [("b", "a")], [("b", "a")]], repair=True)
    assert (len(caught), pool.edge_probabilities()["a", "b"], pool.repaired) == (1, 0.25, ())


def test_labelled_weights_meet_runs_with_keys_by_label_and_others_by_order():
    pandas = pytest.importorskip("pandas")
    weights, collider = pandas.Series({1: 1, 0: 3}), ed.EquivalenceClass(COLLIDER)
    assert ed.Pool({0: CHAIN, 1: COLLIDER}, weights).classes[collider] == 0.25
    assert ed.Pool([CHAIN, COLLIDER], weights).classes[collider] == 0.75
    with pytest.raises(ed.InputError, match="differ in the names"):
        ed.Pool({"pc": CHAIN, "ges": COLLIDER}, weights)


def test_nodes_are_matched_by_label():
    fewer = ed.Graph(undirected=[("a", "b")])
    with pytest.raises(ed.InputError, match=r"only run 1 has 'c', 'd'.* isolated=True"):
        ed.Pool([fewer, CHAIN])
    with pytest.raises(ed.InputError, match="only run 1 has 'e' and only run 0 has 'b', 'c', 'd'"):
        ed.Pool([CHAIN, [("a", "e"), ("e", "a")]])
    for pool in ed.Pool([fewer, CHAIN], isolated=True), ed.Pool([[("a", "b"), ("b", "a")], CHAIN]):
        assert pool.edge_probabilities()["b", "c"] == pytest.approx(1 / 3)


def test_a_stack_of_matrices():
    graphs = [ed.as_graph(graph.to_numpy()) for graph in (CHAIN, COLLIDER, CHAIN)]
    expected = ed.Pool(graphs).edge_probabilities()
    for convention in None, "causal-learn", "column-to-row":
        stack = np.array([graph.to_numpy(convention) for graph in graphs])
        said = convention if convention == "column-to-row" else None
        assert ed.Pool(stack, convention=said).edge_probabilities() == expected
    with pytest.raises(ed.NoExtensionError, match="run 1"):  # its 1s are arrowheads, as in run 0
        ed.Pool(np.array([[[0, -1], [-1, 0]], [[0, 1], [1, 0]]]))
    with pytest.raises(ed.InputError, match=r"run 0: .*0\.5.*convention="):
        ed.Pool(np.array([[[0, 0.5], [0, 0]]]))


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize("package", ["lingam", "causallearn.search.FCMBased.lingam"])
def test_lingams_bootstrap(package):
    lingam = pytest.importorskip(package)
    x, y, z = np.random.default_rng(0).uniform(size=(3, 400))
    data = np.column_stack([x + 2 * z, x + 2 * z + y, z])
    np.random.seed(0)
    result = lingam.DirectLiNGAM().bootstrap(data, 6)
    expected = (np.array(result.adjacency_matrices_) != 0).mean(axis=0)
    shares = ed.Pool(result).edge_probabilities()
    assert shares == pytest.approx({(a, b): expected[b, a] for b, a in np.argwhere(expected)})
    assert shares[2, 0] == 1
    # As lingam itself has them; causal-learn's copy keeps none.
    rows = np.random.default_rng(1).integers(400, size=(6, 400))
    vars(result).update(resampled_indices_=rows, _resampled_indices=rows)
    found = ed.effects(pickle.loads(pickle.dumps(ed.Pool(result))), data, 2, 0)
    slopes = [np.polyfit(data[some, 2], data[some, 0], 1)[0] for some in rows]
    assert found.effects == pytest.approx(sorted(slopes))


@pytest.mark.parametrize(
    ("graphs", "weights", "message"),
    [
        ([], None, "at least one graph"),
        (CHAIN, None, "put this one in a list"),
        (ed.EquivalenceClass(CHAIN), None, "put this one in a list"),
        ("runs", None, "read_all"),
        (np.zeros((3, 3)), None, r"\(k, n, n\), not \(3, 3\)"),
        ([CHAIN, None], None, "run 1: cannot take this NoneType"),
        ([CHAIN], [1, 2], "2 weights for 1 run"),
        ([CHAIN] * 2, [1, -1], "run 1 is -1"),
        ([CHAIN] * 2, [np.nan, 1], "run 0 is nan"),
        ([CHAIN] * 2, [0, 0.0], "all weights are 0"),
    ],
)
def test_refusals(graphs, weights, message):
    with pytest.raises(ed.InputError, match=message):
        ed.Pool(graphs, weights)


def v_structures(dag):
    adjacent = set(map(frozenset, dag.directed))
    return {
        (frozenset(pair), node)
        for node in dag.nodes
        for pair in combinations(dag.parents(node), 2)
        if frozenset(pair) not in adjacent
    }


@pytest.mark.filterwarnings("default")
def test_the_consensus_is_a_nearest_cpdag_to_the_majority(recwarn):
    repaired = 0
    for seed in range(150):
        rng = random.Random(seed)
        dags = [ed.Graph(brute_force.random_dag(rng, 5, 0.5), nodes=range(5)) for _ in range(4)]
        dags, threshold = rng.choices(dags, k=10), rng.choice([0, 0.3, 0.5, 0.5])
        found = ed.Pool(map(ed.cpdag, dags)).consensus(threshold)
        assert ed.cpdag(found) == found
        support = Counter(frozenset(arc) for dag in dags for arc in dag.directed)
        kept = {pair for pair, count in support.items() if count > round(10 * threshold)}
        assert set(map(frozenset, found.directed + found.undirected)) == kept
        votes = Counter(one for dag in dags for one in v_structures(dag))
        arcs = {
            (end, middle)
            for (ends, middle), count in votes.items()
            if count > 5 and ends not in kept and all({end, middle} in kept for end in ends)
            for end in ends
        }
        wanted = v_structures(ed.Graph([*arcs], nodes=range(5)))
        wanted = {(ends, middle) for ends, middle in wanted if ends not in kept}
        orders = (dict(zip(order, range(5), strict=True)) for order in permutations(range(5)))
        every = (ed.Graph([sorted(pair, key=at.get) for pair in kept]) for at in orders)
        least = min(len(v_structures(dag) ^ wanted) for dag in every)
        assert len(v_structures(ed.extension(found)) ^ wanted) == least
        repaired += least > 0
    assert repaired > 5
    assert "equally near" in str(recwarn.pop(ed.EquidagWarning).message)
    with pytest.raises(ed.InputError, match="from 0 to 1"):
        ed.Pool([CHAIN]).consensus(50)


def test_the_picture_has_each_edges_support_and_likelier_direction():
    pytest.importorskip("fast_sugiyama")
    rare = ed.Graph([("a", "b"), ("c", "b"), ("d", "b")])
    svg = ed.draw(ed.Pool([CHAIN, COLLIDER, rare], [3, 1, 1]), support=0)
    assert "a -- b: in 100% of the runs: a -&gt; b in 60%" in svg
    assert re.search("<title>d -&gt; b: in 20% of the runs</title><path[^>]*dasharray", svg)
    assert (svg.count("dasharray"), svg.count('class="share"')) == (1, 3)


def test_the_consensus_is_the_nearest_class_that_keeps_the_knowledge(recwarn):
    for seed in range(100):
        rng = random.Random(seed)
        dags = [ed.Graph(brute_force.random_dag(rng, 5, 0.6), nodes=range(5)) for _ in range(3)]
        order = rng.sample(range(5), 5)
        tiers, forbidden = [order[:1], order[1:3]], [(order[4], order[3])]
        barred = {*forbidden, *((late, order[0]) for late in order[1:3])}
        pool = ed.Pool(map(ed.cpdag, dags), repair=True, tiers=tiers, forbidden=forbidden)
        found = pool.consensus()
        assert pickle.loads(pickle.dumps(pool)).consensus() == found
        mec = ed.EquivalenceClass(found)
        assert mec == ed.EquivalenceClass(ed.cpdag(mec[0])).given(forbidden=barred)
        kept, votes = set(map(frozenset, found.directed + found.undirected)), Counter()
        for run, share in pool.classes.items():
            votes.update(dict.fromkeys(v_structures(run[0]), share))
        arcs = {
            (end, middle)
            for (ends, middle), share in votes.items()
            if share > 0.5001 and ends not in kept and all({end, middle} in kept for end in ends)
            for end in ends
        }
        wanted = {v for v in v_structures(ed.Graph([*arcs], nodes=range(5))) if v[0] not in kept}
        every = ([tuple(sorted(e, key=at.index)) for e in kept] for at in permutations(range(5)))
        least = min(len(v_structures(ed.Graph(d)) ^ wanted) for d in every if barred.isdisjoint(d))
        assert len(v_structures(mec[0]) ^ wanted) == least


def test_a_required_arc_directs_its_edge_in_the_consensus_and_adds_none():
    pool = ed.Pool([ed.Graph(undirected=[("a", "b"), ("b", "c")])], required=[("a", "b")])
    assert pool.consensus() == ed.Graph([("a", "b"), ("b", "c")])
    assert pool.consensus(1) == ed.Graph(nodes=["a", "b", "c"])


def test_the_consensus_leaves_out_the_weakest_edge_of_a_cycle_of_knowledge():
    ring = [(0, 1), (1, 2), (2, 0)]
    runs = [ed.Graph(undirected=pairs) for pairs in (ring[:2], ring[1:], ring[::2])]
    pool = ed.Pool(runs, [4, 3, 2], forbidden=[arc[::-1] for arc in ring])
    with pytest.warns(ed.EquidagWarning, match="least support in each: 2 -- 0"):
        assert pool.consensus() == ed.Graph(ring[:2])
