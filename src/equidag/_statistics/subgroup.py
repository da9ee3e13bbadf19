"""The rows of a subgroup: the one reading of `where`."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._statistics.columns import DataTable, one_for_each_row
from equidag._structure.labels import is_missing


class Subgroup(NamedTuple):
    #: For each row of the table, whether it is in.
    rows: NDArray[np.bool_]
    #: The number of rows of which that is unknown. They count as dropped.
    unknown: int


def read_subgroup(where: Any, table: DataTable, drops_missing: bool) -> Subgroup:
    """From a mask: True or False for each row, or 1 or 0."""
    if table.is_covariance:
        raise InputError("a subgroup is one of rows, and the data are a covariance matrix")
    entries = one_for_each_row(where, table, "where")
    rows, unknown = np.zeros(len(entries), bool), []
    for row, entry in enumerate(entries):
        if isinstance(entry, int | float | np.bool_ | np.number) and entry in (0, 1):
            rows[row] = entry
        elif entry is None or (np.ndim(entry) == 0 and is_missing(entry)):
            unknown.append(row)
        else:
            raise InputError(
                f'where must be True or False for each row, like data["age"] > 50, but is '
                f"{brief(entry)} for sample {row + 1:,}"
            )
    if unknown and not drops_missing:
        raise InputError(
            Message(
                f"it is unknown whether {len(unknown):,} of {len(rows):,} rows are in the "
                f"subgroup, first sample {unknown[0] + 1:,}: fill them, or leave them out with ",
                Advice("missing", ("drop",)),
            )
        )
    if (size := int(rows.sum())) < 2:
        raise InputError(
            f"the subgroup has {size} of the {len(rows):,} rows, and an estimate needs at least 2"
        )
    return Subgroup(rows, len(unknown))
