"""The adjustment sets that are valid in some DAGs, and of which no part is.

In one DAG they are the minimal separators of the treatment and the outcome, once the first arcs of
the causal paths are gone (van der Zander, Liśkiewicz and Textor 2014). One DAG serves for a whole
class. Across classes, a node that one needs may open a path in another, so there the sets are
searched for. Sets of vertices are integers, with a bit for each.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import and_

import numpy as np

from equidag._adjustment.separation import Separation
from equidag._adjustment.validity import causal_paths
from equidag._base.advice import RAISE_LIMIT, Message
from equidag._base.errors import LimitError
from equidag._base.wording import in_words
from equidag._orientation.closure import extension_order
from equidag._structure.bit_sets import bit_set
from equidag._structure.structure import NO_PAIRS, Structure


class BackDoor:
    """One DAG without the first arcs of its causal paths. A valid set separates the two ends."""

    def __init__(self, dag: Structure, treatment: int, outcome: int) -> None:
        on_paths, forbidden = causal_paths(dag, treatment, outcome)
        arcs = dag.adjacency.arcs()
        kept = arcs[(arcs[:, 0] != treatment) | ~np.isin(arcs[:, 1], list(on_paths))]
        graph = Structure.from_indices(dag.labels, kept, NO_PAIRS)
        self._separation = Separation(graph, extension_order(graph).tolist())
        self._ends = treatment, outcome
        #: The vertices that a valid set may hold.
        self.allowed = (1 << len(dag.labels)) - 1 & ~bit_set([treatment, outcome, *forbidden])

    def is_blocked(self, given: int) -> bool:
        return self._separation.separates(*self._ends, given)

    def completions(self, given: int, allowed: int) -> Iterator[int]:
        return self._separation.minimal_sets(*self._ends, allowed & self.allowed, given)

    def needed(self, given: int, allowed: int) -> int | None:
        return self._separation.needed(*self._ends, allowed & self.allowed, given)


def minimal_sets(doors: Sequence[BackDoor], unobserved: int, limit: int) -> Iterator[int]:
    """Each once. For several DAGs, at most `limit` checks of one go into finding the next."""
    allowed = reduce(and_, (door.allowed for door in doors)) & ~unobserved
    if len(doors) == 1:
        return doors[0].completions(0, allowed)
    return _CommonSets(doors, limit).minimal(allowed)


class _CommonSets:
    """Completes a set for a DAG in which it fails, in every minimal way, until it fails in none.

    A set that is valid in all DAGs holds one of these completions, so each minimal one is met.
    """

    def __init__(self, doors: Sequence[BackDoor], limit: int) -> None:
        self._doors, self._limit, self._checks = doors, limit, 0

    def minimal(self, allowed: int) -> Iterator[int]:
        found = set()
        for given in self._valid(allowed):
            # What was added for a later DAG may make what an earlier one needed superfluous.
            least = given
            while (part := next((one for one in self._valid(least) if one != least), -1)) >= 0:
                least = part
            if least not in found:
                found.add(least)
                self._checks = 0
                yield least

    def _valid(self, allowed: int) -> Iterator[int]:
        """Sets of allowed vertices that are valid in all DAGs, with every minimal one."""
        stack, seen = [iter([0])], set()
        while stack:
            if (start := next(stack[-1], None)) is None:
                stack.pop()
            elif (given := self._with_needed(start, allowed)) is not None and given not in seen:
                seen.add(given)
                if failing := next((one for one in self._doors if not one.is_blocked(given)), None):
                    stack.append(failing.completions(given, allowed))
                else:
                    yield given

    def _with_needed(self, given: int, allowed: int) -> int | None:
        """With the vertices that some DAG cannot do without; None if one has no completion."""
        before = None
        while given != before:
            before = given
            for door in self._doors:
                self._count_check()
                if (needed := door.needed(given, allowed)) is None:
                    return None
                given |= needed
        return given

    def _count_check(self) -> None:
        self._checks += 1
        if self._checks > self._limit:
            problem = (
                "finding the next set that is valid in all runs, or that there is none, takes "
                f"more than {in_words(self._limit)} checks. "
            )
            raise LimitError(Message(problem, RAISE_LIMIT, ", or ask the pool's consensus"))
