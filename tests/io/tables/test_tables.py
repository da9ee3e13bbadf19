"""Tables of arcs, matrices and data, as spreadsheets, R and pandas save them."""

import io
import warnings
import zipfile

import numpy as np
import pytest

import equidag as ed
from equidag._io.data import read_data
from equidag._io.shared import options as limits
from notes import among, passing_over

pytestmark = pytest.mark.filterwarnings("error::equidag.EquidagWarning")

# a -> c <- b, a -- d
GRAPH = ed.Graph([("a", "c"), ("b", "c")], [("a", "d")])
ARCS = "a,c\nb,c\na,d\nd,a\n"
CELLS = ["0,0,1,1", "0,0,1,0", "0,0,0,0", "1,0,0,0"]


def stream(text):
    return io.BytesIO(text.encode())


def matrix(header, row_names=None):
    starts = [f"{name}," for name in row_names] if row_names else [""] * 4
    return "\n".join([header, *(start + row for start, row in zip(starts, CELLS, strict=True))])


LAYOUTS = [
    ARCS,
    "from,to\n" + ARCS,
    "V1,V2\n" + ARCS + "# the end\n",
    "# a comment\nSource , Target\n\n" + ARCS + ",\n,\n",
    "My network\nfrom,to\n" + ARCS,
    "Exported,today\n\nfrom,to\n" + ARCS,
    "to,from,note\nc,a,x\nc,b,\nd,a,y\na,d,z",
    '"","from","to"\n"1","a","c"\n"2","b","c"\n"3","a","d"\n"4","d","a"',
    '"from","to"\n"1","a","c"\n"2","b","c"\n"3","a","d"\n"4","d","a"',
    "ID,Variable 1,Dependency,Variable 2\n1,a,->,c\n2,c,<-,b\n3,a,-,d",
    "left,how,right\na,-->,c\nb,-->,c\na,---,d",
    "Source,Target,Type\na,c,Directed\nb,c,Directed\na,d,Undirected",
    "from,to,directed\na,c,TRUE\nb,c,TRUE\na,d,FALSE",
    "a,c,0.5\nb,c,1\na,d,2\nd,a,2",
    "a,c,{}\nb,c,{}\na,d,{}\nd,a,{}",
    matrix("a,b,c,d"),
    matrix(",a,b,c,d", "abcd"),
    matrix("node,a,b,c,d", "abcd"),
    matrix("a,b,c,d", "abcd"),
    matrix(",a,b,c,d", "0123"),
    matrix('"","a","b","c","d"', "1234"),
    matrix(",V1,V2,V3,V4", "abcd"),
    matrix("", "abcd"),
    matrix(",a,b,c,d", "abcd") + "\nTotal,1,0,2,1",
    matrix("Title\n\n,a,b,c,d", "abcd"),
    matrix(",A,B,C,D", "abcd").replace("0", "FALSE").replace("1", "TRUE"),
    ",a,b,c,d\nd,1,0,0,0\nc,0,0,0,0\nb,0,0,1,0\na,0,0,1.0,1e0",
]


@pytest.mark.parametrize("separator", [",", ";", "\t", ", ", "|"])
@pytest.mark.parametrize("text", LAYOUTS)
def test_layouts(text, separator):
    with passing_over(
        *among(text, "the end", "a comment", "My network", "Exported", "Title", "Total")
    ):
        assert ed.read(stream(text.replace(",", separator))) == GRAPH


