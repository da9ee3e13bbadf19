"""The public class of DAGs that a graph stands for: a thin view of a `Prepared`.

The code behind a question is imported when it is asked, to keep start-up quick.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, overload

from equidag._base.arguments import as_list, whole_number
from equidag._base.errors import Pair
from equidag._base.lazy import lazy
from equidag._base.released import exported, forwarding
from equidag._base.wording import in_words
from equidag._graph import Graph, dags_along, wrap
from equidag._inputs import PreparedInput, checked_member, knowledge_about, member_of, prepared_of
from equidag._members import sampling
from equidag._members.listing import Listing, check_room
from equidag._members.partial_order import DEFAULT_BUDGET
from equidag._questions import Questions

if TYPE_CHECKING:
    from fractions import Fraction

    import numpy as np
    from numpy.typing import ArrayLike, NDArray

    from equidag._base.arguments import Seed
    from equidag._mixtures.answers import ArcShares
    from equidag._mixtures.mixture import Mixture, StoredTargets
    from equidag._structure.structure import Structure
    from equidag._weighted import Weighted


class EquivalenceClass(PreparedInput, Questions):
    """The DAGs that a graph stands for, its *members*: prepared once, asked often.

    It is immutable, safe to share between threads, and pickles as its graph. Two classes are
    equal if they have the same members.

    The members are numbered from 0, in an order that is fixed for one order of the nodes.
    Iteration lists them in constant memory. ``mec[i]`` is one member, where i may be huge or
    negative, and a slice is a lazy `Members`. ``dag in mec`` tests a DAG. There is no ``len``,
    which Python limits to a machine word: use `size`.

    Parameters
    ----------
    x : graph
        A `Graph`, or anything that `as_graph` takes.
    budget : int, default 1,000,000
        The most steps for counting under the known arcs inside one clique. A question may take
        twice this, or twice the default, on top. A CPDAG needs none.

    Raises
    ------
    NoExtensionError
        If the graph stands for no DAG. See `diagnose` and `repair`.

    Examples
    --------
    >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
    >>> mec.size, mec.index(mec[2]), mec.given(required=[("b", "c")]).size
    (3, 2, 2)

    References
    ----------
    Wienöbst, Bannach and Liśkiewicz (2021). Polynomial-time algorithms for counting and
    sampling Markov equivalent DAGs. AAAI 35.
    """

    def __init__(self, x: Any, *, budget: int = DEFAULT_BUDGET) -> None:
        self._prepared = prepared_of(x, budget)

    @property
    def size(self) -> int:
        """The exact number of members. `LimitError` if known arcs need more than the budget."""
        return self._prepared.size

    @property
    def log_size(self) -> float:
        """The natural logarithm of `size`."""
        return math.log(self.size)

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The labels. Orders are given as positions in this tuple."""
        return self._prepared.graph.nodes

    @property
    def graph(self) -> Graph:
        """The maximally oriented graph, whose arcs are those that all members share."""
        return wrap(self._prepared.closure)

    @property
    def components(self) -> tuple[tuple[Hashable, ...], ...]:
        """The sets of nodes that undirected edges connect. Each is directed independently."""
        return self._prepared.components()

    @property
    def largest_clique(self) -> int:
        """The number of nodes in the largest clique within one component."""
        return self._prepared.tree.largest_clique

    @overload
    def sample(
        self, size: None = None, seed: Seed = None, replace: bool = True, workers: int = 1
    ) -> Graph: ...
    @overload
    def sample(
        self, size: int, seed: Seed = None, replace: bool = True, workers: int = 1
    ) -> list[Graph]: ...
    def sample(
        self, size: int | None = None, seed: Seed = None, replace: bool = True, workers: int = 1
    ) -> Graph | list[Graph]:
        """Draw exactly uniform members.

        Parameters
        ----------
        size : int, optional
            How many. Without it, one DAG is returned and no list.
        seed : int, numpy.random.Generator or SeedSequence, optional
            Makes the result repeatable.
        replace : bool, default True
            If false, no DAG is drawn twice.
        workers : int, default 1
            The number of threads. It does not change the result.

        Returns
        -------
        Graph or list of Graph

        Raises
        ------
        InputError
            If more distinct members are asked for than there are.
        LimitError
            If the result would take more than half of the available memory.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
        >>> set(mec.sample(3, seed=1, replace=False)) == set(mec)
        True
        """
        count = 1 if size is None else whole_number(size, "size")
        draw = sampling.draw_orders if replace else sampling.draw_distinct_orders
        if count > 1 and (replace or count <= self.size):
            check_room(count, len(self.nodes))
        orders = draw(self._prepared, count, seed, whole_number(workers, "workers", 1))
        dags = dags_along(self._prepared.graph, orders)
        return dags[0] if size is None else dags

    def sample_orders(self, size: int, seed: Seed = None, workers: int = 1) -> NDArray[np.int32]:
        """Draw the members that `sample` draws, as topological orders, which is far quicker.

        Parameters
        ----------
        size : int
            How many. One call or several on one Generator give the same rows.
        seed : int, numpy.random.Generator or SeedSequence, optional
            Makes the result repeatable.
        workers : int, default 1
            The number of threads. It does not change the result.

        Returns
        -------
        numpy.ndarray
            `size` rows of positions in `nodes`, as int32. Each edge of a member points from the
            end that comes first in its row.

        Raises
        ------
        LimitError
            If the result would take more than half of the available memory.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
        >>> mec.sample_orders(1000, seed=1).shape
        (1000, 3)
        """
        size, workers = whole_number(size, "size"), whole_number(workers, "workers", 1)
        return sampling.draw_orders(self._prepared, size, seed, workers)

    def __iter__(self) -> Iterator[Graph]:
        return iter(self[:])

    def __length_hint__(self) -> Any:
        return self[:].__length_hint__()

    @overload
    def __getitem__(self, key: int) -> Graph: ...
    @overload
    def __getitem__(self, key: slice) -> Members: ...
    def __getitem__(self, key: int | slice) -> Graph | Members:
        return Members(self, key) if isinstance(key, slice) else Members(self, slice(None))[key]

    def orders(self, start: int = 0, stop: int | None = None) -> NDArray[np.int32]:
        """List the members of ``mec[start:stop]`` as topological orders.

        Parameters
        ----------
        start, stop : int, optional
            As in a slice. By default, all members.

        Returns
        -------
        numpy.ndarray
            Like that of `sample_orders`.

        Raises
        ------
        LimitError
            If the result would take more than half of the available memory.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
        >>> mec.orders(0, 2).tolist()
        [[1, 0, 2], [0, 1, 2]]
        """
        stop = None if stop is None else whole_number(stop, "stop", None)
        return Listing(self._prepared, slice(whole_number(start, "start", None), stop)).orders()

    def matrices(self, orders: ArrayLike) -> NDArray[np.int8]:
        """Members as adjacency matrices, for NumPy, JAX or torch.

        Parameters
        ----------
        orders : array of shape (k, n)
            Rows from `sample_orders` or `orders`.

        Returns
        -------
        numpy.ndarray
            Of shape (k, n, n) and type int8. Cell [i, a, b] is 1 if member i has the arc
            ``nodes[a] -> nodes[b]``.

        Raises
        ------
        InputError
            If a row is no order of a member.
        LimitError
            If the result would take more than half of the memory.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b")]))
        >>> mec.matrices(mec.orders()).tolist()
        [[[0, 0], [1, 0]], [[0, 1], [0, 0]]]
        """
        from equidag._members.listing import matrices_along

        return matrices_along(self._prepared, orders)

    def __contains__(self, dag: Any) -> bool:
        return member_of(self._prepared, dag) is not None

    def index(self, dag: Any) -> int:
        """The number of a member.

        Parameters
        ----------
        dag : graph
            Its nodes may be in any order. A list of pairs may leave out those without edges.

        Returns
        -------
        int
            The i for which ``mec[i] == dag``.

        Raises
        ------
        InputError
            If the DAG is no member.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
        >>> mec.index([("a", "b"), ("b", "c")])
        1
        """
        from equidag._members.numbering import number_of

        return number_of(self._prepared, checked_member(self._prepared, dag))

    def given(
        self,
        required: Iterable[Pair] = (),
        forbidden: Iterable[Pair] = (),
        tiers: Iterable[Iterable[Hashable]] = (),
        *,
        not_causes: Iterable[Pair] = (),
    ) -> EquivalenceClass:
        """Keep the members that agree with what you know.

        It only ever narrows: knowledge adds no edge and no v-structure. `forbidden` and `tiers`
        concern arcs only. To say that a node does cause another, see `weighted`.

        Parameters
        ----------
        required : iterable of pairs, or table, optional
            Arcs (a, b) that a member must have. In its place may stand pgmpy's `ExpertKnowledge`
            or causal-learn's `BackgroundKnowledge`, with all that it states.
        forbidden : iterable of pairs, or table, optional
            Arcs that it must not have. On an edge, that leaves the opposite arc.
        tiers : iterable of iterables of nodes, or table with a column for each, optional
            Groups in order, as in time. No arc may point into an earlier one. Nodes in no tier
            are free.
        not_causes : iterable of pairs, or table, optional
            Pairs (a, b) such that a member has no directed path from a to b.

        Returns
        -------
        EquivalenceClass
            With the same budget.

        Raises
        ------
        NoExtensionError
            If no member is left. It names statements that clash, none of which can be spared.
        InputError
            For a node that the graph lacks, or one in two tiers.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
        >>> mec.given(tiers=[["a"], ["b"]]).graph
        Graph(directed=[('a', 'b'), ('b', 'c')])
        >>> mec.given(not_causes=[("c", "a")]).graph
        Graph(directed=[('b', 'c')], undirected=[('a', 'b')])

        References
        ----------
        Meek (1995). Causal inference and causal explanation with background knowledge. UAI 11.

        Fang and He (2020). IDA with background knowledge. UAI 36.
        """
        from equidag._shares.paths import agreeing

        graph = self._prepared.graph
        knowledge = knowledge_about(graph, required, forbidden, tiers, not_causes=not_causes)
        return self._narrowed(agreeing(self._prepared, **knowledge))

    def after(
        self, target: Hashable, responded: Iterable[Hashable] | Mapping[Hashable, bool]
    ) -> EquivalenceClass:
        """Keep the members that agree with the outcome of one experiment.

        The nodes that responded are the target's descendants. So its neighbours that did are its
        children, and the others its parents. Farther nodes tell of those that were not measured.

        Parameters
        ----------
        target : hashable
            The node that was set.
        responded : iterable of nodes, or mapping
            All nodes that changed with it. If some were not measured, pass a dict or a pandas
            Series with True or False for the others.

        Returns
        -------
        EquivalenceClass
            With the same budget.

        Raises
        ------
        NoExtensionError
            If a known parent responded, a known child did not, or no member has the outcome for
            another reason. It names the edges.
        InputError
            For a node that the graph lacks.

        Warns
        -----
        EquidagWarning
            If no member explains the farther nodes, which are then not used. Also if the members
            that explain them are no class: the result then has others too, and
            ``weighted(causes=...)`` rules those out.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
        >>> mec.after("b", ["c"]).graph
        Graph(directed=[('a', 'b'), ('b', 'c')])
        """
        from equidag._experiments.outcome_classes import after

        return self._narrowed(after(self._prepared, target, responded))

    @overload
    def edge_probabilities(self, exact: Literal[False] = False) -> ArcShares[float]: ...
    @overload
    def edge_probabilities(self, exact: Literal[True]) -> ArcShares[Fraction]: ...
    @overload
    def edge_probabilities(self, exact: bool) -> ArcShares[Any]: ...
    def edge_probabilities(self, exact: bool = False) -> ArcShares[Any]:
        """For each direction of each undirected edge, the share of the members that have it.

        Each member weighs the same: the shares describe the class, and are no evidence from data.

        Parameters
        ----------
        exact : bool, default False
            Give fractions. Floats are within 1e-9.

        Returns
        -------
        dict
            From (a, b) to the share with a -> b, for both directions of the edges of `graph`.
            Its ``to_pandas()`` has the columns from, to and share.

        Raises
        ------
        LimitError
            If known arcs need more than the budget, or the fractions would not fit in memory.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
        >>> mec.edge_probabilities(exact=True)["a", "b"]
        Fraction(1, 3)
        """
        from equidag._mixtures.answers import edge_shares
        from equidag._shares.edge_probabilities import edge_probabilities
        from equidag._shares.metered import MeteredClass

        return edge_shares(edge_probabilities(MeteredClass(self._prepared), exact), "DAGs")

    def split(self, nodes: Iterable[Hashable]) -> Iterator[EquivalenceClass]:
        """Split the class by the directions of all edges at some nodes.

        The parts are the possible outcomes of an experiment on each of these nodes. They are made
        one at a time, and no impossible way to direct the edges is tried.

        Parameters
        ----------
        nodes : iterable of hashables
            The nodes whose edges are directed.

        Returns
        -------
        iterator of EquivalenceClass
            None is empty, and each member is in exactly one.

        Raises
        ------
        InputError
            If the graph lacks one of the nodes.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
        >>> sorted(part.size for part in mec.split(["a"]))
        [1, 2]
        """
        from equidag._experiments.outcome_classes import split

        graph = self._prepared.graph
        vertices = [graph.position(node) for node in as_list(nodes, "nodes", "labels")]
        return (self._narrowed(part) for part in split(self._prepared, vertices))

    def _narrowed(self, graph: Structure) -> EquivalenceClass:
        part = EquivalenceClass(wrap(graph), budget=self._prepared.budget)
        return with_targets(part, self._targets)

    def weighted(
        self,
        score: Callable[[Any, frozenset[Any]], float] | None = None,
        *,
        arcs: Any = None,
        frequencies: bool = False,
        causes: Iterable[Pair] = (),
        limit: int | None = None,
    ) -> Weighted:
        """Weigh the members, to find the best one, samples and probabilities without listing.

        A member's log weight is the sum of `score` over its nodes and of the logarithms of the
        probabilities in `arcs` over its arcs.

        Parameters
        ----------
        score : callable, optional
            ``score(node, parents)`` is the log weight of a node with a frozenset of all its
            parents; ``-inf`` rules the set out. It is called once for each node and each parent
            set that some member has, unless `arcs` rules that set out.
        arcs : dict or table, optional
            From (a, b) to the probability of a -> b; the opposite arc gets the rest. Pairs that
            are no undirected edge are passed over with one warning. A table has the columns
            from, to and probability, or is that of lingam's or bnlearn's bootstrap.
        frequencies : bool, default False
            `arcs` says how often each arc was found, and may be a matrix. The probability of
            a -> b is then its frequency divided by the sum of its own and that of b -> a.
        causes : iterable of pairs, or table, optional
            Pairs (a, b). A member with no directed path from a to b is ruled out. Alone, this
            leaves equal weights on the others, which need not be a class.
        limit : int, optional
            The most steps of work, by default 30,000,000. A clique of k nodes takes about
            ``k * 2**(k - 1)``.

        Returns
        -------
        Weighted

        Raises
        ------
        InputError
            For a score that is neither ``-inf`` nor a number within ±1e300, a probability outside
            [0, 1], opposite arcs that do not add up to 1, or an unknown node.
        NoExtensionError
            If every member is ruled out.
        LimitError
            If the work would pass `limit`. `score` has not been called then.

        Examples
        --------
        >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
        >>> mec.weighted(lambda node, parents: -len(parents) * (node == "c")).best().directed
        (('b', 'a'), ('c', 'b'))
        """
        from equidag._weighted import Weighted

        return Weighted(self, score, arcs=arcs, frequencies=frequencies, causes=causes, limit=limit)

    def __eq__(self, other: object) -> bool:
        """Classes are equal if they have the same members, however those are numbered."""
        return self.graph == other.graph if isinstance(other, EquivalenceClass) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._prepared.graph)

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (self.graph, self._prepared.budget)

    def __repr__(self) -> str:
        # Known arcs can make counting slow, and a repr must not be.
        size = f"size {in_words(self.size)}" if self._prepared.counts_at_once else "not yet counted"
        return f"<EquivalenceClass: {len(self.nodes)} nodes, {size}>"

    @lazy
    def _mixture(self) -> Mixture:
        from equidag._mixtures.mixture import Mixture
        from equidag._mixtures.parts import EqualPart

        return Mixture(EqualPart(self._prepared), self._targets)


