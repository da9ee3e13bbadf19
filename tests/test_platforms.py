"""Seeded results that another processor or compiler could change; test_release.py has the uniform
samples. The digests may change with the version, but not with the machine.
"""

import hashlib
import subprocess
import sys
from itertools import combinations

import pytest

import equidag as ed


def digest(value):
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]


def score(node, parents):
    """It uses no function that a platform may round in its own way."""
    return (7919 * node + sum(parent**3 for parent in parents)) % 1009 / 331


@pytest.mark.parametrize(
    ("known", "best", "samples"),
    [(0, "e90dda3ba842", "6748035449cb"), (1, "d80705822bfc", "935ff40be268")],
)
def test_the_best_member_and_weighted_samples(known, best, samples):
    graph = ed.generate.thickening(120, 2, 1)
    beliefs = {edge: (at % 19 + 1) / 20 for at, edge in enumerate(graph.undirected)}
    mec = ed.EquivalenceClass(graph).given(graph.undirected[:known])
    weighted = mec.weighted(score, arcs={edge: beliefs[edge] for edge in mec.graph.undirected})
    assert digest(sorted(weighted.best().directed)) == best
    assert digest(weighted.sample_orders(500, seed=1).tolist()) == samples


def test_a_repair_among_many_that_are_as_near():
    edges = [(a, b) for a, b in combinations(range(24), 2) if b - a in (1, 5)]
    fix = ed.repair(ed.Graph(undirected=edges), seed=1)
    assert digest((fix.cost, fix.lower_bound, sorted(fix.graph.directed))) == "cc5d144bb55a"


@pytest.mark.parametrize(
    ("has_categories", "expected"), [(False, "4f6d32cd670a"), (True, "3337474f71cd")]
)
def test_a_search_on_too_few_rows_to_settle(has_categories, expected):
    values = ed.generate.data(ed.generate.dag(30, 6, 1), 200, 1)
    rows = values > 0 if has_categories else values
    found = (ed.search(rows, penalty=2, restarts=2, seed=seed).graph for seed in range(3))
    assert digest([(sorted(one.directed), sorted(one.undirected)) for one in found]) == expected


def test_numpy_is_loaded_before_any_kernel():
    """Or kernels that were built with libc++ break the exceptions of other libraries on Linux."""
    code = (
        "import sys\n"
        "sys.addaudithook(lambda event, args: event == 'import' and args[1] and print(args[0]))\n"
        "import equidag"
    )
    compiled = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    ours = [name.startswith("equidag") for name in compiled]
    assert any(name.endswith("_multiarray_umath") for name in compiled[: ours.index(True)])
