"""Every treatment on every outcome: what IDA was made for."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress, islice
from typing import Any, Literal, TypeVar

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
from equidag._statistics.screening import (
    MAX_SCREENED_SETS,
    STATISTICS,
    DirectScreen,
    Mask,
    Screen,
    TotalScreen,
    has_one_effect,
    screened,
)

_INTERVAL = "lower", "upper"
_Table = TypeVar("_Table", bound="AllEffects")


@exported
@dataclass(frozen=True, repr=False, eq=False)
class AllEffects(Printed):
    """The possible effects for many pairs of nodes: the result of `all_effects`.

    It has a row for each pair with a directed path in some DAG; all other effects are exactly 0.
    Iterating gives (treatment, outcome, share, low, mean, high, least). `share` is that of the DAGs
    with a path. The others sum up the effect over all DAGs: `least` is its least absolute value.
    The rows are ranked by `least`, and then by the size of `mean`. `to_pandas` has the same.

    For a `Pool`, `to_pandas` and `matrix` also have `lower` and `upper`: each pair's 95%
    `Effects.overall_interval`. Its rows are ranked by how far that is from 0, and then by `mean`.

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
    _statistics: tuple[str, ...] = STATISTICS

    @property
    def left_out(self) -> tuple[Pair, ...]:
        """The pairs with a path that have no row, since an end has more than two categories.

        In a subgroup, also those with an end that has only one value there.
        """
        pairs = [] if self._left_out is None else self._left_out.T.tolist()
        return tuple((self.treatments[row], self.outcomes[column]) for row, column in pairs)

    def __len__(self) -> int:
        return len(self._pairs[0])

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return self._rows(sum(name not in _INTERVAL for name in self._statistics))

    def _rows(self, statistics: int | None = None) -> Iterator[tuple[Any, ...]]:
        for (row, column), numbers in zip(self._pairs.T, self._lines[:statistics].T, strict=True):
            yield self.treatments[row], self.outcomes[column], *numbers.tolist()

    def matrix(self, statistic: str = "mean") -> NDArray[np.float64]:
        """One statistic for all pairs.

        Parameters
        ----------
        statistic : {"mean", "share", "low", "high", "least"}, default "mean"
            Which. Any other column of numbers in `to_pandas` will do too.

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
        check_choice("statistic", statistic, self._statistics)
        shape = len(self.treatments), len(self.outcomes)
        check_memory(shape[0] * shape[1], 8, "cells", "use the rows, which leave out the zeros")
        cells = np.zeros(shape)
        cells[self._pairs[0], self._pairs[1]] = self._lines[self._statistics.index(statistic)]
        if self._left_out is not None:
            cells[*self._left_out] = self._left_out_shares if statistic == "share" else np.nan
        return cells

    def _columns_(self) -> Columns:
        rows, columns = self._pairs.tolist()
        return {
            "treatment": [self.treatments[row] for row in rows],
            "outcome": [self.outcomes[column] for column in columns],
            **dict(zip(self._statistics, self._lines, strict=True)),
        }

    def _report_(self, style: Style) -> Report:
        rows = (
            (
                *map(style.name, (treatment, outcome)),
                style.share(share),
                *(figure(one, 4) for one in numbers),
            )
            for treatment, outcome, share, *numbers in self._rows()
        )
        sizes = (len(self.treatments), "treatment"), (len(self.outcomes), "outcome")
        asked = " on ".join(counted(*size) for size in sizes)
        names = [name.replace("standard_", "std. ") for name in self._statistics]
        header, align = ("treatment", "outcome", *names), "<<" + ">" * len(names)
        return Report(self._title(asked), header, align, rows, len(self), self._notes)

    def _title(self, asked: str) -> str:
        return f"Effects of {asked}: {counted(len(self), 'pair')} with a path in some DAG"

    def _remarks_(self, style: Style) -> list[str]:
        return [f"{self._report_(style).title}.", *self._notes]

    def _text_(self, style: Style) -> str:
        return f"{self._report_(style).table(style.top)}\n{sentences(self._remarks_(style))}"

    def _record_(self, style: Style) -> dict[str, Any]:
        header = "treatment", "outcome", *self._statistics
        rows = records(header, tracked(list(islice(self._rows(), style.top)), "pairs"))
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
    targets: Any = None,
    where: Any = None,
) -> AllEffects:
    """Estimate the total effect of every treatment on every outcome.

    Each pair gets the bounds and the mean that `effects` gives it by the local method. There may
    be far fewer rows than columns.

    Parameters
    ----------
    x : graph, EquivalenceClass, Weighted or Pool
        The DAGs. Each run of a `bootstrap` is estimated on its own resample of the data.
    data : DataFrame, array or path
        As for `effects`.
    treatments, outcomes : iterable of hashables, optional
        By default, all observed nodes.
    categorical, missing, covariance, columns, samples : optional
        As for `effects`. A column of more than two categories is adjusted for, but the pairs that
        it is in are left out: a warning and `left_out` name them, and a matrix has NaN for them.
        "drop" drops the same rows for all pairs.
    missing_values, decimal, encoding : optional
        As for `effects`.
    unobserved : iterable of hashables, optional
        Nodes that were not measured. The effects of a treatment that may have one as its parent
        are NaN; `effects` looks for another set.
    limit : int, default 40,000
        The most parent sets of one treatment, and of all together beyond the first 256 of each.
    targets, where : optional
        As for `effects`.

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
    said = DataArguments.among(locals())
    return screen_table(AllEffects, x, data, treatments, outcomes, said, limit, "robust")


