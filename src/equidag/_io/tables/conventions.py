"""What the numbers of an adjacency matrix mean."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError, LimitError, NoExtensionError
from equidag._base.wording import brief, counted
from equidag._io.shared.builder import ABOUT_CIRCLES, Builder, check_labels, refuse_two_cycles
from equidag._io.shared.marks import ARC, BIDIRECTED, REVERSED, UNDIRECTED, mirrored
from equidag._io.shared.options import CONVENTIONS, MAX_DENSE_NODES, Options, check_choice, error_at
from equidag._orientation.closure import essential_graph
from equidag._structure.arc_checks import may_be_transposed
from equidag._structure.structure import Structure

DEFAULT = "row-to-column"
# (M[a, b], M[b, a]) for each mark between a and b. The first code of a mark is the one written.
_CODES: dict[str, dict[tuple[int, int], str]] = {
    "row-to-column": {(1, 0): ARC, (1, 1): UNDIRECTED, (2, 2): BIDIRECTED},
    "column-to-row": {(0, 1): ARC, (1, 1): UNDIRECTED, (2, 2): BIDIRECTED},
    "causal-learn": {
        **{(-1, 1): ARC, (-1, -1): UNDIRECTED, (1, 1): BIDIRECTED},
        **{(2, 1): "o->", (2, -1): "o--", (2, 2): "o-o"},
    },
    "endpoint-marks": {
        **{(2, 3): ARC, (3, 3): UNDIRECTED, (2, 2): BIDIRECTED},
        **{(2, 1): "o->", (3, 1): "o--", (1, 1): "o-o"},
    },
    "gadjid": {(1, 0): ARC, (2, 2): UNDIRECTED, (2, 0): UNDIRECTED},
    "gcastle": {(1, 0): ARC, (-1, 0): UNDIRECTED},
}
# 1 and -1 may as well be the signs of arcs, so only the user can say that they are gCastle's.
_EVIDENT = CONVENTIONS[:-1]
ZERO_ONE = CONVENTIONS[:2]
#: The conventions that fill both cells of every edge.
TWO_SIDED = ("causal-learn", "endpoint-marks")
_Lines = Sequence[int] | None


def from_dense(
    labels: Sequence[Hashable], matrix: NDArray[Any], options: Options, lines: _Lines = None
) -> Structure:
    """The graph of a square array. `lines` has the line of each row, for messages."""
    # A matrix of 0s and 1s takes the compiled path.
    if options.convention in (None, *ZERO_ONE) and options.threshold is None:
        transposed = options.convention == "column-to-row"
        graph = Structure.from_matrix(labels, matrix.T if transposed else matrix)
        if graph is not None:
            check_labels(labels, options.warner)
            options.tell(convention=options.convention or DEFAULT)
            return graph if options.convention else _with_transpose_hint(graph, options)
    rows, columns = np.nonzero(matrix)
    return from_cells(labels, rows, columns, matrix[rows, columns], options, lines)


def from_cells(
    labels: Sequence[Hashable],
    rows: NDArray[Any],
    columns: NDArray[Any],
    values: NDArray[Any],
    options: Options,
    lines: _Lines = None,
) -> Structure:
    """The graph of the non-zero cells of a square matrix, each given once.

    Without a named convention, ones are arcs from row to column, and other values are read in the
    one convention that explains them all.
    """

    def refuse(cell: Any, *reason: str | Advice) -> InputError:
        row, column = int(rows[cell]), int(columns[cell])
        return error_at(
            None if lines is None else lines[row],
            f"the matrix holds {values[cell]:g} in row {brief(labels[row])}, "
            f"column {brief(labels[column])}",
            *reason,
        )

    given, values, convention = values, values.astype(np.float64), options.convention
    if not np.isfinite(values).all():
        raise refuse(np.isfinite(values).argmin(), ", which is no edge code")
    options.tell(convention=convention or DEFAULT)
    if options.threshold is not None or options.drops_loops:
        kept = _counting(rows == columns, given, options)
        rows, columns, values = rows[kept], columns[kept], values[kept]
    if (loops := rows == columns).any():
        are_codes = np.isin(values[~loops], (-1, 1, 2, 3)).all() and (values[~loops] != 1).any()
        facing = _facing(len(labels), rows, columns, values)
        remedy = "" if are_codes else Message("; ", _if_weights(values[~loops], facing[~loops]))
        raise refuse(loops.argmax(), ": a self-loop, where the diagonal must be 0", remedy)
    if convention in (None, *ZERO_ONE) and (options.threshold is not None or (values == 1).all()):
        graph = _of_arcs(labels, rows, columns, options)
        return graph if convention else _with_transpose_hint(graph, options)
    facing = _facing(len(labels), rows, columns, values)
    known = CONVENTIONS if convention else _EVIDENT
    fitting = [name for name in known if _explained(name, values, facing).all()]
    # The user has named only the direction, so whatever is no code is a weight.
    if convention in ZERO_ONE and convention not in fitting:
        if coded := [name for name in fitting if name in TWO_SIDED]:
            options.warner.warn(
                "the values were read as weights, so every edge is undirected; if they are the "
                "marks of edges, choose ",
                Advice("convention", tuple(coded)),
            )
        return _of_arcs(labels, rows, columns, options)
    if convention is None and len(fitting) > 1:
        raise _unsettled(fitting, values, facing)
    if convention is None and fitting:
        convention = fitting[0]
    if convention not in fitting:
        # The cell to blame is one that the best-fitting convention does not explain.
        nearest = convention or max(known, key=lambda n: _explained(n, values, facing).sum())
        cell = _explained(nearest, values, facing).argmin()
        advice = _if_weights(values, facing)
        if fitting:
            advice = Message(
                f"the values fit {' and '.join(fitting)}: choose ",
                Advice("convention", tuple(fitting)),
            )
        elif _explained("gcastle", values, facing).all():
            advice = Message(
                "if 1 and -1 are the signs of arcs, use ",
                Advice("threshold", (0,)),
                ". But gCastle writes a lone -1 for an undirected edge, and for that choose ",
                Advice("convention", ("gcastle",)),
            )
        raise refuse(cell, f" and {facing[cell]:g} opposite, no edge in {nearest}; ", advice)
    options.tell(convention=convention)
    graph = _decoded(labels, np.column_stack([rows, columns]), values, facing, convention, options)
    if convention != "gadjid" or options.convention:
        return graph
    cell = ((values == 2) & (facing == 0)).argmax()  # without one, several conventions fit
    options.warner.warn(
        f"the 2 in row {brief(labels[rows[cell]])}, column {brief(labels[columns[cell]])} was read "
        "as gadjid's undirected edge. If the values are weights, or an arc was counted twice, "
        "choose ",
        Advice("convention", ZERO_ONE),
        '; naming "gadjid" confirms the present reading.',
    )
    return _with_transpose_hint(graph, options)  # gadjid leaves the direction of its 1s open


def _counting(loops: NDArray[np.bool_], values: NDArray[Any], options: Options) -> NDArray[Any]:
    """Which cells are off the diagonal and, if there is a threshold, larger in size than that."""
    if options.threshold is None:
        return ~loops
    if options.convention not in (None, *ZERO_ONE):
        problem = f" is for weights, and the cells of {options.convention} are codes"
        raise InputError(Message(Advice("threshold"), problem))
    options.tell(threshold=options.threshold)
    # In the cells' own precision: as a double, the float32 0.3 is larger than 0.3.
    kind = values.dtype.type if values.dtype.kind == "f" else np.float64
    with np.errstate(over="ignore"):
        large: NDArray[np.bool_] = np.abs(values.astype(kind)) > kind(options.threshold)
    if not large.all():
        options.pass_over(counted(int((~large).sum()), "small cell"))
    if (large & loops).any():
        warn_of_diagonal(int((large & loops).sum()), options)
    return large & ~loops


def warn_of_diagonal(loops: int, options: Options) -> None:
    options.pass_over("the diagonal")
    if not options.drops_loops:
        options.warner.warn(
            f"passed over {counted(loops, 'cell')} on the diagonal, since a DAG has no self-loop"
        )


def _if_weights(values: NDArray[Any], facing: NDArray[Any]) -> Message:
    """The advice on reading the values as weights or frequencies.

    Its threshold is the least that leaves no two opposite weights of different size.
    """
    sizes = np.abs([values, facing])
    least = float(sizes.min(axis=0)[sizes[0] != sizes[1]].max(initial=0))
    most, fewest, what = float(values.max(initial=0)), values.min(initial=np.inf), "weights"
    # Of the arcs in a bootstrap, some were hardly ever found.
    is_count = most >= 10 and not (values % 1).any()
    if fewest > 0 and (is_count or (0.5 < most <= 1 and fewest <= most / 10)):
        least, what = int(most / 2) if most > 1 else 0.5, "frequencies or weights"
    return Message(
        f"if the values are {what}, say which way they run (",
        Advice("convention", ZERO_ONE),
        ") and the size that those of arcs exceed, such as ",
        Advice("threshold", (least or 0,)),
    )


def _unsettled(fitting: list[str], values: NDArray[Any], facing: NDArray[Any]) -> InputError:
    """The error for a matrix that several conventions explain."""
    if not any(_explained(name, values, facing, circles=False).all() for name in fitting):
        return InputError(
            Message(
                f"the matrix has circle marks in each convention that fits ({', '.join(fitting)}). "
                f"{ABOUT_CIRCLES} If the values are weights, choose ",
                Advice("convention", ZERO_ONE),
            )
        )
    return InputError(
        Message(
            f"the values do not settle what the matrix means: {', '.join(fitting)} all fit. ",
            "Choose ",
            Advice("convention", tuple(fitting)),
        )
    )


def from_weighted_arcs(
    labels: Sequence[Hashable], weights: Mapping[tuple[int, int], float], options: Options
) -> Structure | None:
    """The graph of arcs whose weights are the cells of a matrix in a two-sided convention.

    None if they are not, or if no such convention is named, which then draws a warning.
    """
    rows, columns = np.array(list(weights), np.int64).reshape(-1, 2).T
    values = np.array(list(weights.values()), np.float64)
    facing = _facing(len(labels), rows, columns, values)
    for name in TWO_SIDED:
        named = options.convention == name
        if not _explained(name, values, facing, circles=named).all():
            continue
        if named:
            return from_cells(labels, rows, columns, values, options)
        if options.convention is None and (values != facing).any():
            options.warner.warn(
                "opposite arcs were read as undirected edges, but their weights look like the "
                "marks of a matrix; if they are, choose ",
                Advice("convention", (name,)),
            )
    return None


def warn_if_unused(options: Options, what: str) -> None:
    """For input that is no matrix. Arcs do run from row to column, so that name is no mistake."""
    if options.convention not in (None, DEFAULT):
        options.warner.warn(
            Advice("convention", (options.convention,)), f" does not apply to {what}"
        )


def _of_arcs(
    labels: Sequence[Hashable], rows: NDArray[Any], columns: NDArray[Any], options: Options
) -> Structure:
    check_labels(labels, options.warner)
    ends = [columns, rows] if options.convention == "column-to-row" else [rows, columns]
    return Structure.from_index_arcs(labels, np.column_stack(ends))


def _facing(
    size: int, rows: NDArray[Any], columns: NDArray[Any], values: NDArray[Any]
) -> NDArray[Any]:
    """M[b, a] for each cell M[a, b]."""
    keys, wanted = rows.astype(np.int64) * size + columns, columns.astype(np.int64) * size + rows
    order = np.argsort(keys, kind="stable")
    # A search past the end wraps around, and then fails the comparison.
    found = order[np.searchsorted(keys[order], wanted) % max(len(keys), 1)]
    return np.where(keys[found] == wanted, values[found], 0)


def _explained(
    convention: str, values: NDArray[Any], facing: NDArray[Any], circles: bool = True
) -> NDArray[np.bool_]:
    explained = np.zeros(len(values), bool)
    for (near, far), mark in _CODES[convention].items():
        if circles or "o" not in mark:
            explained |= ((values == near) & (facing == far)) | ((values == far) & (facing == near))
    return explained


def mark_of_cells(convention: str, near: float | None, far: float | None) -> str | None:
    """The mark between a and b for M[a, b] and M[b, a]."""
    for code, mark in _CODES[convention].items():
        if (near, far) == code:
            return mark
        if (far, near) == code:
            return mirrored(mark)
    return None


def _decoded(
    labels: Sequence[Hashable],
    cells: NDArray[Any],
    values: NDArray[Any],
    facing: NDArray[Any],
    convention: str,
    options: Options,
) -> Structure:
    """The graph of cells that are all codes of this convention."""
    builder = Builder(options, own_marks=True)
    for (near, far), mark in _CODES[convention].items():
        # Only cells other than 0 are listed, so such an arc is seen from its head.
        if near == 0:
            near, far, mark = far, near, REVERSED
        chosen = (values == near) & (facing == far)
        # An edge with the same code in both cells is taken from the upper one only.
        builder.numbered_edges(cells[chosen & ((near != far) | (cells[:, 0] < cells[:, 1]))], mark)
    return builder.graph(labels)


def _with_transpose_hint(graph: Structure, options: Options) -> Structure:
    """Warn if the graph is no CPDAG, but would be one with its arcs reversed."""
    if not may_be_transposed(graph.adjacency):
        return graph
    arcs, edges = graph.index_edges()
    is_expected = options.kind is not None or (options.may_be_any_dag and not len(edges))
    if (
        not is_expected
        and _is_cpdag(Structure.from_indices(graph.labels, arcs[:, ::-1], edges))
        and not _is_cpdag(graph)
    ):
        options.warner.warn(
            "read with arcs from row to column, the matrix is no CPDAG, but its transpose is one. "
            "For pcalg's amat choose ",
            Advice("convention", ("column-to-row",)),
            '; naming "row-to-column" confirms the present reading.',
        )
    return graph


def _is_cpdag(graph: Structure) -> bool:
    try:
        return essential_graph(graph) == graph
    except NoExtensionError:
        return False


def to_cells(graph: Structure, convention: str | None) -> tuple[NDArray[Any], ...]:
    """The rows, columns and values of the non-zero cells."""
    convention = DEFAULT if convention is None else convention
    check_choice("convention", convention, CONVENTIONS)
    refuse_two_cycles(graph, "a matrix")
    parts = []
    for ends, wanted in zip(graph.index_edges(), (ARC, UNDIRECTED), strict=True):
        code = next(code for code, mark in _CODES[convention].items() if mark == wanted)
        for cells, value in zip((ends, ends[:, ::-1]), code, strict=True):
            if value:
                parts.append((*cells.T, np.full(len(cells), value, np.int8)))
    return tuple(map(np.concatenate, zip(*parts, strict=True)))


def to_dense(graph: Structure, convention: str | None, dtype: type = np.int8) -> NDArray[Any]:
    size = len(graph.labels)
    if size > MAX_DENSE_NODES:
        raise LimitError(
            f"a dense matrix may have {MAX_DENSE_NODES:,} nodes, and this graph has {size:,}; "
            "use a sparse matrix or a list of edges"
        )
    rows, columns, values = to_cells(graph, convention)
    matrix: NDArray[Any] = np.zeros((size, size), dtype)
    matrix[rows, columns] = values
    return matrix
