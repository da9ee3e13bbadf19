"""From a file and the options to the DAGs that a command works on.

A graph is repaired, widened to its CPDAG and narrowed by knowledge. It may then be weighed by
beliefs, or be one run of a pool. What is known to cause what may leave no class, and then it is
weighed too, or refused by a command that needs a class.
"""

from __future__ import annotations

import os
from argparse import SUPPRESS, ArgumentParser, Namespace, _ArgumentGroup
from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from equidag._api.orientation import cpdag, meek_closure
from equidag._base.errors import PLAIN, InputError, NoExtensionError, Pair
from equidag._base.wording import listing
from equidag._cli.inputs.graphs import (
    LAYOUT,
    add_reading,
    add_second_graph,
    advising_options_of,
    check_stdin_once,
    graph_in,
    keep_conflicts,
    layout_of,
    own_layout,
    remembered,
    saved_pool,
    source,
)
from equidag._cli.messages import note
from equidag._cli.options import OptionLabels, given, whole
from equidag._equivalence import EquivalenceClass
from equidag._graph import Graph, unwrap, wrap
from equidag._inputs import prepared_of
from equidag._orientation.closure import unshown_direction

if TYPE_CHECKING:
    from equidag._api.pool import Pool
    from equidag._api.repair import Repair
    from equidag._io.knowledge.statements import Knowledge
    from equidag._weighted import Weighted


def add_graph_input(
    parser: ArgumentParser, many: bool = False, has_threshold: bool = False
) -> None:
    """The file, or `many`, and all options that `load_class` and `load_graph` go by."""
    summary = "a graph in any format, gzipped or not; - for standard input"
    if many:
        summary += "; or a pattern such as runs/*.txt"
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
    """The members of the graph's class that agree with the knowledge, which must be a class."""
    mec, causes = _narrowed(graph, arguments)
    if causes:
        raise InputError(
            f"that {_in_words(causes)} leaves a choice of arcs, and {arguments.command} needs a "
            "class here; commands such as edges, adjust, effects, sample and best weigh such DAGs"
        )
    return mec


def _narrowed(graph: Graph, arguments: Namespace) -> tuple[EquivalenceClass, list[Pair]]:
    """(the class under the knowledge, the causes that some of its members still lack)"""
    budget = given(budget=arguments.budget)
    mec = EquivalenceClass(graph, **budget)
    if not has_knowledge(arguments):
        return mec, []
    knowledge = knowledge_of(graph, arguments)
    causes = knowledge.pop("causes", ())
    mec = mec.given(**knowledge)
    if not causes:
        return mec, []
    from equidag._shares.paths import narrowed_by_causes  # kept out of start-up

    left, paths = narrowed_by_causes(prepared_of(mec), causes)
    lacking = [(left.labels[path.cause], left.labels[path.effect]) for path in paths]
    return EquivalenceClass(wrap(left), **budget), lacking


def _in_words(causes: list[Pair]) -> str:
    return listing((f"{cause} causes {effect}" for cause, effect in causes), " and ", 6)


def _refuse_causes(knowledge: dict[str, Any], subject: str) -> None:
    if causes := knowledge.pop("causes", ()):
        raise InputError(
            f"{subject} cannot take the knowledge that {_in_words(causes)}; say instead with "
            "--not-causes that no path leads back"
        )


def load_repair(
    file: str, arguments: Namespace, is_narrowed_later: bool = False, **options: Any
) -> Repair:
    """The repair of the graph under the knowledge, with `<->` as a conflict by default."""
    from equidag._api.repair import repair  # kept out of start-up

    keep_conflicts(arguments)
    graph = graph_in(file, arguments)
    knowledge = knowledge_of(graph, arguments) if has_knowledge(arguments) else {}
    if is_narrowed_later:
        knowledge.pop("causes", None)
    _refuse_causes(knowledge, "a repair")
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
        return graph_in(file, arguments)
    fix = load_repair(file, arguments, is_narrowed_later=True)
    note_repair(fix, file, arguments)
    return fix.graph


