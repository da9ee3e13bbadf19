"""Which single-node experiment to run next."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cache
from math import fsum, log2
from typing import Any, Literal, NamedTuple

from equidag._arguments import in_words, whole_number
from equidag._equivalence import as_class
from equidag._errors import InputError
from equidag._labels import brief

DEFAULT_LIMIT = 2_000_000


class Intervention(NamedTuple):
    """An experiment on one node. Its outcome is the direction of every edge at that node."""

    node: Hashable
    #: The number of members that the least helpful outcome leaves.
    worst: int
    #: The entropy of the outcome in bits, with each member weighted equally.
    entropy: float
    #: The number of possible outcomes.
    outcomes: int

    def __repr__(self) -> str:
        return (
            f"Intervention(node={self.node!r}, worst={in_words(self.worst).replace(',', '')}, "
            f"entropy={self.entropy:.4g}, outcomes={in_words(self.outcomes).replace(',', '')})"
        )


def rank_interventions(
    x: Any, criterion: Literal["worst", "entropy"] = "worst", *, limit: int = DEFAULT_LIMIT
) -> list[Intervention]:
    """Every node as the target of an experiment, best first.

    "worst" prefers the smallest worst case and "entropy" the most informative outcome; the other
    breaks ties. Each node may take a hundredth of `limit` steps, and all together `limit` more;
    past that comes `LimitError`.

    >>> from equidag import Graph
    >>> rank_interventions(Graph(undirected=[("a", "b"), ("b", "c")]))[0]
    Intervention(node='b', worst=1, entropy=1.585, outcomes=3)
    """
    if criterion not in ("worst", "entropy"):
        raise InputError(f"criterion must be 'worst' or 'entropy', not {brief(criterion)}")
    from equidag._outcomes import Allowance

    allowance = Allowance(whole_number(limit, "limit"))
    mec = as_class(x)
    ranking = []
    # The class size can be long, and most nodes of a large graph leave the same share of it.
    scaled = cache(lambda part, whole: mec.size // whole * part)
    for node, place in zip(mec.nodes, mec._prepared.place_of.tolist(), strict=True):
        whole = mec._outcomes.component_size(place)
        sizes = {int(size): sets for size, sets in mec._outcomes.by_size(place, allowance).items()}
        entropy = fsum(
            size * sets / whole * (log2(whole) - log2(size)) for size, sets in sizes.items()
        )
        worst = scaled(max(sizes), whole)
        ranking.append(Intervention(node, worst, entropy, sum(sizes.values())))
    if criterion == "worst":
        return sorted(ranking, key=lambda option: (option.worst, -option.entropy))
    return sorted(ranking, key=lambda option: (-option.entropy, option.worst))
