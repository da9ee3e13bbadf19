"""Whether some data are the rows that a bootstrap has resampled."""

from __future__ import annotations

from equidag._base.errors import InputError
from equidag._mixtures.mixture import Resamples
from equidag._statistics.columns import DataTable


def check_rows(resamples: Resamples, table: DataTable) -> None:
    if table.is_covariance or table.row_count != resamples.row_count:
        found = "are a covariance matrix" if table.is_covariance else f"have {table.row_count:,}"
        raise InputError(
            f"each run of the pool is estimated on its own resample of {resamples.row_count:,} "
            f"rows, but these data {found}; pass the rows that the bootstrap was given, in "
            "the same order"
        )
