"""What a sheet shows, but its cells do not hold."""

import io
import zipfile
from importlib import import_module

import pytest

import equidag as ed
from notes import passing_over

pytestmark = pytest.mark.filterwarnings("error::equidag.EquidagWarning")


def saved(rows, merged=(), hidden=(), edit=("", "")):
    book = import_module("openpyxl").Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    for row in hidden:
        book.active.row_dimensions[row].hidden = True
    file, edited = io.BytesIO(), io.BytesIO()
    book.save(file)
    with zipfile.ZipFile(file) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode().replace("<v />", "<v></v>").replace("<v/>", "<v></v>")
            target.writestr(name, text.replace(*edit))
    return io.BytesIO(edited.getvalue())


def test_a_cell_that_spans_rows_belongs_to_each():
    rows = [[], [None, "My arcs"], [None, "from", "to"], [None, "a", "c"], [None, "b"]]
    rows += [[None, "c", "d"], [None, None, "e"]]
    with passing_over("My arcs"):
        graph = ed.read(saved(rows, ["B2:C2", "C4:C5", "B6:B7"]))
    assert graph == ed.Graph([("a", "c"), ("b", "c"), ("c", "d"), ("c", "e")])


def test_a_cell_that_spans_columns_is_named():
    with pytest.warns(ed.EquidagWarning, match="line 3: the merged cell 'Part two'"):
        ed.read(saved([["from", "to"], ["a", "b"], ["Part two"], ["b", "c"]], ["A3:B3"]))


def test_overlapping_merged_cells_are_refused():
    cells = '<mergeCell ref="B2:B3"'
    rows = [["from", "to"], ["a", "c"], ["b"]]
    with pytest.raises(ed.InputError, match="overlap"):
        ed.read(saved(rows, ["B2:B3"], edit=(cells, f"{cells}/>" * 50 + cells)))


def test_formulas_without_a_stored_result_are_named():
    rows = [["from", "to"], [1, 3], [2, "=B2"]]
    with pytest.warns(ed.EquidagWarning, match="as in B3, have no stored result.*as empty"):
        ed.read(saved(rows))
    with pytest.warns(ed.EquidagWarning, match="as in B3, have no stored result.*as 0"):
        ed.read(saved(rows, edit=("<v></v>", "<v>0</v>")))  # as XlsxWriter leaves them
    assert ed.read(saved(rows, edit=("<v></v>", "<v>3</v>"))) == ed.Graph([(1, 3), (2, 3)])


def test_hidden_rows_are_named():
    with pytest.warns(ed.EquidagWarning, match="hidden or filtered rows"):
        graph = ed.read(saved([["from", "to"], ["a", "b"], ["b", "c"]], hidden=[3]))
    assert len(graph.directed) == 2
