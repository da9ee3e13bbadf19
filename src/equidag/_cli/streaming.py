"""Writing members as they come, one on each line."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from equidag._cli.output import (
    digits,
    name,
    opened,
    to_json,
)
from equidag._cli.progress import progress
from equidag._graph import Graph, unwrap

Orders = NDArray[np.int32]

#: The nodes and arcs in one write: enough to be quick, few enough to stream in little memory.
_CELLS_PER_WRITE = 2**16


def sample_batches(size: int, node_count: int) -> Iterator[int]:
    """How many to draw at a time."""
    rows = _CELLS_PER_WRITE // (node_count + 1) + 1
    return (min(rows, size - done) for done in range(0, size, rows))


def stream_dags(
    labels: Sequence[Hashable],
    batches: Iterable[list[str]],
    arguments: Namespace,
    total: Callable[[], int | None],
    first_number: int | None = None,
) -> None:
    """Each batch has the arcs of some DAGs, from `arc_lists` or `arc_lists_of`."""
    nodes = f'"nodes": {to_json(labels)}' if arguments.json else ""
    done = 0
    with opened(arguments.output) as write, progress(total, arguments.output) as update:
        for lines in batches:
            if arguments.json:
                for i, arcs in enumerate(lines):
                    number = ""
                    if first_number is not None:
                        number = f'"number": {digits(first_number + done + i)}, '
                    lines[i] = f'{{{number}{nodes}, "directed": [{arcs}]}}'
            write("\n".join(lines) + "\n")
            done += len(lines)
            update(done)


def arc_lists(graph: Graph, batches: Iterable[Orders], as_json: bool) -> Iterator[list[str]]:
    """Each order's arcs as text, some at a time. An edge has the same place in every line."""
    edges = np.concatenate(unwrap(graph).index_edges())
    names, spell = _spelling(graph.nodes, as_json)
    forward = np.array([spell(names[a], names[b]) for a, b in edges.tolist()], object)
    backward = np.array([spell(names[b], names[a]) for a, b in edges.tolist()], object)
    rows = _CELLS_PER_WRITE // (len(names) + len(edges) + 1) + 1
    for batch in batches:
        for start in range(0, len(batch), rows):
            places = batch[start : start + rows].argsort(axis=1)
            is_forward = places[:, edges[:, 0]] < places[:, edges[:, 1]]
            yield [*map(", ".join, np.where(is_forward, forward, backward).tolist())]


def arc_lists_of(dags: list[Graph], as_json: bool) -> list[str]:
    """For DAGs with the same nodes and any edges."""
    names, spell = _spelling(dags[0].nodes, as_json)
    arcs = (unwrap(dag).adjacency.arcs().tolist() for dag in dags)
    return [", ".join(spell(names[a], names[b]) for a, b in each) for each in arcs]


def _spelling(nodes: Sequence[Hashable], as_json: bool) -> tuple[list[str], Callable[..., str]]:
    return [*map(to_json if as_json else name, nodes)], (
        "[{}, {}]" if as_json else "{} -> {}"
    ).format
