"""Tables of beliefs. A row has an arc, and its probability or how often it was found."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Message
from equidag._base.errors import PLAIN, InputError, Pair, Warner
from equidag._base.names import NameIndex, folded
from equidag._base.wording import brief, listing, quoted
from equidag._io.objects import frames
from equidag._io.objects.arrays import as_numbers
from equidag._io.shared.builder import refuse_repeats
from equidag._io.shared.marks import ARC, REVERSED, titles_of_arcs
from equidag._io.shared.options import Options, checked_options, error_at
from equidag._io.shared.source import Source, content_of, errors_naming
from equidag._io.tables import conventions, graphs, other_columns
from equidag._io.tables.directions import directions_of
from equidag._io.tables.ends import Arcs, arcs_in, use_as_arcs
from equidag._io.tables.locating import Use, locate, note_passed
from equidag._io.tables.opening import read_table
from equidag._io.tables.table import Column, Table, number_in
from equidag._structure.labels import nearest_hint
from equidag._structure.structure import Structure
from equidag._weights.beliefs import IF_FOUND, ROUNDING, real_number

# Folded, in order of preference. A weight, score or strength is about the edge, not its direction.
_TITLES = ("probability", "probabilities", "prob", "belief", "direction", "p")
_FREQUENCIES = ("frequency", "freq", "count", "share")
# What lingam's bootstrap gives for total effects, and for the directions of arcs.
_LINGAM = ({"effect", "probability"}, {"count"}, {"count", "sign"})
# A data frame of beliefs comes without these, so no message may advise them.
_OPTIONS_OF_FILES = dict.fromkeys(("ends", "where", "convention", "decimal"), "")


class _Belief(NamedTuple):
    arc: Pair
    number: float
    line: int
    #: lingam counts an arc once for each sign of its weight.
    sign: str


def read_beliefs(
    source: Source,
    graph: Structure,
    encoding: str | None,
    frequencies: bool = False,
    convention: str | None = None,
    **layout: Any,
) -> dict[Pair, float]:
    """The beliefs in a file, as {(tail, head): probability} in the labels of a closed graph."""
    options = checked_options(convention, "error", kind="beliefs", **layout)
    with errors_naming(source):
        table = read_table(content_of(source, encoding), use := _use(graph, options), options)
        beliefs = _of_table(table, use, graph, frequencies, options)
        options.refuse_unused()
        return beliefs


def beliefs_in(
    x: Any, graph: Structure, frequencies: bool, warner: Warner = PLAIN
) -> dict[Pair, float]:
    """The beliefs in a data frame or, with `frequencies`, in a dict or an array."""
    if hasattr(x, "columns") and (frame := frames.frame_of(x)):
        options = Options({}, "row-to-column" if frequencies else None, kind="beliefs")
        use = _use(graph, options)
        table = locate(frames.table_of(frame, typed=True, warner=warner), use)
        with warner.advising(_OPTIONS_OF_FILES) as advised:
            table, options = table._replace(warner=advised), options._replace(warner=advised)
            return _of_table(table, use, graph, frequencies, options)
    if isinstance(x, np.ndarray) and x.ndim == 2 and len(x) == x.shape[1]:
        if not frequencies:
            raise InputError(Message("a matrix holds no beliefs", IF_FOUND))
        return _of_matrix(range(len(x)), as_numbers(x), graph, warner)
    if not hasattr(x, "items"):
        raise InputError(f"arcs must be a dict of (tail, head): number, or a table, not {brief(x)}")
    for key, value in x.items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"arcs has the key {brief(key)}, which is no pair (tail, head)")
        if (count := real_number(value)) is None or not 0 <= count < math.inf:
            raise InputError(f"the frequency of {brief(key)} is {brief(value)}, not 0 or more")
    counts = _among_nodes(((key, real_number(value)) for key, value in x.items()), graph, warner)
    refuse_repeats((arc for arc, _ in counts), "arcs has two frequencies for {}")
    return _of_frequencies(dict(counts), graph, warner)


def _among_nodes(
    numbers: Iterable[tuple[Pair, Any]], graph: Structure, warner: Warner, rows: Arcs | None = None
) -> list[tuple[Pair, Any]]:
    """Those of the pairs of names that are pairs of nodes, in the graph's labels."""
    names = NameIndex(graph.nodes)
    arcs = ((names.found(pair), number) for pair, number in numbers)
    found = [((arc[0], arc[1]), number) for arc, number in arcs if len(arc) == 2]
    names.note_respelled(warner=warner)
    if names.absent:
        first, *others = names.absent
        problem = f"the graph has no node {brief(first)}{nearest_hint(first, names.labels)}"
        # If no pair is left, the table is about another graph, or names the nodes otherwise.
        if not found:
            lines = zip(rows.lines, rows.pairs, strict=True) if rows else ()
            raise error_at(next((line for line, pair in lines if first in pair), 0), problem)
        more = f" (nor {quoted(others)})" if others else ""
        warner.warn(f"passed over the beliefs about absent nodes: {problem}{more}")
    return found


