"""The covariance of some nodes, from samples or as given, checked once."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError, warn
from equidag._base.wording import in_words, quoted
from equidag._statistics.columns import DataTable, find_columns, is_frame

Floats = NDArray[np.float64]

#: How far from symmetric a correlation matrix may be after it was printed and read again.
_ROUNDING = 1e-6
#: A column's range, relative to its values, that is surely or probably rounding error. Single
#: precision gives a range of up to `_ROUNDING`, but then only few values.
_LAST_DIGITS, _LAST_FEW_DIGITS, _FEW_VALUES = 1e-14, 1e-12, 8


class Covariance:
    """Holds the columns `used` of `data`. What is wrong with other columns does not matter.

    It keeps correlations and standard deviations, so that no check depends on the units.
    """

    def __init__(self, data: DataTable, nodes: Sequence[Hashable], used: Sequence[Hashable]):
        table, is_covariance = data.cells, data.is_covariance
        places = find_columns(data.names, nodes, used)
        if is_covariance is None and _is_symmetric(table):
            raise InputError(
                Message(
                    "the data are square and symmetric, like a covariance matrix: pass ",
                    Advice("covariance", (True,)),
                    " if they are one, or ",
                    Advice("covariance", (False,)),
                    " if the rows are samples",
                )
            )
        self.index = {node: i for i, node in enumerate(used)}
        self.samples = data.samples
        if is_covariance:
            block = _finite(_square_block(table, places), used)
            self.correlation, self._deviation = _from_matrix(block, used)
            self._exponent = np.zeros(len(used), int)
            return
        if self.samples not in (None, len(table)):
            raise InputError(
                f"the sample size is given as {in_words(self.samples or 0)}, "
                f"but the data have {len(table):,} rows"
            )
        self.samples = len(table)
        block = _finite(table.iloc[:, places] if is_frame(table) else table[:, places], used)
        if len(block) < 2:
            raise InputError(
                f"a regression needs at least 2 samples, and the data have {len(block)}"
            )
        _warn_of_categories(block, [place in data.categorical for place in places], used)
        # Powers of two scale without rounding, and keep sums of huge values finite.
        self._exponent = np.frexp(np.abs(block).max(axis=0))[1]
        self.correlation, self._deviation = _from_samples(np.ldexp(block, -self._exponent), used)

    def in_units(self, standardised: float, treatment: Hashable, outcome: Hashable) -> float:
        """A coefficient between standardised columns, in the units of the data."""
        if not standardised or math.isinf(standardised):
            return standardised
        cause, target = self.index[treatment], self.index[outcome]
        scaled = standardised * float(self._deviation[target]) / float(self._deviation[cause])
        try:
            value = math.ldexp(scaled, int(self._exponent[target] - self._exponent[cause]))
        except OverflowError:
            value = math.inf
        if not 0 < abs(value) < math.inf:
            raise InputError(
                f"the scales of the columns {quoted([treatment, outcome])} differ so much that "
                "the effect does not fit a floating-point number: change their units"
            )
        return value


def _floats(table: Any) -> Floats:
    """The cells as floats, NaN for each that is no real number."""
    cells = np.asarray(table)
    if cells.dtype.kind in "biuf":
        return cells.astype(np.float64)
    return np.array([_float(cell) for cell in cells.ravel().tolist()]).reshape(cells.shape)


def _float(cell: Any) -> float:
    try:
        return float(cell.replace("\N{MINUS SIGN}", "-") if isinstance(cell, str) else cell)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _is_symmetric(table: Any) -> bool:
    """Whether it is, or would be without a first column of row names. One triangle is enough."""
    rows, width = table.shape
    if rows < 2 or width not in (rows, rows + 1):
        return False
    cells = _floats(table)[:, -rows:] / 2  # so that no difference overflows
    if is_frame(table) and set(table.index) == set(table.columns):
        return True
    both = np.isfinite(cells) & np.isfinite(cells.T)
    return bool(both.diagonal().all() and np.allclose(cells[both], cells.T[both], _ROUNDING, 0))


def _square_block(table: Any, places: list[int]) -> Any:
    rows, width = table.shape
    if rows != width:
        raise InputError(f"a covariance matrix is square; this has {rows} rows and {width} columns")
    if not is_frame(table):
        return table[np.ix_(places, places)]
    if table.index.is_unique and set(table.index) == set(table.columns):
        table = table.loc[table.columns]
    return table.iloc[places, places]


def _finite(block: Any, used: Sequence[Hashable]) -> Floats:
    cells = _floats(block)
    bad = ~np.isfinite(cells)
    if bad.any():
        raise InputError(
            "the data have missing, infinite or non-numeric values in the columns "
            f"{quoted(compress(used, bad.sum(axis=0)))} "
            f"({bad.any(axis=1).sum():,} of {len(cells):,} rows): drop or fill them first"
        )
    return cells


def _warn_of_categories(samples: Floats, categorical: list[bool], used: Sequence[Hashable]) -> None:
    # The labels 0 and 1 are already what a regression needs.
    doubtful = [
        node
        for node, column, marked in zip(used, samples.T, categorical, strict=True)
        if marked and not np.isin(column, (0, 1)).all()
    ]
    if doubtful:
        warn(
            f"the columns {quoted(doubtful)} are categorical, and their labels are taken as "
            "amounts. If they are amounts, convert them to numbers; if not, these effects mean "
            "nothing: use `adjustment` with an estimator for categories"
        )


def _from_samples(samples: Floats, used: Sequence[Hashable]) -> tuple[Floats, Floats]:
    """The largest value of each column must be near 1."""
    spread = np.ptp(samples, axis=0)
    _refuse_constant(spread == 0, used)
    _refuse_constant(spread < _LAST_DIGITS, used, " but for rounding")
    doubtful = [
        node
        for node, column, width in zip(used, samples.T, spread, strict=True)
        if width < _ROUNDING and (width < _LAST_FEW_DIGITS or len(np.unique(column)) <= _FEW_VALUES)
    ]
    if doubtful:
        warn(
            f"the columns {quoted(doubtful)} vary only in their last digits; "
            "if that is rounding error, the effects mean nothing"
        )
    centred = samples - samples.mean(axis=0)
    scale = np.abs(centred).max(axis=0)
    centred /= scale
    correlation, deviation = _standardised(centred.T @ centred / (len(samples) - 1))
    return correlation, deviation * scale


def _from_matrix(matrix: Floats, used: Sequence[Hashable]) -> tuple[Floats, Floats]:
    _refuse_constant(matrix.diagonal() == 0, used)
    if (negative := matrix.diagonal() < 0).any():
        raise InputError(f"the variance of {quoted(compress(used, negative))} is negative")
    with np.errstate(over="ignore"):
        correlation, deviation = _standardised(matrix)
    correlation = correlation.clip(-1e100, 1e100)  # refused below, if the arithmetic stays finite
    if (uneven := np.abs(correlation - correlation.T) > _ROUNDING).any():
        raise InputError(
            "the covariance matrix is not symmetric in the columns "
            f"{quoted(compress(used, uneven.sum(axis=0)))}"
        )
    values, vectors = np.linalg.eigh(correlation)
    if values[0] < -_ROUNDING:
        raise InputError(
            "this is no covariance matrix: it is not positive semidefinite in the columns "
            f"{quoted(compress(used, np.abs(vectors[:, 0]) > _ROUNDING))}"
        )
    return correlation, deviation


def _refuse_constant(constant: NDArray[np.bool_], used: Sequence[Hashable], how: str = "") -> None:
    if constant.any():
        raise InputError(
            f"the covariance is singular: the columns {quoted(compress(used, constant))} "
            f"are constant{how}"
        )


def _standardised(matrix: Floats) -> tuple[Floats, Floats]:
    deviation = np.sqrt(matrix.diagonal())
    return matrix / deviation / deviation[:, None], deviation
