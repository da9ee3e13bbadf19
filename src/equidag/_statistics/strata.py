"""Effects from the rows themselves, with errors that allow unequal variances.

The categories of an adjustment set cut the rows into *strata*; without any there is one. Each
estimate is a weighted sum of the outcomes, and its variance follows from those weights. All lines
are centred and have the length 1.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.interrupts import interruptible
from equidag._statistics.columns import Codes, Floats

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
    low, high = lines.min(axis=1, initial=math.inf), lines.max(axis=1, initial=-math.inf)
    largest = np.maximum(np.maximum(-low, high), np.finfo(float).tiny)
    centred = lines / largest[:, None]  # or the squares might overflow
    centred -= centred.mean(axis=1, keepdims=True)
    length = np.sqrt(np.einsum("ij,ij->i", centred, centred))
    centred /= np.where(low < high, length, math.inf)[:, None]
    with np.errstate(over="ignore"):
        return centred, largest * (length * (low < high))


class Confounded(Exception):
    """In these rows, the treatment's effect cannot be told from those of the adjustment set."""


class Uncertainty(NamedTuple):
    #: Infinite if no degree of freedom is left.
    error: float
    #: Of Student's t for an interval.
    degrees: int
    #: What each row adds to the estimate's error. It shows how two estimates vary together.
    influence: Floats


class WeightedSum(ABC):
    """A model of any outcome in some rows. The effect on it is `weights @ response`."""

    weights: Floats
    #: The rows that it uses, less its coefficients.
    degrees: int
    #: The share of the rows that lie in strata without both treatments.
    left_out = 0.0

    @abstractmethod
    def residuals(self, lines: Floats) -> Floats:
        """What the model leaves of each line; 0 in the rows that it does not use."""

    @abstractmethod
    def uncertainty(self, response: Floats, is_classical: bool) -> Uncertainty:
        """That of the effect. A classical error takes all rows to have one variance."""

    def errors(self, responses: Floats, is_classical: bool) -> Floats:
        """(the errors, the degrees of freedom) of `uncertainty`, for many outcomes."""
        return np.array([self.uncertainty(line, is_classical)[:2] for line in responses]).T


class _Regression:
    """Least squares with a mean for each stratum, and a slope for each continuous column."""

    def __init__(self, strata: Codes, covariates: Floats) -> None:
        self.strata, self.sizes = strata, np.bincount(strata)
        #: The columns' means in each stratum.
        self.centres = self.means(covariates)
        self.left, self.lengths, self.right = directions(self._less(covariates, self.centres))
        self.leverage = (1 / self.sizes)[strata] + np.einsum("ij,ij->j", self.right, self.right)

    def means(self, lines: Floats) -> Floats:
        if len(self.sizes) == 1:
            return np.asarray(lines.sum(axis=1, keepdims=True) / self.sizes)
        sums = np.array([np.bincount(self.strata, line) for line in lines])
        return np.asarray(sums.reshape(-1, len(self.sizes)) / self.sizes)

    def residuals(self, lines: Floats) -> Floats:
        varying = self._less(lines, self.means(lines))
        varying -= np.dot(varying @ self.right.T, self.right)
        return varying

    def _less(self, lines: Floats, means: Floats) -> Floats:
        return lines - (means if len(self.sizes) == 1 else means[:, self.strata])


def directions(lines: Floats) -> tuple[Floats, Floats, Floats]:
    """The singular value decomposition, without what is rounding error."""
    right, lengths, left = interruptible(lines.size, np.linalg.svd, lines.T, False)  # quicker tall
    real = lengths > _NOTHING
    return left.T[:, real], lengths[real], right.T[real]


class CommonSlope(WeightedSum):
    """The coefficient of a continuous treatment, the same in all strata."""

    def __init__(self, dose: Floats, strata: Codes, covariates: Floats) -> None:
        # By Frisch and Waugh, it is the slope on what the others leave of the treatment.
        self._others = _Regression(strata, covariates)
        (self._dose,) = self._others.residuals(dose[None])
        if (square := self._dose @ self._dose) < _NOTHING**2:
            raise Confounded
        self.weights = self._dose / square
        self.degrees = len(dose) - len(self._others.sizes) - len(self._others.lengths) - 1

    def residuals(self, lines: Floats) -> Floats:
        left = self._others.residuals(lines)
        left -= (left @ self.weights)[:, None] * self._dose
        return left

    def uncertainty(self, response: Floats, is_classical: bool) -> Uncertainty:
        error, influence = self._errors(self.residuals(response[None])[0], is_classical)
        return Uncertainty(float(error), max(self.degrees, 1), influence)

    def errors(self, responses: Floats, is_classical: bool) -> Floats:
        errors = self._errors(self.residuals(responses), is_classical)[0]
        return np.array([errors, np.full(len(errors), max(self.degrees, 1))])

    def _errors(self, residuals: Floats, is_classical: bool) -> tuple[Floats, Floats]:
        leverage = self._others.leverage + self.weights * self._dose
        return slope_errors(self.weights, residuals, leverage, self.degrees, is_classical)


