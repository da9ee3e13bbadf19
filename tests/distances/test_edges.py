"""Two graphs edge by edge, against their definitions and causal-learn."""

import copy
import dataclasses
import math
import pickle
import random
from itertools import combinations

import numpy as np
import pytest

import brute_force
import equidag as ed

CHAIN = [("a", "b"), ("b", "c")]


def random_marks(rng):
    return {
        pair: rng.choice(["", "", "", "->", "<-", "--", "<->"])
        for pair in combinations(range(6), 2)
    }


def graph_of(marks, rng):
    arcs = [(a, b) for (a, b), mark in marks.items() if ">" in mark]
    arcs += [(b, a) for (a, b), mark in marks.items() if "<" in mark]
    edges = [pair for pair, mark in marks.items() if mark == "--"]
    return ed.Graph(arcs, edges, rng.sample(range(6), 6))


def pairs_of_graphs():
    rng = random.Random(0)
    for _ in range(150):
        found, true = random_marks(rng), random_marks(rng)
        yield found, true, ed.compare_edges(graph_of(found, rng), graph_of(true, rng))


@pytest.mark.filterwarnings("ignore:the .* is a DAG")
def test_the_edges_that_differ():
    for found, true, result in pairs_of_graphs():
        differing = [pair for pair in found if found[pair] != true[pair]]
        assert result.shd == len(differing)
        for edges, side, has in (
            (result.missing, true, lambda ours, theirs: not ours),
            (result.extra, found, lambda ours, theirs: not theirs),
            (result.changed, found, lambda ours, theirs: ours and theirs),
        ):
            expected = [pair for pair in differing if has(found[pair], true[pair])]
            assert sorted(tuple(sorted(edge)) for edge in edges) == expected
            assert all(side.get((a, b)) != "<-" and side.get((b, a)) != "->" for a, b in edges)


@pytest.mark.filterwarnings("ignore:the .* is a DAG")
def test_the_scores_are_causal_learns():
    from causallearn.graph.AdjacencyConfusion import AdjacencyConfusion
    from causallearn.graph.ArrowConfusion import ArrowConfusion
    from causallearn.graph.Edge import Edge
    from causallearn.graph.Endpoint import Endpoint
    from causallearn.graph.GeneralGraph import GeneralGraph
    from causallearn.graph.GraphNode import GraphNode
    from causallearn.graph.SHD import SHD

    def general(marks):
        nodes = [GraphNode(f"X{at + 1}") for at in range(6)]
        graph = GeneralGraph(nodes)
        for (a, b), mark in marks.items():
            if mark:
                ends = (Endpoint.ARROW if head in mark else Endpoint.TAIL for head in "<>")
                graph.add_edge(Edge(nodes[a], nodes[b], *ends))
        return graph

    for found, true, result in pairs_of_graphs():
        both = general(true), general(found)
        edges, heads = AdjacencyConfusion(*both), ArrowConfusion(*both)
        assert result.shd == SHD(*both).get_shd() == ed.compare_edges(*both[::-1]).shd
        for scores, precision, recall in (
            (result.adjacencies, edges.get_adj_precision(), edges.get_adj_recall()),
            (result.arrowheads, heads.get_arrows_precision(), heads.get_arrows_recall()),
        ):
            f1 = 2 * precision * recall / (precision + recall or 1)
            assert scores == pytest.approx((precision, recall, f1))


@pytest.mark.filterwarnings("error")
def test_a_class_against_a_dag_draws_a_warning():
    with pytest.warns(ed.EquidagWarning, match=r"cpdag\(truth\)"):
        result = ed.compare_edges(ed.cpdag(CHAIN), CHAIN)
    assert (result.shd, result.arrowheads[1:], math.isnan(result.arrowheads.precision)) == (
        2,
        (0, 0),
        True,
    )
    assert "a -- b (truly ->)" in repr(pickle.loads(pickle.dumps(result)))
    with pytest.warns(ed.EquidagWarning, match=r"cpdag\(found\)"):
        ed.compare_edges(CHAIN, ed.cpdag(CHAIN))
    assert ed.compare_edges(ed.cpdag(CHAIN), ed.cpdag(CHAIN)).shd == 0
    assert ed.compare_edges(CHAIN[:1], CHAIN).missing == (("b", "c"),)
    assert ed.compare_edges(ed.cpdag(CHAIN), [("a", "b"), ("c", "b")]).shd == 2


def test_other_nodes_are_named():
    with pytest.raises(ed.InputError, match="only the truth has 2"):
        ed.compare_edges(np.zeros((2, 2)), np.zeros((3, 3)))


def test_the_shd_of_two_cpdags_is_gadjids():
    gadjid, rng = pytest.importorskip("gadjid"), random.Random(0)
    for _ in range(50):
        dags = (ed.Graph(brute_force.random_dag(rng, 7, 0.4), nodes=range(7)) for _ in range(2))
        graphs = [*map(ed.cpdag, dags)]
        matrices = (graph.to_numpy("gadjid") for graph in graphs)
        assert ed.compare_edges(*graphs).shd == gadjid.shd(*matrices)[1]


def test_fields_that_wait_behave_like_those_that_were_given():
    def fresh():
        return ed.compare_edges([("b", "a"), ("a", "c")], CHAIN)

    given = dataclasses.replace(fresh())
    assert (given.shd, given.missing, given.extra, given.changed) == (
        3,
        (("b", "c"),),
        (("a", "c"),),
        (("b", "a"),),
    )
    assert fresh() == given == copy.copy(fresh()) and hash(fresh()) == hash(given)
    assert pickle.dumps(fresh()) == pickle.dumps(given)
    assert "missing" in dir(fresh()) and not hasattr(fresh(), "marks")


def test_graphs_that_share_no_name_get_advice():
    with pytest.raises(ed.InputError, match=r"only the truth has 0, 1\. .*node_names="):
        ed.compare_edges([("X1", "X2")], [(0, 1)])
