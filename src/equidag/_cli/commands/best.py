"""`equidag best`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from equidag._cli.graph_output import add_graph_output, put_graph
from equidag._cli.inputs.beliefs import add_beliefs, weighted_of
from equidag._cli.inputs.loading import add_graph_input, load_class
from equidag._cli.inputs.reading import check_stdin_once


def add_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    add_beliefs(parser, required=True)
    add_graph_output(parser)


def run(arguments: Namespace) -> None:
    check_stdin_once(arguments.file, arguments.beliefs)
    weighted = weighted_of(load_class(arguments.file, arguments), arguments)
    put_graph(weighted.best(), arguments.output, arguments)
