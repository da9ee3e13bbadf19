"""A ranking of experiments, and its rows."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple, SupportsIndex, overload

from equidag._base.released import exported
from equidag._base.report import Columns, Report, Style, Tabular, by_column
from equidag._base.wording import in_words


class Estimate(float):
    """A float that says that it is an estimate, even once it is unpacked from its row."""

    __slots__ = ("error",)
    error: float

    def __new__(cls, value: float, error: float) -> Estimate:
        estimate = super().__new__(cls, value)
        estimate.error = error
        return estimate

    def __repr__(self) -> str:
        return f"about {self:.6g} (standard error {self.error:.2g})"

    def __reduce__(self) -> tuple[Any, ...]:
        """Stored pickles name this class: its place and arguments are fixed."""
        return Estimate, (float(self), self.error)


@exported
class Intervention(NamedTuple):
    """An experiment on one node. Its outcome is the direction of every edge at that node.

    Attributes
    ----------
    node : hashable
        The target.
    worst : int
        The number of members that the least helpful outcome leaves. For a `Weighted` or a `Pool`
        it is their probability.
    entropy : float
        The entropy of the outcome in bits. It is an estimate if `entropy_error` is not 0.
    outcomes : int
        The number of possible outcomes. For a `Pool` it is the mean over the runs.
    """

    node: Hashable
    worst: int
    entropy: float
    outcomes: int

    @property
    def entropy_error(self) -> float:
        """The standard error of `entropy`; 0 if that is exact."""
        return self.entropy.error if isinstance(self.entropy, Estimate) else 0.0

    def __repr__(self) -> str:
        worst, entropy, outcomes = map(_spelled, self[1:])
        return (
            f"Intervention(node={self.node!r}, worst={worst}, entropy={entropy}, "
            f"outcomes={outcomes})"
        )


def _spelled(number: float) -> str:
    if isinstance(number, Estimate):
        return repr(number)
    return f"{number:.4g}" if isinstance(number, float) else in_words(number).replace(",", "")


class Interventions(list[Intervention], Tabular):
    """A list that is a table too, as are its slices. Stored pickles name it: its place is fixed."""

    @overload
    def __getitem__(self, key: SupportsIndex) -> Intervention: ...
    @overload
    def __getitem__(self, key: slice) -> Interventions: ...
    def __getitem__(self, key: SupportsIndex | slice) -> Intervention | Interventions:
        if isinstance(key, slice):
            return Interventions(super().__getitem__(key))
        return super().__getitem__(key)

    def _columns_(self) -> Columns:
        rows = ((*row, row.entropy_error) for row in self)
        return by_column((*Intervention._fields, "entropy_error"), rows)

    def _report_(self, style: Style) -> Report:
        """What is left at worst is a number of DAGs in a class, and otherwise a share."""

        def cells(row: Intervention) -> tuple[str, ...]:
            worst, outcomes = (
                f"{number:.4g}" if isinstance(number, float) else style.count(number)
                for number in (row.worst, row.outcomes)
            )
            error = f" +/- {max(row.entropy_error, 0.001):.3f}" if row.entropy_error else ""
            return style.name(row.node), worst, f"{row.entropy:.3f}{error}", outcomes

        left = "share" if self and isinstance(self[0].worst, float) else "DAGs"
        header = "node", f"{left} left at worst", "entropy in bits", "outcomes"
        remark = "An entropy with +/- is an estimate, and that is its standard error."
        remarks = [remark] * any(row.entropy_error for row in self)
        title = "Experiments on single nodes, the best first"
        return Report(title, header, "<>>>", map(cells, self), len(self), remarks)

    def _record_(self, style: Style) -> dict[str, Any]:
        def record(row: Intervention) -> dict[str, Any]:
            error = row.entropy_error
            return row._asdict() | ({"estimated": True, "entropy_error": error} if error else {})

        return {"interventions": [*map(record, self)]}

    def _text_(self, style: Style) -> str:
        report = self._report_(style)
        return report.table() + "".join(f"\n{remark}\n" for remark in report.remarks)


class Share(NamedTuple):
    """A number of members, as a share of the class size."""

    share: Any
    class_size: Any

    def __int__(self) -> int:
        return int(self.class_size // self.share.denominator * self.share.numerator)


class LongIntervention(Intervention):
    """An `Intervention` that holds its `worst` as a `Share`, and multiplies it out when it is read.

    The numbers of a long path beside many other components all differ, and each is as long as the
    class size. Written out, they would take memory quadratic in the graph.
    """

    __slots__ = ()

    def _plain(self) -> Intervention:
        return Intervention(self.node, self.worst, self.entropy, self.outcomes)

    @property
    def worst(self) -> int:
        part: Any = tuple.__getitem__(self, 1)
        return int(part)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._plain())

    def __getitem__(self, key: Any) -> Any:
        return self._plain()[key]

    def __eq__(self, other: object) -> bool:
        return self._plain() == other

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._plain())

    def __reduce__(self) -> tuple[Any, ...]:
        return Intervention, tuple(self)
