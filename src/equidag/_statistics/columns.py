"""Which column of the data belongs to which node."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from equidag._base.errors import InputError, warn
from equidag._base.wording import brief, listing, quoted


class DataTable(NamedTuple):
    #: A DataFrame or a two-dimensional array, whose cells are not yet checked.
    cells: Any
    names: list[Hashable]
    #: None if the user has not said.
    is_covariance: bool | None
    #: The sample size, if the user or a file states it.
    samples: int | None
    #: The places of the columns whose type says that they hold categories.
    categorical: frozenset[int]


def is_frame(data: object) -> bool:
    return hasattr(data, "iloc") and hasattr(data, "columns")


def default_names(nodes: Sequence[Hashable], width: int) -> list[Hashable]:
    """The names of columns that have none."""
    if width != len(nodes):
        raise InputError(
            f"the data have {width} unnamed columns and the graph has {len(nodes)} nodes: "
            "name the columns with columns=[...]"
        )
    if numbered := _in_numbered_order(nodes):
        return numbered
    warn(
        f"the columns of the data have no names and are taken as {quoted(nodes)}, the order of "
        "the graph's nodes; name them with columns=[...]"
    )
    return list(nodes)


def by_position(nodes: Sequence[Hashable], names: Sequence[Hashable]) -> dict[Hashable, Hashable]:
    """The column of each node, if the nodes are mere numbers that no name bears on; else empty."""
    if len(set(names)) != len(nodes) or len(names) != len(nodes):
        return {}
    numbered = _in_numbered_order(nodes)
    spelled, wanted = [*map(_folded, names)], [*map(_folded, numbered)]
    # pandas calls nameless columns 0, 1, ..., so its column 1 is not the node 1 of 1..n.
    is_default = spelled == [*map(str, range(len(names)))] and spelled != wanted
    if numbered and (is_default or set(spelled).isdisjoint(wanted)):
        return dict(zip(numbered, names, strict=True))
    return {}


def note_positions(columns: dict[Hashable, Hashable]) -> None:
    warn(
        "the graph's nodes are only numbered, and are matched to the columns by position: "
        + _pairs(columns)
    )


def find_columns(
    names: list[Hashable], nodes: Sequence[Hashable], used: Sequence[Hashable]
) -> list[int]:
    """The column of each of the nodes `used`."""
    exact, spelled = defaultdict(list), defaultdict(list)
    for place, name in enumerate(names):
        exact[name].append(place)
        spelled[str(name)].append(place)
    if columns := by_position(nodes, names):
        note_positions(columns)
        return [exact[columns[node]][0] for node in used]
    # A file's header is text even where the graph's labels are numbers.
    found = {node: exact[node] or spelled[str(node)] for node in used}
    loose = _but_for_case(names, nodes, [node for node in used if not found[node]])
    found |= loose
    if missing := [node for node in used if not found[node]]:
        hint = ""
        if len(names) != len(nodes) and not any(found.values()) and _in_numbered_order(nodes):
            hint = f". To be matched by position they must be {len(nodes)}, like the nodes"
        raise InputError(
            f"the data have no column for {quoted(missing)}; "
            f"their columns are {quoted(names)}{hint}"
        )
    if repeated := [node for node in used if len(found[node]) > 1]:
        raise InputError(f"the data have more than one column for {quoted(repeated)}")
    if loose:
        columns = {node: names[places[0]] for node, places in loose.items()}
        warn(f"some nodes are matched to columns that differ in case: {_pairs(columns)}")
    return [found[node][0] for node in used]


def _but_for_case(
    names: list[Hashable], nodes: Sequence[Hashable], lacking: list[Hashable]
) -> dict[Hashable, list[int]]:
    """The columns that match each lacking node but for case, and that no other node could mean."""
    if not lacking:
        return {}
    rivals, places = Counter(map(_folded, nodes)), defaultdict(list)
    for place, name in enumerate(names):
        places[_folded(name)].append(place)
    return {node: places[_folded(node)] for node in lacking if rivals[_folded(node)] == 1}


def _in_numbered_order(nodes: Sequence[Hashable]) -> list[Hashable]:
    """The nodes by their numbers, if they are what a tool calls nameless variables; else empty."""
    size = len(nodes)
    numberings: list[Sequence[Hashable]] = [
        range(size),
        range(1, size + 1),
        [f"X{i + 1}" for i in range(size)],  # causal-learn's names
    ]
    return next((list(names) for names in numberings if set(names) == set(nodes)), [])


def _folded(name: Hashable) -> str:
    return str(name).casefold()


def _pairs(columns: dict[Hashable, Hashable]) -> str:
    return listing((f"{brief(node)} is {brief(name)}" for node, name in columns.items()), most=8)
