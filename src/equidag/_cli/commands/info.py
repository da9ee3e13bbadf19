"""`equidag info`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

import equidag
from equidag._base.advice import Advice, message_of
from equidag._base.errors import LimitError, NoExtensionError
from equidag._base.wording import listing
from equidag._cli import messages
from equidag._cli.csv_output import delimiter_of, emit_csv
from equidag._cli.inputs.dags import add_pool, is_pooled, load_pool
from equidag._cli.inputs.knowledge import has_knowledge
from equidag._cli.inputs.loading import add_graph_input, narrowed, starting_graph, widened
from equidag._cli.inputs.reading import keep_conflicts
from equidag._cli.options import add_report
from equidag._cli.output import (
    digits,
    emit,
    to_json,
)
from equidag._graph import Graph, unwrap
from equidag._structure.structure import Structure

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


def add_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    add_pool(parser)
    add_report(parser)


def run(arguments: Namespace) -> int:
    if is_pooled(arguments):
        pool = load_pool(arguments.file, arguments, announce=False)
        runs = {"runs": len(pool), "repaired": len(pool.repaired), "tied": len(pool.tied)}
        sizes = {"nodes": len(pool.nodes), "classes": len(pool.classes)}
        _report({"kind": "pool", **sizes, **runs}, arguments)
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
        text = "".join(f"\n{messages.printable(str(problem))}\n" for problem in problems or [error])
        if pointer := _pointer(error):
            text += f"\n{pointer}\n"
        _report(facts, arguments, text)
        return messages.NO_EXTENSION
    if has_knowledge(arguments):
        graph = mec.graph
    facts = _shape(graph, equidag.diagnose(graph).kind)
    facts.update(components=len(mec.components), largest_clique=mec.largest_clique)
    status = 0
    try:
        facts["count"] = mec.size
    except LimitError as error:
        status = messages.fail(error)
    _report(facts, arguments)
    return status


def _pointer(error: NoExtensionError) -> str:
    """The error's last line, if that advises a repair."""
    advised = Advice("repair") in message_of(error).parts
    return messages.describe(error).rpartition("\n")[2] if advised else ""


def _shape(graph: Graph, kind: str) -> dict[str, Any]:
    directed, undirected = map(len, unwrap(graph).index_edges())
    return {"kind": kind, "nodes": len(graph.nodes), "directed": directed, "undirected": undirected}


def _report(facts: dict[str, Any], arguments: Namespace, diagnosis: str = "") -> None:
    reading = _reading(arguments.read[0])
    if delimiter_of(arguments):
        row = {key: [facts[key]] for key in _TITLES if key in facts}
        emit_csv(arguments, row, filter(None, diagnosis.splitlines()))
        return
    if arguments.json:
        emit(arguments.output, to_json(facts | {"reading": reading}) + "\n")
        return
    lines = [
        f"{title:<23}{facts[key] if key == 'kind' else digits(facts[key])}\n"
        for key, title in _TITLES.items()
        if key in facts
    ]
    lines += [
        f"{title:<23}{messages.printable(_in_words(key, reading[key]))}\n"
        for key, title in _READING_TITLES.items()
        if key in reading
    ]
    emit(arguments.output, "".join(lines) + diagnosis)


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
