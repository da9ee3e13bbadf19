"""All the independences of a class, tested together.

Its members imply the same ones, so one DAG serves: in a topological order, each node is
independent of every earlier one given its parents, or given the observed nodes that stand in for
them. Classes that make the same claim share its test. Experiments tell equivalent DAGs apart, so
with them the DAG has the known arcs too, and a claim is about the rows that `regimes.py` leaves it.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence, Set
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from equidag._adjustment.separation import Separation, label_order
from equidag._base.progress import tracked
from equidag._orientation.closure import essential_graph, extension_order
from equidag._statistics.columns import Codes, Floats
from equidag._statistics.distributions import log_tail
from equidag._statistics.independence import (
    MANY_TESTS,
    CovarianceTester,
    SampleTester,
    is_remarkable,
)
from equidag._statistics.regimes import NONE_BARRED, Barred, Regimes, sources_of_test
from equidag._structure.bit_sets import indices
from equidag._structure.structure import Structure, ranks

_TESTS_AT_ONCE = 2**14


class Claims:
    """The independences that some classes claim among their observed nodes."""

    def __init__(
        self, graphs: Sequence[Structure], unobserved: Set[Hashable], regimes: Regimes | None = None
    ) -> None:
        """Each DAG and its order follow from the CPDAG and the sorted labels, and nothing else.

        With regimes, the graph itself stands for the CPDAG. The graphs are closed, and have the
        same nodes in the same order.
        """
        labels = graphs[0].nodes
        order = label_order(labels)
        moved, names = ranks(np.array(order, np.int32)), [labels[at] for at in order]
        is_observed = np.array([name not in unobserved for name in names], bool)
        self._places = is_observed.cumsum() - 1
        self.nodes = [name for name in names if name not in unobserved]
        self.class_count = len(graphs)
        #: For each node, set and choice of rows: the others that it separates, in each class.
        self._others = [defaultdict[tuple[int, Barred], dict[int, int]](dict) for _ in self.nodes]
        hidden = {*np.flatnonzero(~is_observed).tolist()}
        for number, graph in enumerate(graphs):
            arcs, edges = (graph if regimes else essential_graph(graph)).index_edges()
            cpdag = Structure.from_indices(names, moved[arcs], moved[edges])
            sequence = extension_order(cpdag)
            dag, barred = cpdag.oriented(sequence), NONE_BARRED
            for vertex, given, others in Separation(dag, sequence.tolist(), hidden).independences():
                if regimes:
                    sources = sources_of_test(
                        cpdag.adjacency, dag.adjacency, vertex, {*indices(given)}, hidden
                    )
                    barred = regimes.setting({order[source] for source in sources})
                self._others[self._places[vertex]][given, barred][number] = others

    def about(self, node: int) -> Iterator[tuple[list[int], Barred, Codes, dict[int, Codes]]]:
        """(a set, the barred regimes, the others that the set separates from the node in any
        class, those in each class)

        All nodes are positions in `nodes`.
        """
        for (given, barred), by_class in self._others[node].items():
            anywhere = reduce(or_, by_class.values())
            listed = {bits: self._places[indices(bits)] for bits in {anywhere, *by_class.values()}}
            each = {number: listed[others] for number, others in by_class.items()}
            yield self._places[indices(given)].tolist(), barred, listed[anywhere], each


class Verdict(NamedTuple):
    """What the tests say of one class."""

    p_value: float
    #: (node, other, the number of the set, p-value with Holm's correction, strength), worst first.
    violations: list[tuple[int, int, int, float, float]]


class Findings:
    """Runs all tests, and corrects for their number. Only the notable ones are kept in memory."""

    def __init__(self, claims: Claims, tester: CovarianceTester | SampleTester, level: float):
        """`level` decides which tests are kept, as well as which of them fail."""
        self._level = level
        #: The sets that were given, in the order of their numbers.
        self.sets: list[list[int]] = []
        #: What several classes claim counts once.
        self.claim_count = self.test_count = 0
        #: The numbers of rows that tests had.
        self.samples: set[int] = set()
        #: The regimes that were barred from all tests; None until there is one.
        self.unused: Barred | None = None
        self._counts = [0] * claims.class_count
        self._notable = [[np.zeros((5, 0))] for _ in self._counts]
        self._waiting: list[tuple[int, int, dict[int, Codes], Floats]] = []
        settled = 0
        for node in tracked(range(len(claims.nodes)), "nodes"):
            for given, barred, others, by_class in claims.about(node):
                self.claim_count += len(others)
                tried = tester.against(node, given, others, barred)
                if found := [one for one in tried if len(one.others)]:
                    self.unused = barred if self.unused is None else self.unused & barred
                    table = np.hstack([np.array(tests[:-1]) for tests in found])
                    self._waiting.append((node, len(self.sets), by_class, table))
                    self.sets.append(given)
                    self.samples.update(tests.samples for tests in found)
                    self.test_count += table.shape[1]
                # P-values cost far less in bulk.
                if self.test_count - settled >= _TESTS_AT_ONCE:
                    self._settle()
                    settled, tester.are_many = self.test_count, min(self._counts) >= MANY_TESTS
        self._settle()

    def _settle(self) -> None:
        """Of the waiting tests, keep for each class the worst, and all that could be violations."""
        if not self._waiting:
            return
        tables = [table for *_, table in self._waiting]
        ends = np.cumsum([table.shape[1] for table in tables])
        tests, logs = np.hstack(tables)[1:4], np.zeros(ends[-1])
        needed = is_remarkable(tests[0], tests[2]) | (min(self._counts) < MANY_TESTS)
        logs[needed] = log_tail(*tests[:, needed])
        all_logs = np.split(logs, ends[:-1])
        for (node, given, by_class, table), logs in zip(self._waiting, all_logs, strict=True):
            same = np.ones(len(logs))
            found = np.array([node * same, table[0], given * same, logs, table[4]])
            for number, others in by_class.items():
                own = found[:, np.isin(table[0].astype(np.intp), others, kind="table")]
                self._counts[number] += own.shape[1]
                is_notable = (own[3] < math.log(self._level)) | (own[3] == own[3].min(initial=0))
                self._notable[number].append(own[:, is_notable])
        self._waiting.clear()

    def verdict(self, number: int) -> Verdict:
        """That on one of the classes."""
        table = np.hstack(self._notable[number])
        table = table[:, np.argsort(table[3], kind="stable")]
        adjusted = np.exp(table[3]) * (self._counts[number] - np.arange(table.shape[1]))
        table[3] = np.maximum.accumulate(adjusted).clip(0, 1)
        failed = table[:, table[3] < self._level]
        violations = zip(*failed[:3].astype(np.intp).tolist(), *failed[3:].tolist(), strict=True)
        return Verdict(float(table[3].min(initial=1)), [*violations])
