"""What a file or an object says of a node, beyond its edges. A `Graph` does not keep it."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from equidag._base.errors import warn
from equidag._base.wording import quoted

UNOBSERVED, SELECTED, TREATMENT, OUTCOME = "unobserved", "selected", "treatment", "outcome"


def warn_of_unobserved(nodes: Sequence[Hashable]) -> None:
    if nodes:
        warn(
            "some nodes are marked as latent, but the graph holds them like any other: pass "
            f"unobserved=[{quoted(nodes)}] to adjustment, effects and check_fit"
        )


def warn_of_selected(nodes: Sequence[Hashable]) -> None:
    if nodes:
        warn(
            f"the sample is marked as selected by {quoted(nodes)}. Adjustment ignores selection, "
            "so an effect may be biased even with a set that it calls valid"
        )
