"""How one adjustment set gives a number: as a slope, by standardisation, or by a user's function.

`choose_estimator` picks one for a treatment. It is then asked for each adjustment set, on the rows
of each run. All nodes are given by their labels.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._adjustment.joint import Treatment
from equidag._base.advice import Advice, Message
from equidag._base.arguments import as_list
from equidag._base.errors import InputError
from equidag._base.optional import require
from equidag._base.report import braced, percent
from equidag._base.wording import brief, listing, quoted
from equidag._statistics.columns import Codes, Floats, number_of
from equidag._statistics.covariance import out_of_range
from equidag._statistics.dataset import Observations
from equidag._statistics.regression import EffectEstimate, degrees_of_freedom
from equidag._statistics.runs import RunData, Unestimable
from equidag._statistics.samples import FEW_LEVELS, Samples, level_of, seconds_of
from equidag._statistics.strata import (
    CommonSlope,
    Confounded,
    StandardisedDifference,
    WeightedSum,
    slope_errors,
    strata_of,
)

UsersFunction = Callable[[Any, Any, Any, list[Any]], Any]
Nodes = Sequence[Hashable]
ERRORS = ("robust", "classical")
#: So many degrees of freedom make Student's t the normal distribution.
_NORMAL = 10**9
#: The models of one run that are kept for a second look may have so many rows together.
_KEPT_ROWS = 100_000
#: Few enough to stay in the processor's cache.
_CELLS_AT_ONCE = 2**16


class Estimator(ABC):
    #: For the sentence on the method.
    name: str
    #: The two values of the treatment that it compares; None for one more unit.
    contrast: tuple[Any, Any] | None = None
    #: False once an estimate has come without a standard error.
    has_errors = True

    def __init__(self, treatment: Hashable) -> None:
        self.treatment = treatment

    @abstractmethod
    def total(self, rows: RunData, outcome: Hashable, adjusted: Nodes) -> EffectEstimate: ...


class LinearEstimator(Estimator):
    """Its effects are weighted sums of the outcome, so one model serves all outcomes."""

    def __init__(self, treatment: Hashable, errors: str) -> None:
        super().__init__(treatment)
        self.is_classical = errors == "classical"

    @abstractmethod
    def _model(
        self, rows: RunData, adjusted: Nodes, strata: Codes, covariates: Floats
    ) -> WeightedSum: ...

    def unit(self, rows: RunData) -> float:
        """The change in the treatment that a model's effects are for."""
        return 1.0

    def scale(self, rows: RunData, outcome: Hashable) -> float:
        """What turns a model's effect on the outcome's line into the units of the data."""
        scale = rows.scale(outcome) / self.unit(rows)
        if rows.scale(outcome) and not 0 < scale < math.inf:
            raise out_of_range(self.treatment, outcome)
        return scale

    def model(self, rows: RunData, adjusted: Nodes) -> WeightedSum:
        """That of any outcome on the treatment and the set. It may be `Unestimable`."""
        if (key := (self.treatment, *adjusted)) in rows.models:
            return rows.models[key]
        levels, count = rows.columns.levels, rows.samples.samples
        regressions = rows.checked()
        strata = strata_of(rows.samples.lines(node for node in adjusted if node in levels))
        covariates = rows.lines([node for node in adjusted if node not in levels])
        try:
            model = self._model(rows, adjusted, strata, covariates)
        except Confounded:
            raise Unestimable(
                f"the effect of {self.treatment!r} cannot be told from those of "
                f"{quoted(adjusted)}: in these rows one column is a function of the others, or the "
                "rows are too few"
            ) from None
        regressions.note_degrees(model.degrees, key)
        if len(rows.models) * count < _KEPT_ROWS - count:
            rows.models[key] = model
        return model

    def total(self, rows: RunData, outcome: Hashable, adjusted: Nodes) -> EffectEstimate:
        model, (response,) = self.model(rows, adjusted), rows.lines([outcome])
        error, degrees, _ = model.uncertainty(response, self.is_classical)
        found = EffectEstimate(model.weights @ response, error, degrees, model.left_out)
        return _scaled(found, self.scale(rows, outcome))

    def totals(self, rows: RunData, outcomes: Codes, adjusted: Nodes) -> Floats:
        """The effects of `total` on many outcomes, which are positions in the columns."""
        weights, (lines, scales), places = (
            self.model(rows, adjusted).weights,
            rows.units,
            rows.places(outcomes),
        )
        for extreme in scales[places].argmin(), scales[places].argmax():
            self.scale(rows, rows.columns.nodes[places[extreme]])  # which may refuse
        return np.asarray(lines[places] @ weights * (scales[places] / self.unit(rows)))

    def errors(self, rows: RunData, outcomes: Codes, adjusted: Nodes) -> Floats:
        """(the standard errors of `totals`, their degrees of freedom)"""
        places = rows.places(outcomes)
        if not isinstance(rows.columns, Samples):
            each = (self.total(rows, rows.columns.nodes[at], adjusted) for at in places)
            return np.array([(one.error, one.degrees or 1) for one in each]).T
        lines, scales = rows.units
        found = self.model(rows, adjusted).errors(lines[places], self.is_classical)
        units = scales[places] / self.unit(rows)
        np.multiply(found[0], units, out=found[0], where=found[0] < math.inf)
        return found


