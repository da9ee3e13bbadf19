"""Adjustment sets, against the definitions in every member and against gadjid."""

import pickle
import random
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np
import pytest

import brute_force
import equidag as ed
from causal_truth import Question, parents, random_class

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")
TRIANGLE = ed.EquivalenceClass(ed.Graph(undirected=combinations("xyz", 2)))


def test_cases_open_edges_and_validity_are_those_of_the_members():
    for seed in range(100):
        graph, rng = random_class(seed), random.Random(seed)
        members, mec = brute_force.members(graph), ed.EquivalenceClass(graph)
        if len(members) > 60:
            continue
        for x, y in rng.sample(list(permutations(graph.nodes, 2)), 3):
            questions = [Question(dag, x, y) for dag in members]
            result = ed.adjustment(mec, x, y)
            assert result.cases == Counter(question.optimal_set() for question in questions)
            assert result.identified == (not result.open_edges) == (len(result.cases) == 1)
            assert result.optimal_set == (questions[0].optimal_set() if result.identified else None)

            settled = defaultdict(set)
            for question in questions:
                directions = tuple(edge in question.dag for edge in result.open_edges)
                settled[directions].add(question.optimal_set())
            assert all(len(sets) == 1 for sets in settled.values())
            assert all(len(set(seen)) == 2 for seen in zip(*settled, strict=True))

            others = [node for node in graph.nodes if node not in (x, y)]
            own = [rng.sample(others, rng.randint(0, len(others))) for _ in range(2)]
            for nodes in [*own, rng.choice([*result.cases]) or (), rng.sample(graph.nodes, 1)]:
                valid = sum(question.is_valid(nodes) for question in questions)
                assert result.share_valid(nodes) == Fraction(valid, len(members))


def test_many_cases_under_known_arcs_are_counted_from_the_parent_sets():
    edges = [*combinations(range(8), 2), (8, 0), (8, 1), (9, 0), (1, "y"), (2, "y")]
    mec = ed.EquivalenceClass(ed.Graph(undirected=edges)).given([(3, 4), (5, 0)])
    result = ed.adjustment(mec, 0, "y")
    assert 20 < len(result.cases) < len(mec.parent_sets(0))
    expected = Counter()
    for part in mec.split([0]):
        expected[ed.adjustment(part[0], 0, "y").optimal_set] += part.size
    assert result.cases == expected


@pytest.mark.parametrize("known", [[], [(1, 2), (3, 4)]])
def test_few_cases_need_no_parent_sets(known):
    graph = ed.Graph(undirected=[*combinations(range(100), 2), (0, "m"), ("m", "y")])
    mec = ed.EquivalenceClass(graph).given(known)
    result = ed.adjustment(mec, 0, "y", limit=2)
    caused = mec.given([(0, "m")]).size
    assert result.cases == {frozenset(): caused, None: mec.size - caused}
    assert result.open_edges == ((0, "m"),)
    assert result.share_valid([7]) == Fraction(caused, mec.size)
    data = np.random.default_rng(0).normal(size=(20, 2))
    assert len(ed.effects(mec, data, 0, "y", columns=[0, "y"], method="optimal")) == 2


def test_the_limit_is_exact_and_is_reached_without_listing():
    graph = ed.Graph(undirected=combinations(range(6), 2))
    assert len(ed.adjustment(graph, 0, 1, limit=17).cases) == 17
    with pytest.raises(ed.LimitError, match="at least 17 cases"):
        ed.adjustment(graph, 0, 1, limit=16)
    with pytest.raises(ed.LimitError, match=r"at least about 3\.17e29 cases"):
        ed.adjustment(ed.Graph(undirected=combinations(range(100), 2)), 0, 1)


@pytest.mark.parametrize("seed", range(2))
def test_gadjid_agrees_on_larger_graphs(seed):
    """Its distances count the pairs of nodes for which a guessed graph's claim is wrong."""
    gadjid = pytest.importorskip("gadjid")
    rng, size = random.Random(seed), 20
    dag = brute_force.random_chordal_dag(rng, 12)
    dag += [(a, b) for b in range(12, size) for a in range(b) if rng.random() < 0.12]
    mec = ed.EquivalenceClass(ed.cpdag(ed.Graph(dag, nodes=range(size))))
    results = {pair: ed.adjustment(mec, *pair) for pair in permutations(range(size), 2)}
    possible = {node: mec.descendant_probabilities(node) for node in range(size)}

    def mistakes(distance, guess):
        matrices = (graph.to_numpy("gadjid").astype(np.int8) for graph in (mec.graph, guess))
        return distance(*matrices, edge_direction="from row to column")[1]

    no_effects, none_identified = ed.Graph(nodes=range(size)), combinations(range(size), 2)
    assert mistakes(gadjid.ancestor_aid, no_effects) == sum(map(len, possible.values()))
    identified = sum(result.identified for result in results.values())
    assert mistakes(gadjid.parent_aid, ed.Graph(undirected=none_identified)) == identified
    assert 0 < identified < len(results)

    guess = ed.Graph(rng.sample(dag, len(dag) - 4), nodes=range(size))
    guessed, by_parents, by_optimal = ed.EquivalenceClass(guess), 0, 0
    for (x, y), result in results.items():
        nodes = parents(guess.directed, x)
        by_parents += y in possible[x] if y in nodes else result.share_valid(nodes) < 1
        nodes = ed.adjustment(guessed, x, y).optimal_set
        by_optimal += y in possible[x] if nodes is None else result.share_valid(nodes) < 1
    assert mistakes(gadjid.parent_aid, guess) == by_parents
    assert mistakes(gadjid.oset_aid, guess) == by_optimal


@pytest.mark.parametrize(
    ("known", "sentence"),
    [
        ([], "not identified. Estimate it in each of the 3 cases"),
        ([], "directions of x -- y and x -- z."),
        ([("x", "y")], "the direction of x -- z."),
        ([("y", "x")], "is 0: no DAG has a directed path from x to y."),
        ([("x", "y"), ("x", "z")], "identified, and needs no adjustment."),
        ([("x", "y"), ("z", "x")], "identified: adjust for {z}."),
    ],
)
def test_it_says_what_to_do(known, sentence):
    result = ed.adjustment(TRIANGLE.given(known), "x", "y")
    assert sentence in " ".join(str(result).split())
    assert sentence in result._repr_html_()
    assert ("share" in repr(result)) != result.identified


def test_long_tables_are_cut_and_labels_stay_text():
    result = ed.adjustment(
        ed.Graph(undirected=combinations(["<i>", *"abcde", "<u>"], 2)), "<i>", "a"
    )
    assert "and 13 more" in repr(result)
    html = result._repr_html_()
    assert html.count("<tr>") == 21
    assert "<i>" not in html
    assert "<u>" not in html


def test_it_pickles():
    result = ed.adjustment(TRIANGLE, "x", "y")
    stored = pickle.loads(pickle.dumps(result))
    assert (stored, hash(stored), repr(stored)) == (result, hash(result), repr(result))
    assert stored.share_valid([]) == Fraction(1, 3)


def test_bad_questions_are_refused():
    with pytest.raises(ed.InputError, match="both the treatment and the outcome"):
        ed.adjustment(TRIANGLE, "x", "x")
    with pytest.raises(ed.InputError, match="no node 'w'"):
        ed.adjustment(TRIANGLE, "x", "y").share_valid(["w"])
    with pytest.raises(ed.InputError, match="must be a list"):
        ed.adjustment(TRIANGLE, "x", "y").share_valid("z")
