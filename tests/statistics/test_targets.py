"""Reading which nodes were set in each row."""

import numpy as np
import pandas as pd
import pytest

import equidag as ed
from equidag._api.data import DataArguments, dataset_of
from equidag._statistics.targets import Targets

VALUES = np.random.default_rng(0).normal(size=(6, 3))


def dataset(nodes, data, targets, asked=(), **said):
    graph = ed.Graph(undirected=[nodes[:2]], nodes=nodes)
    arguments = DataArguments(None, None, None, None, "error", (), None, None, None, targets)
    return dataset_of(graph, data, arguments._replace(**said), asked)


def by_row(found):
    return [set(found.targets.sets[at]) for at in found.targets.regimes]


def frame(nodes, **more):
    return pd.DataFrame(VALUES, columns=pd.Index(nodes, tupleize_cols=False)).assign(**more)


@pytest.mark.parametrize(
    ("nodes", "cell", "meant"),
    [
        *((["a", "b", "c"], cell, set()) for cell in (None, np.nan, pd.NA, "", " ", [], (), "[]")),
        *((["a", "b", "c"], cell, set()) for cell in ("none", "Obs", "control", "NA", "-")),
        *(
            (["a", "b", "c"], cell, {"a", "b"})
            for cell in ("a;b", "a, b", "b|a", "a b", "a+b", "['a', 'b']", {"a", "b"}, ("a", "b"))
        ),
        (["a", "b", "c"], np.array(["a", "b"]), {"a", "b"}),
        (["a", "b", "c"], "a+ctrl", {"a"}),
        (["a b", "a", "b"], "a b", {"a b"}),
        (["a b", "x,y", "b"], "a b; x,y", {"a b", "x,y"}),
        (["CD4+", "CD4", "c"], "CD4+", {"CD4+"}),
        (["NA", "control", "c"], "NA;control", {"NA", "control"}),
        *(([0, 1, 2], cell, {1}) for cell in (1, 1.0, "1", "1.0", np.int8(1), [1])),
        ([0, 1, 2], 0, {0}),
        ([0, 1, 2], "0,1", {0, 1}),
        (["0", "1", "2"], 1.0, {"1"}),
        ([(0, 1), 0, 1], (0, 1), {(0, 1)}),
        ([(0, 1), 0, 1], [0, 1], {0, 1}),
        ([(0, 1), 0, 1], [(0, 1), 0], {(0, 1), 0}),
    ],
)
def test_a_cell_means_the_same_in_a_list_and_in_a_column(nodes, cell, meant):
    cells = [cell, None, [nodes[2]], cell, None, None]
    expected = [meant, set(), {nodes[2]}, meant, set(), set()]
    assert by_row(dataset(nodes, frame(nodes), cells)) == expected
    found = dataset(nodes, frame(nodes, do=pd.Series(cells, dtype=object)), "do")
    assert (by_row(found), found.targets_column) == (expected, 3)
    assert len(set(found.targets.sets)) == len(found.targets.sets)


@pytest.mark.parametrize("place", [0, 3])
@pytest.mark.parametrize("missing", ["error", "drop"])
def test_a_column_of_a_file(tmp_path, place, missing):
    data = frame(["a", "b", "NA"])
    data.insert(place, "do", ["", "none", "a,b", "NA", "-99", ""])
    data.to_csv(tmp_path / "data.csv", index=False)
    for source in tmp_path / "data.csv", data:
        found = dataset(["a", "b", "NA"], source, "do", missing=missing, missing_values=[-99])
        assert by_row(found) == [set(), set(), {"a", "b"}, {"NA"}, set(), set()]
        assert np.allclose(found.samples(["a", "b", "NA"], "").values, VALUES.T)


