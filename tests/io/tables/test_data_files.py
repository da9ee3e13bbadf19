"""Data as people and their tools save them. The truth is least squares on the plain numbers."""

import io
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import equidag as ed

GRAPH = ed.EquivalenceClass(ed.Graph([("z", "x"), ("z", "y"), ("x", "y")]))
RNG = np.random.default_rng(3)
Z = RNG.integers(3, size=300)
X = np.round(900 + 200 * Z + 150 * RNG.random(300))
Y = np.round(5000 - 2 * X + 700 * (Z == 1) + RNG.normal(size=300), 2)
ROWS = [*zip(Z.tolist(), X.astype(int).tolist(), Y.tolist(), strict=True)]
ALL = np.ones(300, bool)


def slope(kept=ALL, has_categories=False):
    inputs = np.column_stack([X, np.ones(300), *([Z == 1, Z == 2] if has_categories else [Z])])
    return pytest.approx(np.linalg.lstsq(inputs[kept], Y[kept], rcond=None)[0][0], rel=1e-9)


def lines(row, header="z,x,y"):
    return "\n".join([header, *(row(*cells) for cells in ROWS)]) + "\n"


PLAIN = lines("{},{},{}".format)


@pytest.fixture(autouse=True)
def in_a_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def effect(data, *notes, **options):
    """There must be one warning for each of the notes, and no other."""
    if isinstance(data, str):
        Path("data").write_text(data, encoding=options.get("encoding", "utf-8"))
        data = "data"
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = ed.effects(GRAPH, data, "x", "y", **{"categorical": ()} | options)
    said = [str(note.message) for note in caught]
    assert len(said) == len(notes) and all(map(str.__contains__, said, notes)), said
    return result.mean


def german(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        (lines('{},"{:,}","{:,}"'.format), ["'1,"]),
        (lines(lambda z, x, y: f"{z};{x};{german(y)}", "z;x;y"), []),
        (lines(lambda z, x, y: f"{z};{german(x)};{german(y)}", "z;x;y"), ["as thousands"]),
        (lines("{};{:_};{:_}".format, "z;x;y").replace("_", "\u202f"), []),
        (lines("{};{:_};{:_}".format, "z;x;y").replace("_", "'"), []),
        (lines("{} {} {}".format, "# z x y"), []),
        (lines("{}\t{}\t{}".format, "z x y"), []),
        (lines("{},{},{}".format, "z,x,y\nclass,mm,kg"), ["as a row of units"]),
        (PLAIN + "Mean,1170,2900\nSD,170,480", ["lines 302 ('Mean,1170,2900'), 303"]),
        (PLAIN + "Total,1,2,3,4", ["line 302"]),
        (PLAIN + "Total,1e308,1e308\nMean,1,1", ["lines 302"]),
        (PLAIN + f"{Z.sum()},{X.sum()},{Y.sum():.2f}", ["line 302"]),
    ],
    ids=range(12),
)
def test_marks_headers_and_summaries(text, notes):
    assert effect(text, *notes) == slope()


def test_a_number_with_two_readings_needs_the_decimal_mark():
    text = lines(lambda z, x, y: f"{z}\t{x:,}\t{round(y * 100)}", "z\tx\ty")
    with pytest.raises(ed.InputError, match=r"line \d+: '1,\d+' in column 'x' .*decimal=\"\.\" or"):
        effect(text)
    assert effect(text, decimal=".") / 100 == slope()
    assert effect(text, decimal=",") / 100 != slope()


@pytest.mark.parametrize("codes", [("01", "1", "001"), ("1.1", "1.10", "2"), ("1e3", "1000", "0")])
def test_declared_categories_keep_their_spelling(codes):
    text = lines(lambda z, x, y: f"{codes[z]},{x},{y}")
    for data in text, pd.read_csv(io.StringIO(text), dtype={"z": str}):
        assert effect(data, categorical=["z"]) == slope(has_categories=True)


def test_ranges_are_categories_without_being_declared():
    text = lines(lambda z, x, y: f"{('18_24', '25_34', '35_99')[z]},{x},{y}")
    assert effect(text) == slope(has_categories=True)


