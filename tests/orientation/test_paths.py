"""Knowledge of directed paths in classes, weights, repairs and pools, against brute force."""

import math
import pickle
import random
import re
import warnings
from collections import Counter
from itertools import permutations

import pytest

import brute_force
import equidag as ed
from causal_truth import descendants, random_class
from equidag._inputs import prepared_of
from equidag._repair import paths as branching
from equidag._shares.paths import narrowed_by_causes

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")


def graph(arcs="", edges=""):
    return ed.Graph(map(tuple, arcs.split()), map(tuple, edges.split()))


def mec(arcs="", edges=""):
    return ed.EquivalenceClass(graph(arcs, edges))


def obeying(dags, not_causes=(), causes=(), required=()):
    return {
        dag
        for dag in dags
        if dag.issuperset(required)
        and not any(b in descendants(dag, a) for a, b in not_causes)
        and all(b in descendants(dag, a) for a, b in causes)
    }


def some_pairs(rng, nodes, most=3):
    return [tuple(rng.sample(nodes, 2)) for _ in range(rng.randint(1, most))]


def assert_names_a_least_clash(error, dags):
    """The statements are read back from the words, as a user would."""
    text = error.problems[0].description.partition(" (")[0]
    forms = {
        "not_causes": r"(\d) does not cause (\d)",
        "causes": r"(\d) causes (\d)",
        "required": r"required (\d) -> (\d)",
    }
    said = [
        (kind, (int(a), int(b))) for kind, form in forms.items() for a, b in re.findall(form, text)
    ]

    def left(statements):
        return obeying(dags, **{k: [p for kind, p in statements if kind == k] for k in forms})

    assert not left(said)
    assert all(left(said[:at] + said[at + 1 :]) for at in range(len(said)))


@pytest.mark.parametrize("seed", range(60))
def test_not_causes_keeps_just_the_members_without_the_paths(seed):
    rng, pdag = random.Random(seed), random_class(seed)
    whole, dags = ed.EquivalenceClass(pdag), brute_force.members(pdag)
    cases = [([pair], []) for pair in permutations(pdag.nodes, 2)]
    for _ in range(10):
        required = rng.sample(pdag.undirected, min(len(pdag.undirected), rng.randint(0, 1)))
        cases.append((some_pairs(rng, pdag.nodes), required))
    for pairs, required in cases:
        if expected := obeying(dags, pairs, required=required):
            assert (
                set(map(brute_force.arcs_of, whole.given(required, not_causes=pairs))) == expected
            )
        else:
            with pytest.raises(ed.NoExtensionError) as caught:
                whole.given(required, not_causes=pairs)
            assert_names_a_least_clash(caught.value, dags)


@pytest.mark.parametrize("seed", range(40))
def test_causes_weigh_just_the_members_with_the_paths(seed):
    rng, pdag = random.Random(seed), random_class(seed)
    whole, dags = ed.EquivalenceClass(pdag), brute_force.members(pdag)
    for trial in range(10):
        pairs = some_pairs(rng, pdag.nodes)
        if not (expected := obeying(dags, causes=pairs)):
            with pytest.raises(ed.NoExtensionError) as caught:
                whole.weighted(causes=pairs)
            assert_names_a_least_clash(caught.value, dags)
            continue
        beliefs = {edge: rng.uniform(0.1, 0.9) for edge in whole.graph.undirected[: trial % 3]}
        chances = beliefs | {(b, a): 1 - chance for (a, b), chance in beliefs.items()}
        score = (lambda node, parents: node * sum(parents) / 9) if trial % 2 else None
        weights = {
            dag: math.prod(chances.get(arc, 1) for arc in dag)
            * math.exp(sum(a * b for a, b in dag) / 9 if score else 0)
            for dag in expected
        }
        total = sum(weights.values())
        weighted = whole.weighted(score, arcs=beliefs, causes=pairs)
        for found in weighted, pickle.loads(pickle.dumps(weighted)):
            assert math.exp(found.log_total) == pytest.approx(total)
            for arc, share in found.edge_probabilities().items():
                assert share == pytest.approx(sum(weights[d] for d in weights if arc in d) / total)
            assert brute_force.arcs_of(found.best()) in expected
            assert all(found.descendant_probabilities(a)[b] == 1 for a, b in pairs)


@pytest.mark.parametrize("seed", [*range(30), 63, 595, 661])
def test_the_commands_take_from_causes_the_arcs_that_follow(seed):
    rng, pdag = random.Random(seed), random_class(seed)
    prepared, dags = prepared_of(pdag), brute_force.members(pdag)
    for _ in range(10):
        pairs = some_pairs(rng, pdag.nodes)
        expected = obeying(dags, causes=pairs)
        try:
            left, paths = narrowed_by_causes(prepared, pairs)
        except ed.NoExtensionError as error:
            assert not expected, error
            continue
        kept = brute_force.members(left)
        lacking = [(left.labels[path.cause], left.labels[path.effect]) for path in paths]
        assert obeying(kept, causes=lacking) == expected
        assert (kept == expected) == (not lacking)


def test_forbidden_and_tiers_concern_arcs_only():
    path = mec(edges="AM MB")
    assert path.given(forbidden=[("B", "A")]) == path.given(tiers=[["A"], ["B"]]) == path
    assert path.given(not_causes=iter([("B", "A")])).graph == graph("MB", "AM")


