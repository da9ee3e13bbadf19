"""Plans and rankings where weights of 0 rule members out, and where nodes tie."""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations

import pandas as pd
import pytest

import brute_force as truth
import equidag as ed
from equidag._experiments import supports

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")


def parents(dag, node):
    return frozenset(a for a, b in dag if b == node)


def weighed(seed):
    """(a Weighted, the weight of each of its members), under beliefs, a score or both"""
    rng = random.Random(seed)
    graph = truth.random_pdag(rng, rng.randint(3, 6))
    if seed % 2:
        graph = ed.Graph(undirected=[p for p in combinations(range(5), 2) if p[1] - p[0] < 3])
    mec, dags = ed.EquivalenceClass(graph), sorted(truth.members(graph), key=sorted)
    spared, arcs, barred = rng.choice(dags), {}, set()
    for a, b in mec.graph.undirected if seed % 3 else ():
        arcs[a, b] = rng.choice([float((a, b) in spared), 0.5, 0.5, 0.25])
        arcs[b, a] = 1 - arcs[a, b]
    for _ in range(0 if seed % 3 == 1 else 4):
        node = rng.choice(graph.nodes)
        barred |= {(node, parents(rng.choice(dags), node))} - {(node, parents(spared, node))}
    weights = {
        dag: math.prod(Fraction(arcs.get(arc, 1)) for arc in dag)
        * all((node, parents(dag, node)) not in barred for node in graph.nodes)
        for dag in dags
    }
    score = (lambda *given: -math.inf if given in barred else 0) if barred else None
    return mec.weighted(score, arcs=arcs), weights


def left_by(targets, weights):
    """For each member of some weight, the edges on which those that agree with it differ."""
    alike = {}
    for dag in filter(weights.get, weights):
        shown = frozenset(arc for arc in dag if {*targets} & {*arc})
        alike.setdefault(shown, []).append(dag)
    return {
        dag: {*map(frozenset, dag - frozenset.intersection(*dags))}
        for dags in alike.values()
        for dag in dags
    }


@pytest.mark.parametrize("seed", range(90))
def test_plans_are_for_the_members_that_have_weight(seed):
    weighted, weights = weighed(seed)
    nodes = weighted.nodes[:: 1 + (seed % 5 == 0)]
    sets = [some for size in range(len(nodes) + 1) for some in combinations(nodes, size)]
    left = {frozenset(some): left_by(some, weights) for some in sets}
    goal = left[frozenset(nodes)]

    def mean(targets):
        edges = left[frozenset(targets)]
        return float(sum(weights[dag] * len(edges[dag]) for dag in edges) / sum(weights.values()))

    for size in None, 0, 1:
        plan = ed.plan_interventions(weighted, size, nodes=nodes)
        own = left[frozenset(plan.targets)]
        assert {*map(frozenset, plan.open_edges)} == set().union(*own.values())
        assert plan.edges_left == pytest.approx(mean(plan.targets), abs=5 * plan.edges_left_error)
        if size is None:
            assert own == goal and plan.optimal
            assert len(plan.targets) == min(len(some) for some in left if left[some] == goal)
        else:
            assert mean(plan.targets) <= min(mean(s) for s in left if len(s) <= size) + 0.15
    for dag in list(weights)[:12]:
        member = ed.Graph(dag, nodes=weighted.nodes)
        if not weights[dag]:
            with pytest.raises(ed.InputError, match="it has the weight 0"):
                ed.plan_interventions(weighted, confirm=member)
            continue
        plan = ed.plan_interventions(weighted, nodes=nodes, confirm=member)
        assert {*map(frozenset, plan.open_edges)} == left[frozenset(plan.targets)][dag] == goal[dag]
        least = min(len(some) for some in left if left[some][dag] == goal[dag])
        assert len(plan.targets) == least or not plan.optimal


