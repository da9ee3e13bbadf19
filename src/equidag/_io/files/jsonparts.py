"""The places in a JSON document that hold graphs, and the paths such as results/pc to them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

from equidag._base.advice import POOL, Advice, Message
from equidag._base.errors import InputError, warn
from equidag._base.wording import brief
from equidag._io.files.jsonlayouts import EDGE_KEYS, LIST_OF_NODES, mark_of_key
from equidag._io.shared.marks import ARC
from equidag._io.shared.options import Options
from equidag._io.tables.edge_strings import split_edge
from equidag._io.tables.headers import end_columns

_MOST_ADVISED = 6


def at_key(document: Any, options: Options) -> tuple[Any, list[Any]]:
    """(the part that `key` names, the nearest list of nodes beside or above it)"""
    part, rest, nodes = document, options.key, list[Any]()
    while rest is not None:
        items = _items(part)
        # A key may have a slash in it.
        fitting = (name for name in items if f"{rest}/".startswith(f"{name}/"))
        name = max(fitting, key=len, default=None)
        if name is None:
            problem = f"the JSON has nothing at {brief(options.key)}"
            raise InputError(Message(problem, advice_on(document, None)))
        if isinstance(part, dict):
            others = {key: value for key, value in part.items() if key != name}
            nodes = nodes_in(others) or nodes
            _pass_over(others, options)
        part, rest = items[name], rest[len(name) + 1 :] or None
        options.tell(key=options.key)
    return part, nodes


def _items(part: Any) -> dict[str, Any]:
    if isinstance(part, list):
        return {str(number): item for number, item in enumerate(part)}
    return part if isinstance(part, dict) else {}


def nodes_in(holder: dict[str, Any]) -> list[Any]:
    lists = (v for k, v in holder.items() if LIST_OF_NODES.fullmatch(k) and isinstance(v, list))
    return next(lists, [])


def _pass_over(others: dict[str, Any], options: Options) -> None:
    for key, value in others.items():
        if value and isinstance(value, list | dict) and not LIST_OF_NODES.fullmatch(key):
            options.pass_over(f"key {brief(key)}")
            if mark_of_key(key) not in (None, ARC):
                warn(f"the key {brief(key)} is passed over; if it holds edges, they are missing")


def advice_on(part: Any, key: str | None) -> Message:
    """The end of a refusal: the keys at which the part, itself at `key`, may hold a graph."""
    paths = list(islice(_paths_in(part, f"{key}/" if key else ""), _MOST_ADVISED))
    if not paths:
        return Message()
    pool = Message(". For several graphs use ", POOL) if len(parts_of(part)) > 1 else ""
    return Message(pool, ". To read one part, choose ", Advice("key", tuple(paths)))


def _paths_in(part: Any, prefix: str) -> Iterator[str]:
    # Arcs beside edges are the two halves of one graph, and either alone would be another.
    if isinstance(part, dict) and (any(map(mark_of_key, part)) or {"arcs", "edges"} <= {*part}):
        return
    for name, value in _items(part).items():
        if isinstance(part, dict) and LIST_OF_NODES.fullmatch(name):
            continue
        if _may_be_graph(value):
            yield prefix + name
        else:
            yield from _paths_in(value, f"{prefix}{name}/")


def _may_be_graph(value: Any) -> bool:
    if parts_of(value) or not value:
        return False
    if isinstance(value, dict):
        return holds_a_graph(value) or all(isinstance(row, dict) for row in value.values())
    return isinstance(value, list) and all(
        split_edge(row) if isinstance(row, str) else isinstance(row, list | dict) and len(row) > 1
        for row in value
    )


def parts_of(document: Any) -> dict[Any, Any]:
    """The values that hold graphs, unless the whole is one. Numbers and text are passed over."""
    if isinstance(document, list):
        return dict(enumerate(document)) if any(map(holds_a_graph, document)) else {}
    if not isinstance(document, dict) or _has_graph_keys(document):
        return {}
    parts = {key: value for key, value in document.items() if isinstance(value, list | dict)}
    return parts if any(map(holds_a_graph, parts.values())) else {}


def holds_a_graph(value: Any) -> bool:
    if isinstance(value, list):
        return bool(value) and all(
            isinstance(row, list) or holds_a_graph(row) or _is_arc(row) for row in value
        )
    if not isinstance(value, dict):
        return False
    lists_children = bool(value) and all(isinstance(row, list) for row in value.values())
    return _has_graph_keys(value) or lists_children or any(map(holds_a_graph, value.values()))


def _is_arc(record: Any) -> bool:
    return isinstance(record, dict) and end_columns(list(record)) is not None


def _has_graph_keys(document: dict[str, Any]) -> bool:
    keys = (key for key, value in document.items() if isinstance(value, list))
    return "elements" in document or any(k in ("nodes", *EDGE_KEYS) or mark_of_key(k) for k in keys)
