"""The interface of the `cliquepicking` package. To move a program over, change its import:

>>> from equidag.compat import cliquepicking as cp
>>> cp.mec_size([(0, 1), (1, 0), (1, 2), (2, 1)])
3

A graph is a list of pairs of natural numbers, with an undirected edge in both directions. The
nodes are 0 up to the largest number named. Unlike the original, this checks its input.
"""

from __future__ import annotations

from collections.abc import Iterable as _Iterable
from typing import Any as _Any

import numpy as _np

from equidag import _equivalence, _graph, _inputs
from equidag._api.counting import count as _count
from equidag._base import arguments as _arguments
from equidag._base import errors as _errors
from equidag._base import limits as _limits
from equidag._base import wording as _wording
from equidag._base.lazy import lazy as _lazy
from equidag._members import sampling as _sampling

__all__ = ["MecSampler", "mec_list_dags", "mec_list_orders", "mec_size"]

_Pairs = list[tuple[int, int]]
_CELLS_AHEAD = 2**16
_LAZY_FORM = "iterate over an equidag.EquivalenceClass instead"


def mec_size(cpdag: _Iterable[tuple[int, int]]) -> int:
    """The number of DAGs in the class.

    Parameters
    ----------
    cpdag : list of pairs of natural numbers
        With an undirected edge in both directions.

    Returns
    -------
    int

    Raises
    ------
    NoExtensionError
        If the graph stands for no DAG.

    Examples
    --------
    >>> mec_size([(0, 1), (1, 0)])
    2
    """
    return _count(_read(cpdag))


def mec_list_dags(cpdag: _Iterable[tuple[int, int]]) -> list[_Pairs]:
    """Every DAG of the class.

    Parameters
    ----------
    cpdag : list of pairs of natural numbers
        With an undirected edge in both directions.

    Returns
    -------
    list
        For each DAG, its sorted list of arcs.

    Raises
    ------
    NoExtensionError
        If the graph stands for no DAG.
    LimitError
        If the result would take more than half of the available memory.

    Examples
    --------
    >>> sorted(mec_list_dags([(0, 1), (1, 0)]))
    [[(0, 1)], [(1, 0)]]
    """
    view = _View(cpdag)
    links = view.prepared.graph.adjacency
    each = 8 * (links.arc_count + links.edge_count) + 100
    _limits.check_memory(view.mec.size, each, "DAGs", _LAZY_FORM)
    return [view.dag(order) for order in view.mec.orders()]


def mec_list_orders(cpdag: _Iterable[tuple[int, int]]) -> list[list[int]]:
    """One topological order for every DAG of the class.

    Parameters
    ----------
    cpdag : list of pairs of natural numbers
        With an undirected edge in both directions.

    Returns
    -------
    list of lists of nodes

    Raises
    ------
    NoExtensionError
        If the graph stands for no DAG.
    LimitError
        If the result would take more than half of the available memory.

    Examples
    --------
    >>> sorted(mec_list_orders([(0, 1), (1, 0)]))
    [[0, 1], [1, 0]]
    """
    view = _View(cpdag)
    _limits.check_memory(view.mec.size, 12 * view.node_count + 100, "orders", _LAZY_FORM)
    return [view.order(order) for order in view.mec.orders()]


class MecSampler:
    """Draws uniform members of one class.

    Parameters
    ----------
    cpdag : list of pairs of natural numbers
        With an undirected edge in both directions.
    seed : int, numpy.random.Generator or SeedSequence, optional
        Makes the result repeatable. The original has none.

    Raises
    ------
    NoExtensionError
        If the graph stands for no DAG.

    Examples
    --------
    >>> MecSampler([(0, 1), (1, 0)], seed=1).sample_dag() in ([(0, 1)], [(1, 0)])
    True
    """

    def __init__(self, cpdag: _Iterable[tuple[int, int]], *, seed: _Any = None) -> None:
        # Making a generator would take longer than all the rest, on a small graph.
        self._view, self._rng = _View(cpdag), None if seed is None else _arguments.generator(seed)
        self._ahead = [_sampling.draw_orders(self._view.prepared, 1, self._rng, 1)[0]]

    def _next(self) -> _Any:
        """The order of a uniform member. Orders are drawn ahead, so that many share one call."""
        while True:
            try:
                return self._ahead.pop()
            except IndexError:
                rows = min(256, _CELLS_AHEAD // (len(self._view.mec.nodes) + 1) + 1)
                self._ahead = list(_sampling.draw_orders(self._view.prepared, rows, self._rng, 1))

    def sample_dag(self) -> _Pairs:
        """A uniform member, as its sorted list of arcs."""
        return self._view.dag(self._next())

    def sample_order(self) -> list[int]:
        """A topological order of a uniform member."""
        return self._view.order(self._next())


class _View:
    """A class, and its members in the shapes that the original returns."""

    def __init__(self, cpdag: _Iterable[tuple[int, int]]) -> None:
        self.mec = _equivalence.EquivalenceClass(_read(cpdag))
        self.prepared = _inputs.prepared_of(self.mec)

    def __getstate__(self) -> dict[str, _Any]:
        return {"mec": self.mec}

    def __setstate__(self, state: dict[str, _Any]) -> None:
        self.mec, self.prepared = state["mec"], _inputs.prepared_of(state["mec"])

    @_lazy
    def node_count(self) -> int:
        labels: _Any = self.mec.nodes
        return int(max(labels, default=0)) + 1

    @_lazy
    def _numbers(self) -> tuple[_Any, list[int]]:
        """The label at each position, and the numbers that no pair names."""
        _limits.check_memory(self.node_count, 64, "nodes", "number the nodes without gaps")
        unused = _np.ones(self.node_count, bool)
        unused[_np.array(self.mec.nodes, int)] = False
        return _np.array(self.mec.nodes, object), _np.flatnonzero(unused).tolist()

    def dag(self, order: _Any) -> _Pairs:
        arcs: _Any = self.prepared.graph.possible_arcs.along(order.tobytes())
        return list(arcs)

    def order(self, order: _Any) -> list[int]:
        labels, unused = self._numbers
        # In the original, a number that no pair names is a node too. It has no edge, so any place
        # in the order will do.
        return [*labels[order].tolist(), *unused]


def _read(cpdag: _Iterable[tuple[int, int]]) -> _graph.Graph:
    graph = _graph.Graph.from_arcs(cpdag)
    labels = _graph.unwrap(graph).labels
    # Labels are a range only if they are 0..n-1, which needs no check.
    if not isinstance(labels, range):
        for label in labels:
            if not isinstance(label, int) or label < 0:
                raise _errors.InputError(f"nodes are natural numbers, not {_wording.brief(label)}")
    return graph
