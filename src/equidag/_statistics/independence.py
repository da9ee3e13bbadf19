"""Tests of whether one node is independent of each of some others, given a set."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, pairwise, starmap
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.lazy import lazy
from equidag._base.limits import check_memory
from equidag._statistics.columns import Codes, Floats
from equidag._statistics.contingency import table_statistics
from equidag._statistics.covariance import Covariance
from equidag._statistics.samples import Samples
from equidag._statistics.strata import strata_of, unit_lines

#: What is left of a variance of 1 below this is rounding error.
_NOTHING = 1e-10
#: With so many degrees of freedom to spare, a beta distribution is a chi-square.
_ENDLESS = 1e7
_CELLS_AT_ONCE = 2**18
_ROWS_PER_COEFFICIENT = 10


class Tests(NamedTuple):
    """One entry for each pair that could be tested. The middle three are `log_tail`'s."""

    others: Codes
    explained: Floats
    tested: Floats
    left: Floats
    strength: Floats


class Tester:
    """Nodes are positions in `nodes`. A covariance holds the continuous ones, in the same order."""

    def __init__(self, nodes: Sequence[Hashable], moments: Covariance, samples: Samples | None):
        self._moments, self._samples = moments, samples
        levels = samples.levels if samples else {}
        #: 0 for a continuous node.
        self._level_counts = np.array([len(levels.get(node, ())) for node in nodes], np.intp)
        self._among_continuous = np.cumsum(self._level_counts == 0) - 1
        self._fit_on = lru_cache(1)(self._fitted)

    def against(self, node: int, given: list[int], others: Codes) -> Iterator[Tests]:
        counts = self._level_counts
        for count in np.unique(counts[others]).tolist():
            alike = others[counts[others] == count]
            if not (count or counts[node] or counts[given].any()):
                yield self._by_correlations(node, given, alike)
            elif 1 not in (count, counts[node]):
                are_categories = count and counts[node] and counts[given].all()
                test = self._by_tables if are_categories else self._by_products
                yield from test(node, given, alike, count)

    def _by_correlations(self, node: int, given: list[int], others: Codes) -> Tests:
        """Student's t for each partial correlation."""
        at, moments = self._among_continuous, self._moments
        block = moments.between(at[[*given, node]].tolist(), slice(at[node] + 1))
        values, vectors = np.linalg.eigh(block[:-1, at[given]])
        real = values > _NOTHING
        explained = (vectors[:, real] / np.sqrt(values[real])).T @ block[:-1]
        variances = 1 - np.square(explained).sum(axis=0)
        left = (moments.samples or 0) - real.sum() - 2
        others = others[
            (variances[at[others]] > _NOTHING) & (variances[-1] > _NOTHING) & (left > 0)
        ]
        covariances = (block[-1] - explained[:, -1] @ explained)[at[others]]
        strength = (covariances / np.sqrt(variances[at[others]] * variances[-1])).clip(-1, 1)
        ones = np.ones(len(others))
        return Tests(others, np.square(strength), ones, left * ones, strength)

    def _by_tables(self, node: int, given: list[int], others: Codes, count: int) -> Iterator[Tests]:
        """A chi-square test in each stratum, with the degrees of freedom that it really has."""
        own = int(self._level_counts[node])
        cells = strata_of(self._values[given]) * own + self._codes[node]
        lines, line_of = np.unique(cells, return_inverse=True)
        starts = np.append(np.unique(lines // own, return_index=True)[1], len(lines))
        _check_cells(len(lines) * count)
        batch, of_rows, bounds = (part.astype(np.int32) for part in (others, line_of, starts))
        sums = table_statistics(self._codes, batch, count, of_rows, bounds).clip(0)
        has = sums[:, 1] > 0
        statistic, degrees, pearson, most = sums[has].T
        explained, left = statistic / (statistic + _ENDLESS), np.full(len(degrees), _ENDLESS)
        yield Tests(others[has], explained, degrees, left, np.sqrt(pearson / most))

    def _by_products(
        self, node: int, given: list[int], others: Codes, count: int
    ) -> Iterator[Tests]:
        """Whether the residuals of the two nodes, on the set, are correlated."""
        counts = self._level_counts
        fit = self._fit_on(tuple(given))
        if not fit.degrees:
            return
        (own,) = fit.residuals(self._features([node], int(counts[node]), fit.rows))
        (scaling,), own_rank = _whitening((own @ own.T)[None])
        own, mine, width = scaling @ own, len(own), max(count - 1, 1)
        rows = own.shape[1]
        cells_each = max(rows * max(width, mine) ** 2, (width * mine) ** 2)
        _check_cells(cells_each)
        # One product with these gives the sums of squares, and the variances of the test.
        weights = np.vstack([np.ones(rows), (own[:, None] * own * fit.inflation).reshape(-1, rows)])
        size = _CELLS_AT_ONCE // (rows * width**2) + 1
        for batch in (others[start : start + size] for start in range(0, len(others), size)):
            theirs = fit.residuals(self._features(batch, count, fit.rows))
            moments = (theirs[:, :, None] * theirs[:, None]).reshape(-1, rows) @ weights.T
            moments = moments.reshape(len(batch), width, width, -1)
            scaling, ranks = _whitening(moments[..., 0])
            sums = (theirs.reshape(-1, rows) @ own.T).reshape(len(batch), width, mine)
            sums = (scaling @ sums).reshape(len(batch), -1)
            variances = np.einsum("kai,kijp->kajp", scaling, moments[..., 1:])
            variances = np.einsum("kbj,kajp->kabp", scaling, variances)
            variances = variances.reshape(-1, width, width, mine, mine).swapaxes(2, 3)
            plain = np.square(sums).sum(axis=1)
            values, vectors = np.linalg.eigh(variances.reshape(len(batch), width * mine, -1))
            real = values > _NOTHING * values[:, -1:]
            along = np.square(np.einsum("ki,kij->kj", sums, vectors))
            robust = np.divide(along, values, out=np.zeros(along.shape), where=real).sum(axis=1)
            tested = ranks * own_rank
            has = (tested > 0) & (tested < fit.degrees)
            # The plain test runs high if variances depend on the set, the other for rare values.
            explained = np.minimum(plain, robust / fit.degrees)
            strength = np.sqrt(plain / np.minimum(ranks, own_rank).clip(1))
            if not (count or counts[node]):
                strength = sums[:, 0]
            degrees = tested[has].astype(float)
            yield Tests(batch[has], explained[has], degrees, fit.degrees - degrees, strength[has])

    def _fitted(self, given: tuple[int, ...]) -> _StratifiedRegression:
        categories = [one for one in given if self._level_counts[one]]
        continuous = [one for one in given if not self._level_counts[one]]
        return _StratifiedRegression(strata_of(self._values[categories]), self._values[continuous])

    def _features(self, nodes: Codes | list[int], count: int, rows: Codes) -> Floats:
        """For each node: its value, or an indicator for each category but the first."""
        if not count:
            return self._unit_values[nodes].take(rows, axis=1)[:, None]
        codes = self._codes[nodes].take(rows, axis=1)
        return np.asarray(codes[:, None] == np.arange(1, count, dtype=np.int32)[:, None], float)

    @lazy
    def _unit_values(self) -> Floats:
        return unit_lines(self._values)[0]

    @property
    def _values(self) -> Floats:
        assert self._samples is not None
        return self._samples.values

    @lazy
    def _codes(self) -> NDArray[np.int32]:
        codes = np.where(self._level_counts[:, None] > 0, self._values, 0)
        return np.ascontiguousarray(codes, np.int32)


class _StratifiedRegression:
    """A regression on continuous columns in each stratum, curved where that has the rows for it."""

    def __init__(self, strata: Codes, continuous: Floats) -> None:
        sizes, order = np.bincount(strata), np.argsort(strata, kind="stable")
        #: The rows, stratum by stratum. One that is alone in its stratum has no residual.
        self.rows = order[sizes[strata[order]] > 1]
        spans = starmap(slice, pairwise([0, *sizes[sizes > 1].cumsum().tolist()]))
        self._bases = [(span, _basis(continuous[:, self.rows[span]])) for span in spans]
        self.degrees = len(self.rows) - sum(len(basis) for _, basis in self._bases)
        #: Residuals are smaller than errors, most of all in small strata.
        self.inflation = np.empty(len(self.rows))
        for span, basis in self._bases:
            self.inflation[span] = 1 / np.maximum(1 - np.square(basis).sum(axis=0), _NOTHING)

    def residuals(self, features: Floats) -> Floats:
        """Overwrites the features, which are those of `rows`."""
        lines = features.reshape(-1, len(self.rows))
        for span, basis in self._bases:
            lines[:, span] -= lines[:, span] @ basis.T @ basis
        return lines.reshape(features.shape)


def _basis(continuous: Floats) -> Floats:
    """Orthonormal lines that span what the continuous columns can explain."""
    count, rows = continuous.shape
    if not count:
        return np.full((1, rows), rows**-0.5)
    straight = unit_lines(continuous)[0] * rows**0.5
    lines = [np.ones(rows), *straight]
    if rows >= _ROWS_PER_COEFFICIENT * (1 + 5 * count):
        bends = np.quantile(straight, [0.2, 0.4, 0.6, 0.8], axis=1)
        lines += [line for bend in bends for line in np.maximum(straight - bend[:, None], 0)]
    if rows >= _ROWS_PER_COEFFICIENT * (len(lines) + count * (count + 1) // 2):
        lines += [one * other for one, other in combinations_with_replacement(straight, 2)]
    _, lengths, directions = np.linalg.svd(np.array(lines), full_matrices=False)
    basis: Floats = directions[np.square(lengths) > _NOTHING * rows]
    return basis


def _whitening(squares: Floats) -> tuple[Floats, Codes]:
    """From each node's sums of squares: (what makes its lines orthonormal, or 0 where nothing is
    left of them; how many are not 0)
    """
    values, vectors = np.linalg.eigh(squares)
    real = values > _NOTHING
    scales = real / np.sqrt(np.where(real, values, 1))
    return (vectors * scales[:, None]).swapaxes(1, 2), real.sum(axis=1)


def _check_cells(count: int) -> None:
    check_memory(count, 24, "cells in the table of one test", "merge rare categories")
