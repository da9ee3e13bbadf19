"""The commands that go from data to graphs."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Any

import equidag
from equidag._api.files import text_of_pool
from equidag._base.errors import InputError
from equidag._base.wording import counted, in_words
from equidag._cli.inputs.classes import add_knowledge, knowledge_of, note_pool
from equidag._cli.inputs.data import add_data, load_columns
from equidag._cli.messages import note
from equidag._cli.options import add_seed, given, whole
from equidag._cli.output import add_graph_output, add_output, opened, put_graph
from equidag._graph import Graph
from equidag._io.shared.source import extension_of
from equidag._statistics.columns import DataTable

_KNOWLEDGE = {
    "--require": "the result has this arc, or those of a whitelist file",
    "--forbid": "it lacks this arc, or those of a blacklist file",
    "--tiers": "it has no arc into an earlier tier; or a table of tiers",
    "--knowledge": "it agrees with a knowledge file of Tetrad",
}


def _add_search(parser: ArgumentParser, knowledge: dict[str, str]) -> None:
    """The keywords of `search`, but for its seed."""
    add_data(parser, has_graph=False)
    add_knowledge(parser, parser.add_argument_group("what you know"), knowledge)
    parser.add_argument(
        "--penalty",
        type=float,
        help="the multiple of BIC's penalty (default 2, or 1 if all columns are categories)",
    )
    parser.add_argument("--restarts", type=whole, metavar="N", help="of one search (default 20)")


def _load(arguments: Namespace) -> tuple[DataTable, dict[str, Any], dict[str, Any]]:
    """(the table, the keywords on it and on the search, those of the knowledge)"""
    table, keywords, places = load_columns(arguments)
    keywords |= given(penalty=arguments.penalty, restarts=arguments.restarts)
    return table, keywords, knowledge_of(Graph(nodes=places), arguments, is_for_search=True)


def search_options(parser: ArgumentParser) -> None:
    _add_search(parser, _KNOWLEDGE)
    parser.add_argument("--seed", type=whole, metavar="S", help="for the restarts (default 0)")
    add_graph_output(parser)


def run_search(arguments: Namespace) -> None:
    table, keywords, knowledge = _load(arguments)
    found = equidag.search(table, **keywords, **knowledge, **given(seed=arguments.seed))
    put_graph(graph := found.graph, arguments.output, arguments)
    edges = counted(len(graph.directed) + len(graph.undirected), "edge")
    try:
        size = f", for {in_words(found.size)} DAG{'s' * (found.size > 1)}"
    except equidag.LimitError:  # the class is written all the same
        size = ""
    note(f"found {edges} on {counted(len(graph.nodes), 'node')}{size}")


def bootstrap_options(parser: ArgumentParser) -> None:
    """Those of `search`, which it runs."""
    paths = {"--not-causes": "it has no directed path from A to B; or a file"}
    _add_search(parser, _KNOWLEDGE | paths)
    parser.add_argument("--runs", type=whole, metavar="N", help="how many resamples (default 100)")
    add_seed(parser)
    parser.add_argument(
        "--workers",
        type=int,
        metavar="N",
        help="processes, or -1 for all (needs the extra 'parallel')",
    )
    add_output(parser)


def run_bootstrap(arguments: Namespace) -> None:
    """The output is opened first, so that a wrong path costs no runs."""
    if extension_of(arguments.output) not in ("", ".json"):
        raise InputError(f"{arguments.output}: a pool is saved as JSON; end the name in .json")
    with opened(arguments.output) as write:
        table, keywords, knowledge = _load(arguments)
        settings = given(runs=arguments.runs, seed=arguments.seed, workers=arguments.workers)
        search = partial(equidag.search, **keywords)
        # The status line counts the runs.
        pool = equidag.bootstrap(search, table, **settings, **knowledge, progress=False)
        write(text_of_pool(pool))
    note_pool(pool)