def _use(graph: Structure, options: Options) -> Use:
    def titles(row: Sequence[str]) -> float:
        """V1,V2,0.3 is a belief."""
        return titles_of_arcs(row) if all(number_in(cell) is None for cell in row) else 0

    return use_as_arcs(options, NameIndex(graph.nodes), titles)


def _of_table(
    table: Table, use: Use, graph: Structure, frequencies: bool, options: Options
) -> dict[Pair, float]:
    """The beliefs in a located table: rows of arcs with a number, or a matrix of frequencies."""
    cells = None if options.names_columns else _cells_in(table, options)
    if cells and frequencies:
        labels, values = cells
        return _of_matrix(
            labels,
            values.T if options.convention == "column-to-row" else values,
            graph,
            options.warner,
        )
    try:
        arcs = other_columns.chosen(arcs_in(table, use, options), options)
        column, are_frequencies = _column_of_numbers(arcs, table.line(0), frequencies)
    except InputError:
        if cells:
            raise InputError(Message("a matrix holds no beliefs", IF_FOUND)) from None
        raise
    conventions.warn_if_unused(options, "a table of arcs")
    # bnlearn's share of networks with the edge. Where that is 0, both directions are 0.
    titles = [*map(folded, arcs.table.header)]
    if is_bnlearns := folded(column.title) == "direction" and "strength" in titles:
        arcs = arcs.only(np.flatnonzero(arcs.column(titles.index("strength")).numbers).tolist())
    entries = _entries(arcs, column.place, are_frequencies, graph, options)
    if not are_frequencies:
        beliefs = _probabilities(entries)
        return _without_settled(beliefs, graph, options.warner) if is_bnlearns else beliefs
    counts = _counts(entries)
    if is_bnlearns:  # a direction is a share already, and its opposite the rest
        counts = {arc[::-1]: max(1 - share, 0) for arc, share in counts.items()} | counts
    return _of_frequencies(counts, graph, options.warner)


def _cells_in(table: Table, options: Options) -> tuple[Sequence[Hashable], Any] | None:
    """The labels and numbers of a matrix. Three rows of three numbers may be arcs instead."""
    with suppress(InputError):
        labels, values, _ = graphs.cells_of(table, options)
        is_named = not isinstance(labels, range) and table.width > len(labels)
        if is_named or not values.diagonal().any():
            return labels, values
    return None


def _column_of_numbers(arcs: Arcs, line: int, frequencies: bool) -> tuple[Column, bool]:
    """(the column of the beliefs, whether they are frequencies)"""
    header, others = arcs.table.header, arcs.other_columns()
    if not arcs.tails:
        raise error_at(line, "there is no belief below the header")
    if not header and others:
        return others[-1], frequencies
    # A direction may also be given by marks or words.
    others = [
        c
        for c in others
        if c.title and (folded(c.title) != "direction" or any(map(number_in, c.filled)))
    ]
    titles = [folded(column.title) for column in others]
    is_lingams = {*titles} in _LINGAM and [folded(header[end]) for end in arcs.ends] == [
        "from",
        "to",
    ]
    known = (*_FREQUENCIES, *_TITLES) if frequencies or is_lingams else _TITLES
    only = titles[0] if frequencies and len(titles) == 1 else None
    title = next((title for title in known if title in titles), only)
    if title is None or titles.count(title) > 1:
        problem = (
            f"cannot tell which column of {brief(header or arcs.table.row(0))} has the beliefs"
        )
        may_count = not frequencies and (len(titles) == 1 or {*titles} & {*_FREQUENCIES})
        raise error_at(line, f"{problem}; name that one probability", IF_FOUND if may_count else "")
    return others[titles.index(title)], frequencies or is_lingams


def _entries(
    arcs: Arcs, place: int, are_frequencies: bool, graph: Structure, options: Options
) -> Iterator[_Belief]:
    """Each row that gives a direction between two nodes of the graph."""
    graphs.check_ends(arcs, options)
    column, others = arcs.column(place), [c for c in arcs.other_columns() if c.place != place]
    directions = directions_of(arcs, others, options)
    unread = [c for c in others if c not in directions.columns and c.place not in arcs.said]
    other_columns.check(arcs, unread, directions.has_own_marks, options)
    signs = next((c.cells for c in others if folded(c.title) == "sign"), [""] * len(arcs.tails))
    lines, marks = arcs.lines, directions.marks
    if undirected := [
        f"line {n}" for n, m in zip(lines, marks, strict=True) if m not in (ARC, REVERSED)
    ]:
        note_passed([f"{listing(undirected, most=6)}, without a direction"], options.warner)
    pairs = ((pair, row) for row, pair in enumerate(arcs.pairs) if marks[row] in (ARC, REVERSED))
    for arc, row in _among_nodes(pairs, graph, options.warner, arcs):
        cell = column.cells[row]
        # A % in the title holds for the cells that have none.
        number = float(column.numbers[row]) / (
            100 if "%" in column.title and "%" not in cell else 1
        )
        _check_number(cell, number, are_frequencies, lines[row])
        yield _Belief(arc[::-1] if marks[row] == REVERSED else arc, number, lines[row], signs[row])


