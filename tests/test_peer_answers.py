"""Questions from the tests of pcalg, gadjid, CIfly, dagitty and eff2, with those tools' answers."""

import gzip
import json

import numpy as np
import pytest

import equidag as ed
from shared_data import DATA, needs_data

pytestmark = [needs_data, pytest.mark.filterwarnings("ignore::equidag.SingleDagWarning")]


def graph_of(record):
    nodes = record["nodes"]
    edges = ([tuple(pair) for pair in record[kind]] for kind in ("directed", "undirected"))
    return ed.Graph(*edges, range(nodes) if isinstance(nodes, int) else nodes)


def valid_in_all_members(graph, expected, x, y, z):
    return (ed.adjustment(graph, x, y).share_valid(z) == 1) == expected


def optimal_set(graph, expected, x, y):
    found = ed.adjustment(graph, x, y).optimal_set
    return found == (None if expected is None else set(expected))


def identified(graph, expected, x, y):
    return ed.adjustment(graph, x, y).identified == expected


def effects(graph, expected, x, y, cov, method):
    found = ed.effects(graph, np.array(cov), x, y, method=method, covariance=True).effects
    apart = abs(np.subtract.outer(found, expected))
    return max(apart.min(axis=0).max(), apart.min(axis=1).max()) < 1e-8


def cpdag(graph, expected):
    return ed.cpdag(graph) == graph_of(expected)


def count(graph, expected):
    return ed.count(graph) == expected


def distance(graph, expected, truth):
    found = vars(ed.compare(graph, graph_of(truth)))
    return {name: [found[name].min, found[name].max] for name in expected} == expected


@pytest.mark.parametrize(
    ("agrees", "number"),
    [
        *[(valid_in_all_members, 209), (optimal_set, 9), (identified, 3), (effects, 201)],
        *[(cpdag, 18), (count, 2), (distance, 110)],
    ],
)
def test_other_tools_give_the_same_answers(agrees, number):
    records = json.loads(gzip.decompress((DATA / "peer_answers.json.gz").read_bytes()))
    asked = [record for record in records if record["question"].pop("ask") == agrees.__name__]
    assert (len(records), len(asked)) == (552, number)
    for record in asked:
        assert agrees(graph_of(record["graph"]), record["expected"], **record["question"]), record
