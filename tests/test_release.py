"""What every release and every wheel must keep. Needs nothing but the package and pytest."""

import hashlib
import math
import pkgutil
import subprocess
import sys
from fractions import Fraction

import pytest

import equidag as ed
from equidag.compat import cliquepicking
from stored_pickles import OLD_NUMPY, STORED, opened


def public(thing):
    return " ".join(sorted(name for name in dir(thing) if not name.startswith("_")))


def test_the_public_names_are_those_we_mean_to_keep():
    modules = [module.name for module in pkgutil.iter_modules(ed.__path__)]
    assert [name for name in modules if name[0] != "_"] == ["compat", "generate", "reference"]
    assert all(hasattr(ed, name) for name in ed.__all__)
    assert {name for name in vars(ed) if name[0] != "_"} <= {*ed.__all__, "compat"}
    assert public(ed) == (
        "Adjustment AllEffects Comparison Diagnosis DirectEffects EdgeComparison Effects "
        "EquidagError EquidagWarning EquivalenceClass Fit Graph Independences InputError "
        "Intervention JointEffects LimitError Members NoExtensionError Plan Pool Problem Repair "
        "Scores SingleDagWarning Violation Weighted adjustment all_effects as_graph bootstrap "
        "check_fit compare compare_edges count cpdag diagnose direct_effects draw effects "
        "equivalent extension generate independences joint_effects meek_closure plan_interventions "
        "rank_interventions read read_all read_knowledge read_pool reference repair sample score "
        "search separated write"
    )
    assert public(ed.Pool([[]])) == (
        "ancestor_probabilities classes consensus descendant_probabilities edge_probabilities "
        "nodes parent_sets repaired sample tied to_pandas"
    )
    assert public(ed.Graph()) == (
        "children directed from_arcs neighbors nodes parents to_causallearn to_networkx to_numpy "
        "to_pandas to_pgmpy to_pyagrum to_scipy undirected"
    )
    assert public(ed.EquivalenceClass([])) == (
        "after ancestor_probabilities components descendant_probabilities edge_probabilities "
        "given graph index largest_clique "
        "log_size matrices nodes orders parent_sets sample sample_orders size split to_pandas "
        "weighted"
    )
    assert public(ed.EquivalenceClass([])[:]) == "size"
    assert sorted(ed.generate.__all__) == [
        *("LinearModel", "NamedArray", "dag", "data"),
        *("elimination", "interval", "subtree", "thickening"),
    ]
    assert cliquepicking.__all__ == ["MecSampler", "mec_list_dags", "mec_list_orders", "mec_size"]


def test_stored_pickles_open_whole():
    stored = opened("0.1.0.pickle")
    graph = ed.Graph([("a", "b")], [("a", "c"), ("b", "c"), ("c", 4)], ["z"])
    assert stored["graph"] == stored["class"].graph == graph
    assert stored["graph"].nodes == stored["class"].nodes == graph.nodes
    assert (stored["class"].size, stored["class"]._prepared.budget) == (4, 77)
    assert stored["slice"].size == 3
    assert stored["diagnosis"].problems[0].nodes == (1, 2, 3)


@pytest.fixture
def results():
    return opened("0.1.0-results.pickle")


def test_stored_members_and_answers_open_whole(results):
    first = [("a", "b"), ("a", "c"), ("b", "c"), ("c", 4)]
    assert results["sampled"] == ed.Graph(first, nodes=["z"])
    assert [dag.directed for dag in results["members"]] == [
        (("a", "b"), ("c", "a"), ("c", "b"), (4, "c")),
        (("a", "b"), ("a", "c"), ("c", "b"), ("c", 4)),
    ]
    assert results["intervention"] == ed.Intervention("c", 1, 2.0, 4)
    effects = results["effects"]
    assert (type(effects), effects.treatment, effects.outcome) == (ed.Effects, 0, 1)
    assert list(effects) == [(frozenset([1]), 0.0, 1), (frozenset(), 2.0, 1)]
    assert "0 to 2, mean 1" in repr(effects)
    assert "<title>a -&gt; b</title>" in results["picture"]._repr_svg_()


def test_stored_errors_and_warnings_open_whole(results):
    kinds = [ed.NoExtensionError, ed.InputError, ed.LimitError, ed.EquidagError]
    assert [type(error) for error in results["errors"]] == kinds
    cycle, loop, limit, _ = results["errors"]
    assert (cycle.witness, cycle.problems[0].kind) == ((1, 2, 3), "directed_cycle")
    assert str(loop) == "the pair at index 0 is a self-loop on 1"
    assert "has 4 possible parent sets" in str(limit)
    single, transposed = results["warnings"]
    assert type(single) is ed.SingleDagWarning
    assert isinstance(transposed, ed.EquidagWarning)
    assert "its transpose is one" in str(transposed)


