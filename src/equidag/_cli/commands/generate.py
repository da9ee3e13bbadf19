"""`equidag generate`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import equidag
from equidag._base.errors import InputError
from equidag._cli.graph_output import add_graph_output, put_graph
from equidag._cli.options import add_seed, whole
from equidag._graph import unwrap, wrap
from equidag._structure.structure import Structure


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("family", choices=["subtree", "interval", "elimination", "thickening"])
    parser.add_argument("-n", type=whole, required=True, help="the number of nodes")
    parser.add_argument("-k", type=whole, help="the density, for every family but interval")
    add_seed(parser)
    add_graph_output(parser)


def run(arguments: Namespace) -> None:
    takes_k = arguments.family != "interval"
    if takes_k != (arguments.k is not None):
        raise InputError(f"{arguments.family} graphs {'need' if takes_k else 'take no'} -k")
    sizes = (arguments.n, arguments.k) if takes_k else (arguments.n,)
    graph = getattr(equidag.generate, arguments.family)(*sizes, seed=arguments.seed)
    # Files number nodes from 1, and .gr knows no other way.
    numbered = Structure.from_indices(range(1, arguments.n + 1), *unwrap(graph).index_edges())
    put_graph(wrap(numbered), arguments.output, arguments)
