"""Effects where some columns hold categories.

The categories of an adjustment set cut the rows into *strata*. Each estimate is a weighted sum of
the outcomes, and its variance follows from those weights.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from equidag._statistics.columns import Codes, Floats
from equidag._statistics.regression import EffectEstimate

#: What is left of a column of length 1 below this is rounding error.
_NOTHING = 1e-7


def strata_of(lines: Floats) -> Codes:
    """A number for each row, from 0, that is the same where all the lines' codes are."""
    strata = np.zeros(lines.shape[1], np.intp)
    for line in lines.astype(np.intp):
        strata = np.unique(strata * (line.max(initial=0) + 1) + line, return_inverse=True)[1]
    return strata


def unit_lines(lines: Floats) -> tuple[Floats, Floats]:
    """(each line centred and of length 1, or 0 if it is constant; what it was divided by)"""
    largest = np.abs(lines).max(axis=1, keepdims=True, initial=np.finfo(float).tiny)
    centred = lines / largest
    centred -= centred.mean(axis=1, keepdims=True)
    length = np.sqrt(np.square(centred).sum(axis=1, keepdims=True))
    length[np.ptp(lines, axis=1) == 0] = math.inf
    return centred / length, np.where(length < math.inf, largest * length, 0)[:, 0]


class Confounded(Exception):
    """In these rows, the treatment's effect cannot be told from those of the adjustment set."""


def standardised_difference(
    response: Floats, arms: list[NDArray[np.bool_]], strata: Codes, covariates: Floats
) -> EffectEstimate:
    """The mean outcome if all rows were in the second arm, less that in the first.

    Every stratum must have rows in both.
    """
    strata = np.unique(strata, return_inverse=True)[1]
    return _difference(*(_Arm(response, arm, strata, covariates) for arm in arms))


def _within(lines: Floats, strata: Codes) -> tuple[Floats, Floats]:
    """(the lines less their means in each stratum, those means)"""
    sizes = np.bincount(strata)
    means = np.array([np.bincount(strata, line) for line in lines]).reshape(-1, len(sizes)) / sizes
    return lines - means[:, strata], means


def _directions(lines: Floats) -> tuple[Floats, Floats, Floats]:
    """The singular value decomposition, without what is rounding error."""
    left, lengths, right = np.linalg.svd(lines, full_matrices=False)
    real = lengths > _NOTHING
    return left[:, real], lengths[real], right[real]


class _Arm:
    """The mean outcome if all rows had one treatment, from the rows that have it.

    The model has a mean for each stratum, and a slope for each continuous column.
    """

    def __init__(
        self, response: Floats, has: NDArray[np.bool_], strata: Codes, covariates: Floats
    ) -> None:
        """Fits the model on the rows that `has` marks, and predicts all rows."""
        own, shares = strata[has], np.bincount(strata) / len(strata)
        self.sizes = np.bincount(own)
        (varying,), (means,) = _within(response[None, has], own)
        spread, centres = _within(covariates[:, has], own)
        left, lengths, right = _directions(spread)
        shift = covariates.mean(axis=1) - centres @ shares
        # Where this arm does not vary, it says nothing about rows that lie elsewhere.
        if np.abs(shift - left @ (left.T @ shift)).max(initial=0) > _NOTHING / len(strata) ** 0.5:
            raise Confounded
        slopes = left @ (right @ varying / lengths)
        self.predicted = means[strata] + slopes @ (covariates - centres[:, strata])
        weights = (shares / self.sizes)[own] + (shift @ left / lengths) @ right
        residuals = varying - (right @ varying) @ right
        #: By stratum: the squared weights, the squared residuals, and their degrees of freedom.
        self.reach = np.bincount(own, np.square(weights))
        self.squares = np.bincount(own, np.square(residuals))
        self.degrees = np.maximum(self.sizes - 1 - np.bincount(own, np.square(right).sum(0)), 0)
        self.shares = shares


def _difference(control: _Arm, treated: _Arm) -> EffectEstimate:
    """The mean gain over all rows, with an error from the variance of each cell."""
    gains = treated.predicted - control.predicted
    reach, squares, degrees, sizes, shares = (
        np.concatenate([getattr(control, name), getattr(treated, name)])
        for name in ("reach", "squares", "degrees", "sizes", "shares")
    )
    if degrees.sum() < 0.5:
        return EffectEstimate(gains.mean(), math.inf, 1)
    # One row of the pooled variance is added to each cell, as a small one may show none.
    variances = (squares + squares.sum() / degrees.sum()) / (degrees + 1)
    terms = reach * variances
    # The strata's shares are estimates too. Part of the spread of the gains is only their noise.
    noise = (shares * (1 - shares) * variances / sizes).sum()
    variance = terms.sum() + max(gains.var() - noise, 0) / len(gains)
    unsure = (np.square(terms) / (degrees + 1)).sum()
    effective = min(variance**2 / unsure if unsure else math.inf, degrees.sum())  # Satterthwaite
    return EffectEstimate(gains.mean(), math.sqrt(variance), max(round(effective), 1))


def slope_within(
    response: Floats, dose: Floats, strata: Codes, covariates: Floats
) -> EffectEstimate:
    """Least squares with a mean for each stratum, and an error that allows unequal variances."""
    ends = _within(np.array([response, dose]), strata)[0]
    directions = _directions(_within(covariates, strata)[0])[2]
    response, dose = ends - ends @ directions.T @ directions
    if dose @ dose < _NOTHING**2:
        raise Confounded
    weights = dose / (dose @ dose)
    slope, degrees = weights @ response, int(len(dose) - strata.max() - len(directions) - 2)
    if degrees < 1:
        return EffectEstimate(slope, math.inf, 1)
    leverage = 1 / np.bincount(strata)[strata] + np.square(directions).sum(0) + weights * dose
    squares = np.square(weights * (response - slope * dose)) / np.maximum(1 - leverage, _NOTHING)
    return EffectEstimate(slope, math.sqrt(squares.sum()), degrees)
