"""Pictures, checked by reading the graph back from the shapes in the SVG."""

import pickle
import random
import re
import sys
import warnings
from base64 import b64encode
from collections import Counter
from itertools import combinations, pairwise, product
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from scipy.spatial import KDTree

import brute_force
import equidag as ed
from equidag._cli import main
from equidag._drawing import layout
from equidag._drawing import svg as svg_files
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
            path = points(line.find("{*}path").get("d"))
            tips = [points(head.get("points"))[0] for head in line.iterfind("{*}polygon")]
            ends = self.box_at([*tips[1:], path[0]][0]), self.box_at([*tips, path[-1]][0])
            self.lines[ends] = line
            if len(tips) == 2:
                self.lines[ends[::-1]] = line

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
    check_apart(picture)
    if brute_force.is_acyclic(graph.directed):
        assert all(picture.boxes[str(a)][2] < picture.boxes[str(b)][0] for a, b in graph.directed)
    return picture


def check_apart(picture):
    """Two lines come close only where they cross. In a small graph that is a short stretch."""
    lines = [traced(line) for line in {id(line): line for line in picture.lines.values()}.values()]
    if len(lines) < 2:
        return
    along = []
    for dots in lines:
        lengths = np.append(0, np.hypot(*np.diff(dots, axis=0).T).cumsum())
        steps = np.arange(0, lengths[-1])
        along.append(np.column_stack([np.interp(steps, lengths, side) for side in dots.T]))
    dots, owners = np.concatenate(along), np.repeat(range(len(along)), [*map(len, along)])
    near = KDTree(dots).query_pairs(3.4, output_type="ndarray")
    near = near[owners[near[:, 0]] != owners[near[:, 1]]]
    stretches = Counter((owners[dot], other) for dot, other in {(a, owners[b]) for a, b in near})
    for (one, other), length in stretches.items():
        (xs, ys), (others, theirs) = (along[at][along[at][:, 0].argsort()].T for at in (one, other))
        shared = (others[0] < xs) & (xs < others[-1])
        above = (ys - np.interp(xs, others, theirs))[shared]
        assert above.min() < -2 and above.max() > 2, "they touch and do not cross"
        assert len(picture.boxes) > 45 or length < 70 * np.count_nonzero(
            np.diff(above[above != 0] > 0)
        )


def test_long_edges_from_one_node_stay_apart():
    """A repaired result of PC on Sachs's data, for which the library puts two bends on one spot."""
    arcs = "ac ba bc cd ec ed fc ga gb gc gf gj gk ha hb hc hf hj hk ij ik jb kc kf"
    check_shows(ed.Graph(map(tuple, arcs.split()), [("j", "k")], list("abcdefghijk")))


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
    monkeypatch.setattr(layout, "_QUICK", 0)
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
        if at:
            pieces.append((1 - t) * corners[at - 1] + t * a)
        pieces.append((1 - t) ** 3 * a + 3 * (1 - t) * t * ((1 - t) * b + t * c) + t**3 * d)
    return np.concatenate(pieces)


def check_tags(graph):
    """Each tag lies on its own edge, and on no other edge, tag or node."""
    picture = Picture(ed.draw(graph, probabilities=True))
    assert picture.graph() == as_text(graph)
    check_apart(picture)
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
        ed.draw(graph, tmp_path / "g.jpg")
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


GARDEN = ed.read(ROOT / "examples" / "garden.txt")


def marked(picture, kind):
    return {group.findtext("{*}title") for group in picture.groups(kind)}


def tags_of(picture):
    """Each edge with a tag, from left to right, and the tag's text."""
    found = {}
    for tag in picture.groups("share"):
        x, y = (float(tag.find("{*}text").get(k)) for k in "xy")
        ends = min(
            picture.lines, key=lambda e: np.hypot(*(traced(picture.lines[e]) - (x, y)).T).min()
        )
        found[tuple(sorted(ends, key=picture.boxes.get))] = tag.findtext("{*}text")
    return found


def test_an_adjustment_marks_its_ends_and_its_set():
    picture = Picture(ed.draw(ed.adjustment(GARDEN, "Growth", "Harvest", unobserved=["Compost"])))
    assert picture.graph() == GARDEN
    kinds = "treatment", "outcome", "adjusted", "sometimes", "unobserved", "open"
    assert [marked(picture, kind) for kind in kinds] == [
        *({"Growth"}, {"Harvest"}, {"Bees"}, set(), {"Compost"}, set())
    ]
    assert len({node.find("{*}rect").get("fill") for node in picture.groups("node")}) == 5
    assert len(picture.groups("key")) == 4
    for subject in GARDEN, ed.Pool([GARDEN]), ed.EquivalenceClass(GARDEN).weighted(arcs={}):
        picture = Picture(ed.draw(ed.adjustment(subject, "Season", "Growth"), probabilities=True))
        assert (marked(picture, "adjusted"), marked(picture, "sometimes")) == (
            {"Compost"},
            {"Sunshine"},
        )
        assert len(picture.groups("open")) == 2