class Slope(LinearEstimator):
    """The change for one more unit of a continuous treatment, or for a step between two values."""

    def __init__(
        self, treatment: Hashable, errors: str, has_strata: bool, step: tuple[float, float] | None
    ) -> None:
        super().__init__(treatment, errors)
        self.name, self.contrast = "linear regression" + " within strata" * has_strata, step

    def _model(
        self, rows: RunData, adjusted: Nodes, strata: Codes, covariates: Floats
    ) -> WeightedSum:
        if self.treatment in rows.columns.levels:  # in these rows, it was set to one value
            raise Unestimable(f"{self.treatment!r} is constant in them")
        if len(covariates) == len(adjusted):
            rows.checked().check(self.treatment, adjusted)
        return CommonSlope(rows.lines([self.treatment])[0], strata, covariates)

    def unit(self, rows: RunData) -> float:
        return rows.scale(self.treatment)

    def total(self, rows: RunData, outcome: Hashable, adjusted: Nodes) -> EffectEstimate:
        """Among continuous columns, the covariance has the effect at any scale that floats have."""
        if any(node in rows.columns.levels for node in (self.treatment, outcome, *adjusted)):
            found = super().total(rows, outcome, adjusted)
        else:
            found = rows.checked().total(outcome, self.treatment, adjusted)
            if not self.is_classical:
                error = (
                    self.model(rows, adjusted).uncertainty(rows.lines([outcome])[0], False).error
                )
                robust = rows.checked().in_units(EffectEstimate(0, error), self.treatment, outcome)
                found = found._replace(error=robust.error)
        return _scaled(found, self.contrast[1] - self.contrast[0]) if self.contrast else found

    def totals(self, rows: RunData, outcomes: Codes, adjusted: Nodes) -> Floats:
        if rows.columns.levels:
            return super().totals(rows, outcomes, adjusted)
        return rows.checked().totals(rows.places(outcomes), self.treatment, adjusted)


class Standardisation(LinearEstimator):
    """The mean outcome if all rows had one value of the treatment, less that under another."""

    name = "standardisation"

    def __init__(
        self, treatment: Hashable, errors: str, levels: tuple[Any, ...], codes: Sequence[int]
    ) -> None:
        super().__init__(treatment, errors)
        self._codes, self.contrast = codes, (levels[codes[0]], levels[codes[1]])

    def _model(
        self, rows: RunData, adjusted: Nodes, strata: Codes, covariates: Floats
    ) -> WeightedSum:
        """In the strata that have both treatments."""
        arms = [rows.samples.lines([self.treatment])[0] == code for code in self._codes]
        control, treated = (np.bincount(strata, arm) for arm in arms)
        kept = (control * treated > 0)[strata]
        model = StandardisedDifference(arms, kept, strata, covariates) if kept.any() else None
        # A resample without any such stratum is not used, so there is nothing to say of it.
        if not kept.all() and (model or not rows.is_resample):
            rows.caveats.note_lacking(
                self.treatment, lambda: _lacking(rows.samples, adjusted, strata, kept)
            )
        if model is None:
            raise Unestimable
        return model


def _lacking(samples: Samples, adjusted: Nodes, strata: Codes, kept: NDArray[np.bool_]) -> str:
    """Names the strata that are left out by their categories, the largest first."""
    rows = np.flatnonzero(~kept)
    _, first, sizes = np.unique(strata[rows], return_index=True, return_counts=True)
    largest = np.argsort(-sizes, kind="stable")
    categorical = [node for node in adjusted if node in samples.levels]
    cells = {node: samples.cells(node, rows[first[largest]]) for node in categorical}
    named = (
        " and ".join(f"{node} = {line[at]}" for node, line in cells.items())
        + f" ({percent(size / len(kept))})"
        for at, size in enumerate(sizes[largest].tolist())
    )
    where = f", with {listing(named, '; ', 6)}" if cells else ""
    nothing_left = "" if kept.any() else ", which leaves no effect to estimate"
    return f"{percent(len(rows) / len(kept))} of the rows{where}{nothing_left}"


