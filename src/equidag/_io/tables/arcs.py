"""Tables with one arc a row. Opposite arcs are an undirected edge, as in bnlearn."""

from __future__ import annotations

import re
from collections.abc import Iterator

from equidag._base.advice import Advice
from equidag._base.errors import InputError, warn
from equidag._base.wording import brief
from equidag._io.shared.builder import Builder
from equidag._io.shared.common import error_at
from equidag._io.shared.integer_lines import read_pairs
from equidag._io.shared.marks import ARC, mark_named
from equidag._io.shared.names import (
    INTEGER,
    edge_lines,
    is_printable,
    isolated,
    labels_of,
    names_to_write,
    refuse_two_cycles,
)
from equidag._io.shared.options import Options, written_ends
from equidag._io.tables import (
    edge_strings,
    grid,
    lags,
    layout,
    mark_columns,
    other_columns,
    rows,
    stacked,
)
from equidag._io.tables.conventions import warn_if_unused
from equidag._io.tables.grid import Table
from equidag._io.tables.headers import HEADERS, folded, handle_of
from equidag._io.tables.listing import MISSING, Column, Labelling, Listing
from equidag._structure.structure import Structure


def read(text: str, options: Options) -> Structure:
    return of_plain_lines(text, options) or from_table(grid.table_of(text), options)


def of_plain_lines(text: str, options: Options) -> Structure | None:
    """The graph of lines such as `3 14` or `a b {}`; None for a text that needs splitting."""
    if options.names_columns or options.threshold is not None:
        return None
    graph = _of_plain_integers(text) or edge_strings.of_networkx_lines(text, options)
    if graph:
        options.tell(ends=["1", "2"])
        warn_if_unused(options, "a table of arcs")
    return graph


def _of_plain_integers(text: str) -> Structure | None:
    """On the compiled path."""
    if not text[:1].isdigit():
        return None
    pairs, stop = read_pairs(text.encode(errors="replace"), 0, 2**63 - 1)
    return Structure.from_arcs(pairs) if stop is None else None


def from_table(table: Table, options: Options) -> Structure:
    return from_text(rows.chosen(listing_of(table, options), options), options)


def listing_of(table: Table, options: Options) -> Listing:
    return _with_whole_heads(layout.listing_of(table, options))


def from_text(listing: Listing, options: Options) -> Structure:
    """`from_chosen` for cells that were typed."""
    graph = from_chosen(listing, options, labels_of)
    _check_names([label for label in graph.labels if isinstance(label, str)], listing)
    return graph


def from_labels(listing: Listing, options: Options) -> Structure:
    """The graph of a table whose ends are labels already."""
    return from_chosen(rows.chosen(listing, options), options, list)


def from_chosen(listing: Listing, options: Options, labelling: Labelling) -> Structure:
    """The graph of all the rows. Every column is either understood or checked."""
    options.tell(ends=[handle_of(end, listing.header) for end in listing.ends])
    _warn_if_head_is_first(listing, options)
    listing = lags.with_tigramites_marks(listing)
    builder, edges = Builder(options), listing.edges_only()
    _check_ends(listing)
    columns = edges.other_columns()
    readings = mark_columns.readings_of(edges, columns, options)
    marking = [column for reading in readings for column in reading.columns]
    lag = next(filter(lags.is_lag, columns), None)
    read = {column.place for column in (*marking, lag) if column}
    unread = [column for column in columns if column.place not in read | listing.said]
    if not read and (graph := _of_cells(listing, unread or columns, options, labelling)):
        return graph
    builder.own_marks = any(reading.has_own_marks for reading in readings)
    marks = mark_columns.settled(edges, readings)
    if marking:
        options.tell(marks=[handle_of(column.place, listing.header) for column in marking])
    if lag:
        options.tell(lags=lag.title)
        edges = lags.with_past_tails(edges, lag, marks)
    other_columns.check(edges, unread, builder.own_marks, options)
    options.pass_over(*(column.name for column in unread))
    if not any(len(reading.columns) == 2 for reading in readings):
        warn_if_unused(options, "a table of arcs")
    if lag or edges is not listing:
        for node in listing.nodes():
            builder.node(node)
    for (tail, head), mark, line in zip(edges.pairs(), marks, edges.body.lines, strict=True):
        builder.edge(tail, mark, head, line)
    nodes = list(builder.positions)
    return builder.graph(lags.labels_with_past(nodes, labelling) if lag else labelling(nodes))


