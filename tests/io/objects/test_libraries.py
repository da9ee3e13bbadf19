"""The objects of further libraries, made by the libraries themselves."""

import gc
import random
from importlib import import_module
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import equidag as ed

pytestmark = pytest.mark.filterwarnings("error::equidag.EquidagWarning")

GRAPH = ed.Graph([("a", "c"), ("b", "c")], [("a", "d")], list("abcde"))
ARCS = [("a", "c"), ("b", "c"), ("a", "d"), ("d", "a")]
CONFLICT = ed.Graph([(0, 1), (1, 0)])


def test_pyagrum():
    import pyagrum as gum

    network = gum.fastBN("a->c<-b;a->d;e")
    dag = ed.Graph([("a", "c"), ("b", "c"), ("a", "d")], nodes=["e"])
    assert ed.as_graph(network) == ed.as_graph(network.dag()) == dag
    essential = gum.EssentialGraph(network)
    del network  # the essential graph now points to freed memory
    gc.collect()
    others = [gum.fastBN("v->w->x->y->z") for _ in range(20)]
    assert ed.as_graph(essential) == ed.as_graph(essential.pdag()) == GRAPH
    others[0].erase("w")
    assert ed.as_graph(others[0]) == ed.Graph([("x", "y"), ("y", "z")], nodes=["v"])


def test_pyagrum_marks():
    import pyagrum as gum

    def pag(*marks):
        graph = gum.PAG()
        graph.addNodes(2)
        graph.addEdge(0, 1, *marks)
        return graph

    tail, head = gum.EdgeMark_Tail, gum.EdgeMark_Arrowhead
    assert ed.as_graph(pag(head, tail)) == ed.Graph([(1, 0)])
    assert ed.as_graph(pag(head, head), bidirected="conflict") == CONFLICT
    for marks, message in (((gum.EdgeMark_Circle, head), "0 o-> 1"), ((tail, tail), "selection")):
        with pytest.raises(ed.InputError, match=message):
            ed.as_graph(pag(*marks))


def test_igraph():
    import igraph as ig

    graph = ig.Graph.TupleList(ARCS, directed=True)
    graph.add_vertex("e")
    assert ed.as_graph(graph) == ed.as_graph(ig.Graph.from_networkx(GRAPH.to_networkx())) == GRAPH
    assert ed.as_graph(ig.Graph(3, [(1, 0)])) == ed.Graph([], [(0, 1)], [2])
    marked = ig.Graph([(0, 1), (2, 1)], directed=True, edge_attrs={"edge_type": ["<->", None]})
    assert ed.as_graph(marked, bidirected="conflict") == ed.Graph([(0, 1), (1, 0), (2, 1)])
    graph.add_vertex("e")
    with pytest.raises(ed.InputError, match="two nodes are named 'e'"):
        ed.as_graph(graph)


def test_pywhy_graphs():
    # It asks for NumPy 1, so it is not among the tests' requirements.
    pywhy = pytest.importorskip("pywhy_graphs")
    cpdag = pywhy.CPDAG(GRAPH.directed, GRAPH.undirected, "arcs", "lines")
    cpdag.add_node("e")
    assert ed.as_graph(cpdag) == GRAPH
    cpdag.mark_unfaithful_triple("d", "a", "c")
    with pytest.warns(ed.EquidagWarning, match="ambiguous triples"):
        ed.as_graph(cpdag)
    assert ed.as_graph(pywhy.ADMG([], [(0, 1)]), bidirected="conflict") == CONFLICT
    layers = pywhy.networkx.MixedEdgeGraph([GRAPH.to_networkx()], ["other"])
    for x, message in (
        (pywhy.PAG([(0, 1)], incoming_circle_edges=[(1, 0)]), "PAG"),
        (pywhy.ADMG(incoming_undirected_edges=[(0, 1)]), "selection bias"),
        (layers, "type 'other'"),
    ):
        with pytest.raises(ed.InputError, match=message):
            ed.as_graph(x)


def test_tigramite():
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.parcorr import ParCorr
    from tigramite.pcmci import PCMCI

    x, y, z, w = np.random.default_rng(2).normal(size=(4, 1000))
    y += x
    z += w
    z[1:] += y[:-1]
    search = PCMCI(DataFrame(np.column_stack([x, y, z, w])), ParCorr())
    found = search.run_pcmciplus(tau_max=1, pc_alpha=0.001)
    expected = ed.Graph([((1, -1), 2), (3, 2)], [(0, 1)])
    assert ed.as_graph(found) == ed.as_graph(found["graph"]) == expected
    for present in (found["graph"][:, :, :1], found["graph"][:, :, 0]):
        assert ed.as_graph(present) == ed.Graph([(3, 2)], [(0, 1)])
    with pytest.warns(ed.EquidagWarning, match=r"\(\(0, 0\), 1, 2\)"):
        ed.as_graph(found | {"ambiguous_triples": [((0, 0), 1, 2)]})
    with pytest.warns(ed.EquidagWarning, match="PCMCI does not look for colliders"):
        ed.as_graph(search.run_pcmci(tau_max=1, pc_alpha=0.2, alpha_level=0.001))
    with pytest.raises(ed.InputError, match="run_pcmciplus"):
        ed.as_graph(search)


