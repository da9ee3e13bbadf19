"""The options for knowledge of paths, `independences`, and `adjust --minimal`."""

import json
from pathlib import Path

import pytest

import equidag as ed

FILES = {
    "path.txt": "a -- b\nb -- c",
    "diamond.txt": "a -- b\na -- c\nb -- c\nb -- d\nc -- d",
    "collider.txt": "a -> c\nb -> c\nc -> d",
    "doors.txt": "u -> m\nm -> x\nu -> y\nx -> y\nz -> x\nz2 -> y",
    "pairs.csv": "from,to\nc,a",
    "prior.csv": "a,b,c\n0,-1,-1\n-1,0,-1\n1,-1,0",
    "beliefs.csv": "from,to,probability\nb,c,0.9",
    "runs/1.txt": "a -- b\nb -- c",
    "runs/2.txt": "a -> b\nc -> b",
}


@pytest.fixture(autouse=True)
def _files(command):
    Path("runs").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text)


def test_paths_narrow_the_class(command):
    for options, size in [
        ("--not-causes 'c->a'", 2),
        ("--not-causes pairs.csv --not-causes a,c", 1),
        ("--causes a,c", 1),
        ("--causes pairs.csv", 1),
        ("--lingam-knowledge prior.csv", 1),
    ]:
        assert command(f"count path.txt {options}")[0] == f"{size}\n"
    assert command("cpdag path.txt --lingam-knowledge prior.csv")[0] == "a -> b\nb -> c\n"
    assert "a causes c; c causes a" in command("count path.txt --causes 'a->c,c->a'", 1)[1]
    assert "--not-causes: the graph has no node" in command("count path.txt --not-causes a,z", 2)[1]


def test_causes_that_leave_no_class_are_weighed_or_refused(command):
    weighted = ed.EquivalenceClass(ed.read("diamond.txt")).weighted(causes=[("a", "d")])
    for edge in command("edges diamond.txt --causes a,d --limit 1000 --json")[0]["edges"]:
        assert edge["a_to_b"] == pytest.approx(weighted.edge_probabilities()[edge["a"], edge["b"]])
    for line in "count", "info", "list", "dag", "cpdag", "convert", "draw", "sample --distinct":
        assert "a causes d leaves a choice" in command(f"{line} diamond.txt --causes a,d", 2)[1]
    assert "no class" in command("edges diamond.txt --causes a,d --exact", 2)[1]
    assert "a repair cannot" in command("repair diamond.txt --causes a,d", 2)[1]
    assert "a pool cannot" in command("edges runs --pool --causes a,c", 2)[1]
    command("best diamond.txt --causes a,d --beliefs beliefs.csv -o best.txt")
    assert "d" in ed.EquivalenceClass(
        ed.meek_closure(ed.read("best.txt"))
    ).descendant_probabilities("a")
    scores = command("compare diamond.txt best.txt --causes a,d --json")[0]
    assert scores["shd"]["mean"] == pytest.approx(
        ed.compare(weighted, ed.read("best.txt")).shd.mean
    )
    picture = command("draw diamond.txt --causes a,d --probabilities")[0]
    assert picture.strip() == ed.draw(weighted, probabilities=True).strip()


def test_repairs_and_pools_obey_not_causes(command):
    assert "use --repair" in command("count collider.txt --not-causes a,d", 1)[1]
    line = "descendants collider.txt -x a --not-causes a,d --repair --json"
    assert "d" not in [row["node"] for row in command(line)[0]["descendants"]]
    line = "descendants runs --pool -x c --not-causes c,a --json"
    assert command(line)[0]["descendants"] == [{"node": "b", "share": 0.5}]


def test_independences(command):
    assert command("independences path.txt") == ("a  b  given\na  c  {b}\n", "")
    assert command("independences path.txt --unobserved b --json")[0] == {"independences": []}
    assert command("independences runs --pool --csv")[0] == 'a,b,given,share\na,c,"{}",0.5\n'
    assert (
        command("independences path.txt --between a,c")[0] == "a and c are not separated by {}.\n"
    )
    answer = command("independences runs --pool --between a,c --given b --json")[0]
    assert answer == {"a": "a", "b": "c", "given": ["b"], "separated": False, "share": 0.5}
    assert "two nodes" in command("independences path.txt --between a", 2)[1]
    assert "only together" in command("independences path.txt --given b", 2)[1]


def test_minimal_sets(command):
    line = "adjust doors.txt -x x -y y --minimal"
    assert command(line)[0].endswith("2 minimal sets are valid in every DAG.\n{m}\n{u}\n")
    assert command(f"{line} --csv")[0].count(",minimal\n") == 2
    record = command(f"{line} --top 1 --json")[0]["minimal"]
    assert (record["sets"], record["complete"]) == ([["m"]], False)
    assert "such as {m}" in json.dumps(command(f"{line} --unobserved u,m --json")[0]["minimal"])
    assert "only together" in command("adjust doors.txt -x x -y y --top 1", 2)[1]
