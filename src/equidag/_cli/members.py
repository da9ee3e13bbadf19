"""`equidag sample` and `equidag list`, which stream one DAG on each line."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from equidag._cli.loading import load_class
from equidag._cli.messages import note
from equidag._cli.output import digits, name, opened, short, to_json
from equidag._cli.progress import progress
from equidag._equivalence import EquivalenceClass
from equidag._errors import LimitError
from equidag._graph import Graph
from equidag._sampling import draw_distinct_orders

Orders = NDArray[np.int32]

#: The nodes and arcs in one write: enough to be quick, few enough to stream in little memory.
_CELLS_PER_WRITE = 2**16


def sample(arguments: Namespace) -> None:
    mec = load_class(arguments.file, arguments)
    size, rng = arguments.n, np.random.default_rng(arguments.seed)
    batches: Iterable[Orders]
    if arguments.distinct:
        batches = [draw_distinct_orders(mec._prepared, size, rng, workers=1)]
    else:
        rows = _CELLS_PER_WRITE // (len(mec.nodes) + 1) + 1
        batches = (mec.sample_orders(min(rows, size - i), rng) for i in range(0, size, rows))
    _stream(mec, batches, arguments, lambda: size)


def list_members(arguments: Namespace) -> None:
    mec = load_class(arguments.file, arguments)
    start, limit = arguments.start, arguments.limit
    if start and start >= mec.size:
        note(f"nothing to list: the DAGs have the numbers 0 to {short(mec.size - 1)}")
    members = mec[start : None if limit is None else start + limit]

    def total() -> int | None:
        try:
            return members.size
        except LimitError:  # listing needs no count
            return None

    _stream(mec, members._batches(), arguments, total, first_number=start)


def _stream(
    mec: EquivalenceClass,
    batches: Iterable[Orders],
    arguments: Namespace,
    total: Callable[[], int | None],
    first_number: int | None = None,
) -> None:
    nodes = f'"nodes": {to_json(mec.nodes)}' if arguments.json else ""
    done = 0
    with opened(arguments.output) as write, progress(total, arguments.output) as update:
        for lines in _arc_lists(mec.graph, batches, arguments.json):
            if arguments.json:
                for i, arcs in enumerate(lines):
                    number = ""
                    if first_number is not None:
                        number = f'"number": {digits(first_number + done + i)}, '
                    lines[i] = f'{{{number}{nodes}, "directed": [{arcs}]}}'
            write("\n".join(lines) + "\n")
            done += len(lines)
            update(done)


def _arc_lists(graph: Graph, batches: Iterable[Orders], as_json: bool) -> Iterator[list[str]]:
    """Each order's arcs as text, some at a time. An edge has the same place in every line."""
    edges = np.concatenate(graph._index_edges())
    names = [*map(to_json if as_json else name, graph.nodes)]
    spell = ("[{}, {}]" if as_json else "{} -> {}").format
    forward = np.array([spell(names[a], names[b]) for a, b in edges.tolist()], object)
    backward = np.array([spell(names[b], names[a]) for a, b in edges.tolist()], object)
    rows = _CELLS_PER_WRITE // (len(names) + len(edges) + 1) + 1
    for batch in batches:
        for start in range(0, len(batch), rows):
            places = batch[start : start + rows].argsort(axis=1)
            is_forward = places[:, edges[:, 0]] < places[:, edges[:, 1]]
            yield [*map(", ".join, np.where(is_forward, forward, backward).tolist())]