def test_arrays_of_links():
    def links(forward, backward):
        return np.array([["", forward], [backward, ""]])

    assert ed.as_graph(links("<--", "-->")) == ed.Graph([(1, 0)])
    assert ed.as_graph(links("x-x", "x-x"), bidirected="conflict") == CONFLICT
    for x, message in (
        (links("x-x", "x-x"), "0 <-> 1"),
        (links("o->", "<-o"), "PAG"),
        (links("-->", "-->"), r"but graph\[1, 0, 0\]"),
        (links("+->", "<-+")[:, :, None], "'\\+->'"),
        (np.dstack([links("o-o", "o-o"), links("<->", "")]), "PAG"),
        (np.dstack([links("", ""), links("<--", "")]), r"graph\[0, 1, 1\]"),
    ):
        with pytest.raises(ed.InputError, match=message):
            ed.as_graph(x)


@pytest.mark.parametrize("package", ["lingam", "causallearn.search.FCMBased.lingam"])
def test_lingam(package):
    # lingam asks for an old SciPy, so only causal-learn's copy of it is always there.
    model = pytest.importorskip(package).DirectLiNGAM()
    with pytest.raises(ed.InputError, match="not fitted"):
        ed.as_graph(model)
    x, y, z = np.random.default_rng(0).uniform(size=(3, 500))
    x += 2 * z
    y += x
    assert ed.as_graph(model.fit(np.column_stack([x, y, z]))) == ed.Graph([(2, 0), (0, 1)])
    model._adjacency_matrix = np.array([[0, np.nan], [np.nan, 0]])  # as RCD marks a hidden cause
    with pytest.warns(ed.EquidagWarning, match="a hidden common cause, which a repair would lose"):
        assert ed.as_graph(model, bidirected="conflict") == CONFLICT


@pytest.fixture(params=["pandas", "polars", "pyarrow", "dict"])
def table(request):
    if request.param == "dict":
        return dict
    library = import_module(request.param)
    return library.table if request.param == "pyarrow" else library.DataFrame


def test_tables_of_arcs(table):
    tails, heads = map(list, zip(*ARCS, strict=True))
    assert ed.as_graph(table({"to": [*heads, None], "from": [*tails, "e"]})) == GRAPH
    ends = {"node1": [0, 2], "node2": [1, 1], "end1": ["ARROW", "TAIL"], "end2": ["ARROW"] * 2}
    assert ed.as_graph(table(ends), bidirected="conflict") == ed.Graph([(0, 1), (1, 0), (2, 1)])
    with pytest.warns(ed.EquidagWarning, match="column 'kept'"):
        ed.as_graph(table({"u": ["a", "b"], "v": ["b", "c"], "kept": [True, False]}))
    with pytest.raises(ed.InputError, match="no tail"):
        ed.as_graph(table({"from": [1.0, float("nan")], "to": [2.0, 1.0]}))
    with pytest.raises(ed.InputError, match=r"holds lists|has \[\['b"):
        ed.as_graph(table({"parent": ["a"], "child": [["b", "c"]]}))


@pytest.mark.parametrize("table", ["pandas", "polars", "pyarrow"], indirect=True)
def test_tables_that_are_matrices_or_edges_in_words(table):
    columns = dict(zip(GRAPH.nodes, GRAPH.to_numpy().T.tolist(), strict=True))
    assert ed.as_graph(table(columns)) == GRAPH
    turned = {name: cells[::-1] for name, cells in ({"node": list("abcde")} | columns).items()}
    assert ed.as_graph(table(turned)) == GRAPH
    assert ed.as_graph(table({"x": ["a --> c", "b --> c", "a --- d", "a ... e"]})) == GRAPH
    with pytest.raises(ed.InputError, match="no number"):
        ed.as_graph(table({"a": ["x", "y"], "b": [0, 1]}))


def test_pandas_reshaped():
    import pyarrow as pa

    frame = GRAPH.to_pandas()
    named = frame.rename_axis(index="from", columns="to")
    for x in (
        frame.stack(),
        frame.stack().reset_index(),
        named.stack().reset_index(name="found"),
        frame.reset_index().melt("index"),
        pa.Table.from_pandas(frame.iloc[::-1]),
    ):
        assert ed.as_graph(x) == GRAPH
    with pytest.warns(ed.EquidagWarning, match="calls its rows 'to'"):
        ed.as_graph(frame.rename_axis(index="to", columns="from"))


def test_a_header_in_an_array_of_arcs():
    with pytest.warns(ed.EquidagWarning, match="not as a header"):
        assert len(ed.as_graph(np.array([("from", "to"), ("a", "b")])).directed) == 2


