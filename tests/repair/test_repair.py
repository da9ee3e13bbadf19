"""Repair, against trying every order of the nodes."""

import io
import json
import pickle
import random
import signal
import sys
import threading
from importlib.util import find_spec
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

import brute_force
import equidag as ed
import nearest_dags
from equidag._repair import nearest, part, proof, search
from equidag._repair.lower_bound import lower_bound
from shared_data import DATA, needs_data

pytestmark = pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")
needs_solver = pytest.mark.skipif(not find_spec("ortools"), reason="needs the extra 'exact'")
SQUARE = ed.Graph(undirected=pairwise("abcda"))


def grid(side):
    cells = [(row, column) for row in range(side) for column in range(side)]
    edges = [((r, c), other) for r, c in cells for other in ((r + 1, c), (r, c + 1))]
    return ed.Graph(undirected=[edge for edge in edges if max(edge[1]) < side])


def colliders(graph):
    return brute_force.v_structures(graph.directed, nearest_dags.skeleton(graph))


def check_account(graph, fix):
    """The result is a class on the same skeleton, and differs from the graph just as it says."""
    assert fix.graph.nodes == graph.nodes
    assert nearest_dags.skeleton(fix.graph) == nearest_dags.skeleton(graph)
    before, after = colliders(graph), colliders(ed.extension(fix.graph))
    assert {(frozenset((a, b)), middle) for a, middle, b in fix.added} == after - before
    assert {(frozenset((a, b)), middle) for a, middle, b in fix.removed} == before - after
    assert fix.lower_bound <= fix.cost == len(before ^ after)
    assert fix.optimal == (fix.lower_bound == fix.cost)
    kept = set(graph.directed) - {(b, a) for a, b in graph.directed} - set(fix.reversed)
    assert ed.EquivalenceClass(fix.graph).given([*kept, *((b, a) for a, b in fix.reversed)])


def check(graph, known=(), **options):
    fix = ed.repair(graph, **options)
    assert (fix.cost, len(fix.reversed)) == nearest_dags.least(graph, known)
    check_account(graph, fix)
    classes = [fix.graph, *fix.alternatives]
    assert len(set(classes)) == len(classes)
    for found in classes:
        assert found == ed.EquivalenceClass(ed.cpdag(found)).given(known).graph
        assert len(colliders(found) ^ colliders(graph)) == fix.cost
    return fix


def random_knowledge(rng, graph):
    """(keywords, the arcs that they demand)"""
    nodes, edges = graph.nodes, sorted(map(sorted, nearest_dags.skeleton(graph)))
    arcs = brute_force.both_ways(edges)
    required = rng.sample(arcs, min(len(arcs), rng.randint(0, 3)))
    forbidden = rng.sample(list(permutations(nodes, 2)), rng.randint(0, 3))
    tier = {node: rng.randrange(3) for node in rng.sample(nodes, rng.choice([0, 2, 4]))}
    tiers = [[node for node in tier if tier[node] == number] for number in range(3)]
    known = [(a, b) for a, b in arcs if (b, a) in forbidden or tier.get(a, 3) < tier.get(b, -1)]
    return {"required": required, "forbidden": forbidden, "tiers": tiers}, required + known


def test_all_graphs_of_four_nodes_up_to_relabelling():
    fixes = [check(graph) for graph in nearest_dags.all_marked(4)]
    assert len(fixes) > 5**6 / 24
    assert {fix.cost for fix in fixes} >= {0, 1, 2}


@pytest.mark.parametrize("exact", [False, pytest.param(True, marks=needs_solver)])
def test_random_graphs_with_and_without_knowledge(exact):
    rng, refused, costly = random.Random(exact), 0, 0
    for number in range(30 if exact else 90):
        graph = nearest_dags.random_marked(rng, rng.randint(5, 7))
        knowledge, known = random_knowledge(rng, graph) if number % 2 else ({}, [])
        if nearest_dags.least(graph, known) is None:
            refused += 1
            with pytest.raises(ed.NoExtensionError) as caught:
                ed.repair(graph, exact=exact, **knowledge)
            assert not brute_force.is_acyclic(caught.value.problems[0].edges)
            continue
        fix = check(graph, known, exact=exact, **knowledge)
        costly += fix.cost > 1
        if exact:
            other = ed.repair(brute_force.relabelled(graph, rng)[0], exact=True)
            assert fix.optimal and other.optimal and (known or other.cost == fix.cost)
    assert refused and costly > 5


