"""The covariance of some nodes, from samples or as given, checked once."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import compress
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import PLAIN, InputError, Warner
from equidag._base.interrupts import interruptible
from equidag._base.wording import quoted
from equidag._statistics.columns import Codes, DataTable, Floats, floats_of

#: How far from symmetric a correlation matrix may be after it was printed and read again.
ROUNDING = 1e-6
#: A column's range, relative to its values, that is surely or probably rounding error. Single
#: precision gives a range of up to `ROUNDING`, but then only few values.
_LAST_DIGITS, _LAST_FEW_DIGITS, _FEW_VALUES = 1e-14, 1e-12, 8
#: No effect between columns whose scales are within this power of two leaves the floats.
_TAME = 200


class Covariance:
    """Correlations and standard deviations, so that no check depends on the units.

    With fewer samples than nodes, it keeps the standardised samples and never the whole matrix.
    Where a covariance matrix is all the data, it stands in for `Samples`.
    """

    levels: Mapping[Hashable, tuple[Any, ...]] = MappingProxyType({})
    dropped, incomplete, targets, subgroup = 0, frozenset[Hashable](), None, None

    def __init__(
        self,
        nodes: Sequence[Hashable],
        samples: int | None,
        table: Floats,
        deviation: Floats,
        exponent: NDArray[Any],
    ) -> None:
        self.nodes, self.samples = nodes, samples
        self.index = {node: at for at, node in enumerate(nodes)}
        self._table, self._deviation, self._exponent = table, deviation, exponent
        self._is_tame = bool((np.abs(np.log2(deviation) + exponent) < _TAME).all())
        self._is_whole = table.shape[1] == len(nodes)

    @staticmethod
    def of_samples(values: Floats, nodes: Sequence[Hashable], warner: Warner = PLAIN) -> Covariance:
        """From a line of finite values for each node."""
        count, (centred, exponent) = values.shape[1], scaled_if_varying(values, nodes, warner)
        centred -= centred.mean(axis=1, keepdims=True)
        scale = np.maximum(centred.max(axis=1), -centred.min(axis=1))
        centred /= scale[:, None]
        if count >= len(nodes):
            table, deviation = interruptible(
                centred.size, lambda: _standardised(centred @ centred.T / (count - 1))
            )
        else:
            length = np.sqrt(np.einsum("ij,ij->i", centred, centred))
            table, deviation = centred / length[:, None], length / (count - 1) ** 0.5
        return Covariance(nodes, count, table, deviation * scale, exponent)

    @staticmethod
    def of_matrix(data: DataTable, places: Sequence[int], nodes: Sequence[Hashable]) -> Covariance:
        table, deviation = _from_matrix(_square_block(data, places, nodes), nodes)
        return Covariance(nodes, data.samples, table, deviation, np.zeros(len(nodes), int))

    @property
    def covariance(self) -> Covariance:
        return self

    @property
    def log_deviations(self) -> Floats:
        return np.asarray(np.log(self._deviation) + self._exponent * np.log(2))

    def among(self, rows: object, complete: object, warner: Warner) -> Covariance:
        return self

    def coding(self, coded: object) -> list[str]:
        return []

    def notes(self) -> list[str]:
        return []

    def categorise_flags(self) -> None:
        """A matrix has none."""

    def warn_of_codes(self, regressors: Iterable[Hashable]) -> None:
        """A matrix does not show its columns' values."""

    def between(self, rows: Sequence[int], columns: Any) -> Floats:
        """A block of the correlations. `columns` are indices or a slice."""
        lines = self._table[list(rows)]
        block = lines[:, columns] if self._is_whole else lines @ self._table[columns].T
        return np.ascontiguousarray(block)  # the layout decides how later products round

    def blocks(self, columns: NDArray[np.intp]) -> Floats:
        """The correlations within each line of indices."""
        if self._is_whole:
            return self._table[columns[:, :, None], columns[:, None]]
        lines = self._table[columns]
        return lines @ lines.swapaxes(1, 2)

    def combined(self, weights: Floats, rows: Codes, owners: Codes, columns: Codes) -> Floats:
        """For each column, `weights[owner] @ between(rows[owner], [column])`."""
        lines = (weights[:, None] @ self._table[rows])[:, 0]
        if self._is_whole:
            return np.asarray(lines[owners, columns])
        # Picking lines copies them, which costs more than multiplying a few others too.
        picked, places = np.unique(columns, return_inverse=True)
        if 4 * len(picked) > len(self.nodes):
            return np.asarray((lines @ self._table.T)[owners, columns])
        return np.asarray((lines @ self._table[picked].T)[owners, places])

    def in_units(self, standardised: Floats, cause: Any, targets: Any) -> Floats:
        """Coefficients between standardised columns, in the units of the data.

        Either end may be one index, or an array of them.
        """

        def converted() -> Floats:
            scaled = standardised * self._deviation[targets] / self._deviation[cause]
            return np.asarray(np.ldexp(scaled, self._exponent[targets] - self._exponent[cause]))

        if self._is_tame:
            return converted()
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            values = converted()
        lost = (np.isfinite(values) != np.isfinite(standardised)) | (
            (values == 0) != (standardised == 0)
        )
        if lost.any():
            ends = (np.broadcast_to(end, lost.shape)[lost][0] for end in (cause, targets))
            raise out_of_range(*(self.nodes[end] for end in ends))
        return values


