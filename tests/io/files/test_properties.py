"""Seeded round trips through every writer, and fuzzing of every parser."""

import io
import random
import warnings

import pytest

import equidag as ed
from equidag._io.files.registry import FORMATS
from equidag._io.shared.options import CONVENTIONS
from written import dumps

pytestmark = pytest.mark.filterwarnings("ignore:dagitty reserves")

TARGETS = [(name, None) for name, entry in FORMATS.items() if entry.writable and name != "gr"]
TARGETS += [(name, convention) for name in ("matrix", "tsv") for convention in CONVENTIONS]
# Every target must hold these.
PLAIN = [
    *("a", "B", "x1", "é", "数学", "<script>", 'a"b', "=SUM(A1)", "'=x", "-a", "+1", "@", "a\\"),
    *("from", "to", "source", "target", "cause", "effect", "V1", "V2", "V3", "NA", "007", "1.5"),
    *("node", "edge", "graph", "dag", "digraph", "strict", "o", "c", "p", "a->b", "a--b", "#"),
    *("&lt", "{}", "{0}", "a|b", "a:b", "%", "TRUE", "sep=a", "```", "//", "/*", "\\N", "dd"),
]
# A target holds these or refuses them.
AWKWARD = [
    *("", " ", " a", "a b", "a,b", "a;b", "a\tb", "a\nb", "a\rb", "\0", "(a)", "[a]", "-->", "# a"),
    *(
        "e\u0301",
        "a\xa0b",
        "\ud800",
        "\u2028",
        "a\x85b",
        "\ufeffa",
        "Graph Nodes:",
        "dag {",
        "a -> b",
    ),
    *("&amp;", "[a][b]", "x" * 6000),
]


def random_graph(rng, labels):
    nodes = rng.sample(labels, rng.randint(1, 6))
    pairs = [(a, b) for i, a in enumerate(nodes) for b in nodes[:i] if rng.random() < 0.5]
    pairs = [pair if rng.random() < 0.5 else pair[::-1] for pair in pairs]
    cut = rng.randint(0, len(pairs))
    return ed.Graph(pairs[:cut], pairs[cut:], nodes)


def read_back(text, convention=None, format=None):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".*(transpose|'NA' was read|are different nodes)")
        return ed.read(io.BytesIO(text.encode()), format, convention)


@pytest.mark.parametrize(("format", "convention"), TARGETS)
@pytest.mark.parametrize("labels", [PLAIN, [*range(-2, 6), 10**12]], ids=["text", "integers"])
def test_round_trip(format, convention, labels):
    rng = random.Random(1)
    for _ in range(80):
        graph = random_graph(rng, labels)
        text = dumps(graph, format, convention)
        assert read_back(text, convention) == graph, text
        assert read_back(text, convention, format) == graph, text


@pytest.mark.parametrize(("format", "convention"), TARGETS)
def test_awkward_names_round_trip_or_are_refused(format, convention):
    rng, held = random.Random(2), 0
    for _ in range(120):
        graph = random_graph(rng, AWKWARD + PLAIN[:12])
        try:
            text = dumps(graph, format, convention)
        except ed.InputError as error:
            assert "cannot hold the name" in str(error)
            assert format not in ("json", "edgelist", "gml")
        else:
            assert read_back(text, convention) == graph, text
            held += 1
    assert held


def test_gr_round_trip():
    rng = random.Random(3)
    for size in range(30):
        nodes = rng.sample(range(1, size + 1), size)
        edges = [(a, b) for a in nodes for b in nodes if a < b and rng.random() < 0.2]
        graph = ed.Graph(undirected=edges, nodes=nodes)
        assert read_back(dumps(graph, "gr")) == graph


@pytest.mark.parametrize("format", ["edgelist", "tetrad", "dagitty", "dot", "json"])
def test_two_cycles_stay_cycles(format):
    graph = ed.Graph([("a", "b"), ("b", "a"), ("b", "c")])
    assert read_back(dumps(graph, format)) == graph


@pytest.mark.parametrize("format", sorted({name for name, _ in TARGETS} - {"matrix"}))
def test_the_empty_graph(format):
    assert read_back(dumps(ed.Graph(), format)) == ed.Graph()


def test_json_keeps_integers_and_strings_apart():
    graph = ed.Graph([(1, "1")])
    assert read_back(dumps(graph, "json")) == graph


GRAPH = ed.Graph([("a", "c"), ("b", "c")], [("a", 'd"')], ["e"])
SEEDS = [(name, dumps(GRAPH, name, convention)) for name, convention in TARGETS[:13]]
SEEDS += [
    ("gr", "p tw 4 3\nc x\n1 2\n2 3\n3 4\n"),
    ("gr", "4 2\n\n1 2\n2 3\n"),
    ("csv", "0 1\n2 0\n"),
    ("csv", '"from" "edge" "to"\n"1" "a" "->" "b"\n"2" "c" "<->" "b"\n'),
    ("matrix", "0 -1 0\n1 0 -1\n0 -1 0\n"),
    ("bif", "network n {}\nvariable a {}\nvariable b {{x}}\nprobability(a){}probability(b|a){}"),
    ("modelstring", "[a][b][c|a:b]"),
    ("dot", 'graph g { edge [dir=both]; subgraph s {a, b:n} -- "c" + "d" [label=<<b>>]; 1 }'),
    ("dagitty", 'pdag { bb="1" a [x=1,y] {a b} -> c <-> d -- e }'),
    ("json", "[[0, 1, 0], [0, 0, 1], [0, 0, 0]]"),
    ("json", '{"directed":true,"nodes":[{"id":1},{"id":2}],"links":[{"source":1,"target":2}]}'),
    (
        "graphml",
        '<graphml><key id="k" attr.name="edge_type"><default>---</default></key>'
        '<graph edgedefault="directed"><node id="n0"><data key="name">a</data></node>'
        '<node id="n1"/><edge source="n0" target="n1"><data key="k">--></data></edge></graph>'
        "</graphml>",
    ),
]
PIECES = [
    *"\"'\\{}[]()<>|:;,=#-@&o \t\n\0019é²\u0663",
    "->",
    "--",
    "nan",
    "1e999",
    "9" * 25,
    "null",
]


def mutated(rng, text):
    for _ in range(rng.randint(1, 4)):
        start = rng.randint(0, len(text))
        stop = start + rng.choice([0, 0, 1, 1, 3, 10, 1000])
        other = rng.randint(0, len(text))
        text = text[:start] + rng.choice(["", *PIECES, text[other : other + 12]]) + text[stop:]
    return text


@pytest.mark.filterwarnings("ignore::equidag.EquidagWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("index", range(len(SEEDS)))
def test_damaged_files_raise_only_our_errors(index):
    rng, (format, seed) = random.Random(index), SEEDS[index]
    refused = 0
    for _ in range(600):
        data = mutated(rng, seed).encode()
        try:
            ed.read(
                io.BytesIO(data),
                rng.choice([None, format, format, rng.choice(list(FORMATS))]),
                bidirected=rng.choice(["error", "undirected"]),
            )
        except (ed.InputError, ed.LimitError):
            refused += 1
    assert 0 < refused < 600
