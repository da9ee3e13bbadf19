"""What `search` finds, against all DAGs and against the truth behind its data."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import equidag as ed
from brute_force import arcs_of, markov_class
from equidag._search import learning
from scored_by_force import best_score, local_scores, obeys, total

pytestmark = pytest.mark.filterwarnings("error")
SETTINGS = pytest.mark.parametrize(
    ("has_targets", "has_knowledge"), [*product([False, True], repeat=2)]
)


@pytest.fixture
def climbing(monkeypatch):
    """Small graphs are then searched as large ones are."""
    return lambda: monkeypatch.setattr(learning, "_MOST_FOR_ALL", 0)


def told_apart(one, other, targets):
    sets = {frozenset(np.atleast_1d(row).tolist()) for row in targets or () if row is not None}
    return any((a in nodes) != (b in nodes) for a, b in set(one) - set(other) for nodes in sets)


@SETTINGS
def test_it_finds_the_best_of_all_dags_and_just_its_class(case, kind, has_targets, has_knowledge):
    for seed in range(12):
        size = 2 + seed % 4
        values, said, known = case(seed, size, kind, 150, has_targets, has_knowledge)
        mec, local = ed.search(values, **said, **known), local_scores(values, **said)
        found, best = {*map(arcs_of, mec)}, best_score(local, size, **known)
        assert [total(local, arcs, size) for arcs in found] == pytest.approx([best] * len(found))
        one = arcs_of(mec[0])
        assert found == {
            arcs
            for arcs in markov_class(one)
            if obeys(arcs, **known) and not told_apart(arcs, one, said["targets"])
        }


@SETTINGS
def test_climbing_reaches_the_best_score_too(case, kind, has_targets, has_knowledge, climbing):
    cases = [case(seed, 8, kind, 400, has_targets, has_knowledge) for seed in range(10)]

    def scores():
        for values, said, known in cases:
            mec = ed.search(values, **said, **known)
            assert all(obeys(dag.directed, **known) for dag in mec)
            yield ed.score(mec, values, **said)

    best = np.array([*scores()])
    climbing()
    shortfall = best - [*scores()]
    assert shortfall.min() > -1e-6
    assert (shortfall < 1e-6).sum() >= 9


def test_parents_that_matter_only_together_are_found_among_few_nodes():
    rng = np.random.default_rng(0)
    flags = rng.integers(2, size=(1000, 5))
    flags[:, 4] = flags[:, 0] ^ flags[:, 1] ^ (rng.random(1000) < 0.1)
    graph = ed.search(flags, tiers=[[0, 1, 2, 3], [4]]).graph
    assert graph == ed.Graph([(0, 4), (1, 4)], nodes=range(5))


def test_no_parent_could_be_added_or_dropped_with_gain(case, kind):
    """So the kernels' gains, for blocks of columns too, are those of the formula."""
    values, said, _ = case(1, 14, kind, 600, has_targets=True)
    order = np.random.default_rng(1).permutation(14).tolist()
    dag = ed.search(values, **said, tiers=[[node] for node in order]).graph
    local = local_scores(values, **said)
    assert len(dag.directed) > 5
    for at, node in enumerate(order):
        parents = set(dag.parents(node))
        for other in order[:at]:
            assert local(node, (*sorted(parents ^ {other}),)) < local(node, (*sorted(parents),))


def test_a_large_graph_obeys_the_knowledge(case):
    values, _, known = case(2, 140, "numbers", 1000, has_knowledge=True)
    mec = ed.search(values, **known, restarts=1)
    assert len(known["required"]) > 20
    assert all(obeys(dag.directed, **known) for dag in mec.sample(5, seed=1))


@pytest.mark.parametrize("size", [63, 65, 130])
def test_it_is_as_good_as_the_truth_past_a_machine_word(size):
    dag = ed.generate.dag(size, 2, size)
    values = ed.generate.data(dag, 2000, 1)
    mec = ed.search(values, restarts=5)
    assert ed.score(mec, values) >= ed.score(dag, values) - 1e-6
    assert ed.compare_edges(ed.cpdag(dag), mec).shd <= 4


def test_a_node_may_have_many_parents():
    values = np.random.default_rng(0).normal(size=(4000, 71))
    values[:, 70] = values[:, :70].sum(axis=1) + values[:, 70] / 10
    graph = ed.search(values, tiers=[range(70), [70]], restarts=0).graph
    assert len(graph.parents(70)) == 70


def test_the_result_does_not_depend_on_how_the_data_are_stored(case, kind):
    values, said, _ = case(3, 25, kind, 400)
    frame = pd.DataFrame(values).add_prefix("v")
    names = [f"v{node}" for node in said["categorical"]]
    found = ed.search(frame, categorical=names, restarts=1)
    assert found.nodes == tuple(frame)
    other = frame.sample(frac=1, random_state=1).sample(frac=1, axis=1, random_state=2)
    for at, name in enumerate(other):
        recoded = other[name].map({0: "x", 1: "b", 2: "m", 3: "a"})
        other[name] = recoded if name in names else 10.0 ** (9 * at - 100) * (other[name] + 7)
    assert ed.search(other, restarts=1) == found


