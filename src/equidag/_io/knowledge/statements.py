"""Knowledge from files and objects, gathered into the arguments of `EquivalenceClass.given`."""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from typing import Any

from equidag._base.errors import LimitError, Pair, warn
from equidag._base.lazy import lazy
from equidag._base.wording import brief, listing, quoted
from equidag._io.shared import common
from equidag._io.shared.names import tidy
from equidag._structure.structure import Structure

Nodes = Collection[Hashable]


class Knowledge:
    """Statements about a graph's nodes. With the graph, groups are spelled out for edges only."""

    def __init__(self, nodes: Iterable[Hashable], graph: Structure | None = None) -> None:
        self._labels = _spellings(nodes)
        self._unknown: dict[str, None] = {}
        self._required: dict[Pair, None] = {}
        # Whitelisted both ways: the edge is there, and its direction is open.
        self._joined: dict[Pair, None] = {}
        # Forbidden by name; by a group, a wildcard or a tier's mark; and by an order of tiers.
        self._listed: dict[Pair, None] = {}
        self._implied: dict[Pair, None] = {}
        self._backward: dict[Pair, None] = {}
        self._tiers: list[list[Hashable]] = []
        self._work = 0
        self._neighbours: dict[Hashable, list[Hashable]] | None = None
        if graph is not None:
            self._neighbours = {node: [] for node in graph.nodes}
            for a, b in (*graph.directed, *graph.undirected):
                self._neighbours[a].append(b)
                self._neighbours[b].append(a)

    def has(self, name: str) -> bool:
        return name in self._labels

    def is_part_of_a_name(self, word: str) -> bool:
        return word.strip(",") in self._words

    @lazy
    def _words(self) -> set[str]:
        return {word for name in self._labels for word in re.split(r"[\s,]+", name)}

    def nodes(self, names: Iterable[str], wildcards: bool = False) -> dict[Hashable, None]:
        """The nodes that the names stand for. A name that stands for none is noted."""
        found: dict[Hashable, None] = {}
        for name in names:
            if name in self._labels:
                found[self._labels[name]] = None
            elif wildcards and "*" in name and (matching := self._matching(name)):
                found |= matching
            else:
                self._unknown[name] = None
        return found

    def matching(self, fits: Callable[[str], object]) -> dict[Hashable, None]:
        self._spend(len(self._labels))
        return {label: None for name, label in self._labels.items() if fits(name)}

    def _matching(self, pattern: str) -> dict[Hashable, None]:
        literal = re.sub(r"[\[?]", r"[\g<0>]", pattern)
        return self.matching(re.compile(fnmatch.translate(literal)).match)

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > common.MAX_GROUP_EDGES:
            raise LimitError(
                f"groups, tiers and wildcards stand for more than {common.MAX_GROUP_EDGES:,} pairs"
            )

    def _pairs(self, tails: Nodes, heads: Nodes) -> dict[Pair, None]:
        self._spend(len(tails) * len(heads))
        return {(tail, head): None for tail in tails for head in heads if tail != head}

    def require(self, tails: Nodes, heads: Nodes) -> None:
        self._required |= self._pairs(tails, heads)

    def forbid(self, tails: Nodes, heads: Nodes) -> None:
        self._listed |= self._pairs(tails, heads)

    def forbid_groups(self, tails: Nodes, heads: Nodes) -> None:
        """A required arc is an exception to these."""
        self._implied |= self.between(tails, heads)

    def between(self, tails: Nodes, heads: Nodes) -> dict[Pair, None]:
        """The pairs that can matter. `heads` must be quick to search."""
        if self._neighbours is None:
            return self._pairs(tails, heads)
        self._spend(sum(len(self._neighbours[tail]) for tail in tails))
        return {(a, b): None for a in tails for b in self._neighbours[a] if b in heads}

    def order(self, tiers: Sequence[Nodes]) -> None:
        """Forbid the arcs into earlier tiers. `given` takes one order; others become pairs."""
        tiers = [tier for tier in tiers if tier]
        if len(tiers) > 1 and not self._tiers:
            self._tiers = [list(tier) for tier in tiers]
            return
        earlier: dict[Hashable, None] = {}
        for tier in tiers:
            self._backward |= self.between(tier, earlier)
            earlier |= dict.fromkeys(tier)

    def add_list(self, listed: Structure, kind: str) -> None:
        """The edges of a blacklist or whitelist, in which an undirected edge is both arcs."""
        arcs = dict.fromkeys((*listed.directed, *listed.undirected))
        arcs |= dict.fromkeys(edge[::-1] for edge in listed.undirected)
        for a, b in arcs:
            pairs = self._pairs(self.nodes([str(a)]), self.nodes([str(b)]))
            if kind == "forbidden":
                self._listed |= pairs
            else:
                (self._joined if (b, a) in arcs else self._required).update(pairs)

    def keywords(self, also_required: Iterable[Pair] = ()) -> dict[str, Any]:
        """`also_required` are arcs that were stated elsewhere."""
        if self._unknown:
            warn(
                f"the graph has no node {quoted(self._unknown)}; "
                f"the knowledge about {'them' if len(self._unknown) > 1 else 'it'} is left out"
            )
        wanted = self._required | self._joined
        if both := [pair for pair in self._listed if pair in wanted]:
            arcs = listing((f"{brief(a)} -> {brief(b)}" for a, b in both), most=6)
            warn(f"required and forbidden: {arcs}. As in bnlearn and Tetrad, required wins")
        forbidden = [pair for pair in self._listed if pair not in wanted]
        required = [*self._required, *self._missing_edges(), *also_required]
        wanted |= dict.fromkeys(required)
        forbidden += [pair for pair in self._implied if pair not in wanted]
        return {
            "required": required,
            "forbidden": [*dict.fromkeys([*forbidden, *self._backward])],
            "tiers": self._tiers,
        }

    def _missing_edges(self) -> list[Pair]:
        """Whitelisted edges that the graph lacks. As required arcs, `given` reports them."""
        if self._neighbours is None or not self._joined:
            return []
        edges = {(a, b) for a, others in self._neighbours.items() for b in others}
        return [pair for pair in self._joined if pair not in edges]


def _spellings(nodes: Iterable[Hashable]) -> dict[str, Hashable]:
    """Each node by its text, and by what Tetrad and R make of a name with blanks."""
    nodes = list(nodes)
    exact: dict[str, Hashable] = {str(node): node for node in nodes}
    exact |= {node: node for node in nodes if isinstance(node, str)}
    variants: dict[str, list[Hashable]] = {}
    for name, node in exact.items():
        for variant in {tidy(name), tidy(name).replace(" ", ".")} - {name}:
            variants.setdefault(variant, []).append(node)
    return exact | {
        name: own[0] for name, own in variants.items() if len(own) == 1 and name not in exact
    }