def load_class(file: str, arguments: Namespace) -> EquivalenceClass:
    return narrowed(widened(starting_graph(file, arguments), arguments), arguments)


def load_graph(file: str, arguments: Namespace) -> Graph:
    """The graph after all options. Without any it need not have an extension."""
    graph = widened(starting_graph(file, arguments), arguments)
    return narrowed(graph, arguments).graph if has_knowledge(arguments) else graph


# The options that say what the user knows.

#: For each keyword that takes pairs, its option.
_PAIRS = {
    "required": "require",
    "forbidden": "forbid",
    "not_causes": "not_causes",
    "causes": "causes",
}


_KNOWLEDGE = {
    "--require": ('"A->B"', "keep the DAGs with this arc, or with those of a whitelist file"),
    "--forbid": ('"A->B"', "keep the DAGs without this arc, or those of a blacklist file"),
    "--tiers": ('"A,B;C"', "keep the DAGs with no arc into an earlier tier, or those of a table"),
    "--not-causes": ('"A->B"', "keep the DAGs with no directed path from A to B; or a file"),
    "--causes": ('"A->B"', "keep the DAGs with a directed path from A to B; or a file"),
    "--knowledge": ("FILE", "keep the DAGs that agree with a file of knowledge or of tiers"),
    "--lingam-knowledge": ("FILE", "the same for lingam's matrix of prior knowledge"),
}


def add_knowledge(
    parser: ArgumentParser, group: _ArgumentGroup, only: dict[str, str] | None = None
) -> None:
    """The options that state knowledge, and those that say how their files are read.

    A command that has `only` some of them gives each its own summary.
    """
    add_second_graph(parser, "knowledge", None)
    for option, (metavar, summary) in _KNOWLEDGE.items():
        if only is None or option in only:
            summary = f"{only[option] if only else summary} (repeatable)"
            group.add_argument(option, action="append", default=[], metavar=metavar, help=summary)
        else:
            parser.set_defaults(**{option[2:].replace("-", "_"): []})


def has_knowledge(arguments: Namespace) -> bool:
    files = arguments.knowledge, arguments.lingam_knowledge
    return any((arguments.tiers, *files, *(getattr(arguments, name) for name in _PAIRS.values())))


def knowledge_of(graph: Graph, arguments: Namespace, is_for_search: bool = False) -> dict[str, Any]:
    """The keywords for `EquivalenceClass.given`, and `causes`. Those of paths only if stated."""
    tiers, tables = _tiers_and_files(OptionLabels(graph.nodes, "--tiers"), arguments.tiers)
    files = {None: arguments.knowledge, "lingam": arguments.lingam_knowledge, "tiers": tables}
    pairs = {}
    for kind, name in _PAIRS.items():
        labels = OptionLabels(graph.nodes, f"--{name.replace('_', '-')}")
        pairs[kind], files[kind] = _arcs_and_files(labels, getattr(arguments, name))
    keywords: dict[str, Any] = {"required": pairs.pop("required"), "forbidden": [], "tiers": tiers}
    if any(files.values()):
        from equidag._io.knowledge.statements import Knowledge  # kept out of start-up

        knowledge = Knowledge(graph.nodes, unwrap(graph), is_for_search=is_for_search)
        keywords = _with_files(knowledge, keywords, files, arguments)
    return keywords | {kind: [*keywords.get(kind, ()), *own] for kind, own in pairs.items() if own}


def _with_files(
    knowledge: Knowledge,
    typed: dict[str, Any],
    files: dict[str | None, list[str]],
    arguments: Namespace,
) -> dict[str, Any]:
    """The required arcs and the tiers that were typed, with what the files of each kind say."""
    from equidag._io.knowledge.sources import add_file

    knowledge.order(typed["tiers"])
    encoding = arguments.knowledge_encoding or arguments.encoding
    options = encoding, arguments.knowledge_format, arguments.knowledge_convention
    for kind, paths in files.items():
        for path in paths:
            with advising_options_of("knowledge") as warner:
                added = add_file(
                    knowledge,
                    path,
                    kind,
                    *options,
                    warner=warner,
                    **layout_of(arguments, "knowledge"),
                )
            if not added:
                raise InputError(
                    f"{path} is no knowledge file of Tetrad; if it lists arcs, "
                    "give it to --forbid or --require, and if it has tiers, to --tiers"
                )
    return knowledge.keywords(typed["required"])


