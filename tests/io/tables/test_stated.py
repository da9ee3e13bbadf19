"""`ends`, `where`, `key` and `threshold`; columns of lags; and records in JSON as tables."""

import io
import json
import random
import warnings
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import equidag as ed
from notes import among, passing_over

pytestmark = pytest.mark.filterwarnings("error::equidag.EquidagWarning")

CHAIN = ed.Graph([("a", "b"), ("b", "c")])


def file(content):
    text = content.replace(" / ", "\n") if isinstance(content, str) else json.dumps(content)
    return io.BytesIO(text.encode())


def read(content, **options):
    return ed.read(file(content), **options)


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("y,x / b,a / c,b", "x,y"),
        ("y,x / b,a / c,b", ("x", "y")),
        ("Y Var;X Var / b;a / c;b", " x_var , y_var "),
        ("My study / made in May,by us / x,y / a,b / b,c", "x,y"),
        ("b,a / c,b", "2,1"),
        ("b,a / c,b", (2, 1)),
        ("from,to / b,a / c,b", "to,from"),
        ("from,to / b,a / c,b", "2,1"),
        ("x,y,w / a,b,0.5 / b,c,2", "1,2"),
        (",y / a,b / b,c", "1,y"),
        (",0,1 / 0,a,b / 1,b,c", "0,1"),
        ('"x" "y" / "3" "a" "b" / "7" "b" "c"', "x,y"),
        ("a,b / a,b / b,c", "a,b"),
        ("from,to,from,to / x,y,a,b / y,z,b,c", "3,4"),
    ],
)
def test_ends(text, ends):
    with passing_over(*among(text, "My study", "made in May")):
        assert read(text, ends=ends) == CHAIN


def test_ends_overrule_what_looks_like_another_format():
    assert read("3 2 / 1 2 / 2 3", ends="1,2") == ed.Graph([(1, 2)], [(2, 3)])
    assert read("0,1,7 / 1,2,0.5 / 2,3,9", ends="2,1") == ed.Graph([(1, 0), (2, 1), (3, 2)])
    assert read("y,x,mark / b,a,--> / c,b,---", ends="x,y") == ed.Graph([("a", "b")], [("b", "c")])


TABLE = "from,to,p,who,n<3 / a,b,1e-3,A=1,1.0 / b,c,0.05,A=1,2 / c,d,0.9,B,12345678901234567891"


@pytest.mark.parametrize(
    ("where", "arcs"),
    [
        ("p<0.05", "ab"),
        ("p <= 5%", "ab bc"),
        ("p>0,001", "bc cd"),
        ("3>=0.05", "bc cd"),
        ("who=A=1", "ab bc"),
        ("who == 'B'", "cd"),
        ("WHO!=B", "ab bc"),
        ("n<3=1", "ab"),
        ("n<3<3", "ab bc"),
        ("n<3!=12345678901234567892", "ab bc cd"),
        (["p>0.01", "who!=B"], "bc"),
        (["p>0", "p<0.01"], "ab"),
    ],
)
def test_where_keeps_the_nodes_of_all_rows(where, arcs):
    found = read(TABLE, where=where)
    assert found == ed.Graph(map(tuple, arcs.split()), nodes=list("abcd"))
    assert found.nodes == tuple("abcd")


def test_where_on_the_ends_leaves_a_node_out():
    assert read("from,to / a,b / b,c / z,c / a,z", where=["from!=z", "to!=z"]) == CHAIN


