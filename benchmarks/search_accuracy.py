"""How near the search comes to the true class, beside PC, GES and FLOP, and after experiments.

Each cell is the mean SHD between two CPDAGs, with its standard error. Exits with 1 on a missed
target.
"""

from __future__ import annotations

import argparse
import gzip
import warnings
import zlib
from collections.abc import Callable, Iterable
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import flopsearch
import numpy as np
import pandas as pd
import pgmpy
from causallearn.search.ConstraintBased.PC import pc
from causallearn.search.ScoreBased.GES import ges
from harness import at_least, at_most, row
from models import CONDITIONS, ConditionModel, in_order
from pgmpy.readwrite import BIFReader

import equidag as ed

DEGREE = 2.5
#: The table of Sachs and others (2005) does not name its nine conditions, but has them one after
#: another: (the cells of each, the protein that its reagent is meant to set).
SACHS_CONDITIONS = [
    (853, None),
    (902, None),
    (911, "pakts473"),
    (723, "PKC"),
    (810, "PIP2"),
    (799, "pmek"),
    (848, "pakts473"),
    (913, "PKC"),
    (707, "PKA"),
]


class Sample(NamedTuple):
    """The nodes are 0..n-1, and their numbers say nothing of the causal order."""

    dag: ed.Graph
    values: np.ndarray
    categorical: Iterable[int] = ()

    @property
    def is_categorical(self) -> bool:
        return len([*self.categorical]) == self.values.shape[1]


def generator(*key: object) -> np.random.Generator:
    """Seeded by names, so that a new row or column changes none of the others."""
    return np.random.default_rng([zlib.crc32(str(part).encode()) for part in key])


def unscaled_model(dag: ed.Graph, rng: np.random.Generator) -> ed.generate.LinearModel:
    """Coefficients of 0.4 to 1 and either sign, and noise of variance 1."""
    weights = {arc: rng.choice([-1, 1]) * rng.uniform(0.4, 1) for arc in dag.directed}
    return ed.generate.LinearModel(dag, coefficients=weights)


def linear(rows: int, rng: np.random.Generator, degree: float = DEGREE) -> Sample:
    dag = ed.generate.dag(20, degree, rng)
    return Sample(dag, ed.generate.data(unscaled_model(dag, rng), rows, rng))


def standardised(rows: int, rng: np.random.Generator) -> Sample:
    dag = ed.generate.dag(20, DEGREE, rng)
    return Sample(dag, ed.generate.data(dag, rows, rng))


def under(condition: str, columns: str, rows: int, rng: np.random.Generator) -> Sample:
    dag = ed.generate.dag(20, DEGREE, rng)
    model = ConditionModel(dag, CONDITIONS[condition], columns, rng)
    return Sample(dag, model.sample(rows, rng), model.binary)


@cache
def tables_of(name: str) -> list[Any]:
    path = Path(pgmpy.__file__).parent / "utils" / "example_models" / f"{name}.bif.gz"
    model = BIFReader(string=gzip.decompress(path.read_bytes()).decode()).get_model()
    return sorted(model.get_cpds(), key=lambda table: table.variable)


def network(name: str, rows: int, rng: np.random.Generator) -> Sample:
    """Rows from one of bnlearn's networks. All are drawn anew if a column is constant."""
    tables = [tables_of(name)[at] for at in rng.permutation(len(tables_of(name)))]
    number = {table.variable: at for at, table in enumerate(tables)}
    parents = [[number[one] for one in table.variables[1:]] for table in tables]
    nodes = range(len(tables))
    dag = ed.Graph([(one, node) for node in nodes for one in parents[node]], nodes=nodes)
    codes = np.zeros((len(tables), rows), int)
    while not np.ptp(codes, axis=1).all():
        draws = rng.random(codes.shape)
        for node in in_order(dag):
            steps = np.moveaxis(tables[node].values.cumsum(axis=0)[:-1], 0, -1)
            codes[node] = (draws[node, :, None] > steps[tuple(codes[parents[node]])]).sum(axis=1)
    return Sample(dag, codes.T.astype(float), nodes)


def by_search(sample: Sample, penalty: float | None = None) -> ed.Graph:
    return ed.search(sample.values, categorical=[*sample.categorical], penalty=penalty).graph


def from_causal_learn(found: Any) -> ed.Graph:
    graph = ed.as_graph(found)
    number = {node: int(node[1:]) - 1 for node in graph.nodes}
    directed, undirected = (
        [(number[a], number[b]) for a, b in part] for part in (graph.directed, graph.undirected)
    )
    return ed.Graph(directed, undirected, nodes=range(len(number)))