def _tiers_and_files(
    names: OptionLabels, texts: list[str]
) -> tuple[list[list[Hashable]], list[str]]:
    """Text is a path only if it names no nodes."""
    files = []
    for text in filter(os.path.exists, texts):
        try:
            names.groups([text])
        except InputError:
            files.append(text)
    tiers = names.groups([text for text in texts if text not in files])
    if len(tiers) == 1:
        raise InputError('--tiers needs two tiers or more, parted by semicolons, like "a,b;c"')
    return tiers, files


def _arcs_and_files(names: OptionLabels, texts: list[str]) -> tuple[list[Pair], list[str]]:
    """Text is a path only if it names no arcs."""
    arcs, files = [], []
    for text in texts:
        try:
            arcs += names.arcs([text])
        except InputError:
            if not os.path.exists(text):
                raise
            files.append(text)
    return arcs, files


# The options that weigh the members by beliefs about directions.

_LAYOUT = ("ends", "where", "key", "decimal")


def add_beliefs(parser: ArgumentParser, required: bool = False, limit: str = "") -> None:
    """`limit` is what else --limit bounds, in a command that has such a thing."""
    group = parser.add_argument_group("weighing the DAGs")
    group.add_argument(
        "--beliefs",
        required=required,
        metavar="TABLE",
        help="rows of from, to, and the probability that the edge points that way",
    )
    group.add_argument(
        "--frequencies",
        action="store_true",
        help="TABLE, in rows or as a matrix, says how often each arc was found",
    )
    group.add_argument(
        "--beliefs-convention",
        choices=["row-to-column", "column-to-row"],
        help="which way the arcs of such a matrix run",
    )
    group.add_argument(
        "--beliefs-encoding", metavar="ENCODING", help="if it differs from --encoding"
    )
    for option in _LAYOUT:  # only refusals name them
        group.add_argument(f"--beliefs-{option}", **LAYOUT[option]).help = SUPPRESS
    bounded = f"{limit}, and on " * bool(limit) + "the work of weighing with beliefs"
    parser.add_argument("--limit", type=whole, metavar="N", help=f"raise the limit on {bounded}")
    parser.set_defaults(has_own_limit=bool(limit))


def has_beliefs(arguments: Namespace) -> bool:
    """Whether any of the options is given."""
    limit = None if arguments.has_own_limit or may_have_causes(arguments) else arguments.limit
    options = arguments.beliefs, arguments.beliefs_encoding, arguments.beliefs_convention, limit
    stated = (*options, *_layout(arguments).values())
    return arguments.frequencies or any(option is not None for option in stated)


def may_have_causes(arguments: Namespace) -> bool:
    return bool(arguments.causes or arguments.lingam_knowledge)


def _layout(arguments: Namespace) -> dict[str, Any]:
    return {option: getattr(arguments, f"beliefs_{option}") for option in _LAYOUT}


def weighted_of(
    mec: EquivalenceClass, arguments: Namespace, causes: Sequence[Pair] = ()
) -> Weighted:
    """The members with these causes, under the table that --beliefs names."""
    from equidag._io.knowledge.beliefs import read_beliefs  # kept out of start-up
    from equidag._weights.step_tables import DEFAULT_LIMIT

    limit = arguments.limit
    if limit is not None and arguments.has_own_limit:  # raising the other must not lower this one
        limit = max(limit, DEFAULT_LIMIT)
    if arguments.beliefs is None:
        return mec.weighted(causes=causes, limit=limit)
    encoding = arguments.beliefs_encoding or arguments.encoding
    how = arguments.frequencies, arguments.beliefs_convention
    if how == (True, None) and arguments.convention == "column-to-row":
        raise InputError(
            "--convention is about the graph alone; for the frequencies add "
            "--beliefs-convention row-to-column or --beliefs-convention column-to-row"
        )
    with advising_options_of("beliefs") as warner:
        table, graph = source(arguments.beliefs), unwrap(mec.graph)
        arcs = read_beliefs(table, graph, encoding, *how, warner=warner, **_layout(arguments))
    return mec.weighted(arcs=arcs, causes=causes, limit=limit)


