"""Matrices with one cell a row, as pandas' stack and R's melt give them."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from equidag._io.shared.options import Options
from equidag._io.shared.vocabulary import Topic, topic_of
from equidag._io.tables import conventions
from equidag._io.tables.headers import folded
from equidag._io.tables.listing import Column, Labelling, Listing, number_of
from equidag._io.tables.other_columns import CELL_TITLES
from equidag._structure.structure import Structure


def graph_of(
    listing: Listing, column: Column, options: Options, labelling: Labelling
) -> Structure | None:
    """The graph, if the one further column holds the cells of a matrix."""
    numbers = {
        cell: number for cell in column.distinct() if (number := number_of(cell)) is not None
    }
    if len(numbers) < len(set(column.cells)) or topic_of(column.title) is Topic.DIRECTION:
        return None
    values = set(numbers.values())
    pairs = [pair for pair in listing.pairs() if pair[1] != ""]
    if 0 not in values and not values <= {-1, 1, 2, 3}:
        return None
    positions: dict[Hashable, int] = {}
    cells: dict[tuple[int, int], float] = {}
    for node in listing.nodes() if listing.said else ():  # as in the table before rows were chosen
        positions[node] = len(positions)
    for (tail, head), cell in zip(pairs, column.cells, strict=True):
        row = positions.setdefault(tail, len(positions))
        cells[row, positions.setdefault(head, len(positions))] = numbers[cell]
    for tail, _ in listing.pairs():  # the isolated nodes
        positions.setdefault(tail, len(positions))
    size = len(positions)
    if len(cells) < len(column.cells) or "" in positions:
        return None
    labels = labelling(list(positions))
    has_diagonal = any(row == other for row, other in cells)
    if 0 not in values:
        return None if has_diagonal else conventions.from_weighted_arcs(labels, cells, options)
    # Without the diagonal, these might be the arcs of a complete graph, with a flag each.
    is_titled = size > 2 and folded(column.title) in CELL_TITLES
    if len(cells) != (size**2 if has_diagonal else size**2 - size if is_titled else 0):
        return None
    matrix = np.zeros((size, size))
    matrix[tuple(np.array(list(cells)).T)] = list(cells.values())
    return conventions.from_dense(labels, matrix, options)
