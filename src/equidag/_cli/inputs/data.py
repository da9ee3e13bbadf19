"""The DATA of a command, and the options that describe it."""

from __future__ import annotations

import math
import operator
from argparse import ArgumentParser, Namespace
from collections.abc import Hashable, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import PLAIN, InputError
from equidag._base.names import NameIndex
from equidag._base.wording import brief, quoted
from equidag._cli.inputs.causal import add_unobserved, unobserved
from equidag._cli.inputs.graphs import source
from equidag._cli.options import OptionLabels, given, listed, whole
from equidag._io.data import DataOptions, read_data
from equidag._io.shared.options import SIGN, conditions_in
from equidag._statistics.columns import DataTable, by_position, number_of, other_columns
from equidag._statistics.samples import MISSING, level_of, seconds_of
from equidag._statistics.targets import targets_place, without
from equidag._structure.labels import is_missing

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def add_data(
    parser: ArgumentParser, missing: tuple[str, ...] = MISSING, has_graph: bool = True
) -> None:
    """DATA, and the keywords of `effects` that describe it. Without a graph, it gives the nodes."""
    parser.add_argument(
        "data",
        metavar="DATA",
        help="a table with a column for each node, or Tetrad's covariance file",
    )
    parser.add_argument(
        "--targets", metavar="COLUMN", help="the column that names the nodes set in each row"
    )
    group = parser.add_argument_group("reading the data")
    if has_graph:
        add_unobserved(parser)
    else:
        group.add_argument(
            "--ignore", action="append", default=[], metavar="A,B", help="columns that are no nodes"
        )
        group.add_argument("--encoding", help="the text encoding (default: detected)")
    group.add_argument(
        "--categorical",
        action="append",
        metavar="A,B",
        help='the columns whose numbers are categories, or all; --categorical="" says that none is',
    )
    group.add_argument(
        "--missing",
        choices=missing,
        default="error",
        help="drop leaves out rows with a missing value",
    )
    group.add_argument(
        "--missing-values",
        action="extend",
        type=listed,
        metavar="A,B",
        help='the cells that are missing, such as -99; --missing-values="" makes NA a category',
    )
    group.add_argument("--columns", type=listed, metavar="A,B", help="the names of all columns")
    kind = group.add_mutually_exclusive_group()
    kind.add_argument(
        "--covariance", action="store_const", const=True, help="DATA is a covariance matrix"
    )
    kind.add_argument(
        "--samples",
        action="store_const",
        const=False,
        dest="covariance",
        help="DATA holds samples, though it is square and symmetric",
    )
    group.add_argument("--sample-size", type=whole, metavar="N", help="of a covariance matrix")
    group.add_argument("--data-key", metavar="SHEET", help="of a workbook, by name or by number")
    group.add_argument("--data-encoding", metavar="ENCODING", help="if it differs from --encoding")
    group.add_argument(
        "--data-decimal", choices=".,", metavar="MARK", help="if 1.485 may be read two ways"
    )


def add_subgroup(parser: ArgumentParser) -> None:
    """The keyword `where`. The option of that name is about the rows of the graph's file."""
    parser.add_argument(
        "--data-where",
        action="append",
        metavar="CONDITION",
        help='the effect in a subgroup, such as sex=F or "age>=50" (repeatable; all must hold). '
        "--where means the same, unless the graph's file has such rows",
    )


class Data(NamedTuple):
    table: DataTable
    #: For the functions that take data.
    keywords: dict[str, Any]
    #: The place in the graph of all that an option may name: nodes, and the columns for them.
    places: dict[Hashable, int]


def _table(nodes: Sequence[Hashable], arguments: Namespace) -> DataTable:
    words = arguments.missing_values
    said = DataOptions(
        arguments.data_encoding or arguments.encoding,
        arguments.data_decimal,
        None if words is None else frozenset(words),
        arguments.missing != "error",
        arguments.data_key,
    )
    # A column is read when a question needs it, and its advice must name these options too.
    names = {option: f"data_{option}" for option in ("encoding", "decimal", "key")}
    with PLAIN.advising(names) as warner:
        table = read_data(source(arguments.data), nodes, said._replace(warner=warner))
    return table._replace(column=PLAIN.advising(names)(table.column))


