"""Pictures, checked by reading the graph back from the shapes in the SVG."""

import random
import re
import sys
from itertools import combinations, pairwise
from xml.etree import ElementTree

import numpy as np
import pytest

import brute_force
import equidag as ed
from equidag._drawing import layers
from equidag._drawing.picture import MAX_DRAWN, MAX_SHOWN
from shared_data import DATA, ROOT, needs_data

pytest.importorskip("fast_sugiyama")


def points(text):
    return [(float(x), float(y)) for x, y in re.findall(r"(-?[\d.]+),(-?[\d.]+)", text)]


class Picture:
    """What a viewer sees: boxes with names, and lines with or without a head between them."""

    def __init__(self, svg):
        self.root = ElementTree.fromstring(svg)
        self.boxes = {}
        for node in self.groups("node"):
            x, y, w, h = (float(node.find("{*}rect").get(k)) for k in ("x", "y", "width", "height"))
            self.boxes[node.findtext("{*}text")] = (x, y, x + w, y + h)
        self.lines = {}
        for line in self.groups("arc") + self.groups("undirected"):
            path, head = points(line.find("{*}path").get("d")), line.find("{*}polygon")
            tip = path[-1] if head is None else points(head.get("points"))[0]
            self.lines[self.box_at(path[0]), self.box_at(tip)] = line

    def groups(self, kind):
        return [g for g in self.root.iterfind(".//{*}g") if kind in g.get("class", "").split()]

    def box_at(self, point):
        x, y = point
        hits = [n for n, (a, b, c, d) in self.boxes.items() if a - 1 < x < c + 1 and b < y < d]
        return hits[0] if hits else None

    def graph(self):
        arcs = [ends for ends, line in self.lines.items() if line.find("{*}polygon") is not None]
        return ed.Graph(arcs, self.lines.keys() - set(arcs), self.boxes)

    def colour(self, ends):
        return self.lines[ends].find("{*}path").get("stroke")


def as_text(graph):
    pairs = ([(str(a), str(b)) for a, b in edges] for edges in (graph.directed, graph.undirected))
    return ed.Graph(*pairs, map(str, graph.nodes))


def check_shows(graph):
    picture = Picture(ed.draw(graph))
    assert picture.graph() == as_text(graph)
    width, height = (float(picture.root.get(side)) for side in ("width", "height"))
    assert all(0 <= a < c < width and 0 <= b < d < height for a, b, c, d in picture.boxes.values())
    for one, other in combinations(picture.boxes.values(), 2):
        assert one[2] < other[0] or other[2] < one[0] or one[3] < other[1] or other[3] < one[1]
    for line in picture.lines.values():
        assert not any(map(picture.box_at, points(line.find("{*}path").get("d"))[1:-1]))
    if brute_force.is_acyclic(graph.directed):
        assert all(picture.boxes[str(a)][2] < picture.boxes[str(b)][0] for a, b in graph.directed)
    return picture


def test_any_graph_can_be_read_back_from_its_picture():
    rng = random.Random(0)
    for _ in range(150):
        size = rng.randint(0, 16)
        pairs = [pair[:: rng.choice([1, -1])] for pair in combinations(range(size), 2)]
        pairs = rng.sample(pairs, min(len(pairs), rng.randint(0, 2 * size)))
        arcs = rng.randint(0, len(pairs))
        check_shows(ed.Graph(pairs[:arcs], pairs[arcs:], range(size)))


def test_a_small_part_beside_one_with_long_edges():
    # Laid out together, a bend of the large part would take the number of its node 6.
    check_shows(ed.Graph([(0, 4), (1, 2), (1, 5), (1, 6), (3, 6), (5, 3)], nodes=range(7)))


@needs_data
@pytest.mark.parametrize("name", ["sachs", "alarm", "pathfinder", "andes"])
def test_real_networks(name):
    check_shows(ed.cpdag(ed.read(DATA / "networks" / f"{name}.csv")))


def test_a_child_process_gives_the_same_picture(monkeypatch):
    graph = ed.Graph([("x", "y")], ed.generate.thickening(20, 2, seed=0).undirected, ["alone"])
    here = ed.draw(graph)
    monkeypatch.setattr(layers, "_QUICK", 0)
    assert ed.draw(graph) == here


