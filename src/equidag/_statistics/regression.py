"""Least-squares effects and their standard errors, from a covariance matrix."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from itertools import compress, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._adjustment.joint import Treatment
from equidag._base.errors import InputError, Warner
from equidag._base.wording import quoted
from equidag._statistics.columns import Codes, Floats
from equidag._statistics.covariance import Covariance

#: An eigenvalue of a correlation matrix below the first is rounding error. Below the second, the
#: variance of some coefficient is inflated about a thousandfold.
_SINGULAR, _NEARLY_SINGULAR = 1e-12, 1e-3
_FEW_DEGREES = 5


class EffectEstimate(NamedTuple):
    effect: float
    #: 0 if the sample size is unknown, and infinite if no degree of freedom is left.
    error: float
    #: Of Student's t for its interval.
    degrees: int | None = None
    #: The share of the rows that lie in strata without both treatments.
    left_out: float = 0.0


NO_EFFECT, NO_NUMBER = EffectEstimate(0.0, 0.0), EffectEstimate(math.nan, math.nan)


class Coefficients(NamedTuple):
    """Of several regressions between standardised columns, with a line for each."""

    #: Their positions among those that were asked for.
    places: list[int]
    effects: Floats
    #: They assume equal variances.
    errors: Floats
    #: Of the regressors' correlations.
    inverses: Floats
    #: Takes such lines to the units of the data.
    in_units: Callable[[Floats], Floats]


def degrees_of_freedom(samples: int, adjusted: int) -> int:
    """The intercept and the treatment take one each."""
    return samples - adjusted - 2


class Regressions:
    """Notes what is unreliable as it goes, so that `warn` can say each thing once."""

    def __init__(self, moments: Covariance) -> None:
        self._moments, self.samples = moments, moments.samples
        self._nearly_dependent: dict[Hashable, None] = {}
        self._fewest: tuple[float, Sequence[Hashable]] = math.inf, ()
        self._decomposed = lru_cache(4096)(self._decompose)

    def check(self, treatment: Hashable, adjusted: Sequence[Hashable]) -> None:
        """Refuse a singular regression, and note one that is unreliable."""
        self._decomposed((treatment, *adjusted))

    def total(
        self, outcome: Hashable, treatment: Hashable, adjusted: Sequence[Hashable]
    ) -> EffectEstimate:
        """The treatment's coefficient in the regression of the outcome on it and some others."""
        moments = self._moments
        # In the basis of the eigenvectors, the normal equations are divisions.
        rows, values, vectors = self._decomposed((treatment, *adjusted))
        rotated = moments.between(rows, [moments.index[outcome]])[:, 0] @ vectors
        first = vectors[0] / values
        unexplained = max(1 - rotated @ (rotated / values), 0)
        degrees = self._degrees(len(adjusted))
        error = math.sqrt(unexplained * (first @ vectors[0]) / degrees) if degrees else math.inf
        estimate = EffectEstimate(
            first @ rotated, error, None if self.samples is None else int(degrees)
        )
        return self.in_units(estimate, treatment, outcome)

    def totals(
        self, outcomes: NDArray[np.intp], treatment: Hashable, adjusted: Sequence[Hashable]
    ) -> Floats:
        """The effects of `total` on many outcomes, given by their indices, from one solve."""
        rows, values, vectors = self._decompose((treatment, *adjusted))
        weights, owners = vectors @ (vectors[0] / values), np.zeros_like(outcomes)
        standardised = self._moments.combined(weights[None], np.array([rows]), owners, outcomes)
        return self._moments.in_units(standardised, rows[0], outcomes)

    def many_totals(self, sets: Codes, owners: Codes, outcomes: Codes) -> Floats:
        """`totals` for many lines of indices, each a treatment and its set, filled up with -1.

        `owners` has the line for each outcome. NaN stands where `totals` might refuse or warn.
        """
        is_used = (sets >= 0)[:, None] & (sets >= 0)[..., None]
        blocks = np.where(is_used, self._moments.blocks(sets), np.eye(sets.shape[1]))
        try:
            inverses = np.linalg.inv(blocks)
        except np.linalg.LinAlgError:
            return np.full(len(outcomes), math.nan)
        # The trace of the inverse is at least the inverse of the least eigenvalue.
        is_sound = np.abs(inverses.diagonal(0, 1, 2)).sum(axis=1) < 1 / _NEARLY_SINGULAR
        is_sound &= self._degrees(sets.shape[1] - 1) >= _FEW_DEGREES
        weights = np.where(is_sound[:, None], inverses[:, 0], math.nan)
        standardised = self._moments.combined(weights, sets, owners, outcomes)
        return self._moments.in_units(standardised, sets[owners, 0], outcomes)

    def indices(self, nodes: Sequence[Hashable]) -> Codes:
        """-1 for one that is no continuous column."""
        return np.array([*map(self._moments.index.get, nodes, repeat(-1))])

    def coefficients(self, regressions: Sequence[Sequence[Hashable]]) -> Coefficients:
        """For many regressions of one size, each the regressors and then the outcome.

        Those that `total` would refuse or warn of are passed over.
        """
        columns = np.array([[*map(self._moments.index.__getitem__, one)] for one in regressions])
        blocks, degrees = self._moments.blocks(columns), self._degrees(columns.shape[1] - 2)
        values, vectors = np.linalg.eigh(blocks[:, :-1, :-1])
        sound = np.flatnonzero((values[:, 0] >= _NEARLY_SINGULAR) & (degrees >= _FEW_DEGREES))
        inverses = vectors[sound] / values[sound, None] @ vectors[sound].swapaxes(1, 2)
        with_outcome = blocks[sound, :-1, -1]
        effects = np.einsum("kij,kj->ki", inverses, with_outcome)
        unexplained = (1 - (effects * with_outcome).sum(axis=1, keepdims=True)).clip(0)
        errors = np.sqrt(inverses.diagonal(0, 1, 2) * unexplained / degrees)
        ends = columns[sound, :-1], columns[sound, -1:]
        return Coefficients(
            sound.tolist(),
            effects,
            errors,
            inverses,
            lambda one: self._moments.in_units(one, *ends),
        )

    def joint(self, outcome: Hashable, treatments: Sequence[Treatment]) -> list[EffectEstimate]:
        """The effect of each treatment while the others are held fixed.

        A directed path to the outcome has a last treatment on it. So the total effects on the
        outcome are `among @ joint`, where `among` has those of the treatments on each other.
        """
        nodes = [treatment.node for treatment in treatments]
        parents = (parent for treatment in treatments for parent in treatment.parents)
        columns = [self._moments.index[n] for n in dict.fromkeys([*nodes, outcome, *parents])]
        correlation, count = self._moments.between(columns, columns), len(nodes)
        # Each turns the correlations with a column into that column's coefficients.
        inverses = np.zeros((count, len(columns), len(columns)))
        for inverse, treatment in zip(inverses, treatments, strict=True):
            rows, values, vectors = self._decomposed((treatment.node, *treatment.parents))
            places = [*map(columns.index, rows)]
            inverse[np.ix_(places, places)] = vectors / values @ vectors.T
        firsts = inverses[range(count), range(count)]
        totals = firsts @ correlation
        causes = np.array([[node in one.causes for node in nodes] for one in treatments])
        solver = np.linalg.inv(np.eye(count) + causes * totals[:, :count])
        effects = solver @ totals[:, count]

        # The delta method for normal data. Equation i regresses the outcome, less what the
        # treatments that i causes add to it, and is off by first' (error in correlation) residual.
        targets = np.zeros((count, len(columns)))
        targets[:, :count], targets[:, count] = -(causes * effects), 1
        residuals = targets - np.einsum("ijk,ik->ij", inverses, targets @ correlation)
        degrees = np.array([self._degrees(len(treatment.parents)) for treatment in treatments])
        errors = np.full(count, math.inf)
        if degrees.all():
            residuals /= np.sqrt(degrees)[:, None]
            mixed = totals @ residuals.T
            spread = (totals @ firsts.T) * (residuals @ correlation @ residuals.T) + mixed * mixed.T
            errors = np.sqrt((solver @ spread @ solver.T).diagonal().clip(0))
        return [
            self.in_units(EffectEstimate(effect, error, self.samples and int(left)), node, outcome)
            for effect, error, left, node in zip(effects, errors, degrees, nodes, strict=True)
        ]

    def note_degrees(self, degrees: float, regressors: Sequence[Hashable]) -> None:
        if degrees < self._fewest[0]:
            self._fewest = degrees, regressors

    def warn(self, warner: Warner) -> None:
        if self._nearly_dependent:
            warner.warn(
                f"the columns {quoted(self._nearly_dependent)} are nearly linear functions of "
                "each other, so an effect that rests on them may be far off"
            )
        degrees, regressors = self._fewest
        if degrees < _FEW_DEGREES:
            warner.warn(
                f"{self.samples} samples leave only {degrees} residual "
                f"degree{'s' * (degrees != 1)} of freedom in the regression on "
                f"{quoted(regressors)}, so its effect may be far off"
            )

    def _degrees(self, adjusted: int) -> float:
        return math.inf if self.samples is None else degrees_of_freedom(self.samples, adjusted)

    def _decompose(self, regressors: tuple[Hashable, ...]) -> tuple[list[int], Floats, Floats]:
        """Their rows, and the eigenvalues and eigenvectors of their correlations."""
        rows = [self._moments.index[node] for node in regressors]
        values, vectors = np.linalg.eigh(self._moments.between(rows, rows))

        def involved(below: float, weight: float) -> list[Hashable]:
            weights = np.abs(vectors[:, values < below]).max(axis=1)
            return list(compress(regressors, weights > weight * weights.max()))

        if self._degrees(len(rows) - 1) < 0:
            raise InputError(
                f"the covariance of the columns {quoted(regressors)} is singular: "
                f"{self.samples} samples are too few for {len(rows)} columns"
            )
        if values[0] < _SINGULAR:
            raise InputError(
                f"the covariance of the columns {quoted(involved(_SINGULAR, 1e-6))} is singular: "
                "one is a linear function of the others"
            )
        if values[0] < _NEARLY_SINGULAR:
            self._nearly_dependent |= dict.fromkeys(involved(_NEARLY_SINGULAR, 0.01))
        self.note_degrees(self._degrees(len(rows) - 1), regressors)
        return rows, values, vectors

    def in_units(
        self, estimate: EffectEstimate, treatment: Hashable, outcome: Hashable
    ) -> EffectEstimate:
        """From an estimate between standardised columns."""
        cause, target = self._moments.index[treatment], self._moments.index[outcome]
        effect, error = self._moments.in_units(np.array(estimate[:2]), cause, target).tolist()
        return EffectEstimate(effect, error, estimate.degrees)
