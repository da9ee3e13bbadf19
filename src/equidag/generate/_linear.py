"""A linear Gaussian model on a DAG, and samples from it that know their columns."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.arguments import as_list, generator, whole_number
from equidag._base.errors import InputError, Pair
from equidag._base.interrupts import interruptible
from equidag._base.limits import check_memory
from equidag._base.optional import require
from equidag._base.wording import brief, counted, quoted
from equidag._graph import Graph, unwrap, wrap
from equidag._inputs import structure_of
from equidag._orientation.closure import extension_order
from equidag._statistics.columns import by_position, number_of
from equidag._structure.structure import Structure, by_arc, ranks

if TYPE_CHECKING:
    from equidag._base.arguments import Seed

Floats = NDArray[np.float64]
#: Noise is drawn in pieces, between which Ctrl-C is answered.
_CELLS_AT_ONCE = 2**18

#: The sizes of drawn coefficients, beside noise of size 1 and before the node is scaled.
_WEAKEST, _STRONGEST = 0.4, 1.0


class LinearModel:
    """The truth behind `data`: each node is a weighted sum of its parents, plus normal noise.

    Each coefficient is drawn from 0.4 to 1 with either sign, beside noise of variance 1. Then
    each node's equation is scaled so that its variance would be 1 if its parents were independent.
    So every variance is 1 on average, however deep the node lies, and says little of the order.
    How well a node is predicted by the others still grows with its number of neighbours.

    Parameters
    ----------
    dag : graph
        Fully directed.
    seed : int, numpy.random.Generator or SeedSequence, optional
        Makes the result repeatable. It is the model that `data` draws with this seed.
    coefficients : dict, optional
        A number for each arc (a, b). Nothing is then scaled, and all noise has the variance 1,
        so the variances may grow along the arcs and betray their directions.

    Attributes
    ----------
    dag : Graph
        Its nodes are in the order of the data's columns.

    Raises
    ------
    InputError
        If an edge is undirected, or the coefficients are not those of the arcs.
    NoExtensionError
        If the graph has a cycle.

    Examples
    --------
    >>> LinearModel([("rain", "mud")], coefficients={("rain", "mud"): 2}).total_effects().tolist()
    [[1.0, 2.0], [0.0, 1.0]]
    """

    __module__ = "equidag.generate"

    def __init__(self, dag: Any, seed: Seed = None, *, coefficients: Any = None) -> None:
        """Keeps a weight for each of `dag.directed`, and a scale for each node's noise."""
        rng, graph = _model_stream(generator(seed)), _checked_dag(dag)
        self.dag: Graph = wrap(graph)
        size, heads = len(graph.labels), graph.adjacency.arcs()[:, 1]
        if coefficients is not None:
            self._weights, self._scales = _given_weights(coefficients, graph), np.ones(size)
            return
        signs, sizes = rng.random((2, len(heads)))
        weights = np.where(signs < 0.5, -1, 1) * (_WEAKEST + (_STRONGEST - _WEAKEST) * sizes)
        # The signs are independent, so the parents' covariances add nothing on average.
        self._scales = 1 / np.sqrt(1 + np.bincount(heads, weights * weights, size))
        self._weights = weights * self._scales[heads]

    @property
    def coefficients(self) -> dict[Pair, float]:
        """For each arc, its direct effect."""
        return by_arc(self.dag.nodes, unwrap(self.dag).adjacency.arcs(), self._weights)

    @property
    def noise(self) -> dict[Hashable, float]:
        """For each node, the standard deviation of its noise."""
        return dict(zip(self.dag.nodes, self._scales.tolist(), strict=True))

    def total_effects(self) -> Floats:
        """The true effects as a matrix, from row to column in the order of the data's columns.

        It has 1 on the diagonal, and exactly 0 where there is no directed path.
        """
        size = len(self.dag.nodes)
        check_memory(size * size, 16, "effects", "the coefficients are the direct ones")
        return self._propagate(np.eye(size), {}).T

    def _sample_(self, noise: Floats, set_rows: dict[int, list[int]]) -> Floats:
        """From standard normal noise, with a row for each node, to the nodes' values."""
        randomised = {vertex: (rows, noise[vertex, rows]) for vertex, rows in set_rows.items()}
        noise *= self._scales[:, None]
        return self._propagate(noise, randomised)

    def _propagate(self, values: Floats, fixed: dict[int, tuple[list[int], Floats]]) -> Floats:
        """Add to each node's row what its parents give it. `fixed` has cells that ignore them."""
        graph = unwrap(self.dag)
        tails, heads = graph.adjacency.arcs().T
        by_head = np.argsort(heads, kind="stable")
        tails, weights = tails[by_head], self._weights[by_head, None]
        starts = np.searchsorted(heads[by_head], np.arange(len(values) + 1)).tolist()
        with np.errstate(over="ignore", invalid="ignore"):
            for vertex in extension_order(graph).tolist():
                start, stop = starts[vertex : vertex + 2]
                if start < stop:
                    # No matrix product, which each BLAS rounds in its own way.
                    values[vertex] += (values[tails[start:stop]] * weights[start:stop]).sum(axis=0)
                if vertex in fixed:
                    rows, cells = fixed[vertex]
                    values[vertex, rows] = cells
        if not np.isfinite(values).all():
            raise InputError("with these coefficients the values grow too large for a float")
        return values

    def __repr__(self) -> str:
        nodes, arcs = counted(len(self._scales), "node"), counted(len(self._weights), "arc")
        return f"<LinearModel: {nodes}, {arcs}>"