def test_the_bound_holds_whatever_dag_guides_it():
    rng, tight = random.Random(2), 0
    for _ in range(400):
        graph = nearest_dags.random_marked(rng, 6)
        _, known = random_knowledge(rng, graph)
        if best := nearest_dags.least(graph, known):
            whole = part.Subgraph.whole(graph._structure, np.array(known, np.int32).reshape(-1, 2))
            bound = lower_bound(whole.marks, np.array(rng.sample(range(6), 6), np.int32), 10**6)
            assert bound <= best[0]
            tight += bound == best[0] > 1
    assert tight > 30


@needs_solver
def test_the_solver_finds_what_a_poor_search_missed(monkeypatch):
    monkeypatch.setattr(nearest, "search", lambda core, start, seed: start)
    rng, improved = random.Random(3), 0
    for _ in range(16):
        graph = nearest_dags.random_marked(rng, 7)
        known = list(graph.undirected[:2])
        fix = check(graph, known, required=known, exact=True)
        assert fix.optimal
        improved += fix.cost < ed.repair(graph, required=known).cost
    assert improved > 2


def test_a_graph_with_an_extension_comes_back_as_its_cpdag_with_no_search(monkeypatch):
    monkeypatch.setattr(nearest, "search", None)
    rng = random.Random(4)
    for _ in range(50):
        graph = brute_force.random_pdag(rng, 7)
        fix = ed.repair(graph)
        assert fix.graph == ed.cpdag(graph)
        assert (fix.cost, fix.optimal, fix.reversed, fix.alternatives) == (0, True, (), ())
        arcs = ed.sample(graph, seed=1).directed[:2]
        narrowed = ed.EquivalenceClass(fix.graph).given(arcs).graph
        assert ed.repair(graph, required=arcs).graph == narrowed
    assert str(fix).startswith("No repair was needed")


def test_knowledge_that_no_extension_agrees_with_needs_a_search():
    chain, required = ed.Graph(undirected=[("a", "b"), ("b", "c")]), [("a", "b"), ("c", "b")]
    with pytest.raises(ed.NoExtensionError, match="nearest class that agrees, use repair"):
        ed.EquivalenceClass(chain).given(required)
    fix = ed.repair(chain, required=required)
    assert (fix.graph, fix.added, fix.optimal) == (ed.Graph(required), (("a", "b", "c"),), True)
    turned = ed.repair([("a", "b")], forbidden=[("a", "b")])
    assert (turned.graph.directed, turned.reversed) == ((("b", "a"),), (("a", "b"),))


@pytest.mark.parametrize(
    ("knowledge", "message"),
    [
        ({"required": [("a", "c")]}, "required a -> c .*not adjacent"),
        ({"required": [("a", "b")], "forbidden": [("a", "b")]}, "one edge both ways"),
        ({"required": [("d", "a")], "tiers": [*map(list, "abcd")]}, "put a before d"),
        ({"required": [*pairwise("abcda")]}, "required d -> a .*directed cycle"),
    ],
)
def test_knowledge_that_no_repair_can_obey(knowledge, message):
    with pytest.raises(ed.NoExtensionError, match=message) as caught:
        ed.repair(SQUARE, **knowledge)
    assert caught.value.problems[0].kind == "conflicting_knowledge"
    chordal = ed.Graph(undirected=[*SQUARE.undirected, ("b", "d")])
    with pytest.raises(ed.NoExtensionError) as caught:
        ed.EquivalenceClass(chordal).given(**knowledge)
    assert "repair" not in str(caught.value)


@pytest.mark.parametrize("limit", [-1, float("nan"), "60", None, True])
def test_a_malformed_time_limit(limit):
    with pytest.raises(ed.InputError, match="time_limit"):
        ed.repair(SQUARE, time_limit=limit)


