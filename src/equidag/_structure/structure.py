"""The labelled graph that all inner layers share: labels beside integers, checked once."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np

from equidag._base.arguments import as_list
from equidag._base.errors import InputError, LimitError, Pair
from equidag._base.interrupts import interruptible
from equidag._base.lazy import lazy
from equidag._structure import adjacency, edits, matrices, pairs
from equidag._structure.adjacency import Adjacency
from equidag._structure.dags import PossibleArcs
from equidag._structure.labels import number_arcs, number_nodes, number_pairs, position_of

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from equidag._structure.rows import Rows

MAX_NODES = 20_000_000
# Twice this many ends must fit the kernels' 32-bit offsets.
MAX_PAIRS = 1_000_000_000
NO_PAIRS = np.empty((0, 2), np.int32)
_BATCH = 2**16


class Structure:
    """A partially directed graph on the *vertices* 0..n-1, with a label for each. Never changed.

    It is `derived` if it is the answer to a question, so that being fully directed is no surprise.
    """

    #: The nodes that its file marks as unobserved, selected, treatment or outcome.
    roles: Mapping[str, tuple[Hashable, ...]] = MappingProxyType({})
    #: How its file was read.
    account: Mapping[str, Any] = MappingProxyType({})
    #: Whether its input had an edge `<->`. Then opposite arcs stand for that, and for no cycle.
    keeps_conflicts = False

    def __init__(
        self, labels: Sequence[Hashable], adjacency: Adjacency, derived: bool = False
    ) -> None:
        self.labels, self.adjacency, self.derived = labels, adjacency, derived

    @staticmethod
    def from_edges(
        directed: Iterable[Pair], undirected: Iterable[Pair], nodes: Iterable[Hashable]
    ) -> Structure:
        """From pairs of labels. Opposite pairs in `directed` stay two arcs."""
        positions = number_nodes(nodes)
        arcs = number_pairs(directed, positions, "directed")
        edges = number_pairs(undirected, positions, "undirected", "one pair")
        return Structure.from_indices(tuple(positions), arcs, edges)

    @staticmethod
    def from_arcs(arcs: Iterable[Pair] | NDArray[Any], nodes: Iterable[Hashable] = ()) -> Structure:
        """From pairs of labels. A pair given in both directions is an undirected edge."""
        # Small integers and plain names go straight to a kernel. Whatever those turn down takes the
        # general way, which has the messages.
        numbered: tuple[Sequence[Hashable], Adjacency] | None = None
        if type(nodes) is tuple and not nodes:
            if type(arcs) is list and len(arcs) <= MAX_PAIRS:
                numbered = pairs.from_small_integers(arcs) or pairs.from_names(arcs)
            elif _is_array_of_pairs(arcs):
                numbered = pairs.from_small_integers(np.require(arcs, np.int64, ["C", "A"]))
        if numbered is not None and len(numbered[0]) <= MAX_NODES:
            return Structure(*numbered)
        return Structure.from_index_arcs(*number_arcs(arcs, nodes))

    @staticmethod
    def from_indices(
        labels: Sequence[Hashable],
        directed: NDArray[Any],
        undirected: NDArray[Any],
        derived: bool = False,
    ) -> Structure:
        """From arcs and undirected edges as pairs of vertices. No pair may be of both kinds."""
        links = adjacency.from_edges(
            len(labels), _checked_pairs(labels, directed), _checked_pairs(labels, undirected)
        )
        doubled = adjacency.doubled_edge(links)
        if doubled is not None:
            tail, head = (labels[end] for end in doubled)
            raise InputError(
                f"the edge between {tail!r} and {head!r} is both directed and undirected"
            )
        return Structure(labels, links, derived)

    @staticmethod
    def from_index_arcs(labels: Sequence[Hashable], arcs: NDArray[Any]) -> Structure:
        """`from_arcs` for pairs of vertices."""
        return Structure(labels, adjacency.from_arcs(len(labels), _checked_pairs(labels, arcs)))

    @staticmethod
    def from_matrix(labels: Sequence[Hashable], matrix: NDArray[Any]) -> Structure | None:
        """The graph of a row-to-column matrix; None unless it is 0/1 with a zero diagonal."""
        if matrix.shape != (len(labels), len(labels)) or matrix.dtype.kind not in "biuf":
            return None
        # The kernel reads only cells that are native, aligned, contiguous and at most 8 bytes.
        if not matrix.dtype.isnative or matrix.itemsize > 8:
            matrix = matrix.astype(np.float64)
        cells = np.require(np.asarray(matrix), requirements=["A"])
        if not cells.flags.forc:
            cells = cells.copy()
        # A smaller matrix cannot hold too many pairs, and is spared the count.
        if cells.size > MAX_PAIRS:
            check_size(len(labels), int(np.count_nonzero(cells)))
        links = matrices.from_matrix(cells)
        if links is None and cells.dtype.kind == "f":
            # The kernel compares cells as bits, and so refuses -0.0. Adding zero makes that 0.0.
            links = matrices.from_matrix(cells + 0)
        return None if links is None else Structure(labels, links)

    def opposite_arcs(self) -> NDArray[np.int32]:
        """The edges with an arrowhead at both ends, each with its lesser end first."""
        arcs = self.adjacency.arcs()
        forward: NDArray[np.int32] = arcs[arcs[:, 0] < arcs[:, 1]]
        return forward[among(forward[:, ::-1], arcs)]

    @lazy
    def nodes(self) -> tuple[Hashable, ...]:
        return tuple(self.labels)

    @lazy
    def positions(self) -> dict[Hashable, int]:
        return {label: position for position, label in enumerate(self.labels)}

    def position(self, label: Hashable) -> int:
        """The vertex of a label; `InputError`, with a guess, if there is none."""
        return position_of(label, self.positions)

    def vertices(self, nodes: Any, name: str) -> list[int]:
        """The vertices of the nodes that the argument `name` lists, once each."""
        vertices: dict[int, None] = {}
        for node in as_list(nodes, name, "nodes"):
            vertices[vertex := self.position(node)] = None
            # True and False equal 1 and 0, so a mask would pass for a list of those two nodes.
            if isinstance(node, bool | np.bool_) and not isinstance(self.labels[vertex], bool):
                raise InputError(f"{name} must list nodes, and not True or False for each")
        return list(vertices)

    def labels_in(self, rows: Rows, label: Hashable) -> tuple[Hashable, ...]:
        """The labels in a node's row of `adjacency.parents` or its like."""
        return tuple(map(self.labels.__getitem__, rows[self.position(label)]))

    def index_edges(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """(arcs, undirected edges) as ascending pairs of vertices."""
        return self.adjacency.arcs(), self.adjacency.edges()

    @lazy
    def directed(self) -> tuple[Pair, ...]:
        return _labelled(self.nodes, self.adjacency.arcs())

    @lazy
    def undirected(self) -> tuple[Pair, ...]:
        return _labelled(self.nodes, self.adjacency.edges())

    def oriented(self, order: NDArray[np.int32]) -> Structure:
        """The DAG that directs this graph's edges along an order of the vertices."""
        return Oriented(self, order.astype(np.int32, copy=False).tobytes())

    @lazy
    def possible_arcs(self) -> PossibleArcs:
        return PossibleArcs(self.nodes, self.adjacency)

    def numbered_like(self, other: Structure) -> Structure | None:
        """This graph with its nodes in the other's order; None if they have different nodes."""
        if type(self.labels) is range and self.labels == other.labels:
            return self
        # Hashes first, as in a dict: NumPy would compare an integer with each item of a tuple.
        if self.nodes is other.nodes or (
            [*map(hash, self.nodes)] == [*map(hash, other.nodes)] and self.nodes == other.nodes
        ):
            return self
        if self.positions.keys() != other.positions.keys():
            return None
        return self.moved(other.labels, [other.positions[label] for label in self.labels])

    def moved(self, labels: Sequence[Hashable], places: Sequence[int]) -> Structure:
        """This graph among as many or more labels, with each vertex at its place."""
        place, (arcs, edges) = np.array(places, np.int32), self.index_edges()
        graph = Structure.from_indices(labels, place[arcs], place[edges], self.derived)
        graph.keeps_conflicts = self.keeps_conflicts
        return graph

    def __eq__(self, other: object) -> bool:
        """The same nodes and edges, in any order."""
        if not isinstance(other, Structure):
            return NotImplemented
        aligned = other.numbered_like(self)
        return aligned is not None and all(
            map(np.array_equal, self.index_edges(), aligned.index_edges())
        )

    def __hash__(self) -> int:
        return self._hash

    @lazy
    def _hash(self) -> int:
        # Equal graphs may order their nodes differently, which sums over the edges do not show. The
        # factor 3 tells an arc from its reverse.
        codes = _scrambled(np.array([hash(label) for label in self.labels], np.int64))
        arcs, edges = (codes[ends] for ends in self.index_edges())
        parts = codes, _scrambled(arcs[:, 0] * 3 + arcs[:, 1]), _scrambled(edges.sum(axis=1))
        return hash(tuple(int(part.sum()) for part in parts))


class Closed(Structure):
    """A graph that is known to be maximally oriented."""


class Oriented(Structure):
    """A skeleton and a packed order: cheap to make, since all else waits until it is asked for."""

    derived = False

    def __init__(self, skeleton: Structure, order: bytes) -> None:
        self._skeleton, self._order = skeleton, order

    @lazy
    def labels(self) -> Sequence[Hashable]:  # type: ignore[override]
        return self._skeleton.nodes

    @lazy
    def adjacency(self) -> Adjacency:  # type: ignore[override]
        order = np.frombuffer(self._order, np.int32)
        arcs = along(order, np.concatenate(self._skeleton.index_edges()))
        return adjacency.from_edges(len(order), arcs, NO_PAIRS)

    @lazy
    def directed(self) -> tuple[Pair, ...]:
        arcs = self._skeleton.possible_arcs.along(self._order)
        # The members of a class share their tuples. That fails if the order reverses an arc.
        return _labelled(self.nodes, self.adjacency.arcs()) if arcs is None else arcs

    undirected = ()


def _is_array_of_pairs(x: object) -> TypeGuard[NDArray[Any]]:
    if type(x) is not np.ndarray:
        return False
    return x.dtype.kind in "iu" and x.shape[1:] == (2,) and len(x) <= MAX_PAIRS


def by_arc(
    nodes: tuple[Hashable, ...], arcs: NDArray[np.int32], values: NDArray[Any]
) -> dict[Pair, Any]:
    """{(tail, head): value}, in labels."""
    result: dict[Pair, Any] = {}
    for start in range(0, len(arcs), _BATCH):  # one update of millions would hold up Ctrl-C
        batch = slice(start, start + _BATCH)
        keys = pairs.label_pairs(nodes, arcs[batch])
        result.update(zip(keys, values[batch].tolist(), strict=True))
    return result


def both_ways(edges: NDArray[np.int32]) -> NDArray[np.int32]:
    """Each edge, and behind it its opposite."""
    return np.hstack([edges, edges[:, ::-1]]).reshape(-1, 2)


def _labelled(nodes: tuple[Hashable, ...], ends: NDArray[np.int32]) -> tuple[Pair, ...]:
    return tuple(pairs.label_pairs(nodes, ends))


def ranks(order: NDArray[np.int32]) -> NDArray[np.int32]:
    """The place of each vertex in an order."""
    places = np.empty_like(order)
    places[order] = np.arange(len(order), dtype=order.dtype)
    return places


def along(order: NDArray[np.int32], edges: NDArray[np.int32]) -> NDArray[np.int32]:
    """The edges, each turned to point from its earlier end to its later one."""
    places = ranks(order)[edges]
    return np.where(places[:, :1] < places[:, 1:], edges, edges[:, ::-1])


def check_size(node_count: int, pair_count: int) -> None:
    if node_count > MAX_NODES or pair_count > MAX_PAIRS:
        raise LimitError(
            f"a graph may have {MAX_NODES:,} nodes and {MAX_PAIRS:,} pairs; "
            f"this one has {node_count:,} and {pair_count:,}"
        )


def _checked_pairs(labels: Sequence[Hashable], ends: NDArray[Any]) -> NDArray[np.int32]:
    """The pairs as the kernels take them, unless they are too many or one is a self-loop."""
    check_size(len(labels), len(ends))
    checked = np.ascontiguousarray(ends, np.int32).reshape(-1, 2)
    if (at := edits.first_loop(checked)) is not None:
        raise InputError(f"the pair at index {at} is a self-loop on {labels[checked[at, 0]]!r}")
    return checked


def _scrambled(numbers: NDArray[Any]) -> NDArray[np.uint64]:
    """Mix the bits of each number. Small integers are their own hashes, and sums would collide."""
    spread: NDArray[np.uint64] = (numbers.view(np.uint64) + np.uint64(1)) * np.uint64(
        0x9E3779B97F4A7C15
    )
    return spread ^ (spread >> np.uint64(29))


def among(pairs: NDArray[np.int32], ascending: NDArray[np.int32]) -> NDArray[np.bool_]:
    """For each pair, whether it is in a sorted list, such as a graph's arcs or its edges."""
    # Packed into one integer each, the pairs keep their order and can be bisected.
    codes, known = (part[:, 0].astype(np.int64) << 32 | part[:, 1] for part in (pairs, ascending))
    # The -1 is for pairs beyond the last, and equals none of them.
    places = interruptible(len(codes) * len(known).bit_length(), known.searchsorted, codes)
    found: NDArray[np.bool_] = np.append(known, -1)[places] == codes
    return found