class NamedArray(np.ndarray[Any, np.dtype[np.float64]]):
    """A NumPy array with a sample in each row, that knows the nodes of its columns.

    A copy or a choice of rows knows them too. Whatever else is made from it does not, since its
    columns may be others.

    Attributes
    ----------
    columns : tuple
        The node of each column.
    """

    __module__ = "equidag.generate"

    columns: tuple[Hashable, ...]

    def to_numpy(self) -> Floats:
        """The plain array, on which causal-learn's PC insists."""
        return np.asarray(self)

    def to_pandas(self) -> Any:
        """The rows as a DataFrame with named columns."""
        pandas = require("pandas", "pandas")
        columns = pandas.Index(self.columns, tupleize_cols=False)
        return pandas.DataFrame(np.array(self), columns=columns)

    def _like(self, cells: NDArray[Any]) -> Any:
        """These cells, with the names if this array has them."""
        plain = cells.view(np.ndarray)
        return _named(plain, self.columns) if hasattr(self, "columns") else plain

    def __getitem__(self, key: Any) -> Any:
        cells = np.asarray(self)[key]
        rows, *rest = key if isinstance(key, tuple) and key else (key,)
        has_all_columns = all(isinstance(one, slice) and one == slice(None) for one in rest)
        is_of_rows = has_all_columns and (isinstance(rows, slice) or np.ndim(rows) == 1)
        return self._like(cells) if is_of_rows and np.ndim(cells) == 2 else cells

    def copy(self, order: Any = "C") -> Any:
        return self._like(np.asarray(self).copy(order))

    def __copy__(self) -> Any:
        return self.copy()

    def __deepcopy__(self, memo: Any) -> Any:
        return self.copy()

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        """The results of arithmetic are plain arrays and numbers."""
        return np.asarray(array)[()]

    def __reduce__(self) -> tuple[Any, ...]:
        """Stored pickles name only NumPy and this class."""
        return np.ndarray.view, (np.asarray(self), NamedArray), vars(self)

    def __setstate__(self, state: Any) -> None:
        vars(self).update(state)


def _named(cells: Floats, columns: tuple[Hashable, ...]) -> NamedArray:
    named = cells.view(NamedArray)
    named.columns = columns
    return named