def test_a_file_and_a_covariance_matrix_give_the_same_class(tmp_path):
    frame = ed.generate.data(ed.generate.dag([*"abcdefghijkl"], 3, 1), 500, 1).to_pandas()
    found = ed.search(frame)
    frame.to_csv(tmp_path / "rows.csv", sep=";", decimal=",")
    frame.cov().to_csv(tmp_path / "matrix.csv")
    assert ed.search(tmp_path / "rows.csv") == found
    for matrix in frame.cov(), frame.corr(), tmp_path / "matrix.csv":
        assert ed.search(matrix, covariance=True, samples=500) == found
    assert ed.search(frame.to_numpy(), columns=frame.columns) == found
    assert ed.search(frame.to_numpy()).nodes == tuple(range(12))


def test_a_seed_repeats_and_forgetting_families_changes_nothing(monkeypatch):
    values = ed.generate.data(ed.generate.dag(30, 6, 1), 100, 1)
    found = [ed.search(values, seed=seed, restarts=2) for seed in range(4)]
    assert len(set(found)) > 1
    monkeypatch.setattr(learning, "_MEMORY", 2000)
    assert [ed.search(values, seed=seed, restarts=2) for seed in range(4)] == found


def test_planned_experiments_lead_to_the_very_dag():
    hits = []
    for seed in range(20):
        model = ed.generate.LinearModel(ed.generate.dag(10, 2.5, seed), seed)
        seen = ed.generate.data(model, 1000, seed)
        plan = ed.plan_interventions(ed.search(seen))
        targets = [None] * 1000 + [node for node in plan.targets for _ in range(200)]
        more = ed.generate.data(model, len(targets), seed, targets=targets)  # begins with `seen`
        mec = ed.search(more, targets=targets)
        hits.append(mec.graph == model.dag)
    assert sum(hits) >= 16


def test_a_column_names_the_targets_and_is_no_node():
    targets = [None] * 300 + ["a"] * 300
    frame = ed.generate.data([("a", "b"), ("b", "c")], 600, 1, targets=targets).to_pandas()
    found = ed.search(frame.assign(set=targets), targets="set")
    assert found == ed.search(frame, targets=targets)
    assert found.graph == ed.Graph([("a", "b"), ("b", "c")])


@pytest.mark.parametrize("size", [3, 12])
def test_a_node_that_was_always_set_has_no_parents(case, kind, size):
    values, said, _ = case(4, size, kind, 400)
    node = max(range(size), key=lambda at: len(ed.search(values, **said).graph.neighbors(at)))
    graph = ed.search(values, **said | {"targets": [[node]] * 400}).graph
    assert graph.parents(node) == graph.neighbors(node) == ()
    other = (node + 1) % size
    forced = ed.search(values, **said | {"targets": [[node]] * 400}, required=[(other, node)])
    assert forced.graph.parents(node) == (other,)


def test_set_values_far_from_the_others_cost_no_digits():
    targets = [None] * 400 + [0] * 100
    values = ed.generate.data(ed.Graph([(0, 1), (2, 0)], nodes=range(3)), 500, 1, targets=targets)
    slope = ed.generate.LinearModel(ed.Graph([(0, 1), (2, 0)], nodes=range(3)), 1).coefficients
    values[400:, :2] += [1e4, 1e4 * slope[0, 1]]
    local = local_scores(values, targets=targets)
    mec = ed.search(values, targets=targets)
    assert total(local, mec[0].directed, 3) == pytest.approx(best_score(local, 3))


def test_knowledge_objects_and_tables_hold_for_edges_not_yet_found():
    from causallearn.graph.GraphNode import GraphNode
    from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge
    from pgmpy.causal_discovery import ExpertKnowledge

    frame = (
        ed.generate.data([("a", "b"), ("b", "c")], 500, 1)
        .to_pandas()
        .assign(d=np.random.default_rng(0).normal(size=500))
    )
    backward = ed.Graph([("c", "b"), ("b", "a")], nodes=["d"])
    expert = ExpertKnowledge(temporal_order=[["c", "d"], ["b"], ["a"]])
    assert ed.search(frame, required=expert).graph == backward
    # There a pattern directs the edges that are found, and adds none.
    patterns = BackgroundKnowledge().add_required_by_pattern("c|d", "b")
    assert ed.search(frame, required=patterns).graph == backward
    apart = BackgroundKnowledge().add_forbidden_by_pattern("a|b", "a|b")
    apart.add_required_by_node(GraphNode("d"), GraphNode("a"))
    graph = ed.search(frame, forbidden=apart).graph
    assert "d" in graph.parents("a")
    assert "b" not in (*graph.parents("a"), *graph.children("a"), *graph.neighbors("a"))
    table = pd.DataFrame({"Tier 1": ["c"], "Tier 2": ["b"]})
    assert ed.search(frame, tiers=table).graph == backward
