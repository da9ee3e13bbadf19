"""d-separation beside unobserved nodes: against networkx, over all subsets."""

import random
from itertools import combinations

import numpy as np
import pytest

import brute_force
import equidag as ed
from equidag._adjustment.separation import Separation
from equidag._structure.bit_sets import bit_set, indices
from equidag._structure.structure import Structure

nx = pytest.importorskip("networkx", minversion="3.3")


def case(seed):
    """(a DAG, its unobserved nodes, the observed sets that separate each observed pair)"""
    rng, dag = random.Random(seed), nx.DiGraph()
    dag.add_nodes_from(range(8))
    dag.add_edges_from(brute_force.random_dag(rng, 8, rng.uniform(0.2, 0.5)))
    hidden, sets = rng.sample(range(8), seed % 4), {}
    for a, b in combinations(sorted({*dag} - {*hidden}), 2):
        rest = {*dag} - {a, b, *hidden}
        subsets = (frozenset(one) for size in range(7) for one in combinations(rest, size))
        sets[a, b] = {given: nx.is_d_separator(dag, a, b, given) for given in subsets}
    return dag, hidden, sets


@pytest.mark.parametrize("seed", range(80))
def test_every_pair_that_an_observed_set_separates(seed):
    dag, hidden, sets = case(seed)
    graph = Structure.from_arcs(list(dag.edges), range(8))
    separation = Separation(graph, list(nx.topological_sort(dag)), hidden)
    separable = [pair for pair, answers in sets.items() if any(answers.values())]
    listed = [
        ((min(a, b), max(a, b)), frozenset(indices(given)))
        for a, given, others in separation.independences()
        for b in indices(others)
    ]
    assert sorted(pair for pair, _ in listed) == separable
    assert all(sets[pair][given] for pair, given in listed)
    leasts = {
        (min(a, b), max(a, b)): given
        for a, given, others in separation.least_sets()
        for b in indices(others)
    }
    for pair, answers in sets.items():
        assert {given: separation.separates(*pair, bit_set(given)) for given in answers} == answers
        least = leasts.get(pair)
        assert (least is not None) == (pair in separable)
        if least is not None:
            least = frozenset(indices(least))
            assert [given for given in answers if given <= least and answers[given]] == [least]

    # In these data all nodes depend on each other, so that the fit shows its claims.
    matrix = np.eye(8) + 1
    options = {"unobserved": hidden, "covariance": True, "samples": 10**6, "columns": range(8)}
    fit = ed.check_fit(ed.Graph(list(dag.edges), nodes=range(8)), matrix, **options)
    assert sorted((min(a, b), max(a, b)) for a, b, *_ in fit.violations) == separable
    assert all(sets[min(a, b), max(a, b)][given] for a, b, given, _ in fit.violations)
    assert (fit.tests, fit.untested) == (len(separable), 0)
