"""Knowledge and beliefs in tables and in the objects of other libraries."""

import io
import itertools
import random
import warnings

import numpy as np
import pandas as pd
import pytest

import equidag as ed
from notes import among, passing_over

pytestmark = pytest.mark.filterwarnings("error::equidag.EquidagWarning")

PATH = ed.Graph(undirected=[("a", "b"), ("b", "c"), ("c", "d")])
MEC = ed.EquivalenceClass(PATH)
CLIQUE = ed.EquivalenceClass(ed.Graph(undirected=itertools.combinations("abcd", 2)))


def pooled(**knowledge):
    (mec,) = ed.Pool([CLIQUE], **knowledge).classes
    return mec


@pytest.fixture(params=["pandas", "polars", "pyarrow"])
def table(request):
    library = pytest.importorskip(request.param)
    return library.table if request.param == "pyarrow" else library.DataFrame


@pytest.mark.parametrize("titles", [("from", "to"), ("X1", "X2"), ("0", "1")])
@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_table_is_its_rows(table, titles, count):
    pairs = [("a", "b"), ("c", "d"), ("a", "d")][:count]
    rows = table(dict(zip(titles, map(list, zip(*pairs, strict=True)), strict=True)))
    assert ed.Graph(rows) == ed.Graph.from_arcs(rows) == ed.Graph(pairs)
    assert ed.Graph(undirected=rows, nodes=["z"]) == ed.Graph(undirected=pairs, nodes=["z"])
    for name in "required", "forbidden":
        expected = CLIQUE.given(**{name: pairs})
        assert CLIQUE.given(**{name: rows}) == expected
        assert CLIQUE.given(**ed.read_knowledge(rows, CLIQUE, name)) == expected
        assert ed.repair(CLIQUE.graph, **{name: rows}).graph == expected.graph
        assert pooled(**{name: rows}) == expected


def test_the_header_says_which_column_is_the_tail(table):
    rows = table({"note": ["x", "y"], "to": ["a", "c"], "from": ["b", "c"]})
    assert MEC.given(forbidden=rows) == MEC.given(required=[("a", "b")])
    with pytest.raises(ed.InputError, match="self-loop"):
        MEC.given(required=rows)


def test_tiers_in_a_table(table):
    expected = CLIQUE.given(tiers=[["a"], ["b", "c"]])
    for columns in [
        {"early": ["a", None], "late": ["b", "c"]},
        {"ID": [1, 2], "Tier 10": ["b", "c"], "Tier 9": [None, "a"]},
        {"variable": ["c", "a", "b", "d"], "tier": [2, 1, 2, None]},
    ]:
        assert CLIQUE.given(tiers=table(columns)) == expected
        assert pooled(tiers=table(columns)) == expected
        saved = io.BytesIO(pd.DataFrame(columns).to_csv(index=False).encode())
        kind = "tiers" if "early" in columns else None
        for source in saved, table(columns):
            assert CLIQUE.given(**ed.read_knowledge(source, CLIQUE, kind)) == expected


def test_a_stored_range_index_names_the_rows():
    arrow = pytest.importorskip("pyarrow")
    frame = pd.DataFrame(np.triu(np.ones((3, 3), int), 1))
    for shuffled in frame.iloc[::-1], frame[[1, 0, 2]]:
        found = ed.as_graph(arrow.Table.from_pandas(shuffled))
        assert set(found.directed) == {("0", "1"), ("0", "2"), ("1", "2")}


def test_a_model_of_several_groups_is_no_one_graph():
    lingam = pytest.importorskip("causallearn.search.FCMBased.lingam")
    data = list(np.random.default_rng(0).uniform(size=(2, 200, 2)))
    with pytest.raises(ed.InputError, match="a graph for each group"):
        ed.as_graph(lingam.MultiGroupDirectLiNGAM().fit(data))


def members_where(allowed):
    return {dag for dag in CLIQUE if allowed(set(dag.directed))}


def test_pgmpys_expert_knowledge():
    module = pytest.importorskip("pgmpy.causal_discovery")
    expert = module.ExpertKnowledge(
        required_edges=[("a", "b")], forbidden_edges=[("d", "c")], temporal_order=[["a"], ["d"]]
    )
    expected = members_where(lambda arcs: {("a", "b"), ("c", "d"), ("a", "d")} <= arcs)
    assert set(CLIQUE.given(expert)) == expected
    assert set(CLIQUE.given(**ed.read_knowledge(expert, CLIQUE.nodes))) == expected
    assert set(ed.EquivalenceClass(ed.repair(CLIQUE.graph, required=expert))) == expected
    assert set(pooled(required=expert)) == expected
    both = CLIQUE.given(expert, tiers=[["b"], ["c"]])
    assert set(both) == {dag for dag in expected if ("b", "c") in dag.directed}
    space = [pair for pair in itertools.permutations("abcd", 2) if pair != ("a", "b")]
    narrowed = CLIQUE.given(module.ExpertKnowledge(search_space=space))
    assert narrowed == CLIQUE.given(forbidden=[("a", "b")])