@pytest.mark.skipif(OLD_NUMPY, reason="NumPy 1 cannot open a generator that NumPy 2 stored")
@pytest.mark.parametrize(
    ("name", "first"), [("fresh sampler", [0, 1, 2, 4, 3]), ("used sampler", [2, 1, 0, 4, 3])]
)
def test_a_stored_sampler_goes_on_where_it_stopped(results, name, first):
    sampler = results[name]
    assert [sampler.sample_order() for _ in range(3)] == [first, [4, 2, 1, 0, 3], [2, 1, 0, 4, 3]]
    assert sampler.sample_dag() == [(1, 0), (2, 1), (4, 2)]


def test_a_sampler_stored_under_numpy_1_opens_under_any():
    sampler = opened("0.2.0-numpy1.pickle")
    assert [sampler.sample_order() for _ in range(3)] == [[0, 1, 2], [2, 1, 0], [1, 0, 2]]


def test_stored_references_to_functions_and_classes_open(results):
    """As in a pickled task, such as `partial(ed.count, graph)`."""
    assert len(results["public"]) == 26
    assert all(thing is getattr(ed, name) for name, thing in results["public"].items())


def test_stored_references_of_0_2_0_open():
    stored = opened("0.2.0-names.pickle")
    assert len(stored) == 36
    assert all(thing is getattr(ed, name) for name, thing in stored.items())


def test_the_results_that_are_new_in_0_2_0_open_whole():
    stored = opened("0.2.0-results.pickle")
    fix = stored["repair"]
    assert fix.graph == ed.Graph([("a", "b"), ("c", "b")], [("c", "d")])
    assert fix.alternatives == (ed.Graph([("b", "c"), ("d", "c")], [("a", "b")]),)
    assert "V-structures removed: b -> c <- d." in str(fix)
    assert stored["adjustment"].cases == {frozenset(): 2, None: 1}
    assert stored["adjustment"].share_valid([]) == Fraction(2, 3)
    assert stored["descendants"] == {"b": Fraction(1, 3), "c": Fraction(1, 3)}
    assert stored["effects"].standard_errors == pytest.approx((0, 96**-0.5))
    assert stored["joint"].effects[2] == pytest.approx((0, 1))
    assert stored["beliefs"].log_total == pytest.approx(math.log(1.1))
    assert stored["scores"].best() == ed.Graph([("b", "a"), ("c", "b")])
    assert (stored["comparison"].shd, stored["comparison"].sid) == ((0, 1, 2), (0, 3, 6))
    assert 'choose bidirected="undirected" or "drop"' in str(stored["error"])
    assert "<title>a</title>" in stored["picture"]._repr_svg_()


def test_a_stored_table_of_scores_keeps_the_meaning_of_its_steps():
    def score(node, parents):
        return (ord(node) - 97) * sum(ord(parent) - 96 for parent in parents) % 7 / 2

    stored = opened("format-3-scores.pickle")
    fresh = ed.EquivalenceClass(stored.graph).weighted(score)
    assert stored.log_total == pytest.approx(fresh.log_total)
    for node in "abcdef":
        assert stored.parent_sets(node) == pytest.approx(fresh.parent_sets(node))


def test_a_stored_pool_draws_the_same_resamples_and_later_results_open_whole():
    stored = opened("format-3.pickle")
    data = [[i, i * i % 7 + i / 2, 3 * i % 5 + i / 4] for i in range(12)]
    fresh = ed.effects(stored["pool"], data, 0, 1, categorical=())
    assert sorted({*fresh.effects}) == pytest.approx(sorted({*stored["effects"].effects}))
    assert fresh.mean == pytest.approx(stored["effects"].mean)
    assert fresh.overall_interval() == pytest.approx(stored["effects"].overall_interval())
    assert stored["table"].matrix("mean")[0, 1] == pytest.approx(fresh.mean)
    assert (stored["pool"].repaired, stored["edges"].changed) == ((0,), ((0, 1),))
    assert stored["adjustment"].share_adjustable == pytest.approx(11 / 12)
    assert stored["fit"].tests == 3
    assert all(map(repr, stored.values()))


