"""Every treatment on every outcome: what IDA was made for."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import compress, islice
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from equidag._adjustment.cases import refuse_unobserved
from equidag._api.data import DataArguments, dataset_of
from equidag._api.effects import METHOD_WORDS
from equidag._base.arguments import as_list, whole_number
from equidag._base.errors import Pair, warn
from equidag._base.limits import check_memory
from equidag._base.progress import tracked
from equidag._base.released import exported
from equidag._base.report import (
    Columns,
    Printed,
    Report,
    Style,
    figure,
    records,
    sentences,
)
from equidag._base.wording import counted, listing
from equidag._io.shared.builder import refuse_repeats
from equidag._io.shared.options import check_choice
from equidag._mixtures.parts import Part
from equidag._statistics.dataset import Dataset
from equidag._statistics.effects import linear_columns
from equidag._statistics.estimators import choose_estimator, method_of, varying_levels
from equidag._statistics.runs import RunNeeds, RunRows
from equidag._statistics.screening import MAX_SCREENED_SETS, Screen, screened

STATISTICS = ("share", "low", "mean", "high", "least")
_HEADER = "treatment", "outcome", *STATISTICS


@exported
@dataclass(frozen=True, repr=False, eq=False)
class AllEffects(Printed):
    """The possible effects for many pairs of nodes: the result of `all_effects`.

    It has a row for each pair with a directed path in some DAG; all other effects are exactly 0.
    Iterating gives (treatment, outcome, share, low, mean, high, least). `share` is that of the DAGs
    with a path. The others sum up the effect over all DAGs: `least` is its least absolute value.
    The rows are ranked by `least`, and then by the size of `mean`. `to_pandas` has the same.

    Attributes
    ----------
    treatments, outcomes : tuple
        Those that were asked about: the rows and the columns of `matrix`.
    samples : int or None
        The number of rows of the data that were used.
    dropped : int
        The number that were left out for missing values.
    """

    treatments: tuple[Hashable, ...]
    outcomes: tuple[Hashable, ...]
    samples: int | None
    dropped: int
    # Stored pickles name these fields: positions in the two tuples, and a line for each statistic.
    _pairs: NDArray[np.int32]
    _lines: NDArray[np.float64]
    _notes: tuple[str, ...]
    # The pairs that are left out, and their shares. Pickles of release 0.3.0 lack them.
    _left_out: NDArray[np.int32] | None = None
    _left_out_shares: NDArray[np.float64] | None = None

    @property
    def left_out(self) -> tuple[Pair, ...]:
        """The pairs with a path that have no row, since an end has more than two categories."""
        pairs = [] if self._left_out is None else self._left_out.T.tolist()
        return tuple((self.treatments[row], self.outcomes[column]) for row, column in pairs)

    def __len__(self) -> int:
        return len(self._pairs[0])

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        for (row, column), numbers in zip(self._pairs.T, self._lines.T, strict=True):
            yield self.treatments[row], self.outcomes[column], *numbers.tolist()

    def matrix(self, statistic: str = "mean") -> NDArray[np.float64]:
        """One statistic for all pairs.

        Parameters
        ----------
        statistic : {"mean", "share", "low", "high", "least"}, default "mean"
            Which.

        Returns
        -------
        numpy.ndarray
            A row for each of `treatments` and a column for each of `outcomes`; 0 without a path.
            The effects of the pairs that are `left_out` are NaN.

        Raises
        ------
        LimitError
            If it would take more than half of the available memory.
        """
        check_choice("statistic", statistic, STATISTICS)
        shape = len(self.treatments), len(self.outcomes)
        check_memory(shape[0] * shape[1], 8, "cells", "use the rows, which leave out the zeros")
        cells = np.zeros(shape)
        cells[self._pairs[0], self._pairs[1]] = self._lines[STATISTICS.index(statistic)]
        if self._left_out is not None:
            cells[*self._left_out] = self._left_out_shares if statistic == "share" else np.nan
        return cells

    def _columns_(self) -> Columns:
        rows, columns = self._pairs.tolist()
        return {
            "treatment": [self.treatments[row] for row in rows],
            "outcome": [self.outcomes[column] for column in columns],
            **dict(zip(STATISTICS, self._lines, strict=True)),
        }

    def _report_(self, style: Style) -> Report:
        rows = (
            (
                *map(style.name, (treatment, outcome)),
                style.share(share),
                *(figure(one, 4) for one in numbers),
            )
            for treatment, outcome, share, *numbers in self
        )
        sizes = (len(self.treatments), "treatment"), (len(self.outcomes), "outcome")
        asked = " on ".join(counted(*size) for size in sizes)
        title = f"Effects of {asked}: {counted(len(self), 'pair')} with a path in some DAG"
        return Report(title, _HEADER, "<<>>>>>", rows, len(self), self._notes)

    def _remarks_(self, style: Style) -> list[str]:
        return [f"{self._report_(style).title}.", *self._notes]

    def _text_(self, style: Style) -> str:
        return f"{self._report_(style).table(style.top)}\n{sentences(self._remarks_(style))}"

    def _record_(self, style: Style) -> dict[str, Any]:
        rows = records(_HEADER, tracked(list(islice(self, style.top)), "pairs"))
        found = {"method": "local", "samples": self.samples, "dropped": self.dropped}
        return found | {"effects": rows} | ({"left_out": self.left_out} if self.left_out else {})


def all_effects(
    x: object,
    data: object,
    treatments: Iterable[Hashable] | None = None,
    outcomes: Iterable[Hashable] | None = None,
    *,
    categorical: Iterable[Hashable] | None = None,
    missing: Literal["error", "drop"] = "error",
    missing_values: Iterable[Any] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    unobserved: Iterable[Hashable] = (),
    covariance: bool | None = None,
    columns: Sequence[Hashable] | None = None,
    samples: int | None = None,
    limit: int = MAX_SCREENED_SETS,
) -> AllEffects:
    """Estimate the total effect of every treatment on every outcome.

    Each pair gets the bounds and the mean that `effects` gives it by the local method. There may
    be far fewer rows than columns.

    Parameters
    ----------
    x : graph, EquivalenceClass, Weighted or Pool
        The DAGs.
    data : DataFrame, array or path
        As for `effects`.
    treatments, outcomes : iterable of hashables, optional
        By default, all observed nodes.
    categorical, missing, covariance, columns, samples : optional
        As for `effects`. A column of more than two categories is adjusted for, but the pairs that
        it is in are left out, with a warning.
    missing_values, decimal, encoding : optional
        As for `effects`.
    unobserved : iterable of hashables, optional
        Nodes that were not measured. The effects of a treatment that may have one as its parent
        are NaN; `effects` looks for another set.
    limit : int, default 40,000
        The most parent sets of one treatment, and of all together beyond the first 256 of each.

    Returns
    -------
    AllEffects

    Raises
    ------
    InputError
        If a node is unknown or named twice, or for data that `effects` refuses.
    NoExtensionError
        If no DAG agrees with the graph.
    LimitError
        If there are more parent sets than `limit`.

    Examples
    --------
    >>> table = all_effects([(0, 1), (1, 0)], [[1, 2], [2, 8]], covariance=True)
    >>> table.matrix("high").round(6).tolist(), table.matrix("share").tolist()
    ([[0.0, 2.0], [0.25, 0.0]], [[0.0, 0.5], [0.5, 0.0]])

    References
    ----------
    Maathuis, Colombo, Kalisch and Bühlmann (2010). Predicting causal effects in large-scale
    systems from observational data. Nature Methods 7.
    """
    causes = None if treatments is None else as_list(treatments, "treatments", "nodes")
    reached = None if outcomes is None else as_list(outcomes, "outcomes", "nodes")
    dataset = dataset_of(
        x, data, DataArguments.among(locals()), [*(causes or ()), *(reached or ())]
    )
    sources, sinks = _vertices(dataset, causes, "treatment"), _vertices(dataset, reached, "outcome")
    asked, runs, regressors = _screen(dataset, sources, sinks, whole_number(limit, "limit"))
    *ends, lines = screened(dataset.mixture, asked, runs)
    runs.columns.warn_of_codes(regressors)
    pairs, labels = np.empty((2, len(ends[0])), np.int32), dataset.labels
    for side, vertices in enumerate((sources, sinks)):
        place = np.zeros(len(labels), np.int32)
        place[vertices] = np.arange(len(vertices))
        pairs[side] = place[ends[side]]
    names = [tuple(labels[vertex] for vertex in vertices) for vertices in (sources, sinks)]
    has_many = np.array([len(runs.columns.levels.get(label, ())) > 2 for label in labels], bool)
    is_left_out = has_many[ends[0]] | has_many[ends[1]]
    order = np.lexsort((-np.abs(lines[2]), -lines[4]))
    order = order[~is_left_out[order]]

    notes = [f"Method: {METHOD_WORDS['local']}, by {method_of(asked.estimators.values())}."]
    notes += [*runs.columns.coding({*names[0], *names[1]}), *runs.finish()]
    if dataset.unobserved and np.isnan(lines[2, order]).any():
        notes.append("A dash means an unobserved parent; `effects` looks for another set there.")
    if is_left_out.any():
        left_out = [(labels[a], labels[b]) for a, b in np.transpose(ends)[is_left_out].tolist()]
        notes.append(_about_left_out(left_out, {*compress(labels, has_many)}))
        warn(notes[-1])
    return AllEffects(
        names[0],
        names[1],
        runs.samples,
        runs.dropped,
        pairs[:, order],
        lines[:, order],
        tuple(notes),
        pairs[:, is_left_out],
        lines[0, is_left_out],
    )


def _screen(
    dataset: Dataset, sources: list[int], sinks: list[int], limit: int
) -> tuple[Screen, RunRows, list[Hashable]]:
    """(the question with an estimator for each treatment, the rows, the possible regressors)"""
    labels = dataset.labels
    is_treatment, is_outcome = (np.isin(np.arange(len(labels)), side) for side in (sources, sinks))
    regressors, used = zip(
        *(_needed(dataset, part, is_treatment, is_outcome) for part in dataset.mixture.parts),
        strict=True,
    )
    needs = RunNeeds(dataset, [{*compress(labels, own)} for own in used])
    columns = linear_columns(dataset, dataset.by_label(needs.by_any), needs.by_all)
    for outcome in filter(columns.levels.__contains__, compress(labels, is_outcome)):
        varying_levels(columns, outcome)
    # With more than two categories there is no one effect, but such a column can be adjusted for.
    estimators = {
        vertex: choose_estimator(columns, labels[vertex], "classical")
        for vertex in sources
        if labels[vertex] in columns.index and len(columns.levels.get(labels[vertex], ())) <= 2
    }
    index = np.any(used, axis=0).cumsum() - 1
    asked = Screen(sources, is_outcome, labels, index, dataset.unobserved, limit, estimators)
    return asked, RunRows(needs, columns), [*compress(labels, np.any(regressors, axis=0))]


def _about_left_out(pairs: list[Pair], many: set[Hashable]) -> str:
    nodes = dict.fromkeys(node for pair in pairs for node in pair if node in many)
    return (
        f"Left out, since {listing(nodes, most=6)} {'have' if len(nodes) > 1 else 'has'} more than "
        f"two categories: {listing((f'{a} on {b}' for a, b in pairs), '; ', 10)}. Ask `effects` "
        "for such a pair, with a contrast or an event."
    )


def _vertices(dataset: Dataset, labels: list[Hashable] | None, role: str) -> list[int]:
    if labels is None:
        return [at for at, node in enumerate(dataset.graph.nodes) if node not in dataset.unobserved]
    vertices = [dataset.graph.position(dataset.node(label)) for label in labels]
    nodes = [dataset.graph.nodes[vertex] for vertex in vertices]
    refuse_repeats(nodes, f"the {role} {{}} is named twice")
    refuse_unobserved(dataset.unobserved, nodes)
    return vertices


def _needed(
    dataset: Dataset, part: Part, is_treatment: NDArray[np.bool_], is_outcome: NDArray[np.bool_]
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """(the treatments and their possible parents; those and the outcomes), if they have an edge."""
    is_regressor, is_target = np.zeros((2, len(is_outcome)), bool)
    arcs, edges = part.prepared.graph.index_edges()
    tails, heads = np.concatenate([arcs, edges, edges[:, ::-1]]).T
    is_regressor[tails[is_treatment[tails] | is_treatment[heads]]] = True
    is_target[heads[is_outcome[heads]]] = True
    is_regressor[[*map(dataset.graph.position, dataset.unobserved)]] = False
    return is_regressor, is_regressor | is_target
