"""The DAGs that a question is asked of: a class, or one weighed by beliefs."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from equidag._cli.inputs.beliefs import add_beliefs, weighted_if_asked
from equidag._cli.inputs.loading import add_graph_input, load_class
from equidag._cli.inputs.reading import check_stdin_once

if TYPE_CHECKING:
    from equidag._equivalence import EquivalenceClass
    from equidag._weighted import Weighted


def add_dags(parser: ArgumentParser, limit: str = "") -> None:
    add_graph_input(parser)
    add_beliefs(parser, limit=limit)


def load_dags(arguments: Namespace) -> EquivalenceClass | Weighted:
    check_stdin_once(arguments.file, getattr(arguments, "data", None))
    return weighted_if_asked(load_class(arguments.file, arguments), arguments)
