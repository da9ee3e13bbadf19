"""The coefficients of the arcs, against a regression in every member."""

import pickle
from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest

import brute_force
import equidag as ed
from causal_truth import parents, random_class

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")


def regression(dag, data, tail, head, errors="robust"):
    """(coefficient, standard error) by the textbook's matrices; 0 without the arc."""
    if (tail, head) not in dag:
        return 0.0, 0.0
    design = np.c_[data[:, [tail, *parents(dag, head) - {tail}]], np.ones(len(data))]
    solver = np.linalg.pinv(design)
    left = data[:, head] - design @ solver @ data[:, head]
    squares = (left / (1 - np.diag(design @ solver))) ** 2
    if errors == "classical":
        squares = left @ left / (len(data) - design.shape[1])
    return solver[0] @ data[:, head], (solver[0] ** 2 * squares).sum() ** 0.5


def check(table, dags, weights, data, errors="robust"):
    found = {(x, y): numbers for x, y, *numbers in table}
    for arc in permutations(range(data.shape[1]), 2):
        has = np.array([arc in dag for dag in dags])
        assert (arc in found) == has.any()
        if has.any():
            values, spreads = np.array([regression(dag, data, *arc, errors) for dag in dags]).T
            share, mean = (np.average(line, weights=weights) for line in (has, values))
            error = np.average(spreads, weights=weights * has)
            expected = share, values.min(), mean, values.max(), abs(values).min(), error
            assert found[arc] == pytest.approx(expected, rel=1e-7, abs=0)


def samples(seed, size):
    return np.random.default_rng(seed).normal(3, size=(25, size)).cumsum(axis=1)


def test_equals_regressing_in_every_member():
    for seed in range(40):
        graph, errors = random_class(seed, 6), ("robust", "classical")[seed // 2 % 2]
        dags, data = [*brute_force.members(graph)], samples(seed, len(graph.nodes))
        check(ed.direct_effects(graph, data, errors=errors), dags, np.ones(len(dags)), data, errors)
        matrix = ed.direct_effects(graph, np.cov(data.T), covariance=True, samples=25)
        check(matrix, dags, np.ones(len(dags)), data, "classical")


def test_under_weights_and_in_a_pool():
    triangle = ed.Graph(undirected=[*combinations(range(3), 2), (2, 3)])
    dags, data = [*brute_force.members(triangle)], samples(0, 4)
    weighted = ed.EquivalenceClass(triangle).weighted(arcs={(0, 1): 0.8})
    weights = np.array([0.8 if (0, 1) in dag else 0.2 for dag in dags])
    check(ed.direct_effects(weighted, data), dags, weights, data)
    other = [(0, 3), (1, 3), (3, 2)]
    table = ed.direct_effects(ed.Pool([triangle, other], weights=[1, 3]), data)
    check(table, [*dags, other], np.array([1] * len(dags) + [3 * len(dags)]), data)
    # The arc 3 -> 2 of the second run is a total effect too, but only that run has 0 -> 3.
    effect, error = regression(other, data, 0, 3)
    ends = min(effect - 2.0738731 * error, 0), max(effect + 2.0738731 * error, 0)
    assert [table.matrix(end)[0, 3] for end in ("lower", "upper")] == pytest.approx(ends)


def test_each_run_of_a_bootstrap_has_its_own_resample():
    dag, data, seen = [(0, 2), (1, 2)], samples(1, 3), []
    pool = ed.bootstrap(lambda rows: seen.append(rows) or dag, data, 100, seed=1)
    row = ed.direct_effects(pool, data, [1]).to_pandas().iloc[0]
    values = np.sort([regression(dag, rows, 1, 2)[0] for rows in seen])
    assert [*row[["mean", "lower", "upper"]]] == pytest.approx([values.mean(), *values[[2, -3]]])


def test_categories_are_met_as_in_effects():
    data = pd.DataFrame(samples(2, 4).repeat(3, axis=0), columns=list("abcy"))
    data = data.assign(a=data.a > 3, b=["u", "v", "w"] * 25)
    graph = ed.meek_closure([("a", "y"), ("b", "y"), ("c", "y")])
    with pytest.warns(ed.EquidagWarning, match="b has more than two categories"):
        table = ed.direct_effects(graph, data)
    assert table.left_out == (("b", "y"),) and len(table) == 2
    for tail, _, _, _, mean, _, _, error in table:
        expected = ed.effects(graph, data, tail, "y", method="optimal")
        assert (mean, error) == pytest.approx((expected.mean, *expected.standard_errors))


def test_unobserved_parents_and_the_forms_of_the_result():
    graph, data = ed.meek_closure([(0, 2), (1, 2), (2, 3)]), samples(3, 4)
    table = ed.direct_effects(graph, data, unobserved=[0])
    assert [(x, y, np.isnan(mean)) for x, y, _, _, mean, *_ in table] == [
        (2, 3, False),
        (1, 2, True),
    ]
    assert "unobserved parent" in repr(table) and "2 arcs" in table._repr_html_()
    table = pickle.loads(pickle.dumps(ed.direct_effects(graph, data)))
    assert type(table) is ed.DirectEffects and list(table.to_pandas())[-1] == "standard_error"
    assert [*table.to_pandas().itertuples(index=False)] == [*table]
    unsized = ed.direct_effects(graph, np.cov(data.T), covariance=True)
    assert unsized.matrix() == pytest.approx(table.matrix())
    assert unsized.to_pandas().standard_error.isna().all()
    assert len(ed.direct_effects(graph, data * [np.nan, 1, 1, 1], [2])) == 1
    assert len(ed.direct_effects(ed.Graph(nodes=range(4)), data)) == 0


def test_refusals():
    graph, data = ed.meek_closure([(0, 2), (1, 2)]), samples(4, 3)
    with pytest.raises(ed.InputError, match="one is a linear function"):
        ed.direct_effects(graph, data[:, [0, 0, 2]])
    with pytest.raises(ed.InputError, match="scales of the columns 0, 2"):
        ed.direct_effects(graph, data * [1e-300, 1, 1e300])
    clique = ed.Graph(undirected=combinations(range(10), 2))
    with pytest.raises(ed.LimitError, match="parent sets of the outcomes"):
        ed.direct_effects(clique, np.eye(10), covariance=True, limit=767)
