"""Tests of whether one node is independent of each of some others, given a set.

Samples get a test of their residuals, or of their tables if all are categories. A covariance matrix
allows only Student's t. Nodes are positions among the columns.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations_with_replacement, pairwise, starmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.interrupts import interruptible
from equidag._base.limits import check_memory
from equidag._statistics.columns import Codes, Floats
from equidag._statistics.contingency import clip_lines, table_statistics
from equidag._statistics.covariance import Covariance, scaled_if_varying
from equidag._statistics.regimes import Barred
from equidag._statistics.samples import Samples
from equidag._statistics.splines import curves
from equidag._statistics.strata import strata_of, unit_lines

#: What is left of a variance of 1 below this is rounding error.
_NOTHING = 1e-10
#: With so many degrees of freedom to spare, a beta distribution is a chi-square.
_ENDLESS = 1e30
#: Few enough to stay in the processor's cache.
_CELLS_AT_ONCE = 2**17
#: A regression gets curves and products while it has the rows for them, and up to so many.
_ROWS_PER_TERM, _MOST_TERMS = 10, 200
#: Residuals are clipped at so many times their mean size: 2.4 deviations, if they are normal.
_CLIP = 3
MANY_TESTS = 10_000
#: A value is a gross error beyond so many times the range of the middle 90% of its column.
_GROSS = 10


class Tests(NamedTuple):
    """One entry for each pair that could be tested. The middle three are `log_tail`'s."""

    others: Codes
    explained: Floats
    tested: Floats
    left: Floats
    strength: Floats
    #: How many rows each of them had.
    samples: int


class CovarianceTester:
    """Student's t for partial correlations, which assumes straight links and normal noise."""

    are_many = False

    def __init__(self, covariance: Covariance) -> None:
        self._covariance = covariance

    def against(
        self, node: int, given: list[int], others: Codes, barred: Barred
    ) -> Iterator[Tests]:
        """The tests of the node against those of the others that the set leaves some variance."""
        samples = self._covariance.samples or 0
        block = self._covariance.between([*given, node], np.append(others, [node, *given]))
        block, among_given = np.hsplit(block, [len(others) + 1])
        (scaling,), (rank,) = _whitening(among_given[None, :-1])
        explained = scaling @ block[:-1]
        variances = 1 - np.square(explained).sum(axis=0)
        covariances = block[-1] - explained[:, -1] @ explained
        left = samples - int(rank) - 2
        has = np.flatnonzero((variances[:-1] > _NOTHING) & (variances[-1] > _NOTHING) & (left > 0))
        strength = (covariances[has] / np.sqrt(variances[has] * variances[-1])).clip(-1, 1)
        ones = np.ones(len(has))
        yield Tests(others[has], np.square(strength), ones, float(left) * ones, strength, samples)


