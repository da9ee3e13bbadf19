"""The DATA of a command, and the options that describe it."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from equidag._base.errors import PLAIN
from equidag._cli.inputs.causal import add_unobserved, unobserved
from equidag._cli.inputs.graphs import source
from equidag._cli.options import OptionLabels, given, listed, whole
from equidag._io.data import DataOptions, read_data
from equidag._statistics.columns import DataTable, by_position
from equidag._statistics.samples import MISSING


def add_data(parser: ArgumentParser, missing: tuple[str, ...] = MISSING) -> None:
    """DATA, and the keywords of `effects` that describe it."""
    parser.add_argument(
        "data",
        metavar="DATA",
        help="a table with a column for each node, or Tetrad's covariance file",
    )
    add_unobserved(parser)
    group = parser.add_argument_group("reading the data")
    group.add_argument(
        "--categorical",
        action="append",
        metavar="A,B",
        help="the columns whose numbers are categories, or all; '' says that none is",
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
        help="the cells that are missing, such as -99; '' says that NA is a category",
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
    table = _table(nodes, arguments)
    names = arguments.columns or (table.names if table.is_named else [])
    own = {node: at for at, node in enumerate(nodes)}
    places = {column: own[node] for node, column in by_position(nodes, names).items()} | own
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
        "unobserved": unobserved([*places], arguments),
        "covariance": arguments.covariance,
        "columns": arguments.columns,
        **given(samples=arguments.sample_size),
    }
    return Data(table, keywords, places)
