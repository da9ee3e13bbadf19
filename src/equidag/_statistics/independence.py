"""Tests of whether one node is independent of each of some others, given a set."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from equidag._base.lazy import lazy
from equidag._base.memory import check_memory
from equidag._statistics.cells import Floats
from equidag._statistics.covariance import Covariance
from equidag._statistics.samples import Samples
from equidag._statistics.strata import Codes, strata_of, unit_lines

#: What is left of a variance of 1 below this is rounding error.
_NOTHING = 1e-10
#: With so many degrees of freedom to spare, a beta distribution is a chi-square.
_ENDLESS = 1e7
_CELLS_AT_ONCE = 2**20
_ROWS_PER_COEFFICIENT = 10


class Tests(NamedTuple):
    """One entry for each pair that could be tested. The middle three are `log_tail`'s."""

    others: Codes
    explained: Floats
    tested: Floats
    left: Floats
    strength: Floats


class Tester:
    """Nodes are positions in `nodes`. A covariance holds the amounts, in the same order."""

    def __init__(self, nodes: Sequence[Hashable], moments: Covariance, samples: Samples | None):
        self._moments, self._samples = moments, samples
        levels = samples.levels if samples else {}
        #: 0 for an amount.
        self._level_counts = np.array([len(levels.get(node, ())) for node in nodes], np.intp)
        self._among_amounts = np.cumsum(self._level_counts == 0) - 1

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
        at, moments = self._among_amounts, self._moments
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
        strata, own = strata_of(self._values[given]), int(self._level_counts[node])
        shape = int(strata.max()) + 1, own, count
        size, cells = int(np.prod(shape)), (strata * own + self._codes[node]) * count
        for batch in _batches(others, max(size, len(cells))):
            places = self._codes[batch] + cells + size * np.arange(len(batch))[:, None]
            seen = np.bincount(places.ravel(), minlength=size * len(batch)).reshape(-1, *shape)
            rows, columns = np.einsum("ksab->ksa", seen), np.einsum("ksab->ksb", seen)
            totals = rows[0].sum(axis=1)
            expected = rows[..., None] * (columns / totals[:, None])[:, :, None]
            ratio = np.divide(seen, expected, out=np.ones(seen.shape), where=seen > 0)
            pearson = np.einsum("ksab,ksab->ks", seen, ratio) - totals
            g = 2 * np.einsum("ksab,ksab->ks", seen, np.log(ratio))
            # Pearson's statistic runs high for rare values, and G in small strata: take the less.
            statistic = np.minimum(pearson * (1 - 1 / totals), g).sum(axis=1).clip(0)
            high, wide = ((margin > 0).sum(axis=2) - 1 for margin in (rows, columns))
            degrees, most = (high * wide).sum(axis=1), np.minimum(high, wide) @ totals
            has = degrees > 0
            yield Tests(
                batch[has],
                (statistic / (statistic + _ENDLESS))[has],
                degrees[has].astype(float),
                np.full(has.sum(), _ENDLESS),
                np.sqrt(pearson.sum(axis=1).clip(0)[has] / most[has]),
            )

    def _by_products(
        self, node: int, given: list[int], others: Codes, count: int
    ) -> Iterator[Tests]:
        """Whether the residuals of the two nodes, on the set, are correlated."""
        counts = self._level_counts
        fit = _Fit(
            strata_of(self._values[[one for one in given if counts[one]]]),
            self._values[[one for one in given if not counts[one]]],
        )
        (own,), own_rank = _whitened(fit.residuals(self._features([node], int(counts[node]))))
        width = len(own) * max(count - 1, 1)
        for batch in _batches(others, width * max(self._values.shape[1], width)):
            theirs, ranks = _whitened(fit.residuals(self._features(batch, count)))
            products = (theirs[:, :, None] * own).reshape(len(batch), width, -1)
            sums = products.sum(axis=2)
            plain = np.square(sums).sum(axis=1)
            values, vectors = np.linalg.eigh(products * fit.inflation @ products.swapaxes(1, 2))
            real = values > _NOTHING * values[:, -1:]
            along = np.square(np.einsum("ki,kij->kj", sums, vectors))
            robust = np.divide(along, values, out=np.zeros(along.shape), where=real).sum(axis=1)
            tested = ranks * own_rank
            has = (tested > 0) & (tested < fit.degrees)
            # The plain test runs high if variances depend on the set, the other for rare values.
            explained = np.minimum(plain, robust / max(fit.degrees, 1))
            strength = np.sqrt(plain / np.minimum(ranks, own_rank).clip(1))
            if not (count or counts[node]):
                strength = sums[:, 0]
            degrees = tested[has].astype(float)
            yield Tests(batch[has], explained[has], degrees, fit.degrees - degrees, strength[has])

    def _features(self, nodes: Codes | list[int], count: int) -> Floats:
        """For each node: its amount, or an indicator for each category but the first."""
        lines = self._values[nodes][:, None]
        if count:
            lines = 1.0 * (lines == np.arange(1, count)[:, None])
        return unit_lines(lines.reshape(-1, lines.shape[2]))[0].reshape(lines.shape)

    @property
    def _values(self) -> Floats:
        assert self._samples is not None
        return self._samples.values

    @lazy
    def _codes(self) -> Codes:
        return np.where(self._level_counts[:, None] > 0, self._values, 0).astype(np.intp)