def test_arcs_and_undirected_edges_differ_in_colour():
    picture = check_shows(ed.Graph([("a", "c"), ("b", "c")], [("a", "d")]))
    assert picture.colour(("a", "c")) == picture.colour(("b", "c")) != picture.colour(("a", "d"))
    assert not picture.groups("witness")


@pytest.mark.parametrize(
    ("directed", "undirected", "cycle"),
    [
        (["ab", "bc", "ca", "cx"], ["yz"], "abc"),
        (["ab", "ba", "bx"], ["yz"], "ab"),
        ([], ["ab", "bc", "cd", "da", "dx", "yz"], "abcd"),
    ],
)
def test_the_witness_and_nothing_else_is_highlighted(directed, undirected, cycle):
    picture = check_shows(ed.Graph(map(tuple, directed), map(tuple, undirected)))
    marked = picture.groups("witness")
    assert {g.findtext("{*}text") for g in marked} - {None} == set(cycle)
    inside = {ends for ends in picture.lines if set(ends) <= set(cycle)}
    assert {ends for ends, line in picture.lines.items() if line in marked} == inside
    others = picture.lines.keys() - inside
    assert not {*map(picture.colour, inside)} & {*map(picture.colour, others)}
    assert " cycle: " in "".join(picture.root.itertext())


def test_a_repair_shows_its_graph_with_the_changes_marked():
    graph = ed.Graph([*map(tuple, ["ab", "bc", "cb", "dc", "cx"])], [("y", "z")])
    fix = ed.repair(graph, required=[("b", "c")], forbidden=[("b", "a")])
    for probabilities in True, False:
        svg = ed.draw(fix, probabilities=probabilities)
        picture = Picture(svg)
        assert picture.graph() == fix.graph
        titles = [group.findtext("{*}title") for group in picture.groups("changed")]
        assert titles == ["b -> c (was b <-> c)", "b"]
        assert picture.colour(("b", "c")) not in map(picture.colour, [("a", "b"), ("y", "z")])
        assert len(picture.groups("share")) == probabilities
        assert "changing 1 v-structure" in " ".join(picture.root.itertext())
    assert fix._repr_svg_() == svg
    assert not Picture(ed.draw(ed.repair(ed.cpdag(fix.graph)))).groups("changed")
    assert ed.repair(ed.Graph(nodes=range(MAX_SHOWN + 1)))._repr_svg_() is None


def test_probabilities_are_written_and_shaded():
    graph = as_text(ed.read(ROOT / "examples" / "garden.txt"))
    members = brute_force.members(graph)
    picture = Picture(ed.draw(graph, probabilities=True))
    assert picture.graph() == graph
    tags, lightness = [], {}
    for a, b in picture.graph().undirected:
        ends = (a, b) if (a, b) in picture.lines else (b, a)
        left, right = sorted(ends, key=picture.boxes.get)
        share = sum((left, right) in dag for dag in members) / len(members)
        likelier = round(100 * max(share, 1 - share))
        tags.append("50%" if share == 0.5 else f"{likelier}%→" if share > 0.5 else f"←{likelier}%")
        lightness[likelier] = sum(bytes.fromhex(picture.colour(ends)[1:]))
    assert sorted(g.findtext("{*}text") for g in picture.groups("share")) == sorted(tags)
    assert lightness[50] > lightness[60] > lightness[80]


def test_a_tag_points_left_when_that_is_likelier():
    # The hub is drawn first, but the far end of a long tail is the likelier source.
    graph = ed.Graph(undirected=[("hub", "a"), ("hub", "b"), ("hub", 0), *pairwise(range(7))])
    picture = Picture(ed.draw(graph, probabilities=True))
    assert picture.boxes["hub"] < picture.boxes["0"]
    assert "←70%" in [g.findtext("{*}text") for g in picture.groups("share")]


def traced(line):
    """Points along the line, close enough together for none to step over a tag."""
    corners = np.array(points(line.find("{*}path").get("d")))
    t = np.linspace(0, 1, 200)[:, None]
    pieces = []
    for at in range(0, len(corners), 4):
        a, b, c, d = corners[at : at + 4]
        pieces.append((1 - t) ** 3 * a + 3 * (1 - t) * t * ((1 - t) * b + t * c) + t**3 * d)
        if at:
            pieces.append((1 - t) * corners[at - 1] + t * a)
    return np.concatenate(pieces)