class UsersEstimator(Estimator):
    """A function of a DataFrame, the treatment, the outcome and the adjustment set."""

    def __init__(self, treatment: Hashable, function: UsersFunction) -> None:
        super().__init__(treatment)
        self._function = function
        self.name = f"the estimator {getattr(function, '__name__', '')}".strip()

    def total(self, rows: RunData, outcome: Hashable, adjusted: Nodes) -> EffectEstimate:
        """Calls the function, and checks what it gives."""
        frame = _frame(rows.samples, [self.treatment, outcome, *adjusted])
        try:
            answer = self._function(frame, self.treatment, outcome, list(adjusted))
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
        self.has_errors &= len(numbers) == 2
        return EffectEstimate(float(numbers[0]), float(numbers[-1]), _NORMAL)


def _frame(samples: Samples, nodes: Nodes) -> Any:
    pandas, columns = require("pandas", "pandas"), []
    for node in nodes:
        cells = samples.cells(node)
        if node in samples.levels:  # those that these rows have, in their order
            present = [samples.levels[node][int(code)] for code in samples.distinct(node)]
            cells = pandas.Categorical(cells, categories=present)
        columns.append(pandas.Series(cells, copy=True))
    frame = pandas.concat(columns, axis=1)
    frame.columns = pandas.Index(nodes, tupleize_cols=False)  # a label may be a tuple
    return frame


def _scaled(estimate: EffectEstimate, scale: float) -> EffectEstimate:
    error = estimate.error if math.isinf(estimate.error) else float(estimate.error * abs(scale))
    return estimate._replace(effect=float(estimate.effect * scale), error=error)


def all_slopes(
    rows: RunData, regressions: Iterable[tuple[Hashable, ...]], is_classical: bool
) -> dict[tuple[Hashable, ...], Floats]:
    """A short cut to each regressor's `Slope` given the others, for many regressions at once.

    Each is some continuous regressors and then the outcome. It gets lines of effects, errors and
    degrees of freedom, unless something is amiss with it.
    """
    by_size = defaultdict[int, list[tuple[Hashable, ...]]](list)
    found: dict[tuple[Hashable, ...], Floats] = {}
    for nodes in regressions:
        by_size[len(nodes)].append(nodes)
    count = rows.columns.samples
    for size, alike in by_size.items():
        degrees = degrees_of_freedom(count or _NORMAL, size - 2)
        step = _CELLS_AT_ONCE // (size * (count or 1)) + 1
        for batch in (alike[start : start + step] for start in range(0, len(alike), step)):
            places, effects, errors, inverses, in_units = rows.checked().coefficients(batch)
            if places and not is_classical:
                lines = rows.lines([node for at in places for node in batch[at]])
                lines = lines.reshape(len(places), size, -1)
                regressors, responses = lines[:, :-1], lines[:, -1:]
                weights, residuals = (
                    inverses @ regressors,
                    responses - effects[:, None] @ regressors,
                )
                leverage = np.einsum("kij,kij->kj", weights, regressors) + 1 / lines.shape[2]
                errors = slope_errors(weights, residuals, leverage[:, None], degrees, False)[0]
            each = [in_units(effects), in_units(errors), np.full(effects.shape, degrees)]
            found.update(zip(map(batch.__getitem__, places), np.stack(each, axis=1), strict=True))
    return found