def with_targets(mec: EquivalenceClass, targets: StoredTargets | None) -> EquivalenceClass:
    """For a new class, which has been asked nothing yet."""
    mec._targets = targets  # noqa: SLF001 (written only here)
    return mec


def restore(graph: Graph, budget: int) -> EquivalenceClass:
    """Unpickle a class. Stored pickles name this function: its place and arguments are fixed."""
    return EquivalenceClass(graph, budget=budget)


def as_class(x: Any) -> EquivalenceClass:
    return x if isinstance(x, EquivalenceClass) else EquivalenceClass(x)


def as_questions(x: Any) -> Questions:
    return x if isinstance(x, Questions) else EquivalenceClass(x)


globals()["__getattr__"] = forwarding(__name__)


@exported
class Members:
    """A lazy slice of an `EquivalenceClass`, as ``mec[start:stop:step]`` gives it.

    Iterate over it, index it, or slice it again. Like the class it has `size` and no ``len``.
    A step other than 1 costs one ``mec[i]`` for each member.

    Examples
    --------
    >>> mec = EquivalenceClass(Graph(undirected=[("a", "b"), ("b", "c")]))
    >>> mec[1:].size, mec[1:][0] == mec[1], bool(mec[3:])
    (2, True, False)
    """

    def __init__(self, mec: PreparedInput, selection: slice) -> None:
        self._mec, self._listing = mec, Listing(prepared_of(mec), selection)

    @property
    def size(self) -> int:
        """The number of members in the slice."""
        return self._listing.size

    @overload
    def __getitem__(self, key: int) -> Graph: ...
    @overload
    def __getitem__(self, key: slice) -> Members: ...
    def __getitem__(self, key: int | slice) -> Graph | Members:
        if isinstance(key, slice):
            return Members(self._mec, self._listing.part(key))
        order = self._listing.order_at(operator.index(key))
        return dags_along(self._listing.prepared.graph, order[None])[0]

    def __iter__(self) -> Iterator[Graph]:
        for batch in self._listing.batches():
            yield from dags_along(self._listing.prepared.graph, batch)

    def __bool__(self) -> bool:
        return not self._listing.is_empty()

    def __length_hint__(self) -> Any:
        """Asked by `list` and its like before they start, which is the time to refuse."""
        length = self._listing.length_to_hold()
        return NotImplemented if length is None else length

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.getitem, (self._mec, self._listing.selection)

    def __repr__(self) -> str:
        return f"<Members: a lazy slice of {self._mec!r}>"