def test_contradictions_name_their_cause():
    with pytest.raises(ed.NoExtensionError, match="every DAG has a directed path from a to d"):
        mec("ac bc cd").given(not_causes=[("a", "d")])
    with pytest.raises(ed.NoExtensionError, match="only b -> c, d -> c can prevent such a path"):
        mec(edges="ab bc cd de").given(not_causes=[("c", "a"), ("c", "e")])
    with pytest.raises(ed.NoExtensionError, match=r"a causes c \(none that the beliefs allow"):
        mec(edges="ab bc").weighted(arcs={("b", "c"): 0}, causes=[("a", "c")])
    with pytest.raises(ed.NoExtensionError, match="with these causes: the score leaves no DAG"):
        mec(edges="ab bc").weighted(
            lambda _, up: -math.inf if "a" in up else 0, causes=[("a", "c")]
        )
    with pytest.raises(ed.NoExtensionError, match="required b -> c; a does not cause c"):
        ed.repair(graph(edges="ab bc"), required=[("a", "b"), ("b", "c")], not_causes=[("a", "c")])
    for pairs, cause in ([("a", "a")], "self-loop"), ([("a", "z")], "no node"), ("ab", "a list"):
        with pytest.raises(ed.InputError, match=cause):
            mec(edges="ab").given(not_causes=pairs)
        with pytest.raises(ed.InputError, match=cause):
            mec(edges="ab").weighted(causes=pairs)


@pytest.mark.parametrize("seed", range(80))
def test_a_repair_is_the_nearest_without_the_paths(seed):
    rng = random.Random(seed)
    pdag = brute_force.random_partially_directed(rng, 5) if seed % 2 else random_class(seed // 2, 6)
    edges = pdag.directed + pdag.undirected
    adjacent, pairs = set(map(frozenset, edges)), some_pairs(rng, pdag.nodes, 4)
    required = rng.sample(edges, min(len(edges), seed % 3))
    every = {
        frozenset((a, b) if order.index(a) < order.index(b) else (b, a) for a, b in edges)
        for order in permutations(pdag.nodes)
    }
    if not (allowed := obeying(every, pairs, required=required)):
        with pytest.raises(ed.NoExtensionError):
            ed.repair(pdag, required=required, not_causes=pairs)
        return
    before = brute_force.v_structures(pdag.directed, adjacent)
    costs = {dag: len(brute_force.v_structures(dag, adjacent) ^ before) for dag in allowed}
    fix = pickle.loads(pickle.dumps(ed.repair(pdag, required=required, not_causes=pairs)))
    assert fix.lower_bound <= fix.cost == min(costs.values())
    assert len({fix.graph, *fix.alternatives}) == 1 + len(fix.alternatives)
    for found in fix.graph, *fix.alternatives:
        dags = brute_force.members(found)
        assert dags == brute_force.markov_class(next(iter(dags))) & allowed
        assert {costs[dag] for dag in dags} == {fix.cost}
    turned = (
        {(a, b) for a, b in pdag.directed if (b, a) in dag}
        for dag in brute_force.members(fix.graph)
    )
    assert set(fix.reversed) in turned


@pytest.mark.parametrize("seed", range(30))
def test_a_pool_and_its_consensus_obey(seed):
    rng = random.Random(seed)
    runs = [ed.cpdag(ed.Graph(brute_force.random_dag(rng, 5, 0.5), nodes=range(5))) for _ in "abc"]
    pairs = [*{tuple(sorted(pair)) for pair in some_pairs(rng, range(5))}]
    left = [obeying(brute_force.members(run), pairs) for run in runs]
    if all(left):
        shares = Counter()
        for dags in left:
            for dag in dags:
                shares.update(dict.fromkeys(dag, 1 / len(dags) / 3))
        assert ed.Pool(runs, not_causes=pairs).edge_probabilities() == pytest.approx(shares)
    else:
        with pytest.raises(ed.NoExtensionError, match=f"run {left.index(set())}: .*does not cause"):
            ed.Pool(runs, not_causes=pairs)
    pool = pickle.loads(pickle.dumps(ed.Pool(runs, repair=True, not_causes=iter(pairs))))
    assert (len(pool), pool.repaired) == (3, tuple(at for at in range(3) if not left[at]))
    with warnings.catch_warnings(action="ignore", category=ed.EquidagWarning):
        summaries = [pool.consensus(threshold) for threshold in (0, 0.5)]
    for found in *(one.graph for one in pool.classes), *summaries:
        dags = brute_force.members(found)
        assert obeying(dags, pairs) == dags != set()


def test_the_consensus_leaves_out_an_edge_that_the_knowledge_directs_along_such_a_path():
    runs = [ed.Graph(undirected=[edge], nodes=[*"amb"]) for edge in [("a", "m"), ("m", "b")]]
    pool = ed.Pool(runs, [2, 1], forbidden=[("m", "a"), ("b", "m")], not_causes=[("a", "b")])
    with pytest.warns(ed.EquidagWarning, match="along a path that it rules out.* m -- b"):
        assert pool.consensus(0).directed == (("a", "m"),)


def test_a_search_for_a_repair_that_finds_none_is_refused(monkeypatch):
    monkeypatch.setattr(branching, "_THOROUGH", 0)
    chain, pairs = graph("ac bc cd de"), [("a", "e"), ("b", "e")]
    fix = ed.repair(chain, not_causes=pairs)
    assert obeying(dags := brute_force.members(fix.graph), pairs) == dags
    monkeypatch.setattr(branching, "MAX_REPAIRS", 1)
    with pytest.raises(ed.LimitError, match="obeys not_causes"):
        ed.repair(chain, not_causes=pairs)
