"""The public graph: a thin, immutable view of a `Structure`.

What its methods need of `_io` is imported when they are called, to keep start-up quick.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from equidag._base.arguments import as_list
from equidag._base.errors import Pair
from equidag._structure.dags import packed_rows
from equidag._structure.structure import Oriented, Structure

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Graph:
    """An immutable partially directed graph whose nodes are any hashable labels.

    It stands for its extensions: the DAGs with its skeleton that keep its arcs and add no
    v-structure. Two graphs are equal if they have the same nodes and edges in any order.
    A notebook shows a small one as a picture, if the ``draw`` extra is installed.

    Parameters
    ----------
    directed : iterable of pairs, or table, optional
        The arcs, as (tail, head). A repeated one counts once. Opposite pairs are a directed
        cycle here; `from_arcs` reads them as an undirected edge.
    undirected : iterable of pairs or of sets of two, optional
        The undirected edges.
    nodes : iterable of hashables, optional
        Nodes to put first, in this order. It is also the way to name those without edges.
        The others follow as the edges name them.

    Raises
    ------
    InputError
        For a self-loop, an edge that is both directed and undirected, or NaN as a label.

    Examples
    --------
    >>> g = Graph(directed=[("a", "c"), ("b", "c")], undirected=[("a", "d")])
    >>> g.nodes, g.undirected
    (('a', 'c', 'b', 'd'), (('a', 'd'),))
    """

    __slots__ = ("__dict__", "__weakref__", "_structure")

    def __init__(
        self,
        directed: Iterable[Pair] = (),
        undirected: Iterable[Pair] = (),
        nodes: Iterable[Hashable] = (),
    ) -> None:
        if hasattr(directed, "columns") or hasattr(undirected, "columns"):
            directed, nodes = _rows_of(directed, "directed", nodes)
            undirected, nodes = _rows_of(undirected, "undirected", nodes)
        self._structure = Structure.from_edges(directed, undirected, nodes)

    @staticmethod
    def from_arcs(arcs: Iterable[Pair] | NDArray[Any], nodes: Iterable[Hashable] = ()) -> Graph:
        """Build a graph from pairs; a pair given in both directions is an undirected edge.

        Parameters
        ----------
        arcs : iterable of pairs, or array of shape (k, 2)
            An integer is a label like any other, and may be of any size. A set of two labels is
            an undirected edge.
        nodes : iterable of hashables, optional
            Nodes to put first, in this order. It is also the way to name those without edges.
            Without it, labels that are all integers come in ascending order.

        Returns
        -------
        Graph

        Raises
        ------
        InputError
            For a self-loop, or an item that is no pair.

        Examples
        --------
        >>> g = Graph.from_arcs([(2, 1), (1, 2), (2, 3)])
        >>> g.directed, g.undirected
        (((2, 3),), ((1, 2),))
        """
        if hasattr(arcs, "columns"):
            arcs, nodes = _rows_of(arcs, "arcs", nodes)
        return wrap(Structure.from_arcs(arcs, nodes))

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The labels."""
        return self._structure.nodes

    @property
    def directed(self) -> tuple[Pair, ...]:
        """The arcs, as (tail, head)."""
        return self._structure.directed

    @property
    def undirected(self) -> tuple[Pair, ...]:
        """The undirected edges, each once."""
        return self._structure.undirected

    def parents(self, node: Hashable) -> tuple[Hashable, ...]:
        """The nodes with an arc into a node.

        Parameters
        ----------
        node : hashable
            A label. `InputError` if the graph has no such node.

        Returns
        -------
        tuple
            Labels, in the order of `nodes`.

        Examples
        --------
        >>> Graph([("a", "b"), ("b", "c")], [("b", "d")]).parents("b")
        ('a',)
        """
        return self._structure.labels_in(self._structure.adjacency.parents, node)

    def children(self, node: Hashable) -> tuple[Hashable, ...]:
        """The nodes that a node has an arc into.

        Parameters
        ----------
        node : hashable
            A label. `InputError` if the graph has no such node.

        Returns
        -------
        tuple
            Labels, in the order of `nodes`.

        Examples
        --------
        >>> Graph([("a", "b"), ("b", "c")], [("b", "d")]).children("b")
        ('c',)
        """
        return self._structure.labels_in(self._structure.adjacency.children, node)

    def neighbors(self, node: Hashable) -> tuple[Hashable, ...]:
        """The nodes that share an undirected edge with a node.

        Parameters
        ----------
        node : hashable
            A label. `InputError` if the graph has no such node.

        Returns
        -------
        tuple
            Labels, in the order of `nodes`.

        Examples
        --------
        >>> Graph([("a", "b"), ("b", "c")], [("b", "d")]).neighbors("b")
        ('d',)
        """
        return self._structure.labels_in(self._structure.adjacency.neighbours(), node)

    def __eq__(self, other: object) -> bool:
        return self._structure == unwrap(other) if isinstance(other, Graph) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._structure)

    def __reduce__(self) -> tuple[Any, ...]:
        graph = self._structure
        kind = np.min_scalar_type(len(graph.labels)).newbyteorder("<").str
        arcs, edges = (ends.astype(kind).tobytes() for ends in graph.index_edges())
        stored = graph.labels, kind, arcs, edges, graph.derived
        return restore, (*stored, True) if graph.keeps_conflicts else stored

    def __repr__(self) -> str:
        links = self._structure.adjacency
        size, arcs, edges = links.size, links.arc_count, links.edge_count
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
        from equidag._drawing.picture import notebook_svg

        return notebook_svg(self._structure)

    def to_networkx(self) -> Any:
        """Convert to networkx.

        Returns
        -------
        networkx.DiGraph
            It has an undirected edge as two opposite arcs.

        Raises
        ------
        InputError
            If networkx is not installed, or the graph has two opposite arcs.

        Examples
        --------
        >>> graph = Graph(directed=[("a", "b")], undirected=[("b", "c")])
        >>> list(graph.to_networkx().edges)
        [('a', 'b'), ('b', 'c'), ('c', 'b')]
        """
        from equidag._io.objects.libraries import to_networkx

        return to_networkx(self._structure)

    def to_numpy(self, convention: str | None = None) -> NDArray[Any]:
        """The adjacency matrix, in the order of `nodes`.

        Parameters
        ----------
        convention : str, optional
            As in `as_graph`. By default a 1 in row a and column b is a -> b, and an undirected
            edge has both.

        Returns
        -------
        numpy.ndarray
            Of type int64; for "gadjid", int8.

        Raises
        ------
        InputError
            If the graph has two opposite arcs, which a matrix cannot hold.
        LimitError
            Past 16,000 nodes. `to_scipy` has no such limit.

        Examples
        --------
        >>> graph = Graph(directed=[("a", "b")], undirected=[("b", "c")])
        >>> graph.to_numpy().tolist()
        [[0, 1, 0], [0, 0, 1], [0, 1, 0]]
        """
        from equidag._io.objects.arrays import to_numpy

        return to_numpy(self._structure, convention)

    def to_pandas(self, convention: str | None = None) -> Any:
        """The adjacency matrix, with the labels as its index and columns.

        Parameters
        ----------
        convention : str, optional
            As in `as_graph`. By default a 1 in row a and column b is a -> b, and an undirected
            edge has both.

        Returns
        -------
        pandas.DataFrame

        Raises
        ------
        InputError
            If pandas is not installed, or the graph has two opposite arcs.

        Examples
        --------
        >>> graph = Graph(directed=[("a", "b")], undirected=[("b", "c")])
        >>> int(graph.to_pandas().loc["a", "b"])
        1
        """
        from equidag._io.objects.frames import to_pandas

        return to_pandas(self._structure, convention)

    def to_scipy(self, convention: str | None = None) -> Any:
        """The adjacency matrix as a sparse array, in the order of `nodes`.

        Parameters
        ----------
        convention : str, optional
            As in `as_graph`. By default a 1 in row a and column b is a -> b, and an undirected
            edge has both.

        Returns
        -------
        scipy.sparse.csr_array

        Raises
        ------
        InputError
            If SciPy is not installed, or the graph has two opposite arcs.

        Examples
        --------
        >>> graph = Graph(directed=[("a", "b")], undirected=[("b", "c")])
        >>> graph.to_scipy().nnz
        3
        """
        from equidag._io.objects.arrays import to_scipy

        return to_scipy(self._structure, convention)

    def to_pgmpy(self) -> Any:
        """Convert to pgmpy.

        Returns
        -------
        pgmpy.base.DAG or pgmpy.base.PDAG
            A DAG if the graph is one.

        Raises
        ------
        InputError
            If pgmpy is not installed, or the graph has two opposite arcs.

        Examples
        --------
        >>> type(Graph([("a", "b")]).to_pgmpy()).__name__
        'DAG'
        """
        from equidag._io.objects.libraries import to_pgmpy

        return to_pgmpy(self._structure)

    def to_pyagrum(self) -> Any:
        """Convert to pyAgrum. The labels become names, as text.

        Returns
        -------
        pyagrum.BayesNet, pyagrum.PDAG or pyagrum.MixedGraph
            A DAG gives a network for ``BNLearner(data).learnParameters``, which then finds the
            columns by name. Until then each variable has two states and an empty table. Another
            graph gives a PDAG, or a MixedGraph if it has a cycle that a PDAG does not allow.

        Raises
        ------
        InputError
            If pyAgrum is not installed, or the graph has two opposite arcs.
        LimitError
            If a node has so many parents that its table would not fit in memory.

        Examples
        --------
        >>> Graph([("a", "b")]).to_pyagrum().existsArc("a", "b")
        True
        """
        from equidag._io.objects.libraries import to_pyagrum

        return to_pyagrum(self._structure)

    def to_causallearn(self) -> Any:
        """Convert to causal-learn.

        Returns
        -------
        causallearn.graph.GeneralGraph.GeneralGraph
            Its nodes are named by the labels as text.

        Raises
        ------
        InputError
            If causal-learn is not installed, or the graph has two opposite arcs.

        Examples
        --------
        >>> graph = Graph(directed=[("a", "b")], undirected=[("b", "c")])
        >>> graph.to_causallearn().get_num_edges()
        2
        """
        from equidag._io.objects.libraries import to_causallearn

        return to_causallearn(self._structure)


