"""Writing members as they come, one on each line."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from equidag._cli.csv_output import cell, delimiter_of
from equidag._cli.output import (
    digits,
    name,
    opened_for_lines,
    to_json,
)
from equidag._cli.progress import progress
from equidag._graph import Graph, unwrap
from equidag._io.shared.builder import isolated

Orders = NDArray[np.int32]

#: The nodes and arcs in one write: enough to be quick, few enough to stream in little memory.
_CELLS_PER_WRITE = 2**16


def sample_batches(size: int, node_count: int) -> Iterator[int]:
    """How many to draw at a time."""
    rows = _CELLS_PER_WRITE // (node_count + 1) + 1
    return (min(rows, size - done) for done in range(0, size, rows))


class Spelling:
    """How a command writes DAGs: each as a line of text or JSON, or as rows of CSV."""

    def __init__(self, labels: Sequence[Hashable], arguments: Namespace) -> None:
        self._gap, self._is_json = delimiter_of(arguments), arguments.json
        self.is_list = arguments.as_json_list
        self._nodes = f'"nodes": {to_json(labels)}' if self._is_json else ""
        spell = to_json if self._is_json else cell if self._gap else name
        self.names = [*map(spell, labels)]
        template = (
            f"{{}}{self._gap}{{}}" if self._gap else "[{}, {}]" if self._is_json else "{} -> {}"
        )
        self.arc, self.join = template.format, ("\n" if self._gap else ", ").join
        self.header = self._gap and self._gap.join(["dag", "from", "to"]) + "\n"

    def alone(self, graph: Graph) -> list[str]:
        """In CSV a node without edges has a row, so that the table can be read as a pool."""
        return [self.names[at] + self._gap for at in isolated(unwrap(graph))] if self._gap else []

    def text(self, dags: list[str], first: int, is_numbered: bool) -> str:
        """From the arcs of each DAG. CSV cannot do without the numbers."""
        if not (self._gap or self._is_json):
            return "\n".join(dags) + "\n"
        lines = []
        for number, arcs in enumerate(dags, first):
            if self._gap:
                start = digits(number) + self._gap
                lines += [f"{start}{row}\n" for row in arcs.split("\n") if row]
            else:
                start = f'"number": {digits(number)}, ' if is_numbered else ""
                lines.append(f'{{{start}{self._nodes}, "directed": [{arcs}]}}\n')
        return "".join(lines)


def stream_dags(
    spelling: Spelling,
    batches: Iterable[list[str]],
    path: str | None,
    total: Callable[[], int | None],
    first_number: int | None = None,
) -> None:
    """Each batch has the arcs of some DAGs, from `arc_lists` or `arc_lists_of`."""
    done = 0
    with opened_for_lines(path, spelling.is_list) as write, progress(total, path) as update:
        if spelling.header:
            write(spelling.header)
        for dags in batches:
            write(spelling.text(dags, (first_number or 0) + done, first_number is not None))
            done += len(dags)
            update(done)


def arc_lists(graph: Graph, batches: Iterable[Orders], spelling: Spelling) -> Iterator[list[str]]:
    """Each order's arcs as text, some at a time. An edge has the same place in every line."""
    edges = np.concatenate(unwrap(graph).index_edges())
    names, spell, alone = spelling.names, spelling.arc, spelling.alone(graph)
    forward = np.array([spell(names[a], names[b]) for a, b in edges.tolist()], object)
    backward = np.array([spell(names[b], names[a]) for a, b in edges.tolist()], object)
    rows = _CELLS_PER_WRITE // (len(names) + len(edges) + 1) + 1
    for batch in batches:
        for start in range(0, len(batch), rows):
            places = batch[start : start + rows].argsort(axis=1)
            is_forward = places[:, edges[:, 0]] < places[:, edges[:, 1]]
            dags = np.where(is_forward, forward, backward).tolist()
            yield [*map(spelling.join, (arcs + alone for arcs in dags) if alone else dags)]


def arc_lists_of(dags: list[Graph], spelling: Spelling) -> list[str]:
    """For DAGs with the same nodes and any edges."""
    names, spell = spelling.names, spelling.arc

    def arcs(dag: Graph) -> list[str]:
        return [spell(names[a], names[b]) for a, b in unwrap(dag).adjacency.arcs().tolist()]

    return [spelling.join(arcs(dag) + spelling.alone(dag)) for dag in dags]
