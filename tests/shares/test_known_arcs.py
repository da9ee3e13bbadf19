"""Questions under known arcs, by every method that may answer them, and their refusals."""

import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations
from unittest import mock

import numpy as np
import pytest

import brute_force
import equidag as ed
from causal_truth import descendants
from equidag._adjustment.validity import is_valid
from equidag._base.limits import Allowance, Meter, unlimited
from equidag._graph import unwrap
from equidag._members import known_arcs
from equidag._members.partial_order import PartialOrder
from equidag._members.prepared import Prepared
from equidag._shares import edge_probabilities
from equidag._shares.stars import StarCosts
from equidag._shares.terms import Holders, terms_by_node, terms_of_one

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")


def clique(size, known, seed=0, **options):
    pairs = list(combinations(range(size), 2))
    whole = ed.EquivalenceClass(ed.Graph(undirected=pairs), **options)
    return whole.given(random.Random(seed).sample(pairs, known))


def narrowed_classes(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        dag = brute_force.random_chordal_dag(rng, 7, 0.85)
        yield ed.EquivalenceClass(ed.Graph(undirected=dag)).given(rng.sample(dag, min(3, len(dag))))


def test_an_account_spends_its_own_steps_and_then_those_of_the_call():
    meter = Meter(10)
    one, other = Allowance(meter, 5, KeyError), Allowance(meter, 5, IndexError)
    one.spend(12)
    assert (one.left, other.left) == (3, 8)
    other.spend(8)
    with pytest.raises(KeyError):
        one.spend(1)


@pytest.mark.parametrize("small_primes", [False, True])
def test_precedence_equals_that_of_all_orders(small_primes, monkeypatch):
    if small_primes:  # some of which divide a count
        monkeypatch.setattr(
            edge_probabilities, "_primes_below", lambda _: iter([11, 13, 17, 19, 23, 29, 31])
        )
    rng = random.Random(1)
    for _ in range(150):
        size, names, parents = 7, rng.sample(range(7), 7), {}
        for at, head in enumerate(names):
            tails = [tail for tail in names[:at] if rng.random() < 0.3]
            parents[head] = set(tails).union(*map(parents.get, tails))
        chosen = sorted(rng.sample(range(size), rng.randint(4, 7)))
        orders = [
            order
            for order in permutations(chosen)
            if not any(later in parents[one] for one, later in combinations(order, 2))
        ]
        ahead = Counter(pair for order in orders for pair in combinations(order, 2))
        expected = [[Fraction(ahead[a, b], len(orders)) for b in chosen] for a in chosen]
        arcs, subset = PartialOrder(range(size), parents, unlimited()), sum(1 << e for e in chosen)
        assert edge_probabilities.precedence(arcs, subset, True)[1].tolist() == expected
        assert edge_probabilities.precedence(arcs, subset, False)[1] == pytest.approx(
            np.array(expected, float)
        )


@pytest.mark.parametrize(("size", "known"), [(30, 30), (70, 700), (150, 45)])
def test_edge_shares_in_large_cliques_equal_counts(size, known):
    mec = clique(size, known, 1)
    exact = mec.edge_probabilities(exact=True)
    assert mec.edge_probabilities() == pytest.approx(exact, abs=1e-11)
    for arc in random.Random(0).sample(sorted(exact), 12):
        assert exact[arc] == Fraction(mec.given([arc]).size, mec.size)


def test_edge_shares_draw_on_the_meter_and_name_the_budget(monkeypatch):
    monkeypatch.setattr(known_arcs, "_BUDGETS_A_QUESTION", 0)
    ample = clique(30, 35)
    tight = clique(30, 35, budget=sum(ample._prepared.count_steps.values()))
    assert tight.size == ample.size
    for exact in False, True:
        with pytest.raises(ed.LimitError, match=r"30 nodes.*Raise the budget"):
            tight.edge_probabilities(exact)


@pytest.mark.parametrize(("fits", "lists"), [(True, True), (True, False), (False, False)])
def test_each_method_gives_the_descendants_and_cases_of_the_members(fits, lists, monkeypatch):
    classes = list(narrowed_classes(1, 25))
    cases = [ed.adjustment(mec.weighted(), *mec.nodes[1:3]).cases for mec in classes]
    monkeypatch.setattr(StarCosts, "fits", lambda *_: fits)
    monkeypatch.setattr(StarCosts, "listing_pays", lambda *_: lists)
    for mec, weighed in zip(classes, cases, strict=True):
        dags = brute_force.members(mec.graph)
        for node in mec.nodes:
            reached = Counter(one for dag in dags for one in descendants(dag, node) - {node})
            expected = {one: Fraction(count, len(dags)) for one, count in reached.items()}
            assert mec.descendant_probabilities(node, exact=True) == expected
            assert mec.descendant_probabilities(node) == pytest.approx(expected)
        counted = ed.adjustment(mec, *mec.nodes[1:3]).cases
        assert {key: count / len(dags) for key, count in counted.items()} == pytest.approx(weighed)


@pytest.mark.parametrize(("size", "known"), [(20, 1), (34, 36)])
def test_in_a_clique_the_descendants_are_the_children(size, known):
    mec = clique(size, known)
    shares = mec.edge_probabilities() | dict.fromkeys(mec.graph.directed, 1)
    children = {head: share for (tail, head), share in shares.items() if tail == 7}
    parents = {tail: share for (tail, head), share in shares.items() if head == 7}
    assert mec.descendant_probabilities(7) == pytest.approx(children)
    assert mec.ancestor_probabilities(7) == pytest.approx(parents)


def test_parent_sets_are_counted_before_any_is_listed():
    with pytest.raises(ed.LimitError, match="has 393,216 possible"):  # 3 * 2**17
        ed.EquivalenceClass(clique(20, 0)).given([(1, 2)]).parent_sets(0)
    matching = clique(41, 0).given([(a, a + 20) for a in range(1, 21)])
    with pytest.raises(ed.LimitError, match=r"has at least [\d,]+ possible"):
        matching.parent_sets(0)


def joint_sets(mec, nodes, **options):
    graph = ed.Graph(mec.graph.directed, mec.graph.undirected, [*mec.nodes, "y"])
    covariance = np.eye(len(graph.nodes))
    found = ed.joint_effects(
        graph, covariance, nodes, "y", covariance=True, columns=graph.nodes, **options
    )
    return dict(zip(found.parent_sets, found.weights, strict=True))


def test_joint_parent_sets_and_splits_are_those_of_the_members():
    rng = random.Random(2)
    others = (ed.EquivalenceClass(brute_force.random_pdag(rng, 7)) for _ in range(40))
    for mec in [*narrowed_classes(2, 60), *others]:
        nodes = rng.sample(mec.nodes, rng.randint(2, 5))
        parts = {}
        for dag in brute_force.members(mec.graph):
            sets = tuple(frozenset(a for a, b in dag if b == node) for node in nodes)
            parts.setdefault(sets, []).append(dag)
        sizes = {sets: len(dags) for sets, dags in parts.items()}
        assert joint_sets(mec, nodes, limit=len(parts)) == sizes
        with pytest.raises(ed.LimitError, match="joint parent sets"):
            joint_sets(mec, nodes, limit=len(parts) - 1)
        expected = Counter(brute_force.union(dags, mec.nodes) for dags in parts.values())
        assert Counter(part.graph for part in mec.split(nodes)) == expected


def test_the_terms_of_one_vertex_are_those_of_the_whole_table():
    larger = (ed.generate.subtree(40, 3, seed) for seed in range(10))
    for mec in [*narrowed_classes(5, 60), *map(ed.EquivalenceClass, larger)]:
        prepared = Prepared(unwrap(mec.graph), 10**6)
        table, holders = terms_by_node(prepared), Holders(prepared)
        for place in range(len(mec.nodes)):
            own = terms_of_one(prepared, place)
            for node in holders.of(place):
                assert own(node) == [term for term in table(node) if place not in term.stem]


def test_too_many_joint_parent_sets_are_refused_before_any_is_weighed(monkeypatch):
    monkeypatch.setattr("equidag._shares.joint_parent_sets.parent_sets", None)
    chain = [edge for at in range(0, 30, 5) for edge in combinations(range(at, at + 6), 2)]
    for mec, nodes in [
        (ed.EquivalenceClass(ed.Graph(undirected=chain)), [1, 6, 11, 16, 21]),
        (clique(14, 1), [0, 1]),
    ]:
        with pytest.raises(ed.LimitError, match=r"more than 250,000 joint.*Raise the limit"):
            joint_sets(mec, nodes)


def test_a_long_path_splits_at_all_its_nodes():
    path = ed.EquivalenceClass(ed.Graph(undirected=[(v, v + 1) for v in range(3000)]))
    parts = path.split(path.nodes)
    first, second = next(parts), next(parts)
    assert first.size == second.size == 1
    assert first.graph != second.graph
    assert first.graph in path


def test_a_hub_has_a_case_for_each_arm():
    arms = range(2, 1502)
    hub = ed.Graph([(arm, 1) for arm in arms], [(0, arm) for arm in arms])
    result = ed.adjustment(hub, 0, 1)
    assert result.cases == {frozenset(): 1} | {frozenset([a]): 1 for a in arms}
    with mock.patch("equidag._adjustment.cases.is_valid", wraps=is_valid) as check:
        shares = [result.share_valid(nodes) for nodes in ([], [7], [7, 8])]
    assert shares == [Fraction(1, 1501), Fraction(1, 1501), 0]
    assert check.call_count == 2  # and not one for each case
