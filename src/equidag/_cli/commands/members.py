"""`sample` and `list`, which write members as they come, one on each line."""

from __future__ import annotations

import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import InputError, LimitError
from equidag._base.progress import bar
from equidag._base.wording import digits
from equidag._cli.inputs.classes import (
    add_dags,
    add_graph_input,
    has_beliefs,
    is_pooled,
    load_class,
    load_dags,
)
from equidag._cli.messages import note
from equidag._cli.options import add_seed, whole
from equidag._cli.output import (
    add_report,
    cell,
    delimiter_of,
    is_stdout,
    name,
    opened_for_lines,
    short,
    to_json,
)
from equidag._cli.status import status_line
from equidag._graph import Graph, unwrap
from equidag._inputs import prepared_of
from equidag._io.shared.builder import isolated
from equidag._members.listing import Listing
from equidag._members.sampling import draw_distinct_orders


def sample_options(parser: ArgumentParser) -> None:
    add_dags(parser)
    parser.add_argument("-n", type=whole, default=1, help="how many (default 1)")
    add_seed(parser)
    parser.add_argument("--distinct", action="store_true", help="draw no DAG twice")
    add_report(parser, "JSON Lines")
    parser.epilog = (
        "For a class, the draws of --seed S are those of equidag.sample(graph, N, seed=S)."
    )


def run_sample(arguments: Namespace) -> None:
    """In batches, so that any number of DAGs takes little memory."""
    if arguments.distinct and (has_beliefs(arguments) or is_pooled(arguments)):
        raise InputError(
            "--distinct does not go with --beliefs or --pool: weighted draws are independent"
        )
    dags: Any = (
        load_class(arguments.file, arguments) if arguments.distinct else load_dags(arguments)
    )
    size, rng = arguments.n, np.random.default_rng(arguments.seed)
    sizes = sample_batches(size, len(dags.nodes))
    spelling = Spelling(dags.nodes, arguments)
    lines: Iterable[list[str]]
    if is_pooled(arguments):  # whose DAGs differ in their edges, so an order does not say all
        lines = (arc_lists_of(dags.sample(rows, rng), spelling) for rows in sizes)
    else:
        orders: Iterable[Orders] = (dags.sample_orders(rows, rng) for rows in sizes)
        if arguments.distinct:
            orders = [draw_distinct_orders(prepared_of(dags), size, rng, workers=1)]
        lines = arc_lists(dags.graph, orders, spelling)
    stream_dags(spelling, lines, arguments.output, lambda: size)


def list_options(parser: ArgumentParser) -> None:
    add_graph_input(parser)
    parser.add_argument("--start", type=whole, default=0, metavar="I", help="first number (from 0)")
    parser.add_argument("-n", "--limit", type=whole, metavar="N", help="list at most N")
    add_report(parser, "JSON Lines")


def run_list(arguments: Namespace) -> None:
    """The DAGs are written as they come, with no count unless a progress bar needs it."""
    mec = load_class(arguments.file, arguments)
    start, limit = arguments.start, arguments.limit
    if start and start >= mec.size:
        note(f"nothing to list: the DAGs have the numbers 0 to {short(mec.size - 1)}")
    members = Listing(prepared_of(mec), slice(start, None if limit is None else start + limit))

    def total() -> int | None:
        try:
            return members.size
        except LimitError:  # listing needs no count
            return None

    spelling = Spelling(mec.nodes, arguments)
    lines = arc_lists(mec.graph, members.batches(), spelling)
    stream_dags(spelling, lines, arguments.output, total, first_number=start)


# Writing members as they come, one on each line.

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


# A progress bar for members as they are written, for people only.

_SECONDS_BETWEEN_UPDATES = 0.2


@contextmanager
def progress(
    total: Callable[[], int | None], output: str | None
) -> Iterator[Callable[[int], None]]:
    """Yields a function to call with the number done. The bar is gone afterwards.

    It shows only on a terminal, and not where the results scroll past on that terminal.
    """
    wanted = sys.stderr.isatty() and not (is_stdout(output) and sys.stdout.isatty())
    started = updated = time.monotonic()
    known_total = cache(total)  # it can take a count, so it is asked for only if shown

    def update(done: int) -> None:
        nonlocal updated
        now = time.monotonic()
        if wanted and now - updated >= _SECONDS_BETWEEN_UPDATES:
            updated = now
            status_line.hold(_line(done, known_total(), now - started))

    try:
        yield update
    finally:
        status_line.release()


def _line(done: int, total: int | None, seconds: float) -> str:
    rate = f"{done / max(seconds, 1e-9):,.0f}/s"
    if not total:
        return f"{done} DAGs  {rate}"
    return f"{bar(done, total)}  {done} of {short(total)}  {rate}"