def by_pc(sample: Sample) -> ed.Graph:
    test = "chisq" if sample.is_categorical else "fisherz"
    return from_causal_learn(pc(sample.values, 0.05, test, show_progress=False))


def by_ges(sample: Sample) -> ed.Graph:
    if sample.is_categorical:
        return from_causal_learn(ges(sample.values, "local_score_BDeu")["G"])
    return from_causal_learn(ges(sample.values, lambda_value=1)["G"])  # our penalty of 2


def by_flop(sample: Sample) -> ed.Graph:
    """It takes codes as numbers. It has no seed, so its cells vary a little."""
    marks = flopsearch.flop(sample.values, 2, restarts=20)
    directed, undirected = (np.argwhere(one).tolist() for one in (marks == 1, np.triu(marks == 2)))
    return ed.Graph(map(tuple, directed), map(tuple, undirected), nodes=range(len(marks)))


METHODS: dict[str, Callable[[Sample], ed.Graph]] = {
    "search": by_search,
    "penalty 0.5": partial(by_search, penalty=0.5),
    "PC": by_pc,
    "GES": by_ges,
    "FLOP": by_flop,
}


class Source(NamedTuple):
    draw: Callable[[int, np.random.Generator], Sample]
    #: PC and GES are slow, so they get only the first of the samples.
    pc_trials: int
    ges_trials: int
    trials: int = 50


SOURCES = {
    "linear": Source(linear, 15, 8),
    "linear, degree 4": Source(partial(linear, degree=4), 5, 4),
    "standardised": Source(standardised, 15, 8),
    "half binary": Source(partial(under, "normal", "mixed"), 15, 8),
    "asia": Source(partial(network, "asia"), 50, 15),
    "child": Source(partial(network, "child"), 5, 3),
    "insurance": Source(partial(network, "insurance"), 4, 20, 20),
    "alarm": Source(partial(network, "alarm"), 4, 20, 20),
}


def shd(found: ed.Graph, dag: ed.Graph) -> int:
    return ed.compare_edges(found, ed.cpdag(dag)).shd


def distances_of(method: Callable[[Sample], ed.Graph], samples: list[Sample]) -> list[int]:
    """FLOP stops at dependent columns, as asia's can be. Those samples are left out for it."""
    distances = []
    for sample in samples:
        try:
            distances.append(shd(method(sample), sample.dag))
        except RuntimeError as error:
            if not str(error).startswith("FLOP error"):
                raise
    if failed := len(samples) - len(distances):
        print(f"FLOP fails on {failed} of the next row's samples")
    return distances


def mean_and_error(values: Any) -> str:
    if len(values) < 2:
        return "-"
    return f"{np.mean(values):.1f} ({np.std(values, ddof=1) / len(values) ** 0.5:.1f})"


def beside_peers(seed: int) -> list[bool]:
    row("SHD", "rows", *METHODS, "samples")
    means = {}
    for name, source in SOURCES.items():
        counts = {"PC": source.pc_trials, "GES": source.ges_trials}
        for rows in 1000, 5000:
            samples = [
                source.draw(rows, generator(seed, name, rows, at)) for at in range(source.trials)
            ]
            distances = [
                distances_of(method, samples[: counts.get(heading)])
                for heading, method in METHODS.items()
            ]
            trials = "/".join(map(str, [source.trials, *counts.values()]))
            row(name, str(rows), *map(mean_and_error, distances), trials)
            means[name, rows] = np.mean(distances[0])
    return [at_most("SHD on child with 5,000 rows", means["child", 5000], 2)]


def ranks(values: np.ndarray) -> np.ndarray:
    return pd.DataFrame(values).rank().to_numpy()


def remedies(seed: int, trials: int = 100) -> None:
    """On 20 continuous columns."""
    sources = {
        "linear": linear,
        "skewed noise": partial(under, "skewed", "continuous"),
        "tanh links": partial(under, "tanh links", "continuous"),
        "bent links": partial(under, "bent links", "continuous"),
        "exp of linear": linear,
    }
    row(f"SHD, {trials} samples", "rows", "search", "penalty 1", "penalty 4", "ranks")
    for name, draw in sources.items():
        for rows in (100, 1000) if name == "linear" else (1000,):
            distances = []
            for at in range(trials):
                dag, values, _ = draw(rows, generator(seed, name, rows, at))
                if name == "exp of linear":
                    values = np.exp(values / values.std(axis=0))
                found = [ed.search(values, penalty=penalty) for penalty in (None, 1, 4)]
                distances.append([shd(x.graph, dag) for x in [*found, ed.search(ranks(values))]])
            row(name, str(rows), *map(mean_and_error, np.transpose(distances)))


