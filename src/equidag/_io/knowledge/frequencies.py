"""From how often each arc was found, as in a bootstrap, to beliefs about directions."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import InputError, Pair, warn
from equidag._base.wording import brief, listing, quoted
from equidag._io.shared.common import error_at
from equidag._io.shared.names import tidy
from equidag._structure.structure import Structure


class Nodes:
    """Finds the graph's nodes by label or by name, and notes the names that it lacks."""

    def __init__(self, graph: Structure) -> None:
        self._graph = graph
        self._labels: dict[Hashable, Hashable] = {tidy(str(node)): node for node in graph.nodes}
        self._labels.update(zip(graph.nodes, graph.nodes, strict=True))
        self._absent: dict[Hashable, int | None] = {}
        self._has_found = False

    def arc(self, tail: Hashable, head: Hashable, line: int | None = None) -> Pair | None:
        found = []
        for end in tail, head:
            if (name := end if end in self._labels else str(end)) in self._labels:
                found.append(self._labels[name])
            else:
                self._absent.setdefault(end, line)
        self._has_found |= len(found) == 2
        return (found[0], found[1]) if len(found) == 2 else None

    def warn_of_absent(self) -> None:
        """If no pair is left, the table is about another graph, or names the nodes otherwise."""
        if not self._absent:
            return
        (first, line), *others = self._absent.items()
        try:
            self._graph.position(first)
        except InputError as error:  # which has the nearest name
            if not self._has_found:
                raise error_at(line, str(error)) from None
            more = f" (nor {quoted(name for name, _ in others)})" if others else ""
            warn(f"passed over the beliefs about absent nodes: {error}{more}")


def of_frequencies(counts: Mapping[Pair, float], graph: Structure) -> dict[Pair, float]:
    """Each direction by the sum of both. A pair that was never joined gives no belief."""
    shares = {}
    for (tail, head), count in counts.items():
        opposite = counts.get((head, tail), 0)
        if count and tail != head:
            shares[tail, head] = 1 / (1 + opposite / count)
    return without_settled(shares, graph)


def of_matrix(
    labels: Sequence[Hashable], cells: NDArray[Any], graph: Structure
) -> dict[Pair, float]:
    """The cell in row a and column b counts a -> b."""
    for row, column in np.argwhere(~((cells >= 0) & np.isfinite(cells)))[:1]:
        raise InputError(
            f"the frequency in row {brief(labels[row])}, column {brief(labels[column])} is "
            f"{cells[row, column]:g}, not 0 or more"
        )
    if isinstance(labels, range) and 0 not in graph.positions:
        if len(labels) != len(graph.nodes):
            raise InputError(
                f"the matrix has no names, and {len(labels)} rows for {len(graph.nodes)} nodes"
            )
        labels = graph.nodes
        warn(f"the matrix has no names, so its rows were taken to be {quoted(labels)}")
    nodes, counts = Nodes(graph), {}
    for row, column in np.argwhere(cells).tolist():
        if arc := nodes.arc(labels[row], labels[column]):
            counts[arc] = float(cells[row, column])
    nodes.warn_of_absent()
    return of_frequencies(counts, graph)


def without_settled(shares: Mapping[Pair, float], graph: Structure) -> dict[Pair, float]:
    """A few runs with the opposite of an arc that the class directs must not rule out the class."""
    arcs = set(graph.directed)
    against = [arc for arc, share in shares.items() if share > 0 and arc[::-1] in arcs]
    against += [arc[::-1] for arc, share in shares.items() if share < 1 and arc in arcs]
    if against:
        named = listing((f"{a!r} -> {b!r}" for a, b in dict.fromkeys(against)), most=6)
        warn(f"passed over the frequencies of {named}, which the class directs the other way")
    return {arc: p for arc, p in shares.items() if arc not in arcs and arc[::-1] not in arcs}