def test_a_comparison_shows_both_graphs_on_one_layout():
    rng = random.Random(2)
    for _ in range(25):
        found, truth = (as_text(brute_force.random_pdag(rng, 6)) for _ in range(2))
        with warnings.catch_warnings(action="ignore"):
            result = ed.compare_edges(found, truth)
        picture = Picture(ed.draw(pickle.loads(pickle.dumps(result))))
        for kind in "missing", "extra", "changed":
            drawn = {
                frozenset(e) for e, line in picture.lines.items() if line in picture.groups(kind)
            }
            assert drawn == set(map(frozenset, getattr(result, kind)))
        missing = set(map(frozenset, result.missing))
        both = (
            [*ours, *(edge for edge in true if frozenset(edge) in missing)]
            for ours, true in [
                (found.directed, truth.directed),
                (found.undirected, truth.undirected),
            ]
        )
        assert picture.graph() == ed.Graph(*both, found.nodes)
        tags = tags_of(picture)
        assert len(tags) == len(result.changed)
        for (a, b), tag in tags.items():
            sign = "→" if (a, b) in truth.directed else "←" if (b, a) in truth.directed else "—"
            assert tag == f"truly {sign}"
    with pytest.raises(ed.InputError, match="no probabilities of its own"):
        ed.draw(result, probabilities=True)


def test_the_numbers_of_a_dict_are_drawn():
    shares = ed.EquivalenceClass(GARDEN).edge_probabilities(exact=True)
    own, given = (Picture(ed.draw(GARDEN, probabilities=p)) for p in (True, shares))
    assert tags_of(given) == tags_of(own)
    graph = ed.Graph([("a", "b"), ("d", "e")], [("b", "c"), ("c", "d")])
    numbers = {("a", "b"): 1, ("c", "b"): 0.25, ("c", "d"): 0.5, ("d", "c"): 0.1, "e": 0.3}
    for form in numbers, pd.Series([*numbers.values()], pd.Index(numbers, tupleize_cols=False)):
        picture = Picture(ed.draw(graph, probabilities=form))
        assert tags_of(picture) == {
            ("a", "b"): "100%→",
            ("c", "b"): "25%→",
            ("c", "d"): "←10% · 50%→",
        }
        assert "e · 30%" in picture.boxes
    with pytest.warns(ed.EquidagWarning, match="no edge to draw 1 number on: a -> e"):
        ed.draw(graph, probabilities={("a", "e"): 0.5})
    for wrong, problem in [
        ({("a", "b"): 80}, "no number from 0 to 1"),
        ({("a", "b"): float("nan")}, "no number from 0 to 1"),
        ({("a", "z"): 0.5}, "no node 'z'"),
        ([0.5], "not a list"),
        (ed.EquivalenceClass(GARDEN).to_pandas(), "not a DataFrame"),
    ]:
        with pytest.raises(ed.InputError, match=f"probabilities: .*{problem}"):
            ed.draw(graph, probabilities=wrong)


def test_an_excerpt_has_the_nodes_within_the_radius_and_the_shares_of_the_whole():
    skeleton = nx.Graph([*GARDEN.directed, *GARDEN.undirected])
    whole = Picture(ed.draw(GARDEN, probabilities=True))
    for node, radius in product(GARDEN.nodes, (None, 1, 2, 10**9)):
        near = set(nx.ego_graph(skeleton, node, min(radius or 0, 9)))
        picture = Picture(ed.draw(GARDEN, probabilities=True, nodes=[node], radius=radius))
        kept = (
            [e for e in edges if near >= set(e)] for edges in (GARDEN.directed, GARDEN.undirected)
        )
        assert picture.graph() == ed.Graph(*kept, near)
        assert marked(picture, "undirected") <= marked(whole, "undirected")
        dashed = {
            n.findtext("{*}text")
            for n in picture.groups("node")
            if "stroke-dasharray" in n[1].attrib
        }
        assert dashed == {one for one in near if set(skeleton[one]) - near}


def test_the_faults_of_a_graph_too_large_to_draw():
    graph = ed.Graph([*pairwise(range(3 * MAX_DRAWN)), (52, 50)])
    picture = Picture(ed.draw(graph, radius=1))
    assert picture.boxes.keys() == set(map(str, range(49, 54)))
    assert "Shown are 5 of 6,000 nodes." in "".join(picture.root.itertext())
    bare = Picture(ed.draw(graph, radius=1, caption=False))
    assert (bare.graph(), len(bare.groups("witness"))) == (picture.graph(), 6)
    assert len(bare.root.findall(".//{*}text")) == 5
    with pytest.raises(ed.InputError, match="marks nothing"):
        ed.draw(GARDEN, radius=1)
    with pytest.raises(ed.LimitError, match=r"Choose fewer with nodes="):
        ed.draw(graph, radius=10**9)
    assert len(Picture(ed.draw(ed.Pool([GARDEN]), nodes=["Bees"], radius=1)).groups("share")) == 2