def test_a_vector_of_edges_in_words():
    assert ed.as_graph(np.array(["a --> c", "c <-- b", "a --- d", "e ... a"])) == GRAPH
    with pytest.raises(ed.InputError, match="or edges such as"):
        ed.as_graph(np.array(["a", "b"]))


@pytest.mark.parametrize("convention", ["causal-learn", "endpoint-marks", "row-to-column"])
def test_conflicts_in_matrices(convention):
    matrix = (1 - np.eye(2, dtype=int)) * (1 if convention == "causal-learn" else 2)
    kinds = import_module("scipy.sparse").coo_array, pd.DataFrame
    for kind in (np.array, *kinds):
        assert ed.as_graph(kind(matrix), convention, "conflict") == CONFLICT


def test_dictionaries():
    assert ed.as_graph({"a": ["c", "d"], "b": {"c"}, "d": ("a",), "e": []}) == GRAPH
    marked = nx.DiGraph([(1, 2, {"dir": "none"}), (2, 3)])
    assert ed.as_graph(nx.to_dict_of_dicts(marked)) == ed.Graph([(2, 3)], [(1, 2)])
    assert ed.as_graph({"cause": ["effect"], "effect": []}) == ed.Graph([("cause", "effect")])
    for x in (
        {"nodes": ["a", "b"], "edges": []},
        {0: [(1, -1)], 1: []},
        GRAPH.to_pandas().to_dict(),
        GRAPH.to_pandas().to_dict("list"),
        nx.node_link_data(marked),
    ):
        with pytest.raises(ed.InputError, match=r"cannot take this dict.*node: \[children\]"):
            ed.as_graph(x)


def test_nan_names_no_node():
    for nan in (float("nan"), np.float32("nan"), pd.NaT):
        for x in (
            nx.DiGraph([("a", nan)]),
            {"a": ["b", nan]},
            np.array([["a", nan], ["a", "b"], ["b", "c"]], object),
            pd.DataFrame(np.zeros((2, 2)), columns=["a", nan]),
        ):
            with pytest.raises(ed.InputError, match=r"missing value|NaN"):
                ed.as_graph(x)


def test_causallearn_conflicts_and_ambiguous_triples():
    from causallearn.graph.GraphClass import CausalGraph

    found = CausalGraph(2, ["0", "1"])
    found.G.graph = np.array([[0, 1], [1, 0]])
    found.to_nx_graph()
    for x in (found, found.nx_graph):
        assert ed.as_graph(x, bidirected="conflict") == CONFLICT
    general = GRAPH.to_causallearn()
    general.ambiguous_triples = [tuple(map(general.get_node, "dac"))]
    with pytest.warns(ed.EquidagWarning, match=r"\('d', 'a', 'c'\)"):
        assert ed.as_graph(general) == GRAPH


def test_other_objects_are_told_what_to_pass():
    for x, advice in (
        (GRAPH.to_networkx().edges, r"list\(x\)"),
        (import_module("pydot").Dot(), "equidag.read"),
        (import_module("polars").LazyFrame({"from": [1], "to": [2]}), "collect"),
        (3, "pass a Graph, a list of pairs"),
    ):
        with pytest.raises(ed.InputError, match=advice):
            ed.as_graph(x)


def test_graphs_go_to_pyagrum_and_back():
    import_module("pyagrum")
    rng, kinds = random.Random(0), set()
    for _ in range(200):
        pairs = [
            pair[:: rng.choice([1, -1])] for pair in combinations(["a", "b{c}", "d e", "f"], 2)
        ]
        pairs, arcs = rng.sample(pairs, rng.randint(0, 6)), rng.randint(0, 6)
        graph = ed.Graph(pairs[:arcs], pairs[arcs:], ["alone"])
        given = graph.to_pyagrum()
        kinds.add(type(given).__name__)
        assert ed.as_graph(given) == graph
    assert kinds == {"BayesNet", "PDAG", "MixedGraph"}
    with pytest.raises(ed.InputError, match="cannot hold"):
        ed.Graph([("a", "b"), ("b", "a")]).to_pyagrum()
    with pytest.raises(ed.LimitError):
        ed.Graph([(parent, "y") for parent in range(50)]).to_pyagrum()


def test_pyagrum_fits_the_network_whatever_the_order_of_the_columns():
    gum = import_module("pyagrum")
    data = pd.DataFrame({"a": list("uuuvvvww"), "b": list("xyxyxyxy"), "c": list("ppppqqqq")})
    dag = ed.Graph([("c", "a")], nodes=["c", "a", "b"])
    learner = gum.BNLearner(data)
    learner.useSmoothingPrior(1e-9)
    network = learner.learnParameters(dag.to_pyagrum())
    assert ed.as_graph(network) == dag
    assert network.cpt("a")[{"c": "p", "a": "u"}] == pytest.approx(3 / 4)
