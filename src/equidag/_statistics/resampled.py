"""Whether some data are the rows that a bootstrap has resampled, in the same order.

A search often gets a coded array, and an estimate the frame that it came from. So a bootstrap keeps
no values, but the *ranks* of each column's cells in a few rows. Other units, logarithms and
rounding invert no ranks, and other codes for categories keep which ranks are equal. Another order
of the rows does neither. So one column that still agrees shows that the order is the same.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import InputError
from equidag._mixtures.mixture import Resamples
from equidag._statistics.columns import DataTable, floats_of, spread_rows
from equidag._structure.labels import is_missing

#: From 1, and equal for equal cells; 0 for a missing one.
Ranks = NDArray[np.uint8]
#: (the rows as little-endian int64, the ranks of the irregular columns, those of the regular ones)
Fingerprint = tuple[bytes, bytes, bytes]

# With their mirror images these make at most 192 rows, so a rank fits in a byte.
_SPREAD_ROWS, _RARE_COLUMNS, _RARE_ROWS = 64, 8, 4
#: So many columns of the data are tried, each against a batch of the fingerprint's at a time.
_MOST_TRIED, _BATCH = 32, 256
_LEAST_CORRELATION, _FEWEST_SHARED = 0.7, 8


class CheckedResamples(Resamples):
    """Resamples that know the data which they are of."""

    fingerprint: Fingerprint
    #: The columns with these names are the likeliest to have been searched.
    nodes: Sequence[Hashable]


def with_fingerprint(
    resamples: Resamples, fingerprint: Fingerprint | None, nodes: Sequence[Hashable]
) -> Resamples:
    if fingerprint is None:
        return resamples
    checked = CheckedResamples(*resamples)
    checked.fingerprint, checked.nodes = fingerprint, nodes
    return checked


def check_rows(resamples: Resamples, table: DataTable) -> None:
    """Refuse data that cannot be the bootstrap's, or that have its rows in another order."""
    if table.is_covariance:
        found = "are a covariance matrix"
    elif table.row_count != resamples.row_count:
        found = f"have {table.row_count:,}"
    elif isinstance(resamples, CheckedResamples) and not _is_in_order(resamples, table):
        found = "have other rows, or the same in another order, as after sorting or shuffling"
    else:
        return
    raise InputError(
        f"each run of the pool is estimated on its own resample of {resamples.row_count:,} "
        f"rows, but these data {found}; pass the rows that the bootstrap was given, in "
        "the same order"
    )


def are_its_rows(resamples: Resamples, table: DataTable) -> bool:
    with suppress(InputError):
        check_rows(resamples, table)
        return True
    return False


def fingerprint_of(table: DataTable) -> Fingerprint | None:
    """At most 192 bytes for each column. None if no column could show the order of the rows."""
    rows = _telling_rows(table)
    columns = [_ranks(table.column(place)[rows]) for place in range(len(table.names))]
    irregular, regular = bytearray(), bytearray()
    for ranks in columns:
        (regular if _is_regular(ranks) else irregular).extend(ranks.tobytes())
    return (rows.astype("<i8").tobytes(), bytes(irregular), bytes(regular)) if irregular else None


def _telling_rows(table: DataTable) -> NDArray[np.intp]:
    """Rows from all over the table, and some with rare values. Each has its mirror image too."""
    count = table.row_count
    if count <= 2 * _SPREAD_ROWS:
        return np.arange(count)
    spread = spread_rows(_SPREAD_ROWS, count)
    rows = np.concatenate([spread, *islice(_rare_rows(table, spread), _RARE_COLUMNS)])
    return np.union1d(rows, count - 1 - rows)


