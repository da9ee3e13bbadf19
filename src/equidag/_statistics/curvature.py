"""Whether the links of a regression are clearly curved, so that its straight lines mislead."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import cache
from itertools import compress

import numpy as np

from equidag._base.errors import InputError
from equidag._base.wording import listing
from equidag._statistics.columns import Floats
from equidag._statistics.distributions import log_tail
from equidag._statistics.estimators import LinearEstimator
from equidag._statistics.runs import Caveats, RunData, Unestimable
from equidag._statistics.splines import curves
from equidag._statistics.strata import WeightedSum, directions

#: The adjustment sets that are looked at, the likeliest first.
MOST_SETS = 12
#: A curve is clear if it explains this share of what the straight lines leave, at this level. So
#: many rows show such a curve, and fewer than the least cannot.
_LEAST_SHARE, _LEVEL, _ENOUGH_ROWS, _LEAST_ROWS, _KNOTS = 0.02, 0.002, 5000, 40, 5


class Curvature:
    """Collects the regressors that the outcome follows along a curve."""

    def __init__(self, outcome: Hashable, regression_count: int) -> None:
        self._outcome, self._log_level = outcome, np.log(_LEVEL / max(regression_count, 1))
        self._curved: dict[Hashable, None] = {}

    def look_at(
        self, rows: RunData, estimator: LinearEstimator, sets: Sequence[Sequence[Hashable]]
    ) -> None:
        """At the regression of the outcome on the treatment and each set."""
        if rows.samples.samples < _LEAST_ROWS:
            return
        # A second look must not repeat the caveats of the first.
        columns = rows.samples
        if columns.samples > _ENOUGH_ROWS:
            rows = RunData(columns.thinned(_ENOUGH_ROWS), Caveats(), False, columns.nodes)
        else:
            rows = copy(rows)
            rows.caveats = Caveats()
        bends = cache(lambda node: curves(rows.lines([node])[0], _KNOTS))
        for adjusted in sets:
            nodes = [one for one in (estimator.treatment, *adjusted) if one not in columns.levels]
            with suppress(InputError, Unestimable):
                if nodes:
                    model, response = estimator.model(rows, adjusted), rows.lines([self._outcome])
                    found = self._are_clear(model, response, [*map(bends, nodes)])
                    self._curved |= dict.fromkeys(compress(nodes, found))

    def _are_clear(
        self, model: WeightedSum, response: Floats, bends: list[Floats]
    ) -> Iterator[bool]:
        """For each regressor's curves, a score test of adding them to the model."""
        left = model.residuals(np.vstack([response, *bends]))
        residuals, square, start = left[0], left[0] @ left[0], 1
        degrees = model.degrees
        for own in bends:
            basis, start = directions(left[start : start + len(own)])[2], start + len(own)
            sums = basis @ residuals
            if sums @ sums <= max(_LEAST_SHARE * square, 1e-20) or degrees < _LEAST_ROWS / 2:
                yield False
                continue
            # The plain share runs high if variances differ, so the less of two is taken.
            products = basis * residuals
            robust = sums @ np.linalg.pinv(products @ products.T, hermitian=True) @ sums
            share, tested = min(sums @ sums / square, robust / degrees), len(basis)
            # Below this, no test of up to three degrees of freedom reaches the level.
            yield share * degrees > 9 and bool(
                log_tail(*np.array([[share], [tested], [degrees - tested]], float))[0]
                < self._log_level
            )

    def notes(self, advice: str) -> list[str]:
        sentence = (
            f"{self._outcome} follows {listing(self._curved, most=6)} along a clear curve, which "
            f"straight lines miss, so the effect may be far off. {advice}"
        )
        return [sentence] * bool(self._curved)
