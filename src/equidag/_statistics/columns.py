"""Which column of the data belongs to which node."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from contextlib import suppress
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from equidag._base.advice import Advice, Message
from equidag._base.errors import InputError, warn
from equidag._base.names import NameIndex
from equidag._base.wording import brief, listing, quoted
from equidag._structure.labels import nearest_hint

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]

#: More nodes than this are found sooner through an index of all names.
_FEW_NODES = 30
_GOLDEN_RATIO = (1 + 5**0.5) / 2


class DataTable(NamedTuple):
    """Any library's table. A column costs nothing until it is asked for."""

    #: A list, or the Index of a DataFrame.
    names: Sequence[Hashable]
    row_count: int
    #: The cells at a place, not yet checked. Text that spells a number is that number.
    column: Callable[[int], NDArray[Any]]
    #: The same for a column that is declared categorical, whose text stays as it is spelled.
    categories: Callable[[int], NDArray[Any]]
    #: Whether the type of the column at a place says that it holds categories.
    has_category_type: Callable[[int], bool] = lambda place: False
    row_names: Sequence[Hashable] | None = None
    #: None if the user has not said.
    is_covariance: bool | None = None
    #: The sample size, if the user or a file states it.
    samples: int | None = None
    is_named: bool = True
    #: Whether the column at a place is categorical, as far as a file declares that.
    declared: Mapping[int, bool] = MappingProxyType({})
    #: The categories of the column at a place, if its type declares their order.
    order: Callable[[int], Sequence[Any] | None] = lambda place: None
    #: The cells at a place as they are written, but None for those that the user calls missing.
    spelled: Callable[[int], NDArray[Any]] | None = None
    #: Whether the column at a place is stored as integers of 32 bits, as R's are.
    is_int32: Callable[[int], bool] = lambda place: False


def one_for_each_row(entries: Any, table: DataTable, name: str) -> list[Any]:
    """An argument with an entry for each row. As in pandas, a Series goes by its index."""
    is_listed = hasattr(entries, "__len__") and getattr(entries, "ndim", 1) > 0
    if not is_listed or isinstance(entries, str | bytes | Set | Mapping) or _is_frame(entries):
        raise InputError(
            f"{name} must be a list, an array or a Series with an entry for each row of the data, "
            f"not {'a whole table' if _is_frame(entries) else brief(entries)}"
        )
    if len(entries) != table.row_count:
        raise InputError(
            f"{name} has {len(entries):,} entries, but the data have {table.row_count:,} rows"
        )
    index: Any = table.row_names
    if hasattr(entries, "iloc") and hasattr(index, "equals") and not index.equals(entries.index):
        if not (index.is_unique and index.isin(entries.index).all()):
            raise InputError(
                f"{name} is a Series with another index than the data; if its order is that of "
                "their rows, pass its .to_numpy()"
            )
        entries = entries.reindex(index)
    for method in "to_pylist", "to_list", "tolist":  # pyarrow, polars and pandas, NumPy
        if hasattr(entries, method):
            return list(getattr(entries, method)())
    return list(entries)


def _is_frame(entries: Any) -> bool:
    return hasattr(type(entries), "columns")


def floats_of(cells: NDArray[Any]) -> Floats:
    """NaN for each cell that is no real number."""
    if cells.dtype.kind in "biuf":
        return cells.astype(np.float64)
    return np.array([*map(number_of, cells.tolist())], np.float64)


def number_of(cell: Any) -> float:
    try:
        return math.nan if isinstance(cell, str) and "_" in cell else float(cell)
    except (TypeError, ValueError):
        return math.nan
    except OverflowError:
        return math.inf


def spread_rows(count: int, row_count: int) -> Codes:
    """So many rows from all over a table. Even steps could fall in with the period of a design."""
    return (np.arange(count) * _GOLDEN_RATIO % 1 * row_count).astype(np.intp)


def default_names(
    nodes: Sequence[Hashable], unobserved: Set[Hashable], width: int
) -> list[Hashable]:
    """The names of columns that have none."""
    numbered = _in_numbered_order(nodes)
    names = numbered or list(nodes)
    if width != len(nodes):
        names = [node for node in names if node not in unobserved]
    if width != len(names):
        raise InputError(
            Message(
                f"the data have {width} unnamed columns and the graph has {len(nodes)} nodes: "
                "name the columns with ",
                Advice("columns"),
            )
        )
    if names and not numbered:
        warn(
            f"the columns of the data have no names and are taken as {quoted(names)}, the order of "
            "the graph's nodes; name them with ",
            Advice("columns"),
        )
    return names


