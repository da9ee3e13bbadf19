"""Tables with one arc a row. Opposite arcs are an undirected edge, as in bnlearn."""

from __future__ import annotations

import re
from collections.abc import Iterator

from equidag._base.errors import InputError, warn
from equidag._base.wording import brief
from equidag._io.shared.builder import Builder
from equidag._io.shared.common import Options, error_at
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
from equidag._io.tables import edge_strings, grid, layout, mark_columns, other_columns, stacked
from equidag._io.tables.conventions import warn_if_unused
from equidag._io.tables.grid import Table
from equidag._io.tables.headers import HEADERS, folded
from equidag._io.tables.listing import MISSING, Listing
from equidag._structure.structure import Structure


def read(text: str, options: Options) -> Structure:
    return of_plain_lines(text, options) or from_table(grid.table_of(text), options)


def of_plain_lines(text: str, options: Options) -> Structure | None:
    """The graph of lines such as `3 14` or `a b {}`; None for a text that needs splitting."""
    graph = _of_plain_integers(text) or edge_strings.of_networkx_lines(text, options)
    if graph:
        warn_if_unused(options, "a table of arcs")
    return graph


def _of_plain_integers(text: str) -> Structure | None:
    """On the compiled path."""
    if not text[:1].isdigit():
        return None
    pairs, stop = read_pairs(text.encode(errors="replace"), 0, 2**63 - 1)
    return Structure.from_arcs(pairs) if stop is None else None


def from_table(table: Table, options: Options) -> Structure:
    listing = _with_whole_heads(layout.listing_of(table))
    graph = from_listing(listing, options, labels_of)
    _check_names([label for label in graph.labels if isinstance(label, str)], listing)
    return graph


def from_listing(listing: Listing, options: Options, labelling: stacked.Labelling) -> Structure:
    """The graph of the rows. Every column is either understood or checked."""
    other_columns.refuse_scores(listing)
    _warn_if_head_is_first(listing)
    marks: list[str] = []
    builder, is_coded = Builder(options.bidirected), False
    if listing.body.rows and len(listing.body.rows[0]) > 2:
        edges = listing.edges_only()
        columns = edges.other_columns()
        readings = mark_columns.readings_of(edges, columns, options)
        may_be_matrix = len(columns) == 1 and not readings
        if may_be_matrix and (graph := stacked.graph_of(listing, columns[0], options, labelling)):
            return graph
        understood = {column.place for reading in readings for column in reading.columns}
        rest = [column for column in columns if column.place not in understood]
        builder.own_marks = any(reading.has_own_marks for reading in readings)
        other_columns.check(edges, rest, marked=builder.own_marks)
        marks = mark_columns.settled(edges, readings)
        is_coded = any(len(reading.columns) == 2 for reading in readings)
    if not is_coded:
        warn_if_unused(options, "a table of arcs")
    _add_rows(builder, listing, iter(marks))
    return builder.graph(labelling(list(builder.positions)))


def _add_rows(builder: Builder, listing: Listing, marks: Iterator[str]) -> None:
    _, body, ends = listing
    for row, line in zip(body.rows, body.lines, strict=True):
        tail, head = row[ends[0]], row[ends[1]]
        if tail == "":
            raise error_at(line, f"the arc has no tail: {brief(list(row))}")
        if head == "" and any(map(mark_named, row[ends[0] + 1 : ends[1]])):
            raise error_at(line, f"the arc has no head: {brief(list(row))}")
        if head == "":
            builder.node(tail)
        else:
            builder.edge(tail, next(marks, ARC), head, line)


def _warn_if_head_is_first(listing: Listing) -> None:
    header, _, (tail, head) = listing
    if header and head < tail and folded(header[head]) == "head":
        warn(
            "arcs were read from tail to head, but in the triples of a knowledge graph they run "
            "from head to tail; call the columns from and to"
        )


def _with_whole_heads(listing: Listing) -> Listing:
    """pandas writes a column of integers as 2.0 once a row has no head."""
    (rows, lines, delimiter), (tail, head) = listing.body, listing.ends
    whole = (
        INTEGER.fullmatch(row[tail])
        and (not row[head] or (row[head].endswith(".0") and INTEGER.fullmatch(row[head][:-2])))
        for row in rows
    )
    if not all(whole):
        return listing
    rows = [(*row[:head], row[head][:-2], *row[head + 1 :]) for row in rows]
    return listing._replace(body=Table(rows, lines, delimiter))


def _check_names(names: list[str], listing: Listing) -> None:
    (rows, lines, _), known = listing.body, set(names)
    for name in names:
        if not is_printable(name):
            line = next(n for n, row in zip(lines, rows, strict=True) if name in row)
            raise error_at(line, f"a line break or control character in the name {brief(name)}")
        if name in MISSING and all(row[listing.ends[0]] != name for row in rows):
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
