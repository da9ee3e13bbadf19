"""The members of a class, sorted by their optimal adjustment set for a treatment and an outcome.

Search back from the outcome, never through the treatment. Each neighbour of the treatment that is
met is either a parent, where the search stops, or a child, where it goes on. The optimal set is
the nodes that are no descendants but have an edge into a descendant that was reached. So only the
neighbours that are met matter, and each way to decide them gives another set: a *case*.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Set
from typing import Any

from equidag._adjustment.validity import is_valid, observed_set
from equidag._base.errors import LimitError, past_limit
from equidag._base.lazy import lazy
from equidag._base.wording import in_words
from equidag._members.prepared import Prepared
from equidag._mixtures.mixture import Part
from equidag._orientation.closure import extension_order
from equidag._shares.descendants import ALWAYS, NEVER, Reach
from equidag._shares.stars import (
    Branch,
    Neighbourhood,
    Star,
    has_known_arcs,
    star_counts,
    with_star,
)
from equidag._structure.structure import Structure

#: None where the outcome is no descendant.
OptimalSet = frozenset[Hashable] | None
#: Under known arcs, listing this many parent sets costs about as much as one count.
_SETS_PER_COUNT = 20


class Cases:
    """`branches` has one entry for each case. More than `limit` are refused."""

    def __init__(self, part: Part, treatment: int, outcome: int, limit: int) -> None:
        self._part, prepared = part, part.prepared
        self._prepared, self._treatment, self._outcome = prepared, treatment, outcome
        self._reach = Reach(prepared, treatment)
        around = prepared.relaxed.neighbours()[treatment]
        self._near = Neighbourhood(prepared.graph, treatment, around)
        #: The tails of the arcs that lead on to the outcome, by the critical sets of both ends.
        self._tails: dict[tuple[int, int], set[Hashable]] = defaultdict(set)
        self._critical: dict[int, int] = {}
        self._start = self._search_arcs()
        self.branches = self._search_neighbours(limit)

    def optimal_set(self, branch: Branch) -> OptimalSet:
        def is_descendant(index: int) -> bool:
            return index == ALWAYS or (
                index != NEVER and bool(self._critical[index] & ~branch.parents)
            )

        if not is_descendant(self._reach.index_of[self._outcome]):
            return None
        confounders = self._near.adjacent_to_any(branch.parents, branch.children)
        vertices = self._near.vertices(confounders)
        if branch.children:  # they share the treatment's parents outside its component
            vertices += self._prepared.relaxed.parents[self._treatment]
        return frozenset(map(self._prepared.graph.nodes.__getitem__, vertices)).union(
            *(
                tails
                for (tail, head), tails in self._tails.items()
                if is_descendant(head) and not is_descendant(tail)
            )
        )

    def usable_set(self, branch: Branch, unobserved: Set[Hashable]) -> OptimalSet:
        """The optimal set or, if that is not observed, a valid one that is, where there is one."""
        optimal, graph = self.optimal_set(branch), self._prepared.graph
        if optimal is None or optimal.isdisjoint(unobserved):
            return optimal
        hidden = set(map(graph.position, unobserved))
        found = observed_set(self._example(branch), self._treatment, self._outcome, hidden)
        return optimal if found is None else frozenset(graph.nodes[vertex] for vertex in found)

    def branch_of(self, parents: frozenset[Hashable]) -> Branch:
        """The case of the members in which the treatment has these parents."""
        bits = self._near.bits(map(self._prepared.graph.position, parents))
        return self._by_parents[self._near.parents_reached(self._start, bits)]

    @lazy
    def weights(self) -> dict[Branch, Any]:
        """The weight of the members in each case that has some."""
        prepared, treatment = self._prepared, self._treatment
        if len(self.branches) == 1:
            return {self.branches[0]: self._part.total}
        if summed := self._weights_by_parent_sets():
            return summed
        stars = map(self._near.star, self.branches)
        if has_known_arcs(prepared, treatment):
            graphs = (with_star(prepared.graph, treatment, star) for star in stars)
            counts = [Prepared(graph, prepared.budget).size for graph in graphs]
        else:
            others = prepared.size // prepared.component_size(prepared.place_of[treatment])
            counts = [count * others for count in star_counts(prepared, treatment, stars)]
        return dict(zip(self.branches, counts, strict=True))

    def open_neighbours(self) -> list[int]:
        """Those whose edges to the treatment, once directed, leave one case."""
        choices = parents = children = 0
        for branch in self.weights:
            choices |= branch.choices
            parents |= branch.parents
            children |= branch.children
        return self._near.vertices(choices & parents & children)

    def valid_in(self, adjusted: set[int]) -> list[Branch]:
        """The cases in which a set is valid. It is so in all members of a case or in none."""
        if self._treatment in adjusted or self._outcome in adjusted:
            return []
        near, bits = self._near, self._near.bits(adjusted)
        # Most cases fail at once, by a mediator in the set or a common cause outside it.
        return [
            branch
            for branch in self.weights
            if not branch.children & bits
            and not near.adjacent_to_any(branch.parents & ~bits, branch.children)
            and is_valid(self._example(branch), self._treatment, self._outcome, adjusted)
        ]

    def _example(self, branch: Branch) -> Structure:
        """A DAG of this case. Known arcs only choose among such, so it need not have them."""
        near = self._near
        others = (1 << len(near.around)) - 1 & ~branch.parents
        star = Star(near.vertices(branch.parents), near.vertices(others))
        graph = with_star(self._relaxed, self._treatment, star)
        return graph.oriented(extension_order(graph))

    @lazy
    def _by_parents(self) -> dict[int, Branch]:
        return {branch.parents: branch for branch in self.branches}

    @lazy
    def _relaxed(self) -> Structure:
        return Structure(self._prepared.graph.labels, self._prepared.relaxed)

    def _search_arcs(self) -> int:
        """Go back from the outcome to the treatment's component. Gives the neighbours met first."""
        prepared, index_of = self._prepared, self._reach.index_of
        component = prepared.component_of
        start, seen = 0, {self._outcome}
        queue = [self._outcome] if index_of[self._outcome] != NEVER else []
        for head in queue:
            index = index_of[head]
            if index not in self._critical:
                self._critical[index] = self._near.bits(self._reach.sets[index])
            if component[head] == component[self._treatment]:
                start |= self._critical[index]
                continue
            for tail in prepared.relaxed.parents[head]:
                if index_of[tail] != index:
                    self._tails[index_of[tail], index].add(prepared.graph.nodes[tail])
                if index_of[tail] != NEVER and tail not in seen:
                    seen.add(tail)
                    queue.append(tail)
        return start

    def _search_neighbours(self, limit: int) -> list[Branch]:
        branches = []
        for branch in self._near.branches(self._start):
            branches.append(branch)
            least = max(len(branches), branch.least_in_all)
            if least > limit:
                labels = self._prepared.graph.labels
                raise past_limit(
                    f"the effect of {labels[self._treatment]!r} on {labels[self._outcome]!r} has "
                    f"at least {in_words(least)} cases, past the limit of {in_words(limit)}"
                )
        return branches

    def _weights_by_parent_sets(self) -> dict[Branch, Any] | None:
        """None if counting each case is quicker."""
        part, count = self._part, len(self.branches)
        if not part.weighing and (
            count <= _SETS_PER_COUNT or not has_known_arcs(part.prepared, self._treatment)
        ):
            return None
        try:
            sets = part.parent_sets(self._treatment, _SETS_PER_COUNT * count)
        except LimitError:
            return None
        weights = Counter[Branch]()
        for parents, weight in sets.items():
            weights[self.branch_of(parents)] += weight
        return weights
