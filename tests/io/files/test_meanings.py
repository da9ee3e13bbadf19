"""Whatever could bear on an edge's ends or direction is understood, warned of or refused."""

import io
import json
import pickle
import warnings
from itertools import pairwise

import numpy as np
import pytest

import equidag as ed
from file_layouts import npy
from written import dumps

pytestmark = pytest.mark.filterwarnings("error::equidag.EquidagWarning")

GRAPHML = (
    '<graphml>{}<graph edgedefault="directed"><node id="a"/><node id="b"/>'
    '<edge source="a" target="b"{}</edge></graph></graphml>'
)
YED = GRAPHML.format(
    "", '><data key="d"><y:Edge><y:Arrows source="{}" target="{}"/></y:Edge></data>'
)
GML = 'graph [ directed 1 node [ id 0 label "a" ] node [ id 1 label "b" ] {} ]'
GML_EDGE = GML.format("edge [ source 0 target 1 {} ]")
TETRAD = "Graph Nodes:\na;b;c\n\nGraph Edges:\n1. a --> b\n"
TETRAD_XML = (
    "<graph><variables><variable>a</variable><variable>b</variable><variable>c</variable>"
    "</variables><edges><edge>a --&gt; b</edge></edges>{}</graph>"
)
XMLBIF = (
    "<BIF><NETWORK><VARIABLE><NAME>a</NAME></VARIABLE><VARIABLE><NAME>b</NAME></VARIABLE>{}"
    "</NETWORK></BIF>"
)
XDSL = (
    '<smile><nodes><cpt id="a"/><noisymax id="b"><parents>a</parents></noisymax></nodes>{}</smile>'
)
NODE_LINK = {"directed": True, "nodes": [{"id": "a"}, {"id": "b"}]}
LINK = {"source": "a", "target": "b"}


def read(content, **options):
    if isinstance(content, dict):
        content = json.dumps(content)
    return ed.read(
        io.BytesIO(content if isinstance(content, bytes) else content.encode()), **options
    )


def graph(text):
    """From lines such as a>b (an arc), a=b (undirected) and a, parted by commas."""
    parts = [
        [int(n) if n.isdigit() else n for n in p.replace("=", ">").split(">")]
        for p in text.split(",")
    ]
    kinds = [">" if ">" in part else "=" if "=" in part else "" for part in text.split(",")]
    arcs, edges = ([p for p, k in zip(parts, kinds, strict=True) if k == kind] for kind in ">=")
    return ed.Graph(arcs, edges, [node for part in parts for node in part])