def by_position(nodes: Sequence[Hashable], names: Sequence[Hashable]) -> dict[Hashable, Hashable]:
    """The column of each node, if the nodes are mere numbers that no name bears on; else empty."""
    numbered = _in_numbered_order(nodes) if len(names) == len(nodes) else []
    if not numbered or (names := list(names)) == numbered or len(set(names)) != len(nodes):
        return {}
    spelled, wanted = [*map(_folded, names)], [*map(_folded, numbered)]
    # pandas calls nameless columns 0, 1, ..., so its column 1 is not the node 1 of 1..n.
    is_default = spelled == [*map(str, range(len(names)))] and spelled != wanted
    if is_default or set(spelled).isdisjoint(wanted):
        return dict(zip(numbered, names, strict=True))
    return {}


def note_positions(columns: dict[Hashable, Hashable]) -> None:
    warn(
        "the graph's nodes are only numbered, and are matched to the columns by position: "
        + _pairs(columns)
    )


def find_columns(
    names: Sequence[Hashable], nodes: Sequence[Hashable], used: Sequence[Hashable]
) -> list[int]:
    """The column of each of the nodes `used`: by position, by name, or by another spelling."""
    columns = by_position(nodes, names)
    if not columns and len(used) <= _FEW_NODES:
        quick = [place for node in used if (place := _only_place(names, node)) is not None]
        if len(quick) == len(used):
            return quick
    if columns:
        note_positions(columns)
        places = {name: place for place, name in enumerate(names)}
        return [places[columns[node]] for node in used]
    titles, known = NameIndex(names), NameIndex(nodes)
    found = {node: titles.exactly(node) for node in used}
    if not all(found.values()):
        # Another spelling counts if no other node could be meant by it.
        loose = defaultdict(list)
        for place, name in enumerate(names):
            if len(meant := known.places(name)) == 1:
                loose[nodes[meant[0]]].append(place)
        known.respelled = {names[loose[n][0]]: n for n in used if not found[n] and loose[n]}
        found = {node: places or loose[node] for node, places in found.items()}
    if missing := [node for node in used if not found[node]]:
        hint = ""
        if len(names) != len(nodes) and not any(found.values()) and _in_numbered_order(nodes):
            hint = f". To be matched by position they must be {len(nodes)}, like the nodes"
        hint = hint or nearest_hint(missing[0], (n for n in names if not known.exactly(n)))
        raise InputError(
            f"the data have no column for {quoted(missing)}; "
            f"their columns are {quoted(names)}{hint}"
        )
    if repeated := [node for node in used if len(found[node]) > 1]:
        raise InputError(f"the data have more than one column for {quoted(repeated)}")
    known.note_respelled()
    return [found[node][0] for node in used]


def other_columns(
    table: DataTable, taken: Iterable[int | None], ignore: Iterable[Hashable]
) -> list[Hashable]:
    """The names of the columns that are neither at the places `taken`, nor named in `ignore`."""
    names, skipped = list(table.names), set(taken)
    titles = NameIndex(names)
    for name in ignore:
        if not (isinstance(name, Hashable) and (places := titles.places(name))):
            raise InputError(
                f"the data have no column {brief(name)} to ignore; their columns are "
                f"{quoted(names)}{nearest_hint(name, names)}"
            )
        skipped.update(places)
    return [name for place, name in enumerate(names) if place not in skipped]


def _only_place(names: Any, node: Hashable) -> int | None:
    """The one column with just this name, found without a loop in Python."""
    with suppress(KeyError, TypeError, ValueError):
        if not hasattr(names, "get_loc"):
            return int(names.index(node)) if names.count(node) == 1 else None
        place = names.get_loc(node)
        return place if isinstance(place, int) and names[place] == node else None
    return None


def _in_numbered_order(nodes: Sequence[Hashable]) -> list[Hashable]:
    """The nodes by their numbers, if they are what a tool calls nameless variables; else empty."""
    size, first = len(nodes), next(iter(nodes), None)
    if not isinstance(first, str):
        numberings: list[list[Hashable]] = [[*range(size)], [*range(1, size + 1)]]
    elif first.startswith("X"):
        numberings = [[f"X{i + 1}" for i in range(size)]]  # causal-learn's names
    else:
        return []
    return next((names for names in numberings if set(names) == set(nodes)), [])


def _folded(name: Hashable) -> str:
    return str(name).casefold()


def _pairs(columns: dict[Hashable, Hashable]) -> str:
    return listing((f"{brief(node)} is {brief(name)}" for node, name in columns.items()), most=8)
