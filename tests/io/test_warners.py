"""Every kind of reader gives its warnings through the warner that it is passed."""

import io
import warnings

import numpy as np
import pytest

import equidag as ed
from equidag._base.errors import PLAIN, Warner
from equidag._base.names import NameIndex
from equidag._graph import unwrap
from equidag._io.data import DataOptions, read_data, text_cells
from equidag._io.files.registry import dumps, read_graph
from equidag._io.files.several import read_graphs
from equidag._io.knowledge.beliefs import beliefs_in, read_beliefs
from equidag._io.knowledge.sources import add_file, understood
from equidag._io.knowledge.statements import Knowledge
from equidag._io.objects.arrays import from_stack
from equidag._io.objects.dispatch import from_object
from equidag._io.shared.options import Options
from equidag._weights.beliefs import beliefs_about

WARNER = Warner("input 7: ")
CHAIN = unwrap(ed.Graph(undirected=[("a", "b"), ("b", "c")]))
TRANSPOSED = np.array([[0, 0, 0], [1, 0, 1], [0, 0, 0]])


def file(text):
    return io.BytesIO(text.encode())


def notes(function, *arguments, **keywords):
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(*arguments, **keywords)
    return [str(note.message) for note in caught]


def check(found, words, subject="input 7: "):
    assert any(words in note for note in found), found
    assert all(note.startswith(subject) for note in found), found


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Found in May\n\nfrom,to\na,b", "above the table"),
        ("from,to,flag\na,b,1\nb,c,0", "may bear on the edges"),
        ("from,to\na,b\nb,NA", "leave the cell empty"),
        ("rain -> Rain", "differ only in case"),
        ("digraph { IL-6 -> b }", "splits it at the hyphen"),
        ("digraph { 0 [label=a]; 1 [label=a]; 0 -> 1 }", "several nodes have the label"),
        ("A title\ndag { a -> b }", "passed over 'A title'"),
        ('{"nodes": ["a", "b"], "directed": [["a", "b"]], "more_edges": "x"}', "is passed over"),
        ('{"nodes": ["a", "b", "c", "d"], "edges": [{"from": 1, "to": 2}]}', "counted from 0"),
        (
            "Graph Nodes:\na;b;c\n\nGraph Edges:\n1. a --- b\n\nAmbiguous triples:\n<a, b, c>",
            "open",
        ),
        ("net {}\nnode a {}", "so it has no parents"),
        ("0,0,0\n1,0,1\n0,0,0", "its transpose is one"),
    ],
)
def test_files_of_graphs(text, words):
    check(notes(read_graph, file(text), None, None, None, "error", warner=WARNER), words)


def test_objects_and_writers():
    check(notes(from_object, TRANSPOSED, warner=WARNER), "its transpose is one")
    check(notes(from_object, {"a": ["A"]}, warner=WARNER), "differ only in case")
    check(notes(dumps, unwrap(ed.Graph([("node", "b")])), "dagitty", warner=WARNER), "reserves")


def test_a_stack_names_the_run_and_warns_once():
    found = notes(from_stack, np.array([TRANSPOSED] * 3), Options({}, warner=WARNER))
    check(found, "its transpose is one", "input 7: run 0: ")
    assert len(found) == 1


@pytest.mark.parametrize(
    ("text", "by", "layout", "subject"),
    [
        ("run,from,to\n1,a,b\n2,a,NA\n3,b,NA", "run", {}, "run = 2: "),
        ("run,x,y\n1,a,b\n2,a,NA\n3,b,NA", "run", {"ends": "x,y"}, "run = 2: "),
        ('{"pc": [["a", "b"]], "ges": [["a", "A"]], "fges": [["b", "B"]]}', None, {}, "at 'ges': "),
    ],
)
def test_several_graphs_name_the_part_and_warn_once(text, by, layout, subject):
    found = notes(read_graphs, file(text), by, None, None, None, "error", warner=WARNER, **layout)
    assert len(found) == 1
    assert found[0].startswith(f"input 7: {subject}")


def test_data_and_the_columns_that_are_read_later():
    text, said = "x;y\n1,5;1.485\n2,5;2.125", DataOptions(warner=WARNER)
    check(notes(read_data, file(f"Found in May\n\n{text}"), "xy", said), "above the table")
    with WARNER.advising({"decimal": "data_decimal"}) as advised:
        table = read_data(file(text), "xy", DataOptions(warner=advised))
    check(notes(table.column, 1), 'choose data_decimal="."')
    check(notes(text_cells, np.array(["EU", "NA"]), "region", said, True), "read as a category")


def test_knowledge():
    knowledge = Knowledge(CHAIN.nodes, CHAIN, WARNER)
    for text, kind, words in [
        ("node,tier\na,1\nb,1", "tiers", "fewer than two tiers"),
        ('{"tiers": [["a"], ["b"]], "note": 1}', None, "the key 'note'"),
        ("Our blacklist\n\nfrom,to\nA,z", "forbidden", "above the table"),
    ]:
        check(notes(add_file, knowledge, file(text), kind, None, warner=WARNER), words)
    check(notes(knowledge.keywords), "the graph has no node 'z'")
    check(notes(knowledge.keywords), "differ in punctuation or in case")


def test_frames_of_knowledge_name_their_argument():
    frame = pytest.importorskip("pandas").DataFrame
    tiers, pairs = frame({"node": ["a"], "tier": [1]}), frame({"from": ["a"], "to": ["A"]})
    check(notes(understood, CHAIN, (), (), tiers, WARNER), "fewer than two", "input 7: tiers: ")
    check(notes(understood, CHAIN, pairs, (), (), WARNER), "in case", "input 7: required: ")


def test_beliefs():
    text = "from,to,probability\nA,b,0.3\nb,z,0.5"
    check(notes(read_beliefs, file(text), CHAIN, None, warner=WARNER), "absent nodes")
    check(notes(beliefs_in, TRANSPOSED, CHAIN, True, WARNER), "the matrix has no names")
    check(notes(beliefs_about, CHAIN, {("a", "c"): 0.3}, WARNER), "no edge")


def test_the_plain_warner_adds_nothing():
    names = NameIndex(["soil acidity"])
    names.found(["soil.acidity"])
    check(notes(names.note_respelled, warner=PLAIN), "soil acidity", "some nodes")
