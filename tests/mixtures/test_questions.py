"""Every answer of a weighted class and of a pool, against going through the weighted DAGs."""

import math
import pickle
import random
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

import brute_force
import equidag as ed
from causal_truth import Question, descendants, effect_in, parents, random_class

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")


def weighted_class(seed):
    """(the subject, the probability of each DAG that has some)"""
    graph, rng = random_class(seed, 6), random.Random(seed)
    members = brute_force.members(graph)
    spared = rng.choice(sorted(members, key=sorted))
    table = defaultdict(lambda: rng.choice([-math.inf, *(rng.uniform(-2, 2) for _ in range(5))]))
    table.update({(node, parents(spared, node)): rng.uniform(-2, 2) for node in graph.nodes})
    weights = {
        frozenset(dag): math.exp(sum(table[node, parents(dag, node)] for node in graph.nodes))
        for dag in members
    }
    total = sum(weights.values())
    subject = ed.EquivalenceClass(graph).weighted(lambda node, above: table[node, above])
    return subject, {dag: weight / total for dag, weight in weights.items() if weight}


def pool(seed):
    """Runs in any node order: CPDAGs, some with known arcs, some twice, some without weight."""
    rng, graphs = random.Random(seed), []
    for number in range(rng.randint(1, 4)):
        graph = random_class(10 * seed + number, 5)
        graphs.append(ed.Graph(graph.directed, graph.undirected, rng.sample(range(5), 5)))
    graphs += rng.choices(graphs, k=2)
    weights = [1, *rng.choices([0, 1, 2.5], k=len(graphs) - 1)]
    chances = Counter()
    for graph, weight in zip(graphs, weights, strict=True):
        for dag in (members := brute_force.members(graph)) if weight else ():
            chances[frozenset(dag)] += Fraction(weight) / Fraction(sum(weights)) / len(members)
    return ed.Pool(graphs, weights), chances


@pytest.fixture(params=[weighted_class, pool], scope="module")
def subjects(request):
    found = [request.param(seed) for seed in range(40)]
    return [
        (pickle.loads(pickle.dumps(x)) if at % 2 else x, dags) for at, (x, dags) in enumerate(found)
    ]


def summed(chances, keys_of):
    total = Counter()
    for dag, chance in chances.items():
        for key in keys_of(dag):
            total[key] += chance
    return dict(total)


def check_shares(found, chances, keys_of):
    assert found == pytest.approx(summed(chances, keys_of), rel=1e-9, abs=0)
    for key, share in found.items():
        assert (share == 1) == all(key in keys_of(dag) for dag in chances)


def test_parents_descendants_and_ancestors(subjects):
    for x, chances in subjects:
        for v in x.nodes:
            others = set(x.nodes) - {v}
            check_shares(x.parent_sets(v), chances, lambda dag, v=v: [parents(dag, v)])
            check_shares(
                x.descendant_probabilities(v), chances, lambda d, v=v: descendants(d, v) - {v}
            )
            check_shares(
                x.ancestor_probabilities(v),
                chances,
                lambda dag, v=v, others=others: [a for a in others if v in descendants(dag, a)],
            )


def test_a_pools_arcs_and_its_exact_answers():
    for x, chances in map(pool, range(40)):
        check_shares(x.edge_probabilities(), chances, lambda dag: dag)
        assert x.edge_probabilities(exact=True) == summed(chances, lambda dag: dag)
        assert x.descendant_probabilities(0, True) == summed(
            chances, lambda d: descendants(d, 0) - {0}
        )
    with pytest.raises(ed.InputError, match="no exact answers under weights"):
        weighted_class(0)[0].ancestor_probabilities(0, exact=True)


def test_adjustment(subjects):
    rng = random.Random(0)
    for x, chances in subjects:
        for a, b in rng.sample(list(permutations(x.nodes, 2)), 3):
            result, asked = ed.adjustment(x, a, b), {dag: Question(dag, a, b) for dag in chances}
            check_shares(result.cases, chances, lambda dag, asked=asked: [asked[dag].optimal_set()])
            assert result.identified == (len(result.cases) == 1) and repr(result)
            own = [node for node in x.nodes if node not in (a, b) and rng.random() < 0.4]
            valid = sum(chance for dag, chance in chances.items() if asked[dag].is_valid(own))
            assert result.share_valid(own) == pytest.approx(valid)
            if isinstance(x, ed.Weighted):
                by_edges = defaultdict(set)
                for dag in chances:
                    by_edges[dag & {*result.open_edges}].add(asked[dag].optimal_set())
                assert {*map(len, by_edges.values())} == {1}


def test_effects_and_all_effects(subjects):
    for seed, (x, chances) in enumerate(subjects):
        data = np.random.default_rng(seed).normal(size=(25, len(x.nodes))).cumsum(axis=1)
        table = {(a, b): numbers for a, b, *numbers in ed.all_effects(x, data)}
        for a, b in permutations(x.nodes, 2):
            values = {dag: effect_in(dag, data, a, b) for dag in chances}
            mean = sum(float(chance) * values[dag] for dag, chance in chances.items())
            share = float(sum(chance for dag, chance in chances.items() if values[dag]))
            low, high, least = (
                min(values.values()),
                max(values.values()),
                min(map(abs, values.values())),
            )
            assert table.get((a, b), [0] * 5) == pytest.approx(
                [share, low, mean, high, least], 1e-7, 0
            )
            if (a + b + seed) % 3 == 0:
                result = ed.effects(x, data, a, b)
                assert (*result.bounds, result.mean) == pytest.approx((low, high, mean), 1e-7, 0)
                rows = summed(
                    chances, lambda d, a=a, values=values: [(parents(d, a), not values[d])]
                )
                assert {(s, not effect): w for s, effect, w in result} == pytest.approx(rows)
                optimal = ed.effects(x, data, a, b, method="optimal")
                assert {s: w for s, _, w in optimal} == pytest.approx(ed.adjustment(x, a, b).cases)
                assert "members" not in repr(result)


def test_distances(subjects):
    for seed, (x, chances) in enumerate(subjects):
        arcs = brute_force.random_dag(random.Random(seed), len(x.nodes), 0.5)
        truth = ed.Graph(arcs, nodes=range(len(x.nodes)))
        each = {dag: ed.compare(ed.Graph(dag, nodes=x.nodes), truth) for dag in chances}
        for name, spread in vars(ed.compare(x, truth)).items():
            values = {dag: getattr(found, name).min for dag, found in each.items()}
            mean = float(sum(chance * values[dag] for dag, chance in chances.items()))
            assert spread == (min(values.values()), pytest.approx(mean), max(values.values()))


def test_samples(subjects):
    for seed, (x, chances) in enumerate(subjects[:12]):
        drawn = ed.sample(x, 3000, seed)
        assert drawn[:50] == x.sample(3000, seed)[:50]
        for part in drawn, drawn[:400]:
            counts = Counter(frozenset(dag.directed) for dag in part)
            assert counts.keys() <= chances.keys()
            for dag, chance in chances.items():
                assert (
                    abs(counts[dag] - len(part) * chance) < 4.5 * math.sqrt(len(part) * chance) + 2
                )


def test_what_needs_one_class_says_so():
    for x, advice in (weighted_class(0)[0], "its graph"), (pool(0)[0], "its consensus"):
        with pytest.raises(ed.InputError, match=advice):
            ed.count(x)
        with pytest.raises(ed.InputError, match="may repeat"):
            ed.sample(x, 2, replace=False)
