"""In what share of the DAGs one node has a directed path to another."""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction
from typing import Any

from equidag._base.progress import tracked
from equidag._members.prepared import Prepared
from equidag._mixtures.answers import NodeShares
from equidag._mixtures.mixture import Mixture
from equidag._mixtures.parts import OpenShares
from equidag._shares.descendants import ALWAYS, Reach


def causal_shares(
    mixture: Mixture, vertex: int, of_descendants: bool, exact: bool, limit: int
) -> NodeShares:
    """The shares above 0 of the vertex's descendants, or else of its ancestors, in order."""
    mixture.check_exact(exact)
    ask, graph = _descendants if of_descendants else _ancestors, mixture.graph
    always = Fraction(1) if exact else 1.0
    answers = (
        ask(part.prepared, vertex, part.open_shares(exact, limit), always)
        for part in tracked(mixture.parts, "classes")
    )
    shares = mixture.mean(answers, exact)
    if len(mixture.parts) > 1:  # each part's own are in order
        shares = {node: shares[node] for node in sorted(shares, key=graph.position)}
    return NodeShares(shares).about(graph.nodes[vertex], of_descendants, mixture.unit)


def _descendants(
    prepared: Prepared, vertex: int, open_shares: OpenShares, always: Any
) -> dict[Hashable, Any]:
    """A node is one just if its critical set is open. The index of those that never are is -1."""
    reach, labels = Reach(prepared, vertex), prepared.graph.nodes
    shares = [always, *(open_shares(vertex, reach.sets[1:]) if reach.sets[1:] else ()), 0]
    indices = zip(labels, reach.index_of, strict=True)
    found = {node: shares[index] for node, index in indices if shares[index]}
    del found[labels[vertex]]
    return found


def _ancestors(
    prepared: Prepared, vertex: int, open_shares: OpenShares, always: Any
) -> dict[Hashable, Any]:
    """Goes back to the possible causes, and asks each whether the vertex is its descendant."""
    links = prepared.relaxed
    neighbours, possible, seen, certain = links.neighbours(), [vertex], {vertex}, set()
    for other in possible:
        # An arc into a component is one into each of its nodes, so its tail is sure to be a cause.
        parents = links.parents[other]
        certain.update(parents)
        fresh = [one for one in (*parents, *neighbours[other]) if one not in seen]
        seen.update(fresh)
        possible += fresh
    found = dict.fromkeys(certain, always)
    for other in tracked([one for one in possible[1:] if one not in certain], "nodes"):
        reach = Reach(prepared, other)
        if (index := reach.indices[vertex]) == ALWAYS:
            found[other] = always
        elif share := open_shares(other, [reach.sets[index]])[0]:
            found[other] = share
    return {prepared.graph.nodes[other]: found[other] for other in sorted(found)}
