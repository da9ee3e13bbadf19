"""Which single-node experiment to run next."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator
from functools import cache
from math import fsum, log2
from typing import Any, NamedTuple

from gmpy2 import mpq, mpz

from equidag._base.exported import exported
from equidag._base.progress import tracked
from equidag._base.wording import in_words
from equidag._members.prepared import Prepared
from equidag._shares.parent_sets import OutcomeSizes

MOST_BITS_WRITTEN_OUT = 2**28


@exported
class Intervention(NamedTuple):
    """An experiment on one node. Its outcome is the direction of every edge at that node.

    Attributes
    ----------
    node : hashable
        The target.
    worst : int
        The number of members that the least helpful outcome leaves.
    entropy : float
        The entropy of the outcome in bits, with each member weighted equally.
    outcomes : int
        The number of possible outcomes.
    """

    node: Hashable
    worst: int
    entropy: float
    outcomes: int

    def __repr__(self) -> str:
        return (
            f"Intervention(node={self.node!r}, worst={in_words(self.worst).replace(',', '')}, "
            f"entropy={self.entropy:.4g}, outcomes={in_words(self.outcomes).replace(',', '')})"
        )


class _Part(NamedTuple):
    """A number of members, as a share of the class size."""

    share: Any
    class_size: Any

    def __int__(self) -> int:
        return int(self.class_size // self.share.denominator * self.share.numerator)


class _Long(Intervention):
    """An `Intervention` that holds its `worst` as a `_Part`, and multiplies it out when it is read.

    The numbers of a long path beside many other components all differ, and each is as long as the
    class size. Written out, they would take memory quadratic in the graph.
    """

    __slots__ = ()

    def _plain(self) -> Intervention:
        return Intervention(self.node, self.worst, self.entropy, self.outcomes)

    @property
    def worst(self) -> int:
        part: Any = tuple.__getitem__(self, 1)
        return int(part)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._plain())

    def __getitem__(self, key: Any) -> Any:
        return self._plain()[key]

    def __eq__(self, other: object) -> bool:
        return self._plain() == other

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._plain())

    def __reduce__(self) -> tuple[Any, ...]:
        return Intervention, tuple(self)


class _Outcomes(NamedTuple):
    worst_share: Any
    entropy: float
    number: int


def _outcomes(sizes: Counter[Any], whole: int) -> _Outcomes:
    counted = [(int(size), sets) for size, sets in sizes.items()]
    entropy = fsum(size * sets / whole * (log2(whole) - log2(size)) for size, sets in counted)
    return _Outcomes(mpq(max(sizes), whole), entropy, sizes.total())


def ranked_experiments(prepared: Prepared, criterion: str, limit: int) -> list[Intervention]:
    sizes, distinct = OutcomeSizes(prepared, limit), dict[_Outcomes, _Outcomes]()
    at_place = []
    for place in tracked(range(prepared.tree.size), "nodes"):
        outcomes = _outcomes(sizes.of(place), prepared.component_size(place))
        at_place.append(distinct.setdefault(outcomes, outcomes))
    of_vertex = [at_place[place] for place in prepared.place_of.tolist()]

    def rank(vertex: int) -> tuple[Any, Any]:
        share, entropy, _ = of_vertex[vertex]
        return (share, -entropy) if criterion == "worst" else (-entropy, share)

    class_size = mpz(prepared.size)
    is_long = len(distinct) * class_size.bit_length() > MOST_BITS_WRITTEN_OUT
    kind = _Long if is_long else Intervention
    worst: Any = cache(lambda share: _Part(share, class_size))
    if not is_long:
        worst = cache(lambda share: int(_Part(share, class_size)))
    return [
        kind(prepared.graph.labels[vertex], worst(of_vertex[vertex][0]), *of_vertex[vertex][1:])
        for vertex in sorted(range(len(of_vertex)), key=rank)
    ]
