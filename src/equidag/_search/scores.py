"""The score of a node with its parents: BIC, for numbers, categories or both.

Each score is h(parents + node) - h(parents) for a function h of sets, so equivalent DAGs score
alike. A node is scored on the rows in which it was not set (Hauser and Bühlmann 2012).
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import InputError
from equidag._base.interrupts import interruptible
from equidag._base.limits import check_memory
from equidag._base.wording import quoted
from equidag._search.scorers import SINGULAR, GaussianScorer, MultinomialScorer, Scorer
from equidag._statistics.columns import Codes, Floats
from equidag._statistics.covariance import Covariance, scaled_if_varying
from equidag._statistics.dataset import Observations
from equidag._statistics.targets import Targets

#: A node with fewer rows gets no parents but those that are required.
FEWEST_ROWS = 10
#: Sums over some rows are had by subtracting the others, while this much of each variance is left.
_LEAST_LEFT = 1e-3


class ScoredData(NamedTuple):
    """The nodes' columns, read once. Plain arrays, so that they travel to other processes."""

    nodes: Sequence[Hashable]
    #: A line of values for each node, with categories as codes; or the nodes' correlations.
    lines: Floats
    is_categorical: NDArray[np.bool_]
    #: For each node, the logarithm of what its line was divided by.
    log_scales: Floats
    row_count: int
    #: For each regime, whether each node was set.
    is_set: NDArray[np.bool_]
    #: That of each row; None for a matrix.
    regimes: Codes | None
    penalty: float

    @staticmethod
    def of(columns: Observations, targets: Targets | None, penalty: float | None) -> ScoredData:
        """The sample size must be known. A constant column is refused."""
        nodes = columns.nodes
        is_categorical = np.array([node in columns.levels for node in nodes], bool)
        sets = targets.sets if targets else [frozenset[Hashable]()]
        is_set = np.array([[node in one for node in nodes] for one in sets], bool)
        if isinstance(columns, Covariance):
            lines, regimes = columns.between(range(len(nodes)), slice(None)), None
            log_scales = columns.log_deviations
        else:
            lines, exponents = scaled_if_varying(columns.values, nodes)
            lines[is_categorical] = columns.values[is_categorical]
            log_scales = np.where(is_categorical, 0, exponents * math.log(2))
            regimes = targets.regimes[columns.kept] if targets else np.zeros(len(lines.T), np.intp)
        if penalty is None:
            penalty = 1 if is_categorical.all() else 2
        rows = columns.samples or 0
        return ScoredData(nodes, lines, is_categorical, log_scales, rows, is_set, regimes, penalty)

    def among(self, rows: Codes) -> ScoredData:
        assert self.regimes is not None
        lines = interruptible(self.lines.size, lambda: self.lines.take(rows, axis=1))
        return self._replace(lines=lines, row_count=len(rows), regimes=self.regimes[rows])

    def experiments(self) -> list[set[int]]:
        """The nodes that were set together in some row."""
        if self.regimes is None or not self.is_set.any():
            return []
        return [{*np.flatnonzero(one).tolist()} for one in self.is_set[np.unique(self.regimes)]]

    def score(self) -> Bic:
        return (MultinomialBic if self.is_categorical.all() else GaussianBic)(self)


