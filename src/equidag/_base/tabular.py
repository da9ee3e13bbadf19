"""What every result can do: show itself as a `Report`, and give its rows to pandas and to CSV."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from equidag._base.optional import require
from equidag._base.report import Report

#: A list or a NumPy array for each heading.
Columns = Mapping[str, Any]


class Tabular:
    """A result with rows. A notebook shows it as a table."""

    __slots__ = ()

    def to_pandas(self) -> Any:
        """All rows as a DataFrame, with nothing rounded.

        Returns
        -------
        pandas.DataFrame

        Raises
        ------
        InputError
            If pandas is missing.
        """
        return frame(self._columns())

    def _columns(self) -> Columns:
        raise NotImplementedError

    def _report(self) -> Report:
        raise NotImplementedError

    def _repr_html_(self) -> str | None:
        return self._report().html()


class Printed(Tabular):
    """A result whose repr is its report."""

    __slots__ = ()

    def __repr__(self) -> str:
        return self._report().text()


def columns_of(result: Any) -> dict[str, Any]:
    """What `to_pandas` holds, without pandas."""
    return dict(result._columns())  # noqa: SLF001 (the one way in)


def by_column(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> dict[str, Any]:
    """With no rows, the columns are still there."""
    cells = [*zip(*rows, strict=True)] or [()] * len(header)
    return dict(zip(header, cells, strict=True))


def frame(columns: Columns) -> Any:
    pandas = require("pandas", "pandas")
    return pandas.DataFrame(
        {
            heading: cells if hasattr(cells, "dtype") else pandas.Series(cells, dtype=_type(cells))
            for heading, cells in columns.items()
        }
    )


def _type(cells: Sequence[Any]) -> Any:
    """Left to itself, pandas would round or wrap large counts, and turn the label 1 into 1.0."""
    kinds = set(map(type, cells))
    if kinds == {int}:
        return "int64" if sum(map(abs, cells)) < 2**63 else object
    if kinds and all(issubclass(kind, float) for kind in kinds):
        return float
    return None if kinds in ({str}, {bool}) else object