def test_where_is_never_run(tmp_path):
    code = f"__import__('pathlib').Path({str(tmp_path / 'ran')!r}).touch()"
    for where in code, f"p<{code}", f"{code}==1", f"who={code}":
        with pytest.raises(ed.InputError):
            read(TABLE, where=where)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TABLE, {"ends": "from,too"}, "no column 'too'; its titles are 'from', 'to'"),
        ("a,b / b,c", {"ends": "1,3"}, "no column '3'; it has the columns 1 to 2"),
        ("x,x,y / a,b,c", {"ends": "x,y"}, "columns 1 and 2 are all called 'x'"),
        (TABLE, {"ends": "to,2"}, "two different columns"),
        (TABLE, {"ends": "from"}, "ends must be"),
        (TABLE, {"ends": 3}, "ends must be"),
        (TABLE, {"where": "who=C"}, "no row has 'C' in column 'who', which holds 'A=1', 'B'"),
        (TABLE, {"where": "who!=B and p<1"}, "each condition by itself"),
        (TABLE, {"where": "p<0.1 and p>0"}, "is no number"),
        (TABLE, {"where": "who<1"}, "line 2: 'A=1' in column 'who' is no number"),
        (TABLE, {"where": "p"}, "where must be a column"),
        (TABLE, {"where": {"p": 1}}, "where must be text"),
        (TABLE, {"threshold": 0.1}, 'name one, as in where="p>0.1"'),
        (TABLE, {"threshold": -1}, "0 or more"),
        (TABLE, {"threshold": float("nan")}, "0 or more"),
        (TABLE, {"key": "x"}, "key applies only to JSON"),
        ("from,to / a,b", {"threshold": 0}, "threshold applies only to a matrix"),
        ("digraph { a -> b }", {"ends": "a,b"}, "ends applies only to .* read as dot"),
        ({"directed": [["a", "b"]]}, {"where": "x=1"}, "where applies only"),
        ("0,-1 / 1,0", {"threshold": 0, "convention": "causal-learn"}, "are codes"),
        ({"r": {"pc": [["a", "b"]]}}, {"key": "r/ges"}, 'nothing at .r/ges.* key="r/pc"'),
        ("from,to,weight,run / a,b,1,1 / b,c,0,1", {"where": "run=1"}, "is 0"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(ed.InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "where", "message"),
    [
        ("from,to,p / a,a,NA / a,b,NA / b,c,0.01", "p<0.05", "1 row without a number .* line 3"),
        ("from,to,e / a,b,1 / b,a,0 / b,c,about 1", "e=1", "1 row without a number .* line 4"),
        ("from,to,n / a,b,1 / b,c,2 / Total,,3", "n>0", "line 4 .* a summary"),
        ("Report,, / a,b,1 / b,c,0", "3=1", "line 1 .* a title"),
    ],
)
def test_what_a_condition_may_mistake(text, where, message):
    with pytest.warns(ed.EquidagWarning, match=message):
        read(text, ends="1,2", where=where)


@pytest.mark.parametrize(
    ("text", "thousands", "fraction"),
    [
        ('from,to,n / a,b,"1,200" / b,c,900', ".", ","),
        ("from;to;n / a;b;1.200 / b;c;900", ",", "."),
    ],
)
def test_a_size_that_may_be_thousands_is_refused_until_the_mark_is_named(text, thousands, fraction):
    with pytest.raises(ed.InputError, match=r'line 2: .* decimal="\." or ","'):
        read(text, where="n>500")
    assert read(text, where="n>500", decimal=thousands) == CHAIN
    assert read(text, where="n>500", decimal=fraction).directed == (("b", "c"),)


def test_choosing_nothing_is_not_silent():
    with pytest.warns(ed.EquidagWarning, match="no row"):
        assert read(TABLE, where="p>1") == ed.Graph(nodes=list("abcd"))


@pytest.mark.parametrize("seed", range(20))
def test_a_threshold_gives_one_graph_in_every_form(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 7))
    weights = rng.integers(-5, 6, (size, size)) / 10 * (1 - np.eye(size))
    weights[0, 1] = 0.9
    pairs = [(a, b) for a in range(size) for b in range(size) if abs(weights[a, b]) > 0.3]
    expected, frame = ed.Graph.from_arcs(pairs, range(size)), pd.DataFrame(weights)
    stacked = frame.stack().rename_axis(["from", "to"]).reset_index(name="w")
    saved = io.BytesIO()
    np.save(saved, weights.astype(np.float32))
    options = {"threshold": 0.3, "convention": "row-to-column"}
    for x in weights, weights.astype(np.float32), frame, scipy.sparse.csr_array(weights), stacked:
        assert ed.as_graph(x, **options) == expected
    texts = frame.to_csv(), frame.to_csv(index=False, header=False), stacked.to_csv(index=False)
    for content in *texts, weights.tolist(), stacked.to_dict("records"), frame.to_dict("index"):
        assert read(content, **options) == expected
    assert ed.read(io.BytesIO(saved.getvalue()), **options) == expected
    assert ed.as_graph(weights.T, "column-to-row", threshold=0.3) == expected


def test_gcastles_lone_minus_one():
    graph = ed.Graph([(0, 1)], [(1, 2)])
    cells = np.array([[0, 1, 0], [0, 0, -1], [0, 0, 0]])
    assert ed.as_graph(cells, "gcastle") == graph
    assert graph.to_numpy("gcastle").tolist() == cells.tolist()