def restore(
    labels: Sequence[Hashable],
    kind: str,
    arcs: bytes,
    edges: bytes,
    derived: bool,
    keeps_conflicts: bool = False,
) -> Graph:
    """Unpickle a graph. Stored pickles name this function: its place and arguments are fixed."""
    directed, undirected = (np.frombuffer(ends, kind).reshape(-1, 2) for ends in (arcs, edges))
    graph = Structure.from_indices(labels, directed, undirected, derived)
    graph.keeps_conflicts = keeps_conflicts
    return wrap(graph)


def _rows_of(table: Any, name: str, nodes: Iterable[Hashable]) -> tuple[Any, Iterable[Hashable]]:
    """The pairs of a data frame, and the nodes with its own behind them."""
    from equidag._io.objects.frames import pairs_in

    pairs, own = pairs_in(table, name)
    return pairs, [*as_list(nodes, "nodes", "labels"), *own] if own else nodes


def wrap(structure: Structure) -> Graph:
    graph = object.__new__(Graph)
    graph._structure = structure
    return graph


def unwrap(graph: Graph) -> Structure:
    return graph._structure  # noqa: SLF001 (declared above, and read only here)


def dags_along(skeleton: Structure, orders: NDArray[np.int32]) -> list[Graph]:
    """For each row, the DAG that directs the skeleton along it. None keeps the array alive."""
    return [wrap(Oriented(skeleton, order)) for order in packed_rows(orders)]