def test_bidirected_edges_are_conflicts_and_circles_are_refused():
    pytest.importorskip("causallearn")
    learned = ed.Graph([("a", "b"), ("d", "c")], [("b", "c")], list("abcd"))
    learned = learned.to_causallearn()
    learned.graph[1, 2] = learned.graph[2, 1] = 1
    fix = ed.repair(learned)
    assert fix == ed.repair(ed.read(io.BytesIO(b"a -> b\nb <-> c\nd -> c"), bidirected="conflict"))
    assert {fix.graph, *fix.alternatives} == {
        ed.Graph([("a", "b"), ("c", "b")], [("c", "d")]),
        ed.Graph([("b", "c"), ("d", "c")], [("a", "b")]),
    }
    learned.graph[1, 2] = 2
    with pytest.raises(ed.InputError, match="circle"):
        ed.repair(learned)


def test_the_account():
    graph = ed.Graph([("a", "b"), ("b", "c"), ("c", "b"), ("d", "c"), *pairwise("xyzx")])
    fix = ed.repair(graph, required=[("b", "c"), ("x", "y"), ("y", "z")])
    assert str(fix).splitlines() == [
        "The graph was repaired on its skeleton, under the knowledge, by changing 1 v-structure, "
        "which is proved to be the fewest possible.",
        "V-structures removed: a -> b <- c.",
        "Arcs reversed, as they were: z -> x.",
        "Conflicts (<->) settled as: b -> c.",
        "In all, 3 edges have other marks than before.",
        "No other class was found that is as near.",
        "Nearest need not be true: check_fit (the command check) tests it on the data.",
    ]
    assert "To choose, test each on the data with check_fit" in str(ed.repair(SQUARE))
    assert "3 other classes were found that are as near" in str(ed.repair(SQUARE))
    assert "disagree on 4 edges: a - b; a - d; b - c; c - d." in str(ed.repair(SQUARE))


def test_a_hard_graph_is_not_called_optimal_and_a_seed_repeats():
    fix = ed.repair(grid(6), seed=5)
    assert 0 < fix.lower_bound < fix.cost == 25  # one v-structure for each face
    assert not fix.optimal
    assert f"not proved least; no repair changes fewer than {fix.lower_bound}." in str(fix)
    assert len(str(fix)) < 1000
    again = pickle.loads(pickle.dumps(ed.repair(grid(6), seed=5)))
    assert (again, again.alternatives, str(again)) == (fix, fix.alternatives, str(fix))
    assert ed.repair(grid(6), seed=6).graph != fix.graph


@pytest.mark.parametrize(
    ("directed", "undirected", "cost", "reversals"),
    [
        ([*pairwise([*range(3000), 0])], [], 1, 1),
        ([], [*pairwise([*range(3000), 0])], 1, 0),
        ([*pairwise(range(3000)), (2999, "x"), (2998, "x"), ("x", 2999)], [], 0, 0),
        ([(0, 1), (3000, 2999)], [*pairwise(range(1, 3000))], 0, 1),
        ([(0, 1), (-1, 1), (3000, 2999), (-2, 2999)], [*pairwise(range(1, 3000))], 1, 0),
        ([(a, b) for a, b in combinations(range(80), 2) if b - a < 79] + [(79, 0)], [], 0, 1),
        ([("hub", leaf) for leaf in range(3000)] + [*pairwise([0, "x", "y", "hub"])], [], 1, 1),
    ],
)
def test_long_witnesses_cliques_and_hubs(directed, undirected, cost, reversals):
    fix = ed.repair(ed.Graph(directed, undirected))
    assert (fix.cost, len(fix.reversed), fix.optimal) == (cost, reversals, True)


