"""Other libraries' objects, in and out, with the real libraries."""

import io
import itertools
import json
import sys
import warnings

import numpy as np
import pytest

import equidag as ed
from written import dumps

pytestmark = pytest.mark.filterwarnings("error::equidag.EquidagWarning")

GRAPH = ed.Graph([("a", "c"), ("b", "c")], [("a", "d")], list("abcde"))
NUMBERED = ed.Graph([(0, 2), (1, 2)], [(0, 3)], range(4))
MATRICES = {
    "row-to-column": [[0, 0, 1, 1], [0, 0, 1, 0], [0, 0, 0, 0], [1, 0, 0, 0]],
    "column-to-row": [[0, 0, 0, 1], [0, 0, 0, 0], [1, 1, 0, 0], [1, 0, 0, 0]],
    "causal-learn": [[0, 0, -1, -1], [0, 0, -1, 0], [1, 1, 0, 0], [-1, 0, 0, 0]],
    "endpoint-marks": [[0, 0, 2, 3], [0, 0, 2, 0], [3, 3, 0, 0], [3, 0, 0, 0]],
    "gadjid": [[0, 0, 1, 2], [0, 0, 1, 0], [0, 0, 0, 0], [2, 0, 0, 0]],
}


@pytest.fixture(params=["numpy", "floats", "scipy", "pandas"])
def wrap(request):
    if request.param == "scipy":
        return lambda cells: pytest.importorskip("scipy.sparse").csr_matrix(np.array(cells))
    if request.param == "pandas":
        return pytest.importorskip("pandas").DataFrame
    return np.array if request.param == "numpy" else lambda cells: np.array(cells, float, order="F")


@pytest.mark.parametrize("convention", MATRICES)
def test_conventions_in_and_out(convention, wrap):
    assert ed.as_graph(wrap(MATRICES[convention]), convention) == NUMBERED
    assert NUMBERED.to_numpy(convention).tolist() == MATRICES[convention]


def test_values_settle_the_convention_or_it_is_asked_for(wrap):
    for convention in ("row-to-column", "causal-learn", "endpoint-marks"):
        assert ed.as_graph(wrap(MATRICES[convention])) == NUMBERED
    with pytest.warns(ed.EquidagWarning, match="row 0, column 3 was read as gadjid's"):
        assert ed.as_graph(wrap(np.triu(MATRICES["gadjid"]))) == NUMBERED
    assert ed.as_graph(wrap(np.triu(MATRICES["gadjid"])), "gadjid") == NUMBERED
    with pytest.raises(ed.InputError, match=r"do not settle.*row-to-column, column-to-row, gadjid"):
        ed.as_graph(wrap(MATRICES["gadjid"]))
    with pytest.raises(ed.InputError, match="the values fit causal-learn"):
        ed.as_graph(wrap(MATRICES["causal-learn"]), "gadjid")
    with pytest.raises(ed.InputError, match="0 <-> 3"):
        ed.as_graph(wrap(MATRICES["gadjid"]), "row-to-column")


def test_weights_need_a_named_direction(wrap):
    weights = np.array(MATRICES["row-to-column"]) * -0.4
    with pytest.raises(ed.InputError, match="weights"):
        ed.as_graph(wrap(weights))
    assert ed.as_graph(wrap(weights.T), "column-to-row") == NUMBERED


def test_the_transpose_hint(wrap):
    with pytest.warns(ed.EquidagWarning, match="its transpose is one"):
        flipped = ed.as_graph(wrap(MATRICES["column-to-row"]))
    assert flipped.directed == ((2, 0), (2, 1))
    assert ed.as_graph(wrap(MATRICES["column-to-row"]), "row-to-column") == flipped


def cpdags_by_brute_force(size):
    """Each class as the union of its members' matrices."""
    pairs, classes = list(itertools.combinations(range(size), 2)), {}
    for kinds in itertools.product(range(3), repeat=len(pairs)):
        dag = np.zeros((size, size), int)
        for (a, b), kind in zip(pairs, kinds, strict=True):
            dag[a, b], dag[b, a] = kind == 1, kind == 2
        if not np.linalg.matrix_power(dag, size).any():
            skeleton = dag | dag.T
            colliders = tuple(
                (a, b, c)
                for a, b in pairs
                if not skeleton[a, b]
                for c in np.where(dag[a] & dag[b])[0]
            )
            key = skeleton.tobytes(), colliders
            classes[key] = classes.get(key, 0) | dag
    return {matrix.tobytes() for matrix in classes.values()}


def test_the_hint_is_given_exactly_when_due_on_four_nodes():
    cpdags = cpdags_by_brute_force(4)
    assert len(cpdags) == 185
    for cells in itertools.product(range(2), repeat=12):
        matrix = np.zeros((4, 4), int)
        matrix[~np.eye(4, dtype=bool)] = cells
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            ed.as_graph(matrix)
        assert len(caught) == (matrix.tobytes() not in cpdags and matrix.T.tobytes() in cpdags)