class Bic(ABC):
    """Nodes that were set in the same rows are of one *kind*, and are scored on the same others."""

    def __init__(self, data: ScoredData) -> None:
        """Nodes that are scored on the same rows are of one of the `kinds`."""
        self.data, size = data, len(data.nodes)
        #: For each categorical node, its categories numbered among those that these rows have.
        self._codes: dict[int, Codes] = {}
        #: 2 for a continuous node, which like a flag is one column.
        self.arities = np.full(size, 2, np.int32)
        for node in np.flatnonzero(data.is_categorical).tolist():
            codes = data.lines[node].astype(np.intp)
            numbers = (np.bincount(codes) > 0).cumsum()
            self._codes[node], self.arities[node] = numbers[codes] - 1, numbers.max(initial=1)
        self.kinds, self._is_scored = np.zeros(size, np.int32), np.ones((1, 0), bool)
        self.rows = np.full(size, float(data.row_count))
        if data.regimes is not None:
            patterns = data.is_set.T[:1]
            if data.is_set.any():
                patterns, kinds = np.unique(data.is_set.T, axis=0, return_inverse=True)
                self.kinds[:] = kinds.ravel()
            self._is_scored = ~patterns.take(data.regimes, axis=1)
            self.rows[:] = self._is_scored.sum(axis=1)[self.kinds]
        #: For each node, the price of one parameter.
        self._prices = data.penalty / 2 * np.log(np.maximum(self.rows, 1))

    @abstractmethod
    def local(self, node: int, parents: Sequence[int]) -> float:
        """The node's score with these parents."""

    @abstractmethod
    def width(self, parents: Codes) -> float:
        """How much these parents ask of the rows."""

    @abstractmethod
    def widest(self, rows: Floats) -> Floats:
        """For each node, the greatest `width` that so many rows allow."""

    @abstractmethod
    def scorer(self, widest: NDArray[np.int32]) -> Scorer:
        """The same score in the kernels, up to a constant for each node."""


class GaussianBic(Bic):
    """h is -rows / 2 times the log determinant of the covariance, less a price for each pair.

    A category is a block of 0/1 columns, and only pairs from different blocks have a price
    (Andrews, Ramsey and Cooper 2019).
    """

    def __init__(self, data: ScoredData) -> None:
        super().__init__(data)
        self._start = _starts(self.arities - 1)
        self._lines = data.lines
        if self._codes:
            check_memory(data.row_count, 16 * int(self._start[-1]), "rows", "use fewer")
            self._lines = data.lines.repeat(self.arities - 1, axis=0)
            for node, codes in self._codes.items():
                levels = np.arange(1, self.arities[node])[:, None]
                self._lines[self._start[node] : self._start[node + 1]] = codes == levels

    def local(self, node: int, parents: Sequence[int]) -> float:
        """Refuses a family whose score is infinite for a continuous column."""
        if self.rows[node] < 2:
            return 0.0
        self.check_independent(node, parents)
        own, given = self.arities[node] - 1, self.width(np.array(parents, np.intp))
        left, log_variances = self._left_in_turn(node, [*parents, node])
        logs = np.log(np.maximum(left, SINGULAR)) + log_variances + 2 * self.data.log_scales[node]
        fit = -self.rows[node] / 2 * logs[len(logs) - own :].sum()
        return float(fit - self._prices[node] * own * given)

    def check_independent(self, node: int, parents: Sequence[int]) -> None:
        """Refuse if a continuous column of the family is a linear function of the others."""
        family = sorted([*parents, node], key=lambda one: (one not in self._codes, one))
        continuous = sum(one not in self._codes for one in family)
        if continuous and self._left_in_turn(node, family)[0][-continuous:].min() <= SINGULAR:
            raise InputError(
                f"the columns {quoted(self.data.nodes[one] for one in sorted(family))} are "
                "linearly dependent: one repeats another, or follows from others as a sum does"
            )

    def _left_in_turn(self, node: int, family: Sequence[int]) -> tuple[Floats, Floats]:
        """For the family's columns in the node's rows: (the share of each one's variance that
        those before it leave, the logarithms of the variances).
        """
        columns = np.concatenate([np.arange(*self._start[one : one + 2]) for one in family])
        if self.data.regimes is None:
            matrix, variances = self._lines[np.ix_(columns, columns)], np.ones(len(columns))
        else:
            scatter = _scatter(self._lines[columns][:, self._is_scored[self.kinds[node]]])
            variances = np.where(scatter.diagonal(), scatter.diagonal() / (self.rows[node] - 1), 1)
            matrix = _correlations(scatter)
        for at in range(len(matrix) - 1):
            if (pivot := matrix[at, at]) > SINGULAR:
                line = matrix[at, at + 1 :]
                matrix[at + 1 :, at + 1 :] -= np.outer(line, line / pivot)
        return matrix.diagonal(), np.log(variances)

    def width(self, parents: Codes) -> float:
        """Their columns."""
        return float((self.arities[parents] - 1).sum())

    def widest(self, rows: Floats) -> Floats:
        return (rows - self.arities + 1) // 2

    def scorer(self, widest: NDArray[np.int32]) -> Scorer:
        matrices = self._lines[None] if self.data.regimes is None else self._matrices()
        return GaussianScorer(self._start, matrices, self.kinds, self.rows, self._prices, widest)

    def _matrices(self) -> Floats:
        """The correlations in the rows of each kind."""
        lines, width = self._lines, len(self._lines)
        what = "matrices, one for the rows of each target,"
        check_memory(len(self._is_scored), 8 * width**2, what, "search fewer columns")
        matrices, whole = np.empty((len(self._is_scored), width, width)), _scatter(lines)
        for matrix, is_scored in zip(matrices, self._is_scored, strict=True):
            scatter, count = whole, int(is_scored.sum())
            if count < len(is_scored):
                # Most rows serve most nodes, so the few others are taken out.
                others = lines[:, ~is_scored] - lines.mean(axis=1, keepdims=True)
                sums = others.sum(axis=1)
                scatter = whole - others @ others.T - np.outer(sums, sums / max(count, 1))
                if (scatter.diagonal() <= _LEAST_LEFT * whole.diagonal()).any():
                    scatter = _scatter(lines[:, is_scored])
            matrix[:] = _correlations(scatter)
        return matrices


