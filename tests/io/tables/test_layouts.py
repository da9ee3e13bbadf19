"""Any graph, laid out as each tool would, reads back equal or is refused: never as another."""

import csv
import io
import random
import warnings
from importlib import import_module

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import equidag as ed

POOLS = [
    [f"X{i}" for i in range(12)],
    [f"V{i}" for i in range(1, 9)],
    list("uvwijxyo"),
    [
        *("from", "to", "source", "target", "cause", "effect", "weight", "node1", "node2", "id"),
        *("directed", "undirected", "TAIL", "ARROW", "type", "dir", "arrows", "marks", "index"),
    ],
    [
        *("a b", "a,b", "a;b", 'a"b', "é", "数学", "IL-6", "a->b", "a --> b", "(x)", "[x]", "{x}"),
        *("NA", "TRUE", "1.5", "007", "x|y", "dd", "nl", "o-o", "-", "%", "a:b", "1.", "x"),
    ],
    list(range(7)),
    [-1, 0, 1, 2, 3, 10, 10**12],
]


def random_graph(rng, isolated):
    pool = rng.choice(POOLS)
    # By documented rules, two columns of numbers are arcs under from,to or under two integers.
    size = rng.randint(3 if "from" in pool or 0 in pool else 2, 7)
    nodes = rng.sample(pool[:size] if rng.random() < 0.5 else pool, size)
    density = rng.choice([0.3, 0.6, 1])
    pairs = [(a, b) for i, a in enumerate(nodes) for b in nodes[:i] if rng.random() < density]
    pairs = [pair if rng.random() < 0.5 else pair[::-1] for pair in pairs or [tuple(nodes[:2])]]
    rng.shuffle(pairs)
    cut = rng.randint(0, len(pairs))
    return ed.Graph(pairs[:cut], pairs[cut:], nodes if isolated else ())


def both_ways(graph):
    return [*graph.directed, *graph.undirected, *((b, a) for a, b in graph.undirected)]


def marked(graph, rng, forward, backward, undirected):
    """Each edge once, from either end, with the cells for its mark."""
    rows = [
        (a, b, *forward) if rng.random() < 0.5 else (b, a, *backward) for a, b in graph.directed
    ]
    rows += [(a, b, *undirected) for a, b in graph.undirected]
    return rng.sample(rows, len(rows))


def cells(graph, arc=(1, 0), edge=(1, 1)):
    place = {node: index for index, node in enumerate(graph.nodes)}
    matrix = np.zeros((len(place), len(place)), int)
    for pairs, code in ((graph.directed, arc), (graph.undirected, edge)):
        for a, b in pairs:
            matrix[place[a], place[b]], matrix[place[b], place[a]] = code
    return matrix


def arrows(graph, rng):
    return marked(graph, rng, ["-->"], ["<--"], ["---"])


def endpoints(graph, rng):
    return marked(graph, rng, ["TAIL", "ARROW"], ["ARROW", "TAIL"], ["TAIL", "TAIL"])


# Each gives a header and rows.
ARC_TABLES = {
    "bnlearn": lambda g, rng: (["from", "to"], both_ways(g)),
    "u,v": lambda g, rng: (["u", "v"], both_ways(g)),
    "gephi": lambda g, rng: (
        ["Source", "Target", "Type", "Weight"],
        [(*pair, "Directed", 1) for pair in g.directed]
        + [(*pair, "Undirected", 1) for pair in g.undirected],
    ),
    "py-tetrad": lambda g, rng: (
        ["From", "To", "Endpoint_From", "Endpoint_To"],
        marked(g, rng, [2, 3], [3, 2], [3, 3]),
    ),
    "endpoints": lambda g, rng: (["node1", "node2", "endpoint1", "endpoint2"], endpoints(g, rng)),
    "causal-learn": lambda g, rng: (
        ["node1", "node2", "endpoint1", "endpoint2"],
        marked(g, rng, [-1, 1], [1, -1], [-1, -1]),
    ),
    "mark after": lambda g, rng: (
        ["Node A", "Node B", "Type", "Prob"],
        [(*row, 0.5) for row in arrows(g, rng)],
    ),
    "mark between": lambda g, rng: (
        ["Variable 1", "Dependency", "Variable 2"],
        [(a, mark, b) for a, b, mark in arrows(g, rng)],
    ),
}


