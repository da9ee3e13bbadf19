"""Minimal adjustment sets: against all subsets in all members, and against other tools."""

import gzip
import json
import pickle
import random
from itertools import combinations, islice

import pytest

import brute_force
import equidag as ed
from causal_truth import Question, descendants, random_class
from shared_data import DATA, needs_data
from stored_pickles import opened

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")


def graph(arcs="", edges="", nodes=""):
    return ed.Graph(map(tuple, arcs.split()), map(tuple, edges.split()), [*nodes])


def check(subject, dags, x, y, hidden):
    rest = [node for node in subject.nodes if node not in (x, y, *hidden)]
    valid = [frozenset(one) for size in range(len(rest) + 1) for one in combinations(rest, size)]
    for dag in dags:
        valid = [*filter(Question(dag, x, y).is_valid, valid)] if valid else []
    expected = [one for one in valid if not any(other < one for other in valid)]
    sets = ed.adjustment(subject, x, y, hidden).minimal_sets()
    assert repr(sets).startswith("No set is valid") == (not sets) == (not expected)
    assert sorted(sets, key=sorted) == sorted(expected, key=sorted)


def questions(rng, nodes, count):
    for _ in range(count):
        x, y, *hidden = rng.sample(nodes, rng.choice([2, 2, 3, 4]))
        yield x, y, hidden


@pytest.mark.parametrize("seed", range(60))
def test_a_class_and_its_weighted_members(seed):
    rng, pdag = random.Random(seed), random_class(seed)
    mec, dags = ed.EquivalenceClass(pdag), brute_force.members(pdag)
    member = rng.choice(sorted(map(sorted, dags)))
    causes = [(a, b) for a in pdag.nodes for b in sorted(descendants(member, a) - {a})]
    causes = rng.sample(causes, min(len(causes), 2))
    kept = [dag for dag in dags if all(b in descendants(dag, a) for a, b in causes)]
    for question in questions(rng, pdag.nodes, 6):
        check(mec, dags, *question)
        check(mec.weighted(causes=causes), kept, *question)


@pytest.mark.parametrize("seed", range(60))
def test_one_dag_and_a_pool_of_some_that_are_alike(seed):
    rng = random.Random(seed)
    every = brute_force.random_dag(rng, 8, 0.5)
    dags = [frozenset(arc for arc in every if rng.random() < 0.6) for _ in range(3)]
    if seed % 2:
        dags[2] = frozenset(brute_force.random_dag(rng, 8, 0.25))
    runs = [ed.Graph(sorted(dag), nodes=range(8)) for dag in dags]
    pool = ed.Pool([*runs, ed.Graph(undirected=combinations(range(8), 2))], [1, 2, 3, 0])
    for question in questions(rng, range(8), 4):
        check(runs[0], dags[:1], *question)
        check(pool, dags, *question)


def back_doors(count):
    """Each is closed by either of two nodes."""
    arcs = [("x", "y")]
    for at in range(count):
        arcs += [(f"a{at}", "x"), (f"b{at}", f"a{at}"), (f"b{at}", "y")]
    return arcs


def test_the_sets_come_one_at_a_time():
    assert len(set(ed.adjustment(back_doors(8), "x", "y").minimal_sets())) == 2**8
    sets = ed.adjustment(back_doors(30), "x", "y").minimal_sets(limit=50)
    first = next(sets)
    assert "there are more" in repr(sets)
    copy = pickle.loads(pickle.dumps(sets))
    later = list(islice(sets, 5))
    assert later == list(islice(copy, 5))
    assert len({first, *later}) == 6
    assert {len(one) for one in later} == {30}
    pytest.importorskip("pandas")
    with pytest.raises(ed.LimitError, match="more than 50 minimal sets"):
        sets.to_pandas()
    assert len(ed.adjustment(back_doors(2), "x", "y").minimal_sets().to_pandas()) == 4


def test_a_pool_finds_what_one_run_needs_at_once_and_never_ends_in_silence():
    strict = back_doors(30) + [(f"b{at}", "x") for at in range(30)]
    result = ed.adjustment(ed.Pool([back_doors(30), strict]), "x", "y")
    assert list(result.minimal_sets()) == [{f"b{at}" for at in range(30)}]
    sets = result.minimal_sets(limit=1)
    for _ in range(2):
        with pytest.raises(ed.LimitError, match="valid in all runs"):
            next(sets)


def test_where_there_is_none_the_result_says_why():
    def why(subject, hidden=""):
        return " ".join(repr(ed.adjustment(subject, "x", "y", [*hidden]).minimal_sets()).split())

    assert "blocked in others. That depends on x -- m." in why(graph(edges="xm my"))
    assert "y -> x, which no set blocks" in why(graph("yx"))
    assert "unobserved nodes, such as {u}" in why(graph("ux uy xy"), "u")
    assert "no one set serves all runs" in why(ed.Pool([graph("ux uy xy"), graph("xu uy xy")]))


def test_the_results_of_earlier_releases_have_them_too():
    for name in "0.2.0-results.pickle", "0.3.0-results.pickle", "format-3.pickle":
        result = opened(name)["adjustment"]
        fresh = ed.adjustment(result._class, result.treatment, result.outcome, result.unobserved)
        assert repr(result.minimal_sets()) == repr(fresh.minimal_sets())
    result = pickle.loads(pickle.dumps(ed.adjustment(graph("ux uy xy"), "x", "y")))
    assert list(result.minimal_sets()) == [{"u"}]


@needs_data
def test_the_sets_that_other_tools_have_judged():
    """A valid set holds a minimal one, and no minimal one is judged invalid."""
    records = json.loads(gzip.decompress((DATA / "peer_answers.json.gz").read_bytes()))
    judged = [one for one in records if one["question"]["ask"] == "valid_in_all_members"]
    assert sum(one["source"].startswith("dagitty") for one in judged) == 13
    for record in judged:
        (x, y, z), parts = map(record["question"].get, "xyz"), record["graph"]
        nodes = range(parts["nodes"]) if isinstance(parts["nodes"], int) else parts["nodes"]
        pdag = ed.Graph(map(tuple, parts["directed"]), map(tuple, parts["undirected"]), nodes)
        within = list(ed.adjustment(pdag, x, y, {*nodes} - {x, y, *z}).minimal_sets())
        assert within if record["expected"] else set(z) not in within, record
