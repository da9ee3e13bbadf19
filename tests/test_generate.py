"""The generators against slow, literal readings of the paper and against its published graphs."""

import copy
import hashlib
import pickle
import random
import warnings
from collections import Counter
from functools import partial
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2_contingency, chisquare, normaltest

import equidag as ed
from equidag import InputError, LimitError, generate
from equidag._cli import main
from shared_data import DATA, ROOT, needs_data, table

GENERATORS = {
    "subtree": partial(generate.subtree, k=3),
    "interval": generate.interval,
    "elimination": partial(generate.elimination, k=3),
    "thickening": partial(generate.thickening, k=3),
}


def to_networkx(graph):
    result = nx.empty_graph(graph.nodes)
    result.add_edges_from(graph.undirected)
    return result


@pytest.mark.parametrize("name", GENERATORS)
@pytest.mark.parametrize("n", [7, 20, 64, 70])
def test_graphs_are_chordal(name, n):
    for seed in range(3):
        graph = GENERATORS[name](n, seed=seed)
        assert (graph.nodes, graph.directed) == (tuple(range(n)), ())
        assert nx.is_chordal(to_networkx(graph))
        if name in ("elimination", "thickening"):
            assert nx.is_connected(to_networkx(graph))
        if name == "thickening":
            assert len(graph.undirected) == 3 * n


@pytest.mark.parametrize("name", GENERATORS)
def test_seeds(name):
    make = partial(GENERATORS[name], np.int64(40))
    rng = np.random.default_rng(1)
    assert make(seed=1) == make(seed=rng) != make(seed=rng)
    assert make(seed=1) != make(seed=2)
    assert make() != make()


def test_extreme_arguments():
    for graph in (generate.subtree(1, 1), generate.interval(1), generate.elimination(1, 1)):
        assert (graph.nodes, graph.undirected) == ((0,), ())
    assert len(generate.subtree(9, 100_000, seed=1).undirected) == 36
    assert len(generate.elimination(9, 10**30).undirected) == 36
    assert len(generate.thickening(9, 4).undirected) == 36


def random_tree(n, rng):
    return nx.Graph((v, rng.randrange(v)) for v in range(1, n))


def literal_subtree(n, k, rng):
    tree, subtrees = random_tree(n, rng), []
    for _ in range(n):
        nodes = {rng.randrange(n)}
        for _ in range(rng.randint(1, 2 * k - 1) - 1):
            nodes.add(rng.choice(sorted(nx.node_boundary(tree, nodes))))
        subtrees.append(nodes)
    return [(a, b) for a, b in combinations(range(n), 2) if subtrees[a] & subtrees[b]]


def literal_interval(n, rng):
    ends = [sorted((rng.random(), rng.random())) for _ in range(n)]
    pairs = combinations(range(n), 2)
    return [(a, b) for a, b in pairs if ends[a][0] < ends[b][1] and ends[b][0] < ends[a][1]]