UNDERSTOOD = [
    ("digraph my-graph { blood-pressure -> node-a }", "blood-pressure>node-a"),
    ("digraph { subgraph u { edge [dir=none] } subgraph u { a -> b } b -> c }", "a=b,b>c"),
    ("digraph { subgraph u { edge [dir=none] } subgraph v { subgraph u { a -> b } } }", "a>b"),
    ("digraph { subgraph u { a } edge [dir=back] subgraph u { b } -> c }", "c>a,c>b"),
    ("strict digraph { a -> b [dir=none]; edge [dir=back]; a -> b }", "a=b"),
    ("strict digraph { a -> b; a -> b [style=invis] }", "a,b"),
    ("strict graph { a -- b; b -- a [dir=forward] }", "a>b"),
    ("digraph { a -> b [key=1]; a -> b [key=1, dir=back] }", "b>a"),
    ("digraph { edge [directed=false] a -> b }", "a=b"),
    ('digraph { 0 [name=a]; 1 [name="b\\\\c"]; 0 -> 1 }', "a>b\\c"),
    ('digraph { "a\\\\b" -> "a\\b" }', "a\\\\b>a\\b"),
    ('dag { graph [bb="0,0,1,1"] a -> b }', "a>b"),
    ('DAG g; { a; ->; "b" + "c" }', "a>bc"),
    ('dag { "a\\\\b" -> "c\\\\"d" }', 'a\\\\b>c\\"d'),
    ("a -> {b, c}\nc -- d", "a>b,a>c,c=d"),
    ("a [exposure]; b [outcome]; a -> b", "a>b"),
    ("x%20y E @0,1\nb O @1,1\nc 1 @2,2\n\nx%20y b @1,2 c\n", "x y>b,x y>c"),
    ("a E\nb O\nc 1\n\n0 1 0\n0 0 0\n0 1 0\n", "a>b,c>b"),
    ("B A\nC A\n\nD B\n", "B>A,C>A,D>B"),
    ("x[1] -> x[2]\nblood-pressure -> x[2]", "x[1]>x[2],blood-pressure>x[2]"),
    ("net a {}\na b {}", "net>a,a>b"),
    (YED.format("none", "none"), "a=b"),
    (YED.format("delta", "none"), "b>a"),
    (YED.format("none", "standard").replace('"directed"', '"undirected"'), "a>b"),
    (GRAPHML.format('<key id="k" attr.name="dir"><default>back</default></key>', ">"), "b>a"),
    (GRAPHML.format("", '><data key="arrowhead">"none"</data>'), "a=b"),
    (GRAPHML.format("", ' type="undirected">'), "a=b"),
    (GML_EDGE.format('graphics [ sourceArrow "standard" ]'), "b>a"),
    (GML_EDGE.format('graphics [ arrow "none" ]'), "a=b"),
    (GML_EDGE.format('graphics [ fill "#000000" ]'), "a>b"),
    ('Creator "yFiles"\n' + GML_EDGE.format('graphics [ fill "#000000" ]'), "a=b"),
    (GML.format('edge_default [ dir "none" ] edge [ source 0 target 1 ]'), "a=b"),
    (TETRAD + "2. b ... c [no edge]:0.8;[b --- c]:0.2", "a>b,c"),
    ("digraph { a -> b [orientation=reversed] }", "b>a"),
    (TETRAD + "\nAmbiguous triples (i.e. ...):\n\nUnderline triples:\n<a, b, c>", "a>b,c"),
    ("Graph Nodes:\na;x;x pl\n\nGraph Edges:\n1. a --> x pl dd nl", "a>x pl,x"),
    (TETRAD_XML.format(""), "a>b,c"),
    (
        '<!DOCTYPE BIF [ <!-- ]> it\'s --> <!ENTITY x "]>"> ]>'
        + XMLBIF.format("<probability><for>b</for><given>a</given></probability>"),
        "a>b",
    ),
    (XDSL.format(""), "a>b"),
    (
        'class c { inputs = (); node_size = (80 40);\ncontinuous node a { label = "\\"}"; }\n'
        "decision b { } % potential (a | b) {}\npotential (a |) {} potential (b | a) {} }",
        "a>b",
    ),
    ("belief network n\nnode a {}\nnode b {}\nprobability(a){} probability(b|a){}", "a>b"),
    ({"0": [1, 2], "1": [0]}, "0=1,0>2"),
    ({"nodes": ["a"], "a": ["edges"], "edges": []}, "nodes>a,a>edges"),
    ({"a": {"b": {"0": {"dir": "back"}}}, "b": {}}, "b>a"),
    ({"id": "a", "children": [{"id": "b", "children": [{"id": "c"}]}]}, "a>b,b>c"),
    (NODE_LINK | {"links": [{"source": 1, "target": 0}]}, "b>a"),
    (NODE_LINK | {"graph": {"edge": {"dir": '"none"'}}, "edges": [LINK]}, "a=b"),
    (NODE_LINK | {"directed": False, "adjacency": [[{"id": "b"}], [{"id": "a"}]]}, "a=b"),
    (
        {
            "nodes": [{"name": "a"}, {"name": "b"}],
            "edgesSet": [{"node1": "a", "node2": "b", "endpoint1": "NULL", "endpoint2": "NULL"}],
        },
        "a,b",
    ),
    ("[[ 0 -1  0]\n [ 1  0  1]\n [ 0 -1  0]]", "0>1,2>1"),
    ("[0 1 0]\n[0 0 1]\n[0 0 0]\n", "0>1,1>2"),
    ("array([[3, 4],\n       [4, 5],\n       [4, 6]], dtype=int8)", "3>4,4>5,4>6"),
    (npy(np.array([["a", "b"], ["b", "c"]])), "a>b,b>c"),
]


def short(value):
    return repr(value)[-50:]


@pytest.mark.parametrize(("content", "expected"), UNDERSTOOD, ids=short)
def test_understood(content, expected):
    assert read(content) == graph(expected)


