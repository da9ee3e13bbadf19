"""How one adjustment set gives a number: by regression, within strata, or by a given function."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from equidag._api.data import Study, about_data, dropped_from
from equidag._base.advice import Advice, Message
from equidag._base.arguments import as_list
from equidag._base.errors import InputError, warn
from equidag._base.optional import require
from equidag._base.progress import tracked
from equidag._base.report import braced
from equidag._base.wording import brief, listing, quoted
from equidag._mixtures.mixture import on_resample
from equidag._statistics.covariance import Covariance, scaled_if_varying
from equidag._statistics.regression import EffectEstimate, Regressions
from equidag._statistics.samples import Samples, level_of
from equidag._statistics.strata import Strata

Estimator = Callable[[Any, Any, Any, list[Any]], Any]
Sets = Sequence[list[Hashable]]
#: So many degrees of freedom make Student's t the normal distribution.
_NORMAL = 10**9


class Wishes(NamedTuple):
    contrast: Sequence[Any] | None
    event: Any
    estimator: Estimator | None


class Estimation:
    """One treatment and one outcome, on the columns `used`. All are given by their labels."""

    def __init__(
        self, study: Study, ends: tuple[Hashable, Hashable], used: list[Hashable], wishes: Wishes
    ) -> None:
        self._study, (self._treatment, self._outcome) = study, ends
        self._estimator, self._lacking = wishes.estimator, list[str]()
        self.contrast: tuple[Any, Any] | None = None
        self.event: Any = None
        self._codes: tuple[tuple[int, int] | None, int | None] | None = None
        are_values_named = wishes.contrast is not None or wishes.event is not None
        self.columns: Samples | Covariance
        if wishes.estimator is not None:
            if not callable(wishes.estimator):
                raise InputError(f"estimator must be a function, not {brief(wishes.estimator)}")
            if are_values_named:
                raise InputError("an estimator decides what it compares: omit contrast and event")
            self.columns = study.samples(used, "an estimator")
        elif are_values_named:
            self.columns = study.samples(used, "a contrast or an event")
        else:
            self.columns = study.columns(used)
        columns = self.columns
        if (
            wishes.estimator is None
            and isinstance(columns, Samples)
            and (are_values_named or columns.levels)
        ):
            self._codes = (
                self._contrast(columns, wishes.contrast),
                self._event(columns, wishes.event),
            )
            scaled_if_varying(*columns.amounts())  # for its checks, as a regression makes them
        self.dropped = dropped_from(columns)
        self.samples = columns.samples
        #: Whether all estimates so far have a standard error.
        self.has_errors = self.samples is not None

    def on(self, run: int | None, sets: Sets) -> list[EffectEstimate]:
        """An estimate for each set, on a run's resample or, for None, on the data."""
        study, columns, ends = self._study, self.columns, (self._outcome, self._treatment)
        if self._codes is None and self._estimator is None:
            regressions = Regressions(study.covariance(columns, run))
            with on_resample(run):
                found = [regressions.total(*ends, nodes) for nodes in tracked(sets, "regressions")]
            regressions.warn()
            return found
        assert isinstance(columns, Samples)
        with on_resample(run):
            values = study.values(columns, run)
            if self._codes is None:
                return [self._own(columns, values, nodes) for nodes in tracked(sets, "estimates")]
            strata = Strata(columns, values, *self._codes)
            found = [strata.total(*ends, nodes) for nodes in tracked(sets, "estimates")]
        self._lacking += strata.lacking
        return found

    def warn(self, sets: Sets) -> None:
        if sets and self._estimator is None:
            self._study.warn_of_codes(self.columns, {self._treatment}.union(*sets))
        if self._lacking:
            warn(self._about_lacking())

    def notes(self) -> list[str]:
        """Sentences for the printed result."""
        notes = []
        if self.contrast:
            control, treated = self.contrast
            notes.append(f"It compares {self._treatment} = {treated} (treated) with {control}.")
        if self.event is not None:
            notes.append(f"It is a change in the probability that {self._outcome} = {self.event}.")
        return [*notes, *about_data(self.columns), *[self._about_lacking()] * bool(self._lacking)]

    @property
    def name(self) -> str:
        if self._estimator is not None:
            return f"the estimator {getattr(self._estimator, '__name__', '')}".strip()
        if self._codes is None:
            return "linear regression"
        return "standardisation" if self.contrast else "linear regression within strata"

    def _about_lacking(self) -> str:
        shown = listing(self._lacking[:3], ". For another set: ")
        more = f". So it is for {len(self._lacking) - 3:,} more" * (len(self._lacking) > 3)
        return (
            f"Strata without both values of {self._treatment} have no estimate, so the effect is "
            f"that in the other rows. Left out: {shown}{more}."
        )

    def _contrast(self, samples: Samples, named: Sequence[Any] | None) -> tuple[int, int] | None:
        node = self._treatment
        if named is None and node not in samples.levels and not samples.has_two_values(node):
            return None
        levels = _varying_levels(samples, node)
        if named is None:
            _check_two(node, levels, "the two to compare with ", Advice("contrast"))
            named = levels
        named = as_list(named, "contrast", "two values of the treatment")
        codes = [level_of(value, levels, node) for value in named]
        if len(codes) != 2 or codes[0] == codes[1]:
            raise InputError(
                f"contrast must be two different values of {node!r}, not {brief(named)}"
            )
        self.contrast = levels[codes[0]], levels[codes[1]]
        return codes[0], codes[1]

    def _event(self, samples: Samples, named: Any) -> int | None:
        node = self._outcome
        if named is None and node not in samples.levels:
            return None
        levels = _varying_levels(samples, node)
        if named is None:
            _check_two(node, levels, "the one whose probability is meant with ", Advice("event"))
        code = 1 if named is None else level_of(named, levels, node)
        self.event = levels[code]
        return code

    def _own(self, samples: Samples, values: Any, nodes: list[Hashable]) -> EffectEstimate:
        assert self._estimator is not None
        pandas, labels = require("pandas", "pandas"), [self._treatment, self._outcome, *nodes]
        columns = (
            pandas.Series(
                samples.cells(node, values), dtype="category" if node in samples.levels else float
            )
            for node in labels
        )
        frame = pandas.concat(columns, axis=1)
        frame.columns = pandas.Index(labels, tupleize_cols=False)
        try:
            answer = self._estimator(frame, self._treatment, self._outcome, list(nodes))
        except Exception as error:
            error.add_note(f"The estimator was called with the adjustment set {braced(nodes)}.")
            raise
        numbers = answer.tolist() if isinstance(answer, np.ndarray | np.generic) else answer
        numbers = list(numbers) if isinstance(numbers, tuple | list) else [numbers]
        if not (
            len(numbers) in (1, 2)
            and all(isinstance(number, Real) for number in numbers)
            and math.isfinite(numbers[0])
            and all(error >= 0 for error in numbers[1:])
        ):
            raise InputError(
                f"for the adjustment set {braced(nodes)} the estimator gave {brief(answer)}; it "
                "must give a finite effect, or that and its standard error"
            )
        self.has_errors &= len(numbers) == 2
        return EffectEstimate(float(numbers[0]), float(numbers[-1]), _NORMAL)


def _varying_levels(samples: Samples, node: Hashable) -> tuple[Any, ...]:
    if len(levels := samples.categorise(node)) == 1:
        raise InputError(f"the column {node!r} is constant: it is always {brief(levels[0])}")
    return levels


def _check_two(node: Hashable, levels: tuple[Any, ...], *advice: str | Advice) -> None:
    if len(levels) > 2:
        raise InputError(Message(f"{node!r} has the categories {quoted(levels)}: name ", *advice))
