"""igraph's graphs."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from equidag._io.objects.arrays import distinct
from equidag._io.objects.attributed import from_attributed
from equidag._io.shared.names import is_missing
from equidag._io.shared.options import Options
from equidag._structure.structure import Structure


def from_igraph(x: Any, options: Options) -> Structure:
    labels = _labels(x)
    columns = {key: x.es[key] for key in x.es.attributes()}
    edges = (
        (
            labels[a],
            labels[b],
            {key: cells[i] for key, cells in columns.items() if _is_set(cells[i])},
        )
        for i, (a, b) in enumerate(x.get_edgelist())
    )
    return from_attributed(labels, edges, x.is_directed(), options)


def _is_set(value: object) -> bool:
    """Every edge has every attribute: None, NaN or "" where it was not given."""
    return not (value is None or (isinstance(value, str) and not value) or is_missing(value))


def _labels(x: Any) -> Sequence[Hashable]:
    """The names; else what networkx, GML or GraphML called the nodes; else their numbers."""
    for key in ("name", "_nx_name"):
        if key in x.vs.attributes():
            return distinct(x.vs[key])
    for key in ("label", "id"):
        names = x.vs[key] if key in x.vs.attributes() else [None]
        if all(isinstance(name, str) and name for name in names) and len({*names}) == x.vcount():
            return list(names)
    return range(x.vcount())