def data(dag: Any, rows: int, seed: Seed = None, *, targets: Sequence[Any] | None = None) -> Floats:
    """Independent samples of a linear Gaussian model on a DAG.

    Parameters
    ----------
    dag : graph or LinearModel
        For a graph, the model is ``LinearModel(dag, seed)``. Make that yourself to know the true
        effects, to choose the coefficients, or to draw from one model several times.
    rows : int
        The number of samples.
    seed : int, numpy.random.Generator or SeedSequence, optional
        Makes the result repeatable. More rows leave the first ones as they are.
    targets : list, optional
        For each row None, or the node or nodes that an experiment set. Such a node is standard
        normal there, whatever its parents are.

    Returns
    -------
    numpy.ndarray
        A column for each node, in the graph's order; but mere numbers (from 0, from 1 or from
        "X1") are sorted. Unless the nodes are 0..n-1, it is a `NamedArray`.

    Raises
    ------
    InputError
        If an edge is undirected, or the targets do not fit the rows and the nodes.
    NoExtensionError
        If the graph has a cycle.
    LimitError
        If the samples would not fit in memory.

    Examples
    --------
    >>> samples = data([("rain", "mud")], 3, seed=1, targets=[None, "mud", "mud"])
    >>> samples.shape, samples.columns
    ((3, 2), ('rain', 'mud'))
    """
    rows, rng = whole_number(rows, "rows", least=1), generator(seed)
    if isinstance(model := dag, LinearModel):
        _model_stream(rng)  # so that a seed gives the same noise either way
    else:
        model = LinearModel(dag, rng)
    graph = unwrap(model.dag)
    size = len(graph.labels)
    check_memory(rows * (size or 1), 24, "cells", "draw fewer rows at a time")
    set_rows = {} if targets is None else _rows_by_target(targets, graph, rows)
    noise = np.empty((size, rows))
    for start in range(0, rows, step := _CELLS_AT_ONCE // (size or 1) + 1):
        noise[:, start : start + step] = rng.standard_normal((min(step, rows - start), size)).T
    cells = interruptible(noise.size, model._sample_(noise, set_rows).T.copy)
    # Numbers from 0 need no names, and some libraries take nothing but a plain array.
    is_plain = all(isinstance(node, Integral) and node == at for at, node in enumerate(graph.nodes))
    return cells if is_plain else _named(cells, graph.nodes)


def _model_stream(rng: np.random.Generator) -> np.random.Generator:
    """A stream for the coefficients, which takes one draw however many they are."""
    return generator(rng.integers(1 << 63))


def _checked_dag(dag: Any) -> Structure:
    """The DAG, with its nodes where they are looked for in an array without names."""
    graph = structure_of(dag)
    if graph.undirected:
        a, b = graph.undirected[0]
        raise InputError(
            f"data need a DAG, and the edge {a} -- {b} has no direction; "
            "take one member of the class, as `sample` does"
        )
    extension_order(graph)  # which names a cycle
    # No node is named like these columns, so numbered nodes come back in their order.
    numbered = by_position(graph.nodes, range(-len(graph.labels), 0))
    if not numbered:
        return graph
    vertices = np.array([*map(graph.position, numbered)], np.int32)
    return graph.moved([graph.nodes[at] for at in vertices.tolist()], ranks(vertices).tolist())


def _given_weights(coefficients: Any, graph: Structure) -> Floats:
    """The user's coefficient for each arc, in the order of the arcs."""
    if not hasattr(coefficients, "items") or hasattr(coefficients, "columns"):
        raise InputError(f"coefficients must be a dict of arcs, not {brief(coefficients)}")
    given, arcs = dict(coefficients.items()), dict.fromkeys(graph.directed)
    if strays := [arc for arc in given if arc not in arcs]:
        raise InputError(f"there are coefficients for what is no arc of the DAG: {quoted(strays)}")
    if lacking := [arc for arc in arcs if arc not in given]:
        raise InputError(f"there is no coefficient for {quoted(lacking)}")
    for arc, value in given.items():
        if not (isinstance(value, Real) and math.isfinite(number_of(value))):
            raise InputError(f"the coefficient of {brief(arc)} is {brief(value)}, no finite number")
    return np.array([given[arc] for arc in arcs], np.float64)


def _rows_by_target(targets: Any, graph: Structure, rows: int) -> dict[int, list[int]]:
    """For each vertex that an experiment set, the rows in which it was."""
    listed = as_list(targets, "targets", "nodes, with an entry for each row")
    if len(listed) != rows:
        raise InputError(
            f"targets must have an entry for each of the {rows:,} rows, and has {len(listed):,}; "
            "to set a node in all of them, pass [node] * rows"
        )
    found: dict[int, list[int]] = {}
    for row, entry in enumerate(listed):
        is_node = isinstance(entry, Hashable) and entry in graph.positions
        if entry is None or (isinstance(entry, float) and math.isnan(entry)):
            continue
        is_one = is_node or isinstance(entry, str) or not isinstance(entry, Iterable)
        try:
            for vertex in graph.vertices([entry] if is_one else entry, "an entry"):
                found.setdefault(vertex, []).append(row)
        except InputError as error:
            raise InputError(f"targets[{row}]: {error}") from None
    return found