def joint_estimates(
    rows: RunData,
    estimators: Mapping[Hashable, LinearEstimator],
    outcome: Hashable,
    treatments: Sequence[Treatment],
) -> list[EffectEstimate]:
    """The effect of each treatment while the others are held fixed.

    A directed path to the outcome has a last treatment on it. So the total effects on the outcome
    are `among @ joint`, where `among` has those of the treatments on each other.
    """
    own, nodes = [estimators[one.node] for one in treatments], [one.node for one in treatments]
    used = {outcome, *nodes}.union(*(one.parents for one in treatments))
    is_continuous = used.isdisjoint(rows.columns.levels)
    if is_continuous and own[0].is_classical:
        return rows.checked().joint(outcome, treatments)
    models = [by.model(rows, one.parents) for by, one in zip(own, treatments, strict=True)]
    # A treatment's line is such that a model's effects are for one step along it.
    steps = [rows.scale(by.treatment) / by.unit(rows) for by in own]
    doses, (response,) = rows.lines(nodes) * np.array(steps)[:, None], rows.lines([outcome])
    weights = np.array([model.weights for model in models])
    causes = np.array([[node in one.causes for node in nodes] for one in treatments])
    solver = np.linalg.inv(np.eye(len(nodes)) + causes * (weights @ doses.T))
    effects = solver @ (weights @ response)

    # Equation i is a total effect: on the outcome, less what the treatments that i causes add.
    errors, degrees, influences = zip(
        *(
            model.uncertainty(response - added, by.is_classical)
            for model, by, added in zip(models, own, (causes * effects) @ doses, strict=True)
        ),
        strict=True,
    )
    spreads = np.full(len(nodes), math.inf)
    if max(errors) < math.inf:
        lengths = np.linalg.norm(influences, axis=1).clip(np.finfo(float).tiny)
        spreads = np.linalg.norm(
            solver @ (influences / lengths[:, None] * np.c_[list(errors)]), axis=1
        )
    found = map(EffectEstimate, effects, spreads, degrees)
    if is_continuous:
        return [rows.checked().in_units(*pair, outcome) for pair in zip(found, nodes, strict=True)]
    return [_scaled(one, by.scale(rows, outcome)) for one, by in zip(found, own, strict=True)]


def choose_estimator(
    columns: Observations, treatment: Hashable, errors: str, contrast: Any = None
) -> LinearEstimator:
    """By the kind of the treatment. The columns of two values must have become categories."""
    errors = errors if isinstance(columns, Samples) else "classical"
    values = (
        None if contrast is None else as_list(contrast, "contrast", "two values of the treatment")
    )
    if values is not None and len(values) != 2:
        raise _wrong_contrast(treatment, values)
    if isinstance(columns, Samples) and _compares_categories(columns, treatment, values):
        levels = varying_levels(columns, treatment)
        if values is None:
            _check_two(treatment, levels, "the two to compare with ", Advice("contrast"))
        codes = [0, 1] if values is None else [level_of(one, levels, treatment) for one in values]
        if codes[0] == codes[1]:
            raise _wrong_contrast(treatment, values)
        return Standardisation(treatment, errors, levels, codes)
    step = None
    if values is not None:
        low, high = (int(one) if one.is_integer() else one for one in map(seconds_of, values))
        if not (math.isfinite(high - low) and low != high):
            raise _wrong_contrast(treatment, values)
        step = low, high
    return Slope(treatment, errors, bool(columns.levels), step)


def _wrong_contrast(treatment: Hashable, values: list[Any] | None) -> InputError:
    return InputError(
        f"contrast must be two different values of {treatment!r}, not {brief(values)}"
    )


def _compares_categories(samples: Samples, treatment: Hashable, values: list[Any] | None) -> bool:
    """Numbers are taken for categories if they are few, and the user names two of them."""
    if treatment in samples.levels or values is None:
        return treatment in samples.levels
    if len(distinct := samples.distinct(treatment)) > FEW_LEVELS:
        return False
    # Among what may be codes, a value that no row has is more likely a slip than a dose.
    is_named = np.isin([*map(number_of, values)], distinct).all()
    return bool(is_named or (samples.may_have_codes and samples.looks_like_codes(treatment)))


def choose_event(columns: Observations, outcome: Hashable, named: Any) -> Any:
    """The outcome's value whose probability is meant, which its column then indicates.

    It is None for a continuous outcome.
    """
    if not isinstance(columns, Samples) or (named is None and outcome not in columns.levels):
        return None
    levels = varying_levels(columns, outcome)
    if named is None:
        _check_two(outcome, levels, "the one whose probability is meant with ", Advice("event"))
    code = 1 if named is None else level_of(named, levels, outcome)
    columns.indicate(outcome, code)
    return levels[code]


def method_of(estimators: Iterable[Estimator]) -> str:
    """For a sentence on several treatments."""
    return " or ".join(sorted({one.name for one in estimators})) or "linear regression"


def varying_levels(samples: Any, node: Hashable) -> tuple[Any, ...]:
    """Its categories among these `Samples`. A constant column is refused."""
    if len(levels := samples.levels.get(node) or samples.categorise(node)) == 1:
        raise InputError(f"the column {node!r} is constant: it is always {brief(levels[0])}")
    return tuple(levels)


def _check_two(node: Hashable, levels: tuple[Any, ...], *advice: str | Advice) -> None:
    if len(levels) > 2:
        raise InputError(Message(f"{node!r} has the categories {quoted(levels)}: name ", *advice))
