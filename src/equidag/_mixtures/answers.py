"""Answers that are dicts, and tables too.

Stored pickles name these classes and their attributes: their place is fixed.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, Self, TypeVar

from equidag._base.errors import Pair
from equidag._base.report import (
    Columns,
    Report,
    Style,
    Tabular,
    by_column,
    records,
    table,
    weight_headings,
)
from equidag._base.wording import fraction

Key = TypeVar("Key")
Share = TypeVar("Share")


class _Answer(dict[Key, Share], Tabular):
    _title = ""

    @classmethod
    def titled(cls, title: str, items: Mapping[Key, Share]) -> Self:
        answer = cls(items)
        answer._title = title
        return answer

    def _is_exact(self) -> bool:
        return not any(isinstance(share, float) for share in self.values())


class ArcShares(_Answer[Pair, Share]):
    def _columns_(self) -> Columns:
        return by_column(("from", "to", "share"), ((*arc, share) for arc, share in self.items()))

    def _report_(self, style: Style) -> Report:
        rows = ((*map(style.name, arc), style.share(share)) for arc, share in self.items())
        return Report(self._title, ("from", "to", "share"), "<<>", rows, len(self))

    def _record_(self, style: Style) -> dict[str, Any]:
        return {"edges": records(("a", "b", "a_to_b", "b_to_a"), self._by_edge(style, float))}

    def _text_(self, style: Style) -> str:
        rows = self._by_edge(style, "{:.6f}".format)
        cells = ((style.name(a), style.name(b), forth, back) for a, b, forth, back in rows)
        return table(("a", "b", "a -> b", "b -> a"), cells, "<<>>")

    def _by_edge(self, style: Style, spell: Any) -> list[tuple[Any, ...]]:
        """(a, b, the share of a -> b, that of b -> a), in the order of the nodes."""
        nodes = style.ordered({node for arc in self for node in arc})
        place, spell = (
            {node: at for at, node in enumerate(nodes)},
            (fraction if self._is_exact() else spell),
        )
        pairs = sorted({tuple(sorted((place[a], place[b]))) for a, b in self})
        edges = ((nodes[a], nodes[b]) for a, b in pairs)
        return [(a, b, spell(self.get((a, b), 0)), spell(self.get((b, a), 0))) for a, b in edges]


class NodeShares(_Answer[Hashable, Any]):
    """The descendants of one node, or else its ancestors."""

    _node: Hashable = None
    _are_descendants = True

    def about(self, node: Hashable, are_descendants: bool, unit: str) -> Self:
        claim = f"{node} causes each node" if are_descendants else f"each node causes {node}"
        self._title = f"The share of the {unit} in which {claim}"
        self._node, self._are_descendants = node, are_descendants
        return self

    def _columns_(self) -> Columns:
        return by_column(("node", "share"), self._likeliest_first())

    def _report_(self, style: Style) -> Report:
        rows = ((style.name(node), style.share(share)) for node, share in self._likeliest_first())
        ends = style.name(self._node), "another node"
        denial = "In no DAG does {} cause {}.".format(*ends[:: 1 if self._are_descendants else -1])
        return Report(self._title if self else denial, ("node", "share"), "<>", rows, len(self))

    def _record_(self, style: Style) -> dict[str, Any]:
        spell = fraction if self._is_exact() else float
        rows = records(("node", "share"), ((n, spell(s)) for n, s in self._likeliest_first()))
        if self._are_descendants:
            return {"treatment": self._node, "descendants": rows}
        return {"outcome": self._node, "ancestors": rows}

    def _text_(self, style: Style) -> str:
        spell, report = fraction if self._is_exact() else _six_decimals, self._report_(style)
        rows = ((style.name(node), spell(share)) for node, share in self._likeliest_first())
        return report._replace(rows=rows).table() if self else f"{report.title}\n"

    def _likeliest_first(self) -> list[tuple[Hashable, Any]]:
        """Shares that differ by rounding alone stay in the order of the nodes."""
        return sorted(self.items(), key=lambda item: (item[1] < 1, -round(item[1], 12)))


def _six_decimals(share: float) -> str:
    """A share that is neither none nor all must not read as one of them."""
    if share < 1e-6:
        return "<0.000001"
    return ">0.999999" if 0.999999 < share < 1 else f"{share:.6f}"


class ParentSets(_Answer[frozenset[Hashable], Any]):
    def _columns_(self) -> Columns:
        total = sum(self.values())
        rows = ((nodes, weight, weight / total) for nodes, weight in self.items())
        return by_column(("parents", "weight", "share"), rows)

    def _report_(self, style: Style) -> Report:
        total = sum(self.values())
        rows = (
            (style.set(nodes), *style.weight(weight, total))
            for nodes, weight in sorted(self.items(), key=lambda item: -item[1])
        )
        header = "parents", *weight_headings(total)
        return Report(self._title, header, "<>>"[: len(header)], rows, len(self))


def edge_shares(shares: Mapping[Pair, Share], unit: str) -> ArcShares[Share]:
    """`unit` is what is shared out: "DAGs" or "weight"."""
    title = f"The share of the {unit} with each arc" if shares else "No edge is undirected."
    return ArcShares.titled(title, shares)
