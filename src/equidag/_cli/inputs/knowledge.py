"""The options that say what the user knows."""

from __future__ import annotations

import os
from argparse import Namespace, _ArgumentGroup
from typing import Any

from equidag._base.errors import InputError, Pair
from equidag._cli.inputs.names import Names
from equidag._graph import Graph, unwrap


def add_knowledge(group: _ArgumentGroup) -> None:
    for option, metavar, summary in [
        ("--require", "'A->B'", "keep the DAGs with this arc, or with those of a whitelist file"),
        ("--forbid", "'A->B'", "keep the DAGs without this arc, or those of a blacklist file"),
        ("--tiers", "'A,B;C'", "keep the DAGs with no arc into an earlier tier"),
        ("--knowledge", "FILE", "keep the DAGs that agree with a knowledge file of Tetrad"),
    ]:
        group.add_argument(
            option, action="append", default=[], metavar=metavar, help=f"{summary} (repeatable)"
        )


def has_knowledge(arguments: Namespace) -> bool:
    return bool(arguments.require or arguments.forbid or arguments.tiers or arguments.knowledge)


def knowledge_of(graph: Graph, arguments: Namespace) -> dict[str, Any]:
    """The keywords for `EquivalenceClass.given`."""
    tiers = Names(graph.nodes, "--tiers").groups(arguments.tiers)
    if len(tiers) == 1:
        raise InputError("--tiers needs two tiers or more, parted by semicolons, like 'a,b;c'")
    required, whitelists = _arcs_and_files(Names(graph.nodes, "--require"), arguments.require)
    forbidden, blacklists = _arcs_and_files(Names(graph.nodes, "--forbid"), arguments.forbid)
    files = {None: arguments.knowledge, "required": whitelists, "forbidden": blacklists}
    if not any(files.values()):
        return {"required": required, "forbidden": forbidden, "tiers": tiers}

    from equidag._io.files.knowledge import Knowledge
    from equidag._io.files.knowledge_files import add_file

    knowledge = Knowledge(graph.nodes, unwrap(graph))
    knowledge.order(tiers)
    for kind, paths in files.items():
        for path in paths:
            if not add_file(knowledge, path, kind, arguments.encoding):
                raise InputError(
                    f"{path} is no knowledge file of Tetrad; if it lists arcs, "
                    "give it to --forbid or --require"
                )
    keywords = knowledge.keywords()
    keywords["required"] += required
    keywords["forbidden"] += forbidden
    return keywords


def _arcs_and_files(names: Names, texts: list[str]) -> tuple[list[Pair], list[str]]:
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
