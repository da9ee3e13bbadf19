"""The graph that every function works on: labels become integers here, checked once."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from equidag import _labels
from equidag._errors import InputError, LimitError, Pair
from equidag._kernels import adjacency, pairs
from equidag._kernels.adjacency import Adjacency

if TYPE_CHECKING:
    from numpy.typing import NDArray

MAX_NODES = 20_000_000
# Twice this many ends must fit the kernels' 32-bit offsets.
MAX_PAIRS = 1_000_000_000


class Graph:
    """An immutable partially directed graph whose nodes are any hashable labels.

    It stands for its consistent extensions: the DAGs with its skeleton that keep its arcs and
    add no v-structure. Nodes come in the order of `nodes`, then as the edges name them; two
    graphs are equal if they have the same nodes and edges in any order. Opposite pairs in
    `directed` are a directed cycle; `from_arcs` reads them as an undirected edge.

    >>> g = Graph(directed=[("a", "c"), ("b", "c")], undirected=[("a", "d")])
    >>> g.nodes, g.undirected
    (('a', 'c', 'b', 'd'), (('a', 'd'),))
    """

    _labels: Sequence[Hashable]
    # True where a fully directed graph is the answer to a question, and so no surprise.
    _derived = False

    def __init__(
        self,
        directed: Iterable[Pair] = (),
        undirected: Iterable[Pair] = (),
        nodes: Iterable[Hashable] = (),
    ) -> None:
        positions = _labels.number_nodes(nodes)
        arcs = _labels.number_pairs(directed, positions, "directed")
        edges = _labels.number_pairs(undirected, positions, "undirected")
        self._labels = tuple(positions)
        self._adjacency = _checked_adjacency(self._labels, arcs, edges)

    @staticmethod
    def from_arcs(arcs: Iterable[Pair] | NDArray[Any], nodes: Iterable[Hashable] = ()) -> Graph:
        """Build a graph from pairs; a pair given in both directions is an undirected edge.

        Without `nodes`, labels that are all integers come in ascending order.

        >>> g = Graph.from_arcs([(2, 1), (1, 2), (2, 3)])
        >>> g.directed, g.undirected
        (((2, 3),), ((1, 2),))
        """
        if type(arcs) is list and type(nodes) is tuple and not nodes and len(arcs) <= MAX_PAIRS:
            numbered = pairs.from_small_integers(arcs)
            if numbered is not None:
                return Graph._wrap(*numbered)
        return Graph._from_index_arcs(*_labels.number_arcs(arcs, nodes))

    @staticmethod
    def _wrap(labels: Sequence[Hashable], structure: Adjacency, derived: bool = False) -> Graph:
        graph = Graph.__new__(Graph)
        graph._labels, graph._adjacency, graph._derived = labels, structure, derived
        return graph

    @staticmethod
    def _from_indices(
        labels: Sequence[Hashable],
        directed: NDArray[Any],
        undirected: NDArray[Any],
        derived: bool = False,
    ) -> Graph:
        return Graph._wrap(labels, _checked_adjacency(labels, directed, undirected), derived)

    @staticmethod
    def _from_index_arcs(labels: Sequence[Hashable], arcs: NDArray[Any]) -> Graph:
        return Graph._wrap(labels, adjacency.from_arcs(len(labels), _checked_pairs(labels, arcs)))

    @staticmethod
    def _from_matrix(labels: Sequence[Hashable], matrix: NDArray[Any]) -> Graph | None:
        """The graph of a row-to-column matrix; None unless it is 0/1 with a zero diagonal."""
        if matrix.shape != (len(labels), len(labels)) or matrix.dtype.kind not in "biuf":
            return None
        if not matrix.dtype.isnative or matrix.itemsize > 8:
            matrix = matrix.astype(np.float64)
        transposed = matrix.flags.f_contiguous
        cells = np.require(np.asarray(matrix.T if transposed else matrix), requirements=["C", "A"])
        if cells.size > MAX_PAIRS:
            _check_size(len(labels), int(np.count_nonzero(cells)))
        bits = f"u{cells.itemsize}"
        one = int(np.ones((), cells.dtype).view(bits))
        structure = pairs.from_matrix(cells.view(bits), one, transposed)
        if structure is None and cells.dtype.kind == "f":  # adding zero turns -0.0 into 0.0
            structure = pairs.from_matrix((cells + 0).view(bits), one, transposed)
        return None if structure is None else Graph._wrap(labels, structure)

    def _oriented(self, order: NDArray[np.int32]) -> Graph:
        """The DAG that directs this graph's edges along an order. Its arcs are built on demand."""
        dag = Graph.__new__(Graph)
        dag._labels, dag._pending = self.nodes, (self, order)
        return dag

    _pending: tuple[Graph, NDArray[np.int32]]

    @cached_property
    def _adjacency(self) -> Adjacency:
        skeleton, order = self._pending
        arcs = along(order, np.concatenate(skeleton._index_edges()))
        return adjacency.from_edges(len(order), arcs, arcs[:0])

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {label: position for position, label in enumerate(self._labels)}

    def _position(self, label: Hashable) -> int:
        return _labels.position_of(label, self._positions)

    def _index_edges(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        return self._adjacency.arcs(), self._adjacency.edges()

    @cached_property
    def _nodes(self) -> tuple[Hashable, ...]:
        return tuple(self._labels)

    @cached_property
    def _directed(self) -> tuple[Pair, ...]:
        return tuple(pairs.label_pairs(self.nodes, self._adjacency.arcs()))

    @cached_property
    def _undirected(self) -> tuple[Pair, ...]:
        return tuple(pairs.label_pairs(self.nodes, self._adjacency.edges()))

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The labels."""
        return self._nodes

    @property
    def directed(self) -> tuple[Pair, ...]:
        """The arcs, as (tail, head)."""
        return self._directed

    @property
    def undirected(self) -> tuple[Pair, ...]:
        """The undirected edges, each once."""
        return self._undirected

    def _numbered_like(self, other: Graph) -> Graph | None:
        """This graph with its nodes in the other's order; None if they have different nodes."""
        if self.nodes == other.nodes:
            return self
        if self._positions.keys() != other._positions.keys():
            return None
        moved = np.array([other._positions[label] for label in self._labels], np.int32)
        arcs, edges = self._index_edges()
        return Graph._from_indices(other._labels, moved[arcs], moved[edges])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        aligned = other._numbered_like(self)
        return aligned is not None and all(
            map(np.array_equal, self._index_edges(), aligned._index_edges())
        )

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        # Sums over the edges do not depend on the order of the nodes.
        codes = _scrambled(np.array([hash(label) for label in self._labels], np.int64))
        arcs, edges = (codes[ends] for ends in self._index_edges())
        parts = codes, _scrambled(arcs[:, 0] * 3 + arcs[:, 1]), _scrambled(edges.sum(axis=1))
        return hash(tuple(int(part.sum()) for part in parts))

    def __reduce__(self) -> tuple[Any, ...]:
        kind = np.min_scalar_type(len(self._labels)).newbyteorder("<").str
        arcs, edges = (ends.astype(kind).tobytes() for ends in self._index_edges())
        return restore, (self._labels, kind, arcs, edges, self._derived)

    def __repr__(self) -> str:
        size, arcs, edges = len(self._labels), self._adjacency.arc_count, self._adjacency.edge_count
        if size + arcs + edges > 60:
            return f"<Graph: {size} nodes, {arcs} directed and {edges} undirected edges>"
        linked = {label for edge in self.directed + self.undirected for label in edge}
        parts = {
            "directed": list(self.directed),
            "undirected": list(self.undirected),
            "nodes": [label for label in self.nodes if label not in linked],
        }
        return f"Graph({', '.join(f'{name}={part}' for name, part in parts.items() if part)})"

    def _repr_svg_(self) -> str | None:
        from equidag._drawing import notebook_svg

        return notebook_svg(self)

    def to_networkx(self) -> Any:
        """A `networkx.DiGraph` that has an undirected edge as two opposite arcs."""
        from equidag._formats import objects

        return objects.to_networkx(self)

    def to_numpy(self, convention: str | None = None) -> NDArray[Any]:
        """The adjacency matrix in the order of `nodes`; by default, row -> column."""
        from equidag._formats import objects

        return objects.to_numpy(self, convention)

    def to_pandas(self, convention: str | None = None) -> Any:
        """The adjacency matrix as a labelled `DataFrame`; by default, row -> column."""
        from equidag._formats import objects

        return objects.to_pandas(self, convention)

    def to_scipy(self, convention: str | None = None) -> Any:
        """The adjacency matrix as a sparse array; by default, row -> column."""
        from equidag._formats import objects

        return objects.to_scipy(self, convention)

    def to_pgmpy(self) -> Any:
        """A pgmpy `DAG` or `PDAG`."""
        from equidag._formats import objects

        return objects.to_pgmpy(self)

    def to_causallearn(self) -> Any:
        """A causal-learn `GeneralGraph`."""
        from equidag._formats import objects

        return objects.to_causallearn(self)


def restore(
    labels: Sequence[Hashable], kind: str, arcs: bytes, edges: bytes, derived: bool
) -> Graph:
    """Unpickle a graph. Stored pickles name this function: its place and arguments are fixed."""
    directed, undirected = (np.frombuffer(ends, kind).reshape(-1, 2) for ends in (arcs, edges))
    return Graph._from_indices(labels, directed, undirected, derived)


def ranks(order: NDArray[np.int32]) -> NDArray[np.int32]:
    """The place of each vertex in an order."""
    places = np.empty_like(order)
    places[order] = np.arange(len(order), dtype=order.dtype)
    return places


def along(order: NDArray[np.int32], edges: NDArray[np.int32]) -> NDArray[np.int32]:
    """The edges, each turned to point from its earlier end to its later one."""
    places = ranks(order)[edges]
    return np.where(places[:, :1] < places[:, 1:], edges, edges[:, ::-1])


def _scrambled(numbers: NDArray[Any]) -> NDArray[np.uint64]:
    spread: NDArray[np.uint64] = (numbers.view(np.uint64) + np.uint64(1)) * np.uint64(
        0x9E3779B97F4A7C15
    )
    return spread ^ (spread >> np.uint64(29))


def _check_size(node_count: int, pair_count: int) -> None:
    if node_count > MAX_NODES or pair_count > MAX_PAIRS:
        raise LimitError(
            f"a graph may have {MAX_NODES:,} nodes and {MAX_PAIRS:,} pairs; "
            f"this one has {node_count:,} and {pair_count:,}"
        )


def _checked_pairs(labels: Sequence[Hashable], ends: NDArray[Any]) -> NDArray[np.int32]:
    _check_size(len(labels), len(ends))
    checked = np.ascontiguousarray(ends, np.int32).reshape(-1, 2)
    loops = checked[:, 0] == checked[:, 1]
    if loops.any():
        at = int(loops.argmax())
        raise InputError(f"the pair at index {at} is a self-loop on {labels[checked[at, 0]]!r}")
    return checked


def _checked_adjacency(
    labels: Sequence[Hashable], directed: NDArray[Any], undirected: NDArray[Any]
) -> Adjacency:
    structure = adjacency.from_edges(
        len(labels), _checked_pairs(labels, directed), _checked_pairs(labels, undirected)
    )
    doubled = adjacency.doubled_edge(structure)
    if doubled is not None:
        tail, head = (labels[end] for end in doubled)
        raise InputError(f"the edge between {tail!r} and {head!r} is both directed and undirected")
    return structure