def _check_number(cell: str, number: float, is_frequency: bool, line: int) -> None:
    if not cell:
        raise error_at(line, "the probability is missing; delete the row if there is no belief")
    is_count = 0 <= number < math.inf
    if is_frequency and not is_count:
        raise error_at(line, f"the frequency {brief(cell)} is no plain number of 0 or more")
    if not (is_frequency or 0 <= number <= 1):
        problem = f"the probability {brief(cell)} is no number from 0 to 1, or from 0% to 100%"
        raise error_at(line, problem, IF_FOUND if is_count else "")


def _probabilities(entries: Iterator[_Belief]) -> dict[Pair, float]:
    """The probability of each arc. Repeated rows must agree, and opposite ones add up to 1."""
    found: dict[Pair, _Belief] = {}
    for entry in entries:
        (tail, head), probability, line, _ = entry
        said = f"{tail!r} -> {head!r} has the probability {probability}"
        if (earlier := found.setdefault(entry.arc, entry)).number != probability:
            raise error_at(line, f"{said}, but {earlier.number} on line {earlier.line}")
        rest = found.get((head, tail)) if head != tail else None
        if rest and abs(probability + rest.number - 1) > ROUNDING:
            raise error_at(
                line,
                f"{said} and its opposite {rest.number} on line {rest.line}, which do not add up "
                "to 1; one of the two rows is enough",
                IF_FOUND,
            )
    return {arc: entry.number for arc, entry in found.items()}


def _counts(entries: Iterator[_Belief]) -> dict[Pair, float]:
    first: dict[tuple[Pair, str], _Belief] = {}
    counts: dict[Pair, float] = {}
    for entry in entries:
        arc, count, line, sign = entry
        if (earlier := first.setdefault((arc, sign), entry)) is entry:
            counts[arc] = counts.get(arc, 0) + count
        elif earlier.number != count:
            said = f"{arc[0]!r} -> {arc[1]!r} has the frequency {count:g}"
            raise error_at(line, f"{said}, but {earlier.number:g} on line {earlier.line}")
    return counts


def _of_frequencies(
    counts: Mapping[Pair, float], graph: Structure, warner: Warner
) -> dict[Pair, float]:
    """Each direction by the sum of both. A pair that was never joined gives no belief."""
    shares = {}
    for (tail, head), count in counts.items():
        opposite = counts.get((head, tail), 0)
        if count and tail != head:
            # In this form, two huge counts cannot overflow in their sum.
            shares[tail, head] = 1 / (1 + opposite / count)
    return _without_settled(shares, graph, warner)


def _of_matrix(
    labels: Sequence[Hashable], cells: NDArray[Any], graph: Structure, warner: Warner
) -> dict[Pair, float]:
    """The beliefs from a matrix in which the cell in row a and column b counts a -> b."""
    for row, column in np.argwhere(~((cells >= 0) & np.isfinite(cells)))[:1]:
        raise InputError(
            f"the frequency in row {brief(labels[row])}, column {brief(labels[column])} is "
            f"{cells[row, column]:g}, not 0 or more"
        )
    if isinstance(labels, range) and 0 not in graph.positions:
        if len(labels) != len(graph.nodes):
            raise InputError(
                f"the matrix has no names, and {len(labels)} rows for {len(graph.nodes)} nodes"
            )
        labels = graph.nodes
        warner.warn(f"the matrix has no names, so its rows were taken to be {quoted(labels)}")
    counts = (((labels[a], labels[b]), float(cells[a, b])) for a, b in np.argwhere(cells).tolist())
    return _of_frequencies(dict(_among_nodes(counts, graph, warner)), graph, warner)


def _without_settled(
    shares: Mapping[Pair, float], graph: Structure, warner: Warner
) -> dict[Pair, float]:
    """The shares without those of edges that the class directs, with a warning if they differ.

    A few runs with the opposite of such an arc must not rule out the class.
    """
    arcs = set(graph.directed)
    against = [arc for arc, share in shares.items() if share > 0 and arc[::-1] in arcs]
    against += [arc[::-1] for arc, share in shares.items() if share < 1 and arc in arcs]
    if against:
        named = listing((f"{a!r} -> {b!r}" for a, b in dict.fromkeys(against)), most=6)
        warner.warn(
            f"passed over the frequencies of {named}, which the class directs the other way"
        )
    return {arc: p for arc, p in shares.items() if arc not in arcs and arc[::-1] not in arcs}
