"""`equidag dag`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import equidag
from equidag._cli.graph_output import add_graph_output, put_graph
from equidag._cli.inputs.loading import add_graph_input, load_graph


def add_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    add_graph_output(parser)


def run(arguments: Namespace) -> None:
    put_graph(equidag.extension(load_graph(arguments.file, arguments)), arguments.output, arguments)
