"""`separated` and `independences`, against networkx in every member."""

import pickle
import random
from itertools import combinations

import pytest

import brute_force
import equidag as ed
from causal_truth import random_class

nx = pytest.importorskip("networkx", minversion="3.3")


def digraph(arcs, nodes):
    dag = nx.DiGraph(list(arcs))
    dag.add_nodes_from(nodes)
    return dag


def subsets(nodes):
    return [set(one) for size in range(len(nodes) + 1) for one in combinations(nodes, size)]


@pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")
@pytest.mark.parametrize("seed", range(40))
def test_a_class_and_a_weighted_class(seed):
    rng, pdag = random.Random(seed), random_class(seed)
    mec, hidden = ed.EquivalenceClass(pdag), rng.sample(pdag.nodes, seed % 3)
    dags = [digraph(dag, pdag.nodes) for dag in brute_force.members(pdag)]
    for _ in range(8):
        a, b, *given = rng.sample(pdag.nodes, rng.randint(2, 4))
        (expected,) = {nx.is_d_separator(dag, a, b, set(given)) for dag in dags}
        assert all(ed.separated(x, a, b, given) is expected for x in (pdag, mec, mec.weighted()))
    observed, found = [v for v in pdag.nodes if v not in hidden], ed.independences(mec, hidden)
    assert [row[:2] for row in found] == [
        (a, b)
        for a, b in combinations(observed, 2)
        if any(nx.is_d_separator(dags[0], a, b, one) for one in subsets({*observed} - {a, b}))
    ]
    for a, b, given in found:
        assert given.isdisjoint(hidden)
        assert all(nx.is_minimal_d_separator(dag, a, b, set(given)) for dag in dags[:3])
    assert found == ed.independences(mec.weighted(), hidden)
    # Neither the member nor the order of the nodes matters.
    other = ed.independences(ed.Graph(dags[0].edges, nodes=pdag.nodes[::-1]), hidden)
    assert {(b, a, given) for a, b, given in other} == set(found)


@pytest.mark.parametrize("seed", range(15))
def test_a_pool(seed):
    rng, weights, hidden = random.Random(seed), [0.5, 0.3, 0.2, 0], [5] * (seed % 2)
    dags = [digraph(brute_force.random_dag(rng, 6, 0.4), range(6)) for _ in weights]
    pool = ed.Pool([*map(ed.cpdag, dags)], weights)

    def share(a, b, given):
        holds = (nx.is_d_separator(dag, a, b, set(given)) for dag in dags)
        return sum(weight * one for weight, one in zip(weights, holds, strict=True))

    found = pickle.loads(pickle.dumps(ed.independences(pool, hidden)))
    offered = [row for dag in dags[:3] for row in ed.independences(dag, hidden)]
    offered = [(min(a, b), max(a, b), given) for a, b, given in offered]
    assert sorted(tuple(sorted(row[:2])) for row in found) == sorted({row[:2] for row in offered})
    for row, reported in zip(found, found.shares, strict=True):
        best = max(share(*one) for one in offered if {*one[:2]} == {*row[:2]})
        assert [reported, ed.separated(pool, *row), share(*row)] == pytest.approx([best] * 3)
    assert found[1:].shares == found.shares[1:]


@pytest.mark.filterwarnings("error")
def test_a_dag_needs_no_warning_and_bad_questions_are_refused():
    chain = [("a", "b"), ("b", "c")]
    assert ed.separated(chain, "a", "c", ["b"]) is True
    assert "1 independence, which every DAG implies" in repr(ed.independences(chain))
    assert repr(ed.independences(chain, ["b"])).startswith("No set of observed nodes")
    for question, cause in [
        (("a", "a"), "both"),
        (("a", "c", ["c"]), "cannot be given"),
        (("a", "c", "b"), "must be a list"),
        ((["a"], "c"), "one node"),
        (("a", "z"), "no node"),
    ]:
        with pytest.raises(ed.InputError, match=cause):
            ed.separated(chain, *question)
    with pytest.raises(ed.NoExtensionError):
        ed.independences([*chain, ("c", "a")])