WARNED = [
    ("digraph { IL-6 -> a }", "IL-6>a", "'IL-6' was read as one name; Graphviz splits"),
    ("dag { a-b -> c }", "a-b>c", "'a-b' was read as one name; dagitty splits"),
    ("digraph { a → b }", "a,→,b", "'→' was read as a node"),
    ("digraph { a -> b [lhead=cluster_x] }", "a>b", "lhead='cluster_x'"),
    ("digraph { edge [arrowsize=0] a -> b }", "a>b", "arrowsize='0'"),
    ("digraph { a -> b [orientation=turned] }", "a>b", "orientation='turned'"),
    ("Mine\ndag { a -> {b c} }", "a>b,a>c", "passed over 'Mine'"),
    (TETRAD + "2. b --> c [no edge]:0.8;[b --> c]:0.2", "a>b,b>c", 'likeliest state is "no edge"'),
    ("strict digraph { a -> b; a -> b [key=2] }", "a>b", "the key is ignored"),
    ("dag { a -> b [dir=none] }", "a>b", "'dir' is ignored"),
    ("dag { a -> b [undirected] }", "a>b", "'undirected' is ignored"),
    ("dag { edge [dir=none] a -> b }", "edge,a>b", "dagitty has no defaults"),
    ("dag { a, b -> c }", "a,b>c", "a comma was read as a blank"),
    ("wet grass -> {a}", "wet,grass>a", "each word was read as a node"),
    ("B A\nC A\n\nB C\n", "B>A,C>A,B>C", 'format="dagitty"'),
    ("a o->b", "a o>b", "'a o' was read as one name"),
    ("a -> b\nb⇒c", "a>b,b⇒c", "line 2: 'b⇒c'"),
    ("a -> b\nb -> c\na-c", "a>b,b>c,a-c", "line 3: 'a-c'"),
    ("a -> b\na + b -> c", "a>b,a + b>c", r"line 2: 'a \+ b'"),
    (GRAPHML.format("", '><data key="s"><y:PolylineEdgeStyle/></data>'), "a>b", "arrowheads"),
    (GRAPHML.format("", '><data key="style">invis</data>'), "a>b", "invis"),
    (
        GRAPHML.format("", ">").replace('"b"/>', '"b"><graph edgedefault="directed"/></node>'),
        "a>b",
        "ends at a group",
    ),
    (GML_EDGE.format("graphics [ source_arrow 3 ]"), "a>b", "source_arrow"),
    (GML_EDGE.format('marks [ a ">" b "-" ]'), "a>b", "marks"),
    (TETRAD + "\nAmbiguous triples (...):\n<a, b, c>", "a>b,c", "'a', 'b', 'c'.*class may be"),
    (TETRAD + "\nNotes:\nb --> c", "a>b,c", "line 8 is left out"),
    (
        TETRAD_XML.format("<ambiguities><ambiguities>a, b, c</ambiguities></ambiguities>"),
        "a>b,c",
        "ambiguous triples",
    ),
    (
        {"nodes": ["a"], "edgesSet": [], "ambiguousTriples": [{"x": {"name": "a"}}]},
        "a",
        "ambiguous triples",
    ),
    (XDSL.format('<dynamic><cpt id="a"><parents>b</parents></cpt></dynamic>'), "a>b", "slices"),
    ("net {} node a {} node b {} potential (a) {}", "a,b", "'b' has no potential"),
    (NODE_LINK | {"edges": [LINK], "undirected_edges": [["a", "b"]]}, "a>b", "undirected_edges"),
    ({"nodes": [{"id": "a"}, {"id": "b", "links": ["a"]}]}, "a,b", "'links' is passed over"),
    ("digraph { 1 [label=a] 2 [label=a] 1 -> 2 }", "1>2", "several nodes have the label 'a'"),
    ('[["from", "to"], ["a", "b"]]', "from>to,a>b", "if it is a header"),
    ('[["a", "A"]]', "a>A", "'a' and 'A'"),
    ("digraph { Rain -> rain }", "Rain>rain", "'Rain' and 'rain'"),
]


@pytest.mark.parametrize(("content", "expected", "message"), WARNED, ids=short)
def test_named_in_one_warning(content, expected, message):
    with pytest.warns(ed.EquidagWarning, match=message) as caught:
        assert read(content) == graph(expected)
    assert len(caught) == 1


