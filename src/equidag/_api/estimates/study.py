"""DAGs beside data: what every question about the two begins with."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from equidag._api.adjustment import nodes_in
from equidag._api.estimates.data import Description, table_for
from equidag._base.arguments import as_list
from equidag._base.errors import InputError
from equidag._base.wording import brief, listing, quoted
from equidag._equivalence import as_questions
from equidag._io.shared.options import check_choice
from equidag._mixtures.mixture import on_resample
from equidag._questions import mixture_of
from equidag._statistics.cells import Floats
from equidag._statistics.columns import by_position, find_columns, note_positions
from equidag._statistics.covariance import Covariance
from equidag._statistics.samples import MISSING, Samples


class Study:
    """Questions to the DAGs are in the graph's *nodes*; the data and the results have *labels*.

    They are the same, unless the nodes are only numbered and the user asks by the columns' names.
    """

    def __init__(self, x: Any, data: Any, said: Description, asked: Iterable[Hashable]) -> None:
        check_choice("missing", said.missing, MISSING)
        self.mixture = mixture_of(as_questions(x))
        self.graph, self._said = self.mixture.graph, said
        hidden = as_list(said.unobserved, "unobserved", "nodes")
        own = {node for node in self.graph.nodes if node in hidden} if hidden else set()
        self.table = table_for(data, said, self.graph.nodes, own)
        self.labels: Sequence[Hashable] = self.graph.nodes
        self._node_of: dict[Hashable, Hashable] = {}
        self._take_names([*asked, *hidden])
        self.unobserved = nodes_in(self.graph, map(self.node, hidden), "unobserved")
        self._check_resamples()

    def node(self, label: Hashable) -> Hashable:
        """The node that the user means."""
        return self._node_of.get(label, label) if isinstance(label, Hashable) else label

    def label(self, node: Hashable) -> Hashable:
        return self.labels[self.graph.position(node)]

    def in_order(self, nodes: Iterable[Hashable]) -> list[Hashable]:
        """Their labels, in the order of the graph."""
        return [self.labels[vertex] for vertex in sorted(map(self.graph.position, nodes))]

    def samples(self, used: Sequence[Hashable], purpose: str) -> Samples:
        """The columns with these labels. `purpose` is what needs more than their covariance."""
        if self.table.is_covariance:
            raise InputError(f"{purpose} needs the samples, and the data are a covariance matrix")
        places = find_columns(self.table.names, self.labels, used)
        return Samples(self.table, places, used, self._declared(used, places), self._said.missing)

    def columns(self, used: Sequence[Hashable]) -> Samples | Covariance:
        if not self.table.is_covariance or self._categorical():
            return self.samples(used, "a categorical column")
        places = find_columns(self.table.names, self.labels, used)
        return Covariance.of_matrix(self.table, places, used)

    def warn_of_codes(self, columns: Samples | Covariance, regressors: Iterable[Hashable]) -> None:
        if self._said.categorical is None and isinstance(columns, Samples):
            columns.warn_of_codes(regressors)

    def values(self, samples: Samples, run: int | None) -> Floats:
        """On the resample of a run, or for None on the data as they are."""
        resamples = self.mixture.resamples
        values = samples.among(None if resamples is None or run is None else resamples.rows(run))
        if values.shape[1] < 2:
            raise InputError("fewer than 2 rows have no gap")
        return values

    def covariance(self, columns: Samples | Covariance, run: int | None = None) -> Covariance:
        """For a linear model, in which a column of two categories is 0 and 1."""
        if isinstance(columns, Covariance):
            return columns
        if many := [node for node, levels in columns.levels.items() if len(levels) > 2]:
            raise InputError(
                f"the columns {quoted(many)} have more than two categories, which a linear model "
                "cannot take; ask `effects` for one treatment and one outcome"
            )
        with on_resample(run):
            return Covariance.of_samples(self.values(columns, run), columns.nodes)

    def _take_names(self, asked: list[Hashable]) -> None:
        columns = by_position(self.graph.nodes, self.table.names)
        names = {name: node for node, name in columns.items() if name not in columns}
        if any(isinstance(label, Hashable) and label in names for label in asked):
            note_positions(columns)
            self.labels, self._node_of = [columns[node] for node in self.graph.nodes], names

    def _categorical(self) -> str | list[Hashable]:
        said = self._said.categorical
        if said is None or (isinstance(said, str) and said == "all"):
            return said or []
        listed = as_list(said, "categorical", 'columns, or "all"')
        self._said = self._said._replace(categorical=listed)  # it may be an iterator
        return listed

    def _declared(self, used: Sequence[Hashable], places: Sequence[int]) -> set[Hashable]:
        entries = self._categorical()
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

    def _check_resamples(self) -> None:
        resamples, table = self.mixture.resamples, self.table
        if resamples and (table.is_covariance or table.row_count != resamples.row_count):
            found = (
                "are a covariance matrix" if table.is_covariance else f"have {table.row_count:,}"
            )
            raise InputError(
                f"each run of the pool is estimated on its own resample of {resamples.row_count:,} "
                f"rows, but these data {found}; pass the rows that the bootstrap was given, in "
                "the same order"
            )


def about_data(columns: Samples | Covariance, coded: bool = False) -> list[str]:
    """Sentences on the rows that were left out and, if `coded`, on what 0 and 1 stand for."""
    if isinstance(columns, Covariance):
        return []
    codes = [f"{node} is 1 for {levels[-1]}" for node, levels in columns.levels.items() if coded]
    rows = f"{columns.dropped:,} of {len(columns.kept):,} rows"
    return [
        *[f"As a number, {listing(codes, most=8)}."] * bool(codes),
        *[f"Dropped for gaps: {rows}."] * bool(columns.dropped),
    ]


def dropped_from(columns: Samples | Covariance) -> int:
    return columns.dropped if isinstance(columns, Samples) else 0
