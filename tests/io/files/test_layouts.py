"""Any graph, with awkward names in any order, as each tool saves it: read equal, or refused."""

import io
import json
import random
from functools import partial

import numpy as np
import pytest

import equidag as ed
import file_layouts as layouts

pytestmark = pytest.mark.filterwarnings("error::equidag.EquidagWarning")

SIMPLE = ["a", "B", "X1", "X10", "X2", "o", "dd", "E", "from", "to", "n0", "id", "children", "data"]
KEYWORDS = ["node", "edge", "nodes", "edges", "directed", "strict", "dag", "net", "variable"]
AWKWARD = [
    *(
        "IL-6",
        "blood-pressure",
        "wet grass",
        "a pl",
        "x.y",
        "é",
        "数学",
        "1a",
        "007",
        "-1.5",
        "a_b",
    ),
    *('a"b', "a\\b", "a\\\\b", "a,b", "a:b", "a|b", "a;b", "<5", "a&b", "50%", "#", "a#b", "x(t)"),
    *("x[1]", "{x}", "a->b", "a--b", "...", "@", "a/b", "a//b", "'", "*", "a=b"),
]


def random_graph(rng, names, dag):
    nodes = rng.sample(names, rng.randint(2, 6))
    order = rng.sample(nodes, len(nodes))
    pairs = [(a, b) for i, b in enumerate(order) for a in order[:i] if i == 1 or rng.random() < 0.5]
    rng.shuffle(pairs)
    cut = len(pairs) if dag else rng.randint(0, len(pairs))
    return ed.Graph(pairs[:cut], pairs[cut:], nodes)


def read(content):
    return ed.read(io.BytesIO(content if isinstance(content, bytes) else content.encode()))


def check(lay_out, dag=False, rounds=60, awkward=AWKWARD + KEYWORDS):
    rng, held = random.Random(1), 0
    for _ in range(rounds // 3):
        graph = random_graph(rng, SIMPLE, dag)
        assert read(lay_out(graph)) == graph, lay_out(graph)
    for _ in range(rounds):
        graph = random_graph(rng, rng.sample(awkward, 3) + SIMPLE[:4], dag)
        content = lay_out(graph)
        try:
            found = read(content)
        except ed.InputError:
            continue
        assert found == graph, content
        held += 1
    assert held > rounds // 4


@pytest.mark.parametrize("lay_out", layouts.OF_ANY_GRAPH + layouts.OF_DAGS)
def test_layouts_of_other_tools(lay_out):
    check(lay_out, dag=lay_out in layouts.OF_DAGS, rounds=150)


@pytest.mark.parametrize("title", ["My model", "Figure 2: rain, and what it does"])
def test_a_line_of_text_above_dagitty(title):
    with pytest.warns(ed.EquidagWarning, match=f"passed over .*{title[:8]}"):
        assert read(f"{title}\ndag {{\na -> b\nc\n}}") == ed.Graph([("a", "b")], nodes=["c"])


def test_an_arc_above_dagitty_is_not_lost():
    with pytest.raises(ed.InputError, match="line 2: delete what comes before"):
        read("c -> a\ndag {\na -> b\n}")


def test_xgmml_is_named():
    with pytest.raises(ed.InputError, match="Cytoscape's XGMML"):
        read('<graph xmlns="http://www.cs.rpi.edu/XGMML"><node id="1" label="a"/></graph>')


def test_ids_that_only_count_give_way_to_names_in_json():
    nodes = [{"id": 0, "name": "rain"}, {"id": 1, "name": "crop"}]
    document = {"nodes": nodes, "edges": [{"source": 1, "target": 0}]}
    assert read(json.dumps(document)) == ed.Graph([("crop", "rain")])


def saved_by_networkx(save, graph):
    nx = pytest.importorskip("networkx")
    digraph = nx.DiGraph()
    digraph.add_nodes_from(graph.nodes)
    digraph.add_edges_from(layouts.both_ways(graph), weight=0.5)
    if save.startswith("generate"):
        return "\n".join(getattr(nx, save)(digraph))
    return json.dumps(getattr(nx, save)(digraph))


@pytest.mark.parametrize(
    "save",
    [
        *("generate_gml", "generate_graphml", "node_link_data", "adjacency_data"),
        *("cytoscape_data", "to_dict_of_lists", "to_dict_of_dicts"),
    ],
)
def test_files_of_networkx(save):
    check(partial(saved_by_networkx, save))


@pytest.mark.parametrize("format", ["dot", "gml", "graphml"])
def test_files_of_igraph(format, tmp_path):
    igraph = pytest.importorskip("igraph")

    def lay_out(graph):
        saved = igraph.Graph(directed=True)
        saved.add_vertices(list(graph.nodes))
        saved.add_edges(layouts.both_ways(graph))
        saved.write(str(tmp_path / "file"), format)
        return (tmp_path / "file").read_bytes()

    check(lay_out)


def test_files_that_graphviz_rewrites():
    graphviz = pytest.importorskip("pygraphviz")
    check(lambda graph: graphviz.AGraph(string=layouts.dot_by_subgraphs(graph)).string())


@pytest.mark.parametrize("extension", ["bif", "bifxml", "net", "xdsl"])
def test_files_of_pyagrum(extension, tmp_path):
    gum = pytest.importorskip("pyagrum")

    def lay_out(graph):
        network, path = gum.BayesNet(), tmp_path / f"file.{extension}"
        for node in graph.nodes:
            network.add(node, 2)
        for arc in graph.directed:
            network.addArc(*arc)
        network.generateCPTs()
        gum.saveBN(network, str(path))
        return path.read_bytes()

    check(lay_out, dag=True, rounds=15, awkward=KEYWORDS)


@pytest.mark.parametrize("dtype", [bool, np.int8, ">i4", np.uint64, np.float32, np.float64])
@pytest.mark.parametrize(
    "save",
    [
        layouts.npy,
        lambda m: layouts.npy(np.asfortranarray(m)),
        str,
        repr,
        lambda m: str(m.tolist()),
    ],
)
def test_matrices_of_numpy(save, dtype):
    rng = random.Random(2)
    for size in (2, 3, 5, 31):  # the rows of the last are printed on several lines
        arcs = [(a, b) for b in range(size) for a in range(b) if rng.random() < 0.6]
        graph = ed.Graph(arcs[1:], arcs[:1], range(size))
        file = save(layouts.matrix_of(graph, dtype))
        file = io.BytesIO(file if isinstance(file, bytes) else file.encode())
        assert ed.read(file, convention="row-to-column") == graph
