"""Estimates and tests on rows in which some nodes were set."""

import random
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import brute_force
import equidag as ed
from causal_truth import Question, descendants, linear_model, parents, random_class
from equidag._api.data import DataArguments, dataset_of
from equidag._statistics.fit import Claims
from equidag._statistics.regimes import Regimes

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")


def experiments(coefficients, sets, rows, rng, exact=False):
    """(samples, targets). If `exact`, the noise has just its means and covariances in each regime,
    so that a regression on valid rows gives the very truth, and any bias shows.
    """
    size, blocks = len(coefficients), []
    for nodes in map(list, sets):
        noise = rng.normal(size=(rows, size))
        if exact:
            noise = np.linalg.qr(noise - noise.mean(axis=0))[0] * rows**0.5
        noise[:, nodes] = noise[:, nodes] * 0.7 + rng.uniform(2, 4, len(nodes))
        cut = coefficients.copy()
        cut[:, nodes] = 0
        blocks.append(noise @ np.linalg.inv(np.eye(size) - cut))
    return np.vstack(blocks), [nodes for nodes in sets for _ in range(rows)]


def worlds(count, most_nodes=6):
    """(a class, its true member, its coefficients, exact samples, their targets, a source)"""
    for seed in range(count):
        rng, graph = random.Random(seed), random_class(seed, most_nodes)
        size, dag = len(graph.nodes), rng.choice(sorted(map(sorted, brute_force.members(graph))))
        sets = [(), *(rng.sample(range(size), rng.choice([1, 1, 2])) for _ in range(4))]
        coefficients = np.zeros((size, size))
        for arc, coefficient in linear_model(dag, size, rng)[0].coefficients.items():
            coefficients[arc] = coefficient
        data = experiments(coefficients, sets, 16, np.random.default_rng(seed), True)
        yield graph, set(dag), coefficients, *data, rng


def totals(coefficients, held=()):
    cut = coefficients.copy()
    cut[:, list(held)] = 0
    return np.linalg.inv(np.eye(len(cut)) - cut)


def test_the_row_of_the_true_dag_has_the_true_effect():
    checked = misled = 0
    for graph, dag, coefficients, data, targets, rng in worlds(40):
        table = ed.all_effects(graph, data, targets=targets)
        screened = {(x, y): numbers[1:4] for x, y, *numbers in table}
        pairs = [(x, y) for x, y in permutations(graph.nodes, 2) if y in descendants(dag, x)]
        for x, y in rng.sample(pairs, min(len(pairs), 3)):
            truth = pytest.approx(totals(coefficients)[x, y], abs=1e-9)
            local = ed.effects(graph, data, x, y, targets=targets)
            assert local.effects[local.adjustment_sets.index(parents(dag, x))] == truth
            assert screened[x, y] == pytest.approx([local.bounds[0], local.mean, local.bounds[1]])
            best = ed.effects(graph, data, x, y, targets=targets, method="optimal")
            assert (
                best.effects[best.adjustment_sets.index(Question(dag, x, y).optimal_set())] == truth
            )
            hidden = rng.sample([node for node in graph.nodes if node not in (x, y)], 1)
            for method in "local", "optimal":
                found = ed.effects(
                    graph, data, x, y, targets=targets, unobserved=hidden, method=method
                )
                assert truth in found.effects or np.isnan(found.mean)
            checked, misled = (
                checked + 1,
                misled + (truth not in ed.effects(graph, data, x, y).effects),
            )
    assert checked > 100 and misled > checked / 2


