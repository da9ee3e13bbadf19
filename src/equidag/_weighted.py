"""The public view of a class whose members have weights."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, overload

from equidag._base.arguments import generator, whole_number
from equidag._base.errors import InputError, Pair
from equidag._base.lazy import lazy
from equidag._base.released import exported
from equidag._base.wording import brief
from equidag._graph import Graph, dags_along, wrap
from equidag._inputs import PreparedInput, listed_paths, prepared_of, targets_of
from equidag._members.listing import check_room
from equidag._mixtures.answers import ArcShares, edge_shares
from equidag._mixtures.mixture import Mixture
from equidag._mixtures.parts import WeighedPart
from equidag._questions import Questions
from equidag._shares.paths import wanted_paths
from equidag._structure.structure import by_arc
from equidag._weights.beliefs import NO_BELIEFS, Beliefs, beliefs_about
from equidag._weights.step_tables import DEFAULT_LIMIT, BySet, StepTables
from equidag._weights.weighing import Score, Weighing, scored, stored

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from equidag._base.arguments import Seed


@exported
class Weighted(Questions):
    """The members of a class, each with a weight. `EquivalenceClass.weighted` makes one.

    A member's probability is its weight divided by the total of all. The object is immutable and
    safe to share between threads. It does not keep `score`, and pickles with the values that
    `score` gave, so any function will do.

    Results hold to 1e-9 when log weights span thousands, and a huge constant in all scores of a
    node does no harm. But if every member pays a penalty of more than 1e9 at some node or other,
    rounding blurs the differences between them, and a warning says so. Samples use floating-point
    probabilities. Nothing is counted, so the class's budget plays no part.

    Examples
    --------
    >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
    >>> weighted = mec.weighted(arcs={("a", "b"): 0.9})
    >>> weighted.best().directed
    (('a', 'b'), ('b', 'c'))
    >>> round(weighted.edge_probabilities()["b", "c"], 3)
    0.909
    """

    #: If they are all that weighs the members.
    _beliefs: Beliefs | None = None

    def __init__(
        self,
        mec: PreparedInput,
        score: Score | None = None,
        *,
        arcs: Any = None,
        frequencies: bool = False,
        causes: Iterable[Pair] = (),
        limit: int | None = None,
    ) -> None:
        """Does all the weighing. `EquivalenceClass.weighted` describes the arguments."""
        if score is not None and not callable(score):
            advice = "; pass probabilities as arcs=..." if isinstance(score, Mapping) else ""
            raise InputError(
                f"score must be a function of a node and its parents, not {brief(score)}{advice}"
            )
        limit = DEFAULT_LIMIT if limit is None else whole_number(limit, "limit")
        prepared = prepared_of(mec)
        if frequencies and arcs is None:
            raise InputError("frequencies applies only together with arcs")
        if frequencies or hasattr(arcs, "columns") or getattr(arcs, "ndim", 0) == 2:
            from equidag._io.knowledge.beliefs import beliefs_in  # kept out of start-up

            arcs = beliefs_in(arcs, prepared.graph, frequencies)
        beliefs = NO_BELIEFS if arcs is None else beliefs_about(prepared.graph, arcs)
        pairs = listed_paths(causes, "causes")
        paths = wanted_paths(prepared, pairs) if pairs else []
        tables = StepTables(prepared, limit)
        self._hold(mec, limit, scored(tables, beliefs, score, paths))
        if score is None and not paths:
            self._beliefs = beliefs

    def _hold(self, mec: PreparedInput, limit: int, weighing: Weighing) -> None:
        self._mec, self._prepared = mec, weighing.tables.prepared
        self._limit, self._weighing = limit, weighing

    @property
    def log_total(self) -> float:
        """The natural logarithm of the sum of all members' weights."""
        return self._weighing.offset + self._weighing.log_relative_total

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The labels. Orders are given as positions in this tuple."""
        return self._prepared.graph.nodes

    @property
    def graph(self) -> Graph:
        """The graph of the class. Weights direct none of its edges, even weights of zero."""
        return wrap(self._prepared.closure)

    def best(self) -> Graph:
        """A member of the greatest weight.

        Returns
        -------
        Graph
            A DAG. If several tie, it is one of them, and the same on every call.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b")]))
        >>> mec.weighted(arcs={("a", "b"): 0.2}).best()
        Graph(directed=[('b', 'a')])
        """
        return dags_along(self._prepared.graph, self._weighing.best_order)[0]

    @overload
    def sample(self, size: None = None, seed: Seed = None) -> Graph: ...
    @overload
    def sample(self, size: int, seed: Seed = None) -> list[Graph]: ...
    def sample(self, size: int | None = None, seed: Seed = None) -> Graph | list[Graph]:
        """Draw members independently, each in proportion to its weight.

        Parameters
        ----------
        size : int, optional
            How many. Without it, one member is returned and no list.
        seed : int or numpy.random.Generator, optional
            Makes the result repeatable.

        Returns
        -------
        Graph or list of Graph
            Never a member that is ruled out.

        Raises
        ------
        LimitError
            If so many members would not fit in memory.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b")]))
        >>> mec.weighted(arcs={("a", "b"): 1}).sample(2, seed=0)
        [Graph(directed=[('a', 'b')]), Graph(directed=[('a', 'b')])]
        """
        if size is None:
            return self.sample(1, seed)[0]
        check_room(whole_number(size, "size"), len(self.nodes))
        return dags_along(self._prepared.graph, self.sample_orders(size, seed))

    def sample_orders(self, size: int, seed: Seed = None) -> NDArray[np.int32]:
        """The members that `sample` draws, as topological orders.

        Parameters
        ----------
        size : int
            How many.
        seed : int or numpy.random.Generator, optional
            Makes the result repeatable.

        Returns
        -------
        numpy.ndarray
            `size` rows of positions in `nodes`.

        Raises
        ------
        LimitError
            If the array would not fit in memory.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b")]))
        >>> mec.weighted(arcs={("a", "b"): 0}).sample_orders(2, seed=0).tolist()
        [[1, 0], [1, 0]]
        """
        return self._weighing.draw_orders(whole_number(size, "size"), generator(seed))

    def edge_probabilities(self) -> ArcShares[float]:
        """The probability of each direction of each undirected edge.

        Returns
        -------
        dict
            For both (a, b) and (b, a), the share of the total weight that the members with that
            arc have. It is exactly 0 for an arc that is ruled out.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
        >>> mec.weighted(arcs={("a", "b"): 1}).edge_probabilities()
        {('a', 'b'): 1.0, ('b', 'a'): 0.0, ('b', 'c'): 1.0, ('c', 'b'): 0.0}
        """
        return edge_shares(self._weighing.edge_probabilities(), "weight")

    @lazy
    def _mixture(self) -> Mixture:
        return Mixture(WeighedPart(self._weighing), targets_of(self._mec))

    def __reduce__(self) -> tuple[Any, ...]:
        if self._beliefs is not None:
            return restore, (self._mec, self._limit, by_arc(self.nodes, *self._beliefs), None, 0.0)
        table = self._weighing.weights.astype("<f8", copy=False).tobytes()
        return restore, (self.graph, self._limit, None, table, self._weighing.offset)

    def __repr__(self) -> str:
        return f"<Weighted: {len(self.nodes)} nodes, log total {self.log_total:.6g}>"


def restore(
    mec: Any,
    limit: int,
    arcs: Mapping[Pair, float] | None,
    scores: bytes | list[BySet] | None,
    offset: float,
) -> Weighted:
    """Unpickle. Stored pickles name this function: its place and arguments are fixed.

    Scores are the table of steps or, up to release 0.2.0, each node's by its parent sets.
    """
    if scores is None:
        return Weighted(mec, arcs=arcs, limit=limit)
    tables, weighted = StepTables(prepared_of(mec), limit), object.__new__(Weighted)
    weighted._hold(mec, limit, Weighing(tables, stored(tables, scores), offset))
    return weighted
