"""An edge `<->` is a conflict, and a `Repair` stands for its graph."""

import io
import pickle

import pandas as pd
import pytest

import equidag as ed
from shared_data import ROOT

EXAMPLES = ROOT / "examples"
FIX = ed.repair(
    ed.read(EXAMPLES / "garden_pc.txt", bidirected="conflict"), forbidden=[("Harvest", "Bees")]
)
DATA, TRUTH = pd.read_csv(EXAMPLES / "garden.csv"), ed.read(EXAMPLES / "garden_dag.txt")


def read(text):
    return ed.read(io.BytesIO(text.encode()), bidirected="conflict")


def test_each_conflict_is_a_problem_and_no_cycle():
    graph = read("a <-> b\nb <-> c\nc -> d\nx -> y\ny -> z\nz -> x")
    for twin in graph, pickle.loads(pickle.dumps(graph)):
        found = [(problem.kind, problem.nodes) for problem in ed.diagnose(twin).problems]
        assert found == [
            ("conflict", ("a", "b")),
            ("conflict", ("b", "c")),
            ("directed_cycle", ("x", "y", "z")),
        ]
    with pytest.raises(ed.NoExtensionError, match="Conflict: a <-> b") as caught:
        ed.count(read("a <-> b"))
    assert "cycle" not in str(caught.value)
    for feedback in ed.Graph([(1, 2), (2, 1)]), read("a -> b\nb -> a"):
        assert ed.diagnose(feedback).problems[0].kind == "directed_cycle"


@pytest.mark.parametrize(
    "text",
    [
        "digraph { a -> b [dir=both] }",
        "dag { a <-> b }",
        "from,mark,to\na,<->,b",
        ",a,b,c\na,0,1,-1\nb,1,0,0\nc,1,0,0",
        '{"edges": [{"source": "a", "target": "b", "edge_type": "<->"}]}',
    ],
)
def test_a_conflict_is_one_in_any_format(text):
    assert [problem.kind for problem in ed.diagnose(read(text)).problems] == ["conflict"]


def test_a_pool_names_the_conflict_of_a_run():
    table = io.BytesIO(b"run,from,mark,to\n1,a,--,c\n2,a,<->,b")
    with pytest.raises(ed.NoExtensionError, match=r"run 2: .*Conflict: a <-> b"):
        ed.Pool(ed.read_all(table, by="run", bidirected="conflict"))


def test_a_result_of_pc_is_diagnosed_and_drawn_as_it_is():
    from causallearn.search.ConstraintBased.PC import pc

    found = pc(DATA.to_numpy(), node_names=list(DATA), uc_priority=1, show_progress=False)
    for form in found, found.G:
        (problem,) = ed.diagnose(form).problems
        assert (problem.kind, problem.nodes) == ("conflict", ("Bees", "Harvest"))
        assert "Conflict: Bees &lt;-&gt; Harvest" in ed.draw(form)
    assert ed.diagnose(found.G.graph).problems[0].kind == "conflict"
    with pytest.raises(ed.InputError, match="<->"):
        ed.count(found)


KNOWLEDGE = b"/knowledge\naddtemporal\n1* Bees Compost Sunshine"
CALLS = {
    **{
        function.__name__: function
        for function in (
            *(ed.as_graph, ed.count, ed.cpdag, ed.diagnose, ed.extension, ed.meek_closure),
            *(ed.EquivalenceClass, ed.rank_interventions, ed.plan_interventions, ed.repair),
        )
    },
    "sample": lambda x: ed.sample(x, 3, seed=1),
    "equivalent": lambda x: (ed.equivalent(x, TRUTH), ed.equivalent(TRUTH, x)),
    "adjustment": lambda x: ed.adjustment(x, "Rain", "Harvest"),
    "separated": lambda x: ed.separated(x, "Season", "Bees", ["Sunshine"]),
    "independences": ed.independences,
    "effects": lambda x: ed.effects(x, DATA, "Rain", "Harvest"),
    "joint_effects": lambda x: ed.joint_effects(x, DATA, ["Rain", "Bees"], "Harvest"),
    "all_effects": lambda x: list(ed.all_effects(x, DATA)),
    "direct_effects": lambda x: list(ed.direct_effects(x, DATA)),
    "score": lambda x: ed.score(x, DATA),
    "check_fit": lambda x: ed.check_fit(x, DATA),
    "compare": lambda x: ed.compare(x, TRUTH),
    "compare_edges": lambda x: (ed.compare_edges(x, FIX.graph), ed.compare_edges(FIX.graph, x)),
    "Pool": lambda x: ed.Pool([x]).classes,
    "Weighted": lambda x: ed.Weighted(x, arcs={("Season", "Rain"): 0.9}).best(),
    "bootstrap": lambda x: ed.bootstrap(lambda _: x, DATA, 2, seed=0).classes,
    "read_knowledge": lambda x: ed.read_knowledge(io.BytesIO(KNOWLEDGE), x),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_repair_is_taken_for_its_graph(name):
    assert CALLS[name](FIX) == CALLS[name](FIX.graph)


def test_a_repair_is_taken_for_a_dag_and_written(tmp_path):
    dag = ed.repair(TRUTH, required=TRUTH.directed)
    mec = ed.EquivalenceClass(FIX)
    assert dag in mec and mec[mec.index(dag)] == TRUTH
    assert ed.compare(mec, dag) == ed.compare(mec, TRUTH)
    assert ed.plan_interventions(mec, confirm=dag) == ed.plan_interventions(mec, confirm=TRUTH)
    ed.write(FIX, tmp_path / "graph.json")
    assert ed.read(tmp_path / "graph.json") == FIX.graph


def test_no_function_of_a_graph_is_forgotten():
    functions = {name for name in ed.__all__ if name[0].islower() and callable(getattr(ed, name))}
    assert functions - CALLS.keys() == {"read", "read_all", "read_pool", "write", "draw", "search"}