@pytest.mark.parametrize(
    "text",
    [
        "a c\nb  c\na d\n d a\n",
        '"from" "to"\n"1" "a" "c"\n"2" "b" "c"\n"3" "a" "d"\n"4" "d" "a"',
        "  a b c d\na 0 0 1 1\nb 0 0 1 0\nc 0 0 0 0\nd 1 0 0 0",
        "sep=;\nfrom;to\n" + ARCS.replace(",", ";"),
        "from,to,\n" + ARCS.replace("\n", ",\n"),
        matrix("a,b,c,d").replace(",", ";").replace("1", "1,0"),
    ],
)
def test_other_separators(text):
    assert ed.read(stream(text)) == GRAPH


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0 1\n0 0", ed.Graph([(0, 1)])),
        ("0 1\n2 0", ed.Graph([(0, 1), (2, 0)])),
        ("1,2\n0,1\n1,0", ed.Graph([(1, 2)], [(0, 1)])),
        ("a,b\n0,1\n0,0", ed.Graph([("a", "b")])),
        ("from,to\n0,1\n1,0", ed.Graph(undirected=[(0, 1)])),
        (",from,to\n0,0,1\n1,1,0", ed.Graph(undirected=[(0, 1)])),
        (",from,to\nfrom,0,1\nto,0,0", ed.Graph([("from", "to")])),
        ("V1,V2,V3\n0,1,0\n1,0,0\n0,0,0", ed.Graph(undirected=[("V1", "V2")], nodes=["V3"])),
        ("cause,effect,z\n0,1,0\n0,0,0\n0,0,0", ed.Graph([("cause", "effect")], nodes=["z"])),
        ("0,1,2\n0,1,0\n0,0,0\n0,0,0", ed.Graph([(0, 1)], nodes=[2])),
        ("V2,V3\nV1,V2", ed.Graph([("V2", "V3"), ("V1", "V2")])),
        ('"","a.b","X1"\n"a b",0,1\n"1",0,0', ed.Graph([("a b", "1")])),
        ('from,to\n"a;1, x",é b\nz,', ed.Graph([("a;1, x", "é b")], nodes=["z"])),
        ('"1" "2"\n"1" 0 1\n"2" 0 0', ed.Graph([(1, 2)])),
        ("from,to\n", ed.Graph()),
        ("from,edge,to\na,->,b\nb,->,a", ed.Graph([("a", "b"), ("b", "a")])),
    ],
)
def test_small_tables_that_could_be_read_two_ways(text, expected):
    assert ed.read(stream(text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to\na,b\nc\n", "line 3: expected 2 cells"),
        ("from,to\na,b\nc,d,e\n", "line 3: expected 2 cells"),
        ("1 2\n2 3\n4\n", "line 3: expected 2 cells"),
        ("1 2\n2 3\n4 4\n", "line 3: a self-loop"),
        ("from,to\na,b\n,c\n", "line 3: the arc has no tail"),
        ('from,to\na,"b\nc,d\n', "line 2: a quote is never closed"),
        ('from,to\na,"b\nc,d"\n', "line 2: a line break"),
        ("V1,V2\nV3,V4\n", "line 1.*may be a header or an arc"),
        ("from,to\na,b\nfrom,to\nb,c\n", "line 1.*may be a header or an arc"),
        ("a,b\ncause,effect\nb,c\n", "line 2.*looks like a header"),
        ("Title\na,b\nb,c\n", "line 2: expected 1 cell, but"),
        ("p,q,r\na,b,c\n", "line 1: cannot tell which"),
        ("from,edge,to\na,->,b\nb,=>,c\n", "line 3: '=>' is no edge mark"),
        ("from,edge,to\na,->,b\nb,->,\n", "line 3: the arc has no head"),
        (matrix(",a,b,c,d", "abcd") + "\nTotal,1,0,2,7", "not square"),
        ("from,to,weight\na,b,1\nb,a,0\n", "line 3: the weight is 0"),
        ("from,to,strength,direction\na,b,1,.5\nb,a,1,.5\n", "score candidate arcs"),
        ("0 1 0\n0 0\n0 0 0\n", "line 2: expected 3 cells"),
        ("0 1 0 0\n0 0 1 0\n", "not square"),
        ("0 1 0 0\n0 0 1 0\n0 0 0 0\n", "not square"),
        ("0 1 0\n0 0 1\n0 0 0\n1 0 0", "a row or a column is missing"),
        ("V1,V2,V3\n0,1,0\n1,0,0\n", "not square"),
        (matrix(",a,b,c,d", "abcz"), "row 'z' but no such column"),
        (matrix("a,b,c,a"), "two columns of the matrix are named 'a'"),
        (matrix("a,b,c,d").replace("0,0,1,0", "0,0,NA,0"), "line 3: column 3 holds 'NA'"),
        (matrix("a,b,c,d").replace("0,0,1,0", "0,1,1,0"), "line 3.*'b'.*self-loop"),
        (matrix("a,b,c,d").replace("0,0,1,0", "0,0,0.7,0"), "line 3.*0.7.*weights"),
    ],
)
def test_bad_tables(text, message):
    with pytest.raises(ed.InputError, match=message):
        ed.read(stream(text))


@pytest.mark.parametrize(
    ("text", "message", "arcs"),
    [
        ("regulator,gene\na,b\nb,c", "read as part of the graph", 3),
        ("regulator,gene\n1,2\n2,3", "read as a header", 2),
        ("from,to\na,b\n#b,c", "'#b' was read as a node", 2),
        ("from,to\na,b\n# of kids,b", "the comment in line 3 .'# of kids,b", 1),
        ("from,to\na,NA\nb,NA", "'NA' was read as a node", 2),
    ],
)
def test_doubtful_rows_are_not_read_in_silence(text, message, arcs):
    with pytest.warns(ed.EquidagWarning, match=message):
        assert len(ed.read(stream(text)).directed) == arcs