def screen_table(
    kind: type[_Table],
    x: object,
    data: object,
    treatments: Iterable[Hashable] | None,
    outcomes: Iterable[Hashable] | None,
    said: DataArguments,
    limit: int,
    errors: str,
) -> _Table:
    """The work of `all_effects` and of `direct_effects`, whose results are the two kinds."""
    causes = None if treatments is None else as_list(treatments, "treatments", "nodes")
    reached = None if outcomes is None else as_list(outcomes, "outcomes", "nodes")
    dataset = dataset_of(x, data, said, [*(causes or ()), *(reached or ())])
    sources = _vertices(dataset, causes, "treatment")
    sides = sources, sources if reached is causes else _vertices(dataset, reached, "outcome")
    is_direct, labels = kind is not AllEffects, dataset.labels
    screen, regressors, method = _screen(dataset, sides, is_direct, limit, errors)
    *ends, lines, statistics = screened(screen)
    ends, runs = ends[::-1] if is_direct else ends, screen.runs
    runs.columns.warn_of_codes(regressors)
    pairs = np.empty((2, len(ends[0])), np.int32)
    for side, vertices in enumerate(sides):
        place = np.zeros(len(labels), np.int32)
        place[vertices] = np.arange(len(vertices))
        pairs[side] = place[ends[side]]
    names = [tuple(labels[vertex] for vertex in vertices) for vertices in sides]
    levels = runs.columns.levels
    has_none = np.array([not has_one_effect(levels, label) for label in labels], bool)
    is_left_out = has_none[ends[0]] | has_none[ends[1]]
    order = _ranking(dict(zip(statistics, lines, strict=True)))
    order = order[~is_left_out[order]]

    notes = [*method, *runs.columns.coding({*names[0], *names[1]}), *runs.finish()]
    if dataset.unobserved and np.isnan(lines[2, order]).any():
        advice = "" if is_direct else "; `effects` looks for another set there"
        notes.append(f"A dash means an unobserved parent{advice}.")
    if is_left_out.any():
        left_out = [(labels[a], labels[b]) for a, b in np.transpose(ends)[is_left_out].tolist()]
        for sentence in _about_left_out(left_out, levels):
            notes.append(sentence)
            warn(sentence)
    return kind(
        names[0],
        names[1],
        runs.samples,
        runs.dropped,
        pairs[:, order],
        lines[:, order],
        tuple(notes),
        pairs[:, is_left_out],
        lines[0, is_left_out],
        statistics,
    )


