import pickle
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import brute_force as truth
import equidag as ed
from brute_force import both_ways
from equidag._structure.structure import Structure


def test_parts_and_node_order():
    graph = ed.Graph([("a", "c"), ("b", "c"), ("a", "c")], [("d", "a"), ("a", "d")], ["e"])
    assert graph.nodes == ("e", "a", "c", "b", "d")
    assert graph.directed == (("a", "c"), ("b", "c"))
    assert graph.undirected == (("a", "d"),)
    assert eval(repr(graph), {"Graph": ed.Graph}) == graph
    with pytest.raises(AttributeError):
        graph.nodes = ()


def test_equality_is_by_content():
    graph = ed.Graph([(1, 2)], [(2, "x")], [None])
    same = ed.Graph([(1, 2)], [("x", 2)], ["x", 2, None])
    assert graph == same
    assert hash(graph) == hash(same)
    others = [
        ed.Graph([(2, 1)], [(2, "x")], [None]),
        ed.Graph([(1, 2)], [(2, "x")]),
        ed.Graph([(1, 2), (2, "x")], [], [None]),
        "graph",
    ]
    assert all(graph != other for other in others)
    assert len({hash(graph) for graph in truth.all_partially_directed(3)}) == 64


@pytest.mark.parametrize("size", [5, 64, 65, 200, 3000])
def test_every_form_of_input_gives_the_same_graph(size):
    rng = np.random.default_rng(size)
    arcs = rng.integers(size, size=(4 * size, 2))
    arcs = np.concatenate([arcs, arcs[: 2 * size, ::-1], [(v, v + 1) for v in range(size - 1)]])
    arcs = arcs[arcs[:, 0] != arcs[:, 1]]
    pairs = set(map(tuple, arcs.tolist()))
    matrix = np.zeros((size, size), bool)
    matrix[tuple(arcs.T)] = True
    forms = [pairs, list(pairs), arcs.tolist(), iter(pairs), arcs, list(arcs), matrix]
    forms += [np.asfortranarray(matrix), np.repeat(matrix, 2, axis=1)[:, ::2]]
    forms += [matrix.astype(kind) for kind in ("i1", "u2", "i4", "i8", "f2", "f4", "f8", ">i4")]
    for form in forms:
        graph = ed.as_graph(form)
        assert graph.nodes == tuple(range(size))
        assert set(graph.directed) == {(a, b) for a, b in pairs if (b, a) not in pairs}
        assert set(graph.undirected) == {(a, b) for a, b in pairs if a < b and (b, a) in pairs}


@pytest.mark.parametrize("value", [2, -1, 256, 2**32, 0.5, np.nan])
def test_the_compiled_pass_takes_only_zeros_and_ones(value):
    matrix = np.zeros((70, 70), type(value))
    matrix[3, 69] = value
    assert Structure.from_matrix(range(70), matrix) is None


def test_the_numbering_does_not_depend_on_the_form_of_the_input():
    pairs = both_ways(truth.random_chordal_dag(random.Random(1), 700, 0.5))
    matrix = ed.as_graph(pairs).to_numpy()
    forms = pairs, pairs[::-1], pairs * 20, np.array(pairs), matrix
    assert len({ed.EquivalenceClass(form).sample_orders(3, 1).tobytes() for form in forms}) == 1


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ed.count([(0, 1), (2, 2)]), "index 1 is a self-loop on 2"),
        (lambda: ed.Graph(undirected=[("a", "a")]), "self-loop on 'a'"),
        (lambda: ed.count([(0, 1), (1, 2, 3)]), r"arcs\[1\] is \(1, 2, 3\)"),
        (lambda: ed.count(["ab"]), r"arcs\[0\] is 'ab'"),
        (lambda: ed.count([([], 1)]), "hashable"),
        (lambda: ed.count([5]), "not a pair"),
        (lambda: ed.Graph([(1, 2)], [(2, 1)]), "between 1 and 2 is both"),
        (lambda: ed.Graph(nodes="abc"), "nodes must be a list"),
        (lambda: ed.Graph(nodes=[[]]), "not hashable"),
        (lambda: ed.Graph(directed=5), "directed must be a list"),
        (lambda: ed.Graph.from_arcs(np.zeros((2, 3), int)), "shape"),
        (lambda: ed.as_graph([(0, 1)], "row-to-column"), "applies to a matrix"),
        (lambda: ed.count([], budget=-1), "budget must be at least 0"),
    ],
)
def test_bad_input_names_the_cause_and_the_place(build, message):
    with pytest.raises(ed.InputError, match=message):
        build()


def test_graphs_and_errors_survive_pickling():
    graph = ed.Graph([("a", "b"), ("b", "a")], [("b", (1, 2))], ["z"])
    assert pickle.loads(pickle.dumps(graph)).nodes == graph.nodes
    assert pickle.loads(pickle.dumps(graph)) == graph
    with pytest.raises(ed.NoExtensionError) as caught:
        ed.count(graph)
    assert pickle.loads(pickle.dumps(caught.value)).witness == ("a", "b")


def test_another_librarys_graph_is_no_list_of_pairs():
    graph = nx.DiGraph([((0, 1), (1, 2))])
    for build in ed.Graph, ed.Graph.from_arcs, lambda x: ed.Graph(undirected=x):
        with pytest.raises(ed.InputError, match="use as_graph"):
            build(graph)
    assert ed.Graph(graph.edges, nodes=graph) == ed.as_graph(graph)


@pytest.mark.parametrize("missing", [float("nan"), np.float32("nan"), pd.NA, pd.NaT])
def test_a_missing_value_is_no_label(missing):
    for build in (
        lambda: ed.Graph([("a", missing)]),
        lambda: ed.Graph(undirected=[(missing, 1)]),
        lambda: ed.Graph(nodes=[missing]),
        lambda: ed.count([("a", "b"), ("b", missing)]),
    ):
        with pytest.raises(ed.InputError, match="missing value"):
            build()


def test_tuple_labels_beside_numpy_integers_compare():
    one, pair, single = np.int64(1), (1, 2), (1,)
    assert ed.Graph([(one, pair)]) == ed.Graph([(one, pair)], nodes=[pair])
    assert ed.Graph([(one, pair)]) != ed.Graph([(pair, one)])
    assert ed.Graph([(one, single)]) != ed.Graph([(single, one)])
    mec = ed.EquivalenceClass(ed.Graph(undirected=[(one, pair)]))
    assert {mec.index([(one, pair)]), mec.index(ed.Graph([(pair, one)]))} == {0, 1}


def test_a_set_of_two_is_an_undirected_edge():
    expected = ed.Graph([("c", "d")], [("a", "b"), ("b", "c")])
    edges = [frozenset("ba"), {"c", "b"}]
    assert ed.Graph([("c", "d")], edges) == ed.as_graph([("c", "d"), *edges]) == expected
    assert ed.Graph(undirected=edges).nodes == ("a", "b", "c")
    assert ed.count([frozenset([0, 1]), frozenset([1, 2])]) == 3
    for build in ed.Graph, ed.EquivalenceClass(expected).given:
        with pytest.raises(ed.InputError, match="a set has no direction"):
            build(edges)
    with pytest.raises(ed.InputError, match=r"arcs\[2\] is frozenset"):
        ed.as_graph([*edges, frozenset("abc")])
