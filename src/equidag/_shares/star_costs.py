"""The choice between two ways to count the members with each of some stars at one vertex.

*Recounting* takes each star through the terms that hold the vertex. That is polynomial, except that
a term with known arcs needs a count of its orders, about as hard as the one for the class size.
*Listing* goes through the vertex's parent sets once, however many stars there are.
"""

from __future__ import annotations

from equidag._shares.inquiry import Inquiry, has_known_arcs
from equidag._shares.parent_sets import count_parent_sets
from equidag._shares.terms import Holders

#: What a star in one term, and a parent set, take beside the counting of orders.
_STEPS_A_TERM, _STEPS_A_SET = 60, 20
#: The counts of a class that its edge shares take at most, as floats and exactly.
_COUNTS_AN_EDGE_PASS = {False: 5, True: 40}


class StarCosts:
    """All costs are steps, and are known before either way is tried."""

    def __init__(self, inquiry: Inquiry, vertex: int) -> None:
        prepared, self._inquiry, self._vertex = inquiry.prepared, inquiry, vertex
        self.edges = len(prepared.graph.adjacency.neighbours()[vertex])
        self._terms = self._counting = self._all_counting = self._left = 0
        if has_known_arcs(prepared, vertex) and (known := inquiry.known):
            nodes = prepared.kept(Holders).of(int(prepared.place_of[vertex]))
            touched, counted = [node for node in nodes if known.touched[node]], prepared.count_steps
            self._terms = len(touched)
            self._counting = sum(counted.get(node, 0) for node in touched)
            self._left, self._all_counting = known.meter.left, sum(counted.values())

    def fits(self, stars: int) -> bool:
        """Whether recounting is likely to stay within the meter."""
        return stars * self._counting <= self._left // 2

    def edge_pass_fits(self, exact: bool) -> bool:
        return self._all_counting * _COUNTS_AN_EDGE_PASS[bool(exact)] <= self._left

    def as_sets(self, stars: int) -> int:
        """The parent sets that take as long as going through the terms for each star."""
        return stars * self._terms * _STEPS_A_TERM // _STEPS_A_SET

    def listing_pays(self, stars: int, most_sets: int) -> bool:
        """Whether there are at most so many sets, and recounting is dearer or does not fit."""
        if not self._terms:
            return False
        if self.fits(stars):
            recounting = self.as_sets(stars) + stars * self._counting // _STEPS_A_SET
            most_sets = min(most_sets, recounting)
        return count_parent_sets(self._inquiry, self._vertex, most_sets)[0] <= most_sets
