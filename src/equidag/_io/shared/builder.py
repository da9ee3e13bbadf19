"""Collects the nodes and marked edges that a reader finds, and decides what they mean."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import REPAIR_CONFLICTS, Advice, Message
from equidag._base.errors import InputError, warn
from equidag._base.wording import brief, listing
from equidag._io.shared.common import error_at
from equidag._io.shared.marks import ARC, BIDIRECTED, NO_EDGE, REVERSED, UNDIRECTED, Doubtful
from equidag._io.shared.names import check_labels, labels_of
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure

ABOUT_CIRCLES = (
    "A graph with circles is a PAG, as FCI returns: it stands for graphs with hidden variables, "
    "not for a class of DAGs on these nodes."
)


class Builder:
    """Opposite arcs are a cycle if the input has its own mark for an undirected edge."""

    def __init__(self, options: Options, own_marks: bool = False) -> None:
        self.own_marks = own_marks
        self.positions: dict[Any, int] = {}
        self._roles: dict[str, dict[int, None]] = {}
        self._bidirected, self._drops_loops = options.bidirected, options.drops_loops
        self._arcs, self._edges = array("i"), array("i")
        self._others: list[tuple[int, str, int, int | None]] = []
        self._doubts: list[tuple[int, Doubtful, int, int | None]] = []

    def node(self, name: Hashable) -> int:
        return self.positions.setdefault(name, len(self.positions))

    def mark(self, name: Hashable, role: str) -> None:
        self._roles.setdefault(role, {})[self.node(name)] = None

    def edge(self, left: Hashable, mark: str, right: Hashable, line: int | None = None) -> None:
        positions = self.positions
        a = positions.setdefault(left, len(positions))
        b = positions.setdefault(right, len(positions))
        if a == b:
            if self._drops_loops:
                return
            raise error_at(line, f"a self-loop on {brief(left)}")
        if type(mark) is Doubtful:
            self._doubts.append((a, mark, b, line))
        if mark == ARC:
            self._arcs.extend((a, b))
        elif mark == UNDIRECTED:
            self._edges.extend((a, b))
        elif mark == REVERSED:
            self._arcs.extend((b, a))
        elif mark != NO_EDGE:
            self._others.append((a, mark, b, line))

    def declared_edge(self, left: Any, mark: str, right: Any, line: int | None = None) -> None:
        """An edge of a format that lists its nodes, where a new name means a damaged file."""
        for name in (left, right):
            if name not in self.positions:
                raise error_at(line, f"an edge names {brief(name)}, which is not among the nodes")
        self.edge(left, mark, right, line)

    def numbered_edges(self, ends: NDArray[Any], mark: str) -> None:
        """Many edges with one mark, between positions in the labels that `graph` will get."""
        if mark in (ARC, REVERSED, UNDIRECTED):
            pairs = (ends[:, ::-1] if mark == REVERSED else ends).astype(np.intc)
            (self._edges if mark == UNDIRECTED else self._arcs).frombytes(pairs.tobytes())
        else:
            self._others += [(a, mark, b, None) for a, b in ends.tolist()]

    def graph(self, labels: Sequence[Hashable] | None = None) -> Structure:
        """The graph; without `labels`, the nodes are names from a text."""
        if labels is None:
            labels = labels_of(list(self.positions))
        self._refuse_other_marks(labels)
        check_labels(labels)
        self._warn_of_doubts(labels)
        arcs, edges = (
            np.array(ends, np.int32).reshape(-1, 2) for ends in (self._arcs, self._edges)
        )
        softened = np.empty((0, 2), np.int32)
        if self._others and self._bidirected == "undirected":
            # Beside an arc between the same nodes, <-> adds nothing to the skeleton.
            joined = set(map(frozenset, arcs.tolist()))
            pairs = [(a, b) for a, _, b, _ in self._others if frozenset((a, b)) not in joined]
            softened = np.array(pairs, np.int32).reshape(-1, 2)
        if self.own_marks or len(edges):
            graph = Structure.from_indices(labels, arcs, np.concatenate([edges, softened]))
        else:
            both_ways = np.concatenate([arcs, softened, softened[:, ::-1]])
            graph = Structure.from_index_arcs(labels, both_ways)
        graph = self._with_conflicts(graph) if self._bidirected == "conflict" else graph
        graph.roles = {role: tuple(labels[at] for at in ats) for role, ats in self._roles.items()}
        return graph

    def _with_conflicts(self, graph: Structure) -> Structure:
        """Each <-> as two arcs: an arrowhead at both ends, whatever else joins the nodes."""
        if not self._others:
            return graph
        pairs = [(a, b) for a, _, b, _ in self._others]
        pairs += [(b, a) for a, b in pairs]
        arcs, edges = graph.index_edges()
        conflicts = set(pairs)
        kept = [edge for edge in edges.tolist() if tuple(edge) not in conflicts]
        graph = Structure.from_indices(graph.labels, np.concatenate([arcs, pairs]), np.array(kept))
        graph.keeps_conflicts = True
        return graph

    def _warn_of_doubts(self, labels: Sequence[Hashable]) -> None:
        if self._doubts:
            attributes = dict.fromkeys(mark.attribute for _, mark, _, _ in self._doubts)
            warn(
                f"{listing(attributes, most=5)} may bear on direction, but was passed over in "
                f"reading the {_listed(self._doubts, labels)}; to mark an edge, give it an "
                'edge_type such as "-->" or "---"'
            )

    def _refuse_other_marks(self, labels: Sequence[Hashable]) -> None:
        if circled := [edge for edge in self._others if edge[1] != BIDIRECTED]:
            raise InputError(f"circle marks on {_listed(circled, labels)}. {ABOUT_CIRCLES}")
        if self._others and self._bidirected == "error":
            raise InputError(
                Message(
                    f"bidirected {_listed(self._others, labels)}. No DAG has such an edge, so the "
                    "graph is no class of DAGs: <-> stands for a hidden common cause or, from PC, "
                    "for tests that contradict each other. To proceed, choose ",
                    Advice("bidirected", ("undirected", "drop")),
                    ". To settle such conflicts with the least change, use ",
                    REPAIR_CONFLICTS,
                    ".",
                )
            )


def _listed(edges: Sequence[tuple[int, str, int, int | None]], labels: Sequence[Hashable]) -> str:
    distinct = list({frozenset((edge[0], edge[2])): edge for edge in edges}.values())
    named = [
        f"{brief(labels[a])} {mark} {brief(labels[b])}" + (f" (line {line})" if line else "")
        for a, mark, b, line in distinct[:10]
    ]
    more = f" and {len(distinct) - 10} more" if len(distinct) > 10 else ""
    return f"edge{'s' * (len(distinct) > 1)} {', '.join(named)}{more}"