@pytest.mark.parametrize("errors", ["robust", "classical"])
def test_the_joint_and_direct_effects_of_the_true_dag_are_true(errors):
    for graph, dag, coefficients, data, targets, rng in worlds(60):
        y = rng.choice(sorted(dag))[1]
        treatments = rng.sample([node for node in graph.nodes if node != y], rng.choice([2, 3]))
        found = ed.joint_effects(graph, data, treatments, y, targets=targets, errors=errors)
        row = found.parent_sets.index(tuple(parents(dag, x) for x in treatments))
        truth = totals(coefficients, treatments)[treatments, y]
        assert found.effects[row] == pytest.approx(truth, abs=1e-9)
        known = ed.Graph(dag, nodes=range(len(graph.nodes)))
        direct = ed.direct_effects(known, data, targets=targets, errors=errors)
        assert direct.matrix() == pytest.approx(coefficients, abs=1e-9)


def test_in_one_dag_no_valid_row_is_wasted():
    for graph, dag, _, data, targets, rng in worlds(60):
        known, (x, _) = ed.Graph(dag, nodes=graph.nodes), rng.choice(sorted(dag))
        y = rng.choice(sorted(descendants(dag, x) - {x}))
        mediators = Question(dag, x, y).on_paths
        found = ed.effects(known, data, x, y, targets=targets, method="optimal")
        assert found.samples == sum(mediators.isdisjoint(nodes) for nodes in targets)
        # Any estimator gets the rows with the observations' population, and no others.
        causes = {node for node in graph.nodes if y in descendants(dag, node)} - {x}
        valid = data[[causes.isdisjoint(nodes) for nodes in targets], y]
        own = ed.effects(
            known, data, x, y, targets=targets, estimator=lambda f, x, y, _: f[y].sum()
        )
        assert (own.mean, own.samples) == (pytest.approx(valid.sum()), len(valid))


def test_the_claims_of_the_fit_hold_in_their_rows_whichever_member_is_true():
    claims = 0
    for graph, _, _, data, targets, rng in worlds(150, 7):
        hidden = rng.sample(graph.nodes, rng.choice([0, 0, 1, 2]))
        said = DataArguments(None, None, None, None, "error", hidden, None, None, None, targets)
        dataset = dataset_of(graph, data, said, [])
        found = Claims([dataset.graph], dataset.unobserved, Regimes(dataset))
        for node in range(len(found.nodes)):
            for given, barred, others, _ in found.about(node):
                rows = data[~np.isin(dataset.targets.regimes, [*barred])][:, found.nodes]
                design = np.c_[rows[:, given], np.ones(len(rows))]
                left = (
                    rows[:, node] - design @ np.linalg.lstsq(design, rows[:, node], rcond=None)[0]
                )
                assert left @ rows[:, others] == pytest.approx(0, abs=1e-7)
                claims += len(others) * (len(rows) > 16)
    assert claims > 150


CHAIN = ed.Graph([(0, 1), (1, 2), (2, 3)])
STEPS = np.diag([0.8, 0.8, 0.8], 1)


def test_a_case_directs_the_edges_beyond_the_outcome():
    data, targets = experiments(STEPS, [(), [2], [3]], 50, np.random.default_rng(0))
    for method in "local", "optimal":
        found = ed.effects(ed.cpdag(CHAIN), data, 1, 2, targets=targets, method=method)
        assert found.samples == 100 and found.dropped == 0
        assert "each estimate has 100 of 150 rows" in repr(found)


def test_the_fit_holds_its_level_and_power_only_with_the_targets():
    rng, rejected = np.random.default_rng(1), np.zeros(4)
    for _ in range(40):
        data, targets = experiments(STEPS, [(), [0], [2]], 200, rng)
        more = experiments(STEPS + np.diag([0.3], 3), [(), [0], [2]], 200, rng)[0]
        rejected += [
            not ed.check_fit(graph, rows, targets=said).fits
            for graph, rows, said in [
                (CHAIN, data, targets),
                (ed.cpdag(CHAIN), data, targets),
                (CHAIN, more, targets),
                (CHAIN, data, None),
            ]
        ]
    assert max(rejected[:2]) <= 5 and rejected[2] >= 38 and rejected[3] >= 20
    fit = ed.check_fit(CHAIN, data, targets=targets)
    assert (fit.samples, fit.fewest_samples) == (600, 400) and "400 to 600 of 600" in repr(fit)
    assert ed.check_fit(ed.cpdag(CHAIN), data, targets=targets).samples == 200
    # Turned round, its independences hold too. Only the score sees what a set node moves.
    backwards = ed.Graph([(1, 0), (2, 1), (3, 2)], nodes=range(4))
    assert ed.check_fit(backwards, data, targets=targets).fits
    assert ed.score(backwards, data, targets=targets) < ed.score(CHAIN, data, targets=targets) - 100
    with pytest.raises(ed.InputError, match="once the experiments"):
        ed.check_fit(ed.cpdag(CHAIN), data[200:], targets=targets[200:])