def load_data(nodes: Sequence[Hashable], arguments: Namespace) -> Data:
    """The table, and what the options say of it, in the labels of the graph."""
    data = _described(_table(nodes, arguments), nodes, arguments)
    data.keywords["unobserved"] = unobserved([*data.places], arguments)
    return data


def load_columns(arguments: Namespace) -> Data:
    """The same with no graph. The places are those of the columns that become its nodes."""
    table = _table((), arguments)
    names = arguments.columns or table.names
    ignore = OptionLabels(names, "--ignore").nodes(arguments.ignore)
    taken = targets_place(table._replace(names=names), arguments.targets)
    data = _described(table, other_columns(table._replace(names=names), [taken], ignore), arguments)
    data.keywords["ignore"] = ignore
    return data


def _described(table: DataTable, nodes: Sequence[Hashable], arguments: Namespace) -> Data:
    """With the keywords that all functions of data take."""
    names = arguments.columns or (table.names if table.is_named else [])
    own, variables = {node: at for at, node in enumerate(nodes)}, names
    if arguments.targets is not None and names:
        variables = without(names, targets_place(table._replace(names=names), arguments.targets))
    places = {column: own[node] for node, column in by_position(nodes, variables).items()} | own
    categorical = arguments.categorical
    if categorical == ["all"] and "all" not in places:
        categorical = "all"
    elif categorical is not None:
        spelled = set(map(str, places))
        known = [name for name in names if name not in spelled]
        categorical = OptionLabels([*known, *places], "--categorical").nodes(categorical)
    keywords = {
        "categorical": categorical,
        "missing": arguments.missing,
        "covariance": arguments.covariance,
        "columns": arguments.columns,
        **given(samples=arguments.sample_size, targets=arguments.targets),
    }
    if conditions := getattr(arguments, "data_where", None):
        keywords["where"] = _subgroup(table, names, conditions)
    return Data(table, keywords, places)


def _subgroup(table: DataTable, names: Sequence[Hashable], texts: list[str]) -> list[bool | None]:
    """Whether each row meets all conditions; None if only a missing value could tell."""
    fails, is_unknown = np.zeros((2, table.row_count), bool)
    titles = NameIndex(names[: len(table.names)], by_letters=True)
    for text in texts:
        if not SIGN.search(text[:1000]):
            raise InputError(
                "--data-where must be a column, one of = != < <= > >=, and a value, in quotes like "
                f'"age>=50", not {brief(text)}'
            )
        readings = conditions_in(text)
        name, sign, value = next((one for one in readings if one.column in titles), readings[0])
        if (place := titles.place(name)) is None:
            known = f"they have {quoted(names)}" if names else "name theirs with --columns"
            raise InputError(f"--data-where: the data have no one column {brief(name)}; {known}")
        cells = table.column(place)
        is_known = np.array([not (cell is None or is_missing(cell)) for cell in cells], bool)
        try:
            fails[is_known] |= ~_meets(cells[is_known], name, sign, value)
        except InputError as error:
            raise InputError(f"--data-where: {error}") from None
        is_unknown |= ~is_known
    return [
        None if unknown and not no else not no
        for no, unknown in zip(fails, is_unknown, strict=True)
    ]


def _meets(cells: NDArray[Any], name: str, sign: str, value: str) -> NDArray[np.bool_]:
    """A value that no cell has is refused as a likely typing mistake, also after !=."""
    distinct = tuple(dict.fromkeys(cells.tolist()))
    if sign not in _ORDERS:
        shown = [int(c) if isinstance(c, float) and c.is_integer() else c for c in distinct]
        meant = distinct[level_of(value, tuple(shown), name)]
        return np.asarray((cells == meant) != (sign == "!="))
    size_of = {cell: _size(cell, sign) for cell in distinct}
    bound = _size(value, sign)
    if odd := [cell for cell, size in size_of.items() if type(size) is not type(bound)]:
        raise InputError(f"{brief(odd[0])} in {brief(name)} cannot be compared with {brief(value)}")
    return np.array([_ORDERS[sign](size_of[cell], bound) for cell in cells.tolist()], bool)


def _size(cell: Any, sign: str) -> float | timedelta:
    """A number, or a date as the time since 1970."""
    if not math.isnan(number := number_of(cell)):
        return number
    try:
        return timedelta(seconds=seconds_of(datetime.fromisoformat(str(cell))))
    except ValueError:
        raise InputError(
            f"{brief(cell)} is no number or date, so {sign} cannot compare it"
        ) from None