def out_of_range(cause: Hashable, target: Hashable) -> InputError:
    return InputError(
        f"the scales of the columns {quoted([cause, target])} differ so much that the effect does "
        "not fit a floating-point number: change their units"
    )


def is_symmetric(data: DataTable) -> bool:
    """Whether it is, or would be without a first column of row names. One triangle is enough."""
    size, width = data.row_count, len(data.names)
    if size < 2 or width not in (size, size + 1):
        return False
    # Rows and columns that are only numbered, as pandas does by default, say nothing.
    if data.row_names is not None and set(data.row_names) == set(data.names) != {*range(size)}:
        return True
    for extent in 2, size:  # nearly all samples fail at once
        columns = (data.column(width - size + at)[:extent] for at in range(extent))
        cells = np.array([*map(floats_of, columns)]) / 2  # so that no difference overflows
        both = np.isfinite(cells) & np.isfinite(cells.T)
        if not (both.diagonal().all() and np.allclose(cells[both], cells.T[both], ROUNDING, 0)):
            return False
    return True


def _square_block(data: DataTable, places: Sequence[int], nodes: Sequence[Hashable]) -> Floats:
    """The part of a covariance matrix that the nodes need. Named rows may be in any order."""
    size, width = data.row_count, len(data.names)
    if size != width:
        raise InputError(f"a covariance matrix is square; this has {size} rows and {width} columns")
    rows = list(places)
    if data.row_names is not None:
        row_of = {name: at for at, name in enumerate(data.row_names)}
        if len(row_of) == size and row_of.keys() == set(data.names):
            rows = [row_of[data.names[place]] for place in places]
    block = np.array([floats_of(data.column(place)[rows]) for place in places]).T
    if (bad := ~np.isfinite(block)).any():
        raise InputError(
            "the covariance matrix has missing, infinite or non-numeric values in the columns "
            + quoted(compress(nodes, bad.any(axis=0)))
        )
    return block.reshape(len(rows), len(rows))


def scaled_if_varying(
    lines: Floats, used: Sequence[Hashable], warner: Warner = PLAIN
) -> tuple[Floats, NDArray[Any]]:
    """(each line with its largest value near 1, its exponent). A constant one is refused."""
    # Powers of two scale without rounding, and keep sums of huge values finite.
    low, high = lines.min(axis=1, initial=np.inf), lines.max(axis=1, initial=-np.inf)
    exponent = np.frexp(np.maximum(high, -low))[1]
    if exponent.min(initial=0) > -_TAME:  # so the factors are floats, and `ldexp` is slow
        values = lines * np.ldexp(1.0, -exponent)[:, None]
    else:
        values = np.ldexp(lines, -exponent[:, None])
    spread = np.ldexp(high, -exponent) - np.ldexp(low, -exponent)
    _refuse_constant(spread == 0, used)
    _refuse_constant(spread < _LAST_DIGITS, used, " but for rounding")
    nearly_constant = [
        used[at]
        for at in np.flatnonzero(spread < ROUNDING).tolist()
        if spread[at] < _LAST_FEW_DIGITS or len(np.unique(values[at])) <= _FEW_VALUES
    ]
    if nearly_constant:
        warner.warn(
            f"the columns {quoted(nearly_constant)} vary only in their last digits; "
            "if that is rounding error, the effects mean nothing"
        )
    return values, exponent


def _from_matrix(matrix: Floats, used: Sequence[Hashable]) -> tuple[Floats, Floats]:
    """(correlations, standard deviations), if it can be a covariance matrix."""
    _refuse_constant(matrix.diagonal() == 0, used)
    if (negative := matrix.diagonal() < 0).any():
        raise InputError(f"the variance of {quoted(compress(used, negative))} is negative")
    with np.errstate(over="ignore"):
        correlation, deviation = _standardised(matrix)
    correlation = correlation.clip(-1e100, 1e100)  # refused below, if the arithmetic stays finite
    if (uneven := np.abs(correlation - correlation.T) > ROUNDING).any():
        raise InputError(
            "the covariance matrix is not symmetric in the columns "
            f"{quoted(compress(used, uneven.sum(axis=0)))}"
        )
    values, vectors = np.linalg.eigh(correlation)
    if values.min(initial=0) < -ROUNDING:
        raise InputError(
            "this is no covariance matrix: it is not positive semidefinite in the columns "
            f"{quoted(compress(used, np.abs(vectors[:, 0]) > ROUNDING))}"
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
