import math
import pickle
import random
from functools import cache
from itertools import combinations

import numpy as np
import pytest

import brute_force as truth
import equidag as ed
from equidag._experiments.member_trees import MemberTrees
from shared_data import DATA, needs_data

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")


class Truth:
    """An experiment leaves the members that agree with the true one on all edges at its target."""

    def __init__(self, graph):
        self.nodes, self.dags = graph.nodes, list(truth.members(graph))
        self.left = cache(self.left)

    def left(self, targets):
        """For each member, the edges on which those that agree with it differ."""
        alike = {}
        for dag in self.dags:
            shown = frozenset(arc for arc in dag if not targets.isdisjoint(arc))
            alike.setdefault(shown, []).append(dag)
        left = {}
        for dags in alike.values():
            edges = frozenset(map(frozenset, dags[0] - frozenset.intersection(*dags)))
            left |= dict.fromkeys(dags, edges)
        return left

    def mean(self, targets):
        return sum(map(len, self.left(frozenset(targets)).values())) / len(self.dags)


def subsets(nodes):
    return (frozenset(some) for size in range(len(nodes) + 1) for some in combinations(nodes, size))


def cases(count, seed):
    """(graph, its truth, the nodes that can be set)"""
    rng = random.Random(seed)
    for number in range(count):
        graph = truth.random_pdag(rng, rng.randint(3, 7))
        if number % 4 == 0:
            known = rng.sample(list(combinations(range(5), 2)), rng.randint(1, 4))
            graph = ed.Graph(known, set(combinations(range(5), 2)) - {*known})
        some = rng.sample(graph.nodes, rng.randint(0, len(graph.nodes)))
        yield graph, Truth(graph), some if number % 3 == 0 else graph.nodes


def edge_set(plan):
    return set(map(frozenset, plan.open_edges))


def test_edges_left_and_gains_in_each_member_equal_brute_force():
    rng = random.Random(0)
    larger = [ed.Graph(undirected=truth.random_chordal_dag(rng, 8, 0.6)) for _ in range(15)]
    for graph in [*truth.chordal_graphs(5)[1:], *larger]:
        mec, forced = ed.EquivalenceClass(graph), Truth(graph)
        trees = MemberTrees(mec._prepared.relaxed, mec.orders())
        dags = [truth.arcs_along(mec, order) for order in mec.orders()]
        for targets in subsets(graph.nodes):
            left, gains = trees.edges_left(np.array([v in targets for v in mec.nodes], np.uint8))
            assert left.tolist() == [len(forced.left(targets)[dag]) for dag in dags]
            means = [forced.mean(targets | {node}) for node in mec.nodes]
            assert ((left.sum() - gains) / len(dags)).tolist() == pytest.approx(means)


def test_the_fewest_that_identify_any_member():
    for graph, forced, nodes in cases(200, 1):
        plan = ed.plan_interventions(graph, nodes=nodes)
        all_that_can_be = forced.left(frozenset(nodes))
        fewest = next(some for some in subsets(nodes) if forced.left(some) == all_that_can_be)
        assert plan.optimal and len(plan.targets) == len(fewest) and {*plan.targets} <= {*nodes}
        assert forced.left(frozenset(plan.targets)) == all_that_can_be
        assert edge_set(plan) == set().union(*all_that_can_be.values())
        assert (plan.edges_left, plan.edges_left_error) == (pytest.approx(forced.mean(nodes)), 0)


def test_the_fewest_that_confirm_one_member():
    rng, unproved = random.Random(0), 0
    for graph, forced, nodes in cases(300, 2):
        dag = rng.choice(sorted(forced.dags, key=sorted))
        plan = ed.plan_interventions(graph, nodes=nodes, confirm=list(dag))
        left = forced.left(frozenset(nodes))[dag]
        assert forced.left(frozenset(plan.targets))[dag] == left == edge_set(plan)
        assert plan.edges_left == len(left) and {*plan.targets} <= {*nodes}
        fewest = next(some for some in subsets(nodes) if forced.left(some)[dag] == left)
        if plan.optimal:
            assert len(plan.targets) == len(fewest)
        else:
            assert left and len(ed.EquivalenceClass(graph)._prepared.inner_arcs)
            unproved += 1
    assert unproved


@pytest.mark.parametrize("size", [0, 1, 2, 3])
def test_small_batches_are_the_best(size):
    for graph, forced, nodes in cases(120, size):
        plan = ed.plan_interventions(graph, size, nodes=nodes)
        best = min(forced.mean(some) for some in subsets(nodes) if len(some) <= size)
        assert plan.edges_left == pytest.approx(best) == forced.mean(plan.targets)
        assert plan.optimal and not plan.edges_left_error and {*plan.targets} <= {*nodes}
        assert len(plan.targets) == min(
            size, len(ed.plan_interventions(graph, nodes=nodes).targets)
        )
        assert edge_set(plan) == set().union(*forced.left(frozenset(plan.targets)).values())


def test_batches_on_drawn_members_are_near_the_best_and_claim_no_proof(monkeypatch):
    monkeypatch.setattr("equidag._experiments.plans.MOST_LISTED_STEPS", 0)
    scores = []
    for seed, (graph, forced, nodes) in enumerate(cases(200, 5)):
        plan = ed.plan_interventions(graph, 2, nodes=nodes, seed=seed)
        best = min(forced.mean(some) for some in subsets(nodes) if len(some) <= 2)
        found, before = forced.mean(plan.targets), forced.mean(())
        assert before - found >= 0.8 * (before - best)
        assert not plan.optimal or found == pytest.approx(best)
        if plan.open_edges:
            assert "an estimate" in repr(plan)
            scores.append(abs(plan.edges_left - found) / plan.edges_left_error)
    assert max(scores) < 4.5
    assert 0.9 < sum(score < 1.96 for score in scores) / len(scores) < 1