class SampleTester:
    """Each test uses the rows that have a value in all of its own columns, and are not barred."""

    #: Whether each class has had `MANY_TESTS`, so that only a small p-value can bear on a verdict.
    are_many = False

    def __init__(self, samples: Samples) -> None:
        """A column of one or two values becomes categories, so that its coding cannot matter."""
        samples.categorise_flags()
        values, nodes = samples.values, samples.nodes
        for at in np.flatnonzero(~(np.fmin.reduce(values, 1) < np.fmax.reduce(values, 1))).tolist():
            samples.categorise(nodes[at])
        is_continuous = np.array([node not in samples.levels for node in nodes], bool)
        #: 0 for a continuous node, and 1 for one that never varies.
        self.level_counts = np.array([len(samples.levels.get(node, ())) for node in nodes], np.intp)
        self.level_counts[~is_continuous] = self.level_counts[~is_continuous].clip(1)
        self._samples, self._is_known = samples, ~np.isnan(values)
        patterns: dict[bytes, int] = {}
        #: The same for nodes that lack the same rows.
        self._patterns = np.array(
            [patterns.setdefault(line.tobytes(), len(patterns)) for line in self._is_known], np.intp
        )
        self._codes = np.zeros(values.shape, np.int32)
        self._values = np.zeros(values.shape)
        for at, known in enumerate(self._is_known):
            if is_continuous[at]:
                (line,), _ = scaled_if_varying(values[None, at, known], [nodes[at]])
                tamed = _without_gross_errors(line)
                if samples.targets and (tamed != line).any():  # a far value may have been set
                    for rows in _grouped(np.arange(len(line)), samples.targets.regimes[known]):
                        tamed[rows] = _without_gross_errors(line[rows])
                self._values[at, known] = unit_lines(tamed[None])[0][0]
            else:
                self._codes[at, known] = values[at, known]

    def against(
        self, node: int, given: list[int], others: Codes, barred: Barred
    ) -> Iterator[Tests]:
        """The tests of the node against those of the others that the set leaves some variance."""
        counts = self.level_counts
        if counts[node] == 1:
            return
        others = others[counts[others] != 1]
        is_known = self._is_known[[node, *given]].all(axis=0)
        if barred:
            is_known &= self._samples.outside(barred)
        for alike in _grouped(others, self._patterns[others]):
            rows = np.flatnonzero(is_known & self._is_known[alike[0]])
            if len(rows) < 3:
                continue
            categories = self._codes[[one for one in given if counts[one]]]
            strata = strata_of(categories[:, rows].astype(float))
            by_table = (counts[alike] > 0) & counts[[node, *given]].all()
            if by_table.any():
                yield from self._by_tables(node, alike[by_table], rows, strata)
            if not by_table.all():
                continuous = self._values[[one for one in given if not counts[one]]]
                yield from self._by_residuals(node, alike[~by_table], rows, strata, continuous)

    def _by_tables(self, node: int, others: Codes, rows: Codes, strata: Codes) -> Iterator[Tests]:
        """A chi-square test in each stratum, with the degrees of freedom that it really has."""
        own = int(self.level_counts[node])
        lines, line_of = np.unique(strata * own + self._codes[node, rows], return_inverse=True)
        starts = np.append(np.unique(lines // own, return_index=True)[1], len(lines))
        of_rows, bounds = line_of.astype(np.int32), starts.astype(np.int32)
        for alike in _grouped(others, self.level_counts[others]):
            count = int(self.level_counts[alike[0]])
            _check_cells(len(lines) * count)
            codes, places = _picked(self._codes, alike, rows), np.arange(len(alike), dtype=np.int32)
            sums = table_statistics(codes, places, count, of_rows, bounds).clip(0)
            has = sums[:, 1] > 0
            statistic, degrees, pearson, most = sums[has].T
            left, strength = np.full(len(degrees), _ENDLESS), np.sqrt(pearson / most)
            yield Tests(alike[has], statistic / _ENDLESS, degrees, left, strength, len(rows))

    def _by_residuals(
        self, node: int, others: Codes, rows: Codes, strata: Codes, continuous: Floats
    ) -> Iterator[Tests]:
        """Whether the residuals of the two nodes, on the set, are correlated."""
        counts, samples = self.level_counts, len(rows)
        order = np.argsort(strata, kind="stable")
        sizes = np.bincount(strata)
        rows = rows[order[sizes[strata[order]] > 1]]  # one alone in its stratum has no residual
        if not len(rows):
            return
        own = self._features(np.array([node]), rows)
        fit = _StratifiedRegression(sizes[sizes > 1], continuous[:, rows], own[0])
        own = _orthonormal(fit.residuals(own if counts[node] else fit.clipped(own))[0])
        if not len(own):
            return
        for alike in _grouped(others, counts[others]):
            count = int(counts[alike[0]])
            size = _CELLS_AT_ONCE // (len(rows) * max(count - 1, 1)) + 1
            for batch in (alike[start : start + size] for start in range(0, len(alike), size)):
                theirs = self._features(batch, rows)
                theirs = theirs if count else fit.clipped(theirs)
                explained, tested, strength = _association(own, theirs, fit, self.are_many)
                strength = np.abs(strength) if count or counts[node] else strength
                has = (tested > 0) & (tested < fit.degrees)
                left = fit.degrees - tested[has]
                yield Tests(batch[has], explained[has], tested[has], left, strength[has], samples)

    def _features(self, nodes: Codes, rows: Codes) -> Floats:
        """For each of some like nodes: its value, or an indicator for each category but one."""
        if not (count := int(self.level_counts[nodes[0]])):
            return _picked(self._values, nodes, rows)[:, None]
        _check_cells(len(rows) * count)
        codes = _picked(self._codes, nodes, rows)
        # No longer than 1, like the values, so that rounding error has one size.
        has = codes[:, None] == np.arange(1, count, dtype=np.int32)[:, None]
        return np.asarray(has * len(rows) ** -0.5)


def is_remarkable(explained: Floats, left: Floats) -> NDArray[np.bool_]:
    """False only if the p-value is above 0.002, which among `MANY_TESTS` is corrected to 1."""
    return np.asarray(explained * left > 9 * (1 - explained))


def _association(
    own: Floats, theirs: Floats, fit: _StratifiedRegression, are_many: bool
) -> tuple[Floats, Floats, Floats]:
    """(explained share, degrees of freedom, strength) between orthonormal residuals of one node and
    the residuals of each of some others, of which it is given the features.

    The plain share is the sum of the squared canonical correlations, and runs high if both
    variances depend on the set. The robust one takes its variance from each row's term in that sum,
    and runs high where rare values fail to meet. So the less of the two counts.
    """
    count, width, rows = theirs.shape
    # The node's residuals are orthogonal to the fit, so the others' own are not needed yet.
    scaling, ranks = _whitening(fit.squares_left(theirs))
    sums = (theirs.reshape(-1, rows) @ own.T).reshape(count, width, -1)
    correlations = scaling @ sums
    plain = np.square(correlations).sum(axis=(1, 2))
    explained, tested = plain.copy(), (ranks * len(own)).astype(float)
    # Most shares are below their mean by chance. They reject nothing, and need no second look.
    is_high = plain * fit.degrees > tested
    if are_many:
        is_high &= is_remarkable(plain, fit.degrees - tested)
    high = np.flatnonzero(is_high)
    slopes = (scaling[high].swapaxes(1, 2) @ correlations[high]).reshape(-1, len(own))
    left = fit.residuals(theirs[high])
    terms = np.einsum("kir,kir->kr", np.dot(slopes, own).reshape(-1, width, rows), left)
    variance = np.square(terms, out=terms) @ fit.inflation * fit.degrees
    # A true correlation r spreads the terms too, by 2 r^2 in normal data. That would cost power.
    variance -= 2 * np.square(plain[high])
    explained[high] *= plain[high] / np.maximum(variance, plain[high])
    strength = np.sqrt(plain / np.minimum(ranks, len(own)).clip(1)).clip(0, 1)
    return explained, tested, np.copysign(strength, sums[:, 0, 0])


class _StratifiedRegression:
    """A regression on continuous columns in each stratum, curved where that has the rows for it."""

    def __init__(self, sizes: Codes, continuous: Floats, response: Floats) -> None:
        """The rows come stratum by stratum, and each has so many."""
        spans = starmap(slice, pairwise([0, *sizes.cumsum().tolist()]))
        self._bases = interruptible(
            continuous.size * _MOST_TERMS,
            lambda: [(span, _basis(continuous[:, span], response[:, span])) for span in spans],
        )
        self.degrees = int(sizes.sum()) - sum(len(basis) for _, basis in self._bases)
        leverage = np.concatenate([np.square(basis).sum(axis=0) for _, basis in self._bases])
        #: Residuals are smaller than errors, most of all in small strata.
        self.inflation = 1 / np.maximum(1 - leverage, _NOTHING)

    def residuals(self, features: Floats) -> Floats:
        """Overwrites the features."""
        lines = features.reshape(-1, features.shape[-1])
        for span, basis in self._bases:
            lines[:, span] -= np.dot(lines[:, span] @ basis.T, basis)
        return lines.reshape(features.shape)

    def clipped(self, features: Floats) -> Floats:
        """Residuals in which no few rows of a long tail can decide a test. They need another
        regression, since what was clipped off may depend on the set.
        """
        left = self.residuals(features)
        clip_lines(left[:, 0], _CLIP / max(self.degrees, 1))
        return left

    def squares_left(self, features: Floats) -> Floats:
        """For each node, the sums of squares and products of its residuals."""
        lines = features.reshape(-1, features.shape[-1])
        fitted = np.hstack([lines[:, span] @ basis.T for span, basis in self._bases])
        fitted = fitted.reshape(*features.shape[:2], -1)
        return np.asarray(features @ features.swapaxes(1, 2) - fitted @ fitted.swapaxes(1, 2))


def _basis(continuous: Floats, response: Floats) -> Floats:
    """Orthonormal lines that span what the continuous columns can explain, in one stratum.

    Each kind of term comes for all columns or for none, so that their order cannot matter.
    """
    count, rows = continuous.shape
    constant = np.full((1, rows), rows**-0.5)
    if not count:
        return constant
    straight = unit_lines(continuous)[0]
    terms = [straight]
    room = min(rows // _ROWS_PER_TERM, _MOST_TERMS) - 1 - count
    # What a spline misses shows more as the rows grow, so its knots grow with them.
    bends = min(room // count, round(rows ** (1 / 3) / 2))
    pairs = count * (count + 1) // 2
    if room >= pairs + count:
        terms += [one[None] * other for one, other in combinations_with_replacement(straight, 2)]
        bends, room = min(bends, (room - pairs) // count), room - pairs
    if bends > 0:
        terms += [_bends(line, bends) for line in straight]
        room -= bends * count
    if count > 1 and len(response) == 1 and room >= 3:
        # A flag or a count bends along a sum of its causes, which no sum of curves can follow.
        (scaling,), _ = _whitening((straight @ straight.T)[None])
        slopes = scaling.T @ scaling @ (straight @ response[0])
        index = (slopes[:, None] * straight).sum(axis=0)  # a matrix product might split ties
        if index @ index > _NOTHING:
            terms.append(_bends(unit_lines(index[None])[0][0], min(room, bends + 1)))
            room -= min(room, bends + 1)
    if room >= 2 * count:  # the splines are straight beyond their outer knots, and links are not
        squares = np.square(straight)
        terms += [squares * straight, np.square(squares)]
    return np.vstack([constant, _orthonormal(unit_lines(np.vstack(terms))[0])])


def _bends(line: Floats, count: int) -> Floats:
    """Up to so many orthonormal lines that a spline adds to a centred line of length 1.

    The spline's own lines are nearly parallel, and others for the negated line. With those, the
    sign of a column would decide what counts as rounding error.
    """
    bent = unit_lines(curves(line, count + 2))[0]
    bent -= np.outer(bent @ line, line)
    directions, lengths, _ = np.linalg.svd(bent.T, full_matrices=False)
    return np.asarray(directions.T[lengths > 100 * _NOTHING])


def _orthonormal(lines: Floats) -> Floats:
    """Lines that span the same as these, but for rounding error. A single one keeps its sign."""
    (scaling,), (rank,) = _whitening((lines @ lines.T)[None])
    return np.asarray(scaling[len(lines) - rank :] @ lines)


def _without_gross_errors(line: Floats) -> Floats:
    """One slip such as 99999 would drown its column in every regression, so it is pulled in."""
    ordered, outer = np.sort(line), len(line) // 20
    low, high = ordered[outer], ordered[-1 - outer]
    reach = _GROSS * (high - low)
    return line.clip(low - reach, high + reach) if reach else line


def _whitening(squares: Floats) -> tuple[Floats, Codes]:
    """From each node's sums of squares: (what makes its lines orthonormal, or 0 where nothing is
    left of them; how many are not 0, which are the last)
    """
    values, vectors = np.linalg.eigh(squares)
    real = values > _NOTHING
    scales = real / np.sqrt(np.where(real, values, 1))
    return (vectors * scales[:, None]).swapaxes(1, 2), real.sum(axis=1)


def _grouped(nodes: Codes, keys: Codes) -> list[Codes]:
    """The nodes, split by their keys."""
    order = np.argsort(keys, kind="stable")
    cuts = np.flatnonzero(np.diff(keys[order])) + 1
    return np.split(nodes[order], cuts) if len(nodes) else []


def _picked(lines: NDArray[Any], nodes: Codes, rows: Codes) -> NDArray[Any]:
    """Most tests have all rows in their order, which spares a slow copy."""
    is_whole = len(rows) == lines.shape[1] and (rows[:-1] < rows[1:]).all()
    return lines[nodes] if is_whole else lines[nodes].take(rows, axis=1)


def _check_cells(count: int) -> None:
    check_memory(count, 40, "cells in the table of one test", "merge rare categories")
