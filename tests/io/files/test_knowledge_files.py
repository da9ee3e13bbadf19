"""Knowledge as Tetrad and bnlearn store it."""

import io
import itertools
import json
import random

import pytest

import equidag as ed
from equidag._cli import main
from equidag._io.files.registry import FORMATS
from equidag._io.shared import options as limits
from equidag._io.shared.options import CONVENTIONS
from notes import passing_over

pytestmark = pytest.mark.filterwarnings("error::equidag.EquidagWarning")

CHAIN = ed.Graph(undirected=[("a", "b"), ("b", "c")])


def known(text, nodes="abcd", **options):
    nodes = list(nodes) if isinstance(nodes, str) else nodes
    found = ed.read_knowledge(io.BytesIO(text.encode()), nodes, **options)
    return {
        key: sorted(value) if key != "tiers" else value for key, value in found.items() if value
    }


def pairs(text):
    return sorted(map(tuple, text.split()))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("/knowledge\naddtemporal\n\n1 \n2 \n\nforbiddirect\n\nrequiredirect", {}),
        ("// mine\naddtemporal\n7 c\n0  a\n3\n0 b", {"tiers": [["a", "b"], ["c"]]}),
        ("/knowledge\naddtemporal\n1* a b", {"forbidden": pairs("ab ba")}),
        (
            "/knowledge\naddtemporal\n1- a\n2 b\n3*- c\n5 d",
            {"forbidden": pairs("ac ad cd"), "tiers": [["a"], ["b"], ["c"], ["d"]]},
        ),
        (
            "/knowledge\r\nFORBIDDIRECT\r\na\tb\r\nrequiredirect\r\nc,d",
            {"forbidden": pairs("ab"), "required": pairs("cd")},
        ),
        (
            "/knowledge\nforbiddengroup\na b\nb c\nrequiredgroup\nd\na b",
            {"forbidden": pairs("ab ac bc"), "required": pairs("da db")},
        ),
        ("/knowledge\nforbiddirect\n* a", {"forbidden": pairs("ba ca da")}),
        (
            "/knowledge\naddtemporal\n1 a\n2 b\ntierstructure Place\n1 c\n2 a d",
            {"forbidden": pairs("ac dc"), "tiers": [["a"], ["b"]]},
        ),
    ],
)
def test_the_sections_of_tetrad(text, expected):
    assert known(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        '[["a", "b"], ["c"], ["d"]]',
        '{"tiers": [["a", "b"], ["c"], ["d"]]}',
        '{"tier 10": ["d"], "tier 1": ["a", "b"], "tier 2": ["c"]}',
        '{"early": ["a", "b"], "middle": ["c"], "late": ["d"]}',
        '{"d": 3, "a": 1, "b": 1, "c": 2}',
        json.dumps([{"node": node, "tier": int(tier)} for node, tier in ("d3", "a1", "b1", "c2")]),
        "node,tier\nd,10\na,1\nb,1\nc,2",
        "d,Tier 3\na,Tier 1\nb,Tier 1\nc,Tier 2",
        "tier;nodes\n1;a, b\n2;c\n3;d",
        "Tier 1,a,b\nTier 2,c\nTier 3,d",
        "Tier 1: a, b\nTier 2: c\nTier 3: d",
        "a b;1\nc;2\nd;3",
        "1: a b\n2: c\n3: d",
        '{"node": ["d", "a", "b", "c"], "tier": [3, 1, 1, 2]}',
        json.dumps([{"name": name, "nodes": [*name[1:]]} for name in ("zab", "yc", "xd")]),
    ],
)
def test_tiers_in_json_and_by_rows(text):
    with passing_over(*["column 'name'"] * ('"name"' in text)):
        assert known(text, kind="tiers") == {"tiers": [["a", "b"], ["c"], ["d"]]}


def test_json_with_all_kinds_of_knowledge():
    stated = {"required": [["a", "b"]], "forbidden": [["d", "c"]], "tiers": [["a"], ["c"]]}
    expected = {"required": pairs("ab"), "forbidden": pairs("dc"), "tiers": [["a"], ["c"]]}
    assert known(json.dumps(stated)) == expected


def test_tiers_that_rule_nothing_out_are_not_silent():
    with pytest.warns(ed.EquidagWarning, match="fewer than two tiers"):
        known("node,tier\na,1\nb,1")


def test_names_are_matched_to_labels():
    nodes = ["X1", "X10", "x[1]", "wet grass", "a,b", "Y*", "Y1", 7]
    tiers = [["X1", "X10"], ["x[1]", "wet grass"], ["a,b", "Y*", 7]]
    assert known("addtemporal\n1 X*\n2 x[* wet.grass\n3 a,b Y* 7", nodes) == {"tiers": tiers}
    text = '/knowledge comma\naddtemporal\n1 X1, X10\n2 x[1], wet grass\n3 "a,b", Y*,7'
    assert known(text, nodes) == {"tiers": tiers}
    for line in ('"wet grass" 7', "wet grass\t7"):
        assert known(f"requiredirect\n{line}", nodes) == {"required": [("wet grass", 7)]}