def test_a_sheet_by_name():
    pytest.importorskip("python_calamine")
    book, saved = pytest.importorskip("openpyxl").Workbook(), io.BytesIO()
    for sheet, rows in (book.active, ["ab"]), (book.create_sheet("PC run"), ["ab", "bc"]):
        for row in [("from", "to"), *rows]:
            sheet.append(tuple(row))
    book.save(saved)
    with pytest.warns(ed.EquidagWarning, match='key="Sheet" or "PC run"$'):
        ed.read(io.BytesIO(saved.getvalue()))
    for key in "PC run", "pc_run", 2:
        assert ed.read(io.BytesIO(saved.getvalue()), key=key) == CHAIN
    with pytest.raises(ed.InputError, match="no sheet 'GES'"):
        ed.read(io.BytesIO(saved.getvalue()), key="GES")


LAGGED = ed.Graph([((0, -1), 0), ((0, -2), 1), (1, 2)])


@pytest.mark.parametrize(
    "content",
    [
        "from,to,lag / 0,0,1 / 0,1,2 / 1,2,0",
        "Time lag,source,target,w / -1,0,0,.1 / -2.0,0,1,.2 / ,1,2,.3",
        [{"from": a, "to": b, "tau": lag} for a, b, lag in [(0, 0, 1), (0, 1, 2), (1, 2, 0)]],
    ],
)
def test_lags(content):
    assert read(content) == LAGGED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,lag / a,b,1 / b,c,-1", "line 3: the lag .* is negative"),
        ("from,to,lag / a,b,1 / b,c,NaN", "line 3: the lag .* is missing"),
        ("from,to,lag,mark / a,b,1,--- / b,c,0,-->", "line 2: an edge with a lag"),
        ("from,to,lag / a,b,1 / b,b,0", "line 3: a self-loop"),
    ],
)
def test_lags_that_mean_nothing(text, message):
    with pytest.raises(ed.InputError, match=message):
        read(text)


def test_kendalls_tau_is_no_lag():
    with pytest.warns(ed.EquidagWarning, match="column 'tau'"):
        assert read("from,to,tau / a,b,0.4 / b,c,1") == CHAIN


def test_tigramites_table_is_read_as_its_array(tmp_path):
    plotting = pytest.importorskip("tigramite.plotting")
    links = np.full((3, 3, 3), "", "U3")
    links[0, 1, 0] = links[1, 0, 0] = "o-o"
    links[1, 2, 0], links[2, 1, 0] = "<--", "-->"
    links[0, 0, 1] = links[2, 1, 2] = "-->"
    plotting.write_csv(links, str(tmp_path / "links.csv"), val_matrix=np.full(links.shape, 0.5))
    assert ed.read(tmp_path / "links.csv") == ed.as_graph(links)


def test_repeats_name_the_column_that_parts_the_graphs():
    text = "from,to,w,method / a,b,.1,pc / b,c,.2,pc / a,b,.3,ges / c,b,.4,ges"
    with pytest.warns(
        ed.EquidagWarning, match="line 4 .* 'method'.* by=.method.* where=.method=pc.$"
    ):
        read(text)
    assert read(text, where="method=pc") == CHAIN
    assert read("from,to,w / a,b,1.5 / b,c,2.5 / a,b,1.5") == CHAIN


def test_a_pool_from_chosen_rows():
    rows = [(1, "a", "b", 0.01), (1, "b", "c", 0.01), (2, "a", "b", 0.5), (3, "c", "b", 0.01)]
    frame = pd.DataFrame(rows, columns=["run", "x", "y", "p"])
    for content in frame.to_csv(index=False), {"edges": frame.to_dict("records")}:
        with pytest.warns(ed.EquidagWarning, match="no row is chosen where run is '2'"):
            runs = ed.read_all(file(content), by="run", ends="x,y", where=["p<0.05", "run<3"])
        assert runs == {1: CHAIN, 2: ed.Graph(nodes=list("abc"))}
    lagged = ed.read_all(file("run,from,to,lag / A,0,1,1 / B,0,1,0"), by="run")
    assert lagged["B"] == ed.Graph([(0, 1)], nodes=[(0, -1)])


def test_a_key_for_all_runs():
    runs = [{"seed": seed, "pc": [["a", "b"], ["b", "c"]], "ges": [["a", "b"]]} for seed in (1, 2)]
    for content in runs, "\n".join(map(json.dumps, runs)):
        assert ed.read_all(file(content), key="pc") == {0: CHAIN, 1: CHAIN}
    nested = {"a/b": {"x": runs[0]["pc"], "y": runs[0]["pc"]}, "other": [["p", "q"]]}
    assert ed.read_all(file(nested), key="a/b") == {"x": CHAIN, "y": CHAIN}


def edges(*pairs, **more):
    return [{"source": a, "target": b, **more} for a, b in pairs]


