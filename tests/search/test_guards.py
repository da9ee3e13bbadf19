"""What real tables have gets a clear message or a sound result."""

import numpy as np
import pandas as pd
import pytest

import equidag as ed
from equidag._search import learning

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(params=[4, 12])
def frame(request):
    dag = ed.generate.dag([*"abcdefghijkl"][: request.param], 2, 1)
    return ed.generate.data(dag, 600, 1).to_pandas()


def edge_count(mec):
    return len(mec.graph.directed) + len(mec.graph.undirected)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (lambda frame: 3.5, "'z' are constant"),
        (lambda frame: "yes", "'z' are constant"),
        (lambda frame: frame.a, "'a', 'z' are linearly dependent"),
        (lambda frame: (1.8 * frame.a + 32).astype("f4"), "'a', 'z' are linearly dependent"),
        (lambda frame: frame.a + frame.b - frame.c, "'a', 'b', 'c', 'z' are linearly dependent"),
        (lambda frame: "p" + frame.index.astype(str), "'z' .* 600 values in 600 rows"),
        (lambda frame: "p" + (frame.index % 250).astype(str), "'z' has 250 categories"),
        (lambda frame: np.nan, "missing values in the columns 'z'"),
    ],
)
def test_a_useless_column_is_named_and_can_be_ignored(frame, column, message):
    spoilt = frame.assign(z=column)
    with pytest.raises(ed.EquidagError, match=f"{message}.*left out with ignore"):
        ed.search(spoilt)
    assert ed.search(spoilt, ignore=["z"]) == ed.search(frame)


def test_a_number_that_only_spells_a_category_is_refused(frame):
    grade = pd.qcut(frame.a, 15, labels=False)
    with pytest.raises(ed.InputError, match="'school', 'years' are linearly dependent"):
        ed.search(frame.assign(school="s" + grade.astype(str), years=grade**1.5))


@pytest.mark.parametrize("is_mixed", [False, True])
def test_repeated_categories_are_named_and_add_one_edge(frame, is_mixed):
    coded = frame.apply(lambda column: pd.qcut(column, 3, labels=[*"xyz"]).astype(str))
    table = frame.assign(a=coded.a) if is_mixed else coded
    with pytest.warns(ed.EquidagWarning, match="repeat each other.*'a' and 'z'"):
        found = ed.search(table.assign(z=table.a.str.upper()))
    assert edge_count(found) == edge_count(ed.search(table)) + 1


def test_a_category_may_follow_from_two_others():
    flags = np.random.default_rng(0).random((500, 3)) < 0.3
    flags[:, 2] = flags[:, 0] | flags[:, 1]
    assert ed.search(flags).graph == ed.Graph([(0, 2), (1, 2)])


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("Unnamed: 0", np.arange(600)),
        ("nr", np.random.default_rng(0).permutation(600) + 1001),
        ("patientID", np.random.default_rng(0).choice(10**9, 600, replace=False)),
    ],
)
def test_an_identifier_is_named(frame, name, column):
    with pytest.warns(ed.EquidagWarning, match=f"{name}.* like an identifier"):
        found = ed.search(frame.assign(**{name: column}))
    assert edge_count(found) <= edge_count(ed.search(frame)) + 1


def test_whole_measurements_are_no_identifier(frame):
    assert edge_count(ed.search((frame * 1e8).round())) == edge_count(ed.search(frame))


def test_codes_are_named(frame):
    with pytest.warns(ed.EquidagWarning, match="'a' are categorical or have few whole values"):
        ed.search(frame.assign(a=pd.qcut(frame.a, 4, labels=False)))


@pytest.mark.parametrize("is_mixed", [False, True])
def test_many_rare_categories_give_no_edges(frame, is_mixed):
    rng = np.random.default_rng(1)
    table = frame if is_mixed else frame > 0
    towns = {name: "t" + pd.Series(rng.zipf(1.3, 600) % 90).astype(str) for name in "yz"}
    assert edge_count(ed.search(table.assign(**towns))) == edge_count(ed.search(table))


