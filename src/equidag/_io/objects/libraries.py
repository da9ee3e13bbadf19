"""The graphs of other libraries, and back.

Those of networkx, pgmpy and igraph have attributes on their edges; causal-learn, lingam, pyAgrum
and pywhy-graphs have types of their own.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice, Message
from equidag._base.errors import PLAIN, InputError, Warner
from equidag._base.limits import check_memory
from equidag._base.optional import require
from equidag._base.wording import brief
from equidag._io.objects.arrays import distinct, from_square, to_numpy
from equidag._io.shared.builder import (
    Builder,
    is_printable,
    labels_of,
    names_to_write,
    refuse_selection_edges,
    refuse_two_cycles,
    warn_of_triples,
    warn_of_unobserved,
)
from equidag._io.shared.marks import (
    ARC,
    BIDIRECTED,
    GRAPHVIZ_KEYS,
    REVERSED,
    UNDIRECTED,
    WORDS,
    mark_of_attributes,
    mark_of_ends,
)
from equidag._io.shared.options import Options, is_a
from equidag._io.tables import conventions
from equidag._orientation.sinks import find_order
from equidag._structure.labels import is_missing
from equidag._structure.structure import Structure

Edge = tuple[Hashable, Hashable, Mapping[Any, Any]]


def from_attributed(
    nodes: Iterable[Hashable], edges: Iterable[Edge], directed: bool, options: Options
) -> Structure:
    """The graph of edges with attributes, which may overrule whether it is `directed`."""
    builder, plain = Builder(options, nodes=nodes), ARC if directed else UNDIRECTED
    edges = list(edges)
    if directed and (coded := _of_coded_weights(builder.positions, edges, options)):
        return coded
    conventions.warn_if_unused(options, "a graph that is no matrix")
    # The arcs that an attribute calls arcs, but whose ends it does not name.
    stated: dict[tuple[Hashable, Hashable], None] = {}
    for a, b, attributes in edges:
        if is_bare(attributes):
            builder.edge(a, plain, b)
            continue
        mark = _mark_by_ends(a, b, attributes)
        if mark is None:
            mark = mark_of_attributes(attributes, plain)
            if mark == REVERSED or mark == ARC == mark_of_attributes(attributes, UNDIRECTED):
                stated[(a, b) if mark == ARC else (b, a)] = None
        else:
            builder.own_marks = True
        builder.edge(a, mark, b)
    graph = builder.graph(list(builder.positions))
    _check_stated(stated, graph, directed, options.warner)
    return graph


def is_bare(attributes: Mapping[Any, Any]) -> bool:
    """Most edges have a weight at most, and need no closer look."""
    return len(attributes) == ("weight" in attributes)


def _mark_by_ends(a: Hashable, b: Hashable, attributes: Mapping[Any, Any]) -> str | None:
    """The mark, if the attributes name the node that each end belongs to."""
    ends = attributes.get("marks")  # pgmpy's ancestral graphs
    if not (isinstance(ends, dict) and a in ends and b in ends):
        ends = attributes  # its _CoreGraph
    if a in ends and b in ends:
        if mark := mark_of_ends(str(ends[a]), str(ends[b])):
            return mark
        if ends is not attributes:
            raise InputError(f"unknown edge marks {brief(ends)}")
    heads = attributes.get("arrows")  # IC*
    if isinstance(heads, list | tuple | set | frozenset) and all(end in (a, b) for end in heads):
        return mark_of_ends(*(">" if end in heads else "-" for end in (a, b)))
    return None


def _of_coded_weights(
    positions: Mapping[Hashable, int], edges: list[Edge], options: Options
) -> Structure | None:
    """A matrix of marks, once made a graph, has them as the weights of opposite arcs."""
    weights = {}
    for a, b, attributes in edges:
        weight = attributes.get("weight")
        if not isinstance(weight, Real) or weight not in (-1, 1, 2, 3) or a == b:
            return None
        weights[positions[a], positions[b]] = float(weight)
    return conventions.from_weighted_arcs(list(positions), weights, options) if weights else None


def _check_stated(
    stated: Mapping[tuple[Hashable, Hashable], None],
    graph: Structure,
    directed: bool,
    warner: Warner,
) -> None:
    """Warn where attributes call edges arcs, but the graph may have lost their direction."""
    if stated and not directed:
        tail, head = map(brief, next(iter(stated)))
        warner.warn(
            f"attributes were read as the arc {tail} -> {head}, but an undirected graph does not "
            "keep the order of an edge's ends, so its arcs may be reversed; use a directed graph"
        )
    elif stated:
        both = next(((a, b) for a, b in graph.undirected if (a, b) in stated), None)
        if both and both[::-1] in stated:
            warner.warn(
                f"the opposite arcs between {brief(both[0])} and {brief(both[1])} were read as an "
                "undirected edge, though their attributes call each directed"
            )


def from_networkx(x: Any, options: Options) -> Structure:
    graph = from_attributed(x.nodes, _networkx_edges(x, options.warner), x.is_directed(), options)
    if odd := [(a, b) for a, b, weight in x.edges(data="weight") if is_missing(weight)]:
        options.warner.warn(
            f"the edge {brief(odd[0])} has the weight nan, and was read like any other; if the "
            "graph was made of a matrix, pass that, with 0 where there is no edge"
        )
    if is_a(x, "pgmpy.base", "MAG"):
        marks = x.edges(data="marks", default={})
        refuse_selection_edges([(a, b) for a, b, ends in marks if {*ends.values()} == {"-"}], "MAG")
    if latents := getattr(x, "latents", ()):  # pgmpy's
        warn_of_unobserved([node for node in graph.nodes if node in latents], options.warner)
    return graph


def _networkx_edges(x: Any, warner: Warner) -> Iterator[Edge]:
    """The visible edges, each with its own attributes over the graph's defaults."""
    # causal-learn's nx_graph tells -- from <-> only by green and red.
    coloured = x.is_directed() and all(
        isinstance(colour, str) and colour in (("g", "r") if x.has_edge(b, a) else ("b",))
        for a, b, colour in x.edges(data="color")
    )
    of_dot = _unquoted(x.graph.get("edge"))
    defaults = _unquoted(x.graph.get("edge_default")) | of_dot
    unsure = [key for key in GRAPHVIZ_KEYS if key in of_dot]
    for a, b, own in x.edges(data=True):
        if coloured and own["color"] == "r":
            yield a, b, {"edge_type": BIDIRECTED}
        elif is_bare(own) and not defaults:
            yield a, b, own
        else:
            if key := next((key for key in unsure if key not in own), None):
                warner.warn(
                    f"the default {key}={brief(of_dot[key])} was applied to every edge without its "
                    "own, but networkx keeps only one `edge [...]` of a DOT file, and not its "
                    "place; equidag.read reads the file itself"
                )
                unsure = []
            attributes = defaults | _unquoted(own)
            if "invis" not in str(attributes.get("style")):
                yield a, b, attributes