WHOLE = ed.Graph([("a", "b")], [("b", "c")], ["d"])
NAMED = [{"id": name} for name in "abcd"]


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": NAMED, "edges": edges("ab", "bc", "cb", weight=0.5)},
        {"nodes": list("abcd"), "links": edges("ab") + edges("bc", "cb")},
        {"nodes": {name: {} for name in "abcd"}, "edges": edges("ab", "bc", "cb")},
        {"nodes": NAMED, "edges": edges("ab", type="directed") + edges("bc", type="undirected")},
        {
            "nodes": NAMED,
            "edges": edges("ab", a={"directed": True}) + edges("bc", a={"directed": 0}),
        },
        {"nodes": [{"name": n} for n in "abcd"], "links": edges((0, 1), (1, 2), (2, 1))},
        {"nodes": [{"id": ord(n), "label": n} for n in "abcd"], "edges": edges("ab", "bc", "cb")},
        {
            "graph": {
                "nodes": NAMED,
                "edges": edges(*(({"id": a}, {"id": b}) for a, b in ("ab", "bc", "cb"))),
            }
        },
        {
            "elements": {
                "nodes": [{"data": n} for n in NAMED],
                "edges": [{"data": e} for e in edges("ab", "bc", "cb")],
            }
        },
        {"nodes": list("abcd"), "directed_edges": [["a", "b"]], "undirected_edges": [["b", "c"]]},
        edges("ab", "bc", "cb", ("d", None)),
        {"from": list("abcd"), "to": ["b", "c", "b", None]},
        {"from": dict(enumerate("abcd")), "to": dict(enumerate(["b", "c", "b", None]))},
        [["from", "to", "w"], ["a", "b", 2.5], ["b", "c", 1], ["c", "b", 1], ["d", None, None]],
    ],
)
def test_records_need_no_option(document):
    assert read(document) == WHOLE


def test_records_are_checked_like_any_table():
    for document, message in [
        ({"nodes": NAMED, "edges": edges("ab", "bz")}, "'z', which is not among the nodes"),
        ({"edges": edges("ab", weight=1) + edges("bc", weight=0)}, "the weight is 0"),
        ({"edges": [*edges("ab"), {"source": "b", "tgt": "c"}]}, "has no 'target'"),
        ({"edges": edges("ab", ("b", 0.5))}, "a string or an integer"),
    ]:
        with pytest.raises(ed.InputError, match=message):
            read(document)
    undirected = {"directed": False, "nodes": NAMED, "links": edges("ab", n=1) + edges("bc", n=2)}
    assert read(undirected, where="n=1") == ed.Graph(undirected=[("a", "b")], nodes=list("abcd"))


def test_tetrads_older_json():
    def edge(a, b, *ends):
        marks = {f"endpoint{at}": {"ordinal": end} for at, end in enumerate(ends, 1)}
        return {"node1": {"name": a}, "node2": {"name": b}, **marks}

    nodes = [{"name": name, "nodeType": {"ordinal": 0}} for name in "abcd"]
    assert read({"nodes": nodes, "edgesSet": [edge("b", "a", 1, 0), edge("b", "c", 0, 0)]}) == WHOLE
    with pytest.raises(ed.InputError, match="circle"):
        read({"nodes": nodes, "edgesSet": [edge("a", "b", 2, 1)]})


def test_no_document_and_no_option_crashes():
    rng = random.Random(0)
    keys = [
        "nodes",
        "edges",
        "from",
        "to",
        "source",
        "target",
        "lag",
        "id",
        "a",
        "graph",
        "directed",
    ]

    def value(depth):
        kind, size = rng.random(), rng.randrange(4)
        if depth == 0 or kind < 0.25:
            return rng.choice(["a", "b", "a -> b", "", 0, 1, 2, -1, 0.5, 10**400, True, None])
        if kind < 0.6:
            return [value(depth - 1) for _ in range(size)]
        return {rng.choice(keys): value(depth - 1) for _ in range(size)}

    stated = [{}, {"ends": "1,2"}, {"where": "1!=0"}, {"key": "a"}, {"key": "0"}, {"threshold": 0}]
    graphs = 0
    with warnings.catch_warnings(action="ignore", category=ed.EquidagWarning):
        for _ in range(3000):
            reader = rng.choice([ed.read, ed.read_all, partial(ed.read_all, by="a")])
            with suppress(ed.InputError):
                reader(
                    io.BytesIO(json.dumps(value(3)).encode()), format="json", **rng.choice(stated)
                )
                graphs += 1
    assert graphs > 50