def saved(rng, header, rows, names=None, styles=("write.csv", "write.table", "to_csv", "bare")):
    """As R or pandas save a table: the rows have `names`, numbers, or neither."""
    style = rng.choice(styles)
    if names is None and style != "bare":
        names = range(style != "to_csv", len(rows) + (style != "to_csv"))
    if names is not None:
        rows = [(name, *row) for name, row in zip(names, rows, strict=True)]
        header = header if style == "write.table" else ["", *header]
    text = io.StringIO()
    quoting = csv.QUOTE_NONNUMERIC if style.startswith("write") else csv.QUOTE_MINIMAL
    delimiter = " " if style == "write.table" else rng.choice(",,;\t")
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows([header, *rows])
    file = io.BytesIO(text.getvalue().encode())
    file.name = "graph.csv"
    return file


def arc_file(layout):
    return lambda g, rng: saved(rng, *ARC_TABLES[layout](g, rng))


def arc_frame(layout):
    def frame(graph, rng):
        header, rows = ARC_TABLES[layout](graph, rng)
        return pd.DataFrame(rows, columns=header)

    return frame


def edge_strings(graph, rng):
    rows = [(f"{a} {mark} {b}",) for a, b, mark in arrows(graph, rng)]
    return saved(rng, ["x"], rows, styles=("write.csv", "write.table", "to_csv"))


def random_cells(graph, rng):
    codes = [((1, 0), (1, 1)), ((-1, 1), (-1, -1)), ((2, 3), (3, 3))]
    return cells(graph, *rng.choice(codes))


def matrix_frame(graph, rng):
    frame = pd.DataFrame(random_cells(graph, rng), columns=list(graph.nodes))
    if rng.random() < 0.5:
        return frame
    frame.index = frame.columns
    return frame.iloc[rng.sample(range(len(frame)), len(frame))]


def matrix_file(graph, rng):
    rows, names = random_cells(graph, rng).tolist(), None
    if rng.random() < 0.5:
        order = rng.sample(range(len(rows)), len(rows))
        rows, names = [rows[i] for i in order], [graph.nodes[i] for i in order]
    return saved(rng, graph.nodes, rows, names)


def stacked_file(graph, rng):
    matrix = random_cells(graph, rng).tolist()
    places = list(enumerate(graph.nodes))
    rows = [(a, b, matrix[i][j]) for i, a in places for j, b in places]
    return saved(rng, rng.choice([["level_0", "level_1", "0"], ["Var1", "Var2", "value"]]), rows)


def columns_of(graph, rng):
    return dict(zip(map(str, graph.nodes), random_cells(graph, rng).T.tolist(), strict=True))


def attributed(graph, rng):
    style = rng.choice(["dir", "edge_type", "endpoints", "arrows", "core"])
    result = nx.Graph() if style in ("arrows", "core") else nx.DiGraph()
    result.add_nodes_from(graph.nodes)
    for a, b, mark in arrows(graph, rng):
        ends = {a: mark[0].replace("<", ">"), b: mark[2]}
        words = [{"-": "TAIL", ">": "ARROW"}[end] for end in ends.values()]
        styles = {
            "dir": {"dir": {"-->": '"forward"', "<--": "back", "---": '"none"'}[mark]},
            "edge_type": {"edge_type": mark},
            "endpoints": {"endpoint1": words[0], "endpoint2": words[1]},
            "arrows": {"arrows": [end for end in ends if ends[end] == ">"]},
            "core": ends,
        }
        result.add_edges_from([(a, b, styles[style])])
    return result


