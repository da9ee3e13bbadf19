"""Users' probabilities for the directions of edges, checked against a graph."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from equidag._base.advice import Advice, Message
from equidag._base.errors import PLAIN, InputError, NoExtensionError, Warner
from equidag._base.wording import brief, listing
from equidag._orientation.knowledge import narrowed
from equidag._structure.labels import number_pairs
from equidag._structure.structure import NO_PAIRS, Structure, among

if TYPE_CHECKING:
    from numpy.typing import NDArray

#: How far from 1 the probabilities of opposite arcs may add up: both may be rounded to six places.
ROUNDING = 1.5e-6
IF_FOUND = Message(
    ". If the numbers say how often each arc was found, use ", Advice("frequencies", (True,))
)


class Beliefs(NamedTuple):
    """Both directions of some undirected edges, as pairs of vertices."""

    arcs: NDArray[np.int32]
    probabilities: NDArray[np.float64]

    def logarithms(self) -> NDArray[np.float64]:
        with np.errstate(divide="ignore"):
            return np.log(self.probabilities)


NO_BELIEFS = Beliefs(NO_PAIRS, np.empty(0))


def real_number(value: Any) -> float | None:
    """The value as a float, unless it is no real number. Text and truth values are none."""
    if isinstance(value, str | bytes | bool | np.bool_ | np.complexfloating):
        return None
    try:
        return float(value) if np.ndim(value) == 0 else None
    except (TypeError, ValueError, OverflowError):
        return None


def beliefs_about(graph: Structure, given: Any, warner: Warner = PLAIN) -> Beliefs:
    """What {(tail, head): probability} says about the undirected edges of a closed graph."""
    stated = _numbered(graph, given)
    arcs, probabilities = _both_ways(graph, stated)
    _refuse_clashes(graph, arcs[probabilities == 0])
    _warn_of_unused(graph, stated.arcs, warner)
    undirected = _is_undirected(graph, arcs)
    return Beliefs(arcs[undirected], probabilities[undirected])


def _numbered(graph: Structure, given: Any) -> Beliefs:
    """The stated beliefs as pairs of vertices, once their keys and numbers are checked."""
    if not hasattr(given, "items"):
        raise InputError(f"arcs must be a dict of (tail, head): probability, not {brief(given)}")
    keys, values = [], []
    for key, value in given.items():
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"arcs has the key {brief(key)}, which is no pair (tail, head)")
        number = value if isinstance(value, float) else real_number(value)
        if number is None or not 0 <= number <= 1:
            raise InputError(
                f"the probability of {key[0]!r} -> {key[1]!r} is {brief(value)}, "
                "not a number from 0 to 1"
            )
        keys.append(key)
        values.append(number)
    named: dict[Hashable, int] = {}
    numbered = number_pairs(keys, named, "arcs")
    try:
        vertices = np.array([graph.position(label) for label in named], np.int32)
    except InputError as error:
        raise InputError(f"arcs: {error}") from None
    return Beliefs(vertices[numbered], np.array(values, np.float64))


def _both_ways(graph: Structure, stated: Beliefs) -> Beliefs:
    """With the opposite of each arc, which gets the rest unless it is stated too."""
    arcs, probabilities = (part[stated.arcs[:, 0] != stated.arcs[:, 1]] for part in stated)
    order = np.lexsort((arcs[:, 1], arcs[:, 0]))
    arcs, probabilities = arcs[order], probabilities[order]
    for arc in arcs[1:][(arcs[1:] == arcs[:-1]).all(axis=1)][:1]:  # a pandas Series can do that
        raise InputError(f"arcs has two probabilities for {_in_words(graph, arc)}")
    paired = among(arcs[:, ::-1], arcs)
    forth, shares = arcs[paired], probabilities[paired]
    # Sorted by head and then tail, each arc stands in the place of its opposite.
    rests = shares[np.lexsort((forth[:, 0], forth[:, 1]))]
    for at in np.flatnonzero(abs(shares + rests - 1) > ROUNDING)[:1]:
        raise InputError(
            Message(
                f"the probabilities of {_in_words(graph, forth[at])} and "
                f"{_in_words(graph, forth[at, ::-1])} are {shares[at]} and {rests[at]}, "
                "which do not add up to 1",
                IF_FOUND,
            )
        )
    return Beliefs(
        np.concatenate([arcs, arcs[~paired, ::-1]]),
        np.concatenate([probabilities, 1 - probabilities[~paired]]),
    )


def _refuse_clashes(graph: Structure, ruled_out: NDArray[np.int32]) -> None:
    if not len(ruled_out):
        return
    forbidden = [(graph.nodes[tail], graph.nodes[head]) for tail, head in ruled_out.tolist()]
    try:
        narrowed(graph, (), forbidden, ())
    except NoExtensionError as error:
        raise NoExtensionError(
            "the beliefs leave no DAG, since a probability of 0 forbids an arc and one of 1 its "
            f"opposite. {error.problems[0]}",
            error.problems,
        ) from None


def _warn_of_unused(graph: Structure, arcs: NDArray[np.int32], warner: Warner) -> None:
    unused, fixed = arcs[~_is_undirected(graph, arcs)], graph.adjacency.arcs()
    directed = among(unused, fixed) | among(unused[:, ::-1], fixed)
    reasons = [
        f"{reason} ({listing((_in_words(graph, arc) for arc in part), most=6)})"
        for reason, part in [("no edge", unused[~directed]), ("directed already", unused[directed])]
        if len(part)
    ]
    if reasons:
        warner.warn(f"passed over the beliefs about pairs that are {' or '.join(reasons)}")


def _is_undirected(graph: Structure, arcs: NDArray[np.int32]) -> NDArray[np.bool_]:
    return among(np.sort(arcs, axis=1), graph.adjacency.edges())


def _in_words(graph: Structure, arc: NDArray[np.int32]) -> str:
    return f"{graph.nodes[arc[0]]!r} -> {graph.nodes[arc[1]]!r}"