def test_a_tiny_weight_rules_nothing_out():
    mec = ed.EquivalenceClass([(0, 1), (1, 0)])
    weighted = mec.weighted(lambda node, parents: -1e5 * node * len(parents))
    assert len(ed.plan_interventions(weighted).targets) == 1
    assert ed.plan_interventions(mec.weighted(arcs={(0, 1): 1})).targets == ()


def test_a_plan_is_not_proved_best_if_a_score_leaves_too_many_members_to_list(monkeypatch):
    path = ed.EquivalenceClass(ed.Graph(undirected=[(v, v + 1) for v in range(6)]))
    # Only the two ends may come first.
    weighted = path.weighted(lambda node, parents: 0 if parents or node in (0, 6) else -math.inf)
    assert len(ed.plan_interventions(weighted).targets) == 1
    monkeypatch.setattr(supports, "MOST_LISTED_ARCS", 20)
    plan = ed.plan_interventions(weighted)
    assert (len(plan.targets), plan.optimal, plan.open_edges) == (3, False, ())


def exact_order(nodes, runs, criterion):
    """From (share, weights of members) for each run. Entropies are sums of logarithms of primes."""

    def key(node):
        worst, bits = 0, Counter()
        for share, weights in runs:
            sets = Counter()
            for dag, weight in weights.items():
                sets[parents(dag, node)] += Fraction(weight) / sum(weights.values())
            worst += share * max(sets.values())
            for chance in filter(None, sets.values()):
                for number, sign in (chance.numerator, 1), (chance.denominator, -1):
                    prime = 2
                    while number > 1:
                        if number % prime:
                            prime = prime + 1 if prime * prime < number else number
                        else:
                            number //= prime
                            bits[prime] += sign * share * chance
        lack = math.fsum(float(times) * math.log2(prime) for prime, times in bits.items())
        return (worst, lack) if criterion == "worst" else (lack, worst)

    return sorted(nodes, key=key)


@pytest.mark.parametrize("criterion", ["worst", "entropy"])
def test_ties_go_by_the_other_criterion_and_then_by_the_order_of_the_nodes(criterion):
    for seed in range(60):
        rng, (weighted, weights) = random.Random(seed), weighed(seed)
        # Turned copies of one graph make all nodes tie in a pool.
        graph = truth.random_pdag(rng, 6)
        turned = [
            dict(zip(graph.nodes, [*range(at, 6), *range(at)], strict=True)) for at in range(6)
        ]
        copies = [
            ed.Graph(
                *([(to[a], to[b]) for a, b in e] for e in (graph.directed, graph.undirected)),
                range(6),
            )
            for to in turned[: rng.choice([3, 6])]
        ]
        runs = [(Fraction(1, len(copies)), dict.fromkeys(truth.members(g), 1)) for g in copies]
        # As under BIC, all members have one weight but for rounding.
        terms = {node: rng.uniform(0, 100) for node in range(6)}
        mec = ed.EquivalenceClass(copies[0])

        def level(node, parents, terms=terms):
            return (
                sum(terms[v] for v in {node, *parents}) ** 0.5 - sum(map(terms.get, parents)) ** 0.5
            )

        for x, expected in [
            (weighted, [(1, weights)]),
            (mec, runs[:1]),
            (mec.weighted(level), runs[:1]),
            (ed.Pool(copies), runs),
        ]:
            order = exact_order(x.nodes, expected, criterion)
            for top in None, 1, 2, 4:
                assert [e.node for e in ed.rank_interventions(x, criterion, top=top)] == order[:top]


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_responses_in_a_table_are_refused(library):
    module, mec = pytest.importorskip(library), ed.EquivalenceClass([("a", "b"), ("b", "a")])
    table = (module.table if library == "pyarrow" else module.DataFrame)({"b": [True]})
    with pytest.raises(ed.InputError, match=r"responded is a (DataFrame|Table); give a list"):
        mec.after("a", table)
    assert mec.after("a", pd.Series({"b": True})).graph.directed == (("a", "b"),)