def _unquoted(attributes: object) -> dict[Any, Any]:
    """pydot leaves the quotes on values, and pygraphviz gives "" for one that is not set."""
    if not isinstance(attributes, Mapping):
        return {}
    return {
        key: value.strip('"') if isinstance(value, str) else value
        for key, value in attributes.items()
        if not (isinstance(value, str) and value in ("", '""'))
    }


def to_networkx(graph: Structure) -> Any:
    refuse_two_cycles(graph, "a DiGraph")
    result = require("networkx", "networkx").DiGraph()
    add_nodes(result, graph)
    result.add_edges_from(graph.directed + graph.undirected)
    result.add_edges_from((b, a) for a, b in graph.undirected)
    return result


def add_nodes(result: Any, graph: Structure) -> None:
    if None in graph.positions:
        raise InputError("networkx and pgmpy cannot hold the label None")
    for node in graph.nodes:
        result.add_node(node)


def to_pgmpy(graph: Structure) -> Any:
    base, arcs = require("pgmpy.base", "pgmpy"), to_networkx(graph)
    is_dag = not graph.undirected and require("networkx", "networkx").is_directed_acyclic_graph(
        arcs
    )
    result = base.DAG() if is_dag else base.PDAG()
    add_nodes(result, graph)
    result.add_edges_from(list(arcs.edges))
    if not is_dag:
        result.directed_edges, result.undirected_edges = set(graph.directed), set(graph.undirected)
    return result


def from_igraph(x: Any, options: Options) -> Structure:
    labels = _igraph_labels(x)
    columns = {key: x.es[key] for key in x.es.attributes()}
    edges = (
        (
            labels[a],
            labels[b],
            {key: cells[i] for key, cells in columns.items() if _is_set(cells[i])},
        )
        for i, (a, b) in enumerate(x.get_edgelist())
    )
    return from_attributed(labels, edges, x.is_directed(), options)


def _is_set(value: object) -> bool:
    """Every edge has every attribute: None, NaN or "" where it was not given."""
    return not (value is None or (isinstance(value, str) and not value) or is_missing(value))


def _igraph_labels(x: Any) -> Sequence[Hashable]:
    """The names; else what networkx, GML or GraphML called the nodes; else their numbers."""
    for key in ("name", "_nx_name"):
        if key in x.vs.attributes():
            return distinct(x.vs[key])
    for key in ("label", "id"):
        names = x.vs[key] if key in x.vs.attributes() else [None]
        if all(isinstance(name, str) and name for name in names) and len({*names}) == x.vcount():
            return list(names)
    return range(x.vcount())


