"""All the independences of a class, tested together.

Its members imply the same ones, so one DAG serves: in a topological order, each node is
independent of every earlier one given its parents.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Set
from typing import NamedTuple

import numpy as np

from equidag._base.progress import tracked
from equidag._orientation.closure import essential_graph, extension_order
from equidag._statistics.columns import Codes, Floats
from equidag._statistics.distributions import log_tail
from equidag._statistics.independence import Tester, Tests
from equidag._structure.structure import Structure, ranks

_TESTS_AT_ONCE = 2**16


class Claims(NamedTuple):
    """The observed nodes in a topological order, and what each is claimed to depend on."""

    nodes: list[Hashable]
    #: Positions in `nodes`; None if a parent is unobserved, so that nothing can be tested.
    parents: list[list[int] | None]
    #: How many pairs are claimed to be independent, with those that cannot be tested.
    pair_count: int


def claims_of(graph: Structure, unobserved: Set[Hashable]) -> Claims:
    """The DAG and its order follow from the CPDAG and the sorted labels, and from nothing else."""
    labels = graph.nodes
    order = sorted(range(len(labels)), key=lambda at: (str(labels[at]), repr(labels[at])))
    moved = ranks(np.array(order, np.int32))
    arcs, edges = essential_graph(graph).index_edges()
    graph = Structure.from_indices([labels[at] for at in order], moved[arcs], moved[edges])
    sequence = extension_order(graph)
    links = graph.oriented(sequence).adjacency
    seen = [vertex for vertex in sequence.tolist() if graph.labels[vertex] not in unobserved]
    place = {vertex: at for at, vertex in enumerate(seen)}
    parents = [
        [place[one] for one in row] if all(one in place for one in row) else None
        for row in map(links.parents.__getitem__, seen)
    ]
    pairs = len(labels) * (len(labels) - 1) // 2 - links.arc_count
    return Claims([graph.labels[vertex] for vertex in seen], parents, pairs)


class Findings(NamedTuple):
    test_count: int
    p_value: float
    #: For each violation, the worst first. The p-values have Holm's correction.
    nodes: Codes
    others: Codes
    p_values: Floats
    strengths: Floats


def findings_of(claims: Claims, tester: Tester, level: float) -> Findings:
    """Runs all tests, and corrects for their number. Only the notable ones are kept in memory."""
    count, waiting, found = 0, [], [np.zeros((4, 0))]
    size = 0
    for node in tracked(range(len(claims.nodes)), "nodes"):
        if (parents := claims.parents[node]) is not None:
            for tests in tester.against(node, parents, np.delete(np.arange(node), parents)):
                waiting.append(np.array([np.full(len(tests.others), node), *tests]))
                size += len(tests.others)
        if size >= _TESTS_AT_ONCE or (size and node == len(claims.nodes) - 1):
            found.append(_notable(np.hstack(waiting), level))
            count, size, waiting = count + size, 0, []
    table = np.hstack(found)
    nodes, others, logs, strengths = table[:, np.argsort(table[2], kind="stable")]
    adjusted = np.maximum.accumulate(np.exp(logs) * (count - np.arange(len(logs)))).clip(0, 1)
    cut = int((adjusted < level).sum())
    ends = nodes[:cut].astype(np.intp), others[:cut].astype(np.intp)
    return Findings(count, float(adjusted.min(initial=1)), *ends, adjusted[:cut], strengths[:cut])


def _notable(table: Floats, level: float) -> Floats:
    """(node, other, log p, strength) of the worst test, and of all that could be violations."""
    nodes, tests = table[0], Tests(*table[1:])
    logs = log_tail(tests.explained, tests.tested, tests.left)
    notable: Floats = np.array([nodes, tests.others, logs, tests.strength])
    return notable[:, (logs < math.log(level)) | (logs == logs.min())]
