"""One table that holds a graph for each value in a column."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

from equidag._base.errors import InputError, concerning, warn
from equidag._base.wording import brief, quoted
from equidag._io.files import jsongraph, jsonparts, xlsx
from equidag._io.shared.common import error_at
from equidag._io.shared.names import labels_of
from equidag._io.shared.options import Options
from equidag._io.shared.source import NPY_MAGIC
from equidag._io.tables import arcs, lags, rows, tabular
from equidag._io.tables.grid import Table, check_widths, table_of, without_titles
from equidag._io.tables.headers import column_named, end_columns, titled
from equidag._io.tables.listing import Labelling, Listing
from equidag._structure.structure import Structure

#: By name. The name is None for the only graph of a file.
Graphs = dict[Hashable, Structure]


def split(content: str | bytes, by: str, format: str | None, options: Options) -> Graphs:
    """The column is named by its title, or by its number from 1."""
    if isinstance(content, bytes):
        if content.startswith(NPY_MAGIC):
            raise InputError("an array has no column to be split by")
        options.tell(format="xlsx")
        table = xlsx.table_of(content, options)
    elif format == "json" or (format is None and re.match(r'\s*(?:\{\s*"|\[\s*\{)', content)):
        options.tell(format="json")
        part = jsonparts.at_key(jsongraph.parsed(content), options)
        if (listing := jsongraph.listing_in(*part, options, by=True)) is None:
            raise InputError("the JSON has no list of records to be split")
        return _of_arcs(listing, by, options, lambda part: arcs.from_chosen(part, options, list))
    else:
        options.tell(format=format or "csv")
        table = table_of(content)
    if options.names_columns:
        listing = arcs.listing_of(table, options)
        return _of_arcs(listing, by, options, lambda part: arcs.from_text(part, options))
    return _of_blocks(without_titles(table), by, format, options)


def _of_arcs(
    listing: Listing, by: str, options: Options, read: Callable[[Listing], Structure]
) -> Graphs:
    """A condition on the column `by` chooses graphs, and any other chooses their arcs."""
    place, edges = column_named(by, listing.header, listing.width), listing.edges_only()
    if place in listing.ends:
        raise InputError(f"the column {brief(by)} holds the ends of arcs, and not names of graphs")
    wanted = rows.passing_cells(listing, options.where)[0].get(place)
    chosen = rows.chosen(listing._replace(said=frozenset([place])), options)
    kept = chosen.edges_only()
    groups = _groups(kept.body, place, by)
    empty = [name for name in _groups(edges.body, place, by) if name not in groups]
    if empty := [name for name in empty if wanted is None or name in wanted]:
        warn(f"no row is chosen where {by} is {quoted(empty)}; such a run has no edge")
    nodes, graphs = chosen.nodes(), {}
    for name, indices in _named(groups | {name: [] for name in empty}):
        with concerning(f"{by} = {name}"):
            graphs[name] = read(kept.only(indices).with_nodes(nodes))
    return _with_all_nodes(graphs, list)


def _of_blocks(table: Table, by: str, format: str | None, options: Options) -> Graphs:
    """Without the column, each group of rows is a table of arcs or a matrix."""
    header, body = table.rows[0], table.below(1)
    if body.rows and all(len(row) == len(header) + 1 for row in body.rows):
        header = ("", *header)  # R writes no name above its row names
    place, heads = column_named(by, header, len(header)), [(header, table.lines[0])]
    if not titled(header, by) and not end_columns(header):
        heads, body = [], table  # it has no header
    check_widths(body, len(header))
    graphs: Graphs = {}
    for name, indices in _named(_groups(body, place, by)):
        entries = heads + [(body.rows[index], body.lines[index]) for index in indices]
        cut: list[Sequence[str]] = [(*row[:place], *row[place + 1 :]) for row, _ in entries]
        with concerning(f"{by} = {name}"):
            part = Table(cut, [line for _, line in entries], table.delimiter)
            graphs[name] = tabular.from_table(part, options, format)
    return _with_all_nodes(graphs, labels_of)


def _groups(body: Table, place: int, by: str) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for index, (row, line) in enumerate(zip(body.rows, body.lines, strict=True)):
        if not row[place]:
            raise error_at(line, f"the column {brief(by)} is empty, so the row is in no graph")
        groups.setdefault(row[place], []).append(index)
    return groups


def _named(groups: dict[str, list[int]]) -> Iterator[tuple[Hashable, list[int]]]:
    return zip(labels_of([*groups]), groups.values(), strict=True)


def _with_all_nodes(graphs: Graphs, labelling: Labelling) -> Graphs:
    """The graphs of one table have the same nodes, though each lists only its edges."""

    def written(node: Any) -> Any:
        if isinstance(node, tuple):
            return lags.Past(written(node[0]), -node[1])
        return node if labelling is list else str(node)

    nodes = [*dict.fromkeys(written(node) for graph in graphs.values() for node in graph.nodes)]
    labels, place = lags.labels_with_past(nodes, labelling), {n: at for at, n in enumerate(nodes)}
    return {
        name: graph.moved(labels, [place[written(node)] for node in graph.nodes])
        for name, graph in graphs.items()
    }