def weighted_if_asked(
    mec: EquivalenceClass, arguments: Namespace, causes: Sequence[Pair] = ()
) -> EquivalenceClass | Weighted:
    """Without --beliefs or causes, the class itself."""
    if arguments.beliefs is None and has_beliefs(arguments):
        raise InputError(
            "--frequencies, --limit and --beliefs-encoding apply only together with --beliefs"
        )
    return weighted_of(mec, arguments, causes) if causes or arguments.beliefs is not None else mec


# The DAGs that a question is asked of: a class, one weighed by beliefs, or a pool.


def add_dags(parser: ArgumentParser, limit: str = "", many: bool = False) -> None:
    add_graph_input(parser, many)
    add_beliefs(parser, limit=limit)
    add_pool(parser)


def add_pool(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("pooling many runs")
    group.add_argument(
        "--pool",
        action="store_true",
        help="FILE is a saved pool, a folder, a quoted pattern or a file of several graphs",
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


def load_weighed(file: str, arguments: Namespace) -> EquivalenceClass | Weighted:
    mec, causes = _narrowed(widened(starting_graph(file, arguments), arguments), arguments)
    return weighted_if_asked(mec, arguments, causes)


def load_dags(arguments: Namespace, file: str | None = None) -> EquivalenceClass | Weighted | Pool:
    file = arguments.file if file is None else file
    check_stdin_once(file, getattr(arguments, "data", None), arguments.beliefs)
    if not is_pooled(arguments):
        return load_weighed(file, arguments)
    if has_beliefs(arguments):
        raise InputError("--beliefs and its options weigh one class, and do not go with --pool")
    return load_pool(file, arguments)


def load_pool(file: str, arguments: Namespace, announce: bool = True) -> Pool:
    """A saved pool, or that of the graphs in a file or folder."""
    from equidag._io.files.jsongraph import SavedPoolError  # kept out of start-up

    try:
        pool = _pool_of_graphs(file, arguments)
    except SavedPoolError as found:
        pool = saved_pool(found.text, file, arguments, has_knowledge(arguments))
    if announce:
        note_pool(pool)
    return pool


def note_pool(pool: Pool) -> None:
    note(f"the pool has {repr(pool).removeprefix('<Pool: ').removesuffix('>')}")


def _pool_of_graphs(file: str, arguments: Namespace) -> Pool:
    """All graphs of a file or folder, each widened, and under the knowledge."""
    from equidag._api.pool import Pool  # kept out of start-up
    from equidag._io.files.several import read_graphs

    if arguments.repair and arguments.intervened:
        raise InputError("in a pool, --repair does not go with --intervened; repair each run first")
    keep_conflicts(arguments)  # so that such a run is refused by name, or repaired
    options = arguments.format, arguments.convention, arguments.encoding, arguments.bidirected
    graphs = {}
    with PLAIN.advising(arguments.renamed) as warner:
        runs = read_graphs(
            source(file), arguments.by, *options, warner=warner, **own_layout(arguments)
        )
    for name, found in runs.items():
        graphs[name] = remembered(found, arguments)
        with suppress(NoExtensionError):  # the pool refuses or repairs such a run
            graphs[name] = widened(graphs[name], arguments)
    knowledge = {}
    if has_knowledge(arguments):
        # Names and wildcards are matched once, against the nodes and edges of all runs.
        nodes = dict.fromkeys(node for graph in graphs.values() for node in graph.nodes)
        edges = (edge for graph in graphs.values() for edge in graph.directed + graph.undirected)
        knowledge = knowledge_of(Graph(undirected=edges, nodes=nodes), arguments)
        _refuse_causes(knowledge, "a pool")
    return Pool(
        graphs,
        repair=arguments.repair,
        isolated=arguments.isolated,
        **knowledge,
        **given(budget=arguments.budget),
    )