def workbook(*sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for place, value in rows.items():
            sheet[place] = value
    file = io.BytesIO()
    book.save(file)
    return io.BytesIO(file.getvalue())


def test_xlsx():
    arcs = {"B2": "Title", "B4": "from", "C4": "to", "B5": 1, "C5": 2, "B6": 3}
    with passing_over("line 2 ('Title')"):
        assert ed.read(workbook(arcs)) == ed.Graph([(1, 2)], nodes=[3])
    del arcs["B2"]
    cells = {"B1": "a", "C1": "b", "A2": "a", "A3": "b", "B2": 0, "C2": True, "B3": 0, "C3": 0}
    with pytest.warns(ed.EquidagWarning, match="only the first"):
        assert ed.read(workbook(cells, arcs)) == ed.Graph([("a", "b")])
    with pytest.raises(ed.InputError, match="line 6: a self-loop"):
        ed.read(workbook(arcs | {"C6": 3}))
    with pytest.warns(ed.EquidagWarning, match="#REF!"):
        ed.read(workbook(arcs | {"C6": "#REF!"}))


def test_xlsx_refusals(monkeypatch):
    with pytest.raises(ed.LimitError, match="spans more than"):
        ed.read(workbook({"A1": 1, "XFD1048576": 2}))
    with pytest.raises(ed.InputError, match="no intact xlsx"):
        ed.read(io.BytesIO(workbook({"A1": 1}).getvalue()[:500]))
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr("graph.csv", ARCS)
    with pytest.raises(ed.InputError, match="zip archive"):
        ed.read(io.BytesIO(archive.getvalue()))
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(ed.LimitError, match="unpacks to more"):
        ed.read(workbook({"A1": "x" * 20_000}))


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n1.5,2\nNA,4",
        "Survey\n\nx;y\n1,5;2\n;4",
        "x\ty\n1,5\t2\ninf\t4",
        '"","x","y"\n"1",1.5,2\n"2",n/a,4',
        '"x" "y"\n"1" 1.5 2\n"2" NA 4',
    ],
)
def test_data_tables(text):
    with passing_over(*among(text, "Survey")):
        file = read_data(stream(text))
    assert file.names == ["x", "y"]
    assert (file.column(0)[0], *file.column(1)) == (1.5, 2, 4)
    assert not np.isfinite(file.column(0)[1])


def test_a_thousands_comma_is_not_taken_for_a_decimal_one():
    assert read_data(stream('x,y\n"1,500",2\n"12,000.5",3')).column(0).tolist() == [1500, 12000.5]
    with pytest.raises(ed.InputError, match=r"line 2: '1,500' .* decimal="):
        read_data(stream('x,y\n"1,500",2')).column(0)


def test_a_short_row_of_data_is_refused():
    with pytest.raises(ed.InputError, match="line 2"):
        read_data(stream("x,y\n1\n2,3"))


@pytest.mark.parametrize(
    ("text", "names", "rows"),
    [
        ("1.5,2\n3,4", None, 2),
        ("-1,2\n3,4", None, 2),
        ("1,1,0\n0,1,2", None, 2),
        ("1,5;2\n3;4", None, 2),
        ("NA,2.5\n3,4", None, 2),
        ("no,1.5\nyes,2\nno,3", None, 3),
        ("no,yes\nyes,yes\nno,no", None, 3),
        ("0,1\n0.5,2", ["0", "1"], 1),
        ("x,x,y\n1,2,3", ["x", "x", "y"], 1),
        ("no,y\nno,2", ["no", "y"], 1),
        ("// a, remark\n/data\nx y\n1 2\n// another\n3 4", ["x", "y"], 2),
    ],
)
def test_a_first_row_like_the_others_is_no_header(text, names, rows):
    with passing_over(*among(text, "// a, remark")):
        file = read_data(stream(text))
    assert (file.names if file.is_named else None, file.row_count) == (names, rows)


def test_whole_numbers_that_may_be_a_header_or_a_sample_draw_a_warning():
    with pytest.warns(ed.EquidagWarning, match="put a header above it"):
        assert read_data(stream("0,1\n1,1\n0,0")).names == ["0", "1"]


def test_a_damaged_matrix_is_never_read_in_silence():
    """Drop one row, column or cell from seeded matrices in each layout."""
    rng = np.random.default_rng(5)
    for _ in range(600):
        size = int(rng.integers(4, 7))
        cells = (rng.random((size, size)) < 0.4) & ~np.eye(size, dtype=bool)
        rows = cells.astype(int).astype(str).tolist()
        names = [f"V{i + 1}" for i in range(size)]
        layout = rng.integers(3)
        if layout == 1:
            rows = [names, *rows]
        elif layout == 2:
            rows = [["", *names], *([name, *row] for name, row in zip(names, rows, strict=True))]
        row, column = rng.integers(1, len(rows)), rng.integers(1, len(rows[0]))
        damage = rng.integers(3)
        if damage == 0:
            del rows[row]
        for other in rows if damage == 1 else [rows[row]] if damage == 2 else []:
            del other[column]
        with pytest.raises((ed.InputError, ed.EquidagWarning)), warnings.catch_warnings():
            warnings.simplefilter("error")
            ed.read(stream("\n".join(map(",".join, rows))))


@pytest.mark.parametrize("text", ["a ->; b", "a;<-b"])
def test_an_edge_split_by_a_semicolon_is_no_silent_table(text):
    with pytest.warns(ed.EquidagWarning, match='format="dagitty"'):
        ed.read(stream(text))
