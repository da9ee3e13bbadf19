"""Tables of beliefs, as people and their tools save them."""

import gzip
import io

import pytest

import equidag as ed
from equidag._graph import unwrap
from equidag._io.knowledge.beliefs import read_beliefs
from notes import among, passing_over

GRAPH = ed.Graph(undirected=[("a", "b"), ("b", "é")])
EXPECTED = {("a", "b"): 0.8, ("é", "b"): 0.25}


def read(content, graph=GRAPH, encoding=None):
    data = content.encode() if isinstance(content, str) else content
    return read_beliefs(io.BytesIO(data), unwrap(graph), encoding)


@pytest.mark.parametrize(
    "content",
    [
        "from,to,probability\na,b,0.8\né,b,0.25\n",
        "a,b,0.8\ne\u0301,b,.25\na,b,0.80",
        "My beliefs\n\na\tb\t8e-1\né\tb\t0.25",
        "a -> b 0.8\nb <- é 0.25",
        "Survey;;\r\n\r\nCause;Effect;Belief\r\na;b;0,8\r\né;b;0,25\r\n;;\r\n",
        "note,P,To,From\nsure,80%,b,a\n,25 %,b,é",
        "from,to,Probability (%)\na,b,80\né,b,25",
        "from,to,direction,prob\na,b,->,0.8\nb,é,<-,0.25",
        '"","from","to","prob"\n"1","a","b",0.8\n"2","é","b",0.25',
        '"from" "to" "prob"\n"3" "a" "b" 0.8\n"7" "é" "b" 0.25',
        "from,to,strength,direction\na,b,0.6,0.8\né,b,1,0.25\na,é,0,0\né,a,0,0",
        "| from | to | probability |\n|:--|---|--:|\n| a | b | 0.8 |\n| é | b | 0.25 |",
        "from,to,p\na,b,0.8\né,b,0.25".encode("utf-16"),
        gzip.compress("from,to,p\na,b,0.8\né,b,0.25".encode("utf-8-sig"), mtime=0),
    ],
)
def test_layouts(content):
    with passing_over(*among(content, "My beliefs", "Survey")):
        assert read(content) == EXPECTED


def test_a_code_page_and_a_workbook():
    assert read("a,b,0.8\né,b,0.25".encode("cp1252"), encoding="cp1252") == EXPECTED
    pytest.importorskip("python_calamine")
    book, file = pytest.importorskip("openpyxl").Workbook(), io.BytesIO()
    for row in ("From", "To", "Probability"), ("a", "b", 0.8), ("é", "b", 0.25):
        book.active.append(row)
    book.save(file)
    assert read(file.getvalue()) == EXPECTED


def test_nodes_that_are_numbers_or_named_like_a_header():
    numbered = ed.Graph(undirected=[(0, 1), (1, 2)])
    assert read("0 1 1\n2 1 0.5", numbered) == {(0, 1): 1, (2, 1): 0.5}
    assert read("V1,V2,0.3", ed.Graph(undirected=[("V1", "V2")])) == {("V1", "V2"): 0.3}
    with pytest.raises(ed.InputError, match="line 2: expected 3 cells"):
        read("from,to,p\n1,2,0,1", numbered)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to,p\na,b,80", "line 2: the probability '80' is no number from 0 to 1"),
        ("from,to,p\na,b,nan", "line 2: the probability 'nan'"),
        ("from,to,p\na,b,", "line 2: the probability is missing"),
        ("from,to,p\na,b,0,8", "line 2: expected 3 cells"),
        ("from,to,p\naa,b,0.8", "the graph has no node 'aa'; did you mean 'a'"),
        ("from,to,p\na,b,0.8\né,,0.3", "line 3: the arc has no head"),
        ("a,b,0.8\na,b,0.7", "line 2: 'a' -> 'b' has the probability 0.7, but 0.8 on line 1"),
        ("a,b,0.8\nb,a,0.3", "line 2: .* opposite 0.8 on line 1, which do not add up to 1"),
        ("from,to,weight\na,b,0.8", "line 1: cannot tell which column"),
        ("from,to,p,P\na,b,0.8,0.1", "line 1: cannot tell which column"),
        ("from,to\na,b", "line 1: cannot tell which column"),
        ("nach,von,w\na,b,0.8", "line 1: cannot tell which of"),
        ("a,b\né,b,0.25", "line 2: expected 2 cells"),
        ("a,b,\né,b,0.25", "line 1: the probability is missing"),
        ("from,to,p", "no belief below the header"),
    ],
)
def test_what_is_unclear_is_refused_with_its_line(content, message):
    with pytest.raises(ed.InputError, match=message):
        read(content)
