"""The DAGs that a question is asked of: a class, one weighed by beliefs, or a pool."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from typing import TYPE_CHECKING

from equidag._base.errors import InputError, NoExtensionError, advising
from equidag._cli.inputs.beliefs import add_beliefs, has_beliefs, weighted_if_asked
from equidag._cli.inputs.knowledge import has_knowledge, knowledge_of
from equidag._cli.inputs.loading import add_graph_input, load_class, widened
from equidag._cli.inputs.reading import (
    check_stdin_once,
    keep_conflicts,
    own_layout,
    remembered,
    source,
)
from equidag._cli.messages import note
from equidag._cli.options import given
from equidag._graph import Graph

if TYPE_CHECKING:
    from equidag._api.pool import Pool
    from equidag._equivalence import EquivalenceClass
    from equidag._weighted import Weighted


def add_dags(parser: ArgumentParser, limit: str = "", many: bool = False) -> None:
    add_graph_input(parser, many)
    add_beliefs(parser, limit=limit)
    add_pool(parser)


def add_pool(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("pooling many runs")
    group.add_argument(
        "--pool",
        action="store_true",
        help="FILE is a folder, a quoted pattern or a file of several graphs",
    )
    group.add_argument(
        "--by", metavar="COLUMN", help="FILE is a table with a graph for each value in this column"
    )
    group.add_argument(
        "--isolated", action="store_true", help="a node that a run lacks has no edge in it"
    )


def is_pooled(arguments: Namespace) -> bool:
    pooled = arguments.pool or arguments.by is not None
    if arguments.isolated and not pooled:
        raise InputError("--isolated applies only together with --pool")
    return bool(pooled)


def load_dags(arguments: Namespace, file: str | None = None) -> EquivalenceClass | Weighted | Pool:
    file = arguments.file if file is None else file
    check_stdin_once(file, getattr(arguments, "data", None), arguments.beliefs)
    if not is_pooled(arguments):
        return weighted_if_asked(load_class(file, arguments), arguments)
    if has_beliefs(arguments):
        raise InputError("--beliefs and its options weigh one class, and do not go with --pool")
    return load_pool(file, arguments)


def load_pool(file: str, arguments: Namespace, announce: bool = True) -> Pool:
    from equidag._api.pool import Pool  # kept out of start-up
    from equidag._io.files.several import read_graphs

    if arguments.repair and arguments.intervened:
        raise InputError("in a pool, --repair does not go with --intervened; repair each run first")
    keep_conflicts(arguments)  # so that such a run is refused by name, or repaired
    options = arguments.format, arguments.convention, arguments.encoding, arguments.bidirected
    graphs = {}
    with advising(arguments.renamed):
        runs = read_graphs(source(file), arguments.by, *options, **own_layout(arguments))
    for name, found in runs.items():
        graphs[name] = remembered(found, arguments)
        with suppress(NoExtensionError):
            graphs[name] = widened(graphs[name], arguments)
    knowledge = {}
    if has_knowledge(arguments):
        nodes = dict.fromkeys(node for graph in graphs.values() for node in graph.nodes)
        edges = (edge for graph in graphs.values() for edge in graph.directed + graph.undirected)
        knowledge = knowledge_of(Graph(undirected=edges, nodes=nodes), arguments)
    pool = Pool(
        graphs,
        repair=arguments.repair,
        isolated=arguments.isolated,
        **knowledge,
        **given(budget=arguments.budget),
    )
    if announce:
        note(f"the pool has {repr(pool).removeprefix('<Pool: ').removesuffix('>')}")
    return pool