def _scatter(lines: Floats) -> Floats:
    """The sums of products about the means; exactly 0 for a constant line."""
    centred = lines - lines[:, :1]
    centred -= centred.sum(axis=1, keepdims=True) / max(centred.shape[1], 1)
    return np.asarray(interruptible(centred.size, np.matmul, centred, centred.T))


def _correlations(scatter: Floats) -> Floats:
    """A line that is constant in these rows is independent of all others."""
    lengths = np.sqrt(np.where(scatter.diagonal(), scatter.diagonal(), 1))
    matrix: Floats = scatter / lengths
    matrix /= lengths[:, None]
    np.fill_diagonal(matrix, 1)
    return matrix


class MultinomialBic(Bic):
    """h is the sum of n ln n over the cells of the table, less a price for each cell."""

    def local(self, node: int, parents: Sequence[int]) -> float:
        is_scored, sums = self._is_scored[self.kinds[node]], []
        cells = np.zeros(int(self.rows[node]), np.intp)
        sums.append(_n_log_n(np.array([len(cells)])))
        for one in *parents, node:
            # Numbered anew each time, since most cells of a large table are empty.
            cells = cells * self.arities[one] + self._codes[one][is_scored]
            cells, counts = np.unique(cells, return_inverse=True, return_counts=True)[1:]
            sums.append(_n_log_n(counts))
        parameters = self.width(np.array(parents, np.intp)) * (self.arities[node] - 1)
        return float(sums[-1] - sums[-2] - self._prices[node] * parameters)

    def width(self, parents: Codes) -> float:
        """The combinations of their categories."""
        return float(math.prod(map(float, self.arities[parents].tolist())))

    def widest(self, rows: Floats) -> Floats:
        return rows // np.maximum(self.arities - 1, 1)

    def scorer(self, widest: NDArray[np.int32]) -> Scorer:
        start = _starts(self.arities)
        check_memory(self.data.row_count, int(start[-1]) + len(start), "rows", "use fewer")
        codes = np.array([*self._codes.values()], np.uint8)
        is_scored = self._is_scored.view(np.uint8)
        return MultinomialScorer(start, codes, is_scored, self.kinds, self._prices, widest)


def _n_log_n(counts: NDArray[Any]) -> float:
    return float(counts @ np.log(np.maximum(counts, 1)))


def _starts(lengths: NDArray[np.int32]) -> NDArray[np.int32]:
    return np.concatenate([[0], lengths.cumsum()]).astype(np.int32)
