"""Every result gives its rows to pandas, and shows as a table."""

import copy
import json
import math
import pickle
import re
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise
from xml.etree import ElementTree

import pandas as pd
import pytest

import brute_force
import equidag as ed
from shared_data import ROOT

EXAMPLES = ROOT / "examples"
GARDEN, TRUTH = (ed.read(EXAMPLES / f"garden{kind}.txt") for kind in ("", "_dag"))
LEARNED = ed.read(EXAMPLES / "garden_pc.txt", bidirected="conflict")
DATA = pd.read_csv(EXAMPLES / "garden.csv")
MEC, DAGS = ed.EquivalenceClass(GARDEN), brute_force.members(GARDEN)
SUBJECTS = {
    "class": MEC,
    "weighted": MEC.weighted(arcs={("Season", "Rain"): 0.9}),
    "pool": ed.Pool([GARDEN, LEARNED], repair=True),
}
QUESTIONS = {
    "from to share": lambda x: x.edge_probabilities(),
    "from to  share": lambda x: x,
    "node share": lambda x: x.descendant_probabilities("Rain"),
    "node  share": lambda x: x.ancestor_probabilities("Growth"),
    "parents weight share": lambda x: x.parent_sets("Rain"),
    "adjustment_set weight share observed": lambda x: ed.adjustment(x, "Growth", "Harvest"),
    "adjustment_set effect weight share": lambda x: ed.effects(x, DATA, "Rain", "Harvest"),
    "treatment outcome share low mean high least": lambda x: ed.all_effects(x, DATA),
    "treatment outcome share low mean high least standard_error": (
        lambda x: ed.direct_effects(x, DATA)
    ),
    "node worst entropy outcomes entropy_error": ed.rank_interventions,
    "target edges_left edges_left_error optimal": ed.plan_interventions,
    "distance min mean max": lambda x: ed.compare(x, TRUTH),
}


def cells_of(result):
    table = ElementTree.fromstring(f"<p>{result._repr_html_()}</p>").find(".//table")
    return [[cell.text for cell in row] for row in table.iter("tr")]


def rows_of(result, **options):
    return list(result.to_pandas(**options).itertuples(index=False, name=None))


def check_table(result, columns):
    frame = result.to_pandas()
    assert list(frame) == columns.split()
    assert len(cells_of(result)) - 1 == min(len(frame), 20) > 0
    assert "member" not in (result._repr_html_() + repr(result)).lower()


@pytest.mark.parametrize("subject", SUBJECTS)
@pytest.mark.parametrize("columns", QUESTIONS)
def test_each_answer_is_a_table(subject, columns):
    interval = " lower upper" * (subject == "pool" and columns.startswith("treatment"))
    check_table(QUESTIONS[columns](SUBJECTS[subject]), columns + interval)


def test_the_other_results_are_tables():
    check_table(ed.diagnose(LEARNED), "kind nodes edges description cause")
    check_table(ed.repair(LEARNED), "a b before after")
    chain = ed.Graph(undirected=pairwise(GARDEN.nodes))
    check_table(ed.check_fit(chain, DATA), "a b given p_value strength")
    joint = ed.joint_effects(MEC, DATA, ["Rain", "Bees"], "Harvest")
    assert len(joint.to_pandas()) == 2 * (len(cells_of(joint)) - 1) == 2 * len(joint)


def test_the_rows_are_those_of_the_dags():
    arcs = Counter(arc for dag in DAGS for arc in dag)
    assert {row[:2]: row[2] for row in rows_of(MEC)} == pytest.approx(
        {arc: count / 10 for arc, count in arcs.items()}
    )
    assert {row[:2]: row[2] for row in rows_of(MEC.edge_probabilities(exact=True))} == {
        arc: Fraction(count, 10) for arc, count in arcs.items() if count < 10
    }
    sets = Counter(frozenset(a for a, b in dag if b == "Rain") for dag in DAGS)
    assert set(rows_of(MEC.parent_sets("Rain"))) == {(s, n, n / 10) for s, n in sets.items()}
    weights = [0.9 if ("Season", "Rain") in dag else 0.1 for dag in DAGS]
    for a, b, share in rows_of(SUBJECTS["weighted"]):
        having = [weight for weight, dag in zip(weights, DAGS, strict=True) if (a, b) in dag]
        assert share == pytest.approx(sum(having) / sum(weights))