@pytest.mark.parametrize(("rows", "size"), [(12, 40), (20, 100), (40, 300)])
def test_too_few_rows_are_refused_with_a_penalty_that_is_enough(rows, size):
    noise = np.random.default_rng(rows).normal(size=(rows, size))
    with pytest.raises(ed.InputError, match=f"{rows} rows are too few for {size} col") as caught:
        ed.search(noise)
    penalty = float(str(caught.value).rpartition("penalty=")[2])
    assert edge_count(ed.search(noise, penalty=penalty, restarts=2)) <= size / 5


def test_a_chosen_penalty_is_obeyed_with_a_warning():
    noise = np.random.default_rng(0).normal(size=(12, 20))
    with pytest.warns(ed.EquidagWarning, match="chance alone would give"):
        graph = ed.search(noise, penalty=0.1, restarts=0).graph
    assert max(len(graph.parents(node)) for node in graph.nodes) == 5


def test_missing_values_are_refused_or_their_rows_dropped(frame):
    holes = frame.mask(np.random.default_rng(0).random(frame.shape) < 0.02)
    with pytest.raises(ed.InputError, match=r"missing=.drop"):
        ed.search(holes)
    assert ed.search(holes, missing="drop") == ed.search(holes.dropna())
    assert ed.search(holes.fillna(-99), missing="drop", missing_values=[-99]).size
    with pytest.warns(ed.EquidagWarning, match="only 200 of 600 rows"):
        ed.search(frame.assign(a=frame.a[:200]), missing="drop")


def test_a_row_of_totals_is_no_sample(frame):
    with pytest.warns(ed.EquidagWarning, match="Total"):
        found = ed.search(pd.concat([frame, frame.sum().to_frame("Total").T * 50]))
    assert found == ed.search(frame)


@pytest.mark.parametrize(
    ("knowledge", "message"),
    [
        ({"required": [("a", "b"), ("b", "c"), ("c", "a")]}, "directed cycle"),
        ({"required": [("a", "b"), ("b", "a")]}, "both ways"),
        ({"required": [("a", "b")], "forbidden": [("a", "b")]}, "required a -> b; forbidden"),
        ({"required": [("a", "b")], "tiers": [["b"], ["a"]]}, "the tiers put b before a"),
        ({"tiers": [["a"], ["a", "b"]]}, "'a' is in two tiers"),
        ({"tiers": ["a", "b"]}, "must be a list"),
        ({"required": [("a", "a")]}, "self-loop"),
        ({"forbidden": [("a", "nobody")]}, "nobody"),
    ],
)
def test_bad_knowledge_is_refused_before_any_work(frame, knowledge, message, monkeypatch):
    monkeypatch.setattr(learning, "OrderSearch", None)
    with pytest.raises(ed.EquidagError, match=message):
        ed.search(frame, **knowledge)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"penalty": -1}, "penalty must be"),
        ({"penalty": float("nan")}, "penalty must be"),
        ({"penalty": "2"}, "penalty must be"),
        ({"restarts": -1}, "restarts must be"),
        ({"seed": "x"}, "seed must be"),
        ({"missing": "testwise"}, "missing"),
        ({"ignore": ["q"]}, "no column 'q' to ignore"),
        ({"ignore": "a"}, "must be a list"),
        ({"targets": ["a"]}, "has 1 entries"),
        ({"targets": ["q"] * 600}, "'q', which is no node"),
    ],
)
def test_bad_arguments(frame, keywords, message):
    with pytest.raises(ed.InputError, match=message):
        ed.search(frame, **keywords)


def test_the_limits(frame):
    with pytest.raises(ed.InputError, match="at least 10 rows, and the data have 9"):
        ed.search(frame[:9])
    with pytest.raises(ed.InputError, match="no column to search"):
        ed.search(frame[[]])
    with pytest.raises(ed.InputError, match="more than one column for 'a'"):
        ed.search(frame[["a", "b", "a"]])
    with pytest.raises(ed.LimitError, match="at most 5,000 columns, and the data have 5,001"):
        ed.search(np.zeros((20, 5001)))
    flags = np.random.default_rng(0).integers(2, size=(100, 80))
    with pytest.raises(ed.InputError, match="too few for the 79 required parents of 0"):
        ed.search(flags, required=[(node, 0) for node in range(1, 80)])
    assert ed.search(frame[["a"]]).graph == ed.Graph(nodes=["a"])
