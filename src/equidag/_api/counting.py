"""Counting and sampling in one call."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from equidag._base.errors import InputError
from equidag._cliques.count import count_directly
from equidag._equivalence import EquivalenceClass, as_class
from equidag._graph import Graph, wrap
from equidag._inputs import prepared_of, structure_of
from equidag._members.partial_order import DEFAULT_BUDGET
from equidag._questions import Questions
from equidag._structure.pairs import for_counting
from equidag._structure.structure import MAX_NODES, Structure

if TYPE_CHECKING:
    from equidag._base.arguments import Seed


def count(x: Any, *, budget: int = DEFAULT_BUDGET) -> int:
    """The exact number of DAGs that a graph stands for.

    A DAG stands for itself alone. For the size of its class, use ``count(cpdag(dag))``.

    Parameters
    ----------
    x : graph
        A `Graph`, an `EquivalenceClass`, or anything that `as_graph` takes.
    budget : int, default 1,000,000
        The most steps for the known arcs inside one clique. A CPDAG needs none.

    Returns
    -------
    int
        At least 1, and of any length.

    Raises
    ------
    NoExtensionError
        If the graph stands for no DAG. See `diagnose` and `repair`.
    LimitError
        If known arcs need more than `budget`.

    Examples
    --------
    >>> count(Graph(undirected=[("a", "b"), ("b", "c"), ("a", "c"), ("c", "d")]))
    8

    References
    ----------
    Wienöbst, Bannach and Liśkiewicz (2021). Polynomial-time algorithms for counting and
    sampling Markov equivalent DAGs. AAAI 35.
    """
    # Most graphs need no `Prepared`, and a plain list not even a `Structure`.
    if type(x) is list and budget is DEFAULT_BUDGET and (read := for_counting(x, MAX_NODES)):
        labels, links = read
        if size := count_directly(links, False):
            return size
        graph = Structure(labels or range(links.size), links)
    elif budget is not DEFAULT_BUDGET or isinstance(x, EquivalenceClass):
        return prepared_of(x, budget).count()
    else:
        graph = structure_of(x)
        if size := count_directly(graph.adjacency, graph.derived):
            return size
    return prepared_of(wrap(graph)).count()


@overload
def sample(x: Any, size: None = None, seed: Seed = None, *, replace: bool = True) -> Graph: ...
@overload
def sample(x: Any, size: int, seed: Seed = None, *, replace: bool = True) -> list[Graph]: ...
def sample(
    x: Any, size: int | None = None, seed: Seed = None, *, replace: bool = True
) -> Graph | list[Graph]:
    """Draw exactly uniform DAGs from those that a graph stands for.

    To draw again and again from one graph, keep an `EquivalenceClass`.

    Parameters
    ----------
    x : graph
        A `Graph`, an `EquivalenceClass`, or anything that `as_graph` takes. A `Weighted` and a
        `Pool` are drawn from by their weights.
    size : int, optional
        How many. Without it, one DAG is returned and no list.
    seed : int, numpy.random.Generator or SeedSequence, optional
        Makes the result repeatable.
    replace : bool, default True
        If false, no DAG is drawn twice.

    Returns
    -------
    Graph or list of Graph

    Raises
    ------
    NoExtensionError
        If the graph stands for no DAG. See `diagnose` and `repair`.
    InputError
        If more distinct DAGs are asked for than there are.
    LimitError
        If the result would take more than half of the available memory.

    Examples
    --------
    >>> len(sample(Graph(undirected=[("a", "b"), ("b", "c")]), 5, seed=1))
    5

    References
    ----------
    Wienöbst, Bannach and Liśkiewicz (2021). Polynomial-time algorithms for counting and
    sampling Markov equivalent DAGs. AAAI 35.
    """
    if isinstance(x, Questions) and not isinstance(x, EquivalenceClass):
        if not replace:
            raise InputError(f"draws from a {type(x).__name__} are independent, so they may repeat")
        return x.sample(size, seed)  # type: ignore[attr-defined,no-any-return]
    return as_class(x).sample(size, seed, replace)
