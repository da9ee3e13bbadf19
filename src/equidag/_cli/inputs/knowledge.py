"""The options that say what the user knows."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace, _ArgumentGroup
from collections.abc import Hashable
from typing import Any

from equidag._base.errors import InputError, Pair
from equidag._cli.inputs.names import OptionLabels
from equidag._cli.inputs.reading import layout_of
from equidag._cli.inputs.second_graph import add_second_graph, advising_options_of
from equidag._graph import Graph, unwrap


def add_knowledge(parser: ArgumentParser, group: _ArgumentGroup) -> None:
    add_second_graph(parser, "knowledge", None)
    for option, metavar, summary in [
        ("--require", "'A->B'", "keep the DAGs with this arc, or with those of a whitelist file"),
        ("--forbid", "'A->B'", "keep the DAGs without this arc, or those of a blacklist file"),
        (
            "--tiers",
            "'A,B;C'",
            "keep the DAGs with no arc into an earlier tier, or those of a table",
        ),
        ("--knowledge", "FILE", "keep the DAGs that agree with a knowledge file of Tetrad"),
    ]:
        group.add_argument(
            option, action="append", default=[], metavar=metavar, help=f"{summary} (repeatable)"
        )


def has_knowledge(arguments: Namespace) -> bool:
    return bool(arguments.require or arguments.forbid or arguments.tiers or arguments.knowledge)


def knowledge_of(graph: Graph, arguments: Namespace) -> dict[str, Any]:
    """The keywords for `EquivalenceClass.given`."""
    tiers, tables = _tiers_and_files(OptionLabels(graph.nodes, "--tiers"), arguments.tiers)
    required, whitelists = _arcs_and_files(
        OptionLabels(graph.nodes, "--require"), arguments.require
    )
    forbidden, blacklists = _arcs_and_files(OptionLabels(graph.nodes, "--forbid"), arguments.forbid)
    files = {
        None: arguments.knowledge,
        "tiers": tables,
        "required": whitelists,
        "forbidden": blacklists,
    }
    if not any(files.values()):
        return {"required": required, "forbidden": forbidden, "tiers": tiers}

    from equidag._io.knowledge.sources import add_file
    from equidag._io.knowledge.statements import Knowledge

    knowledge = Knowledge(graph.nodes, unwrap(graph))
    knowledge.order(tiers)
    encoding = arguments.knowledge_encoding or arguments.encoding
    options = encoding, arguments.knowledge_format, arguments.knowledge_convention
    for kind, paths in files.items():
        for path in paths:
            with advising_options_of("knowledge"):
                added = add_file(
                    knowledge, path, kind, *options, **layout_of(arguments, "knowledge")
                )
            if not added:
                raise InputError(
                    f"{path} is no knowledge file of Tetrad; if it lists arcs, "
                    "give it to --forbid or --require, and if it has tiers, to --tiers"
                )
    keywords = knowledge.keywords(required)
    keywords["forbidden"] += forbidden
    return keywords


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
        raise InputError("--tiers needs two tiers or more, parted by semicolons, like 'a,b;c'")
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
