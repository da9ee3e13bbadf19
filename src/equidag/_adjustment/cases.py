"""The members of a class, sorted by their optimal adjustment set for a treatment and an outcome.

Search back from the outcome, never through the treatment. Each neighbour of the treatment that is
met is either a parent, where the search stops, or a child, where it goes on. The optimal set is
the nodes that are no descendants but have an edge into a descendant that was reached. So only the
neighbours that are met matter, and each way to decide them gives another set: a *case*.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Set
from functools import cache, partial
from typing import Any, NamedTuple

from equidag._adjustment.validity import is_valid, observed_set
from equidag._base.arguments import as_list, whole_number
from equidag._base.errors import InputError, past_limit
from equidag._base.lazy import lazy
from equidag._base.wording import in_words
from equidag._mixtures.parts import Part
from equidag._orientation.closure import extension_order
from equidag._shares.descendants import ALWAYS, NEVER, Reach
from equidag._shares.stars import Branch, Neighbourhood, Star, with_star
from equidag._structure.bit_sets import bit_set
from equidag._structure.structure import Structure
from equidag._structure.walks import possible_causes

#: None where the outcome is no descendant.
OptimalSet = frozenset[Hashable] | None


class Cases:
    """`branches` has one entry for each case. More than `limit` are refused."""

    def __init__(self, part: Part, treatment: int, outcome: int, limit: int) -> None:
        self._part, prepared = part, part.prepared
        self._prepared, self._treatment, self._outcome = prepared, treatment, outcome
        self._reach = Reach(prepared, treatment)
        around = prepared.relaxed.neighbours()[treatment]
        self._near = Neighbourhood(prepared.graph, treatment, around)
        self._critical = cache(partial(_critical_bits, self._near, self._reach))
        #: The tails of the arcs that lead on to the outcome, by their critical sets and the union
        #: of those of their heads; and those by a neighbour that must be a parent if they count.
        self._tails: dict[int | None, dict[tuple[int, int], list[Hashable]]] = {}
        self._start = self._search_arcs()
        self.branches = self._search_neighbours(limit)

    def optimal_set(self, branch: Branch) -> OptimalSet:
        """The parents of the nodes on the directed paths, but for descendants of the treatment."""
        children = ~branch.parents
        if not self._critical(self._reach.index_of[self._outcome]) & children:
            return None
        confounders = self._near.adjacent_to_any(branch.parents, branch.children)
        vertices = self._near.vertices(confounders)
        if branch.children:  # they share the treatment's parents outside its component
            vertices += self._prepared.relaxed.parents[self._treatment]
        return frozenset(map(self._prepared.graph.nodes.__getitem__, vertices)).union(
            *(
                tails
                for parent in (None, *self._near.vertices(branch.parents))
                for (own, of_heads), tails in self._tails.get(parent, {}).items()
                if of_heads & children and not own & children
            )
        )

    def usable_set(self, branch: Branch, unobserved: Set[Hashable]) -> OptimalSet:
        """The optimal set or, if that is not observed, a valid one that is, where there is one."""
        optimal, graph = self.optimal_set(branch), self._prepared.graph
        if optimal is None or optimal.isdisjoint(unobserved):
            return optimal
        hidden = set(map(graph.position, unobserved))
        found = observed_set(self.example(branch), self._treatment, self._outcome, hidden)
        return optimal if found is None else frozenset(graph.nodes[vertex] for vertex in found)

    def branch_of(self, parents: frozenset[Hashable]) -> Branch:
        """The case of the members in which the treatment has these parents."""
        index = self._index_of_label
        bits = bit_set([index[parent] for parent in parents if parent in index])
        return self._by_parents[self._near.parents_reached(self._start, bits)]

    @lazy
    def weights(self) -> dict[Branch, Any]:
        """The weight of the members in each case that has some."""
        if len(self.branches) == 1:
            return {self.branches[0]: self._part.total}
        return self._part.star_weights(
            self._treatment, self.branches, self._near.star, self.branch_of
        )

    def open_neighbours(self) -> list[int]:
        """Those whose edges to the treatment, once directed, leave one case."""
        choices = parents = children = 0
        for branch in self.weights:
            choices |= branch.choices
            parents |= branch.parents
            children |= branch.children
        return self._near.vertices(choices & parents & children)

    def weight_valid(self, adjusted: set[int]) -> Any:
        """The weight of the members in which a set is valid. They are one whole case, or none.

        Take a neighbour that was met. If it has a way to the outcome past the set, it must be a
        child, or that way is an open back door. If not, it must be a parent, or the set holds a
        mediator.
        """
        treatment, outcome = self._treatment, self._outcome
        if treatment in adjusted or outcome in adjusted:
            return 0
        past = possible_causes(self._prepared.relaxed, [outcome], {treatment, *adjusted})
        children = self._near.bits(past)
        return sum(
            weight
            for branch, weight in self.weights.items()
            if not (branch.parents & children or branch.children & ~children)
            and is_valid(self.example(branch), treatment, outcome, adjusted)
        )

    def example(self, branch: Branch) -> Structure:
        """A DAG of this case. Known arcs only choose among such, so it need not have them."""
        near = self._near
        others = (1 << len(near.around)) - 1 & ~branch.parents
        star = Star(near.vertices(branch.parents), near.vertices(others))
        graph = with_star(self._relaxed, self._treatment, star)
        return graph.oriented(extension_order(graph))

    @lazy
    def _index_of_label(self) -> dict[Hashable, int]:
        nodes = self._prepared.graph.nodes
        return {nodes[vertex]: index for index, vertex in enumerate(self._near.around)}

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
        start, seen, of_heads = 0, {self._outcome}, defaultdict[int, int](int)
        queue = [self._outcome] if index_of[self._outcome] != NEVER else []
        for head in queue:
            index = index_of[head]
            if component[head] == component[self._treatment]:
                start |= self._critical(index) if index != ALWAYS else 0
                continue
            for tail in prepared.relaxed.parents[head]:
                if index_of[tail] != index:
                    of_heads[tail] |= self._critical(index)
                if index_of[tail] != NEVER and tail not in seen:
                    seen.add(tail)
                    queue.append(tail)
        for tail, heads in of_heads.items():
            if (index := index_of[tail]) != ALWAYS:
                parent = None if index == NEVER else self._reach.sets[index][0]
                tails = self._tails.setdefault(parent, {})
                tails.setdefault((self._critical(index), heads), []).append(
                    prepared.graph.nodes[tail]
                )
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


def _critical_bits(near: Neighbourhood, reach: Reach, index: int) -> int:
    """A vertex is a descendant if one of these bits is no parent's."""
    return {NEVER: 0, ALWAYS: -1}[index] if index <= ALWAYS else near.bits(reach.sets[index])


