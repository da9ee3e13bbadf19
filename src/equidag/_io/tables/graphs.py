"""The graph in a table, which may list arcs or be a matrix.

Among arcs, opposite ones are an undirected edge, as in bnlearn. Of a matrix, the names and the
numbers are found here, and `conventions` says what the numbers mean.

If numbered rows and the header hold the same numbers in another order, the reading with a zero
diagonal is taken. If both have one, the numbers are names, with a warning.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice
from equidag._base.errors import InputError, Warner
from equidag._base.names import NameIndex, folded, tidy
from equidag._base.wording import brief
from equidag._io.shared.builder import (
    Builder,
    edge_lines,
    is_printable,
    isolated,
    labels_of,
    names_to_write,
    refuse_repeats,
    refuse_two_cycles,
)
from equidag._io.shared.integer_lines import read_pairs
from equidag._io.shared.marks import (
    ARC,
    CORNERS,
    HEADERS,
    NO_EDGE,
    REVERSED,
    UNDIRECTED,
    Topic,
    end_columns,
    likely_end_columns,
    mark_of_attributes,
    role_of,
    topic_of,
)
from equidag._io.shared.options import Options, error_at, written_ends
from equidag._io.tables import conventions, other_columns
from equidag._io.tables.directions import directions_of
from equidag._io.tables.ends import Arcs, advice_on_ends, arcs_in, choose_ends, use_as_arcs
from equidag._io.tables.locating import SUM
from equidag._io.tables.opening import read_table
from equidag._io.tables.table import (
    LINE,
    NO_VALUE,
    Column,
    Table,
    delimiter_for,
    fits_a_cell,
    number_in,
    written_cell,
)
from equidag._structure.structure import Structure

_ARROWS = "->", "<-", "--", "<->"


def read(content: str | bytes, options: Options, format: str | None = None) -> Structure:
    """The graph in a text or a workbook, as arcs or as a matrix unless `format` says which."""
    # With a convention, two columns of integers may be a matrix.
    is_plain = (
        isinstance(content, str)
        and format != "matrix"
        and (options.convention is None or "{" in content or format == "arcs")
    )
    if is_plain and (plain := _of_plain_lines(str(content), options)):
        return plain
    table = read_table(content, use_as_arcs(options), options)
    if options.account.get("format") == "csv" and table.delimiter == "\t":
        options.tell(format="tsv")
    graph = graph_of(table, options, format)
    # dagitty takes a semicolon for a blank, also in the middle of an edge.
    names = map(str, graph.labels if table.delimiter == ";" else ())
    if name := next((n for n in names if n.startswith(_ARROWS) or n.endswith(_ARROWS)), None):
        options.warner.warn(
            f"read as a table, in which {brief(name)} is a name; for statements choose ",
            Advice("format", ("dagitty",)),
        )
    return graph


def graph_of(table: Table, options: Options, format: str | None = None) -> Structure:
    """That of a located table."""
    if format == "matrix" or (format != "arcs" and is_matrix(table, options)):
        return graph_of_matrix(table, options)
    return graph_of_arcs(arcs_in(table, use_as_arcs(options), options), options)


def write(graph: Structure, options: Options) -> Iterator[str]:
    return (write_arcs if options.convention is None else write_matrix)(graph, options)


#: From the cells that name nodes to their labels.
Labelling = Callable[[list[Any]], Sequence[Hashable]]

# What networkx writes for most edges, which needs no parser.
_BARE = re.compile(r"\{(?:'weight': [-+.0-9e]+)?\}")
_WITH_ATTRIBUTES = re.compile(r'([^\s,;"{]+)[ \t,;]([^\s,;"{]+)[ \t,;](\{.{0,10000}\})')


class Past(NamedTuple):
    """The tail of an arc with a lag, until its variable has a label, which may be a tuple too."""

    variable: Any
    lag: int


read_arcs, read_matrix = partial(read, format="arcs"), partial(read, format="matrix")


def _of_plain_lines(text: str, options: Options) -> Structure | None:
    """The graph of lines such as `3 14` or `a b {}`; None for a text that is a table."""
    if options.names_columns or options.threshold is not None:
        return None
    graph = _of_plain_integers(text) or _of_networkx_lines(text, options)
    if graph:
        options.tell(ends=["1", "2"])
        conventions.warn_if_unused(options, "a table of arcs")
    return graph


def _of_plain_integers(text: str) -> Structure | None:
    """On the compiled path."""
    if not text[:1].isdigit():
        return None
    pairs, stop = read_pairs(text.encode(errors="replace"), 0, 2**63 - 1)
    return Structure.from_arcs(pairs) if stop is None else None


def _of_networkx_lines(text: str, options: Options) -> Structure | None:
    """The graph of lines such as `a b {'weight': 2}`; None for any other text."""
    if not text.rstrip().endswith("}"):
        return None
    from ast import literal_eval  # kept out of start-up

    edges = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or line[:2] in ("#", "# "):
            continue
        found = _WITH_ATTRIBUTES.fullmatch(line.strip())
        if found is None or not is_printable(found[1] + found[2]):
            return None
        try:
            # Python's parser warns of unknown escapes, and no mark has a backslash.
            attributes = (
                {} if _BARE.fullmatch(found[3]) else literal_eval(found[3].replace("\\", "/"))
            )
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            # Such as np.float64(0.5). The marks are still to be found.
            attributes = dict(re.findall(r"'(\w{1,30})': '?([^',}]{1,30})", found[3]))
        if not isinstance(attributes, dict):
            return None
        edges.append((tidy(found[1]), attributes, tidy(found[2]), number))
    builder = Builder(options)
    for tail, attributes, head, number in edges:
        builder.edge(tail, mark_of_attributes(attributes, ARC, number), head, number)
    return builder.graph()


def graph_of_arcs(arcs: Arcs, options: Options, labelling: Labelling | None = None) -> Structure:
    """The graph of the rows that the options choose."""
    return graph_of_all(other_columns.chosen(arcs, options), options, labelling)


def graph_of_all(arcs: Arcs, options: Options, labelling: Labelling | None = None) -> Structure:
    """The graph of all rows. Every further column is either understood or checked.

    Without a `labelling`, the nodes are names from a text.
    """
    if labelling is None:
        _check_names(arcs)
    labelling = labelling or labels_of
    options.tell(ends=[arcs.table.column(end).handle for end in arcs.ends])
    check_ends(arcs, options)
    columns = arcs.other_columns()
    directions = directions_of(arcs, columns, options)
    lag = next(filter(other_columns.is_lag, columns), None)
    read = {column.place for column in (*directions.columns, lag) if column}
    unread = [column for column in columns if column.place not in read | arcs.said]
    may_be_cells = not read and len(unread or columns) == 1 and options.threshold is None
    if may_be_cells and (graph := _of_cells(arcs, (unread or columns)[0], options, labelling)):
        return graph
    if directions.readings:
        options.tell(marks=[column.handle for column in directions.columns])
    if lag:
        options.tell(lags=lag.title)
        arcs = arcs._replace(tails=_past_tails(arcs, lag, directions.marks))
    other_columns.check(arcs, unread, directions.has_own_marks, options)
    options.pass_over(*(column.name for column in unread))
    if not any(len(reading.columns) == 2 for reading in directions.readings):
        conventions.warn_if_unused(options, "a table of arcs")
    builder = Builder(options, directions.has_own_marks, arcs.nodes)
    builder.edges(arcs.tails, directions.marks, arcs.heads, arcs.lines)
    nodes = list(builder.positions)
    return builder.graph(labels_with_past(nodes, labelling) if lag else labelling(nodes))


def check_ends(arcs: Arcs, options: Options) -> None:
    """Each row must have both, and their titles must leave no doubt which is which."""
    table, (tail, head) = arcs.table, arcs.ends
    for name, side in ("tail", arcs.tails), ("head", arcs.heads):
        if "" in side:
            row = side.index("")
            raise error_at(table.line(row), f"the arc has no {name}: {brief(table.row(row))}")
    if table.header and head < tail and folded(table.header[head]) == "head" and not options.ends:
        options.warner.warn(
            "arcs were read from tail to head, but in the triples of a knowledge graph they run "
            "from head to tail; choose ",
            advice_on_ends(table, (head, tail), (tail, head)),
        )


def _check_names(arcs: Arcs) -> None:
    """Refuse names that cannot be printed, and warn of the first slip of each kind."""
    known, slips = set(arcs.nodes), dict[str, str]()
    # A plain word is no slip, so most names need no closer look.
    for name in filter(
        re.compile(r"\W|^(?:NA|NaN|nan|NAN|NaT|NULL|null|None)$").search, arcs.nodes
    ):
        if not is_printable(name):
            rows = zip(arcs.pairs, arcs.lines, strict=True)
            line = next((line for pair, line in rows if name in pair), None)
            raise error_at(line, f"a line break or control character in the name {brief(name)}")
        parts = [part.strip() for part in re.split("[,;|]", name)]
        if name in NO_VALUE and name not in arcs.tails and name in arcs.heads:
            slips.setdefault("a node; leave the cell empty for an isolated node", name)
        elif re.match(r"#(?!N/A)[^\W\d]", name):
            slips.setdefault("a node; a comment begins with # and a space", name)
        elif name.startswith(("['", "[]")) or (len(parts) > 1 and known.issuperset(parts)):
            slips.setdefault("one node; if it lists several, give each arc a row", name)
    last = arcs.nodes[-1] if arcs.nodes else ""
    if SUM.fullmatch(last) and last not in arcs.tails and last not in arcs.heads:
        slips["a node; delete its row if that is a summary"] = last
    for reading, name in slips.items():
        arcs.table.warner.warn(f"{brief(name)} was read as {reading}")


def _of_cells(
    arcs: Arcs, column: Column, options: Options, labelling: Labelling
) -> Structure | None:
    """The graph, if the column holds the cells of a matrix, as from pandas' stack or R's melt."""
    numbers = {cell: other_columns.number_of(cell) for cell in column.distinct}
    values = set(numbers.values())
    # Weights of arcs are never 0, and the codes of all conventions are among these.
    is_coded = 0 in values or values <= {-1, 1, 2, 3}
    if (
        None in values
        or not is_coded
        or topic_of(column.title) is Topic.DIRECTION
        or arcs.plain != ARC
    ):
        return None
    # If rows were chosen, the nodes keep the order that they had before.
    named = chain(arcs.nodes if arcs.said else (), chain.from_iterable(arcs.pairs), arcs.nodes)
    positions = {node: at for at, node in enumerate(dict.fromkeys(named))}
    rows = zip(arcs.tails, arcs.heads, column.cells, strict=True)
    cells = {(positions[a], positions[b]): numbers[cell] or 0 for a, b, cell in rows}
    if len(cells) < len(column.cells):
        return None
    labels, size = labelling(list(positions)), len(positions)
    has_diagonal = any(row == other for row, other in cells)
    if 0 not in values:
        return None if has_diagonal else conventions.from_weighted_arcs(labels, cells, options)
    # Without the diagonal, these might be the arcs of a complete graph, with a flag each.
    is_titled = size > 2 and folded(column.title) in other_columns.CELL_TITLES
    if len(cells) != (size**2 if has_diagonal else size**2 - size if is_titled else 0):
        return None
    matrix = np.zeros((size, size))
    matrix[tuple(np.array(list(cells)).T)] = list(cells.values())
    return conventions.from_dense(labels, matrix, options)


def _past_tails(arcs: Arcs, column: Column, marks: Sequence[str]) -> list[Any]:
    """A lag may be written as 2 or as -2, but one table does not have both."""
    steps = {cell: int(number_in(cell) or 0) for cell in column.filled}
    sign, tails = -1 if max(steps.values(), default=0) <= 0 else 1, []
    for tail, line, cell, mark in zip(arcs.tails, arcs.lines, column.cells, marks, strict=True):
        lag, is_missing = sign * steps.get(cell, 0), cell and cell not in steps
        if is_missing or lag < 0:
            problem = "is missing" if is_missing else "is negative, and others are positive"
            raise error_at(line, f"the lag in {column.name} {problem}")
        if lag and mark in (REVERSED, UNDIRECTED):
            raise error_at(line, f"an edge with a lag points to the present, but this is {mark}")
        tails.append(Past(tail, lag) if lag and mark != NO_EDGE else tail)
    return tails


def labels_with_past(nodes: Sequence[Any], labelling: Labelling) -> Sequence[Hashable]:
    """The variable of each past node must be among the nodes."""
    present = [node for node in nodes if not isinstance(node, Past)]
    labels = dict(zip(present, labelling(present), strict=True))
    return [(labels[n.variable], -n.lag) if isinstance(n, Past) else labels[n] for n in nodes]


def write_arcs(graph: Structure, options: Options) -> Iterator[str]:
    """The lines of a table of arcs, in which an undirected edge has a row each way."""
    refuse_two_cycles(graph, "a table of arcs")
    names = names_to_write(graph, "a table of arcs", fits_a_cell)
    taken = set(names)
    # A header with a node's name in it could not be told from an arc.
    spellings = ([case(word) for word in pair] for case in (str, str.upper) for pair in HEADERS[:5])
    header = next((words for words in spellings if taken.isdisjoint(words)), None)
    if header is None:
        raise InputError("a table of arcs cannot hold this graph: every header is a node's name")
    cells, delimiter = [written_cell(name) for name in names], delimiter_for(options.extension)
    yield delimiter.join(header)
    yield from edge_lines(
        graph, cells, f"{{0}}{delimiter}{{1}}", f"{{0}}{delimiter}{{1}}\n{{1}}{delimiter}{{0}}"
    )
    yield from (cells[node] + delimiter for node in isolated(graph))


# Numbers of rows and columns, bare or as R prints them.
_ROW, _COLUMN = r"\[?([0-9]+),?\]?", r"(?:\[,)?([0-9]+)\]?"


def is_matrix(table: Table, options: Options) -> bool:
    """Whether a located table is a matrix, and no list of arcs.

    It is judged by the first and the last rows, so that a damaged matrix is still reported as one.
    """
    if options.names_columns:
        return False
    height, width, titles = table.height, table.width, table.row(0)
    last = [[*map(number_in, table.row(row))] for row in range(height)[-3:]]
    # A matrix has zeros on its diagonal, which ends in the last cell whatever names it has.
    zero_corner = last[-1][-1] == 0 and (height < 3 or last[-2][-2:-1] == [0])
    may_be_weights = options.threshold is not None and width == 2 and None not in last[-1]
    square = (zero_corner or may_be_weights) and height - width in (0, 1)
    usual = end_columns(titles)
    words = [titles[end] for end in usual or likely_end_columns(titles) or ()]
    # The nodes of a matrix may be named like a header: cause and effect, or V1 and V2.
    if words and None not in last[-1][1:] and {*words} <= {*table.with_header().column(0).cells}:
        return True
    if usual and square and number_in(table.row(-width)[0]):
        return False  # its diagonal would begin with a self-loop
    if usual and not (square and (height > 3 or words[0][-1].isdigit())):
        return False
    if words and square and height == 3 and last[1][-1] and last[2][-2:-1] != [0]:
        warn_of_two_by_two(words, options)
    if usual or (words and width > 2):
        return square and (bool(usual) or None not in last[-1][1:])
    if width > 2:
        # An arc with a weight has a name in its second column, and one with a mark has the mark.
        return 2 * sum(values[1:3].count(None) == 0 for values in last) > len(last)
    if not square or width == 1 or not titles[0]:
        return square
    # Two rows of two numbers may as well be two arcs.
    is_small = last[-2][0] == 0 and {*last[-2], *last[-1]} <= {-1, 0, 1}
    return options.explains_numbers or (is_small and (height == 2 or None in last[0]))


def graph_of_matrix(table: Table, options: Options) -> Structure:
    labels, values, lines = cells_of(table, options)
    return conventions.from_dense(labels, values, options, lines)


def cells_of(table: Table, options: Options) -> tuple[Sequence[Hashable], NDArray[Any], list[int]]:
    """The labels of a matrix, its numbers in their order, and the line of each row."""
    header, row_names, body = _names_of(table)
    size = body.height
    values = Column(body, 0, body.cells[:, -size:]).numbers.reshape(size, size)
    for row, place in np.argwhere(~np.isfinite(values))[:1].tolist():
        column = body.column(body.width - size + place)
        problem = f"column {column.number} holds {brief(column.cells[row])}, not a number"
        raise error_at(body.line(row), problem)
    names, order = match_names(row_names, header, values, options.warner)
    if names is not None and not all(name and is_printable(name) for name in names):
        raise error_at(table.line(0), f"expected a name on one line for each node: {brief(names)}")
    if header and row_names:
        # A corner such as to\from names the rows, then the columns.
        row_title, column_title, *_ = [*re.split(r"[\\/|]", table.row(0)[0]), ""]
        warn_if_rows_are_heads(row_title, column_title, options)
    rows = slice(None) if order is None else order
    labels = range(size) if names is None else labels_of(names)
    return labels, values[rows], body.rows[rows, LINE].tolist()


def _names_of(table: Table) -> tuple[Sequence[str] | None, Sequence[str] | None, Table]:
    """The names of the columns and of the rows, if any, and the rows that hold the numbers."""
    first, starts, rest = table.row(0), table.column(0).cells, table.only(slice(1, None))
    # Half of them suffice: some names may be numbers, and one bad cell makes no column of names.
    named_rows = 2 * [*map(number_in, starts[1:])].count(None) >= max(rest.height, 1)
    named_columns = None in map(number_in, first[1:])
    if table.width == rest.height and not (named_rows or table.has_row_names):
        return first, None, rest
    if table.width == table.height:
        # Unless the corner says otherwise, numbers below a name are the cells of that column.
        are_names = {*first[1:]} == {*starts[1:]} or (starts[3:] and _only_counts(starts[1:], _ROW))
        is_corner = named_columns or are_names or not table.has_row_names
        if named_rows or (is_corner and folded(first[0]) in CORNERS):
            return first[1:], starts[1:], rest
        if not (named_columns or table.has_row_names):
            return None, None, table
    if (
        table.width == table.height + 1
        and named_rows
        and not (named_columns or table.has_row_names)
    ):
        return None, starts, table
    raise error_at(
        table.line(0),
        f"the matrix is not square: a first row of {len(first) - table.has_row_names} cells, then "
        f"{rest.height} rows of {table.width}. Names belong in the first row and the first column. "
        "If these are arcs, ",
        choose_ends(table),
    )


def match_names(
    rows: Sequence[str] | None, columns: Sequence[str] | None, values: NDArray[Any], warner: Warner
) -> tuple[Sequence[str] | None, list[int] | None]:
    """Which of the two name the nodes, and the row for each column if their orders differ."""
    missing = "if these are no names, a row or a column is missing"
    refuse_repeats(rows or (), "two rows of the matrix are named {}; " + missing)
    refuse_repeats(columns or (), "two columns of the matrix are named {}; " + missing)
    if rows is None or columns is None:
        return rows if columns is None else columns, None
    if list(rows) == list(columns):
        return columns, None
    counted_rows, counted_columns = _only_counts(rows, _ROW), _only_counts(columns, _COLUMN)
    # Row 1 under X2,X1 is the row of X2: digits in a name say nothing of its place.
    if counted_rows != counted_columns and set(rows) != set(columns):
        return columns if counted_rows else rows, None
    found = NameIndex(rows, by_letters=True)
    # R also puts an X before a name that is a number.
    for drops_x in False, True:
        places = [found.place(re.sub("^[Xx]", "", name) if drops_x else name) for name in columns]
        order = [place for place in places if place is not None]
        if len({*order}) == len(rows) == len(columns):
            if (counted_rows or counted_columns or drops_x) and _fits_by_place(
                values, order, warner
            ):
                return rows if counted_columns else columns, None
            return [rows[index] for index in order], order
    if counted_rows:
        return columns, None
    # The titles that R makes up for columns without names.
    if _only_counts(columns, r"[VX]([0-9]+)"):
        return rows, None
    stray = next((name for name in rows if name not in columns), rows[0])
    raise InputError(f"the matrix has a row {brief(stray)} but no such column")


def _fits_by_place(values: NDArray[Any], order: list[int], warner: Warner) -> bool:
    """Numbers may name the rows or only count them. The diagonal, which must be 0, often tells."""
    if values.diagonal().any() or (values[order] == values).all():
        return False
    if values[order, range(len(order))].any():
        return True
    warner.warn(
        "the rows were matched to the columns by their numbers, which come in another order; if "
        "the numbers on one side only count, give rows and columns the same names"
    )
    return False


def warn_of_two_by_two(titles: Sequence[str], options: Options) -> None:
    """For 0,1 and 1,0 under titles such as V1,V2, which may be nodes or a header."""
    if options.convention is None:
        options.warner.warn(
            f"the two rows under {brief(list(titles))} may be a matrix or two arcs; for a matrix "
            "choose ",
            Advice("convention", conventions.ZERO_ONE),
            ", and for arcs ",
            Advice("ends", (written_ends(*titles),)),
        )


def warn_if_rows_are_heads(row_title: str, column_title: str, options: Options) -> None:
    """A matrix whose rows are called to, child or effect may well run from column to row."""
    for axis, title, wrong in (("rows", row_title, 1), ("columns", column_title, 0)):
        if options.convention is None and role_of(title) == wrong:
            options.warner.warn(
                f"arcs were read from row to column, though the matrix calls its {axis} "
                f"{brief(title)}; choose ",
                Advice("convention", conventions.ZERO_ONE),
            )
            return


def _only_counts(names: Sequence[str], pattern: str) -> bool:
    numbers = [match and match[1] for match in map(re.compile(pattern).fullmatch, names)]
    return any(numbers == [str(start + i) for i in range(len(names))] for start in (0, 1))


def write_matrix(graph: Structure, options: Options) -> Iterator[str]:
    if not graph.nodes:
        raise InputError("a matrix in text cannot hold a graph without nodes")
    values = conventions.to_dense(graph, options.convention)
    cells = list(map(written_cell, names_to_write(graph, "a matrix", fits_a_cell)))
    # The code -1 takes the last of these, as an index.
    delimiter, digits = (
        delimiter_for(options.extension),
        np.array(["0", "1", "2", "3", "-1"], object),
    )
    yield delimiter + delimiter.join(cells)
    for cell, row in zip(cells, values, strict=True):
        yield cell + delimiter + delimiter.join(digits[row].tolist())
