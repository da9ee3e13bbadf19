"""tigramite's graphs: arrays of strings, in which [a, b, lag] links a, lag steps ago, to b."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from equidag._base.errors import InputError, warn
from equidag._base.wording import brief
from equidag._io.objects.doubts import warn_of_triples
from equidag._io.shared.builder import Builder
from equidag._io.shared.marks import ARC, BIDIRECTED, REVERSED, SPELLINGS, UNDIRECTED, mirrored
from equidag._io.shared.options import Options
from equidag._io.tables.conventions import warn_if_unused
from equidag._structure.structure import Structure

_CONFLICT = "x-x"
# Those of PCMCI+ and PC. With any other, the circles are a PAG's.
_WITHOUT_HIDDEN_CAUSES = {ARC, REVERSED, "o-o", _CONFLICT}


def holds_links(array: NDArray[Any]) -> bool:
    if array.dtype.kind not in "UO" or array.ndim not in (2, 3) or len(array) != array.shape[1]:
        return False
    if array.ndim == 3:
        return array.dtype.kind == "U" or all(isinstance(cell, str) for cell in array.flat)
    links = ("", _CONFLICT, *SPELLINGS)
    return bool(array.size) and all(isinstance(cell, str) and cell in links for cell in array.flat)


def is_result(x: object) -> bool:
    graph = x.get("graph") if isinstance(x, dict) else None
    return isinstance(graph, np.ndarray) and holds_links(graph)


def from_result(result: Mapping[str, Any], options: Options) -> Structure:
    """The dictionary that a search returns."""
    graph = from_links(result["graph"], options)
    warn_of_triples(result.get("ambiguous_triples") or ())
    if "p_matrix" in result and "sepsets" not in result and (result["graph"] == "o-o").any():
        warn(
            "o-o was read as an undirected edge, as PCMCI+ means it; but LPCMCI returns a PAG, "
            "which is no class of DAGs, and PCMCI does not look for colliders"
        )
    return graph


def from_links(links: NDArray[Any], options: Options) -> Structure:
    """The present variables are 0..n-1, and a past one with a link is (variable, -lag)."""
    warn_if_unused(options, "an array of links")
    links = np.atleast_3d(links)
    cells = {(a, b, lag): str(links[a, b, lag]) for a, b, lag in np.argwhere(links != "").tolist()}
    meanings = SPELLINGS | {_CONFLICT: BIDIRECTED}
    if set(cells.values()) <= _WITHOUT_HIDDEN_CAUSES:
        meanings["o-o"] = UNDIRECTED
    builder = Builder(options, own_marks=True)
    for node in range(len(links)):
        builder.node(node)
    for (a, b, lag), link in cells.items():
        mark, facing = meanings.get(link), cells.get((b, a, 0))
        if mark is None or (lag and mark not in (ARC, BIDIRECTED) and "o" not in mark):
            raise InputError(
                f"graph[{a}, {b}, {lag}] is {brief(link)}, which no DAG can have there"
            )
        if not lag and facing and meanings.get(facing) != mirrored(mark):
            raise InputError(
                f"graph[{a}, {b}, 0] is {brief(link)}, but graph[{b}, {a}, 0] is {brief(facing)}"
            )
        if lag or a <= b or not facing:
            builder.edge((a, -lag) if lag else a, mark, b)
    return builder.graph(list(builder.positions))