def _of_cells(
    listing: Listing, columns: list[Column], options: Options, labelling: Labelling
) -> Structure | None:
    if len(columns) != 1 or options.threshold is not None or listing.plain != ARC:
        return None
    return stacked.graph_of(listing, columns[0], options, labelling)


def _check_ends(listing: Listing) -> None:
    body, ends = listing.body, listing.ends
    for row, line in zip(body.rows, body.lines, strict=True):
        tail, head = row[ends[0]], row[ends[1]]
        if tail == "":
            raise error_at(line, f"the arc has no tail: {brief(list(row))}")
        if head == "" and any(map(mark_named, row[ends[0] + 1 : ends[1]])):
            raise error_at(line, f"the arc has no head: {brief(list(row))}")


def _warn_if_head_is_first(listing: Listing, options: Options) -> None:
    header, (tail, head) = listing.header, listing.ends
    if header and head < tail and folded(header[head]) == "head" and not options.ends:
        titles = header[head], header[tail]
        warn(
            "arcs were read from tail to head, but in the triples of a knowledge graph they run "
            "from head to tail; choose ",
            Advice("ends", (written_ends(*titles), written_ends(*titles[::-1]))),
        )


def _with_whole_heads(listing: Listing) -> Listing:
    """pandas writes a column of integers as 2.0 once a row has no head."""
    body, (tail, head) = listing.body, listing.ends
    whole = (
        INTEGER.fullmatch(row[tail])
        and (not row[head] or (row[head].endswith(".0") and INTEGER.fullmatch(row[head][:-2])))
        for row in body.rows
    )
    if not all(whole):
        return listing
    cut = [(*row[:head], row[head][:-2], *row[head + 1 :]) for row in body.rows]
    return listing._replace(body=body._replace(rows=[*cut]))


def _check_names(names: list[str], listing: Listing) -> None:
    known = set(names)
    for name in names:
        if not is_printable(name):
            line = listing.nodes()[name]
            raise error_at(line, f"a line break or control character in the name {brief(name)}")
        if name in MISSING and all(tail != name for tail, _ in listing.pairs()):
            warn(f"{brief(name)} was read as a node; leave the cell empty for an isolated node")
    for name in names:
        if name[0] == "#" and name[1:2].isalpha() and name not in MISSING:
            warn(f"{brief(name)} was read as a node; a comment begins with # and a space")
            break
    for name in filter(re.compile(r"[,;|\[]").search, names):
        parts = [part.strip() for part in re.split("[,;|]", name)]
        if name.startswith(("['", "[]")) or (len(parts) > 1 and known.issuperset(parts)):
            warn(f"{brief(name)} was read as one node; if it lists several, give each arc a row")
            break


def write(graph: Structure, options: Options) -> Iterator[str]:
    refuse_two_cycles(graph, "a table of arcs")
    names = names_to_write(graph, "a table of arcs", grid.fits_a_cell)
    taken = set(names)
    spellings = ([case(word) for word in pair] for case in (str, str.upper) for pair in HEADERS[:5])
    header = next((words for words in spellings if taken.isdisjoint(words)), None)
    if header is None:
        raise InputError("a table of arcs cannot hold this graph: every header is a node's name")
    cells, gap = [grid.written_cell(name) for name in names], grid.delimiter_for(options)
    yield gap.join(header)
    yield from edge_lines(graph, cells, f"{{0}}{gap}{{1}}", f"{{0}}{gap}{{1}}\n{{1}}{gap}{{0}}")
    yield from (cells[node] + gap for node in isolated(graph))