def test_na_as_a_category_and_as_a_missing_value():
    text = lines(lambda z, x, y: f"{('EU', 'SA', 'NA')[z]},{x},{y}")
    everything, without = slope(has_categories=True), slope(Z < 2)
    assert effect(text, "read as a category", categorical=["z"]) == everything
    assert effect(text, missing_values=[]) == everything
    assert effect(text, missing="drop") == without
    assert effect(text, categorical=["z"], missing="drop", missing_values=["NA"]) == without


def test_stated_missing_numbers():
    text = lines(lambda z, x, y: f"{z},{-999 if x % 7 == 0 else x},{y}")
    for data in text, pd.read_csv(io.StringIO(text)):
        assert effect(data, missing_values=[-999], missing="drop") == slope(X % 7 != 0)


def test_the_encoding_of_a_file():
    text = lines(lambda z, x, y: f"{'éèê'[z]},{x},{y}")
    assert effect(text, encoding="cp1252") == slope(has_categories=True)


@pytest.mark.parametrize(
    "declarations",
    ["/variables\nz: 0 1 2\nx: Continuous\ny: Continuous", "/discretevars\nz: 0=lo 1=mid 2=hi"],
)
def test_tetrads_declarations_decide(declarations):
    rows = lines(lambda z, x, y: f"{-99 if x % 7 == 0 else z}\t{x}\t{y}", "z\tx\ty")
    text = f"{declarations}\n\n/data\n{rows}"
    assert effect(text, categorical=None, missing="drop") == slope(X % 7 != 0, True)
    with pytest.raises(ed.InputError, match="missing"):
        effect(text, categorical=None)
    with pytest.raises(ed.InputError, match=r"line \d+: '5' in column 'z' is none of its declared"):
        effect(text.replace("-99", "5"), categorical=None)


def test_the_second_row_of_gobnilp_is_no_sample():
    bits = np.random.default_rng(0).integers(2, size=(200, 3))
    rows = "\n".join(" ".join(map(str, row)) for row in bits)
    expected = effect(pd.DataFrame(bits, columns=[*"zxy"]))
    assert effect(f"z x y\n2 2 2\n{rows}", "line 2, which has the number") == expected
    assert effect(f"z x y\n{rows}") == expected


@pytest.mark.parametrize("notes", [{}, {"Description": "a gene"}, {"Chr": 1, "Length": 5000}])
def test_a_row_for_each_gene(notes):
    genes = pd.DataFrame([Y, X + Y, Z, X], [*"ywzx"]).add_prefix("S")
    genes = genes.assign(**notes)[[*notes, *genes]]
    for data in genes.to_csv(sep="\t", index_label="gene"), genes, genes.reset_index():
        assert effect(data, "300 columns") == slope()
    # As Python's csv module leaves it on Windows, in a file opened without newline="".
    doubled = genes.to_csv(index_label="gene", lineterminator="\r\r\n")
    Path("genes.csv").write_bytes(doubled.encode())
    assert effect(Path("genes.csv"), "300 columns") == slope()


def test_a_series_of_geo():
    genes = pd.DataFrame([Y, Z, X], [*"yzx"]).add_prefix("GSM").to_csv(sep="\t")
    about = '!Series_title\t"Crops"\n' + ("!Sample_type" + '\t"RNA"' * 300 + "\n") * 60
    text = f"{about}!series_matrix_table_begin\n{genes}!series_matrix_table_end\n"
    assert effect(text, "lines of GEO", "300 columns") == slope()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("1,2", "line 152: expected 3 cells, but the row has 2"),
        ("1,2,3,4", "line 152: expected 3 cells, but the row has 4"),
        ("z,x,y", "line 152: the header comes again"),
        ("1,12 mm,3", "'12 mm'"),
        ('1,"2,3', "line 152: a quote is never closed"),
    ],
)
def test_an_irregular_row_is_found_far_from_the_edges(damage, message):
    rows = PLAIN.split("\n")
    with pytest.raises(ed.InputError, match=message):
        effect("\n".join([*rows[:151], damage, *rows[151:]]))
