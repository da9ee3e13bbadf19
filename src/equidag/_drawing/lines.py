"""How each edge looks: its marks, its colour, and the figures on it."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Literal, NamedTuple

from equidag._base.errors import Pair
from equidag._drawing.highlight import STYLES, Note
from equidag._structure.structure import Structure

INK, _BLUE = "#24292f", "#1f6fd0"
#: The colours of an edge that points either way equally often, and of one that is nearly certain.
_EVEN, _CERTAIN = (0xA6, 0xCB, 0xF5), (0x08, 0x30, 0x7B)
MARKED_WIDTH = 2.6
#: The widths of an edge that no run of a pool has, and of one that all have.
_THINNEST, _THICKEST = 0.6, 3.6
_LOOKS = {"->": ("arc", INK, 1.2), "<->": ("arc", INK, 1.2), "--": ("undirected", _BLUE, 2.2)}
_LEGENDS = {
    "counted": "Share of the DAGs with the likelier direction",
    "weighted": "Probability of the likelier direction",
    "pooled": (
        "First figure and width: share of the runs with the edge{dashes}. "
        "Second: share of the likelier direction among them."
    ),
    "given": "Figures are the probabilities that were given.",
}
_SIGNS = {"->": "→", "<-": "←", "--": "—", "<->": "↔"}


class Shares(NamedTuple):
    """The numbers in a picture. In a pool, the two of an edge add up to its support."""

    kind: Literal["counted", "weighted", "pooled", "given"] = "counted"
    by_arc: Mapping[Pair, float] = MappingProxyType({})
    by_node: Mapping[Hashable, float] = MappingProxyType({})
    #: The edges of a pool that are left out, since they have no more than this support.
    hidden: Collection[frozenset[Hashable]] = ()
    support: float = 0

    @property
    def legend(self) -> str:
        return _LEGENDS[self.kind].format(dashes=", dashed if half or less" * (self.support < 0.5))


@dataclass
class EdgeLine:
    """How the edge from the vertex `ends[0]` to `ends[1]` is drawn."""

    ends: tuple[int, int]
    mark: str
    #: Its tooltip.
    title: str
    #: Its classes in the SVG.
    kind: str
    colour: str
    width: float
    dashed: bool = False
    #: Each as it reads if the line runs to the right, and if it runs to the left.
    figures: list[tuple[str, str]] = field(default_factory=list)

    def tag(self, rightward: bool = True) -> str:
        return " · ".join(figure[not rightward] for figure in self.figures)


def lines_of(
    graph: Structure, notes: Mapping[frozenset[Hashable], Note], shares: Shares
) -> Iterator[EdgeLine]:
    """A line for each pair of adjacent nodes, with its shares and its note."""
    arcs, edges = ([(a, b) for a, b in ends.tolist()] for ends in graph.index_edges())
    marks = dict.fromkeys(arcs, "->") | dict.fromkeys(edges, "--")
    # Two opposite arcs are one line with two heads.
    for a, b in graph.opposite_arcs().tolist():
        marks[a, b] = "<->"
        del marks[b, a]
    for ends, mark in marks.items():
        a, b = (graph.nodes[end] for end in ends)
        line = EdgeLine(ends, mark, f"{a} {mark} {b}", *_LOOKS[mark])
        _add_shares(line, a, b, shares)
        if note := notes.get(frozenset((a, b))):
            if shares.kind != "pooled":  # where the width is the support
                line.width = MARKED_WIDTH
            _add_note(line, a, note)
        yield line


def _add_shares(line: EdgeLine, a: Hashable, b: Hashable, shares: Shares) -> None:
    """Put the shares of the edge between a and b on its line: figures, tooltip and colour."""
    found = {arc: shares.by_arc[arc] for arc in ((a, b), (b, a)) if arc in shares.by_arc}
    total = sum(found.values())
    if shares.kind == "pooled":
        # Rounding errors in the sum must not decide whether it is a half, or all.
        support = round(total, 9)
        line.figures.append((percent(support),) * 2)
        line.title += f": in {percent(support)} of the runs"
        line.dashed = support <= 0.5
        line.width = round(_THINNEST + (_THICKEST - _THINNEST) * support, 2)
    # Two given numbers are shown one by one, unless they add up to 1.
    is_split = len(found) == 2 and (shares.kind != "given" or abs(total - 1) < 1e-9)
    if line.mark == "--" and is_split:
        likelier = max(found, key=found.__getitem__)
        share = found[likelier] / total
        line.colour = shade(share)
        # While the other direction is possible at all, this one must not read 100%.
        found = {likelier: min(share, 0.999) if min(found.values()) else 1}
    elif shares.kind != "given":
        return
    for (tail, head), share in found.items():
        text = percent(share)
        line.title += f": {tail} -> {head} in {text}"
        is_even = is_split and len(found) == 1 and text == "50%"
        figure = (text, text) if is_even else (f"{text}→", f"←{text}")
        line.figures.append(figure if (tail, head) == (a, b) else figure[::-1])


def _add_note(line: EdgeLine, first: Hashable, note: Note) -> None:
    style = STYLES[note.style]
    line.kind, line.title = f"{line.kind} {note.style}", line.title + note.remark
    line.colour = style.stroke
    line.dashed |= style.dashed
    if note.truly:
        start, mark, _ = note.truly
        turned = {"->": "<-", "<-": "->"}.get(mark, mark)
        figure = f"truly {_SIGNS[mark]}", f"truly {_SIGNS[turned]}"
        line.figures.append(figure if start == first else figure[::-1])


def shade(share: float) -> str:
    """The colour for the share of an edge's likelier direction, from a half to 1."""
    mix = 2 * share - 1
    channels = (round(a + mix * (b - a)) for a, b in zip(_EVEN, _CERTAIN, strict=True))
    return f"#{bytes(channels).hex()}"


def percent(share: float) -> str:
    """Only all reads 100%, and only none 0%."""
    return ">99%" if 0.99 < share < 1 else "<1%" if 0 < share < 0.01 else f"{share:.0%}"