def from_causallearn(x: Any, options: Options) -> Structure:
    labels = distinct([node.get_name() for node in x.get_nodes()])
    if all(isinstance(label, str) for label in labels):
        labels = labels_of([str(label) for label in labels])
    if options.convention != "causal-learn":
        conventions.warn_if_unused(options, "a causal-learn graph")
    coded = Options({}, "causal-learn", options.bidirected, warner=options.warner)
    graph = from_square(labels, x.graph, coded)
    warn_of_triples([tuple(map(str, triple)) for triple in x.ambiguous_triples], options.warner)
    return graph


def to_causallearn(graph: Structure) -> Any:
    node = require("causallearn.graph.GraphNode", "causal-learn").GraphNode
    general = require("causallearn.graph.GeneralGraph", "causal-learn").GeneralGraph
    matrix = to_numpy(graph, "causal-learn")
    result = general([node(name) for name in names_to_write(graph, "causal-learn", lambda _: True)])
    result.graph = matrix
    # dpath[b, a] says that a is an ancestor of b, or b itself.
    result.dpath = np.eye(len(matrix), dtype=bool) | ((matrix == 1) & (matrix.T == -1))
    # Warshall's transitive closure.
    for middle, ancestors in enumerate(result.dpath):
        result.dpath[result.dpath[:, middle]] |= ancestors
    result.dpath = result.dpath.astype(int)
    return result


_PACKAGES = ("lingam.", "causallearn.search.FCMBased.lingam.")
# All others have their weights from column to row.
_ROW_TO_COLUMN = ("LiM",)
_UNCHECKED = ("LiNA", "MDLiNA")


def is_lingam(x: object) -> bool:
    return bool(_lingam_classes(x))


def _lingam_classes(x: object) -> list[str]:
    return [
        kind.__name__ for kind in type(x).__mro__ if f"{kind.__module__}.".startswith(_PACKAGES)
    ]


def from_lingam(x: Any, options: Options) -> Structure:
    weights, kind = getattr(x, "adjacency_matrix_", None), _lingam_classes(x)[0]
    if weights is not None and len(getattr(x, "adjacency_matrices_", ())) > 1:
        raise InputError(
            f"this {kind} holds a graph for each group; pass one of its adjacency_matrices_ to "
            'as_graph, or all of them to Pool, with convention="column-to-row"'
        )
    if weights is None or np.ndim(weights) != 2 or kind in _UNCHECKED:
        raise InputError(
            f"this {kind} is not fitted, or holds no single graph of the observed variables; fit "
            'it, or pass one of its matrices to as_graph with convention="column-to-row"'
        )
    return _of_weights(weights, ARC if kind in _ROW_TO_COLUMN else REVERSED, options)


def is_bootstrap(x: object) -> bool:
    return any(name.endswith("BootstrapResult") for name in _lingam_classes(x))


def from_bootstrap(
    x: Any, warner: Warner = PLAIN
) -> tuple[list[Structure], NDArray[np.int64] | None]:
    """The DAGs of lingam's bootstrap, and the rows of each resample if it has kept them."""
    stack, kind = np.asarray(x.adjacency_matrices_), _lingam_classes(x)[0]
    if kind != "BootstrapResult" or stack.ndim != 3 or stack.shape[1] != stack.shape[2]:
        raise InputError(
            f"this {kind} holds more than one graph for each run; pass a stack of its "
            'square matrices, with convention="column-to-row"'
        )
    graphs = [_of_weights(weights, REVERSED, Options({}, warner=warner)) for weights in stack]
    for graph in graphs:
        graph.derived = True  # LiNGAM finds one DAG, and not a class
    rows = getattr(x, "resampled_indices_", None)
    return graphs, None if rows is None else np.asarray(rows, np.int64)


def _of_weights(cells: Any, mark: str, options: Options) -> Structure:
    """The graph of lingam's matrix, in which NaN stands for a hidden common cause."""
    weights = np.asarray(cells, np.float64)
    builder, hidden = Builder(options, own_marks=True), np.argwhere(np.isnan(weights))
    if len(hidden) and options.bidirected == "error":
        raise InputError(
            Message(
                f"the matrix holds nan in row {hidden[0, 0]}, column {hidden[0, 1]}, which is no "
                "arc: lingam marks a hidden common cause so, as a bidirected edge. To leave such "
                "edges out, use ",
                Advice("bidirected", ("drop",)),
            )
        )
    builder.has_hidden_causes = True
    builder.numbered_edges(hidden, BIDIRECTED)
    builder.numbered_edges(np.argwhere(np.nan_to_num(weights)), mark)
    return builder.graph(range(len(weights)))


