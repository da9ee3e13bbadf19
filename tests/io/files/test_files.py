"""Each text format as its tools write it, and the refusals."""

import gzip
import io
import os
import subprocess
import sys
import tracemalloc

import pytest

import equidag as ed
from equidag._io.shared import options as limits
from equidag._io.shared.source import atomic_write
from written import dumps

pytestmark = pytest.mark.filterwarnings(
    "error::equidag.EquidagWarning", "ignore:some nodes are marked as latent"
)

# a -> c <- b, a -- d, and the isolated e.
MIXED = ed.Graph([("a", "c"), ("b", "c")], [("a", "d")], ["e"])
DAG = ed.Graph([("a", "c"), ("b", "c")], nodes=["e"])
CYCLE = ed.Graph([("a", "b"), ("b", "a")])
EDGE = ed.Graph(undirected=[("a", "b")])
GRAPHML = '<graphml><graph edgedefault="directed"><node id="a"/><node id="b"/>{}</graph></graphml>'


def read(text, **options):
    return ed.read(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options)


SAMPLES = {
    "edge list": ("# mine\na -> c\nc <- b  # why\n\nd -- a\ne\n", MIXED),
    "edge list, tight": ("a->c<-b; a---d;\ne", MIXED),
    "edge list, typographic": ('"a" → c, b --> c\na - d\n"e"', MIXED),
    "edge list, spaces": ("wet grass -> x-ray 2b", ed.Graph([("wet grass", "x-ray 2b")])),
    "edge list, cycle": ("a -> b\nb -> a", CYCLE),
    "edge list, numbers": ("1 -- 1000000000000", ed.Graph(undirected=[(1, 10**12)])),
    "edge list, zeros": ("01 -- 1", ed.Graph(undirected=[("01", "1")])),
    "edge list, o": ("foo->o\no -> x", ed.Graph([("foo", "o"), ("o", "x")])),
    "gr": ("4 3\n\n1 2\n2 3\n2 1\n", ed.Graph(undirected=[(1, 2), (2, 3)], nodes=[4])),
    "gr, PACE": ("c hi\np tw 3 1\nc mid\n1 2\n", ed.Graph(undirected=[(1, 2)], nodes=[3])),
    "gr, comment": ("# mine\n2 1\n\n1 2\n", ed.Graph(undirected=[(1, 2)])),
    "gr, no edges": ("2 0\n\n", ed.Graph(nodes=[1, 2])),
    "pairs": ("0 1\n1 0\n1 7\n", ed.Graph([(1, 7)], [(0, 1)])),
    "tetrad": (
        "a log line\n\nGraph Nodes:\na;b;(c);d;e\n\nGraph Edges:\n1. a --> c dd nl\n\n"
        "2. c <-- b [b <-> c]:0.7;[no edge]:0.3\n3. a --- d\n\nGraph Attributes:\nScore: 3\n",
        MIXED,
    ),
    "tetrad, cycle": ("Graph Nodes:\na,b\n\nGraph Edges:\n1. a --> b\n2. b --> a\n", CYCLE),
    "tetrad, spaces": (
        "Graph Nodes:\nx y;x\n\nGraph Edges:\n1. x --> x y\n",
        ed.Graph([("x", "x y")]),
    ),
    "dagitty": ('pdag {\nbb="0,0,1,1"\ne [latent,pos="1,2"] {a b} -> c; "d" -- a\n}', MIXED),
    "dagitty, chain": ("dag{a->c<-b [beta=-1.5e-3] e}", DAG),
    "dagitty, cycle": ("dag { a -> b -> a }", CYCLE),
    "dot, defaults": (
        "/* x */ digraph G { rankdir=LR; node [shape=box]; e\n"
        "subgraph s { edge [dir=none] a -> d } {a b} -> c // end\n }",
        MIXED,
    ),
    "dot, opposite arcs": ("strict digraph { a, b -> c; a:n -> d; d -> a [weight=1]; e }", MIXED),
    "dot, Tetrad": (
        "digraph g { a -> c [arrowtail=none, arrowhead=normal]; c -> b [dir=back];"
        "a -> d [arrowtail=none, arrowhead=none]; e [label=<<b>E</b>>];"
        '"" + "e" -> a [style=invis]}',
        MIXED,
    ),
    "dot, Tetrad's cycle": ("digraph { edge [arrowtail=none] a -> b -> a }", CYCLE),
    "dot, pyAgrum": ('digraph { 0 [label="(0) a"]; 1 [label="(1) b"]; 0->1 [dir="none"] }', EDGE),
    "dot, undirected": ("graph { a -- b }", EDGE),
    "gml": (
        'Creator "igraph"\nVersion 1\ngraph\n[ directed 1 node [ id 0 name "&#97;" ]\n'
        'node [ id 1 name "b" graphics [ x 1.0 ] ] edge [ source 0 target 1 ]'
        "edge [ source 1 target 0 ] ]",
        EDGE,
    ),
    "gml, undirected": (
        'graph [ node [ id 5 label "a" ] node [ id 6 label "b" ] edge [ source 5 target 6 ] ]',
        EDGE,
    ),
    "graphml, mixed": (GRAPHML.format('<edge source="a" target="b" directed="false"/>'), EDGE),
    "graphml, caugi": (
        GRAPHML.format('<edge source="a" target="b"><data key="edge_type">---</data></edge>'),
        EDGE,
    ),
    "graphml, igraph": (
        '<?xml version="1.0"?><graphml><key id="v" for="node" attr.name="name"/>'
        '<graph edgedefault="undirected"><edge source="n0" target="n1"/><node id="n0">'
        '<data key="v">a</data></node><node id="n1"><data key="v">b</data></node>'
        "</graph></graphml>",
        EDGE,
    ),
    "json": ('{"nodes":["e"],"directed":[["a","c"],["b","c"]],"undirected":[["a","d"]]}', MIXED),
    "json, pairs": ('[["a", "b"], ["b", "a"]]', EDGE),
    "json, matrix": ("[[0,1,0],[1,0,0],[0,0,0]]", ed.Graph(undirected=[(0, 1)], nodes=[2])),
    "json, Tetrad": (
        '{"graph": {"nodes": [{"name": "a"}, {"name": "b"}], "edgesSet": [{"node1": {"name": "b"},'
        '"node2": {"name": "a"}, "endpoint1": "ARROW", "endpoint2": "TAIL"}]}}',
        ed.Graph([("a", "b")]),
    ),
    "json, caugi": (
        '{"graph": {"nodes": ["a", "b"], "edges": [{"from": "a", "to": "b", "edge": "---"}]}}',
        EDGE,
    ),
    "bif": (
        "network n { }\n// variable z {}\nvariable a { type discrete [ 2 ] { <5, A/P }; }\n"
        'variable b { property "}"; } variable c { } variable e { }\n'
        "probability ( c | a, b ) { (<5, x) 0.1, 0.9; }\n"
        'probability ( a ) { } probability ( "b" ) { } probability ( e ) { }',
        DAG,
    ),
    "model string": ("[c|a:b][a][b]\n  [e]", DAG),
    "model string, printed": ('[1] "[a][b][e][c|a:b]"', DAG),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_format_is_recognised_by_content(name):
    text, expected = SAMPLES[name]
    assert read(text) == expected


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: f"```text\n{text}\n```\n".encode(),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_every_format_survives_the_ways_of_saving(save):
    for name, (text, expected) in SAMPLES.items():
        assert read(save(text)) == expected, name


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (" \n", "empty"),
        (b"\x89PNG\0\0", "not text"),
        (b"a -> b\ncaf\xe9 -> b", "line 2: the byte 0xe9.*encoding"),
        (gzip.compress(b"a -> b\n" * 50, mtime=0)[:-9], "truncated"),
        ("hello", "line 1: 'hello' is no edge"),
        ("a -> b\nc -> c", "line 2: a self-loop on 'c'"),
        ("a -> b\nc ->", "line 2: an edge lacks a node"),
        ("a -> b\nb -- a", "both directed and undirected"),
        ("My graph\na -> b", "line 1.*'My graph'"),
        ("Edges:\na -> b", "line 1.*'Edges:'"),
        ("a -> b\nb c", "line 2.*'b c'"),
        ("a -> b 0.5", "line 1.*'b 0.5'"),
        ("a -> b [w=1]", "line 1"),
        ("a -> b c -> d", "line 1.*'b c'"),
        ("1. a --> b", "line 1.*'1. a'"),
        ("a -> b\nb -> c, d", "line 2: a comma"),
        ("a -> b\nb => c", "line 2"),
        ('a -> b\n"c -> d', "line 2"),
        ("3 3\n\n1 2\n2 3\n", "line 1.*promises 3 edges, but 2 follow.*truncated"),
        ("3 2\n\n", "line 1.*promises 2 edges, but 0 follow"),
        ("3 1\n\n1 2\n2 3\n", "line 1.*promises 1 edges, but 2 follow"),
        ("3 2\n\n1 2\n2\n", "line 4: expected an edge"),
        ("3 2\n\n1 2\n2 3 1\n", "line 4: expected an edge"),
        ("3 2\n\n1 2\n2 2\n", "line 4: a self-loop on 2"),
        ("3 2\n\n0 1\n1 2\n", "line 3: the node 0 is outside 1..3"),
        ("3 1\n\n1 1000000000000\n", "line 3: the node 1000000000000 is outside"),
        ("3 1\n\n1 18446744073709551618\n", "line 3: the node 18446744073709551618 is outside"),
        ("3 2\n1 2\n2 3\n", "first line may be an arc.*format"),
        ("Graph Nodes:\na;b\n", "Graph Edges.*truncated"),
        ("Graph Nodes:\na;b\n\nGraph Edges:\n1. a --> z", "line 5.*'z'.*not among the nodes"),
        ("Graph Nodes:\na;b\n\nGraph Edges:\n1. a --> b\n\n2. a -", "line 7: expected an edge"),
        ("Graph Nodes:\na;b\n\nGraph Edges:\n\nNote\n1. a --> b", "line 7: an edge after the end"),
        ("digraph {\na -> b", "line 2.*end of the file"),
        ("digraph { a -- b }", "no mix"),
        ("digraph { a <-> b }", "dagitty"),
        ("digraph { a } digraph { b }", "expected the end of the file"),
        ('digraph {\n"a -> b }', "line 2: a quote is never closed"),
        ("mag { a -- b }", "selection"),
        ("graph [ node [ id 0 ]\nedge [ source 0 target 1 ] ]", "line 2.*not among the nodes"),
        ("graph [ node [ id 0 ] node [ id 0 ] ]", "id of its own"),
        (GRAPHML.format("\n<edge"), "line 2: malformed XML"),
        (GRAPHML.format("<hyperedge/>"), "hyperedge"),
        ('<!DOCTYPE g [<!ENTITY x "y">]>' + GRAPHML.format('<node id="&x;"/>'), "entities"),
        ('{"nodes": [], "undirectd": [["a", "b"]]}', "unknown key 'undirectd'"),
        ('{"nodes": ["a", "b"], "edges": [["a", "b"]]}', "cannot tell what kind of edge"),
        ('{"directed": [[1, 2]], "edges": [[2, 3]]}', "unknown key 'edges'"),
        ('{"directed": [[1, 2]], "directed": []}', "given twice"),
        ('{"nodes":\n[', "line 2: malformed JSON"),
        ('{"nodes": [' + "9" * 5000 + "]}", "thousands of digits"),
        ("variable a { }\nvariable b { }\nprobability ( a ) { }", "'b' has no probability"),
        ("[a][b|a:z]", "'z', which is not among the nodes"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_bad_input_names_cause_and_place(text, message):
    with pytest.raises(ed.InputError, match=message):
        read(text)


BIDIRECTED = [
    "a <-> b\nb -> c",
    "dag { a <-> b b -> c }",
    "digraph { a -> b [dir=both]; b -> c }",
    "Graph Nodes:\na;b;c\n\nGraph Edges:\n1. a <-> b\n2. b --> c",
    "from,edge,to\na,<->,b\nb,->,c",
    '{"directed": [["b", "c"]], "bidirected": [["a", "b"]]}',
    "a,b,c\n0,1,0\n1,0,-1\n0,1,0",
]


@pytest.mark.parametrize("text", BIDIRECTED)
def test_bidirected_edges_are_refused_softened_or_dropped(text):
    with pytest.raises(ed.InputError, match=r"'a' <-> 'b'.*hidden common cause.*latent"):
        read(text)
    assert read(text, bidirected="undirected") == ed.Graph([("b", "c")], [("a", "b")])
    assert read(text, bidirected="drop") == ed.Graph([("b", "c")], nodes=["a"])


def test_an_arc_outranks_a_softened_bidirected_edge():
    assert read("dag { a -> b a <-> b }", bidirected="undirected") == ed.Graph([("a", "b")])


@pytest.mark.parametrize(
    "text", ["a o-> b", "pag { a @-> b }", "digraph { a -> b [dir=both arrowtail=odot] }"]
)
def test_circles_are_always_refused(text):
    with pytest.raises(ed.InputError, match=r"'a' o-> 'b'.*PAG"):
        read(text, bidirected="drop")


def test_a_header_like_first_edge_is_pointed_out():
    with pytest.warns(ed.EquidagWarning, match="line 1 was read as an edge") as caught:
        assert len(read("from -> to\na -> b").directed) == 2
    assert caught[0].filename == __file__


def test_encodings_that_are_named_or_declared():
    assert read("café -> b".encode("cp1252"), encoding="cp1252").nodes == ("café", "b")
    declared = '<?xml version="1.0" encoding="ISO-8859-1"?>' + GRAPHML.format('<node id="é"/>')
    assert read(declared.encode("latin-1")).nodes == ("a", "b", "é")


def test_names_that_look_the_same_are_one_node():
    assert read("caf\xe9 a -> b\ncafe\u0301\xa0a -> c").nodes == ("café a", "b", "c")


@pytest.mark.parametrize("option", ["format", "convention", "encoding", "bidirected"])
def test_unknown_option_values(option):
    with pytest.raises(ed.InputError, match=f"unknown {option} 'nope'"):
        read("a -> b", **{option: "nope"})


def test_extension_or_format_settles_gr_against_arcs(tmp_path):
    for name in ("g.gr", "g.arcs"):
        (tmp_path / name).write_text("3 2\n1 2\n1 3\n")
    assert ed.read(tmp_path / "g.gr") == ed.Graph(undirected=[(1, 2), (1, 3)])
    assert ed.read(tmp_path / "g.arcs") == ed.Graph([(3, 2), (1, 2), (1, 3)])
    assert ed.read(tmp_path / "g.gr", format="arcs") == ed.read(tmp_path / "g.arcs")


def test_content_outranks_a_wrong_extension(tmp_path):
    (tmp_path / "g.dot").write_text("dag { a -> c <- b e }")
    assert ed.read(tmp_path / "g.dot") == DAG


def test_errors_name_the_file(tmp_path):
    with pytest.raises(ed.InputError, match=r"absent\.csv: cannot read"):
        ed.read(tmp_path / "absent.csv")
    with pytest.raises(ed.InputError, match="open as text"):
        ed.read(io.StringIO("a -> b"))


@pytest.mark.parametrize("text", ["1 1000000000000\n5 1\n", "1 -- 1000000000000\n5 -> 1"])
def test_a_huge_label_allocates_nothing_large(text):
    read(text)
    tracemalloc.start()
    nodes = read(text).nodes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert set(nodes) == {1, 5, 10**12}
    assert peak < 5_000_000


@pytest.mark.parametrize(
    "text",
    [
        "1000000000000 1\n\n1 2\n",
        "digraph " + "{" * 5000,
        "dag " + "{" * 5000,
        "graph [" + " a [" * 5000,
        "[" * 5000,
        '{"a":' * 5000,
        "<graphml>" + "<a>" * 5000,
        "variable a " + "{" * 5000,
        "dag { {%s} -> {%s} }" % tuple(" ".join(f"{s}{i}" for i in range(4000)) for s in "ab"),  # noqa: UP031
    ],
    ids=lambda text: text[:14],
)
def test_limits(text):
    with pytest.raises(ed.LimitError):
        read(text)


def test_size_limit_applies_after_unpacking(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    text = b"a -> b\n" * 2000
    (tmp_path / "big").write_bytes(text)
    for source in (tmp_path / "big", io.BytesIO(text), io.BytesIO(gzip.compress(text))):
        with pytest.raises(ed.LimitError, match="10,000 bytes"):
            ed.read(source)


@pytest.mark.parametrize(
    ("graph", "format", "message"),
    [
        (MIXED, "gr", "cannot hold the arc 'a' -> 'c'"),
        (EDGE, "gr", "cannot hold the label 'a'"),
        (MIXED, "bif", "read but not written"),
        (MIXED, None, "names no format"),
        *((CYCLE, name, "cannot hold the cycle") for name in ("csv", "matrix", "gml", "graphml")),
        (ed.Graph([(1, "1")]), "dot", "cannot tell apart two labels that read '1'"),
        (ed.Graph([("a b", "c")]), "tetrad", "cannot hold the name 'a b'"),
        (ed.Graph([(" a", "c")]), "csv", "cannot hold the name ' a'"),
    ],
)
def test_a_target_that_cannot_hold_the_graph_leaves_the_old_file(graph, format, message, tmp_path):
    (tmp_path / "out").write_text("old")
    with pytest.raises(ed.InputError, match=message):
        ed.write(graph, tmp_path / "out", format)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_extension_chooses_format_separator_and_gzip(tmp_path):
    ed.write(EDGE, tmp_path / "g.TSV.gz")
    assert gzip.decompress((tmp_path / "g.TSV.gz").read_bytes()) == b"from\tto\na\tb\nb\ta\n"
    ed.write([("a", "b")], tmp_path / "m.csv", convention="column-to-row")
    assert (tmp_path / "m.csv").read_text() == ",a,b\na,0,0\nb,1,0\n"


def test_formulas_and_markup_stay_text():
    graph = ed.Graph([("=SUM(A1)", "<script>"), ("-1+2", "@x")])
    assert dumps(graph, "csv") == 'from,to\n"\'=SUM(A1)","<script>"\n"\'-1+2","\'@x"\n'
    assert ',"\'=SUM(A1)"' in dumps(graph, "matrix")
    for format in ("graphml", "gml", "json"):
        assert "<script" not in dumps(graph, format)


def test_atomic_write_keeps_the_old_file_on_failure(tmp_path):
    (target := tmp_path / "file").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(target) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert target.read_text() == "old"
    with atomic_write(target) as file:
        file.write(b"new")
    assert (target.read_text(), os.listdir(tmp_path)) == ("new", ["file"])
    with pytest.raises(ed.InputError, match="cannot write"), atomic_write(tmp_path / "no" / "file"):
        pass


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes, and no links for users")
def test_atomic_write_follows_a_link_and_keeps_the_mode(tmp_path):
    target, link = tmp_path / "file", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o600)
    link.symlink_to(target)
    with atomic_write(link) as file:
        file.write(b"new")
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o600)
    assert link.is_symlink()
    assert sorted(os.listdir(tmp_path)) == ["file", "link"]


def test_an_open_file_is_replaced_or_on_windows_left_whole(tmp_path):
    (target := tmp_path / "g.txt").write_text("old")
    with target.open():
        if sys.platform == "win32":
            with pytest.raises(ed.InputError, match="open in another program"):
                ed.write([(1, 2)], target)
        else:
            ed.write([(1, 2)], target)
    assert target.read_text() == ("old" if sys.platform == "win32" else "1 -> 2\n")
    assert os.listdir(tmp_path) == ["g.txt"]


def test_the_null_device_is_written_to_and_not_replaced(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with atomic_write(os.devnull) as file:
        assert file.name == os.devnull
    assert not os.listdir()


def test_reading_loads_no_other_format_and_no_optional_library():
    script = (
        "import io, sys, numpy, equidag; equidag.read(io.BytesIO(b'2 1\\n\\n1 2'));"
        "equidag.as_graph(numpy.zeros((3, 3))); print(*sys.modules)"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "equidag._io.files.edgelist" in loaded
    assert not loaded & {"networkx", "pandas", "scipy", "pgmpy", "causallearn", "pyexpat"}
    assert not loaded & {"equidag._io.files.dot", "equidag._io.tables.table"}


def test_a_bidirected_edge_as_a_conflict_is_two_arcs():
    graph = ed.read(io.BytesIO(b"a <-> b\nb -- c\nb -- a\nc -> d"), bidirected="conflict")
    assert graph == ed.Graph([("a", "b"), ("b", "a"), ("c", "d")], [("b", "c")])


def test_the_title_above_a_column_of_edges_is_no_silent_node(tmp_path):
    (tmp_path / "edges.csv").write_text("x\nq --> s\n")
    with pytest.warns(ed.EquidagWarning, match="'x' was read as a node"):
        assert ed.read(tmp_path / "edges.csv").directed == (("q", "s"),)
