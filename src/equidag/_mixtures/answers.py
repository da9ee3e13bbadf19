"""Answers that are dicts, and tables too. They are stored and copied as plain dicts."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, Self, TypeVar

from equidag._base.errors import Pair
from equidag._base.report import Columns, Report, Tabular, braced, by_column, percent
from equidag._base.wording import in_words

Key = TypeVar("Key")
Share = TypeVar("Share")


class _Answer(dict[Key, Share], Tabular):
    _title = ""

    @classmethod
    def titled(cls, title: str, items: Mapping[Key, Share]) -> Self:
        answer = cls(items)
        answer._title = title
        return answer

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class ArcShares(_Answer[Pair, Share]):
    def _columns(self) -> Columns:
        return by_column(("from", "to", "share"), ((*arc, share) for arc, share in self.items()))

    def _report(self) -> Report:
        rows = ((str(a), str(b), percent(share)) for (a, b), share in self.items())
        return Report(self._title, ("from", "to", "share"), "<<>", rows, len(self))


class NodeShares(_Answer[Hashable, Any]):
    def _columns(self) -> Columns:
        return by_column(("node", "share"), likeliest_first(self))

    def _report(self) -> Report:
        rows = ((str(node), percent(share)) for node, share in likeliest_first(self))
        return Report(self._title, ("node", "share"), "<>", rows, len(self))


class ParentSets(_Answer[frozenset[Hashable], Any]):
    def _columns(self) -> Columns:
        total = sum(self.values())
        rows = ((nodes, weight, weight / total) for nodes, weight in self.items())
        return by_column(("parents", "weight", "share"), rows)

    def _report(self) -> Report:
        total = sum(self.values())
        counts = isinstance(total, int)
        rows = (
            (braced(nodes), *([in_words(weight)] if counts else []), percent(weight / total))
            for nodes, weight in sorted(self.items(), key=lambda item: -item[1])
        )
        header = "parents", *["DAGs"] * counts, "share"
        return Report(self._title, header, "<>>"[: len(header)], rows, len(self))


def share_of(is_counted: bool) -> str:
    return f"The share of the {'DAGs' if is_counted else 'weight'}"


def edge_shares(shares: Mapping[Pair, Share], is_counted: bool) -> ArcShares[Share]:
    title = f"{share_of(is_counted)} with each arc" if shares else "No edge is undirected."
    return ArcShares.titled(title, shares)


def likeliest_first(shares: Mapping[Hashable, Any]) -> list[tuple[Hashable, Any]]:
    """Shares that differ by rounding alone stay in the order of the nodes."""
    return sorted(shares.items(), key=lambda item: (item[1] < 1, -round(item[1], 12)))