def of_igraph(graph, rng):
    arcs = [tuple(map(graph.nodes.index, pair)) for pair in both_ways(graph)]
    names = {"name": list(graph.nodes)}
    return import_module("igraph").Graph(len(graph.nodes), arcs, True, vertex_attrs=names)


def of_pyagrum(graph, rng):
    result = import_module("pyagrum").MixedGraph()
    ids = {node: result.addNode() for node in rng.sample(graph.nodes, len(graph.nodes))}
    for node, id in ids.items():
        result.setName(id, str(node))
    for add, pairs in ((result.addArc, graph.directed), (result.addEdge, graph.undirected)):
        for a, b in pairs:
            add(ids[a], ids[b])
    return result


def children(graph, rng):
    return {node: [b for a, b in both_ways(graph) if a == node] for node in graph.nodes}


WITHOUT_ISOLATED = {f"{name} file": arc_file(name) for name in ARC_TABLES}
WITHOUT_ISOLATED |= {f"{name} frame": arc_frame(name) for name in ARC_TABLES}
WITHOUT_ISOLATED |= {"r-causal": edge_strings}
LAYOUTS = WITHOUT_ISOLATED | {
    "matrix file": matrix_file,
    "matrix frame": matrix_frame,
    "stacked file": stacked_file,
    "stacked frame": lambda g, rng: pd.DataFrame(cells(g), g.nodes, g.nodes).stack().reset_index(),
    "polars": lambda g, rng: import_module("polars").DataFrame(columns_of(g, rng)),
    "pyarrow": lambda g, rng: import_module("pyarrow").table(columns_of(g, rng)),
    "networkx": attributed,
    "igraph": of_igraph,
    "pyagrum": of_pyagrum,
    "dict": children,
}


def as_text(graph):
    directed, undirected = (
        [tuple(map(str, e)) for e in p] for p in (graph.directed, graph.undirected)
    )
    return ed.Graph(directed, undirected, map(str, graph.nodes))


def is_ambiguous(layout, graph):
    """Whether the very same content could stand for another graph."""
    nodes = set(graph.nodes)
    if layout.startswith(("bnlearn", "u,v")):  # the header could be an arc, or two rows a matrix
        header, rows = ARC_TABLES[layout.split()[0]](graph, None)
        return not nodes.isdisjoint(header) or (len(rows) == 2 and 0 in nodes)
    if layout == "r-causal":  # a name could be the mark between the names
        return not nodes.isdisjoint({"a --> b", "o-o", "-"})
    if layout == "dict":  # a node could be the title of a list of edges
        return not nodes.isdisjoint({"directed", "undirected"})
    if layout in ("matrix file", "matrix frame", "polars", "pyarrow"):
        # The numbers of the rows could be their names, and two rows could be two arcs.
        counts = ({*range(start, start + len(nodes))} for start in (0, 1))
        return nodes in (*counts, {"V1", "V2"})
    return False


def outcome(layout, seed):
    """(what came of reading a random graph, whether it is ambiguous, its content)"""
    rng = random.Random(seed)
    graph = random_graph(rng, isolated=layout not in WITHOUT_ISOLATED)
    x = LAYOUTS[layout](graph, rng)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.filterwarnings("ignore", ".*its transpose is one")
        try:
            found = ed.read(x) if isinstance(x, io.BytesIO) else ed.as_graph(x)
            result = "equal" if as_text(found) == as_text(graph) else "another graph"
        except ed.InputError:
            result = "refused"
    result = "warned" if caught and result == "another graph" else result
    return result, is_ambiguous(layout, graph), x.getvalue() if isinstance(x, io.BytesIO) else x


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_graph_reads_back_unless_it_is_ambiguous(layout):
    for seed in range(100):
        result, may_fail, content = outcome(layout, seed)
        assert result == "equal" or (may_fail and result in ("refused", "warned")), content