def test_png_and_pdf_have_the_picture(tmp_path, monkeypatch):
    svg = ed.draw(GARDEN, tmp_path / "g.PNG")
    picture, pixels = Picture(svg), imread(tmp_path / "g.PNG")
    assert pixels.shape[:2] == tuple(3 * int(picture.root.get(s)) for s in ("height", "width"))
    for box in picture.boxes.values():
        a, b, c, d = (round(3 * (side + 16)) for side in box)
        assert pixels[b + 15 : d - 15, a + 15 : c - 15, :3].min() < 0.3  # its name is there
    assert ed.draw(GARDEN, tmp_path / "g.pdf") == svg
    pdf = (tmp_path / "g.pdf").read_bytes()
    assert pdf.startswith(b"%PDF") and b"/FontFile" in pdf
    monkeypatch.setattr(svg_files, "MAX_PIXELS", 300_000)
    ed.draw(GARDEN, tmp_path / "g.PNG")
    assert imread(tmp_path / "g.PNG")[..., 0].size == pytest.approx(300_000, rel=0.01)
    monkeypatch.setattr(svg_files, "MAX_PIXELS", 1000)
    with pytest.raises(ed.LimitError, match=r"as \.pdf"):
        ed.draw(GARDEN, tmp_path / "large.png")
    monkeypatch.setitem(sys.modules, "vl_convert", None)
    with pytest.raises(ed.InputError, match='pip install "vl-convert-python"'):
        ed.draw(GARDEN, tmp_path / "none.pdf")
    assert {file.name for file in tmp_path.iterdir()} == {"g.PNG", "g.pdf"}


@pytest.mark.parametrize(
    ("line", "subject", "options"),
    [
        ("garden_pc.txt", lambda learned: learned, {}),
        ("garden_pc.txt --repair --radius 0", ed.repair, {"radius": 0}),
        ("garden.txt -x Rain -y Bees", lambda _: ed.adjustment(GARDEN, "Rain", "Bees"), {}),
        ("garden_pc.txt --truth garden.txt", lambda x: ed.compare_edges(x, GARDEN), {}),
        (
            "garden.txt --nodes Rain,Bees --no-caption",
            lambda _: GARDEN,
            {"nodes": ["Rain", "Bees"], "caption": False},
        ),
    ],
)
def test_the_command_draws_the_same(line, subject, options, capsys, monkeypatch):
    monkeypatch.chdir(ROOT / "examples")
    assert main(["draw", *line.split()]) == 0
    learned = ed.read("garden_pc.txt", bidirected="conflict")
    assert capsys.readouterr().out == ed.draw(subject(learned), **options)
    assert main(["draw", *line.split(), "--truth-cpdag", "--probabilities"]) == 2


#: The edges ab, bc, cd and de are in 10, 6, 5 and 3 runs of 10.
FADING = ed.Pool(
    [ed.Graph([], pairwise("abcde"[:size]), [*"abcde"]) for size in (2, 3, 4, 5)], [4, 1, 2, 3]
)


@pytest.mark.parametrize(("support", "shown"), [(None, 2), (0, 4), (0.29, 4), (0.3, 3), (0.6, 1)])
def test_a_pool_shows_the_edges_above_a_support_and_counts_the_others(support, shown):
    picture = Picture(svg := ed.draw(FADING, support=support))
    assert picture.graph() == ed.Graph([], pairwise("abcde"[: shown + 1]), [*"abcde"])
    assert re.findall(r"Hidden: (\d) edge", svg) == [str(4 - shown)] * (shown < 4)
    lines = (picture.lines[ends].find("{*}path") for ends in sorted(picture.lines, key=sorted))
    assert all(a > b for a, b in pairwise(float(line.get("stroke-width")) for line in lines))


def test_hidden_edges_in_an_excerpt_beside_own_numbers_and_in_a_notebook():
    assert "Hidden: 1 edge with a support of 50% or" in ed.draw(FADING, nodes=[*"bcd"])
    own = {("a", "b"): 0.11, ("d", "e"): 0.77}
    with warnings.catch_warnings(action="error"):
        assert "77%" in ed.draw(FADING, probabilities=own)
        assert "Hidden: 2 edges" in ed.draw(FADING, probabilities=own, support=0.5)
    assert b64encode(ed.draw(FADING).encode()).decode() in FADING._repr_html_()


def test_the_support_in_the_command_and_where_it_is_wrong(tmp_path, capsys):
    ed.write(FADING, path := tmp_path / "pool.json")
    assert main(["draw", str(path), "--pool", "--support", "0.3"]) == 0
    assert capsys.readouterr().out == ed.draw(FADING, support=0.3)
    for wrong in -0.1, 1, 50, float("nan"), "all":
        with pytest.raises(ed.InputError, match="support must be a share"):
            ed.draw(FADING, support=wrong)
    with pytest.raises(ed.InputError, match="only to a pool"):
        ed.draw(GARDEN, support=0.5)
