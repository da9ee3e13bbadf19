"""Numbering users' labels, and finding them again."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal, SupportsInt, TypeGuard

import numpy as np

from equidag._base.arguments import as_list
from equidag._base.errors import InputError
from equidag._base.wording import brief
from equidag._structure import pairs

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: What a set of two labels stands for in a list of pairs; None if it is refused.
SetsAre = Literal["one pair", "two arcs"] | None


def number_nodes(nodes: Iterable[Hashable]) -> dict[Hashable, int]:
    """The position of each label, in the order of first mention."""
    positions: dict[Hashable, int] = {}
    for label in as_list(nodes, "nodes", "labels"):
        try:
            positions.setdefault(label, len(positions))
        except TypeError:
            raise InputError(f"the node {brief(label)} is not hashable") from None
    _refuse_missing(positions)
    return positions


def _refuse_missing(labels: Iterable[Hashable]) -> None:
    """Refuse NaN and its like: they equal nothing, so each mention would be a node of its own."""
    for label in labels:
        if type(label) is not str and type(label) is not int and is_missing(label):
            raise InputError(
                f"{brief(label)} is a missing value and cannot be a label. Drop the pairs that "
                "have one; a node without edges goes into `nodes`"
            )


def is_missing(label: object) -> bool:
    """NaN and its kin, which are not equal to themselves."""
    try:
        return bool(label != label)
    except TypeError:  # pandas.NA
        return True
    except ValueError:  # an array
        return False


def number_pairs(
    given: Any, positions: dict[Hashable, int], name: str, sets: SetsAre = None
) -> NDArray[np.int32]:
    """The pairs as positions. New labels are added to `positions`."""
    if hasattr(given, "is_directed") and hasattr(given, "edges"):
        raise InputError(
            f"{name} must be a list of pairs, and a {type(given).__name__} would give its nodes; "
            "to convert a whole graph use as_graph"
        )
    if hasattr(given, "columns") and not isinstance(given, np.ndarray):
        raise InputError(
            f"{name} must be a list of pairs, and a {type(given).__name__} may give its columns; "
            "pass its rows"
        )
    items, known = as_list(given, name, "pairs"), len(positions)
    numbered = pairs.number_pairs(items, positions)
    mirrored: list[int] = []
    # In place of an array, the kernel gives the index of the first item that is no pair. So sets
    # are looked for only once it has stopped at one.
    if isinstance(numbered, int) and sets and _is_set_of_two(items[numbered]):
        mirrored = [at for at, item in enumerate(items) if _is_set_of_two(item)]
        items = items.copy()
        for at in mirrored:  # a set's own order changes from run to run, and seeds depend on it
            items[at] = sorted(items[at], key=lambda label: (type(label).__name__, repr(label)))
        numbered = pairs.number_pairs(items, positions)
    if isinstance(numbered, int):
        raise _no_pair(items, numbered, name)
    # The labels that were there before have been checked.
    _refuse_missing(islice(positions, known, None))
    if mirrored and sets == "two arcs":
        return np.concatenate([numbered, numbered[mirrored, ::-1]])
    return numbered


def _is_set_of_two(item: object) -> bool:
    return isinstance(item, set | frozenset) and len(item) == 2


def _no_pair(items: list[Any], at: int, name: str) -> InputError:
    item, advice = items[at], ""
    # As many items in a row as there are rows: this looks like an adjacency matrix.
    if name == "arcs" and isinstance(item, list) and len(item) == len(items):
        advice = "; pass a matrix as a numpy.array"
    elif _is_set_of_two(item):
        advice = "; a set has no direction"
    return InputError(f"{name}[{at}] is {brief(item)}, not a pair of hashable labels{advice}")


def number_arcs(arcs: Any, nodes: Iterable[Hashable]) -> tuple[Sequence[Hashable], NDArray[Any]]:
    """(labels, arcs as pairs of positions).

    Labels come in the order of first mention, those in `nodes` first. If `nodes` is empty and all
    are integers, they are sorted.
    """
    positions = number_nodes(nodes)
    if isinstance(arcs, np.ndarray):
        if arcs.size and arcs.shape[1:] != (2,):
            raise InputError(f"an array of arcs needs the shape (k, 2), not {arcs.shape}")
        if arcs.dtype.kind in "iu" and arcs.size and not positions:
            labels, ends = np.unique(arcs, return_inverse=True)  # no Python object for each end
            return labels.tolist(), ends.reshape(-1, 2)
    unordered = not positions
    numbered = number_pairs(arcs, positions, "arcs", "two arcs")
    integers = [int(label) for label in positions if _is_integer(label)] if unordered else []
    if len(integers) < len(positions):
        return tuple(positions), numbered
    places = {label: place for place, label in enumerate(sorted(integers))}
    return tuple(places), np.array([places[label] for label in integers], np.int32)[numbered]


def _is_integer(label: Hashable) -> TypeGuard[SupportsInt]:
    return type(label) is int or isinstance(label, np.integer)


def position_of(label: Hashable, positions: Mapping[Hashable, int]) -> int:
    try:
        return positions[label]
    except (KeyError, TypeError):
        if isinstance(label, list | set) or (hasattr(label, "shape") and not np.isscalar(label)):
            found = f"the {type(label).__name__} {brief(label)}"
            raise InputError(f"the name of one node is needed here, not {found}") from None
        raise InputError(
            f"the graph has no node {brief(label)}{nearest_hint(label, positions)}"
        ) from None


def nearest_hint(label: Hashable, known: Iterable[Hashable]) -> str:
    """A clause that suggests the label with the nearest spelling; empty if none is near."""
    from difflib import get_close_matches  # kept out of start-up

    # Comparing is slow, and a hint is not worth a wait.
    spelled = {str(other).casefold(): other for other in islice(known, 50_000)}
    nearest = get_close_matches(str(label).casefold(), spelled, n=1, cutoff=0.5)
    return f"; did you mean {spelled[nearest[0]]!r}?" if nearest else ""