def slope_errors(
    weights: Floats, residuals: Floats, leverage: Floats, degrees: int, is_classical: bool
) -> tuple[Floats, Floats]:
    """(standard errors, influences) of slopes. The last axis of each array is the rows.

    They are HC3 (MacKinnon and White 1985): each row's residual is that of a fit without it.
    """
    spared = np.maximum(1 - leverage, _NOTHING)
    influence = weights * residuals / spared
    if degrees < 1:
        return np.full(influence.shape[:-1], math.inf), influence
    variance = 0 if is_classical else _squares(influence)
    # A row with a coefficient to itself shows no residual, and is given the common variance.
    if is_classical or spared.min() == _NOTHING:
        alone = weights if is_classical else weights * (spared == _NOTHING)
        variance = variance + _squares(alone) * _squares(residuals) / degrees
    return np.sqrt(variance), influence


def _squares(lines: Floats) -> Any:
    return lines @ lines if lines.ndim == 1 else np.einsum("...i,...i->...", lines, lines)


class _Arm(_Regression):
    """The mean outcome if all rows had one treatment, from the `rows` that have it."""

    def __init__(self, rows: Codes, kept: Codes, strata: Codes, covariates: Floats) -> None:
        """`kept` are the rows that the mean is over. Each of their strata has some of `rows`."""
        super().__init__(strata[rows], covariates[:, rows])
        self.rows, self._all = rows, (strata[kept], covariates[:, kept])
        self.shares = np.bincount(strata[kept]) / len(kept)
        shift = self._all[1].mean(axis=1) - self.centres @ self.shares
        # Where this arm does not vary, it says nothing about rows that lie elsewhere.
        unseen = shift - self.left @ (self.left.T @ shift)
        if np.abs(unseen).max(initial=0) > _NOTHING / len(kept) ** 0.5:
            raise Confounded
        along = (shift @ self.left / self.lengths) @ self.right
        self.weights = (self.shares / self.sizes)[self.strata] + along
        self.degrees = np.maximum(np.bincount(self.strata, 1 - self.leverage), 0)

    def predicted(self, response: Floats) -> Floats:
        """For each row that is kept, under this treatment."""
        own, (strata, covariates) = response[self.rows], self._all
        slopes = self.left @ (self.right @ own / self.lengths)
        return np.asarray(
            (self.means(own[None])[0] - slopes @ self.centres)[strata] + slopes @ covariates
        )

    def cells(self, residuals: Floats) -> list[Any]:
        """By stratum: the squared weights, the squared residuals, and a variance that counts the
        rows by their weights.
        """
        # Without continuous columns this is the plain variance; with them it nears HC3.
        spared = np.maximum(1 - self.leverage, _NOTHING)
        squares = np.square(residuals / spared) * (1 - 1 / self.sizes)[self.strata]
        reach = np.bincount(self.strata, np.square(self.weights))
        weighted = np.bincount(self.strata, np.square(self.weights) * squares) / reach.clip(1e-300)
        return [reach, np.bincount(self.strata, np.square(residuals)), weighted]


class StandardisedDifference(WeightedSum):
    """The mean outcome if all rows were in the second arm, less that in the first.

    It is over the rows that are `kept`, whose strata must have rows in both.
    """

    def __init__(
        self,
        arms: list[NDArray[np.bool_]],
        kept: NDArray[np.bool_],
        strata: Codes,
        covariates: Floats,
    ) -> None:
        """Fits a model in each arm. It is `Confounded` if one cannot speak for all kept rows."""
        self._kept, self.left_out = np.flatnonzero(kept), float((~kept).mean())
        strata = (np.bincount(strata, kept) > 0).cumsum()[strata] - 1  # only those that are kept
        self._arms = [
            _Arm(np.flatnonzero(arm & kept), self._kept, strata, covariates) for arm in arms
        ]
        self.degrees = round(sum(arm.degrees.sum() for arm in self._arms))
        self.weights = np.zeros(len(kept))
        for sign, arm in zip((-1, 1), self._arms, strict=True):
            self.weights[arm.rows] = sign * arm.weights

    def residuals(self, lines: Floats) -> Floats:
        left = np.zeros(lines.shape)
        for arm in self._arms:
            left[:, arm.rows] = arm.residuals(lines[:, arm.rows])
        return left

    def uncertainty(self, response: Floats, is_classical: bool) -> Uncertainty:
        """From the variance of each cell, and from how the gain varies among the rows."""
        (residuals,), (control, treated) = self.residuals(response[None]), self._arms
        gains = treated.predicted(response) - control.predicted(response)
        influence = self.weights * residuals
        influence[self._kept] += (gains - gains.mean()) / len(gains)
        reach, squares, own, degrees, sizes, shares = np.hstack(
            [
                [*arm.cells(residuals[arm.rows]), arm.degrees, arm.sizes, arm.shares]
                for arm in self._arms
            ]
        )
        if self.degrees < 1:
            return Uncertainty(math.inf, 1, influence)
        # One row of the pooled variance is added to each cell, as a small one may show none.
        pooled, counted = squares.sum() / degrees.sum(), degrees * (not is_classical)
        variances = (counted * own + pooled) / (counted + 1)
        terms = reach * variances
        # The rows are a sample too. Part of the spread of the gains is only their noise.
        noise = (shares * (1 - shares) * variances / sizes).sum()
        variance = terms.sum() + max(gains.var() - noise, 0) / len(gains)
        unsure = 0 if is_classical else (np.square(terms) / (degrees + 1)).sum()
        effective = min(
            variance**2 / unsure if unsure else math.inf, degrees.sum()
        )  # Satterthwaite
        return Uncertainty(math.sqrt(variance), max(round(effective), 1), influence)
