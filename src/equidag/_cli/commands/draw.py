"""`equidag draw`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import equidag
from equidag._base.errors import InputError
from equidag._cli.graph_output import add_target, target_of
from equidag._cli.inputs.beliefs import has_beliefs
from equidag._cli.inputs.dags import add_dags, is_pooled, load_dags
from equidag._cli.inputs.loading import (
    load_class,
    load_graph,
    load_repair,
    note_repair,
)
from equidag._cli.messages import note
from equidag._cli.options import add_output
from equidag._cli.output import (
    emit,
    is_stdout,
)
from equidag._graph import Graph


def add_options(parser: ArgumentParser) -> None:
    add_dags(parser)
    add_target(parser)
    parser.add_argument(
        "--probabilities",
        action="store_true",
        help="shade undirected edges by how often they point one way",
    )
    add_output(parser)


def run(arguments: Namespace) -> None:
    path = target_of(arguments)
    subject: object
    if has_beliefs(arguments) or is_pooled(arguments):
        if not (arguments.probabilities or is_pooled(arguments)):
            raise InputError("beliefs change the picture only together with --probabilities")
        subject = load_dags(arguments)
    elif arguments.repair and arguments.budget is None:  # a Repair has no budget to carry
        subject = load_repair(arguments.file, arguments)
        note_repair(subject, arguments.file, arguments)
    else:
        subject = (load_class if arguments.probabilities else load_graph)(arguments.file, arguments)
    picture = equidag.draw(
        subject, None if is_stdout(path) else path, probabilities=arguments.probabilities
    )
    if is_stdout(path):
        emit(path, picture)
    if isinstance(subject, Graph) and equidag.diagnose(subject).problems:
        note("no DAG agrees with this graph; the picture shows why in red; --repair mends it")
