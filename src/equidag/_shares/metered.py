"""A class together with the meter of one call."""

from __future__ import annotations

from typing import TYPE_CHECKING

from equidag._base.lazy import lazy
from equidag._members.prepared import Prepared

if TYPE_CHECKING:
    from equidag._base.limits import Meter
    from equidag._members.known_arcs import Constraints
    from equidag._structure.structure import Structure


class MeteredClass:
    """A class as one call sees it: all that it counts under known arcs draws on one meter."""

    def __init__(self, prepared: Prepared, is_part: bool = False) -> None:
        #: A part is made for one question, so tables for further ones would not pay.
        self.prepared, self.is_part = prepared, is_part

    @lazy
    def known(self) -> Constraints | None:
        """The call's own copy of the known arcs, which holds the meter; None if there are none."""
        constraints = self.prepared.constraints
        return constraints and constraints.for_question()

    def about(self, graph: Structure) -> MeteredClass:
        """A part of the class, given as its graph, which is counted on this call's meter."""
        part = MeteredClass(Prepared(graph, self.prepared.budget), is_part=True)
        if constraints := part.prepared.constraints:
            part.prepared.count_with(constraints.within(self._meter_for_parts))
            # Counting lifts the limits of the first copy, so further work needs another.
            part.known = constraints.within(self._meter_for_parts)
        return part

    @lazy
    def _meter_for_parts(self) -> Meter:
        assert self.known is not None
        return self.known.meter_for_parts(self.prepared.count_steps)


def has_known_arcs(prepared: Prepared, vertex: int) -> bool:
    """Whether there are any inside the vertex's component."""
    return bool(len(prepared.inner_arcs) and prepared.beside_known_arcs[vertex])