# What each of the two methods of `effects` adjusts for.


class Question(NamedTuple):
    treatment: int
    outcome: int
    unobserved: frozenset[Hashable]
    limit: int

    @staticmethod
    def of(
        graph: Structure, treatment: Hashable, outcome: Hashable, unobserved: Any, limit: int
    ) -> Question:
        """From a user's arguments."""
        source, target = map(graph.position, (treatment, outcome))
        if source == target:
            raise InputError(f"{treatment!r} is both the treatment and the outcome")
        hidden = unobserved_in(graph, unobserved)
        refuse_unobserved(hidden, [treatment, outcome])
        return Question(source, target, hidden, whole_number(limit, "limit"))

    def cases_in(self, part: Part) -> Cases:
        return Cases(part, self.treatment, self.outcome, self.limit)


def unobserved_in(graph: Structure, nodes: Any) -> frozenset[Hashable]:
    listed = as_list(nodes, "unobserved", "nodes")
    return frozenset(graph.nodes[graph.position(node)] for node in listed)


def refuse_unobserved(unobserved: Set[Hashable], asked: Iterable[Hashable]) -> None:
    for node in filter(unobserved.__contains__, asked):
        raise InputError(f"{node!r} is unobserved, so it can be neither treatment nor outcome")


class AdjustedBy(NamedTuple):
    """How to estimate the effect in some members. One cannot if `nodes` are not observed."""

    nodes: OptimalSet
    #: False if the graph alone makes the effect 0.
    acts: bool


def by_cases(cases: Cases, question: Question) -> dict[OptimalSet, Any]:
    weights: dict[OptimalSet, Any] = defaultdict(int)
    for branch, weight in cases.weights.items():
        weights[cases.usable_set(branch, question.unobserved)] += weight
    return weights


def optimal(part: Part, question: Question) -> dict[AdjustedBy, Any]:
    weights = by_cases(question.cases_in(part), question)
    return {AdjustedBy(nodes, nodes is not None): weight for nodes, weight in weights.items()}


def local(part: Part, question: Question) -> dict[AdjustedBy, Any]:
    """By the treatment's parents or, if one is unobserved, by the set of their case."""
    reach, weights = Reach(part.prepared, question.treatment), defaultdict[AdjustedBy, Any](int)
    hidden = {}
    for parents, weight in part.parent_sets(question.treatment, question.limit).items():
        acts = reach.includes(question.outcome, parents)
        if acts and not parents.isdisjoint(question.unobserved):
            hidden[parents] = weight
        else:
            weights[AdjustedBy(parents, acts)] = weight
    if hidden:
        cases = question.cases_in(part)
        usable = cache(lambda branch: cases.usable_set(branch, question.unobserved))
        for parents, weight in hidden.items():
            weights[AdjustedBy(usable(cases.branch_of(parents)), True)] += weight
    return weights


METHODS = {"local": local, "optimal": optimal}