class _Fit:
    """A regression on some amounts in each stratum, curved where that has the rows for it."""

    def __init__(self, strata: Codes, amounts: Floats) -> None:
        order = np.argsort(strata, kind="stable")
        self._bases = [
            (rows, _basis(amounts[:, rows]))
            for rows in np.split(order, np.bincount(strata).cumsum()[:-1])
            if len(rows) > 1
        ]
        self.degrees = sum(len(rows) - len(basis) for rows, basis in self._bases)
        #: Residuals are smaller than errors, most of all in small strata.
        self.inflation = np.zeros(len(strata))
        for rows, basis in self._bases:
            self.inflation[rows] = 1 / np.maximum(1 - np.square(basis).sum(axis=0), _NOTHING)

    def residuals(self, features: Floats) -> Floats:
        lines = features.reshape(-1, features.shape[2])
        left = np.zeros(lines.shape)
        for rows, basis in self._bases:
            part = lines[:, rows]
            left[:, rows] = part - part @ basis.T @ basis
        return left.reshape(features.shape)


def _basis(amounts: Floats) -> Floats:
    """Orthonormal lines that span what the amounts can explain."""
    count, rows = amounts.shape
    straight = unit_lines(amounts)[0] * rows**0.5
    lines = [np.ones(rows), *straight]
    if rows >= _ROWS_PER_COEFFICIENT * (1 + 5 * count):
        bends = np.quantile(straight, [0.2, 0.4, 0.6, 0.8], axis=1) if count else ()
        lines += [line for bend in bends for line in np.maximum(straight - bend[:, None], 0)]
    if rows >= _ROWS_PER_COEFFICIENT * (len(lines) + count * (count + 1) // 2):
        lines += [one * other for one, other in combinations_with_replacement(straight, 2)]
    _, lengths, directions = np.linalg.svd(np.array(lines), full_matrices=False)
    basis: Floats = directions[np.square(lengths) > _NOTHING * rows]
    return basis


def _whitened(residuals: Floats) -> tuple[Floats, Codes]:
    """(each node's lines made orthonormal, or 0 where nothing is left; how many are not 0)"""
    values, vectors = np.linalg.eigh(residuals @ residuals.swapaxes(1, 2))
    real = values > _NOTHING
    scales = real / np.sqrt(np.where(real, values, 1))
    return (vectors * scales[:, None]).swapaxes(1, 2) @ residuals, real.sum(axis=1)


def _batches(nodes: Codes, cells_each: int) -> Iterator[Codes]:
    check_memory(cells_each, 48, "cells in the table of one test", "merge rare categories")
    size = _CELLS_AT_ONCE // cells_each + 1
    return (nodes[start : start + size] for start in range(0, len(nodes), size))