def _ranking(lines: dict[str, NDArray[np.float64]]) -> NDArray[np.intp]:
    """Nearly every pair has no effect in some run of a pool, so there the interval counts."""
    sure = lines["least"]
    if "lower" in lines:
        sure = np.maximum(lines["lower"], -lines["upper"]).clip(0)
    return np.lexsort((-np.abs(lines["mean"]), -sure))


def _screen(
    dataset: Dataset, sides: tuple[list[int], list[int]], is_direct: bool, limit: int, errors: str
) -> tuple[Screen, list[Hashable], list[str]]:
    """(the question with its rows, the possible regressors, the sentences on the method)"""
    labels, limit = dataset.labels, whole_number(limit, "limit")
    is_treatment, is_outcome = np.zeros((2, len(labels)), bool)
    is_treatment[sides[0]] = is_outcome[sides[1]] = True
    regressors, used = zip(
        *(
            _needed(dataset, part, is_treatment, is_outcome, is_direct)
            for part in dataset.mixture.parts
        ),
        strict=True,
    )
    needs = RunNeeds(dataset, [{*compress(labels, own)} for own in used])
    columns = linear_columns(dataset, dataset.by_label(needs.by_any), needs.by_all)
    # What a subgroup is chosen by is constant in it, and no fault of the data.
    for label in () if dataset.where else compress(labels, is_treatment | is_outcome):
        if label in columns.levels:
            varying_levels(columns, label)
    estimators = {
        vertex: choose_estimator(columns, labels[vertex], errors)
        for vertex in sides[0]
        if labels[vertex] in columns.index and has_one_effect(columns.levels, labels[vertex])
    }
    runs, how = RunRows(needs, columns), method_of(estimators.values())
    screen: Screen
    if is_direct:
        screen = DirectScreen(dataset, runs, sides[1], is_treatment, estimators, limit)
        notes = [f"Method: each outcome on all its parents, by {how}."]
        if columns.samples:
            notes.append("A standard error is that where the arc is present.")
        if columns.samples and any(one.is_classical for one in estimators.values()):
            notes.append("The errors assume equal variances.")
    else:
        screen = TotalScreen(dataset, runs, sides[0], is_outcome, estimators, limit)
        notes = [f"Method: {METHOD_WORDS['local']}, by {how}."]
    if screen.has_interval:
        notes.append("From lower to upper is the 95% interval over the runs, for each pair alone.")
    return screen, [*compress(labels, np.any(regressors, axis=0))], notes


def _about_left_out(pairs: list[Pair], levels: Mapping[Hashable, tuple[Any, ...]]) -> Iterator[str]:
    """A sentence for each reason."""
    counts = {node: len(levels[node]) for pair in pairs for node in pair if node in levels}
    advice = " Ask `effects` for such a pair, with a contrast or an event."
    for nodes, reason, after in (
        ({node: None for node in counts if counts[node] > 2}, "more than two categories", advice),
        ({node: None for node in counts if counts[node] < 2}, "one value in the subgroup", ""),
    ):
        if nodes:
            named = (f"{a} on {b}" for a, b in pairs if a in nodes or b in nodes)
            yield (
                f"Left out, since {listing(nodes, most=6)} {'have' if len(nodes) > 1 else 'has'} "
                f"{reason}: {listing(named, '; ', 10)}.{after}"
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
    dataset: Dataset, part: Part, is_treatment: Mask, is_outcome: Mask, is_direct: bool
) -> tuple[Mask, Mask]:
    """(the possible regressors; those and the outcomes), as far as they have an edge."""
    is_regressor, is_target = np.zeros((2, len(is_outcome)), bool)
    arcs, edges = part.prepared.graph.index_edges()
    tails, heads = np.concatenate([arcs, edges, edges[:, ::-1]]).T
    if is_direct:
        is_target[heads[is_outcome[heads] & is_treatment[tails]]] = True
        is_regressor[tails[is_target[heads]]] = True
    else:
        is_regressor[tails[is_treatment[tails] | is_treatment[heads]]] = True
        is_target[heads[is_outcome[heads]]] = True
    is_regressor[[*map(dataset.graph.position, dataset.unobserved)]] = False
    return is_regressor, is_regressor | is_target
