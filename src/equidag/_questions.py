"""The questions that a class, a weighted class and a pool answer alike.

The code behind a question is imported when it is asked, to keep start-up quick.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from equidag._base.arguments import whole_number
from equidag._base.errors import InputError
from equidag._base.lazy import lazy
from equidag._base.wording import brief

if TYPE_CHECKING:
    from equidag._mixtures.mixture import Mixture

MAX_PARENT_SETS = 250_000


class Questions:
    @lazy
    def _mixture(self) -> Mixture:
        raise NotImplementedError

    def parent_sets(
        self, node: Hashable, *, limit: int = MAX_PARENT_SETS
    ) -> dict[frozenset[Hashable], Any]:
        """Each possible set of parents of a node, with its number of members or its probability.

        Parameters
        ----------
        node : hashable
            Any node of the graph.
        limit : int, default 250,000
            The most sets in one class. A `Weighted` has met a limit of its own.

        Returns
        -------
        dict
            From a frozenset of all the node's parents to a number. A class gives exact counts,
            which add up to its `size`. A `Weighted` and a `Pool` give probabilities, the likeliest
            first, and leave out the sets that are ruled out or too unlikely for a float.

        Raises
        ------
        InputError
            If the graph lacks the node.
        LimitError
            Past `limit`, saying how many sets there are; or past the budget.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
        >>> sorted((sorted(parents), count) for parents, count in mec.parent_sets("a").items())
        [([], 1), (['b'], 2)]
        """
        mixture = self._mixture
        vertex, limit = mixture.graph.position(node), whole_number(limit, "limit")
        if not mixture.is_pool:
            return mixture.parts[0].parent_sets(vertex, limit)
        sets = mixture.weights(part.parent_sets(vertex, limit) for part in mixture.parts)
        return dict(sorted(sets.items(), key=lambda item: -item[1]))

    def descendant_probabilities(
        self, node: Hashable, exact: bool = False, *, limit: int = MAX_PARENT_SETS
    ) -> dict[Hashable, Any]:
        """For each node that `node` may cause, the share of the DAGs with a directed path to it.

        In a class each member weighs the same: the shares describe the class, and are no evidence
        from data. On a CPDAG the time is polynomial, however large its cliques are.

        Parameters
        ----------
        node : hashable
            The cause.
        exact : bool, default False
            Give fractions, which a `Weighted` cannot. Floats are within 1e-9, and are 1 only if
            all DAGs agree.
        limit : int, default 250,000
            The most parent sets to go through, or their worth in other work. It matters only if
            known arcs lie inside the node's component.

        Returns
        -------
        dict
            The shares above 0, without `node` itself. A notebook shows it as a table.

        Raises
        ------
        InputError
            If the graph lacks the node.
        LimitError
            Past `limit`, or past the budget.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
        >>> mec.descendant_probabilities("a", exact=True)
        {'b': Fraction(1, 3), 'c': Fraction(1, 3)}

        References
        ----------
        Fang, Liu, Geng, Zhu and He (2022). A local method for identifying causal relations
        under Markov equivalence. Artificial Intelligence 305.
        """
        return self._causal_shares(node, True, exact, limit)

    def ancestor_probabilities(
        self, node: Hashable, exact: bool = False, *, limit: int = MAX_PARENT_SETS
    ) -> dict[Hashable, Any]:
        """For each node that may cause `node`, the share of the DAGs with a directed path from it.

        Parameters
        ----------
        node : hashable
            The outcome.
        exact, limit : optional
            As for `descendant_probabilities`. The limit holds for each possible cause.

        Returns
        -------
        dict
            The shares above 0, without `node` itself. A notebook shows it as a table.

        Raises
        ------
        InputError
            If the graph lacks the node.
        LimitError
            Past `limit`, or past the budget.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
        >>> mec.ancestor_probabilities("a", exact=True)
        {'b': Fraction(2, 3), 'c': Fraction(1, 3)}
        """
        return self._causal_shares(node, False, exact, limit)

    def _causal_shares(
        self, node: Hashable, of_descendants: bool, exact: bool, limit: int
    ) -> dict[Hashable, Any]:
        from equidag._mixtures.causes import causal_shares

        mixture = self._mixture
        vertex, limit = mixture.graph.position(node), whole_number(limit, "limit")
        is_flag = (
            isinstance(exact, int | np.integer | None) and exact not in mixture.graph.positions
        )
        if not (isinstance(exact, bool | np.bool_) or (is_flag and exact in (0, 1, None))):
            raise InputError(
                f"exact must be True or False, not {brief(exact)}. This question takes one node, "
                "and gives a dict in which to look up the other"
            )
        return causal_shares(mixture, vertex, of_descendants, exact, limit)


def mixture_of(x: Questions) -> Mixture:
    return x._mixture  # noqa: SLF001 (the one way in)
