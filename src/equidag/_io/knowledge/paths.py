"""Knowledge of directed paths: lists of pairs, and lingam's matrix of prior knowledge.

There the cell in row i and column j is 1 if j has a directed path to i, 0 if it has none, and -1 if
that is unknown. So lingam's `make_prior_knowledge` fills it and its searches read it, though their
docstrings name i and j the other way round.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from equidag._base.advice import OF_AS_GRAPH
from equidag._base.arguments import as_list
from equidag._base.errors import InputError, Warner
from equidag._base.wording import brief, quoted
from equidag._io.files.numpy import array_in
from equidag._io.knowledge.statements import Knowledge
from equidag._io.objects.arrays import as_numbers
from equidag._io.objects.frames import Frame, frame_of, from_frame, table_of
from equidag._io.shared.builder import refuse_repeats
from equidag._io.shared.options import Options
from equidag._io.shared.source import NPY_MAGIC
from equidag._io.tables import graphs
from equidag._io.tables.ends import use_as_arcs
from equidag._io.tables.locating import locate
from equidag._io.tables.opening import read_table
from equidag._structure.structure import Structure

PATH_KINDS, LINGAM = ("not_causes", "causes"), "lingam"
#: The names of a matrix's rows and columns, if it has any, and its cells.
_Cells = tuple[Sequence[Hashable] | None, Any]

_NO_MATRIX = (
    "{} takes pairs, and no matrix. lingam's prior knowledge is read by "
    'read_knowledge(..., kind="lingam") and by --lingam-knowledge'
)


def paths_in(x: Any, name: str, warner: Warner) -> list[Any]:
    """The pairs in the argument `name`, which may be a table of them."""
    if hasattr(x, "columns") and (frame := frame_of(x)):
        with warner.concerning(name) as named, named.advising(OF_AS_GRAPH) as advised:
            graph = listed_in(frame, Options({}, kind=name, warner=advised))
        return [*graph.directed, *graph.undirected, *(edge[::-1] for edge in graph.undirected)]
    if isinstance(x, np.ndarray) and x.ndim == 2 and len(x) == x.shape[1] > 2:
        raise InputError(_NO_MATRIX.format(name))
    return as_list(x, name, "pairs")


def listed_in(frame: Frame, options: Options) -> Structure:
    """The pairs in a frame, as a graph."""
    is_square = len(frame.titles) == frame.height > 2
    refuse_matrix(options, is_square and frame.block(0).dtype.kind in "biuf")
    graph = from_frame(frame, options)
    refuse_matrix(options)
    return graph


def refuse_matrix(options: Options, is_one: bool = False) -> None:
    """If it is one, or was read as one. Its 0 or its 1 could state a path, in either direction."""
    if options.kind in PATH_KINDS and (is_one or "convention" in options.account):
        raise InputError(_NO_MATRIX.format(options.kind))


def cells_in_file(content: str | bytes, options: Options) -> _Cells:
    """Those of a table, of an .npy file, or of nested lists as JSON and `print` give them."""
    if isinstance(content, bytes) and content.startswith(NPY_MAGIC):
        return None, array_in(content)
    if isinstance(content, str) and re.match(r"\s*+(?:array\()?\[\s*+\[", content):
        rows = re.findall(r"\[([^\[\]]*+)\]", content)
        content = "\n".join(",".join(row.replace(",", " ").split()) for row in rows)
    names, cells, _ = graphs.cells_of(read_table(content, use_as_arcs(options), options), options)
    return None if isinstance(names, range) else names, cells


def cells_in_frame(frame: Frame, options: Options) -> _Cells:
    if frame.titles == [*range(frame.height)] and frame.rows in (None, frame.titles):
        return None, frame.block(0)
    table = locate(table_of(frame, typed=True, warner=options.warner), use_as_arcs(options))
    return graphs.cells_of(table, options)[:2]


def add_lingams(
    knowledge: Knowledge, names: Sequence[Hashable] | None, matrix: Any, options: Options
) -> None:
    """Add a matrix of prior knowledge. Its diagonal says nothing."""
    if options.kind != LINGAM:
        raise InputError('if this is a matrix of prior knowledge, say so with kind="lingam"')
    if options.convention not in (None, "column-to-row", "row-to-column"):
        raise InputError(f"lingam's prior knowledge has no convention {options.convention}")
    if options.names_columns or options.threshold is not None:
        raise InputError("ends, where and threshold do not apply to lingam's prior knowledge")
    cells = np.asarray(matrix, None if isinstance(matrix, np.ndarray) else object)
    if cells.ndim != 2 or len(cells) != cells.shape[1]:
        raise InputError(f"lingam's prior knowledge is a square matrix, not of shape {cells.shape}")
    cells = as_numbers(cells)
    # lingam itself turns -1 into NaN.
    for row, column in np.argwhere(~(np.isin(cells, (-1, 0, 1)) | np.isnan(cells)))[:1].tolist():
        at = range(len(cells)) if names is None else names
        raise InputError(
            f"the cell in row {brief(at[row])}, column {brief(at[column])} is "
            f"{cells[row, column]:g}; lingam's prior knowledge has only 1, 0 and -1"
        )
    nodes = _nodes_of(knowledge, names, len(cells), options.warner)
    kept = [at for at, node in enumerate(nodes) if node]
    labels = [nodes[at][0] for at in kept]
    refuse_repeats(labels, "two rows of the matrix stand for {}")
    cells = (cells if options.convention == "row-to-column" else cells.T)[np.ix_(kept, kept)]
    for code, kind in enumerate(PATH_KINDS):
        pairs = [(labels[a], labels[b]) for a, b in np.argwhere(cells == code).tolist() if a != b]
        if pairs or kind == "not_causes":
            knowledge.add_paths(pairs, kind)


def _nodes_of(
    knowledge: Knowledge, names: Sequence[Hashable] | None, size: int, warner: Warner
) -> list[list[Hashable]]:
    """For each row its node, or none. Without names, row i is the node i, or else the i-th."""
    if names is not None:
        return [knowledge.names.found([name]) for name in names]
    labels = knowledge.names.labels
    if size != len(labels):
        raise InputError(f"the matrix has no names, and {size} rows for {len(labels)} nodes")
    if {*labels} == {*range(size)}:
        return [[number] for number in range(size)]
    # A list of nodes is in the user's own order, and a graph in that of its file.
    if knowledge.has_graph:
        warner.warn(f"the matrix has no names, so its rows were taken to be {quoted(labels)}")
    return [[label] for label in labels]
