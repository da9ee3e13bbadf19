"""A table of data beside some DAGs: what every estimate and test begins with."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Iterable, Sequence, Set
from typing import Any

from equidag._adjustment.cases import unobserved_in
from equidag._base.advice import Advice
from equidag._base.arguments import as_list
from equidag._base.errors import InputError, warn
from equidag._base.wording import brief
from equidag._mixtures.mixture import Mixture
from equidag._statistics.columns import (
    DataTable,
    by_position,
    find_columns,
    note_positions,
    other_columns,
)
from equidag._statistics.covariance import Covariance
from equidag._statistics.resampled import are_its_rows
from equidag._statistics.samples import Samples
from equidag._statistics.subgroup import read_subgroup
from equidag._statistics.targets import (
    Targets,
    likely_targets,
    read_targets,
    targets_place,
    without,
)

#: Some columns, or only their covariance.
Observations = Samples | Covariance


class Dataset:
    """Questions to the DAGs are in the graph's *nodes*; the data and the results have *labels*.

    They are the same, unless the nodes are only numbered and the user asks by the columns' names.
    """

    def __init__(
        self,
        mixture: Mixture,
        table: DataTable,
        asked: list[Hashable],
        unobserved: list[Hashable],
        categorical: Any,
        missing: str,
        targets: Any = None,
        where: Any = None,
    ) -> None:
        """The last six are the user's arguments; `asked` are the labels in the question."""
        self.mixture, self.graph, self.table = mixture, mixture.graph, table
        if not (categorical is None or (isinstance(categorical, str) and categorical == "all")):
            categorical = as_list(categorical, "categorical", 'columns, or "all"')
        self._categorical, self._missing = categorical, missing
        self.labels: Sequence[Hashable] = self.graph.nodes
        self._node_of: dict[Hashable, Hashable] = {}
        #: The place of the column that names the targets, and so is no variable.
        self.targets_column = targets_place(table, targets)
        self._names = without(table.names, self.targets_column)
        self._take_names([*asked, *unobserved])
        self.unobserved = unobserved_in(self.graph, map(self.node, unobserved))
        #: None if no node was set in any row.
        self.targets = self._unstated_targets() if targets is None else self._read_targets(targets)
        self.where = None if where is None else read_subgroup(where, table, missing != "error")

    def node(self, label: Hashable) -> Hashable:
        """The node that the user means."""
        return self._node_of.get(label, label) if isinstance(label, Hashable) else label

    def label(self, node: Hashable) -> Hashable:
        return self.labels[self.graph.position(node)]

    def by_label(self, labels: Set[Hashable]) -> list[Hashable]:
        """These labels, in the order of the graph."""
        if self.labels is self.graph.nodes:
            return self.in_order(labels)
        return [label for label in self.labels if label in labels]

    def labelled(self, nodes: frozenset[Hashable]) -> frozenset[Hashable]:
        return nodes if self.labels is self.graph.nodes else frozenset(map(self.label, nodes))

    def in_order(self, nodes: Iterable[Hashable]) -> list[Hashable]:
        """Their labels, in the order of the graph."""
        return [self.labels[vertex] for vertex in sorted(map(self.graph.position, nodes))]

    def samples(
        self, used: Sequence[Hashable], purpose: str, shared: Set[Hashable] | None = None
    ) -> Samples:
        """The columns with these labels. `purpose` is what needs more than their covariance.

        With "drop", the rows go that lack a value in a `shared` column; by default, in any.
        """
        self.require_samples(purpose)
        places = self._places(used)
        declared = self._declared(used, places)
        complete = {"error": None, "drop": used if shared is None else shared, "testwise": ()}
        return Samples(
            self.table,
            places,
            used,
            declared,
            complete[self._missing],
            self._categorical is None,
            self.targets,
            self.where,
        )

    def require_samples(self, purpose: str) -> None:
        if self.table.is_covariance:
            raise InputError(f"{purpose} needs the samples, and the data are a covariance matrix")

    def columns(
        self, used: Sequence[Hashable], shared: Set[Hashable] | None = None
    ) -> Observations:
        if not self.table.is_covariance or self._categorical:
            return self.samples(used, "a categorical column", shared)
        return Covariance.of_matrix(self.table, self._places(used), used)

    def _places(self, used: Sequence[Hashable]) -> list[int]:
        places, skipped = find_columns(self._names, self.labels, used), self.targets_column
        return places if skipped is None else [at + (at >= skipped) for at in places]

    def other_columns(self, ignore: Iterable[Hashable]) -> list[Hashable]:
        """The names of those that are no node's, nor name the targets, nor are ignored."""
        with warnings.catch_warnings(action="ignore"):  # they come when the columns are read
            taken = self._places(self.labels)
        return other_columns(self.table, [*taken, self.targets_column], ignore)

    def _unstated_targets(self) -> Targets | None:
        """Those that a bootstrap has kept of these rows. Other signs of experiments are named."""
        stored, resamples, table = self.mixture.targets, self.mixture.resamples, self.table
        if stored and resamples and are_its_rows(resamples, table):
            return Targets.of_vertices(stored, self.labels)
        if stored and len(Targets.of_vertices(stored, self.labels).regimes) == table.row_count:
            sign, advice = "the search was told of experiments in as many rows", Advice("targets")
        elif (name := likely_targets(table, self.graph.positions)) is not None:
            sign, advice = f"the column {brief(name)} names nodes", Advice("targets", (name,))
        else:
            return None
        warn(
            f"all rows are taken as observations, but {sign}. If nodes were set in some, the "
            "result is wrong without ",
            advice,
        )
        return None

    def _read_targets(self, targets: Any) -> Targets | None:
        """A numbered node may be called by the name of its column, too."""
        nodes, place = self.graph.nodes, self.targets_column
        if place is not None and self.table.names[place] in self.graph.positions:
            raise InputError(
                f"the column {brief(self.table.names[place])} is a node, so it cannot name the "
                "targets"
            )
        label_of = dict(zip(nodes, self.labels, strict=True))
        columns = by_position(nodes, self._names)
        if label_of.keys().isdisjoint(columns.values()):
            label_of |= {name: label_of[node] for node, name in columns.items()}
        return read_targets(targets, self.table, place, label_of)

    def _take_names(self, asked: list[Hashable]) -> None:
        """Take the columns' names as labels, if the user calls numbered nodes by them."""
        columns = by_position(self.graph.nodes, self._names)
        names = {name: node for node, name in columns.items() if name not in columns}
        if any(isinstance(label, Hashable) and label in names for label in asked):
            note_positions(columns)
            self.labels, self._node_of = [columns[node] for node in self.graph.nodes], names

    def _declared(self, used: Sequence[Hashable], places: Sequence[int]) -> set[Hashable]:
        """Those of the labels that the user calls categorical, by their node or their column."""
        entries = self._categorical or []
        if isinstance(entries, str):
            return set(used)
        names, declared = self.table.names, set()
        by_column = {
            str(names[at]): label for at, label in zip(places, used, strict=True) if entries
        }
        for entry in entries:
            if isinstance(entry, Hashable) and entry in self.graph.positions:
                declared.add(self.label(entry))
            elif str(entry) in by_column:
                declared.add(by_column[str(entry)])
            elif str(entry) not in map(str, names):
                raise InputError(f"{brief(entry)} is called categorical, but is no node or column")
        return declared