def test_changes_and_differences_have_their_marks():
    fix = ed.repair(LEARNED, forbidden=[("Harvest", "Bees")])
    assert rows_of(fix) == [("Sunshine", "Bees", "->", "--"), ("Bees", "Harvest", "<->", "->")]
    found = ed.Graph([("a", "b"), ("b", "c")], [("c", "d")])
    result = ed.compare_edges(found, ed.Graph([("b", "a"), ("a", "d")], [("c", "d")]))
    assert rows_of(result, edges=True) == [
        ("missing", "a", "d", "", "->"),
        ("extra", "b", "c", "->", ""),
        ("changed", "a", "b", "->", "<-"),
    ]
    assert rows_of(result) == [pytest.approx((3, 1, 1, 1, 2 / 3, 2 / 3, 2 / 3, 0, 0, 0))]
    hidden = ed.adjustment(ed.meek_closure([(0, 1), (0, 2), (1, 2)]), 1, 2, unobserved=[0])
    assert rows_of(hidden) == [(frozenset([0]), 1, 1.0, False)]


def test_dicts_and_lists_stay_what_they_were():
    ranking = ed.rank_interventions(MEC)
    for answer, kind in [
        *((x.edge_probabilities(), dict) for x in SUBJECTS.values()),
        (MEC.parent_sets("Rain"), dict),
        (MEC.ancestor_probabilities("Growth"), dict),
        (MEC.descendant_probabilities("Harvest"), dict),
        (ranking, list),
    ]:
        assert isinstance(answer, kind)
        assert repr(answer) == repr(kind(answer))
        for twin in copy.copy(answer), copy.deepcopy(answer), pickle.loads(pickle.dumps(answer)):
            assert isinstance(twin, kind)
            assert rows_of(twin) == rows_of(answer)
            assert twin._repr_html_() == answer._repr_html_()
            assert twin == answer
    assert rows_of(ranking[:2]) == rows_of(ranking)[:2]
    assert json.loads(json.dumps(ranking))[0] == list(ranking[0])
    assert pd.DataFrame(ranking).node[0] == ranking[0].node
    shares = MEC.edge_probabilities()
    best = MEC.weighted(arcs=dict(shares))
    assert MEC.weighted(arcs=shares).log_total == best.log_total


def test_counts_and_labels_reach_pandas_unchanged():
    labels = [1, 2.5, ("a", 1), None]
    path = ed.Graph(undirected=pairwise(labels))
    nodes = ed.rank_interventions(path).to_pandas().node
    assert Counter(map(repr, nodes)) == Counter(map(repr, labels))
    for size in 21, 200:
        clique = ed.Graph(undirected=[("x", "y"), *combinations(range(size), 2)])
        frame = ed.EquivalenceClass(clique).parent_sets("x").to_pandas()
        assert (frame.weight.sum(), list(frame.share)) == (2 * math.factorial(size), [0.5, 0.5])


def test_an_empty_result_keeps_its_columns():
    dag = ed.EquivalenceClass(ed.meek_closure(TRUTH))
    for result in (
        dag.edge_probabilities(),
        dag.descendant_probabilities("Harvest"),
        ed.rank_interventions(dag, top=0),
        ed.plan_interventions(dag),
        ed.check_fit(dag, DATA),
        ed.diagnose(GARDEN),
        ed.repair(GARDEN),
    ):
        frame = result.to_pandas()
        assert frame.empty and len(frame.columns) > 1
        assert "<p>" in result._repr_html_()


def test_labels_stay_text_in_a_notebook():
    odd = "<script>&"
    mec = ed.EquivalenceClass(ed.Graph(undirected=[(odd, "b")]))
    cycle = ed.Graph([(odd, "b"), ("b", "c"), ("c", odd)])
    for result in (
        *(mec, mec.edge_probabilities(), mec.parent_sets("b"), ed.rank_interventions(mec)),
        *(ed.plan_interventions(mec, nodes=[odd]), ed.diagnose(cycle), ed.repair(cycle)),
    ):
        assert "<script" not in result._repr_html_()
        assert any(odd in cell for row in cells_of(result) for cell in row)


def test_a_class_that_could_be_slow_is_not_asked_for_a_table():
    assert (
        ed.EquivalenceClass(ed.Graph(undirected=combinations(range(13), 2)))._repr_html_() is None
    )
    crossing = [(0, 4), (0, 5), (1, 5), (1, 6), (2, 6), (2, 7), (3, 7)]
    clique = ed.EquivalenceClass(ed.Graph(undirected=combinations(range(8), 2)))
    assert ed.EquivalenceClass(clique.given(crossing).graph, budget=0)._repr_html_() is None


def test_the_notebook_runs_and_shows_no_raw_python(tmp_path):
    pytest.importorskip("nbconvert")
    command = [sys.executable, "-m", "nbconvert", "--to", "notebook", "--execute"]
    subprocess.run([*command, "--output-dir", tmp_path, EXAMPLES / "results.ipynb"], check=True)
    cells = json.loads((tmp_path / "results.ipynb").read_text("utf-8"))["cells"]
    outputs = [cell["outputs"] for cell in cells if cell["cell_type"] == "code"]
    assert len(outputs) > 15
    for (output,) in outputs:  # a warning would be a second one
        shown = "".join(output["data"].get("text/html") or output["data"]["image/svg+xml"])
        assert re.search("<table|<svg", shown)