def test_a_batch_is_shared_out_among_components():
    paths = [(f"{name}{at}", f"{name}{at + 1}") for name in "ab" for at in range(4)]
    graph = ed.Graph(undirected=[*paths, *combinations("wxyz", 2), ("p", "q")])
    plan = ed.plan_interventions(graph, 3)
    assert plan.targets[:2] == ("a2", "b2") and plan.targets[2] in "wxyz" and plan.optimal
    # A path keeps an edge unless its middle is first; the clique's three others keep 3, 1, 1 or 3.
    assert plan.edges_left == pytest.approx(2 * 0.8 + 2 + 1)


def test_a_large_plan_has_all_its_targets_and_follows_its_seed():
    graph = ed.generate.thickening(200, 2, 1)
    cover = ed.plan_interventions(graph)
    assert cover.optimal and not cover.open_edges
    assert ed.cpdag(ed.sample(graph, seed=0), [[v] for v in cover.targets]).undirected == ()
    plan = ed.plan_interventions(graph, len(cover.targets) - 1)
    assert len(plan.targets) == len(cover.targets) - 1 and plan.open_edges and not plan.optimal
    assert "not proved" in repr(plan)
    assert ed.plan_interventions(graph, 5) == ed.plan_interventions(graph, 5)
    assert ed.plan_interventions(graph, 10**30).targets == cover.targets
    assert pickle.loads(pickle.dumps(plan)) == plan


def test_a_cover_that_is_too_hard_to_prove_still_covers(monkeypatch):
    monkeypatch.setattr("equidag._experiments.plans._MOST_SEARCH_STEPS", 3)
    graph = ed.Graph([(0, 1), (2, 3)], set(combinations(range(5), 2)) - {(0, 1), (2, 3)})
    plan = ed.plan_interventions(graph)
    assert not plan.optimal and Truth(graph).mean(plan.targets) == 0


def test_a_pool_is_planned_for_the_mean_of_its_runs():
    rng = random.Random(4)
    for _ in range(30):
        graphs = [truth.random_pdag(rng, 6) for _ in range(3)]
        pool, truths = ed.Pool([*graphs, graphs[0]]), [*map(Truth, graphs)]
        means = {
            some: sum(
                weight * one.mean(some) for weight, one in zip((2, 1, 1), truths, strict=True)
            )
            / 4
            for some in subsets(range(6))
        }
        plan = ed.plan_interventions(pool, 2)
        best = min(mean for some, mean in means.items() if len(some) == 2)
        assert plan.edges_left == pytest.approx(best) == means[frozenset(plan.targets)]
        cover = ed.plan_interventions(pool)
        assert cover.optimal and not means[frozenset(cover.targets)]
        assert len(cover.targets) == min(len(some) for some, mean in means.items() if not mean)


def test_weights_choose_the_members_that_a_plan_is_for():
    mec = ed.EquivalenceClass(ed.Graph(undirected=[(v, v + 1) for v in range(6)]))
    assert ed.plan_interventions(mec, 1).targets == (3,)
    weighted = mec.weighted(lambda node, parents: 0 if parents else math.log(94) * (node == 0))
    plan = ed.plan_interventions(weighted, 1)
    assert plan.targets == (1,)  # the first node is 0 in 94%, and each other in 1%
    assert plan.edges_left == pytest.approx(5 * 0.04, abs=4 * plan.edges_left_error)


@needs_data
def test_a_batch_on_alarm_takes_no_two_ends_of_one_edge():
    graph = ed.cpdag(ed.read(DATA / "networks" / "alarm.csv"))
    plan = ed.plan_interventions(graph, 3)
    assert (plan.edges_left, plan.optimal, len(graph.undirected)) == (1, True, 4)


def test_the_edges_that_the_allowed_nodes_cannot_direct_are_named():
    path = ed.Graph(undirected=[("a", "b"), ("b", "<c>")])
    for options in {}, {"size": 2}:
        plan = ed.plan_interventions(path, nodes=["a"], **options)
        assert "cannot identify" in repr(plan) and "b -- <c>" in repr(plan)
        assert "b -- &lt;c&gt;" in plan._repr_html_()
    plan = ed.plan_interventions(path, nodes=["a"], confirm=[("b", "a"), ("b", "<c>")])
    assert "cannot confirm" in repr(plan) and plan.open_edges == (("b", "<c>"),)
    for empty in [], [("a", "b"), ("c", "b")]:
        for options in {}, {"size": 1}, {"confirm": empty}:
            assert repr(ed.plan_interventions(empty, **options)).startswith("No experiment.")


def test_refusals():
    edge = [(0, 1), (1, 0)]
    for x, options, cause in [
        (edge, {"size": -1}, "size must be at least 0"),
        (edge, {"size": 1, "confirm": [(0, 1)]}, "does not go with a size"),
        (ed.Pool([edge]), {"confirm": [(0, 1)]}, "does not go with a pool"),
        (edge, {"confirm": edge}, "the DAG to confirm: the graph is not a member"),
        (edge, {"nodes": [2]}, "no node 2"),
    ]:
        with pytest.raises(ed.InputError, match=cause):
            ed.plan_interventions(x, **options)