def test_tier_marks_agree_with_their_definition_on_every_member():
    rng = random.Random(1)
    nodes, sizes = list("abcde"), set()
    graph = ed.Graph(undirected=[("a", "b"), ("b", "c"), ("a", "c"), ("c", "d"), ("d", "e")])
    mec = ed.EquivalenceClass(graph)
    for _ in range(60):
        tier = {node: rng.randint(0, 4) for node in rng.sample(nodes, 3)}
        marks = [rng.choice(["", "*", "-", "*-"]) for _ in range(5)]
        lines = [f"{t}{marks[t]} " + " ".join(n for n in tier if tier[n] == t) for t in range(5)]
        allowed = {
            (a, b)
            for a, b in itertools.permutations(nodes, 2)
            if a not in tier
            or b not in tier
            or (tier[a] == tier[b] and "*" not in marks[tier[a]])
            or tier[b] == tier[a] + 1
            or (tier[b] > tier[a] and "-" not in marks[tier[a]])
        }
        expected = {dag for dag in mec if allowed.issuperset(dag.directed)}
        sizes.add(len(expected))
        for about in (nodes, graph, mec):
            try:
                found = set(mec.given(**known("\n".join(["addtemporal", *lines]), about)))
            except ed.NoExtensionError:
                found = set()
            assert found == expected
    assert len(sizes) > 3


def test_lists_of_bnlearn(tmp_path):
    text = '"","from","to"\n"1","a","b"\n"2","b","a"\n"3","b","c"\n'
    assert known(text, kind="forbidden") == {"forbidden": pairs("ab ba bc")}
    assert known(text, kind="required") == {"required": pairs("bc")}
    assert known("Var1,Var2\na,a\nb,a", kind="forbidden") == {"forbidden": pairs("ba")}
    with pytest.raises(ed.InputError, match="line 3: 'Whitelist' among forbidden arcs"):
        known("from,to,rule\na,b,blacklist\nb,c,Whitelist", kind="forbidden")
    assert known("from,to\n", kind="forbidden") == {}
    assert known("2 -> 1", ["1", 2], kind="required") == {"required": [(2, "1")]}
    for name, kind in [("Blacklist.csv", "forbidden"), ("my_wl.csv", "required")]:
        (tmp_path / name).write_text("from,to\nb,c")
        assert ed.read_knowledge(tmp_path / name, CHAIN)[kind] == pairs("bc")
    with pytest.raises(ed.InputError, match='kind="forbidden" or "required"'):
        known(text)


def test_an_edge_whitelisted_both_ways_must_be_in_the_graph():
    mec = ed.EquivalenceClass(CHAIN)
    assert mec.given(**known("from,to\na,b\nb,a", mec, kind="required")).size == 3
    with pytest.raises(ed.NoExtensionError, match="not adjacent"):
        mec.given(**known("from,to\na,c\nc,a", mec, kind="required"))


def test_unknown_nodes_get_one_warning():
    with pytest.warns(ed.EquidagWarning, match=r"no node 'y', 'Q\*', 'z'; the") as caught:
        found = known("addtemporal\n1 a y Q*\n2 b\nrequiredirect\nz a\ny z\nb c")
    assert found == {"required": pairs("bc"), "tiers": [["a"], ["b"]]}
    assert len(caught) == 1


def test_a_required_arc_wins_over_the_same_forbidden_one():
    with pytest.warns(ed.EquidagWarning, match="'a' -> 'b'.*required wins"):
        assert known("forbiddirect\na b\nrequiredirect\na b") == {"required": pairs("ab")}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("/knowledge\n1 a", "line 2: expected addtemporal"),
        ("addtemporal\n1 a\nforbidirect\na b", "line 3: .* did you mean forbiddirect"),
        ("addtemporal\n1 a\nb c", "line 3: expected a tier"),
        ("addtemporal\n1 a\n2 b a", "line 3: 'a' is in tier 1 too"),
        ("forbiddirect\na b c", "line 2: expected two names"),
        ("requiredirect\na a", "line 2: a self-loop"),
        ("forbiddengroup\na b\nrequiredirect", "line 2: a group needs"),
    ],
)
def test_damaged_knowledge(text, message):
    with pytest.raises(ed.InputError, match=message):
        known(text)


def test_a_large_tier_is_limited_by_nodes_and_linear_with_the_graph(monkeypatch):
    monkeypatch.setattr(limits, "MAX_GROUP_EDGES", 1000)
    graph = ed.Graph(undirected=[(0, 1)], nodes=range(100))
    with pytest.raises(ed.LimitError, match="1,000 pairs"):
        known("addtemporal\n1* *", graph.nodes)
    assert known("addtemporal\n1* *", graph) == {"forbidden": [(0, 1), (1, 0)]}


@pytest.mark.filterwarnings("default::equidag.EquidagWarning")
def test_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    files = {
        "g": "a -- b\nb -- c",
        "tiers": "/knowledge\naddtemporal\n1 b\n2 a y",
        "list": "from,to\nc,b\nz,a",
        "a,b": "not read, since its name is an arc",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)

    def count(options):
        status = main(["count", "g", *options.split()])
        return status, *capsys.readouterr()

    assert count("--knowledge tiers")[:2] == (0, "2\n")
    assert count("--forbid list")[:2] == (0, "2\n")
    assert count("--require list")[:2] == (0, "1\n")
    assert count("--require a,b") == (0, "1\n", "")
    assert count("--knowledge tiers --tiers c;b")[:2] == (0, "1\n")
    assert count("--knowledge tiers --require a->b")[0] == 1
    status, size, notes = count("--knowledge tiers --forbid list")
    assert (status, size, notes.count("\n")) == (0, "1\n", 1)
    assert "'y', 'z'" in notes
    assert "give it to --forbid or --require" in count("--knowledge list")[2]
    assert "no such file" in count("--forbid absent.csv")[2]


def test_help_lists_the_formats_and_conventions(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "400")
    assert main(["count", "--help"]) == 0
    shown = capsys.readouterr().out
    assert ", ".join(FORMATS) in shown
    assert ", ".join(CONVENTIONS) in shown
