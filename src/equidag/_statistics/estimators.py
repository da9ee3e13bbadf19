"""How one adjustment set gives a number: as a slope, by standardisation, or by a user's function.

`choose_estimator` picks one for a question. It is then put `on` the rows of each run, and asked for
each adjustment set. All nodes are given by their labels.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from copy import copy
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from equidag._adjustment.joint import Treatment
from equidag._base.advice import Advice, Message
from equidag._base.arguments import as_list
from equidag._base.errors import InputError, Warner, warn
from equidag._base.optional import require
from equidag._base.report import braced, percent
from equidag._base.wording import brief, listing, quoted
from equidag._statistics.columns import Codes, Floats
from equidag._statistics.covariance import scaled_if_varying
from equidag._statistics.dataset import Dataset, Observations
from equidag._statistics.regression import NO_NUMBER, EffectEstimate, Regressions
from equidag._statistics.samples import Samples, level_of
from equidag._statistics.strata import (
    Confounded,
    slope_within,
    standardised_difference,
    strata_of,
    unit_lines,
)

UsersFunction = Callable[[Any, Any, Any, list[Any]], Any]
Nodes = Sequence[Hashable]
#: So many degrees of freedom make Student's t the normal distribution.
_NORMAL = 10**9


class Estimator(ABC):
    #: For the sentence on the method.
    name: str
    #: The two values of the treatment that it compares; None for one more unit.
    contrast: tuple[Any, Any] | None = None

    def __init__(self, columns: Any) -> None:
        self.columns: Observations = columns

    def on(self, columns: Observations) -> Self:
        """The same estimator on other rows. What it finds there counts for `finish` and `notes`."""
        other = copy(self)
        other.columns = columns
        return other

    @abstractmethod
    def total(self, outcome: Hashable, treatment: Hashable, adjusted: Nodes) -> EffectEstimate: ...

    def totals(self, outcomes: Codes, treatment: Hashable, adjusted: Nodes) -> Floats:
        """The effects of `total` on many outcomes, which are positions in the columns."""
        nodes = self.columns.nodes
        return np.array([self.total(nodes[at], treatment, adjusted).effect for at in outcomes])

    @property
    def has_errors(self) -> bool:
        """Whether all estimates so far have a standard error."""
        return self.columns.samples is not None

    def warn(self, warner: Warner) -> None:  # noqa: B027
        """Of what was unreliable in these rows."""

    def finish(self, regressors: set[Hashable]) -> None:
        """Warn of what concerns all runs."""
        self.columns.warn_of_codes(regressors)

    def notes(self) -> list[str]:
        """Sentences for the printed result."""
        return []


class Slope(Estimator):
    """The change for one more unit of the treatment, by least squares."""

    regressions: Regressions

    def __init__(self, columns: Observations, within_strata: bool = False) -> None:
        super().__init__(columns)
        self._within_strata = within_strata
        self.name = "linear regression" + " within strata" * within_strata

    def on(self, columns: Observations) -> Self:
        other = super().on(columns)
        if not self._within_strata:
            other.regressions = Regressions(columns.covariance)
        return other

    def total(self, outcome: Hashable, treatment: Hashable, adjusted: Nodes) -> EffectEstimate:
        if not self._within_strata:
            return self.regressions.total(outcome, treatment, adjusted)
        design = _Design.of(self.columns, outcome, treatment, adjusted)
        (dose,), (unit,) = unit_lines(design.given[None])
        with design:
            found = slope_within(design.response, dose, design.strata, design.covariates)
        return _scaled(found, design.scale / unit)

    def totals(self, outcomes: Codes, treatment: Hashable, adjusted: Nodes) -> Floats:
        return self.regressions.totals(outcomes, treatment, adjusted)

    def joint(self, outcome: Hashable, treatments: Sequence[Treatment]) -> list[EffectEstimate]:
        return self.regressions.joint(outcome, treatments)

    def warn(self, warner: Warner) -> None:
        if not self._within_strata:
            self.regressions.warn(warner)


class Standardisation(Estimator):
    """The mean outcome if all rows had one value of the treatment, less that under another."""

    name = "standardisation"
    columns: Samples

    def __init__(self, columns: Samples, treatment: Hashable, codes: tuple[int, int]) -> None:
        super().__init__(columns)
        self._treatment, self._codes, levels = treatment, codes, columns.levels[treatment]
        self.contrast = levels[codes[0]], levels[codes[1]]
        #: In words, for each set that has some: the strata without both treatments.
        self._lacking: list[str] = []

    def total(self, outcome: Hashable, treatment: Hashable, adjusted: Nodes) -> EffectEstimate:
        """In the strata that have both treatments."""
        design = _Design.of(self.columns, outcome, treatment, adjusted)
        strata, arms = design.strata, [design.given == code for code in self._codes]
        control, treated = (np.bincount(strata[arm], minlength=strata.max() + 1) for arm in arms)
        kept = (control * treated > 0)[strata]
        if left_out := float((~kept).mean()):
            self._note_lacking(strata, kept, adjusted)
        if not kept.any():
            return NO_NUMBER._replace(left_out=1.0)
        with design:
            found = standardised_difference(
                design.response[kept],
                [arm[kept] for arm in arms],
                strata[kept],
                design.covariates[:, kept],
            )
        return _scaled(found, design.scale)._replace(left_out=left_out)

    def finish(self, regressors: set[Hashable]) -> None:
        super().finish(regressors)
        for sentence in self.notes():
            warn(sentence)

    def notes(self) -> list[str]:
        shown = listing(self._lacking[:3], ". For another set: ")
        more = f". So it is for {len(self._lacking) - 3:,} more" * (len(self._lacking) > 3)
        sentence = (
            f"Strata without both values of {self._treatment} have no estimate, so the effect is "
            f"that in the other rows. Left out: {shown}{more}."
        )
        return [sentence] * bool(self._lacking)

    def _note_lacking(self, strata: Codes, kept: NDArray[np.bool_], adjusted: Nodes) -> None:
        """Names the strata that are left out by their categories, the largest first."""
        rows = np.flatnonzero(~kept)
        _, first, sizes = np.unique(strata[rows], return_index=True, return_counts=True)
        largest = np.argsort(-sizes, kind="stable")
        categorical = [node for node in adjusted if node in self.columns.levels]
        cells = {node: self.columns.cells(node, rows[first[largest]]) for node in categorical}
        named = (
            " and ".join(f"{node} = {line[at]}" for node, line in cells.items())
            + f" ({percent(size / len(kept))})"
            for at, size in enumerate(sizes[largest].tolist())
        )
        self._lacking.append(
            f"{percent(len(rows) / len(kept))} of the rows, with {listing(named, '; ', 6)}"
        )


class UsersEstimator(Estimator):
    """A function of a DataFrame, the treatment, the outcome and the adjustment set."""

    columns: Samples

    def __init__(self, columns: Samples, function: UsersFunction) -> None:
        super().__init__(columns)
        self._function, self._lengths = function, set[int]()
        self.name = f"the estimator {getattr(function, '__name__', '')}".strip()

    def total(self, outcome: Hashable, treatment: Hashable, adjusted: Nodes) -> EffectEstimate:
        """Calls the function, and checks what it gives."""
        frame = self._frame([treatment, outcome, *adjusted])
        try:
            answer = self._function(frame, treatment, outcome, list(adjusted))
        except Exception as error:
            error.add_note(f"The estimator was called with the adjustment set {braced(adjusted)}.")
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
                f"for the adjustment set {braced(adjusted)} the estimator gave {brief(answer)}; it "
                "must give a finite effect, or that and its standard error"
            )
        self._lengths.add(len(numbers))
        return EffectEstimate(float(numbers[0]), float(numbers[-1]), _NORMAL)

    @property
    def has_errors(self) -> bool:
        return 1 not in self._lengths

    def finish(self, regressors: set[Hashable]) -> None:
        """The function may well take codes for what they are."""

    def _frame(self, nodes: Nodes) -> Any:
        pandas, samples = require("pandas", "pandas"), self.columns
        columns = (
            pandas.Series(
                samples.cells(node), dtype="category" if node in samples.levels else float
            )
            for node in nodes
        )
        frame = pandas.concat(columns, axis=1)
        frame.columns = pandas.Index(nodes, tupleize_cols=False)  # a label may be a tuple
        return frame


class _Design(NamedTuple):
    """The columns of one regression, at length 1. Within it, `Confounded` is an `InputError`."""

    treatment: Hashable
    adjusted: Nodes
    given: Floats
    response: Floats
    #: What the outcome was divided by.
    scale: float
    strata: Codes
    covariates: Floats

    @staticmethod
    def of(samples: Any, outcome: Hashable, treatment: Hashable, adjusted: Nodes) -> _Design:
        strata = strata_of(samples.lines([node for node in adjusted if node in samples.levels]))
        covariates = samples.lines([node for node in adjusted if node not in samples.levels])
        (response,), (scale,) = unit_lines(samples.lines([outcome]))
        given = samples.lines([treatment])[0]
        return _Design(
            treatment, adjusted, given, response, scale, strata, unit_lines(covariates)[0]
        )

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, *_: object) -> None:
        if kind is Confounded:
            raise InputError(
                f"the effect of {self.treatment!r} cannot be told from those of "
                f"{quoted(self.adjusted)}: in these rows one column is a function of the others, "
                "or the rows are too few"
            ) from None


def _scaled(estimate: EffectEstimate, scale: float) -> EffectEstimate:
    error = estimate.error if math.isinf(estimate.error) else float(estimate.error * scale)
    return estimate._replace(effect=float(estimate.effect * scale), error=error)


class Estimand(NamedTuple):
    """What is to be estimated, as the user says it."""

    treatment: Hashable
    outcome: Hashable
    contrast: Sequence[Any] | None = None
    event: Any = None


def choose_estimator(
    data: Dataset, used: Nodes, asked: Estimand, function: UsersFunction | None
) -> tuple[Estimator, Any]:
    """(the estimator on the columns `used`, the outcome's value whose probability is meant)"""
    are_values_named = asked.contrast is not None or asked.event is not None
    if function is not None:
        if not callable(function):
            raise InputError(f"estimator must be a function, not {brief(function)}")
        if are_values_named:
            raise InputError("an estimator decides what it compares: omit contrast and event")
        return UsersEstimator(data.samples(used, "an estimator"), function), None
    columns = (
        data.samples(used, "a contrast or an event") if are_values_named else data.columns(used)
    )
    if not isinstance(columns, Samples) or not (are_values_named or columns.levels):
        return Slope(columns), None
    codes = _contrast(columns, asked.treatment, asked.contrast)
    code = _event(columns, asked.outcome, asked.event)
    scaled_if_varying(*columns.continuous())  # for its checks, as a regression makes them
    event = None if code is None else columns.levels[asked.outcome][code]
    if code is not None:
        columns.indicate(asked.outcome, code)
    if codes is None:
        return Slope(columns, within_strata=True), event
    return Standardisation(columns, asked.treatment, codes), event


def _contrast(samples: Samples, node: Hashable, named: Any) -> tuple[int, int] | None:
    """The positions of the two treatments among its categories; None if it is continuous."""
    if named is None and node not in samples.levels and not samples.has_two_values(node):
        return None
    levels = _varying_levels(samples, node)
    if named is None:
        _check_two(node, levels, "the two to compare with ", Advice("contrast"))
        named = levels
    named = as_list(named, "contrast", "two values of the treatment")
    codes = [level_of(value, levels, node) for value in named]
    if len(codes) != 2 or codes[0] == codes[1]:
        raise InputError(f"contrast must be two different values of {node!r}, not {brief(named)}")
    return codes[0], codes[1]


def _event(samples: Samples, node: Hashable, named: Any) -> int | None:
    """The position of the event among the outcome's categories; None if it is continuous."""
    if named is None and node not in samples.levels:
        return None
    levels = _varying_levels(samples, node)
    if named is None:
        _check_two(node, levels, "the one whose probability is meant with ", Advice("event"))
    return 1 if named is None else level_of(named, levels, node)


def _varying_levels(samples: Samples, node: Hashable) -> tuple[Any, ...]:
    if len(levels := samples.categorise(node)) == 1:
        raise InputError(f"the column {node!r} is constant: it is always {brief(levels[0])}")
    return levels


def _check_two(node: Hashable, levels: tuple[Any, ...], *advice: str | Advice) -> None:
    if len(levels) > 2:
        raise InputError(Message(f"{node!r} has the categories {quoted(levels)}: name ", *advice))