def test_causallearns_background_knowledge():
    module = pytest.importorskip("causallearn.utils.PCUtils.BackgroundKnowledge")
    node = pytest.importorskip("causallearn.graph.GraphNode").GraphNode
    for known in [
        module.BackgroundKnowledge().add_forbidden_by_node(node("a"), node("b")),
        module.BackgroundKnowledge().add_required_by_node(node("c"), node("b")),
        module.BackgroundKnowledge().add_forbidden_by_pattern(".*", "a"),
        module.BackgroundKnowledge().add_required_by_pattern("[ab]", "[cd]"),
        module.BackgroundKnowledge().add_node_to_tier(node("a"), 7).add_node_to_tier(node("d"), 2),
    ]:
        pairs = list(itertools.permutations("abcd", 2))
        forbidden = {pair for pair in pairs if known.is_forbidden(*map(node, pair))}
        required = {pair for pair in pairs if known.is_required(*map(node, pair))}
        expected = {
            d for d in CLIQUE if required <= {*d.directed} and not forbidden & {*d.directed}
        }
        assert 0 < len(expected) < 24
        assert set(CLIQUE.given(known)) == expected


def known(text, kind=None, nodes=MEC):
    return ed.read_knowledge(io.BytesIO(text.encode()), nodes, kind)


@pytest.mark.parametrize(
    "text",
    [
        "from,to\na,a\nb,a",
        '"from" "to"\n"1" "a" "a"\n"2" "b" "a"',
        "a -> a\nb -> a",
        "digraph { a -> a; b -> a }",
        '[["a", "a"], ["b", "a"]]',
        '[{"from": "a", "to": "a"}, {"from": "b", "to": "a"}]',
        ",a,b\na,1,0\nb,1,1",
        '"","X1","X2"\n"1","b","a"',
        "Ursache;Wirkung\nb;a",
        "b,a # never\na,a",
        "from to\nb a // never",
        "from,to,why\nb,a,time\nb,a,sense",
    ],
)
def test_a_blacklist_in_any_form(text):
    with passing_over(*among(text, "never")):
        assert known(text, "forbidden")["forbidden"] == [("b", "a")]


def test_a_blacklist_of_numbers_has_loops_too():
    for text in "1 1\n2 1", "from,to\n1,1\n2,1", "[[1, 1], [2, 1], [2, 2]]":
        assert known(text, "forbidden", [1, 2])["forbidden"] == [(2, 1)]


@pytest.mark.parametrize(
    "section", ["forbiddirect\n* b", "addtemporal\n1* a b", "forbiddengroup\na c\nb"]
)
def test_a_required_arc_is_an_exception_to_a_rule(section):
    for nodes in MEC, MEC.nodes:
        found = known(f"/knowledge\n{section}\nrequiredirect\na b", nodes=nodes)
        assert MEC.given(**found) == MEC.given(required=[("a", "b")])


def test_but_not_to_the_order_of_tiers():
    text = "/knowledge\naddtemporal\n1 c\n2 d\ntierstructure more\n1 b\n2 a\nrequiredirect\na b"
    with pytest.raises(ed.NoExtensionError):
        MEC.given(**known(text))


def test_comments_and_misspelt_sections():
    text = "addtemporal // by time\n1 a # first\n2 #b c//d  //last"
    assert known(text, nodes=["a", "#b", "c//d", "first"])["tiers"] == [["a"], ["#b", "c//d"]]
    for wrong in "requireddirect", "required direct", "Require_Direct:":
        with pytest.raises(ed.InputError, match=r"line 3: .* did you mean requiredirect"):
            known(f"/knowledge\nforbiddirect\n{wrong}\na b")


EDGE = ed.EquivalenceClass(ed.Graph(undirected=[("a", "b")]))


def share(arcs, **options):
    return EDGE.weighted(arcs=arcs, **options).edge_probabilities()["a", "b"]


def test_frequencies_are_divided_by_their_sum(table):
    rows = {"from": ["a", "b"], "to": ["b", "a"]}
    cells = pd.DataFrame([[0, 0.6], [0.2, 0]], list("ab"), list("ab"))
    for arcs in [
        {("a", "b"): 0.6, ("b", "a"): 0.2},
        cells,
        cells.iloc[::-1],
        cells.stack(),
        table(rows | {"probability": [0.6, 0.2]}),
        table(rows | {"runs": [60, 20]}),
        table({"a": [0.0, 0.2], "b": [0.6, 0.0]}),
    ]:
        assert share(arcs, frequencies=True) == pytest.approx(0.75)
    for arcs in {("a", "b"): 0.6, ("b", "a"): 0.2}, cells, table(rows | {"p": [0.6, 0.2]}):
        with pytest.raises(ed.InputError, match=r"use frequencies=True$"):
            share(arcs)
    with pytest.warns(ed.EquidagWarning, match="no names"):
        assert share(cells.to_numpy(), frequencies=True) == pytest.approx(0.75)
    assert share({("a", "b"): 0, ("b", "a"): 0}, frequencies=True) == 0.5


