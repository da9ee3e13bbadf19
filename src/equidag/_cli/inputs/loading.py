"""From a file and the options to the graph or class that a command works on."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from equidag._api.orientation import cpdag, meek_closure
from equidag._base.errors import NoExtensionError, Pair
from equidag._cli.inputs.knowledge import add_knowledge, has_knowledge, knowledge_of
from equidag._cli.inputs.names import OptionLabels
from equidag._cli.inputs.reading import add_reading, keep_conflicts, read_graph
from equidag._cli.messages import note
from equidag._cli.options import given, whole
from equidag._equivalence import EquivalenceClass
from equidag._graph import Graph
from equidag._orientation.closure import unshown_direction

if TYPE_CHECKING:
    from equidag._api.repair import Repair


def add_graph_input(
    parser: ArgumentParser, many: bool = False, has_threshold: bool = False
) -> None:
    """The file, or `many`, and all options that `load_class` and `load_graph` go by."""
    summary = "a graph in any format, gzipped or not; - for standard input"
    if many:
        parser.add_argument("files", metavar="FILE", nargs="+", help=summary)
    else:
        parser.add_argument("file", metavar="FILE", help=summary)
    add_reading(parser, has_threshold)
    group = parser.add_argument_group("choosing the class")
    group.add_argument(
        "--repair",
        action="store_true",
        help="first replace the graph by the nearest CPDAG, and say what changed",
    )
    group.add_argument("--cpdag", action="store_true", help="first replace the graph by its CPDAG")
    group.add_argument(
        "--intervened",
        action="append",
        default=[],
        metavar="A,B",
        help="the targets of one experiment; implies --cpdag (repeatable)",
    )
    add_knowledge(parser, group)
    group.add_argument(
        "--budget",
        type=whole,
        metavar="N",
        help="raise the work limit for counting with knowledge",
    )


def widened(graph: Graph, arguments: Namespace) -> Graph:
    """The graph after --cpdag and --intervened."""
    if arguments.intervened:
        return cpdag(graph, OptionLabels(graph.nodes, "--intervened").groups(arguments.intervened))
    return cpdag(graph) if arguments.cpdag else graph


def narrowed(graph: Graph, arguments: Namespace) -> EquivalenceClass:
    """The members of the graph's class that agree with --require, --forbid and --tiers."""
    mec = EquivalenceClass(graph, **given(budget=arguments.budget))
    return mec.given(**knowledge_of(graph, arguments)) if has_knowledge(arguments) else mec


def load_repair(file: str, arguments: Namespace, **options: Any) -> Repair:
    """The repair of the graph under all knowledge, with `<->` as a conflict by default."""
    from equidag._api.repair import repair  # kept out of start-up

    keep_conflicts(arguments)
    graph = read_graph(file, arguments)
    knowledge = knowledge_of(graph, arguments) if has_knowledge(arguments) else {}
    required = [*knowledge.pop("required", ()), *_shown_by_experiments(graph, arguments)]
    return repair(graph, required=required, **knowledge, **options)


def _shown_by_experiments(graph: Graph, arguments: Namespace) -> list[Pair]:
    """The arcs between a target and another node. A repair must not undo what was seen,
    nor invent it.
    """
    if not arguments.intervened:
        return []
    experiments = list(
        map(set, OptionLabels(graph.nodes, "--intervened").groups(arguments.intervened))
    )
    with suppress(NoExtensionError):
        graph = meek_closure(graph)
    arcs, shown = set(graph.directed), []
    for a, b in (*graph.directed, *graph.undirected):
        if any((a in targets) != (b in targets) for targets in experiments):
            if (a, b) not in arcs or (b, a) in arcs:
                raise unshown_direction(a, b)
            shown.append((a, b))
    return shown


def note_repair(fix: Repair, file: str, arguments: Namespace) -> None:
    note(str(fix), file if len(getattr(arguments, "files", ())) > 1 else "")


def starting_graph(file: str, arguments: Namespace) -> Graph:
    """The graph as the file has it or, with --repair, repaired."""
    if not arguments.repair:
        return read_graph(file, arguments)
    fix = load_repair(file, arguments)
    note_repair(fix, file, arguments)
    return fix.graph


def load_class(file: str, arguments: Namespace) -> EquivalenceClass:
    return narrowed(widened(starting_graph(file, arguments), arguments), arguments)


def load_graph(file: str, arguments: Namespace) -> Graph:
    """The graph after all options. Without any it need not have an extension."""
    graph = widened(starting_graph(file, arguments), arguments)
    return narrowed(graph, arguments).graph if has_knowledge(arguments) else graph
