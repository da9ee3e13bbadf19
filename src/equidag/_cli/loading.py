"""From a file and the options to the graph or class that a command works on."""

from __future__ import annotations

import sys
from argparse import Namespace
from typing import Any, BinaryIO

import equidag
from equidag._cli.names import Names
from equidag._equivalence import EquivalenceClass
from equidag._errors import InputError
from equidag._formats.files import read
from equidag._graph import Graph


def source(file: str) -> str | BinaryIO:
    if file != "-":
        return file
    if sys.stdin is None:
        raise InputError("standard input is closed")
    return sys.stdin.buffer


def read_graph(file: str, arguments: Namespace) -> Graph:
    """The graph as the file has it."""
    return read(
        source(file),
        format=arguments.format,
        convention=arguments.convention,
        encoding=arguments.encoding,
        bidirected=arguments.bidirected,
    )


def widened(graph: Graph, arguments: Namespace) -> Graph:
    """The graph after --cpdag and --intervened."""
    if arguments.intervened:
        return equidag.cpdag(graph, Names(graph, "--intervened").groups(arguments.intervened))
    return equidag.cpdag(graph) if arguments.cpdag else graph


def has_knowledge(arguments: Namespace) -> bool:
    return bool(arguments.require or arguments.forbid or arguments.tiers)


def narrowed(graph: Graph, arguments: Namespace) -> EquivalenceClass:
    """The members of the graph's class that agree with --require, --forbid and --tiers."""
    mec = EquivalenceClass(graph, **given(budget=arguments.budget))
    if not has_knowledge(arguments):
        return mec
    tiers = Names(graph, "--tiers").groups(arguments.tiers)
    if len(tiers) == 1:
        raise InputError("--tiers needs two tiers or more, parted by semicolons, like 'a,b;c'")
    return mec.given(
        required=Names(graph, "--require").arcs(arguments.require),
        forbidden=Names(graph, "--forbid").arcs(arguments.forbid),
        tiers=tiers,
    )


def load_class(file: str, arguments: Namespace) -> EquivalenceClass:
    return narrowed(widened(read_graph(file, arguments), arguments), arguments)


def load_graph(file: str, arguments: Namespace) -> Graph:
    """The graph after all options. Without any it need not have an extension."""
    graph = widened(read_graph(file, arguments), arguments)
    return narrowed(graph, arguments).graph if has_knowledge(arguments) else graph


def given(**options: int | None) -> dict[str, Any]:
    """The options that the user set, so that the library's defaults hold for the others."""
    return {name: value for name, value in options.items() if value is not None}