def test_a_search_near_the_faults_is_as_good_as_one_of_the_whole_graph(monkeypatch):
    rng, sizes, init = random.Random(6), [], search.Region.__init__

    def recording(region, core, order):
        init(region, core, order)
        sizes.append((region.movable.sum(), region.part.size, core.size))

    monkeypatch.setattr(search.Region, "__init__", recording)
    monkeypatch.setattr(search, "_MOST_WORK", 10**6)
    for _ in range(2):
        arcs = {(max(0, b - step), b) for b in range(1, 2500) for step in (1, rng.randint(2, 9))}
        graph = ed.Graph([*arcs, *((b, a) for a, b in rng.sample(sorted(arcs)[3000:], 3))])
        fix = ed.repair(graph)
        assert sizes[-1][0] < sizes[-1][1] < sizes[-1][2]
        check_account(graph, fix)
        assert all(len(colliders(g) ^ colliders(graph)) == fix.cost for g in fix.alternatives)
        with monkeypatch.context() as patch:
            patch.setattr(search, "_LEAST_REGION", 10**6)
            assert fix.cost <= ed.repair(graph).cost


@needs_data
def test_results_of_pc():
    for line in (DATA / "broken.jsonl").read_text("utf-8").splitlines():
        case = json.loads(line)
        if len(case["nodes"]) <= 50 and case["origin"] != "constructed":
            arcs = case["directed"] + brute_force.both_ways(case["bidirected"])
            graph = ed.Graph(arcs, case["undirected"], case["nodes"])
            fix = ed.repair(graph)
            check_account(graph, fix)
            assert fix.cost == case["cost"]


def test_limits(monkeypatch):
    monkeypatch.setattr(part, "MAX_CHANGES", 10)
    with pytest.raises(ed.LimitError, match="too far from any DAG"):
        ed.repair(grid(6))
    monkeypatch.setattr(part, "MAX_ENTRIES", 10)
    with pytest.raises(ed.LimitError, match="too dense to repair"):
        ed.repair(
            ed.Graph(undirected=[(a, b) for a, b in combinations(range(12), 2) if b - a != 6])
        )


def test_exact_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools.sat.python.cp_model", None)
    assert ed.repair(SQUARE).cost == 1
    with pytest.raises(ed.InputError, match=r"equidag\[exact\]"):
        ed.repair(SQUARE, exact=True)


@needs_solver
@pytest.mark.parametrize("limit", [0, 0.4])
def test_at_the_time_limit_the_best_found_comes_with_its_bound(limit):
    """Dense, with hundreds of conflicts: no machine proves that in time."""
    rng = random.Random(1)
    pairs = [pair for pair in combinations(range(30), 2) if rng.random() < 0.5]
    graph = ed.Graph([rng.choice([pair, pair[::-1]]) for pair in pairs])
    fix, searched = ed.repair(graph, exact=True, time_limit=limit), ed.repair(graph)
    assert 0 < searched.lower_bound <= fix.lower_bound < fix.cost <= searched.cost
    check_account(graph, fix)


@pytest.fixture
def ctrl_c():
    """Call it to have Ctrl-C pressed shortly."""
    timer = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield timer.start
    timer.cancel()
    signal.signal(signal.SIGINT, previous)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs POSIX timers")
def test_ctrl_c_stops_the_search(monkeypatch):
    def endless():
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        yield search.Stage(10**9, 16, 0)

    monkeypatch.setattr(search, "FIRST_RUNS", [search.Cooling(endless())])
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            ed.repair(SQUARE)
    finally:
        signal.signal(signal.SIGALRM, previous)


@needs_solver
def test_ctrl_c_stops_the_solver(monkeypatch, ctrl_c):
    solve = proof._solve
    monkeypatch.setattr(proof, "_solve", lambda *arguments: ctrl_c() or solve(*arguments))
    with pytest.raises(KeyboardInterrupt):
        ed.repair(grid(7), exact=True, time_limit=float("inf"))
    assert not any(t.name.startswith("equidag-repair") for t in threading.enumerate())


def test_the_solver_takes_our_hints():
    """OR-Tools 9.10 wants them as ints."""
    pytest.importorskip("ortools")
    graph = ed.Graph([(0, 2), (2, 3), (3, 1)], [(0, 1), (1, 2)])
    assert check(graph, exact=True).optimal