def test_the_tables_of_lingam_and_bnlearn_need_no_option(table):
    assert share(table({"from": ["a"], "to": ["b"], "effect": [2], "probability": [0.3]})) == 1
    counts = {"from": list("aab"), "to": list("bba"), "count": [5, 1, 2], "sign": [1, -1, 1]}
    assert share(table(counts)) == pytest.approx(0.75)
    bnlearn = {"from": ["a"], "to": ["b"], "strength": [0.4], "direction": [0.8]}
    for frequencies in False, True:
        assert share(table(bnlearn), frequencies=frequencies) == pytest.approx(0.8)


def test_frequencies_that_the_class_cannot_have_are_passed_over():
    mec = ed.EquivalenceClass(ed.Graph([("x", "s"), ("y", "s")], [("x", "b")]))
    for extra, message in (("s", "x"), "'s' -> 'x', which the class"), (("z", "x"), "no node 'z'"):
        with pytest.warns(ed.EquidagWarning, match=message):
            weighted = mec.weighted(arcs={("x", "b"): 8, ("b", "x"): 2, extra: 1}, frequencies=True)
        assert weighted.edge_probabilities()["x", "b"] == pytest.approx(0.8)
    with pytest.raises(ed.NoExtensionError):
        mec.weighted(arcs={("s", "x"): 1})


@pytest.mark.parametrize("value", [-1, np.nan, np.inf, "3"])
def test_what_is_no_frequency(value):
    with pytest.raises(ed.InputError, match="frequency"):
        share({("a", "b"): value}, frequencies=True)


NAMES = ["a", "ab", "a b", "b"]
PAIRS = list(itertools.permutations(NAMES, 2))


def stated(known, nodes):
    """(required, forbidden) as we read an object, with the tiers as pairs"""
    with warnings.catch_warnings(action="ignore"):
        found = ed.read_knowledge(known, nodes)
    tiers = itertools.combinations(found["tiers"], 2)
    backward = {(b, a) for early, late in tiers for a in early for b in late}
    return {*found["required"]}, {*found["forbidden"], *backward}


def test_random_knowledge_of_causal_learn():
    module = pytest.importorskip("causallearn.utils.PCUtils.BackgroundKnowledge")
    node = pytest.importorskip("causallearn.graph.GraphNode").GraphNode
    for seed in range(300):
        rng, known = random.Random(seed), module.BackgroundKnowledge()
        for _ in range(rng.randint(1, 9)):
            arc, tier = [*map(node, rng.choice(PAIRS))], rng.randrange(3)
            patterns = rng.choices(["a", "a$", "b", ".*b", r"a\.b", "a b"], k=2)
            method, *given = rng.choice(
                [
                    (known.add_required_by_node, *arc),
                    (known.add_forbidden_by_node, *arc),
                    (known.add_required_by_pattern, *patterns),
                    (known.add_forbidden_by_pattern, *patterns),
                    *[(known.add_node_to_tier, arc[0], tier)] * 3,
                    (known.remove_node_from_tier, arc[0], tier),
                    (known.forbid_within_tier, tier),
                ]
            )
            method(*given)
        forbidden = {pair for pair in PAIRS if known.is_forbidden(*map(node, pair))}
        required = {pair for pair in PAIRS if known.is_required(*map(node, pair))} - forbidden
        # Required both ways, an edge may point either way.
        expected = {(a, b) for a, b in required if (b, a) not in required}, forbidden
        assert stated(known, NAMES) == stated(known, ed.Graph(undirected=PAIRS)) == expected


def test_random_knowledge_of_pgmpy():
    module = pytest.importorskip("pgmpy.causal_discovery")
    for seed in range(200):
        rng = random.Random(seed)
        order, cut = rng.sample(NAMES, 4), rng.randint(1, 3)
        tiers = rng.choice([None, [order[:cut], order[cut:]]])
        options = {
            "required_edges": rng.sample(list(itertools.combinations(NAMES, 2)), 2),
            "forbidden_edges": rng.sample(PAIRS, 2),
            "search_space": rng.choice([None, rng.sample(PAIRS, 10)]),
        }
        # What its hill climbing does, which adds the required arcs and then removes the forbidden.
        theirs = module.ExpertKnowledge(temporal_order=tiers, **options)
        if theirs.search_space:
            theirs.limit_search_space(NAMES)
        theirs._orient_temporal_forbidden_edges(None, only_edges=False)
        expected = theirs.required_edges - theirs.forbidden_edges, theirs.forbidden_edges
        for given in tiers, tiers and iter(tiers):
            assert (
                stated(module.ExpertKnowledge(temporal_order=given, **options), NAMES) == expected
            )


def test_an_arc_that_an_object_forbids_is_not_required_even_without_an_edge():
    module = pytest.importorskip("pgmpy.causal_discovery")
    expert = module.ExpertKnowledge(
        required_edges=[("a", "b"), ("a", "d")],
        forbidden_edges=[("a", "b")],
        temporal_order=[["d"], ["a"]],
    )
    with pytest.warns(ed.EquidagWarning, match="forbidden wins"):
        assert MEC.given(expert) == MEC.given(required=[("b", "a")])
    expert.search_space = "marginally_dependent"
    with pytest.raises(ed.InputError, match="fit the knowledge first"):
        MEC.given(expert)
