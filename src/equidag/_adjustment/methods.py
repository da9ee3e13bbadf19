"""The members of one class, sorted by what an estimate of one effect adjusts for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from functools import cache
from typing import Any, NamedTuple

from equidag._adjustment.cases import Cases, OptimalSet
from equidag._mixtures.mixture import Part
from equidag._shares.descendants import Reach


class Question(NamedTuple):
    treatment: int
    outcome: int
    unobserved: frozenset[Hashable]
    limit: int

    def cases_in(self, part: Part) -> Cases:
        return Cases(part, self.treatment, self.outcome, self.limit)


class Plan(NamedTuple):
    """How to estimate the effect in some members. One cannot if `nodes` are not observed."""

    nodes: OptimalSet
    #: False if the graph alone makes the effect 0.
    acts: bool


def by_cases(cases: Cases, question: Question) -> dict[OptimalSet, Any]:
    weights: dict[OptimalSet, Any] = defaultdict(int)
    for branch, weight in cases.weights.items():
        weights[cases.usable_set(branch, question.unobserved)] += weight
    return weights


def optimal(part: Part, question: Question) -> dict[Plan, Any]:
    weights = by_cases(question.cases_in(part), question)
    return {Plan(nodes, nodes is not None): weight for nodes, weight in weights.items()}


def local(part: Part, question: Question) -> dict[Plan, Any]:
    """By the treatment's parents or, if one is unobserved, by the set of their case."""
    reach, weights = Reach(part.prepared, question.treatment), defaultdict[Plan, Any](int)
    hidden = {}
    for parents, weight in part.parent_sets(question.treatment, question.limit).items():
        acts = reach.includes(question.outcome, parents)
        if acts and not parents.isdisjoint(question.unobserved):
            hidden[parents] = weight
        else:
            weights[Plan(parents, acts)] = weight
    if hidden:
        cases = question.cases_in(part)
        usable = cache(lambda branch: cases.usable_set(branch, question.unobserved))
        for parents, weight in hidden.items():
            weights[Plan(usable(cases.branch_of(parents)), True)] += weight
    return weights


METHODS = {"local": local, "optimal": optimal}