@pytest.mark.parametrize(
    ("cells", "convention", "expected"),
    [
        ([[0, 1], [0, 0]], None, ed.Graph([(0, 1)])),
        ([[0, 0], [0, 0]], None, ed.Graph(nodes=[0, 1])),
        ([[0, -1], [-1, 0]], None, ed.Graph(undirected=[(0, 1)])),
        ([[0, 1], [1, 2]], None, ed.Graph([(0, 1), (1, 2)])),
        ([[0, 2], [3, 0]], None, ed.Graph([(0, 2), (3, 0)])),
        ([[0, 2], [3, 0]], "endpoint-marks", ed.Graph([(0, 1)])),
        ([[5, 10**12], [10**12, 5], [5, 6]], None, ed.Graph([(5, 6)], [(5, 10**12)])),
        ([["a", "b"], ["b", "c"]], None, ed.Graph([("a", "b"), ("b", "c")])),
        (np.empty((0, 2)), None, ed.Graph()),
        (np.empty((0, 0)), None, ed.Graph()),
    ],
)
def test_two_columns_are_arcs_unless_they_look_like_a_matrix(cells, convention, expected):
    assert ed.as_graph(np.array(cells), convention) == expected


@pytest.mark.parametrize(
    ("x", "message"),
    [
        (np.zeros((3, 4)), r"shape is \(3, 4\)"),
        (np.zeros(3), "shape"),
        (np.eye(3), "row 0, column 0: a self-loop"),
        (np.array([[0, np.nan], [0, 0]]), "nan in row 0, column 1"),
        (np.zeros((3, 3), complex), "real numbers"),
        (np.ma.masked_equal(1 - np.eye(3), 1), "masked"),
        (np.array([[0, 2, 0], [1, 0, 3], [0, 3, 0]]), "0 o-> 1"),
        ("graph.csv", "equidag.read"),
        ({"a": "b"}, "cannot take this dict"),
    ],
)
def test_bad_objects(x, message):
    with pytest.raises(ed.InputError, match=message):
        ed.as_graph(x)


def test_a_huge_graph_goes_to_a_sparse_matrix_only():
    pytest.importorskip("scipy")
    graph = ed.Graph([(0, 99_999)], [(5, 6)], range(100_000))
    with pytest.raises(ed.LimitError, match="sparse"):
        graph.to_numpy()
    assert ed.as_graph(graph.to_scipy("causal-learn")) == graph


def test_stored_zeros_of_a_sparse_matrix_are_no_edges():
    matrix = pytest.importorskip("scipy.sparse").coo_array(([1, 0], ([0, 1], [1, 0])), (3, 3))
    assert ed.as_graph(matrix) == ed.Graph([(0, 1)], nodes=[2])
    assert matrix.nnz == 2


def test_pandas():
    pd = pytest.importorskip("pandas")
    frame = GRAPH.to_pandas()
    assert (frame.loc["a", "c"], frame.loc["c", "a"]) == (1, 0)
    for same in (frame, frame.iloc[::-1], frame.reset_index(drop=True), frame.astype("boolean")):
        assert ed.as_graph(same) == GRAPH
    for options in ({}, {"index": False}, {"sep": "\t"}):
        assert ed.read(io.BytesIO(frame.to_csv(**options).encode())) == GRAPH
    tuples = ed.Graph([(("x", 0), ("x", 1))])
    assert ed.as_graph(tuples.to_pandas()) == tuples
    arcs = ed.as_graph(pd.DataFrame({"to": [0, 2, None], "from": [2, 0, 7]}))
    assert repr(arcs) == "Graph(undirected=[(2, 0)], nodes=[7])"
    with pytest.raises(ed.InputError, match="square matrix or have the columns from and to"):
        ed.as_graph(frame.iloc[:3])
    with pytest.raises(ed.InputError, match="row 'z' but no such column"):
        ed.as_graph(frame.rename(index={"a": "z"}))


def test_networkx():
    nx = pytest.importorskip("networkx")
    digraph = GRAPH.to_networkx()
    assert list(digraph) == list("abcde")
    assert set(digraph.edges) == {("a", "c"), ("b", "c"), ("a", "d"), ("d", "a")}
    assert ed.as_graph(digraph) == ed.as_graph(nx.MultiDiGraph(digraph)) == GRAPH
    assert ed.as_graph(nx.Graph([("1", (2, 3))])) == ed.Graph(undirected=[("1", (2, 3))])
    marked = nx.DiGraph([(1, 2, {"type": "-"}), (2, 3, {"dir": "none"})])
    assert ed.as_graph(marked) == ed.Graph([(1, 2)], [(2, 3)])
    with pytest.raises(ed.InputError, match="cannot hold the cycle"):
        ed.Graph([(1, 2), (2, 1)]).to_networkx()