def check_tags(graph):
    """Each tag lies on its own edge, and on no other edge, tag or node."""
    picture = Picture(ed.draw(graph, probabilities=True))
    assert picture.graph() == as_text(graph)
    lines = {ends: traced(line) for ends, line in picture.lines.items()}
    page = [float(picture.root.get(side)) for side in ("width", "height")]
    taken, owners = list(picture.boxes.values()), []
    for tag in picture.groups("share"):
        x, y, w, h = (float(tag.find("{*}rect").get(k)) for k in ("x", "y", "width", "height"))
        low, high = np.array([x, y]) - 1.5, np.array([x + w, y + h]) + 1.5  # lines have a width
        (owner,) = (e for e, p in lines.items() if ((low < p) & (p < high)).all(axis=1).any())
        assert tag.findtext("{*}text").strip("←→") in picture.lines[owner].findtext("{*}title")
        assert all(x + w < a or c < x or y + h < b or d < y for a, b, c, d in taken)
        assert (low > 0).all() and (high < page).all()
        taken.append((x, y, x + w, y + h))
        owners.append(frozenset(owner))
    assert sorted(map(sorted, owners)) == sorted(map(sorted, as_text(graph).undirected))


@needs_data
@pytest.mark.parametrize("name", ["child", "sachs", "insurance"])
def test_tags_in_real_networks_lie_on_one_edge_each(name):
    check_tags(ed.cpdag(ed.read(DATA / "networks" / f"{name}.csv")))


def test_tags_lie_on_one_edge_each():
    check_tags(ed.Graph(undirected=combinations(range(7), 2)))
    check_tags(ed.Graph(undirected=[("hub", leaf) for leaf in range(15)]))
    rng = random.Random(1)
    for _ in range(15):
        check_tags(ed.meek_closure(brute_force.random_pdag(rng, 10)))


def test_labels_stay_text():
    labels = ["<script>alert(1)</script>", 'a"b', "=SUM(A1)", "&amp;", "]]>", "雨", "a b"]
    cycle = [*pairwise(labels), (labels[-1], labels[0])]
    picture = check_shows(ed.Graph(cycle))
    shapes = {"svg", "g", "rect", "text", "title", "path", "polygon"}
    assert {element.tag.split("}")[1] for element in picture.root.iter()} == shapes
    odd = Picture(ed.draw(ed.Graph(nodes=["a\0", "\ud800", "x" * 500])))
    assert odd.boxes.keys() == {r"a\x00", r"\ud800", "x" * 47 + "…"}


def test_the_file_and_the_notebook_show_the_same(tmp_path):
    graph = ed.Graph([("a", "c"), ("é", "c")], [("a", "d")])
    svg = ed.draw(graph, tmp_path / "g.svg")
    assert (tmp_path / "g.svg").read_text("utf-8") == svg == svg._repr_svg_() == graph._repr_svg_()
    assert ed.draw(ed.EquivalenceClass(graph)) == svg
    with pytest.raises(ed.InputError, match=r"should end in \.svg"):
        ed.draw(graph, tmp_path / "g.png")
    assert [file.name for file in tmp_path.iterdir()] == ["g.svg"]


def test_limits():
    assert ed.Graph(nodes=range(MAX_SHOWN))._repr_svg_().startswith("<svg")
    assert ed.Graph(nodes=range(MAX_SHOWN + 1))._repr_svg_() is None
    with pytest.raises(ed.LimitError, match="at most 2,000 nodes"):
        ed.draw(ed.Graph(nodes=range(MAX_DRAWN + 1)))
    with pytest.raises(ed.LimitError, match="too dense"):
        ed.draw(ed.Graph(undirected=combinations(range(60), 2)))


def test_without_the_layout_library(monkeypatch):
    monkeypatch.setitem(sys.modules, "fast_sugiyama", None)
    assert ed.Graph([("a", "b")])._repr_svg_() is None
    with pytest.raises(ed.InputError, match="'draw' extra"):
        ed.draw([("a", "b")])


def test_the_picture_in_the_manual_shows_the_example():
    picture = Picture((ROOT / "docs" / "images" / "example.svg").read_text("utf-8"))
    assert picture.graph() == ed.read(ROOT / "examples" / "garden.txt")
    repaired = Picture((ROOT / "docs" / "images" / "repair.svg").read_text("utf-8"))
    learned = ed.read(ROOT / "examples" / "garden_pc.txt", bidirected="conflict")
    assert repaired.graph() == ed.repair(learned).graph