def test_a_far_set_value_is_no_gross_error():
    data = experiments(STEPS, [()], 2000, np.random.default_rng(2))[0]
    data[:60] += np.outer(np.linspace(100, 300, 60), totals(STEPS)[0])
    assert ed.check_fit(CHAIN, data, targets=[0] * 60 + [None] * 1940).fits


def test_a_standardised_effect_is_that_in_the_observed_population():
    rng, targets = np.random.default_rng(3), np.repeat(["", "z", "t"], 2000)
    z = rng.normal(size=6000) + 3 * (targets == "z")
    t = rng.random(6000) < np.where(targets == "t", 0.5, 1 / (1 + np.exp(-z)))
    data = pd.DataFrame({"z": z, "t": t, "y": t * (1 + z) + z + rng.normal(size=6000)})
    graph = ed.meek_closure([("z", "t"), ("z", "y"), ("t", "y")])
    found = ed.effects(graph, data, "t", "y", targets=targets)
    assert (found.samples, found.mean) == (4000, pytest.approx(1, abs=0.1))
    assert ed.effects(graph, data, "t", "y").mean == pytest.approx(2, abs=0.2)
    for screen in ed.all_effects, ed.direct_effects:
        assert screen(graph, data, ["t"], ["y"], targets=targets).matrix()[0, 0] == pytest.approx(
            found.mean
        )
    assert ed.joint_effects(graph, data, ["t"], "y", targets=targets).mean == pytest.approx(
        (found.mean,)
    )


def test_a_bootstrap_bars_rows_within_each_resample_beside_missing_values():
    data, targets = experiments(STEPS, [(), [0], [2]], 60, np.random.default_rng(4))
    data[::7, 0], seen = np.nan, []
    numbered = np.c_[data, np.arange(180)]
    pool = ed.bootstrap(
        lambda rows: seen.append(rows) or ed.meek_closure(CHAIN), numbered, 5, seed=1
    )
    found = ed.effects(pool, data, 1, 3, targets=targets, missing="drop")
    for run, effect in zip(found.runs, found.effects, strict=True):
        rows = seen[run][(seen[run][:, 4] < 120) & ~np.isnan(seen[run][:, 0])]
        design = np.c_[rows[:, [1, 0]], np.ones(len(rows))]
        assert effect == pytest.approx(np.linalg.lstsq(design, rows[:, 3], rcond=None)[0][0])
    assert (found.samples, found.dropped) == (102, 26)


def test_knockouts_and_too_few_valid_rows():
    data, targets = experiments(STEPS, [[0], [3]], 50, np.random.default_rng(5))
    data[:50] -= np.outer(data[:50, 0], totals(STEPS)[0])  # the first node is set to 0
    slope = np.polyfit(data[:50, 1], data[:50, 3], 1)[0]
    assert ed.effects(CHAIN, data, 1, 3, targets=targets).mean == pytest.approx(slope)
    with pytest.raises(ed.InputError, match=r"on 3 may change .* 50 rows, and 0 is constant"):
        ed.effects(CHAIN, data, 0, 3, targets=targets)
    with pytest.warns(ed.EquidagWarning, match="leaves 0 rows"):
        table = ed.direct_effects(CHAIN, data[50:], targets=targets[50:])
    assert [np.isnan(row[4]) for row in table] == [False, False, True]
