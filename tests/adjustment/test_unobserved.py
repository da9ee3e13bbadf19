"""Unobserved nodes, against trying every observed set in every member."""

import io
import math
import random
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np
import pytest

import brute_force
import equidag as ed
from causal_truth import Question, linear_model, random_class

pytestmark = pytest.mark.filterwarnings("error", "ignore::equidag.SingleDagWarning")
HIDDEN_CAUSE = ed.Graph([("u", "x"), ("u", "y"), ("x", "y")])


def is_adjustable(question, observed):
    sets = (s for size in range(len(observed) + 1) for s in combinations(observed, size))
    return not question.causal or any(map(question.is_valid, sets))


def test_sets_and_shares_are_those_of_the_members():
    replaced = lost = 0
    for seed in range(400):
        graph, rng = random_class(seed), random.Random(seed)
        if len(members := brute_force.members(graph)) > 40:
            continue
        for x, y in rng.sample(list(permutations(graph.nodes, 2)), 4):
            others = [node for node in graph.nodes if node not in (x, y)]
            hidden = set(rng.sample(others, rng.randint(1, 2)))
            questions = [Question(dag, x, y) for dag in members]
            can = [is_adjustable(question, set(others) - hidden) for question in questions]
            result = ed.adjustment(graph, x, y, unobserved=hidden)
            assert result.share_adjustable == Fraction(sum(can), len(members))
            assert sum(result.cases.values()) == len(members)
            assert result.identified == (len(result.cases) == 1 and all(can))
            for nodes, count in result.cases.items():
                if nodes is not None and not nodes & hidden:
                    served = [
                        q
                        for q in questions
                        if q.optimal_set() == nodes
                        or (
                            (q.optimal_set() or set()) & hidden
                            and q.is_valid(nodes)
                            and not any(q.is_valid(nodes - {one}) for one in nodes)
                        )
                    ]
                    assert len(served) >= count
                    replaced += any(q.optimal_set() != nodes for q in served)
            lost += not all(can)
            assert repr(result)
    assert replaced > 20 and lost > 20


@pytest.mark.parametrize("method", ["local", "optimal"])
def test_the_true_covariance_of_the_observed_gives_the_true_effect_or_none(method):
    for seed in range(40):
        rng = random.Random(seed)
        dag = brute_force.random_dag(rng, 6, 0.5)
        _, total, covariance = linear_model(dag, 6, rng)
        graph = ed.Graph(dag, nodes=range(6))
        for x, y in permutations(range(5), 2):
            options = {"covariance": True, "unobserved": [5], "method": method}
            (effect,) = ed.effects(graph, covariance[:5, :5], x, y, **options).effects
            can = is_adjustable(Question(dag, x, y), set(range(5)) - {x, y})
            assert effect == pytest.approx(total[x, y] if can else math.nan, abs=1e-8, nan_ok=True)


def test_a_hidden_common_cause_gets_no_number_anywhere():
    advice = ed.adjustment(HIDDEN_CAUSE, "x", "y", unobserved=["u"])
    assert (advice.identified, advice.optimal_set, advice.share_adjustable) == (False, None, 0)
    assert "not identified by adjustment" in repr(advice)
    data = np.random.default_rng(0).normal(size=(30, 2))
    options = {"columns": "xy", "unobserved": ["u"]}
    open_ = ed.Graph(HIDDEN_CAUSE.directed[:2], [("x", "y")])
    result = ed.effects(open_, data, "x", "y", **options)
    assert result.effects[0] == 0
    assert np.isnan([result.effects[1], result.mean, *result.bounds, *result.intervals()[1]]).all()
    assert result.overall_interval() == (-math.inf, math.inf)
    assert "no estimate for 50.0%" in repr(result) and "nan" not in repr(result)
    assert np.isnan(ed.joint_effects(HIDDEN_CAUSE, data, ["x"], "y", **options).effects).all()
    ((*ends, share, low, mean, high, least),) = ed.all_effects(HIDDEN_CAUSE, data, **options)
    assert (ends, share, np.isnan([low, mean, high, least]).all()) == (["x", "y"], 1, True)
    with pytest.raises(ed.InputError, match="'u' is unobserved"):
        ed.adjustment(HIDDEN_CAUSE, "u", "y", unobserved=["u"])


@pytest.mark.parametrize(
    "text",
    [
        "dag { u [latent]; u -> x; u -> y; x -> y }",
        'dag { u [u,pos="1,1"] u -> {x y} x -> y }',
        "u U\nx E\ny O\n\nu x y\nx y",
        "Graph Nodes:\n(u);x;y\n\nGraph Edges:\n1. u --> x\n2. u --> y\n3. x --> y",
        '{"nodes": [{"name": "u", "nodeType": "LATENT"}, "x", "y"], "edges": ['
        '{"from": "u", "to": "x", "edge": "-->"}, {"from": "u", "to": "y", "edge": "-->"}, '
        '{"from": "x", "to": "y", "edge": "-->"}]}',
    ],
)
def test_a_file_with_a_latent_node_warns_and_names_the_keyword(text):
    with pytest.warns(ed.EquidagWarning, match=r"unobserved=\['u'\]"):
        assert ed.read(io.BytesIO(text.encode())) == HIDDEN_CAUSE


def test_selected_nodes_and_pgmpys_latents_warn():
    for text in b"dag { s [selected] x -> s }", b"Graph Nodes:\n[s];x\n\nGraph Edges:\n1. x --> s":
        with pytest.warns(ed.EquidagWarning, match="selected by 's'. Adjustment ignores selection"):
            ed.read(io.BytesIO(text))
    ed.read(io.BytesIO(b"dag { x [exposure] y [outcome] x -> y }"))
    from pgmpy.base import DAG

    with pytest.warns(ed.EquidagWarning, match=r"unobserved=\['u'\]"):
        ed.adjustment(DAG(list(HIDDEN_CAUSE.directed), latents={"u"}), "x", "y")