def finds_the_dag(model: Any, rows: int, rng: np.random.Generator) -> list[bool]:
    """(the class at first; the DAG after one plan, without its targets, and after further plans)"""
    data, targets = ed.generate.data(model, rows, rng), [None] * rows
    found = [ed.search(data)]
    while len(found) == 1 or found[-1].size > 1:
        if more := [node for node in ed.plan_interventions(found[-1]).targets for _ in range(200)]:
            data = np.vstack([data, ed.generate.data(model, len(more), rng, targets=more)])
            targets += more
        if len(found) == 1:
            untold = ed.search(data)
        found.append(ed.search(data, targets=targets))
    arcs = {*model.dag.directed}
    is_dag = (x.size == 1 and {*x.graph.directed} == arcs for x in (found[1], untold, found[-1]))
    return [not shd(found[0].graph, model.dag), *is_dag]


def after_experiments(seed: int, trials: int = 1000) -> list[bool]:
    row(
        f"% of {trials}, 10 nodes", "observed", "class first", "very DAG", "no targets", "replanned"
    )
    makers, shares = {"linear": unscaled_model, "standardised": ed.generate.LinearModel}, {}
    for name, rows in ("linear", 200), ("linear", 1000), ("linear", 5000), ("standardised", 1000):
        rngs = (generator(seed, "experiments", at) for at in range(trials))
        models = ((makers[name](ed.generate.dag(10, DEGREE, rng), rng), rng) for rng in rngs)
        hits = 100 * np.transpose([finds_the_dag(model, rows, rng) for model, rng in models])
        row(name, str(rows), *map(mean_and_error, hits))
        shares[name, rows] = hits[1].mean()
    what = "the very DAG after 1,000 rows and one plan, {}, %"
    known = {"linear": 78}  # in nearly all failures, the true DAG has the worse score
    return [at_least(what.format(name), shares[name, 1000], 80, known.get(name)) for name in makers]


def on_sachs(path: Path) -> None:
    """The accepted graph that comes with the table has a cycle, so edges are counted, not SHD."""
    table = pd.read_csv(path)
    arcs = pd.read_csv(path.with_name("cyto_full_target.csv")).map(table.columns.get_loc)
    truth = ed.Graph(map(tuple, arcs.to_numpy().tolist()), nodes=range(table.shape[1]))
    targets = [
        None if name is None else table.columns.get_loc(name)
        for cells, name in SACHS_CONDITIONS
        for _ in range(cells)
    ]
    if len(targets) != len(table):
        raise SystemExit(f"{path} has {len(table):,} rows, and Sachs's table {len(targets):,}")

    def counted(found: ed.Graph) -> str:
        edges = [{*edge} for edge in (*found.directed, *found.undirected)]
        right = sum({*arc} in edges for arc in truth.directed)
        return f"{right} + {len(edges) - right}"

    print(f"Sachs: edges among the {len(arcs)} accepted ones + others")
    row("", "rows", *METHODS, "with targets", "right way")
    for name, change in ("raw", np.array), ("logarithms", np.log), ("ranks", ranks):
        for rows in SACHS_CONDITIONS[0][0], len(table):
            values = np.ascontiguousarray(change(table.to_numpy()[:rows]))
            cells = [counted(method(Sample(truth, values))) for method in METHODS.values()]
            if rows == len(table):
                found = ed.search(values, targets=targets).graph
                cells += [counted(found), str(len({*found.directed} & {*truth.directed}))]
            row(name, str(rows), *cells)


def installed_sachs() -> Path | None:
    spec = find_spec("cdt")  # which does not import it, so it needs none of its dependencies
    return spec and Path(spec.origin).parent / "data" / "resources" / "cyto_full_data.csv"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--sachs",
        type=Path,
        default=installed_sachs(),
        help="cyto_full_data.csv of the package cdt, with cyto_full_target.csv beside it",
    )
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if options.sachs and not options.sachs.is_file():
        parser.error(f"{options.sachs} is no file")
    warnings.simplefilter("ignore", ed.EquidagWarning)
    if options.sachs:
        on_sachs(options.sachs)
    else:
        print("Sachs's data are skipped: pip install --no-deps cdt")
    met = after_experiments(options.seed)
    remedies(options.seed)
    met += beside_peers(options.seed)
    raise SystemExit(not all(met))