def literal_elimination(n, k, rng):
    edges = set()
    for v in range(n):
        later = {b for a, b in edges if a == v}
        size = min(rng.randint(k // 2, 2 * k), n - 1 - v)
        while len(later) < size:
            later.add(rng.randrange(v + 1, n))
        edges.update(combinations(sorted(later | {v}), 2))
    return edges


def is_chordal(n, edges):
    """By removing nodes whose neighbours are a clique: on tiny graphs, quicker than networkx."""
    left = list(range(n))
    while len(left) > 3:
        for v in left:
            neighbours = [u for u in left if (u, v) in edges or (v, u) in edges]
            if edges.issuperset(combinations(neighbours, 2)):
                left.remove(v)
                break
        else:
            return False
    return True


def literal_thickening(n, k, rng):
    edges = {(rng.randrange(v), v) for v in range(1, n)}
    while len(edges) < k * n:
        thicker = edges | {tuple(sorted(rng.sample(range(n), 2)))}
        if is_chordal(n, thicker):
            edges = thicker
    return edges


@pytest.mark.parametrize(
    ("make", "literal", "arguments"),
    [
        (generate.subtree, literal_subtree, (5, 2)),
        (generate.interval, literal_interval, (5,)),
        (generate.elimination, literal_elimination, (6, 2)),
        (generate.thickening, literal_thickening, (7, 2)),
    ],
)
def test_degree_sequences_are_distributed_as_the_paper_describes(make, literal, arguments):
    def degrees(edges):
        return tuple(sorted(Counter(v for edge in edges for v in edge).values()))

    rng = random.Random(1)
    ours = Counter(degrees(make(*arguments, seed).undirected) for seed in range(1000))
    theirs = Counter(degrees(literal(*arguments, rng)) for _ in range(1000))
    common = [shape for shape, times in (ours + theirs).items() if times >= 20]
    assert len(common) >= 3
    assert chi2_contingency([[ours[s], theirs[s]] for s in common]).pvalue > 0.001


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: generate.interval(0), InputError, "n must be at least 1"),
        (lambda: generate.interval(2.0), InputError, "n must be an integer"),
        (lambda: generate.interval("5"), InputError, "n must be an integer"),
        (lambda: generate.interval(5, seed=-1), InputError, "seed"),
        (lambda: generate.interval(5, seed="1"), InputError, "seed"),
        (lambda: generate.subtree(5, 0), InputError, "k must be at least 1"),
        (lambda: generate.elimination(5, 1.5), InputError, "k must be an integer"),
        (lambda: generate.thickening(8, 4), InputError, "do not fit"),
        (lambda: generate.interval(10**5000), LimitError, "10,000"),
        (lambda: generate.elimination(10_001, 2), LimitError, "10,000"),
        (lambda: generate.thickening(10_001, 2), LimitError, "10,000"),
        (lambda: generate.thickening(4096, 64), LimitError, "250,000"),
        (lambda: generate.subtree(10**6, 2), LimitError, "1,000,000"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.fixture
def comparison(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    import generators

    return generators


def test_the_benchmarks_count_maximal_cliques_correctly(comparison):
    for make in GENERATORS.values():
        graph = make(50, seed=1)
        expected = len(list(nx.find_cliques(to_networkx(graph))))
        assert comparison.maximal_cliques(50, np.array(graph.undirected)) == expected


@needs_data
@pytest.mark.parametrize("family", sorted({row["family"] for row in table("paper/INDEX.tsv")}))
def test_cliques_and_edges_are_like_those_of_the_papers_graphs(comparison, family):
    distances = []
    for n in (32, 64, 128, 256):
        theirs = comparison.read_edges(DATA / "paper" / f"{family}-{n}.gr.gz")
        if family.startswith("peo-"):
            ours = [comparison.as_published(n, int(family[4:]), seed) for seed in range(30)]
        else:
            ours = [comparison.instance(family, n, seed) for seed in range(30)]
        shapes = np.array([(comparison.maximal_cliques(n, g), len(g)) for g in [theirs, *ours]])
        # Thickening fixes the number of edges: there any difference at all is too far.
        distances.append((shapes[0] - shapes[1:].mean(axis=0)) / (shapes[1:].std(axis=0) + 1e-9))
    assert np.abs(distances).max() < 3.5
    assert np.abs(np.mean(distances, axis=0)).max() < 1.5


@needs_data
@pytest.mark.parametrize("k", [2, 4])
def test_the_papers_elimination_graphs_stop_one_short_of_its_text(comparison, k):
    def drawn_sizes(edges):
        """A node with no neighbour eliminated before it keeps the degree that was drawn for it."""
        first, second = np.sort(edges, axis=1).T
        return set(np.bincount(first)[np.setdiff1d(first, second)].tolist())

    # The files number their nodes against the elimination order.
    theirs = 1023 - comparison.read_edges(DATA / "paper" / f"peo-{k}-1024.gr.gz")
    assert drawn_sizes(theirs) == set(range(k // 2, 2 * k))
    ours = np.array(generate.elimination(1024, k, seed=1).undirected)
    assert drawn_sizes(ours) == set(range(k // 2, 2 * k + 1))


# Random DAGs, and data from them


def test_dags_are_uniform_over_edges_and_orders():
    """A DAG is as likely as it has topological orders. Both ways to choose the pairs are met."""
    for size, degree, draws in (3, 4 / 3, 3000), (5, 0.8, 6000):
        rng = np.random.default_rng(0)
        seen = Counter(generate.dag(size, degree, rng).directed for _ in range(draws))
        orders = Counter(
            tuple(sorted(arcs))
            for order in permutations(range(size))
            for arcs in combinations(combinations(order, 2), 2)
        )
        assert seen.keys() == orders.keys()
        expected = np.array([*orders.values()]) * draws / orders.total()
        assert chisquare([seen[arcs] for arcs in orders], expected).pvalue > 0.01


@pytest.mark.parametrize(
    ("size", "degree", "arcs"),
    [(1, 2, 0), (2, 2, 1), (9, 0, 0), (7, 2.5, 9), (200, 199, 19_900), (100_000, 2, 100_000)],
)
def test_a_dag_has_its_degree(size, degree, arcs):
    dag = generate.dag(size, degree, seed=1)
    assert (dag.nodes, len(dag.directed), dag.undirected) == (tuple(range(size)), arcs, ())
    assert nx.is_directed_acyclic_graph(nx.DiGraph(dag.directed))


def covariance_of(model):
    place = {node: at for at, node in enumerate(model.dag.nodes)}
    direct = np.zeros((len(place),) * 2)
    for (a, b), coefficient in model.coefficients.items():
        direct[place[a], place[b]] = coefficient
    total = np.linalg.inv(np.eye(len(place)) - direct)
    assert model.total_effects() == pytest.approx(total)
    return total.T @ np.diag([*model.noise.values()]) ** 2 @ total


def test_the_rows_follow_the_model():
    model = generate.LinearModel(dag := generate.dag([*"qwertyu"], 3, seed=1), seed=2)
    data = generate.data(dag, 100_000, seed=2)
    assert np.cov(data.T) == pytest.approx(covariance_of(model), abs=0.03)
    assert normaltest(data).pvalue.min() > 0.001
    assert (generate.data(model, 10, seed=2) == data[:10]).all()


def test_causal_learn_takes_the_rows():
    pc = pytest.importorskip("causallearn.search.ConstraintBased.PC").pc
    data = generate.data([(0, 1), (2, 1)], 2000, seed=0)
    assert ed.as_graph(pc(data, show_progress=False)) == ed.Graph([("X1", "X2"), ("X3", "X2")])
    data = generate.data(dag := ed.Graph([("a", "b"), ("c", "b")]), 2000, seed=0)
    assert ed.as_graph(pc(data.to_numpy(), node_names=data.columns, show_progress=False)) == dag


@pytest.mark.parametrize("degree", [2, 8, 59])
def test_variances_neither_explode_nor_betray_the_order(degree):
    rising, variances = [], []
    for seed in range(20):
        model = generate.LinearModel(generate.dag(60, degree, seed), seed)
        variances.append(own := covariance_of(model).diagonal().round(9))
        causes, effects = model.total_effects().nonzero()
        rising += np.sign(own[effects] - own[causes])[causes != effects].tolist()
    assert np.mean(variances) == pytest.approx(1, abs=0.05)
    assert 0.1 < np.min(variances) < np.max(variances) < 10
    assert abs(np.mean(rising)) < 0.15


def test_a_node_that_is_set_ignores_its_parents_and_moves_its_children():
    weights = {("a", ("b", 1)): 2, (("b", 1), "c"): -3}
    targets = [None, ("b", 1), {"c", ("b", 1)}] * 20_000
    model = generate.LinearModel([*weights], coefficients=weights)
    data = generate.data(model, 60_000, 0, targets=targets)
    assert model.coefficients == weights
    expected = [[1, 2, -6], [2, 5, -15], [-6, -15, 46]], [[1, 0, 0], [0, 1, -3], [0, -3, 10]]
    for start, covariance in enumerate([*expected, np.eye(3)]):
        assert np.cov(data[start::3].T) == pytest.approx(np.array(covariance), rel=0.04, abs=0.06)


@pytest.mark.parametrize(
    "labels", [[2, 0, 1], [3, 1, 2], ["X2", "X3", "X1"], ["z", "y", "x"], [("a", 1), 7, "7.5"]]
)
def test_every_function_finds_the_columns_of_any_labels(labels):
    a, b, c = labels
    dag = ed.Graph([(a, b), (c, b)], nodes=labels)
    data = generate.data(generate.LinearModel(dag, coefficients={(a, b): 2, (c, b): -1}), 2000, 0)
    other_order = ed.Graph(dag.directed, nodes=labels[::-1])

    def search(rows):
        assert getattr(rows, "columns", None) == getattr(data, "columns", None)
        return other_order

    frame = pd.DataFrame(data) if 0 in labels else data.to_pandas()
    copies = pickle.loads(pickle.dumps(data)), copy.deepcopy(data), data.copy(), frame
    with warnings.catch_warnings(action="error"):
        for rows in data, data[::2], data[data[:, 0] < 9, :], *copies:
            assert ed.effects(other_order, rows, a, b).mean == pytest.approx(2, abs=0.15)
        pool = ed.bootstrap(search, data, 5, seed=0)
        assert ed.effects(pool, data, c, b).mean == pytest.approx(-1, abs=0.15)
        assert len(ed.all_effects(dag, data)) == 2
        assert "do not reject" in str(ed.check_fit(dag, data))
    with warnings.catch_warnings(action="ignore"):
        assert ed.effects(dag, np.array(data), a, b).mean == pytest.approx(2, abs=0.15)


def test_names_do_not_outlive_their_columns():
    data = generate.data(generate.dag([*"abc"], seed=0), 3, seed=0)
    others = data[:, ::-1], data[..., [1, 0, 2]], data.T, data.T[:], data.take([2, 1, 0], axis=1)
    mixed = data @ np.ones((3, 3)), np.roll(data, 1, axis=1), data[[[0, 1]], [[1, 0]]], data[0]
    for other in *others, *mixed:
        assert not hasattr(other, "columns")
        assert not hasattr(pickle.loads(pickle.dumps(other)), "columns")
    assert type(data.mean()) is np.float64


def test_seeded_dags_and_data_are_the_same_everywhere():
    dags = generate.dag(300, 3, seed=1), generate.dag(20, 12, seed=1)
    model, data = generate.LinearModel(dags[0], seed=1), generate.data(dags[0], 20, seed=1)
    found = [dag.directed for dag in dags], model.coefficients, data.round(9).tolist()
    assert hashlib.sha256(repr(found).encode()).hexdigest()[:12] == "719b492fdab0"


ARC, HUGE = [("a", "b")], {(0, 1): 1e200, (1, 2): 1e200}


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: generate.dag(0), InputError, "at least 1"),
        (lambda: generate.dag([]), InputError, "at least one"),
        (lambda: generate.dag(2.5), InputError, "integer"),
        (lambda: generate.dag("abc"), InputError, "list of labels"),
        (lambda: generate.dag([*"abac"]), InputError, "'a' is listed twice"),
        (lambda: generate.dag(5, 4.5), InputError, "from 0 to 4"),
        (lambda: generate.dag(5, float("nan")), InputError, "from 0 to 4"),
        (lambda: generate.dag(10**30), LimitError, "10,000,000"),
        (lambda: generate.dag(10**6, 100), LimitError, "arcs"),
        (lambda: generate.data(ARC, 0), InputError, "rows"),
        (lambda: generate.data(ARC, 10**15), LimitError, "memory"),
        (lambda: generate.data(ed.Graph([], ARC), 5), InputError, "a -- b has no direction"),
        (lambda: generate.data([(0, 1), (1, 2), (2, 0)], 5), ed.NoExtensionError, "cycle"),
        (lambda: generate.LinearModel(ARC, coefficients=[1]), InputError, "dict"),
        (lambda: generate.LinearModel(ARC, coefficients={}), InputError, "no coefficient for"),
        (lambda: generate.LinearModel(ARC, coefficients={("b", "a"): 1}), InputError, "no arc"),
        (lambda: generate.LinearModel(ARC, coefficients={ARC[0]: np.nan}), InputError, "finite"),
        (lambda: generate.data(ARC, 5, targets=["a"]), InputError, "each of the 5 rows"),
        (lambda: generate.data(ARC, 2, targets=[None, "c"]), InputError, r"targets\[1\].*'c'"),
        (
            lambda: generate.data(generate.LinearModel([*HUGE], coefficients=HUGE), 5),
            InputError,
            "too large",
        ),
    ],
)
def test_bad_arguments_for_dags_and_data(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_the_command_makes_a_dag_and_its_data(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["generate", "dag", "-n", "12", "--degree", "1", "--seed", "1", "-o", "g.txt"]) == 0
    dag = generate.dag([f"X{at + 1}" for at in range(12)], 1, seed=1)
    assert ed.read("g.txt") == dag
    command = "generate data g.txt --rows 30 --seed 2 -o d.csv --coefficients-to c.tsv"
    assert main(command.split()) == 0
    data = generate.data(dag, 30, seed=2)
    pd.testing.assert_frame_equal(pd.read_csv("d.csv"), data.to_pandas())
    truth = pd.read_csv("c.tsv", sep="\t", index_col=[0, 1])["coefficient"]
    assert truth.to_dict() == pytest.approx(generate.LinearModel(dag, 2).coefficients)
    for wrong, message in {
        "data --rows 3": "need FILE",
        "data g.txt": "need --rows",
        "data g.txt --rows 3 -o d.dot": "ends in .csv",
        "data g.txt --rows 3 --coefficients-to -": "a file each",
        "dag": "need -n",
        "dag -n 4 -k 2": "take no -k",
    }.items():
        assert main(["generate", *wrong.split()]) == 2
        assert message in capsys.readouterr().err
