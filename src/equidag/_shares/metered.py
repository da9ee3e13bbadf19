"""One call's view of a class."""

from __future__ import annotations

from typing import TYPE_CHECKING

from equidag._base.lazy import lazy
from equidag._members.prepared import Prepared

if TYPE_CHECKING:
    from equidag._base.limits import Meter
    from equidag._members.known_arcs import Constraints
    from equidag._structure.structure import Structure


class MeteredClass:
    """All that the call counts under known arcs draws on the one meter of `known`."""

    def __init__(self, prepared: Prepared) -> None:
        self.prepared = prepared

    @lazy
    def known(self) -> Constraints | None:
        constraints = self.prepared.constraints
        return constraints and constraints.for_question()

    def about(self, graph: Structure) -> MeteredClass:
        """The same call's view of a part of the class, which is counted on the call's meter."""
        part = MeteredClass(Prepared(graph, self.prepared.budget))
        if constraints := part.prepared.constraints:
            part.prepared.count_with(constraints.within(self._meter_for_parts))
            part.known = constraints.within(self._meter_for_parts)
        return part

    @lazy
    def _meter_for_parts(self) -> Meter:
        assert self.known is not None
        return self.known.meter_for_parts(self.prepared.count_steps)


def has_known_arcs(prepared: Prepared, vertex: int) -> bool:
    """Whether there are any inside the vertex's component."""
    return bool(len(prepared.inner_arcs) and prepared.beside_known_arcs[vertex])