_NETWORKS = ("BayesNet", "BayesNetFragment")


def is_pyagrum(x: object) -> bool:
    return _is_of_pyagrum(x, *_NETWORKS, "EssentialGraph", "DiGraph", "UndiGraph")


def _is_of_pyagrum(x: object, *classes: str) -> bool:
    return any(is_a(x, module, name) for module in ("pyagrum", "pyAgrum") for name in classes)


def from_pyagrum(x: Any, options: Options) -> Structure:
    """The graph of a network or any graph of pyAgrum, by names where it has them."""
    if _is_of_pyagrum(x, "EssentialGraph"):
        # Its own nameFromId asks the network, and crashes if that is gone. This copy has the names.
        x = x.pdag()
    ids = sorted(x.nodes())
    labels = dict(zip(ids, distinct([_pyagrum_label(x, node) for node in ids]), strict=True))
    builder = Builder(options, own_marks=_is_of_pyagrum(x, "MixedGraph"), nodes=labels.values())
    for a, b in x.arcs() if hasattr(x, "arcs") else ():
        builder.edge(labels[a], ARC, labels[b])
    is_pag = _is_of_pyagrum(x, "PAG")
    for a, b in sorted(x.edges()) if hasattr(x, "edges") else ():
        # markAt(a, b) is the mark at b: a circle, a tail or an arrowhead.
        mark = f"{'o-<'[x.markAt(b, a)]}-{'o->'[x.markAt(a, b)]}" if is_pag else UNDIRECTED
        if is_pag and mark == UNDIRECTED:
            refuse_selection_edges([(labels[a], labels[b])], "PAG")
        builder.edge(labels[a], mark, labels[b])
    return builder.graph(list(labels.values()))


def _pyagrum_label(x: Any, node: int) -> Hashable:
    if _is_of_pyagrum(x, *_NETWORKS):
        return str(x.variable(node).name())
    return str(x.nameFromId(node)) if hasattr(x, "hasName") and x.hasName(node) else node


def to_pyagrum(graph: Structure) -> Any:
    """A BayesNet of binary variables for a DAG; else a PDAG or, if that refuses, a MixedGraph."""
    gum = require("pyagrum", "pyagrum")
    refuse_two_cycles(graph, "pyAgrum")
    names = names_to_write(graph, "pyAgrum", lambda name: name and is_printable(name))
    arcs, edges = (ends.tolist() for ends in graph.index_edges())
    if not edges and find_order(graph) is not None:
        # Given a bare DAG, pyAgrum's learner ignores the names, and takes the columns in order.
        # A node's table doubles with each parent.
        cells = sum(2 << count for count in Counter(head for _, head in arcs).values())
        check_memory(cells, 8, "cells of its tables", "leave out some of a node's parents")
        network = gum.BayesNet()
        for name in names:
            network.add(gum.LabelizedVariable(name, name, 2))
        for arc in arcs:
            network.addArc(*arc)
        return network

    def filled(result: Any) -> Any:
        for name in names:
            result.setName(result.addNode(), name)
        for edge in edges:
            result.addEdge(*edge)
        for arc in arcs:
            result.addArc(*arc)
        return result

    try:
        return filled(gum.PDAG())
    except (gum.InvalidDirectedCycle, gum.InvalidPartiallyDirectedCycle):
        return filled(gum.MixedGraph())


_PYWHY_MARKS = WORDS | {"circle": "--o"}


def from_pywhy(x: Any, options: Options) -> Structure:
    """The graph of pywhy-graphs' mixed graph, which has a layer for each type of edge."""
    builder = Builder(options, own_marks=True, nodes=x.nodes)
    marks = {getattr(x, f"{kind}_edge_name", kind): mark for kind, mark in _PYWHY_MARKS.items()}
    for name, layer in x.get_graphs().items():
        edges, mark = list(layer.edges()), marks.get(name)
        if edges and (mark is None or (mark == ARC and not layer.is_directed())):
            raise InputError(
                f"cannot tell what the edges of the type {brief(name)} are; the types read are "
                "directed (a DiGraph), undirected and bidirected"
            )
        for a, b in edges:
            builder.edge(a, mark or ARC, b)
    graph = builder.graph(list(builder.positions))
    if is_a(x, "pywhy_graphs", "ADMG"):  # a PAG is one too
        refuse_selection_edges(list(x.undirected_edges), "mixed graph with hidden variables")
    warn_of_triples(getattr(x, "excluded_triples", ()), options.warner)
    return graph
