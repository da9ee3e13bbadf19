"""The commands whose result is one graph: `dag`, `cpdag`, `convert`, `draw` and `generate`."""

from __future__ import annotations

from argparse import Namespace

import equidag
from equidag._cli.loading import load_class, load_graph
from equidag._cli.messages import note
from equidag._cli.output import emit, is_stdout
from equidag._errors import InputError
from equidag._formats.files import dumps, write
from equidag._graph import Graph


def dag(arguments: Namespace) -> None:
    _put(equidag.extension(load_graph(arguments.file, arguments)), arguments.output, arguments)


def cpdag(arguments: Namespace) -> None:
    arguments.cpdag = True
    _put(load_graph(arguments.file, arguments), arguments.output, arguments)


def convert(arguments: Namespace) -> None:
    path = _target(arguments)
    _put(load_graph(arguments.file, arguments), path, arguments)


def draw(arguments: Namespace) -> None:
    path = _target(arguments)
    load = load_class if arguments.probabilities else load_graph
    subject = load(arguments.file, arguments)
    picture = equidag.draw(
        subject, None if is_stdout(path) else path, probabilities=arguments.probabilities
    )
    if is_stdout(path):
        emit(path, picture)
    if isinstance(subject, Graph) and equidag.diagnose(subject).problems:
        note("no DAG agrees with this graph; the picture shows why in red")


def generate(arguments: Namespace) -> None:
    takes_k = arguments.family != "interval"
    if takes_k != (arguments.k is not None):
        raise InputError(f"{arguments.family} graphs {'need' if takes_k else 'take no'} -k")
    sizes = (arguments.n, arguments.k) if takes_k else (arguments.n,)
    graph = getattr(equidag.generate, arguments.family)(*sizes, seed=arguments.seed)
    # Files number nodes from 1, and .gr knows no other way.
    numbered = Graph._from_indices(range(1, arguments.n + 1), *graph._index_edges())
    _put(numbered, arguments.output, arguments)


def _target(arguments: Namespace) -> str | None:
    if arguments.target is not None and arguments.output is not None:
        raise InputError(f"two outputs are named: {arguments.target} and {arguments.output}")
    path: str | None = arguments.output if arguments.target is None else arguments.target
    return path


def _put(graph: Graph, path: str | None, arguments: Namespace) -> None:
    if path is None or is_stdout(path):
        default = "matrix" if arguments.to_convention else "edgelist"
        emit(path, dumps(graph, arguments.to or default, arguments.to_convention))
    else:
        write(graph, path, arguments.to, arguments.to_convention)
