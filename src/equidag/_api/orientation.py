"""Directing edges: one extension, the CPDAG, the closure, and why there may be none."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from equidag._base.arguments import as_list
from equidag._graph import Graph, wrap
from equidag._inputs import structure_of
from equidag._orientation.closure import closed, essential_graph, extension_order
from equidag._orientation.diagnosis import Diagnosis, diagnosis_of


def extension(x: Any) -> Graph:
    """One DAG that a graph stands for; always the same for the same graph and node order.

    It is not a typical one. For that, use `sample`.

    A node can come last if no arc leaves it, and each of its undirected neighbours is adjacent to
    all its other neighbours. Such nodes are removed in turn. Nothing is counted, so this works on
    classes that are past the limits of counting.

    Parameters
    ----------
    x : graph
        A `Graph`, an `EquivalenceClass`, or anything that `as_graph` takes.

    Returns
    -------
    Graph

    Raises
    ------
    NoExtensionError
        If the graph stands for no DAG. See `diagnose` and `repair`.

    Examples
    --------
    >>> extension(Graph(directed=[("a", "b")], undirected=[("b", "c")])).directed
    (('a', 'b'), ('b', 'c'))

    References
    ----------
    Dor and Tarsi (1992). A simple algorithm to construct a consistent extension of a
    partially oriented graph. Technical report R-185, UCLA.
    """
    graph = structure_of(x)
    return wrap(graph.oriented(extension_order(graph)))


def cpdag(x: Any, interventions: Iterable[Iterable[Hashable]] = ()) -> Graph:
    """The CPDAG of a DAG, or of the extensions of any partially directed graph.

    Parameters
    ----------
    x : graph
        A `Graph`, an `EquivalenceClass`, or anything that `as_graph` takes.
    interventions : iterable of sets of nodes, optional
        The targets of each experiment, made beside observation. An experiment shows the
        direction of each edge between a target and another node, so those stay directed.

    Returns
    -------
    Graph
        The CPDAG or, with `interventions`, the interventional essential graph.

    Raises
    ------
    NoExtensionError
        If the graph stands for no DAG. See `diagnose` and `repair`.
    InputError
        If the graph leaves an edge undirected that an experiment would show.

    Examples
    --------
    >>> cpdag([("a", "b"), ("b", "c")])
    Graph(undirected=[('a', 'b'), ('b', 'c')])
    >>> cpdag([("a", "b"), ("b", "c")], interventions=[{"c"}])
    Graph(directed=[('b', 'c')], undirected=[('a', 'b')])

    References
    ----------
    Chickering (1995). A transformational characterization of equivalent Bayesian network
    structures. UAI 11.

    Hauser and Bühlmann (2012). Characterization and greedy learning of interventional Markov
    equivalence classes of directed acyclic graphs. JMLR 13.
    """
    graph = structure_of(x, may_be_any_dag=True)
    if type(interventions) is tuple and not interventions:
        return wrap(essential_graph(graph))
    experiments = [
        set(map(graph.position, as_list(targets, f"interventions[{number}]", "target nodes")))
        for number, targets in enumerate(
            as_list(interventions, "interventions", "sets of target nodes")
        )
    ]
    return wrap(essential_graph(graph, experiments))


def meek_closure(x: Any) -> Graph:
    """Direct every edge on which all extensions agree: the fixed point of Meek's rules 1 to 4.

    Parameters
    ----------
    x : graph
        A `Graph`, an `EquivalenceClass`, or anything that `as_graph` takes.

    Returns
    -------
    Graph
        It stands for the same DAGs.

    Raises
    ------
    NoExtensionError
        If the graph stands for no DAG. See `diagnose` and `repair`.

    Examples
    --------
    >>> meek_closure(Graph(directed=[("a", "b")], undirected=[("b", "c")]))
    Graph(directed=[('a', 'b'), ('b', 'c')])

    References
    ----------
    Meek (1995). Causal inference and causal explanation with background knowledge. UAI 11.
    """
    return wrap(closed(structure_of(x)))


def equivalent(dag1: Any, dag2: Any) -> bool:
    """Whether two graphs have the same nodes, skeleton and v-structures.

    Parameters
    ----------
    dag1, dag2 : graph
        DAGs, or any graphs that stand for some.

    Returns
    -------
    bool

    Raises
    ------
    NoExtensionError
        If the graph stands for no DAG. See `diagnose` and `repair`.

    Examples
    --------
    >>> equivalent([("a", "b"), ("b", "c")], [("c", "b"), ("b", "a")])
    True

    References
    ----------
    Verma and Pearl (1990). Equivalence and synthesis of causal models. UAI 6.
    """
    return cpdag(dag1) == cpdag(dag2)


def diagnose(x: Any) -> Diagnosis:
    """Say what kind of graph this is. One with no extension is reported, not refused.

    Parameters
    ----------
    x : graph
        A `Graph`, an `EquivalenceClass`, or anything that `as_graph` takes.

    Returns
    -------
    Diagnosis
        Print it for an account in words. An edge ``<->`` is among its problems, as a conflict.

    Raises
    ------
    InputError
        If `x` cannot be read as a graph.

    Examples
    --------
    >>> diagnosis = diagnose([("a", "b"), ("b", "c"), ("c", "a")])
    >>> diagnosis.kind, diagnosis.problems[0].nodes
    ('inconsistent', ('a', 'b', 'c'))
    """
    return diagnosis_of(structure_of(x, None, "conflict"))
