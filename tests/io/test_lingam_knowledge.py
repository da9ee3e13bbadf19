"""lingam's matrix of prior knowledge, and lists of paths, from objects and files."""

import io
import json

import numpy as np
import pytest

import equidag as ed

NODES = ["a", "b", "c"]
# As make_prior_knowledge(3, paths=[(0, 2)], no_paths=[(1, 0)]) fills it.
MATRIX = np.array([[0, 0, 0], [-1, 0, -1], [1, -1, 0]])
NO_ARCS = {"required": [], "forbidden": [], "tiers": []}
SAID = NO_ARCS | {"not_causes": [("b", "a"), ("c", "a")], "causes": [("a", "c")]}
PATH = ed.EquivalenceClass(ed.Graph(undirected=[("a", "b"), ("b", "c")]))


def saved(save):
    save(file := io.BytesIO(), MATRIX)
    return file.getvalue()


@pytest.mark.filterwarnings("error")
def test_every_form_says_the_same():
    texts = [
        str(MATRIX),
        repr(MATRIX),
        json.dumps(MATRIX.tolist()),
        "a,b,c\n0,0,0\n-1,0,-1\n1,-1,0",
    ]
    files = [*map(str.encode, texts), saved(np.save), saved(np.savetxt)]
    with_gaps = np.where(MATRIX < 0, np.nan, MATRIX)
    for source in MATRIX, MATRIX.tolist(), with_gaps, *map(io.BytesIO, files):
        assert ed.read_knowledge(source, NODES, "lingam") == SAID
    assert ed.read_knowledge(MATRIX.T, NODES, "lingam", convention="row-to-column") == SAID
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(MATRIX, NODES, NODES)
    assert ed.read_knowledge(pandas.DataFrame(MATRIX), NODES, "lingam") == SAID
    for source in frame, frame[::-1], io.BytesIO(frame[::-1].to_csv().encode()):
        assert ed.read_knowledge(source, NODES[::-1], "lingam") == SAID


def test_the_direction_is_that_in_which_lingam_reads_it():
    lingam = pytest.importorskip("causallearn.search.FCMBased.lingam")
    rows = np.random.default_rng(0).uniform(size=(300, 3)).cumsum(axis=1)
    for exogenous in range(3):
        prior = np.full((3, 3), -1)
        prior[exogenous] = 0
        np.fill_diagonal(prior, 0)
        order = lingam.DirectLiNGAM(prior_knowledge=prior).fit(rows).causal_order_
        triangle = ed.EquivalenceClass(ed.Graph(undirected=[(0, 1), (1, 2), (0, 2)]))
        left = triangle.given(**ed.read_knowledge(prior, triangle, "lingam"))
        assert left.size == 2
        assert list(order) in left.orders().tolist()


def test_rows_without_names_are_matched_by_number_or_with_a_warning():
    assert ed.read_knowledge(MATRIX, [2, 0, 1], "lingam")["causes"] == [(0, 2)]
    with pytest.warns(ed.EquidagWarning, match="taken to be 'a', 'b', 'c'"):
        assert ed.read_knowledge(MATRIX, PATH, "lingam") == SAID


def test_what_is_no_such_matrix_is_refused():
    for source, cause in [
        (MATRIX * 2, "row 1, column 0 is -2"),
        (MATRIX[:2], "square"),
        (MATRIX[:2, :2], "2 rows for 3 nodes"),
        ([[0, 1], [1]], "square"),
        (io.BytesIO(b"[[0, 1, 1], [1, 0], [0, 0, 0]]"), "line 2"),
    ]:
        with pytest.raises(ed.InputError, match=cause):
            ed.read_knowledge(source, NODES, "lingam")
    with pytest.raises(ed.InputError, match='kind="lingam"'):
        ed.read_knowledge(MATRIX, NODES)


@pytest.mark.filterwarnings("ignore::equidag.EquidagWarning")
def test_paths_are_listed_and_never_taken_from_a_matrix():
    listed = ed.read_knowledge(io.BytesIO(b"from,to\nc,a"), PATH, "not_causes")
    assert PATH.given(**listed).size == 2
    with pytest.raises(ed.InputError, match="no matrix"):
        PATH.given(not_causes=MATRIX)
    with pytest.raises(ed.InputError, match="no matrix"):
        ed.read_knowledge(io.BytesIO(b"a,b,c\n0,1,0\n0,0,0\n0,0,0"), PATH, "not_causes")
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame({"from": ["c"], "to": ["a"]})
    assert (PATH.given(not_causes=table).size, PATH.weighted(causes=table).log_total) == (2, 0)
    for cells in MATRIX, MATRIX == 1:
        with pytest.raises(ed.InputError, match="no matrix"):
            PATH.given(not_causes=pandas.DataFrame(cells, NODES, NODES))
