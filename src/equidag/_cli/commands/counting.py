"""The commands that describe a graph: `count` and `info`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

import equidag
from equidag._base.advice import Advice, message_of
from equidag._base.errors import LimitError, NoExtensionError
from equidag._base.report import Columns, Style, Tabular
from equidag._base.wording import digits, listing
from equidag._cli.inputs.classes import (
    add_graph_input,
    add_pool,
    has_knowledge,
    is_pooled,
    load_class,
    load_pool,
    narrowed,
    starting_graph,
    widened,
)
from equidag._cli.inputs.graphs import check_stdin_once, keep_conflicts
from equidag._cli.messages import NO_EXTENSION, Attempts, describe, fail, printable
from equidag._cli.output import (
    add_report,
    delimiter_of,
    emit_csv,
    opened_for_lines,
    show,
    to_json,
)
from equidag._cli.shell import expanded
from equidag._graph import Graph, unwrap
from equidag._structure.structure import Structure


def count_options(parser: ArgumentParser) -> None:
    add_graph_input(parser, many=True)
    add_report(parser, "one JSON object for each file")
    parser.epilog = (
        "Each of several files gets its count, a tab and its name. In JSON, one that fails has "
        "error and status in place of count, and in CSV an empty count."
    )


def run_count(arguments: Namespace) -> int:
    """Each count is written as soon as it is known. The exit status is the highest of all files."""
    check_stdin_once(*arguments.files)
    arguments.files = [*expanded(arguments.files)]
    several = len(arguments.files) > 1
    attempts = Attempts(arguments, lambda file: load_class(file, arguments).size)
    if delimiter_of(arguments):
        files, sizes, _ = zip(*attempts, strict=True)
        emit_csv(arguments, {"file": files, "count": sizes})
        return attempts.status
    with opened_for_lines(arguments.output, several and arguments.as_json_list) as write:
        for file, size, failure in attempts:
            if arguments.json:
                write(to_json(failure or {"file": file, "count": size}) + "\n")
            elif size is not None:
                write(f"{digits(size)}\t{file}\n" if several else f"{digits(size)}\n")
    return attempts.status


_TITLES = {
    "kind": "kind",
    "runs": "runs",
    "nodes": "nodes",
    "classes": "distinct classes",
    "repaired": "repaired runs",
    "tied": "runs with ties",
    "directed": "directed edges",
    "undirected": "undirected edges",
    "components": "undirected components",
    "largest_clique": "largest clique",
    "count": "class size",
}
_READING_TITLES = {
    "format": "format",
    "key": "read at",
    "convention": "convention",
    "threshold": "threshold",
    "ends": "arcs",
    "marks": "marks in column",
    "lags": "lags in column",
    "where": "rows where",
    "passed_over": "passed over",
    "example": "an arc as read",
}


def info_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    add_pool(parser)
    add_report(parser)
    parser.epilog = (
        "Components and cliques are those of the edges that Meek's rules leave undirected. For a "
        "pool it counts the runs, classes and repairs, and says how the first run was read."
    )


def run_info(arguments: Namespace) -> int:
    """A graph with no DAG, or too hard to count, is described as far as it can be."""
    if is_pooled(arguments):
        pool = load_pool(arguments.file, arguments, announce=False)
        runs = {"runs": len(pool), "repaired": len(pool.repaired), "tied": len(pool.tied)}
        sizes = {"nodes": len(pool.nodes), "classes": len(pool.classes)}
        show(_Facts({"kind": "pool", **sizes, **runs}, arguments.read[0]), arguments)
        return 0
    keep_conflicts(arguments)
    graph = starting_graph(arguments.file, arguments)
    try:
        graph = widened(graph, arguments)
        mec = narrowed(graph, arguments)
    except NoExtensionError as error:
        facts = _shape(graph, "inconsistent")
        problems = error.problems
        facts["problems"] = [problem._asdict() for problem in problems]
        text = "".join(f"\n{problem}\n" for problem in problems or [error])
        if pointer := _pointer(error, arguments):
            text += f"\n{pointer}\n"
        show(_Facts(facts, arguments.read[0], text), arguments)
        return NO_EXTENSION
    if has_knowledge(arguments):
        graph = mec.graph
    facts = _shape(graph, equidag.diagnose(graph).kind)
    facts.update(components=len(mec.components), largest_clique=mec.largest_clique)
    status = 0
    try:
        facts["count"] = mec.size
    except LimitError as error:
        status = fail(error, arguments)
    show(_Facts(facts, arguments.read[0]), arguments)
    return status


def _pointer(error: NoExtensionError, arguments: Namespace) -> str:
    """The error's last line, if that advises a repair."""
    advised = Advice("repair") in message_of(error).parts
    return describe(error, arguments).rpartition("\n")[2] if advised else ""


def _shape(graph: Graph, kind: str) -> dict[str, Any]:
    directed, undirected = map(len, unwrap(graph).index_edges())
    return {"kind": kind, "nodes": len(graph.nodes), "directed": directed, "undirected": undirected}


class _Facts(Tabular):
    """The answer of `info`, which has no function in Python."""

    def __init__(self, facts: dict[str, Any], as_read: Structure, diagnosis: str = "") -> None:
        self._facts, self._reading, self._diagnosis = facts, _reading(as_read), diagnosis

    def _columns_(self) -> Columns:
        return {key: [self._facts[key]] for key in _TITLES if key in self._facts}

    def _remarks_(self, style: Style) -> list[str]:
        return [*filter(None, printable(self._diagnosis).splitlines())]

    def _record_(self, style: Style) -> dict[str, Any]:
        return self._facts | {"reading": self._reading}

    def _text_(self, style: Style) -> str:
        lines = [
            (_TITLES[key], value if key == "kind" else digits(value))
            for key, (value,) in self._columns_().items()
        ]
        lines += [
            (title, _in_words(key, self._reading[key]))
            for key, title in _READING_TITLES.items()
            if key in self._reading
        ]
        return "".join(f"{title:<23}{value}\n" for title, value in lines) + self._diagnosis


def _reading(graph: Structure) -> dict[str, Any]:
    """How the file was read, and its first arc before any option changed the graph."""
    reading = {key: graph.account[key] for key in _READING_TITLES if key in graph.account}
    if passed_over := list(reading.pop("passed_over", ())):
        reading["passed_over"] = passed_over
    for arc in graph.adjacency.arcs()[:1].tolist():
        reading["example"] = [graph.labels[end] for end in arc]
    return reading


def _in_words(key: str, value: Any) -> str:
    if key == "example":
        return "{} -> {}".format(*value)
    if key == "ends":
        return "from column {} to column {}".format(*value)
    return listing(value, most=8) if isinstance(value, list) else str(value)