def test_files_agree_with_networkx_and_pydot():
    nx = pytest.importorskip("networkx")
    graph = ed.Graph([("<script>", 'a"b'), ("é &", 'a"b')], [("<script>", "=SUM(A1)")], ["e"])
    digraph = graph.to_networkx()
    for format, parse in (("gml", nx.parse_gml), ("graphml", nx.parse_graphml)):
        assert nx.utils.edges_equal(parse(dumps(graph, format)).edges, digraph.edges)
        assert ed.as_graph(parse(dumps(graph, format))) == graph
    texts = ["\n".join(make(digraph)) for make in (nx.generate_gml, nx.generate_graphml)]
    for text in [*texts, json.dumps(nx.node_link_data(digraph))]:
        assert ed.read(io.BytesIO(text.encode())) == graph
    (parsed,) = pytest.importorskip("pydot").graph_from_dot_data(dumps(graph, "dot"))
    assert [edge.get("dir") for edge in parsed.get_edges()] == [None, None, "none"]


def test_pgmpy():
    base = pytest.importorskip("pgmpy.base")
    pdag = GRAPH.to_pgmpy()
    assert isinstance(pdag, base.PDAG)
    assert (pdag.directed_parents("c"), pdag.undirected_neighbors("d")) == ({"a", "b"}, {"a"})
    assert ed.as_graph(pdag) == GRAPH
    pdag.add_edge("c", "e")  # leaves pdag.directed_edges stale
    assert ("c", "e") in ed.as_graph(pdag).directed
    dag = ed.Graph([("a", "b")], nodes=["z"])
    assert isinstance(dag.to_pgmpy(), base.DAG)
    assert ed.as_graph(dag.to_pgmpy()) == dag
    for hidden in (base.ADMG(bidirected_ebunch=[("a", "b")]), base.MAG([("a", "b", ">", ">")])):
        with pytest.raises(ed.InputError, match="<->"):
            ed.as_graph(hidden)
    assert ed.as_graph(base.MAG([("a", "b", ">", "-")])) == ed.Graph([("b", "a")])


def test_causallearn_graphs(tmp_path):
    pytest.importorskip("causallearn")
    from causallearn.utils.GraphUtils import GraphUtils
    from causallearn.utils.TXT2GeneralGraph import txt2generalgraph

    graph = ed.Graph([("b", "c"), ("c", "e"), ("a", "c")], [("a", "d")], list("ecabdf"))
    general = graph.to_causallearn()
    a, c, d, e = map(general.get_node, "acde")
    assert general.is_directed_from_to(a, c)
    assert general.is_undirected_from_to(a, d)
    assert general.is_ancestor_of(a, e)
    assert not general.is_ancestor_of(e, a)
    assert ed.as_graph(general) == graph
    assert ed.as_graph(NUMBERED.to_causallearn()) == NUMBERED
    for text in (str(general), GraphUtils.to_pydot(general).to_string()):
        assert ed.read(io.BytesIO(text.encode())) == graph
    ed.write(graph, tmp_path / "g.txt", "tetrad")
    assert txt2generalgraph(str(tmp_path / "g.txt")) == general


def test_causallearn_marks_bidirected_edges_by_colour():
    pytest.importorskip("causallearn")
    from causallearn.graph.GraphClass import CausalGraph

    found = CausalGraph(3)
    found.G.graph = np.array([[0, 1, 0], [1, 0, -1], [0, -1, 0]])
    found.to_nx_graph()
    for x in (found, found.nx_graph):
        with pytest.raises(ed.InputError, match="<->"):
            ed.as_graph(x)
    assert ed.as_graph(found.nx_graph, bidirected="drop") == ed.Graph([], [(1, 2)], [0])


def test_from_data_through_pc_and_ges_to_a_count():
    pytest.importorskip("causallearn")
    from causallearn.search.ConstraintBased.PC import pc
    from causallearn.search.ScoreBased.GES import ges

    # x -> y -> z -> sink <- w: the chain has three orientations without a new v-structure.
    x, y, z, w, sink = np.random.default_rng(1).normal(size=(5, 3000))
    y += x
    z += y
    sink += z + w
    data, names = np.column_stack([x, y, z, w, sink]), ["x", "y", "z", "w", "sink"]
    expected = ed.Graph([("z", "sink"), ("w", "sink")], [("x", "y"), ("y", "z")])
    for found in (
        pc(data, 0.01, node_names=names, show_progress=False),
        ges(data, node_names=names),
    ):
        assert ed.as_graph(found) == expected
        assert ed.count(found) == 3


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ed.InputError, match='pip install "networkx"'):
        GRAPH.to_networkx()
