"""The tables in JSON: lists of records or of rows, columns by title, and matrices by name."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Any, TypeGuard

import numpy as np

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError, LimitError, warn
from equidag._base.wording import brief
from equidag._io.files.jsonlayouts import Document, label_of, lists_its_children
from equidag._io.objects import frames
from equidag._io.objects.arrays import as_numbers
from equidag._io.objects.frames import Frame
from equidag._io.shared.common import MAX_SHEET_CELLS
from equidag._io.shared.names import labels_of
from equidag._io.shared.options import Options
from equidag._io.tables import conventions
from equidag._io.tables.grid import Table, tabulate
from equidag._io.tables.headers import end_columns, likely_end_columns
from equidag._io.tables.listing import Listing
from equidag._structure.structure import Structure


def are_records(value: Any) -> TypeGuard[list[Document]]:
    return isinstance(value, list) and bool(value) and all(isinstance(r, dict) for r in value)


def frame_of(records: list[Document]) -> Frame:
    """A field inside another goes by its own name or, if that is taken, by outer.inner."""
    rows = [dict(_fields(record, ())) for record in records]
    paths = list(dict.fromkeys(path for row in rows for path in row))
    if len(paths) * len(rows) > MAX_SHEET_CELLS:
        raise LimitError(f"the records have more than {MAX_SHEET_CELLS:,} cells as a table")
    uses = Counter(path[-1] for path in paths)
    titles = [path[-1] if uses[path[-1]] == 1 else ".".join(path) for path in paths]
    columns = ([row.get(path) for row in rows] for path in paths)
    return frames.of_columns(dict(zip(titles, columns, strict=True)))


def _fields(record: Document, outer: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in record.items():
        if not isinstance(value, dict):
            yield (*outer, key), value
        elif value.keys() & {"id", "name"} and not end_columns(list(value)):
            yield (*outer, key), value.get("id", value.get("name"))  # a node, written out
        else:
            yield from _fields(value, (*outer, key))


def of_records(records: list[Document], options: Options) -> Listing:
    listing = frames.listing_of(frame_of(records), options)
    title = listing.header[listing.ends[1]]
    for record, (_, head) in zip(records, listing.pairs(), strict=True):
        if head == "" and len(record) > 1 and title not in record:
            raise InputError(f"the edge {brief(record)} has no {brief(title)}")
    for node in listing.nodes():
        label_of(node)
    return listing


def of_columns(document: Document, options: Options) -> Frame | None:
    """{title: cells} or, as pandas writes it, {title: {row: cell}}; None if it may be more."""
    columns = list(document.values())
    if len(columns) < 2 or not all(isinstance(column, list | dict) for column in columns):
        return None
    rows = [[*column] if isinstance(column, dict) else len(column) for column in columns]
    cells = [[*column.values()] if isinstance(column, dict) else column for column in columns]
    if rows.count(rows[0]) < len(rows) or any(isinstance(c, list | dict) for x in cells for c in x):
        return None
    if not options.names_columns:
        names = {str(cell) for column in columns for cell in column}
        has_header = end_columns(list(document)) or likely_end_columns(list(document))
        # No node lists a child twice.
        repeats = any(len({*c}) < len(c) and str in map(type, c) for c in cells)
        if lists_its_children(document) or names & {*document} or not (has_header or repeats):
            return None
    return frames.of_columns(dict(zip(document, cells, strict=True)))


def of_rows(rows: list[list[Any]]) -> Table:
    def text(cell: Any) -> str:
        return "" if cell is None else cell if isinstance(cell, str) else json.dumps(cell)

    return tabulate((number, [*map(text, row)]) for number, row in enumerate(rows, 1))


def with_labels(listing: Listing) -> Listing:
    """For a table whose cells have been made text."""
    names = list(listing.nodes())
    return _renamed(listing, dict(zip(names, labels_of(names), strict=True)), ())


def is_matrix_by_names(document: Document) -> bool:
    rows = document.values()
    return (
        all(isinstance(row, dict) for row in rows)
        and any(rows)
        and all(isinstance(cell, int | float) for row in rows for cell in row.values())
    )


def from_matrix_by_names(document: Document, options: Options) -> Structure:
    if options.convention is None:
        raise InputError(
            Message(
                "a matrix by names may run either way. With its outer keys as the rows, choose ",
                Advice("convention", conventions.ZERO_ONE),
            )
        )
    names = dict.fromkeys([*document, *(name for row in document.values() for name in row)])
    at = {name: place for place, name in enumerate(names)}
    cells = [(a, b) for a, row in document.items() for b in row if row[b]]
    rows, columns = np.array([(at[a], at[b]) for a, b in cells], np.int64).reshape(-1, 2).T
    values = as_numbers(np.array([document[a][b] for a, b in cells], object))
    return conventions.from_cells(labels_of(list(names)), rows, columns, values, options)


def with_declared(listing: Listing, nodes: list[Any], is_strict: bool) -> Listing:
    """With the nodes that the document lists. Edges name them by any field, or by their places.

    A list that does not fit the edges is refused if `is_strict`, and else is none of theirs.
    """
    named = listing.nodes()
    if not nodes or not listing.body.rows:
        return listing
    records = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    fields = [
        f for f in dict.fromkeys(("id", "name", *islice(records[0], 20))) if _names(records, f)
    ]
    if fields:
        labels = [record[fields[0]] for record in records]
        choices = [{str(r[field]): r[field] for r in records} for field in fields]
        for found in choices:
            if found.keys() >= {*map(str, named)}:
                return _renamed(listing, {node: found[str(node)] for node in named}, found.values())
        if (first := _first_place(named, labels)) is not None:
            return _renamed(listing, dict(enumerate(labels, first)), labels)
    if is_strict:
        known = {str(label_of(node)) for node in nodes}
        if stray := [node for node in named if str(node) not in known]:
            raise InputError(f"an edge names {brief(stray[0])}, which is not among the nodes")
        return listing.with_nodes(dict.fromkeys(map(label_of, nodes), 0))
    return listing


def _names(records: list[Document], field: str) -> bool:
    values = [record.get(field) for record in records]
    return all(type(value) in (str, int) for value in values) and len({*values}) == len(values)


def _first_place(named: Collection[Any], labels: list[Any]) -> int | None:
    if not all(type(node) is int for node in named) or any(type(x) is int for x in labels):
        return None
    first = int(max(named) == len(labels))
    if min(named) < first or max(named) >= len(labels) + first:
        return None
    if min(named) > 0 and not first:
        warn("the ends of the edges were read as places in the list of nodes, counted from 0")
    return first


def _renamed(listing: Listing, labels: dict[Any, Any], nodes: Collection[Any]) -> Listing:
    rows = [
        tuple(labels.get(cell, cell) if at in listing.ends else cell for at, cell in enumerate(row))
        for row in listing.body.rows
    ]
    listing = listing._replace(body=listing.body._replace(rows=[*rows]))
    return listing.with_nodes(dict.fromkeys(nodes, 0))