def test_the_results_of_0_3_0_open_whole():
    stored = opened("0.3.0-results.pickle")
    path = ed.Graph(undirected=[("a", "b"), ("b", "c"), ("c", "d")])
    assert ed.diagnose(stored["conflict"]).problems == stored["diagnosis"].problems
    assert stored["diagnosis"].problems[0][:2] == ("conflict", ("b", "c"))
    assert stored["repair"].graph == path
    assert stored["plan"] == ed.plan_interventions(path, 1)
    assert (stored["plan"].edges_left, stored["plan"].optimal) == (0.5, True)
    (row,) = stored["ranking"]
    assert (row.worst, row.outcomes) == (24, 16)
    assert 0 < abs(row.entropy - 3.6389) < row.entropy_error < 0.01
    assert stored["shares"]["a", "b"] == Fraction(1, 4)
    assert stored["parents"] == {frozenset(): 1, frozenset("b"): 3}
    assert (stored["edges"].changed, stored["edges"].adjacencies) == ((("b", "c"),), (1, 1, 1))
    assert stored["edges"]._found == stored["conflict"]
    assert stored["adjustment"].cases == {None: 3, frozenset(): 1}
    assert stored["pool"].edge_probabilities()["a", "b"] == pytest.approx(1 / 4)
    assert stored["weighted"].parent_sets("a")[frozenset()] == pytest.approx(3 / 4)
    assert stored["fit"].violations[0][:3] == (2, 0, frozenset([1]))
    assert stored["effects"].bounds == (0, pytest.approx(0.6))
    assert stored["table"].matrix("high")[0, 2] == pytest.approx(0.6)
    assert "<title>b &lt;-&gt; c</title>" in stored["picture"]._repr_svg_()
    assert all(map(repr, stored.values()))
    assert len(stored["public"]) == 49
    assert all(thing is getattr(ed, name) for name, thing in stored["public"].items())


def test_the_results_of_0_4_0_open_whole():
    stored = opened("0.4.0-results.pickle")
    rows, pool, chain = stored["rows"], stored["pool"], ed.Graph(undirected=[(0, 1), (1, 2)])
    assert stored["found"].graph == ed.search(rows).graph == chain
    assert (stored["narrowed"].size, stored["ancestors"][1]) == (2, Fraction(2, 3))
    # The pool still has its resamples, its targets and its tiers.
    fresh = ed.effects(pool, rows, 0, 2, method="optimal").overall_interval()
    assert fresh == pytest.approx(stored["effects"].overall_interval())
    assert fresh == pytest.approx((0.594762, 0.906689), 1e-5)
    assert (0, 1) in pool.consensus().directed
    tables = {"screen": ed.all_effects(pool, rows), "direct": ed.direct_effects(chain, rows)}
    for key, table in tables.items():
        assert stored[key].matrix("mean") == pytest.approx(table.matrix("mean"))
    assert stored["screen"].matrix("upper")[0, 2] == pytest.approx(fresh[1])
    assert "0.9404 (0.094)" in repr(stored["joint"])
    assert stored["categories"].bounds == (0, pytest.approx(0.6))
    assert stored["fit"].share == 1
    assert "0  2  {1}" in repr(stored["independences"])
    assert [*stored["minimal"]] == [{"m"}, {"u"}]
    assert stored["edges"].missing == ((0, 2),)
    assert stored["comparison"].sid == pytest.approx((0, 3, 6))
    assert stored["samples"].columns == ("a", "b", "c")
    assert ed.generate.data(stored["model"], 3, seed=1).tolist() == stored["samples"].tolist()
    assert all(map(repr, stored.values()))
    assert len(stored["public"]) == 57
    assert all(thing is getattr(ed, name) for name, thing in stored["public"].items())


def test_stored_dicts_and_lists_are_still_tables():
    stored = opened("format-4.pickle")
    assert stored["shares"]["a", "b"] == Fraction(1, 3)
    assert stored["parents"] == {frozenset(): 1, frozenset("b"): 2}
    assert stored["ranking"][0].node == "b"
    assert "each node causes a" in stored["ancestors"]._repr_html_()
    assert all("<table>" in stored[key]._repr_html_() for key in ("shares", "parents", "ranking"))


@pytest.mark.parametrize(
    "format", ["edgelist", "csv", "matrix", "tetrad", "dagitty", "dot", "graphml", "gml", "json"]
)
def test_stored_files_open_whole(format):
    graph = ed.Graph([("a", "b")], [("a", "c"), ("b", "c"), ("c", "d")], ["z"])
    assert ed.read(STORED / f"0.1.0.{format}") == graph


@pytest.mark.parametrize(
    ("family", "arguments", "digests"),
    [
        ("interval", (80, 1), ["7e7a15ad0031", "f631b1169d29"]),
        ("thickening", (900, 2, 1), ["a19751b879ee", "dbc82739ecaf"]),
    ],
)
def test_seeds_and_numbers_mean_the_same_on_every_platform(family, arguments, digests):
    """The digests change with neither the release nor the machine, while NumPy's streams stay."""
    graph = getattr(ed.generate, family)(*arguments)
    whole = ed.EquivalenceClass(graph)
    for mec, digest in zip((whole, whole.given([graph.undirected[5]])), digests, strict=True):
        third = mec.size // 3
        members = [mec.sample_orders(5, 1).tolist(), mec.orders(third, third + 2).tolist()]
        assert hashlib.sha256(repr(members).encode()).hexdigest()[:12] == digest


def test_counting_imports_no_optional_library():
    code = "import sys, equidag; equidag.count([(0, 1), (1, 0)]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "equidag._cliques.ratios" in loaded
    assert not {"networkx", "pandas", "scipy", "pgmpy", "causallearn"} & set(loaded)