def test_the_column_does_not_upset_matching_by_position():
    data = frame(["x", "y", "z"])
    data.insert(1, "do", ["y", 2, None, None, None, None])
    for asked, labels in ([], [0, 1, 2]), (["x"], ["x", "y", "z"]):
        with pytest.warns(ed.EquidagWarning, match="by position"):
            found = dataset([0, 1, 2], data, "do", asked)
            assert np.array_equal(found.samples(labels, "").values, VALUES.T)
        assert by_row(found)[:3] == [{labels[1]}, {labels[2]}, set()]
    found = dataset([0, 1, 2], np.c_[[np.nan, 0, 2, 2, 0, 0], VALUES], 0)
    assert by_row(found)[:3] == [set(), {0}, {2}]
    assert np.array_equal(found.samples([0, 1, 2], "").values, VALUES.T)


def test_targets_that_were_read_and_those_that_set_nothing():
    nodes = ["a", "b", "c"]
    first = dataset(nodes, frame(nodes), ["a", None, "b c", "a", "", ""])
    assert by_row(dataset(nodes, frame(nodes), first.targets)) == by_row(first)
    assert dataset(nodes, frame(nodes), [None] * 6).targets is None
    found = dataset(nodes, frame(nodes, do=np.nan), "do")
    assert (found.targets, found.targets_column) == (None, 3)


def test_a_series_goes_by_its_index():
    nodes, cells = ["a", "b", "c"], pd.Series(["a", None, None, None, None, "b"])
    assert by_row(dataset(nodes, frame(nodes)[::-1], cells))[0] == {"b"}
    assert by_row(dataset(nodes, frame([1, 2, 3])[::-1], cells, columns=nodes))[0] == {"b"}


def test_doubtful_cells_are_warned_of():
    with pytest.warns(ed.EquidagWarning, match="0 is taken as the node of that name"):
        assert by_row(dataset([0, 1, 2], VALUES, [0, 0, 0, 1, 1, 2]))[0] == {0}
    nodes = ["Raf 1", "b", "c"]
    with pytest.warns(ed.EquidagWarning, match="differ in punctuation or in case"):
        assert by_row(dataset(nodes, frame(nodes), ["raf.1;B"] * 6))[0] == {"Raf 1", "b"}


@pytest.mark.parametrize(
    ("nodes", "targets", "message"),
    [
        (["raf", "b", "c"], [None, "b;rag", *[None] * 4], "sample 2 name 'rag'.*mean 'raf'"),
        ([1, 2, 3], [1, 1, 0, 0, 0, 0], "sample 3 name 0, which is no node"),
        ([0, 1, 2], [1, True, *[None] * 4], "sample 2 name True"),
        ([0, 1, 2], [1.5] * 6, "sample 1 name 1.5"),
        ([0, 1, 2], np.eye(6, 3, dtype=int), "sample 1 name a node twice"),
        ([0, 1, 2], [{0: 1}] * 6, "sample 1 must be a node or a list"),
        ([0, 1, 2], [[[0]]] * 6, r"sample 1 name \[0\]"),
        (["a", "b", "c"], ["a"], "1 entries, but the data have 6 rows"),
        (["a", "b", "c"], Targets((frozenset("a"),), np.zeros(5, int)), "5 entries"),
        (["a", "b", "c"], {"a": [1, 2]}, "an entry for each row"),
        (["a", "b", "c"], pd.DataFrame(np.eye(6)), "a whole table"),
        (["a", "b", "c"], pd.Series(["a"] * 6, range(1, 7)), "another index"),
        (["a", "b", "c"], "a", "is a node"),
        (["a", "b", "c"], "do", "no column 'do'"),
    ],
)
def test_what_cannot_be_read_is_refused(nodes, targets, message):
    with pytest.raises(ed.InputError, match=message):
        dataset(nodes, frame(nodes), targets)


def test_a_covariance_matrix_and_unnamed_columns_are_refused():
    with pytest.raises(ed.InputError, match="covariance matrix"):
        dataset([0, 1, 2], np.eye(3), [0, 1, None], covariance=True)
    with pytest.raises(ed.InputError, match="have no names"):
        dataset([0, 1, 2], np.c_[VALUES, np.ones(6)], "do")