REFUSED = [
    ("digraph { a <- b -> c }", 'no <-; is this format="dagitty"'),
    ("x -> y\ndag { a -> {b c} }", "line 2: delete what comes before"),
    ("a @-> b", "PAG"),
    ("a, b -> {c d}", "no comma between statements"),
    ("X_{t} -> Y_{t}", "is one name"),
    ("a E @0,0\nb O @1,1\n\na b\nb a", "bidirected"),
    ("a E @0,0\nb O @1,1\n\na z", "line 4.*'z'"),
    (YED.format("circle", "standard"), "PAG"),
    (YED.format("standard", "standard"), "bidirected"),
    (YED.format("none", "t_shape"), "whether the end 't_shape' is an arrowhead"),
    (GRAPHML.format("", "><locator/>"), "locator"),
    (GML_EDGE.format('dir "none" dir "back"'), "dir is given twice"),
    (GML.format("Edge [ source 0 target 1 ]"), "must be called edge"),
    (GML.format("") + " edge [ source 0 target 1 ]", "directly in the graph"),
    (TETRAD + "\nb ==> c", "line 7: expected an edge"),
    (TETRAD_XML.format("<arcs/>"), "has no 'arcs'"),
    (TETRAD_XML.format("").replace("--&gt;", "to"), "expected an edge"),
    ("<?xml version='1.0'?><gexf/>", "its root is 'gexf'"),
    (XMLBIF.format("<ARC/>"), "has no 'arc'"),
    (XMLBIF.format("<DEFINITION><FOR>a</FOR><FOR>b</FOR></DEFINITION>"), "needs one FOR"),
    (XMLBIF.format("<DEFINITION><FOR>a</FOR><GIVEN>z</GIVEN></DEFINITION>"), "'z'"),
    (
        '<!DOCTYPE BIF [\n<!ENTITY x "b">]>\n' + XMLBIF.format("<NAME>&x;</NAME>"),
        "line 3.*entities are not expanded",
    ),
    ('<!DOCTYPE smile [<!ENTITY x "b">]>' + XDSL.format(""), "DOCTYPE"),
    (XDSL.format("")[:-12], "malformed XML"),
    ("net {} node a {} node b {} node c {} potential (a b | c) {}", "one node before the"),
    ("class c { instance i : d (); }", "cannot unfold instance"),
    ("net n {\n node a { PARENTS = (); } }", "found no variable"),
    ('belief network "n"\nnode a {}\nnode b {}\nprobability(a){}', "'b' has no.*truncated"),
    ({"from": ["a", "b"], "to": ["c"]}, "a key for each node"),
    ({"variables": ["a", "b"], "arcs": ["a -> b"]}, "a key for each node"),
    ({"a": [0, 1], "b": [0, 0]}, "expected JSON"),
    ({"a": {"a": 0, "b": 1}, "b": {"a": 0, "b": 0}}, "may run either way"),
    (NODE_LINK | {"adjacency": [[]]}, "a list for each node"),
    (str(np.zeros((40, 40))), "left out a part"),
    ("[[0 1 0]\n [0 0]\n [0 0 0]]", "line 2: expected 3 cells"),
    ("[[0 1]\n [0 0]", "the end of the file"),
    ("[[0 1]\n [0 0]]\n[[0 0]\n [1 0]]", "expected a row"),
    (npy(np.zeros((3, 3)))[:-1], "truncated"),
    (npy(np.zeros((3, 3))) * 2, "one array a file"),
    (
        npy(np.zeros((3, 3))).replace(b"(3, 3), }" + b" " * 16, b"(999999999, 999999999), }"),
        "promises",
    ),
    (npy(np.zeros((3, 3), complex)), "real numbers"),
    (npy(np.zeros(3)), "square"),
    (pickle.dumps([("a", "b")]), "never opened"),
    ("/knowledge\nforbiddirect\na b", "knowledge, not a graph"),
    ("{'a': ['b'], 'b': []}", "malformed JSON"),
    ("<html>a, b</html>", "its root is 'html'"),
    ("*Vertices 2\n1 a\n2 b\n*Arcs :1\n1 2", "Pajek"),
    ("1 a\n2 b\n#\n1 2", "Trivial Graph Format"),
    ("graph TD\nA{x} --> B", "Mermaid"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=short)
def test_named_in_a_refusal(content, message):
    with pytest.raises(ed.InputError, match=message):
        read(content)


def test_an_array_of_objects_is_never_unpickled(tmp_path):
    class MakesAFile:
        def __reduce__(self):
            return open, (str(tmp_path / "ran"), "w")

    with pytest.raises(ed.InputError, match="never unpickled"):
        read(npy(np.array([[MakesAFile()]])))
    assert not (tmp_path / "ran").exists()
    np.savez(tmp_path / "two.npz", a=np.zeros((2, 2)))
    with pytest.raises(ed.InputError, match=r"\.npz file"):
        ed.read(tmp_path / "two.npz")


def test_the_older_dagitty_is_recognised_after_many_nodes():
    nodes = "".join(f"{'x' * 100}{number} 1 @0,0\n" for number in range(1100))
    assert read(f"a E @0,0\nb O @1,1\n{nodes}\na b").directed == (("a", "b"),)


def test_a_new_extension_does_not_overrule_the_content(tmp_path):
    for name in ("g.net", "g.dsc", "g.xdsl", "g.npy"):
        (tmp_path / name).write_text("a,b\nb,c")
        assert ed.read(tmp_path / name) == graph("a>b,b>c")


@pytest.mark.parametrize(
    "text",
    [
        "<BIF><NETWORK><PROPERTY>" + "<a>" * 200,
        "<smile>" + "<a>" * 200,
        "net " + "{" * 200,
        'belief network "n" node a ' + "{" * 200,
        "a -> " + "{" * 200,
        "digraph { edge [" + " ".join(f"k{i}=1" for i in range(300)) + "] }",
        "digraph { subgraph u {%s} subgraph v {%s} subgraph u {} -> subgraph v {} }"  # noqa: UP031
        % tuple(" ".join(f"{s}{i}" for i in range(4000)) for s in "ab"),
    ],
    ids=lambda text: text[:20],
)
def test_limits(text):
    with pytest.raises(ed.LimitError):
        read(text)


BACKSLASHES = ["a\\b", "a\\\\b", "a\\", "a\\\\", '\\"', "\\N", "<\\", "plain"]
CHAIN = ed.Graph(pairwise(BACKSLASHES))


@pytest.mark.parametrize("format", ["dot", "dagitty"])
def test_backslashes_read_back(format):
    assert read(dumps(CHAIN, format)) == CHAIN
    for name in BACKSLASHES:
        assert read(dumps(ed.Graph([(name, "z")]), format)).nodes == (name, "z")


def test_graphviz_reads_and_draws_each_backslash_once():
    graphviz = pytest.importorskip("pygraphviz")
    read_there = graphviz.AGraph(string=dumps(CHAIN, "dot"))
    assert sorted(map(tuple, read_there.edges())) == sorted(CHAIN.directed)
    picture = read_there.draw(format="svg", prog="dot").decode()
    assert all(f">{name}</text>" in picture for name in BACKSLASHES[:4])


def test_dagitty_gets_each_backslash_once():
    text = dumps(ed.Graph([("a\\b", "c\\")]), "dagitty")
    assert '"a\\b" -> "c\\\\\n"' in text  # a backslash, then an escaped line break


@pytest.mark.parametrize(
    ("head", "node", "arc"),
    [("digraph {\n", "  {};\n", "  {} -> {};\n"), ("dag {\n", "{}\n", "{} -> {}\n")],
)
def test_the_doubled_backslashes_of_the_first_release_read_as_one(head, node, arc):
    names = ['"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"' for name in BACKSLASHES]
    text = head + "".join([*map(node.format, names), *map(arc.format, names, names[1:])]) + "}\n"
    assert read(text) == CHAIN


def test_names_that_dagitty_reserves_get_a_stand_in():
    reserved = ed.Graph([("graph", "node"), ("node", "node_")])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        text = dumps(reserved, "dagitty")
    assert [str(warning.message).split()[-1] for warning in caught] == ["graph_", "node__"]
    assert 'graph_ [label="graph"]\nnode__ [label="node"]' in text
    assert "graph_ -> node__\nnode__ -> node_\n" in text
    assert read(text) == reserved
    # As the first release wrote them.
    assert read("dag {\ngraph\nnode\n}\n") == ed.Graph(nodes=["graph", "node"])
