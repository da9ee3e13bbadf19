"""The questions that a class, a weighted class and a pool answer alike.

The code behind a question is imported when it is asked, to keep start-up quick.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from equidag._base.arguments import whole_number
from equidag._base.errors import InputError, LimitError
from equidag._base.lazy import lazy
from equidag._base.wording import brief

if TYPE_CHECKING:
    from equidag._mixtures.answers import ArcShares, NodeShares, ParentSets
    from equidag._mixtures.mixture import Mixture

MAX_PARENT_SETS = 250_000
#: Up to these, the shares of all arcs are quick enough to show without being asked.
_SHOWN_CLIQUE, _SHOWN_NODES = 12, 50_000


class Questions:
    """A subclass says once, by its `_mixture`, how it spreads weight. No question asks again."""

    @lazy
    def _mixture(self) -> Mixture:
        raise NotImplementedError

    def parent_sets(self, node: Hashable, *, limit: int = MAX_PARENT_SETS) -> ParentSets:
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
            Its ``to_pandas()`` has the columns parents, weight and share.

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
        from equidag._mixtures.answers import ParentSets

        mixture = self._mixture
        vertex, limit = mixture.graph.position(node), whole_number(limit, "limit")
        sets = mixture.parent_sets(vertex, limit)
        return ParentSets.titled(f"The possible parents of {node}", sets)

    def descendant_probabilities(
        self, node: Hashable, exact: bool = False, *, limit: int = MAX_PARENT_SETS
    ) -> NodeShares:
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
            The shares above 0, without `node` itself. Its ``to_pandas()`` has the columns node and
            share, the likeliest first.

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
    ) -> NodeShares:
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
            The shares above 0, without `node` itself. Its ``to_pandas()`` has the columns node and
            share, the likeliest first.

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

    def to_pandas(self) -> Any:
        """Every arc that some DAG has, with its share, as a DataFrame. A notebook shows them too.

        Returns
        -------
        pandas.DataFrame
            With the columns from, to and share. For an adjacency matrix, use `Graph.to_pandas`.

        Raises
        ------
        InputError
            If pandas is missing.
        LimitError
            If known arcs need more than the budget.

        Examples
        --------
        >>> EquivalenceClass(Graph([("a", "b"), ("c", "b")], [("a", "d")])).to_pandas()
          from to  share
        0    a  b    1.0
        1    a  d    0.5
        2    c  b    1.0
        3    d  a    0.5
        """
        return self._all_arcs().to_pandas()

    def _all_arcs(self) -> ArcShares[float]:
        from equidag._mixtures.answers import ArcShares
        from equidag._mixtures.arcs import arc_shares

        shares = arc_shares(self._mixture, exact=False)
        title = f"{repr(self)[1:-1]}. The share of the {self._mixture.unit} with each arc"
        return ArcShares.titled(title, shares)

    def _repr_html_(self) -> str | None:
        parts = self._mixture.parts
        if len(parts) * len(self._mixture.graph.labels) > _SHOWN_NODES or any(
            part.prepared.tree.largest_clique > _SHOWN_CLIQUE for part in parts
        ):
            return None
        try:
            return self._all_arcs()._repr_html_()
        except LimitError:  # a budget that was set low
            return None

    def _causal_shares(
        self, node: Hashable, of_descendants: bool, exact: bool, limit: int
    ) -> NodeShares:
        """Checks the arguments of the two questions about causes, and asks."""
        from equidag._mixtures.causes import causal_shares

        mixture = self._mixture
        vertex, limit = mixture.graph.position(node), whole_number(limit, "limit")
        # A second node in the place of `exact` would be taken for True.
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
    return x._mixture  # noqa: SLF001 (declared above, and read only here)