def _rare_rows(table: DataTable, spread: NDArray[np.intp]) -> Iterator[NDArray[np.intp]]:
    """For each column that is nearly constant in the `spread` rows, some rows where it differs."""
    for cells in map(table.column, range(len(table.names))[:_MOST_TRIED]):
        ranks = _ranks(cells[spread])
        is_usual = ranks == np.bincount(ranks).argmax()
        if ranks.any() and (~is_usual & (ranks > 0)).sum() < _RARE_ROWS:
            with suppress(TypeError, ValueError):  # as for pandas.NA, which has no truth value
                usual = cells[spread[is_usual.argmax()]]
                rare = np.flatnonzero((cells != usual) & (cells == cells))
                yield rare[:: len(rare) // _RARE_ROWS or 1][:_RARE_ROWS]


def _ranks(cells: NDArray[Any]) -> Ranks:
    """By number, or by text unless most cells are numbers. Words amid numbers are missing."""
    ranks = np.zeros(len(cells), np.uint8)
    if cells.ndim > 1:  # a column of polars may hold a vector in each row
        return ranks
    values: NDArray[Any] = floats_of(cells)
    is_known = ~np.isnan(values)
    if cells.dtype.kind not in "biuf":
        listed = cells.tolist()
        is_filled = np.array([not (cell is None or is_missing(cell)) for cell in listed])
        if 2 * is_known.sum() <= is_filled.sum():
            values, is_known = np.array([*map(str, listed)]), is_filled
    ranks[is_known] = np.unique(values[is_known], return_inverse=True)[1] + 1
    return ranks


def _is_regular(ranks: Ranks) -> bool:
    """Whether other orders may well give this column again: it is in blocks, or is symmetric.

    Such are a counter, the key by which the rows were sorted, and a factor of a balanced design.
    """
    known = ranks[ranks > 0]
    runs = np.count_nonzero(known[1:] != known[:-1]) + 1
    is_in_blocks = runs == ranks.max() < len(known) or ranks.max() <= 1
    return bool(is_in_blocks or _agrees(ranks[None], ranks[::-1]))


def _is_in_order(resamples: CheckedResamples, table: DataTable) -> bool:
    """Whether a column agrees with an irregular one of the bootstrap, or each with a regular."""
    rows = np.frombuffer(resamples.fingerprint[0], "<i8")
    irregular, regular = (
        np.frombuffer(ranks, np.uint8).reshape(-1, len(rows)) for ranks in resamples.fingerprint[1:]
    )
    tried = []
    for place in islice(_likeliest_first(table.names, resamples.nodes), _MOST_TRIED):
        with suppress(InputError):  # a column that cannot be read may not be needed
            tried.append(_ranks(table.column(place)[rows]))
            if _agrees(irregular, tried[-1]):
                return True
    return all(_agrees(regular, ranks) for ranks in tried)


def _likeliest_first(names: Sequence[Hashable], nodes: Sequence[Hashable]) -> Iterator[int]:
    """The places of all columns, beginning with those that are named like a node."""
    known = set(map(str, nodes))
    return chain.from_iterable(
        (place for place, name in enumerate(names) if (str(name) in known) == is_node)
        for is_node in (True, False)
    )


def _agrees(columns: Ranks, ranks: Ranks) -> bool:
    """Whether one of the columns, each a row of that array, could have the cells of `ranks`."""
    starts = range(0, len(columns), _BATCH)
    return any(_any_agrees(columns[start : start + _BATCH], ranks) for start in starts)


def _any_agrees(columns: Ranks, ranks: Ranks) -> bool:
    """As `_agrees`. A cell that either lacks may have been filled in, and does not count."""
    if (columns == ranks).all(axis=1).any():
        return True
    shared = (columns > 0) & (ranks > 0)
    old, new = np.where(shared, columns, 0).astype(np.intp), shared * ranks.astype(np.intp)
    count, filled = shared.sum(axis=1), np.count_nonzero(columns, axis=1)
    # On a few cells, any two columns may agree by chance.
    own = max(int(np.count_nonzero(ranks)), 2 * _FEWEST_SHARED)
    is_enough = 2 * count >= np.minimum(filled, own)
    rising = np.sort(new << 8 | old)
    pairs, olds, news = map(_distinct, (rising, np.sort(old), rising >> 8))
    # Two codings of one category, of which one may have merged some values.
    is_recoded = (pairs == olds) & (pairs == news) & (pairs < count)
    is_recoded &= olds >= np.minimum(columns.max(axis=1), 2)
    is_merged = (pairs == np.maximum(olds, news)) & (4 * pairs <= count)
    varies = np.minimum(olds, news) > 1
    if (is_enough & (is_recoded | (is_merged & varies))).any():
        return True
    # No ranks are inverted if sorting by the new ones, up or down, sorts the old ones too.
    falling = np.sort(shared * (256 - new) << 8 | old)
    up, down = ((np.diff(both & 255) >= 0).all(axis=1) for both in (rising, falling))
    # Two rare flags that never meet invert nothing either.
    return any(
        abs(np.corrcoef(old[at, shared[at]], new[at, shared[at]])[0, 1]) > _LEAST_CORRELATION
        for at in np.flatnonzero(is_enough & varies & (up | down))
    )


def _distinct(rows: NDArray[np.intp]) -> NDArray[np.intp]:
    """The number of values other than 0 in each sorted row."""
    counts: NDArray[np.intp] = (rows[:, 1:] != rows[:, :-1]).sum(axis=1) + (rows[:, 0] > 0)
    return counts
